"""Sampled windows: for each world, the first β nodes infected and whether the outbreak reached α."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..model.attacks import AttackArrays
from ..model.checks import Array
from ..model.compiled import int64, kernel
from ..model.game import Game
from .blocks import csr_graph, draw_key, rules_of, run_blocks
from .lanes import LANES, first_lane
from .spread import (
    DEFENDER,
    KEY,
    ROUNDS,
    CSRGraph,
    Rules,
    Worlds,
    begin_block,
    finish_outbreaks,
    launch_each,
    places_in_window,
    run_window,
    splitmix,
    uniform,
)

_PILOT = 256  # the outbreaks that tell whether the others need be followed to α


class Windows(NamedTuple):
    """Sample i has the window nodes[starts[i] : starts[i + 1]]; only a `threat` can beat the defender."""

    starts: Array
    nodes: Array
    threat: Array

    @property
    def size(self) -> int:
        return len(self.threat)


Sampler = Callable[..., Windows]  # `sample_windows`, or what stands in for it under another diffusion


def join(parts: Sequence[Windows]) -> Windows:
    lengths = np.concatenate([np.diff(part.starts) for part in parts])
    return Windows(
        np.concatenate(([0], np.cumsum(lengths))),
        np.concatenate([part.nodes for part in parts]),
        np.concatenate([part.threat for part in parts]),
    )


def sample_windows(
    game: Game,
    moves: AttackArrays,
    rows: Array,
    random: np.random.Generator,
    *,
    threads: int = 1,
    watched: Array | bool = False,
) -> Windows:
    """One fresh world for each entry of `rows`, running the attack in that row of `moves`.

    A window that holds a fixed monitor, or a node marked in `watched`, is settled there and then: no threat,
    and no test for α.

    Where monitors can fail, a window keeps only the nodes at which one would raise the alarm. A set then wins
    by meeting it, as if monitors were perfect.
    """
    graph = csr_graph(game.network)
    rules = rules_of(game)
    key = draw_key(random)
    padded = np.pad(rows.astype(np.int64), (0, -len(rows) % LANES), mode="edge")
    marks = np.zeros(game.network.n, dtype=bool)
    if game.sensitivity == 1:  # else no monitor is sure to settle a window
        marks |= watched
        marks[game.posts] = True

    def job(worlds: Worlds, first: int, last: int) -> Windows:
        blocks = last - first
        # Only if ties go to the defender can a window have over β nodes. The log has room for any window.
        entries = len(worlds.log_nodes) if rules.ties == DEFENDER else LANES * rules.beta
        starts = np.zeros(blocks * LANES + 1, np.int64)
        nodes = np.empty(blocks * entries, np.uint32)
        threat = np.empty(blocks * LANES, bool)
        _sample(graph, worlds, moves, rules, padded, marks, key, first, last, Windows(starts, nodes, threat))
        return Windows(starts, nodes[: starts[-1]].copy(), threat)

    starts, nodes, threat = join(
        run_blocks(game.network, rules, moves.seeds.shape[1], len(rows), threads, job)
    )
    windows = Windows(starts[: len(rows) + 1], nodes[: starts[len(rows)]], threat[: len(rows)])
    if game.sensitivity < 1:
        return thinned(game, windows, random)
    return windows


def quick_windows(game: Game, moves: AttackArrays, rows: Array, random: np.random.Generator) -> Windows:
    """`sample_windows` in another order, which stops most outbreaks after their window if that is safe.

    Following an outbreak to α is most of the work. So a pilot is followed first. If all of its outbreaks
    reach α, we assume that the others do too. If a share f of them fall short, the pilot misses that with a
    chance of at most (1 - f)^256. So on average, under 0.15% of the sample is wrongly taken for a threat.
    """
    in_pilot = random.permutation(len(rows)) < _PILOT
    pilot = sample_windows(game, moves, rows[in_pilot], random)
    rules = game.replace(alpha=1) if pilot.threat.all() else game
    return join([pilot, sample_windows(rules, moves, rows[~in_pilot], random)])


def thinned(game: Game, windows: Windows, random: np.random.Generator) -> Windows:
    """Keep each node with the chance `game.sensitivity`. A fixed monitor that is kept ends the threat."""
    kept = np.flatnonzero(random.random(len(windows.nodes)) < game.sensitivity)
    noticed = Windows(np.searchsorted(kept, windows.starts), windows.nodes[kept], windows.threat)
    alarms = window_sums(noticed, np.bincount(game.posts, minlength=game.network.n).astype(float))
    return noticed._replace(threat=windows.threat & (alarms == 0))


def sample_mix(
    game: Game,
    moves: AttackArrays,
    weights: Array,
    samples: int,
    random: np.random.Generator,
    threads: int = 1,
) -> Windows:
    """Worlds that each draw an attack from a mix."""
    return sample_windows(game, moves, drawn_rows(weights, samples, random), random, threads=threads)


def drawn_rows(weights: Array, samples: int, random: np.random.Generator) -> Array:
    """Rows for `samples` worlds, drawn independently. They are sorted, since they then run faster."""
    return np.sort(random.choice(len(weights), samples, p=weights / weights.sum()))


def systematic_sample(weights: Array, samples: int, random: np.random.Generator) -> Array:
    """Rows for `samples` worlds, each row as near to its expected number of times as whole numbers allow.

    This is systematic sampling. The rows depend on one another, so no bound for independent draws holds.
    """
    spots = (np.arange(samples) + random.random()) / samples * weights.sum()
    return np.minimum(np.searchsorted(np.cumsum(weights), spots, side="right"), len(weights) - 1)


def node_sums(windows: Windows, values: Array, n: int) -> Array:
    """For each node, the sum of `values` over the windows that hold it."""
    sums = np.zeros(n)
    _add_by_node(windows, values, sums)
    return sums


def window_sums(windows: Windows, values: Array) -> Array:
    """The sum of `values` over the nodes of each window."""
    sums = np.empty(windows.size)
    _sum_by_window(windows, values, sums)
    return sums


@kernel
def _add_by_node(windows: Windows, values: Array, sums: Array) -> None:
    for i in range(len(values)):
        for j in range(windows.starts[i], windows.starts[i + 1]):
            sums[windows.nodes[j]] += values[i]


@kernel
def _sum_by_window(windows: Windows, values: Array, sums: Array) -> None:
    for i in range(len(sums)):
        total = 0.0
        for j in range(windows.starts[i], windows.starts[i + 1]):
            total += values[windows.nodes[j]]
        sums[i] = total


@kernel
def _sample(
    graph: CSRGraph,
    worlds: Worlds,
    moves: AttackArrays,
    rules: Rules,
    rows: Array,
    watched: Array,
    key: int,
    first: int,
    last: int,
    windows: Windows,
) -> None:
    """Fill `windows` from the blocks from `first` up to `last`.

    `rows`, of shape (samples,), names each world's attack. `watched` has the shape (nodes,).
    """
    starts, nodes, threat = windows
    cursor = np.empty(LANES, np.int64)
    wanted = np.empty(LANES, np.int64)
    left = np.empty(LANES, np.int64)
    for block in range(first, last):
        at = (block - first) * LANES
        begin_block(worlds, splitmix(key, block), False)
        launch_each(graph, worlds, moves, rows[block * LANES :])
        run_window(graph, worlds, moves, rules)

        for lane in range(LANES):
            left[lane] = worlds.counts[lane] - worlds.before[lane]
            wanted[lane] = places_in_window(rules, worlds.before[lane], left[lane])
            cursor[lane] = starts[at + lane]
            starts[at + lane + 1] = cursor[lane] + worlds.before[lane] + wanted[lane]
        safe = 0
        draws = 0
        for r in range(worlds.counters[ROUNDS]):
            for i in range(worlds.log_starts[r], worlds.log_starts[r + 1]):
                v = worlds.log_nodes[i]
                lanes = worlds.log_masks[i]
                lottery = lanes & worlds.closing[r]
                while lottery != 0:  # selection sampling: every subset of the last round is as likely
                    lane = first_lane(lottery)
                    lottery &= lottery - 1
                    taken = uniform(~worlds.counters[KEY], draws) * left[lane] < wanted[lane]
                    lanes ^= int64(not taken) << lane
                    wanted[lane] -= taken
                    left[lane] -= 1
                    draws += 1
                if watched[v]:
                    safe |= lanes
                while lanes != 0:
                    lane = first_lane(lanes)
                    lanes &= lanes - 1
                    nodes[cursor[lane]] = v
                    cursor[lane] += 1

        reached = finish_outbreaks(graph, worlds, moves, rules, ~safe) & ~safe
        for lane in range(LANES):
            threat[at + lane] = reached >> lane & 1
