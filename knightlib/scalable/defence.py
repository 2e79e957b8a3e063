"""A defender's strategy in the form that the search's kernels read."""

from typing import NamedTuple

import numpy as np

from ..model.checks import Array
from ..model.game import Game
from ..model.monitors import DefenderStrategy, node_chances


class Defence(NamedTuple):
    """A strategy as *parts*: its strata, or else its placements.

    Node v is in parts[i] with chances[i], for i from starts[v] up to starts[v + 1].
    """

    q: Array  # shape (nodes,): the chance of a monitor that raises the alarm
    k: int
    stratified: bool
    weights: Array  # shape (parts,)
    is_set: Array  # shape (parts,): whether it is a fixed set of monitors
    starts: Array  # shape (nodes + 1,)
    parts: Array
    chances: Array
    perfect: bool  # whether a monitor always raises the alarm


def defence_of(game: Game, strategy: DefenderStrategy) -> Defence:
    """The game's fixed monitors join every placement, and count in k only if they can fail."""
    n = game.network.n
    placements = [part.beside(game.posts) for part in strategy.placements]
    perfect = game.sensitivity == 1
    q = node_chances(strategy).astype(np.float32)
    k = max(round(q.sum()), 1)
    if not perfect:
        k += len(game.posts)
    q[game.posts] = 1
    q *= game.sensitivity

    if len(placements) == 1:  # `chances` is then `q` itself, which training changes in place
        nodes, _, strata = placements[0]
        parts = np.zeros(n, np.int64)
        if strata is not None:
            parts[nodes] = strata
        weights = np.ones(parts.max() + 1, np.float32)
        is_set = np.full(len(weights), placements[0].is_fixed and not perfect)
        return Defence(q, k, strata is not None, weights, is_set, np.arange(n + 1), parts, q, perfect)

    nodes = np.concatenate([part.nodes for part in placements])
    order = np.argsort(nodes, kind="stable")
    parts = np.repeat(np.arange(len(placements)), [len(part.nodes) for part in placements])
    chances = game.sensitivity * np.concatenate([part.chances for part in placements])
    return Defence(
        q,
        k,
        False,
        strategy.weights.astype(np.float32),
        np.array([part.chances.min(initial=1) == 1 for part in placements]),
        np.searchsorted(nodes[order], np.arange(n + 1)),
        parts[order],
        chances[order].astype(np.float32),
        perfect,
    )
