"""What the attacker's search tries: a revision by the forecast, a blind mutation, a fresh start."""

import numpy as np

from ..compiled import inline, int64, routine
from ..engine.lanes import LANES, ROW, add_scaled, count_lanes, dot
from ..engine.spread import RANDOM, ROUNDS, WORK, Rules, Wiring, Worlds
from ..model.attacks import Moves
from ..model.checks import Array
from .forecast import (
    ARC_PRICE,
    DEPTH,
    GREED,
    KINDS,
    MARKED,
    PACE,
    SHORTLIST,
    STRETCH,
    TOLL,
    WORTH,
    Scout,
    bend,
    focus,
    forecast,
    linearise,
    pass_on,
    pick,
    rand,
    start_from,
)
from .scoring import Guard


@inline
def _offer(s: Scout, first: int, size: int, score: float, item: int) -> None:
    """Keep `item` if its score is among the highest in the heap that starts at `first`."""
    if score > s.scores[first]:
        slot = 0
        while 2 * slot + 1 < size:
            child = 2 * slot + 1
            if child + 1 < size and s.scores[first + child + 1] < s.scores[first + child]:
                child += 1
            if s.scores[first + child] >= score:
                break
            s.scores[first + slot], s.items[first + slot] = s.scores[first + child], s.items[first + child]
            slot = child
        s.scores[first + slot], s.items[first + slot] = score, item


@inline
def _mark(s: Scout, v: int, escape: float) -> None:
    if not s.listed[v]:
        s.marked[s.state[MARKED]], s.listed[v] = v, True
        s.state[MARKED] += 1
    s.healthy[v] = min(s.healthy[v] * escape, 1.0)


@inline
def _unmark(s: Scout) -> None:
    for i in range(s.state[MARKED]):
        s.healthy[s.marked[i]], s.listed[s.marked[i]] = 1, False
    s.state[MARKED] = 0


@inline
def _holds(rows: Array, row: int, item: int) -> bool:
    found = False
    for i in range(rows.shape[1]):
        found |= rows[row, i] == item
    return found


@routine
def _profile(g: Wiring, s: Scout, guard: Guard, genes: Array, u: int, at: int, repeated: bool) -> None:
    """What u adds to the other seeds. A newcomer bends those of its arcs that are worth their price."""
    spare, worth, toll = len(s.profiles) - ROW, s.table[ROW * u + WORTH] * s.healthy[u], 0.0
    for i in range(ROW):
        s.profiles[spare + i] = 0
    for e in range(g.starts[u], g.starts[u + 1]):
        v = int64(g.targets[e])
        share = _free(s, v)
        if s.seeded[u]:
            share /= _escape(s, e)
        else:
            _, gain, bent = bend(g, s, e, 0, repeated)
            s.bent[e] = bent if gain * share > genes[ARC_PRICE] else g.p[e]
        toll += genes[ARC_PRICE] * (s.bent[e] != g.p[e])
        worth += (s.bent[e] * share - g.p[e]) * s.table[ROW * v + WORTH]
        pass_on(s.profiles, spare, s.table, v, s.bent[e], share, repeated)
    # Where other seeds would infect u, it only comes a round earlier.
    add_scaled(s.profiles, spare, np.float32(s.healthy[u] - 1), s.table, ROW * u)
    q = min(guard.q[u] * guard.scale[0], 0.98)
    start_from(s.profiles, at, s.profiles, spare, q / (1 - q * (0.5 + 0.3 * q)) / guard.scale[0], s.echo[u])
    s.profiles[at + WORTH], s.profiles[at + TOLL] = max(worth, 0.0), toll


@inline
def _free(s: Scout, v: int) -> float:
    return 0.0 if s.seeded[v] else s.healthy[v]


@inline
def _escape(s: Scout, e: int) -> float:
    return max(1 - s.bent[e], 0.02)


@routine
def _seat(g: Wiring, s: Scout, u: int, at: int, sign: int) -> None:
    """Add seed u, whose profile is at `at`, to the attack; or with a negative `sign` take it out."""
    add_scaled(s.profiles, len(s.profiles) - 2 * ROW, np.float32(sign), s.profiles, at)
    if u >= 0:
        s.seeded[u] = sign > 0
        _mark(s, u, 1.0)
        for e in range(g.starts[u], g.starts[u + 1]):
            _mark(s, g.targets[e], _escape(s, e) if sign > 0 else 1 / _escape(s, e))


@inline
def _novelty(w: Worlds, s: Scout, u: int) -> float:
    """How much more often u escaped the outbreaks last simulated than it does a typical one."""
    return min((1 - count_lanes(w.state[2 * u]) / LANES) / max(1 - s.infected[u], 0.1), 2.0)


