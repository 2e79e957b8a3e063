"""The surrogate: a quick, smooth estimate of an attack's chance, by which the search compares attacks.

In one world, let s[v] be 1 for a node of the window, and for one of its last round the share of that round
which fits. With x = Σ s[v] q[v] and P = ∏ (1 - s[v] q[v]), the window is missed with a chance of about

    ∏ (1 - x), with a factor for each stratum     for a placement with strata,
    (1 - x / k)^k (P e^x)^(1 - 1 / k)             for other chances, which is exact for k = 1 and large k,
    P                                             for a set, less where two monitors share the last round.

A mix of placements is missed with the weighted sum of their chances. Where monitors can fail, q[v] is the
chance of a monitor that works.

The attack's score is the mean over worlds of miss × credit, where the credit for reaching α is described in
`reach`. No reported utility comes from here.
"""

from typing import NamedTuple

import numpy as np

from ..compiled import inline, routine
from ..engine.blocks import aligned
from ..engine.lanes import LANES, add_where, sum_where, take_where, thin_where
from ..engine.spread import (
    ALL,
    ROUNDS,
    WORK,
    CSRGraph,
    Rules,
    Worlds,
    begin_block,
    finish_outbreaks,
    launch,
    places_in_window,
    run_window,
)
from ..model.attacks import AttackArrays
from ..model.checks import Array
from ..model.monitors import DefenderStrategy, node_chances
from .reach import Reach, credit

_NOWHERE = np.zeros(0, np.int32)


class Defence(NamedTuple):
    """A defender's strategy as *parts*: its strata, or else its placements.

    Node v is in parts[i] with chances[i], for i from starts[v] up to starts[v + 1].
    """

    q: Array  # per node: its chance of a monitor
    k: int
    stratified: bool
    weights: Array  # per part
    is_set: Array  # per part
    starts: Array
    parts: Array
    chances: Array
    perfect: bool  # whether a monitor always raises the alarm


def defence_of(strategy: DefenderStrategy, posts: Array = _NOWHERE, sensitivity: float = 1.0) -> Defence:
    """The fixed monitors at `posts` join every placement, and count in k only if they can fail."""
    placements = [part.beside(posts) for part in strategy.placements]
    q = node_chances(strategy).astype(np.float32)
    k = max(round(q.sum()), 1)
    n = len(q)
    q[posts] = 1
    q *= sensitivity
    perfect = sensitivity == 1
    if not perfect:
        k += len(posts)
    if len(placements) == 1:  # `chances` is then `q` itself, which training changes in place
        (nodes, _, strata) = placements[0]
        parts = np.zeros(n, np.int64)
        parts[nodes] = 0 if strata is None else strata
        weights = np.ones(parts.max() + 1, np.float32)
        is_set = np.zeros(parts.max() + 1, dtype=bool)
        is_set[:] = placements[0].is_fixed and not perfect
        return Defence(q, k, strata is not None, weights, is_set, np.arange(n + 1), parts, q, perfect)
    nodes = np.concatenate([part.nodes for part in placements])
    order = np.argsort(nodes, kind="stable")
    return Defence(
        q,
        k,
        False,
        strategy.weights.astype(np.float32),
        np.array([part.chances.min(initial=1) == 1 for part in placements]),
        np.concatenate(([0], np.cumsum(np.bincount(nodes, minlength=n)))),
        np.repeat(np.arange(len(placements)), [len(part.nodes) for part in placements])[order],
        np.concatenate([sensitivity * part.chances for part in placements])[order].astype(np.float32),
        perfect,
    )


class Scores(NamedTuple):
    """What the last block of worlds gave, with an entry for each world."""

    misses: Array  # shape (parts × worlds,)
    loads: Array  # the same shape: -x, for the parts that are chances
    miss: Array  # over all parts
    wins: Array  # miss × credit
    fits: Array  # the share of the last round that is in the window
    apart: Array  # P(two given nodes of that round are both left out) / (1 - fits)²
    last_cost: Array  # Σ q over the last round
    cost: Array  # Σ q over the rounds before it
    price: Array  # the mean q of the last round, or of the whole window if that is not full
    room: Array  # the share of the last round that β leaves room for
    shares: Array  # s in one round


def new_scores(defence: Defence) -> Scores:
    sizes = [len(defence.weights)] * 2 + [1] * 9
    return Scores(*(aligned(LANES * size, np.float32) for size in sizes))


@routine
def fill(values: Array, value: float) -> None:
    for i in range(len(values)):
        values[i] = value


@inline
def set_shares(s: Scores, closing: int) -> None:
    for lane in range(LANES):
        s.shares[lane] = s.fits[lane] if closing >> lane & 1 else 1


