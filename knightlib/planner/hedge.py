"""A mix of strategies for a game in which the attacker also picks the scenario.

    maximise U   subject to   Σ_i x[i] ρ_(s, θ)(strategy i) ≥ U   for every scenario s and attack θ

This is CoreLP with a row for each strategy. Its columns are found as in Algorithm 1, by attacking the mix.
"""

from collections.abc import Sequence

import numpy as np

from ..corelp import core_lp
from ..engine.outcomes import exact_payoffs, outcomes
from ..model.attacks import encode
from ..model.game import Attack, Game
from ..model.monitors import DefenderStrategy, mix_placements
from ..oracles import CHEAP, as_sets, is_within
from ..simulator import utility
from ..solving.audit import audit

_ROUNDS = 8  # where payoffs are sampled
_ATTACKING = 0.25  # the share of the effort for each attack on a mix that is still being chosen
_TOLERANCE = 0.002
_EXACT_ROUNDS = 1000
_ROUNDING = 1e-9


def hedge(
    strategies: Sequence[DefenderStrategy],
    attacks: dict[Game, list[Attack]],
    effort: float,
    rng: int,
    threads: int,
) -> DefenderStrategy:
    """The best mix of `strategies`. `attacks` has a list for each game, and gains those that are found."""
    exact = all(is_within(game, CHEAP) for game in attacks)
    rounds, tolerance = (_EXACT_ROUNDS, _ROUNDING) if exact else (_ROUNDS, _TOLERANCE)
    placements = [placement for strategy in strategies for placement in strategy.placements]

    def column(game: Game, attack: Attack) -> list[float]:
        if not exact:
            return [utility(game, strategy, attack, rng=rng).value for strategy in strategies]
        ways = outcomes(game, encode(game.network, attack))
        mixes = (as_sets(strategy, np.random.default_rng(rng)) for strategy in strategies)
        return [float(weights @ exact_payoffs(game, ways, sets)[:, 0]) for sets, weights, _ in mixes]

    columns = [column(game, attack) for game in attacks for attack in attacks[game]]
    for turn in range(1, rounds + 1):
        value, x, _ = core_lp(np.column_stack(columns))
        weights = np.concatenate([share * part.weights for share, part in zip(x, strategies, strict=True)])
        mix = mix_placements(next(iter(attacks)).network, placements, weights)
        new = []
        for game, known in attacks.items():
            found = audit(
                game, mix, attacks=known, effort=_ATTACKING * effort, rng=rng + turn, threads=threads
            )
            if found.utility.value < value - tolerance and found.attack not in known:
                known.append(found.attack)
                new.append(column(game, found.attack))
        if not new:
            break
        columns += new
    return mix
