"""Many games at once. Each is loaded if it is published, and else solved, audited and cached."""

import itertools
import warnings
from collections.abc import Hashable, Iterable
from typing import Any

import pandas as pd

from ..model import checks
from ..model.checks import Rng
from ..model.files import PathLike
from ..model.game import Game, require_game
from ..model.network import Network
from ..paper.exact import is_cheap, require_feasible
from ..progress import Progress
from ..scalable.auto import RelaxedOutcomes
from ..scalable.relaxation import relaxed_game
from ..solving.audit import CutShort
from ..solving.solution import Solution
from ..solving.solve import METHODS, seed_of, solve_checked
from .cache import Row, rules_of
from .details import describing, details_of
from .portrait import Portrait, node_table
from .published import Published
from .running import results_of
from .tasks import Task

Sizes = int | float | Iterable[int | float]


def sweep(
    network: Network,
    *,
    alpha: Sizes,
    beta: Sizes,
    k: int | Iterable[int],
    c1: int = 30,
    c2: int = 50,
    ties: str = "random",
    model: str = "independent",
    candidates: Iterable[Hashable] | None = None,
    entry_points: Iterable[Hashable] | None = None,
    fixed: Iterable[Hashable] | None = None,
    sensitivity: float = 1.0,
    method: str = "auto",
    effort: float = 1.0,
    iterations: int | None = None,
    rng: Rng = 0,
    runs: int | None = None,
    details: bool = False,
    published: PathLike | Published | None = None,
    jobs: int | None = None,
    cache: bool | PathLike = True,
    scheduler: str | None = None,
    verbose: bool = True,
) -> pd.DataFrame:
    """Solve and audit a game for every combination of `alpha`, `beta` and `k`.

    Each row holds what `solve` gives for that game and `rng`, whatever the rest of the grid is and wherever
    it runs.

    Parameters
    ----------
    network : Network
    alpha : int, float or list of them
        The sizes at which an outbreak counts: numbers of nodes, or shares of them.
    beta : int, float or list of them
        The lengths of the window, given in the same way.
    k : int or list of int
        The numbers of monitors.
    c1, c2 : int, default 30 and 50
        The most seeds, and the most bent arcs, that the attacker can have.
    ties : {"random", "attacker", "defender"}, default "random"
        Who gets the round in which the count passes β: see `Game`.
    model : {"independent", "repeated"}, default "independent"
        Whether an infected node tries its arcs once, or again in every round.
    candidates, entry_points : collection of nodes, optional
        Where monitors may stand, and where seeds may start; by default anywhere.
    fixed : collection of nodes, optional
        Monitors that always stand, besides the k that are drawn.
    sensitivity : float, default 1.0
        The chance that a monitor in the window raises the alarm.
    method : {"auto", "knight", "exact"}, default "auto"
        The solver: see `solve`.
    effort : float, default 1.0
        Multiplies the length of training and audit. A weaker audit can flatter the defender.
    iterations : int, optional
        For "knight": the most iterations, 200 by default.
    rng : int or numpy.random.Generator, default 0
        The source of randomness.
    runs : int, optional
        Solve each game so many times, with `rng`, `rng` + 1 and so on. The column `rng` tells them apart.
    details : bool, default False
        Whether to add the column `portrait`, with each game's strategy and worst attack, for
        `pictures.browse`. It takes some outbreaks from every node.
    published : str, path or Results, optional
        A folder of published results, such as the repository's `figures`. Games that it holds are loaded, and
        only the others are solved. If those need a data file that is missing, they are left out with a
        warning: see `datasets.gnutella`.
    jobs : int, optional
        The number of processes, by default one for each core. A lone game gets that many threads.
    cache : bool, str or path, default True
        A folder for finished games, True for the user's cache, or False for none. A sweep that was stopped
        resumes from it.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then solve the games.
    verbose : bool, default True
        Whether to show progress. A long sweep begins with an estimate of its time.

    Returns
    -------
    pandas.DataFrame
        A row for each game: `alpha`, `beta` (as counts), `k` and the network's `n`; `utility` with its 95%
        interval `low` to `high`; and `floor`, `ceiling`, `greedy`, `gap`, `method`, `lp_value`, `stopped`,
        `cut_short` and `bound` as in `Solution`. Under "knight", `iterations` counts those that were run.
        Where the attacker is a search, `utility` is an estimate from above.

    Examples
    --------
    >>> import knightlib as kl
    >>> ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
    >>> table = kl.sweep(ring, alpha=4, beta=[1, 2, 3], k=1, c1=1, cache=False, verbose=False)
    >>> table[["beta", "utility"]]
       beta  utility
    0     1     0.25
    1     2     0.50
    2     3     0.75
    """
    grid = list(itertools.product(listed("alpha", alpha), listed("beta", beta), listed("k", k)))
    rules: dict[str, Any] = {"c1": c1, "c2": c2, "ties": ties, "model": model, "sensitivity": sensitivity}
    for name, nodes in (("candidates", candidates), ("entry_points", entry_points), ("fixed", fixed)):
        rules[name] = None if nodes is None else checks.node_list(name, nodes)
    return solve_games(
        [Game(network, alpha=a, beta=b, k=monitors, **rules) for a, b, monitors in grid],
        method=method,
        effort=effort,
        iterations=iterations,
        rng=rng,
        runs=runs,
        details=details,
        published=published,
        jobs=jobs,
        cache=cache,
        scheduler=scheduler,
        verbose=verbose,
    )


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
    """`sweep` for any games, on any networks: a row for each, in the order given.

    It also takes `published`, `jobs`, `cache`, `scheduler` and `verbose`, which go to `results_of`.
    """
    games = [require_game(game) for game in games]
    if not games:
        raise ValueError("games is empty: give at least one.")
    streams = [rng]
    if runs is not None:
        streams = [checks.count("rng", rng, 0) + run for run in range(checks.count("runs", runs))]
    settings = [_settings(games, method, effort, iterations, stream) for stream in streams]
    tasks = [solving(game, options, details) for game in games for options in settings]
    networks = dict.fromkeys(game.network for game in games) if details else {}
    results = results_of([*tasks, *map(describing, networks)], **where)
    described = zip(networks, results[len(tasks) :], strict=True)
    nodes = {network: node_table(network, result) for network, result in described if result}

    rows: dict[int, Row] = {}  # by the place of the task, so that a game which is left out shifts no other
    for place, task in enumerate(tasks):
        if (result := results[place]) is None:
            continue
        rows[place] = {} if runs is None else {"rng": streams[place % runs]}
        rows[place] |= result["rows"][0]
        if details:
            rows[place]["portrait"] = Portrait(result, nodes[task.game.network])
    table = pd.DataFrame(rows.values(), index=list(rows)).drop(columns="exhaustive")
    if cut := table["cut_short"].sum():
        warnings.warn(
            f"The search for attacks was cut short in {cut} of {len(table)} games, so their utilities may be "
            f"too high: see the column cut_short. Raise effort above {max(effort, 1):g} to let it go on.",
            CutShort,
            stacklevel=2,
        )
    return table.astype({"lp_value": float, "bound": float})


def listed(name: str, values: Any) -> list[Any]:
    items = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    if not items:
        raise ValueError(f"{name} is empty: give at least one value.")
    return items


def _settings(games: list[Game], method: str, effort: float, iterations: int | None, rng: Rng) -> Row:
    """The arguments of `solve_checked`, checked for every game before any is started."""
    settings = {
        "method": checks.one_of("method", method, METHODS),
        "effort": checks.effort(effort),
        "seed": seed_of(rng),
    }
    if iterations is not None:
        if method != "knight":
            raise ValueError(f"iterations only applies to method='knight', not to {method!r}.")
        settings["iterations"] = checks.count("iterations", iterations)
    if method == "exact":
        for game in games:
            require_feasible(game)
    return settings


def solving(game: Game, settings: Row, details: bool = False) -> Task:
    """The task of solving a game. Games that can share one relaxed game are a family."""
    options = settings | ({"details": True} if details else {})
    if is_cheap(game):
        return Task(solved_row, game, options)
    if settings["method"] == "knight":
        return Task(solved_row, game, options, seconds=4 + settings.get("iterations", 200) / 12)
    family = repr([id(game.network), rules_of(relaxed_game(game)), settings])
    return Task(solved_row, game, options, family, seconds=18)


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
