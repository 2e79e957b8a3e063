"""One backward pass gives the worth of every seed and every arc, as in the adjoint of message passing.

Worth is the relative rise of the attacker's chance. Simulation supplies

    w[t]      the share of round t that is in the window
    a[t]      w[t] times the mean q of the window's last round, which is what a newcomer pushes out
    f[t, v]   the chance that the seeds which stay infect v in round t, and I[t, v], its sum up to t

Then, from the last round back to round 0,

    G[t, v] = (1 + a[t] - w[t] q[v]) φ(Σ_u p[v, u] A[t + 1, u]) - 1     v's worth, if infected in round t
    A[t, v] = (1 - I[t, v]) G[t, v] - Σ_{s > t} f[s, v] G[s, v]         that of one more way to infect it then

where φ(x) is 1 + x, or 1 / (1 - x) for a loss, since no more than all can be lost. A new seed is worth
A[0, v], and a unit of p[v, u] is worth Σ_t f[t, v] A[t + 1, u]. So a seed does not pay for a monitor that the
others meet anyway, in whichever round they do.

A pass serves 16 *variants* at once, each an attack less some of its seeds, with a vector lane for each.
"""

from typing import NamedTuple

import numpy as np

from ..compiled import float32, inline, int64, routine
from ..engine.blocks import aligned
from ..engine.lanes import LANES, ROW, add_scaled, at_least, count_lanes, sum_where
from ..engine.spread import ALL, ROUNDS, TOUCHED, WORK, CSRGraph, Worlds
from ..model.checks import Array
from ..model.network import Network
from .surrogate import Defence, Scores, fill

VARIANTS = ROW
SHARE, PRICE = range(2)  # w and a
_TILE = 64 * VARIANTS  # the stretch of a table that one vectorised loop takes
_ENTRIES = 2**21  # of f; any more are left out


class Branching(NamedTuple):
    """What the pass knows of a network besides its wiring."""

    onward: Array  # per arc: p, times the chance that the arc does not lead back to where the outbreak was
    retry: Array  # per node, in the repeated model only: the chance that one of its arcs fails in a round
    yields: Array  # shape (rounds, nodes): about how many nodes a seed infects up to each round, at most β


def branching_of(network: Network, repeated: bool, beta: int, depth: int) -> Branching:
    n = network.n
    sources = network.sources.astype(np.int64)
    targets = network.targets
    p = network.p
    mutual = np.isin(sources * n + targets, targets.astype(np.int64) * n + sources)
    arcs_out, arcs_in = (np.maximum(np.bincount(ends, minlength=n), 1) for ends in (sources, targets))
    onward = 1 - np.bincount(sources, mutual, n) / arcs_in / arcs_out
    retry = 1 - np.bincount(sources, p, n) / arcs_out
    yields = np.ones((depth, n), np.float32)
    passed = np.zeros(n)
    for t in range(1, depth):
        passed = np.bincount(sources, p * (1 + onward * passed)[targets], n) + repeated * retry * passed
        yields[t] = 1 + passed.clip(max=beta, out=passed)
    return Branching(
        (p * onward[sources]).astype(np.float32), retry[: n * repeated].astype(np.float32), yields
    )


class Adjoint(NamedTuple):
    """The pass's working memory. Its tables have the shape (nodes × variants,)."""

    window: Array  # shape (2, rounds, variants): w and a
    tile: Array  # shape (2, _TILE): those of one round, over and over
    # f, as a linked list for each round
    heads: Array  # per round, and then the number of entries
    links: Array
    cells: Array  # positions in a table
    chances: Array
    odds: Array  # shape (parts × variants,): the factor on a part's chances, given that it misses the variant
    q: Array  # table: each node's chance of a monitor, given the same
    infected: Array  # table: I
    displaced: Array  # table: Σ f G over the later rounds
    passed: Array  # table: Σ p A
    worth: Array  # table: A[1], in the end
    first: Array  # table: A[0]
    seed_worth: Array  # shape (variants, nodes): the same, so that a variant's can be scanned quickly
    arc_worth: Array  # shape (variants, arcs)
    caught: Array  # shape (variants, nodes): the chance to be infected in an outbreak that falls short
    spreaders: Array  # shape (variants, 1 + nodes): a count, and then the nodes whose arcs have a worth
    listed: Array  # shape (variants, nodes): whether a node is among those


