"""A plan for one's own network: the solved game, and the comparisons that say what it is worth."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import joblib
import networkx as nx
import pandas as pd

from ..model import checks
from ..model.checks import Array, Rng
from ..model.game import Game, require_game
from ..model.network import Network, locate
from ..paper.cascade import outbreak_sizes
from ..solving.audit import Audit, audit, describe
from ..solving.solution import Solution
from ..solving.solve import seed_of, solve
from ..sweeps.baselines import baselines, compare
from . import sizing
from .sizing import Point

SHORT = 0.1  # the share of the effort that goes into each baseline and each other k
PLAN, TODAY = "this plan", "today's monitors"
_OUTBREAKS = 2048


class Today(NamedTuple):
    """The monitors that stand now, and the strongest attack found on them."""

    monitors: tuple[Hashable, ...]
    audit: Audit


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Plan:
    """What `make_plan` found.

    `comparison` has the columns of `compare`, for the plan, today's monitors and the baselines. `points` is
    utility against k, from no monitors up. `sizes` are unhindered outbreaks under the worst attack found.
    """

    solution: Solution
    goal: float
    effort: float
    comparison: pd.DataFrame
    points: tuple[Point, ...]
    sizes: Array
    today: Today | None

    @property
    def curve(self) -> pd.DataFrame:
        """A row for each k tried."""
        return pd.DataFrame(self.points)

    @property
    def proved(self) -> int | None:
        """The least number of monitors with which some strategy is proved to reach the goal, if any.

        That strategy is uniform monitors, unless the game was solved exhaustively.
        """
        counts = [point.k for point in self.points if point.floor >= self.goal - 1e-9]
        uniform = sizing.proved_enough(self.solution.game, self.goal)
        return min(counts + ([uniform] if uniform else []), default=None)

    @property
    def needed(self) -> int | None:
        """The least number of monitors that was found to reach the goal, if there is one."""
        own = Point.of(self.solution)
        least = 0 if own.reaches(self.goal) else own.k + 1  # the longest search outweighs the short ones
        counts = [point.k for point in self.points if point.k >= least and point.reaches(self.goal)]
        proved = self.proved
        return min(counts + ([] if proved is None else [proved]), default=None)

    def __repr__(self) -> str:
        utility = describe(self.solution.utility, self.solution.exhaustive)
        need = "out of reach" if self.needed is None else f"reached with k={self.needed}"
        return f"Plan(k={self.solution.game.k}: utility {utility}; the goal {self.goal:g} is {need})"


def example_network(*, p: float | str | None = None, adjust: float = 0.1, rng: Rng = 0) -> Network:
    """Who meets whom in Les Misérables, as NetworkX ships it. `p` is 0.2 unless given."""
    p = 0.2 if p is None else p
    network = Network.from_networkx(nx.les_miserables_graph(), p=p, adjust=adjust, rng=rng)
    notes = (
        "This is an example: the characters of Les Misérables who appear together (Knuth, 1993).",
        f"Each link goes both ways, with p={p!r}. The attacker may move a probability by up to {adjust:g}.",
    )
    return replace(network, name="Les Misérables", notes=notes)


def make_plan(
    game: Game,
    *,
    monitors: Iterable[Hashable] | None = None,
    goal: float = 0.95,
    effort: float = 1.0,
    rng: Rng = 0,
    jobs: int | None = None,
    progress: bool = True,
) -> Plan:
    """Solve `game`, measure the baselines, and search for the number of monitors that reaches `goal`.

    `monitors` are those that stand today: any number of them, on any nodes. They and the plan get the whole
    `effort`; the baselines and the other k get the share SHORT of it. The parts run in up to `jobs`
    processes (by default one for each core), which never changes the result. With `progress`, each prints
    a line when it is done.
    """
    network = require_game(game).network
    effort, seed = checks.effort(effort), seed_of(rng)
    if not checks.is_number(goal) or not 0 < goal < 1:
        raise ValueError(f"goal={goal!r}: give a utility strictly between 0 and 1, such as 0.95.")
    jobs = joblib.cpu_count() if jobs is None else checks.count("jobs", jobs)
    standing = None
    if monitors is not None:
        standing = tuple(network.nodes[v] for v in locate(network, "monitors", monitors))
        if not standing:
            raise ValueError("monitors is empty: list at least one node, or leave it out.")
    parts: list[tuple[Any, ...]] = [
        ("utility against k", sizing.curve, game, goal, SHORT * effort, effort, seed),
        ("the plan", _headline, game, effort, seed),
        ("the baselines", _baselines, game, effort, seed),
        *([(TODAY, _today, game, standing, effort, seed)] if standing else []),
    ]
    done: dict[str, Any] = {}
    if progress:
        print(f"[0/{len(parts)}] Working on {', '.join(part[0] for part in parts)}", flush=True)
    run = joblib.Parallel(min(jobs, len(parts)), return_as="generator_unordered", max_nbytes=None)
    for name, result in run(joblib.delayed(_named)(*part) for part in parts):
        done[name] = result
        if progress:
            print(f"[{len(done)}/{len(parts)}] Done with {name}", flush=True)
    solution, sizes, row = done["the plan"]
    today, today_row = done.get(TODAY, (None, None))
    points = {point.k: point for point in [*done["utility against k"], Point.of(solution)]}
    return Plan(
        solution=solution,
        goal=float(goal),
        effort=effort,
        comparison=pd.concat([row, today_row, done["the baselines"]], ignore_index=True),
        points=tuple(sorted(points.values())),
        sizes=sizes,
        today=today,
    )


def _named(name: str, part: Callable[..., Any], *arguments: Any) -> tuple[str, Any]:
    return name, part(*arguments)


def _headline(game: Game, effort: float, seed: int) -> tuple[Solution, Array, pd.DataFrame]:
    solution = solve(game, effort=effort, rng=seed, progress=False)
    sizes = outbreak_sizes(game.network, solution.attack, samples=_OUTBREAKS, rng=seed, model=game.model)
    return solution, sizes, _row(game, PLAN, solution.defender, solution, effort, seed)


def _baselines(game: Game, effort: float, seed: int) -> pd.DataFrame:
    return compare(game, baselines(game, effort=SHORT * effort, rng=seed), effort=SHORT * effort, rng=seed)


def _today(
    game: Game, monitors: tuple[Hashable, ...], effort: float, seed: int
) -> tuple[Today, pd.DataFrame]:
    game = game.replace(k=len(monitors), candidates=None)
    found = audit(game, monitors, effort=effort, rng=seed)
    return Today(monitors, found), _row(game, TODAY, monitors, found, effort, seed)


def _row(
    game: Game, name: str, defender: Any, found: Solution | Audit, effort: float, seed: int
) -> pd.DataFrame:
    """A row as from `compare`, but with the utility that the full search has already found."""
    row = compare(game, {name: defender}, effort=SHORT**2 * effort, rng=seed)
    return row.assign(utility=found.utility.value, low=found.utility.low, high=found.utility.high)
