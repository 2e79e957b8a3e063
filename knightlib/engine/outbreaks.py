"""Whole outbreaks that nobody hinders: their sizes, and their course round by round."""

import numpy as np

from ..model.attacks import AttackArrays
from ..model.checks import Array
from ..model.compiled import kernel
from ..model.network import Network
from .blocks import csr_graph, draw_key, new_worlds, run_blocks
from .lanes import LANES
from .spread import (
    ALL,
    RANDOM,
    ROUNDS,
    CSRGraph,
    Rules,
    Worlds,
    begin_block,
    launch,
    run_window,
    splitmix,
    spread_to_size,
)


def sample_sizes(
    network: Network,
    attack: AttackArrays,
    samples: int,
    repeated: bool,
    random: np.random.Generator,
    threads: int,
) -> Array:
    """The final size of each of `samples` outbreaks."""
    graph = csr_graph(network)
    key = draw_key(random)
    sizes = np.empty(samples + LANES, np.int64)  # the last block is run whole

    def job(worlds: Worlds, first: int, last: int) -> None:
        _sizes(graph, worlds, attack, repeated, key, first, last, sizes)

    run_blocks(network, Rules(1, 1, RANDOM, False), 1, samples, threads, job)
    return sizes[:samples]


def sample_rounds(
    network: Network, attack: AttackArrays, repeated: bool, random: np.random.Generator
) -> list[Array]:
    """One outbreak, as the positions of the nodes infected in each round. Some rounds may be empty."""
    rules = Rules(1, network.n, RANDOM, repeated)
    worlds = new_worlds(network, rules, attack.seeds.shape[1])
    _log_one(csr_graph(network), worlds, attack, rules, draw_key(random))
    spans = (slice(worlds.log_starts[r], worlds.log_starts[r + 1]) for r in range(worlds.counters[ROUNDS]))
    return [worlds.log_nodes[span][worlds.log_masks[span] & 1 == 1] for span in spans]


@kernel
def _sizes(
    graph: CSRGraph,
    worlds: Worlds,
    moves: AttackArrays,
    repeated: bool,
    key: int,
    first: int,
    last: int,
    sizes: Array,
) -> None:
    """Fill in the `sizes` of the blocks from `first` up to `last`."""
    for block in range(first, last):
        begin_block(worlds, splitmix(key, block), repeated)
        launch(graph, worlds, moves, 0, ALL)
        spread_to_size(graph, worlds, len(worlds.opened) + 1, ALL)
        for lane in range(LANES):
            sizes[block * LANES + lane] = worlds.counts[lane]


@kernel
def _log_one(graph: CSRGraph, worlds: Worlds, moves: AttackArrays, rules: Rules, key: int) -> None:
    """Run one outbreak, in lane 0, and leave its rounds in the log."""
    begin_block(worlds, splitmix(key, 0), False)
    launch(graph, worlds, moves, 0, 1)
    run_window(graph, worlds, moves, rules)
