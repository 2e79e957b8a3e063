"""Turning a network into the kernels' arrays, and sharing blocks of worlds among threads."""

import math
from collections.abc import Callable
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from ..model.checks import Array
from ..model.game import TIES, Game
from ..model.network import Network
from .lanes import ALWAYS, LANES
from .spread import CSRGraph, Rules, Worlds
from .threads import in_parallel

T = TypeVar("T")
_GRAPHS: WeakKeyDictionary[Network, CSRGraph] = WeakKeyDictionary()


def csr_graph(network: Network) -> CSRGraph:
    """The network as the kernels take it. It is built once for each network."""
    if network not in _GRAPHS:
        # Unsigned positions spare numba its check for negative indices.
        whole = (network.starts, network.sources, network.targets, np.floor(network.p * ALWAYS + 0.5))
        starts, sources, targets, thresholds = (part.astype(np.uint32) for part in whole)
        _GRAPHS[network] = CSRGraph(starts, sources, targets, thresholds, network.p.copy())
    return _GRAPHS[network]


def reversed_graph(network: Network) -> CSRGraph:
    """The network with every arc turned round."""
    graph = csr_graph(network)
    order = np.argsort(network.targets, kind="stable")
    starts = np.searchsorted(network.targets[order], np.arange(network.n + 1)).astype(np.uint32)
    return CSRGraph(
        starts, graph.targets[order], graph.sources[order], graph.thresholds[order], graph.p[order]
    )


def rules_of(game: Game) -> Rules:
    return Rules(game.alpha, game.beta, TIES.index(game.ties), game.model == "repeated")


def draw_key(random: np.random.Generator) -> int:
    """The name of a fresh, endless sequence of worlds."""
    return int(random.integers(2**63))


def aligned(size: int, dtype: type) -> Array:
    """Zeros that start on a cache line, for arrays that vector instructions read and write."""
    width = np.dtype(dtype).itemsize
    spare: Array = np.zeros(size + 64 // width, dtype)
    skip = -spare.ctypes.data % 64 // width
    return spare[skip : skip + size]


def new_worlds(network: Network, rules: Rules, seeds: int) -> Worlds:
    """Working memory for attacks of at most `seeds` seeds."""
    n = network.n
    if rules.repeated and n > 2**26:
        raise ValueError(f"The network has {n:,} nodes: the repeated model takes at most {2**26:,}.")
    degrees = np.sort(np.diff(network.starts))
    arcs = int(degrees[-rules.beta :].sum())  # the most that leave the nodes of one window
    log = LANES * min(n, seeds + rules.beta + arcs)
    rounds = (LANES if rules.repeated else 1) * rules.beta + 2
    return Worlds(
        keys=aligned(2 * LANES, np.uint32),
        rows=np.zeros(LANES, np.int64),
        counts=aligned(LANES, np.int32),
        counters=np.zeros(10, np.int64),
        live=np.empty(network.m, np.int64),
        opened=np.zeros(n, np.int64),
        state=aligned(2 * n, np.int64),
        queue=np.empty(1 << n.bit_length(), np.uint32),
        touched=np.empty(n + 1, np.uint32),
        log_nodes=np.empty(log, np.uint32),
        log_masks=np.empty(log, np.int64),
        log_starts=np.empty(rounds, np.int64),
        closing=np.empty(rounds, np.int64),
        times=np.empty(rounds, np.int64),
        before=np.zeros(LANES, np.int32),
        events=np.empty(LANES * arcs + 1 if rules.repeated else 1, np.int64),
    )


def run_blocks(
    network: Network,
    rules: Rules,
    seeds: int,
    samples: int,
    threads: int,
    job: Callable[[Worlds, int, int], T],
) -> list[T]:
    """Call job(worlds, first block, end block) until `samples` worlds are covered; the results in order.

    Calls are kept short, since an interrupt waits for compiled code to return.
    """
    blocks = math.ceil(samples / LANES)
    step = max(min(2_000_000 // (network.n + network.m), 256, math.ceil(blocks / threads)), 1)
    firsts = range(0, blocks, step)
    worlds = [new_worlds(network, rules, seeds) for _ in firsts[:threads]]

    def run(first: int, thread: int) -> T:
        return job(worlds[thread], first, min(first + step, blocks))

    return in_parallel(run, firsts, threads)