@inline
def _consider(w: Worlds, s: Scout, u: int, careful: bool) -> None:
    kind = int64(s.table[ROW * u + 2] > 0.5) + int64(s.table[ROW * u + 2] > 3.5)
    score = s.credit[u] - dot(s.lenses, 0, s.table, ROW * u)
    if careful:
        score += s.lenses[WORTH] * s.table[ROW * u + WORTH] * (1 - _novelty(w, s, u))
    if score > s.scores[kind * SHORTLIST] and not s.seeded[u]:
        _offer(s, kind * SHORTLIST, SHORTLIST, score, u)


@inline
def _credit(s: Scout, u: int, amount: float, size: int) -> int:
    s.crowd[size] = u
    size += s.credit[u] == 0
    s.credit[u] += amount + 1e-20
    return size


@routine
def _shortlist(g: Wiring, w: Worlds, s: Scout, genes: Array, look: int, careful: bool) -> None:
    """Fill the heaps from `look` entry points, and from those that lead to monitors already paid for."""
    for i in range(KINDS * SHORTLIST):
        s.scores[i], s.items[i] = -np.inf, -1
    size, work, marked = 0, 0, s.state[MARKED]
    at = pick(s, marked)
    for _ in range(marked):
        at = at + 1 if at + 1 < marked else 0
        v = int64(s.marked[at])
        paid = (1 - _free(s, v)) * dot(s.lenses, ROW, s.table, ROW * v)
        if paid > genes[ARC_PRICE] and work < 4 * look + 1000:
            size = _credit(s, v, paid, size)
            for j in range(s.in_starts[v], s.in_starts[v + 1]):
                size = _credit(s, s.in_sources[j], paid * s.in_p[j], size)
            work += s.in_starts[v + 1] - s.in_starts[v]
    look, at = min(look, len(s.entries)), pick(s, len(s.entries))
    for _ in range(look):
        at = at + 1 if at + 1 < len(s.entries) else 0
        if s.credit[s.entries[at]] == 0:
            _consider(w, s, int64(s.entries[at]), careful)
    for i in range(size):
        if s.is_entry[s.crowd[i]]:
            _consider(w, s, int64(s.crowd[i]), careful)
        s.credit[s.crowd[i]] = 0
    w.tally[WORK] += marked + work + size + look


@routine
def revise(
    g: Wiring, w: Worlds, s: Scout, guard: Guard, rules: Rules, moves: Moves, row: int, genes: Array,
    look: int, lure: int, bold: bool, careful: bool,
) -> None:  # fmt: skip
    """Swap seeds for those that the forecast prefers among `look` entry points, and choose the arcs anew.

    Seeds that lead to the same monitor pay for it once, but no single swap can start such a cluster. So the
    node `lure`, unless it is -1, counts as paid for already.

    The forecast is poor at telling what a seed adds to an outbreak's size. So a `careful` revision swaps
    only one or two, and prefers nodes that the last outbreaks missed.
    """
    c1, scale, seeds = moves.seeds.shape[1], guard.scale[0], moves.seeds
    candidate, nobody, whole = ROW * c1, ROW * (c1 + 1), ROW * (c1 + 2)
    swaps = 1 + pick(s, 2) if careful else KINDS * SHORTLIST + 1
    focus(s, genes)
    for i in range(len(s.profiles)):
        s.profiles[i] = 0
    if lure >= 0:
        _mark(s, lure, 0.2)
    for i in range(c1):
        u = int64(seeds[row, i])
        if u >= 0:
            _profile(g, s, guard, genes, u, ROW * i, rules.repeated)
            _seat(g, s, u, ROW * i, int64(1))
            w.tally[WORK] += 20 + 6 * (g.starts[u + 1] - g.starts[u])
    linearise(s, rules, genes, scale)
    if look > 0:
        _shortlist(g, w, s, genes, look, careful)
        for i in range(c1):
            if seeds[row, i] >= 0:
                _profile(g, s, guard, genes, int64(seeds[row, i]), ROW * i, rules.repeated)
            s.slopes[i] = dot(s.lenses, 0, s.profiles, ROW * i)
        top = KINDS * SHORTLIST - 1
        for i in range(top - SHORTLIST + 1, top):
            if s.scores[i] > s.scores[top]:
                s.scores[top], s.items[i], s.items[top] = s.scores[i], s.items[top], s.items[i]
    for c in range(KINDS * SHORTLIST + 1 if look > 0 else 0):
        # The final turn tries dropping a seed for nobody.
        u, new = (s.items[KINDS * SHORTLIST - 1 - c], candidate) if c < KINDS * SHORTLIST else (-1, nobody)
        if swaps == 0 or (careful and rand(s) < 0.5):
            continue
        novelty = _novelty(w, s, u) if careful and u >= 0 else 1.0
        if new == candidate:
            if u < 0 or s.seeded[u]:
                continue
            _profile(g, s, guard, genes, u, candidate, rules.repeated)
            s.profiles[candidate + WORTH] *= novelty
            w.tally[WORK] += 10 + 3 * (g.starts[u + 1] - g.starts[u])
        now = np.inf if bold and c == 0 else forecast(s, rules, genes, scale, nobody, nobody) - 1e-7
        best, slot, slope = now, -1, dot(s.lenses, 0, s.profiles, new)
        for i in range(c1):
            if s.slopes[i] > slope or now == np.inf or rules.ties != RANDOM:
                cost = forecast(s, rules, genes, scale, ROW * i, new)
                w.tally[WORK] += 10
                if cost < best and (u >= 0 or s.profiles[whole] > 1.5):
                    best, slot = cost, i
        if slot >= 0:  # the two may overlap, so look again once the old seed is out
            old = int64(seeds[row, slot])
            if old >= 0:
                _profile(g, s, guard, genes, old, ROW * slot, rules.repeated)
            _seat(g, s, old, ROW * slot, int64(-1))
            if u >= 0:
                _profile(g, s, guard, genes, u, candidate, rules.repeated)
                s.profiles[candidate + WORTH] *= novelty
            if forecast(s, rules, genes, scale, nobody, new) < now:
                seeds[row, slot], s.slopes[slot], swaps = u, slope, swaps - 1
                for i in range(ROW):
                    s.profiles[ROW * slot + i] = s.profiles[new + i]
            _seat(g, s, int64(seeds[row, slot]), ROW * slot, int64(1))
            w.tally[WORK] += 100
    if moves.arcs.shape[1] > 0:
        linearise(s, rules, genes, scale)
        _choose_arcs(g, w, s, moves, row, genes, rules.repeated)
    for i in range(c1):
        if seeds[row, i] >= 0:
            s.seeded[seeds[row, i]] = False
    _unmark(s)


