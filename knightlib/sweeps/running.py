"""From tasks to results. Those that are published or cached are loaded, and the others computed."""

import uuid
import warnings
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import partial

import joblib
from joblib.externals.loky.process_executor import TerminatedWorkerError

from ..model import checks
from ..model.datasets import DataUnavailable
from ..model.files import PathLike
from ..model.game import Game
from ..model.keys import MEASURE, SOLVE
from ..model.progress import ticking
from ..oracles import is_cheap
from ..search.relaxation import relaxed_game
from ..solving.auto import RelaxedOutcomes
from ..storage.archive import RESULTS_VERSION, Result
from .cache import Cache, checked_folder
from .code import BESIDE_A_MEASURE, BESIDE_A_SOLVE
from .published import Published
from .tasks import Task
from .workers import Call, in_processes, on_cluster

_SIZES = ("alpha", "beta", "k")
_LISTED = 20  # the games that a message names
_FAMILIES_AT_ONCE = 256  # each holds a few megabytes in memory between the two passes
Finished = tuple[str, Result, RelaxedOutcomes]


def results_of(
    tasks: Sequence[Task],
    published: Published,
    *,
    jobs: int | None = None,
    cache: bool | PathLike = True,
    scheduler: str | None = None,
    verbose: bool = True,
) -> list[Result]:
    """The result of each task. All are of one kind of work. The options are as in `sweep`."""
    jobs = joblib.cpu_count() if jobs is None else checks.count("jobs", jobs)
    folder = checked_folder(cache)
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler):
        raise ValueError(f"scheduler={scheduler!r}: give an address such as 'tcp://127.0.0.1:8786', or None.")
    found = [published.find(task) for task in tasks]
    wanted = [task for task, result in zip(tasks, found, strict=True) if not result]
    _require_networks(wanted)
    _warn_of_versions([result["version"] for result in found if result], len(tasks))
    computed = {}
    if wanted:
        if verbose and any(found):
            print(f"[{len(tasks) - len(wanted)}/{len(tasks)}] loaded from the published results", flush=True)
        beside = BESIDE_A_MEASURE if wanted[0].work == MEASURE else BESIDE_A_SOLVE
        batch = _Batch({task.key(): task for task in wanted}, Cache(folder, beside), beside, jobs, scheduler)
        computed = batch.run(verbose)
    return [
        result or published.add(task, computed[task.key()]) for task, result in zip(tasks, found, strict=True)
    ]


def _require_networks(tasks: list[Task]) -> None:
    """Refuse the games whose data file is missing, and list them."""
    for network in dict.fromkeys(task.game.network for task in tasks):
        try:
            _ = network.fingerprint
        except DataUnavailable as error:
            names = list(dict.fromkeys(_names([task for task in tasks if task.game.network.variant])))
            more = f"; and {len(names) - _LISTED} more" if names[_LISTED:] else ""
            raise DataUnavailable(
                "These games are not among the published, and need the network's file: "
                f"{'; '.join(names[:_LISTED])}{more}. {error}"
            ) from None


def _warn_of_versions(versions: list[int], total: int) -> None:
    if others := [version for version in versions if version != RESULTS_VERSION]:
        warnings.warn(
            f"{len(others)} of these {total} results were made by other code than today's, which gives other "
            f"numbers: see the column `version`, in which today's is {RESULTS_VERSION}. Set published=None "
            "to compute them again.",
            stacklevel=4,
        )


def _names(tasks: Sequence[Task]) -> list[str]:
    """What to call each task's game: α, β, k, and whatever else differs between them."""
    first = tasks[0].labels
    varied = [x for x in first if x not in _SIZES and any(task.labels[x] != first[x] for task in tasks)]
    return [" ".join(f"{x}={task.labels[x]}" for x in (*_SIZES, *varied) if x in first) for task in tasks]


