"""The moves of the local search, by ruin and recreate: replace the dropped seeds, and bend the arcs anew.

The *value* of infecting v is its worth in the window, from `adjoint`, plus its help in reaching α:

    value = A[t, v] + urgency × rescue[v] × P(v is spared in an outbreak that falls short)

The urgency is about the odds that the attack falls short. Since A is a derivative, it holds only while the
outbreak keeps its speed. So new seeds that yield d nodes more than the old ones, or fewer, are charged

    misfit = a[0] (√(d² + slack²) - slack).
"""

import numpy as np

from ..compiled import float32, inline, int64, routine
from ..engine.spread import WORK
from ..model.attacks import AttackArrays
from ..model.checks import Array
from .adjoint import PRICE, VARIANTS
from .state import Memory, Problem, empty_heap, holds, offer, pick, rand

_SURE = 0.97  # p = 1 counts as this, so that seating a seed can be undone


@inline
def _help(p: Problem, m: Memory, variant: int, v: int) -> float:
    return m.draft.urgency[variant] * p.reach.rescue[v] * (1 - m.adjoint.caught[variant, v])


@inline
def _bending(p: Problem, e: int, slope: float) -> float:
    """What moving arc e to the better end of its interval gains, if a unit of p has the value `slope`."""
    return slope * ((p.high[e] if slope > 0 else p.low[e]) - p.g.p[e])


@inline
def _misfit(excess: float, later: float, slack: float) -> float:
    """Places that are still to be filled now yield `later`, and so can make up for some `excess`."""
    excess = max(excess - later, float32(0)) + min(excess + later * float32(0.5), float32(0))
    return np.sqrt(excess * excess + slack * slack) - slack


@routine
def seat(p: Problem, m: Memory, variant: int, v: int, seated: bool) -> None:
    """Let the next choices see their overlap with the new seed v in round 1, or take that back."""
    g = p.g
    back = p.reverse
    worth = m.adjoint.worth
    for e in range(g.starts[v], g.starts[v + 1]):
        u = int64(g.targets[e])
        spared = 1 - _SURE * g.p[e]
        change = worth[VARIANTS * u + variant] * ((spared if seated else 1 / spared) - 1)
        worth[VARIANTS * u + variant] += change
        for i in range(back.starts[u], back.starts[u + 1] if seated else 0):
            m.draft.offers[back.targets[i]] += back.p[i] * change
        m.w.counters[WORK] += 2 + (back.starts[u + 1] - back.starts[u]) // 4


@routine
def _lure(p: Problem, m: Memory, variant: int) -> None:
    """Let the next choices meet one node for nothing: the most watched at the end of some random arcs."""
    g = p.g
    back = p.reverse
    q = p.defence.q
    u = int64(g.targets[pick(m.draft, len(g.p))])
    for _ in range(int(256 ** rand(m.draft))):
        other = int64(g.targets[pick(m.draft, len(g.p))])
        u = other if q[other] > q[u] else u
    cost = min(m.adjoint.worth[VARIANTS * u + variant], 0)
    m.adjoint.worth[VARIANTS * u + variant] -= cost
    for i in range(back.starts[u], back.starts[u + 1]):
        m.draft.offers[back.targets[i]] -= back.p[i] * cost


@routine
def _shortlist(
    p: Problem, m: Memory, yields: Array, seen: int, price: float, excess: float, later: float, slack: float
) -> None:
    """Fill the heap with the best new seeds in a random stretch of `seen` nodes."""
    d = m.draft
    size = p.settings.shortlist
    at = min(max(pick(d, len(yields) + seen) - seen, 0), len(yields) - seen)
    offers = d.offers[at : at + seen]
    sizes = yields[at : at + seen]
    bids = d.bids[:seen]
    price = float32(price)
    excess = float32(excess)
    later = float32(later)
    slack = float32(slack)
    for i in range(len(bids)):
        bids[i] = offers[i] - price * _misfit(excess + sizes[i], later, slack)
    empty_heap(d.values, d.items, size, -np.inf)
    least = float32(-np.inf)
    for i in range(len(bids)):
        if bids[i] > least:
            offer(d.values, d.items, size, float(bids[i]), at + i)
            least = float32(d.values[0])
    m.w.counters[WORK] += seen // 6 + 100


