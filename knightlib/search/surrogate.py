"""The surrogate: a quick, smooth estimate of an attack's chance, by which the search compares attacks.

In one world, let s[v] be 1 for a node of the window, and for one of its last round the share of that round
which fits. With the *load* x = Σ s[v] q[v] and P = ∏ (1 - s[v] q[v]), the chance to miss monitors is about

    ∏ (1 - x), with a factor for each stratum     for a placement with strata,
    (1 - x / k)^k (P e^x)^(1 - 1 / k)             for other chances, which is exact for k = 1 and large k,
    P                                             for a set, less where two monitors share the last round.

A mix of placements is missed with the weighted sum of their chances. The attack's *score* is the mean over
worlds of miss × credit, where the credit for reaching α is described in `reach`. No reported utility comes
from here.
"""

from typing import NamedTuple

import numpy as np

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
from ..model.compiled import float32, inline, routine
from ..model.game import Game
from ..model.monitors import DefenderStrategy, node_chances
from .reach import Reach, credit
from .settings import MoveSettings

TINY = 1e-30  # keeps a divisor above 0
_ROUNDING = 1e-3  # more than float32 loses in a product over a window


class Defence(NamedTuple):
    """A strategy as *parts*: its strata, or else its placements.

    Node v is in parts[i] with chances[i], for i from starts[v] up to starts[v + 1].
    """

    q: Array  # shape (nodes,): the chance of a monitor that raises the alarm
    k: int
    stratified: bool
    weights: Array  # shape (parts,)
    is_set: Array  # shape (parts,): whether it is a fixed set of monitors
    starts: Array  # shape (nodes + 1,)
    parts: Array
    chances: Array
    perfect: bool  # whether a monitor always raises the alarm


def defence_of(game: Game, strategy: DefenderStrategy) -> Defence:
    """The game's fixed monitors join every placement, and count in k only if they can fail."""
    n = game.network.n
    placements = [part.beside(game.posts) for part in strategy.placements]
    perfect = game.sensitivity == 1
    q = node_chances(strategy).astype(np.float32)
    k = max(round(q.sum()), 1)
    if not perfect:
        k += len(game.posts)
    q[game.posts] = 1
    q *= game.sensitivity

    if len(placements) == 1:
        nodes, _, strata = placements[0]
        parts = np.zeros(n, np.int64)
        if strata is not None:
            parts[nodes] = strata
        weights = np.ones(parts.max() + 1, np.float32)
        is_set = np.full(len(weights), placements[0].is_fixed and not perfect)
        return Defence(q, k, strata is not None, weights, is_set, np.arange(n + 1), parts, q, perfect)

    nodes = np.concatenate([part.nodes for part in placements])
    order = np.argsort(nodes, kind="stable")
    parts = np.repeat(np.arange(len(placements)), [len(part.nodes) for part in placements])
    chances = game.sensitivity * np.concatenate([part.chances for part in placements])
    return Defence(
        q,
        k,
        False,
        strategy.weights.astype(np.float32),
        np.array([part.chances.min(initial=1) == 1 for part in placements]),
        np.searchsorted(nodes[order], np.arange(n + 1)),
        parts[order],
        chances[order].astype(np.float32),
        perfect,
    )


class Problem(NamedTuple):
    """All that scoring an attack depends on. Threads share it."""

    graph: CSRGraph
    rules: Rules
    defence: Defence
    reach: Reach
    settings: MoveSettings


class Scores(NamedTuple):
    """What the last block of worlds gave. All but the first two have the shape (lanes,)."""

    part_misses: Array  # shape (parts × lanes,): the chance that the window misses each part
    loads: Array  # the same shape: -x, for the parts that are chances
    miss: Array  # over all parts
    wins: Array  # miss × credit
    fits: Array  # the share of the last round that is in the window
    room: Array  # the share of it that β leaves room for
    last_load: Array  # Σ q over the last round
    load: Array  # Σ q over the rounds before it
    price: Array  # the mean q of the last round, or of the whole window if that is not full
    shares: Array  # s in one round


def new_scores(defence: Defence) -> Scores:
    """Working memory for one thread."""
    rows = [len(defence.weights)] * 2 + [1] * 8
    return Scores(*(aligned(LANES * size, np.float32) for size in rows))


@routine
def fill(values: Array, value: float) -> None:
    """values[:] = value, which takes far longer to compile."""
    for i in range(len(values)):
        values[i] = value


@inline
def _set_shares(scores: Scores, closing: int) -> None:
    """Fill `shares` for a round that is the window's last in the lanes `closing`."""
    for lane in range(LANES):
        scores.shares[lane] = scores.fits[lane] if closing >> lane & 1 else 1


