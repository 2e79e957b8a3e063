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
from .settings import Settings


def stratify(
    game: Game, q: Array, windows: Windows, settings: Settings, random: np.random.Generator
) -> Placement:
    """Grow each stratum from the likeliest node left, by the nodes whose windows hold most of its chances.

    `q` has the shape (nodes,). Every stratum gets about the same sum of it, which is then scaled to 1.
    """
    n = game.network.n
    sites = game.sites
    by_window = sparse.csr_array(
        (np.ones(len(windows.nodes)), windows.nodes, windows.starts), (windows.size, n)
    )
    by_window = by_window[np.flatnonzero(windows.threat)]
    by_node = by_window.T.tocsr()
    appearances = np.diff(by_node.indptr) + 1.0
    strata = np.full(n, game.k - 1, np.int32)  # the last stratum takes what is left
    left = random.permutation(sites)
    for stratum in range(game.k - 1):
        to_come = game.k - 1 - stratum
        share = room = q[left].sum() / (to_come + 1)
        overlap = np.zeros(n)  # per node: the stratum's chances in all of its windows
        chosen = q[left].argmax(keepdims=True)  # positions in `left`
        while len(chosen):
            nodes = left[chosen]
            left = np.delete(left, chosen)
            strata[nodes] = stratum
            room -= q[nodes].sum()
            if room <= settings.stratum_slack * share:
                break
            inside = q[nodes] @ by_node[nodes]
            touched = np.flatnonzero(inside)
            overlap += inside[touched] @ by_window[touched]
            fitting = np.flatnonzero(q[left] < 2 * room)  # these bring the sum nearer to its share
            order = fitting[np.argsort(-(overlap / appearances)[left[fitting]], kind="stable")]
            batch = min(room, share / settings.stratum_batches)
            count = 1 + np.searchsorted(np.cumsum(q[left[order]]), batch)
            chosen = order[: min(count, len(left) - to_come)]
    return scaled(Placement(sites, q[sites], strata[sites]), q[sites])


def scaled(like: Placement, scores: Array) -> Placement:
    """The nodes, strata and number of monitors of `like`, with probabilities in proportion to `scores`."""
    nodes, chances, strata = like
    if strata is None:
        return Placement.proportional(nodes, scores, round(chances.sum()))
    return Placement(nodes, scores / np.bincount(strata, scores)[strata], strata)
