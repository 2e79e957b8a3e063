"""Sketches of what each node leads to, so that a search need not run its outbreaks on to α.

Each node owns one of `BITS` bits, and in each world shows it with a small chance. Its sketch holds the bits
shown by all the nodes that it would infect there. The sketches of an attack's seeds, joined, then tell
the outbreak's final size to about 11%. No reported utility comes from here.
"""

from typing import NamedTuple

import numpy as np

from ..compiled import boolean, inline, int64, kernel, routine
from ..engine.blocks import aligned
from ..engine.lanes import ALWAYS, LANES, add_where, coins
from ..engine.spread import ROUNDS, WORK, Wiring, Worlds, begin
from ..model.attacks import Moves
from ..model.checks import Array

BITS = 128
_LOAD = 1.5  # the times that α nodes show each bit, on average; this makes the error at α least
_SWEEPS = 100


class Sketches(NamedTuple):
    """A few blocks of worlds. Bit b of node v in block i is a mask of lanes, at BITS * (i * n + v) + b."""

    keys: Array  # per block. Empty where outbreaks are run instead.
    table: Array
    bits: Array  # per block and node: its own bit
    shown: Array  # and the lanes in which it shows it
    threshold: int  # the chance of that, as `coins` takes it
    sizes: Array  # per count of bits: the outbreak that it stands for
    joined: Array
    counts: Array  # per lane


def new_sketches(n: int, alpha: int, blocks: int) -> Sketches:
    """Room for `blocks` blocks, each of which must then be drawn."""
    chance = min(_LOAD * BITS / alpha, 1.0)
    unset = 1 - np.minimum(np.arange(BITS + 1), BITS - 0.5) / BITS
    return Sketches(
        np.zeros(blocks, np.int64),
        aligned(blocks * n * BITS, np.int64),
        np.zeros(blocks * n, np.uint8),
        np.zeros(blocks * n, np.int64),
        round(chance * ALWAYS),
        (n / chance * (1 - unset ** (BITS / n))).round().astype(np.int32),
        aligned(BITS, np.int64),
        aligned(LANES, np.int32),
    )


def draw_block(g: Wiring, w: Worlds, sketches: Sketches, block: int, random: np.random.Generator) -> bool:
    """Put new worlds in `block`. False if its paths are too long to follow, which leaves it unusable."""
    n = len(w.opened)
    sketches.keys[block] = random.integers(2**63)
    sketches.bits[block * n : (block + 1) * n] = random.permutation(n) % BITS
    return _fill(g, w, sketches, block)


@inline
def _join(into: Array, at: int, table: Array, source: int, lanes: int) -> int:
    """Add one sketch to another in `lanes`, and return the lanes in which that is news."""
    news = 0
    for b in range(BITS):
        old = into[np.uint64(at + b)]
        new = table[np.uint64(source + b)] & lanes & ~old
        into[np.uint64(at + b)] = old | new
        news |= new
    return news


@kernel
def _fill(g: Wiring, w: Worlds, sketches: Sketches, block: int) -> bool:
    """Pass sketches back along live arcs, in sweeps of alternating direction, until none has news."""
    n, m, table = len(w.opened), len(g.targets), sketches.table
    first, live, news, older = block * n, np.empty(m, np.int64), np.empty(n, np.int64), np.zeros(n, np.int64)
    begin(w, sketches.keys[block], boolean(False))
    for e in range(m):
        live[e] = coins(w.keys, e, g.thresholds[e])
    for i in range(BITS * first, BITS * (first + n)):
        table[i] = 0
    for v in range(n):
        news[v] = sketches.shown[first + v] = coins(w.keys, m + v, sketches.threshold)
        table[BITS * (first + v) + sketches.bits[first + v]] = news[v]
    w.tally[WORK] += 4 * n + m
    for sweep in range(_SWEEPS):
        joins = 0
        for v in range(n):
            older[v], news[v] = news[v], 0
        for i in range(n):
            u = i if sweep % 2 else n - 1 - i
            for e in range(g.starts[u], g.starts[u + 1]):
                v = int64(g.targets[e])
                if live[e] & (older[v] | news[v]):
                    news[u] |= _join(table, BITS * (first + u), table, BITS * (first + v), live[e])
                    joins += 1
        w.tally[WORK] += (n + m) // 4 + 3 * joins
        if joins == 0:
            return True
    return False


@routine
def finish_by_sketch(g: Wiring, w: Worlds, sketches: Sketches, block: int, moves: Moves, row: int) -> None:
    """After `run_window` in the worlds of `block`: raise each count to the outbreak's estimated final size.

    Arcs that were bent beyond the window count as unbent.
    """
    first, joined, table, alive, cut = block * len(w.opened), sketches.joined, sketches.table, 0, 0
    for b in range(BITS):
        joined[b] = 0
    for r in range(w.tally[ROUNDS]):
        alive |= w.closing[r]
    for i in range(moves.arcs.shape[1]):
        e = moves.arcs[row, i]
        if e >= 0:
            tried, unbent = w.state[2 * int64(g.sources[e])] & alive, coins(w.keys, e, g.thresholds[e])
            cut |= tried & unbent & ~w.live[e]
            _join(joined, 0, table, BITS * (first + int64(g.targets[e])), tried & w.live[e])
    for i in range(w.log_starts[1]):
        _join(joined, 0, table, BITS * (first + int64(w.log_nodes[i])), ~cut)
    w.tally[WORK] += 100 + 12 * (moves.arcs.shape[1] + w.log_starts[1])
    # Where a lowered arc failed, the seeds' sketches hold too much: use the window and its last round.
    for r in range(w.tally[ROUNDS] if cut else 0):
        for i in range(w.log_starts[r], w.log_starts[r + 1]):
            v, lanes = first + int64(w.log_nodes[i]), w.log_masks[i] & cut
            joined[sketches.bits[v]] |= sketches.shown[v] & lanes
            if lanes & w.closing[r] != 0:
                _join(joined, 0, table, BITS * v, lanes & w.closing[r])
                w.tally[WORK] += 25
    for lane in range(LANES):
        sketches.counts[lane] = 0
    for b in range(BITS):
        add_where(sketches.counts, joined[b] & alive, 1)
    for lane in range(LANES):
        w.counts[lane] = max(w.counts[lane], sketches.sizes[sketches.counts[lane]])
