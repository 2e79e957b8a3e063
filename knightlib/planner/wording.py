"""A plan's result and its cautions as plain sentences, for the terminal and for the report."""

import math

from ..paper.estimate import Estimate
from .findings import AS_GIVEN, Findings, is_even
from .sizing import proved_enough

SCHEDULES = {  # what the schedule holds, for each action
    "plan": "the plan's monitors",
    "lots": "monitors drawn by lot",
    "keep": "today's monitors",
    "rethink": "monitors drawn by lot, for want of a plan",
}


def percent(value: float | Estimate, rounding: str = "nearest") -> str:
    """To a tenth of a point. Bounds are rounded "down" or "up", and nothing is rounded to 0% or 100%."""
    tenths = round(float(value) * 1000, 6)
    if rounding == "nearest" and 0 < tenths < 1000 and round(tenths) in (0, 1000):
        return "under 0.1%" if tenths < 1 else "over 99.9%"
    whole = {"nearest": round, "down": math.floor, "up": math.ceil}[rounding](tenths)  # type: ignore[operator]
    return f"{whole / 10:.1f}%" if whole % 1000 else f"{whole // 10}%"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def points(change: float) -> str:
    return f"{100 * change:z.1f} points"


def cut_short(plan: Findings) -> str:
    """The warning for a plan that has searches which were cut short."""
    return (
        f"The search for attacks was cut short by its budget for {' and '.join(plan.cut_short)}, so the "
        "chance of winning there may be too high. Raise the effort to let it go on."
    )


def badly_posed(plan: Findings) -> list[str]:
    """A headline, and the changes with which outbreaks would count."""
    game = plan.solution.game
    remedy = plan.remedy
    assert remedy is not None
    words = (
        "Even without monitors, no attack was found that gets there once in a hundred tries, so there is "
        f"nothing to plan for. The largest outbreaks typically reach {counted(remedy.alpha, 'node')}, so α = "
        f"{remedy.alpha:,} or less would make the question real. "
    )
    if remedy.factor is None:
        words += "Multiplying the probabilities does not help: check them, and the links' direction."
    else:
        mean = "a mean " * bool(game.network.p.min() < game.network.p.max())
        p = f"{mean}p = {remedy.p:.3g}"
        if remedy.contact_p is not None:
            p = f"p = {remedy.contact_p:.3g} for one contact"
        words += f"So would probabilities {remedy.factor:.3g} times as high, which is {p}."
    return [f"The question is badly posed: outbreaks do not reach α = {counted(game.alpha, 'node')}.", words]


def proved(plan: Findings) -> str:
    """Exactly what is proved, and of which strategy. A bound of 0% says nothing, and is left out."""
    solution = plan.solution
    floor = percent(solution.game.floor, "down")
    said = [f"Drawing lots is proved to win at least {floor}, whatever the attack and the probabilities."]
    said *= floor != "0%"
    setting = f"an informed attacker {AS_GIVEN}"
    if plan.threat == "blind":
        return " ".join(said)
    if solution.exhaustive:
        exact = percent(plan.shown(solution.utility.value))
        return " ".join([*said, f"Every attack was tried, so the plan's {exact} against {setting} is exact."])
    if said and not is_even(solution):
        said.append("That is not proved for this plan.")
    said.append(
        f"The plan's {percent(plan.shown(solution.utility.value))} against {setting} rests on the strongest "
        "attack found, so it is an estimate from above: a stronger attack may exist."
    )
    if (bound := percent(solution.bound or 0, "down")) != "0%":
        said.append(f"With 99.9% confidence, it wins at least {bound} against every attack there.")
    return " ".join(said)


def need(plan: Findings) -> str:
    """With how many monitors a plan reaches the goal, in the setting of the curve."""
    goal = f"{100 * plan.goal:g}%"
    needed = plan.needed
    game = plan.solution.game
    if needed is None:
        best = percent(plan.shown(plan.points[-1].utility))
        return f"The goal of {goal} was not reached: even a monitor on every candidate gave only {best}."
    if needed == 0:
        why = "the fixed ones seem to be enough" if game.fixed else "outbreaks seldom get large"
        return f"For {goal} no {'further ' * bool(game.fixed)}monitor seems needed, since {why}."
    if plan.threat == "blind":
        return f"For {goal}, a fixed set of {counted(needed, 'monitor')} will do."
    if needed == plan.proved:
        # A smaller number than that for uniform monitors comes from a game that was solved exhaustively.
        how = "if drawn by lot" if needed == proved_enough(game, plan.goal) else plan.where
        return f"For {goal}, {counted(needed, 'monitor')} will do {how}, and that is proved."
    return f"For {goal}, a plan needs about {counted(needed, 'monitor')}."


def cautions(plan: Findings) -> list[str]:
    """What may make the result mislead."""
    game = plan.solution.game
    found = []
    informed = plan.threat == "informed"
    if informed and game.most_seeds >= min(game.alpha, game.beta):
        found.append(
            f"The attacker's {counted(game.most_seeds, 'seed')} alone can "
            f"{'make an outbreak count' if game.most_seeds >= game.alpha else 'fill the window'}, so the "
            "links of the network matter little. Lower c1 if that overstates the attacker."
        )
    if informed and plan.solution.utility.high < game.floor - 1e-9 and not is_even(plan.solution):
        found.append(
            f"An attack holds this plan under the {percent(game.floor, 'down')} that drawing lots is "
            "proved to win. Draw lots instead, or raise the effort."
        )
    if informed and plan.effort < 1 and not plan.solution.exhaustive:
        found.append(
            f"This plan was made at an effort of {plan.effort:g}. Below 1 the plan is weaker and attacks are "
            "missed more often, so take it as a draft."
        )
    return found
