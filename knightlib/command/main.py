"""Running `knightlib plan`, from its own command line or from the variables of `make plan`."""

import json
import os
import re
import sys
import warnings
from collections.abc import Callable
from typing import Any

from . import arguments, stopping, variables
from .options import OPTIONS

Spelling = Callable[[str], str]
# Where a message of the library names an option to give, or one that was given wrongly.
_OPTION = re.compile(rf"(?:^|(?<=[gG]ive )|(?<=or )|(?<=and )|(?<=monitors, )|(?<=\())({'|'.join(OPTIONS)})=")


def main() -> int:
    """The `knightlib` command. Returns its exit status."""
    return _run(lambda: arguments.parse(sys.argv[1:]), arguments.flag)


def make_plan() -> int:
    """`make plan`, whose typed variables are the arguments."""
    if "MAKELEVEL" in os.environ:
        stopping.with_parent()

    def parse() -> dict[str, Any]:
        given = variables.parse(sys.argv[1:], os.environ)
        if given:
            print("Planning with", *(f"{name.upper()}={value}" for name, value in given.items()), flush=True)
        return given

    return _run(parse, str.upper)


def _run(parse: Callable[[], dict[str, Any]], spelt: Spelling) -> int:
    stopping.at_once()

    def say(kind: str, message: object) -> None:
        line = _OPTION.sub(lambda found: f"{spelt(found[1])}=", " ".join(str(message).splitlines()))
        print(f"{kind}: {line}", file=sys.stderr)

    warnings.showwarning = lambda message, *_, **__: say("Warning", message)
    try:
        given = parse()
    except ValueError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    try:
        text = _plan(**given)
    except (ValueError, OSError) as error:
        say("Error", error)
        return 1
    except MemoryError:
        say("Error", "Memory ran out: give jobs=1, or a lower effort. Any earlier plan is kept.")
        return 1
    encoding = sys.stdout.encoding or "ascii"
    print(text.encode(encoding, "backslashreplace").decode(encoding))
    return 0


def _plan(
    network: str | None = None,
    *,
    out: str = "out/plan",
    periods: int = 30,
    quiet: bool = False,
    **options: Any,
) -> str:
    """Make the plan, save it, and return what to print."""
    from ..planner import api, folder, wording
    from ..planner.request import Request

    as_json, rng = options.pop("json", False), options.get("rng")
    folder.check_output(out, periods=periods, rng=rng)
    request = Request(network, progress=not quiet, **options)
    if network is None:
        print("No network was given, so this is a plan for an example.", file=sys.stderr)
    plan = request.plan()
    with stopping.tidily():
        page = plan.save(out, periods=periods, rng=rng)
    if as_json:
        paths = (page.with_name(name) for name in (*folder.FILES, folder.LOTS))
        files = {path.name: str(path) for path in paths if path.exists()}
        return json.dumps(api.as_data(plan) | {"files": files}, indent=2, allow_nan=False)
    advice, proved = plan.advice, [] if plan.remedy else [wording.proved(plan)]
    return "\n".join(
        [advice.headline, *advice.reasons, *proved, *wording.cautions(plan), f"The report is {page}"]
    )
