"""The strategy that an advice stands for, and the next schedule from a saved folder."""

import re
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import Any

from ..model import checks
from ..model.checks import Rng
from ..model.files import PathLike
from ..model.monitors import DefenderStrategy, Placement, mix_placements, uniform_monitors
from ..model.network import locate
from ..solving.document import from_text
from ..solving.solution import Solution, load_solution
from .deployment import schedule, schedule_csv
from .findings import is_even
from .storage import LOTS, PLAN, REPORT, settled

ACTIONS = ("plan", "lots", "keep", "rethink")
_OLD_HEADLINES = {b"Use this plan": "plan", b"Draw lots": "lots", b"The question is badly posed": "rethink"}


def record_of(solution: Solution, action: str, today: Sequence[Hashable]) -> dict[str, Any]:
    """The advice as the plan file holds it."""
    if action != "keep":
        return {"action": action}
    game = solution.game
    movable = set(today) - set(game.fixed or ())
    return {"action": action, "nodes": locate(game.network, "monitors", movable).tolist()}


def advised(solution: Solution, record: dict[str, Any]) -> DefenderStrategy:
    """The strategy from which to draw. A plan for a badly posed question is arbitrary, so lots stand in."""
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
        raise ValueError(f"{str(folder)!r} is no folder: give the one that holds the report and {PLAN}.")
    with settled(path):
        if not (path / PLAN).is_file():
            raise ValueError(f"{str(folder)!r} lacks {PLAN}: give the folder that a plan was saved in.")
        solution = load_solution(path / PLAN)
        record = from_text((path / PLAN).read_bytes(), None).get("advice") or _unrecorded(path, solution)
    return schedule_csv(solution.game, schedule(advised(solution, record), periods, rng)), record["action"]


def _unrecorded(folder: Path, solution: Solution) -> dict[str, Any]:
    """The advice in a folder whose plan file does not hold it, as far as the other files tell."""
    page = (folder / REPORT).read_bytes() if (folder / REPORT).is_file() else b""
    if headline := re.search(b"<b>(" + b"|".join(_OLD_HEADLINES) + b")", page):
        return {"action": _OLD_HEADLINES[headline[1]]}
    if (folder / LOTS).exists():
        return {"action": "lots"}
    raise ValueError(
        f"{str(folder)!r} lacks the advice: neither {PLAN} nor {REPORT} says whether to use the plan or to "
        "draw lots. Make the plan again, or draw from the plan itself with load_solution."
    )
