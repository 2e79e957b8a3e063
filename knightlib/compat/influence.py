"""Lemma 2 at full size: the defender oracle as an influence maximiser, beside PyNetIM's IMM."""

from collections.abc import Hashable
from importlib.util import find_spec

import numpy as np
import pandas as pd

from ..model.game import Attack
from ..model.network import Network
from ..simulator import outbreak_sizes
from ..solving.imm import most_influential

MARGIN = 0.01  # the share of the peer's spread by which ours may fall short


def has_peer() -> bool:
    return find_spec("pynetim") is not None


def peer_seeds(network: Network, k: int, epsilon: float, rng: int) -> set[Hashable]:
    from pynetim import IMGraph, IMMAlgorithm

    arcs = list(zip(network.sources.tolist(), network.targets.tolist(), strict=True))
    graph = IMGraph(arcs, network.p.tolist(), directed=True, renumber=False)
    return {network.nodes[v] for v in IMMAlgorithm(graph, "IC", epsilon=epsilon, random_seed=rng).run(k)}


def compare_influence(
    network: Network, *, k: int, epsilon: float, samples: int = 10_000, rng: int = 0
) -> pd.DataFrame:
    """The spread of each method's k seeds, with its 95% interval, from the same fresh forward outbreaks.

    The nodes of highest out-degree show how much the choice matters. PyNetIM has a row if it is installed.
    """
    ours = most_influential(network, k=k, epsilon=epsilon, delta=1 / network.n, rng=rng)  # IMM's own delta
    busiest = np.argsort(-np.bincount(network.sources, minlength=network.n), kind="stable")[:k]
    chosen = {"knightlib": ours.nodes, "top out-degree": {network.nodes[v] for v in busiest}}
    if has_peer():
        chosen["PyNetIM IMM"] = peer_seeds(network, k, epsilon, rng)
    rows = {}
    for method, seeds in chosen.items():
        sizes = outbreak_sizes(network, Attack(seeds), samples=samples, rng=rng + 1)
        mean = sizes.mean()
        half = 1.96 * sizes.std(ddof=1) / samples**0.5
        rows[method] = {"spread": mean, "low": mean - half, "high": mean + half}
    return pd.DataFrame(rows).T.rename_axis("method")


def peer_ratio(table: pd.DataFrame) -> float:
    """Our spread as a share of PyNetIM's."""
    return float(table.spread["knightlib"] / table.spread["PyNetIM IMM"])


def describe_influence(table: pd.DataFrame) -> str:
    if "PyNetIM IMM" not in table.index:
        return "PyNetIM is not installed, so there is no comparison with its IMM. The `bench` extra has it."
    ratio = peer_ratio(table)
    verdict = "no more than" if ratio >= 1 - MARGIN else "more than"
    return f"Our seeds spread to {ratio:.2%} of what PyNetIM's do: {verdict} {MARGIN:.0%} behind."
