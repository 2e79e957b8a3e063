"""Section 3.1, with a user's own diffusion in place of the cascade.

The game asks only who is infected in which round. So any function will do that gives what `cascade` does.
"""

import reprlib
from collections.abc import Callable, Hashable, Iterable, Mapping, Set

import numpy as np

from ..model import checks
from ..model.game import Attack
from ..model.network import Network, locate

Spread = Callable[[Network, Attack, np.random.Generator], Iterable[Iterable[Hashable]]]
Rounds = list[set[Hashable]]


def checked_spread(spread: Spread) -> Callable[[Network, Attack, np.random.Generator], Rounds]:
    """`spread`, with every outbreak checked before a payoff rests on it."""
    name = checks.function("spread", spread, "(network, attack, rng)")

    def outbreak(network: Network, attack: Attack, rng: np.random.Generator) -> Rounds:
        answer = spread(network, attack, rng)
        try:
            return _legal_rounds(network, attack, answer)
        except ValueError as error:
            raise ValueError(f"{name} gave a wrong answer. {error}") from None

    return outbreak


def _legal_rounds(network: Network, attack: Attack, answer: object) -> Rounds:
    if not isinstance(answer, Iterable) or isinstance(answer, str | Set | Mapping):
        raise ValueError(f"Expected a list with a set of nodes for each round, got {reprlib.repr(answer)}.")
    rounds = [{network.nodes[v] for v in locate(network, "a round", nodes)} for nodes in answer]
    if rounds[:1] != [set(attack.seeds)]:
        raise ValueError("The first round must be the attack's seeds.")
    if sum(map(len, rounds)) > len(set().union(*rounds)):
        raise ValueError("A node is infected twice: give for each round only the nodes that are new.")
    return rounds
