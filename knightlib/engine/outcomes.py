"""The defender's utility without sampling, by following every way in which a tiny outbreak can go.

A set of nodes is a bit mask. The work grows exponentially, as Lemma 1 leads one to expect.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..model.attacks import AttackArrays
from ..model.checks import Array
from ..model.compiled import int64, kernel, routine
from ..model.game import Game
from .blocks import csr_graph, rules_of
from .lanes import count_lanes, first_lane
from .spread import CSRGraph, Rules, places_in_window

MOST_NODES = 62


class Outcomes(NamedTuple):
    """The ways in which attack a reaches α are the entries from starts[a] up to starts[a + 1]."""

    starts: Array
    before: Array  # the nodes infected before the window's last round
    last: Array  # the nodes of that round
    chances: Array
    steps: int  # the work that it took; the lists are incomplete if this is over the limit given


def mask(nodes: Array) -> int:
    return sum(1 << int(v) for v in nodes if v >= 0)


def outcomes(game: Game, moves: AttackArrays, limit: int = 2**62) -> Outcomes:
    parts = []
    steps = 0
    room = 2**14  # for the ways of one chunk of attacks
    for first in range(0, moves.size, 256):
        chunk = AttackArrays(*(part[first : first + 256] for part in moves))
        while True:
            sizes = np.zeros(chunk.size, np.int64)
            ways = np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room)
            used = _follow(csr_graph(game.network), rules_of(game), chunk, limit - steps, sizes, *ways)
            if sizes.sum() < room:
                break
            room *= 8
        parts.append([sizes, *(column[: sizes.sum()].copy() for column in ways)])
        steps += used
    sizes, before, last, chances = (np.concatenate(column) for column in zip(*parts, strict=True))
    return Outcomes(np.concatenate(([0], np.cumsum(sizes))), before, last, chances, steps)


def exact_payoffs(game: Game, ways: Outcomes, sets: ArrayLike) -> Array:
    """ρ for each monitor mask in `sets` (rows), beside the fixed monitors, against each attack (columns)."""
    monitors = np.asarray(sets, dtype=np.int64) | mask(game.posts)
    payoffs = np.ones((len(monitors), len(ways.starts) - 1))
    _subtract_losses(rules_of(game), ways, monitors, game.sensitivity, payoffs)
    return payoffs


@kernel
def _follow(
    graph: CSRGraph,
    rules: Rules,
    moves: AttackArrays,
    limit: int,
    sizes: Array,
    befores: Array,
    lasts: Array,
    chances: Array,
) -> int:
    """List the ways in which each attack reaches α, by a depth-first search of at most about `limit` steps.

    `sizes`, of shape (attacks,), counts the ways. They go into the last three arrays, as in `Outcomes`, and
    the search stops if those are full. Returns the steps taken.
    """
    n = len(graph.starts) - 1
    steps = 0
    listed = 0
    p = np.zeros((n, n))
    targets = np.zeros(n, np.int64)
    for row in range(len(moves.seeds)):
        seeds = 0
        for e in range(len(graph.p)):
            p[graph.sources[e], graph.targets[e]] = graph.p[e]
            targets[graph.sources[e]] |= 1 << int64(graph.targets[e])
        for i, e in enumerate(moves.arcs[row]):
            if e >= 0:
                p[graph.sources[e], graph.targets[e]] = moves.values[row, i]
        for v in moves.seeds[row]:
            if v >= 0:
                seeds |= 1 << int64(v)
        # Depth first, one exposed node at a time: the infected, those of them who try, this round's
        # successes, the nodes yet to be decided, the window once it is known, the chance so far, and that of
        # a blank round.
        stack = [(0, 0, seeds, 0, 0, 0, 1.0, 0.0)]
        while len(stack) and steps <= limit and listed < len(chances):
            infected, trying, fresh, exposed, before, last, chance, blank = stack.pop()
            steps += 1
            total = count_lanes(infected | fresh)
            if exposed != 0 and not (last != 0 and total >= rules.alpha):
                v = first_lane(exposed)
                escape = 1.0
                others = trying
                while others != 0:
                    escape *= 1 - p[first_lane(others), v]
                    others &= others - 1
                if rules.repeated and last != 0 and escape < 1:
                    escape = 0.0  # past the window, only the final size matters
                exposed &= exposed - 1
                if escape > 0:
                    stack.append(
                        (infected, trying, fresh, exposed, before, last, chance * escape, blank * escape)
                    )
                if escape < 1:
                    hit = chance * (1 - escape)
                    stack.append(
                        (infected, trying, fresh | 1 << v, exposed, before, last, hit, blank * escape)
                    )
                continue
            if rules.repeated and blank < 1:  # a blank round changes nothing, so condition on another kind
                if fresh == 0:
                    continue
                chance /= 1 - blank if exposed == 0 else 1
            if last == 0 and total >= rules.beta:
                before = infected
                last = fresh
            if total >= rules.alpha and (last != 0 or fresh == 0):
                before = before if last != 0 else infected
                if sizes[row] > 0 and befores[listed - 1] == before and lasts[listed - 1] == last:
                    chances[listed - 1] += chance
                else:
                    befores[listed] = before
                    lasts[listed] = last
                    chances[listed] = chance
                    listed += 1
                    sizes[row] += 1
            elif fresh != 0:
                infected |= fresh
                others = trying = infected if rules.repeated else fresh
                while others != 0:
                    exposed |= targets[first_lane(others)]
                    others &= others - 1
                stack.append((infected, trying, 0, exposed & ~infected, before, last, chance, 1.0))
    return steps


@kernel
def _subtract_losses(rules: Rules, ways: Outcomes, sets: Array, sensitivity: float, payoffs: Array) -> None:
    """Take from `payoffs`, of shape (sets, attacks), the chance of each way to α that raises no alarm."""
    for column in range(payoffs.shape[1]):
        for i in range(ways.starts[column], ways.starts[column + 1]):
            size = count_lanes(ways.last[i])
            room = places_in_window(rules, count_lanes(ways.before[i]), size)
            for row in range(len(sets)):
                if sensitivity < 1:
                    early = (1 - sensitivity) ** count_lanes(sets[row] & ways.before[i])
                    late = _no_alarm(count_lanes(sets[row] & ways.last[i]), size, room, sensitivity)
                    payoffs[row, column] -= ways.chances[i] * early * late
                elif sets[row] & ways.before[i] == 0:
                    miss = ways.chances[i]
                    for j in range(count_lanes(sets[row] & ways.last[i])):
                        miss *= max(size - room - j, 0) / (size - j)
                    payoffs[row, column] -= miss


@routine
def _no_alarm(monitors: int, size: int, room: int, sensitivity: float) -> float:
    """The chance that none of `monitors` in a round of `size` both works and gets one of `room` places."""
    total = 0.0
    ways = 1.0  # C(monitors, working), times the chance that so many nodes all get no place
    for working in range(monitors + 1):
        total += ways * sensitivity**working * (1 - sensitivity) ** (monitors - working)
        ways *= (monitors - working) / (working + 1)
        ways *= max(size - room - working, 0) / max(size - working, 1)
    return total
