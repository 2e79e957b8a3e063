"""The cascade kernels (section 3.1). Each call runs a block of 64 worlds, one to a bit of a machine word.

A block goes `begin_block`, `launch`, `run_window`, `finish_outbreaks`. The window needs the order of
infection and runs in rounds. The test for α needs only a count, so it carries on in the same worlds in
whatever order is fastest.

A *lane* is one of the 64 worlds, and `lanes` a mask with a bit for each. u and v are nodes, and e is an arc.
"""

from typing import NamedTuple

import numpy as np

from ..model.attacks import AttackArrays
from ..model.checks import Array
from ..model.compiled import inline, int64, routine
from .lanes import ALWAYS, LANES, at_least, coins, count_where, first_lane

ALL = -1  # the mask of every lane
RANDOM, ATTACKER, DEFENDER = range(3)  # the order of game.TIES
# The slots of `Worlds.counters`
STAMP = 0  # marks the nodes whose coins are flipped for this block
BENT = 1  # marks those with a bent arc instead; it is negative, and changes with every attack
QUEUED = 2  # the length of `queue`
TOUCHED = 3  # the length of `touched`
ROUNDS = 4  # in the log
EVENTS = 5  # the length of `events`
CERTAIN = 6  # whether every arc with p > 0 fires
WORK = 7  # done so far, in units of about one arc visited
KEY = 8  # the name of the block
NEXT_SORT = 9  # the place in `queue` from which it may be sorted again
_LAST_TIME = 2**31 - 1
_LONG_QUEUE = 2**13  # a shorter one is not sorted, since its nodes' arcs fit in the processor's cache


class CSRGraph(NamedTuple):
    """A network in compressed sparse rows: the arcs from u are those from starts[u] up to starts[u + 1]."""

    starts: Array  # shape (nodes + 1,)
    sources: Array  # shape (arcs,), like the rest
    targets: Array
    thresholds: Array  # p, scaled to the range of a coin
    p: Array


class Rules(NamedTuple):
    """The parts of a `Game` that decide when a simulation ends."""

    alpha: int
    beta: int
    ties: int
    repeated: bool


class Worlds(NamedTuple):
    """The working memory of one thread. Only what a block touched is cleared for the next."""

    keys: Array  # shape (2 × lanes,): two hash keys for each lane
    rows: Array  # the attack that each lane runs
    counts: Array  # the nodes infected in each lane
    counters: Array
    live: Array  # per arc: the lanes in which it fires, valid once its source is opened
    opened: Array  # per node: STAMP once this block's coins are flipped for its arcs; BENT if one is bent
    state: Array  # per node: the lanes in which it is infected, then those in which that is not yet counted
    queue: Array  # the nodes that are yet to spread, in a ring whose length is a power of 2
    touched: Array  # the nodes that are infected in any lane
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
def splitmix(key: int, index: int) -> int:
    """The `index`-th number of the SplitMix64 stream that starts at `key`."""
    x = np.uint64(key) + np.uint64(index + 1) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int64(x ^ (x >> np.uint64(31)))


@inline
def uniform(key: int, index: int) -> float:
    """The same number as a float in [0, 1)."""
    return (splitmix(key, index) & (2**53 - 1)) * 2.0**-53


@routine
def begin_block(worlds: Worlds, key: int, certain: bool) -> None:
    """Start the block of worlds named by `key`. If `certain`, every arc with p > 0 fires.

    Coins are kept when the same block is run again, as it is to compare attacks.
    """
    for v in worlds.touched[: worlds.counters[TOUCHED]]:
        worlds.state[2 * v] = worlds.state[2 * v + 1] = 0
    worlds.counters[BENT] -= 1
    if worlds.counters[STAMP] == 0 or worlds.counters[KEY] != key or worlds.counters[CERTAIN] != certain:
        worlds.counters[STAMP] += 1
    worlds.counters[QUEUED] = worlds.counters[TOUCHED] = worlds.counters[EVENTS] = 0
    worlds.counters[CERTAIN] = certain
    worlds.counters[KEY] = key
    for lane in range(LANES):
        world = splitmix(key, lane)
        worlds.keys[lane] = world & 0xFFFFFFFF
        worlds.keys[LANES + lane] = world >> 32 & 0xFFFFFFFF
        worlds.counts[lane] = 0


