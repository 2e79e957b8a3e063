"""Time and peak memory of a solve as the network grows. Each runs alone, in a process of its own."""

import resource
import sys
import time
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import knightlib as kl

from .common import REFERENCE, head, load_kernels, network, row

GAMES = {
    "p2p-Gnutella09.txt": REFERENCE,
    "p2p-Gnutella31.txt": {"alpha": 0.1, "beta": 250, "k": 250},
    "generated": {"alpha": 0.1, "beta": 1000, "k": 1000},
}


def _measure(name: str) -> None:
    net = kl.datasets.generated(1_000_000, 5_000_000) if name == "generated" else network(name)
    if net is None:
        return
    load_kernels()
    game, start = kl.Game(net, **GAMES[name]), time.perf_counter()
    with warnings.catch_warnings(action="ignore"):  # of an audit that is cut short
        solution = kl.solve(game, progress=False)
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    sizes = name.removesuffix(".txt"), f"{net.n:,}", f"{net.m:,}", f"{game.beta}, {game.k}"
    row(*sizes, f"{seconds:.0f}", f"{peak / 1e9:.2f}", solution.cut_short)


def main() -> None:
    head("network", "nodes", "arcs", "β, k", "seconds", "peak GB", "audit cut short")
    for name in GAMES:
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            pool.submit(_measure, name).result()
