"""Strata: k groups of nodes that get one monitor each, so that two seldom stand in the same window.

Nodes of a window whose chances sum to x are all missed with a chance of about e^-x if they are drawn
independently, but of only 1 - x if they are in one stratum. So a stratum's nodes should share windows.
"""

import numpy as np
from scipy import sparse

from ..engine.windows import Windows
from ..model.checks import Array
from ..model.game import Game
from ..model.monitors import Placement

_HELPINGS = 8  # in which a stratum is filled; after each, the nodes' ties to it are brought up to date


def stratify(game: Game, q: Array, windows: Windows, random: np.random.Generator) -> Placement:
    """Grow each stratum from the likeliest node left, by the nodes whose windows hold most of its chances."""
    n = game.network.n
    sites = game.sites
    by_window = sparse.csr_array(
        (np.ones(len(windows.nodes)), windows.nodes, windows.starts), (windows.size, n)
    )
    by_window = by_window[np.flatnonzero(windows.threat)]
    by_node = by_window.T.tocsr()
    seen = np.diff(by_node.indptr) + 1.0
    strata = np.full(n, game.k - 1, np.int32)
    left = random.permutation(sites)
    for stratum in range(game.k - 1):
        to_come = game.k - 1 - stratum
        share = room = q[left].sum() / (to_come + 1)
        ties = np.zeros(n)
        chosen = q[left].argmax(keepdims=True)
        while len(chosen):
            nodes = left[chosen]
            left = np.delete(left, chosen)
            strata[nodes] = stratum
            room = room - q[nodes].sum()
            inside = q[nodes] @ by_node[nodes]
            touched = np.flatnonzero(inside)
            ties += inside[touched] @ by_window[touched]
            fitting = np.flatnonzero(q[left] < 2 * room) if room > 0.01 * share else left[:0]
            order = fitting[np.argsort(-(ties / seen)[left[fitting]], kind="stable")]
            count = 1 + np.searchsorted(np.cumsum(q[left[order]]), min(room, share / _HELPINGS))
            chosen = order[: min(count, len(left) - to_come)]
    return Placement(sites, scaled_to_one(q[sites], strata[sites]), strata[sites])


def scaled_to_one(chances: Array, strata: Array) -> Array:
    """The chances, scaled so that they sum to 1 in each stratum."""
    return chances / np.bincount(strata, chances)[strata]