@inline
def _flip_coins(graph: CSRGraph, worlds: Worlds, u: int) -> None:
    """Fill `live` for the arcs from u, unless that has been done in this block."""
    if worlds.opened[u] != worlds.counters[STAMP] and worlds.opened[u] != worlds.counters[BENT]:
        worlds.opened[u] = worlds.counters[STAMP]
        if worlds.counters[CERTAIN]:
            for e in range(graph.starts[u], graph.starts[u + 1]):
                worlds.live[e] = ALL if graph.p[e] > 0 else 0
        else:
            for e in range(graph.starts[u], graph.starts[u + 1]):
                worlds.live[e] = coins(worlds.keys, e, graph.thresholds[e])


@inline
def infect(worlds: Worlds, v: int, lanes: int, queued: int, touched: int) -> tuple[int, int]:
    """Infect v in those of `lanes` where it is healthy, and return the new `queued` and `touched`.

    This has no branches, since coins would make the processor mispredict them.
    """
    slot = np.uint64(2 * v)
    infected = worlds.state[slot]
    waiting = worlds.state[slot + np.uint64(1)]
    fresh = lanes & ~infected
    worlds.state[slot] = infected | fresh
    worlds.state[slot + np.uint64(1)] = waiting | fresh
    worlds.queue[np.uint64(queued & (len(worlds.queue) - 1))] = v
    worlds.touched[np.uint64(touched)] = v
    return queued + ((fresh != 0) & (waiting == 0)), touched + ((fresh != 0) & (infected == 0))


@inline
def _spread(
    graph: CSRGraph, worlds: Worlds, u: int, lanes: int, queued: int, touched: int
) -> tuple[int, int]:
    """Let u infect along its live arcs, in `lanes`. Returns the new `queued` and `touched`."""
    first = graph.starts[u]
    last = graph.starts[u + 1]
    if lanes != 0 and first < last:
        _flip_coins(graph, worlds, u)
        worlds.counters[WORK] += last - first
        for e in range(first, last):
            queued, touched = infect(worlds, graph.targets[e], worlds.live[e] & lanes, queued, touched)
    return queued, touched


@routine
def launch(graph: CSRGraph, worlds: Worlds, moves: AttackArrays, row: int, lanes: int) -> None:
    """Launch the attack in `row` in `lanes`. Other lanes of the block may run other attacks."""
    for v in moves.seeds[row]:
        if v >= 0:
            worlds.counters[QUEUED], worlds.counters[TOUCHED] = infect(
                worlds, v, lanes, worlds.counters[QUEUED], worlds.counters[TOUCHED]
            )
    for i, e in enumerate(moves.arcs[row]):
        p = moves.values[row, i]
        if e >= 0:
            _flip_coins(graph, worlds, graph.sources[e])
            worlds.opened[graph.sources[e]] = worlds.counters[BENT]
            threshold = ALWAYS * (p > 0) if worlds.counters[CERTAIN] else int(p * ALWAYS + 0.5)
            worlds.live[e] = worlds.live[e] & ~lanes | coins(worlds.keys, e, threshold) & lanes
    while lanes != 0:
        worlds.rows[first_lane(lanes)] = row
        lanes &= lanes - 1


@routine
def launch_each(graph: CSRGraph, worlds: Worlds, moves: AttackArrays, rows: Array) -> None:
    """Launch in each lane the attack that `rows` names for it. Neighbours with one attack share the work."""
    lanes = 0
    for lane in range(LANES):
        lanes |= 1 << lane
        if lane == LANES - 1 or rows[lane + 1] != rows[lane]:
            launch(graph, worlds, moves, rows[lane], lanes)
            lanes = 0


