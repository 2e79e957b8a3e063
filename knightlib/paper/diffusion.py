"""Section 3.1, with a user's own diffusion in place of the cascade.

The game asks only who is infected in which round. So any function that returns the same kind of list as
`cascade` can take its place.
"""

import reprlib
from collections.abc import Callable, Hashable, Iterable, Mapping, Set

import numpy as np

from ..model.game import Attack
from ..model.network import Network, locate

Spread = Callable[[Network, Attack, np.random.Generator], Iterable[Iterable[Hashable]]]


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
