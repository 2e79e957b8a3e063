"""Utility against the number of monitors, and the search for the least number that reaches a goal.

A utility here is the worst over `games`: the scenarios of a range, or else the given game alone.
"""

import bisect
import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from ..model.game import Game
from ..model.monitors import uniform_monitors
from ..search.samples import RISK
from ..solving.audit import audit
from ..solving.solve import solve
from .hedge import hedge

SHORT = 0.1  # the share of the effort that goes into each baseline and each other k
_FEWEST = 5  # the fewest points of a curve
_PRECISION = 0.08  # a search that solves games ends once it knows the least k to within this share


class Point(NamedTuple):
    """The utility of `k` monitors, with its 95% interval, and the bounds on that game's value."""

    k: int
    utility: float
    low: float
    high: float
    floor: float
    ceiling: float
    quick: bool = False  # whether its plan had only the share SHORT of the effort

    @staticmethod
    def of(game: Game | None, results: Iterable[Any], ceiling: float = 1.0) -> "Point":
        """The worst of some audits, trials or solutions. Without a `game`, there is no monitor to place."""
        results = list(results)
        wins = min((result.utility for result in results), key=float)
        floor = wins.value * all(result.exhaustive for result in results)
        if game is None:  # the utility is then the game's value, which Hoeffding's inequality bounds
            margin = math.sqrt(-math.log(RISK) / (2 * wins.samples)) if wins.samples else 0
            return Point(0, wins.value, wins.low, wins.high, floor, min(wins.value + margin, 1))
        return Point(game.k, wins.value, wins.low, wins.high, max(game.floor, floor), max(ceiling, floor))

    def reaches(self, goal: float) -> bool:
        """Whether the strategy found seems to reach `goal`, or else uniform monitors are proved to."""
        return max(self.utility, self.floor) >= goal - 1e-9


def proved_enough(game: Game, goal: float) -> int | None:
    """The least k at which uniform monitors are proved to reach `goal`, if there is one."""
    counts = range(len(game.sites) + 1)
    least = bisect.bisect_left(counts, goal - 1e-9, lo=1, key=lambda k: game.replace(k=k).floor)
    return least if least in counts else None


def curve(
    games: Sequence[Game], goal: float, known: list[Point], effort: float, **options: Any
) -> list[Point]:
    """Plan for some k beside those `known`, at the share SHORT of the effort. `options` go to the solver.

    A quick audit tends to be optimistic. So a plan gets a full one if it seems to reach `goal` without a
    proof. So does a plan that seems to beat one for more monitors, since it would be reused for that k.
    """
    drafts: dict[int, Callable[[], Point]] = {}  # the full audit of each plan that has not had it

    def measure(k: int) -> Point:
        solutions = [
            solve(game.replace(k=k), effort=SHORT * effort, progress=False, **options) for game in games
        ]
        attacks = {solution.game: [solution.attack] for solution in solutions}
        game = solutions[0].game
        defender = solutions[0].defender

        def audited(share: float = 1) -> Point:
            audits = (
                audit(x, defender, effort=share * effort, attacks=attacks[x], **options) for x in attacks
            )
            return Point.of(game, audits, point.ceiling)._replace(quick=point.quick)

        point = Point.of(game, solutions, min(solution.ceiling for solution in solutions))
        point = point._replace(quick=solutions[0].method != "exact")
        if len(games) > 1:
            plans = [uniform_monitors(game), *(solution.defender for solution in solutions)]
            defender = hedge(plans, attacks, SHORT * effort, **options)
            point = audited(SHORT)
        if point.floor < goal <= point.utility:
            return audited()
        if point.floor < point.utility:
            drafts[k] = audited
        return point

    def beats_more(k: int) -> bool:
        return any(other.utility < points[k].utility for other in points.values() if other.k > k)

    points = {point.k: point for point in filled(measure, search(measure, goal, games[0], known), games[0])}
    while doubted := min(filter(beats_more, drafts), default=0):
        points[doubted] = drafts.pop(doubted)()
    return rising(points.values())


def least_by_lot(games: Sequence[Game], goal: float, known: list[Point], **options: Any) -> int | None:
    """The least number of uniform monitors that was found to reach `goal`. `options` go to `audit`."""

    def measure(k: int) -> Point:
        sized = [game.replace(k=k) for game in games]
        return Point.of(sized[0], (audit(game, uniform_monitors(game), **options) for game in sized))

    return min(
        (point.k for point in search(measure, goal, games[0], known) if point.reaches(goal)), default=None
    )


def rising(points: Iterable[Point]) -> list[Point]:
    """The points by k, each with the best plan for that many monitors or fewer, since more never do harm."""

    def step(fewer: Point, point: Point) -> Point:
        best = max(point, fewer, key=lambda each: each.utility)
        floor = max(point.floor, fewer.floor)
        utility = max(best.utility, floor)
        ceiling = max(point.ceiling, fewer.ceiling)
        return Point(point.k, utility, best.low, max(best.high, floor), floor, ceiling, point.quick)

    return list(itertools.accumulate(sorted(points), step))


def search(
    measure: Callable[[int], Point],
    goal: float,
    game: Game,
    known: list[Point],
    precision: float = _PRECISION,
) -> list[Point]:
    """Close in on the least count that reaches `goal`, from the `known` points: k = 0 and one other."""

    def step(k: int) -> int:
        return max(1, int(precision * k))

    most = proved_enough(game, goal) or len(game.sites)
    points = list(known)
    while short := max((point for point in points if not point.reaches(goal)), default=None):
        enough = min((point for point in points if point.reaches(goal)), default=None)
        upper = enough.k if enough else most + 1
        if upper - short.k <= (step(upper) if enough else 1):
            break
        if enough:
            guess = min(_crossing(short, enough, goal), upper - step(upper))
            if points[-1].reaches(goal) == points[-2].reaches(goal):  # creeping in from one side
                guess = (short.k + upper) / 2 if short is points[-1] else min(guess, (short.k + upper) / 2)
        else:  # overshoot, since returns diminish and the goal must be bracketed
            guess = 1.5 * _crossing(sorted(points)[-2], short, goal)
        points.append(measure(math.ceil(min(max(guess, short.k + step(short.k)), upper - 1))))
    return points


def filled(measure: Callable[[int], Point], points: list[Point], game: Game) -> list[Point]:
    """With one more point beyond the game's own k, and others in the widest gaps, to make a curve."""
    if max(points).k <= game.k < len(game.sites):
        points = [*points, measure(min(2 * game.k, len(game.sites)))]
    for _ in range(_FEWEST - len(points)):
        gaps = itertools.pairwise(sorted(point.k for point in points))
        left, right = max(gaps, key=lambda gap: gap[1] - gap[0])
        if right - left > 1:
            points = [*points, measure((left + right) // 2)]
    return points


def _crossing(first: Point, second: Point, goal: float) -> float:
    """Where the goal is met if each further monitor cuts the attacker's chance by the same share."""
    start, end, wanted = (-math.log(max(1 - u, 1e-4)) for u in (first.utility, second.utility, goal))
    return first.k + (second.k - first.k) * (wanted - start) / max(end - start, 1e-9)
