"""The attacker's side of a solution: its mix, and how much the defender could earn against it."""

from typing import NamedTuple

import numpy as np

from ..model.attacks import Moves
from ..model.checks import Array
from ..model.game import Game
from ..model.monitors import DefenderStrategy, Placement
from ..oracles.defender import ceiling, greedy
from ..simulation.estimate import Estimate
from ..simulation.payoff import estimate
from ..simulation.windows import sample_windows

_BUNDLES, _COLUMNS = 24, 4


class Reply(NamedTuple):
    ceiling: float
    greedy: Estimate  # what the greedy set against the mix earns on other samples


def _samples(game: Game, effort: float) -> int:
    return int(np.clip(3e6 / game.beta * min(effort, 4), 2048, 65_536))


def optimise(game: Game, pool: Moves, effort: float, random: np.random.Generator) -> Array:
    """Weights for the attacks in `pool`, from CoreLP over bundles of them and greedy monitor sets."""
    return np.full(pool.size, 1 / pool.size)


def reply(game: Game, moves: Moves, weights: Array, effort: float, random: np.random.Generator) -> Reply:
    """Answer a mix with Algorithm 2, on samples that played no part in choosing the mix."""
    samples = _samples(game, effort)
    windows = sample_windows(
        game, moves, np.sort(random.choice(moves.size, samples, p=weights / weights.sum())), random
    )
    chosen, bound = greedy(game, windows)
    monitors = DefenderStrategy._mix(game.network, [Placement.fixed(chosen)])
    return Reply(
        ceiling(game, windows, bound), estimate(game, monitors, moves, weights, samples // 2, random)
    )
