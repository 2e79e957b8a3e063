"""Folders of plans that were saved before the plan file held the advice."""

import re
from pathlib import Path
from typing import Any

from ..planner.storage import LOTS, PLAN, REPORT

_HEADLINES = {
    b"Use this plan": "plan",
    b"Draw lots": "lots",
    b"Place monitors uniformly at random": "lots",
    b"The question is badly posed": "rethink",
}


def advice_in(folder: Path) -> dict[str, Any]:
    """The advice in such a folder, as far as the other files tell."""
    page = (folder / REPORT).read_bytes() if (folder / REPORT).is_file() else b""
    if headline := re.search(b"<b>(" + b"|".join(_HEADLINES) + b")", page):
        return {"action": _HEADLINES[headline[1]]}
    if (folder / LOTS).exists():
        return {"action": "lots"}
    raise ValueError(
        f"{str(folder)!r} lacks the advice: neither {PLAN} nor {REPORT} says whether to use the plan or to "
        "place monitors uniformly at random. Make the plan again, or draw from the plan with load_solution."
    )