class _Batch:
    """Tasks by their keys. Each is cached as soon as it is finished, so that a killed run can resume."""

    def __init__(
        self, tasks: dict[str, Task], cache: Cache, beside: tuple[str, ...], jobs: int, scheduler: str | None
    ) -> None:
        self.tasks = tasks
        self.cache = cache
        self.beside = beside
        self.jobs = jobs
        self.scheduler = scheduler
        self.pool = uuid.uuid4()
        cached = {key: cache.read(key + task.compiled) for key, task in tasks.items() if task.is_kept}
        self.results = {key: result for key, result in cached.items() if result}

    def run(self, verbose: bool) -> dict[str, Result]:
        """With `verbose`, a bar counts the games. Where none can be shown, a line for each does."""
        total = len(self.tasks)
        if verbose and self.results:
            print(f"[{len(self.results)}/{total}] found in the cache", flush=True)
        names = dict(zip(self.tasks, _names(list(self.tasks.values())), strict=True))

        def state() -> tuple[str, float]:
            return f"{len(self.results)} of {total} games", len(self.results) / total

        try:
            with ticking(state) if verbose else nullcontext() as bar:
                for key, result in self._finished():
                    task = self.tasks[key]
                    self.results[key] = result
                    if task.is_kept:
                        self.cache.write(key + task.compiled, result)
                    if bar and not bar.visible:
                        summary = _summary(result) if task.work == SOLVE else "measured"
                        print(f"[{len(self.results)}/{total}] {names[key]}: {summary}", flush=True)
        except TerminatedWorkerError as error:
            kept = "No game was cached: give cache= a folder, and a sweep that is stopped can resume."
            if self.cache.is_on:
                kept = f"{len(self.results)} of {total} games are in the cache: run it again to resume."
            raise TerminatedWorkerError(
                f"A worker process was killed. If memory ran out, lower jobs. {kept}"
            ) from error
        return self.results

    def _finished(self) -> Iterator[tuple[str, Result]]:
        """Games that differ only in α are a *family*, and can share the outcome of one relaxed game.

        So the first of each family is solved in one pass, and the others, with its outcome, in a second.
        """
        families: dict[str, list[str]] = {}
        for key, task in self.tasks.items():
            if key not in self.results:
                shares = task.work == SOLVE and task.is_kept
                family = task._replace(work="family", game=relaxed_game(task.game)).key() if shares else key
                families.setdefault(family, []).append(key)
        for start in range(0, len(families), _FAMILIES_AT_ONCE):
            names = list(families)[start : start + _FAMILIES_AT_ONCE]
            leaders = {families[name][0]: name for name in names}
            # A run that was killed between the passes has left the outcomes in the cache.
            known = {key: self.cache.read(f"shared {name}") or {} for key, name in leaders.items()}
            followers: dict[str, RelaxedOutcomes] = {}
            for key, result, shared in self._pass(known):
                others = families[leaders[key]][1:]
                if shared and others:
                    self.cache.write(f"shared {leaders[key]}", shared)
                followers |= dict.fromkeys(others, shared)
                yield key, result
            for key, result, _ in self._pass(followers):
                yield key, result

    def _pass(self, known: dict[str, RelaxedOutcomes]) -> Iterator[Finished]:
        """Run the tasks with these keys, each with the outcomes that are known for it."""
        tasks = [self.tasks[key] for key in known]

        def calls(threads: int) -> list[Call]:
            return [partial(_compute, key, self.tasks[key], threads, shared) for key, shared in known.items()]

        if self.scheduler and tasks:
            return on_cluster(calls(1), self.scheduler, self.beside)
        # A process would take longer to start than it could save.
        if self.jobs == 1 or len(tasks) == 1 or all(x.work != MEASURE and is_cheap(x.game) for x in tasks):
            return (call() for call in calls(self.jobs))
        return in_processes(calls(1), min(self.jobs, len(self.tasks)), self.beside, self.pool)


def _compute(key: str, task: Task, threads: int, known: RelaxedOutcomes) -> Finished:
    """The game is built again, since transport unlocks its arrays."""
    game = Game(replace(task.game.network), **task.game.parameters)
    shared = dict(known)
    result = task.compute(game, threads, shared)
    return key, result, shared


def _summary(result: Result) -> str:
    (row,) = result["rows"]
    searched = "its audit was cut short" if row["cut_short"] else "may be optimistic"
    kind = "exact" if row["exhaustive"] else searched
    return f"utility {row['utility']:.3f} ({kind}), lower bound {row['floor']:.3f}, {row['method']}"
