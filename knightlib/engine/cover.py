"""Greedy maximum coverage of sampled windows: the fast form of Algorithm 2."""

import numpy as np

from ..model.checks import Array
from ..model.compiled import kernel
from ..model.game import Game
from .incidence import incidence_of
from .windows import Windows


def greedy_cover(game: Game, windows: Windows) -> tuple[Array, float]:
    """The k nodes that Algorithm 2 picks, and a bound on the share of these windows that any k nodes win.

    By Lemma 3 no set beats the nodes picked so far plus the k largest marginal gains.
    """
    ends, holders, _ = incidence_of(windows, game.network.n)
    chosen = np.empty(game.k, np.int32)
    bound = _greedy(windows, ends, holders, np.diff(ends), game.sites.astype(np.uint32), chosen)
    return np.sort(chosen), bound / max(windows.size, 1)


@kernel
def _greedy(windows: Windows, ends: Array, holders: Array, gains: Array, sites: Array, chosen: Array) -> int:
    """Fill `chosen`, of shape (k,), and return the bound as a number of windows.

    Node v is in the threats holders[ends[v] : ends[v + 1]], of which gains[v] are not yet won.
    """
    starts, nodes, threat = windows
    waiting = threat.copy()
    won = len(waiting) - waiting.sum()
    k = len(chosen)
    bound = len(waiting)
    histogram = np.zeros(len(waiting) + 1, np.int64)
    for turn in range(k):
        best = sites[0]
        most = -1
        for v in sites:
            if gains[v] > most:
                best = v
                most = gains[v]
        if most == 0:  # every window is won, but new ones will not be: take the node in most of these
            for v in sites:
                if gains[v] == 0 and ends[v + 1] - ends[v] > ends[best + 1] - ends[best]:
                    best = v
        if turn % (1 + k // 16) == 0:
            for v in sites:
                histogram[max(gains[v], 0)] += 1
            optimistic = won
            left = k
            for gain in range(most, -1, -1):
                optimistic += gain * min(left, histogram[gain])
                left = max(left - histogram[gain], 0)
                histogram[gain] = 0
            bound = min(bound, optimistic)
        chosen[turn] = best
        won += most
        for i in holders[ends[best] : ends[best + 1]]:
            for j in range(starts[i], starts[i + 1] if waiting[i] else 0):
                gains[nodes[j]] -= 1
            waiting[i] = False
        gains[best] = -1
    return bound
