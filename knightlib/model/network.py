"""Sections 3.1 and 3.2: the network G = (V, E), and the adjustable interval of each edge.

0 ≤ low[e] ≤ p[e] ≤ high[e] ≤ 1     for every edge e
"""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib import import_module
from itertools import pairwise
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .checks import Array, Rng
from .display import html_table

RULES = ("uniform", "weighted-cascade")


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """A directed network. Each edge has a probability, which the attacker can adjust within an interval.

    Build one with `read_network`, `from_pandas`, `from_networkx`, `from_arcs` or `datasets`. It cannot be
    changed afterwards. Nodes are sorted by label and edges by (source, target), so that no result depends on
    the order of the input. An undirected edge counts as two edges, one in each direction.

    Attributes
    ----------
    nodes : tuple
        The labels. A node's *position* is its index here.
    sources, targets : numpy.ndarray of shape (m,)
        The positions of each edge's two ends.
    p : numpy.ndarray of shape (m,)
        The probability that each edge passes on the infection.
    low, high : numpy.ndarray of shape (m,)
        The ends of each edge's interval.
    name : str
        What pictures and reports call the network.
    notes : tuple of str
        Remarks on what was read, and on what was assumed.
    names : dict
        The display name of each node that has one. A list of nodes may give these in place of the labels.
    adjust : float
        How far an edge's probability can be adjusted, unless the edge was given its own interval.
    factors : tuple of float
        What `scaled` has multiplied the probabilities by.
    variant : tuple or None
        For `datasets.gnutella`, its `p` and `rng`. Published results are found by them without the data file.

    Examples
    --------
    >>> import knightlib as kl
    >>> chain = kl.Network.from_arcs("abc", [0, 1], [1, 2], p=0.5)
    >>> chain
    Network(3 nodes, 2 edges)
    >>> chain.low.tolist(), chain.high.tolist()
    ([0.4, 0.4], [0.6, 0.6])
    """

    nodes: tuple[Hashable, ...]
    sources: Array
    targets: Array
    p: Array
    low: Array
    high: Array
    name: str = ""
    notes: tuple[str, ...] = ()
    names: dict[Hashable, str] = field(default_factory=dict)
    adjust: float = 0.1
    factors: tuple[float, ...] = ()
    variant: tuple[Any, Any] | None = None

    def __post_init__(self) -> None:
        # The kernels check no bounds, so no network may exist that would lead them astray.
        u, v = (checks.positions(name, getattr(self, name), self.n) for name in ("sources", "targets"))
        if len(u) != len(v) or (np.diff(u * self.n + v) <= 0).any():
            raise ValueError(
                "The edges must be distinct and sorted by (source, target): use Network.from_arcs."
            )
        for name in ("p", "low", "high"):
            values = getattr(self, name)
            if np.shape(values) != u.shape or not ((values >= 0) & (values <= 1)).all():
                raise ValueError(f"{name} must hold a probability for each of the {len(u):,} edges.")
        for array in self._columns:
            checks.read_only(array)

    @classmethod
    def from_arcs(
        cls,
        nodes: Sequence[Hashable],
        sources: ArrayLike,
        targets: ArrayLike,
        *,
        p: float | str | ArrayLike,
        low: ArrayLike | None = None,
        high: ArrayLike | None = None,
        adjust: float = 0.1,
        rng: Rng = 0,
        name: str = "",
        notes: Iterable[str] = (),
        names: Mapping[Hashable, str] | None = None,
    ) -> Network:
        """Build a network from lists of directed edges. Self-loops are dropped, but their nodes are kept.

        Parameters
        ----------
        nodes : sequence
            Distinct labels.
        sources, targets : array_like of int
            The two ends of each edge, as positions in `nodes`. No edge may be given twice.
        p : float, array_like, "uniform" or "weighted-cascade"
            One probability for all edges, or one for each. "uniform" draws them from [0, 1), and
            "weighted-cascade" is 1 / the in-degree of the target.
        low, high : array_like, optional
            The ends of each edge's interval. An end that is left out or NaN is computed from `adjust`.
        adjust : float, default 0.1
            The attacker can raise or lower a probability p by up to min(adjust, p, 1 - p).
        rng : int, numpy.random.Generator or None, default 0
            The source of randomness for "uniform". With None, each call draws new probabilities.
        name : str, optional
            What pictures and reports call the network.
        notes : iterable of str, optional
            Remarks to keep with it.
        names : dict, optional
            Display names, by label.

        Returns
        -------
        Network

        Examples
        --------
        >>> import knightlib as kl
        >>> kl.Network.from_arcs(["a", "b", "c"], [0, 1], [2, 2], p="weighted-cascade").p.tolist()
        [0.5, 0.5]
        """
        adjust = checks.probability("adjust", adjust)
        random = checks.generator(rng)
        labels, rank = _sorted_labels(nodes)
        u = checks.positions("sources", sources, len(labels))
        v = checks.positions("targets", targets, len(labels))
        if len(u) != len(v):
            raise ValueError(f"There are {len(u)} sources and {len(v)} targets: give one of each per edge.")
        given = len(u)
        key = rank[u] * len(labels) + rank[v]
        kept = np.flatnonzero(u != v)
        kept = kept[np.argsort(key[kept], kind="stable")]
        u = rank[u[kept]].astype(np.int32)
        v = rank[v[kept]].astype(np.int32)

        def refuse(bad: Array, why: str, *values: Array) -> None:
            if bad.any():
                e = int(bad.argmax())
                reason = why.format(*(column[e] for column in values))
                raise ValueError(f"The edge {labels[u[e]]!r} -> {labels[v[e]]!r} {reason}.")

        def per_arc(what: str, values: Any) -> Array:
            column = np.full(given, np.nan) if values is None else np.asarray(values)
            if column.shape != (given,):
                raise ValueError(
                    f"{what} has shape {column.shape}: give one value for each of {given} edges."
                )
            return column[kept].astype(float)

        refuse(np.diff(key[kept]) == 0, "is given twice: merge the copies")
        if isinstance(p, str):
            uniform = checks.one_of("p", p, RULES) == "uniform"
            chance = random.random(len(u)) if uniform else 1 / np.bincount(v)[v]
        elif np.ndim(p) == 0:
            chance = np.full(len(u), checks.probability("p", p))
        else:
            chance = per_arc("p", p)
        refuse(~((chance >= 0) & (chance <= 1)), "has p={}: a probability must be from 0 to 1", chance)
        lows, highs = interval(chance, adjust, per_arc("low", low), per_arc("high", high))
        ordered = (lows >= 0) & (lows <= chance) & (chance <= highs) & (highs <= 1)
        rule = "has low={}, p={}, high={}: they must obey 0 <= low <= p <= high <= 1"
        refuse(~ordered, rule, lows, chance, highs)
        names = {} if names is None else checks.mapping("names", names, "{node: 'name'}")
        shown = {label: str(text) for label, text in names.items()}
        for label in shown.keys() - labels:
            raise ValueError(f"names has an entry for {label!r}, which is not among the nodes.")
        return cls(labels, u, v, chance, lows, highs, name, tuple(notes), shown, adjust)

    @classmethod
    def from_pandas(cls, frame: Any, **options: Any) -> Network:
        """Build a network from a DataFrame with a row for each edge, by the rules of `read_network`.

        Parameters
        ----------
        frame : pandas.DataFrame
            An edge list, or an adjacency matrix whose rows and columns have the same names, in any order.
        **options
            The options of `read_network`, such as `p`, `directed`, `source`, `target` and `repeats`.

        Returns
        -------
        Network

        Examples
        --------
        >>> import pandas as pd
        >>> import knightlib as kl
        >>> calls = pd.DataFrame({"caller": ["a", "a", "b"], "callee": ["b", "b", "c"]})
        >>> kl.Network.from_pandas(calls, p=0.5, directed=True, repeats="combine").p.tolist()
        [0.75, 0.5]
        """
        return _readers().from_pandas(frame, options)

    @classmethod
    def from_networkx(
        cls, graph: nx.Graph, *, p: float | str = "p", adjust: float = 0.1, rng: Rng = 0, **options: Any
    ) -> Network:
        """Build a network from a NetworkX graph, by the rules of `read_network`.

        Parameters
        ----------
        graph : networkx.Graph, DiGraph, MultiGraph or MultiDiGraph
            An undirected edge becomes two directed ones. The edge attributes `low` and `high` override
            `adjust`. The node attribute `label` or `name` gives display names.
        p : float or str, default "p"
            One probability for all edges, the name of an edge attribute, "uniform" (drawn from [0, 1)) or
            "weighted-cascade" (1 / the in-degree of the target).
        adjust : float, default 0.1
            The attacker can raise or lower a probability p by up to min(adjust, p, 1 - p).
        rng : int, numpy.random.Generator or None, default 0
            The source of randomness for "uniform". With None, each call draws new probabilities.
        **options
            The other options of `read_network`, such as `repeats`, `count` and `labels`.

        Returns
        -------
        Network

        Examples
        --------
        >>> import networkx as nx
        >>> import knightlib as kl
        >>> kl.Network.from_networkx(nx.path_graph(5), p=0.3)
        Network(5 nodes, 8 edges)
        """
        p = p if isinstance(p, str) else checks.probability("p", p)
        return _readers().from_networkx(graph, {"p": p, "adjust": adjust, "rng": rng} | options)

    def to_networkx(self) -> nx.DiGraph:
        """Copy the network into NetworkX.

        Returns
        -------
        networkx.DiGraph
            With `p`, `low` and `high` on every edge, and `name` on the nodes that have a display name.

        Examples
        --------
        >>> import knightlib as kl
        >>> chain = kl.Network.from_arcs("abc", [0, 1], [1, 2], p=0.5)
        >>> chain.to_networkx().edges["a", "b"]
        {'p': 0.5, 'low': 0.4, 'high': 0.6}
        """
        graph = nx.DiGraph(name=self.name)
        graph.add_nodes_from(self.nodes)
        nx.set_node_attributes(graph, self.names, "name")
        columns = (column.tolist() for column in self._columns)
        for u, v, p, low, high in zip(*columns, strict=True):
            graph.add_edge(self.nodes[u], self.nodes[v], p=p, low=low, high=high)
        return graph

    def scaled(self, factor: float, *, adjust: float = 0.1) -> Network:
        """Multiply every probability by one factor, and compute the intervals again.

        If an edge was given its own interval, the ends of that interval are multiplied too, up to 1.

        Parameters
        ----------
        factor : float
            It must be above 0, and must not take any probability above 1.
        adjust : float, default 0.1
            The attacker can raise or lower a probability p by up to min(adjust, p, 1 - p).

        Returns
        -------
        Network
            A new network with the same edges.

        Examples
        --------
        >>> import knightlib as kl
        >>> chain = kl.Network.from_arcs("abc", [0, 1], [1, 2], p=0.5)
        >>> chain.scaled(0.5).p.tolist()
        [0.25, 0.25]
        """
        factor = checks.positive("factor", factor)
        scaled = changed(self, lambda p: p * factor, adjust)
        note = f"Probabilities were multiplied by {factor:g}."
        factors = (*self.factors, factor)
        return replace(scaled, notes=(*scaled.notes, note), factors=factors, variant=self.variant)

    @property
    def n(self) -> int:
        """The number of nodes."""
        return len(self.nodes)

    @property
    def m(self) -> int:
        """The number of edges."""
        return len(self.targets)

    @cached_property
    def fingerprint(self) -> str:
        """SHA-256 of the labels, edges, probabilities and intervals."""
        digest = hashlib.sha256(_spelling(self.nodes).encode("ascii", "backslashreplace"))
        for array in self._columns:
            digest.update((array + 0.0).astype("<f8").tobytes())
        return digest.hexdigest()

    @cached_property
    def starts(self) -> Array:
        """Shape (n + 1,). The edges out of position i are those from starts[i] up to starts[i + 1]."""
        return checks.read_only(np.searchsorted(self.sources, np.arange(self.n + 1)))

    @property
    def _columns(self) -> tuple[Array, ...]:
        return self.sources, self.targets, self.p, self.low, self.high

    @cached_property
    def _position(self) -> dict[Hashable, int]:
        """By label, and by display name."""
        labels = {label: i for i, label in enumerate(self.nodes)}
        return {name: labels[label] for label, name in display_names(self).items()} | labels

    def __repr__(self) -> str:
        return f"Network({self.name + ': ' if self.name else ''}{self.n:,} nodes, {self.m:,} edges)"

    def _repr_html_(self) -> str:
        rows = {"nodes": f"{self.n:,}", "edges": f"{self.m:,}"}
        if self.m:
            rows["probabilities"] = f"{self.p.min():.3g} to {self.p.max():.3g}, mean {self.p.mean():.3g}"
            rows["adjustable edges"] = f"{np.count_nonzero(self.low < self.high):,}"
        if self.notes:
            rows["notes"] = " ".join(self.notes)
        return html_table(f"Network {self.name}".strip(), rows)


