"""The variables that `make plan` also takes from the environment, as its first release did."""

import difflib
from collections.abc import Collection, Mapping
from typing import Any

from ..planner.command.options import value_of, warn

# Later options have names that other programs use too freely.
_NAMES = """NETWORK P K ALPHA BETA C1 C2 ADJUST TIES MODEL DIRECTED SOURCE TARGET MONITORS CANDIDATES
ENTRY_POINTS GOAL PERIODS EFFORT RNG JOBS OUT"""
NAMES = _NAMES.split()


def option(name: str, environment: Mapping[str, str], typed: Collection[str]) -> dict[str, Any]:
    """A value that makes no sense here is another program's, unless NETWORK came from there too."""
    text = environment[name]
    with_network = "NETWORK" in environment and "NETWORK" not in typed
    try:
        if name in ("DIRECTED", "SOURCE", "TARGET") and not (with_network or "NETWORK" in typed):
            raise ValueError(f"{name} says how to read a file, but no NETWORK was given.")
        return {name.lower(): value_of(name.lower(), text, name)}
    except ValueError as error:
        misspelt = difflib.get_close_matches(text.lower(), ["independent", "repeated"])
        if with_network and (name != "MODEL" or misspelt):
            raise
        warn(f"{error} It is set in the environment, perhaps for another program, and is not used.")
        return {}
