"""Keeping Ctrl-C away from the library calls that mishandle it."""

import _thread
from collections.abc import Callable
from queue import SimpleQueue
from threading import Thread
from typing import Any, TypeVar

Result = TypeVar("Result")


def off_main_thread(call: Callable[[], Result]) -> Result:
    """Run `call` on a new thread, and wait for it. An interrupt ends the wait, and the call goes on alone.

    Where C code calls back into Python, it may drop an interrupt or turn it into another error. Only the main
    thread gets interrupts.
    """
    outcomes: SimpleQueue[tuple[Any, BaseException | None]] = SimpleQueue()

    def run() -> None:
        try:
            outcomes.put((call(), None))
        except BaseException as error:
            outcomes.put((None, error))

    # Python waits for a Thread before it exits. But an interrupt in `start` can leave a lock held for ever.
    _thread.start_new_thread(Thread(target=run, daemon=False).start, ())
    result, error = outcomes.get()
    if error is not None:
        raise error
    return result
