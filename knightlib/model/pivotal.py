"""Pivotal sampling (Deville and Tillé, 1998): drawing exactly k nodes, each with a given chance.

It is not in the paper, whose strategies list their monitor sets.
"""

import numpy as np

from .checks import Array
from .compiled import kernel


@kernel
def pivotal(total: Array, coins: Array, drawn: Array) -> None:
    """Pivotal sampling in the given order, from the running `total` of chances below 1.

    Laid end to end, the chances fill one unit per monitor. Within a unit one contender survives, picked in
    proportion to its chance. It then duels the node that straddles the unit's end: one of the two gets the
    monitor, and the other carries the overhang into the next unit.

    `coins` has the shape (sets, k, 2), and `drawn`, of shape (sets, k), is filled with the places drawn.
    """
    sets, k, _ = coins.shape
    last = len(total) - 1
    carried = np.zeros(sets, np.int64)
    first = 0
    overhang = 0.0
    for unit in range(k):
        border = max(first, min(np.searchsorted(total, unit + 1.0), last - (k - 1 - unit)))
        if unit == k - 1:
            border = last
        inside = (total[border - 1] if border > 0 else 0.0) - unit
        beyond = total[border] - (unit + 1) if unit < k - 1 else 0.0
        for s in range(sets):
            spot = coins[s, unit, 0] * inside
            contender = carried[s]
            if spot >= overhang and border > first:
                contender = first + np.searchsorted(total[first : border - 1], unit + spot, side="right")
            if border == 0 or coins[s, unit, 1] * (1 - beyond) < 1 - inside:
                drawn[s, unit] = border
                carried[s] = contender
            else:
                drawn[s, unit] = contender
                carried[s] = border
        first = int(border) + 1
        overhang = beyond
