"""Running `knightlib`, from its own command line or from the variables of `make plan`."""

import ast
import json
import os
import re
import shlex
import subprocess
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from . import arguments, stopping
from .options import OPTIONS

Spelling = Callable[[str], str]
_TEXT = r"""(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""  # as Python writes it
# Where a message of the library names an option to give, or one that was given wrongly, and any text for it.
# Quoted text is matched first, and passed over: it is the user's, and may look like an option.
_OPTION = re.compile(
    rf"(?<!\w){_TEXT}|(?:^|(?<=[gG]ive )|(?<=or )|(?<=and )|(?<=monitors, )|(?<=\())({'|'.join(OPTIONS)})="
    rf"({_TEXT}|\[(?:{_TEXT},? ?)*\])?"
)
_for_shell = subprocess.list2cmdline if os.name == "nt" else shlex.join


def main() -> int:
    """The `knightlib` command. Returns its exit status."""
    return run(arguments.parse, arguments.flag, ["knightlib"])


def run(parse: Callable[[Sequence[str]], dict[str, Any]], spelt: Spelling, program: list[str]) -> int:
    """`parse` reads the words after `program`, and `spelt` gives an option's name as it is typed there."""
    stopping.at_once()

    def say(kind: str, message: object) -> None:
        print(f"{kind}:", *as_typed(str(message), spelt).splitlines(), file=sys.stderr)

    warnings.showwarning = lambda message, *_, **__: say("Warning", message)
    try:
        given = parse(sys.argv[1:])
    except ValueError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    try:
        if "folder" in given:
            _draw(**given)
        else:
            text = _plan(spelt, [*program, *sys.argv[1:]], **given)
            encoding = sys.stdout.encoding or "ascii"
            print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except BrokenPipeError:  # as when `head` has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (ValueError, OSError) as error:
        say("Error", error)
        return 1
    except MemoryError:
        say("Error", "Memory ran out: give jobs=1, or a lower effort. Any earlier plan is kept.")
        return 1
    return 0


def as_typed(message: str, spelt: Spelling) -> str:
    """The message, with the options that it gives in Python as they must be typed in a shell."""
    return _OPTION.sub(lambda x: f"{spelt(x[1])}={_quoted(*x.groups())}" if x[1] else x[0], message)


def _quoted(name: str, literal: str | None) -> str:
    if literal is None:
        return ""
    try:
        value = ast.literal_eval(literal)
    except (ValueError, SyntaxError):  # the message has cut it short
        return literal
    if name == "missing" and isinstance(value, str) and ("," in value or "[" in value):
        value = [value]  # so that it stays one mark
    return _for_shell([str(value)])


def _draw(folder: str, **options: Any) -> None:
    """Print the next schedule in the bytes of schedule.csv, whatever the terminal's encoding."""
    from ..redraw import next_schedule
    from ..wording import SCHEDULES

    text, action = next_schedule(folder, **options)
    print(f"This schedule lists {SCHEDULES[action]}.", file=sys.stderr)
    sys.stdout.buffer.write(text.encode(errors="backslashreplace"))
    sys.stdout.buffer.flush()


def _plan(
    spelt: Spelling,
    typed: list[str],
    network: str | None = None,
    *,
    out: str = "out/plan",
    periods: int = 30,
    quiet: bool = False,
    **options: Any,
) -> str:
    """Make the plan, save it, and return what to print. `typed` is the command line."""
    from .. import api, folder, storage, wording
    from ..request import Request

    as_json = options.pop("json", False)
    rng = options.get("rng")
    folder.check_output(out, periods=periods, rng=rng)
    request = Request(network, progress=not quiet, **options)
    if network is None:
        print("No network was given, so this plan is for an example network.", file=sys.stderr)
    plan = request.plan()
    with stopping.tidily():
        page = plan.save(out, periods=periods, rng=rng)

    advice = plan.advice
    hedging = None
    if advice.p_range:
        hedging = _for_shell(typed) + _respelt(" --p-range {:g},{:g}".format(*advice.p_range), spelt)
    if as_json:
        paths = (page.with_name(name) for name in storage.NAMES)
        files = {path.name: str(path) for path in paths if path.exists()}
        data = api.as_data(plan) | {"files": files, "p_range_command": hedging}
        return json.dumps(data, indent=2, allow_nan=False)
    lines = [advice.headline, *(_respelt(reason, spelt) for reason in advice.reasons)]
    if not plan.remedy:
        lines.append(wording.proved(plan))
    lines += wording.cautions(plan)
    if hedging:
        lines.append(f"To try that range: {hedging}")
    lines.append(f"The schedule is {page.with_name(storage.SCHEDULE)}. It lists {advice.schedule}.")
    return "\n".join([*filter(None, lines), f"The report is {page}"])


def _respelt(text: str, spelt: Spelling) -> str:
    """A reason may end with one of the command's flags. `make plan` has variables for them."""
    if spelt is arguments.flag:
        return text
    return re.sub(r"--([a-z-]+) (?=[\w.,-]+$)", lambda found: f"{spelt(found[1].replace('-', '_'))}=", text)
