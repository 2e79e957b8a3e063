"""Section 4.2, Algorithm 2: the defender oracle, a greedy response to the attacker's mixed strategy y.

    M_i = M_(i-1) ∪ { the node v with the highest  Σ_θ y[θ] ρ_θ(M_(i-1) ∪ {v}) }     for i = 1, ..., k

The best set is NP-hard to find (Lemma 2). But ρ is submodular (Lemmas 3 and 4), so the greedy set's
utility is at least 1 - 1/e of the best set's (Theorem 1).
"""

import math
from collections.abc import Callable, Hashable, Sequence

import numpy as np

from ..engine.cover import greedy_cover
from ..engine.windows import Sampler, drawn_rows, sample_windows
from ..model import checks
from ..model.attacks import AttackerStrategy, legal_moves
from ..model.checks import Rng
from ..model.game import Attack, Game, require_game, site_labels
from .estimate import accuracy, log_choose, martingale_samples
from .utility import exact_utility

_MOST_ENTRIES = 2**28  # nodes in all the sampled windows: 2 GB, with the index that greedy builds


def greedy(candidates: Sequence[Hashable], k: int, worth: Callable[[set[Hashable]], float]) -> set[Hashable]:
    """Algorithm 2, for any `worth` of a set. The first candidate wins a tie."""
    monitors: set[Hashable] = set()
    while len(monitors) < k:
        others = [v for v in candidates if v not in monitors]
        monitors.add(max(others, key=lambda v: worth(monitors | {v})))
    return monitors


def exact_greedy(game: Game, attacker: AttackerStrategy, rng: np.random.Generator) -> set[Hashable]:
    """The oracle of a tiny game: Algorithm 2 on the exact utility."""
    return greedy(site_labels(game), game.k, exact_utility(game, attacker))


def sampled_greedy(
    game: Game,
    attacker: Attack | AttackerStrategy,
    rng: np.random.Generator,
    *,
    samples: int,
    sample: Sampler = sample_windows,
) -> set[Hashable]:
    """The oracle of a large game: Algorithm 2, compiled, on the share of sampled outbreaks that a set wins.

    Each outbreak draws its attack independently, as the bound of `oracle_samples` assumes.
    """
    moves, weights = legal_moves(game, attacker)
    windows = sample(game, moves, drawn_rows(weights, samples, rng), rng)
    return {game.network.nodes[v] for v in greedy_cover(game, windows)[0]}


def best_monitors(
    game: Game,
    attacker: Attack | AttackerStrategy,
    *,
    samples: int | None = None,
    epsilon: float | None = None,
    delta: float | None = None,
    rng: Rng = 0,
) -> set[Hashable]:
    """Choose k monitors greedily against a known attack or mixed strategy (the paper's Algorithm 2).

    Parameters
    ----------
    game : Game
    attacker : Attack or AttackerStrategy
        The attack, or the mixed strategy, that the monitors respond to.
    samples : int, optional
        The number of simulated outbreaks on which the choice is based, 10,000 by default.
    epsilon, delta : float, optional
        Give both in place of `samples`. It then runs enough outbreaks that, with probability 1 - delta, the
        set's utility is at least 1 - 1/e - epsilon of the best set's (Theorem 1).
    rng : int or numpy.random.Generator, default 0
        The source of randomness.

    Returns
    -------
    set
        k of the game's candidates.

    Examples
    --------
    Outbreaks from a and from b both pass through c.

    >>> import knightlib as kl
    >>> net = kl.Network.from_arcs("abc", [0, 1], [2, 2], p=0.9)
    >>> either = kl.AttackerStrategy.from_attacks(net, [kl.Attack(["a"]), kl.Attack(["b"])])
    >>> kl.best_monitors(kl.Game(net, alpha=2, beta=2, k=1), either)
    {'c'}
    """
    require_game(game)
    if epsilon is None and delta is None:
        size = checks.samples(10_000 if samples is None else samples)
    else:
        size = oracle_samples(game, *accuracy(epsilon, delta, samples))
    return sampled_greedy(game, attacker, checks.generator(rng), samples=size)


def oracle_samples(game: Game, epsilon: float, delta: float) -> int:
    """The defender oracle's sample size. The martingale bound holds for all monitor sets at once."""
    if game.floor == 0:
        raise ValueError(
            "epsilon is relative to the best utility, which may be 0 in this game: give samples."
        )
    size = martingale_samples(epsilon / 2, log_choose(len(game.sites), game.k) - math.log(delta), game.floor)
    if size * game.beta > _MOST_ENTRIES:
        raise ValueError(
            f"epsilon={epsilon} needs {size:,} outbreaks, too many to keep in memory: raise epsilon."
        )
    return size