def _readers() -> Any:
    """The one way up from this package: the readers own the rules for all input, and load only when used."""
    return import_module("..readers", __package__)


def interval(p: Array, adjust: float, low: Any = np.nan, high: Any = np.nan) -> tuple[Array, Array]:
    """Each edge's interval: `low` and `high`, or where those are NaN, p ∓ min(adjust, p, 1 - p)."""
    half_width = np.minimum(adjust, np.minimum(p, 1 - p))
    low = np.where(np.isnan(low), p - half_width, low)
    high = np.where(np.isnan(high), np.minimum(p + half_width, 1), high)
    return low, high


def interval_note(network: Network) -> str:
    """How far the attacker can really move a probability. That is less than `adjust` near 0 and 1."""
    if not (network.low < network.high).any():
        return "The attacker cannot adjust any edge's probability."

    def span(widths: Array) -> str:
        return " to ".join(dict.fromkeys(f"{x:.3g}" for x in (widths.min(), widths.max())))

    return (
        "An edge's interval, within which the attacker may adjust its probability p, reaches "
        f"{span(network.p - network.low)} below p and {span(network.high - network.p)} above it."
    )


def changed(network: Network, change: Callable[[Array], Array], adjust: float) -> Network:
    """With `change` made to every probability, and to each end of an interval that an edge has of its own.

    The other ends follow from `adjust`, as does any note on them. `change` must be increasing.
    """
    usual_low, usual_high = interval(network.p, network.adjust)
    low = np.where(np.isclose(network.low, usual_low), np.nan, change(network.low))
    high = np.where(np.isclose(network.high, usual_high), np.nan, np.minimum(change(network.high), 1))
    arcs = network.nodes, network.sources, network.targets
    other = Network.from_arcs(
        *arcs, p=change(network.p), low=low, high=high, adjust=adjust, name=network.name, names=network.names
    )
    updates = {interval_note(network): interval_note(other)}
    return replace(other, notes=tuple(updates.get(note, note) for note in network.notes))


