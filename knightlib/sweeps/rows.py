"""The task of solving a game, and the table that has a row for each such task."""

import warnings
from collections.abc import Sequence
from typing import Any

import pandas as pd

from ..model.game import Game
from ..model.progress import Progress
from ..oracles import is_cheap
from ..solving.audit import CutShort
from ..solving.auto import RelaxedOutcomes
from ..solving.knight import ITERATIONS
from ..solving.solution import Solution
from ..solving.solve import solve_checked
from .cache import Row
from .details import describing, details_of
from .portrait import Portrait, node_table
from .running import results_of
from .tasks import Task


def solving(game: Game, settings: Row, details: bool = False) -> Task:
    """The task of solving a game. `settings` are arguments of `solve_checked`."""
    options = settings | ({"details": True} if details else {})
    if is_cheap(game):
        return Task(solved_row, game, options)
    if settings["method"] == "knight":
        return Task(solved_row, game, options, seconds=4 + settings.get("iterations", ITERATIONS) / 12)
    return Task(solved_row, game, options, seconds=18, shares=True)


def table_of(tasks: Sequence[Task], *, verbose: bool = True, **where: Any) -> pd.DataFrame:
    """A row for each task that has a result. The index is its place, so a missing game shifts no other."""
    results = {
        place: result for place, result in enumerate(results_of(tasks, verbose=verbose, **where)) if result
    }
    table = pd.DataFrame([result["rows"][0] for result in results.values()], index=list(results))
    if "iterations" in table and table["iterations"].hasnans:
        table["iterations"] = table["iterations"].astype("Int64")
    if "details" in tasks[0].options:
        networks = list(dict.fromkeys(tasks[place].game.network for place in results))
        described = results_of([describing(network) for network in networks], verbose=False, **where)
        nodes = {x: node_table(x, result) for x, result in zip(networks, described, strict=True) if result}
        table["portrait"] = [
            Portrait(result, nodes[tasks[place].game.network]) for place, result in results.items()
        ]
    if cut := table["cut_short"].sum():
        effort = max(tasks[0].options["effort"], 1)
        warnings.warn(
            f"The search for attacks was cut short in {cut} of {len(table)} games, so their utilities may be "
            f"too high: see the column cut_short. Raise effort above {effort:g} to let it go on.",
            CutShort,
            stacklevel=3,
        )
    return table.drop(columns="exhaustive").astype({"lp_value": float, "bound": float})


def solved_row(
    game: Game, threads: int, shared: RelaxedOutcomes, details: bool = False, **settings: Any
) -> Row:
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
