"""Lemma 2's special case: influence maximisation as the defender oracle, on reverse-reachable sets.

Reverse every arc, let α = 1 and β = n, and let the attacker seed one node at random. Its window is then a
reverse-reachable set: the nodes that would have influenced that node. A monitor set meets the window with a
chance of its spread divided by n.
"""

import itertools
import math
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import betaincinv

from ..engine.cover import greedy_cover
from ..engine.windows import Windows, node_sums, sample_windows
from ..model import checks
from ..model.attacks import AttackArrays
from ..model.checks import Array, Rng
from ..model.estimate import Estimate, accuracy, from_samples, log_choose
from ..model.game import Game, require_network
from ..model.interrupts import off_main_thread
from ..model.network import Network

_PILOT, _ENTRIES = 1024, 2**24  # the first pilot's sets; the most nodes in the sets of one batch
_MOST_SETS = 10**8


class Influence(NamedTuple):
    nodes: set[Hashable]
    share: Estimate  # the share of the network that they infect, from sets that did not choose them
    samples: int  # the reverse-reachable sets that chose them


def most_influential(
    network: Network, *, k: int, epsilon: float = 0.1, delta: float = 0.001, rng: Rng = 0
) -> Influence:
    """Find k seeds with a large expected outbreak (Definition 3), by Algorithm 2 on reverse-reachable sets.

    The sample size is IMM's (Tang, Shi and Xiao, 2015), with the best spread bounded from below on a
    separate pilot.

    Parameters
    ----------
    network : Network
    k : int
        The number of seeds.
    epsilon, delta : float, default 0.1 and 0.001
        With probability 1 - delta, the seeds' spread is at least 1 - 1/e - epsilon of the best.
    rng : int or numpy.random.Generator, default 0
        The source of randomness.

    Returns
    -------
    Influence
        A named tuple of the `nodes`; the `share` of the network that they infect, as an `Estimate` from sets
        that did not choose them; and the number of `samples` that did.

    Examples
    --------
    >>> import knightlib as kl
    >>> chain = kl.Network.from_arcs("abc", [0, 1], [1, 2], p=0.5)
    >>> kl.most_influential(chain, k=1).nodes
    {'a'}
    """
    game = reduction(require_network(network), k)
    epsilon, delta = accuracy(epsilon, delta)
    random = checks.generator(rng)
    size = imm_samples(network.n, game.k, epsilon, delta / 2, _least_share(game, delta / 2, random))
    chosen = _choose(game, size, random)
    share = from_samples(_hits(game, chosen, max(size // 8, _PILOT), random))
    return Influence({network.nodes[v] for v in chosen}, share, size)


def reduction(network: Network, k: int) -> Game:
    """The game of Lemma 2, on the same nodes with every arc reversed."""
    reverse = Network.from_arcs(network.nodes, network.targets, network.sources, p=network.p, adjust=0)
    return Game(reverse, alpha=1, beta=network.n, k=k, c1=1, c2=0)


def imm_samples(n: int, k: int, epsilon: float, delta: float, share: float) -> int:
    """IMM's bound θ = λ* / OPT, where the best k seeds infect at least a `share` of the n nodes."""
    factor = 1 - 1 / math.e
    odds = math.log(2 / delta)
    root = factor * math.sqrt(odds) + math.sqrt(factor * (log_choose(n, k) + odds))
    work = 2 * root**2
    gain = epsilon**2 * share
    if work > _MOST_SETS * gain:
        raise ValueError(
            f"epsilon={epsilon} needs over {_MOST_SETS:,} sets, too many to hold: raise epsilon."
        )
    return math.ceil(work / gain)


def _batches(game: Game, size: int, random: np.random.Generator) -> Iterator[Windows]:
    n = game.network.n
    moves = AttackArrays.of_seeds(range(n))
    step = max(_ENTRIES // n, 1024)
    for first in range(0, size, step):
        yield sample_windows(game, moves, random.integers(n, size=min(step, size - first)), random)


def _hits(game: Game, chosen: Array, size: int, random: np.random.Generator) -> Array:
    """For each of `size` fresh sets, whether it holds one of the `chosen` nodes."""
    marks = np.isin(np.arange(game.network.n), chosen)
    batches = _batches(game, size, random)
    return np.concatenate([np.logical_or.reduceat(marks[b.nodes], b.starts[:-1]) for b in batches])


def _least_share(game: Game, delta: float, random: np.random.Generator) -> float:
    """A bound under the best spread, wrong with chance `delta`: Clopper-Pearson, on a pilot's choice."""
    for stage in itertools.count():
        size = _PILOT * 4**stage
        hits = int(_hits(game, _choose(game, size, random), size, random).sum())
        if hits >= 200:
            break
    return max(game.k / game.network.n, float(betaincinv(hits, size - hits + 1, delta / 2 ** (stage + 1))))


def _choose(game: Game, size: int, random: np.random.Generator) -> Array:
    """Algorithm 2 on `size` sets.

    Where outbreaks take off, a few nodes are in every large set. So large sets are kept as bits until the
    first choice is known, and only those that it misses are spelt out again.
    """
    n = game.network.n
    small = []
    large = []
    counts = np.zeros(n)
    for batch in _batches(game, size, random):
        counts += node_sums(batch, np.ones(batch.size), n)
        parts = np.ones(len(batch.nodes), dtype=bool), batch.nodes.astype(np.int32), batch.starts
        sets = sparse.csr_array(parts, shape=(batch.size, n))
        heavy = np.diff(batch.starts) > n / 32
        small.append(sets[~heavy])
        large.append(np.packbits(sets[heavy].toarray(), axis=1, bitorder="little"))
    first = int(counts.argmax())
    if game.k == 1:
        return np.array([first])
    missed = (bits[bits[:, first // 8] >> first % 8 & 1 == 0] for bits in large)
    small += [sparse.csr_array(np.unpackbits(bits, 1, n, "little").view(bool)) for bits in missed]
    sets = off_main_thread(lambda: sparse.vstack(small, format="csr"))
    windows = Windows(
        sets.indptr.astype(np.int64), sets.indices.astype(np.uint32), sets[:, [first]].sum(1) == 0
    )
    others = game.network.nodes[:first] + game.network.nodes[first + 1 :]
    return np.append(greedy_cover(game.replace(k=game.k - 1, candidates=others), windows)[0], first)
