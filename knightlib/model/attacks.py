"""Section 3.2: the attacker's mixed strategy y, and attacks as arrays of positions.

y[θ] ≥ 0 for each attack θ,   Σ_θ y[θ] = 1
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Array, Rng
from .game import Attack, Game
from .interrupts import off_main_thread
from .network import Network, find_arc, locate


class AttackArrays(NamedTuple):
    """Attacks as the kernels take them, one to a row. Rows of `seeds` and `arcs` are padded with -1."""

    seeds: Array
    arcs: Array
    values: Array

    @staticmethod
    def blank(rows: int, seeds: int, arcs: int) -> AttackArrays:
        return AttackArrays(
            np.full((rows, seeds), -1, np.int32), np.full((rows, arcs), -1, np.int32), np.zeros((rows, arcs))
        )

    @staticmethod
    def of_seeds(seeds: ArrayLike) -> AttackArrays:
        """Attacks that adjust no edge. `seeds` has the shape (attacks, c1), or (attacks,) for one seed."""
        rows = np.array(np.c_[seeds], np.int32, order="C")
        return AttackArrays.blank(len(rows), 0, 0)._replace(seeds=rows)

    @property
    def size(self) -> int:
        return len(self.seeds)

    def take(self, rows: ArrayLike) -> AttackArrays:
        return AttackArrays(*(part[np.asarray(rows, dtype=np.int64)] for part in self))

    def first(self, count: int) -> AttackArrays:
        """A copy of the first `count` rows, or of all if there are fewer."""
        return self.take(range(min(count, self.size)))

    def distinct(self) -> tuple[AttackArrays, Array]:
        """Each different row once, and how often it occurs."""
        _, rows, counts = off_main_thread(
            lambda: np.unique(np.hstack(self), axis=0, return_index=True, return_counts=True)
        )
        return self.take(rows), counts

    def put(self, rows: ArrayLike, attacks: AttackArrays) -> None:
        """Overwrite these rows with `attacks`, which must be as wide."""
        for part, values in zip(self, attacks, strict=True):
            part[np.asarray(rows, dtype=np.int64)] = values


NO_ATTACKS = AttackArrays.blank(0, 0, 0)


def stack(parts: Sequence[AttackArrays]) -> AttackArrays:
    """All the rows of `parts`, padded to the widest."""
    widths = (max(part[field].shape[1] for part in parts) for field in (0, 1))
    whole = AttackArrays.blank(sum(part.size for part in parts), *widths)
    row = 0
    for part in parts:
        for into, values in zip(whole, part, strict=True):
            into[row : row + part.size, : values.shape[1]] = values
        row += part.size
    return whole


def encode(network: Network, attack: Attack) -> AttackArrays:
    """One attack as arrays, checked against the network."""
    if not isinstance(attack, Attack):
        raise ValueError(f"Expected an Attack, got {attack!r}: use Attack(seeds=[...]).")
    attack = Attack(attack.seeds, attack.edges)  # checked again, since it may have been edited
    moves = AttackArrays.blank(1, len(attack.seeds), len(attack.edges))
    moves.seeds[0] = locate(network, "seeds", attack.seeds)
    for i, ((u, v), p) in enumerate(attack.edges.items()):
        arc = find_arc(network, u, v)
        low = network.low[arc]
        high = network.high[arc]
        if not low - 1e-9 <= p <= high + 1e-9:
            raise ValueError(f"edges[{u!r}, {v!r}]={p} is outside that edge's interval [{low:g}, {high:g}].")
        moves.arcs[0, i] = arc
        moves.values[0, i] = p
    return moves


def decode(network: Network, moves: AttackArrays, row: int = 0) -> Attack:
    label = network.nodes
    bent = sorted(zip(moves.arcs[row], moves.values[row], strict=True))
    return Attack(
        [label[v] for v in sorted(moves.seeds[row]) if v >= 0],
        {(label[network.sources[e]], label[network.targets[e]]): float(p) for e, p in bent if e >= 0},
    )


def legal_attack(game: Game, attack: Attack) -> Attack:
    """A copy of one attack, checked against `game`, without the edges that it leaves unchanged."""
    network = game.network
    seeds, arcs, values = moves = encode(network, attack)
    _check_limits(game, moves)
    moved = (network.low[arcs] < network.high[arcs]) & (values != network.p[arcs])
    return decode(network, AttackArrays(seeds, np.where(moved, arcs, -1), values))


def legal_moves(game: Game, attacker: Attack | AttackerStrategy) -> tuple[AttackArrays, Array]:
    """The rows and weights of an attack or a mix, checked against the attacker's limits in `game`."""
    if not isinstance(attacker, AttackerStrategy):
        moves = encode(game.network, attacker)
        weights = np.ones(1)
    elif attacker._network.fingerprint == game.network.fingerprint:
        moves = attacker.moves
        weights = attacker.weights
        checks.positions("The seeds of a mixed strategy", moves.seeds[moves.seeds != -1], game.network.n)
        checks.positions("The edges of a mixed strategy", moves.arcs[moves.arcs != -1], game.network.m)
    else:
        moves = stack([encode(game.network, attack) for attack, _ in attacker])
        weights = attacker.weights
    _check_limits(game, moves)
    return moves, weights


