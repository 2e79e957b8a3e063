"""The attacker's side of a solution: a mix of the attacks that were met in training."""

from collections.abc import Iterator

import numpy as np

from ..engine.cover import greedy_cover
from ..engine.windows import Windows, allot, node_sums, sample_windows, window_sums
from ..model.attacks import Moves
from ..model.checks import Array
from ..model.game import Game
from ..paper.corelp import core_lp
from .ceiling import reply_samples
from .search import Resources

_STEPS = (8, 24, 48)  # the steps of flattening after which a bundle is kept
_COLUMNS = 3


def optimise(game: Game, pool: Moves, resources: Resources, random: np.random.Generator) -> Array:
    """Weights for the attacks in `pool`, from CoreLP over bundles of them and greedy monitor sets.

    A bundle is a weighting of the whole pool. CoreLP over single attacks would keep no more of them than it
    has monitor sets, and the next set would catch those few. Bundles, sets and payoffs have separate samples.
    """

    def sample(weights: Array, size: int) -> tuple[Array, Windows]:
        rows = allot(weights, size, random)
        return rows, sample_windows(game, pool, rows, random, threads=resources.threads)

    samples, even = reply_samples(game, resources.effort), np.full(pool.size, 1 / pool.size)
    bundles = np.array([even, *_flattened(game, even, *sample(even, samples))])
    rows, windows = sample(even, samples // 2)
    shares = bundles[:, rows] / bundles[:, rows].sum(axis=1, keepdims=True)
    mix, payoffs = bundles[-1], []
    for _ in range(_COLUMNS):
        watched = np.zeros(game.network.n)
        watched[greedy_cover(game, sample(mix, samples // 2)[1])[0]] = 1
        payoffs.append(shares @ (~windows.threat | (window_sums(windows, watched) > 0)))
        last, mix = mix, core_lp(payoffs).attacker @ bundles
        if np.array_equal(last, mix):
            break
    return mix


def _flattened(game: Game, weights: Array, rows: Array, windows: Windows) -> Iterator[Array]:
    """Move weight away from attacks that fall short of α, or that cross the nodes which most others cross."""
    sites, counts = game.sites, np.bincount(rows, minlength=len(weights))
    busy = min(10 * game.k, len(sites) - 1)
    for step in range(1, _STEPS[-1] + 1):
        loads = node_sums(windows, weights[rows] * windows.threat, game.network.n)[sites]
        excess = np.zeros(game.network.n)
        excess[sites] = np.maximum(loads - np.partition(loads, -busy - 1)[-busy - 1], 0)
        caught = -np.expm1(-window_sums(windows, excess * game.k / (excess.sum() or 1)))
        losses = np.where(windows.threat, caught, 1.0)
        each = np.bincount(rows, losses, len(weights)) / np.maximum(counts, 1)
        weights = weights * np.exp(-0.35 * np.where(counts, each, losses.mean()))
        weights /= weights.sum()
        if step in _STEPS:
            yield weights
