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
from .samples import RISK
from .settings import Resources
from .surrogate import TINY

_BETS = np.geomspace(0.015, 0.85, 8)[:, None]  # λ: any grid gives a true bound
_BATCH = 2**19  # about the window entries that are held at once


def try_every_seed(
    game: Game, strategy: DefenderStrategy, resources: Resources, random: np.random.Generator
) -> tuple[AttackArrays, float]:
    """The attacks, strongest first, and a lower bound on the utility against all, wrong with chance RISK."""
    effort, threads, settings = resources
    attacks = AttackArrays.of_seeds(game.entries)
    log_odds = math.log(attacks.size * len(_BETS) / RISK)
    budget = max(settings.source_entries * effort / max(game.beta, LANES), 2 * LANES * attacks.size)
    samples = np.zeros(attacks.size, np.int64)
    sums = np.zeros((2, attacks.size))  # Σ X and Σ X²
    chosen = np.arange(attacks.size)
    while len(chosen):
        more = np.maximum(samples[chosen], LANES)
        sums += _sample(game, strategy, attacks, np.repeat(chosen, more // LANES), threads, random)
        samples[chosen] += more
        means = sums[0] / samples
        margins = (log_odds - (np.log1p(-_BETS) + _BETS) * sums[1]) / _BETS
        bounds = np.minimum(means + margins.min(axis=0) / samples, 1)
        # Next come the seeds whose bounds are nearer to the highest one than to the highest mean.
        chosen = np.flatnonzero(
            (2 * bounds >= means.max() + bounds.max()) & (samples < settings.max_source_samples)
        )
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
    entries = len(blocks) * LANES * game.beta
    batches = np.array_split(blocks, min(max(entries // _BATCH, 2), len(blocks)))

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
    for i, placement in enumerate(strategy.placements):
        if placement.strata is None and not placement.is_even:
            logs = np.zeros(game.network.n)
            logs[placement.nodes] = np.log(np.maximum(1 - placement.chances, TINY))
            wins += exact[i] * np.exp(window_sums(windows, logs)) * windows.threat
            exact[i] = 0
    if exact.any():
        rest = mix_placements(game.network, strategy.placements, exact)
        wins += exact.sum() * (1 - payoffs_of(windows, rest, random))
    return wins.clip(0, 1)
