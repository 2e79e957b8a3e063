"""The task of solving a game, and the table that has a row for each such task."""

import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any

import pandas as pd

from ..model.game import Game
from ..model.keys import SOLVE
from ..model.progress import Progress
from ..solving.audit import CutShort
from ..solving.auto import RelaxedOutcomes
from ..solving.solution import Solution
from ..solving.solve import solve_checked
from ..storage.archive import Result, Row
from .details import describing, details_of
from .portrait import Portrait, node_table
from .published import Published
from .running import results_of
from .tasks import Task


def solving(game: Game, settings: Row, oracles: Row, details: bool, labels: Row) -> Task:
    """The task of solving a game. `settings` and a user's `oracles` are arguments of `solve_checked`."""
    options: Row = settings | ({"details": True} if details else {})
    return Task(SOLVE, game, options, partial(_solved, **options | oracles), labels, is_kept=not oracles)


def table_of(tasks: Sequence[Task], published: Published, *, verbose: bool, **where: Any) -> pd.DataFrame:
    """A row for each task."""
    results = results_of(tasks, published, verbose=verbose, **where)
    table = pd.DataFrame(result["rows"][0] | {"version": result["version"]} for result in results)
    if "iterations" in table and table["iterations"].hasnans:
        table["iterations"] = table["iterations"].astype("Int64")
    if "details" in tasks[0].options:
        networks = list(dict.fromkeys(task.game.network for task in tasks))
        described = results_of([describing(x) for x in networks], published, verbose=False, **where)
        nodes = {x: node_table(x, result) for x, result in zip(networks, described, strict=True)}
        table["portrait"] = [
            Portrait(result, nodes[task.game.network]) for task, result in zip(tasks, results, strict=True)
        ]
    if cut := table["cut_short"].sum():
        effort = max(tasks[0].options["effort"], 1)
        warnings.warn(
            f"The search for attacks was cut short in {cut} of {len(table)} games, so their utilities may be "
            f"too high: see the column cut_short. Raise effort above {effort:g} to let it go on.",
            CutShort,
            stacklevel=3,
        )
    labels = pd.DataFrame(task.labels for task in tasks).drop(columns=["alpha", "beta", "k"])
    return table.drop(columns="exhaustive").astype({"lp_value": float, "bound": float}).join(labels)


def _solved(
    game: Game, threads: int, shared: RelaxedOutcomes, details: bool = False, **settings: Any
) -> Result:
    with warnings.catch_warnings(action="ignore", category=CutShort):  # the row says so
        solution = solve_checked(game, threads=threads, shared=shared, show=Progress(False), **settings)
    return {"rows": [row_of(solution)]} | (details_of(solution, settings["seed"]) if details else {})


def row_of(solution: Solution) -> Row:
    game = solution.game
    row = {
        "alpha": game.alpha,
        "beta": game.beta,
        "k": game.k,
        "utility": float(solution.utility.value),
        "low": float(solution.utility.low),
        "high": float(solution.utility.high),
        "floor": float(solution.floor),
        "ceiling": float(solution.ceiling),
        "greedy": float(solution.greedy.value),
        "gap": float(solution.gap),
        "method": solution.method,
        "lp_value": None if solution.lp_value is None else float(solution.lp_value),
        "stopped": solution.stopped,
        "n": game.network.n,
        "cut_short": bool(solution.cut_short),
        "bound": solution.bound,
        "exhaustive": solution.exhaustive,
    }
    if solution.method == "knight":
        row["iterations"] = len(solution.history)
    return row
