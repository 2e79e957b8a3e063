"""Drawings of a small network: its arcs, where monitors stand, an attack, and an outbreak with its window."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from scipy.spatial.distance import cdist, pdist

from ..model import checks
from ..model.checks import Array, Rng
from ..model.game import Attack, Game
from ..model.network import Network, find_arc, locate
from ..simulator import outbreak_rounds, window_of
from ..solving.solution import Solution
from .style import BLUE, GREY, VERMILION, Chart

MOST_NODES = 100


class Drawing:
    """One layout of a network of at most MOST_NODES nodes. Each method draws it on the axes given."""

    def __init__(self, network: Network) -> None:
        if network.n > MOST_NODES:
            raise ValueError(
                f"The network has {network.n:,} nodes, and a drawing of each is legible up to {MOST_NODES}: "
                "take a part of it."
            )
        self.network = network
        self.spots = _layout(network)
        closest = pdist(self.spots).min() if network.n > 1 else 1
        self.radius = float(np.clip(0.36 * closest, 0.3 / network.n**0.5, 0.12))

    def plain(self, ax: Axes) -> None:
        """The network with the probability on each arc, once where both directions have the same."""
        self.filled(ax, {})
        network = self.network
        chances = dict(zip(zip(network.sources, network.targets, strict=True), network.p, strict=True))
        for (u, v), p in chances.items():
            if u < v or chances.get((v, u)) != p:
                along = 0.5 if chances.get((v, u), p) == p else 0.35
                self._note(ax, (1 - along) * self.spots[u] + along * self.spots[v], f"{p:.2g}", "black")

    def coverage(self, ax: Axes, coverage: Mapping[Hashable, float]) -> None:
        """Each node shaded by its chance of holding a monitor."""
        most = max(coverage.values()) or 1
        self.filled(ax, {v: colormaps["Blues"](0.85 * q / most) for v, q in coverage.items() if q > 0})
        notes: list[Array] = []
        for i, v in enumerate(self.network.nodes):
            if coverage.get(v, 0) >= (0.005 if self.network.n <= 20 else most / 2):
                notes.append(self._beside(i, notes))
                self._note(ax, notes[-1], f"{coverage[v]:.0%}", BLUE)

    def attack(self, ax: Axes, attack: Attack) -> None:
        """The seeds filled, and each bent arc marked with its old and new probability."""
        network = self.network
        bent = {find_arc(network, *arc): p for arc, p in attack.edges.items()}
        bent = {arc: p for arc, p in bent.items() if p != network.p[arc]}
        self.filled(ax, dict.fromkeys(attack.seeds, VERMILION), bold=list(bent))
        for arc, p in bent.items():
            start, end = self.spots[[network.sources[arc], network.targets[arc]]]
            aside = _right_of(end - start) * 0.2
            self._note(ax, (start + end) / 2 + aside, f"{network.p[arc]:.2g}→{p:.2g}", VERMILION)

    def outbreak(
        self, ax: Axes, rounds: Sequence[set[Hashable]], window: set[Hashable], monitors: Iterable[Hashable]
    ) -> None:
        """The nodes of `rounds`, dark inside the window and pale after it. Monitors have a thick ring."""
        fills = {v: VERMILION if v in window else "#F6D9A8" for nodes in rounds for v in nodes}
        self.filled(ax, fills, ringed=set(monitors))
        for number, nodes in enumerate(rounds if self.network.n <= 12 else []):
            for i in locate(self.network, "rounds", nodes):
                self._note(ax, self._beside(i), f"round {number}", "dimgrey")

    def _beside(self, node: int, notes: Sequence[Array] = ()) -> Array:
        """The emptiest place next to a node. A long name takes the room above it."""
        long = len(str(self.network.nodes[node])) > 2
        angles = np.pi / 4 * np.array([6, 5, 7, 4, 0] if long else [6, 2, 5, 7, 1, 3, 4, 0])
        places = self.spots[node] + np.c_[np.cos(angles), np.sin(angles)] * np.add(self.radius, (0.18, 0.09))
        middles = (self.spots[self.network.sources] + self.spots[self.network.targets]) / 2
        taken = np.vstack([np.delete(self.spots, node, axis=0), middles, [(9, 9)]])
        room = np.minimum(cdist(places, taken).min(axis=1), 0.25)
        clear = cdist(places, np.vstack([(9, 9), *notes])).min(axis=1) > 0.2  # a note is wider than a node
        return places[(room + clear).argmax()]

    def filled(
        self, ax: Axes, fills: Mapping[Hashable, Any], *, ringed: Any = (), bold: Sequence[int] = ()
    ) -> None:
        """The network with these nodes coloured. `bold` are arcs, by position."""
        network = self.network
        spots = self.spots
        radius = self.radius
        tails = spots[network.sources]
        spans = spots[network.targets] - tails
        rims = radius * spans / np.maximum(np.linalg.norm(spans, axis=1, keepdims=True), 1e-9)
        tails = tails + rims + 0.2 * radius * _right_of(spans)
        spans = spans - 2.1 * rims
        for arcs, colour, width in ((list(range(network.m)), GREY, 0.07), (list(bold), VERMILION, 0.16)):
            shape: Any = {"angles": "xy", "scale_units": "xy", "scale": 1, "units": "xy", "headwidth": 4}
            if arcs:
                ax.quiver(*tails[arcs].T, *spans[arcs].T, color=colour, width=width * radius, **shape)
        faces = [fills.get(v, "white") for v in network.nodes]
        ax.add_collection(
            EllipseCollection(
                2 * radius,
                2 * radius,
                0,
                units="xy",
                offsets=spots,
                offset_transform=ax.transData,
                facecolors=faces,
                edgecolors=[BLUE if v in ringed else "dimgrey" for v in network.nodes],
                linewidths=[30 * radius if v in ringed else 0.7 for v in network.nodes],
            )
        )
        for v, (x, y), face in zip(network.nodes, spots, faces, strict=True):
            name = str(v) if len(str(v)) <= 12 else f"{str(v)[:11]}…"
            fits = len(name) <= 2
            ink = "white" if fits and np.dot(to_rgb(face), (0.3, 0.6, 0.1)) < 0.55 else "black"
            size = max(85 * radius, 5.5) if fits else max(60 * radius, 5.5)
            y += 0 if fits else radius + 0.05
            ax.text(x, y, name, color=ink, size=size, ha="center", va="center_baseline", parse_math=False)
        left, bottom = spots.min(axis=0) - 0.25
        right, top = spots.max(axis=0) + 0.25
        ax.set(xlim=(left, right), ylim=(min(bottom, -0.6), max(top, 0.6)), aspect="equal")
        ax.set_axis_off()

    def _note(self, ax: Axes, spot: Array, text: str, colour: str) -> None:
        box = {"facecolor": "white", "edgecolor": "none", "pad": 0.6, "alpha": 0.85}
        ax.text(spot[0], spot[1], text, color=colour, size=7.5, ha="center", va="center", bbox=box)


def _layout(network: Network) -> Array:
    """A spot for each node within [-1, 1]², with the long side level."""
    graph = nx.empty_graph(network.n)
    graph.add_edges_from(zip(network.sources.tolist(), network.targets.tolist(), strict=True))
    steps = nx.floyd_warshall_numpy(graph)
    steps[np.isinf(steps)] = steps[np.isfinite(steps)].max() + 1  # separate parts lie close, but apart
    apart = {u: dict(enumerate(row)) for u, row in enumerate(steps**0.8)}
    spots = np.array(list(nx.kamada_kawai_layout(graph, dist=apart).values()))
    spots = spots @ np.linalg.eigh(spots.T @ spots)[1][:, ::-1]
    return nx.rescale_layout(spots * np.where(spots[0] > 0, (-1, 1), (1, -1)))


def _right_of(spans: Array) -> Array:
    return spans[..., ::-1] * (1, -1) / np.maximum(np.linalg.norm(spans, axis=-1, keepdims=True), 1e-9)


def panels(count: int, columns: int = 3) -> tuple[Figure, list[Axes]]:
    """A figure with room for so many drawings."""
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    figure = Chart(figsize=(4 * columns, 3.3 * rows + 0.3))
    figure.subplots_adjust(0.02, 0.02, 0.98, 1 - 0.8 / figure.get_figheight(), 0.08, 0.2)
    return figure, [figure.add_subplot(rows, columns, i + 1) for i in range(count)]


def verdict(game: Game, rounds: Sequence[set[Hashable]], window: set[Hashable], monitors: Any) -> str:
    """Who wins this outbreak, and why."""
    size = sum(map(len, rounds))
    if size < game.alpha:
        return f"Defender wins: only {size} infected, under α = {game.alpha}"
    if window.isdisjoint(monitors):
        return f"Attacker wins: {size} infected, no monitor in the window"
    return "Defender wins: a monitor is in the window"


def network_figure(network: Network) -> Figure:
    figure, (ax,) = panels(1)
    Drawing(network).plain(ax)
    ax.set_title("The probability that an infection crosses each edge", size=10)
    return figure


def outbreak_figure(game: Game, attack: Attack, monitors: set[Hashable], *, rng: Rng = 0) -> Figure:
    """One outbreak, a panel for each round."""
    random = checks.generator(rng)
    rounds = outbreak_rounds(game.network, attack, rng=random, model=game.model)
    drawing = Drawing(game.network)
    window = window_of(game, rounds, random)
    figure, axes = panels(len(rounds), 2 if len(rounds) == 4 else 3)
    for number, ax in enumerate(axes):
        drawing.outbreak(ax, rounds[: number + 1], window, monitors)
        ax.set_title(f"Round {number}: {sum(map(len, rounds[: number + 1]))} infected", size=10)
    figure.suptitle(verdict(game, rounds, window, monitors))
    return figure


def solution_figure(solution: Solution, drawing: Drawing | None = None, spare: int = 0) -> Figure:
    """The coverage and the worst attack on it, with `spare` empty panels after them."""
    game = solution.game
    drawing = drawing or Drawing(game.network)
    figure, (left, right, *_) = panels(2 + spare)
    drawing.coverage(left, solution.defender.coverage())
    drawing.attack(right, solution.attack)
    left.set_title("Coverage\nEach node's probability of holding a monitor", size=10)
    worst = "The worst attack" if solution.exhaustive else "The worst attack found"
    right.set_title(f"{worst}\nSeeds (c1 = {game.c1}) and adjusted edges (c2 = {game.c2})", size=10)
    floor = f"Uniformly random monitors guarantee {game.floor:.3f}."
    caveat = "" if solution.exhaustive else f"\nA stronger attack may exist. {floor}"
    figure.suptitle(f"α = {game.alpha}, β = {game.beta}, k = {game.k}: utility {solution.utility}{caveat}")
    return figure
