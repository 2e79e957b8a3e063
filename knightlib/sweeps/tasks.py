"""Many tasks at once, each on a game of its own, and each cached as soon as it is finished."""

import functools
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import AbstractContextManager
from pickle import PicklingError
from typing import Any, NamedTuple

import joblib
from joblib.externals.loky.process_executor import TerminatedWorkerError

from ..model import checks
from ..model.datasets import generated
from ..model.files import PathLike
from ..model.game import Game
from ..model.keys import key_of
from ..model.network import Network
from ..oracles import is_cheap
from ..search.relaxation import relaxed_game
from ..solving.audit import CutShort
from ..solving.auto import RelaxedOutcomes
from ..solving.solve import solve
from .cache import Cache, Row
from .workers import Workers, processes, this_process


class Task(NamedTuple):
    function: Callable[..., Row]  # is called with (game, threads, shared, **options), and returns `rows`
    game: Game
    options: Row
    seconds: float = 0  # roughly, on one core, for a network like Gnutella at full effort
    shares: bool = False  # whether it can use `shared`, with the tasks that have the same relaxed game
    oracles: Row = {}  # a user's own. No key can tell what a function does, so the result is never kept.
    label: str = ""  # what a line of progress says of the game, besides α, β and k

    def key(self, fingerprint: str | None = None) -> str:
        return key_of(self.function.__name__, self.game, self.options, fingerprint)


class Batch:
    """Tasks by their keys. `rows` has the results so far, and `run` works on the rest."""

    def __init__(
        self, tasks: Mapping[str, Task], *, jobs: int | None, cache: bool | PathLike, scheduler: str | None
    ) -> None:
        self.tasks = tasks
        self.store = Cache(cache)
        self.scheduler = scheduler
        self.jobs = joblib.cpu_count() if jobs is None else checks.count("jobs", jobs)
        if scheduler is not None and not (isinstance(scheduler, str) and scheduler):
            raise ValueError(
                f"scheduler={scheduler!r}: give an address such as 'tcp://127.0.0.1:8786', or None."
            )
        cached = {key: self.store.read(key) for key, task in tasks.items() if not task.oracles}
        self.rows = {key: row for key, row in cached.items() if row is not None}

    def families(self) -> list[list[str]]:
        """The keys of the tasks that have no result yet, in the order in which they start."""
        families: dict[str, list[str]] = {}
        for key, task in self.tasks.items():
            if key not in self.rows:
                family = task._replace(game=relaxed_game(task.game)).key() if task.shares else key
                families.setdefault(family, []).append(key)
        return list(families.values())

    def run(self, report: Callable[[str], None]) -> None:
        """`report` gets the key of each task as it finishes."""
        if not (missing := [task for key, task in self.tasks.items() if key not in self.rows]):
            return
        try:
            with _workers(missing, self.jobs, self.scheduler) as workers:
                for key, row in self._finished(workers):
                    if not self.tasks[key].oracles:
                        self.store.write(key, row)
                    self.rows[key] = row
                    report(key)
        except TerminatedWorkerError as error:
            raise TerminatedWorkerError(self._after_a_kill()) from error
        except PicklingError as error:
            raise ValueError("Your oracle cannot be sent to another process: give jobs=1.") from error

    def _finished(self, workers: Workers) -> Iterator[tuple[str, Row]]:
        """Each task's key and result, as it finishes.

        The first of a family goes alone and brings the relaxed game's outcome back. The rest then jump the
        queue, so that few outcomes are in memory at once, and few are lost if the run is killed.
        """
        queue: deque[tuple[list[str], RelaxedOutcomes]] = deque((family, {}) for family in self.families())
        running: dict[Future[Any], list[str]] = {}
        while queue or running:
            for _ in range(min(workers.capacity() - len(running), len(queue))):
                family, shared = queue.popleft()
                task = self.tasks[family[0]]
                call = (task.game.parameters, task.function, task.options | task.oracles, workers.threads)
                running[workers.submit(_call, task.game.network, *call, shared, len(family) > 1)] = family
            # The time-out lets workers that have joined a cluster be given games.
            for future in wait(running, timeout=2, return_when=FIRST_COMPLETED).done:
                (key, *rest) = running.pop(future)
                row, shared = future.result()
                queue.extendleft(([other], shared) for other in reversed(rest))
                yield key, row

    def _after_a_kill(self) -> str:
        cause = "A worker process was killed. If memory ran out, lower jobs."
        if self.store.folder is None:
            return (
                f"{cause} No game was cached: give cache= a folder, and a sweep that is stopped can resume."
            )
        kept = f"{len(self.rows)} of {len(self.tasks)} games are in the cache"
        return f"{cause} {kept}: run the same sweep again to resume."


def _workers(tasks: list[Task], jobs: int, scheduler: str | None) -> AbstractContextManager[Workers]:
    methods = sorted({task.options.get("method", "auto") for task in tasks})
    compile_kernels = functools.partial(_compile_kernels, methods)
    if scheduler is not None:
        from .cluster import cluster

        return cluster(scheduler, {task.game.network for task in tasks}, compile_kernels)
    if jobs == 1 or len(tasks) == 1 or all(is_cheap(task.game) for task in tasks):
        return this_process(jobs)  # a process would take longer to start than it could save
    return processes(min(jobs, len(tasks)), compile_kernels)


def _compile_kernels(methods: list[str]) -> None:
    """Solve a small game, which calls the kernels that the large ones will."""
    for method in methods:
        nodes, arcs = (4, 4) if method == "exact" else (80, 240)
        game = Game(generated(nodes, arcs), alpha=0.5, beta=3, k=2, c1=2, c2=1)
        solve(game, method=method, effort=0.001, iterations=2 if method == "knight" else None, progress=False)


def _call(
    network: Network,
    parameters: Row,
    function: Callable[..., Row],
    options: Row,
    threads: int,
    shared: RelaxedOutcomes,
    share: bool,
) -> tuple[Row, RelaxedOutcomes]:
    with warnings.catch_warnings(action="ignore", category=CutShort):  # the row says so
        row = function(Game(network, **parameters), threads, shared, **options)
    return row, shared if share else {}
