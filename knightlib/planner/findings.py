"""All that is measured for a plan: the solved game, and the comparisons that say what it is worth."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..model.checks import Array
from ..model.monitors import is_uniform
from ..solving.audit import Audit
from ..solving.solution import Solution
from .blind import Trial
from .scenarios import GIVEN
from .sizing import Point, proved_enough
from .threat import Remedy

THREATS = {"informed": "an informed attacker", "blind": "a blind outbreak"}
AS_GIVEN = "at the given probabilities"
PLAN = "this plan"
LOTS = "uniform random"
TODAY = "today's monitors"
FIXED = "fixed monitors alone"
BLIND = "greedy vs blind outbreak"
ROWS = {"plan": PLAN, "lots": LOTS, "today": TODAY, "greedy": BLIND}  # each option's row in the comparison


def is_even(solution: Solution) -> bool:
    """Whether the strategy is uniform: by equal probabilities, or as a list of all sets, equally likely."""
    game = solution.game
    weights = solution.defender.weights
    listed = all(part.is_fixed for part in solution.defender.placements) and np.allclose(weights, weights[0])
    return is_uniform(game, solution.defender) or (
        listed and len(weights) == math.comb(len(game.sites), game.k)
    )


class Today(NamedTuple):
    """The monitors that stand now, and the strongest attack found on them."""

    monitors: tuple[Hashable, ...]
    audit: Audit


class Case(NamedTuple):
    """What the plan, uniform monitors and today's monitors win in one scenario."""

    name: str
    p: float  # the mean over the edges
    hedged: bool
    plan: Audit | Trial | Solution
    lots: Audit | Trial
    today: Audit | Trial | None
    contact_p: float | None  # where edges are combined from contacts that all have this probability

    @property
    def typed_p(self) -> float:
        """The probability in the terms in which it was given."""
        return self.contact_p or self.p

    def value(self, way: str) -> float:
        """The utility of "plan", "lots" or "today"."""
        return getattr(self, way).utility.value


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Findings:
    solution: Solution
    threat: str  # "informed" or "blind": what `cases` and `points` are measured against
    goal: float
    effort: float
    comparison: pd.DataFrame  # the columns of `compare`, and those for a blind outbreak
    points: tuple[Point, ...]  # utility against k, from no monitors up; it never falls
    sizes: Array  # of unhindered outbreaks under the worst attack found
    lots: Audit  # of uniform monitors, at the given probabilities
    today: Today | None
    cases: tuple[Case, ...]
    remedy: Remedy | None  # only where no outbreak reaches α
    exposure: float = 0.0  # for the blind threat: the advised set's utility against an informed attacker
    needed_by_lot: int | None = None  # the least found to reach the goal, if lots are advised and fall short

    @property
    def where(self) -> str:
        """The probabilities at which the advice and the curve hold."""
        return "at the worst of the probabilities tried in your range" if self.given.hedged else AS_GIVEN

    @property
    def setting(self) -> str:
        return f"against {THREATS[self.threat]} {self.where}"

    def shown(self, utility: float) -> float:
        """A utility that is short of the goal must not be rounded up to it."""
        return (
            math.floor(1000 * utility) / 1000 if utility + 1e-9 < self.goal <= round(utility, 3) else utility
        )

    @property
    def given(self) -> Case:
        """The case with the probabilities as they were given."""
        return next(case for case in self.cases if case.name == GIVEN)

    @property
    def movable_today(self) -> set[Hashable]:
        """The monitors that stand today, besides the fixed ones."""
        return set(self.today.monitors if self.today else ()) - set(self.solution.game.fixed or ())

    @property
    def options(self) -> list[str]:
        """The options that are compared."""
        return ["plan", "lots", "today"] if self.today else ["plan", "lots"]

    @property
    def cut_short(self) -> list[str]:
        """The main utilities whose search for attacks ran out of its budget."""
        return [
            f"{ROWS[way]} ({case.name})"
            for way in self.options
            for case in self.cases
            if getattr(case, way).cut_short
        ]

    @property
    def curve(self) -> pd.DataFrame:
        """A row for each k tried."""
        return pd.DataFrame(self.points)

    @property
    def scenarios(self) -> pd.DataFrame:
        """A row for each scenario: its mean `p`, whether it was `hedged`, and each option's utility.

        The options are `plan`, `lots` and any `today`. Where contacts are combined, there is a `contact_p`.
        """
        table = pd.DataFrame(self.cases).rename(columns={"name": "scenario"})
        for way in self.options:
            table[way] = [case.value(way) for case in self.cases]
        return table.dropna(axis="columns")

    @property
    def proved(self) -> int | None:
        """The least number of monitors with which some strategy is proved to reach the goal, if any.

        That strategy is uniform monitors, unless the game was solved exhaustively.
        """
        counts = [point.k for point in self.points if point.floor >= self.goal - 1e-9]
        uniform = proved_enough(self.solution.game, self.goal)
        return min(counts + ([uniform] if uniform else []), default=None)

    @property
    def needed(self) -> int | None:
        """The least number of monitors that was found to reach the goal, if there is one."""
        counts = [point.k for point in self.points if point.reaches(self.goal)]
        proved = self.proved
        return min(counts + ([] if proved is None else [proved]), default=None)
