"""A mean-field forecast of an attack's window, from which the search takes its proposals.

A *profile* is 16 numbers: for each of 7 rounds the expected number of new infections and their summed chance
of holding a monitor, then a worth for reaching α, then a toll for the arcs that were bent. The profiles of
seeds add up to that of the attack, so that trying one seed for another costs a few nanoseconds.
"""

from typing import NamedTuple

import numpy as np

from ..compiled import inline, int64, routine
from ..engine.blocks import aligned
from ..engine.lanes import ROW, add_scaled, dot
from ..engine.spread import ATTACKER, RANDOM, WORK, Rules, Wiring, Worlds, uniform
from ..model.checks import Array
from ..model.game import Game
from .reach import Reach, reverse_arcs

DEPTH = 7
WORTH, TOLL = 14, 15  # the last slots of a profile
# An attack's genes: the slope of its cost along each slot of its profile, then these.
ARC_PRICE, GREED, STRETCH, PACE = range(ROW, ROW + 4)
GENES = ROW + 4
_LAGS = 4  # the retries of the repeated model that the forecast follows


KINDS, SHORTLIST = 3, 6  # candidates are shortlisted apart by yield: dead ends, weak and strong spreaders
_FEW_SEEDS = 16  # with so few, no fixed price on dying out suits every attack


class Scout(NamedTuple):
    """The forecast's view of a game, and its working memory."""

    low: Array
    high: Array
    in_starts: Array  # the arcs into v, from in_starts[v] up to in_starts[v + 1], have these sources and p
    in_sources: Array
    in_p: Array
    echo: Array  # per node: the expected paths out to a neighbour and straight back
    infected: Array  # per node: its chance of being in a typical outbreak
    far_arcs: Array  # the arcs anywhere whose raising adds most to an outbreak
    entries: Array  # the entry points, shuffled
    is_entry: Array
    saturates: bool  # whether a little WORTH is enough, or each attack finds its own price for it
    blind: float  # the share of proposals that ignore the forecast, which is poorest on small networks
    table: Array  # per node: its profile
    lenses: Array  # per depth d: the slopes as they apply to a node infected in round d
    profiles: Array  # of each seed, then of a candidate, of nobody, of the whole attack, and a spare
    slopes: Array  # per seed: its profile seen through the first lens
    bent: Array  # per arc out of a seed: its probability
    seeded: Array  # per node
    healthy: Array  # per node: the chance that no seed infects it directly
    marked: Array  # the seeds and their targets, which are also flagged in `listed`
    listed: Array
    credit: Array  # per node: the cost of what it leads to that the seeds pay already
    crowd: Array  # the nodes with credit
    scores: Array  # heaps of the best candidates or arcs
    items: Array
    walk: Array  # rows of (node, chance, depth), whose nodes are flagged in `walked`
    walked: Array
    state: Array


KEY, DRAWS, CURSOR, MARKED = range(4)  # the slots of Scout.state


