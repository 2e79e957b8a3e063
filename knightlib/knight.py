"""Section 4.1, Algorithm 1: KNIGHT, the double oracle.

The game's value is

    max over mixed strategies x   min over attacks θ   Σ_M x[M] ρ_θ(M),

but there are too many sets and attacks to write that matrix down. So KNIGHT solves the game that is
restricted to a few of each, and lets two oracles add a good response for each player, until neither gains.

`DoubleOracle` is that loop. `on_sets` sets it up as the paper does, and `on_coverages` with the smoothed
defender oracle, for large games. The public `knightlib.Knight` also checks the input and audits the result.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable
from dataclasses import dataclass, field
from functools import partial
from itertools import takewhile
from typing import Any

import numpy as np

from .corelp import Equilibrium, equilibrium_of
from .engine.incidence import Incidence, incidence_of, set_payoffs
from .engine.outcomes import Outcomes, exact_payoffs, mask, outcomes
from .engine.windows import Sampler, quick_windows, sample_windows, systematic_sample
from .model.attacks import AttackArrays, AttackerStrategy, decode, encode, mix_moves, stack
from .model.checks import Array
from .model.game import Attack, Game, site_labels
from .model.monitors import DefenderStrategy, Placement, mix_placements, uniform_monitors
from .model.network import locate
from .model.state import State
from .oracles import (
    CHEAP,
    Enumeration,
    MeasuredStrategy,
    PopulationOracle,
    SearchOracle,
    SmoothedOracle,
    exact_greedy,
    is_within,
    sampled_greedy,
)
from .search.search import Search
from .search.settings import Resources
from .search.strata import scaled
from .search.tangents import measure

Monitors = Collection[Hashable]
DefenderOracle = Callable[[Game, AttackerStrategy, np.random.Generator], Monitors]
AttackerOracle = Callable[[Game, DefenderStrategy, np.random.Generator], Attack]
Oracle = Callable[[Game, Any, np.random.Generator], Any]  # one of those, or its like for coverages
Row = dict[str, float]

GREEDY_SAMPLES = 4096  # outbreaks for each call of the defender oracle, where payoffs are sampled
TOLERANCE = 0.01  # a gain that is too small to go on for, where payoffs are sampled
ROUNDING = 1e-9  # and where they are exact
_LP_ROUNDING = 1e-5  # more than the LP solver's error
_SMALL_STAKE = 0.04  # where the attacker's chance is lower, `Plateau` lowers its tolerance in proportion


@dataclass
class DoubleOracle(State):
    """What Algorithm 1 works with, and how far it has come."""

    restricted: "RestrictedGame"  # M̄, Θ̄ and the payoffs between them
    defender_oracle: Oracle
    attacker_oracle: Oracle
    convergence: "Convergence"
    rng: np.random.Generator

    # fmt: off
    def start(self) -> None:
        """Algorithm 1, with the paper's line numbers. It goes on in `step`."""
        restricted = self.restricted
        game = restricted.game
        if not restricted.placements:
            restricted.add_monitors(site_labels(game)[: game.k])                 #  1  initialise M̄
        if not restricted.payoffs.size:
            evenly = restricted.defender(np.ones(len(restricted.placements)))
            restricted.add_attack(self.attacker_oracle(game, evenly, self.rng))  #  2  initialise Θ̄

    def step(self) -> Row:
        """One iteration, and its row of the history. x and y weigh the monitors and attacks listed so far."""
        restricted = self.restricted
        game = restricted.game
        rng = self.rng
        #                                                                           3  repeat
        _, x, y = restricted.core_lp()                                           #  4  (x, y) ← CoreLP
        monitors = self.defender_oracle(game, restricted.attacker(y), rng)       #  5  M ← DO(y)
        restricted.add_monitors(monitors)                                        #  6  M̄ ← M̄ ∪ {M}
        attack = self.attacker_oracle(game, restricted.defender(x), rng)         #  7  θ ← AO(x)
        restricted.add_attack(attack)                                            #  8  Θ̄ ← Θ̄ ∪ {θ}
        return self.convergence.record(restricted, monitors, attack, rng)        #  9  until converged

    def result(self) -> tuple[DefenderStrategy, AttackerStrategy]:
        return self.restricted.strategies()                                      # 10  return (x, y)
    # fmt: on


def on_sets(
    game: Game,
    resources: Resources,
    rng: np.random.Generator,
    samples: int = GREEDY_SAMPLES,
    sample: Sampler = quick_windows,
    *,
    is_cascade: bool = True,
) -> DoubleOracle:
    """Algorithm 1 as written. A tiny game gets exact payoffs and the paper's enumeration of attacks.

    Any other game gets a quick search in every iteration, and a thorough one when that finds nothing. Its
    outbreaks come from `sample`, and each greedy set is chosen on `samples` of them.
    """
    if is_cascade and is_within(game, CHEAP):
        return DoubleOracle(ExactGame(game), exact_greedy, Enumeration(game), Convergence(ROUNDING), rng)
    restricted = SampledGame(game, rng, sample)
    greedy = partial(sampled_greedy, samples=samples, sample=sample)
    search = SearchOracle(resources, rng)
    return DoubleOracle(restricted, greedy, search, Convergence(TOLERANCE, search.afresh), rng)


