"""Section 4.1, Algorithm 1: KNIGHT, the double oracle.

The game's value is

    max over mixed strategies x   min over attacks θ   Σ_M x[M] ρ_θ(M),

but there are too many sets and attacks to write that matrix down. So KNIGHT solves the game that is
restricted to a few of each, and lets two oracles add a good response for each player, until neither gains.

`DoubleOracle` is that loop. `choose_oracles` picks its payoffs and oracles, and `Convergence` decides when it
ends. The public `knightlib.Knight` also checks the input and audits the result.

Section 4.1: the restricted game, on the monitor sets M̄ and the attacks Θ̄ that have been found so far.

    payoffs[i, j] = ρ_θ(M)   for the i-th set M in M̄ and the j-th attack θ in Θ̄

Computing ρ is #P-hard (Lemma 1), so the matrix is exact only in a tiny game, and sampled in any other.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable
from dataclasses import dataclass, field
from functools import partial
from itertools import takewhile
from typing import Any

import numpy as np

from .corelp import CoreLP, Equilibrium
from .engine.incidence import Incidence, incidence_of, set_payoffs
from .engine.outcomes import Outcomes, exact_payoffs, mask, outcomes
from .engine.windows import Sampler, quick_windows, sample_windows
from .model.attacks import AttackArrays, AttackerStrategy, encode, mix_moves, stack
from .model.checks import Array
from .model.game import Attack, Game, site_labels
from .model.monitors import DefenderStrategy, Placement, mix_placements
from .model.network import locate
from .oracles import CHEAP, Enumeration, exact_greedy, is_within, sampled_greedy

Monitors = Collection[Hashable]
DefenderOracle = Callable[[Game, AttackerStrategy, np.random.Generator], Monitors]
AttackerOracle = Callable[[Game, DefenderStrategy, np.random.Generator], Attack]

GREEDY_SAMPLES = 4096  # outbreaks for each call of the defender oracle, where payoffs are sampled
TOLERANCE = 0.01  # a gain that is too small to go on for, where payoffs are sampled
ROUNDING = 1e-9  # and where they are exact
_NONE_YET = Equilibrium(np.nan, np.zeros(0), np.zeros(0))


@dataclass
class DoubleOracle:
    """What Algorithm 1 works with, and how far it has come."""

    restricted: "RestrictedGame"  # M̄, Θ̄ and the payoffs between them
    defender_oracle: DefenderOracle
    attacker_oracle: AttackerOracle
    convergence: "Convergence"
    rng: np.random.Generator
    core_lp: CoreLP = field(default_factory=CoreLP)
    equilibrium: Equilibrium = _NONE_YET

    def run(self, iterations: int) -> Equilibrium:
        """Algorithm 1, with the paper's line numbers. Another call carries on where this one stops.

        x and y weigh the monitor sets and the attacks that have been found so far.
        """
        restricted = self.restricted
        game = restricted.game
        rng = self.rng

        # fmt: off
        if not restricted.placements:
            restricted.add_monitors(site_labels(game)[: game.k])                     #  1  initialise M̄
        if not restricted.moves:
            evenly = restricted.defender(np.ones(len(restricted.placements)))
            restricted.add_attack(self.attacker_oracle(game, evenly, rng))           #  2  initialise Θ̄
        for _iteration in range(iterations):                                         #  3  repeat
            _, x, y = self.equilibrium = self.core_lp(restricted.payoffs)            #  4  (x, y) ← CoreLP
            monitors = self.defender_oracle(game, restricted.attacker(y), rng)       #  5  M ← DO(y)
            restricted.add_monitors(monitors)                                        #  6  M̄ ← M̄ ∪ {M}
            attack = self.attacker_oracle(game, restricted.defender(x), rng)         #  7  θ ← AO(x)
            restricted.add_attack(attack)                                            #  8  Θ̄ ← Θ̄ ∪ {θ}
            self.convergence.record(restricted, self.equilibrium, monitors, attack, rng)
            if self.convergence.reached:                                             #  9  until converged
                break
        return self.equilibrium                                                      # 10  return (x, y)
        # fmt: on


def choose_oracles(
    game: Game,
    search: AttackerOracle,
    second_opinion: AttackerOracle,
    rng: np.random.Generator,
    samples: int = GREEDY_SAMPLES,
    sample: Sampler = quick_windows,
    *,
    is_cascade: bool = True,
) -> DoubleOracle:
    """A tiny game gets exact payoffs and the paper's enumeration, if its outbreaks are cascades.

    Any other game gets the quick `search` in every iteration, and the thorough `second_opinion` when that
    finds nothing. Its outbreaks come from `sample`, and each greedy set is chosen on `samples` of them.
    """
    if is_cascade and is_within(game, CHEAP):
        return DoubleOracle(ExactGame(game), exact_greedy, Enumeration(game), Convergence(ROUNDING), rng)
    restricted = SampledGame(game, rng, sample)
    greedy = partial(sampled_greedy, samples=samples, sample=sample)
    return DoubleOracle(restricted, greedy, search, Convergence(TOLERANCE, second_opinion), rng)


@dataclass
class Convergence:
    """Line 9: stop when the oracles gain at most `tolerance` between them.

    That CoreLP's value no longer moves is no reason to stop: it can lie flat while x is still easy to beat.
    """

    tolerance: float
    second_opinion: AttackerOracle | None = None  # a slower oracle, which is asked before the loop ends
    patience: int = 1  # the iterations in a row that must gain nothing; an oracle that samples can be unlucky
    history: list[dict[str, float]] = field(default_factory=list)

    def record(
        self,
        restricted: "RestrictedGame",
        equilibrium: Equilibrium,
        monitors: Monitors,
        attack: Attack,
        rng: np.random.Generator,
    ) -> None:
        """Add a row to the history, with what the answers of the two oracles gain."""
        value, x, y = equilibrium
        defended = restricted.earned_by(monitors, y)
        attacked = restricted.left_by(attack, x)
        may_end = attacked >= max(defended, value) - self.tolerance and self._idle() + 1 >= self.patience
        if self.second_opinion and may_end:
            attack = self.second_opinion(restricted.game, restricted.defender(x), rng)
            restricted.add_attack(attack)
            attacked = min(attacked, restricted.left_by(attack, x))
        row = {
            "iteration": len(self.history) + 1,
            "lp_value": value,
            "defended": defended,
            "attacked": attacked,
            "gap": max(defended, value) - min(attacked, value),
            "sets": int(np.count_nonzero(x)),
            "attacks": int(np.count_nonzero(y)),
        }
        self.history = [*self.history, row]

    @property
    def reached(self) -> bool:
        return self._idle() >= self.patience

    @property
    def stopped(self) -> str:
        """Why the loop ended: "gap" or "budget"."""
        return "gap" if self.reached else "budget"

    def _idle(self) -> int:
        """How many of the last iterations, in a row, have gained nothing."""
        return len([*takewhile(lambda row: row["gap"] <= self.tolerance, reversed(self.history))])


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
