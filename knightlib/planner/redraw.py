"""The strategy that an advice stands for, and the next schedule from a saved folder."""

from pathlib import Path
from typing import Any

from ..model import checks
from ..model.checks import Rng
from ..model.files import PathLike
from ..model.monitors import DefenderStrategy, Placement, mix_placements, uniform_monitors
from ..model.network import locate
from ..solving.solution import Solution, load_solution
from ..storage.document import from_text
from ..storage.older import advice_in
from .deployment import schedule, schedule_csv
from .findings import Findings, is_even
from .storage import PLAN, reading

ACTIONS = ("plan", "lots", "keep", "rethink")


def record_of(plan: Findings, action: str) -> dict[str, Any]:
    """The advice as the plan file holds it. Where there is nothing to plan for, today's monitors stay."""
    if action in ("plan", "lots") or not plan.today:
        return {"action": action}
    nodes = locate(plan.solution.game.network, "monitors", plan.movable_today)
    return {"action": "keep", "nodes": nodes.tolist()}


def advised(solution: Solution, record: dict[str, Any]) -> DefenderStrategy:
    """The strategy from which to draw. A plan for a badly posed question is arbitrary, so it is not used."""
    network = solution.game.network
    action = checks.one_of("action", record.get("action"), ACTIONS)
    if action == "keep":
        nodes = checks.positions("The monitors to keep", record.get("nodes", -1), network.n)
        return mix_placements(network, [Placement.fixed(nodes)])
    if action == "plan" or is_even(solution):
        return solution.defender
    return uniform_monitors(solution.game)


def next_schedule(folder: PathLike, periods: int = 30, rng: Rng = None) -> tuple[str, str]:
    """A new schedule as CSV, and the action that it follows."""
    path = Path(folder).expanduser()
    if not path.is_dir():
        raise ValueError(f"{str(folder)!r} is not a folder: give the one that holds the report and {PLAN}.")
    with reading(path):
        if not (path / PLAN).is_file():
            raise ValueError(f"{str(folder)!r} has no {PLAN}: give the folder that a plan was saved in.")
        solution = load_solution(path / PLAN)
        record = from_text((path / PLAN).read_bytes()).get("advice")
        record = record or advice_in(path)
    return schedule_csv(solution.game, schedule(advised(solution, record), periods, rng)), record["action"]
