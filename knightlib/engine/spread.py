"""The cascade kernels (section 3.1). Each call runs a block of 64 worlds, one to a bit of a machine word.

A block goes `begin`, `plant`, `run_window`, `run_on`. The window needs the order of infection and runs in
rounds. The test for α needs only a count, so it carries on in the same worlds in whatever order is fastest.
"""

from typing import NamedTuple

import numpy as np

from ..compiled import inline, int64, routine
from ..model.attacks import Moves
from ..model.checks import Array
from .lanes import ALWAYS, LANES, add_where, at_least, coins, first_lane

ALL = -1  # the mask of every lane
RANDOM, ATTACKER, DEFENDER = range(3)  # the order of game.TIES
STAMP, BENT, QUEUED, TOUCHED, ROUNDS, EVENTS, CERTAIN, WORK, KEY = range(9)  # the slots of Worlds.tally
_LAST_TIME = 2**31 - 1


class Wiring(NamedTuple):
    """A network in compressed sparse rows."""

    starts: Array
    sources: Array
    targets: Array
    thresholds: Array
    p: Array


class Rules(NamedTuple):
    alpha: int
    beta: int
    ties: int
    repeated: bool


class Worlds(NamedTuple):
    """The working memory of one thread. Only what a block touched is cleared for the next."""

    keys: Array  # two hash keys per lane
    rows: Array  # the attack that each lane runs
    counts: Array  # the nodes infected in each lane
    tally: Array
    live: Array  # per arc: the lanes in which it fires, valid once its source is opened
    opened: Array  # per node: STAMP once this block's coins are flipped for its arcs; BENT if one is bent
    state: Array  # per node: the lanes in which it is infected, then those in which that is not yet counted
    queue: Array
    touched: Array
    # The log of the window: round r infected log_nodes[i] in the lanes log_masks[i], for i from
    # log_starts[r] up to log_starts[r + 1], and was the window's last round in the lanes closing[r].
    log_nodes: Array
    log_masks: Array
    log_starts: Array
    closing: Array
    times: Array  # when round r happened; the repeated model has rounds in which nothing does
    before: Array  # per lane: the count before its last round
    events: Array  # a heap of the repeated model's later successes, as time << 32 | node << 6 | lane


@inline
def scramble(key: int, index: int) -> int:
    """The `index`-th number of the SplitMix64 stream that starts at `key`."""
    x = np.uint64(key) + np.uint64(index + 1) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int64(x ^ (x >> np.uint64(31)))


@inline
def uniform(key: int, index: int) -> float:
    """The same number as a float in [0, 1)."""
    return (scramble(key, index) & (2**53 - 1)) * 2.0**-53


@routine
def begin(w: Worlds, key: int, certain: bool) -> None:
    """Start the block of worlds named by `key`. If `certain`, every arc with p > 0 fires.

    Coins are kept when the same block is run again, as it is to compare attacks.
    """
    for i in range(w.tally[TOUCHED]):
        w.state[2 * w.touched[i]] = w.state[2 * w.touched[i] + 1] = 0
    w.tally[BENT] -= 1
    if w.tally[STAMP] == 0 or w.tally[KEY] != key or w.tally[CERTAIN] != certain:
        w.tally[STAMP] += 1
    w.tally[QUEUED] = w.tally[TOUCHED] = w.tally[EVENTS] = 0
    w.tally[CERTAIN], w.tally[KEY] = certain, key
    for lane in range(LANES):
        world = scramble(key, lane)
        w.keys[lane], w.keys[LANES + lane], w.counts[lane] = world & 0xFFFFFFFF, world >> 32 & 0xFFFFFFFF, 0


@inline
def _open(g: Wiring, w: Worlds, u: int) -> None:
    if w.opened[u] != w.tally[STAMP] and w.opened[u] != w.tally[BENT]:
        w.opened[u] = w.tally[STAMP]
        if w.tally[CERTAIN]:
            for e in range(g.starts[u], g.starts[u + 1]):
                w.live[e] = ALL if g.p[e] > 0 else 0
        else:
            for e in range(g.starts[u], g.starts[u + 1]):
                w.live[e] = coins(w.keys, e, g.thresholds[e])


