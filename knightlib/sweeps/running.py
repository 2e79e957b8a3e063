"""From tasks to results: the published ones are loaded, and the rest run under an estimate of the time."""

import time
import warnings
from collections.abc import Sequence
from contextlib import nullcontext

from ..model.datasets import AbsentNetwork, DataUnavailable
from ..model.files import PathLike
from ..model.progress import Progress, ticking
from .archive import RESULTS_VERSION
from .cache import Row
from .published import Published
from .tasks import Batch, Task

_GNUTELLA = 8114  # nodes
_SHARED = 0.15  # of a solve's time, for a game whose relaxed game is solved already
_LONG = 45  # seconds
_LISTED = 6  # the games that a message names


def results_of(
    tasks: Sequence[Task],
    *,
    published: PathLike | Published | None = None,
    jobs: int | None = None,
    cache: bool | PathLike = True,
    scheduler: str | None = None,
    verbose: bool = True,
) -> list[Row | None]:
    """Each task's result, or None for one that needs a missing data file. The options are as in `sweep`."""
    store = published if isinstance(published, Published) else Published(published)
    entries = [store.find(task) for task in tasks]
    found = [entry for entry in entries if entry]
    loaded = [entry for entry in found if entry.experiment]
    wanted = [task for task, entry in zip(tasks, entries, strict=True) if not entry]
    _report_absent(wanted, bool(found))
    if any(entry.version != RESULTS_VERSION for entry in loaded):
        warnings.warn(
            "The published results were made by other code than today's, which gives other numbers. "
            "Set published = None to compute them again.",
            stacklevel=3,
        )
    if verbose and loaded:
        print(f"[{len(loaded)}/{len(tasks)}] loaded from the published results", flush=True)

    runnable = [task for task in wanted if not isinstance(task.game.network, AbsentNetwork)]
    runnable.sort(key=lambda task: -task.seconds)
    keyed = {task.key(): task for task in runnable}
    batch = Batch(keyed, jobs=jobs, cache=cache, scheduler=scheduler)
    if verbose:
        run_aloud(batch, always_estimate=published is not None)
    else:
        batch.run(lambda _: None)
    for key, task in keyed.items():
        store.add(task, batch.rows[key])
    results = [entry.result if entry else None for entry in entries]
    for place, task in enumerate(tasks):
        if results[place] is None and not isinstance(task.game.network, AbsentNetwork):
            results[place] = batch.rows[task.key()]
    return results


def _report_absent(wanted: list[Task], others_loaded: bool) -> None:
    """Say which games need a data file that is missing. If no other game is left, that is an error."""
    stuck = [task.game for task in wanted if isinstance(task.game.network, AbsentNetwork)]
    if not stuck or not isinstance(network := stuck[0].network, AbsentNetwork):
        return
    names = list(dict.fromkeys(f"alpha={game.alpha} beta={game.beta} k={game.k}" for game in stuck))
    listed = "; ".join(names[:_LISTED]) + (f"; and {len(names) - _LISTED} more" if names[_LISTED:] else "")
    message = (
        f"These games are not among the published, and need the network's file: {listed}. {network.reason}"
    )
    if len(stuck) == len(wanted) and not others_loaded:
        raise DataUnavailable(message)
    warnings.warn(f"{message} Until then they are left out.", stacklevel=4)


def run_aloud(batch: Batch, always_estimate: bool) -> None:
    """Run the batch with a line for each result. After a time estimate, a bar takes their place if it can."""
    if batch.rows:
        print(f"[{len(batch.rows)}/{len(batch.tasks)}] found in the cache", flush=True)
    costs = {
        key: _seconds(batch.tasks[key]) * (_SHARED if place else 1)
        for family in batch.families()
        for place, key in enumerate(family)
    }
    total = sum(costs.values())
    estimate = max(total / batch.jobs, 0.6 * max(costs.values(), default=0))
    announced = estimate >= _LONG or (always_estimate and estimate > 0)
    if announced:
        length = "under a minute" if estimate < _LONG else f"about {max(round(estimate / 60), 1)} min"
        where = "if the cluster is like this machine" if batch.scheduler else f"with jobs={batch.jobs}"
        print(
            f"Time estimate: {length} {where}. The first run ever takes half a minute more, to compile.",
            flush=True,
        )
    start = time.monotonic()

    def state() -> tuple[str, float]:
        """Between results the bar follows the clock, but never passes the work that can be under way."""
        left = [cost for key, cost in costs.items() if key not in batch.rows]
        done = 1 - sum(left) / total
        next_done = done + 0.9 * sum(left[: batch.jobs]) / total
        share = min(max((time.monotonic() - start) / estimate, done), next_done)
        return f"{len(costs) - len(left)} of {len(costs)} games", share

    def report(key: str) -> None:
        if not bar.visible:
            print(
                f"[{len(batch.rows)}/{len(batch.tasks)}] {_line(batch.tasks[key], batch.rows[key])}",
                flush=True,
            )

    with ticking(state) if announced else nullcontext(Progress(False)) as bar:
        batch.run(report)


def _seconds(task: Task) -> float:
    effort = max(task.options.get("effort", 1), 0.01)
    return task.seconds * effort**0.7 * (task.game.network.n / _GNUTELLA) ** 0.3


def _line(task: Task, result: Row) -> str:
    row = result["rows"][0]
    if "exhaustive" not in row:
        return task.function.__name__.replace("_", " ")
    searched = "its audit was cut short" if row["cut_short"] else "may be optimistic"
    kind = "exact" if row["exhaustive"] else searched
    game = "alpha={alpha} beta={beta} k={k}".format(**row) + task.label
    return f"{game}: utility {row['utility']:.3f} ({kind}), lower bound {row['floor']:.3f}, {row['method']}"
