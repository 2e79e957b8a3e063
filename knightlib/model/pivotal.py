"""Pivotal sampling (Deville and Tillé, 1998): drawing exactly k nodes, each with a given chance.

It is not in the paper, whose strategies list their monitor sets.
"""

import numpy as np

from .checks import Array


def pivotal(total: Array, coins: Array) -> Array:
    """Pivotal sampling in the given order, from the running `total` of chances below 1.

    Laid end to end, the chances fill one unit per monitor. Within a unit one contender survives, picked in
    proportion to its chance. It then duels the node that straddles the unit's end, its border: one of the
    two gets the monitor, and the other carries the overhang into the next unit.

    `coins` has the shape (sets, k, 2), and the places drawn have the shape (sets, k).
    """
    sets, k, _ = coins.shape
    if k == 0:
        return np.empty((sets, 0), np.int64)
    # A row for each unit. Whatever the rounding, each must get a border of its own.
    unit = np.arange(k)[:, None]
    border = unit + np.maximum.accumulate(np.clip(np.searchsorted(total, unit + 1) - unit, 0, len(total) - k))
    border[-1] = len(total) - 1
    inside = np.where(border > 0, total[border - 1], 0) - unit
    beyond = np.where(unit < k - 1, total[border] - (unit + 1), 0)
    first, overhang = np.vstack([0, border[:-1] + 1]), np.vstack([0, beyond[:-1]])

    # And a column for each set. A place of 0 stands for the node that was carried in.
    pick, duel = np.ascontiguousarray(coins.T)
    spot = pick * inside
    newcomer = np.clip(np.searchsorted(total, unit + spot, side="right"), first, border - 1)
    newcomer *= (spot >= overhang) & (border > first)
    border_wins = (border == 0) | (duel * (1 - beyond) < 1 - inside)
    carried_out = np.maximum.accumulate(np.where(border_wins, newcomer, border))
    carried_in = np.vstack([np.zeros(sets, np.int64), carried_out[:-1]])
    return np.where(border_wins, border, np.maximum(newcomer, carried_in)).T
