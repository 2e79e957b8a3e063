"""For a game in which no outbreak reaches α: the α, or the probabilities, at which one would."""

from dataclasses import dataclass

import numpy as np

from ..model.game import Attack, Game
from ..model.network import Network
from ..paper.cascade import outbreak_sizes
from .scenarios import carried_over, mean_p, multiplied

HARMLESS = 0.99  # a utility above this, without any monitor, means that there is nothing to detect
_FACTORS = (1.25, 1.5, 2, 3, 5, 10, 20, 50, 100, 1000, 10**6)


@dataclass(frozen=True)
class Remedy:
    """With either change, at least half of the outbreaks of some attack count."""

    alpha: int
    factor: float | None  # on the probabilities; None if even the highest tried does not do it
    p: float | None  # their mean then


def remedy(game: Game, attack: Attack, seed: int) -> Remedy:
    """Judged by the strongest `attack` found, and by seeds on the nodes that infect most at once."""
    network = game.network
    strength = np.bincount(network.sources, network.p, network.n)[game.entries]
    hubs = Attack(network.nodes[v] for v in game.entries[np.argsort(-strength, kind="stable")[: game.c1]])

    def typical(other: Network) -> int:
        attacks = hubs, carried_over(attack, network, other)
        sizes = (outbreak_sizes(other, x, samples=512, rng=seed, model=game.model) for x in attacks)
        return max(int(np.quantile(x, 0.5, method="lower")) for x in sizes)

    for factor in _FACTORS:
        if typical(stronger := multiplied(network, factor)) >= game.alpha:
            return Remedy(typical(network), factor, mean_p(stronger))
    return Remedy(typical(network), None, None)
