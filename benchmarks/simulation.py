"""Whole outbreaks from 30 seeds: `kl.outbreak_sizes` against PyNetIM and CyNetDiff, one thread each.

All engines get the same arcs, probabilities and seeds. Building a graph and compiling are not timed. The
engines take turns, so that a slow spell of the machine falls on all of them, and each is credited with its
median turn. A second table shows how the time grows with the network, beside PyNetIM, the faster peer.
"""

import math
import time
from array import array
from collections.abc import Callable
from importlib.metadata import version
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray as Array

import knightlib as kl

from .common import head, network, row

SEEDS = 30
TURNS, SECONDS = 7, 0.4
OURS, TWO_THREADS = "knightlib", "knightlib, 2 threads"
NETWORKS: dict[str, dict[str, Any]] = {
    "p2p-Gnutella09.txt": {"p": "uniform"},
    "Wiki-Vote.txt": {"p": "uniform"},
    "NetHEPT-wc.txt": {"p": 2, "directed": True},
    "p2p-Gnutella31.txt": {"p": "uniform"},
}
SIZES = [10_000, 100_000, 400_000]  # of the random networks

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


def timed(
    engine: Engine, samples: int, rng: int, clock: Callable[[], float] = time.perf_counter
) -> tuple[float, float]:
    start = clock()
    mean = engine(samples, rng)
    return (clock() - start) / samples, mean


def samples_for(engine: Engine, seconds: float) -> int:
    """The outbreaks that fill `seconds`, in whole blocks of 64."""
    engine(1, 0)
    samples = 64
    while (each := timed(engine, samples, 0)[0]) * samples < seconds / 10:
        samples *= 4
    return 64 * math.ceil(seconds / each / 64)


def random_seeds(net: kl.Network) -> Array:
    return np.random.default_rng(0).choice(np.unique(net.sources), SEEDS, replace=False)


def measure(net: kl.Network, peers: list[str]) -> dict[str, Result]:
    seeds = random_seeds(net)
    engines = {OURS: ours(net, seeds), TWO_THREADS: ours(net, seeds, 2)}
    engines |= {name: PEERS[name](net, seeds) for name in peers}
    samples = {name: samples_for(engine, SECONDS) for name, engine in engines.items()}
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


def cells(engine: str, result: Result, base: Result) -> tuple[str, ...]:
    gap, error = abs(result.mean - base.mean), math.hypot(result.error, base.error)
    ratio = result.microseconds / base.microseconds
    agrees = "" if engine not in PEERS else "yes" if gap <= 3 * error else "NO"
    speed = f"{1 / ratio:.2f}× one thread" if engine == TWO_THREADS else f"{ratio:.1f}×" * (engine != OURS)
    return engine, f"{result.microseconds:,.1f}", speed, f"{result.mean:,.2f} ± {result.error:.2f}", agrees


def random_network(n: int) -> kl.Network:
    """Five directed edges for each node, with p = 0.3. An outbreak takes about 0.58n nodes."""
    sources, targets = np.divmod(np.unique(np.random.default_rng(0).integers(n * n, size=5 * n)), n)
    kept = sources != targets
    return kl.Network.from_arcs(range(n), sources[kept], targets[kept], p=0.3)


def growth() -> None:
    """Processor time on random networks, of which the largest are far too large for the processor's cache."""
    head("nodes", "µs per outbreak", "PyNetIM's", "our speed against it", "mean size", "PyNetIM's")
    for n in SIZES:
        net = random_network(n)
        seeds = random_seeds(net)
        blocks = max(SIZES) // n
        engines = [(ours(net, seeds), 64 * blocks), (pynetim(net, seeds), 16 * blocks)]
        rngs = np.random.default_rng(1).integers(2**31, size=4).tolist()
        turns = np.array([[timed(*each, rng, time.process_time) for each in engines] for rng in rngs])
        own, peer = 1e6 * np.median(turns[1:, :, 0], axis=0)  # the first turn only warms up
        means = (f"{mean:,.0f}" for mean in turns[:, :, 1].mean(axis=0))
        row(f"{n:,}", f"{own:,.0f}", f"{peer:,.0f}", f"{peer / own:.1f}×", *means)


def main() -> None:
    peers = [name for name in PEERS if find_spec(name.lower())]
    notes = [f"Skipped {name}: it comes with the `bench` extra." for name in PEERS if name not in peers]
    head("network", "engine", "µs per outbreak", "our speed against it", "mean size ± s.e.", "agrees")
    for file, options in NETWORKS.items():
        if (net := network(file, **options)) is not None:
            results = measure(net, peers)
            for engine, result in results.items():
                row(file.removesuffix(".txt"), *cells(engine, result, results[OURS]))
    print(
        f"\n{SEEDS} random seeds among the nodes that have an out-arc.",
        "NetHEPT-wc has its own probabilities; the others are uniform on [0, 1).",
        f"Median of {TURNS} turns. Means agree if within 3 standard errors.",
        *(f"{name} {version(name.lower())}." for name in peers),
        *notes,
    )
    if "PyNetIM" in peers:
        print()
        growth()
