"""The parts of a plan, run side by side on threads. Unlike processes, those cannot outlive the program."""

import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from typing import Any, TypeVar

from ..engine.threads import stop_when
from ..model.progress import ticking

Result = TypeVar("Result")
_MOST_AT_ONCE = 4  # further cores go to the parts' own threads


class TaskPool:
    """Runs parts in the order in which they are started. Each may use `threads` threads."""

    def __init__(self, jobs: int, expected: int) -> None:
        at_once = min(jobs, _MOST_AT_ONCE)
        self.abandoned = threading.Event()
        self.executor = ThreadPoolExecutor(at_once, initializer=stop_when, initargs=(self.abandoned,))
        self.jobs = jobs
        self.threads = jobs // at_once
        self.expected = expected
        self.logging = False
        self.started: list[tuple[str, Future[Any]]] = []

    def start(
        self, name: str, part: Callable[..., Result], *arguments: Any, **options: Any
    ) -> Future[Result]:
        """A part without a name does not count in the progress."""
        future = self.executor.submit(part, *arguments, **options)
        if name:
            self.started.append((name, future))
            future.add_done_callback(lambda _: self._log(name))
        return future

    def _counts(self) -> tuple[int, int]:
        return sum(future.done() for _, future in self.started), max(self.expected, len(self.started))

    def _log(self, name: str) -> None:
        if self.logging and not self.abandoned.is_set():
            sys.stderr.write("[{}/{}] Done with {}\n".format(*self._counts(), name))

    def state(self) -> tuple[str, float]:
        running = [name for name, future in self.started if future.running()]
        done, total = self._counts()
        return f"Working on {running[0] if running else 'the plan':<38.38}", done / total


@contextmanager
def task_pool(jobs: int, expected: int, progress: bool) -> Iterator[TaskPool]:
    """With `progress`, a bar follows the `expected` parts; where none can be shown, a line for each does."""
    pool = TaskPool(jobs, expected)
    try:
        with ticking(pool.state) if progress else nullcontext() as bar:
            pool.logging = bar is not None and not bar.visible
            yield pool
    finally:
        pool.abandoned.set()
        pool.executor.shutdown(wait=False, cancel_futures=True)
