"""The folder of a plan. Its files arrive together or not at all, and no earlier file is lost."""

import contextlib
import itertools
import os
import tempfile
from collections.abc import Mapping
from pathlib import Path

from ..model import checks
from ..model.checks import Rng
from ..model.files import PathLike, write_atomically
from ..model.monitors import uniform_monitors
from ..solving.solution import plan_text
from .advice import advise
from .deployment import checked_periods, coverage_csv, schedule, schedule_csv
from .findings import Findings, is_even
from .report import report

FILES = ("report.html", "coverage.csv", "schedule.csv", "plan.json")
LOTS = "lots.csv"  # a schedule by lot, where that is advised and the plan is something else


def check_output(out: PathLike, *, periods: int = 30, rng: Rng | None = None) -> None:
    """Refuse what `write_plan` would, before time is spent on making a plan. Nothing is created."""
    checked_periods(periods)
    if rng is not None:
        checks.generator(rng)
    _folder(out)


def _folder(out: PathLike) -> Path:
    if not isinstance(out, str | os.PathLike) or not os.fspath(out):
        raise ValueError(f"out={out!r}: give the name of a folder.")
    folder = Path(os.path.expanduser(out))
    nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise ValueError(f"out={str(out)!r}: {str(nearest)!r} is no folder, so choose another name.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise ValueError(
            f"out={str(out)!r}: {str(nearest)!r} cannot be written to, so choose another folder."
        )
    for name in (*FILES, LOTS):
        if os.path.isdir(folder / name):
            raise ValueError(f"out={str(out)!r} holds a folder called {name}: move it, or choose another.")
    return folder


def write_plan(plan: Findings, out: PathLike, *, periods: int = 30, rng: Rng | None = None) -> Path:
    """Write the report, the coverage, a schedule of `periods` draws and the solution.

    The schedule comes from fresh entropy unless `rng` is given. Files of the same names move to
    `earlier/1`, `earlier/2` and so on within the folder. Returns the path of the report.
    """
    folder, game, defender = _folder(out), plan.solution.game, plan.solution.defender
    sets = schedule(defender, periods, rng)
    by_lot = advise(plan).action == "lots" and not is_even(plan.solution)
    page = report(plan, sets, seeded=rng is not None, by_lot=by_lot)
    contents = page, coverage_csv(game, defender), schedule_csv(game, sets), plan_text(plan.solution)
    texts = dict(zip(FILES, contents, strict=True))
    if by_lot:
        texts[LOTS] = schedule_csv(game, schedule(uniform_monitors(game), periods, rng))
    try:
        _swap_in(folder, texts)
    except OSError as error:
        raise ValueError(
            f"The plan could not be written to {str(out)!r}, which is as it was: {error}"
        ) from None
    return folder / FILES[0]


def _swap_in(folder: Path, texts: Mapping[str, str]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".draft-", dir=folder) as draft:
        for name, text in texts.items():
            write_atomically(Path(draft, name), text.encode(errors="backslashreplace"))
            if name in ("schedule.csv", LOTS):
                Path(draft, name).chmod(0o600)
        old = [name for name in (*FILES, LOTS) if os.path.lexists(folder / name)]
        places = (folder / "earlier" / str(number) for number in itertools.count(1))
        earlier = next(place for place in places if not os.path.lexists(place))
        moves = [(folder / name, earlier / name) for name in old]
        moves += [(Path(draft, name), folder / name) for name in texts]
        try:
            if old:
                earlier.mkdir(parents=True)
            for source, target in moves:
                source.rename(target)
        except BaseException:
            for source, target in reversed(moves):
                if not os.path.lexists(source):
                    target.rename(source)
            with contextlib.suppress(OSError):
                earlier.rmdir()
                earlier.parent.rmdir()
            raise
