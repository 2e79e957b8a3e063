"""KNIGHT's loop (Algorithm 1). What a strategy is and how oracles find one is left to the arena."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from ..model.attacks import Moves
from ..model.checks import Array
from ..model.game import Game
from ..model.monitors import DefenderStrategy, Placement, mix_placements
from .corelp import Equilibrium, core_lp


class Arena(Protocol):
    """The strategies found so far, their payoffs, and the two oracles that add to them."""

    game: Game
    placements: list[Placement]
    attacks: list[Moves]
    payoffs: Array

    def defend(self, attacker: Array) -> float:
        """Add a response to this mix of the first attacks, and return the utility that it earns."""

    def attack(self, defender: Array) -> float:
        """Add a response to this mix of the first placements, and return the utility that it leaves."""

    def confirm(self, defender: Array, left: float) -> float:
        """The same with more care, in case `attack`, which left the utility `left`, missed something."""


class Run(NamedTuple):
    equilibrium: Equilibrium
    stopped: str  # "gap" or "budget"
    history: list[dict[str, float]]


def mix_of(arena: Arena, weights: Array) -> DefenderStrategy:
    """The strategy that gives `weights` to the arena's first placements."""
    return mix_placements(arena.game.network, arena.placements[: len(weights)], weights)


def double_oracle(
    arena: Arena, iterations: int, tolerance: float, watch: Callable[[Equilibrium, dict[str, float]], None]
) -> Run:
    """Grow the restricted game until neither oracle gains on it. A flat CoreLP value is no reason to stop."""
    history = []
    for iteration in range(1, iterations + 1):
        value, x, y = equilibrium = core_lp(arena.payoffs)
        above = arena.defend(y)
        below = arena.attack(x)
        if below >= max(above, value) - tolerance:
            below = arena.confirm(x, below)
        gap = max(above, value) - min(below, value)
        row = {"iteration": iteration, "lp_value": value, "defended": above, "attacked": below, "gap": gap}
        history.append(row | {"sets": int(np.count_nonzero(x)), "attacks": int(np.count_nonzero(y))})
        watch(equilibrium, history[-1])
        if gap <= tolerance:
            return Run(equilibrium, "gap", history)
    return Run(equilibrium, "budget", history)