@routine
def miss_chance(
    problem: Problem, worlds: Worlds, scores: Scores, attacks: AttackArrays, row: int, key: int
) -> float:
    """Run the windows of the attack in `row`, in the block named by `key`. Returns the mean of `miss`."""
    graph, rules, defence, _, _ = problem
    begin_block(worlds, key, False)
    launch(graph, worlds, attacks, row, ALL)
    run_window(graph, worlds, attacks, rules)
    fill(scores.part_misses, 1.0)
    for lane in range(LANES):
        before = worlds.before[lane]
        size = worlds.counts[lane] - before
        scores.fits[lane] = places_in_window(rules, before, size) / max(size, 1)
        scores.room[lane] = (rules.beta - before) / max(size, 1)
        scores.load[lane] = scores.last_load[lane] = 0

    is_single = len(defence.weights) == 1
    closed = 0  # the lanes whose window is full
    for t in range(worlds.counters[ROUNDS]):
        closing = worlds.closing[t]
        _set_shares(scores, closing)
        for i in range(worlds.log_starts[t], worlds.log_starts[t + 1]):
            v = worlds.log_nodes[i]
            lanes = worlds.log_masks[i]
            q = defence.q[v]
            if q == 0:  # a mix of sets leaves most nodes unwatched
                continue
            add_where(scores.last_load, lanes, q)
            if defence.stratified:
                take_where(scores.part_misses, LANES * defence.parts[v], lanes, scores.shares, q)
            elif is_single:
                thin_where(scores.part_misses, 0, lanes, scores.shares, q)
            else:
                for j in range(defence.starts[v], defence.starts[v + 1]):
                    part = defence.parts[j]
                    thin_where(scores.part_misses, LANES * part, lanes, scores.shares, defence.chances[j])
                    if not defence.is_set[part]:
                        take_where(scores.loads, LANES * part, lanes, scores.shares, defence.chances[j])
                worlds.counters[WORK] += defence.starts[v + 1] - defence.starts[v]
        closed |= closing
        for lane in range(LANES):
            if not closed >> lane & 1:
                scores.load[lane] += scores.last_load[lane]
                scores.last_load[lane] = 0

    for lane in range(LANES):
        count = worlds.counts[lane]
        size = max(count - worlds.before[lane], 1)
        scores.price[lane] = scores.load[lane] / max(count, 1)
        if count >= rules.beta:
            scores.price[lane] = scores.last_load[lane] / size
        if is_single:
            scores.loads[lane] = -scores.load[lane] - scores.fits[lane] * scores.last_load[lane]
        # P(two given nodes of the last round are both left out) / (1 - fits)², for `_combine_parts`
        left_out = size * (1 - scores.fits[lane])
        scores.shares[lane] = max(left_out - 1, 0) * size / max(left_out * (size - 1), 1)
    _combine_parts(defence, scores)
    worlds.counters[WORK] += 600 + 4 * len(defence.weights)
    return sum_where(scores.miss, ALL) / LANES


@routine
def _combine_parts(defence: Defence, scores: Scores) -> None:
    """From `part_misses` to `miss`, by the formulas above. All in float32, the loops are vectorised."""
    zero = float32(0)
    one = float32(1)
    k = float32(defence.k)
    fill(scores.miss, 1.0 if defence.stratified else 0.0)
    for part, weight in enumerate(defence.weights):
        misses = scores.part_misses[LANES * part :]
        if defence.stratified:
            for lane in range(LANES):
                scores.miss[lane] *= max(misses[lane], zero)
            continue
        if defence.is_set[part]:
            for lane in range(LANES):
                has_two = misses[lane] < float32(1 - _ROUNDING) * (one - scores.fits[lane])
                misses[lane] *= scores.shares[lane] if defence.perfect & has_two else one
        else:
            for lane in range(LANES):
                load = -scores.loads[LANES * part + lane]
                scores.loads[LANES * part + lane] = zero
                if misses[lane] > 0:
                    independent = k * np.log(max(one - load / k, float32(_ROUNDING)))
                    misses[lane] = np.exp(independent + (np.log(misses[lane]) + load) * (one - one / k))
        for lane in range(LANES):
            scores.miss[lane] += weight * misses[lane]


@routine
def win_chance(
    problem: Problem, worlds: Worlds, scores: Scores, attacks: AttackArrays, share: float
) -> float:
    """After `miss_chance`: carry the outbreaks on to this `share` of α, fill `wins`, and return the score."""
    graph, rules, _, whole, settings = problem
    limit = max(int(share * whole.limit), min(whole.limit, rules.beta))
    reach = Reach(limit, int(share * whole.blur), whole.rescue)
    to_limit = Rules(reach.limit + reach.blur, rules.beta, rules.ties, rules.repeated)
    finish_outbreaks(graph, worlds, attacks, to_limit, ALL)
    for lane in range(LANES):
        scores.wins[lane] = scores.miss[lane] * credit(reach, worlds.counts[lane], settings.trace_credit)
    return sum_where(scores.wins, ALL) / LANES


@routine
def add_gradient(problem: Problem, worlds: Worlds, scores: Scores, gradient: Array) -> None:
    """After `win_chance` on one placement: add -∂ score / ∂q to `gradient`, shape (nodes,)."""
    defence = problem.defence
    min_miss = float32(problem.settings.min_miss)
    for t in range(worlds.counters[ROUNDS]):
        _set_shares(scores, worlds.closing[t])
        for lane in range(LANES):
            scores.shares[lane] *= scores.wins[lane] / LANES
        for i in range(worlds.log_starts[t], worlds.log_starts[t + 1]):
            v = worlds.log_nodes[i]
            lanes = worlds.log_masks[i]
            if defence.stratified:
                misses = scores.part_misses[LANES * defence.parts[v] :]
                for lane in range(LANES):
                    scores.load[lane] = scores.shares[lane] / max(misses[lane], min_miss)
                gradient[v] += sum_where(scores.load, lanes)
            else:
                gradient[v] += sum_where(scores.shares, lanes) / max(1 - defence.q[v], min_miss)
    worlds.counters[WORK] += 2 * worlds.log_starts[worlds.counters[ROUNDS]]
