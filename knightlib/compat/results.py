"""Results on Gnutella that a `Study` wrote, found for the tasks of `sweep` and `experiments`.

Such a file knows a result by the `Job` that asked for it, so the job is worked out from the task.
"""

import functools
import re
from collections.abc import Iterator

from ..model.datasets import AbsentNetwork, gnutella
from ..model.keys import rules_of
from ..sweeps.rows import solved_row
from ..sweeps.tasks import Task
from . import measures
from .design import PAPER_NODES
from .jobs import Job, Setup

_MOST_RUNS = 100  # of one game, each with the next rng


def study_keys(task: Task) -> Iterator[str]:
    """The keys under which a study may have kept the result of this task."""
    game = task.game
    network = game.network
    notes = " ".join(network.notes)
    drawn = re.search(r"^Gnutella on .* with rng=(\d+)", notes)
    if not drawn:
        return
    draw = int(drawn[1])
    scaled = re.search(r"multiplied by ([^;]+);", notes)
    rules = {name: getattr(game, name) for name in ("alpha", "beta", "k", "c1", "c2", "ties", "model")}
    setup = Setup(**rules, adjust=network.adjust, draw=draw, scale=float(scaled[1]) if scaled else 1.0)
    if rules_of(game) != rules_of(studied := setup.game(_gnutella)):
        return
    if not isinstance(network, AbsentNetwork) and network.fingerprint != studied.network.fingerprint:
        return
    for job in _jobs(task, setup):
        yield job.key("", PAPER_NODES)


_gnutella = functools.cache(functools.partial(gnutella, missing="defer"))


def _jobs(task: Task, setup: Setup) -> Iterator[Job]:
    if task.function is measures.nodes:
        yield Job(measures.nodes, setup, {"rng": setup.draw}, 0)
    elif task.function is not solved_row:
        yield Job(task.function, setup, task.options, 0)
    else:
        for rng in range(setup.draw, setup.draw + _MOST_RUNS):
            options = {"effort": task.options["effort"], "rng": rng}
            if task.options | {"details": True} == measures.settings_of(**options, details=True):
                yield Job(measures.portrayed, setup, options, 0)
                if "details" not in task.options:
                    yield Job(measures.solved, setup, options, 0)
                return
