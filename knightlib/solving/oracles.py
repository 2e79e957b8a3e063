"""A user's own oracles, wrapped so that every answer is checked before Algorithm 1 relies on it."""

import inspect
import reprlib
from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar

import numpy as np

from ..model import checks
from ..model.game import Game
from ..model.monitors import DefenderStrategy, legal_strategy

Answer = TypeVar("Answer")


def legal_monitors(game: Game, answer: Any) -> set[Hashable]:
    if isinstance(answer, DefenderStrategy | Mapping):
        raise ValueError(f"Expected one set of monitors, got a {type(answer).__name__}: return the nodes.")
    monitors = checks.node_list("monitors", answer)
    legal_strategy(game, monitors)
    return set(monitors)


def checked(
    option: str, oracle: Any, arguments: str, legal: Callable[[Game, Any], Answer]
) -> Callable[[Game, Any, np.random.Generator], Answer]:
    """`oracle`, with each answer passed through `legal`. Errors name the `option` and its `arguments`."""
    name = f"{option}={getattr(oracle, '__name__', None) or reprlib.repr(oracle)}"
    try:
        inspect.signature(oracle).bind(None, None, None)
    except TypeError as error:
        raise ValueError(f"{name}: give a function that takes {arguments} ({error}).") from None
    except ValueError:
        pass  # compiled code need not tell its signature

    def ask(game: Game, opponent: Any, rng: np.random.Generator) -> Answer:
        answer = oracle(game, opponent, rng)
        try:
            return legal(game, answer)
        except ValueError as error:
            raise ValueError(f"{name} gave a wrong answer. {error}") from None

    return ask
