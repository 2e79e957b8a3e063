"""The arena of a large game: payoffs from sampled windows, the greedy defender, and the attacker's search."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from scipy import sparse

from ..engine.cover import greedy_cover
from ..engine.payoffs import payoffs_of
from ..engine.windows import allot, sample_windows
from ..model.attacks import Moves, stack
from ..model.checks import Array
from ..model.game import Game
from ..model.monitors import DefenderStrategy, Placement, mix_placements
from .knight import mix_of


class Attacker(Protocol):
    def quick(self, strategy: DefenderStrategy) -> Moves: ...

    def careful(self, strategy: DefenderStrategy) -> Moves: ...


class SampledArena:
    """Each attack keeps its own windows, which played no part in choosing it or any monitor set.

    The defender begins with the placements in `start`, or else with one random set.
    """

    def __init__(
        self,
        game: Game,
        attacker: Attacker,
        samples: int,
        random: np.random.Generator,
        start: Sequence[Placement] = (),
    ) -> None:
        self.game, self.attacker, self.samples, self.random = game, attacker, samples, random
        self.per_attack = int(np.clip(100_000 // game.beta, 1000, 8192))
        self.placements = [*start] or [Placement.fixed(random.choice(game.sites, game.k, replace=False))]
        self.start = [mix_placements(game.network, [placement]) for placement in self.placements]
        self.attacks: list[Moves] = []
        self.threats: list[sparse.csc_array] = []  # per attack: its windows that reach α, by node
        self.payoffs = np.zeros((len(self.start), 0))
        self.attack(np.ones(1))

    def defend(self, attacker: Array) -> float:
        rows = allot(attacker, self.samples, self.random)
        chosen, _ = greedy_cover(self.game, sample_windows(self.game, stack(self.attacks), rows, self.random))
        self.placements.append(Placement.fixed(chosen))
        monitors = self._monitors(self.placements[-1:])
        row = np.concatenate([self._utility(threats, monitors) for threats in self.threats])
        self.payoffs = np.vstack([self.payoffs, row])
        return float(row[: len(attacker)] @ attacker)

    def attack(self, defender: Array) -> float:
        return self._add(self.attacker.quick(mix_of(self, defender)), defender)

    def confirm(self, defender: Array, left: float) -> float:
        attack = self.attacker.careful(mix_of(self, defender))
        return min(left, self._add(attack, defender))

    def _add(self, attack: Moves, defender: Array) -> float:
        self.attacks.append(attack)
        windows = sample_windows(self.game, attack, np.zeros(self.per_attack), self.random)
        threats = self._matrix(windows.starts, windows.nodes)[np.flatnonzero(windows.threat)]
        self.threats.append(threats.tocsc())
        column = [payoffs_of(windows, strategy, self.random).mean() for strategy in self.start]
        if sets := self.placements[len(self.start) :]:
            column += self._utility(self.threats[-1], self._monitors(sets)).tolist()
        self.payoffs = np.column_stack([self.payoffs, column])
        return float(defender @ column[: len(defender)])

    def _matrix(self, starts: Array, nodes: Array) -> sparse.csr_array:
        parts = np.ones(len(nodes), dtype=bool), nodes.astype(np.int32), starts.astype(np.int32)
        return sparse.csr_array(parts, shape=(len(starts) - 1, self.game.network.n))

    def _monitors(self, placements: list[Placement]) -> sparse.csc_array:
        starts = np.arange(len(placements) + 1) * self.game.k
        return self._matrix(starts, np.concatenate([placement.nodes for placement in placements])).T

    def _utility(self, threats: sparse.csc_array, monitors: sparse.csc_array) -> Array:
        caught = np.diff((threats @ monitors).indptr)
        return 1 - (threats.shape[0] - caught) / self.per_attack
