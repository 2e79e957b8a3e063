"""What the moves of the local search work with: the attacker's options, buffers, and random numbers."""

from typing import NamedTuple

import numpy as np

from ..engine.blocks import reversed_graph
from ..engine.spread import CSRGraph, uniform
from ..model.attacks import AttackArrays
from ..model.checks import Array
from ..model.compiled import inline, routine
from ..model.game import Game
from .adjoint import VARIANTS, retry_of, yields_of


class Options(NamedTuple):
    """What the attacker may choose from. Threads share it."""

    reverse: CSRGraph
    low: Array  # shape (arcs,): the ends of each arc's interval
    high: Array
    is_entry: Array  # shape (nodes,): whether it may be a seed
    yields: Array  # shape (rounds, nodes), from `yields_of`
    retry: Array  # from `retry_of`


def options_of(game: Game, depth: int) -> Options:
    """The options in a game, for a backward pass over `depth` rounds."""
    network = game.network
    return Options(
        reversed_graph(network),
        network.low.copy(),
        network.high.copy(),
        np.isin(np.arange(network.n), game.entries),
        yields_of(game, depth),
        retry_of(game),
    )


class ProposalBuffers(NamedTuple):
    """One thread's working memory for proposals. Nothing in it carries over from one call to the next."""

    trial: AttackArrays  # one row: the attack that is being proposed
    rng: Array  # shape (1,): the state of the random numbers
    dropped: Array  # shape (variants, c1): whether the variant lacks the seed in that place
    urgency: Array  # shape (variants,): the odds that it falls short of α, times a drawn factor
    arc_costs: Array  # shape (variants,): what an arc of a new seed must gain to count
    values: Array  # shape (nodes,): each node's value as the next seed
    net_values: Array  # the same for a stretch of nodes, less the misfit
    arc_gains: Array  # shape (c2,): a heap of what the trial's arcs gain, with the least on top


def new_buffers(game: Game, c2: int) -> ProposalBuffers:
    """Working memory for attacks that bend at most `c2` arcs."""
    return ProposalBuffers(
        AttackArrays.blank(1, game.most_seeds, c2),
        np.zeros(1, np.int64),
        np.zeros((VARIANTS, game.most_seeds), bool),
        np.zeros(VARIANTS),
        np.zeros(VARIANTS, np.float32),
        np.zeros(game.network.n, np.float32),
        np.zeros(game.network.n, np.float32),
        np.zeros(c2),
    )


@inline
def random_share(rng: Array) -> float:
    """A number in [0, 1)."""
    rng[0] += 1
    return uniform(0, rng[0])


@inline
def random_index(rng: Array, size: int) -> int:
    """A whole number from 0 up to `size`."""
    return int(random_share(rng) * size)


@inline
def coin(rng: Array) -> bool:
    """True half of the time."""
    return random_index(rng, 2) == 0


@inline
def log_uniform(rng: Array, low: float, high: float) -> float:
    """A number from `low` to `high`, with every order of magnitude as likely."""
    return low * (high / low) ** random_share(rng)


@routine
def copy_attack(source: AttackArrays, row: int, into: AttackArrays, place: int) -> None:
    """Copy a row of `source` to a row of `into`."""
    for i in range(source.seeds.shape[1]):
        into.seeds[place, i] = source.seeds[row, i]
    for i in range(source.arcs.shape[1]):
        into.arcs[place, i] = source.arcs[row, i]
        into.values[place, i] = source.values[row, i]


@routine
def holds(seeds: Array, v: int) -> bool:
    """Whether v is among the `seeds`. Without an early return, the loop is vectorised."""
    found = False
    for i in range(len(seeds)):
        found |= seeds[i] == v
    return found
