"""Section 3: how an outbreak spreads, and who wins it.

Section 3.1 is the independent cascade model. The seeds are infected in round 0. A node u that is infected in
round t tries each of its edges (u, v) once, and with probability p[u, v] it infects v in round t + 1. In the
repeated model it tries in every later round.

Section 3.2, in Definitions 1 and 2, gives the defender's utility:

    ρ_θ(M) = P(the outbreak of attack θ stays under α nodes,  or  a monitor of M is among its first β)

The first β nodes are the *window*. With mixed strategies x and y, the defender's utility is
Σ_M Σ_θ x[M] y[θ] ρ_θ(M), and the attacker's is 1 minus that.

`cascade`, `window_of` and `defender_wins` are the definition, in plain Python. The public functions run
compiled kernels, and the tests check that those agree with the definition on the same random outcomes.
"""

import math
import reprlib
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence, Set
from functools import partial

import numpy as np

from .engine.outbreaks import sample_rounds, sample_sizes
from .engine.outcomes import exact_payoffs, mask, outcomes
from .engine.payoffs import GROUPS, estimate
from .engine.windows import Sampler, Windows, sample_windows, thinned
from .model import checks
from .model.attacks import AttackArrays, AttackerStrategy, decode, encode, legal_moves
from .model.checks import Array, Rng
from .model.estimate import Estimate, accuracy, martingale_samples
from .model.game import MODELS, Attack, Game, require_game, require_network
from .model.monitors import Defender, legal_strategy
from .model.network import Network, locate

Arc = tuple[Hashable, Hashable]
Spread = Callable[[Network, Attack, np.random.Generator], Iterable[Iterable[Hashable]]]
_SMALLEST = 0.01  # below this utility, epsilon bounds the error as a share of this value instead


def cascade(
    p: Mapping[Arc, float],
    seeds: Iterable[Hashable],
    coin: Callable[[Arc, int], bool],
    model: str = "independent",
) -> list[set[Hashable]]:
    """One outbreak, as the nodes newly infected in each round. A round of the repeated model can be empty.

    `coin(arc, attempt)` says whether a try succeeds, which it must do with probability `p[arc]`. An edge's
    attempts count from 0.

    >>> from random import random
    >>> p = {("a", "b"): 1.0, ("b", "c"): 1.0, ("c", "d"): 0.0}
    >>> cascade(p, ["a"], lambda arc, attempt: random() < p[arc])
    [{'a'}, {'b'}, {'c'}]
    """
    rounds = [set(seeds)]
    while True:
        age = {u: age for age, nodes in enumerate(reversed(rounds)) for u in nodes}  # of every infected node
        active = age if model == "repeated" else rounds[-1]
        tries = [(u, v) for u, v in p if u in active and v not in age and p[u, v] > 0]
        fresh = {v for u, v in tries if coin((u, v), age[u])}
        if not (tries if model == "repeated" else fresh):
            return rounds
        rounds.append(fresh)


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


def outbreak_rounds(
    network: Network, attack: Attack, *, rng: Rng = 0, model: str = "independent"
) -> list[set[Hashable]]:
    """Simulate one outbreak without monitors, and list the nodes that it infects in each round.

    Parameters
    ----------
    network : Network
    attack : Attack
        The seeds, and the edges whose probabilities are adjusted.
    rng : int, numpy.random.Generator or None, default 0
        The same int gives the same outbreak, so calls with the default repeat each other. For a new one,
        give None, another int, or one Generator to all the calls. The outbreak is the first of those that
        `outbreak_sizes` and `utility` run for the same int.
    model : {"independent", "repeated"}, default "independent"
        Whether an infected node tries its edges once, or again in every round.

    Returns
    -------
    list of set
        The nodes newly infected in each round, starting with the seeds. In the repeated model a round can
        infect nobody, and such rounds are left out.

    Examples
    --------
    >>> import knightlib as kl
    >>> chain = kl.Network.from_arcs("abc", [0, 1], [1, 2], p=1.0)
    >>> kl.outbreak_rounds(chain, kl.Attack(["a"]))
    [{'a'}, {'b'}, {'c'}]
    """
    moves = encode(require_network(network), attack)
    repeated = checks.one_of("model", model, MODELS) == "repeated"
    rounds = sample_rounds(network, moves, repeated, checks.generator(rng))
    return [{network.nodes[v] for v in nodes} for nodes in rounds if len(nodes)]


def outbreak_sizes(
    network: Network,
    attack: Attack,
    *,
    samples: int = 1000,
    rng: Rng = 0,
    threads: int = 1,
    model: str = "independent",
) -> Array:
    """Simulate many outbreaks without monitors, and count the nodes that each infects.

    Parameters
    ----------
    network : Network
    attack : Attack
        The seeds, and the edges whose probabilities are adjusted.
    samples : int, default 1000
        The number of outbreaks.
    rng : int, numpy.random.Generator or None, default 0
        The same int gives the same outbreaks, so calls with the default repeat each other. For new ones,
        give None, another int, or one Generator to all the calls.
    threads : int, default 1
        How many threads share the work. It never changes the result.
    model : {"independent", "repeated"}, default "independent"
        Whether an infected node tries its edges once, or again in every round.

    Returns
    -------
    numpy.ndarray of shape (samples,)
        The final size of each outbreak, seeds included.

    Examples
    --------
    The mean size here is 1 + 1/2 + 1/4.

    >>> import knightlib as kl
    >>> chain = kl.Network.from_arcs("abc", [0, 1], [1, 2], p=0.5)
    >>> sizes = kl.outbreak_sizes(chain, kl.Attack(["a"]), samples=1_000_000)
    >>> print(f"{sizes.mean():.2f}")
    1.75
    """
    moves = encode(require_network(network), attack)
    samples = checks.samples(samples)
    threads = checks.count("threads", threads)
    repeated = checks.one_of("model", model, MODELS) == "repeated"
    return sample_sizes(network, moves, samples, repeated, checks.generator(rng), threads)


def sampler_of(spread: Spread) -> Sampler:
    """`sample_windows` for a user's own diffusion: the definition above, on one outbreak after another."""
    name = checks.function("spread", spread, "(network, attack, rng)")
    return partial(_sample_own, name, spread)


def _sample_own(
    name: str,
    spread: Spread,
    game: Game,
    moves: AttackArrays,
    rows: Array,
    random: np.random.Generator,
    **_: object,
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
        groups = size if independent else GROUPS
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


def legal_rounds(network: Network, attack: Attack, answer: object) -> list[set[Hashable]]:
    """What a user's function returned for one outbreak, checked before a payoff rests on it."""
    if not isinstance(answer, Iterable) or isinstance(answer, str | Set | Mapping):
        raise ValueError(f"Expected a list with a set of nodes for each round, got {reprlib.repr(answer)}.")
    rounds = [{network.nodes[v] for v in locate(network, "a round", nodes)} for nodes in answer]
    if rounds[:1] != [set(attack.seeds)]:
        raise ValueError("The first round must be the attack's seeds.")
    if sum(map(len, rounds)) > len(set().union(*rounds)):
        raise ValueError("A node is infected twice: in each round, list only the newly infected nodes.")
    return rounds
