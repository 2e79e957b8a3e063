"""The folder of a plan: its report, its schedule, its coverage and its solution."""

import os
from pathlib import Path

from ..model import checks
from ..model.checks import Rng
from ..model.files import PathLike
from ..storage.saving import to_json
from .choice import choose
from .deployment import checked_periods, coverage_csv, schedule, schedule_csv
from .findings import Findings, is_even
from .redraw import advised, record_of
from .report import report
from .storage import FILES, LOTS, NAMES, REPORT, SCHEDULE, settled, swap_in, try_locking


def check_output(out: PathLike, *, periods: int = 30, rng: Rng = None) -> None:
    """Refuse what `write_plan` would, before time is spent on making a plan, and mend a broken save."""
    checked_periods(periods)
    checks.generator(rng)
    _folder(out)


def _folder(out: PathLike) -> Path:
    """The folder, which need not exist yet, once it is known to be safe to save in."""
    if not isinstance(out, str | os.PathLike) or not os.fspath(out):
        raise ValueError(f"out={out!r}: give the name of a folder.")
    folder = Path(os.path.expanduser(out))
    nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise ValueError(f"out={str(out)!r}: {str(nearest)!r} is not a folder, so choose another name.")
    for name in NAMES:
        if os.path.isdir(folder / name):
            raise ValueError(f"out={str(out)!r} holds a folder called {name}: move it, or choose another.")
    try:
        try_locking(nearest)
        with settled(folder):
            pass
    except OSError as error:
        raise ValueError(
            f"out={str(out)!r} cannot be locked for writing ({error.strerror}), and without a lock two saves "
            "could mix their files: choose a folder of your own on a local drive."
        ) from None
    return folder


def write_plan(plan: Findings, out: PathLike, *, periods: int = 30, rng: Rng = None) -> Path:
    """Write the report, the coverage, a schedule of `periods` draws as advised, and the solution.

    The schedule uses fresh randomness unless `rng` is given. Files of the same names move to
    `earlier/1`, `earlier/2` and so on within the folder. Returns the path of the report.
    """
    folder = _folder(out)
    solution = plan.solution
    action = choose(plan)
    record = record_of(plan, action)
    sets = schedule(advised(solution, record), periods, rng)
    by_lot = action == "lots" and not is_even(solution)
    contents = (
        report(plan, periods, seeded=rng is not None, by_lot=by_lot),
        coverage_csv(solution.game, solution.defender),
        schedule_csv(solution.game, sets),
        to_json(**vars(solution), advice=record),
    )
    texts = dict(zip(FILES, contents, strict=True))
    if by_lot:
        texts[LOTS] = texts[SCHEDULE]
    try:
        swap_in(folder, texts)
    except OSError as error:
        raise ValueError(
            f"The plan could not be written to {str(out)!r}, and any earlier plan is kept: {error}"
        ) from None
    return folder / REPORT
