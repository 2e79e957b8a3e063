"""The (α, β)-monitoring game of Definition 2, and the attacker's pure strategy."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from . import checks
from .checks import Array
from .display import html_table
from .network import Network, locate

TIES = ("random", "attacker", "defender")
MODELS = ("independent", "repeated")


class Attack:
    """The seeds of an outbreak, and new probabilities for some arcs as `{(source, target): p}`."""

    def __init__(
        self, seeds: Iterable[Hashable], edges: Mapping[tuple[Hashable, Hashable], float] | None = None
    ) -> None:
        self.seeds = tuple(checks.node_list("seeds", seeds))
        if not self.seeds:
            raise ValueError("seeds is empty: an attack needs at least one seed.")
        edges = {} if edges is None else edges
        if not isinstance(edges, Mapping) or not all(isinstance(a, tuple) and len(a) == 2 for a in edges):
            raise ValueError(f"edges={edges!r}: give a dict such as {{(source, target): 0.6}}.")
        self.edges = {
            (checks.plain(u), checks.plain(v)): checks.probability(f"edges[{u!r}, {v!r}]", p)
            for (u, v), p in edges.items()
        }

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Attack) and (set(self.seeds), self.edges) == (set(other.seeds), other.edges)

    def __hash__(self) -> int:
        return hash((frozenset(self.seeds), frozenset(self.edges.items())))

    def __repr__(self) -> str:
        return f"Attack(seeds={list(self.seeds)!r}, edges={self.edges!r})"


class Game:
    """The defender wins if the outbreak stays under `alpha` nodes, or a monitor is among its first `beta`.

    `alpha` and `beta` are counts, or shares of the nodes strictly between 0 and 1. The defender has `k`
    monitors, which may stand on `candidates`. The attacker has up to `c1` seeds, which may start on
    `entry_points`, and moves up to `c2` arcs within their intervals. Both lists default to all nodes.

    `ties` settles the round in which the count passes `beta`: its nodes come in "random" order, or none of
    them counts ("attacker"), or all do ("defender"). Under `model="repeated"` an infected node tries its
    arcs again in every round.
    """

    def __init__(
        self,
        network: Network,
        *,
        alpha: int | float,
        beta: int | float,
        k: int,
        c1: int = 30,
        c2: int = 50,
        ties: str = "random",
        model: str = "independent",
        candidates: Iterable[Hashable] | None = None,
        entry_points: Iterable[Hashable] | None = None,
    ) -> None:
        self.network = require_network(network)
        self.alpha = checks.count_or_share("alpha", alpha, network.n)
        self.beta = checks.count_or_share("beta", beta, network.n)
        self.k = checks.count("k", k)
        self.c1 = checks.count("c1", c1)
        self.c2 = checks.count("c2", c2, least=0)
        self.ties = checks.one_of("ties", ties, TIES)
        self.model = checks.one_of("model", model, MODELS)
        self.sites, self.candidates = _subset(network, "candidates", candidates)
        self.entries, self.entry_points = _subset(network, "entry_points", entry_points)
        if self.k > len(self.sites):
            raise ValueError(f"k={k}, but only {len(self.sites)} nodes can hold a monitor: lower k.")

    @property
    def parameters(self) -> dict[str, Any]:
        """The keyword arguments that make this game again, with `alpha` and `beta` as counts."""
        names = ("alpha", "beta", "k", "c1", "c2", "ties", "model", "candidates", "entry_points")
        return {name: getattr(self, name) for name in names}

    def replace(self, **changes: Any) -> Game:
        """A game on the same network with some parameters changed."""
        return Game(self.network, **(self.parameters | changes))

    @property
    def floor(self) -> float:
        """What k monitors drawn uniformly from the candidates are proved to earn against any attacker.

        An outbreak that reaches α has at least min(α, β) nodes in its window. If w of those must be among
        the c candidates, the monitors miss them all with probability at most C(c - w, k) / C(c, k).
        """
        n, sites = self.network.n, len(self.sites)
        window = min(self.alpha, self.beta)
        if self.ties == "attacker" and self.beta < n:
            window = int(self.most_seeds <= self.beta)  # only the seeds are sure to count, if they fit
        seeds_are_sites = int(np.isin(self.entries, self.sites).all())
        watched = max(window - (n - sites), min(window, seeds_are_sites))
        return float(1 - uniform_miss(sites, self.k, watched)[watched])

    @property
    def most_seeds(self) -> int:
        return min(self.c1, len(self.entries))

    def __repr__(self) -> str:
        shown = {name: value for name, value in self.parameters.items() if isinstance(value, int | str)}
        return f"Game({self.network!r}, {', '.join(f'{name}={value!r}' for name, value in shown.items())})"

    def _repr_html_(self) -> str:
        rows = {
            "network": self.network,
            "outbreak that counts, α": f"{self.alpha:,} nodes",
            "window, β": f"the first {self.beta:,} infected (ties: {self.ties})",
            "monitors, k": f"{self.k:,} on any of {len(self.sites):,} nodes",
            "seeds, c1": f"up to {self.c1:,} on any of {len(self.entries):,} nodes",
            "bent arcs, c2": f"up to {self.c2:,}",
            "cascade": self.model,
        }
        return html_table("Game", rows)


def require_network(network: object) -> Network:
    if not isinstance(network, Network):
        raise ValueError(
            f"Expected a Network, got {type(network).__name__}: use Network.from_networkx or read_network."
        )
    return network


def require_game(game: object) -> Game:
    if not isinstance(game, Game):
        raise ValueError(f"Expected a Game, got {type(game).__name__}: use Game(network, alpha=, beta=, k=).")
    return game


def uniform_miss(sites: int, k: int, most: int) -> Array:
    """C(sites - w, k) / C(sites, k) for w from 0 to `most`."""
    w = np.arange(most)
    return np.cumprod(np.concatenate(([1.0], np.maximum(sites - k - w, 0) / np.maximum(sites - w, 1))))


def _subset(
    network: Network, name: str, nodes: Iterable[Hashable] | None
) -> tuple[Array, tuple[Hashable, ...] | None]:
    if nodes is None:
        return np.arange(network.n, dtype=np.int32), None
    positions = locate(network, name, nodes)
    if not len(positions):
        raise ValueError(f"{name} is empty: list at least one node, or pass None to allow all.")
    return positions, tuple(network.nodes[i] for i in positions)