def _check_limits(game: Game, moves: AttackArrays) -> None:
    for what, rows, name in (("seeds", moves.seeds, "c1"), ("adjusted edges", moves.arcs, "c2")):
        used = (rows >= 0).sum(axis=1).max()
        budget = getattr(game, name)
        if used > budget:
            raise ValueError(f"The attack has {used} {what}, over its budget {name}={budget}.")
    if game.entry_points is not None:
        for seed in np.setdiff1d(moves.seeds[moves.seeds >= 0], game.entries):
            raise ValueError(f"The seed {game.network.nodes[seed]!r} is not among the game's entry_points.")


@dataclass(frozen=True, eq=False, repr=False)
class AttackerStrategy:
    """The attacker's mixed strategy. Build one with `from_attacks`; iterating gives (attack, weight) pairs.

    Attributes
    ----------
    weights : numpy.ndarray
        The probability of each attack.
    moves : named tuple of `seeds`, `arcs` and `values`
        A row for each attack, with its nodes and edges as positions in the network. Rows are padded with -1.

    Examples
    --------
    >>> import knightlib as kl
    >>> chain = kl.Network.from_arcs("abc", [0, 1], [1, 2], p=0.5)
    >>> mix = kl.AttackerStrategy.from_attacks(chain, [kl.Attack(["a"]), kl.Attack(["b"])])
    >>> [(attack.seeds, weight) for attack, weight in mix]
    [(('a',), 0.5), (('b',), 0.5)]
    """

    weights: Array
    moves: AttackArrays
    _network: Network  # in which `moves` are positions

    @classmethod
    def from_attacks(
        cls, network: Network, attacks: Iterable[Attack], *, weights: ArrayLike | None = None
    ) -> AttackerStrategy:
        """Build a mixed strategy from a list of attacks.

        Parameters
        ----------
        network : Network
        attacks : iterable of Attack
            You can also give a dict or Series that maps each attack to its weight.
        weights : array_like, optional
            The probability of each attack. They must sum to 1. By default they are the dict's values, or
            else all equal.

        Returns
        -------
        AttackerStrategy

        Examples
        --------
        >>> import knightlib as kl
        >>> chain = kl.Network.from_arcs("abc", [0, 1], [1, 2], p=0.5)
        >>> kl.AttackerStrategy.from_attacks(chain, [kl.Attack(["a"]), kl.Attack(["b"])], weights=[0.9, 0.1])
        AttackerStrategy(a mix of 2 attacks)
        """
        attacks, weights = checks.weighted("attacks", attacks, weights)
        return mix_moves(network, stack([encode(network, attack) for attack in attacks]), weights)

    def draw(self, rng: Rng = None) -> Attack:
        """Draw one attack from the mixed strategy.

        Parameters
        ----------
        rng : int or numpy.random.Generator, optional
            Makes the draw repeatable, and therefore predictable. By default each draw is new.

        Returns
        -------
        Attack

        Examples
        --------
        >>> import knightlib as kl
        >>> chain = kl.Network.from_arcs("abc", [0, 1], [1, 2], p=0.5)
        >>> mix = kl.AttackerStrategy.from_attacks(chain, [kl.Attack(["a"]), kl.Attack(["b"])])
        >>> mix.draw().seeds in [("a",), ("b",)]
        True
        """
        random = checks.generator(rng)
        row = random.choice(len(self), p=self.weights / self.weights.sum())
        return decode(self._network, self.moves, row)

    def __len__(self) -> int:
        return len(self.weights)

    def __iter__(self) -> Iterator[tuple[Attack, float]]:
        for row, weight in enumerate(self.weights):
            yield decode(self._network, self.moves, row), float(weight)

    def __repr__(self) -> str:
        return f"AttackerStrategy(a mix of {len(self):,} attack{'s' * (len(self) > 1)})"


def mix_moves(network: Network, moves: AttackArrays, weights: Array) -> AttackerStrategy:
    """The strategy that plays the rows of `moves` with these `weights`. Those of weight 0 are left out."""
    used = np.flatnonzero(weights > 0)
    return AttackerStrategy(weights[used] / weights[used].sum(), moves.take(used), network)
