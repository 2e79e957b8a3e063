"""What a copy of an earlier notebook works with: results that are loaded if published, and else computed."""

import functools
from collections.abc import Callable, Iterable
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from ..model.datasets import generated, gnutella
from ..model.files import PathLike
from ..model.network import Network
from ..pictures.style import save, save_table
from ..sweeps import published
from ..sweeps.archive import RESULTS_VERSION, STUDY, Entry, write
from ..sweeps.cache import Row, code_version
from ..sweeps.portrait import Portrait
from ..sweeps.running import results_of
from .design import EXPERIMENTS, PAPER_NODES, Design
from .jobs import Job
from .replication import STAND_IN, paper_network

QUICK = "-quick"
_NAMES = {"": "p2p-Gnutella09", STAND_IN: "generated stand-in, NOT the paper's network", QUICK: "generated"}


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
        self.design = design
        self.out = Path(out).expanduser()
        self.suffix = "" if design.n == PAPER_NODES else QUICK  # keeps other networks' files apart
        self._jobs = {name: list(EXPERIMENTS[name](design)) for name in experiments}
        self._results: dict[str, Row] = {}
        loaded = self._load(published)
        if self._missing():
            build, suffix = self._networks()
            if suffix != self.suffix:  # results on two networks must not be mixed
                self.suffix = suffix
                self._results = {}
                loaded = {}
            self._compute(build, jobs, scheduler)
        print(_origin(loaded, len(self._results)))
        for name, its_jobs in self._jobs.items():
            keys = [self._key(job) for job in its_jobs]
            if keys:
                self.record(name, self[name])
            if keys and loaded.keys().isdisjoint(keys):
                self._publish(name, keys)

    def _key(self, job: Job) -> str:
        return job.key(self.suffix, self.design.n)

    def _missing(self) -> dict[str, Job]:
        jobs = {self._key(job): job for its_jobs in self._jobs.values() for job in its_jobs}
        return {key: job for key, job in jobs.items() if key not in self._results}

    def _load(self, folder: PathLike | None) -> dict[str, Entry]:
        """From files that a study wrote, or else from those that `Results` wrote."""
        store = published.Published(folder)
        entries = {} if folder is None else published.read(published.files_in(folder))
        build = functools.cache(functools.partial(gnutella, missing="defer"))
        loaded = {}
        for key, job in self._missing().items():
            if key in entries:
                loaded[key] = entries[key]
            elif (
                entries and not self.suffix and not job.setup.nodes and (entry := store.find(job.task(build)))
            ):
                loaded[key] = entry
        self._results |= {key: entry.result for key, entry in loaded.items()}
        return loaded

    def _publish(self, name: str, keys: list[str]) -> None:
        write(self.out, name + self.suffix, {key: Entry(self._results[key]) for key in keys}, {STUDY: ""})

    def _networks(self) -> tuple[Callable[..., Network], str]:
        if self.suffix == QUICK:
            return functools.partial(generated, self.design.n, round(3.2 * self.design.n)), QUICK
        return paper_network()

    def _compute(self, build: Callable[..., Network], jobs: int | None, scheduler: str | None) -> None:
        build = functools.cache(build)
        missing = self._missing()
        tasks = [job.task(build) for job in missing.values()]
        results = results_of(tasks, published=published.Published(None), jobs=jobs, scheduler=scheduler)
        self._results |= {key: result for key, result in zip(missing, results, strict=True) if result}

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
        """Say so if a `conclusion` of the prose fails."""
        if not holds:
            print(f"Note: the text describes the published run. In this one, it is not so that {conclusion}.")


def code_hash() -> str:
    """The hash of the code that decides results."""
    return code_version().split(",")[0].removeprefix("knightlib ")


def _origin(loaded: dict[str, Entry], total: int) -> str:
    """Where the results came from."""
    if not loaded:
        return f"Computed all {total} results, and loaded none of the published ones."
    words = f"Loaded all {total} results from the published ones, and computed nothing."
    if len(loaded) < total:
        words = f"Loaded {len(loaded)} results from the published ones, and computed {total - len(loaded)}."
    if any(entry.version != RESULTS_VERSION for entry in loaded.values()):
        words += (
            "\nWARNING: they were made by other code than today's, which may give other numbers. "
            "Set published = None to compute them again."
        )
    return words
