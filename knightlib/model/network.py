"""A directed network whose arcs have a probability and an adjustable interval (sections 3.1 and 3.2)."""

from __future__ import annotations

import hashlib
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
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
    """Build one with `from_networkx`, `from_arcs`, `read_network` or `datasets`.

    Nodes are sorted by label and arcs by (source, target), so that no result depends on the order of the
    input. `sources` and `targets` hold positions in `nodes`. `notes` says what was read and assumed.
    """

    nodes: tuple[Hashable, ...]
    sources: Array
    targets: Array
    p: Array
    low: Array
    high: Array
    name: str = ""
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for array in (self.sources, self.targets, self.p, self.low, self.high):
            array.flags.writeable = False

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
    ) -> Network:
        """From distinct arcs given as positions in `nodes`. Self-loops are dropped and their nodes kept.

        `p` is a number, an array with one for each arc, "uniform" (drawn from [0, 1) by `rng`) or
        "weighted-cascade" (1 / in-degree of the target). Where `low` or `high` is not given, or is NaN,
        that end of the interval lies min(adjust, p, 1 - p) from p.
        """
        adjust, random = checks.probability("adjust", adjust), checks.generator(rng)
        labels, rank = _sorted_labels(nodes)
        u, v = _positions("sources", sources, len(labels)), _positions("targets", targets, len(labels))
        if len(u) != len(v):
            raise ValueError(f"There are {len(u)} sources and {len(v)} targets: give one of each per arc.")
        given = len(u)
        key = rank[u] * len(labels) + rank[v]
        kept = np.flatnonzero(u != v)
        kept = kept[np.argsort(key[kept], kind="stable")]
        u, v = rank[u[kept]].astype(np.int32), rank[v[kept]].astype(np.int32)

        def refuse(bad: Array, why: str, *values: Array) -> None:
            if bad.any():
                e = int(bad.argmax())
                reason = why.format(*(column[e] for column in values))
                raise ValueError(f"The arc {labels[u[e]]!r} -> {labels[v[e]]!r} {reason}.")

        def per_arc(what: str, values: Any) -> Array:
            column = np.full(given, np.nan) if values is None else np.asarray(values, dtype=float)
            if column.shape != (given,):
                raise ValueError(f"{what} has shape {column.shape}: give one value for each of {given} arcs.")
            return column[kept]

        refuse(np.diff(key[kept]) == 0, "is given twice: merge the copies")
        if isinstance(p, str):
            uniform = checks.one_of("p", p, RULES) == "uniform"
            chance = random.random(len(u)) if uniform else 1 / np.bincount(v)[v]
        elif np.ndim(p) == 0:
            chance = np.full(len(u), checks.probability("p", p))
        else:
            chance = per_arc("p", p)
        refuse(~((chance >= 0) & (chance <= 1)), "has p={}: a probability lies from 0 to 1", chance)
        width = np.minimum(adjust, np.minimum(chance, 1 - chance))
        lows, highs = per_arc("low", low), per_arc("high", high)
        lows = np.where(np.isnan(lows), chance - width, lows)
        highs = np.where(np.isnan(highs), np.minimum(chance + width, 1), highs)
        ordered = (lows >= 0) & (lows <= chance) & (chance <= highs) & (highs <= 1)
        rule = "has low={}, p={}, high={}: they must obey 0 <= low <= p <= high <= 1"
        refuse(~ordered, rule, lows, chance, highs)
        return cls(labels, u, v, chance, lows, highs, name, tuple(notes))

    @classmethod
    def from_networkx(
        cls, graph: nx.Graph, *, p: float | str = "p", adjust: float = 0.1, rng: Rng = 0
    ) -> Network:
        """From a NetworkX graph; an undirected edge becomes two arcs.

        `p` is a number, "uniform", "weighted-cascade" or the name of an edge attribute. The edge attributes
        `low` and `high`, where present, win over `adjust`.
        """
        if not isinstance(graph, nx.Graph):
            raise ValueError(f"Expected a NetworkX graph, got {type(graph).__name__}.")
        position = {node: i for i, node in enumerate(graph)}
        arcs = [(u, v, data) for u, v, data in graph.edges(data=True) if u != v]
        if not graph.is_directed():
            arcs += [(v, u, data) for u, v, data in arcs]

        def attribute(key: str, needed: bool) -> list[float]:
            for u, v, data in arcs:
                if key in data:
                    checks.probability(f"On the edge {u!r} -> {v!r}, {key}", data[key])
                elif needed:
                    raise ValueError(
                        f"The edge {u!r} -> {v!r} has no attribute {key!r}. Give p as a number, "
                        f"'uniform', 'weighted-cascade' or one of its attributes {list(data)}."
                    )
            return [data.get(key, np.nan) for _, _, data in arcs]

        return cls.from_arcs(
            list(graph),
            [position[u] for u, _, _ in arcs],
            [position[v] for _, v, _ in arcs],
            p=attribute(p, True) if isinstance(p, str) and p not in RULES else p,
            low=attribute("low", False),
            high=attribute("high", False),
            adjust=adjust,
            rng=rng,
            name=str(graph.name),
        )

    def to_networkx(self) -> nx.DiGraph:
        """A DiGraph with `p`, `low` and `high` on every arc."""
        graph = nx.DiGraph(name=self.name)
        graph.add_nodes_from(self.nodes)
        columns = (a.tolist() for a in (self.sources, self.targets, self.p, self.low, self.high))
        for u, v, p, low, high in zip(*columns, strict=True):
            graph.add_edge(self.nodes[u], self.nodes[v], p=p, low=low, high=high)
        return graph

    def scaled(self, factor: float, *, adjust: float = 0.1) -> Network:
        """The same arcs with every probability times `factor`, and new intervals from `adjust`."""
        p = self.p * checks.positive("factor", factor)
        scaled = Network.from_arcs(self.nodes, self.sources, self.targets, p=p, adjust=adjust)
        note = f"Probabilities were multiplied by {factor:g}; the attacker may move one by up to {adjust:g}."
        return replace(scaled, name=self.name, notes=(*self.notes, note))

    @property
    def n(self) -> int:
        """The number of nodes."""
        return len(self.nodes)

    @property
    def m(self) -> int:
        """The number of arcs."""
        return len(self.targets)

    @cached_property
    def fingerprint(self) -> str:
        """SHA-256 of the labels, arcs, probabilities and intervals."""
        digest = hashlib.sha256(ascii(self.nodes).encode())
        for array in (self.sources, self.targets, self.p, self.low, self.high):
            digest.update((array + 0.0).astype("<f8").tobytes())
        return digest.hexdigest()

    @cached_property
    def starts(self) -> Array:
        """The out-arcs of node i are those from starts[i] up to starts[i + 1]."""
        return np.searchsorted(self.sources, np.arange(self.n + 1))

    @cached_property
    def _position(self) -> dict[Hashable, int]:
        return {label: i for i, label in enumerate(self.nodes)}

    def __repr__(self) -> str:
        return f"Network({self.name + ': ' if self.name else ''}{self.n:,} nodes, {self.m:,} arcs)"

    def _repr_html_(self) -> str:
        rows = {"nodes": f"{self.n:,}", "arcs": f"{self.m:,}"}
        if self.m:
            rows["probabilities"] = f"{self.p.min():.3g} to {self.p.max():.3g}, mean {self.p.mean():.3g}"
            rows["adjustable arcs"] = f"{np.count_nonzero(self.low < self.high):,}"
        if self.notes:
            rows["notes"] = " ".join(self.notes)
        return html_table(f"Network {self.name}".strip(), rows)


