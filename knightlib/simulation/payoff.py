"""The defender's utility ρ (Definition 2), estimated by simulation."""

import math

import numpy as np

from ..compiled import kernel
from ..model import checks
from ..model.attacks import AttackerStrategy, Moves, legal_moves
from ..model.checks import Array, Rng
from ..model.game import Attack, Game, require_game, uniform_miss
from ..model.monitors import Defender, DefenderStrategy, legal_strategy
from .estimate import Estimate, accuracy, from_samples, martingale_samples
from .windows import Windows, sample_windows

_GROUPS = 32  # groups of worlds that meet their own monitor sets, for a strategy given by chances
_DRAWS = 1024  # sets drawn for each group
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


def affordable(game: Game, samples: int) -> int:
    """Down to an eighth of `samples`, where α is so large that a block of worlds takes most of a second."""
    return round(samples * min(max(12_500 / game.alpha, 1 / 8), 1))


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
    watched = strategy._coverage() >= 1
    drawn = any(not placement.is_even for placement in strategy._placements)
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
            payoffs_of(windows, strategy, random, edges, 1 if groups == samples > _GROUPS else _DRAWS)
        )
        names.append(first + np.repeat(np.arange(count), np.diff(edges)))
    return from_samples(
        np.concatenate(payoffs), np.unique(np.concatenate(names), return_inverse=True)[1] if drawn else None
    )


def payoffs_of(
    windows: Windows,
    strategy: DefenderStrategy,
    random: np.random.Generator,
    edges: Array | None = None,
    draws: int = _DRAWS,
) -> Array:
    """The defender's chance of winning in each world.

    Fixed sets and uniform monitors are scored exactly. Any other placement is scored on the sets that it
    really draws, `draws` new ones for each group of worlds between two `edges`.
    """
    n, caught = len(strategy._labels), np.zeros(windows.size)
    pairs = list(zip(strategy._placements, strategy.weights, strict=True))
    if fixed := [(placement.nodes, weight) for placement, weight in pairs if placement.is_fixed]:
        sets = np.full((len(fixed), max(len(nodes) for nodes, _ in fixed)), -1, np.int32)
        for row, (nodes, _) in zip(sets, fixed, strict=True):
            row[: len(nodes)] = nodes
        _add_caught(windows, 0, windows.size, n, sets, np.array([weight for _, weight in fixed]), caught)
    edges = np.array([0, windows.size]) if edges is None else edges
    for placement, weight in pairs:
        if not placement.is_even:
            for first, last in zip(edges[:-1], edges[1:], strict=True):
                sets = placement.draw(draws, random).astype(np.int32)
                _add_caught(windows, first, last, n, sets, np.full(draws, weight / draws), caught)
        elif not placement.is_fixed:
            marks = np.zeros(n)
            marks[placement.nodes] = 1
            inside = window_sums(windows, marks).astype(np.int64)
            miss = uniform_miss(len(placement.nodes), round(placement.chances.sum()), inside.max())
            caught += weight * (1 - miss[inside])
    return np.where(windows.threat, caught, 1.0)


@kernel
def window_sums(windows: Windows, values: Array) -> Array:
    """The sum of `values` over the nodes of each window."""
    sums = np.zeros(len(windows.threat))
    for i in range(len(sums)):
        total = 0.0
        for j in range(windows.starts[i], windows.starts[i + 1]):
            total += values[windows.nodes[j]]
        sums[i] = total
    return sums


@kernel
def _add_caught(
    windows: Windows, first: int, last: int, n: int, sets: Array, weights: Array, caught: Array
) -> None:
    """Add to caught[i] the weight of the `sets` that meet window i."""
    head, link = np.full(n, -1, np.int32), np.empty(sets.size, np.int32)
    owner, seen = np.empty(sets.size, np.int32), np.full(len(sets), -1)
    for s in range(len(sets)):
        for j in range(sets.shape[1]):
            if sets[s, j] >= 0:
                entry = s * sets.shape[1] + j
                link[entry], owner[entry], head[sets[s, j]] = head[sets[s, j]], s, entry
    for i in range(first, last):
        total = 0.0
        for j in range(windows.starts[i], windows.starts[i + 1] if windows.threat[i] else 0):
            entry = head[windows.nodes[j]]
            while entry >= 0:
                total += weights[owner[entry]] * (seen[owner[entry]] != i)
                seen[owner[entry]], entry = i, link[entry]
        caught[i] += total
