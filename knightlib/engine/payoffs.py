"""The defender's payoff in sampled worlds: the chance that its monitors meet each window."""

import math

import numpy as np

from ..model.attacks import AttackArrays
from ..model.checks import Array
from ..model.compiled import kernel
from ..model.estimate import Estimate, from_samples
from ..model.game import Game, uniform_miss
from ..model.monitors import DefenderStrategy, node_chances
from .incidence import add_caught, incidence_of
from .windows import Sampler, Windows, sample_windows, window_sums

GROUPS = 32  # groups of worlds that meet their own monitor sets, for a strategy given by probabilities
_ENTRIES = 2**24  # window entries held at once
DRAWS = 1024  # monitor sets drawn for each group of worlds, from a strategy given by chances


def payoffs_of(
    windows: Windows,
    strategy: DefenderStrategy,
    random: np.random.Generator,
    edges: Array | None = None,
    draws: int = DRAWS,
) -> Array:
    """The defender's chance of winning in each world.

    Fixed sets, strata and uniform monitors are scored exactly. Any other placement is scored on the sets
    that it really draws, `draws` new ones for each group of worlds between two `edges`.
    """
    n = len(strategy.labels)
    caught = np.zeros(windows.size)
    pairs = list(zip(strategy.placements, strategy.weights, strict=True))
    if fixed := [(placement.nodes, weight) for placement, weight in pairs if placement.is_fixed]:
        sets = np.full((len(fixed), max(len(nodes) for nodes, _ in fixed)), -1, np.int32)
        for row, (nodes, _) in zip(sets, fixed, strict=True):
            row[: len(nodes)] = nodes
        add_caught(incidence_of(windows, n), sets, np.array([weight for _, weight in fixed]), caught)
    edges = np.array([0, windows.size]) if edges is None else edges
    for placement, weight in pairs:
        if placement.strata is not None:
            q = np.zeros(n)
            strata = np.zeros(n, np.int64)
            q[placement.nodes] = placement.chances
            strata[placement.nodes] = placement.strata
            _add_stratified(windows, q, strata, weight, caught)
        elif not placement.is_even:
            for first, last in zip(edges[:-1], edges[1:], strict=True):
                sets = placement.draw(draws, random).astype(np.int32)
                group = Windows(windows.starts[first : last + 1], windows.nodes, windows.threat[first:last])
                add_caught(incidence_of(group, n), sets, np.full(draws, weight / draws), caught[first:last])
        elif not placement.is_fixed:
            marks = np.zeros(n)
            marks[placement.nodes] = 1
            inside = window_sums(windows, marks).astype(np.int64)
            miss = uniform_miss(len(placement.nodes), round(placement.chances.sum()), inside.max())
            caught += weight * (1 - miss[inside])
    return np.where(windows.threat, caught, 1.0)


@kernel
def _add_stratified(windows: Windows, q: Array, strata: Array, weight: float, caught: Array) -> None:
    """Add to `caught` `weight` times the chance of meeting each window, with one monitor in each stratum.

    A window is missed with ∏ over the strata of 1 less the chances q of its nodes in that stratum.
    """
    inside = np.zeros(len(q))
    for i in range(len(caught)):
        nodes = windows.nodes[windows.starts[i] : windows.starts[i + 1]]
        left = 1.0
        for v in nodes:
            inside[strata[v]] += q[v]
        for v in nodes:
            left *= max(1 - inside[strata[v]], 0.0)
            inside[strata[v]] = 0
        caught[i] += weight * (1 - left)


def estimate(
    game: Game,
    strategy: DefenderStrategy,
    moves: AttackArrays,
    weights: Array,
    samples: int,
    random: np.random.Generator,
    *,
    threads: int = 1,
    groups: int = GROUPS,
    sample: Sampler = sample_windows,
) -> Estimate:
    """`utility` on checked input: the mean payoff of `samples` outbreaks.

    A strategy with a probability for each node is scored on sets that it draws. The outbreaks are divided
    into `groups` that share no drawn set, so that the interval covers the randomness of those draws too.
    """
    attacks: Array = np.zeros(samples)  # for each outbreak, its row of `moves`
    if moves.size > 1:
        attacks = random.choice(moves.size, samples, p=weights / weights.sum())
    watched = node_chances(strategy) >= 1  # a window with such a node is won, however the outbreak goes on
    # An outbreak that is a group of its own meets one set.
    draws = 1 if groups == samples > GROUPS else DRAWS
    longest_window = game.network.n if game.ties == "defender" else game.beta
    batch = max(64, _ENTRIES // longest_window)

    payoffs = []
    group_of = []
    for first in range(0, samples, batch):
        rows = attacks[first : first + batch]
        windows = sample(game, moves, rows, random, threads=threads, watched=watched)
        count = min(len(rows), math.ceil(groups * len(rows) / samples))
        borders = np.linspace(0, len(rows), count + 1).astype(np.int64)
        payoffs.append(payoffs_of(windows, strategy, random, borders, draws))
        group_of.append(first + np.repeat(np.arange(count), np.diff(borders)))
    if all(part.is_even or part.strata is not None for part in strategy.placements):  # no set was drawn
        return from_samples(np.concatenate(payoffs))
    return from_samples(np.concatenate(payoffs), np.unique(np.concatenate(group_of), return_inverse=True)[1])