@routine
def refill(p: Problem, m: Memory, variant: int) -> None:
    """Give each dropped seed's place to the best of itself, of nobody, and of a sample of entry points."""
    g = p.g
    d = m.draft
    settings = p.settings
    seeds = d.trial.seeds[0]
    dropped = d.dropped[variant]
    prices = m.adjoint.window[PRICE, :, variant]
    closing = 0
    count = 0
    later = 0.0
    for t in range(len(prices)):
        closing = t if prices[t] > prices[0] / 2 else closing
    yields = p.branching.yields[closing]
    price = prices[0]
    ahead = rand(d) < 0.5
    for slot in range(len(seeds)):
        count += dropped[slot]
        later += yields[seeds[slot]] - 1 if ahead and dropped[slot] and seeds[slot] >= 0 else 0
    slack = p.rules.beta * settings.slack * settings.slack_range ** rand(d)
    seen = 0 if rand(d) < settings.narrow else settings.scan * len(yields) / 8 ** rand(d) / max(count, 1)
    seen = min(int(seen) + 32, len(yields))
    size = settings.shortlist
    offers = d.offers
    worth = m.adjoint.seed_worth[variant]
    caught = m.adjoint.caught[variant]
    urgency = float32(d.urgency[variant])
    rescue = p.reach.rescue
    is_entry = p.is_entry
    for v in range(len(offers)):
        value = worth[v] + urgency * rescue[v] * (float32(1) - caught[v])
        offers[v] = value if is_entry[v] else float32(-np.inf)
    for slot, v in enumerate(seeds):
        if v >= 0 and not dropped[slot]:
            offers[v] = -np.inf
    if count > 2 and len(g.p) and rand(d) < settings.lure:
        _lure(p, m, variant)
    kick = int64(g.sources[pick(d, len(g.p))]) if count > 2 and len(g.p) and rand(d) < settings.kick else -1
    excess = 0.0
    insist = count <= settings.few and rand(d) < settings.insist
    first = pick(d, len(seeds))

    for turn in range(first, first + len(seeds)):
        slot = turn % len(seeds)
        if not dropped[slot]:
            continue
        old = int64(seeds[slot])
        if old >= 0:
            excess = excess - yields[old]
            later = later - ahead * (yields[old] - 1)
        _shortlist(p, m, yields, seen, float(price), excess, later, slack)
        d.items[size] = -1 if insist else old
        seeds[slot] = -1
        best = -price * _misfit(excess, later, slack)
        for v in d.items[: size + 1]:
            if v >= 0 and not holds(seeds, v) and not (insist and v == old):
                value = offers[v] - price * _misfit(excess + yields[v], later, slack)
                for e in range(g.starts[v], g.starts[v + 1] if d.trial.arcs.shape[1] else 0):
                    u = int64(g.targets[e])
                    slope = m.adjoint.worth[VARIANTS * u + variant] + _help(p, m, variant, u)
                    value += max(_bending(p, e, slope) - d.toll[variant], 0.0)
                if value > best or (seeds[slot] < 0 and len(seeds) == 1):
                    seeds[slot] = v
                    best = value
                m.w.counters[WORK] += 10 + g.starts[v + 1] - g.starts[v]
        if kick >= 0 and p.is_entry[kick] and not holds(seeds, kick):
            seeds[slot] = kick
        if seeds[slot] >= 0:
            excess = excess + yields[seeds[slot]]
            offers[seeds[slot]] = -np.inf
            seat(p, m, variant, int64(seeds[slot]), True)
        kick = -1
        insist = False
    m.w.counters[WORK] += len(offers) // 8


