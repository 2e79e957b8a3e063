"""An attacker with one seed and no bent arc has so few attacks that every one can be tried on samples.

A seed's chance is bounded by the empirical Bernstein inequality (Maurer and Pontil, 2009). From N outbreaks,
with mean μ and variance V, and but for a chance of δ,

    chance ≤ μ + √(2 V log(2 / δ) / N) + 7 log(2 / δ) / (3 (N - 1)).

Seeds with high bounds get twice the outbreaks, again and again. The risk is shared among all seeds and all the
sizes that a sample can have, so the bounds hold together, whichever seeds were chosen to go on.
"""

import math

import numpy as np

from ..engine.lanes import LANES
from ..engine.payoffs import payoffs_of
from ..engine.threads import in_parallel
from ..engine.windows import Windows, sample_windows, window_sums
from ..model.attacks import Moves
from ..model.checks import Array
from ..model.game import Game
from ..model.monitors import DefenderStrategy, mix_placements
from .ceiling import RISK
from .search import Resources
from .settings import Settings

_DOUBLINGS = 12
_BATCH = 2**20  # window entries held at once


def has_single_source(game: Game, settings: Settings) -> bool:
    bends = game.c2 > 0 and bool((game.network.low < game.network.high).any())
    return game.most_seeds == 1 and not bends and len(game.entries) <= settings.most_sources


def try_every_seed(
    game: Game, strategy: DefenderStrategy, resources: Resources, random: np.random.Generator
) -> tuple[Moves, float]:
    """The attacks from the strongest down, and a lower bound on the utility against all, wrong with chance RISK."""
    size = len(game.entries)
    attacks = Moves.blank(size, 1, 0)
    attacks.seeds[:, 0] = game.entries
    log_odds = math.log(2 * size * (_DOUBLINGS + 1) / RISK)
    budget = max(resources.settings.source_nodes * resources.effort / max(game.beta, 50), 2 * LANES * size)
    samples, sums, bounds = np.zeros(size, np.int64), np.zeros((2, size)), np.ones(size)
    chosen = np.arange(size)
    while len(chosen):
        more = np.maximum(samples[chosen], LANES)
        sums += _sample(game, strategy, attacks, np.repeat(chosen, more // LANES), resources.threads, random)
        samples[chosen] += more
        means = sums[0] / samples
        variances = np.maximum(sums[1] - samples * means**2, 0) / (samples - 1)
        spread = np.sqrt(2 * variances * log_odds / samples) + 7 * log_odds / (3 * (samples - 1))
        bounds = np.minimum(bounds, means + spread)
        doubtful = (means + spread >= (means.max() + 3 * bounds.max()) / 4) & (samples < LANES << _DOUBLINGS)
        chosen = np.flatnonzero(doubtful)
        chosen = chosen[np.argsort(-(means + spread)[chosen], kind="stable")]
        chosen = chosen[np.cumsum(samples[chosen]) <= budget - samples.sum()]
    return attacks.take(np.argsort(-means, kind="stable")), 1 - float(bounds.max())


def _sample(
    game: Game,
    strategy: DefenderStrategy,
    attacks: Moves,
    blocks: Array,
    threads: int,
    random: np.random.Generator,
) -> Array:
    """Per attack, the sum of the attacker's payoffs and of their squares. `blocks` names an attack for each."""
    longest = game.network.n if game.ties == "defender" else game.beta
    batches = np.array_split(
        blocks, min(max(len(blocks) * LANES * min(longest, 4 * game.beta) // _BATCH, 2), len(blocks))
    )

    def run(task: tuple[Array, np.random.Generator], _: int) -> Array:
        rows = np.repeat(task[0], LANES)
        wins = _attacker_wins(game, sample_windows(game, attacks, rows, task[1]), strategy, task[1])
        return np.array([wins, wins**2]).reshape(2, -1, LANES).sum(axis=2)

    sums = np.hstack(in_parallel(run, list(zip(batches, random.spawn(len(batches)), strict=True)), threads))
    return np.array([np.bincount(blocks, row, attacks.size) for row in sums])


def _attacker_wins(
    game: Game, windows: Windows, strategy: DefenderStrategy, random: np.random.Generator
) -> Array:
    """The attacker's chance in each world, with no set drawn: exact, or for pivotal sampling at most ∏(1 - q)."""
    wins, exact = np.zeros(windows.size), strategy.weights.copy()
    for i, (nodes, chances, strata) in enumerate(strategy.placements):
        if strata is None and not strategy.placements[i].is_even:
            logs = np.zeros(game.network.n)
            logs[nodes] = np.log(np.maximum(1 - chances, 1e-300))
            wins, exact[i] = wins + exact[i] * np.exp(window_sums(windows, logs)) * windows.threat, 0
    if exact.any():
        wins += exact.sum() * (
            1 - payoffs_of(windows, mix_placements(game.network, strategy.placements, exact), random)
        )
    return wins.clip(0, 1)
