"""Sampled windows listed by node, so that a monitor set is scored by looking at its own k nodes only."""

from typing import NamedTuple

import numpy as np

from ..compiled import kernel
from ..model.checks import Array
from .windows import Windows


class Incidence(NamedTuple):
    """Node v is in the windows holders[starts[v] : starts[v + 1]]. Only threats are listed."""

    starts: Array
    holders: Array
    threats: int
    samples: int


def incidence_of(windows: Windows, n: int) -> Incidence:
    """List at most 65,536 windows by node, on a network of `n` nodes."""
    starts, holders = _by_node(windows, n)
    return Incidence(starts, holders, int(windows.threat.sum()), windows.size)


def set_payoffs(incidence: Incidence, sets: Array) -> Array:
    """For each row of `sets`, of shape (sets, k) and padded with -1, the share of outbreaks that it wins."""
    caught = _count_caught(incidence.starts, incidence.holders, incidence.samples, sets)
    return 1 - (incidence.threats - caught) / incidence.samples


@kernel
def _by_node(windows: Windows, n: int) -> tuple[Array, Array]:
    """A counting sort of the threats' entries by node. Returns `starts` and `holders`."""
    starts = np.zeros(n + 2, np.int32)
    for i in range(len(windows.threat)):
        if windows.threat[i]:
            for j in range(windows.starts[i], windows.starts[i + 1]):
                starts[windows.nodes[j] + 2] += 1
    for v in range(n):
        starts[v + 2] += starts[v + 1]
    holders = np.empty(starts[n + 1], np.uint16)
    for i in range(len(windows.threat)):
        if windows.threat[i]:
            for j in range(windows.starts[i], windows.starts[i + 1]):
                cursor = windows.nodes[j] + 1
                holders[starts[cursor]] = i
                starts[cursor] += 1
    return starts, holders


@kernel
def _count_caught(starts: Array, holders: Array, samples: int, sets: Array) -> Array:
    """For each row of `sets`, the number of listed windows that hold one of its nodes."""
    caught = np.zeros(len(sets), np.int64)
    last_set = np.zeros(samples, np.int32)  # per window: the last set that met it, counted from 1
    for row in range(len(sets)):
        for v in sets[row]:
            if v >= 0:
                for entry in range(starts[v], starts[v + 1]):
                    caught[row] += last_set[holders[entry]] <= row
                    last_set[holders[entry]] = row + 1
    return caught
