"""A step of local search on a few attacks: variants are proposed, and simulation accepts or refuses each."""

from typing import NamedTuple

import numpy as np

from ..compiled import int64, lean_kernel, routine
from ..engine.spread import WORK, splitmix
from ..model.attacks import AttackArrays
from ..model.checks import Array
from .adjoint import PRICE, SHARE, add_caught, add_trace, add_window, backward_pass, clear
from .proposals import bend, bend_blindly, refill, refill_blindly, seat
from .state import DRAWS, KEY, Memory, Problem, copy_attack, pick, rand
from .surrogate import fill, run_to_alpha, run_unseen

_MOST_ODDS = 30.0  # of falling short, for an attack that never reaches α


class Island(NamedTuple):
    """Some attacks, and what is known of each in the blocks of worlds that judge it."""

    attacks: AttackArrays
    marks: Array  # shape (attacks, blocks): the scores to beat
    windows: Array  # shape (attacks, 2, rounds): w and a
    urgency: Array  # the odds of falling short of α
    toll: Array  # what the least of the bent arcs gains


@lean_kernel
def rate(p: Problem, m: Memory, island: Island, key: int) -> int:
    """Score the attacks in the blocks named by `key`. Returns the work that it took."""
    w = m.w
    s = m.scores
    start = m.w.counters[WORK]
    rows, blocks = island.marks.shape
    for row in range(rows):
        window = island.windows[row]
        unseen = 1e-30
        won = 1e-30
        for part in window:
            fill(part, 0.0)
        for block in range(blocks):
            unseen += run_unseen(p.g, w, p.rules, p.defence, s, island.attacks, row, splitmix(key, block))
            island.marks[row, block] = run_to_alpha(p.g, w, p.rules, p.reach, s, island.attacks)
            won += island.marks[row, block]
            add_window(w, s, 1 / blocks, window)
        island.urgency[row] = min(unseen / won - 1, _MOST_ODDS) + p.settings.calm
    return w.counters[WORK] - start


@lean_kernel
def improve(
    p: Problem,
    m: Memory,
    island: Island,
    key: int,
    dice: int,
    variants: int,
    trials: int,
    donors: AttackArrays,
) -> int:
    """Try to better attacks that `rate` has scored with the same `key`. Returns the work that it took."""
    start = m.w.counters[WORK]
    d = m.draft
    depth = 2
    d.dice[KEY] = dice
    d.dice[DRAWS] = 0
    for window in island.windows:
        for t in range(depth, window.shape[1]):
            if window[SHARE, t] > p.settings.faint or window[PRICE, t] > p.settings.faint * window[PRICE, 0]:
                depth = t + 1
    clear(p.g, m.adjoint, variants)
    for variant in range(variants):
        _ruin(p, m, island, variant, depth)
    backward_pass(p.g, m.w, p.branching, p.defence, m.adjoint, variants, depth, p.settings.likely)
    for variant in range(variants):
        row = variant % len(island.marks)
        for trial in range(trials):
            copy_attack(island.attacks, row, d.trial, 0)
            toll = _recreate(
                p,
                m,
                variant,
                donors,
                (trial > 0 or trials == 1 and rand(d) < 2 / d.dropped.shape[1] - 0.1)
                and rand(d) < p.settings.blind,
            )
            if _race(p, m, island, row, key):
                island.toll[row] = toll
    return m.w.counters[WORK] - start


@routine
def _ruin(p: Problem, m: Memory, island: Island, variant: int, depth: int) -> None:
    """Make a variant: drop some seeds of its attack, simulate the rest, and set its prices, with noise."""
    (w, s, adjoint, d) = m
    settings = p.settings
    row = variant % len(island.marks)
    copy_attack(island.attacks, row, d.trial, 0)
    seeds = d.trial.seeds[0]
    c1 = d.trial.seeds.shape[1]
    count = int((min(settings.few, c1) + 0.8) * rand(d) + 0.2)  # now and then none: only the arcs change
    if rand(d) < settings.large:
        count = int((c1 + 1) ** rand(d)) if rand(d) < 0.6 else 1 + pick(d, c1)
    left = count
    for slot in range(c1):
        d.dropped[variant, slot] = rand(d) * (c1 - slot) < left
        if d.dropped[variant, slot]:
            seeds[slot] = -1
            left = left - 1

    blocks = int(np.sqrt(island.marks.shape[1]))
    urgency = island.urgency[row]
    worried = urgency > settings.worried
    short = 0.0
    for _ in range(blocks):
        unseen = run_unseen(p.g, w, p.rules, p.defence, s, d.trial, 0, int64(rand(d) * 2**53))
        add_trace(w, p.defence, s, adjoint, variant, 1 / blocks, settings.overlap, depth)
        if worried:
            short += (1 - run_to_alpha(p.g, w, p.rules, p.reach, s, d.trial) / (unseen + 1e-30)) / blocks
            add_caught(w, p.reach.limit, adjoint, variant, 0.97 / blocks, settings.likely)
    if worried:  # the new seeds share the task of making up for what is left
        urgency = short * (1 + urgency) / max(count, 1)
    d.urgency[variant] = settings.urgency * urgency * settings.urgency_noise ** (2 * rand(d) - 1)
    d.toll[variant] = island.toll[row]
    noise = np.exp(min(max(settings.price_noise * np.tan(np.pi * (rand(d) - 0.5)), -4.0), 2.0))
    for t in range(adjoint.window.shape[1]):
        adjoint.window[SHARE, t, variant] = island.windows[row, SHARE, t]
        adjoint.window[PRICE, t, variant] = island.windows[row, PRICE, t] * noise


@routine
def _recreate(p: Problem, m: Memory, variant: int, donors: AttackArrays, blind: bool) -> float:
    """Turn the trial into a neighbour of itself, and return its toll."""
    d = m.draft
    bends = m.draft.trial.arcs.shape[1] > 0
    if blind and bends and rand(d) < 0.3:
        bend_blindly(p, m)
        return d.toll[variant]
    if blind:
        refill_blindly(p, m, variant, donors)
        _seat_all(p, m, variant, True)
    else:
        refill(p, m, variant)
    toll = bend(p, m, variant) if bends else 0.0
    _seat_all(p, m, variant, False)
    return toll


@routine
def _seat_all(p: Problem, m: Memory, variant: int, seated: bool) -> None:
    for slot, v in enumerate(m.draft.trial.seeds[0]):
        if m.draft.dropped[variant, slot] and v >= 0:
            seat(p, m, variant, int64(v), seated)


@routine
def _race(p: Problem, m: Memory, island: Island, row: int, key: int) -> bool:
    """Let the trial replace the attack in `row` if it is ahead in the same 1, 2, 4, ... blocks of worlds."""
    w, s, _, d = m
    marks = island.marks[row]
    seeded = False
    for v in d.trial.seeds[0]:
        seeded |= v >= 0
    if not seeded:
        return False
    lead = 0.0
    first = pick(d, len(marks))
    for seen in range(1, len(marks) + 1):
        block = (first + seen) % len(marks)
        decides = seen & (seen - 1) == 0 or seen == len(marks)
        score = run_unseen(p.g, w, p.rules, p.defence, s, d.trial, 0, splitmix(key, block))
        if not decides or lead + score > marks[block]:  # the window alone bounds the score from above
            score = run_to_alpha(p.g, w, p.rules, p.reach, s, d.trial)
        lead = lead + score - marks[block]
        d.marks[block] = score
        if decides and lead <= 0:
            return False
    copy_attack(d.trial, 0, island.attacks, row)
    for block in range(len(marks)):
        marks[block] = d.marks[block]
    return True
