"""A seeded generator of games that spans the regimes in which a search for attacks can go wrong.

The traits of a suite are dealt like a Latin hypercube: each one is spread evenly over its range, and they
are paired at random. Tune on the suites in `DEVELOPMENT` only, so that the others can still surprise.
"""

import math
import os
from collections.abc import Sequence
from typing import Any

import networkx as nx
import numpy as np

import knightlib as kl

DEVELOPMENT, HELD_OUT = (0, 1, 2, 3, 4), 5
SIZE = 16
NODES = (50, 60_000)
DEPTHS = (1, 50)  # β / c1
FAMILIES = ("hubs", "clusters", "paths", "random")
HEADINGS = ("game", "nodes", "α, β, k, c1, c2")


def chosen_suite() -> list[kl.Game]:
    """The suite whose seed is KNIGHTLIB_SUITE, or else the held-out one."""
    return suite(int(os.environ.get("KNIGHTLIB_SUITE", HELD_OUT)))


def describe(game: kl.Game) -> tuple[str, str, str]:
    """The cells under HEADINGS."""
    rules = [f"{game.ties}'s ties"] * (game.ties != "random") + ["repeated"] * (game.model == "repeated")
    rules += [name.replace("_", " ") for name in ("candidates", "entry_points") if getattr(game, name)]
    sizes = ", ".join(str(getattr(game, x)) for x in ("alpha", "beta", "k", "c1", "c2"))
    return ", ".join([game.network.name, *rules]), f"{game.network.n:,}", sizes


def suite(seed: int, size: int = SIZE) -> list[kl.Game]:
    """`size` games, from the smallest network to the largest."""
    random = np.random.default_rng([seed, size])

    def deal(values: Sequence[Any]) -> list[Any]:
        return [values[i % len(values)] for i in random.permutation(size)]

    # Squeezed toward the small end, where most networks that people bring are.
    nodes = NODES[0] * (NODES[1] / NODES[0]) ** (np.linspace(0, 1, size) ** 1.3)
    traits = {
        "family": deal(FAMILIES),
        "directed": deal([True, False]),
        "depth": deal(np.geomspace(*DEPTHS, size)),
        "barely": deal([False, False, True]),
        "short": deal([False] * 7 + [True]),
        "ties": deal(["random", "attacker", "random", "defender", "random"]),
        "model": deal(["independent"] * 4 + ["repeated"]),
        "candidates": deal([False] * 4 + [True]),
        "entry_points": deal([False] * 4 + [True]),
    }
    return [
        _game(round(n), random, **{name: values[i] for name, values in traits.items()})
        for i, n in enumerate(nodes)
    ]


def _game(
    n: int,
    random: np.random.Generator,
    *,
    family: str,
    directed: bool,
    depth: float,
    barely: bool,
    short: bool,
    ties: str,
    model: str,
    candidates: bool,
    entry_points: bool,
) -> kl.Game:
    """α is `barely` reached by random seeds, or is `short` of β, or else lies well under their outbreak."""
    network = _network(family, n, directed, random)
    longest = min(n // 5, 400)
    c1 = max(min(int(random.choice([3, 5, 10, 30, 30])), int(longest / depth)), 2)
    beta = min(max(round(c1 * depth), 3), longest)
    c2 = int(random.choice([0, c1, 2 * c1, 2 * c1]))
    entries = random.choice(n, n // 4, replace=False).tolist() if entry_points else None
    sites = random.choice(n, n // 2, replace=False).tolist() if candidates else None

    seeds = (random.choice(entries or n, c1, replace=False).tolist() for _ in range(16))
    sizes = [kl.outbreak_sizes(network, kl.Attack(s), samples=64, model=model, rng=0) for s in seeds]
    typical = np.quantile(sizes, 0.9)
    alpha = round(0.7 * beta if short else typical if barely else max(0.3 * typical, beta))
    k = min(max(round(n / beta * random.uniform(0.3, 1.0)), 2), n // 5, 300)
    rules = {"ties": ties, "model": model, "candidates": sites, "entry_points": entries}
    return kl.Game(network, alpha=alpha, beta=beta, k=k, c1=c1, c2=c2, **rules)


def _network(family: str, n: int, directed: bool, random: np.random.Generator) -> kl.Network:
    seed = int(random.integers(2**31))
    if family == "hubs":
        graph, mean = nx.barabasi_albert_graph(n, 3, seed), 0.2
    elif family == "clusters":
        graph, mean = nx.relaxed_caveman_graph(math.ceil(n / 7), 7, 0.2, seed).subgraph(range(n)), 0.3
    elif family == "paths":
        graph, mean = nx.watts_strogatz_graph(n, 4, 0.04, seed), 0.55
    else:
        graph, mean = nx.gnm_random_graph(n, 3 * n, seed), 0.25
    edges = np.array([edge for edge in graph.edges if edge[0] != edge[1]])
    arcs = np.vstack([edges, edges[:, ::-1]])
    if directed:  # each direction of an edge is kept or not by itself
        arcs, mean = arcs[random.random(len(arcs)) < 0.65], mean / 0.7
    mean = min(mean * random.uniform(0.9, 1.4), 0.85)
    p = mean + min(mean, 1 - mean) * random.uniform(-1, 1, len(arcs))
    name = f"{family}, {'directed' if directed else 'undirected'}"
    return kl.Network.from_arcs(range(n), arcs[:, 0], arcs[:, 1], p=p, name=name)
