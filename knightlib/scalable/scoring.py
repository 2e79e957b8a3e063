"""The quick score by which the attacker's search compares attacks. No reported utility comes from here.

It makes three approximations that `payoff` does not: monitors within a placement stand independently, the
last round enters the window by each node's share, and the test for α may be replaced by `Guard.pull`
or by `Guard.sketches`.
"""

from typing import NamedTuple

import numpy as np

from ..compiled import boolean, inline, int64, routine
from ..engine.blocks import aligned
from ..engine.lanes import LANES, add_where, sum_where, thin_where
from ..engine.spread import (
    ALL,
    ROUNDS,
    WORK,
    Rules,
    Wiring,
    Worlds,
    begin,
    places,
    plant,
    run_on,
    run_window,
    scramble,
)
from ..model.attacks import Moves
from ..model.checks import Array
from ..model.monitors import DefenderStrategy, node_chances
from .sketch import Sketches, finish_by_sketch

_NEAR_MISS = 1e-3  # the credit for coming close to α, which gives a search a slope where no outbreak does
_FEW = 12  # with so few monitors it matters that their number is fixed


class Guard(NamedTuple):
    """A defender's strategy, and working memory for scoring attacks on it."""

    q: Array  # per node: the chance of a monitor, divided by scale[0]
    scale: Array  # one number, so that training can rescale q without touching every node
    k: int
    # A mix of several placements: node v is in placement groups[i] with chances[i], for i from starts[v] on.
    starts: Array
    groups: Array
    chances: Array
    weights: Array
    diffuse: Array  # per placement: the monitors to expect for each unit of -log(miss), or 0 for a fixed set
    pull: Array  # per node: -log P(it alone fails to reach α). Empty where outbreaks must be run to α.
    sketches: Sketches  # where there is no pull, these may stand in for running outbreaks to α
    blur: int  # an outbreak within this many nodes of α gets partial credit, which steadies comparisons
    miss: Array  # per placement and lane
    wins: Array  # per lane: the attacker's chance
    last_shares: Array  # per lane: the share of its last round that is in the window
    shares: Array
    cost: Array  # per lane: the monitors to expect in the window
    last_cost: Array
    last_pull: Array


def guard_of(strategy: DefenderStrategy, pull: Array, sketches: Sketches, blur: int) -> Guard:
    placements, n = strategy.placements, len(strategy.labels)
    nodes = np.concatenate([placement.nodes for placement in placements])
    order = np.argsort(nodes, kind="stable")
    groups = np.repeat(np.arange(len(placements)), [len(placement.nodes) for placement in placements])
    return Guard(
        node_chances(strategy).astype(np.float32),
        np.ones(1),
        max(round(placements[0].chances.sum()), 1),
        np.concatenate(([0], np.cumsum(np.bincount(nodes, minlength=n)))),
        groups[order],
        np.concatenate([placement.chances for placement in placements])[order].astype(np.float32),
        strategy.weights.astype(np.float32),
        np.array([_diffuseness(placement.chances) for placement in placements], np.float32),
        pull,
        sketches,
        blur,
        aligned(LANES * len(placements), np.float32),
        *(aligned(LANES, np.float32) for _ in range(6)),
    )


def _diffuseness(chances: Array) -> float:
    open_ = chances[chances < 1]
    return float(open_.sum() / -np.log1p(-open_).sum()) if open_.any() else 0.0


@inline
def nth_key(guard: Guard, key: int, index: int) -> int:
    """The keys of several blocks, which take the sketched ones in turn."""
    return key + index if len(guard.sketches.keys) else scramble(key, index)


@inline
def _set_shares(guard: Guard, closing: int) -> None:
    for lane in range(LANES):
        guard.shares[lane] = guard.last_shares[lane] if closing >> lane & 1 else 1


