"""The *relaxed game*: the same game with a low α, which is cheap to simulate.

A lower α only helps the attacker. So a strategy earns at least as much in the real game as in the relaxed
one, and if the best attacks there reach the real α anyway, they are the best in the real game too.
"""

import numpy as np

from ..engine.lanes import LANES
from ..engine.outbreaks import sample_sizes
from ..model.attacks import AttackArrays
from ..model.game import Game
from .settings import SETTINGS, Resources, Settings


def relaxed_game(game: Game, settings: Settings = SETTINGS) -> Game:
    """The relaxed game. It is the same for all games that differ only in an α above its own."""
    low = max(2 * game.beta, int(settings.relaxed_alpha * game.network.n))
    return game.replace(alpha=min(game.alpha, low))


def reach_anyway(
    game: Game, attacks: AttackArrays, resources: Resources, random: np.random.Generator
) -> bool:
    """Whether some outbreaks of these attacks reach the relaxed α, and nearly all of those the real one."""
    _, threads, settings = resources
    samples = max(settings.relaxed_samples // attacks.size, LANES)
    repeated = game.model == "repeated"
    sizes = np.concatenate(
        [
            sample_sizes(game.network, attacks.take([row]), samples, repeated, random, threads)
            for row in range(attacks.size)
        ]
    )
    started = sizes[sizes >= relaxed_game(game, settings).alpha]
    return bool(len(started) and np.mean(started < game.alpha) <= settings.max_shortfall)