def new_adjoint(network: Network, parts: int, depth: int) -> Adjoint:
    def table() -> Array:
        return aligned(network.n * VARIANTS, np.float32)

    return Adjoint(
        window=np.zeros((2, depth, VARIANTS), np.float32),
        tile=np.zeros((2, _TILE), np.float32),
        heads=np.zeros(depth + 1, np.int64),
        links=np.empty(_ENTRIES, np.int32),
        cells=np.empty(_ENTRIES, np.uint32),
        chances=np.empty(_ENTRIES, np.float32),
        odds=aligned(parts * VARIANTS, np.float32),
        q=table(),
        infected=table(),
        displaced=table(),
        passed=table(),
        worth=table(),
        first=table(),
        seed_worth=np.zeros((VARIANTS, network.n), np.float32),
        arc_worth=np.zeros((VARIANTS, network.m), np.float32),
        caught=np.zeros((VARIANTS, network.n), np.float32),
        spreaders=np.zeros((VARIANTS, network.n + 1), np.int32),
        listed=np.zeros((VARIANTS, network.n), dtype=bool),
    )


@inline
def _list(adjoint: Adjoint, variant: int, v: int) -> None:
    if not adjoint.listed[variant, v]:
        adjoint.spreaders[variant, 0] += 1
        adjoint.spreaders[variant, adjoint.spreaders[variant, 0]] = v
        adjoint.listed[variant, v] = True


@routine
def clear(g: CSRGraph, adjoint: Adjoint, variants: int) -> None:
    for t in range(len(adjoint.heads)):
        adjoint.heads[t] = 0
    for variant in range(variants):
        for v in adjoint.spreaders[variant, 1 : 1 + adjoint.spreaders[variant, 0]]:
            adjoint.listed[variant, v] = False
            for e in range(g.starts[v], g.starts[v + 1]):
                adjoint.arc_worth[variant, e] = 0
        adjoint.spreaders[variant, 0] = 0
        fill(adjoint.caught[variant], 0.0)
    fill(adjoint.infected, 0.0)
    fill(adjoint.odds, 0.0)


@routine
def add_window(w: Worlds, s: Scores, weight: float, window: Array) -> None:
    """After `run_to_alpha`: add w and a, of shape (2, rounds). Worlds count by the attacker's chance."""
    total = sum_where(s.wins, ALL) + LANES * 1e-30
    rounds = w.counters[ROUNDS]
    for lane in range(LANES):
        part = weight * (s.wins[lane] + 1e-30) / total
        for t in range(min(rounds + 3, window.shape[1])):  # one that died out could have gone on a little
            last = t < rounds and w.closing[t] >> lane & 1
            window[SHARE, t] += part * (s.fits[lane] if last else 1)
            window[PRICE, t] += part * (s.room[lane] if last else 1) * s.price[lane]
            if last:
                break


@inline
def _add_infection(adjoint: Adjoint, t: int, cell: int, chance: float) -> None:
    entry = adjoint.heads[-1] + 1
    if entry < len(adjoint.links):
        adjoint.cells[entry] = cell
        adjoint.chances[entry] = chance
        adjoint.links[entry] = adjoint.heads[t]
        adjoint.heads[t] = entry
        adjoint.heads[-1] = entry
        adjoint.infected[cell] += chance


@routine
def add_trace(
    w: Worlds,
    defence: Defence,
    s: Scores,
    adjoint: Adjoint,
    variant: int,
    weight: float,
    overlap: float,
    depth: int,
) -> None:
    """After `run_unseen` on a variant: add to its f, and to the odds of the parts."""
    total = sum_where(s.miss, ALL) + LANES * 1e-30
    for lane in range(LANES):
        s.shares[lane] = overlap * weight * (s.miss[lane] + 1e-30) / total
    for t in range(min(w.counters[ROUNDS], depth)):
        for i in range(w.log_starts[t], w.log_starts[t + 1]):
            _add_infection(
                adjoint, t, w.log_nodes[i] * VARIANTS + variant, sum_where(s.shares, w.log_masks[i])
            )
    # In a mix, variants differ in how far they trust the odds: in full, they can hide what a change gains.
    trust = (variant % 4) / 3.3 if len(defence.weights) > 1 else 0.0
    for part, prior in enumerate(defence.weights):
        misses = s.misses[LANES * part : LANES * (part + 1)]
        if defence.stratified:
            odds = weight / max(sum_where(misses, ALL) / LANES, 0.25)
        else:
            odds = weight * prior * (1 - trust + trust * sum_where(misses, ALL) / total)
        adjoint.odds[part * VARIANTS + variant] += odds
    w.counters[WORK] += 4 * w.log_starts[w.counters[ROUNDS]] + 2 * len(defence.weights)


@routine
def add_caught(w: Worlds, limit: int, adjoint: Adjoint, variant: int, weight: float, likely: float) -> None:
    """Add each node's chance of infection in those worlds of the last block that are under `limit`."""
    short = ~at_least(w.counts, limit)
    short = short if count_lanes(short) > 3 else ALL
    weight /= count_lanes(short)
    for i in range(w.counters[TOUCHED]):
        v = int64(w.touched[i])
        adjoint.caught[variant, v] += weight * count_lanes(w.state[2 * v] & short)
        if adjoint.caught[variant, v] > likely:
            _list(adjoint, variant, v)
    w.counters[WORK] += w.counters[TOUCHED]


