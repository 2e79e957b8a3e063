"""What to do, and why, in words that need no game theory."""

from collections.abc import Hashable
from dataclasses import dataclass

from ..model.network import display_names
from .choice import WORTHWHILE, choose, earned, fixed_set, gain, risk, rival_of, way_to_grow
from .findings import AS_GIVEN, ROWS, Findings, is_even
from .scenarios import FACTORS
from .sizing import proved_enough
from .wording import SCHEDULES, UNIFORM, badly_posed, counted, need, percent, points

_LARGE = 0.05  # a gain that is worth a second run, with a range for p
_SURE = 0.2  # that range reaches this share of p to each side
_HEADLINES = {
    "plan": "Use this plan",
    "lots": "Place monitors uniformly at random",
    "today": "Keep today's monitors",
}
_NAMES = {
    "plan": "the plan",
    "lots": UNIFORM,
    "today": "today's placement",
    "greedy": "a fixed set chosen for such outbreaks",
}


@dataclass(frozen=True)
class Advice:
    action: str  # "plan", "lots", "keep", or "rethink" where no outbreak reaches α
    monitors: int | None  # how many to get in all, if there are too few for the goal and some number will do
    headline: str
    reasons: list[str]
    schedule: str  # what the schedule holds, in words
    p_range: tuple[float, float] | None = None  # a range that may keep part of a large gain that is given up
    moves: dict[str, list[Hashable]] | None = None  # for a fixed set: the monitors to keep, remove and add


def advise(plan: Findings) -> Advice:
    action = choose(plan)
    moves = _moves(plan)
    if action == "rethink":
        headline, *reasons = badly_posed(plan)
        reasons += ["Moving today's monitors would gain nothing, so they stay."] if plan.today else []
        return Advice(
            action, None, headline, reasons, SCHEDULES["keep" if plan.today else action], None, moves
        )

    way = "today" if action == "keep" else action
    headline = "Use this fixed set" if plan.threat == "blind" and way == "plan" else _HEADLINES[way]
    results = [_gain(plan), _today(plan)]
    if way == "today":
        results.reverse()
    p_range = None
    if plan.threat == "blind":
        warnings = [
            f"Against an informed attacker, who knows where the monitors are, {_NAMES[way]} wins "
            f"{percent(plan.exposure)} of the time {plan.where}."
        ]
    else:
        p_range = _narrow_range(plan, way)
        warnings = [_risks(plan, way, p_range), _blind_loss(plan, way)]
    more, count = _more(plan, way)
    headline += ", and get more monitors." if count else "."
    reasons = [reason for reason in (*results, *warnings, _moving(plan, moves or {}), more) if reason]
    return Advice(action, count, headline, reasons, SCHEDULES[action], p_range, moves)


def _moves(plan: Findings) -> dict[str, list[Hashable]] | None:
    if not (advised := fixed_set(plan)):
        return None
    today = plan.movable_today
    parts = {"keep": today & advised, "remove": today - advised, "add": advised - today}
    return {verb: [v for v in plan.solution.game.network.nodes if v in part] for verb, part in parts.items()}


def _moving(plan: Findings, moves: dict[str, list[Hashable]]) -> str:
    names = display_names(plan.solution.game.network)
    said = []
    for verb, nodes in moves.items():
        if listed := ", ".join(repr(names.get(node, node)) for node in nodes):
            what = f"{verb.capitalize()} {counted(len(nodes), 'monitor')}:" if plan.today else "The set is"
            said.append(f"{what} {listed}.")
    return " ".join(said)


def _wins(plan: Findings, way: str) -> str:
    return percent(plan.shown(earned(plan, way)))


def _monitors(plan: Findings) -> str:
    game = plan.solution.game
    words = counted(game.k, "monitor")
    if game.sensitivity < 1:
        words += f" of {100 * game.sensitivity:g}% sensitivity"
    return words


def _gain(plan: Findings) -> str:
    change = gain(plan, "plan", "lots")
    if is_even(plan.solution):
        return (
            f"With {_monitors(plan)}, {UNIFORM} wins {_wins(plan, 'lots')} of the time {plan.setting}. "
            "No better strategy was found, so the plan is to place the monitors uniformly at random."
        )
    difference = f"{'gains' if change >= 0 else 'loses'} {points(abs(change))}"
    if 0 <= change <= WORTHWHILE:
        difference += ", which is too little to rely on"
    return (
        f"With {_monitors(plan)}, the plan wins {_wins(plan, 'plan')} of the time {plan.setting}. "
        f"Uniform random placement wins {_wins(plan, 'lots')}, so the plan {difference}."
    )


