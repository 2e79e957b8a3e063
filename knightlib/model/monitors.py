"""Section 3.2: the defender's mixed strategy x, and how monitor sets are drawn from it.

    x[M] ≥ 0 for each set M of at most k nodes,   Σ_M x[M] = 1

The paper lists the sets. Here, a strategy may instead give each node a probability of holding a monitor. That
describes very many sets at once.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Array, Rng
from .game import Game
from .network import Network, locate
from .pivotal import pivotal


class Placement(NamedTuple):
    """Node positions, and each one's probability of holding a monitor. In a fixed set they are all 1.

    `strata`, if given, numbers each node's stratum from 0. Each gets one monitor, so its `chances` sum to 1.
    """

    nodes: Array
    chances: Array
    strata: Array | None = None

    @staticmethod
    def fixed(nodes: ArrayLike) -> Placement:
        """A monitor on each of these positions, always."""
        positions = np.sort(np.asarray(nodes, dtype=np.int32))
        return Placement(positions, np.ones(len(positions)))

    @staticmethod
    def proportional(nodes: Array, scores: Array, k: int) -> Placement:
        """Probabilities in proportion to `scores`, up to 1, that sum to `k`. Zero scores share any excess."""
        chances = np.ones(len(nodes))
        free = np.ones(len(nodes), dtype=bool)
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
        return self.strata is None and bool((self.chances == 1).all())

    @property
    def is_even(self) -> bool:
        """Whether all the probabilities are the same, so that every set of that size is equally likely."""
        return self.strata is None and bool((self.chances == self.chances[:1]).all())

    def beside(self, posts: Array) -> Placement:
        """With a monitor on each of these positions too, in a stratum of its own if there are strata."""
        strata = self.strata
        if strata is not None:
            strata = np.append(strata, strata.max() + 1 + np.arange(len(posts)))
        return Placement(np.append(self.nodes, posts), np.append(self.chances, np.ones(len(posts))), strata)

    def draw(self, sets: int, random: np.random.Generator) -> Array:
        """A row of positions for each of `sets` draws. Without strata, the rows share one shuffle."""
        if self.strata is not None:
            order = np.argsort(self.strata, kind="stable")
            sizes = np.bincount(self.strata)
            spots = np.arange(len(sizes)) + random.random((sets, len(sizes)))
            places = np.searchsorted(np.cumsum(self.chances[order]), spots)
            ends = np.cumsum(sizes)
            return self.nodes[order][places.clip(ends - sizes, ends - 1)]  # the clip is for rounding only
        sure = self.chances >= 1
        order = random.permutation(np.flatnonzero(~sure))
        coins = random.random((sets, round(self.chances[order].sum()), 2))
        places = np.empty(coins.shape[:2], np.int64)
        pivotal(np.cumsum(self.chances[order]), coins, places)
        drawn = self.nodes[order][places]
        return np.hstack([np.tile(self.nodes[sure], (sets, 1)), drawn])


@dataclass(frozen=True, eq=False, repr=False)
class DefenderStrategy:
    """The defender's mixed strategy. Build one with `from_sets` or `from_coverage`, or get one from `solve`.

    A draw first picks one of the strategy's *placements*. A placement is either a fixed set of monitors, or a
    probability q[v] of holding a monitor for each node v.

    With probabilities, the nodes may be divided into k groups, the *strata*, which get one monitor each.
    Without strata, the monitors are drawn by pivotal sampling in a random order (Deville and Tillé, 1998). In
    both cases, a given group of nodes gets no monitor with a probability of at most ∏(1 - q[v]).

    Attributes
    ----------
    weights : numpy.ndarray
        The probability of each placement.
    placements : tuple
        Each has `nodes` (positions in `labels`), `chances` (their probabilities), and `strata` (or None).
    labels : tuple
        The nodes of the network.

    Examples
    --------
    >>> import knightlib as kl
    >>> chain = kl.Network.from_arcs("abc", [0, 1], [1, 2], p=0.5)
    >>> mix = kl.DefenderStrategy.from_sets(chain, [{"a"}, {"c"}], weights=[0.25, 0.75])
    >>> mix
    DefenderStrategy(a mix of 2 sets over 2 nodes)
    """

    weights: Array
    placements: tuple[Placement, ...]
    labels: tuple[Hashable, ...]

    @classmethod
    def from_sets(
        cls, network: Network, sets: Iterable[Iterable[Hashable]], *, weights: ArrayLike | None = None
    ) -> DefenderStrategy:
        """Build a mixed strategy from a list of monitor sets.

        Parameters
        ----------
        network : Network
        sets : iterable of collections of nodes
            You can also give a dict or Series that maps each set to its weight.
        weights : array_like, optional
            The probability of each set. They must sum to 1. By default they are the dict's values, or else
            all equal.

        Returns
        -------
        DefenderStrategy

        Examples
        --------
        >>> import knightlib as kl
        >>> chain = kl.Network.from_arcs("abc", [0, 1], [1, 2], p=0.5)
        >>> kl.DefenderStrategy.from_sets(chain, [{"a", "b"}, {"b", "c"}]).coverage()
        {'a': 0.5, 'b': 1.0, 'c': 0.5}
        """
        sets, weights = checks.weighted("sets", sets, weights)
        placements = [Placement.fixed(locate(network, "monitors", monitors)) for monitors in sets]
        return mix_placements(network, placements, weights)

    @classmethod
    def from_coverage(cls, network: Network, coverage: Mapping[Hashable, float]) -> DefenderStrategy:
        """Build a mixed strategy from each node's probability of holding a monitor.

        Parameters
        ----------
        network : Network
        coverage : dict or pandas.Series
            The probability for each node. A node that is left out gets 0. The probabilities must sum to the
            number of monitors.

        Returns
        -------
        DefenderStrategy

        Examples
        --------
        >>> import knightlib as kl
        >>> chain = kl.Network.from_arcs("abc", [0, 1], [1, 2], p=0.5)
        >>> kl.DefenderStrategy.from_coverage(chain, {"a": 0.5, "b": 0.75, "c": 0.75})
        DefenderStrategy(2 monitors drawn at random over 3 nodes)
        """
        coverage = checks.mapping("coverage", coverage, "{node: 0.5}")
        nodes = locate(network, "coverage", list(coverage))
        if len(nodes) < len(coverage):
            raise ValueError("coverage gives a node both by its label and by its name: keep one.")
        labels = sorted(coverage, key=lambda label: network._position[label])
        chances = np.array([checks.probability(f"coverage[{v!r}]", coverage[v]) for v in labels])
        if abs(chances.sum() - round(chances.sum())) > 1e-6:
            raise ValueError(
                f"coverage sums to {chances.sum():g}: it must sum to a whole number of monitors."
            )
        return mix_placements(network, [Placement(nodes[chances > 0], chances[chances > 0])])

    def draw(self, rng: Rng = None) -> set[Hashable]:
        """Draw one set of monitors to deploy.

        Parameters
        ----------
        rng : int or numpy.random.Generator, optional
            Makes the draw repeatable, and therefore predictable. By default each draw is new.

        Returns
        -------
        set
            The nodes that get a monitor. The game's fixed monitors are not included.

        Examples
        --------
        >>> import knightlib as kl
        >>> chain = kl.Network.from_arcs("abc", [0, 1], [1, 2], p=0.5)
        >>> mix = kl.DefenderStrategy.from_sets(chain, [{"a"}, {"c"}], weights=[0.25, 0.75])
        >>> mix.draw() in [{"a"}, {"c"}]
        True
        """
        random = checks.generator(rng)
        chosen = random.choice(len(self.weights), p=self.weights / self.weights.sum())
        return {self.labels[v] for v in self.placements[chosen].draw(1, random)[0]}

    def coverage(self) -> dict[Hashable, float]:
        """Give every node's probability of holding a monitor.

        Returns
        -------
        dict
            It maps each node of the network to its probability.

        Examples
        --------
        >>> import knightlib as kl
        >>> chain = kl.Network.from_arcs("abc", [0, 1], [1, 2], p=0.5)
        >>> mix = kl.DefenderStrategy.from_sets(chain, [{"a"}, {"c"}], weights=[0.25, 0.75])
        >>> mix.coverage()
        {'a': 0.25, 'b': 0.0, 'c': 0.75}
        """
        return dict(zip(self.labels, node_chances(self).tolist(), strict=True))

    def sets(self) -> list[tuple[set[Hashable], float]]:
        """List the strategy's monitor sets, if it consists of fixed sets. Algorithm 1's strategies do.

        Returns
        -------
        list of (set, float)
            Each set with its weight.

        Raises
        ------
        ValueError
            If the strategy has a probability for each node instead.

        Examples
        --------
        >>> import knightlib as kl
        >>> chain = kl.Network.from_arcs("abc", [0, 1], [1, 2], p=0.5)
        >>> mix = kl.DefenderStrategy.from_sets(chain, [{"a"}, {"c"}], weights=[0.25, 0.75])
        >>> mix.sets()
        [({'a'}, 0.25), ({'c'}, 0.75)]
        """
        if not all(placement.is_fixed for placement in self.placements):
            raise ValueError(
                "This strategy has a probability for each node, and no list of sets: use draw or coverage."
            )
        pairs = zip(self.placements, self.weights.tolist(), strict=True)
        return [({self.labels[v] for v in placement.nodes}, weight) for placement, weight in pairs]

    def __repr__(self) -> str:
        used = f"over {np.count_nonzero(node_chances(self)):,} nodes"
        if all(placement.is_fixed for placement in self.placements):
            size = len(self.weights)
            return f"DefenderStrategy({f'a mix of {size:,} sets' if size > 1 else 'one fixed set'} {used})"
        return f"DefenderStrategy({node_chances(self).sum():.0f} monitors drawn at random {used})"


@runtime_checkable
class Solved(Protocol):
    """A `Solution`, which stands for its defender's strategy."""

    @property
    def defender(self) -> DefenderStrategy: ...