@routine
def backward_pass(
    g: CSRGraph,
    w: Worlds,
    branching: Branching,
    defence: Defence,
    adjoint: Adjoint,
    variants: int,
    depth: int,
    likely: float,
) -> None:
    """Fill `seed_worth`, `worth` and `arc_worth`, from the first `depth` rounds."""
    fill(adjoint.q, 0.0)
    for v in range(len(defence.q)):
        for j in range(defence.starts[v], defence.starts[v + 1]):
            add_scaled(adjoint.q, VARIANTS * v, defence.chances[j], adjoint.odds, VARIANTS * defence.parts[j])
    fill(adjoint.displaced, 0.0)
    fill(adjoint.passed, 0.0)
    _step_back(branching, adjoint, depth - 1)
    for t in range(depth - 2, -1, -1):
        for e in range(len(g.p)):
            at = VARIANTS * int64(g.sources[e])
            to = VARIANTS * int64(g.targets[e])
            add_scaled(
                adjoint.passed, at, branching.onward[e] if t else np.float32(g.p[e]), adjoint.worth, to
            )
        _value_arcs(g, w, adjoint, t, likely)
        entry = adjoint.heads[t + 1]
        while entry > 0:
            adjoint.infected[adjoint.cells[entry]] -= adjoint.chances[entry]
            entry = adjoint.links[entry]
        _step_back(branching, adjoint, t)
    for at in range(0, len(adjoint.first), _TILE):
        tile = adjoint.first[at : at + _TILE]
        for variant in range(variants):
            row = adjoint.seed_worth[variant, at // VARIANTS :]
            for v in range(len(tile) // VARIANTS):
                row[v] = tile[np.uint64(VARIANTS * v + variant)]
    w.counters[WORK] += (
        depth * (len(g.p) // 3 + len(defence.q)) + len(defence.chances) + 2 * adjoint.heads[-1]
    )


@routine
def _value_arcs(g: CSRGraph, w: Worlds, adjoint: Adjoint, t: int, likely: float) -> None:
    """Add f[t, v] A[t + 1, u], with the part that this very arc has in I[t + 1, u] taken out."""
    entry = adjoint.heads[t]
    while entry > 0:
        chance = adjoint.chances[entry]
        cell = adjoint.cells[entry]
        v = cell // VARIANTS
        variant = cell % VARIANTS
        if adjoint.infected[cell] > likely:
            _list(adjoint, variant, v)
            for e in range(g.starts[v], g.starts[v + 1]):
                to = VARIANTS * g.targets[e] + variant
                spared = max(1 - adjoint.infected[cell] * g.p[e], 1 - adjoint.infected[to])
                adjoint.arc_worth[variant, e] += chance * adjoint.worth[to] / spared
            w.counters[WORK] += 2 * (g.starts[v + 1] - g.starts[v])
        entry = adjoint.links[entry]


@inline
def _gain(own: float, passed: float) -> float:
    """G, from what a node is worth itself and what its arcs pass on."""
    one = float32(1)
    zero = float32(0)
    return (one + own) * (one + min(max(passed, zero), float32(1e6))) / (one - min(passed, zero)) - one


@routine
def _step_back(branching: Branching, adjoint: Adjoint, t: int) -> None:
    """A[t], from what the arcs have passed on."""
    shares = adjoint.tile[SHARE]
    prices = adjoint.tile[PRICE]
    for i in range(_TILE):
        shares[i] = adjoint.window[SHARE, t, i % VARIANTS]
        prices[i] = adjoint.window[PRICE, t, i % VARIANTS]
    for at in range(0, len(adjoint.q), _TILE):
        q = adjoint.q[at:]
        passed = adjoint.passed[at:]
        infected = adjoint.infected[at:]
        displaced = adjoint.displaced[at:]
        worth = (adjoint.worth if t else adjoint.first)[at:]
        for i in range(min(_TILE, len(q))):
            gain = _gain(prices[i] - shares[i] * q[i], passed[i])
            worth[i] = (np.float32(1) - infected[i]) * gain - displaced[i]
    entry = adjoint.heads[t]
    while entry > 0:
        cell = adjoint.cells[entry]
        i = adjoint.cells[entry] % VARIANTS
        gain = _gain(prices[i] - shares[i] * adjoint.q[cell], adjoint.passed[cell])
        adjoint.displaced[cell] += adjoint.chances[entry] * gain
        entry = adjoint.links[entry]
    for v in range(len(branching.retry)):  # what failed to arrive in one round may in the next
        add_scaled(
            adjoint.passed, VARIANTS * v, branching.retry[v] - np.float32(1), adjoint.passed, VARIANTS * v
        )
    if not len(branching.retry):
        fill(adjoint.passed, 0.0)
