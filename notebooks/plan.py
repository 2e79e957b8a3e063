"""`make plan`: run 04-your-network.ipynb with its parameters taken from the environment, in capitals.

    NETWORK=edges.csv K=10 ALPHA=0.2 BETA=15 P=0.1 python notebooks/plan.py

docs/planning.md lists the variables.
"""

import difflib
import os
import re
import shlex
import sys
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from nbclient.exceptions import DeadKernelError
from run import HERE, NotebookFailed, defaults, execute, typed

NOTEBOOK = HERE / "04-your-network.ipynb"
OUT = "out/plan"
TEXTS = {"NETWORK", "OUT", "MONITORS", "CANDIDATES", "ENTRY_POINTS", "TIES", "MODEL"}
SHARES = {"P", "ALPHA", "BETA", "GOAL", "ADJUST"}
NEEDED = {
    "K": "the number of monitors",
    "ALPHA": "the size at which an outbreak counts, in nodes or as a share of them",
    "BETA": "how many nodes may be infected before an alarm is too late",
}
_MAKES_OWN = re.compile(r"PYTHON|BASE_PYTHON|VENV|KNIGHTLIB_\w+")
_ANSWERS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def typed_for_make(flags: str) -> list[str]:
    """The names of the variables on make's command line, which it lists in MAKEFLAGS after `--`."""
    words = re.findall(r"(?:\\.|[^ \\])+", flags, re.DOTALL)
    assignments = words[words.index("--") + 1 :] if "--" in words else []
    return [word.partition("=")[0].rstrip(":+?") for word in assignments]


def parameters(environment: Mapping[str, str]) -> dict[str, Any]:
    """The notebook's parameters that the environment sets, checked as far as can be without the network."""
    known = [name.upper() for name in defaults(NOTEBOOK)]
    for name in typed_for_make(environment.get("MAKEFLAGS", "")):
        if name not in known and not _MAKES_OWN.fullmatch(name):
            close = difflib.get_close_matches(name.upper(), known, 1)
            hint = f" Did you mean {close[0]}?" if close else ""
            raise ValueError(f"make plan has no variable {name}.{hint} Choose from {', '.join(known)}.")
    for name in sorted(environment.keys() - known):  # these may belong to another program
        for close in difflib.get_close_matches(name.upper(), set(known) - environment.keys(), 1, 0.85):
            print(f"Warning: {name} is set, but is not used. Did you mean {close}?", file=sys.stderr)
    given = {name: _value(name, environment[name]) for name in known if name in environment}
    if "NETWORK" in given:
        missing = [f"{name}, {meaning}" for name, meaning in NEEDED.items() if name not in given]
        if missing:
            raise ValueError(
                f"Your own network also needs {'; '.join(missing)}. For example: K=10 ALPHA=0.2 BETA=15."
            )
    elif stray := sorted(given.keys() & {"DIRECTED", "SOURCE", "TARGET"}):
        raise ValueError(f"{stray[0]} says how to read a file, but no NETWORK was given.")
    return {name.lower(): value for name, value in given.items()}


def _value(name: str, text: str) -> Any:
    if not text.strip():
        raise ValueError(f"{name} is empty: give it a value, or leave it out.")
    if name in TEXTS:
        return text
    text = text.strip()
    if name == "DIRECTED":
        if text.lower() not in _ANSWERS:
            raise ValueError(f"DIRECTED={text!r}: give true or false.")
        return _ANSWERS[text.lower()]
    if name in SHARES and (share := re.fullmatch(r"(\d+\.?\d*) ?%", text)):
        return float(Decimal(share[1]) / 100)
    if name in ("SOURCE", "TARGET"):
        return int(text) if text.isdecimal() else text
    if name == "P" and re.search(r"[^-+.,\deE]|^[eE]", text):
        return text  # a rule, or the name of a column
    if "," in text:
        raise ValueError(f"{name}={text!r}: give one number, with a point for decimals and no commas.")
    return typed(name, text, 0)


def main(arguments: list[str]) -> None:
    if arguments:
        raise ValueError(f"This script takes no arguments.\n{__doc__}")
    given = parameters(os.environ)
    if given:
        print("Planning with", *(f"{name.upper()}={shlex.quote(os.environ[name.upper()])}" for name in given))
    if "network" not in given:
        print("No NETWORK was given, so this is a plan for an example.")
    sys.stdout.flush()
    try:
        execute(NOTEBOOK, None, {"out": OUT} | given, cwd=Path.cwd())
    except NotebookFailed as error:
        cause = str(error).partition(": ")[2]
        if option := re.search(rf"\b({'|'.join(defaults(NOTEBOOK))})=|\b(source) and target", cause):
            name = option[1] or option[2]
            cause += f"\nWith make, options are written in capitals: {name.upper()} for {name}."
        raise ValueError(cause) from None


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except ValueError as error:
        sys.exit(f"Error: {error}")
    except (KeyboardInterrupt, DeadKernelError):
        sys.exit("Interrupted, or out of memory. Any earlier plan is kept.")
