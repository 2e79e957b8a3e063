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
from .scenarios import GIVEN
from .sizing import Point, proved_enough
from .threat import Remedy

SHORT = 0.1  # the share of the effort that goes into each baseline and each other k
PLAN, LOTS, TODAY, FIXED = "this plan", "uniform random", "today's monitors", "fixed monitors alone"


def is_even(solution: Solution) -> bool:
    """Whether the strategy is to draw lots: by equal chances, or as a list of all sets, each as likely."""
    game, weights = solution.game, solution.defender.weights
    listed = all(part.is_fixed for part in solution.defender.placements) and np.allclose(weights, weights[0])
    return is_uniform(game, solution.defender) or (
        listed and len(weights) == math.comb(len(game.sites), game.k)
    )


class Today(NamedTuple):
    """The monitors that stand now, and the strongest attack found on them."""

    monitors: tuple[Hashable, ...]
    audit: Audit


class Case(NamedTuple):
    """The audits of the plan and of uniform monitors in one scenario."""

    name: str
    p: float  # the mean over the arcs
    hedged: bool
    plan: Audit
    lots: Audit

    @property
    def gain(self) -> float:
        return self.plan.utility.value - self.lots.utility.value


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Findings:
    solution: Solution
    goal: float
    effort: float
    comparison: pd.DataFrame  # the columns of `compare`
    points: tuple[Point, ...]  # utility against k, from no monitors up
    sizes: Array  # of unhindered outbreaks under the worst attack found
    today: Today | None
    cases: tuple[Case, ...]
    remedy: Remedy | None  # only where no outbreak reaches α

    @property
    def given(self) -> Case:
        """The case with the probabilities as they were given."""
        return next(case for case in self.cases if case.name == GIVEN)

    @property
    def cut_short(self) -> list[str]:
        """The main utilities whose search for attacks ran out of its budget."""
        audits: dict[str, Audit | Solution] = {f"the plan ({case.name})": case.plan for case in self.cases}
        audits |= {f"the plan ({GIVEN})": self.solution}
        audits |= {f"drawing lots ({case.name})": case.lots for case in self.cases}
        audits |= {TODAY: self.today.audit} if self.today else {}
        return [name for name, found in audits.items() if found.cut_short]

    @property
    def curve(self) -> pd.DataFrame:
        """A row for each k tried."""
        return pd.DataFrame(self.points)

    @property
    def scenarios(self) -> pd.DataFrame:
        """A row for each scenario: its mean `p`, whether it was `hedged`, and what `plan` and `lots` earn."""
        rows = [(x.name, x.p, x.hedged, x.plan.utility.value, x.lots.utility.value) for x in self.cases]
        return pd.DataFrame(rows, columns=["scenario", "p", "hedged", "plan", "lots"])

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
        own = Point.of(self.solution)
        least = 0 if own.reaches(self.goal) else own.k + 1  # the longest search outweighs the short ones
        counts = [point.k for point in self.points if point.k >= least and point.reaches(self.goal)]
        proved = self.proved
        return min(counts + ([] if proved is None else [proved]), default=None)
