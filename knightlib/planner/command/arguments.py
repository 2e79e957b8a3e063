"""The command line of `knightlib`."""

import argparse
import difflib
from collections.abc import Sequence
from functools import partial
from typing import Any, NoReturn

from ... import __version__
from .options import GROUPS, OPTIONS, gathered

_ABOUT = """Plan monitors for a network. It recommends a placement and a number of monitors, and writes a
report and a schedule. Example: knightlib plan edges.csv --directed --k 10 --alpha 0.2 --beta 15 --p 0.1"""
_DRAW = "Print a new schedule as CSV, following the advice in a plan's folder. Nothing is solved or saved."
_OF_DRAW = ("periods", "rng")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message[0].upper()}{message[1:]}: see `{self.prog} --help`.")


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def parse(arguments: Sequence[str]) -> dict[str, Any]:
    """The options that were given, by their names in Python. Only `draw` has a `folder`."""
    parser = _Parser("knightlib", description="Robust monitoring of stealthy diffusion.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"knightlib {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    command = partial(commands.add_parser, allow_abbrev=False, argument_default=argparse.SUPPRESS)
    plan = command(
        "plan",
        help="plan monitors for a network",
        usage="knightlib plan [FILE] [options]",
        description=_ABOUT,
    )
    plan.add_argument("network", nargs="?", metavar="FILE", help="the network's file (default: an example)")
    draw = command("draw", help="draw the next schedule from a saved plan", description=_DRAW)
    draw.add_argument("folder", metavar="FOLDER", help="where the plan was saved")
    for name in _OF_DRAW:
        draw.add_argument(flag(name), action="append", metavar="N", help=OPTIONS[name].help)
    for title, options in GROUPS.items():
        group = plan.add_argument_group(title)
        for name, (_, shown, words) in options.items():
            alone: dict[str, Any] = {"nargs": "?", "const": "true"} if shown.startswith("true|") else {}
            group.add_argument(
                flag(name), action="append", metavar=shown, help=words.replace("%", "%%"), **alone
            )
    group.add_argument("--json", action="store_true", help="print the results as JSON")
    group.add_argument("--quiet", action="store_true", help="show no progress")
    found, unknown = parser.parse_known_args(arguments)
    given = vars(found)
    if unknown:
        known = _OF_DRAW if "folder" in given else OPTIONS
        close = difflib.get_close_matches(unknown[0].partition("=")[0].lower(), map(flag, known), 1)
        hint = f"Did you mean {close[0]}?" if close else "See --help."
        raise ValueError(f"{unknown[0]!r} is an unknown option or an extra argument. {hint}")
    for name, texts in given.items():
        if isinstance(texts, list):
            # Python 3.11 reads --missing=-- as an empty list.
            given[name] = gathered(name, ["--" if text == [] else text for text in texts], flag(name))
    return given
