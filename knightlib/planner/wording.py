"""A plan's result and its cautions as plain sentences, for the terminal and for the report."""

import math

from ..model.monitors import is_uniform
from ..paper.estimate import Estimate
from ..solving.solution import Solution
from .planning import Plan
from .sizing import proved_enough


def percent(value: float | Estimate, rounding: str = "nearest") -> str:
    """To a tenth of a point. Bounds are rounded "down" or "up", and nothing is rounded to 0% or 100%."""
    tenths = round(float(value) * 1000, 6)
    if rounding == "nearest" and 0 < tenths < 1000 and round(tenths) in (0, 1000):
        return "under 0.1%" if tenths < 1 else "over 99.9%"
    whole = {"nearest": round, "down": math.floor, "up": math.ceil}[rounding](tenths)  # type: ignore[operator]
    return f"{whole / 10:.1f}%" if whole % 1000 else f"{whole // 10}%"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def verdict(plan: Plan) -> list[str]:
    """The result and the number of monitors needed, as plain sentences."""
    solution = plan.solution
    monitors = counted(solution.game.k, "monitor")
    wins = f"With {monitors} the defender wins {percent(solution.utility)} of the time"
    if solution.exhaustive:
        return [f"{wins}, against the best of all attacks.", _need(plan)]
    return [f"{wins}, against the strongest attack found. {_caveats(solution)}", _need(plan)]


def _caveats(solution: Solution) -> str:
    """What is known of a strategy on which not every attack was tried exactly."""
    said, floor = ["That is an estimate from above."], percent(solution.floor, "down")
    if solution.cut_short:
        said.append("The search for attacks was cut short by its budget, so the utility may be too high.")
    if solution.bound is not None:
        bound = percent(solution.bound, "down")
        said.append(f"With 99.9% confidence, this plan wins at least {bound} against every attack.")
    if is_uniform(solution.game, solution.defender):
        said.append(f"This plan draws its monitors evenly, and so is proved to earn the floor of {floor}.")
    else:
        said.append(f"The floor of {floor} is proved for evenly drawn monitors, not for this plan.")
    return " ".join(said)


def _need(plan: Plan) -> str:
    goal, needed, proved, last = f"{100 * plan.goal:g}%", plan.needed, plan.proved, plan.points[-1]
    if needed is None:
        everywhere = last.k == len(plan.solution.game.sites)
        most = "a monitor on every candidate" if everywhere else counted(last.k, "monitor")
        return f"The goal of {goal} was not reached: even {most} gave only {percent(last.utility)}."
    # A smaller number than that for uniform monitors can only come from a game that was solved exhaustively.
    evenly = " if drawn evenly" if proved and proved == proved_enough(plan.solution.game, plan.goal) else ""
    if needed == proved:
        return f"For {goal}, {counted(needed, 'monitor')} will do{evenly}, and that is proved."
    proof = "No number is" if proved is None else f"{proved:,} {'is' if proved == 1 else 'are'}"
    proof += f" proved to be enough{evenly}."
    if needed == 0:
        return f"For {goal} no monitor seems needed, since outbreaks die out. {proof}"
    return f"For {goal} you need about {counted(needed, 'monitor')}. {proof}"


def cautions(plan: Plan) -> list[str]:
    """What may make the result mislead."""
    game, found = plan.solution.game, []
    if plan.points[0].utility > 0.99:
        found.append(
            f"No attack was found that makes outbreaks reach α = {game.alpha:,} nodes more than rarely, even "
            "without monitors. The utility then says little of where monitors should stand: check the "
            "probabilities, or lower α."
        )
    if game.most_seeds >= min(game.alpha, game.beta):
        found.append(
            f"The attacker's {counted(game.most_seeds, 'seed')} alone can "
            f"{'make an outbreak count' if game.most_seeds >= game.alpha else 'fill the window'}, so the "
            "links of the network matter little. Lower c1 if that overstates the attacker."
        )
    if plan.solution.utility.high < game.floor - 1e-9 and not is_uniform(game, plan.solution.defender):
        found.append(
            f"An attack holds this plan under the {percent(game.floor, 'down')} that evenly drawn monitors "
            "are proved to earn. Draw them evenly instead, or raise the effort."
        )
    if plan.effort < 1 and not plan.solution.exhaustive:
        found.append(
            f"This plan was made at an effort of {plan.effort:g}. Below 1 the plan is weaker and attacks are "
            "missed more often, so take it as a draft."
        )
    return found