@routine
def _choose_arcs(
    g: Wiring, w: Worlds, s: Scout, moves: Moves, row: int, genes: Array, repeated: bool
) -> None:
    """Walk out from the seeds along likely arcs, and bend the c2 arcs that save most."""
    c2, size = moves.arcs.shape[1], 0
    for i in range(c2):
        s.scores[i], s.items[i] = 0.0, -1
    for i in range(moves.seeds.shape[1]):
        if moves.seeds[row, i] >= 0:
            s.walk[size, 0], s.walk[size, 1], s.walk[size, 2] = moves.seeds[row, i], 1, 0
            size += 1
    head = 0
    while head < size:
        u, chance, depth = int(s.walk[head, 0]), s.walk[head, 1], int(s.walk[head, 2])
        deeper = depth + 2 < DEPTH and (genes[2 * depth + 5] > 0 or genes[WORTH] < -1e-6)
        for e in range(g.starts[u], g.starts[u + 1]):
            v = int64(g.targets[e])
            if not s.seeded[v]:
                _, gain, p = bend(g, s, e, depth, repeated)
                share = s.healthy[v] / _escape(s, e) if depth == 0 else s.healthy[v]
                _offer(s, 0, c2, gain * chance * share, 2 * e + (p > g.p[e]))
                onward = 1 - s.healthy[v] if depth == 0 else chance * g.p[e]
                if deeper and onward > 0.3 and size < len(s.walk) and not s.walked[v]:
                    s.walk[size, 0], s.walk[size, 1], s.walk[size, 2] = v, onward, depth + 1
                    s.walked[v] = True
                    size += 1
        w.tally[WORK] += 4 + 4 * (g.starts[u + 1] - g.starts[u])
        head += 1
    for i in range(0 if s.saturates else len(s.far_arcs)):
        e = s.far_arcs[i]
        if not (s.seeded[g.sources[e]] or s.walked[g.sources[e]] or s.seeded[g.targets[e]]):
            added = s.infected[g.sources[e]] * s.table[ROW * int64(g.targets[e]) + WORTH]
            _offer(s, 0, c2, genes[GREED] * (s.high[e] - g.p[e]) * added, 2 * e + 1)
    for i in range(size):
        s.walked[int(s.walk[i, 0])] = False
    genes[ARC_PRICE] = s.scores[0]
    for i in range(c2):
        e = moves.arcs[row, i] = s.items[i] >> 1
        moves.values[row, i] = 0.0 if e < 0 else s.high[e] if s.items[i] & 1 else s.low[e]


@inline
def _nearby(g: Wiring, w: Worlds, s: Scout) -> int:
    """A node of the window last simulated, from an early round more often than a late one."""
    r = pick(s, pick(s, w.tally[ROUNDS]) + 2) % w.tally[ROUNDS]
    return int64(w.log_nodes[w.log_starts[r] + pick(s, w.log_starts[r + 1] - w.log_starts[r])])


