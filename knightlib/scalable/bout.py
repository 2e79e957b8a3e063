"""An island's share of a step of training, in one call, since steps are many and short."""

import numpy as np

from ..compiled import inline, kernel, lean_kernel
from ..engine.spread import WORK, splitmix
from ..model.attacks import AttackArrays
from ..model.checks import Array
from .adjoint import VARIANTS
from .descent import Island, improve, rate
from .state import Memory, Problem
from .surrogate import add_gradient, run_to_alpha, run_unseen


@inline
def _weight(score: float, best: float, temperature: float) -> float:
    weight = np.exp(((score + 1e-30) / (best + 1e-30) - 1) / temperature)
    return weight if weight > 0.05 else 0.0


@kernel
def soft_maximum(scores: Array, temperature: float) -> Array:
    """A weight for each score: 1 for the best, and 0 for one that is far behind it."""
    best = scores.max()
    weights = np.empty(len(scores))
    for i, score in enumerate(scores):
        weights[i] = _weight(score, best, temperature)
    return weights


@lean_kernel
def bout(
    p: Problem,
    m: Memory,
    island: Island,
    replayed: Island,
    key: int,
    islands: int,
    donors: AttackArrays,
    temperature: float,
    gradient: Array,
) -> int:
    """Score the attacks, better the island's, and add the gradients of the strongest. Returns the work."""
    start = m.w.counters[WORK]
    best = 0.0
    rate(p, m, replayed, key)
    rate(p, m, island, key)
    improve(p, m, island, key, ~key, VARIANTS // islands, 1, donors)
    for group in (island, replayed):
        for row in range(len(group.marks)):
            best = max(best, group.marks[row, 0])
    for i, group in enumerate((island, replayed)):
        for row in range(len(group.marks)):
            weight = _weight(group.marks[row, 0], best, temperature)
            if weight > 0:  # in new worlds, since those that chose it flatter it
                worlds = splitmix(key + 1 + i, row)
                run_unseen(p.g, m.w, p.rules, p.defence, m.scores, group.attacks, row, worlds)
                run_to_alpha(p.g, m.w, p.rules, p.reach, m.scores, group.attacks)
                add_gradient(m.w, p.defence, m.scores, weight, gradient)
    return m.w.counters[WORK] - start + len(gradient)
