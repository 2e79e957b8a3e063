"""An upper bound on the game's value: the highest utility against one mixed strategy of the attacker."""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, rel_entr

from ..engine.cover import greedy_cover
from ..engine.payoffs import estimate
from ..engine.windows import Windows, node_sums, sample_mix, window_sums
from ..model.attacks import AttackArrays
from ..model.checks import Array
from ..model.estimate import Estimate
from ..model.game import Game
from ..model.monitors import Placement, mix_placements
from ..search.samples import RISK, mix_samples
from ..search.settings import SETTINGS, Resources, Settings

_ALMOST_ONE = 1 - 1e-9


class Reply(NamedTuple):
    """What the defender can achieve against a mixed strategy of the attacker."""

    ceiling: float
    greedy: Estimate  # the greedy set's utility, on other samples than it was chosen on


def reply_to(
    game: Game, moves: AttackArrays, weights: Array, resources: Resources, random: np.random.Generator
) -> Reply:
    """Respond to a mixed strategy with Algorithm 2, on samples that played no part in choosing it."""
    effort, threads, settings = resources
    samples = mix_samples(game, effort, settings)
    windows = sample_mix(game, moves, weights, samples, random, threads)
    chosen, bound = greedy_cover(game, windows)
    monitors = mix_placements(game.network, [Placement.fixed(chosen)])
    return Reply(
        ceiling(game, windows, bound, settings),
        estimate(game, monitors, moves, weights, samples // 2, random, threads=threads),
    )


def ceiling(game: Game, windows: Windows, bound: float, settings: Settings = SETTINGS) -> float:
    """An upper bound on the game's value, from independent `windows`. It is wrong with probability RISK.

    `bound` comes from `greedy_cover`. The LP relaxation of maximum coverage can lower it: for any prices λ in
    [0, 1] on the windows, no set wins more than Σ (1 - λ) plus the k largest sums of λ over a node's windows.
    """
    size = windows.size
    sites = game.sites
    prices = windows.threat.astype(float)
    shares = np.zeros(game.network.n)
    for step in range(settings.ceiling_steps):
        loads = node_sums(windows, prices, game.network.n)[sites]
        top = np.partition(loads, -game.k)[-game.k :]
        dual = (size - prices.sum() + top.sum()) / size
        bound = min(bound, dual)
        if dual > 2 or top.min() <= 0:  # too far above 1 to come under it, or at its least
            break
        # A smoothed subgradient: k monitors spread over the most loaded nodes.
        shares[sites] = expit((loads - top.min()) / (settings.ceiling_smoothing * top.mean()))
        shares *= game.k / shares.sum()
        slope = 1 - window_sums(windows, shares)
        prices = np.clip(prices + slope / (2 * (step + 2)), 0, windows.threat)

    def surprise(mean: float) -> float:
        """Chernoff's bound for one mean. It covers the best set, which was not chosen on this sample."""
        return size * (rel_entr(bound, mean) + rel_entr(1 - bound, 1 - mean)) + math.log(RISK)

    if bound >= _ALMOST_ONE or surprise(_ALMOST_ONE) <= 0:
        return 1.0
    return float(brentq(surprise, bound, _ALMOST_ONE))