@routine
def mutate(g: Wiring, w: Worlds, s: Scout, guard: Guard, rules: Rules, moves: Moves, row: int) -> bool:
    """Change one seed or one arc at random, near the window last simulated. True if it was a seed."""
    c1, c2 = moves.seeds.shape[1], moves.arcs.shape[1]
    if c2 > 0 and rand(s) < 0.35:
        slot = pick(s, c2)
        e = int64(moves.arcs[row, slot])
        if e < 0 or rand(s) < 0.75:
            u = _nearby(g, w, s) if rand(s) < 0.8 else pick(s, len(s.echo))
            if g.starts[u] == g.starts[u + 1]:
                return False
            e = g.starts[u] + pick(s, g.starts[u + 1] - g.starts[u])
            for i in range(c2):
                if moves.arcs[row, i] == e:
                    slot = i
        # Lemma 5 fails in the repeated model, where the best value can lie inside the interval.
        inside = rules.repeated and rand(s) < 0.4
        position = rand(s) if inside else 1.0 * (rand(s) < 0.5)
        if moves.arcs[row, slot] == e and not inside:
            position = 1.0 * (moves.values[row, slot] < s.high[e])
        moves.arcs[row, slot], moves.values[row, slot] = e, position * s.high[e] + (1 - position) * s.low[e]
        return False
    slot, way, u = pick(s, c1), rand(s), -1
    if way < 0.3:
        old = int64(moves.seeds[row, slot])
        if way < 0.15 and old >= 0 and g.starts[old] < g.starts[old + 1]:
            u = int64(g.targets[g.starts[old] + pick(s, g.starts[old + 1] - g.starts[old])])
        else:
            u = _nearby(g, w, s)
            while s.in_starts[u] < s.in_starts[u + 1] and rand(s) < 0.6:
                u = int64(s.in_sources[s.in_starts[u] + pick(s, s.in_starts[u + 1] - s.in_starts[u])])
    elif way < 0.9:
        best = -np.inf
        for _ in range(1 << pick(s, 6)):  # a tournament for the cheapest node, or for the one worth most
            v = int64(s.entries[pick(s, len(s.entries))])
            worth = s.table[ROW * v + WORTH] * (1.0 if s.saturates else _novelty(w, s, v))
            score = -guard.q[v] if way < 0.6 else worth * (1 - guard.q[v] * guard.scale[0])
            if score > best:
                best, u = score, v
    others = False
    for i in range(c1):
        others |= i != slot and moves.seeds[row, i] >= 0
    if others if u < 0 else s.is_entry[u] and not _holds(moves.seeds, row, u):
        moves.seeds[row, slot] = u
    return True


@routine
def borrow(g: Wiring, s: Scout, moves: Moves, donor: int, row: int) -> bool:
    """Swap a seed, and the bent arcs that leave it, for one of the attack in `donor`. False if none fits."""
    c1, c2 = moves.seeds.shape[1], moves.arcs.shape[1]
    u, slot = moves.seeds[donor, pick(s, c1)], pick(s, c1)
    if u < 0 or _holds(moves.seeds, row, u):
        return False
    old, moves.seeds[row, slot], j = moves.seeds[row, slot], u, 0
    for i in range(c2):
        if moves.arcs[row, i] < 0 or g.sources[moves.arcs[row, i]] == old:
            while j < c2 and (moves.arcs[donor, j] < 0 or g.sources[moves.arcs[donor, j]] != u):
                j += 1
            if j < c2 and not _holds(moves.arcs, row, moves.arcs[donor, j]):
                moves.arcs[row, i], moves.values[row, i] = moves.arcs[donor, j], moves.values[donor, j]
            j += 1
    return True


@routine
def restart(s: Scout, moves: Moves, row: int, genes: Array, greed: float) -> None:
    """A random number of random spreaders, or of nodes around one, with random genes."""
    c1 = moves.seeds.shape[1]
    for i in range(c1):
        moves.seeds[row, i] = -1
    for i in range(PACE):
        genes[i] = 0
    genes[STRETCH], genes[GREED] = 1, greed * (1e-4 if rand(s) < 0.2 else 100 ** -rand(s))
    tries = 1 << pick(s, 7)
    for i in range(int((c1 + 1) ** rand(s))):
        best = int64(s.entries[pick(s, len(s.entries))])
        for _ in range(tries - 1):
            v = int64(s.entries[pick(s, len(s.entries))])
            if s.table[ROW * v + 2] > s.table[ROW * best + 2]:
                best = v
        if not _holds(moves.seeds, row, best):
            moves.seeds[row, i] = best
