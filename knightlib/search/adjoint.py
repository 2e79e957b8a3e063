"""One backward pass gives the worth of every seed and every arc, as in the adjoint of message passing.

*Worth* is the relative rise of the attacker's chance. Simulation supplies

    w[t]      the share of round t that is in the window
    a[t]      the price: w[t] times the mean q of the window's last round, which a newcomer pushes out
    f[t, v]   the chance that the seeds which stay infect v in round t, and I[t, v], its sum up to t

Then, from the last round back to round 0,

    G[t, v] = (1 + a[t] - w[t] q[v]) φ(Σ_u p[v, u] A[t + 1, u]) - 1     v's worth, if infected in round t
    A[t, v] = (1 - I[t, v]) G[t, v] - Σ_{s > t} f[s, v] G[s, v]         that of one more way to infect it then

where φ(x) is 1 + x, or 1 / (1 - x) for a loss, since no more than all can be lost. A new seed is worth
A[0, v], and a unit of p[v, u] is worth Σ_t f[t, v] A[t + 1, u]. So a seed does not pay for a monitor that the
others meet anyway, in whichever round they do.

In the repeated model an arc that fails tries again. The sum in φ then gains r[v] times that of round t + 1,
where the *retry* r[v] is 1 less the mean p of v's arcs.

A pass serves 16 *variants* at once, each an attack less some of its seeds. A *table* has the shape
(nodes × variants,), and the *cell* of node v is VARIANTS * v + variant, so one vector holds a node's values.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..engine.blocks import aligned
from ..engine.lanes import LANES, ROW, add_scaled, at_least, count_lanes, sum_where
from ..engine.spread import ALL, ROUNDS, TOUCHED, WORK, CSRGraph, Worlds
from ..model.checks import Array
from ..model.compiled import float32, inline, int64, routine
from ..model.game import Game
from .surrogate import TINY, Problem, Scores, fill

VARIANTS = ROW
SHARE, PRICE = range(2)  # the rows of a window: w and a
TILE = LANES * VARIANTS  # the stretch of a table that one vectorised loop takes
_MAX_ENTRIES = 2**21  # of f, which bounds the memory; any more are left out
_MAX_WORTH = 1e6  # keeps float32 from overflowing


def retry_of(game: Game) -> Array:
    """r, of shape (nodes,). It is 0 unless the model is the repeated one."""
    network = game.network
    mean_p = np.bincount(network.sources, network.p, network.n) / np.diff(network.starts).clip(1)
    return np.where(game.model == "repeated", 1 - mean_p, 0).astype(np.float32)


def yields_of(game: Game, depth: int) -> Array:
    """About how many nodes a seed infects up to each round, as a branching process: shape (depth, nodes)."""
    network = game.network
    retry = retry_of(game)
    yields = np.ones((depth, network.n), np.float32)
    for t in range(1, depth):
        offspring = np.bincount(network.sources, network.p * yields[t - 1, network.targets], network.n)
        yields[t] += np.minimum(offspring + retry * (yields[t - 1] - 1), game.beta)
    return yields


class Adjoint(NamedTuple):
    """The pass's working memory."""

    window: Array  # shape (2, rounds, variants): w and a
    tile: Array  # shape (2, TILE): those of one round, over and over
    # f, as a linked list for each round. Entry 0 ends a list.
    heads: Array  # shape (rounds + 1,): each round's first entry, and then the number of entries
    links: Array  # per entry: the next
    cells: Array
    chances: Array
    odds: Array  # shape (parts × variants,): the factor on a part's chances, given that it misses the variant
    q: Array  # table: each node's chance of a monitor, given the same
    infected: Array  # table: I
    displaced: Array  # table: Σ f G over the later rounds
    passed: Array  # table: Σ p A
    worth: Array  # table: A[1], in the end
    first_worth: Array  # table: A[0]
    seed_worth: Array  # shape (variants, nodes): the same with its bonus, laid out to be scanned quickly
    arc_worth: Array  # shape (variants, arcs)
    stalled: Array  # shape (variants, nodes): the chance to be infected in an outbreak that falls short
    spreaders: Array  # shape (variants, 1 + nodes): a count, and then the nodes whose arcs have a worth
    is_spreader: Array  # shape (variants, nodes)


