"""Whole outbreaks that nobody hinders: their sizes, and their course round by round."""

import numpy as np

from ..compiled import boolean, int64, kernel
from ..model.attacks import Moves
from ..model.checks import Array
from ..model.network import Network
from .blocks import draw_key, new_worlds, run_blocks, wiring
from .lanes import LANES, count_lanes
from .spread import (
    ALL,
    RANDOM,
    ROUNDS,
    TOUCHED,
    Rules,
    Wiring,
    Worlds,
    begin,
    flood,
    plant,
    run_window,
    scramble,
)


def sample_sizes(
    network: Network, attack: Moves, samples: int, repeated: bool, random: np.random.Generator, threads: int
) -> Array:
    """The final size of each of `samples` outbreaks."""
    g, key, nowhere = wiring(network), draw_key(random), np.zeros(0)

    def job(w: Worlds, first: int, last: int) -> Array:
        return _sizes(g, w, attack, repeated, key, first, last, nowhere)

    return np.concatenate(run_blocks(network, Rules(1, 1, RANDOM, False), 1, samples, threads, job))[:samples]


def sample_rounds(
    network: Network, attack: Moves, repeated: bool, random: np.random.Generator
) -> list[Array]:
    """One outbreak, as the positions of the nodes infected in each round. Some rounds may be empty."""
    rules = Rules(1, network.n, RANDOM, repeated)
    w = new_worlds(network, rules, attack.seeds.shape[1])
    _log_one(wiring(network), w, attack, rules, draw_key(random))
    spans = (slice(w.log_starts[r], w.log_starts[r + 1]) for r in range(w.tally[ROUNDS]))
    return [w.log_nodes[span][w.log_masks[span] & 1 == 1] for span in spans]


def infection_chances(
    network: Network, moves: Moves, blocks: int, repeated: bool, random: np.random.Generator
) -> tuple[Array, Array]:
    """Each node's chance of being infected in the end, and the outbreak sizes, with a block per row."""
    w, infected = new_worlds(network, Rules(1, 1, RANDOM, False), 1), np.zeros(network.n)
    sizes = [
        _sizes(wiring(network), w, moves.take([b % moves.size]), repeated, draw_key(random), 0, 1, infected)
        for b in range(blocks)
    ]
    return infected / (blocks * LANES), np.array(sizes)


@kernel
def _sizes(
    g: Wiring, w: Worlds, moves: Moves, repeated: bool, key: int, first: int, last: int, infected: Array
) -> Array:
    sizes = np.empty((last - first) * LANES, np.int64)
    for block in range(first, last):
        begin(w, scramble(key, block), repeated)
        plant(g, w, moves, int64(0), int64(ALL))
        flood(g, w, len(w.opened) + 1, int64(ALL))
        for lane in range(LANES):
            sizes[(block - first) * LANES + lane] = w.counts[lane]
        for i in range(w.tally[TOUCHED] if len(infected) else 0):
            infected[w.touched[i]] += count_lanes(w.state[2 * w.touched[i]])
    return sizes


@kernel
def _log_one(g: Wiring, w: Worlds, moves: Moves, rules: Rules, key: int) -> None:
    begin(w, scramble(key, 0), boolean(False))
    plant(g, w, moves, int64(0), int64(1))
    run_window(g, w, moves, rules)
