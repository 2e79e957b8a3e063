"""Published results: what a folder holds, and what must be added to it for a saved table to load."""

import os
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path

from ..model.datasets import AbsentNetwork
from ..model.files import PathLike
from ..model.keys import digest
from ..model.network import Network
from .archive import STUDY, UTILITIES, Entry, files_in, read, write
from .cache import Row
from .tasks import Task

__all__ = ["Published", "distance", "files_in", "read"]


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
        self._used: dict[str, Entry] = {}  # loaded or computed, in the order of their first use

    def find(self, task: Task) -> Entry | None:
        """The task's result, if there is one. One with details serves a task that needs none."""
        if task.oracles:
            return None
        network = task.game.network
        if not isinstance(network, AbsentNetwork):
            self._fingerprints[_label(network)] = network.fingerprint
        fingerprint = self._fingerprints.get(_label(network), "unknown")
        detailed = task._replace(options=task.options | {"details": True})
        keys = [task.key(fingerprint), detailed.key(fingerprint)]
        if STUDY in self._fingerprints:
            keys += import_module("..compat.results", __package__).study_keys(task)
        for key in keys:
            if key in self._entries:
                self._used[key] = self._entries[key]
                return self._entries[key]
        return None

    def add(self, task: Task, result: Row) -> None:
        if not task.oracles:
            self._entries[task.key()] = self._used[task.key()] = Entry(result)

    def publish(self, folder: PathLike, name: str) -> None:
        """Add to the folder's file `name` every result that was used, and that the folder lacks."""
        there = read(files_in(folder))
        lacking = {
            key: entry
            for key, entry in self._used.items()
            if key not in there or (there[key].result, there[key].version) != (entry.result, entry.version)
        }
        if lacking:
            write(folder, name, lacking, self._fingerprints)
        self._used = {}


def _label(network: Network) -> str:
    """What tells the variants of a data set apart, even where its file is missing."""
    return digest([network.name, network.notes, network.adjust])


def distance(published: Mapping[str, Entry], fresh: Mapping[str, Entry]) -> str:
    """In words, how far the utilities of `fresh` results are from those published for the same tasks."""
    shared = [key for key in fresh if key in published]
    gaps = [
        (abs(new[column] - old[column]), fresh[key].experiment)
        for key in shared
        for old, new in zip(published[key].result["rows"], fresh[key].result["rows"], strict=False)
        for column in UTILITIES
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