def new_adjoint(game: Game, parts: int, depth: int) -> Adjoint:
    """Working memory for one thread."""
    n = game.network.n
    table = partial(aligned, n * VARIANTS, np.float32)
    return Adjoint(
        np.zeros((2, depth, VARIANTS), np.float32),
        np.zeros((2, TILE), np.float32),
        np.zeros(depth + 1, np.int64),
        np.empty(_MAX_ENTRIES, np.int32),
        np.empty(_MAX_ENTRIES, np.uint32),
        np.empty(_MAX_ENTRIES, np.float32),
        aligned(parts * VARIANTS, np.float32),
        table(),
        table(),
        table(),
        table(),
        table(),
        table(),
        np.zeros((VARIANTS, n), np.float32),
        np.zeros((VARIANTS, game.network.m), np.float32),
        np.zeros((VARIANTS, n), np.float32),
        np.zeros((VARIANTS, n + 1), np.int32),
        np.zeros((VARIANTS, n), bool),
    )


@inline
def _add_spreader(spreaders: Array, is_spreader: Array, variant: int, v: int) -> None:
    """List node v, unless it is listed."""
    if not is_spreader[variant, v]:
        is_spreader[variant, v] = True
        spreaders[variant, 0] += 1
        spreaders[variant, spreaders[variant, 0]] = v


@routine
def clear(graph: CSRGraph, adjoint: Adjoint) -> None:
    """Forget the last pass."""
    fill(adjoint.heads, 0)
    for variant, spreaders in enumerate(adjoint.spreaders):
        for v in spreaders[1 : 1 + spreaders[0]]:
            adjoint.is_spreader[variant, v] = False
            for e in range(graph.starts[v], graph.starts[v + 1]):
                adjoint.arc_worth[variant, e] = 0
        spreaders[0] = 0
        fill(adjoint.stalled[variant], 0.0)
    fill(adjoint.infected, 0.0)
    fill(adjoint.odds, 0.0)


@routine
def add_window(worlds: Worlds, scores: Scores, weight: float, window: Array) -> None:
    """After `win_chance`: add w and a to `window`, of shape (2, rounds). Worlds count by their wins."""
    total = sum_where(scores.wins, ALL) + LANES * TINY
    rounds = worlds.counters[ROUNDS]
    for lane in range(LANES):
        part = weight * (scores.wins[lane] + TINY) / total
        price = part * scores.price[lane]
        for t in range(min(2 * rounds + 1, window.shape[1])):  # one that died out could have gone on
            if t < rounds and worlds.closing[t] >> lane & 1:
                window[SHARE, t] += part * scores.fits[lane]
                window[PRICE, t] += price * scores.room[lane]
                break
            window[SHARE, t] += part
            window[PRICE, t] += price


@routine
def add_infections(
    problem: Problem,
    worlds: Worlds,
    scores: Scores,
    adjoint: Adjoint,
    variant: int,
    weight: float,
    depth: int,
    conditioning: float,
) -> None:
    """After `miss_chance` on a variant: add to its f, and to its `odds`. Worlds count by their miss.

    In a mix, the parts that the variant misses matter more to a new seed. `conditioning`, from 0 to 1, says
    how far that counts: in full, it can hide what a change gains.
    """
    defence = problem.defence
    total = sum_where(scores.miss, ALL) + LANES * TINY
    for lane in range(LANES):
        scores.shares[lane] = problem.settings.trust * weight * (scores.miss[lane] + TINY) / total
    rounds = worlds.counters[ROUNDS]
    for t in range(min(rounds, depth)):
        for i in range(worlds.log_starts[t], worlds.log_starts[t + 1]):
            entry = adjoint.heads[-1] + 1
            if entry < _MAX_ENTRIES:
                cell = VARIANTS * worlds.log_nodes[i] + variant
                adjoint.cells[entry] = cell
                adjoint.chances[entry] = sum_where(scores.shares, worlds.log_masks[i])
                adjoint.infected[cell] += adjoint.chances[entry]
                adjoint.links[entry] = adjoint.heads[t]
                adjoint.heads[t] = adjoint.heads[-1] = entry
    for part, prior in enumerate(defence.weights):
        missed = sum_where(scores.part_misses[LANES * part :], ALL)
        if defence.stratified:
            odds = 1 / max(missed / LANES, problem.settings.min_miss)
        else:
            odds = prior * (1 - conditioning + conditioning * missed / total)
        adjoint.odds[VARIANTS * part + variant] += weight * odds
    worlds.counters[WORK] += 4 * worlds.log_starts[rounds] + 2 * len(defence.weights)


@routine
def add_stalled(problem: Problem, worlds: Worlds, adjoint: Adjoint, variant: int) -> None:
    """After `win_chance` on a variant: fill its `stalled`, from all worlds if none falls short."""
    short = ~at_least(worlds.counts, problem.reach.limit) or ALL
    weight = problem.settings.trust / count_lanes(short)
    for i in range(worlds.counters[TOUCHED]):
        v = int64(worlds.touched[i])
        adjoint.stalled[variant, v] = weight * count_lanes(worlds.state[2 * v] & short)
        if adjoint.stalled[variant, v] > problem.settings.min_spreader_chance:
            _add_spreader(adjoint.spreaders, adjoint.is_spreader, variant, v)
    worlds.counters[WORK] += worlds.counters[TOUCHED]


