"""The *recreate* half of a move by ruin and recreate: replace the dropped seeds, and bend the arcs anew.

The *value* of infecting v is its worth in the window, from `adjoint`, plus its help in reaching α:

    value = A[t, v] + urgency × rescue[v] × P(v is spared in an outbreak that falls short)

A seed is also worth the *bonus* of bending its own arcs. Each takes the place of another bent arc, at a cost:

    B[v] = Σ_u max(0, A[1, u] (the better end of the arc's interval - p[v, u]) - cost)

The urgency grows with the odds that the attack falls short. Since A is a derivative, it holds only while the
outbreak keeps its speed. So new seeds that yield d nodes more than the old ones, or fewer, are charged

    misfit = a[0] (√(d² + slack²) - slack).

Each routine changes `buffers.trial`, which holds the whole attack when it is called.
"""

import numpy as np

from ..engine.lanes import add_surplus
from ..engine.spread import CSRGraph
from ..model.attacks import AttackArrays
from ..model.checks import Array
from ..model.compiled import float32, inline, int64, routine
from .adjoint import PRICE, TILE, VARIANTS, Adjoint
from .state import Options, ProposalBuffers, coin, holds, log_uniform, random_index, random_share
from .surrogate import Problem


@inline
def _misfit(excess: float, slack: float) -> float:
    """The nodes that are charged for, where the new seeds yield `excess` more than the old."""
    return np.sqrt(excess * excess + slack * slack) - slack