@inline
def infect(w: Worlds, v: int, lanes: int, queued: int, touched: int) -> tuple[int, int]:
    """Infect v in those of `lanes` where it is healthy. Free of branches, which coins would mispredict."""
    slot = np.uint64(2 * v)
    infected, waiting = w.state[slot], w.state[slot + np.uint64(1)]
    fresh = lanes & ~infected
    w.state[slot], w.state[slot + np.uint64(1)] = infected | fresh, waiting | fresh
    w.queue[queued & (len(w.queue) - 1)], w.touched[np.uint64(touched)] = v, v
    return queued + ((fresh != 0) & (waiting == 0)), touched + ((fresh != 0) & (infected == 0))


@inline
def _spread(g: Wiring, w: Worlds, u: int, lanes: int, queued: int, touched: int) -> tuple[int, int]:
    first, last = g.starts[u], g.starts[u + 1]
    if lanes != 0 and first < last:
        _open(g, w, u)
        w.tally[WORK] += last - first
        for e in range(first, last):
            queued, touched = infect(w, g.targets[e], w.live[e] & lanes, queued, touched)
    return queued, touched


@routine
def plant(g: Wiring, w: Worlds, moves: Moves, row: int, lanes: int) -> None:
    """Launch the attack in `row` in `lanes`. Other lanes of the block may run other attacks."""
    for i in range(moves.seeds.shape[1]):
        if moves.seeds[row, i] >= 0:
            w.tally[QUEUED], w.tally[TOUCHED] = infect(
                w, moves.seeds[row, i], lanes, w.tally[QUEUED], w.tally[TOUCHED]
            )
    for i in range(moves.arcs.shape[1]):
        e, p = moves.arcs[row, i], moves.values[row, i]
        if e >= 0:
            _open(g, w, g.sources[e])
            w.opened[g.sources[e]] = w.tally[BENT]
            threshold = ALWAYS * (p > 0) if w.tally[CERTAIN] else int(p * ALWAYS + 0.5)
            w.live[e] = w.live[e] & ~lanes | coins(w.keys, e, threshold) & lanes
    while lanes != 0:
        w.rows[first_lane(lanes)] = row
        lanes &= lanes - 1


@routine
def run_window(g: Wiring, w: Worlds, moves: Moves, rules: Rules) -> None:
    """Run and log rounds until each lane has β nodes or has died out."""
    active, rounds, time = ALL, 0, 0
    earlier = first = 0
    while active != 0:
        last = first + w.tally[QUEUED]
        for lane in range(LANES):
            w.before[lane] = w.counts[lane] if active >> lane & 1 else w.before[lane]
        for i in range(first, last):
            v = w.queue[i - first]
            w.log_nodes[i], w.log_masks[i] = v, w.state[2 * v + 1]
            w.state[2 * v + 1] = 0
            add_where(w.counts, w.log_masks[i], 1)
        w.tally[WORK] += 2 * (last - first)
        if last > first:
            closing = at_least(w.counts, rules.beta) & active
            w.log_starts[rounds], w.closing[rounds], w.times[rounds] = first, closing, time
            active &= ~closing
            rounds += 1
        queued, touched = 0, w.tally[TOUCHED]
        for i in range(first, last):
            queued, touched = _spread(g, w, w.log_nodes[i], w.log_masks[i] & active, queued, touched)
        w.tally[QUEUED], w.tally[TOUCHED] = queued, touched
        if rules.repeated:
            _schedule_retries(g, w, moves, earlier, first, active, time)
            time = time + 1 if last > first or w.tally[EVENTS] == 0 else w.events[0] >> 32
            _land_retries(w, active, time)
        else:
            time += 1
        earlier, first = first, last
        if w.tally[QUEUED] == 0 and (not rules.repeated or (earlier == first and w.tally[EVENTS] == 0)):
            break
    w.log_starts[rounds], w.tally[ROUNDS] = first, rounds


@routine
def run_on(g: Wiring, w: Worlds, moves: Moves, rules: Rules, lanes: int) -> int:
    """After `run_window`, carry on in `lanes`, and return those that reach α."""
    done = at_least(w.counts, rules.alpha) & lanes
    if done == lanes:
        return done
    if rules.repeated:  # every arc that can fire does in the end
        begin(w, w.tally[KEY], True)
        first = 0
        for lane in range(LANES):
            if lane == LANES - 1 or w.rows[lane + 1] != w.rows[lane]:
                plant(g, w, moves, w.rows[lane], lane_range(first, lane + 1))
                first = lane + 1
    else:
        queued, touched = 0, w.tally[TOUCHED]
        for r in range(w.tally[ROUNDS]):
            stopped = w.closing[r] & lanes & ~done
            for i in range(w.log_starts[r], w.log_starts[r + 1] if stopped else 0):
                queued, touched = _spread(g, w, w.log_nodes[i], w.log_masks[i] & stopped, queued, touched)
        w.tally[QUEUED], w.tally[TOUCHED] = queued, touched
    return flood(g, w, rules.alpha, lanes)