def on_coverages(game: Game, resources: Resources, rng: np.random.Generator) -> DoubleOracle:
    """Algorithm 1 with the smoothed defender oracle. CoreLP then mixes coverages in place of sets."""
    search = Search(game, uniform_monitors(game), resources, rng)
    smoothed = SmoothedOracle(search, resources.effort)
    population = PopulationOracle(search, resources.effort)
    restricted = CoverageGame(search, smoothed.answer)
    return DoubleOracle(restricted, smoothed, population, Plateau(smoothed, population.afresh), rng)


@dataclass
class Convergence(State):
    """Line 9: stop when the oracles gain at most `tolerance` between them.

    That CoreLP's value no longer moves is no reason to stop: it can lie flat while x is still easy to beat.
    """

    tolerance: float
    second_opinion: Oracle | None = None  # a slower attacker oracle, which is asked before the loop ends
    patience: int = 1  # the iterations in a row that must gain nothing; an oracle that samples can be unlucky
    history: list[Row] = field(default_factory=list)
    stopped: str | None = None  # "gap" once it has converged, and "budget" if it has given up

    def record(self, restricted: Any, monitors: Any, attack: Any, rng: np.random.Generator) -> Row:
        """Add a row to the history, with what the answers of the two oracles gain."""
        row = self._row(restricted, monitors, attack)
        idle = len([*takewhile(lambda row: row["gap"] <= self.tolerance, [row, *reversed(self.history)])])
        if self.second_opinion and idle >= self.patience:
            x = restricted.equilibrium.defender
            other = self.second_opinion(restricted.game, restricted.defender(x), rng)
            restricted.add_attack(other)
            if restricted.left_by(other, x) < row["attacked"]:
                row = self._row(restricted, monitors, other)
        self.stopped = "gap" if idle >= self.patience and row["gap"] <= self.tolerance else None
        self.history = [*self.history, row]
        return row

    def _row(self, restricted: "RestrictedGame", monitors: Any, attack: Any) -> Row:
        value, x, y = restricted.equilibrium
        defended = float(restricted.row(monitors)[: len(y)] @ y)
        attacked = restricted.left_by(attack, x)
        return {
            "iteration": len(self.history) + 1,
            "lp_value": value,
            "defended": defended,
            "attacked": attacked,
            "gap": max(defended, value) - min(attacked, value),
            "sets": int(np.count_nonzero(x)),
            "attacks": int(np.count_nonzero(y)),
        }


class Plateau(Convergence):
    """Line 9 for the smoothed oracle, whose steps are so small that a small gain says nothing.

    After each of its phases, a second opinion attacks the mean of CoreLP's strategies. The loop ends when
    the utility under those attacks has stopped changing. That does not prove an equilibrium.
    """

    def __init__(self, oracle: SmoothedOracle, second_opinion: Oracle) -> None:
        settings = oracle.search.settings
        super().__init__(settings.settled, second_opinion)
        self.oracle = oracle
        self.utilities: list[float] = []  # one for each phase

    def record(self, restricted: Any, monitors: Any, attack: Any, rng: np.random.Generator) -> Row:
        row = self._row(restricted, monitors, attack)
        restricted.tidy()
        if self.second_opinion and self.oracle.phase >= len(self.utilities) + 1:
            defender = restricted.mean_defender()
            row["second_opinion"] = restricted.confront(self.second_opinion(restricted.game, defender, rng))
            self.utilities = [*self.utilities, row["second_opinion"]]
            self.stopped = self._verdict(restricted.game)
        self.history = [*self.history, row]
        return row

    def _verdict(self, game: Game) -> str | None:
        settings = self.oracle.search.settings
        least, most = settings.phases
        phases = len(self.utilities)
        *_, last, now = 0.0, *self.utilities
        is_won = 1 - now < settings.hopeless
        # Two more phases at this rate would not get it ahead of uniform monitors.
        is_futile = phases > settings.warm_up + 1 and now + 2 * abs(now - last) < game.floor
        is_settled = phases >= least and abs(now - last) <= self.tolerance * min((1 - now) / _SMALL_STAKE, 1)
        if is_won or is_futile or is_settled:
            return "gap"
        is_spent = phases >= least and self.oracle.search.work >= settings.max_loop_work * self.oracle.effort
        return "budget" if is_spent or phases >= most else None


