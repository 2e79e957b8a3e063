"""Replacing the files of a plan, so that none is lost and those of two plans never lie side by side.

Under the folder's lock, the new files are written to a draft folder, and then a journal that names them
and the old ones. Only then do the old move to `earlier`, and the new to their places. If the program is
killed, the next one to take the lock finishes the moves, or drops a draft that has no journal.
"""

import contextlib
import itertools
import json
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

from filelock import FileLock

from ..model.files import PRIVATE, write_atomically

REPORT = "report.html"
SCHEDULE = "schedule.csv"
PLAN = "plan.json"
FILES = (REPORT, "coverage.csv", SCHEDULE, PLAN)
LOTS = "lots.csv"  # the schedule again, where it is uniformly random and the plan is something else
NAMES = (*FILES, LOTS)
DRAFT = ".knightlib-draft"
_LOCK = ".knightlib-lock"
_JOURNAL = "journal.json"
_SHARED = 0o666  # of the lock, so that whoever may write to the folder can take it


def try_locking(folder: Path) -> None:
    """Raise OSError on a drive without locks. filelock would wait for ever there, or go on without one."""
    if sys.platform != "win32":
        import fcntl

        with tempfile.TemporaryFile(dir=folder) as probe:
            fcntl.flock(probe.fileno(), fcntl.LOCK_EX)


@contextlib.contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Wait for any other save, mend a broken one, and hold the folder's lock."""
    try_locking(folder)
    with FileLock(folder / _LOCK, mode=_SHARED):
        _finish(folder)
        yield


def settled(folder: Path) -> contextlib.AbstractContextManager[None]:
    """The lock of a folder that has been saved to. Any other folder is left as it is."""
    in_use = (folder / _LOCK).exists() or (folder / DRAFT).exists()
    return _locked(folder) if in_use else contextlib.nullcontext()


@contextlib.contextmanager
def reading(folder: Path) -> Iterator[None]:
    """A whole plan can be read even where the lock cannot be had, since no save can start there."""
    with contextlib.ExitStack() as held:
        try:
            held.enter_context(settled(folder))
        except OSError as error:
            if _moves(folder):
                raise ValueError(
                    f"A save in {str(folder)!r} was broken off, and cannot be finished there ({error}): "
                    "copy the whole folder to another place, and draw from that."
                ) from None
        yield


def swap_in(folder: Path, texts: Mapping[str, str]) -> None:
    """Write `texts` by their names, for their owner alone. After an exception, the folder is as it was."""
    folder.mkdir(parents=True, exist_ok=True)
    with _locked(folder):
        try:
            _write_draft(folder, texts)
            _finish(folder)
        except BaseException:
            _undo(folder)
            raise


def _write_draft(folder: Path, texts: Mapping[str, str]) -> None:
    draft = folder / DRAFT
    for name, text in texts.items():
        write_atomically(draft / name, text.encode(errors="backslashreplace"), mode=PRIVATE)
    number = next(n for n in itertools.count(1) if not os.path.lexists(folder / "earlier" / str(n)))
    old = [name for name in NAMES if os.path.lexists(folder / name)]
    for name in old:
        if not (folder / name).is_symlink():
            with contextlib.suppress(PermissionError):  # it is another user's
                (folder / name).chmod(PRIVATE)
    write_atomically(draft / _JOURNAL, json.dumps({"earlier": number, "old": old, "new": list(texts)}))


def _moves(folder: Path) -> list[tuple[Path, Path]]:
    """From where to where each file goes, by the journal. Without one, none does."""
    draft = folder / DRAFT
    if not (draft / _JOURNAL).exists():
        return []
    journal = json.loads((draft / _JOURNAL).read_bytes())
    earlier = folder / "earlier" / str(int(journal["earlier"]))
    moves = [(folder / name, earlier / name) for name in NAMES if name in journal["old"]]
    return moves + [(draft / name, folder / name) for name in NAMES if name in journal["new"]]


def _finish(folder: Path) -> None:
    for source, target in _moves(folder):
        if os.path.lexists(source) and not os.path.lexists(target):
            target.parent.mkdir(parents=True, exist_ok=True)
            source.rename(target)
    _drop_draft(folder)


def _undo(folder: Path) -> None:
    moves = _moves(folder)  # there are none before the journal is written, or once the save is complete
    for source, target in reversed(moves):
        if not os.path.lexists(source):
            target.rename(source)
    _drop_draft(folder)
    for place in {target.parent for _, target in moves} - {folder}:
        with contextlib.suppress(OSError):
            place.rmdir()
            place.parent.rmdir()


def _drop_draft(folder: Path) -> None:
    """The journal goes first, since it vouches for the rest."""
    if (folder / DRAFT).exists():
        (folder / DRAFT / _JOURNAL).unlink(missing_ok=True)
        shutil.rmtree(folder / DRAFT)
