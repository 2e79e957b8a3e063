"""The attacker's side of a solution: its mix, and how much the defender could earn against it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..model.attacks import Moves
from ..model.checks import Array
from ..model.game import Game
from ..model.monitors import DefenderStrategy, Placement
from ..oracles.corelp import core_lp
from ..oracles.defender import ceiling, greedy
from ..simulation.estimate import Estimate
from ..simulation.payoff import estimate, window_sums
from ..simulation.windows import Windows, allot, node_sums, sample_windows

_STEPS = (8, 24, 48)  # the steps of flattening after which a bundle is kept
_COLUMNS = 3


class Reply(NamedTuple):
    ceiling: float
    greedy: Estimate  # what the greedy set against the mix earns on other samples


def _samples(game: Game, effort: float) -> int:
    return int(np.clip(3e6 / game.beta * min(effort, 4), 2048, 65_536))


def optimise(game: Game, pool: Moves, effort: float, random: np.random.Generator) -> Array:
    """Weights for the attacks in `pool`, from CoreLP over bundles of them and greedy monitor sets.

    A bundle is a weighting of the whole pool. CoreLP over single attacks would keep no more of them than it
    has monitor sets, and the next set would catch those few. Bundles, sets and payoffs have separate samples.
    """

    def sample(weights: Array, size: int) -> tuple[Array, Windows]:
        rows = allot(weights, size, random)
        return rows, sample_windows(game, pool, rows, random)

    samples, even = _samples(game, effort), np.full(pool.size, 1 / pool.size)
    bundles = np.array([even, *_flattened(game, even, *sample(even, samples))])
    rows, windows = sample(even, samples // 2)
    shares = bundles[:, rows] / bundles[:, rows].sum(axis=1, keepdims=True)
    mix, payoffs = bundles[-1], []
    for _ in range(_COLUMNS):
        watched = np.zeros(game.network.n)
        watched[greedy(game, sample(mix, samples // 2)[1])[0]] = 1
        payoffs.append(shares @ (~windows.threat | (window_sums(windows, watched) > 0)))
        last, mix = mix, core_lp(payoffs).attacker @ bundles
        if np.array_equal(last, mix):
            break
    return mix


def _flattened(game: Game, weights: Array, rows: Array, windows: Windows) -> Iterator[Array]:
    """Move weight away from attacks that fall short of α, or that cross the nodes which most others cross."""
    sites, counts = game._sites, np.bincount(rows, minlength=len(weights))
    busy = min(10 * game.k, len(sites) - 1)
    for step in range(1, _STEPS[-1] + 1):
        loads = node_sums(windows, weights[rows] * windows.threat, game.network.n)[sites]
        excess = np.zeros(game.network.n)
        excess[sites] = np.maximum(loads - np.partition(loads, -busy - 1)[-busy - 1], 0)
        caught = -np.expm1(-window_sums(windows, excess * game.k / (excess.sum() or 1)))
        losses = np.where(windows.threat, caught, 1.0)
        each = np.bincount(rows, losses, len(weights)) / np.maximum(counts, 1)
        weights = weights * np.exp(-0.35 * np.where(counts, each, losses.mean()))
        weights /= weights.sum()
        if step in _STEPS:
            yield weights


def reply(game: Game, moves: Moves, weights: Array, effort: float, random: np.random.Generator) -> Reply:
    """Answer a mix with Algorithm 2, on samples that played no part in choosing the mix."""
    samples = _samples(game, effort)
    windows = sample_windows(
        game, moves, np.sort(random.choice(moves.size, samples, p=weights / weights.sum())), random
    )
    chosen, bound = greedy(game, windows)
    monitors = DefenderStrategy._mix(game.network, [Placement.fixed(chosen)])
    return Reply(
        ceiling(game, windows, bound), estimate(game, monitors, moves, weights, samples // 2, random)
    )
