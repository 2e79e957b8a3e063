"""Whole outbreaks from 30 seeds: `kl.outbreak_sizes` against PyNetIM and CyNetDiff, one thread each.

Run `python -m benchmarks.simulation`, with the networks in the folder named by KNIGHTLIB_DATA. All engines
get the same arcs, probabilities and seeds. Building a graph and compiling are not timed. The engines take
turns, so that a slow spell of the machine falls on all of them, and each is credited with its median turn.
"""

import argparse
import math
import os
import sys
import time
from array import array
from collections.abc import Callable
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray as Array

import knightlib as kl

SEEDS = 30
TURNS = 7
OURS, TWO_THREADS = "knightlib", "knightlib, 2 threads"
NETWORKS: dict[str, dict[str, Any]] = {
    "p2p-Gnutella09.txt": {"p": "uniform"},
    "Wiki-Vote.txt": {"p": "uniform"},
    "NetHEPT-wc.txt": {"p": 2, "directed": True},
    "p2p-Gnutella31.txt": {"p": "uniform"},
}

Engine = Callable[[int, int], float]  # the mean size of so many outbreaks, for a random seed


class Result(NamedTuple):
    microseconds: float
    mean: float
    error: float


def ours(net: kl.Network, seeds: Array, threads: int = 1) -> Engine:
    attack = kl.Attack([net.nodes[v] for v in seeds])
    return lambda samples, rng: kl.outbreak_sizes(
        net, attack, samples=samples, rng=rng, threads=threads
    ).mean()


def pynetim(net: kl.Network, seeds: Array) -> Engine:
    from pynetim import IMGraph, IndependentCascadeModel

    arcs = list(zip(net.sources.tolist(), net.targets.tolist(), strict=True))
    graph = IMGraph(arcs, net.p.tolist(), directed=True, renumber=False)
    model = IndependentCascadeModel(graph, set(seeds.tolist()))
    return lambda samples, rng: model.run_monte_carlo_diffusion(samples, random_seed=rng)


def cynetdiff(net: kl.Network, seeds: Array) -> Engine:
    from cynetdiff.models import IndependentCascadeModel

    starts, targets = array("I", np.searchsorted(net.sources, np.arange(net.n))), array("I", net.targets)
    model = IndependentCascadeModel(starts, targets, activation_probs=array("f", net.p))

    def run(samples: int, rng: int) -> float:
        model.set_rng(rng)
        return model.compute_marginal_gains(seeds.tolist(), [], samples)[0]  # the loop stays in compiled code

    return run


PEERS = {"PyNetIM": pynetim, "CyNetDiff": cynetdiff}


def timed(engine: Engine, samples: int, rng: int) -> tuple[float, float]:
    start = time.perf_counter()
    mean = engine(samples, rng)
    return (time.perf_counter() - start) / samples, mean


def samples_for(engine: Engine, seconds: float) -> int:
    """The outbreaks that fill `seconds`, in whole blocks of 64."""
    engine(1, 0)
    samples = 64
    while (each := timed(engine, samples, 0)[0]) * samples < seconds / 10:
        samples *= 4
    return 64 * math.ceil(seconds / each / 64)


def measure(net: kl.Network, peers: list[str], seconds: float) -> dict[str, Result]:
    spreaders = np.unique(net.sources)
    seeds = np.random.default_rng(0).choice(spreaders, SEEDS, replace=False)
    engines = {OURS: ours(net, seeds), TWO_THREADS: ours(net, seeds, 2)}
    engines |= {name: PEERS[name](net, seeds) for name in peers}
    samples = {name: samples_for(engine, seconds) for name, engine in engines.items()}
    # Random seeds lie far apart, in case an engine numbers its outbreaks upward from the one it is given.
    rngs = np.random.default_rng(1).integers(2**31, size=TURNS).tolist()
    turns = np.array(
        [[timed(engine, samples[name], rng) for name, engine in engines.items()] for rng in rngs]
    )
    # The peers return only a mean. If all simulate one model, our sizes give their spread as well.
    spread = kl.outbreak_sizes(net, kl.Attack([net.nodes[v] for v in seeds]), samples=4096).std(ddof=1)
    return {
        name: Result(1e6 * np.median(each), means.mean(), spread / math.sqrt(TURNS * samples[name]))
        for name, (each, means) in zip(engines, turns.transpose(1, 2, 0), strict=True)
    }


def row(network: str, engine: str, result: Result, base: Result) -> str:
    gap, error = abs(result.mean - base.mean), math.hypot(result.error, base.error)
    ratio = result.microseconds / base.microseconds
    agrees = "" if engine not in PEERS else "yes" if gap <= 3 * error else "NO"
    speed = f"{1 / ratio:.2f}× one thread" if engine == TWO_THREADS else f"{ratio:.1f}×" * (engine != OURS)
    cells = network, engine, f"{result.microseconds:,.1f}", speed, f"{result.mean:,.2f} ± {result.error:.2f}"
    return f"| {' | '.join(cells)} | {agrees} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=0.4, help="the length of one turn of one engine")
    seconds, folder = parser.parse_args().seconds, os.environ.get("KNIGHTLIB_DATA")
    if not folder:
        sys.exit(f"Nothing to measure: set KNIGHTLIB_DATA to a folder that holds {', '.join(NETWORKS)}.")
    peers = [name for name in PEERS if find_spec(name.lower())]
    notes = [f"Skipped {name}: it comes with the `bench` extra." for name in PEERS if name not in peers]
    print(
        "| network | engine | µs per outbreak | our speed against it | mean size ± s.e. | agrees with ours |"
    )
    print("|---|---|--:|--:|--:|---|")
    for file, options in NETWORKS.items():
        path = Path(folder, file)
        if not path.is_file():
            notes.append(f"Skipped {file}: it is not in the folder named by KNIGHTLIB_DATA.")
            continue
        results = measure(kl.read_network(path, **options), peers, seconds)
        for engine, result in results.items():
            print(row(path.stem, engine, result, results[OURS]), flush=True)
    print(
        f"\n{SEEDS} random seeds among the nodes that have an out-arc.",
        "NetHEPT-wc has its own probabilities; the others are uniform on [0, 1).",
        f"Median of {TURNS} turns. Means agree if within 3 standard errors.",
        *(f"{name} {version(name.lower())}." for name in peers),
        *notes,
    )


if __name__ == "__main__":
    main()
