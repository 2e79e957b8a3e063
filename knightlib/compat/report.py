"""The parts of the planner that only the first release's notebook 04 and `plan.py` call."""

from collections.abc import Hashable, Sequence
from functools import partial

from ..planner.api import plan
from ..planner.choice import choose
from ..planner.findings import Findings
from ..planner.report import Section, section
from ..planner.wording import SCHEDULES, badly_posed, counted, cut_short, need, percent, proved

make_plan = plan
assumptions = partial(section, "assumptions")
bounds = partial(section, "bounds")
today = partial(section, "today")
comparison = partial(section, "comparison")


def deployment(sets: Sequence[Sequence[Hashable]], *, seeded: bool) -> Section:
    return section("deployment", len(sets), seeded, False, "the monitors", False)


def verdict(plan: Findings) -> list[str]:
    """The result, the number of monitors needed, and what the schedule holds, as plain sentences."""
    if plan.remedy:
        return badly_posed(plan)
    solution = plan.solution
    wins = f"With {counted(solution.game.k, 'monitor')} the plan wins {percent(solution.utility)} of the time"
    holds = f"The schedule holds {SCHEDULES[choose(plan)]}."
    warning = cut_short(plan) if plan.cut_short else ""
    return [f"{wins}. {proved(plan)} {warning}".strip(), need(plan), holds]