def locate(network: Network, name: str, nodes: Iterable[Hashable]) -> Array:
    """The sorted positions of the labels that a user gave as the argument `name`."""
    labels = checks.node_list(name, nodes)
    for label in labels:
        if label not in network._position:
            raise ValueError(
                f"{name}: {label!r} is not a node of the network, whose labels look like "
                f"{', '.join(map(repr, network.nodes[:3]))}."
            )
    return np.array(sorted(network._position[label] for label in labels), dtype=np.int32)


def find_arc(network: Network, source: Hashable, target: Hashable) -> int:
    """The position of the arc between two labels."""
    u, v = (locate(network, "edges", [end])[0] for end in (source, target))
    first, last = network.starts[u : u + 2]
    arc = int(first + np.searchsorted(network.targets[first:last], v))
    if arc == last or network.targets[arc] != v:
        raise ValueError(f"edges: the network has no arc {source!r} -> {target!r}.")
    return arc


def _sorted_labels(nodes: Sequence[Hashable]) -> tuple[tuple[Hashable, ...], Array]:
    """The labels in order, and the new position of each old one."""
    labels: list[Any] = [x if type(x) in (int, str) else checks.plain(x) for x in nodes]
    if not labels:
        raise ValueError("The network is empty: a game needs at least one node.")
    if len(set(labels)) < len(labels):
        raise ValueError("Two nodes have the same label: make the labels distinct.")
    try:
        order = sorted(range(len(labels)), key=labels.__getitem__)
    except TypeError:
        order = sorted(range(len(labels)), key=lambda i: (type(labels[i]).__name__, repr(labels[i])))
    rank = np.empty(len(labels), np.int64)
    rank[order] = np.arange(len(labels))
    return tuple(labels[i] for i in order), rank


def _positions(name: str, values: ArrayLike, n: int) -> Array:
    array = np.asarray(values)
    if (
        array.ndim != 1
        or array.size
        and (array.dtype.kind not in "iu" or array.min() < 0 or array.max() >= n)
    ):
        raise ValueError(f"{name} must be a list of positions in `nodes`: whole numbers from 0 to {n - 1}.")
    return array.astype(np.int64, copy=False)
