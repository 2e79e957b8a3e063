"""What to do, and why, in words that need no game theory."""

from dataclasses import dataclass

from ..model.network import display_names
from .choice import WORTHWHILE, choose, earned, gain, risk, rival_of
from .deployment import ranking
from .findings import ROWS, Findings, is_even
from .scenarios import FACTORS
from .sizing import proved_enough
from .wording import SCHEDULES, badly_posed, counted, need, percent, points

_LARGE = 0.05  # a gain that is worth a second run, with a range for p
_SURE = 0.2  # that range reaches this share of p to each side
_NAMED = 12  # the most nodes of a fixed set that the advice lists
_HEADLINES = {"plan": "Use this plan", "lots": "Draw lots", "today": "Keep today's monitors"}
_NAMES = {
    "plan": "the plan",
    "lots": "drawing lots",
    "today": "today's placement",
    "greedy": "a fixed set chosen for that",
}


@dataclass(frozen=True)
class Advice:
    action: str  # "plan", "lots", "keep", or "rethink" where no outbreak reaches α
    monitors: int | None  # how many to get in all, if there are too few for the goal and some number will do
    headline: str
    reasons: list[str]
    schedule: str  # what the schedule holds, in words
    p_range: tuple[float, float] | None = None  # a range that may keep part of a large gain that is given up


def advise(plan: Findings) -> Advice:
    action = choose(plan)
    if action == "rethink":
        headline, *reasons = badly_posed(plan)
        return Advice(action, None, headline, reasons, SCHEDULES[action])

    way = "today" if action == "keep" else action
    headline = _HEADLINES[way]
    p_range = None
    if plan.threat == "blind":
        results = [_against_blind(plan), _today(plan)]
        warnings = [_exposure(plan, way)]
        if way == "plan":
            headline = "Use this fixed set"
    else:
        p_range = _narrow_range(plan, way)
        results = [_gain(plan), _today(plan)]
        warnings = [_risks(plan, way, p_range), _blind_loss(plan, way)]
    if way == "today":
        results.reverse()
    more, count = _more(plan, way)
    headline += ", and get more monitors." if count else "."
    reasons = [reason for reason in (*results, *warnings, more) if reason]
    return Advice(action, count, headline, reasons, SCHEDULES[action], p_range)


def _monitors(plan: Findings) -> str:
    game = plan.solution.game
    words = counted(game.k, "monitor")
    if game.sensitivity < 1:
        words += f" of {100 * game.sensitivity:g}% sensitivity"
    return words


def _where(plan: Findings) -> str:
    if plan.given.hedged:
        return "at the worst of the probabilities tried in your range"
    return "at the given probabilities"


def _gain(plan: Findings) -> str:
    lots, change = percent(earned(plan, "lots")), gain(plan, "plan", "lots")
    if is_even(plan.solution):
        return (
            f"No way to place {_monitors(plan)} was found that beats drawing lots, which wins {lots} of "
            f"the time {_where(plan)}. So this plan is to draw lots."
        )
    difference = f"a {'gain' if change >= 0 else 'loss'} of {points(abs(change))}"
    if 0 <= change <= WORTHWHILE:
        difference += ", too little to count on"
    return (
        f"With {_monitors(plan)}, the plan wins {percent(earned(plan, 'plan'))} of the time {_where(plan)}, "
        f"and drawing lots {lots}: {difference}."
    )


def _against_blind(plan: Findings) -> str:
    game = plan.solution.game
    names = display_names(game.network)
    ours, lots = (percent(earned(plan, way)) for way in ("plan", "lots"))
    words = (
        f"Against a blind outbreak, from one random first case, a fixed set of {_monitors(plan)} wins {ours} "
        f"of the time {_where(plan)}, and drawing lots {lots}."
    )
    if game.k <= _NAMED:
        nodes = (repr(names.get(node, node)) for node, _ in ranking(plan.solution.defender)[: game.k])
        words += f" The set is {', '.join(nodes)}."
    return words


def _today(plan: Findings) -> str:
    if not plan.today:
        return ""
    game = plan.solution.game
    words = f"Today's monitors win {percent(earned(plan, 'today'))} of the time"
    if plan.threat == "blind":
        words += " against a blind outbreak"
    if plan.given.hedged:
        words += f" {_where(plan)}"
    words += "."
    owned = len(plan.movable_today)
    if owned != game.k:
        besides = " besides the fixed ones" if game.fixed else ""
        words += f" They differ in number from the plan's: {owned:,} against {game.k:,}{besides}."
    return words