class RestrictedGame(State, ABC):
    """Section 4.1: the game between the monitors M̄ and the attacks Θ̄ that have been listed so far.

        payoffs[i, j] = ρ_θ(M)   for the i-th M in M̄ and the j-th θ in Θ̄

    Computing ρ is #P-hard (Lemma 1), so the matrix is exact only in a tiny game, and sampled in any other.
    A mix x or y weighs the first rows or columns, as many as it has.
    """

    def __init__(self, game: Game) -> None:
        self.game = game
        self.placements: list[Placement] = []  # one for each row
        self.payoffs = np.zeros((0, 0))
        self.equilibrium = Equilibrium(np.nan, np.zeros(0), np.zeros(0))  # the latest

    def core_lp(self) -> Equilibrium:
        self.equilibrium = equilibrium_of(self.payoffs)
        return self.equilibrium

    def strategies(self) -> tuple[DefenderStrategy, AttackerStrategy]:
        """What Algorithm 1 returns."""
        _, x, y = self.equilibrium
        return self.defender(x), self.attacker(y)

    @abstractmethod
    def add_monitors(self, monitors: Any) -> None: ...

    @abstractmethod
    def add_attack(self, attack: Any) -> None: ...

    @abstractmethod
    def defender(self, x: Array) -> DefenderStrategy: ...

    @abstractmethod
    def attacker(self, y: Array) -> AttackerStrategy: ...

    @abstractmethod
    def row(self, monitors: Any) -> Array:
        """ρ of listed monitors against each listed attack."""

    @abstractmethod
    def left_by(self, attack: Any, x: Array) -> float:
        """The utility of the mix x under a listed attack."""

    @abstractmethod
    def listed_attacks(self) -> list[Attack]:
        """One for each column."""

    @abstractmethod
    def threats(self) -> AttackArrays:
        """The listed attacks that an audit of the result should start from."""


class SetGame(RestrictedGame):
    """Each row is a set of monitors, as in the paper."""

    def __init__(self, game: Game) -> None:
        super().__init__(game)
        self.moves: list[AttackArrays] = []  # one attack for each column
        self._outbreaks: list[Any] = []  # for each column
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
        return self.payoffs[self.rows[frozenset(monitors)]]

    def left_by(self, attack: Attack, x: Array) -> float:
        return float(x @ self.payoffs[: len(x), self._columns[attack]])

    def listed_attacks(self) -> list[Attack]:
        return [decode(self.game.network, moves) for moves in self.moves]

    def threats(self) -> AttackArrays:
        x = self.equilibrium.defender
        return self.moves[(x @ self.payoffs[: len(x)]).argmin()]

    @abstractmethod
    def _outbreaks_of(self, attack: AttackArrays) -> Any:
        """What is kept of an attack's outbreaks, so that any later set can be scored against it."""

    @abstractmethod
    def _payoff(self, monitors: Placement, outbreaks: Any) -> float:
        """ρ of one set against the attack that has these outbreaks."""


class ExactGame(SetGame):
    """Payoffs from following every way in which each outbreak can go."""

    def _outbreaks_of(self, attack: AttackArrays) -> Outcomes:
        return outcomes(self.game, attack)

    def _payoff(self, monitors: Placement, outbreaks: Outcomes) -> float:
        return exact_payoffs(self.game, outbreaks, [mask(monitors.nodes)]).item()


class SampledGame(SetGame):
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


