"""The attacker's side of a solution: a mix of the attacks that were met in training."""

import numpy as np

from ..engine.windows import node_sums, sample_windows, systematic_sample, window_sums
from ..model.attacks import AttackArrays
from ..model.checks import Array
from ..model.game import Game
from .ceiling import reply_samples
from .search import Resources


def flattened(
    game: Game, pool: AttackArrays, start: Array, resources: Resources, random: np.random.Generator
) -> Array:
    """Weights for the attacks in `pool` that leave no few nodes in many windows, by multiplicative updates.

    Weight moves away from attacks that fall short of α, or that cross the nodes which most others cross.
    CoreLP would keep no more attacks than it has monitor sets, and the next set would catch those few.
    """
    rows = systematic_sample(start, reply_samples(game, resources.effort), random)
    windows = sample_windows(game, pool, rows, random, threads=resources.threads)
    sites = game.sites
    counts = np.bincount(rows, minlength=pool.size)
    settings = resources.settings
    busy = min(10 * game.k, len(sites) - 1)
    factors = np.ones(pool.size)
    for _ in range(settings.flattening):
        loads = node_sums(windows, factors[rows] * windows.threat, game.network.n)[sites]
        excess = np.zeros(game.network.n)
        excess[sites] = np.maximum(loads - np.partition(loads, -busy - 1)[-busy - 1], 0)
        caught = -np.expm1(-window_sums(windows, excess * game.k / (excess.sum() or 1)))
        losses = np.where(windows.threat, caught, 1.0)
        each = np.bincount(rows, losses, pool.size) / np.maximum(counts, 1)
        factors *= np.exp(-settings.flattening_step * np.where(counts, each, losses.mean()))
        factors /= factors.max()
    return start * factors / (start @ factors)
