"""The arena of a large game: payoffs from sampled windows, the greedy defender, and the attacker's search."""

import numpy as np
from scipy import sparse

from ..model.attacks import Moves, stack
from ..model.checks import Array
from ..model.game import Game
from ..model.monitors import DefenderStrategy, Placement
from ..oracles.attacker import quick_attack
from ..oracles.defender import greedy
from ..oracles.search import Search
from ..simulation.windows import allot, sample_windows


class SampledArena:
    """Each attack keeps its own windows, which played no part in choosing it or any monitor set."""

    def __init__(self, game: Game, effort: float, samples: int, random: np.random.Generator) -> None:
        self.game, self.effort, self.samples, self.random = game, effort, samples, random
        self.per_attack = int(np.clip(100_000 // game.beta, 1000, 20_000))
        self.search = Search(game, random)
        self.placements = [Placement.fixed(random.choice(game._sites, game.k, replace=False))]
        self.attacks: list[Moves] = []
        self.threats: list[sparse.csc_array] = []  # per attack: its windows that reach α, by node
        self.payoffs = np.zeros((1, 0))
        self.attack(np.ones(1))

    def defend(self, attacker: Array) -> float:
        rows = allot(attacker, self.samples, self.random)
        chosen, _ = greedy(self.game, sample_windows(self.game, stack(self.attacks), rows, self.random))
        self.placements.append(Placement.fixed(chosen))
        monitors = self._monitors(self.placements[-1:])
        row = np.concatenate([self._utility(threats, monitors) for threats in self.threats])
        self.payoffs = np.vstack([self.payoffs, row])
        return float(row @ attacker)

    def attack(self, defender: Array) -> float:
        strategy = DefenderStrategy._mix(self.game.network, self.placements[: len(defender)], defender)
        self.attacks.append(quick_attack(self.search, strategy, self.effort))
        windows = sample_windows(self.game, self.attacks[-1], np.zeros(self.per_attack), self.random)
        threats = self._matrix(windows.starts, windows.nodes)[np.flatnonzero(windows.threat)]
        self.threats.append(threats.tocsc())
        column = self._utility(self.threats[-1], self._monitors(self.placements))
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
