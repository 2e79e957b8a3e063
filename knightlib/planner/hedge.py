"""A mix of strategies for a game in which the attacker also picks the scenario.

    maximise U   subject to   Σ_i x[i] ρ_(s, θ)(strategy i) ≥ U   for every scenario s and attack θ

This is CoreLP with a row for each strategy. Its columns are found as in Algorithm 1, by attacking the mix.
"""

from collections.abc import Sequence

import numpy as np

from ..engine.outcomes import exact_payoffs, outcomes
from ..model.attacks import encode
from ..model.checks import Array
from ..model.game import Attack, Game
from ..model.monitors import DefenderStrategy, mix_placements
from ..paper.attacker_oracle import CHEAP, as_sets, is_within
from ..paper.corelp import core_lp
from ..paper.utility import utility
from ..solving.audit import audit
from .pool import TaskPool

_ROUNDS, _TOLERANCE = 8, 0.002  # where payoffs are sampled
_EXACT_ROUNDS = 1000
_ROUNDING = 1e-9


def hedge(
    games: Sequence[Game],
    strategies: Sequence[DefenderStrategy],
    attacks: Sequence[list[Attack]],
    effort: float,
    seed: int,
    pool: TaskPool,
) -> DefenderStrategy:
    """The best mix of `strategies`. `attacks` has a list for each game, and gains those that are found."""
    exact = all(is_within(game, CHEAP) for game in games)
    rounds, tolerance = (_EXACT_ROUNDS, _ROUNDING) if exact else (_ROUNDS, _TOLERANCE)
    new = [(game, attack) for game, known in zip(games, attacks, strict=True) for attack in known]
    payoffs = np.zeros((len(strategies), 0))
    for turn in range(rounds):
        columns = [pool.start("", _column, *pair, strategies, exact, seed) for pair in new]
        payoffs = np.column_stack([payoffs, *(column.result() for column in columns)])
        value, x, _ = core_lp(payoffs)
        mix = _mixed(games[0], strategies, x)
        options = {"effort": effort, "threads": pool.threads}
        audits = [
            pool.start("", audit, game, mix, attacks=known, rng=seed + 1 + turn, **options)
            for game, known in zip(games, attacks, strict=True)
        ]
        new = []
        for game, known, future in zip(games, attacks, audits, strict=True):
            if (found := future.result()).utility.value < value - tolerance and found.attack not in known:
                known.append(found.attack)
                new.append((game, found.attack))
        if not new:
            break
    return mix


def _column(
    game: Game, attack: Attack, strategies: Sequence[DefenderStrategy], exact: bool, seed: int
) -> list[float]:
    if not exact:
        return [utility(game, strategy, attack, rng=seed).value for strategy in strategies]
    ways = outcomes(game, encode(game.network, attack))
    mixes = (as_sets(strategy, np.random.default_rng(seed)) for strategy in strategies)
    return [float(weights @ exact_payoffs(game, ways, sets)[:, 0]) for sets, weights, _ in mixes]


def _mixed(game: Game, strategies: Sequence[DefenderStrategy], x: Array) -> DefenderStrategy:
    weights = np.concatenate([share * part.weights for share, part in zip(x, strategies, strict=True)])
    return mix_placements(game.network, [p for part in strategies for p in part.placements], weights)