@routine
def backward_pass(problem: Problem, retry: Array, adjoint: Adjoint, depth: int) -> int:
    """Fill `first_worth`, `worth` and `arc_worth`, from the first `depth` rounds. Returns the work."""
    graph, _, defence, _, settings = problem
    n = len(defence.q)
    work = depth * (len(graph.p) // 3 + n) + len(defence.chances) + 2 * adjoint.heads[-1]
    fill(adjoint.q, 0.0)
    fill(adjoint.displaced, 0.0)
    fill(adjoint.passed, 0.0)
    for v in range(n):
        for j in range(defence.starts[v], defence.starts[v + 1]):
            add_scaled(adjoint.q, VARIANTS * v, defence.chances[j], adjoint.odds, VARIANTS * defence.parts[j])

    for t in range(depth - 1, -1, -1):
        if t < depth - 1:
            for e in range(len(graph.p)):
                source = VARIANTS * int64(graph.sources[e])
                target = VARIANTS * int64(graph.targets[e])
                add_scaled(adjoint.passed, source, float32(graph.p[e]), adjoint.worth, target)
            work += _add_arc_worth(graph, adjoint, t, settings.min_spreader_chance)
        _node_worth(adjoint, t)
        for v, chance in enumerate(retry):  # passed[v] *= r[v]
            add_scaled(adjoint.passed, VARIANTS * v, chance - float32(1), adjoint.passed, VARIANTS * v)
    return work


@routine
def _add_arc_worth(graph: CSRGraph, adjoint: Adjoint, t: int, min_chance: float) -> int:
    """Add f[t, v] A[t + 1, u] to each arc's worth, and then turn I[t + 1] into I[t]. Returns the work.

    The part that this very arc has in I[t + 1, u] is taken out.
    """
    work = 0
    entry = adjoint.heads[t]
    while entry > 0:
        cell = adjoint.cells[entry]
        if adjoint.infected[cell] > min_chance:
            v = cell // VARIANTS
            variant = cell % VARIANTS
            _add_spreader(adjoint.spreaders, adjoint.is_spreader, variant, v)
            for e in range(graph.starts[v], graph.starts[v + 1]):
                target = VARIANTS * graph.targets[e] + variant
                spared = max(1 - adjoint.infected[cell] * graph.p[e], 1 - adjoint.infected[target])
                adjoint.arc_worth[variant, e] += adjoint.chances[entry] * adjoint.worth[target] / spared
                work += 2
        entry = adjoint.links[entry]
    entry = adjoint.heads[t + 1]
    while entry > 0:
        adjoint.infected[adjoint.cells[entry]] -= adjoint.chances[entry]
        entry = adjoint.links[entry]
    return work


@inline
def _worth_if_infected(own: float, passed: float) -> float:
    """G, from what a node is worth itself and what its arcs pass on."""
    one = float32(1)
    gain = min(max(passed, float32(0)), float32(_MAX_WORTH))
    loss = min(passed, float32(0))
    return (one + own) * (one + gain) / (one - loss) - one


@routine
def _node_worth(adjoint: Adjoint, t: int) -> None:
    """Compute A[t] from `passed`, into `worth`, or for round 0 into `first_worth`."""
    shares = adjoint.tile[SHARE]
    prices = adjoint.tile[PRICE]
    for i in range(TILE):
        shares[i] = adjoint.window[SHARE, t, i % VARIANTS]
        prices[i] = adjoint.window[PRICE, t, i % VARIANTS]
    for first in range(0, len(adjoint.q), TILE):
        q = adjoint.q[first:]
        passed = adjoint.passed[first:]
        infected = adjoint.infected[first:]
        displaced = adjoint.displaced[first:]
        worth = (adjoint.worth if t else adjoint.first_worth)[first:]
        for i in range(min(TILE, len(q))):
            gain = _worth_if_infected(prices[i] - shares[i] * q[i], passed[i])
            worth[i] = (float32(1) - infected[i]) * gain - displaced[i]

    entry = adjoint.heads[t]
    while entry > 0:
        cell = adjoint.cells[entry]
        i = cell % VARIANTS
        gain = _worth_if_infected(prices[i] - shares[i] * adjoint.q[cell], adjoint.passed[cell])
        adjoint.displaced[cell] += adjoint.chances[entry] * gain
        entry = adjoint.links[entry]