def display_names(network: Network) -> dict[Hashable, str]:
    """What to call each node that has a display name. One that could mean another gets its label added."""
    uses = Counter([*network.names.values(), *(map(str, network.nodes) if network.names else ())])
    return {label: name if uses[name] == 1 else f"{name} ({label})" for label, name in network.names.items()}


def locate(network: Network, name: str, nodes: Iterable[Hashable]) -> Array:
    """The sorted positions of the labels or display names that a user gave as the argument `name`."""
    labels = checks.node_list(name, nodes, network._position)
    return np.array(sorted({_position_of(network, name, label) for label in labels}), dtype=np.int32)


def _position_of(network: Network, name: str, label: Hashable) -> int:
    if label in network._position:
        return network._position[label]
    if shared := [node for node, text in network.names.items() if text == label]:
        raise ValueError(f"{name}: several nodes are called {label!r}, so give one of {shared[:5]}.")
    raise ValueError(
        f"{name}: {label!r} is not a node of the network, whose labels look like "
        f"{', '.join(map(repr, network.nodes[:3]))}."
    )


def find_arc(network: Network, source: Hashable, target: Hashable) -> int:
    """The position of the edge between two labels."""
    u = _position_of(network, "edges", source)
    v = _position_of(network, "edges", target)
    first, last = network.starts[u : u + 2]
    arc = int(first + np.searchsorted(network.targets[first:last], v))
    if arc == last or network.targets[arc] != v:
        raise ValueError(f"edges: the network has no edge {source!r} -> {target!r}.")
    return arc


