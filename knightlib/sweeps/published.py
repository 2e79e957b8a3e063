"""Published results: a file for each experiment, stamped with the hash of the code that made it."""

import gzip
import json
import os
import zlib
from collections.abc import Iterable, Mapping
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from ..model.datasets import AbsentNetwork
from ..model.files import PathLike, write_atomically
from ..model.network import Network
from .cache import Row, code_version, digest, rules_of, solver_hash
from .tasks import Task

_UTILITIES = ("utility", "audited", "random_utility", "lp_value")


class Entry(NamedTuple):
    result: Row
    code: str  # the `solver_hash` of what made it
    experiment: str
    networks: Mapping[str, str] = {}  # of its file: each network's fingerprint, by its `_label`


class Published:
    """The results in a folder, and those that have been computed since it was read."""

    def __init__(self, folder: PathLike | None) -> None:
        is_folder = isinstance(folder, str | os.PathLike) and Path(folder).expanduser().is_dir()
        if folder is not None and not is_folder:
            raise ValueError(f"published={folder!r} is no folder: name one, or give None to compute it all.")
        self._entries = {} if folder is None else read(files_in(folder))
        self._fingerprints = {
            label: fingerprint
            for entry in self._entries.values()
            for label, fingerprint in entry.networks.items()
        }
        self._has_studies = any(not entry.networks for entry in self._entries.values())
        self._unsaved: dict[str, Row] = {}
        self._drawn_on: set[str] = set()  # the experiments from which a result was taken

    def find(self, task: Task) -> Entry | None:
        """The task's result, if there is one. One with details serves a task that needs none."""
        detailed = task._replace(options=task.options | {"details": True})
        entry = self._entries.get(self._key(task)) or self._entries.get(self._key(detailed))
        if not entry and self._has_studies:
            keys = import_module("..compat.results", __package__).study_keys(task)
            entry = next(filter(None, map(self._entries.get, keys)), None)
        if entry:
            self._drawn_on.add(entry.experiment)
        return entry

    def add(self, task: Task, result: Row) -> None:
        self._entries[self._key(task)] = Entry(result, solver_hash(), "")
        self._unsaved[self._key(task)] = result

    def publish(self, folder: PathLike, name: str) -> None:
        """Write what was added since the last call, unless that could replace a file that was drawn on."""
        if self._unsaved and name not in self._drawn_on:
            write(folder, name, self._unsaved, self._fingerprints)
        self._unsaved = {}

    def _key(self, task: Task) -> str:
        network = task.game.network
        if not isinstance(network, AbsentNetwork):
            self._fingerprints[_label(network)] = network.fingerprint
        fingerprint = self._fingerprints.get(_label(network))
        return digest([task.function.__name__, fingerprint, rules_of(task.game), task.options])


def _label(network: Network) -> str:
    """What tells the variants of a data set apart, even where its file is missing."""
    return digest([network.name, network.notes, network.adjust])


def files_in(folder: PathLike) -> list[Path]:
    return sorted(Path(folder).expanduser().glob("results/[!.]*.json.gz"))


def write(folder: PathLike, name: str, results: Mapping[str, Row], networks: Mapping[str, str] = {}) -> None:
    """A part that several results have, such as one strategy at four α, is kept once."""
    parts = {digest(part): part for result in results.values() for part in result.values()}
    jobs = {key: {x: digest(part) for x, part in result.items()} for key, result in results.items()}
    content = {
        "code": solver_hash(),
        "versions": code_version(),
        "jobs": jobs,
        "parts": parts,
        "networks": networks,
    }
    text = json.dumps(content, separators=(",", ":"), allow_nan=False)
    write_atomically(Path(folder) / "results" / f"{name}.json.gz", gzip.compress(text.encode(), mtime=0))


def read(files: Iterable[Path]) -> dict[str, Entry]:
    """Every result in these files, by its task's key."""
    entries = {}
    for path in files:
        try:
            content = json.loads(gzip.decompress(path.read_bytes()))
            for key, names in content["jobs"].items():
                result = {name: content["parts"][part] for name, part in names.items()}
                entries[key] = Entry(
                    result, content["code"], path.name.removesuffix(".json.gz"), content.get("networks", {})
                )
        except (OSError, EOFError, zlib.error, ValueError, KeyError, TypeError, AttributeError) as error:
            raise ValueError(
                f"{path} is damaged, or is no file of results ({error!r}). Restore it with git, or delete "
                "it, and its results will be computed."
            ) from None
    return entries


def distance(published: Mapping[str, Entry], fresh: Mapping[str, Entry]) -> str:
    """In words, how far the utilities of `fresh` results are from those published for the same tasks."""
    shared = [key for key in fresh if key in published]
    gaps = [
        (abs(new[column] - old[column]), fresh[key].experiment)
        for key in shared
        for old, new in zip(published[key].result["rows"], fresh[key].result["rows"], strict=False)
        for column in _UTILITIES
        if new.get(column) is not None and old.get(column) is not None
    ]
    if not gaps:
        return "No utility of this run has a published one to be compared with."
    largest, where = max(gaps)
    mean = sum(gap for gap, _ in gaps) / len(gaps)
    how = f"differ by {mean:.2g} on average, and by {largest:.2g} at most ({where})"
    words = f"{len(gaps):,} utilities of this run were compared with the published ones, and "
    words += f"{how if largest else 'all are the same'}."
    others = len(fresh) - len(shared)
    return words + (f" {others} of its {len(fresh)} results are not among the published." if others else "")
