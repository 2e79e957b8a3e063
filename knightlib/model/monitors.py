"""The defender's mixed strategy, and how monitor sets are drawn from it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..compiled import kernel
from . import checks
from .checks import Array, Rng
from .game import Game
from .network import Network


class Placement(NamedTuple):
    """Node positions, and each one's chance of holding a monitor. A fixed set has every chance at 1."""

    nodes: Array
    chances: Array

    @staticmethod
    def fixed(nodes: ArrayLike) -> Placement:
        positions = np.sort(np.asarray(nodes, dtype=np.int32))
        return Placement(positions, np.ones(len(positions)))

    @staticmethod
    def proportional(nodes: Array, scores: Array, k: int) -> Placement:
        """Chances in proportion to `scores`, capped at 1, that sum to `k`. Zero scores share any excess."""
        chances, free = np.ones(len(nodes)), np.ones(len(nodes), dtype=bool)
        while free.any():
            share = scores[free] if scores[free].sum() > 0 else np.ones(free.sum())
            chances[free] = share / share.sum() * (k - np.count_nonzero(~free))
            if chances.max() <= 1:
                break
            free &= chances < 1
            chances[~free] = 1
        return Placement(nodes[chances > 0].astype(np.int32), chances[chances > 0])

    @property
    def is_fixed(self) -> bool:
        return bool((self.chances == 1).all())

    @property
    def is_even(self) -> bool:
        """Whether all chances are the same, so that every set of that size is as likely."""
        return bool((self.chances == self.chances[:1]).all())

    def draw(self, sets: int, random: np.random.Generator) -> Array:
        """A row of positions for each of `sets` draws. The rows share one shuffle of the nodes."""
        sure = self.chances >= 1
        order = random.permutation(np.flatnonzero(~sure))
        coins = random.random((sets, round(self.chances[order].sum()), 2))
        drawn = self.nodes[order][_pivotal(np.cumsum(self.chances[order]), coins)]
        return np.hstack([np.tile(self.nodes[sure], (sets, 1)), drawn])


@dataclass(frozen=True, eq=False, repr=False)
class DefenderStrategy:
    """A mix of placements, each a fixed monitor set or a chance for every node.

    Sets are drawn from chances q by pivotal sampling in random order (Deville and Tillé, 1998). Node v then
    holds a monitor with probability q[v], and a window W is missed with probability at most ∏(1 - q[v]).
    """

    weights: Array
    _placements: tuple[Placement, ...]
    _labels: tuple[Hashable, ...]

    @classmethod
    def from_sets(
        cls, network: Network, sets: Iterable[Iterable[Hashable]], *, weights: ArrayLike | None = None
    ) -> DefenderStrategy:
        """Mix fixed monitor sets, evenly unless `weights` are given."""
        placements = [Placement.fixed(network._locate("monitors", monitors)) for monitors in sets]
        return cls._mix(network, placements, checks.weights(weights, len(placements)))

    @classmethod
    def from_coverage(cls, network: Network, coverage: Mapping[Hashable, float]) -> DefenderStrategy:
        """Give each node its chance of holding a monitor. The chances sum to the number of monitors."""
        nodes = network._locate("coverage", coverage)
        labels = (network.nodes[v] for v in nodes)
        chances = np.array([checks.probability(f"coverage[{v!r}]", coverage[v]) for v in labels])
        if abs(chances.sum() - round(chances.sum())) > 1e-6:
            raise ValueError(
                f"coverage sums to {chances.sum():g}: it must sum to a whole number of monitors."
            )
        return cls._mix(network, [Placement(nodes[chances > 0], chances[chances > 0])])

    @classmethod
    def _mix(
        cls, network: Network, placements: Iterable[Placement], weights: ArrayLike = (1.0,)
    ) -> DefenderStrategy:
        mix = np.asarray(weights, dtype=float)
        used = tuple(placement for placement, weight in zip(placements, mix, strict=True) if weight > 0)
        return cls(mix[mix > 0] / mix.sum(), used, network.nodes)

    @classmethod
    def _uniform(cls, game: Game) -> DefenderStrategy:
        sites = game._sites
        return cls._mix(game.network, [Placement(sites, np.full(len(sites), game.k / len(sites)))])

    def _is_uniform(self, game: Game) -> bool:
        (nodes, chances), *others = self._placements
        return not others and len(nodes) == len(game._sites) and np.allclose(chances, game.k / len(nodes))

    def draw(self, rng: Rng | None = None) -> set[Hashable]:
        """One monitor set to deploy; from fresh entropy unless `rng` is given."""
        random = np.random.default_rng() if rng is None else checks.generator(rng)
        chosen = random.choice(len(self.weights), p=self.weights / self.weights.sum())
        return {self._labels[v] for v in self._placements[chosen].draw(1, random)[0]}

    def coverage(self) -> dict[Hashable, float]:
        """Every node's chance of holding a monitor."""
        return dict(zip(self._labels, self._coverage().tolist(), strict=True))

    def sets(self) -> list[tuple[set[Hashable], float]]:
        """The monitor sets and their weights, for a strategy that is a mix of fixed sets."""
        if not all(placement.is_fixed for placement in self._placements):
            raise ValueError(
                "This strategy gives chances to nodes, not a list of sets: use draw or coverage."
            )
        pairs = zip(self._placements, self.weights.tolist(), strict=True)
        return [({self._labels[v] for v in placement.nodes}, weight) for placement, weight in pairs]

    def _coverage(self, weights: Array | None = None) -> Array:
        total = np.zeros(len(self._labels))
        for placement, weight in zip(
            self._placements, self.weights if weights is None else weights, strict=True
        ):
            total[placement.nodes] += weight * placement.chances
        return np.minimum(total, 1)

    def __repr__(self) -> str:
        used = f"over {np.count_nonzero(self._coverage()):,} nodes"
        if all(placement.is_fixed for placement in self._placements):
            size = len(self.weights)
            return f"DefenderStrategy({f'a mix of {size:,} sets' if size > 1 else 'one fixed set'} {used})"
        return f"DefenderStrategy({self._coverage().sum():.0f} monitors drawn at random {used})"