def _sorted_labels(nodes: Sequence[Hashable]) -> tuple[tuple[Hashable, ...], Array]:
    """The labels in order, and the new position of each old one."""
    labels: list[Any] = list(map(checks.plain, nodes))
    if not labels:
        raise ValueError("The network is empty: a game needs at least one node.")
    if len(set(labels)) < len(labels):
        raise ValueError("Two nodes have the same label: make the labels distinct.")
    try:
        order = sorted(range(len(labels)), key=labels.__getitem__)
        # Sets compare by inclusion, and NaN with nothing: they sort without an error, but into no one order.
        ordered = all(labels[i] < labels[j] for i, j in pairwise(order))
    except TypeError:
        ordered = False
    if not ordered:
        keys = [(type(label).__name__, _spelling(label)) for label in labels]
        if len(set(keys)) < len(keys):
            raise ValueError(
                "Some nodes can be neither sorted nor told apart by their repr, so results would depend on "
                "their order. Rename them, as with nx.convert_node_labels_to_integers."
            )
        order = sorted(range(len(labels)), key=keys.__getitem__)
    return tuple(labels[i] for i in order), np.argsort(order)


def _spelling(label: Hashable) -> str:
    """The label's repr, with the members of any set in order. Python's own order differs from run to run."""
    if isinstance(label, frozenset):
        return f"frozenset({{{', '.join(sorted(map(_spelling, label)))}}})"
    if isinstance(label, tuple):
        return f"({', '.join(map(_spelling, label))}{',' * (len(label) == 1)})"
    return repr(label)
