"""The variables of `make plan`: those typed after it, and those that were set in the environment."""

import difflib
from collections.abc import Mapping, Sequence
from typing import Any

from .options import OPTIONS, gathered, value_of, warn

KNOWN = ["NETWORK", *(name.upper() for name in OPTIONS)]
# The first release took these from the environment. The rest have names that other programs use too freely.
_AMBIENT = """NETWORK P K ALPHA BETA C1 C2 ADJUST TIES MODEL DIRECTED SOURCE TARGET MONITORS CANDIDATES
ENTRY_POINTS GOAL PERIODS EFFORT RNG JOBS OUT"""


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
    ambient = {name: text for name, text in environment.items() if name not in typed}
    for name, text in sorted(ambient.items()):
        if name in _AMBIENT.split():
            given |= _from_environment(name, text, "NETWORK" in ambient, "NETWORK" in typed)
        elif name in KNOWN:
            warn(f"{name} is set in the environment, and is not used: write it after `make plan`.")
        else:
            for near in difflib.get_close_matches(name.upper(), set(KNOWN) - environment.keys(), 1, 0.85):
                warn(f"{name} is set, but is not used. Did you mean {near}?")
    return given


def _from_environment(name: str, text: str, with_network: bool, network_typed: bool) -> dict[str, Any]:
    """A value that makes no sense here is another program's, unless NETWORK came from there too."""
    try:
        if name in ("DIRECTED", "SOURCE", "TARGET") and not (with_network or network_typed):
            raise ValueError(f"{name} says how to read a file, but no NETWORK was given.")
        return {name.lower(): value_of(name.lower(), text, name)}
    except ValueError as error:
        misspelt = difflib.get_close_matches(text.lower(), ["independent", "repeated"])
        if with_network and (name != "MODEL" or misspelt):
            raise
        warn(f"{error} It is set in the environment, perhaps for another program, and is not used.")
        return {}
