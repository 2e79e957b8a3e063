"""Ending the command at once, and quietly, when it is interrupted or its terminal is closed."""

import os
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


class _Stopped(KeyboardInterrupt):
    pass


def _leave(number: int, _: object = None) -> NoReturn:
    """An exception would wait for the running threads, and is lost if it is raised while numba compiles."""
    with suppress(OSError):
        os.write(2, b"\r\x1b[K" * os.isatty(2) + b"Interrupted. Any earlier plan is kept.\n")
    os._exit(128 + number)


def _unwind(number: int, _: object) -> NoReturn:
    _handle(lambda *_: None)  # a second signal must not break off the tidying
    raise _Stopped(number)


def _handle(handler: Callable[[int, object], None]) -> None:
    for number in _SIGNALS:
        if number == signal.SIGINT or signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, handler)


def at_once() -> None:
    _handle(_leave)


@contextmanager
def tidily() -> Iterator[None]:
    """While files are being written, a signal is an exception, so that they are put back as they were."""
    try:
        _handle(_unwind)
        yield
        _handle(lambda *_: None)  # the new plan stands, and only its summary is left to print
    except _Stopped as stopped:
        _leave(stopped.args[0])