def new_scout(game: Game, reach: Reach, c1: int, c2: int, key: int) -> Scout:
    network, n, heaps = game.network, game.network.n, max(c2, KINDS * SHORTLIST)
    back, inward = reverse_arcs(network), np.argsort(network.targets, kind="stable")
    echo = np.bincount(network.sources, network.p * network.p[back] * (back >= 0), n)
    raised = (network.high - network.p) * reach.infected[network.sources] * reach.growth[network.targets]
    table = aligned(ROW * n, np.float32)
    table[::ROW], table[WORTH::ROW] = 1, reach.pull if len(reach.pull) else reach.growth
    return Scout(
        low=network.low.copy(),
        high=network.high.copy(),
        in_starts=np.concatenate(([0], np.cumsum(np.bincount(network.targets, minlength=n)))),
        in_sources=network.sources[inward].astype(np.uint32),
        in_p=network.p[inward].astype(np.float32),
        echo=(echo * (1 - 0.5 / np.maximum(np.diff(network.starts), 1))).astype(np.float32),
        infected=reach.infected,
        far_arcs=np.argsort(-raised, kind="stable")[: 2 * c2].copy(),
        entries=game.entries.astype(np.uint32),
        is_entry=np.isin(np.arange(n), game.entries),
        saturates=len(reach.pull) > 0 and c1 > _FEW_SEEDS,
        blind=float(np.clip(1 - 0.2 * np.log(n / 100), 0.25, 0.75)),
        table=table,
        lenses=aligned(ROW * (DEPTH + 1), np.float32),
        profiles=aligned(ROW * (c1 + 4), np.float32),
        slopes=np.zeros(c1),
        bent=np.empty(network.m),
        seeded=np.zeros(n, dtype=bool),
        healthy=np.ones(n),
        marked=np.empty(n, np.int32),
        listed=np.zeros(n, dtype=bool),
        credit=np.zeros(n, np.float32),
        crowd=np.empty(n + 1, np.uint32),
        scores=np.empty(heaps),
        items=np.empty(heaps, np.int64),
        walk=np.empty((c1 + 2 * c2, 3)),
        walked=np.zeros(n, dtype=bool),
        state=np.array([key, 0, 0, 0]),
    )


@inline
def rand(s: Scout) -> float:
    s.state[DRAWS] += 1
    return uniform(s.state[KEY], s.state[DRAWS])


@inline
def pick(s: Scout, size: int) -> int:
    return int(rand(s) * size)


@inline
def pass_on(into: Array, at: int, table: Array, v: int, p: float, share: float, repeated: bool) -> None:
    """Add `share` of v's profile, as an arc of probability p delivers it, not yet moved a round later."""
    add_scaled(into, at, np.float32(p * share), table, ROW * v)
    for lag in range(1, _LAGS if repeated else 1):
        share *= 1 - p
        for j in range(2 * (DEPTH - lag)):
            into[at + 2 * lag + j] += p * share * table[ROW * v + j]


@inline
def start_from(into: Array, at: int, source: Array, j: int, cost: float, echo: float) -> None:
    """Make a profile from what a node's arcs pass on: itself in round 0, and the rest a round later."""
    into[at], into[at + 1] = 1, cost
    for i in range(2, 2 * DEPTH):
        into[at + i] = source[j + i - 2]
    for i in range(4, 2 * DEPTH if echo > 0 else 0):
        into[at + i] = max(into[at + i] - echo * into[at + i - 4], min(into[at + i], 0))


@inline
def refresh(g: Wiring, s: Scout, q: Array, u: int, repeated: bool) -> None:
    """Recompute u's profile from those of its targets."""
    s.table[ROW * u + 1] = q[u]
    if g.starts[u] < g.starts[u + 1]:
        spare = len(s.profiles) - ROW
        for i in range(ROW):
            s.profiles[spare + i] = 0
        for e in range(g.starts[u], g.starts[u + 1]):
            pass_on(s.profiles, spare, s.table, int64(g.targets[e]), g.p[e], 1.0, repeated)
        start_from(s.table, ROW * u, s.profiles, spare, q[u], s.echo[u])


@routine
def refresh_slice(g: Wiring, w: Worlds, s: Scout, q: Array, size: int, repeated: bool) -> None:
    """Refresh the next `size` nodes, so that no step has to touch them all."""
    for _ in range(size):
        u = s.state[CURSOR] = s.state[CURSOR] + 1 if s.state[CURSOR] + 1 < len(q) else 0
        refresh(g, s, q, u, repeated)
        w.tally[WORK] += (2 + g.starts[u + 1] - g.starts[u]) * (3 if repeated else 1)


