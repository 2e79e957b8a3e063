"""Reaching α, as the search sees it: how far an outbreak must be followed, and which nodes would help it.

Both are measured on the attacks in play, and measured again as those change.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..compiled import inline, kernel
from ..engine.lanes import LANES, at_least, count_lanes
from ..engine.spread import (
    ALL,
    QUEUED,
    TOUCHED,
    CSRGraph,
    Rules,
    Worlds,
    begin_block,
    infect,
    launch,
    spread_to_size,
    uniform,
)
from ..model.attacks import AttackArrays
from ..model.checks import Array
from ..model.game import Game


class Reach(NamedTuple):
    limit: int  # outbreaks of this size go on to α, so they need be followed no further
    blur: int  # one that ends this near to the limit gets partial credit, which steadies comparisons
    rescue: Array  # per node: P(infecting it takes an outbreak to α | the outbreak fell short and spared it)


@inline
def credit(reach: Reach, size: int) -> float:
    """1 past the limit and 0 under it, but for the blur, and a trace that gives a hopeless attack a slope."""
    ramp = (size - reach.limit + reach.blur + 1) / (2 * reach.blur + 1)
    return min(max(ramp, 1e-3 * (size / reach.limit) ** 4), 1.0)


def limit_and_blur(game: Game, ended: Array, latest: Sequence[Array]) -> tuple[int, int]:
    """From how often outbreaks have `ended` at each size up to α, and the sizes in the `latest` blocks."""
    stalled = np.count_nonzero(np.cumsum(ended[-2::-1]) > 0.002 * ended.sum()) - 1
    limit = int(min(max(1.3 * stalled + 2, game.beta), game.alpha))
    if limit < game.alpha:
        return limit, 0
    spreads = [block[block > limit / 2].std() for block in latest if (block > limit / 2).any()]
    return limit, int(min(np.mean(spreads) if spreads else np.inf, limit / 8))


@kernel
def survey(
    g: CSRGraph, reverse: CSRGraph, w: Worlds, rules: Rules, moves: AttackArrays, key: int, counts: Array
) -> Array:
    """The sizes of a block of outbreaks, up to 1.25 α; and a sample of `rescue`, by reverse reachable sets.

    In a world that falls d nodes short, one node in d is marked. A spared node rescues the outbreak if it
    leads to a marked one. counts[0, v] gains the worlds where v does, and counts[1, v] those that spare it.
    """
    n = len(w.opened)
    sizes = np.empty(LANES, np.int64)
    begin_block(w, key, rules.repeated)
    launch(g, w, moves, 0, ALL)
    spread_to_size(g, w, rules.alpha + rules.alpha // 4, ALL)
    short = ~at_least(w.counts, rules.alpha)
    spared = np.empty(n, np.int64)
    for lane in range(LANES):
        sizes[lane] = w.counts[lane]
    for v in range(n):
        spared[v] = short & ~w.state[2 * v] if short else ALL  # if none is short: as if all had died at once

    begin_block(w, ~key, rules.repeated)
    for v in range(n):
        w.state[2 * v] = ~spared[v]
    for lane in range(LANES):
        lacking = max(rules.alpha - (sizes[lane] if short else 0), 1)
        for i in range(n // lacking if short >> lane & 1 or not short else 0):
            v = int((i + uniform(key, i * LANES + lane)) * (n / (n // lacking)))
            w.counters[QUEUED], w.counters[TOUCHED] = infect(
                w, v, 1 << lane, w.counters[QUEUED], w.counters[TOUCHED]
            )
    spread_to_size(reverse, w, n + 1, ALL)
    for v in range(n):
        counts[0, v] += count_lanes(w.state[2 * v] & spared[v])
        counts[1, v] += count_lanes(spared[v])
        w.state[2 * v] = 0
    return sizes
