"""Published results: finding a task's result in a folder, and adding those that were used to another."""

import json
import os
from functools import cached_property
from pathlib import Path

from ..model.datasets import AbsentNetwork
from ..model.files import PathLike
from ..model.keys import label_of
from ..model.network import Network
from ..storage.archive import RESULTS_VERSION, Archive, Result, add_to, files_in, merged, read
from ..storage.older import older_labels, study_keys
from .code import code_version
from .tasks import Task


class Published:
    """The results in a folder, and those that have been computed since it was read."""

    def __init__(self, folder: PathLike | None) -> None:
        is_folder = isinstance(folder, str | os.PathLike) and Path(folder).expanduser().is_dir()
        if folder is not None and not is_folder:
            raise ValueError(f"published={folder!r} is no folder: name one, or give None to compute it all.")
        self.folder = None if folder is None else Path(folder).expanduser().absolute()
        self._used: dict[str, Result] = {}  # since the last `publish`

    @cached_property
    def known(self) -> Archive:
        return merged(*map(read, files_in(self.folder) if self.folder else []))

    def find(self, task: Task) -> Result | None:
        """The task's result of the highest version, if it has one. One with details serves a task without."""
        fingerprint = self._fingerprint(task.game.network)
        own = task.key(fingerprint)
        detailed = task._replace(options=task.options | {"details": True}).key(fingerprint)
        keys = [own, detailed, *study_keys(task.work, task.game, task.options)]
        results = self.known.results
        held = [key for key in keys if key in results]
        if not held or not task.is_kept:
            return None
        key = max(held, key=lambda key: results[key]["version"])
        if key == detailed != own:  # the details are large, and need not be saved again
            return self._use(own, task, {part: results[key][part] for part in ("rows", "version")})
        return self._use(key, task, results[key])

    def add(self, task: Task, computed: Result) -> Result:
        result = computed | {"version": RESULTS_VERSION}
        if task.is_kept:
            self._fingerprint(task.game.network)
            self.known.results[task.key()] = self._use(task.key(), task, result)
        return result

    def publish(self, path: Path) -> None:
        """Add to that file every result that was used since the last call."""
        if self._used:
            add_to(path, Archive(self._used, self.known.networks), code_version())
        self._used = {}

    def _use(self, key: str, task: Task, result: Result) -> Result:
        self._used[key] = result | {"labels": json.loads(json.dumps(task.labels, default=str))}
        return result

    def _fingerprint(self, network: Network) -> str:
        """Those of Gnutella are saved with the results, which can so be found without its file."""
        fingerprints = self.known.networks
        if not isinstance(network, AbsentNetwork):
            if network.variant:
                fingerprints[label_of(network)] = network.fingerprint
            return network.fingerprint
        labels = [label_of(network), *older_labels(network)]
        return next((fingerprints[label] for label in labels if label in fingerprints), "unknown")
