"""Attacks whose outbreak dies out just past α, and so leaves a longer window part empty.

No single swap leads to these from an outbreak that takes off, so the search is handed them as starts.
"""

from bisect import bisect_left
from functools import cache

import numpy as np

from ..model.attacks import Moves, stack
from ..model.checks import Array
from ..model.game import Game
from .reach import onward, reverse_arcs

_DEPTH = 8  # an outbreak that lasts more rounds counts as having taken off
_MARGINS = (1.0, 1.06, 1.12, 1.25, 1.5)  # the sizes aimed at, as multiples of α: the forecast ignores overlap


def contained_attacks(game: Game, q: Array) -> Moves:
    """A few such attacks on the chances `q`; none unless α < β.

    Treating the outbreak as a tree, message passing gives each arc's chance of leading to a branch that dies
    out unseen, and that branch's mean size. A price for each node infected then trades one against the other.
    """
    if game.alpha >= game.beta:
        return Moves.blank(0, 0, 0)
    network, back = game.network, reverse_arcs(game.network)
    sources, targets, unseen = network.sources, network.targets, np.log1p(-np.minimum(q, 0.999999))
    choices = np.array([network.p, network.low, network.high])
    fires = np.minimum(np.ceil(choices) if game.model == "repeated" else choices, 0.999999)

    quiet, size = np.zeros(network.m), np.zeros(network.m)
    for _ in range(_DEPTH):
        chance = 1 - fires[0] * (1 - quiet)
        size = 1 + onward(network, back, fires[0] * quiet * size / chance)[1]
        quiet = np.exp(unseen[targets] + onward(network, back, np.log(chance))[1])
    chances = 1 - fires * (1 - quiet)
    safety, sizes = np.log(chances), fires * quiet * size / chances

    @cache
    def priced(price: float) -> tuple[Moves, float]:
        """The best attack when a node is worth `price`, and its expected size."""
        values, toll = safety + price * sizes, 0.0
        gains, entries = values.max(axis=0) - values[0], game.entries
        for _ in range(2):  # the second time, a bent arc costs what the first one left out would gain
            scores = unseen + price + np.bincount(sources, values[0] + np.maximum(gains - toll, 0), network.n)
            seeds = entries[np.argpartition(-scores[entries], game.most_seeds - 1)[: game.most_seeds]]
            seeds = seeds[scores[seeds] >= min(scores[seeds].max(), 0)]
            leaving = np.flatnonzero(np.isin(sources, seeds) & ~np.isin(targets, seeds))
            leaving = leaving[np.argsort(-gains[leaving], kind="stable")]
            toll = gains[leaving[game.c2]] if len(leaving) > game.c2 else 0.0
        bent = leaving[: game.c2][gains[leaving[: game.c2]] > 0]
        ends, attack = values[:, bent].argmax(axis=0), Moves.blank(1, len(seeds), len(bent))
        attack.seeds[0], attack.arcs[0], attack.values[0] = seeds, bent, choices[ends, bent]
        return attack, len(seeds) + sizes[0, leaving].sum() + (sizes[ends, bent] - sizes[0, bent]).sum()

    prices = q.mean() * np.geomspace(0.02, 50, 1024)
    steps = {
        bisect_left(prices[:-1], margin * game.alpha, key=lambda price: priced(price)[1])
        for margin in _MARGINS
    }
    return stack([priced(prices[step])[0] for step in sorted(steps)])