@routine
def success(g: Wiring, w: Worlds, rules: Rules, guard: Guard, moves: Moves, row: int, key: int) -> float:
    """The attacker's mean chance of winning in the block of worlds named by `key`."""
    sketched = len(guard.sketches.keys)
    block = key % max(sketched, 1)
    begin(w, guard.sketches.keys[block] if sketched else key, boolean(False))
    plant(g, w, moves, row, int64(ALL))
    run_window(g, w, moves, rules)
    mixed, shortcut, scale = len(guard.weights) > 1, len(guard.pull) > 0, np.float32(guard.scale[0])
    for i in range(len(guard.miss)):
        guard.miss[i] = 1
    for lane in range(LANES):
        size = w.counts[lane] - w.before[lane]
        guard.last_shares[lane] = places(rules, w.before[lane], size) / max(size, 1)
        guard.cost[lane] = guard.last_cost[lane] = guard.last_pull[lane] = 0
    for r in range(w.tally[ROUNDS]):
        _set_shares(guard, w.closing[r])
        for i in range(w.log_starts[r], w.log_starts[r + 1]):
            v, lanes = w.log_nodes[i], w.log_masks[i]
            q = min(guard.q[v] * scale, np.float32(1))
            if mixed:
                for j in range(guard.starts[v], guard.starts[v + 1]):
                    thin_where(guard.miss, LANES * guard.groups[j], lanes, guard.shares, guard.chances[j])
                w.tally[WORK] += guard.starts[v + 1] - guard.starts[v]
            else:
                thin_where(guard.miss, 0, lanes, guard.shares, q)
                if guard.k <= _FEW:
                    add_where(guard.cost, lanes & ~w.closing[r], q)
            if lanes & w.closing[r] != 0:
                add_where(guard.last_cost, lanes & w.closing[r], q)
                if shortcut:
                    add_where(guard.last_pull, lanes & w.closing[r], guard.pull[v])
    w.tally[WORK] += 300 + 4 * len(guard.weights)
    for lane in range(LANES):
        # A fixed number from the last round varies less than each node by its share would.
        share, size = guard.last_shares[lane], max(w.counts[lane] - w.before[lane], 1)
        guard.wins[lane] = 0
        guard.shares[lane] = 1 / (1 + share * (1 - share) * guard.last_cost[lane] ** 2 / (2 * size))
        if guard.k <= _FEW and not mixed:
            left = max(1 - (guard.cost[lane] + share * guard.last_cost[lane]) / guard.k, 0.0)
            guard.miss[lane] = min(
                guard.miss[lane], left**guard.k / guard.shares[lane] + 1e-3 * guard.miss[lane]
            )
    for group in range(len(guard.weights)):
        if guard.k <= _FEW and mixed and guard.diffuse[group] > 0:  # from a Poisson count to a fixed one
            for i in range(LANES * group, LANES * (group + 1)):
                cost = min(-np.log(guard.miss[i] + 1e-12) * guard.diffuse[group], guard.k)
                guard.miss[i] *= (1 - cost / guard.k) ** guard.k * np.exp(cost)
            w.tally[WORK] += 200
        for lane in range(LANES):
            guard.wins[lane] += guard.weights[group] * guard.miss[LANES * group + lane] * guard.shares[lane]

    if sketched:
        finish_by_sketch(g, w, guard.sketches, block, moves, row)
    elif not shortcut:
        run_on(
            g,
            w,
            moves,
            Rules(rules.alpha + guard.blur, rules.beta, rules.ties, rules.repeated),
            int64(ALL),
        )
    for lane in range(LANES):
        if w.counts[lane] < rules.alpha + guard.blur and guard.last_pull[lane] < 12:
            onward = 1 - np.exp(-guard.last_pull[lane]) if shortcut else 0.0
            ramp = (w.counts[lane] - rules.alpha + guard.blur + 1) / (2 * guard.blur + 1)
            guard.wins[lane] *= max(onward, ramp, _NEAR_MISS * min(w.counts[lane] / rules.alpha, 1.0) ** 4)
    return sum_where(guard.wins, ALL) / LANES


@routine
def punish(w: Worlds, guard: Guard, step: float) -> None:
    """After `success`: raise each q[v] by the share of the attacker's wins whose window holds v.

    This is one step of multiplicative weights. The scale then falls, so that the chances still sum to k.
    """
    total, grown, scale, k = sum_where(guard.wins, ALL), 0.0, guard.scale[0], guard.k
    crowding = (k - 1) / (k + 3)  # a lone monitor's payoff is linear in q, and that of many is a product
    for r in range(w.tally[ROUNDS] if total > 1e-30 else 0):
        _set_shares(guard, w.closing[r])
        for lane in range(LANES):
            guard.shares[lane] *= guard.wins[lane] / total
        for i in range(w.log_starts[r], w.log_starts[r + 1]):
            old = guard.q[w.log_nodes[i]] * scale
            slope = sum_where(guard.shares, w.log_masks[i]) / max(1 - old * crowding, 0.25)
            rise = min(old * step * slope, 1 - old)
            guard.q[w.log_nodes[i]] += rise / scale
            grown += rise
    w.tally[WORK] += 2 * w.log_starts[w.tally[ROUNDS]]
    guard.scale[0] *= k / (k + grown)


@routine
def tilt(guard: Guard, share: float) -> None:
    """After `success` on a mix: move q, by `share`, to each node's chance given that the attack was missed.

    Nodes whose sets catch the attack anyway then look as cheap as they are.
    """
    total = 1e-30
    for group in range(len(guard.weights)):
        missed = 0.0
        for lane in range(LANES):
            missed += guard.miss[LANES * group + lane]
        guard.miss[LANES * group] = guard.weights[group] * missed
        total += guard.miss[LANES * group]
    for v in range(len(guard.q)):
        guard.q[v] = 0
        for j in range(guard.starts[v], guard.starts[v + 1]):
            group = guard.groups[j]
            weight = (1 - share) * guard.weights[group] + share * guard.miss[LANES * group] / total
            guard.q[v] += weight * guard.chances[j]
