"""Local search on a few attacks: variants are proposed, and simulation accepts or refuses each."""

from typing import NamedTuple

import numpy as np

from ..engine.spread import WORK, Worlds, splitmix
from ..model.attacks import AttackArrays
from ..model.checks import Array
from ..model.compiled import int64, lean_kernel, routine
from .adjoint import PRICE, SHARE, Adjoint, add_infections, add_stalled, add_window, backward_pass, clear
from .proposals import apply_seed_overlap, choose_arcs, choose_seeds, mutate_arc, mutate_seed, value_seeds
from .state import Options, ProposalBuffers, coin, copy_attack, log_uniform, random_index, random_share
from .surrogate import TINY, Problem, Scores, add_gradient, fill, miss_chance, win_chance


class Memory(NamedTuple):
    """What each thread has to itself."""

    worlds: Worlds
    scores: Scores
    adjoint: Adjoint
    buffers: ProposalBuffers


class Island(NamedTuple):
    """Some attacks, and what is known of each in the blocks of worlds that judge it."""

    attacks: AttackArrays
    block_scores: Array  # shape (attacks, blocks): the scores to beat
    trial_scores: Array  # shape (blocks,): those of the last trial
    windows: Array  # shape (attacks, 2, rounds): w and a
    urgency: Array  # shape (attacks,): the odds of falling short of α


class Schedule(NamedTuple):
    """How long `local_search` goes on. The default only scores the attacks."""

    steps: int = 0  # each is one backward pass
    variants: int = 0  # in each step
    trials: int = 0  # for each variant. With only one, no move explores or has haste.


@lean_kernel
def local_search(
    problem: Problem,
    options: Options,
    memory: Memory,
    island: Island,
    schedule: Schedule,
    donors: AttackArrays,
    key: int,
) -> None:
    """Score the island's attacks in the blocks of worlds named by `key`, and better them in place."""
    worlds, scores, adjoint, buffers = memory
    attacks = len(island.urgency)
    buffers.rng[0] = ~key
    depth = _score(problem, worlds, scores, island, key)
    for _ in range(schedule.steps):
        clear(problem.graph, adjoint)
        buffers.rng[0] += 1
        shared_key = splitmix(0, buffers.rng[0])
        for variant in range(schedule.variants):
            _ruin(problem, memory, island, variant % attacks, variant, depth, shared_key)
        work = backward_pass(problem, options.retry, adjoint, depth)
        work += value_seeds(problem.graph, options, adjoint, buffers.arc_costs)
        for variant in range(schedule.variants):
            for trial in range(schedule.trials):
                copy_attack(island.attacks, variant % attacks, buffers.trial, 0)
                work += _recreate(
                    problem, options, adjoint, buffers, variant, trial, schedule.trials > 1, donors
                )
                _race(problem, worlds, scores, buffers, island, variant % attacks, key)
        worlds.counters[WORK] += work


@routine
def _score(problem: Problem, worlds: Worlds, scores: Scores, island: Island, key: int) -> int:
    """Fill `block_scores`, `windows` and `urgency`. Returns the rounds that a backward pass must follow."""
    settings = problem.settings
    attacks, blocks = island.block_scores.shape
    depth = 2  # since an arc's worth needs round 1
    for row in range(attacks):
        window = island.windows[row]
        fill(window[SHARE], 0.0)
        fill(window[PRICE], 0.0)
        missed = won = TINY
        for block in range(blocks):
            missed += miss_chance(problem, worlds, scores, island.attacks, row, splitmix(key, block))
            island.block_scores[row, block] = win_chance(problem, worlds, scores, island.attacks, 1.0)
            won += island.block_scores[row, block]
            add_window(worlds, scores, 1 / blocks, window)
        least, most = settings.urgency
        island.urgency[row] = min(missed / won - 1, most) + least
        for t in range(depth, window.shape[1]):
            if max(window[SHARE, t], window[PRICE, t] / (window[PRICE, 0] + TINY)) > settings.min_round_share:
                depth = t + 1
    return depth


