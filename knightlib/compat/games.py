"""`sweep` for a list of games, as released notebooks call it."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from ..model.checks import Rng, seed_of
from ..model.game import Game, require_game
from ..oracles import require_feasible
from ..sweeps.rows import solving, table_of
from ..sweeps.sweep import settings_of, streams_of


def solve_games(
    games: Iterable[Game],
    *,
    method: str = "auto",
    effort: float = 1.0,
    iterations: int | None = None,
    rng: Rng = 0,
    runs: int | None = None,
    details: bool = False,
    **where: Any,
) -> pd.DataFrame:
    """A row for each game, in the order given, without the columns by which `sweep` names it."""
    games = [require_game(game) for game in games]
    if not games:
        raise ValueError("games is empty: give at least one.")
    if iterations is not None and method != "knight":
        raise ValueError(f"iterations only applies to method='knight', not to {method!r}.")
    for game in games if method == "exact" else ():
        require_feasible(game)
    streams = streams_of(rng, runs)
    for_knight = {} if iterations is None else {"iterations": iterations}
    solvers = [settings_of(method, effort, seed_of(stream), for_knight) for stream in streams]
    table = table_of([solving(game, settings, details) for game in games for settings in solvers], **where)
    if runs is not None:
        table.insert(0, "rng", [streams[place % len(streams)] for place in table.index])
    return table