@routine
def value_seeds(graph: CSRGraph, options: Options, adjoint: Adjoint, arc_costs: Array) -> int:
    """Fill `seed_worth` with A[0] + B, for `arc_costs` of shape (variants,). Returns the work."""
    for e in range(len(graph.p)):
        rise = options.high[e] - graph.p[e]
        fall = options.low[e] - graph.p[e]
        source = VARIANTS * int64(graph.sources[e])
        target = VARIANTS * int64(graph.targets[e])
        add_surplus(adjoint.first_worth, source, adjoint.worth, target, rise, fall, arc_costs)

    for first in range(0, len(adjoint.first_worth), TILE):  # a transpose, in pieces that fit the cache
        tile = adjoint.first_worth[first : first + TILE]
        for variant in range(VARIANTS):
            row = adjoint.seed_worth[variant, first // VARIANTS :]
            for v in range(len(tile) // VARIANTS):
                row[v] = tile[np.uint64(VARIANTS * v + variant)]
    return len(graph.p) // 2


@routine
def choose_seeds(
    problem: Problem,
    options: Options,
    adjoint: Adjoint,
    buffers: ProposalBuffers,
    variant: int,
    ventures: bool,
) -> int:
    """Give each dropped seed's place to the best of some entry points, or to nobody. Returns the work.

    An ordinary move looks at many nodes, and at the old seed. An exploring one looks at any number, down to
    one, and lets the old seed go. Only a search that `ventures` explores, or asks for more yield.
    """
    seeds = buffers.trial.seeds[0]
    dropped = buffers.dropped[variant]
    rng = buffers.rng
    exploring = ventures and random_index(rng, 3) == 0
    values = buffers.values
    n = len(values)

    prices = adjoint.window[PRICE, :, variant]
    price = prices[0]
    closing_round = 0  # in which half of the windows are full
    for t in range(len(prices)):
        if prices[t] > price / 2:
            closing_round = t
    yields = options.yields[closing_round]
    slack = float32(problem.rules.beta * log_uniform(rng, *problem.settings.slack))

    urgency = float32(buffers.urgency[variant])
    worth = adjoint.seed_worth[variant]
    stalled = adjoint.stalled[variant]
    for v in range(n):
        value = worth[v] + urgency * problem.reach.rescue[v] * (float32(1) - stalled[v])
        values[v] = value if options.is_entry[v] else float32(-np.inf)
    places = 0
    for place, v in enumerate(seeds):
        places += dropped[place]
        if v >= 0 and not dropped[place]:
            values[v] = -np.inf
    breadth = int(np.ceil(n / np.sqrt(max(places, 1))))  # so that a large move costs little more
    if exploring:
        breadth = int(log_uniform(rng, 1.0, float(n)))

    excess = -slack * float32(ventures * random_share(rng))  # haste: speed is easier lost than gained
    first = random_index(rng, len(seeds))
    for turn in range(len(seeds)):
        place = (first + turn) % len(seeds)
        if not dropped[place]:
            continue
        old = seeds[place]
        best = -1
        best_value = float32(-np.inf)
        if old >= 0:
            if not exploring:
                best = old
                best_value = values[old] - price * _misfit(excess, slack)
            excess -= yields[old]

        # A random stretch of the nodes. Its ends are clipped, so that the first and the last have their turn.
        start = min(max(random_index(rng, n + breadth) - breadth, 0), n - breadth)
        gross = values[start : start + breadth]
        sizes = yields[start:]
        for i in range(len(gross)):
            buffers.net_values[i] = gross[i] - price * _misfit(excess + sizes[i], slack)
        for i in range(len(gross)):
            if buffers.net_values[i] > best_value:
                best = start + i
                best_value = buffers.net_values[i]

        seeds[place] = -1
        if best_value > -price * _misfit(excess, slack) or (len(seeds) == 1 and best >= 0):
            seeds[place] = best
            excess += yields[best]
            values[best] = -np.inf
            apply_seed_overlap(problem, options.reverse, adjoint.worth, values, variant, best, True)
    return n // 8 + places * (breadth // 6 + 150)


@routine
def apply_seed_overlap(
    problem: Problem, reverse: CSRGraph, worth: Array, values: Array, variant: int, seed: int, added: bool
) -> None:
    """Let later choices see which nodes a new seed infects in round 1, or take that back.

    Those nodes lose some `worth` in the table A[1], and so do the `values`, of shape (nodes,), of all that
    lead to them.
    """
    graph = problem.graph
    for e in range(graph.starts[seed], graph.starts[seed + 1]):
        u = int64(graph.targets[e])
        cell = VARIANTS * u + variant
        infected = problem.settings.trust * graph.p[e]
        if added:
            loss = infected * worth[cell]
            worth[cell] -= loss
            for i in range(reverse.starts[u], reverse.starts[u + 1]):
                values[reverse.targets[i]] -= reverse.p[i] * loss
        else:
            worth[cell] /= 1 - infected


@routine
def choose_arcs(
    problem: Problem, options: Options, adjoint: Adjoint, buffers: ProposalBuffers, variant: int
) -> int:
    """Bend the c2 arcs that gain most, each to the better end of its interval. Returns the work.

    The pass has valued the arcs of the nodes that the kept seeds infect. Those of a new seed are valued here.
    """
    graph, _, _, reach, settings = problem
    seeds = buffers.trial.seeds[0]
    arcs = buffers.trial.arcs[0]
    gains = buffers.arc_gains
    stalled = adjoint.stalled[variant]
    for i in range(len(arcs)):
        arcs[i] = -1
        gains[i] = 0

    work = 20 * len(arcs)
    spreaders = adjoint.spreaders[variant, 0]
    for i in range(spreaders + len(seeds)):
        v = int64(adjoint.spreaders[variant, 1 + i] if i < spreaders else seeds[i - spreaders])
        is_new = v >= 0 and adjoint.infected[VARIANTS * v + variant] < 1 / 2 and holds(seeds, v)
        if is_new == (i < spreaders):
            continue  # a new seed has its turn among the seeds, and any other node among the spreaders
        for e in range(graph.starts[v], graph.starts[v + 1]):
            u = int64(graph.targets[e])
            helps = buffers.urgency[variant] * reach.rescue[u] * (1 - stalled[u])
            if is_new:  # its own overlap is taken out again
                slope = adjoint.worth[VARIANTS * u + variant] / (1 - settings.trust * graph.p[e]) + helps
            else:
                spared = max(1 - stalled[v] * graph.p[e], 1 - stalled[u])
                slope = adjoint.arc_worth[variant, e] + stalled[v] * helps / spared
            end = options.high[e] if slope > 0 else options.low[e]
            gain = slope * (end - graph.p[e])
            if gain > gains[0] and not holds(seeds, u):
                _replace_least(gains, buffers.trial, gain, int64(e), end)
            work += 2
    return work


@inline
def _replace_least(gains: Array, trial: AttackArrays, gain: float, arc: int, p: float) -> None:
    """Bend `arc` to p, in place of the trial's arc that gains least. They form a heap by their `gains`."""
    place = 0
    while 2 * place + 1 < len(gains):
        child = 2 * place + 1
        if child + 1 < len(gains) and gains[child + 1] < gains[child]:
            child += 1
        if gains[child] >= gain:
            break
        gains[place] = gains[child]
        trial.arcs[0, place] = trial.arcs[0, child]
        trial.values[0, place] = trial.values[0, child]
        place = child
    gains[place] = gain
    trial.arcs[0, place] = arc
    trial.values[0, place] = p


@routine
def _random_arc(graph: CSRGraph, rng: Array, v: int) -> int:
    """One of the arcs from v, or -1 if there is none."""
    degree = int64(graph.starts[v + 1] - graph.starts[v])
    return graph.starts[v] + random_index(rng, degree) if degree else -1


@routine
def mutate_seed(
    graph: CSRGraph, options: Options, buffers: ProposalBuffers, variant: int, donors: AttackArrays
) -> None:
    """Without the pass: one dropped seed gives way to a seed of one of the `donors`, or to a node nearby."""
    seeds = buffers.trial.seeds[0]
    rng = buffers.rng
    first = random_index(rng, len(seeds))
    for turn in range(len(seeds)):
        place = (first + turn) % len(seeds)
        if buffers.dropped[variant, place]:
            v = int64(seeds[place])
            if v < 0 or coin(rng):
                v = donors.seeds[random_index(rng, len(donors.seeds)), random_index(rng, len(seeds))]
            else:
                while True:  # a random walk, along arcs and against them
                    way = graph if coin(rng) else options.reverse
                    e = _random_arc(way, rng, v)
                    if e >= 0:
                        v = way.targets[e]
                    if coin(rng):
                        break
            if v < 0 or (options.is_entry[v] and not holds(seeds, v)):
                seeds[place] = v
            return


@routine
def mutate_arc(problem: Problem, options: Options, buffers: ProposalBuffers) -> None:
    """Without the pass: bend a bent arc anew, or give its place to the last of a random walk from a seed."""
    seeds = buffers.trial.seeds[0]
    arcs = buffers.trial.arcs[0]
    rng = buffers.rng
    place = random_index(rng, len(arcs))
    arc = int64(arcs[place])
    v = int64(seeds[random_index(rng, len(seeds))])
    for _ in range(int(log_uniform(rng, 1.0, float(len(options.yields)))) - 1):
        e = _random_arc(problem.graph, rng, v) if v >= 0 else -1
        if e >= 0:
            arc = e
            v = problem.graph.targets[e]
    if arc < 0:
        return
    for i in range(len(arcs)):
        if arcs[i] == arc:
            place = i
    position = float(random_index(rng, 2))
    if problem.rules.repeated and coin(rng):  # Lemma 5 fails there: the best p can lie inside the interval
        position = random_share(rng)
    arcs[place] = arc
    buffers.trial.values[0, place] = position * options.high[arc] + (1 - position) * options.low[arc]
