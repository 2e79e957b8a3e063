"""The *relaxed game*: the same game with a low α, which is cheap to simulate.

A lower α only helps the attacker. So a strategy earns at least as much in the real game as in the relaxed
one, and if the best attacks there reach the real α anyway, they are the best in the real game too.
"""

import numpy as np

from ..engine.lanes import LANES
from ..engine.outbreaks import sample_sizes
from ..model.attacks import AttackArrays
from ..model.checks import Array
from ..model.game import Game
from .settings import SETTINGS, Resources


def relaxed_game(game: Game) -> Game:
    """The relaxed game. It is the same for all games that differ only in an α above its own."""
    low = max(2 * game.beta, int(SETTINGS.moves.negligible * game.network.n))
    return game.replace(alpha=min(game.alpha, low))


def shortfalls(game: Game, attacks: AttackArrays, resources: Resources, random: np.random.Generator) -> Array:
    """For each attack, the share of its outbreaks that end between the relaxed α and the real one.

    Only those that reach the relaxed α count. An attack without any has a shortfall of NaN.
    """
    samples = max(SETTINGS.min_samples // 2 // attacks.size, LANES)
    relaxed_alpha = relaxed_game(game).alpha
    shares = np.full(attacks.size, np.nan)
    for row in range(attacks.size):
        attack = attacks.take([row])
        sizes = sample_sizes(
            game.network, attack, samples, game.model == "repeated", random, resources.threads
        )
        if sizes.max() >= relaxed_alpha:
            shares[row] = np.mean(sizes[sizes >= relaxed_alpha] < game.alpha)
    return shares


def reach_anyway(shortfalls: Array) -> bool:
    """Whether attacks with these `shortfalls` are as good in the real game as in the relaxed one."""
    started = shortfalls[shortfalls >= 0]
    return bool(len(started) and started.mean() <= SETTINGS.gain)
