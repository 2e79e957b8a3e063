"""The defender's utility ρ (Definition 2), estimated by simulation."""

import math

import numpy as np

from ..engine.payoffs import DRAWS, payoffs_of
from ..engine.windows import sample_windows
from ..model import checks
from ..model.attacks import AttackerStrategy, Moves, legal_moves
from ..model.checks import Array, Rng
from ..model.game import Attack, Game, require_game
from ..model.monitors import Defender, DefenderStrategy, legal_strategy, node_chances
from .estimate import Estimate, accuracy, from_samples, martingale_samples

_GROUPS = 32  # groups of worlds that meet their own monitor sets, for a strategy given by chances
_ENTRIES = 2**24  # window entries held at once
_SMALLEST = 0.01  # below this utility, epsilon bounds the error as a share of this value instead


def utility(
    game: Game,
    defender: Defender,
    attack: Attack | AttackerStrategy,
    *,
    samples: int | None = None,
    epsilon: float | None = None,
    delta: float | None = None,
    rng: Rng = 0,
    threads: int = 1,
) -> Estimate:
    """The chance that the outbreak stays under α or is seen among its first β nodes.

    Either side may be mixed. It runs `samples` outbreaks, 10,000 by default. Given `epsilon` and `delta`
    instead, it runs enough that the error is at most epsilon * max(ρ, 0.01) with probability 1 - delta.
    """
    strategy = legal_strategy(require_game(game), defender)
    moves, weights = legal_moves(game, attack)
    threads, random = checks.count("threads", threads), checks.generator(rng)

    def run(size: int, independent: bool = False) -> Estimate:
        groups = size if independent else _GROUPS
        return estimate(game, strategy, moves, weights, size, random, threads=threads, groups=groups)

    if epsilon is None and delta is None:
        return run(checks.count("samples", 10_000 if samples is None else samples))
    if samples is not None:
        raise ValueError("Give either samples, or epsilon and delta, but not both.")
    epsilon, delta = accuracy(epsilon, delta)
    # As in IMM: halve a guess until a pilot shows that ρ lies above it, then sample afresh for that bound.
    guess, pilots = 0.5, math.ceil(-math.log2(_SMALLEST))
    while guess > _SMALLEST:
        if run(martingale_samples(0.25, math.log(2 * pilots / delta), guess), True).value >= 1.25 * guess:
            break
        guess /= 2
    return run(martingale_samples(epsilon, math.log(2 / delta), max(guess, _SMALLEST)), True)


def estimate(
    game: Game,
    strategy: DefenderStrategy,
    moves: Moves,
    weights: Array,
    samples: int,
    random: np.random.Generator,
    *,
    threads: int = 1,
    groups: int = _GROUPS,
) -> Estimate:
    """`utility` on checked input. The worlds fall into `groups`, which share no drawn monitor set."""
    watched = node_chances(strategy) >= 1
    drawn = any(not placement.is_even for placement in strategy.placements)
    width = game.network.n if game.ties == "defender" else game.beta
    step = max(64, _ENTRIES // width)
    rows = (
        np.zeros(samples)
        if moves.size == 1
        else random.choice(moves.size, samples, p=weights / weights.sum())
    )
    payoffs, names = [], []
    for first in range(0, samples, step):
        chunk = rows[first : first + step]
        windows = sample_windows(game, moves, chunk, random, threads=threads, watched=watched)
        count = min(len(chunk), math.ceil(groups * len(chunk) / samples))
        edges = np.linspace(0, len(chunk), count + 1).astype(np.int64)
        payoffs.append(
            payoffs_of(windows, strategy, random, edges, 1 if groups == samples > _GROUPS else DRAWS)
        )
        names.append(first + np.repeat(np.arange(count), np.diff(edges)))
    return from_samples(
        np.concatenate(payoffs), np.unique(np.concatenate(names), return_inverse=True)[1] if drawn else None
    )
