"""The attacker's side of a solution: a mix of the attacks that were met in training."""

import numpy as np

from ..engine.windows import node_sums, sample_windows, systematic_sample, window_sums
from ..model.attacks import AttackArrays
from ..model.checks import Array
from ..model.game import Game
from .samples import mix_samples
from .settings import Resources


def flattened(
    game: Game, attacks: AttackArrays, start: Array, resources: Resources, random: np.random.Generator
) -> Array:
    """Weights for the `attacks` that leave no few nodes in many windows, by multiplicative updates.

    From `start`, weight leaves the attacks that fall short of α, or cross the nodes which most others cross.
    CoreLP would keep no more attacks than it has monitor sets, and the next set would catch those few.
    """
    effort, threads, settings = resources
    sites = game.sites
    rows = systematic_sample(start, mix_samples(game, effort, settings), random)
    windows = sample_windows(game, attacks, rows, random, threads=threads)
    samples = np.bincount(rows, minlength=attacks.size)
    crowded = min(settings.crowded_nodes * game.k + 1, len(sites))
    factors = np.ones(attacks.size)
    excess = np.zeros(game.network.n)  # how far a node's load is above that of the least crowded one
    for _ in range(settings.mix_steps):
        loads = node_sums(windows, factors[rows] * windows.threat, game.network.n)[sites]
        excess[sites] = np.maximum(loads - np.partition(loads, -crowded)[-crowded], 0)
        chances = excess * game.k / (excess.sum() or 1)
        losses = np.where(windows.threat, -np.expm1(-window_sums(windows, chances)), 1.0)
        mean_losses = np.bincount(rows, losses, attacks.size) / samples.clip(1)
        factors *= np.exp(-settings.mix_step_size * np.where(samples, mean_losses, losses.mean()))
        factors /= factors.max()
    return start * factors / (start @ factors)
