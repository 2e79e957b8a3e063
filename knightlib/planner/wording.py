"""A plan's result and its cautions as plain sentences, for the terminal and for the report."""

import math

from ..model.estimate import Estimate
from .findings import AS_GIVEN, Findings, is_even
from .sizing import proved_enough

UNIFORM = "uniform random placement"
SCHEDULES = {  # what the schedule holds, for each action
    "plan": "the plan's monitors",
    "lots": "monitors placed uniformly at random",
    "keep": "today's monitors",
    "rethink": "monitors placed uniformly at random, since there is nothing to plan for",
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
    return f"{100 * change:z.1f} percentage points"


def cut_short(plan: Findings) -> str:
    """The warning for a plan that has searches which were cut short."""
    return (
        f"The search for attacks was cut short for {' and '.join(plan.cut_short)}, because its budget ran "
        "out. The probability of winning may therefore be too high. Raise the effort to search for longer."
    )


def badly_posed(plan: Findings) -> list[str]:
    """A headline, and the changes with which outbreaks would count."""
    game = plan.solution.game
    remedy = plan.remedy
    assert remedy is not None
    words = (
        "Even without monitors, no attack was found that reaches α in 1% of its outbreaks, so there is "
        f"nothing to plan for. The strongest attacks typically infect {counted(remedy.alpha, 'node')}, so "
        f"outbreaks would count with α = {remedy.alpha:,} or less. "
    )
    if remedy.factor is None:
        words += "Higher probabilities would not help. Check the probabilities and the edges' direction."
    else:
        mean = "a mean " * bool(game.network.p.min() < game.network.p.max())
        p = f"{mean}p = {remedy.p:.3g}"
        if remedy.contact_p is not None:
            p = f"p = {remedy.contact_p:.3g} for one contact"
        words += f"They would also count at {remedy.factor:.3g} times the probabilities, which is {p}."
    return [f"The question is badly posed: outbreaks do not reach α = {counted(game.alpha, 'node')}.", words]


def proved(plan: Findings) -> str:
    """Exactly what is proved, and of which strategy. A bound of 0% says nothing, and is left out."""
    solution = plan.solution
    floor = percent(solution.game.floor, "down")
    said = [
        f"Uniform random placement is proved to win at least {floor} of the time, "
        "whatever the attack and the probabilities."
    ]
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
        f"The plan's {percent(plan.shown(solution.utility.value))} against {setting} is measured under the "
        "strongest attack found. It may be optimistic, since a stronger attack may exist."
    )
    if (bound := percent(solution.bound or 0, "down")) != "0%":
        said.append(f"With 99.9% confidence, its utility is at least {bound} against every attack.")
    return " ".join(said)


def need(plan: Findings) -> str:
    """With how many monitors a plan reaches the goal, in the setting of the curve."""
    goal = f"{100 * plan.goal:g}%"
    needed = plan.needed
    game = plan.solution.game
    if needed is None:
        best = percent(plan.shown(plan.points[-1].utility))
        return f"The goal of {goal} was not reached. Even a monitor on every candidate gave only {best}."
    if needed == 0:
        why = "the fixed ones seem to be enough" if game.fixed else "outbreaks seldom get large"
        return f"To reach {goal}, no {'further ' * bool(game.fixed)}monitor seems needed, since {why}."
    if plan.threat == "blind":
        return f"To reach {goal}, a fixed set of {counted(needed, 'monitor')} is enough."
    if needed == plan.proved:
        # A smaller number than that for uniform monitors comes from a game that was solved exhaustively.
        how = "placed uniformly at random" if needed == proved_enough(game, plan.goal) else plan.where
        return f"You can reach {goal} with {counted(needed, 'monitor')} {how}. That is proved."
    return f"To reach {goal}, a plan needs about {counted(needed, 'monitor')}."


def cautions(plan: Findings) -> list[str]:
    """What may make the result mislead."""
    game = plan.solution.game
    found = []
    informed = plan.threat == "informed"
    if informed and game.most_seeds >= min(game.alpha, game.beta):
        found.append(
            f"The attacker's {counted(game.most_seeds, 'seed')} alone can "
            f"{'reach α' if game.most_seeds >= game.alpha else 'be all of the first β nodes infected'}, so "
            "the network's edges matter little. Lower c1 if a real attacker would have fewer seeds."
        )
    if informed and plan.solution.utility.high < game.floor - 1e-9 and not is_even(plan.solution):
        found.append(
            f"One attack brings this plan's utility under the {percent(game.floor, 'down')} that is proved "
            f"for {UNIFORM}. Place the monitors uniformly at random instead, or raise the effort."
        )
    if informed and plan.effort < 1 and not plan.solution.exhaustive:
        found.append(
            f"This plan was made at an effort of {plan.effort:g}. At an effort below 1, plans are weaker "
            "and attacks are missed more often, so treat it as a draft."
        )
    return found
