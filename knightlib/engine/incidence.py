"""Sampled windows listed by node, so that a monitor set is scored by looking at its own k nodes only."""

from typing import NamedTuple

import numpy as np

from ..model.checks import Array
from ..model.compiled import kernel
from .windows import Windows


class Incidence(NamedTuple):
    """Node v is in the windows holders[starts[v] : starts[v + 1]]. Only threats are listed."""

    starts: Array  # shape (nodes + 2,), of which the last is spare
    holders: Array
    threat: Array  # shape (windows,)


@kernel
def incidence_of(windows: Windows, n: int) -> Incidence:
    """List the windows by node, on a network of `n` nodes: a counting sort of the threats' entries."""
    starts = np.zeros(n + 2, np.int64)
    for i in range(len(windows.threat)):
        if windows.threat[i]:
            for j in range(windows.starts[i], windows.starts[i + 1]):
                starts[windows.nodes[j] + 2] += 1
    for v in range(n):
        starts[v + 2] += starts[v + 1]
    holders = np.empty(starts[n + 1], np.uint32)
    for i in range(len(windows.threat)):
        if windows.threat[i]:
            for j in range(windows.starts[i], windows.starts[i + 1]):
                cursor = windows.nodes[j] + 1
                holders[starts[cursor]] = i
                starts[cursor] += 1
    return Incidence(starts, holders, windows.threat)


@kernel
def set_payoffs(incidence: Incidence, sets: Array) -> Array:
    """For each row of `sets`, of shape (sets, k) and padded with -1, the share of outbreaks that it wins."""
    starts, holders, threat = incidence
    payoffs = np.empty(len(sets))
    for row, monitors in enumerate(sets):
        lost = threat.copy()
        for v in monitors:
            if v >= 0:
                for i in holders[starts[v] : starts[v + 1]]:
                    lost[i] = False
        payoffs[row] = 1 - lost.sum() / len(lost)
    return payoffs


@kernel
def caught_by(incidence: Incidence, sets: Array, weights: Array) -> Array:
    """For each window, the sum of `weights` over the rows of `sets` that meet it."""
    starts, holders, threat = incidence
    caught = np.zeros(len(threat))
    last_set = np.zeros(len(threat), np.int32)  # per window: the last set that met it, counted from 1
    for row in range(len(sets)):
        for v in sets[row]:
            if v >= 0:
                for i in holders[starts[v] : starts[v + 1]]:
                    caught[i] += weights[row] * (last_set[i] <= row)
                    last_set[i] = row + 1
    return caught