class CoverageGame(RestrictedGame):
    """Each row is a coverage, and the attacker oracle may answer with several attacks at once.

    Each of CoreLP's strategies has weak spots of its own, so the result is the mean of the late ones.
    """

    def __init__(self, search: Search, first: Placement) -> None:
        super().__init__(search.game)
        self.search = search
        self.placements = [first]
        self.tangents = measure(search, search.population(), search.strategy)  # one for each column
        self.payoffs = np.zeros((1, 0))
        self._idle = np.zeros(1)  # for each row: the iterations since it last had weight
        self._mean = first
        self._averaged = 0  # the strategies in that mean
        self._played: list[AttackArrays] = []  # for each iteration: some attacks drawn from y
        self._newest = self.tangents.attacks

    def core_lp(self) -> Equilibrium:
        """Most attacks get no weight, and a small LP is far quicker than a large one.

        So it starts with the attacks last played, and gains the strongest others until none matters.
        """
        settings = self.search.settings
        _, x, y = self.equilibrium
        utilities = x @ self.payoffs[: len(x)]  # shape (attacks,)
        columns = np.flatnonzero(y)
        while True:
            columns = np.union1d(columns, np.argsort(utilities, kind="stable")[: settings.entering])
            value, x, weights = equilibrium_of(self.payoffs[:, columns])
            utilities = x @ self.payoffs
            if value - utilities.min() <= max(settings.lp_slack * (1 - value), _LP_ROUNDING):
                self.equilibrium = Equilibrium(value, x, np.bincount(columns, weights, len(utilities)))
                return self.equilibrium

    def add_monitors(self, monitors: Placement) -> None:
        self.placements = [*self.placements, monitors]
        self.payoffs = np.vstack([self.payoffs, 1 - self.tangents.wins(monitors.chances)])
        self._idle = np.append(self._idle, 0)

    def add_attack(self, attack: Attack | AttackArrays) -> None:
        """Measure the attacks against the strategy that they answer."""
        attacks = encode(self.game.network, attack) if isinstance(attack, Attack) else attack
        x = self.equilibrium.defender
        new = measure(self.search, attacks, self.defender(x if len(x) else np.ones(1)))
        self._newest = new.attacks
        self.tangents = self.tangents.followed_by(new)
        coverages = np.array([row.chances for row in self.placements], np.float32)
        self.payoffs = np.hstack([self.payoffs, 1 - new.wins(coverages)])

    def confront(self, attack: Attack | AttackArrays) -> float:
        """List a second opinion's attacks. Returns the mean strategy's utility under the first two."""
        self.add_attack(attack)
        self.search.aim(self.mean_defender())
        attacks = self.search.population(self._newest.first(2))
        return 1 - float(self.search.scores(attacks, self.search.settings.polish.blocks).max())

    def defender(self, x: Array) -> DefenderStrategy:
        """The mix x as one coverage, with the same probability for each node."""
        coverage = np.sum([x[row] * self.placements[row].chances for row in np.flatnonzero(x)], axis=0)
        return mix_placements(self.game.network, [scaled(self.placements[0], coverage)])

    def attacker(self, y: Array) -> MeasuredStrategy:
        x = self.equilibrium.defender
        has_drifted = not x[-self.search.settings.idle_rows :].any()
        way_back = self.defender(x).placements[0] if has_drifted else None
        return MeasuredStrategy(y, self.tangents.attacks, self.game.network, self.tangents, way_back)

    def row(self, monitors: Placement) -> Array:
        return self.payoffs[-1]

    def left_by(self, attack: Attack | AttackArrays, x: Array) -> float:
        return float((x @ self.payoffs[: len(x), -self._newest.size :]).min())

    def listed_attacks(self) -> list[Attack]:
        attacks = self.tangents.attacks
        return [decode(self.game.network, attacks, row) for row in range(attacks.size)]

    def threats(self) -> AttackArrays:
        return self._newest.first(self.search.settings.known_attacks)

    def mean_defender(self) -> DefenderStrategy:
        return mix_placements(self.game.network, [self._mean])

    def strategies(self) -> tuple[DefenderStrategy, AttackerStrategy]:
        """The attacker's mean is over many more iterations, since a few attacks are easy to catch."""
        drawn = stack(self._played[len(self._played) // 5 :])
        most = self.search.settings.attacker_draws
        drawn = drawn.take(range(0, drawn.size, math.ceil(drawn.size / most)))
        attacks, counts = drawn.distinct()
        return self.mean_defender(), mix_moves(self.game.network, attacks, counts.astype(float))

    def tidy(self) -> None:
        """End an iteration: add CoreLP's strategies to their means, and shorten both lists."""
        search = self.search
        settings = search.settings
        value, x, y = self.equilibrium
        self._averaged += 1
        share = settings.recency / (settings.recency + self._averaged - 1)
        latest = self.defender(x).placements[0]
        self._mean = scaled(latest, share * latest.chances + (1 - share) * self._mean.chances)
        drawn = systematic_sample(y, settings.population, search.random)
        self._played = [*self._played, self.tangents.attacks.take(drawn)]

        x = np.append(x, 0)
        y = np.pad(y, (0, self.payoffs.shape[1] - len(y)))
        self._idle = np.where(x > 0, 0, self._idle + 1)
        rows = np.flatnonzero(self._idle <= settings.idle_rows)
        columns = np.arange(len(y))
        has_new_strata = self.placements[-1].strata is not latest.strata
        if has_new_strata:  # that changes every payoff
            rows = rows[-1:]
            columns = columns[-self._newest.size :]
            x[-1] = 1
            self._averaged = 0
        elif self.game.most_seeds <= settings.few_seeds:
            columns = columns[-settings.newest_attacks :]
        elif len(columns) > settings.listed_attacks:
            strongest = np.argsort(x @ self.payoffs, kind="stable")[: len(y) // 2]
            columns = np.union1d(strongest, np.flatnonzero(y))
        if len(columns) < len(y):
            self.tangents = self.tangents.take(columns)
        self.placements = [self.placements[row] for row in rows]
        self._idle = self._idle[rows]
        self.payoffs = self.payoffs[np.ix_(rows, columns)]
        self.equilibrium = Equilibrium(value, x[rows], y[columns])
