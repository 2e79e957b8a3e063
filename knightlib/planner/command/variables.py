"""The variables of `make plan`: those typed after it, and those that were set in the environment."""

import difflib
from collections.abc import Mapping, Sequence
from typing import Any

from .options import OPTIONS, gathered, warn

KNOWN = ["NETWORK", *(name.upper() for name in OPTIONS)]


def parse(assignments: Sequence[str], environment: Mapping[str, str]) -> dict[str, Any]:
    """The options, by their names in Python. `assignments` are NAME=value, and win over the environment."""
    typed: dict[str, list[str]] = {}
    for assignment in assignments:
        name, _, text = assignment.partition("=")
        typed.setdefault(name, []).append(text)
    for name in sorted(typed.keys() - KNOWN):
        close = difflib.get_close_matches(name.upper(), KNOWN, 1)
        hint = f" Did you mean {close[0]}?" if close else ""
        raise ValueError(f"make plan has no variable {name}.{hint} Choose from {', '.join(KNOWN)}.")
    given = {name.lower(): gathered(name.lower(), texts, name) for name, texts in typed.items()}
    for name in sorted(environment.keys() - typed.keys()):
        if name in KNOWN:
            warn(f"{name} is set in the environment, and is not used: write it after `make plan`.")
        else:
            for near in difflib.get_close_matches(name.upper(), set(KNOWN) - environment.keys(), 1, 0.85):
                warn(f"{name} is set, but is not used. Did you mean {near}?")
    return given
