"""For a game in which no outbreak reaches α: the α, or the probabilities, at which one would."""

from dataclasses import dataclass

import numpy as np

from ..model.game import Attack, Game
from ..model.network import Network
from ..simulator import outbreak_sizes
from .scenarios import Scale, carried_over, mean_p

HARMLESS = 0.99  # a utility above this, without any monitor, means that there is nothing to detect
_PRECISION = 1.15  # bisection finds the factor to within this ratio, in numbers of two digits


@dataclass(frozen=True)
class Remedy:
    """With either change, at least half of the outbreaks of some attack count."""

    alpha: int
    factor: float | None  # on the probabilities; None if even p = 1 does not do it
    p: float | None  # the mean over the edges then
    contact_p: float | None = None  # the probability for one contact then, where contacts are combined


def remedy(game: Game, scale: Scale, attack: Attack, seed: int) -> Remedy:
    """Judged by the strongest `attack` found, and by seeds on the nodes that infect most at once."""
    network = game.network
    strength = np.bincount(network.sources, network.p, network.n)[game.entries]
    hubs = Attack(network.nodes[v] for v in game.entries[np.argsort(-strength, kind="stable")[: game.c1]])

    def typical(other: Network) -> int:
        attacks = hubs, carried_over(attack, network, other)
        sizes = (outbreak_sizes(other, x, samples=512, rng=seed, model=game.model) for x in attacks)
        return max(int(np.quantile(x, 0.5, method="lower")) for x in sizes)

    low = 1.0
    high = 1 / (scale.contact_p or network.p[network.p > 0].min(initial=1))
    if typical(scale.times(high)[0]) < game.alpha:
        return Remedy(typical(network), None, None)
    while high > _PRECISION * low:
        middle = float(f"{(low * high) ** 0.5:.2g}")
        low, high = (low, middle) if typical(scale.times(middle)[0]) >= game.alpha else (middle, high)
    enough, contact_p = scale.times(high)
    return Remedy(typical(network), float(high), mean_p(enough), contact_p)
