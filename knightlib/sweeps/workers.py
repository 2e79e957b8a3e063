"""Where the games of a sweep run: in this process, or in one process for each core."""

import copy
import os
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from joblib.externals.loky import ProcessPoolExecutor

from ..model.network import Network
from ..model.orphans import when_orphaned
from .cache import code_version

_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("NUMBA", "OMP", "OPENBLAS", "MKL")}


class Workers(NamedTuple):
    submit: Callable[..., Future[Any]]  # (function, network, *arguments)
    capacity: Callable[[], int]  # how many calls can run at once
    threads: int = 1  # for each call


@contextmanager
def this_process(threads: int) -> Iterator[Workers]:
    def submit(function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        done: Future[Any] = Future()
        done.set_result(function(*arguments))
        return done

    yield Workers(submit, lambda: 1, threads)


@contextmanager
def processes(jobs: int, compile_kernels: Callable[[], None]) -> Iterator[Workers]:
    """joblib's process pool. The kernels are compiled here first, so that workers find them on disk."""
    compile_kernels()
    pool = ProcessPoolExecutor(jobs, initializer=_die_with, initargs=(os.getpid(),), env=_ONE_THREAD)
    try:
        yield Workers(lambda *call: pool.submit(on_worker, code_version(), *call), lambda: jobs)
    finally:
        pool.shutdown(kill_workers=True)


def on_worker(version: str, function: Callable[..., Any], network: Network, *arguments: Any) -> Any:
    """Make the call, if this process runs the same code as the one that will cache the result."""
    if version != code_version():
        raise RuntimeError(
            f"A worker runs other code ({code_version()}) than the sweep ({version}). Install the same "
            "versions everywhere, and restart any Python that was running when the code changed."
        )
    # Transport can change whether an array is aligned or writable, and numba would compile anew for that.
    network, arguments = copy.deepcopy((network, arguments))
    return function(replace(network), *arguments)


def _die_with(parent: int) -> None:
    """A sweep that is killed outright must not leave its workers behind."""
    if os.name == "posix":
        when_orphaned(parent, lambda: os._exit(1))
