"""Which option to advise: the "plan", uniform random placement ("lots"), or the monitors of "today"."""

from collections.abc import Hashable

from .findings import Case, Findings, is_even

WORTHWHILE = 0.01  # the least gain for which to change


def choose(plan: Findings) -> str:
    """The action. Uniform placement is compared with today's monitors, and then the plan with the winner."""
    if plan.remedy:
        return "rethink"
    rival = rival_of(plan)
    if plan.threat == "blind":
        if rival == "lots" or gain(plan, "plan", rival) > WORTHWHILE:
            return "plan"
    elif not is_even(plan.solution) and _replaces(plan, "plan", rival):
        return "plan"
    return "keep" if rival == "today" else "lots"


def fixed_set(plan: Findings) -> set[Hashable]:
    """The monitors that are advised to stand in every period. It is empty if they are to be drawn."""
    action = choose(plan)
    if action in ("keep", "rethink"):
        return plan.movable_today
    first, *others = plan.solution.defender.placements
    return plan.solution.defender.draw(0) if action == "plan" and first.is_fixed and not others else set()


def way_to_grow(plan: Findings) -> str:
    """How more monitors would be placed: as advised, or by the better other option if today's are kept."""
    action = choose(plan)
    if action == "keep" and (plan.threat == "blind" or _replaces(plan, "plan", "lots")):
        return "plan"
    return "plan" if action == "plan" else "lots"


def rival_of(plan: Findings) -> str:
    """The option that the plan has to beat."""
    if plan.today and (plan.threat == "blind" or not _replaces(plan, "lots", "today")):
        return "today"
    return "lots"


def earned(plan: Findings, way: str) -> float:
    """An option's utility at the given probabilities, or at the worst of those that were hedged over."""
    cases = [case for case in plan.cases if case.hedged] or [plan.given]
    return min(case.value(way) for case in cases)


def gain(plan: Findings, way: str, rival: str) -> float:
    return earned(plan, way) - earned(plan, rival)


def risk(plan: Findings, way: str, rival: str) -> tuple[float, Case]:
    """The most by which `way` trails `rival` in any scenario, and that scenario."""
    worst = min(plan.cases, key=lambda case: case.value(way) - case.value(rival))
    return worst.value(rival) - worst.value(way), worst


def _replaces(plan: Findings, way: str, rival: str) -> bool:
    """Whether `way` gains more than it can lose. A range that was hedged over stands for all the risk.

    Today's monitors also yield to an option that is about as good in every scenario, and better in one.
    """
    loss = risk(plan, way, rival)[0]
    if rival == "today" and loss <= WORTHWHILE < risk(plan, rival, way)[0]:
        return True
    return gain(plan, way, rival) > WORTHWHILE and (plan.given.hedged or gain(plan, way, rival) > loss)