@inline
def bend(g: Wiring, s: Scout, e: int, depth: int, repeated: bool) -> tuple[float, float, float]:
    """What arc e, leaving a node of round `depth`, adds to the cost; what bending saves; and to which p."""
    at, p = ROW * int64(g.targets[e]), g.p[e]
    slope = dot(s.lenses, ROW * (depth + 1), s.table, at)
    cost, low, high = p * slope, s.low[e] * slope, s.high[e] * slope
    for lag in range(1, _LAGS if repeated else 1):
        slope = dot(s.lenses, ROW * min(depth + 1 + lag, DEPTH), s.table, at)
        cost += p * (1 - p) ** lag * slope
        low += s.low[e] * (1 - s.low[e]) ** lag * slope
        high += s.high[e] * (1 - s.high[e]) ** lag * slope
    return cost, cost - min(low, high), s.low[e] if low < high else s.high[e]


@inline
def _under(count: float, bound: float, width: float) -> float:
    """A smooth stand-in for P(count < bound)."""
    x = min(max(0.5 + (bound - count) / (3 * width), 0.0), 1.0)
    return x * x * (3 - 2 * x)


@inline
def forecast(s: Scout, rules: Rules, genes: Array, scale: float, out: int, new: int) -> float:
    """About -log of the attack's chance, with the profile at `out` given up for the one at `new`."""
    at, rows = len(s.profiles) - 2 * ROW, s.profiles
    beta = rules.beta * genes[STRETCH]
    count = filled = cost = variance = last = rate = 0.0
    open_ = 1.0  # the chance that the window is not full yet
    for t in range(DEPTH):
        nodes = rows[at + 2 * t] - rows[out + 2 * t] + rows[new + 2 * t]
        risk = rows[at + 2 * t + 1] - rows[out + 2 * t + 1] + rows[new + 2 * t + 1]
        if nodes < 1e-3:
            break
        count += nodes
        if t > 0:
            variance = variance * (1 + nodes / max(last, count / 4)) ** 2 + nodes * (0.4 if t == 1 else 2.0)
        width = 1.6 * np.sqrt(variance) + 0.01
        now = min(count, beta) - max(width - abs(count - beta), 0.0) ** 2 / (4 * width)
        last, rate = nodes, risk / nodes
        if rules.ties == RANDOM:
            cost += max(now - filled, 0.0) * rate
        else:
            cost += risk * (min(open_, _under(count, beta + 0.5, width)) if rules.ties == ATTACKER else open_)
            open_ = min(open_, _under(count, beta - 0.5, width))
        filled = max(filled, now)
        if count > beta + 1.5 * width:
            break
    unfilled = max(min(beta, rules.alpha) - filled, 0.0)
    cost = (cost + unfilled * rate) * scale + 0.5 * unfilled / beta
    cost += max(rows[at + 2] - rows[out + 2] + rows[new + 2] - genes[PACE], 0.0) * 0.5 / beta
    worth = rows[at + WORTH] - rows[out + WORTH] + rows[new + WORTH]
    if not s.saturates:
        cost -= genes[GREED] * worth
    elif worth < 10:
        cost += 2 * np.exp(-worth)
    return cost + rows[at + TOLL] - rows[out + TOLL] + rows[new + TOLL]


@routine
def linearise(s: Scout, rules: Rules, genes: Array, scale: float) -> None:
    """Set the slopes in `genes` from the attack's profile."""
    nobody, spare = len(s.profiles) - 3 * ROW, len(s.profiles) - ROW
    for i in range(ROW):
        s.profiles[spare + i] = 0
    base = forecast(s, rules, genes, scale, nobody, nobody)
    for i in range(TOLL):
        step = s.profiles[spare + i] = 0.1 / scale if i % 2 else 0.25
        genes[i] = (forecast(s, rules, genes, scale, nobody, spare) - base) / step
        s.profiles[spare + i] = 0
    focus(s, genes)


@routine
def focus(s: Scout, genes: Array) -> None:
    s.lenses[TOLL] = 1
    for depth in range(DEPTH):
        for i in range(2 * (DEPTH - depth)):
            s.lenses[ROW * depth + i] = genes[2 * depth + i]
        s.lenses[ROW * depth + WORTH] = genes[WORTH]