@routine
def refill_blindly(p: Problem, m: Memory, variant: int, donors: AttackArrays) -> None:
    """One dropped seed gives way to another attack's, to a random one, or to one a few arcs away."""
    d = m.draft
    seeds = m.draft.trial.seeds[0]
    slot = -1
    count = 0
    for i in range(len(seeds)):
        count += d.dropped[variant, i]
        slot = i if d.dropped[variant, i] and rand(d) * count < 1 else slot
    if slot >= 0:
        way = rand(d)
        v = int64(seeds[slot])
        if way < 0.45:
            v = int64(donors.seeds[pick(d, len(donors.seeds)), pick(d, len(seeds))])
        elif way < 0.55 or v < 0:
            v = int64(p.entries[pick(d, len(p.entries))])
        else:
            for _ in range(1 + pick(d, 3)):
                g = p.g if rand(d) < 0.5 else p.reverse
                if g.starts[v] < g.starts[v + 1]:
                    v = int64(g.targets[g.starts[v] + pick(d, int64(g.starts[v + 1] - g.starts[v]))])
        if v < 0 or (p.is_entry[v] and not holds(seeds, v)):
            seeds[slot] = v


@routine
def bend(p: Problem, m: Memory, variant: int) -> float:
    """Bend the trial's c2 most valuable arcs, with a bonus for those bent now. Returns the least gain."""
    g = p.g
    d = m.draft
    adjoint = m.adjoint
    seeds = d.trial.seeds[0]
    arcs = d.trial.arcs[0]
    caught = adjoint.caught[variant]
    loyalty = p.settings.loyalty ** rand(d)
    traced = adjoint.spreaders[variant, 0]
    empty_heap(d.values, d.items, len(arcs), 0.0)
    for e in arcs:
        if e >= 0:
            d.bent[e] = True
    for i in range(traced + len(seeds)):
        v = int64(adjoint.spreaders[variant, 1 + i] if i < traced else seeds[i - traced])
        new = v >= 0 and adjoint.infected[VARIANTS * v + variant] < 0.5 and holds(seeds, v)
        if new != (i >= traced):
            continue
        for e in range(g.starts[v], g.starts[v + 1]):
            u = int64(g.targets[e])
            if new:  # it has been seated
                slope = adjoint.worth[VARIANTS * u + variant] / (1 - _SURE * g.p[e]) + _help(p, m, variant, u)
            else:
                spared = max(1 - caught[v] * g.p[e], 1 - caught[u])
                slope = adjoint.arc_worth[variant, e] + caught[v] * _help(p, m, variant, u) / spared
            gain = _bending(p, e, slope) * (loyalty if d.bent[e] else 1)
            if gain > d.values[0] and not holds(seeds, u):
                offer(d.values, d.items, len(arcs), gain, 2 * e + (slope > 0))
        m.w.counters[WORK] += 4 + 2 * (g.starts[v + 1] - g.starts[v])
    for i in range(len(arcs)):
        if arcs[i] >= 0:
            d.bent[arcs[i]] = False
        e = arcs[i] = d.items[i] >> 1
        d.trial.values[0, i] = 0.0 if e < 0 else p.high[e] if d.items[i] & 1 else p.low[e]
    m.w.counters[WORK] += 20 * len(arcs)
    return d.values[0] / np.sqrt(loyalty)


@routine
def bend_blindly(p: Problem, m: Memory) -> None:
    """Change one of the trial's arcs, or give its place to the last of a random walk from a seed."""
    g = p.g
    d = m.draft
    seeds = d.trial.seeds[0]
    arcs = d.trial.arcs[0]
    slot = pick(d, len(arcs))
    v = int64(seeds[pick(d, len(seeds))])
    e = int64(arcs[slot])
    for _ in range(int(8 ** rand(d)) if rand(d) < 0.75 and v >= 0 else 0):
        if g.starts[v] < g.starts[v + 1]:
            e = g.starts[v] + pick(d, int64(g.starts[v + 1] - g.starts[v]))
            v = int64(g.targets[e])
    for i in range(len(arcs)):
        slot = i if arcs[i] == e else slot
    if e >= 0:
        # Lemma 5 fails in the repeated model, where the best value can lie inside the interval.
        position = rand(d) if p.rules.repeated and rand(d) < 0.4 else 1.0 * (rand(d) < 0.5)
        arcs[slot] = e
        d.trial.values[0, slot] = position * p.high[e] + (1 - position) * p.low[e]
