"""The processor time of one call of `kl.read_network`, on the same random edges in three formats."""

import tempfile
import time
from pathlib import Path

import numpy as np

import knightlib as kl

from .common import head, row

NODES = 200_000
EDGES = 1_000_000
Edges = list[tuple[int, int]]


def random_edges() -> Edges:
    """Distinct edges, none of which is a self-loop."""
    pairs = np.random.default_rng(0).choice(NODES * (NODES - 1), EDGES, replace=False)
    sources, steps = np.divmod(pairs, NODES - 1)
    targets = (sources + 1 + steps) % NODES
    return list(zip(sources.tolist(), targets.tolist(), strict=True))


def edge_list(edges: Edges) -> list[str]:
    return ["# FromNodeId\tToNodeId", *(f"{u}\t{v}" for u, v in edges)]


def csv(edges: Edges) -> list[str]:
    probabilities = np.random.default_rng(1).random(len(edges))
    rows = (f"host{u},host{v},{p:.4f}" for (u, v), p in zip(edges, probabilities, strict=True))
    return ["source,target,p", *rows]


def graphml(edges: Edges) -> list[str]:
    return [
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph edgedefault="directed">',
        *(f'<node id="n{v}"/>' for v in range(NODES)),
        *(f'<edge source="n{u}" target="n{v}"/>' for u, v in edges),
        "</graph></graphml>",
    ]


# For each file: what writes its lines, and the probability, unless the file has its own.
FILES = {"edges.txt": (edge_list, 0.1), "edges.csv": (csv, None), "edges.graphml": (graphml, 0.1)}


def main() -> None:
    edges = random_edges()
    read_network = kl.read_network  # this imports the readers, which is not timed
    head("file", "edges read", "seconds")
    with tempfile.TemporaryDirectory() as folder:
        for name, (lines, p) in FILES.items():
            path = Path(folder, name)
            path.write_text("\n".join(lines(edges)), encoding="utf-8")
            start = time.process_time()
            net = read_network(path, p=p, directed=True)
            row(name, f"{net.m:,}", f"{time.process_time() - start:.1f}")
