"""An attacker with one seed and no bent arc has so few attacks that every one can be tried on samples.

Let X be the attacker's payoff in an outbreak, and μ its mean. For any λ in (0, 1) and ψ = -log(1 - λ) - λ,
exp Σ (λ (μ - X) - ψ X²) is a supermartingale (Fan, Grama and Liu, 2015). So by Ville's inequality, for all
numbers N of outbreaks at once, and but for a chance of δ,

    μ ≤ (Σ X + (log(1 / δ) + ψ Σ X²) / λ) / N.

The risk is shared among all seeds and a few values of λ. The bounds then hold together, however the samples
are shared out: seeds with high bounds get twice the outbreaks, again and again.
"""

import math

import numpy as np

from ..engine.lanes import LANES
from ..engine.payoffs import payoffs_of
from ..engine.threads import in_parallel
from ..engine.windows import Windows, sample_windows, window_sums
from ..model.attacks import AttackArrays
from ..model.checks import Array
from ..model.game import Game
from ..model.monitors import DefenderStrategy, mix_placements
from .ceiling import RISK
from .search import Resources
from .settings import Settings

_BETS = np.array([[0.85], [0.65], [0.4], [0.2], [0.1], [0.04], [0.015]])  # λ
_MOST_SAMPLES = 2**17  # of one seed
_BATCH = 2**20  # window entries held at once


def has_single_source(game: Game, settings: Settings) -> bool:
    bends = game.c2 > 0 and bool((game.network.low < game.network.high).any())
    return game.most_seeds == 1 and not bends and len(game.entries) <= settings.most_sources


def try_every_seed(
    game: Game, strategy: DefenderStrategy, resources: Resources, random: np.random.Generator
) -> tuple[AttackArrays, float]:
    """The attacks, strongest first, and a lower bound on the utility against all, wrong with chance RISK."""
    size = len(game.entries)
    attacks = AttackArrays.blank(size, 1, 0)
    attacks.seeds[:, 0] = game.entries
    log_odds = math.log(size * len(_BETS) / RISK)
    budget = max(resources.settings.source_nodes * resources.effort / max(game.beta, 50), 2 * LANES * size)
    samples = np.zeros(size, np.int64)
    sums = np.zeros((2, size))
    bounds = np.ones(size)
    chosen = np.arange(size)
    while len(chosen):
        more = np.maximum(samples[chosen], LANES)
        sums += _sample(game, strategy, attacks, np.repeat(chosen, more // LANES), resources.threads, random)
        samples[chosen] += more
        means = sums[0] / samples
        margins = (log_odds - (np.log1p(-_BETS) + _BETS) * sums[1]) / _BETS
        bounds = np.minimum(means + margins.min(axis=0) / samples, 1)
        chosen = np.flatnonzero((bounds >= (means.max() + 3 * bounds.max()) / 4) & (samples < _MOST_SAMPLES))
        chosen = chosen[np.argsort(-bounds[chosen], kind="stable")]
        chosen = chosen[np.cumsum(samples[chosen]) <= budget - samples.sum()]
    return attacks.take(np.argsort(-means, kind="stable")), 1 - float(bounds.max())


def _sample(
    game: Game,
    strategy: DefenderStrategy,
    attacks: AttackArrays,
    blocks: Array,
    threads: int,
    random: np.random.Generator,
) -> Array:
    """Per attack, the sum of its payoffs and of their squares. `blocks` names an attack for each block."""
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
    """The attacker's chance in each world: exact, or for pivotal sampling its upper bound ∏(1 - q)."""
    wins = np.zeros(windows.size)
    exact = strategy.weights.copy()
    for i, (nodes, chances, strata) in enumerate(strategy.placements):
        if strata is None and not strategy.placements[i].is_even:
            logs = np.zeros(game.network.n)
            logs[nodes] = np.log(np.maximum(1 - chances, 1e-300))
            wins = wins + exact[i] * np.exp(window_sums(windows, logs)) * windows.threat
            exact[i] = 0
    if exact.any():
        wins += exact.sum() * (
            1 - payoffs_of(windows, mix_placements(game.network, strategy.placements, exact), random)
        )
    return wins.clip(0, 1)
