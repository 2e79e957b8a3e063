"""What a notebook of the replication works with: results that are loaded if published, and else computed."""

import functools
import time
from collections.abc import Callable, Iterable
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from ..model.datasets import generated
from ..model.files import PathLike
from ..model.network import Network
from ..pictures.style import save, save_table
from ..progress import ticking
from ..sweeps.cache import Row, key_of
from ..sweeps.sweep import family_of, line_of
from ..sweeps.tasks import Batch, Task
from . import measures, published
from .design import EXPERIMENTS, PAPER_NODES, Design
from .jobs import Job
from .portrait import Portrait
from .replication import STAND_IN, paper_network

QUICK = "-quick"
_NAMES = {"": "p2p-Gnutella09", STAND_IN: "generated stand-in, NOT the paper's network", QUICK: "generated"}
_SHARED = 0.15  # of a solve's time, for a game whose stand-in is solved already


class Study:
    """The results of these `experiments`. `study[name]` is the table of one.

    Those in the folder `published` are loaded, and the others computed; with None, all are. Tables, figures
    and computed results go to the folder `out`. `jobs` and `scheduler` are as in `sweep`.
    """

    def __init__(
        self,
        design: Design,
        experiments: Iterable[str],
        *,
        published: PathLike | None,
        out: PathLike,
        jobs: int | None = None,
        scheduler: str | None = None,
    ) -> None:
        self.design, self.out = design, Path(out).expanduser()
        self.suffix = "" if design.n == PAPER_NODES else QUICK  # keeps other networks' files apart
        self._jobs = {name: list(EXPERIMENTS[name](design)) for name in experiments}
        self._results: dict[str, Row] = {}
        loaded = self._load(published)
        if self._missing():
            build, suffix = self._networks()
            if suffix != self.suffix:  # results on two networks must not be mixed
                self.suffix, self._results, loaded = suffix, {}, {}
            self._compute(build, jobs, scheduler)
        print(_origin(loaded, len(self._results)))
        for name, its_jobs in self._jobs.items():
            keys = [self._key(job) for job in its_jobs]
            if keys:
                self.record(name, self[name])
            if keys and loaded.keys().isdisjoint(keys):
                self._publish(name, keys)

    def _key(self, job: Job) -> str:
        return published.digest([self.suffix, self.design.n, job.measure.__name__, job.setup, job.options])

    def _missing(self) -> dict[str, Job]:
        jobs = {self._key(job): job for its_jobs in self._jobs.values() for job in its_jobs}
        return {key: job for key, job in jobs.items() if key not in self._results}

    def _load(self, folder: PathLike | None) -> dict[str, published.Entry]:
        if folder is not None and not Path(folder).expanduser().is_dir():
            raise ValueError(f"published={folder!r} is no folder: name one, or give None to compute it all.")
        entries = {} if folder is None else published.read(published.files_in(folder))
        loaded = {key: entries[key] for key in self._missing() if key in entries}
        self._results |= {key: entry.result for key, entry in loaded.items()}
        return loaded

    def _publish(self, name: str, keys: list[str]) -> None:
        published.write(self.out, name + self.suffix, {key: self._results[key] for key in keys})

    def _networks(self) -> tuple[Callable[..., Network], str]:
        if self.suffix == QUICK:
            return functools.partial(generated, self.design.n, round(3.2 * self.design.n)), QUICK
        return paper_network()

    def _compute(self, build: Callable[..., Network], jobs: int | None, scheduler: str | None) -> None:
        build, tasks, wanted = functools.cache(build), {}, {}
        for key, job in sorted(self._missing().items(), key=lambda item: -item[1].seconds):
            game, shares = job.setup.game(build), job.measure in (measures.solved, measures.portrayed)
            family = family_of(game, {"method": "auto"} | job.options) if shares else None
            cached = key_of(game, {"study": published.code_hash(), "job": key})
            tasks[cached], wanted[cached] = Task(job.measure, game, job.options, family), (key, job)
        batch = Batch(tasks, jobs=jobs, cache=True, scheduler=scheduler)
        pace = max(self.design.effort, 0.01) ** 0.7 * (self.design.n / PAPER_NODES) ** 0.3
        costs = {
            cached: pace * wanted[cached][1].seconds * (_SHARED if i else 1)
            for family in batch.families()
            for i, cached in enumerate(family)
        }
        if batch.rows:
            print(f"[{len(batch.rows)}/{len(tasks)}] found in the cache", flush=True)
        if costs:
            _run(batch, costs)
        self._results |= {wanted[cached][0]: result for cached, result in batch.rows.items()}

    def __getitem__(self, name: str) -> pd.DataFrame:
        rows = [
            dict(job.labels) | row
            for job in self._jobs[name]
            for row in self._results[self._key(job)]["rows"]
        ]
        return pd.DataFrame(rows).drop(columns="exhaustive", errors="ignore")

    @property
    def network(self) -> str:
        """The name of the network, for titles."""
        return _NAMES[self.suffix] + (f", effort {self.design.effort:g}" if self.design.effort != 1 else "")

    def portraits(self) -> dict[tuple[int, int, int], Portrait]:
        """Each game of the experiment "figure1", by α, β and k. This needs the experiment "nodes" too."""
        nodes = self["nodes"].set_index("node")
        return {
            job.setup[:3]: Portrait(self._results[self._key(job)], nodes) for job in self._jobs["figure1"]
        }

    def record(self, name: str, table: pd.DataFrame) -> pd.DataFrame:
        """Save a table in `out`, and return it."""
        save_table(table, self.out / f"{name}{self.suffix}.csv")
        return table

    def show(self, name: str, figure: Figure) -> Figure:
        """Save a figure in `out`, and return it."""
        save(figure, self.out / f"{name}{self.suffix}")
        return figure

    def confirm(self, holds: object, conclusion: str) -> None:
        """Stop the run if a `conclusion` of the prose fails. With other settings than its own, say so."""
        if holds:
            return
        if self.design == Design() and not self.suffix:
            raise AssertionError(f"The text says that {conclusion}, and the results no longer show it.")
        print(f"Note: the text describes the published run. In this one, it is not so that {conclusion}.")


