"""Greedy maximum coverage of sampled windows: the fast form of Algorithm 2."""

import numpy as np

from ..compiled import kernel
from ..model.checks import Array
from ..model.game import Game
from .windows import Windows


def greedy_cover(game: Game, windows: Windows) -> tuple[Array, float]:
    """The k nodes that Algorithm 2 picks, and a bound on the share of these windows that any k nodes win.

    By Lemma 3 no set beats the nodes picked so far plus the k largest marginal gains.
    """
    chosen, bound = _greedy(windows, game.sites.copy(), game.network.n, game.k)
    return np.sort(chosen), bound / windows.size


@kernel
def _greedy(windows: Windows, sites: Array, n: int, k: int) -> tuple[Array, int]:
    """The chosen nodes, of shape (k,), and the bound as a number of windows."""
    starts = windows.starts
    nodes = windows.nodes
    waiting = windows.threat.copy()
    gains = np.zeros(n, np.int64)
    won = 0
    for i in range(len(waiting)):
        won += not waiting[i]
        for j in range(starts[i], starts[i + 1] if waiting[i] else 0):
            gains[nodes[j]] += 1
    ends = np.zeros(n + 1, np.int64)
    total = 0
    for v in range(n):
        ends[v + 1] = total
        total = total + gains[v]
    holders = np.empty(total, np.int32)  # the windows that hold v lie from ends[v] up to ends[v + 1]
    for i in range(len(waiting)):
        for j in range(starts[i], starts[i + 1] if waiting[i] else 0):
            holders[ends[nodes[j] + 1]] = i
            ends[nodes[j] + 1] += 1

    chosen = np.empty(k, np.int32)
    bound = len(waiting)
    histogram = np.zeros(len(waiting) + 1, np.int64)
    for turn in range(k):
        best = sites[0]
        for v in sites:
            best = v if gains[v] > gains[best] else best
        if gains[best] == 0:  # every window is won, but new ones will not be: take the node in most of these
            for v in sites:
                if gains[v] == 0 and ends[v + 1] - ends[v] > ends[best + 1] - ends[best]:
                    best = v
        if turn % (1 + k // 16) == 0:
            for v in sites:
                histogram[max(gains[v], 0)] += 1
            optimistic = won
            left = k
            for gain in range(gains[best], -1, -1):
                optimistic = optimistic + gain * min(left, histogram[gain])
                left = max(left - histogram[gain], 0)
                histogram[gain] = 0
            bound = min(bound, optimistic)
        chosen[turn] = best
        won = won + gains[best]
        for entry in range(ends[best], ends[best + 1]):
            i = holders[entry]
            for j in range(starts[i], starts[i + 1] if waiting[i] else 0):
                gains[nodes[j]] -= 1
            waiting[i] = False
        gains[best] = -1
    return chosen, bound