def _today(plan: Findings) -> str:
    if not plan.today:
        return ""
    game = plan.solution.game
    words = f"Today's monitors win {_wins(plan, 'today')} of the time {plan.setting}."
    owned = len(plan.movable_today)
    if owned != game.k:
        besides = " besides the fixed ones" if game.fixed else ""
        words += f" You have {counted(owned, 'monitor')}{besides}, whereas the plan has {game.k:,}."
    return words


def _blind_loss(plan: Findings, way: str) -> str:
    """A warning, if the advised option is behind a fixed set against a blind outbreak."""
    wins = plan.comparison.set_index("strategy").blind_utility
    ahead = [
        f"{percent(wins[ROWS[rival]])} for {_NAMES[rival]}"
        for rival in ("greedy", "today")
        if wins.get(ROWS[rival], 0) - wins[ROWS[way]] > WORTHWHILE
    ]
    if not ahead:
        return ""
    return (
        f"A blind outbreak starts at one random node. Against it, {AS_GIVEN}, {_NAMES[way]} wins "
        f"{percent(wins[ROWS[way]])} of the time, compared with {' and '.join(ahead)}. "
        "If your outbreaks are accidents rather than attacks, use --threat blind."
    )


def _narrow_range(plan: Findings, way: str) -> tuple[float, float] | None:
    if plan.given.hedged or gain(plan, "plan", way) < _LARGE:
        return None
    p = plan.given.typed_p
    return float(f"{p * (1 - _SURE):.2g}"), min(float(f"{p * (1 + _SURE):.2g}"), 1.0)


def _risks(plan: Findings, way: str, p_range: tuple[float, float] | None) -> str:
    """What a wrong p can cost: the plan against its rival, and today's monitors against another option."""
    rival = rival_of(plan)
    loss, worst = risk(plan, "plan", rival)
    weighed = not is_even(plan.solution) and (way == "plan" or gain(plan, "plan", rival) > 0)
    said = []
    if weighed and loss > WORTHWHILE and not worst.hedged:
        given = f"the gain of {points(gain(plan, 'plan', rival))} over {_NAMES[rival]} {AS_GIVEN}"
        verdict = f"is less than {given}" if way == "plan" else f"outweighs {given}"
        if plan.given.hedged:
            verdict = "occurs outside your range"
        said += [_trailing(plan, "plan", rival), f"That loss of {points(loss)} {verdict}."]
    if rival == "today":
        said.append(_trailing(plan, way, "lots"))
    other = "lots" if way == "today" else "today"
    if plan.today and gain(plan, way, other) <= WORTHWHILE:  # so the other scenarios have decided
        said.append(_trailing(plan, other, way))
    if p_range:
        said.append(
            "If you know p closely, you may keep part of the gain with --p-range {:g},{:g}.".format(*p_range)
        )
    if words := " ".join(filter(None, said)):
        return f"The probabilities may be wrong, which matters against an informed attacker. {words}"
    if way == "plan" and not plan.given.hedged:
        return (
            "At half, twice and three times the probabilities, the plan still does about as well as the "
            "alternative, or better."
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
        f"{where}, {_NAMES[way]} wins {percent(worst.value(way))}, compared with "
        f"{percent(worst.value(rival))} for {_NAMES[rival]}."
    )


def _more(plan: Findings, way: str) -> tuple[str, int | None]:
    """Whether the goal is met, and how many monitors to get if it is not.

    That is the least number that reaches it against the threat, placed as advised, at the worst of a range.
    """
    game = plan.solution.game
    goal = f"your goal of {100 * plan.goal:g}% {plan.setting}"
    owned = max(game.k, len(plan.movable_today))
    if earned(plan, way) >= plan.goal - 1e-9:
        fewer = way == "plan" and plan.needed is not None and plan.needed < game.k
        return f"{_NAMES[way].capitalize()} meets {goal}." + f" {need(plan)}" * fewer, None

    count = plan.needed
    words = need(plan)
    if way_to_grow(plan) == "lots" and (by_lot := plan.needed_by_lot or proved_enough(game, plan.goal)):
        count = by_lot
        proof = (
            "which is proved" if count == proved_enough(game, plan.goal) else "judging by the attacks tried"
        )
        words = f"Uniform random placement reaches the goal with {counted(count, 'monitor')}, {proof}."
        if plan.needed is not None and game.k < plan.needed < count:
            words += f" A plan that relies on the probabilities may reach it with about {plan.needed:,}."
    words = f"{_NAMES[way].capitalize()} falls short of {goal}. {words}"
    if count is None or count > owned:
        return words, count
    again = f" To place them, plan again with --k {count}." * (count > game.k)
    return f"{words} You already have {owned:,}, so you need no more.{again}", None
