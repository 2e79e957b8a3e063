"""Section 4.3: the attacker oracle, a best response to the defender's mixed strategy x.

    AO(x) = the attack θ with the lowest  Σ_M x[M] ρ_θ(M)

ρ is linear in each edge's probability, so the ends of the intervals are enough (Lemma 5). The oracle then
tries all O(n^c1 (2m)^c2) attacks, which only a tiny game allows: with many seeds the problem is NP-hard
(Lemma 6). In a larger game, Algorithm 1 is handed a search instead.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from ..engine.outcomes import MOST_NODES, exact_payoffs, mask, outcomes
from ..model.attacks import AttackArrays, decode
from ..model.checks import Array
from ..model.game import Attack, Game
from ..model.monitors import DefenderStrategy

CHEAP, FEASIBLE = 10**7, 3 * 10**8  # steps of exact simulation: a tenth of a second, and some seconds
_MOST_SETS = 2000  # that are listed for one placement
_GRID = 5  # the values tried on an interval in the repeated model


class _Choices(NamedTuple):
    """What is worth trying in a game."""

    seeds: int  # the most seeds
    arcs: Array  # the edges that can be adjusted
    bent: int  # how many of them an attack adjusts
    settings: Array  # where in its interval: 0 is the low end, 1 the high end, and NaN leaves the edge at p


def _choices(game: Game) -> _Choices:
    network = game.network
    arcs = np.flatnonzero(network.low < network.high)
    # Adjusting as many as allowed loses nothing: by Lemma 5, one end of an interval is as good as p.
    bent = min(game.c2, len(arcs))
    if game.alpha == 1 and game.beta == network.n:
        # The paper's shortcut for α = 1. It needs β = n too, or else more infections can crowd out a monitor.
        return _Choices(1, arcs, bent, np.zeros(1))
    if game.model == "repeated":  # Lemma 5 fails
        return _Choices(game.most_seeds, arcs, bent, np.append(np.linspace(0, 1, _GRID), np.nan))
    return _Choices(game.most_seeds, arcs, bent, np.array([0.0, 1.0]))


def all_attacks(game: Game) -> AttackArrays:
    """Every seed set, with every choice of edges to adjust, at every choice of their settings."""
    network = game.network
    most, arcs, bent, settings = _choices(game)
    seed_sets = [
        (*chosen, *[-1] * (most - size))
        for size in range(1, most + 1)
        for chosen in itertools.combinations(game.entries, size)
    ]
    bends = list(
        itertools.product(itertools.combinations(arcs, bent), itertools.product(settings, repeat=bent))
    )
    edges = np.array([chosen for chosen, _ in bends], np.int32)
    where = np.array([setting for _, setting in bends])
    values = where * network.high[edges] + (1 - where) * network.low[edges]
    values = np.where(np.isnan(where), network.p[edges], values)
    # Each seed set gets a row for each way to adjust the edges.
    copies = (len(seed_sets), 1)
    seeds = np.repeat(np.array(seed_sets, np.int32), len(bends), axis=0)
    return AttackArrays(seeds, np.tile(edges, copies), np.tile(values, copies))


def count_attacks(game: Game) -> int:
    """How many there are in `all_attacks`."""
    most, arcs, bent, settings = _choices(game)
    seed_sets = sum(math.comb(len(game.entries), size) for size in range(1, most + 1))
    return seed_sets * math.comb(len(arcs), bent) * len(settings) ** bent


def is_exhaustive(game: Game) -> bool:
    """Whether `all_attacks` is proved to hold a best attack. With a grid of inner values, it is not."""
    choices = _choices(game)
    return choices.bent == 0 or len(choices.settings) <= 2


class Enumeration:
    """The oracle. It keeps the outcomes of every attack, for one best response after another."""

    def __init__(self, game: Game) -> None:
        self.game = game
        self.moves = all_attacks(game)
        self.ways = outcomes(game, self.moves)
        self._rows: dict[int, Array] = {}

    def __call__(self, game: Game, defender: DefenderStrategy, rng: np.random.Generator) -> Attack:
        """The best attack on a mix of fixed sets."""
        sets = np.array([mask(monitors.nodes) for monitors in defender.placements])
        return decode(game.network, self.respond(sets, defender.weights)[0])

    def respond(self, sets: Array, weights: Array) -> tuple[AttackArrays, float]:
        """The best attack on a mix of monitor sets, given as bit masks, and the utility under it."""
        known = self._rows  # per set: its ρ against every attack. Most sets stay in the next mix.
        self._rows = {
            m: known[m] if m in known else exact_payoffs(self.game, self.ways, [m])[0] for m in sets
        }
        left = sum(weight * self._rows[m] for m, weight in zip(sets, weights, strict=True))
        if is_exhaustive(self.game):
            return self.moves.take([np.argmin(left)]), float(np.min(left))
        starts = np.argsort(left, kind="stable")[:4]
        return min(
            (self._refine(self.moves.take([row]), sets, weights) for row in starts), key=lambda x: x[1]
        )

    def _refine(self, attack: AttackArrays, sets: Array, weights: Array) -> tuple[AttackArrays, float]:
        """For the repeated model: move each adjusted edge to its best inner value, on ever finer grids."""
        game = self.game
        network = game.network
        for width in (1 / (_GRID - 1), 0.03, 0.004, 0.0005):
            for i, e in enumerate(attack.arcs[0]):
                trials = attack.take([0] * 17)
                shifts = np.linspace(-width, width, 17) * (network.high[e] - network.low[e])
                trials.values[:, i] = np.clip(attack.values[0, i] + shifts, network.low[e], network.high[e])
                left = weights @ exact_payoffs(game, outcomes(game, trials), sets)
                attack = trials.take([np.argmin(left)])
        return attack, float(left.min())


def is_within(game: Game, steps: int) -> bool:
    """Whether scoring every attack exactly takes at most about `steps` steps, judging by a few of them."""
    if game.network.n > MOST_NODES or count_attacks(game) * 200 > steps:
        return False
    most = _choices(game).seeds
    random = np.random.default_rng(0)
    probes = AttackArrays.blank(24, most, 0)
    for row, size in zip(probes.seeds, itertools.cycle(range(most, 0, -1))):
        row[:size] = random.choice(game.entries, size, replace=False)
    limit = min(steps // count_attacks(game) * probes.size, CHEAP)
    return outcomes(game, probes, limit).steps <= limit


def as_sets(strategy: DefenderStrategy, random: np.random.Generator) -> tuple[Array, Array, bool]:
    """The strategy as weighted monitor masks, and whether that is exact or a sample of its draws."""
    masks: list[int] = []
    weights: list[float] = []
    complete = True
    for placement, weight in zip(strategy.placements, strategy.weights, strict=True):
        k = round(placement.chances.sum())
        if placement.is_even and math.comb(len(placement.nodes), k) <= _MOST_SETS:
            sets = [np.array(chosen) for chosen in itertools.combinations(placement.nodes, k)]
        else:
            sets = [placement.draw(1, random)[0] for _ in range(_MOST_SETS)]
            complete = False
        masks += map(mask, sets)
        weights += [weight / len(sets)] * len(sets)
    distinct, which = np.unique(masks, return_inverse=True)
    return distinct, np.bincount(which, weights), complete