Defender = DefenderStrategy | Solved | Iterable[Hashable]


def mix_placements(
    network: Network, placements: Iterable[Placement], weights: ArrayLike = (1.0,)
) -> DefenderStrategy:
    """The strategy that plays `placements` with these `weights`. Those of weight 0 are left out."""
    mix = np.asarray(weights, dtype=float)
    used = tuple(placement for placement, weight in zip(placements, mix, strict=True) if weight > 0)
    return DefenderStrategy(mix[mix > 0] / mix.sum(), used, network.nodes)


def uniform_monitors(game: Game) -> DefenderStrategy:
    """The strategy that places k monitors uniformly at random on the candidates."""
    sites = game.sites
    return mix_placements(game.network, [Placement(sites, np.full(len(sites), game.k / len(sites)))])


def is_uniform(game: Game, strategy: DefenderStrategy) -> bool:
    (nodes, chances, strata), *others = strategy.placements
    even = strata is None and np.allclose(chances, game.k / len(game.sites))
    return not others and len(nodes) == len(game.sites) and even


def node_chances(strategy: DefenderStrategy) -> Array:
    """Each node's probability of holding a monitor, by position."""
    total = np.zeros(len(strategy.labels))
    for placement, weight in zip(strategy.placements, strategy.weights, strict=True):
        total[placement.nodes] += weight * placement.chances
    return np.minimum(total, 1)