Defender = DefenderStrategy | Iterable[Hashable]


def legal_strategy(game: Game, defender: Defender) -> DefenderStrategy:
    """A strategy or a plain set of monitors, checked against the defender's limits in `game`."""
    network = game.network
    if isinstance(defender, Mapping):
        raise ValueError("A dict is no monitor set: use DefenderStrategy.from_coverage for chances.")
    if not isinstance(defender, DefenderStrategy):
        defender = DefenderStrategy.from_sets(network, [defender])
    elif defender._labels is not network.nodes and defender._labels != network.nodes:
        moved = []
        for nodes, chances in defender._placements:
            labels = [defender._labels[v] for v in nodes]
            positions = network._locate("monitors", labels)
            moved.append(Placement(positions, chances[np.argsort([network._position[v] for v in labels])]))
        defender = DefenderStrategy._mix(network, moved, defender.weights)
    for nodes, chances in defender._placements:
        if round(chances.sum()) > game.k:
            raise ValueError(f"There are {chances.sum():.0f} monitors, over the budget k={game.k}.")
        if game.candidates is not None:
            for node in np.setdiff1d(nodes, game._sites):
                raise ValueError(f"The monitor {network.nodes[node]!r} is not among the game's candidates.")
    return defender


@kernel
def _pivotal(total: Array, coins: Array) -> Array:
    """Pivotal sampling in the given order, from the running `total` of chances below 1.

    Laid end to end, the chances fill one unit per monitor. Within a unit one contender survives, picked in
    proportion to its chance. It then duels the node that straddles the unit's end: one of the two gets the
    monitor, and the other carries the overhang into the next unit.
    """
    sets, k, _ = coins.shape
    drawn = np.empty((sets, k), np.int64)
    last = len(total) - 1
    carried = np.zeros(sets, np.int64)
    first, overhang = 0, 0.0
    for unit in range(k):
        border = max(first, min(np.searchsorted(total, unit + 1.0), last - (k - 1 - unit)))
        if unit == k - 1:
            border = last
        inside = (total[border - 1] if border > 0 else 0.0) - unit
        beyond = total[border] - (unit + 1) if unit < k - 1 else 0.0
        for s in range(sets):
            spot = coins[s, unit, 0] * inside
            contender = carried[s]
            if spot >= overhang and border > first:
                contender = first + np.searchsorted(total[first : border - 1], unit + spot, side="right")
            if border == 0 or coins[s, unit, 1] * (1 - beyond) < 1 - inside:
                drawn[s, unit], carried[s] = border, contender
            else:
                drawn[s, unit], carried[s] = contender, border
        first, overhang = int(border) + 1, beyond
    return drawn