@routine
def run_window(graph: CSRGraph, worlds: Worlds, moves: AttackArrays, rules: Rules) -> None:
    """Run and log rounds until each lane has β nodes or has died out."""
    active = ALL
    rounds = 0
    time = 0
    earlier = first = 0
    while active != 0:
        last = first + worlds.counters[QUEUED]
        for lane in range(LANES):
            worlds.before[lane] = worlds.counts[lane] if active >> lane & 1 else worlds.before[lane]
        for i in range(first, last):
            v = worlds.queue[i - first]
            worlds.log_nodes[i] = v
            worlds.log_masks[i] = worlds.state[2 * v + 1]
            worlds.state[2 * v + 1] = 0
            count_where(worlds.counts, worlds.log_masks[i], 1)
        worlds.counters[WORK] += 2 * (last - first)
        if last > first:
            closing = at_least(worlds.counts, rules.beta) & active
            worlds.log_starts[rounds] = first
            worlds.closing[rounds] = closing
            worlds.times[rounds] = time
            active &= ~closing
            rounds += 1
        queued = 0
        touched = worlds.counters[TOUCHED]
        for i in range(first, last):
            queued, touched = _spread(
                graph, worlds, worlds.log_nodes[i], worlds.log_masks[i] & active, queued, touched
            )
        worlds.counters[QUEUED] = queued
        worlds.counters[TOUCHED] = touched
        if rules.repeated:
            _schedule_retries(graph, worlds, moves, earlier, first, active, time)
            time = time + 1 if last > first or worlds.counters[EVENTS] == 0 else worlds.events[0] >> 32
            _land_retries(worlds, active, time)
        else:
            time += 1
        earlier = first
        first = last
        if worlds.counters[QUEUED] == 0 and (
            not rules.repeated or (earlier == first and worlds.counters[EVENTS] == 0)
        ):
            break
    worlds.log_starts[rounds] = first
    worlds.counters[ROUNDS] = rounds


@routine
def finish_outbreaks(graph: CSRGraph, worlds: Worlds, moves: AttackArrays, rules: Rules, lanes: int) -> int:
    """After `run_window`, carry on in `lanes`, and return those that reach α."""
    done = at_least(worlds.counts, rules.alpha) & lanes
    if done == lanes:
        return done
    if rules.repeated:  # every arc that can fire does in the end
        begin_block(worlds, worlds.counters[KEY], True)
        launch_each(graph, worlds, moves, worlds.rows)
    else:
        queued = 0
        touched = worlds.counters[TOUCHED]
        for r in range(worlds.counters[ROUNDS]):
            stopped = worlds.closing[r] & lanes & ~done
            for i in range(worlds.log_starts[r], worlds.log_starts[r + 1] if stopped else 0):
                queued, touched = _spread(
                    graph, worlds, worlds.log_nodes[i], worlds.log_masks[i] & stopped, queued, touched
                )
        worlds.counters[QUEUED] = queued
        worlds.counters[TOUCHED] = touched
    return spread_to_size(graph, worlds, rules.alpha, lanes)


@routine
def spread_to_size(graph: CSRGraph, worlds: Worlds, limit: int, lanes: int) -> int:
    """Spread until each of `lanes` has died out or counts `limit` nodes, and return those that do."""
    head = 0
    queued = worlds.counters[QUEUED]
    touched = worlds.counters[TOUCHED]
    active = lanes
    worlds.counters[NEXT_SORT] = 0
    while head < queued and active != 0:
        if queued - head > _LONG_QUEUE and head >= worlds.counters[NEXT_SORT]:
            _sort_queue(worlds, head)
        # A batch is counted in binary, a mask for each digit, which is cheaper than adding to 64 counts.
        ones = twos = fours = eights = sixteens = 0
        stop = min(queued, head + 31)
        while head < stop:
            u = worlds.queue[np.uint64(head & (len(worlds.queue) - 1))]
            slot = np.uint64(2 * u + 1)
            fresh = worlds.state[slot]
            worlds.state[slot] = 0
            ones, carry = ones ^ fresh, ones & fresh
            twos, carry = twos ^ carry, twos & carry
            fours, carry = fours ^ carry, fours & carry
            eights, sixteens = eights ^ carry, sixteens | eights & carry
            queued, touched = _spread(graph, worlds, u, fresh & active, queued, touched)
            head += 1
        for digit, mask in enumerate((ones, twos, fours, eights, sixteens)):
            count_where(worlds.counts, mask, 1 << digit)
        active &= ~at_least(worlds.counts, limit)
    worlds.counters[QUEUED] = 0
    worlds.counters[TOUCHED] = touched
    worlds.counters[WORK] += 2 * head
    return at_least(worlds.counts, limit) & lanes


