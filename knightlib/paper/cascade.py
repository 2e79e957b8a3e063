"""Whole outbreaks that nobody hinders: their sizes, and their course round by round."""

from collections.abc import Hashable

from ..engine.outbreaks import sample_rounds, sample_sizes
from ..model import checks
from ..model.attacks import encode
from ..model.checks import Array, Rng
from ..model.game import MODELS, Attack, require_network
from ..model.network import Network


def outbreak_sizes(
    network: Network,
    attack: Attack,
    *,
    samples: int = 1000,
    rng: Rng = 0,
    threads: int = 1,
    model: str = "independent",
) -> Array:
    """The final size, seeds included, of each of `samples` outbreaks. `threads` never changes the result."""
    moves = encode(require_network(network), attack)
    samples, threads = checks.count("samples", samples), checks.count("threads", threads)
    repeated = checks.one_of("model", model, MODELS) == "repeated"
    return sample_sizes(network, moves, samples, repeated, checks.generator(rng), threads)


def outbreak_rounds(
    network: Network, attack: Attack, *, rng: Rng = 0, model: str = "independent"
) -> list[set[Hashable]]:
    """One outbreak, as the nodes newly infected in each round. The seeds are round 0.

    It is the first world that `outbreak_sizes` and `utility` run for the same `rng`. The repeated model can
    pass rounds in which nothing happens; those are left out.
    """
    moves = encode(require_network(network), attack)
    repeated = checks.one_of("model", model, MODELS) == "repeated"
    rounds = sample_rounds(network, moves, repeated, checks.generator(rng))
    return [{network.nodes[v] for v in nodes} for nodes in rounds if len(nodes)]
