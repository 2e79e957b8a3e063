"""Running a fixed list of tasks on several threads. Kernels release the GIL, so they run side by side."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from functools import cache
from typing import TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")
_own = threading.local()


def stop_when(abandoned: threading.Event) -> None:
    """Ctrl-C reaches only the main thread. Once `abandoned` is set, the calling thread's work ends too."""
    _own.abandoned = abandoned


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, since threads do not survive a fork. It starts them only as they are needed."""
    return ThreadPoolExecutor(256, "knightlib")


def in_parallel(job: Callable[[Task, int], Result], tasks: Sequence[Task], threads: int) -> list[Result]:
    """job(task, thread) for each task, in order. The thread's number, under `threads`, names its memory."""
    results: dict[int, Result] = {}
    waiting = iter(enumerate(tasks))
    abandoned = getattr(_own, "abandoned", None)

    def work(thread: int) -> None:
        for i, task in waiting:
            if abandoned and abandoned.is_set():
                raise CancelledError
            results[i] = job(task, thread)

    others = [_pool(os.getpid()).submit(work, thread) for thread in range(1, min(threads, len(tasks)))]
    try:
        work(0)
    finally:
        list(waiting)  # after an error or an interrupt, no further task starts
        wait(others)
    for other in others:
        other.result()
    return [results[i] for i in range(len(tasks))]
