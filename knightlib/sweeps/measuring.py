"""The tasks of `Results.measure`, which call a user's function on each game."""

import json
import os
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import pandas as pd

from ..model.game import Game, require_game
from ..model.keys import MEASURE
from ..storage.archive import Result, Row
from .code import compiled_hash, source_hash
from .tasks import Task


def measuring(
    function: Callable[..., Any], games: Iterable[Game] | Mapping[Any, Game], options: Row
) -> list[Task]:
    if not callable(function):
        raise ValueError(f"function={function!r}: give a function that takes a game.")
    if isinstance(games, Mapping):
        named = [({"game": label}, game) for label, game in games.items()]
    else:
        named = [({}, game) for game in (games if isinstance(games, Iterable) else [games])]
    if not named:
        raise ValueError("games is empty: give at least one.")
    source = source_hash(function, options)
    compiled = compiled_hash(function, options)
    compute = partial(_measured, function, options, compiled, os.getpid())
    tasks = []
    for label, game in named:
        labels = label | {name: getattr(require_game(game), name) for name in ("alpha", "beta", "k")}
        tasks.append(Task(MEASURE, game, {"call": source}, compute, labels, compiled=compiled))
    return tasks


def _measured(
    function: Callable[..., Any], options: Row, compiled: str, caller: int, game: Game, *_: Any
) -> Result:
    """The rows as a file gives them back, so that a table is the same whether it was computed or loaded."""
    if os.getpid() != caller and compiled_hash(function, options) != compiled:
        raise RuntimeError(
            f"A worker has imported another version of {function.__name__}, or of something that it uses. "
            "Restart any Python that was running when its file changed, or give jobs=1."
        )
    answer = function(game, **options)
    rows = [answer] if isinstance(answer, dict) else answer
    if isinstance(rows, list) and all(isinstance(row, dict) for row in rows):
        rows = pd.DataFrame(rows, dtype=object)
    if not isinstance(rows, pd.DataFrame):
        raise ValueError(
            f"{function.__name__} returned a {type(answer).__name__}: return a DataFrame, a dict, or a list "
            "of dicts."
        )
    table = rows.reset_index(drop=not any(rows.index.names)).astype(object)
    records = table.where(table.notna(), None).to_dict("records")
    try:
        return {"rows": json.loads(json.dumps(records, allow_nan=False, default=lambda x: x.tolist()))}
    except (AttributeError, TypeError, ValueError) as error:
        raise ValueError(
            f"{function.__name__} returned a value that cannot be saved ({error}): return finite numbers, "
            "text, and lists of them."
        ) from None