@routine
def run_unseen(
    g: CSRGraph, w: Worlds, rules: Rules, defence: Defence, s: Scores, moves: AttackArrays, row: int, key: int
) -> float:
    """Run the attack's windows in the block of worlds named by `key`, and return their mean `miss`."""
    begin_block(w, key, False)
    launch(g, w, moves, row, ALL)
    run_window(g, w, moves, rules)
    fill(s.misses, 1.0)
    for lane in range(LANES):
        size = w.counts[lane] - w.before[lane]
        s.fits[lane] = places_in_window(rules, w.before[lane], size) / max(size, 1)
        s.room[lane] = (rules.beta - w.before[lane]) / max(size, 1)
        s.cost[lane] = s.last_cost[lane] = 0
    single = len(defence.weights) == 1
    for r in range(w.counters[ROUNDS]):
        closing = w.closing[r]
        set_shares(s, closing)
        for i in range(w.log_starts[r], w.log_starts[r + 1]):
            v = w.log_nodes[i]
            lanes = w.log_masks[i]
            add_where(s.last_cost, lanes & closing, defence.q[v])
            if lanes & ~closing:
                add_where(s.cost, lanes & ~closing, defence.q[v])
            if defence.stratified:
                take_where(s.misses, LANES * defence.parts[v], lanes, s.shares, defence.q[v])
            elif single:
                thin_where(s.misses, 0, lanes, s.shares, defence.q[v])
            else:
                for j in range(defence.starts[v], defence.starts[v + 1]):
                    thin_where(s.misses, LANES * defence.parts[j], lanes, s.shares, defence.chances[j])
                    if not defence.is_set[defence.parts[j]]:
                        take_where(s.loads, LANES * defence.parts[j], lanes, s.shares, defence.chances[j])
                w.counters[WORK] += defence.starts[v + 1] - defence.starts[v]
    for lane in range(LANES):
        size = max(w.counts[lane] - w.before[lane], 1)
        full = w.counts[lane] >= rules.beta
        s.price[lane] = s.last_cost[lane] / size if full else s.cost[lane] / max(w.counts[lane], 1)
        if single:
            s.loads[lane] = -s.cost[lane] - s.fits[lane] * s.last_cost[lane]
        else:
            out = size * (1 - s.fits[lane])
            s.apart[lane] = max(out - 1, 0) * size / max(out * (size - 1), 1)
    _combine(defence, s)
    w.counters[WORK] += 600 + 4 * len(defence.weights)
    return sum_where(s.miss, ALL) / LANES


@routine
def _combine(defence: Defence, s: Scores) -> None:
    """From the parts' `misses` to `miss`, by the formulas above."""
    zero = np.float32(0)
    one = np.float32(1)
    k = np.float32(defence.k)
    fill(s.miss, 1.0 if defence.stratified else 0.0)
    for part, weight in enumerate(defence.weights):
        misses = s.misses[LANES * part : LANES * (part + 1)]
        if defence.stratified:
            for lane in range(len(misses)):
                s.miss[lane] *= max(misses[lane], zero)
            continue
        if defence.is_set[part]:
            for lane in range(len(misses)):
                two = defence.perfect & (misses[lane] < np.float32(0.999) * (one - s.fits[lane]))
                misses[lane] *= s.apart[lane] if two else one
        else:
            for lane in range(len(misses)):
                x = -s.loads[LANES * part + lane]
                s.loads[LANES * part + lane] = zero
                if misses[lane] > 0:
                    left = np.log(max(one - x / k, np.float32(1e-3)))
                    misses[lane] = np.exp(k * left + (np.log(misses[lane]) + x) * (one - one / k))
        for lane in range(len(misses)):
            s.miss[lane] += weight * misses[lane]


@routine
def run_to_alpha(g: CSRGraph, w: Worlds, rules: Rules, reach: Reach, s: Scores, moves: AttackArrays) -> float:
    """After `run_unseen`: carry the outbreaks on, and return the mean of `wins`."""
    finish_outbreaks(
        g, w, moves, Rules(reach.limit + reach.blur, rules.beta, rules.ties, rules.repeated), ALL
    )
    for lane in range(LANES):
        s.wins[lane] = s.miss[lane] * credit(reach, w.counts[lane])
    return sum_where(s.wins, ALL) / LANES


@routine
def add_gradient(w: Worlds, defence: Defence, s: Scores, weight: float, into: Array) -> None:
    """After `run_to_alpha` on one placement: add to into[v] the fall of log score for a unit of q[v]."""
    scale = weight / max(sum_where(s.wins, ALL), 1e-30)
    least = np.float32(0.25)
    for i in range(len(s.misses) if defence.stratified else 0):
        s.misses[i] = np.float32(1) / max(s.misses[i], least)
    for r in range(w.counters[ROUNDS]):
        set_shares(s, w.closing[r])
        for lane in range(LANES):
            s.shares[lane] *= s.wins[lane] * scale
        for i in range(w.log_starts[r], w.log_starts[r + 1]):
            v = w.log_nodes[i]
            lanes = w.log_masks[i]
            if defence.stratified:
                fill(s.cost, 0.0)
                take_where(s.cost, 0, lanes, s.misses[LANES * defence.parts[v] :], np.float32(-1))
                for lane in range(LANES):
                    s.cost[lane] *= s.shares[lane]
                into[v] += sum_where(s.cost, ALL)
            else:
                into[v] += sum_where(s.shares, lanes) / max(1 - defence.q[v], least)
    w.counters[WORK] += 2 * w.log_starts[w.counters[ROUNDS]]
