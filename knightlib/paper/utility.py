"""Section 3.2, Definitions 1 and 2: the defender's utility.

    ρ_θ(M) = P(the outbreak of attack θ stays under α nodes,  or  a monitor of M is among its first β)

The first β nodes are the *window*. With mixed strategies x and y, the defender's utility is
Σ_M Σ_θ x[M] y[θ] ρ_θ(M), and the attacker's is 1 minus that. `window_of` and `defender_wins` are the
definition. The rest of this module computes it quickly.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence

import numpy as np

from ..engine.outcomes import exact_payoffs, mask, outcomes
from ..engine.payoffs import DRAWS, payoffs_of
from ..engine.windows import Sampler, Windows, sample_windows, thinned
from ..model import checks
from ..model.attacks import AttackArrays, AttackerStrategy, decode, legal_moves
from ..model.checks import Array, Rng
from ..model.game import Attack, Game, require_game
from ..model.monitors import Defender, DefenderStrategy, legal_strategy, node_chances
from ..model.network import locate
from .diffusion import Spread, legal_rounds
from .estimate import Estimate, accuracy, from_samples, martingale_samples

_GROUPS = 32  # groups of worlds that meet their own monitor sets, for a strategy given by probabilities
_ENTRIES = 2**24  # window entries held at once
_SMALLEST = 0.01  # below this utility, epsilon bounds the error as a share of this value instead


def window_of(game: Game, rounds: Sequence[set[Hashable]], random: np.random.Generator) -> set[Hashable]:
    """The first β nodes of an outbreak. `game.ties` settles the round in which the count passes β."""
    first: set[Hashable] = set()
    for nodes in rounds:
        room = game.beta - len(first)
        if len(nodes) > room:
            places = {"attacker": 0, "random": room, "defender": len(nodes) if room else 0}[game.ties]
            lucky = random.permutation(locate(game.network, "rounds", nodes))[:places]
            return first | {game.network.nodes[v] for v in lucky}
        first |= nodes
    return first


def defender_wins(
    game: Game, monitors: Iterable[Hashable], rounds: Sequence[set[Hashable]], random: np.random.Generator
) -> bool:
    """Definition 2, for one outbreak from `cascade`. ρ is the mean of this."""
    monitors = {*monitors, *(game.fixed or ())}
    return sum(map(len, rounds)) < game.alpha or not window_of(game, rounds, random).isdisjoint(monitors)


def sampler_of(spread: Spread) -> Sampler:
    """`sample_windows` for a user's own diffusion: the definition above, on one outbreak after another."""
    name = checks.function("spread", spread, "(network, attack, rng)")

    def sample(
        game: Game, moves: AttackArrays, rows: Array, random: np.random.Generator, **_: object
    ) -> Windows:
        network = game.network
        attacks = {row: decode(network, moves.take([int(row)])) for row in set(rows)}
        windows = []
        threats = []
        for row in rows:
            answer = spread(network, attacks[row], random)
            try:
                rounds = legal_rounds(network, attacks[row], answer)
            except ValueError as error:
                raise ValueError(f"{name} gave a wrong answer. {error}") from None
            windows.append(locate(network, "window", window_of(game, rounds, random)))
            threats.append(sum(map(len, rounds)) >= game.alpha)
        starts = np.cumsum([0, *map(len, windows)])
        return thinned(
            game, Windows(starts, np.concatenate(windows).astype(np.uint32), np.array(threats)), random
        )

    return sample


def exact_utility(game: Game, attacker: AttackerStrategy) -> Callable[[Iterable[Hashable]], float]:
    """Σ_θ y[θ] ρ_θ(M) as a function of the set M, without sampling. Only a tiny game allows that."""
    ways = outcomes(game, attacker.moves)

    def worth(monitors: Iterable[Hashable]) -> float:
        chosen = mask(locate(game.network, "monitors", monitors))
        return float(exact_payoffs(game, ways, [chosen])[0] @ attacker.weights)

    return worth


