"""The defender oracle (section 4.2): Algorithm 2 on sampled windows, and a bound on what any set earns."""

import math
from collections.abc import Hashable

import numpy as np
from scipy.optimize import brentq
from scipy.special import rel_entr

from ..compiled import kernel
from ..model import checks
from ..model.attacks import AttackerStrategy, legal_moves
from ..model.checks import Array, Rng
from ..model.game import Attack, Game, require_game
from ..simulation.estimate import accuracy, log_choose, martingale_samples
from ..simulation.payoff import window_sums
from ..simulation.windows import Windows, allot, node_sums, sample_windows

RISK = 1e-3  # the chance that sampling makes a ceiling too low
_MOST_ENTRIES = 2**28


def best_monitors(
    game: Game,
    attacker: Attack | AttackerStrategy,
    *,
    samples: int | None = None,
    epsilon: float | None = None,
    delta: float | None = None,
    rng: Rng = 0,
) -> set[Hashable]:
    """Algorithm 2: the greedy monitor set against an attack or a mix.

    It runs `samples` outbreaks, 10,000 by default. Given `epsilon` and `delta` instead, it runs enough that
    with probability 1 - delta the set earns at least 1 - 1/e - epsilon of what the best set does (Theorem 1).
    """
    moves, weights = legal_moves(require_game(game), attacker)
    size, random = oracle_samples(game, samples, epsilon, delta, 10_000), checks.generator(rng)
    chosen, _ = greedy(game, sample_windows(game, moves, allot(weights, size, random), random))
    return {game.network.nodes[v] for v in chosen}


def oracle_samples(
    game: Game, samples: int | None, epsilon: float | None, delta: float | None, default: int
) -> int:
    """The defender oracle's sample size. The martingale bound holds for all monitor sets at once."""
    if epsilon is None and delta is None:
        return checks.count("samples", default if samples is None else samples)
    if samples is not None:
        raise ValueError("Give either samples, or epsilon and delta, but not both.")
    epsilon, delta = accuracy(epsilon, delta)
    if game.floor == 0:
        raise ValueError("epsilon is a share of the best utility, which may be 0 in this game: give samples.")
    size = martingale_samples(epsilon / 2, log_choose(len(game._sites), game.k) - math.log(delta), game.floor)
    if size * game.beta > _MOST_ENTRIES:
        raise ValueError(f"epsilon={epsilon} needs {size:,} windows, too many to hold: raise epsilon.")
    return size


def greedy(game: Game, windows: Windows) -> tuple[Array, float]:
    """The k nodes that Algorithm 2 picks, and a bound on the share of these windows that any k nodes win.

    By Lemma 3 no set beats the nodes picked so far plus the k largest marginal gains.
    """
    chosen, bound = _greedy(windows, game._sites, game.network.n, game.k)
    return np.sort(chosen), bound / windows.size


def ceiling(game: Game, windows: Windows, bound: float) -> float:
    """A bound on the game's value from independent `windows` of one attacker mix, wrong with chance RISK.

    `bound` comes from `greedy`. The LP relaxation of maximum coverage can lower it: for any prices λ in
    [0, 1] on the windows, no set wins more than Σ (1 - λ) plus the k largest sums of λ over a node's windows.
    """
    size, sites = windows.size, game._sites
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


@kernel
def _greedy(windows: Windows, sites: Array, n: int, k: int) -> tuple[Array, int]:
    starts, nodes, waiting = windows.starts, windows.nodes, windows.threat.copy()
    gains, won = np.zeros(n, np.int64), 0
    for i in range(len(waiting)):
        won += not waiting[i]
        for j in range(starts[i], starts[i + 1] if waiting[i] else 0):
            gains[nodes[j]] += 1
    ends, total = np.zeros(n + 1, np.int64), 0
    for v in range(n):
        ends[v + 1], total = total, total + gains[v]
    holders = np.empty(total, np.int32)  # the windows that hold v lie from ends[v] up to ends[v + 1]
    for i in range(len(waiting)):
        for j in range(starts[i], starts[i + 1] if waiting[i] else 0):
            holders[ends[nodes[j] + 1]] = i
            ends[nodes[j] + 1] += 1

    chosen, bound, tally = np.empty(k, np.int32), len(waiting), np.zeros(len(waiting) + 1, np.int64)
    for turn in range(k):
        best = sites[0]
        for v in sites:
            best = v if gains[v] > gains[best] else best
        if gains[best] == 0:  # every window is won, but new ones will not be: take the node in most of these
            for v in sites:
                if gains[v] == 0 and ends[v + 1] - ends[v] > ends[best + 1] - ends[best]:
                    best = v
        if turn % (1 + k // 16) == 0:
            for v in sites:
                tally[max(gains[v], 0)] += 1
            hope, left = won, k
            for gain in range(gains[best], -1, -1):
                hope, left, tally[gain] = hope + gain * min(left, tally[gain]), max(left - tally[gain], 0), 0
            bound = min(bound, hope)
        chosen[turn], won = best, won + gains[best]
        for entry in range(ends[best], ends[best + 1]):
            i = holders[entry]
            for j in range(starts[i], starts[i + 1] if waiting[i] else 0):
                gains[nodes[j]] -= 1
            waiting[i] = False
        gains[best] = -1
    return chosen, bound