@routine
def _sort_queue(worlds: Worlds, head: int) -> None:
    """Write the queue again from `head`, in the order of the nodes, which is that of their arcs in memory.

    Lanes reach a node at different times, so it spreads about ten times in a block. In the order of
    infection, each time would wait for memory on a large network. The nodes in the queue are those
    with lanes that are not yet counted.
    """
    for v in range(len(worlds.opened)):
        worlds.queue[np.uint64(head & (len(worlds.queue) - 1))] = v
        head += worlds.state[2 * v + 1] != 0
    # A sort reads every node, so some work must be done before the next.
    worlds.counters[NEXT_SORT] = head + len(worlds.opened) // 64


@inline
def places_in_window(rules: Rules, before: int, size: int) -> int:
    """How many of the `size` nodes of the window's last round are in the window."""
    room = rules.beta - before
    if size <= room or rules.ties == DEFENDER:
        return size
    return room if rules.ties == RANDOM else 0


@routine
def _schedule_retries(
    graph: CSRGraph, worlds: Worlds, moves: AttackArrays, first: int, last: int, active: int, now: int
) -> None:
    """Log entries first..last have just had their first try. Each arc that failed gets a geometric wait."""
    for i in range(first, last):
        u = worlds.log_nodes[i]
        for e in range(graph.starts[u], graph.starts[u + 1]):
            v = int64(graph.targets[e])
            lanes = worlds.log_masks[i] & active & ~worlds.state[2 * v]
            while lanes != 0:
                lane = first_lane(lanes)
                p = graph.p[e]
                lanes &= lanes - 1
                for j in range(moves.arcs.shape[1] if worlds.opened[u] < 0 else 0):
                    if moves.arcs[worlds.rows[lane], j] == e:
                        p = moves.values[worlds.rows[lane], j]
                if p > 0:
                    wait = np.log1p(-uniform(splitmix(worlds.counters[KEY], lane), int64(e))) / np.log1p(-p)
                    event = int(min(now + 1 + np.floor(wait), _LAST_TIME)) << 32 | v << 6 | lane
                    slot = worlds.counters[EVENTS]
                    worlds.counters[EVENTS] += 1
                    worlds.counters[WORK] += 16
                    while slot > 0 and worlds.events[(slot - 1) >> 1] > event:
                        worlds.events[slot] = worlds.events[(slot - 1) >> 1]
                        slot = (slot - 1) >> 1
                    worlds.events[slot] = event


@routine
def _land_retries(worlds: Worlds, active: int, now: int) -> None:
    """Take the events that are due by `now` off the heap, and infect their nodes."""
    size = worlds.counters[EVENTS] if active != 0 else 0
    while size > 0 and worlds.events[0] >> 32 <= now:
        v = worlds.events[0] >> 6 & (2**26 - 1)
        lane = worlds.events[0] & 63
        worlds.counters[QUEUED], worlds.counters[TOUCHED] = infect(
            worlds, v, active & 1 << lane, worlds.counters[QUEUED], worlds.counters[TOUCHED]
        )
        size -= 1
        slot = 0
        event = worlds.events[size]
        while 2 * slot + 1 < size:
            child = 2 * slot + 1
            if child + 1 < size and worlds.events[child + 1] < worlds.events[child]:
                child += 1
            if worlds.events[child] >= event:
                break
            worlds.events[slot] = worlds.events[child]
            slot = child
        worlds.events[slot] = event
    worlds.counters[EVENTS] = size
