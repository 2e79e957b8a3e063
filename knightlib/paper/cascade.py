"""Section 3.1: the independent cascade model.

The seeds are infected in round 0. A node u that is infected in round t tries each of its edges (u, v) once,
and with probability p[u, v] it infects v in round t + 1. In the repeated model it tries in every later round.

`cascade` is the definition. The functions below it run compiled kernels. The tests check that those agree
with `cascade` on the same random outcomes.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping

from ..engine.outbreaks import sample_rounds, sample_sizes
from ..model import checks
from ..model.attacks import encode
from ..model.checks import Array, Rng
from ..model.game import MODELS, Attack, require_network
from ..model.network import Network

Arc = tuple[Hashable, Hashable]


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