def _origin(loaded: dict[str, published.Entry], total: int) -> str:
    """Where the results came from."""
    if not loaded:
        return f"Computed all {total} results, and loaded none of the published ones."
    words = f"Loaded all {total} results from the published ones, and computed nothing."
    if len(loaded) < total:
        words = f"Loaded {len(loaded)} results from the published ones, and computed {total - len(loaded)}."
    if any(entry.code != published.code_hash() for entry in loaded.values()):
        words += (
            "\nWARNING: they were made by other code than today's, which may give other numbers. "
            "Set published = None to compute them again."
        )
    return words


def _run(batch: Batch, costs: dict[str, float]) -> None:
    """Run the batch under a time estimate, and a progress bar or else a line for each result."""
    total, start, cores = sum(costs.values()), time.monotonic(), batch.jobs
    estimate = max(total / cores, max(costs.values()) * (0.6 if len(costs) == 1 < cores else 1))
    where = (
        "if the cluster is like this machine" if batch.scheduler else f"on {cores} core{'s' * (cores > 1)}"
    )
    print(
        f"Time estimate: {_roughly(estimate)} {where}, for {len(costs)} result{'s' * (len(costs) > 1)}. "
        "The first run ever takes a minute more, to compile.",
        flush=True,
    )

    def state() -> tuple[str, float]:
        """Between results the bar follows the clock, but never passes the work that can be under way."""
        left = [cost for key, cost in costs.items() if key not in batch.rows]
        done, next_done = 1 - sum(left) / total, 1 - (sum(left) - 0.9 * sum(left[:cores])) / total
        share = min(max((time.monotonic() - start) / estimate, done), next_done)
        return f"{len(costs) - len(left)} of {len(costs)} results", share

    def report(key: str) -> None:
        if not bar.visible:
            task, (row, *_) = batch.tasks[key], batch.rows[key]["rows"]
            line = line_of(row) if "exhaustive" in row else task.function.__name__.replace("_", " ")
            print(f"[{len(batch.rows)}/{len(batch.tasks)}] {line}", flush=True)

    with ticking(state) as bar:
        batch.run(report)


def _roughly(seconds: float) -> str:
    return "under a minute" if seconds < 45 else f"about {max(round(seconds / 60), 1)} min"
