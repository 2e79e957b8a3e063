"""Running a fixed list of tasks on several threads. Kernels release the GIL, so they run side by side."""

import _thread
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")


def in_parallel(job: Callable[[Task, int], Result], tasks: Sequence[Task], threads: int) -> list[Result]:
    """job(task, thread) for each task, in order. The thread's number, under `threads`, names its memory.

    After an error or an interrupt no further task starts, and those under way are waited for. Only plain
    threads and locks are used: an interrupt inside a pool's Python code can leave one of its locks held.
    """
    results: dict[int, Result] = {}
    errors: list[BaseException] = []
    waiting = iter(enumerate(tasks))
    busy = [threading.Lock() for _ in tasks[:threads]]

    def work(thread: int) -> None:
        for i, task in waiting:
            results[i] = job(task, thread)

    def assist(thread: int) -> None:
        with busy[thread]:
            try:
                work(thread)
            except BaseException as error:
                errors.append(error)
                list(waiting)

    def finish() -> None:
        list(waiting)  # so a thread that has yet to take its lock will find nothing to do
        for lock in busy:
            with lock:
                pass

    try:
        for thread in range(1, len(busy)):
            _thread.start_new_thread(assist, (thread,))
        work(0)
        finish()
    finally:
        finish()  # again, since the interrupt may have come during that wait
    if errors:
        raise errors[0]
    return [results[i] for i in range(len(tasks))]
