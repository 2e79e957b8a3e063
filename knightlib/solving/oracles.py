"""A user's own oracles, sets and attacks, each checked before Algorithm 1 or an audit relies on it."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import partial
from typing import Any, TypeVar

import numpy as np

from ..model import checks
from ..model.attacks import AttackerStrategy
from ..model.game import Game
from ..model.monitors import DefenderStrategy, legal_strategy
from ..model.network import locate

Answer = TypeVar("Answer")
ARGUMENTS = {"attacker_oracle": "(game, defender, rng)", "defender_oracle": "(game, attacker, rng)"}


def legal_monitors(game: Game, answer: Any) -> set[Hashable]:
    if isinstance(answer, DefenderStrategy | Mapping):
        raise ValueError(f"Expected one set of monitors, got a {type(answer).__name__}: return the nodes.")
    monitors = {game.network.nodes[v] for v in locate(game.network, "monitors", answer)}
    legal_strategy(game, monitors)
    return monitors


def each_legal(option: str, given: Any, game: Game, legal: Callable[[Game, Any], Answer]) -> list[Answer]:
    """The items of a list, each passed through `legal`. None is an empty list."""
    if isinstance(given, AttackerStrategy):
        raise ValueError(f"{option} is a mixed strategy: list its attacks, as [attack for attack, _ in mix].")
    if isinstance(given, str) or not isinstance(given, Iterable | None):
        raise ValueError(f"{option}={given!r}: give a list of {option.replace('_', ' ')}.")
    items = []
    for i, item in enumerate(() if given is None else given):
        try:
            items.append(legal(game, item))
        except ValueError as error:
            raise ValueError(f"{option}[{i}]: {error}") from None
    return items


def checked(
    option: str, oracle: Any, legal: Callable[[Game, Any], Answer]
) -> Callable[[Game, Any, np.random.Generator], Answer]:
    """`oracle`, with each answer passed through `legal`. Errors name the `option`."""
    name = checks.function(option, oracle, ARGUMENTS[option])
    return partial(_ask, name, oracle, legal)


def _ask(
    name: str,
    oracle: Any,
    legal: Callable[[Game, Any], Answer],
    game: Game,
    opponent: Any,
    rng: np.random.Generator,
) -> Answer:
    answer = oracle(game, opponent, rng)
    try:
        return legal(game, answer)
    except ValueError as error:
        raise ValueError(f"{name} gave a wrong answer. {error}") from None
