"""Section 3.2, Definition 2: the (α, β)-monitoring game, and the attacker's pure strategy.

θ = (S, p')   with at most c1 seeds in S, and at most c2 edges at which p' differs from p
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import bdtr

from . import checks
from .checks import Array
from .display import html_table
from .network import Network, locate

TIES = ("random", "attacker", "defender")
MODELS = ("independent", "repeated")
_PARAMETERS = ("alpha", "beta", "k", "c1", "c2", "ties", "model", "candidates", "entry_points", "fixed")


class Attack:
    """One attack: where the outbreak starts, and which edges' probabilities are adjusted.

    Parameters
    ----------
    seeds : collection of nodes
        The nodes that are infected at the start. There must be at least one.
    edges : dict, optional
        New probabilities, as ``{(source, target): p}``. Each must lie in its edge's interval.

    Examples
    --------
    >>> import knightlib as kl
    >>> kl.Attack(["a"], {("a", "b"): 0.6})
    Attack(seeds=['a'], edges={('a', 'b'): 0.6})
    """

    def __init__(
        self, seeds: Iterable[Hashable], edges: Mapping[tuple[Hashable, Hashable], float] | None = None
    ) -> None:
        self.seeds = tuple(checks.node_list("seeds", seeds))
        if not self.seeds:
            raise ValueError("seeds is empty: an attack needs at least one seed.")
        example = "{(source, target): 0.6}"
        edges = {} if edges is None else checks.mapping("edges", edges, example)
        if not all(isinstance(arc, tuple) and len(arc) == 2 for arc in edges):
            raise ValueError(f"edges={edges!r}: give a dict such as {example}.")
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

    Each parameter is also an attribute. If you assign a new value to one, it is checked in the same way.

    Parameters
    ----------
    network : Network
    alpha : int or float
        The size at which an outbreak counts, seeds included. A whole number is a number of nodes, and a
        float strictly between 0 and 1 is a share of them, rounded up. 1.0 is ambiguous, and is refused.
    beta : int or float
        A monitor detects the outbreak in time if it is among the first `beta` nodes infected. We call those
        nodes the *window*. Like `alpha`, it is a number of nodes or a share of them.
    k : int
        The number of monitors that the defender draws.
    c1 : int, default 30
        The most seeds that the attacker can have.
    c2 : int, default 50
        The most edges whose probabilities the attacker can adjust.
    ties : {"random", "attacker", "defender"}, default "random"
        What happens when a round infects more nodes than the window has room for. With "random", a random
        choice of them fills the window. With "attacker" none of them counts, and with "defender" all do.
    model : {"independent", "repeated"}, default "independent"
        Whether an infected node tries its edges once, or again in every round.
    candidates : collection of nodes, optional
        The nodes on which monitors may be placed. By default, all nodes.
    entry_points : collection of nodes, optional
        The nodes that may be seeds. By default, all nodes.
    fixed : collection of nodes, optional
        Monitors that are always in place, and that the attacker knows about. The k monitors of a strategy are
        in addition to these, and are drawn from the other candidates.
    sensitivity : float, default 1.0
        The probability that a monitor in the window raises the alarm, independently of the others. It applies
        to the fixed monitors too, and the attacker knows it.

    Attributes
    ----------
    sites, entries, posts : numpy.ndarray
        Positions in `network.nodes`. `sites` are where monitors may be drawn, `entries` are where seeds may
        start, and `posts` are where the fixed monitors are.

    Examples
    --------
    >>> import knightlib as kl
    >>> ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
    >>> game = kl.Game(ring, alpha=0.75, beta=2, k=1)
    >>> game.alpha, game.floor
    (3, 0.5)
    """

    network: Network
    alpha: int
    beta: int
    k: int
    c1: int
    c2: int
    ties: str
    model: str
    candidates: tuple[Hashable, ...] | None
    entry_points: tuple[Hashable, ...] | None
    fixed: tuple[Hashable, ...] | None
    sensitivity: float
    sites: Array
    entries: Array
    posts: Array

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
        fixed: Iterable[Hashable] | None = None,
        sensitivity: float = 1.0,
    ) -> None:
        n = require_network(network).n
        if not checks.is_number(sensitivity) or not 0 < sensitivity <= 1:
            raise ValueError(
                f"sensitivity={sensitivity!r}: give a probability above 0 and at most 1, such as 0.7."
            )
        sites, candidates = _subset(network, "candidates", candidates)
        entries, entry_points = _subset(network, "entry_points", entry_points)
        posts = locate(network, "fixed", () if fixed is None else fixed)
        if len(posts):
            sites = sites[~np.isin(sites, posts)]
        vars(self).update(
            network=network,
            alpha=checks.count_or_share("alpha", alpha, n),
            beta=checks.count_or_share("beta", beta, n),
            k=checks.count("k", k),
            c1=checks.count("c1", c1),
            c2=checks.count("c2", c2, least=0),
            ties=checks.one_of("ties", ties, TIES),
            model=checks.one_of("model", model, MODELS),
            candidates=candidates,
            entry_points=entry_points,
            fixed=tuple(network.nodes[v] for v in posts) or None,
            sensitivity=float(sensitivity),
            posts=checks.read_only(posts),
            sites=checks.read_only(sites),
            entries=checks.read_only(entries),
        )
        if self.k > len(sites):
            besides = ", besides the fixed ones" if self.fixed else ""
            raise ValueError(f"k={k}, but only {len(sites)} nodes can hold a monitor{besides}: lower k.")

    def __setattr__(self, name: str, value: Any) -> None:
        """A new value is checked with all the others, as in a new game. The kernels rely on that."""
        if name in ("network", *_PARAMETERS, "sensitivity"):
            arguments = {"network": self.network, **self.parameters, name: value}
            vars(self).update(vars(Game(**arguments)))
        elif name in ("sites", "entries", "posts"):
            raise AttributeError(
                f"{name} is computed from the game's parameters: set candidates, entry_points or fixed."
            )
        else:
            super().__setattr__(name, value)

    @property
    def parameters(self) -> dict[str, Any]:
        """The keyword arguments that make this game again, with `alpha` and `beta` as counts.

        `sensitivity` is among them only if it is under 1.
        """
        parameters = {name: getattr(self, name) for name in _PARAMETERS}
        if self.sensitivity < 1:
            parameters["sensitivity"] = self.sensitivity
        return parameters

    def replace(self, **changes: Any) -> Game:
        """Make a game on the same network, with some parameters changed.

        Parameters
        ----------
        **changes
            Any keyword arguments of `Game`.

        Returns
        -------
        Game

        Examples
        --------
        >>> import knightlib as kl
        >>> ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
        >>> game = kl.Game(ring, alpha=4, beta=2, k=1, c1=1, c2=0)
        >>> game.replace(k=2).k, game.k
        (2, 1)
        """
        return Game(self.network, **(self.parameters | changes))

    @property
    def floor(self) -> float:
        """A proved lower bound on the utility of k monitors that are placed uniformly at random.

        It holds against every attack, so it is a lower bound on the game's value too.

        An outbreak that reaches α has at least min(α, β) nodes in its window. If w of those must be among
        the c candidates, the monitors miss them all with probability at most C(c - w, k) / C(c, k).

        At a sensitivity s, a monitor would raise the alarm at only j of the w nodes, where j is binomial with
        probability s. The bound is then averaged over j. A node with a fixed monitor is never better for the
        attacker than a candidate. So the bound puts such nodes in the window only when the candidates run
        out. Each of them then stays silent with probability 1 - s.
        """
        n = self.network.n
        sites = len(self.sites)
        window = min(self.alpha, self.beta)
        if self.ties == "attacker" and self.beta < n:
            window = int(self.most_seeds <= self.beta)  # only the seeds are sure to count, if they fit
        seeds_are_sites = int(np.isin(self.entries, np.append(self.sites, self.posts)).all())
        watched = max(window - (n - len(self.posts) - sites), min(window, seeds_are_sites))
        drawn = min(watched, sites)
        binomial = np.diff(bdtr(np.arange(drawn + 1), drawn, self.sensitivity), prepend=0)
        miss = binomial @ uniform_miss(sites, self.k, drawn)
        return float(1 - miss * (1 - self.sensitivity) ** (watched - drawn))

    @property
    def most_seeds(self) -> int:
        """The most seeds that an attack can have: c1, unless there are fewer entry points."""
        return min(self.c1, len(self.entries))

    def __repr__(self) -> str:
        shown = {
            name: value for name, value in self.parameters.items() if isinstance(value, float | int | str)
        }
        return f"Game({self.network!r}, {', '.join(f'{name}={value!r}' for name, value in shown.items())})"

    def _repr_html_(self) -> str:
        rows = {
            "network": self.network,
            "outbreak size that counts, α": f"{self.alpha:,} nodes",
            "window, β": f"the first {self.beta:,} infected (ties: {self.ties})",
            "monitors, k": f"{self.k:,} on any of {len(self.sites):,} nodes"
            + (f", and {len(self.posts):,} fixed" if self.fixed else ""),
            "seeds, c1": f"up to {self.c1:,} on any of {len(self.entries):,} nodes",
            "adjusted edges, c2": f"up to {self.c2:,}",
            "cascade": self.model,
        }
        if self.sensitivity < 1:
            rows["sensitivity of a monitor"] = f"{self.sensitivity:g}"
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


def site_labels(game: Game) -> tuple[Hashable, ...]:
    """The nodes on which monitors may be drawn."""
    return tuple(game.network.nodes[v] for v in game.sites)


def uniform_miss(sites: int, k: int, most: int) -> Array:
    """C(sites - w, k) / C(sites, k) for w from 0 to `most`."""
    w = np.arange(most)
    return np.cumprod(np.concatenate(([1.0], np.maximum(sites - k - w, 0) / np.maximum(sites - w, 1))))


@lru_cache(8)
def _everyone(n: int) -> Array:
    """Every position. The games of a large sweep share one copy."""
    return np.arange(n, dtype=np.int32)


def _subset(
    network: Network, name: str, nodes: Iterable[Hashable] | None
) -> tuple[Array, tuple[Hashable, ...] | None]:
    if nodes is None:
        return _everyone(network.n), None
    positions = locate(network, name, nodes)
    if not len(positions):
        raise ValueError(f"{name} is empty: list at least one node, or pass None to allow all.")
    return positions, tuple(network.nodes[i] for i in positions)
