"""A line of progress for long work, in Jupyter or on a terminal. It leaves nothing behind."""

import os
import sys
import time
from typing import Any


class Progress:
    """Call it with a text. Nothing shows in the first seconds, in a log, or if KNIGHTLIB_PROGRESS is 0."""

    def __init__(self, wanted: bool) -> None:
        shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
        self._notebook = hasattr(shell, "kernel")
        self._wanted = wanted and os.environ.get("KNIGHTLIB_PROGRESS") != "0"
        self._wanted &= self._notebook or (sys.stderr is not None and sys.stderr.isatty())
        self._due, self._shown = time.monotonic() + 2, False
        self._handle: Any = None

    def __call__(self, text: str) -> None:
        if self._wanted and time.monotonic() >= self._due:
            self._due, self._shown = time.monotonic() + 0.3, True
            self._show(text)

    def _show(self, text: str) -> None:
        if not self._notebook:
            print(f"\r\033[K{text}", end="", file=sys.stderr, flush=True)
            return
        from IPython.display import DisplayHandle

        show = self._handle.update if self._handle else None
        self._handle = self._handle or DisplayHandle()
        (show or self._handle.display)({"text/plain": text}, raw=True)

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self._shown:
            self._show("")
