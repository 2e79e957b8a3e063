"""What to do, and why, in words that need no game theory."""

from dataclasses import dataclass

from .findings import Case, Findings, is_even
from .scenarios import FACTORS
from .sizing import proved_enough
from .wording import badly_posed, counted, need, percent, points

WORTHWHILE = 0.01  # the least gain for which to give up what is proved of drawing lots


@dataclass(frozen=True)
class Advice:
    action: str  # "plan", "lots", or "rethink" where no outbreak reaches α
    monitors: int | None  # how many to get in all, if there are too few for the goal and some number will do
    headline: str
    reasons: list[str]


def advise(plan: Findings) -> Advice:
    """The plan is advised if it gains more over drawing lots than it can lose to them in any scenario."""
    if plan.remedy:
        headline, *reasons = badly_posed(plan)
        return Advice("rethink", None, headline, reasons)
    hedged = [case for case in plan.cases if case.hedged]
    ours, lots = (
        min(getattr(case, name).utility.value for case in hedged or [plan.given]) for name in ("plan", "lots")
    )
    worst = min(plan.cases, key=lambda case: case.gain)
    even = is_even(plan.solution)
    better = not even and ours - lots > max(WORTHWHILE, 0 if hedged else -worst.gain)

    reasons = [_gain(plan, ours, lots, even, better)]
    if not even and (not hedged or worst.gain < -WORTHWHILE and not worst.hedged):
        reasons.append(_risk(worst, better))
    more, count = _more(plan, ours if better else lots, estimated=better and not hedged)
    headline = ("Use this plan" if better else "Draw lots") + (", and get more monitors." if count else ".")
    return Advice("plan" if better else "lots", count, headline, [*reasons, more])


def _gain(plan: Findings, ours: float, lots: float, even: bool, better: bool) -> str:
    hedged, monitors = plan.given.hedged, counted(plan.solution.game.k, "monitor")
    where = (
        "at the worst of the probabilities tried in your range" if hedged else "at the given probabilities"
    )
    if even:
        return (
            f"No way to place {monitors} was found that beats drawing lots, which wins {percent(lots)} of "
            f"the time {where}. So this plan is to draw lots."
        )
    change = f"a gain of {points(ours - lots)}" if ours >= lots else f"a loss of {points(lots - ours)}"
    small = ", too little to count on" if not better and 0 <= ours - lots <= WORTHWHILE else ""
    return (
        f"With {monitors}, the plan wins {percent(ours)} of the time {where}, and drawing lots "
        f"{percent(lots)}: {change}{small}."
    )


def _risk(worst: Case, better: bool) -> str:
    if worst.gain > -0.001:
        return "At half, twice and three times the probabilities, the plan still does as well or better."
    where = f"at {worst.name} the probabilities" if worst.name in FACTORS else "as they are given"
    return (
        f"The probabilities may be wrong, and {where} the plan wins {percent(worst.plan.utility)} against "
        f"{percent(worst.lots.utility)} for drawing lots. That loss of {points(-worst.gain)} "
        f"{'is less than the gain' if better else 'is not worth the risk'}."
    )


def _more(plan: Findings, earned: float, estimated: bool) -> tuple[str, int | None]:
    """The curve over k holds only for plans at the given probabilities; else the count is the proved one."""
    game, goal = plan.solution.game, f"{100 * plan.goal:g}%"
    count = plan.needed if estimated else proved_enough(game, plan.goal)
    if earned >= plan.goal - 1e-9:
        fewer = plan.needed is not None and plan.needed < game.k and not plan.given.hedged
        return f"That meets your goal of {goal}." + (f" {need(plan)}" if fewer else ""), None
    if plan.given.hedged and count is None:
        return f"That is short of your goal of {goal}, which no number of monitors is proved to reach.", None
    if estimated or count is None or count <= game.k:
        count = plan.needed if plan.needed and plan.needed > game.k else None
        return need(plan), count
    words = f"For your goal of {goal}, get {counted(count, 'monitor')} and draw lots: that is proved to do."
    if plan.needed is not None and game.k < plan.needed < count:
        words += f" A plan that trusts the given probabilities may get there with about {plan.needed:,}."
    return words, count
