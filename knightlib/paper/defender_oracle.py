"""The defender oracle (section 4.2): Algorithm 2 on sampled windows, and a bound on what any set earns."""

import math
from collections.abc import Hashable

from ..engine.cover import greedy_cover
from ..engine.windows import allot, sample_windows
from ..model import checks
from ..model.attacks import AttackerStrategy, legal_moves
from ..model.checks import Rng
from ..model.game import Attack, Game, require_game
from .estimate import accuracy, log_choose, martingale_samples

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
    chosen, _ = greedy_cover(game, sample_windows(game, moves, allot(weights, size, random), random))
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
    size = martingale_samples(epsilon / 2, log_choose(len(game.sites), game.k) - math.log(delta), game.floor)
    if size * game.beta > _MOST_ENTRIES:
        raise ValueError(f"epsilon={epsilon} needs {size:,} windows, too many to hold: raise epsilon.")
    return size
