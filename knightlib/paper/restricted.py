"""Section 4.1: the restricted game, on the monitor sets M̄ and the attacks Θ̄ that have been found so far.

    payoffs[i, j] = ρ_θ(M)   for the i-th set M in M̄ and the j-th attack θ in Θ̄

Computing ρ is #P-hard (Lemma 1), so the matrix is exact only in a tiny game, and sampled in any other.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from ..engine.incidence import Incidence, incidence_of, set_payoffs
from ..engine.outcomes import Outcomes, exact_payoffs, mask, outcomes
from ..engine.windows import Sampler, sample_windows
from ..model.attacks import AttackArrays, AttackerStrategy, encode, mix_moves, stack
from ..model.checks import Array
from ..model.game import Attack, Game
from ..model.monitors import DefenderStrategy, Placement, mix_placements
from ..model.network import locate


class RestrictedGame(ABC):
    """The two lists and their matrix. A mix x or y weighs the first rows or columns, as many as it has.

    An addition changes no list or array in place. So a shallow copy is enough to undo it.
    """

    def __init__(self, game: Game) -> None:
        self.game = game
        self.placements: list[Placement] = []  # one for each row
        self.moves: list[AttackArrays] = []  # one attack for each column
        self._outbreaks: list[Any] = []  # for each column
        self.payoffs = np.zeros((0, 0))
        self.rows: dict[frozenset[Hashable], int] = {}
        self._columns: dict[Attack, int] = {}

    def add_monitors(self, monitors: Iterable[Hashable]) -> None:
        """Give the set a row, unless it has one."""
        monitors = frozenset(monitors)
        if monitors not in self.rows:
            placement = Placement.fixed(locate(self.game.network, "monitors", monitors))
            self.rows = self.rows | {monitors: len(self.rows)}
            self.placements = [*self.placements, placement]
            row = [self._payoff(placement, outbreaks) for outbreaks in self._outbreaks]
            self.payoffs = np.vstack([self.payoffs, row])

    def add_attack(self, attack: Attack) -> None:
        """Give the attack a column, unless it has one."""
        if attack not in self._columns:
            self._columns = self._columns | {attack: len(self._columns)}
            self.moves = [*self.moves, encode(self.game.network, attack)]
            outbreaks = self._outbreaks_of(self.moves[-1])
            self._outbreaks = [*self._outbreaks, outbreaks]
            column = [self._payoff(placement, outbreaks) for placement in self.placements]
            self.payoffs = np.column_stack([self.payoffs, column])

    def defender(self, x: Array) -> DefenderStrategy:
        return mix_placements(self.game.network, self.placements[: len(x)], x)

    def attacker(self, y: Array) -> AttackerStrategy:
        played = np.flatnonzero(y)
        return mix_moves(self.game.network, stack([self.moves[j] for j in played]), y[played])

    def row(self, monitors: Iterable[Hashable]) -> Array:
        """ρ of a listed set against each listed attack."""
        return self.payoffs[self.rows[frozenset(monitors)]]

    def earned_by(self, monitors: Iterable[Hashable], y: Array) -> float:
        """The utility of a listed set against the mix y."""
        return float(self.row(monitors)[: len(y)] @ y)

    def left_by(self, attack: Attack, x: Array) -> float:
        """The utility of the mix x against a listed attack."""
        return float(x @ self.payoffs[: len(x), self._columns[attack]])

    def strongest_attack(self, x: Array) -> Attack:
        """The listed attack under which the mixed strategy x has the lowest utility."""
        return min(self._columns, key=lambda attack: self.left_by(attack, x))

    @abstractmethod
    def _outbreaks_of(self, attack: AttackArrays) -> Any:
        """What is kept of an attack's outbreaks, so that any later set can be scored against it."""

    @abstractmethod
    def _payoff(self, monitors: Placement, outbreaks: Any) -> float:
        """ρ of one set against the attack that has these outbreaks."""


class ExactGame(RestrictedGame):
    """Payoffs from following every way in which each outbreak can go."""

    def _outbreaks_of(self, attack: AttackArrays) -> Outcomes:
        return outcomes(self.game, attack)

    def _payoff(self, monitors: Placement, outbreaks: Outcomes) -> float:
        return exact_payoffs(self.game, outbreaks, [mask(monitors.nodes)]).item()


class SampledGame(RestrictedGame):
    """Payoffs from outbreaks that each attack keeps, and that played no part in choosing any strategy."""

    def __init__(self, game: Game, random: np.random.Generator, sample: Sampler = sample_windows) -> None:
        super().__init__(game)
        self._random = random
        self._sample = sample

    def _outbreaks_of(self, attack: AttackArrays) -> Incidence:
        samples = np.clip(100_000 // self.game.beta, 1000, 8192)  # the paper takes 1,000
        windows = self._sample(self.game, attack, np.zeros(samples), self._random)
        starts, holders, threat = incidence_of(windows, self.game.network.n)
        return Incidence(starts, holders.astype(np.uint16), threat)  # half the memory

    def _payoff(self, monitors: Placement, outbreaks: Incidence) -> float:
        return set_payoffs(outbreaks, monitors.nodes[None]).item()
