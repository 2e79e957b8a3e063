"""The replication's experiments that are no plain sweep. Each takes games, and returns a table.

All take `effort`, `rng`, `published`, `jobs`, `cache`, `scheduler` and `verbose`, as `sweep` does.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import pandas as pd

from ..model import checks
from ..model.game import Game, require_game
from ..storage.archive import Row
from ..sweeps.results import Results
from ..sweeps.running import results_of
from ..sweeps.tasks import Task
from . import measures


def outbreak_sizes(
    game: Game, *, edges: str | None = None, top_degree: bool = False, **run: Any
) -> pd.DataFrame:
    """How many of 4,096 outbreaks end at each size: from one random seed, from c1, and from chosen ones.

    With `top_degree`, the c1 nodes of highest out-degree are tried as seeds too. With `edges`, the network is
    first made "reversed" or "undirected", and each edge keeps its probability.
    """
    options: Row = {"top_degree": True} if top_degree else {}
    if edges is not None:
        options["edges"] = checks.one_of("edges", edges, list(measures.EDGES))
    return _table(measures.outbreaks, [game], 5, [options], **run)


def typical_sizes(games: Iterable[Game], **run: Any) -> pd.DataFrame:
    """For each game, where outbreaks from c1 random seeds end: the `median`, and the middle 90%."""
    run["effort"] = None  # nothing is searched for
    return _table(measures.typical_sizes, games, 0.2, **run)


def baselines(game: Game, **run: Any) -> pd.DataFrame:
    """The default solver beside the six `baselines`, as in `compare`."""
    return _table(measures.contest, [game], 70, **run)


def knight_work(game: Game, *, audited: Sequence[int], **run: Any) -> pd.DataFrame:
    """Algorithm 1 by iteration and by seconds of work, with an audit at each of the iterations `audited`."""
    steps = sorted(checks.count("audited", iteration) for iteration in audited)
    if not steps:
        raise ValueError("audited is empty: give at least one iteration.")
    return _table(measures.trial, [game], 40 * (steps[-1] / 400) ** 2.5, [{"audited": steps}], **run)


def default_work(game: Game, *, shares: Sequence[float], **run: Any) -> pd.DataFrame:
    """The default solver at these `shares` of its effort: its seconds, and what a full audit leaves."""
    variants = [{"share": checks.positive("shares", share)} for share in shares]
    return _table(measures.timed, [game], 15, variants, **run)


def drawn_sets(game: Game, *, sizes: Sequence[int], **run: Any) -> pd.DataFrame:
    """For each of the `sizes`: the utility of so many sets, drawn from the default solver's strategy."""
    options = {"sizes": [checks.count("sizes", size) for size in sizes]}
    return _table(measures.drawn, [game], 100, [options], **run)


def reaudits(games: Iterable[Game], *, iterations: int, audits: int, **run: Any) -> pd.DataFrame:
    """Algorithm 1 on each game, and what so many further `audits` leave of its strategy."""
    options = {"method": "knight", "iterations": iterations, "audits": checks.count("audits", audits, 0)}
    return _table(measures.reaudited, games, 25, [options], **run)


def _table(
    measure: Callable[..., Row],
    games: Iterable[Game],
    seconds: float,
    variants: Sequence[Row] = ({},),
    *,
    effort: float | None = 1.0,
    rng: int = 0,
    published: Any = None,
    **where: Any,
) -> pd.DataFrame:
    """The rows that `measure` gives for each game, with each of the `variants` of its options."""
    common: Row = {"rng": checks.count("rng", rng, 0)}
    if effort is not None:
        common["effort"] = checks.effort(effort)
    tasks = [
        Task(measure.__name__, require_game(game), common | options, partial(measure, **common | options))
        for game in games
        for options in variants
    ]
    store = (published if isinstance(published, Results) else Results(published)).store
    rows = [row for result in results_of(tasks, store, **where) for row in result["rows"]]
    return pd.DataFrame(rows).drop(columns="exhaustive", errors="ignore")