def utility(
    game: Game,
    defender: Defender,
    attack: Attack | AttackerStrategy,
    *,
    samples: int | None = None,
    epsilon: float | None = None,
    delta: float | None = None,
    spread: Spread | None = None,
    rng: Rng = 0,
    threads: int = 1,
) -> Estimate:
    """Estimate the probability that the defender wins against a given attack.

    The defender wins if the outbreak stays under α nodes, or a monitor is among its first β. To find the
    utility against an attacker who knows the strategy and chooses its strongest attack, use `audit`.

    Parameters
    ----------
    game : Game
    defender : DefenderStrategy or collection of nodes
        A strategy, or one fixed set of monitors.
    attack : Attack or AttackerStrategy
        One attack, or a mixed strategy.
    samples : int, optional
        The number of outbreaks, 10,000 by default.
    epsilon, delta : float, optional
        Give both in place of `samples`. It then runs enough outbreaks that, with probability 1 - delta, the
        error is at most epsilon * max(ρ, 0.01), where ρ is the true utility.
    spread : callable, optional
        Your own diffusion, in place of the cascade: ``spread(network, attack, rng)`` runs one outbreak, and
        returns the set of nodes newly infected in each round, starting with the seeds.
    rng : int, numpy.random.Generator or None, default 0
        The same int gives the same outbreaks, so calls with the default repeat each other. For new ones,
        give None, another int, or one Generator to all the calls.
    threads : int, default 1
        How many threads share the work. It never changes the result.

    Returns
    -------
    Estimate
        The utility as `value`, and its 95% interval from `low` to `high`.

    Examples
    --------
    The monitor on c is too late, so the defender wins only if the outbreak stops short: 1 - 0.5 * 0.5.

    >>> import knightlib as kl
    >>> chain = kl.Network.from_arcs("abc", [0, 1], [1, 2], p=0.5)
    >>> game = kl.Game(chain, alpha=3, beta=2, k=1)
    >>> print(f"{kl.utility(game, {'c'}, kl.Attack(['a']), samples=200_000):.2f}")
    0.75
    """
    strategy = legal_strategy(require_game(game), defender)
    moves, weights = legal_moves(game, attack)
    threads = checks.count("threads", threads)
    random = checks.generator(rng)
    sample = sample_windows if spread is None else sampler_of(spread)

    def run(size: int, independent: bool = False) -> Estimate:
        groups = size if independent else _GROUPS
        return estimate(
            game, strategy, moves, weights, size, random, threads=threads, groups=groups, sample=sample
        )

    if epsilon is None and delta is None:
        return run(checks.samples(10_000 if samples is None else samples))
    epsilon, delta = accuracy(epsilon, delta, samples)
    # As in IMM: halve a guess until a pilot shows that ρ lies above it, then sample afresh for that bound.
    guess = 0.5
    pilots = math.ceil(-math.log2(_SMALLEST))
    while guess > _SMALLEST:
        if run(martingale_samples(0.25, math.log(2 * pilots / delta), guess), True).value >= 1.25 * guess:
            break
        guess /= 2
    return run(martingale_samples(epsilon, math.log(2 / delta), max(guess, _SMALLEST)), True)


def estimate(
    game: Game,
    strategy: DefenderStrategy,
    moves: AttackArrays,
    weights: Array,
    samples: int,
    random: np.random.Generator,
    *,
    threads: int = 1,
    groups: int = _GROUPS,
    sample: Sampler = sample_windows,
) -> Estimate:
    """`utility` on checked input: the mean payoff of `samples` outbreaks.

    A strategy with a probability for each node is scored on sets that it draws. The outbreaks are divided
    into `groups` that share no drawn set, so that the interval covers the randomness of those draws too.
    """
    attacks: Array = np.zeros(samples)  # for each outbreak, its row of `moves`
    if moves.size > 1:
        attacks = random.choice(moves.size, samples, p=weights / weights.sum())
    watched = node_chances(strategy) >= 1  # a window with such a node is won, however the outbreak goes on
    # An outbreak that is a group of its own meets one set.
    draws = 1 if groups == samples > _GROUPS else DRAWS
    longest_window = game.network.n if game.ties == "defender" else game.beta
    batch = max(64, _ENTRIES // longest_window)

    payoffs = []
    group_of = []
    for first in range(0, samples, batch):
        rows = attacks[first : first + batch]
        windows = sample(game, moves, rows, random, threads=threads, watched=watched)
        count = min(len(rows), math.ceil(groups * len(rows) / samples))
        borders = np.linspace(0, len(rows), count + 1).astype(np.int64)
        payoffs.append(payoffs_of(windows, strategy, random, borders, draws))
        group_of.append(first + np.repeat(np.arange(count), np.diff(borders)))
    if all(part.is_even or part.strata is not None for part in strategy.placements):  # no set was drawn
        return from_samples(np.concatenate(payoffs))
    return from_samples(np.concatenate(payoffs), np.unique(np.concatenate(group_of), return_inverse=True)[1])
