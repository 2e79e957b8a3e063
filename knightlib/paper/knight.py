"""Section 4.1, Algorithm 1: KNIGHT, the double oracle.

The game's value is

    max over mixed strategies x   min over attacks θ   Σ_M x[M] ρ_θ(M),

but there are too many sets and attacks to write that matrix down. So KNIGHT solves the game that is
restricted to a few of each, and lets two oracles add a good response for each player, until neither gains.

`DoubleOracle` is that loop. `choose_oracles` picks its payoffs and oracles, and `Convergence` decides when it
ends. The public `knightlib.Knight` also checks the input and audits the result.
"""

from collections.abc import Callable, Collection, Hashable
from dataclasses import dataclass, field
from functools import partial
from itertools import takewhile

import numpy as np

from ..engine.windows import Sampler, quick_windows
from ..model.attacks import AttackerStrategy
from ..model.game import Attack, Game, site_labels
from ..model.monitors import DefenderStrategy
from .attacker_oracle import CHEAP, Enumeration, is_within
from .corelp import CoreLP, Equilibrium
from .defender_oracle import exact_greedy, sampled_greedy
from .restricted import ExactGame, RestrictedGame, SampledGame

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

    restricted: RestrictedGame  # M̄, Θ̄ and the payoffs between them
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
        restricted: RestrictedGame,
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
