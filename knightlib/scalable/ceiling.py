"""How much the defender could earn against an attacker's mix, which bounds the game's value from above."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import rel_entr

from ..engine.cover import greedy_cover
from ..engine.windows import Windows, node_sums, sample_mix, window_sums
from ..model.attacks import AttackArrays
from ..model.checks import Array
from ..model.game import Game
from ..model.monitors import Placement, mix_placements
from ..paper.estimate import Estimate
from ..paper.utility import estimate
from .search import Resources

RISK = 1e-3  # the chance that sampling makes a ceiling too low


class Reply(NamedTuple):
    ceiling: float
    greedy: Estimate  # what the greedy set against the mix earns on other samples


def reply_samples(game: Game, effort: float) -> int:
    return int(np.clip(3e6 / game.beta * min(effort, 4), 2048, 65_536))


def reply_to(
    game: Game, moves: AttackArrays, weights: Array, resources: Resources, random: np.random.Generator
) -> Reply:
    """Answer a mix with Algorithm 2, on samples that played no part in choosing the mix."""
    samples = reply_samples(game, resources.effort)
    threads = resources.threads
    windows = sample_mix(game, moves, weights, samples, random, threads)
    chosen, bound = greedy_cover(game, windows)
    monitors = mix_placements(game.network, [Placement.fixed(chosen)])
    return Reply(
        ceiling(game, windows, bound),
        estimate(game, monitors, moves, weights, samples // 2, random, threads=threads),
    )


def ceiling(game: Game, windows: Windows, bound: float) -> float:
    """A bound on the game's value from independent `windows` of one attacker mix, wrong with chance RISK.

    `bound` comes from `greedy_cover`. The LP relaxation of maximum coverage can lower it: for any prices λ in
    [0, 1] on the windows, no set wins more than Σ (1 - λ) plus the k largest sums of λ over a node's windows.
    """
    size = windows.size
    sites = game.sites
    prices = windows.threat.astype(float)
    for step in range(12):
        loads = node_sums(windows, prices, game.network.n)[sites]
        top = np.partition(loads, -game.k)[-game.k :]
        dual = (size - prices.sum() + top.sum()) / size
        bound = min(bound, dual)
        if dual > 1.25 or top.min() <= 0:
            break
        # A smoothed subgradient: k monitors spread over the most loaded nodes.
        shares = np.zeros(game.network.n)
        shares[sites] = 1 / (1 + np.exp(np.clip((top.min() - loads) / (0.02 * top.mean()), -30, 30)))
        shares *= game.k / shares.sum()
        prices = np.clip(prices + 0.5 / (2 + step) * (1 - window_sums(windows, shares)), 0, windows.threat)

    # The best set was not chosen on this sample, so Chernoff's bound for one mean covers it.
    def surprise(mean: float) -> float:
        return size * (rel_entr(bound, mean) + rel_entr(1 - bound, 1 - mean)) + math.log(RISK)

    return 1.0 if bound >= 1 - 1e-9 or surprise(1 - 1e-9) <= 0 else float(brentq(surprise, bound, 1 - 1e-9))
