"""Utility against the number of monitors, and the search for the least number that reaches a goal."""

import bisect
import itertools
import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from ..model.game import Game
from ..paper.estimate import Estimate
from ..solving.audit import Audit, audit
from ..solving.solution import Solution
from ..solving.solve import solve

SHORT = 0.1  # the share of the effort that goes into each baseline and each other k
_SEARCHES = 6  # the most solves for the search
_FEWEST = 5  # the fewest points of a curve
_PRECISION = 0.08  # the search ends once it knows the least k to within this share


class Point(NamedTuple):
    """What `k` monitors earn, with its 95% interval, and the bounds on that game's value."""

    k: int
    utility: float
    low: float
    high: float
    floor: float
    ceiling: float

    @staticmethod
    def of(solution: Solution) -> "Point":
        wins = solution.utility
        return Point(solution.game.k, wins.value, wins.low, wins.high, solution.floor, solution.ceiling)

    @staticmethod
    def of_none(utility: Estimate, exact: bool) -> "Point":
        """With no monitor to place, the utility is the game's value."""
        return Point(0, utility.value, utility.low, utility.high, utility.value * exact, utility.high)

    def reaches(self, goal: float) -> bool:
        """Whether the strategy found seems to earn `goal`, or else uniform monitors are proved to."""
        return max(self.utility, self.floor) >= goal - 1e-9


def proved_enough(game: Game, goal: float) -> int | None:
    """The least k at which uniform monitors are proved to earn `goal`, if there is one."""
    counts = range(len(game.sites) + 1)
    least = bisect.bisect_left(counts, goal - 1e-9, lo=1, key=lambda k: game.replace(k=k).floor)
    return least if least in counts else None


def curve(
    game: Game, goal: float, none: Audit, own: Callable[[], Solution], effort: float, **options: Any
) -> list[Point]:
    """Solve for some k at the share SHORT of the effort.

    A short audit flatters. So a plan gets the full one if it is the least to reach `goal` without a proof, or
    if it seems to beat a plan for more monitors, which it would then stand in for.

    `none` is the audit for k = 0, `own` waits for the solution at the game's own k, and `options` go to
    `solve` and `audit`.
    """
    drafts: dict[int, Solution] = {}  # those that have met only a short search

    def measure(k: int) -> Point:
        if not k:
            return Point.of_none(none.utility, none.exhaustive)
        solution = solve(game.replace(k=k), effort=SHORT * effort, progress=False, **options)
        if not solution.exhaustive and k != game.k:
            drafts[k] = solution
        return Point.of(solution)

    def in_doubt(point: Point) -> bool:
        is_least = not any(other.reaches(goal) for other in points.values() if other.k < point.k)
        beats_more = any(other.utility < point.utility for other in points.values() if other.k > point.k)
        return beats_more or is_least and point.floor < goal <= point.utility

    points = {point.k: point for point in [*search(measure, goal, game), Point.of(own())]}
    while doubted := [k for k in drafts if in_doubt(points[k])]:
        k = min(doubted)
        draft = drafts.pop(k)
        again = audit(draft.game, draft.defender, effort=effort, attacks=[draft.attack], **options).utility
        points[k] = points[k]._replace(utility=again.value, low=again.low, high=again.high)
    return rising(points.values())


def rising(points: Iterable[Point]) -> list[Point]:
    """The points by k, each with the best plan for that many monitors or fewer, since more never do harm."""

    def step(fewer: Point, point: Point) -> Point:
        best = max(point, fewer, key=lambda each: each.utility)
        floor = max(point.floor, fewer.floor)
        ceiling = max(point.ceiling, fewer.ceiling)
        return Point(point.k, max(best.utility, floor), best.low, max(best.high, floor), floor, ceiling)

    return list(itertools.accumulate(sorted(points), step))


def search(measure: Callable[[int], Point], goal: float, game: Game) -> list[Point]:
    """Close in on the least count that reaches `goal`, then fill the widest gaps of the curve.

    The game's own k is left out where the search can do without it, since that game is solved anyway.
    """
    k = game.k
    sites = len(game.sites)
    most = proved_enough(game, goal) or sites
    points = {0: measure(0)}
    for _ in range(_SEARCHES):
        enough = min((point for point in points.values() if point.reaches(goal)), default=None)
        short = max((point for point in points.values() if not point.reaches(goal)), default=None)
        upper = enough.k if enough else most + 1
        if short is None or upper - short.k <= (_step(upper) if enough else 1):
            break
        if enough:
            guess = min(_crossing(short, enough, goal), upper - _step(upper))
            if all(point.reaches(goal) for point in list(points.values())[-2:]):  # creeping in from above
                guess = min(guess, (short.k + upper) / 2)
        elif short.k:  # overshoot, since returns diminish and the goal must be bracketed
            guess = 1.5 * _crossing(sorted(points.values())[-2], short, goal)
        else:
            guess = 2 * k
        count = math.ceil(min(max(guess, short.k + _step(short.k)), upper - 1))
        points[count] = measure(count)
    for end in {min(2 * k, sites)} - {k} if max(points) <= k else ():
        points[end] = measure(end)
    for _ in range(_FEWEST - len({*points, k})):
        left, right = max(itertools.pairwise(sorted({*points, k})), key=lambda gap: gap[1] - gap[0])
        if right - left > 1:
            points[(left + right) // 2] = measure((left + right) // 2)
    return sorted(points.values())


def _step(k: int) -> int:
    return max(1, int(_PRECISION * k))


def _crossing(first: Point, second: Point, goal: float) -> float:
    """Where the goal is met if each further monitor cuts the attacker's chance by the same share."""
    start, end, wanted = (-math.log(max(1 - u, 1e-4)) for u in (first.utility, second.utility, goal))
    return first.k + (second.k - first.k) * (wanted - start) / max(end - start, 1e-9)
