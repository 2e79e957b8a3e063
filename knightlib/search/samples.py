"""How many outbreaks to run, and what an attack leaves of a strategy in them."""

import numpy as np

from ..engine.lanes import LANES
from ..engine.payoffs import estimate
from ..model.attacks import AttackArrays
from ..model.estimate import Estimate
from ..model.game import Game
from ..model.monitors import DefenderStrategy
from .settings import SETTINGS, Resources, Settings

SAMPLES = SETTINGS.samples
RISK = 1e-3  # the chance that a bound which rests on samples is wrong


def affordable(game: Game, samples: int, settings: Settings = SETTINGS) -> int:
    """`samples`, or fewer where α is so large that each outbreak is costly."""
    fewer = samples * settings.large_alpha // game.alpha
    return min(max(fewer, settings.min_samples), samples)


def mix_samples(game: Game, effort: float, settings: Settings = SETTINGS) -> int:
    """The number of windows to sample from a mix of attacks."""
    wanted = settings.window_entries * effort / game.beta
    return int(np.clip(wanted, *settings.mix_samples))


def left_by(
    game: Game,
    strategy: DefenderStrategy,
    attacks: AttackArrays,
    random: np.random.Generator,
    resources: Resources,
    rivals: int = 2,
) -> Estimate:
    """The utility against the first of `attacks`, for a choice among `rivals` that share the samples."""
    _, threads, settings = resources
    samples = max(affordable(game, settings.samples, settings) // rivals, LANES)
    return estimate(game, strategy, attacks.take([0]), np.ones(1), samples, random, threads=threads)
