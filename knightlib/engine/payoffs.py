"""The defender's payoff in sampled worlds: the chance that its monitors meet each window."""

import numpy as np

from ..compiled import kernel
from ..model.checks import Array
from ..model.game import uniform_miss
from ..model.monitors import DefenderStrategy
from .incidence import caught_by, incidence_of
from .windows import Windows, window_sums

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
        caught += caught_by(incidence_of(windows, n), sets, np.array([weight for _, weight in fixed]))
    edges = np.array([0, windows.size]) if edges is None else edges
    for placement, weight in pairs:
        if placement.strata is not None:
            q = np.zeros(n)
            strata = np.zeros(n, np.int64)
            q[placement.nodes] = placement.chances
            strata[placement.nodes] = placement.strata
            caught += weight * (1 - stratified_miss(windows, q, strata))
        elif not placement.is_even:
            for first, last in zip(edges[:-1], edges[1:], strict=True):
                sets = placement.draw(draws, random).astype(np.int32)
                group = Windows(windows.starts[first:], windows.nodes, windows.threat[first:last])
                caught[first:last] += caught_by(incidence_of(group, n), sets, np.full(draws, weight / draws))
        elif not placement.is_fixed:
            marks = np.zeros(n)
            marks[placement.nodes] = 1
            inside = window_sums(windows, marks).astype(np.int64)
            miss = uniform_miss(len(placement.nodes), round(placement.chances.sum()), inside.max())
            caught += weight * (1 - miss[inside])
    return np.where(windows.threat, caught, 1.0)


@kernel
def stratified_miss(windows: Windows, q: Array, strata: Array) -> Array:
    """For each window, ∏ over the strata of 1 less the chances q of its nodes in that stratum."""
    miss = np.ones(len(windows.threat))
    inside = np.zeros(len(q))
    for i in range(len(miss)):
        nodes = windows.nodes[windows.starts[i] : windows.starts[i + 1]]
        left = 1.0
        for v in nodes:
            inside[strata[v]] += q[v]
        for v in nodes:
            left *= max(1 - inside[strata[v]], 0.0)
            inside[strata[v]] = 0
        miss[i] = left
    return miss
