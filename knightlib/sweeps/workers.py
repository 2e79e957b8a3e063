"""Where tasks run: in this process, in one process for each core, or on a Dask cluster."""

import copy
import os
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from functools import partial
from pickle import PicklingError
from typing import Any

import joblib

from ..model.orphans import when_orphaned
from .code import code_version

CONNECT_SECONDS = 5
WORKER_SECONDS = 60
Call = Callable[[], Any]


def in_processes(calls: list[Call], jobs: int, beside: tuple[str, ...], pool: object) -> Iterator[Any]:
    """What each call returns, as it finishes.

    joblib uses its workers again only for an equal `pool`. Older ones may have imported a user's file before
    it was edited.
    """
    parallel = joblib.Parallel(
        jobs,
        backend=joblib.parallel.LokyBackend(inner_max_num_threads=1),
        return_as="generator_unordered",
        batch_size=1,
        pre_dispatch="all",
        max_nbytes=None,
        initializer=_start_worker,
        initargs=(os.getpid(), pool),
    )
    try:
        yield from parallel(joblib.delayed(_checked(call, beside))() for call in calls)
    except PicklingError as error:
        raise ValueError("Your function cannot be sent to another process: give jobs=1.") from error


def on_cluster(calls: list[Call], address: str, beside: tuple[str, ...]) -> Iterator[Any]:
    """The same on a cluster, whose scheduler gives the calls of a worker that dies to another.

    joblib's Dask back end will not do. On a cluster of one thread it works on this machine, and it waits for
    ever for a call that has killed its workers.
    """
    try:
        import distributed
    except ImportError:
        raise ImportError("A scheduler needs Dask: install the `cluster` extra, or `distributed`.") from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(
            f"No Dask scheduler answers at {address} ({error}). Start one with `dask scheduler`, or leave "
            "the scheduler out to use this machine's cores."
        ) from None
    with client:
        done: list[Any] = []
        try:
            waiting = {client.submit(_checked(call, beside), pure=False) for call in calls}
            while waiting:
                client.wait_for_workers(1, timeout=WORKER_SECONDS)
                done, waiting = _finished(waiting)
                yield from client.gather(done)
        except (CancelledError, OSError) as error:
            if any(future.status == "error" for future in done):
                raise  # it is the call's own
            raise ConnectionError(
                f"The scheduler at {address} was lost, or has had no worker for {WORKER_SECONDS} s. Start "
                f"one with `dask worker {address} --nthreads 1`, and repeat the sweep: games that were "
                "cached are not solved twice."
            ) from error


def _finished(futures: set[Any]) -> tuple[list[Any], set[Any]]:
    """Those that are done after a moment, and the others."""
    time.sleep(0.1)
    done = [future for future in futures if future.done()]
    return done, futures.difference(done)


def _checked(call: Call, beside: tuple[str, ...]) -> Call:
    return partial(_on_worker, call, beside, code_version(beside))


def _on_worker(call: Call, beside: tuple[str, ...], version: str) -> Any:
    """Make the call, if this process runs the same code as the one that will cache the result."""
    if version != code_version(beside):
        raise RuntimeError(
            f"A worker runs other code ({code_version(beside)}) than the sweep ({version}). Install the same "
            "versions everywhere, and restart any Python that was running when the code changed."
        )
    # Transport can change whether an array is aligned or writable, and numba would compile anew for that.
    return copy.deepcopy(call)()


def _start_worker(parent: int, _pool: object) -> None:
    os.environ["LOKY_MAX_CPU_COUNT"] = "1"  # so that a user's function, too, takes one thread by default
    if os.name == "posix":  # a sweep that is killed outright must not leave its workers behind
        when_orphaned(parent, lambda: os._exit(1))