@routine
def _ruin(
    problem: Problem, memory: Memory, island: Island, row: int, variant: int, depth: int, key: int
) -> None:
    """Make a variant of the attack in `row`: drop some seeds, simulate the rest, and set its prices.

    Only the block named by `key` is followed past its windows. A step's variants share it, and so its coins.
    """
    worlds, scores, adjoint, buffers = memory
    settings = problem.settings
    rng = buffers.rng
    copy_attack(island.attacks, row, buffers.trial, 0)
    seeds = buffers.trial.seeds[0]
    c1 = len(seeds)

    # Three kinds of move, of which the larger are how a poor start gets good.
    kind = random_index(rng, 3)
    if kind == 0:
        count = random_index(rng, min(settings.small_move, c1) + 1)  # with none, only the arcs change
    elif kind == 1:
        count = int(log_uniform(rng, 1.0, c1 + 1.0))
    else:
        count = 1 + random_index(rng, c1)
    to_drop = count
    for place in range(c1):  # selection sampling
        buffers.dropped[variant, place] = random_share(rng) * (c1 - place) < to_drop
        if buffers.dropped[variant, place]:
            seeds[place] = -1
            to_drop -= 1

    blocks = int(np.sqrt(len(island.trial_scores)))
    conditioning = random_share(rng)
    missed = 0.0
    for later in range(blocks - 1, -1, -1):
        rng[0] += 1
        missed = miss_chance(problem, worlds, scores, buffers.trial, 0, splitmix(0, rng[0]) if later else key)
        add_infections(problem, worlds, scores, adjoint, variant, 1 / blocks, depth, conditioning)
    urgency = island.urgency[row]
    if urgency > settings.pressing_urgency:
        won = win_chance(problem, worlds, scores, buffers.trial, settings.variant_reach)
        add_stalled(problem, worlds, adjoint, variant)
        # The new seeds share the task of making up for what is lacking.
        shortfall = 1 - won / (missed + TINY)
        urgency = max(shortfall * (1 + urgency) / max(count, 1), settings.inherited_urgency * urgency)
        urgency *= log_uniform(rng, *settings.urgency_factor)
    buffers.urgency[variant] = urgency

    buffers.arc_costs[variant] = island.windows[row, PRICE, 0] * log_uniform(rng, *settings.arc_cost)
    for t in range(adjoint.window.shape[1]):
        adjoint.window[SHARE, t, variant] = island.windows[row, SHARE, t]
        adjoint.window[PRICE, t, variant] = island.windows[row, PRICE, t]


@routine
def _recreate(
    problem: Problem,
    options: Options,
    adjoint: Adjoint,
    buffers: ProposalBuffers,
    variant: int,
    trial: int,
    ventures: bool,
    donors: AttackArrays,
) -> int:
    """Turn `buffers.trial` into a neighbour of itself. Returns the work.

    Half of the later trials of a variant are mutations, which do without the pass. So are some first ones,
    where the attack has few seeds: the pass then has little to go by.
    """
    seeds = buffers.trial.seeds[0]
    rng = buffers.rng
    bends = len(buffers.arc_gains) > 0
    mutates = coin(rng) and (trial > 0 or random_index(rng, len(seeds)) == 0)
    if mutates and bends and random_index(rng, 3) == 0:  # as often as each of the two mutations of a seed
        mutate_arc(problem, options, buffers)
        return 0

    work = 0
    if mutates:
        mutate_seed(problem.graph, options, buffers, variant, donors)
        for place, v in enumerate(seeds):
            if buffers.dropped[variant, place] and v >= 0:
                apply_seed_overlap(
                    problem, options.reverse, adjoint.worth, buffers.values, variant, int64(v), True
                )
    else:
        work += choose_seeds(problem, options, adjoint, buffers, variant, ventures)
    if bends:
        work += choose_arcs(problem, options, adjoint, buffers, variant)
    for place, v in enumerate(seeds):
        if buffers.dropped[variant, place] and v >= 0:
            apply_seed_overlap(
                problem, options.reverse, adjoint.worth, buffers.values, variant, int64(v), False
            )
    return work


@routine
def _race(
    problem: Problem,
    worlds: Worlds,
    scores: Scores,
    buffers: ProposalBuffers,
    island: Island,
    row: int,
    key: int,
) -> None:
    """Let the trial replace the attack in `row` if it is ahead in the same 1, 2, 4, ... blocks of worlds."""
    trial = buffers.trial
    has_seed = False
    for v in trial.seeds[0]:
        has_seed |= v >= 0
    if not has_seed:
        return
    to_beat = island.block_scores[row]
    blocks = len(to_beat)
    first = random_index(buffers.rng, blocks)
    lead = 0.0
    for seen in range(1, blocks + 1):
        block = (first + seen) % blocks
        decides = seen & (seen - 1) == 0 or seen == blocks
        score = miss_chance(problem, worlds, scores, trial, 0, splitmix(key, block))
        if not decides or lead + score > to_beat[block]:  # else it has lost, even if it always reaches α
            score = win_chance(problem, worlds, scores, trial, 1.0)
        island.trial_scores[block] = score
        lead += score - to_beat[block]
        if decides and lead <= 0:
            return
    copy_attack(trial, 0, island.attacks, row)
    for block in range(blocks):
        to_beat[block] = island.trial_scores[block]


@lean_kernel
def add_gradients(
    problem: Problem,
    worlds: Worlds,
    scores: Scores,
    attacks: AttackArrays,
    row: int,
    blocks: int,
    key: int,
    gradient: Array,
) -> float:
    """`add_gradient` for the attack in `row`, in blocks of its own. Returns the sum of their scores."""
    total = 0.0
    for block in range(blocks):
        miss_chance(problem, worlds, scores, attacks, row, splitmix(key, row * blocks + block))
        total += win_chance(problem, worlds, scores, attacks, 1.0)
        add_gradient(problem, worlds, scores, gradient)
    return total