@routine
def flood(g: Wiring, w: Worlds, limit: int, lanes: int) -> int:
    """Spread until each of `lanes` has died out or counts `limit` nodes, and return those that do."""
    head, queued, touched, active = 0, w.tally[QUEUED], w.tally[TOUCHED], lanes
    while head < queued and active != 0:
        # A batch is counted in binary, a mask for each digit, which is cheaper than adding to 64 counts.
        ones = twos = fours = eights = sixteens = 0
        stop = min(queued, head + 31)
        while head < stop:
            u = w.queue[np.uint64(head & (len(w.queue) - 1))]
            slot = np.uint64(2 * u + 1)
            fresh, w.state[slot] = w.state[slot], 0
            ones, carry = ones ^ fresh, ones & fresh
            twos, carry = twos ^ carry, twos & carry
            fours, carry = fours ^ carry, fours & carry
            eights, sixteens = eights ^ carry, sixteens | eights & carry
            queued, touched = _spread(g, w, u, fresh & active, queued, touched)
            head += 1
        for digit, mask in enumerate((ones, twos, fours, eights, sixteens)):
            add_where(w.counts, mask, 1 << digit)
        active &= ~at_least(w.counts, limit)
    w.tally[QUEUED], w.tally[TOUCHED] = 0, touched
    w.tally[WORK] += 2 * head
    return at_least(w.counts, limit) & lanes


@inline
def lane_range(first: int, last: int) -> int:
    return ALL << first if last == LANES else (1 << last) - (1 << first)


@inline
def places(rules: Rules, before: int, size: int) -> int:
    """How many of the `size` nodes of the window's last round are in the window."""
    room = rules.beta - before
    if size <= room or rules.ties == DEFENDER:
        return size
    return room if rules.ties == RANDOM else 0


@routine
def _schedule_retries(
    g: Wiring, w: Worlds, moves: Moves, first: int, last: int, active: int, now: int
) -> None:
    """Log entries first..last have just had their first try. Each arc that failed gets a geometric wait."""
    for i in range(first, last):
        u = w.log_nodes[i]
        for e in range(g.starts[u], g.starts[u + 1]):
            v = int64(g.targets[e])
            lanes = w.log_masks[i] & active & ~w.state[2 * v]
            while lanes != 0:
                lane, p = first_lane(lanes), g.p[e]
                lanes &= lanes - 1
                for j in range(moves.arcs.shape[1] if w.opened[u] < 0 else 0):
                    if moves.arcs[w.rows[lane], j] == e:
                        p = moves.values[w.rows[lane], j]
                if p > 0:
                    wait = np.log1p(-uniform(scramble(w.tally[KEY], lane), int64(e))) / np.log1p(-p)
                    event = int(min(now + 1 + np.floor(wait), _LAST_TIME)) << 32 | v << 6 | lane
                    slot = w.tally[EVENTS]
                    w.tally[EVENTS] += 1
                    w.tally[WORK] += 16
                    while slot > 0 and w.events[(slot - 1) >> 1] > event:
                        w.events[slot], slot = w.events[(slot - 1) >> 1], (slot - 1) >> 1
                    w.events[slot] = event


@routine
def _land_retries(w: Worlds, active: int, now: int) -> None:
    size = w.tally[EVENTS] if active != 0 else 0
    while size > 0 and w.events[0] >> 32 <= now:
        v, lane = w.events[0] >> 6 & (2**26 - 1), w.events[0] & 63
        w.tally[QUEUED], w.tally[TOUCHED] = infect(
            w, v, active & 1 << lane, w.tally[QUEUED], w.tally[TOUCHED]
        )
        size -= 1
        slot, event = 0, w.events[size]
        while 2 * slot + 1 < size:
            child = 2 * slot + 1
            if child + 1 < size and w.events[child + 1] < w.events[child]:
                child += 1
            if w.events[child] >= event:
                break
            w.events[slot], slot = w.events[child], child
        w.events[slot] = event
    w.tally[EVENTS] = size
