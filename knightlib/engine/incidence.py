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


def incidence_of(windows: Windows, n: int) -> Incidence:
    """List the windows by node, on a network of `n` nodes."""
    starts = np.zeros(n + 2, np.int64)
    holders = np.empty(np.diff(windows.starts) @ windows.threat, np.uint32)
    _sort_by_node(windows, starts, holders)
    return Incidence(starts, holders, windows.threat)


@kernel
def _sort_by_node(windows: Windows, starts: Array, holders: Array) -> None:
    """A counting sort of the threats' entries. `starts` comes in as zeros."""
    for i in range(len(windows.threat)):
        if windows.threat[i]:
            for j in range(windows.starts[i], windows.starts[i + 1]):
                starts[windows.nodes[j] + 2] += 1
    for v in range(1, len(starts)):
        starts[v] += starts[v - 1]
    for i in range(len(windows.threat)):
        if windows.threat[i]:
            for j in range(windows.starts[i], windows.starts[i + 1]):
                cursor = windows.nodes[j] + 1
                holders[starts[cursor]] = i
                starts[cursor] += 1


def set_payoffs(incidence: Incidence, sets: Array) -> Array:
    """For each row of `sets`, of shape (sets, k) and padded with -1, the share of outbreaks that it wins."""
    losses = np.empty(len(sets))
    _count_losses(incidence, sets, losses)
    return 1 - losses / len(incidence.threat)


@kernel
def _count_losses(incidence: Incidence, sets: Array, losses: Array) -> None:
    starts, holders, threat = incidence
    for row, monitors in enumerate(sets):
        lost = threat.copy()
        for v in monitors:
            if v >= 0:
                for i in holders[starts[v] : starts[v + 1]]:
                    lost[i] = False
        losses[row] = lost.sum()


@kernel
def add_caught(incidence: Incidence, sets: Array, weights: Array, caught: Array) -> None:
    """Add to `caught`, of shape (windows,), the `weights` of the rows of `sets` that meet each window."""
    starts, holders, _ = incidence
    last_set = np.zeros(len(caught), np.int32)  # per window: the last set that met it, counted from 1
    for row in range(len(sets)):
        for v in sets[row]:
            if v >= 0:
                for i in holders[starts[v] : starts[v + 1]]:
                    caught[i] += weights[row] * (last_set[i] <= row)
                    last_set[i] = row + 1