def legal_strategy(game: Game, defender: Defender) -> DefenderStrategy:
    """A strategy, a solution or a plain set of monitors, checked against the defender's limits in `game`."""
    network = game.network
    if isinstance(defender, Solved):
        defender = defender.defender
    if isinstance(defender, Mapping):
        raise ValueError(
            "A dict is not a set of monitors: use DefenderStrategy.from_coverage for probabilities."
        )
    if not isinstance(defender, DefenderStrategy):
        movable = np.setdiff1d(locate(network, "monitors", defender), game.posts)
        defender = mix_placements(network, [Placement.fixed(movable)])
    elif defender.labels != network.nodes:
        moved = []
        for nodes, chances, strata in defender.placements:
            labels = [defender.labels[v] for v in nodes]
            positions = locate(network, "monitors", labels)
            order = np.argsort([network._position[v] for v in labels])
            moved.append(Placement(positions, chances[order], None if strata is None else strata[order]))
        defender = mix_placements(network, moved, defender.weights)
    for nodes, chances, strata in defender.placements:
        checks.positions("The nodes of a placement", nodes, network.n)
        if strata is not None:
            checks.positions("The strata of a placement", strata, len(nodes))
            if strata.shape != nodes.shape or not np.allclose(np.bincount(strata, chances), 1, 0, 1e-6):
                raise ValueError(
                    "Each node needs a stratum, and the probabilities in each stratum must sum to 1."
                )
        if round(chances.sum()) > game.k:
            raise ValueError(f"There are {chances.sum():.0f} monitors, over the budget k={game.k}.")
        if game.candidates is not None:
            for node in np.setdiff1d(nodes, np.append(game.sites, game.posts)):
                raise ValueError(f"The monitor {network.nodes[node]!r} is not among the game's candidates.")
    return defender
