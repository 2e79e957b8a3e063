"""`make plan`: the command `knightlib plan`, with its options as variables in capitals.

    python notebooks/plan.py NETWORK=edges.csv DIRECTED=true K=10 ALPHA=0.2 BETA=15 P=0.1

docs/planning.md lists them. None is read from the environment, where names such as RNG and SOURCE may be
another program's.
"""

import difflib
import os
import signal
import sys
import threading
import time
from collections.abc import Sequence
from typing import Any

from knightlib.planner.command.main import run
from knightlib.planner.command.options import OPTIONS, gathered

KNOWN = ["NETWORK", *(name.upper() for name in OPTIONS)]


def parse(assignments: Sequence[str]) -> dict[str, Any]:
    """The options, by their names in Python, from words of the form NAME=value."""
    typed: dict[str, list[str]] = {}
    for assignment in assignments:
        name, _, text = assignment.partition("=")
        if name not in KNOWN:
            close = difflib.get_close_matches(name.upper(), KNOWN, 1)
            hint = f" Did you mean {close[0]}?" if close else ""
            raise ValueError(f"make plan has no variable {name}.{hint} Choose from {', '.join(KNOWN)}.")
        typed.setdefault(name, []).append(text)
    given = {name.lower(): gathered(name.lower(), texts, name) for name, texts in typed.items()}
    if given:
        print("Planning with", *assignments, flush=True)
    return given


def end_with(parent: int) -> None:
    """Stop once make has gone. If it is killed outright, it tells its children nothing."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os.kill(os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    if "MAKELEVEL" in os.environ:
        threading.Thread(target=end_with, args=[os.getppid()], daemon=True).start()
    sys.exit(run(parse, str.upper, ["make", "plan"]))