def _exposure(plan: Findings, way: str) -> str:
    left = plan.comparison.set_index("strategy").utility
    return (
        f"An informed attacker, who knows where the monitors stand, would leave {_NAMES[way]} "
        f"{percent(left[ROWS[way]])}, against {percent(left[ROWS['lots']])} for drawing lots."
    )


def _blind_loss(plan: Findings, way: str) -> str:
    """A warning, if the advised way trails a fixed set against an outbreak that nobody aims."""
    wins = plan.comparison.set_index("strategy").blind_utility
    ahead = [
        f"{percent(wins[ROWS[rival]])} for {_NAMES[rival]}"
        for rival in ("greedy", "today")
        if wins.get(ROWS[rival], 0) - wins[ROWS[way]] > WORTHWHILE
    ]
    if not ahead:
        return ""
    return (
        f"In a blind outbreak, from one random first case, {_NAMES[way]} wins {percent(wins[ROWS[way]])} "
        f"against {' and '.join(ahead)}. If nobody aims your outbreaks, use --threat blind."
    )


def _narrow_range(plan: Findings, way: str) -> tuple[float, float] | None:
    if plan.given.hedged or gain(plan, "plan", way) < _LARGE:
        return None
    p = plan.given.typed_p
    return float(f"{p * (1 - _SURE):.2g}"), min(float(f"{p * (1 + _SURE):.2g}"), 1.0)


def _risks(plan: Findings, way: str, p_range: tuple[float, float] | None) -> str:
    """What a wrong p can cost: the plan against its rival, and today's monitors against another way."""
    rival = rival_of(plan)
    loss, worst = risk(plan, "plan", rival)
    weighed = not is_even(plan.solution) and (way == "plan" or gain(plan, "plan", rival) > 0)
    said = []
    if weighed and loss > WORTHWHILE and not worst.hedged:
        verdict = "is less than the gain" if way == "plan" else "is not worth the risk"
        if plan.given.hedged:
            verdict = "comes outside your range"
        said += [_trailing(plan, "plan", rival), f"That loss of {points(loss)} {verdict}."]
    if rival == "today":
        said.append(_trailing(plan, way, "lots"))
    other = "lots" if way == "today" else "today"
    if plan.today and gain(plan, way, other) <= WORTHWHILE:  # so the other scenarios have decided
        said.append(_trailing(plan, other, way))
    if p_range:
        said.append("If you are surer of p, --p-range {:g},{:g} may keep part of the gain.".format(*p_range))
    if words := " ".join(filter(None, said)):
        return f"The probabilities may be wrong. {words}"
    if way == "plan" and not plan.given.hedged:
        return (
            "At half, twice and three times the probabilities, the plan still does about as well or better."
        )
    return ""


def _trailing(plan: Findings, way: str, rival: str) -> str:
    """The scenario in which `way` trails `rival` most, if that is by enough to matter."""
    loss, worst = risk(plan, way, rival)
    if loss <= WORTHWHILE:
        return ""
    where = (
        f"At {worst.name} the probabilities" if worst.name in FACTORS else f"In the scenario {worst.name!r}"
    )
    return (
        f"{where} {_NAMES[way]} wins {percent(worst.value(way))} against "
        f"{percent(worst.value(rival))} for {_NAMES[rival]}."
    )


def _more(plan: Findings, way: str) -> tuple[str, int | None]:
    """Whether the goal is met, and how many monitors to get if it is not.

    The curve over k holds only for plans at the given probabilities; else the count is the proved one.
    """
    game = plan.solution.game
    goal = f"{100 * plan.goal:g}%"
    hedged = plan.given.hedged
    owned = len(plan.movable_today) if way == "today" else game.k
    if earned(plan, way) >= plan.goal - 1e-9:
        words = f"{_NAMES[way].capitalize()} meets your goal of {goal}."
        if plan.needed is not None and plan.needed < owned and not hedged:
            words += f" {need(plan)}"
        return words, None

    count = proved_enough(game, plan.goal)
    if hedged and count is None:
        return f"That is short of your goal of {goal}, which no number of monitors is proved to reach.", None
    if count is None or not hedged and (way == "plan" or plan.threat == "blind"):
        words = need(plan)
        count = plan.needed
    else:
        words = (
            f"For your goal of {goal}, get {counted(count, 'monitor')} and draw lots: that is proved to do."
        )
        if plan.needed is not None and game.k < plan.needed < count:
            words += f" A plan that trusts the given probabilities may get there with about {plan.needed:,}."
    if count is not None and count <= owned:
        return f"That is short of your goal, though you have enough monitors. {need(plan)}", None
    return words, count
