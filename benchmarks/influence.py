"""Lemma 2 on Gnutella: the spread of `kl.most_influential`'s 60 seeds against that of PyNetIM's IMM.

It fails if ours falls more than 1% short. Both get the same epsilon, and both sets are scored on the same
fresh outbreaks.
"""

import sys
from importlib.util import find_spec

import numpy as np
import pandas as pd

import knightlib as kl

K = 60
EPSILON = 0.1
MARGIN = 0.01  # the share of the peer's spread by which ours may fall short


def peer_seeds(network: kl.Network) -> list:
    from pynetim import IMGraph, IMMAlgorithm

    arcs = list(zip(network.sources.tolist(), network.targets.tolist(), strict=True))
    graph = IMGraph(arcs, network.p.tolist(), directed=True, renumber=False)
    return [network.nodes[v] for v in IMMAlgorithm(graph, "IC", epsilon=EPSILON, random_seed=0).run(K)]


def main() -> None:
    if not find_spec("pynetim"):
        print("Skipped PyNetIM: it comes with the `bench` extra.")
        return
    network = kl.datasets.gnutella()
    ours = kl.most_influential(network, k=K, epsilon=EPSILON, delta=1 / network.n)  # IMM's own delta
    busiest = np.argsort(-np.bincount(network.sources), kind="stable")[:K]
    chosen = {
        "knightlib": ours.nodes,
        "top out-degree": [network.nodes[v] for v in busiest],
        "PyNetIM IMM": peer_seeds(network),
    }
    sizes = pd.DataFrame()
    for method, seeds in chosen.items():
        sizes[method] = kl.outbreak_sizes(network, kl.Attack(seeds), samples=10_000, rng=1)
    spread = sizes.mean()
    half = 1.96 * sizes.sem()
    table = pd.DataFrame({"spread": spread, "low": spread - half, "high": spread + half})
    print(table.rename_axis("method").round(1).to_string())

    ratio = spread["knightlib"] / spread["PyNetIM IMM"]
    is_behind = ratio < 1 - MARGIN
    verdict = "more than" if is_behind else "no more than"
    print(f"Our seeds spread to {ratio:.2%} of what PyNetIM's do: {verdict} {MARGIN:.0%} behind.")
    if is_behind:
        sys.exit(1)
