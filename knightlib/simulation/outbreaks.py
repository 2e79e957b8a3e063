"""Whole outbreaks that nobody hinders: their sizes, and their course round by round."""

from collections.abc import Hashable

import numpy as np

from ..compiled import boolean, int64, kernel
from ..model import checks
from ..model.attacks import Moves, encode
from ..model.checks import Array, Rng
from ..model.game import MODELS, Attack, require_network
from ..model.network import Network
from .cascade import (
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
from .engine import draw_key, new_worlds, run_blocks, wiring
from .lanes import LANES, count_lanes


def outbreak_sizes(
    network: Network,
    attack: Attack,
    *,
    samples: int = 1000,
    rng: Rng = 0,
    threads: int = 1,
    model: str = "independent",
) -> Array:
    """The final size, seeds included, of each of `samples` outbreaks. `threads` never changes the result."""
    moves = encode(require_network(network), attack)
    samples, threads = checks.count("samples", samples), checks.count("threads", threads)
    repeated = checks.one_of("model", model, MODELS) == "repeated"
    g, key, nowhere = wiring(network), draw_key(checks.generator(rng)), np.zeros(0)

    def job(w: Worlds, first: int, last: int) -> Array:
        return _sizes(g, w, moves, repeated, key, first, last, nowhere)

    return np.concatenate(run_blocks(network, Rules(1, 1, RANDOM, False), 1, samples, threads, job))[:samples]


def outbreak_rounds(
    network: Network, attack: Attack, *, rng: Rng = 0, model: str = "independent"
) -> list[set[Hashable]]:
    """One outbreak, as the nodes newly infected in each round. The seeds are round 0.

    It is the first world that `outbreak_sizes` and `utility` run for the same `rng`. The repeated model can
    pass rounds in which nothing happens; those are left out.
    """
    moves = encode(require_network(network), attack)
    rules = Rules(1, network.n, RANDOM, checks.one_of("model", model, MODELS) == "repeated")
    w = new_worlds(network, rules, len(attack.seeds))
    _log_one(wiring(network), w, moves, rules, draw_key(checks.generator(rng)))
    spans = (slice(w.log_starts[r], w.log_starts[r + 1]) for r in range(w.tally[ROUNDS]))
    rounds = ({network.nodes[v] for v in w.log_nodes[s][w.log_masks[s] & 1 == 1]} for s in spans)
    return [nodes for nodes in rounds if nodes]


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
