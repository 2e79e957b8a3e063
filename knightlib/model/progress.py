"""A progress bar for long work, in Jupyter or on a terminal. It disappears when the work is done."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from tqdm import tqdm

_MEASURED = "{desc} {percentage:3.0f}%|{bar:20}| {elapsed}"
_OPEN_ENDED = "{desc} | {elapsed}"


def screen() -> Any:
    """A stream to the notebook or the terminal. None in a log, or if KNIGHTLIB_PROGRESS is 0."""
    if os.environ.get("KNIGHTLIB_PROGRESS") == "0":
        return None
    if "IPython" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel"):
        return _Display()
    return sys.stderr if sys.stderr and sys.stderr.isatty() else None


class Progress:
    """Call it with a description of the current stage and, if it is known, the share that is done.

    Nothing shows in the first `delay` seconds, or where there is no `screen`.
    """

    def __init__(self, wanted: bool, delay: float = 2) -> None:
        self._bar = None
        if wanted and (stream := screen()) is not None:
            self._bar = tqdm(total=1, file=stream, delay=delay, mininterval=0.3, miniters=0, leave=False)

    @property
    def visible(self) -> bool:
        return self._bar is not None

    def __call__(self, stage: str, done: float | None = None) -> None:
        if self._bar is not None:
            self._bar.desc = stage
            self._bar.bar_format = _OPEN_ENDED if done is None else _MEASURED
            self._bar.update((done or 0) - self._bar.n)

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()


@contextmanager
def ticking(state: Callable[[], tuple[str, float]]) -> Iterator[Progress]:
    """A bar that shows `state()` twice a second, even while this thread is busy."""
    stop = threading.Event()

    def tick() -> None:
        while not stop.wait(0.5):
            show(*state())

    with Progress(True, delay=0.1) as show:
        thread = threading.Thread(target=tick, daemon=True)
        thread.start()
        try:
            yield show
        finally:
            stop.set()
            thread.join()


class _Display:
    """A stream into one output of a notebook, which each line replaces.

    With tqdm's own displays, a saved notebook would have a widget stuck at 0%, or an output for each refresh.
    """

    encoding = "utf-8"
    _handle: Any = None  # until the first line

    def write(self, line: str) -> None:
        from IPython.display import DisplayHandle

        data = {"text/plain": line.strip()}
        if self._handle is not None:
            self._handle.update(data, raw=True)
        elif line.strip():
            self._handle = DisplayHandle()
            self._handle.display(data, raw=True)
