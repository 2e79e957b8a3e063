"""The arena of a tiny game, in which every payoff is exact and the attacker oracle tries every attack."""

import itertools
import math

import numpy as np

from ..engine.outcomes import MOST_NODES, exact_payoffs, mask, outcomes
from ..model.attacks import Moves, stack
from ..model.checks import Array
from ..model.game import Game
from ..model.monitors import Placement
from .attacker_oracle import CHEAP, FEASIBLE, Enumeration, count_attacks, is_within


def count_sets(game: Game) -> int:
    return math.comb(len(game.sites), game.k)


def is_cheap(game: Game) -> bool:
    return game.network.n <= MOST_NODES and count_sets(game) <= 2000 and is_within(game, CHEAP)


def require_feasible(game: Game) -> None:
    if game.network.n > MOST_NODES or count_sets(game) > 100_000 or not is_within(game, FEASIBLE):
        raise ValueError(
            f"The game is too large for method='exact': its matrix has {_about(count_sets(game))} monitor "
            f"sets by {_about(count_attacks(game))} attacks, and each entry follows every outbreak on "
            f"{game.network.n:,} nodes and {game.network.m:,} arcs. Use method='auto', or lower k, c1 or c2."
        )


def _about(number: int) -> str:
    return f"{number:,}" if number < 10**12 else f"about 10^{math.log10(number):.0f}"


class ExactArena:
    """The defender oracle tries every monitor set too, unless it is told to be `greedy` (Algorithm 2)."""

    def __init__(self, game: Game, *, greedy: bool) -> None:
        self.game, self.oracle = game, Enumeration(game)
        self.all_sets = None
        if not greedy:
            self.all_sets = np.array([sum(bits) for bits in itertools.combinations(self._bits(), game.k)])
        self.placements = [Placement.fixed(game.sites[: game.k])]
        self.attacks: list[Moves] = []
        self.attack(np.ones(1))

    def defend(self, attacker: Array) -> float:
        used = np.flatnonzero(attacker)

        def best_of(sets: Array) -> tuple[int, float]:
            earned = exact_payoffs(self.game, self.ways, sets, used) @ attacker[used]
            return int(sets[earned.argmax()]), float(earned.max())

        if self.all_sets is not None:
            chosen, earned = best_of(self.all_sets)
        else:
            chosen = 0
            for _ in range(self.game.k):
                chosen, earned = best_of(np.array([chosen | bit for bit in self._bits() if not chosen & bit]))
        if chosen not in self._masks():
            self.placements.append(Placement.fixed([v for v in self.game.sites.tolist() if chosen >> v & 1]))
        return earned

    def attack(self, defender: Array) -> float:
        found, left = self.oracle.respond(self._masks()[: len(defender)], defender)
        self.attacks.append(found)
        self.ways = outcomes(self.game, stack(self.attacks))
        self.payoffs = exact_payoffs(self.game, self.ways, self._masks())
        return left

    def confirm(self, defender: Array, left: float) -> float:
        return left

    def _bits(self) -> list[int]:
        return [1 << v for v in self.game.sites.tolist()]

    def _masks(self) -> Array:
        return np.array([mask(placement.nodes) for placement in self.placements])
