"""Section 4.4: with a best response for both players, Algorithm 1 ends at the optimum of section 3.2's LP.

    DO(y) = the set M with the highest  Σ_θ y[θ] ρ_θ(M),  of all C(n, k)

That takes the place of the greedy oracle, with which only 1 - 1/e of the optimum is sure (Theorem 2).
"""

import itertools
import math
from collections.abc import Hashable

import numpy as np

from ..engine.outcomes import exact_payoffs, outcomes
from ..model.attacks import AttackerStrategy
from ..model.game import Game
from .attacker_oracle import CHEAP, FEASIBLE, count_attacks, is_within


def count_sets(game: Game) -> int:
    return math.comb(len(game.sites), game.k)


def is_cheap(game: Game) -> bool:
    """Whether solving exactly is as quick as any other way."""
    return count_sets(game) <= 2000 and is_within(game, CHEAP)


def require_feasible(game: Game) -> None:
    if count_sets(game) > 100_000 or not is_within(game, FEASIBLE):
        raise ValueError(
            f"The game is too large for method='exact': its matrix has {_about(count_sets(game))} monitor "
            f"sets by {_about(count_attacks(game))} attacks, and each entry lists every outbreak on "
            f"{game.network.n:,} nodes and {game.network.m:,} edges. Use method='auto', or lower k, c1 or c2."
        )


def _about(number: int) -> str:
    return f"{number:,}" if number < 10**12 else f"about 10^{math.log10(number):.0f}"


class EverySet:
    """The defender oracle that tries every set of k monitors."""

    def __init__(self, game: Game) -> None:
        self._sets = np.array(list(itertools.combinations(game.sites, game.k)), np.int64)
        self._masks = (1 << self._sets).sum(axis=1)

    def __call__(self, game: Game, attacker: AttackerStrategy, rng: np.random.Generator) -> set[Hashable]:
        earned = exact_payoffs(game, outcomes(game, attacker.moves), self._masks) @ attacker.weights
        return {game.network.nodes[v] for v in self._sets[earned.argmax()]}
