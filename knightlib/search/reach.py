"""Reaching α, as the search sees it: how far an outbreak must be followed, and which nodes would help it.

Both are measured on the attacks in play, and measured again as those change.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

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
from ..model.compiled import inline, kernel
from ..model.game import Game
from .settings import Settings


class Reach(NamedTuple):
    """What the last survey found."""

    limit: int  # outbreaks of this size go on to α, so they need be followed no further
    blur: int  # one that ends this near to the limit gets partial credit, which steadies comparisons
    rescue: Array  # shape (nodes,): P(infecting it takes an outbreak to α | that fell short and spared it)


@inline
def credit(reach: Reach, size: int, trace_credit: float) -> float:
    """How far an outbreak of this size counts as reaching α: 1 past the limit and 0 under it, with a blur.

    A smaller one keeps a trace of credit, so that even a hopeless attack has a slope to climb.
    """
    ramp = (size - reach.limit + reach.blur + 1) / (2 * reach.blur + 1)
    trace = trace_credit * (size / reach.limit) ** 2
    return min(max(ramp, trace), 1.0)


def limit_and_blur(game: Game, ended: Array, latest: Sequence[Array], settings: Settings) -> tuple[int, int]:
    """The first two fields of `Reach`.

    `ended`, of shape (α + 1,), counts the outbreaks that have ended at each size, or reached α. `latest` has
    the sizes in a block of worlds for each of some attacks.
    """
    stopped_later = np.cumsum(ended[-2::-1])
    stalling_size = np.count_nonzero(stopped_later > settings.stalling_share * ended.sum())
    limit = max(int(settings.reach_margin * stalling_size) + 1, game.beta)
    if limit < game.alpha:
        return limit, 0
    if game.alpha < game.beta:  # an attack may then aim at exactly α nodes, which a blur would undervalue
        return game.alpha, 0
    large = [sizes[sizes > game.alpha / 2] for sizes in latest]
    spreads = [sizes.std() for sizes in large if len(sizes)]
    widest = settings.max_blur * game.alpha
    return game.alpha, int(min(np.mean(spreads or widest), widest))


@kernel
def survey(
    graph: CSRGraph,
    reverse: CSRGraph,
    worlds: Worlds,
    rules: Rules,
    attack: AttackArrays,
    blur: int,
    largest: int,
    key: int,
    counts: Array,
    sizes: Array,
) -> None:
    """Run a block of outbreaks up to the size `largest`, and sample `rescue` by reverse reachable sets.

    In a world that falls d nodes short, one node in d is marked. A spared node rescues the outbreak if it
    leads to a marked one. A world that ends just past α is as telling, so d is at least `blur`.
    If no world falls short, all are taken to have died out at once.

    `counts` has the shape (2, nodes). Its first row gains the worlds that a node rescues, and its second
    those that spare the node. `sizes`, of shape (lanes,), is filled with the outbreaks' sizes.
    """
    n = len(worlds.opened)
    begin_block(worlds, key, rules.repeated)
    launch(graph, worlds, attack, 0, ALL)
    spread_to_size(graph, worlds, largest, ALL)
    for lane in range(LANES):
        sizes[lane] = worlds.counts[lane]
    short = ~at_least(sizes, largest if blur else rules.alpha)
    spared = np.empty(n, np.int64)  # per node: the lanes that spare it
    for v in range(n):
        spared[v] = short & ~worlds.state[2 * v] if short else ALL

    begin_block(worlds, ~key, rules.repeated)
    for v in range(n):
        worlds.state[2 * v] = ~spared[v]  # so the reverse walk passes through spared nodes only
    queued = touched = 0
    for lane in range(LANES):
        lacking = max(rules.alpha - sizes[lane], blur, 1) if short else rules.alpha
        marks = n // lacking if short >> lane & 1 or not short else 0
        for i in range(marks):
            v = min(int((i + uniform(key, i * LANES + lane)) * n / marks), n - 1)
            queued, touched = infect(worlds, v, 1 << lane, queued, touched)
    worlds.counters[QUEUED] = queued
    worlds.counters[TOUCHED] = touched
    spread_to_size(reverse, worlds, n + 1, ALL)
    for v in range(n):
        counts[0, v] += count_lanes(worlds.state[2 * v] & spared[v])
        counts[1, v] += count_lanes(spared[v])
        worlds.state[2 * v] = 0
