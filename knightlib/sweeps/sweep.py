"""Many games at once. Each is solved and audited for itself, and cached as soon as it is finished."""

import functools
import itertools
from collections import deque
from collections.abc import Hashable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import AbstractContextManager
from typing import Any

import joblib
import pandas as pd
from joblib.externals.loky.process_executor import TerminatedWorkerError

from ..model import checks
from ..model.checks import Rng
from ..model.datasets import generated
from ..model.files import PathLike
from ..model.game import Game, require_game
from ..model.network import Network
from ..paper.exact import is_cheap, require_feasible
from ..progress import Progress
from ..scalable.auto import stand_in
from ..solving.solve import METHODS, StandIns, seed_of, solve, solve_checked
from .cache import Cache, Row, key_of
from .workers import Workers, processes, this_process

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
    method: str = "auto",
    effort: float = 1.0,
    iterations: int | None = None,
    rng: Rng = 0,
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
    method : {"auto", "knight", "exact"}, default "auto"
        The solver: see `solve`.
    effort : float, default 1.0
        Multiplies the length of training and audit. A weaker audit can flatter the defender.
    iterations : int, optional
        For "knight": the most iterations, 200 by default.
    rng : int or numpy.random.Generator, default 0
        The source of randomness.
    jobs : int, optional
        The number of processes, by default one for each core. A lone game gets that many threads.
    cache : bool, str or path, default True
        A folder for finished games, True for the user's cache, or False for none. A sweep that was stopped
        resumes from it.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then solve the games.
    verbose : bool, default True
        Whether to print a line as each game finishes.

    Returns
    -------
    pandas.DataFrame
        A row for each game: `alpha`, `beta` (as counts), `k` and the network's `n`; `utility` with its 95%
        interval `low` to `high`; and `floor`, `ceiling`, `greedy`, `gap`, `method`, `lp_value`, `stopped`,
        `cut_short` and `bound` as in `Solution`. Where the attacker is a search, `utility` is an estimate
        from above.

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
    grid = list(itertools.product(_listed("alpha", alpha), _listed("beta", beta), _listed("k", k)))
    rules: dict[str, Any] = {"c1": c1, "c2": c2, "ties": ties, "model": model}
    for name, nodes in (("candidates", candidates), ("entry_points", entry_points)):
        rules[name] = None if nodes is None else checks.node_list(name, nodes)
    return solve_games(
        [Game(network, alpha=a, beta=b, k=monitors, **rules) for a, b, monitors in grid],
        method=method,
        effort=effort,
        iterations=iterations,
        rng=rng,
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
    jobs: int | None = None,
    cache: bool | PathLike = True,
    scheduler: str | None = None,
    verbose: bool = True,
) -> pd.DataFrame:
    """`sweep` for any games, on any networks: a row for each, in the order given."""
    games = [require_game(game) for game in games]
    if not games:
        raise ValueError("games is empty: give at least one.")
    settings, store = _settings(games, method, effort, iterations, rng), Cache(cache)
    jobs = joblib.cpu_count() if jobs is None else checks.count("jobs", jobs)
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler):
        raise ValueError(f"scheduler={scheduler!r}: give an address such as 'tcp://127.0.0.1:8786', or None.")

    keys = [key_of(game, settings) for game in games]
    wanted = dict(zip(keys, games, strict=True))
    rows = {key: row for key in wanted if (row := store.read(key)) is not None}
    if verbose and rows:
        print(f"[{len(rows)}/{len(wanted)}] found in the cache", flush=True)
    if missing := {key: game for key, game in wanted.items() if key not in rows}:
        try:
            with _workers(list(missing.values()), method, jobs, scheduler) as workers:
                for key, row in _finished(missing, settings, workers):
                    store.write(key, row)
                    rows[key] = row
                    if verbose:
                        print(f"[{len(rows)}/{len(wanted)}] {_line(row)}", flush=True)
        except TerminatedWorkerError as error:
            raise TerminatedWorkerError(_after_a_kill(len(rows), len(wanted), store)) from error
    return (
        pd.DataFrame([rows[key] for key in keys])
        .drop(columns="exhaustive")
        .astype({"lp_value": float, "bound": float})
    )


def _after_a_kill(finished: int, wanted: int, store: Cache) -> str:
    cause = "A worker process was killed. If memory ran out, lower jobs."
    if store.folder is None:
        return f"{cause} No game was cached: give cache= a folder, and a sweep that is cut short can resume."
    return f"{cause} {finished} of {wanted} games are in the cache: run the same sweep again to resume."


def _listed(name: str, values: Any) -> list[Any]:
    listed = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    if not listed:
        raise ValueError(f"{name} is empty: give at least one value.")
    return listed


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


def _workers(
    games: list[Game], method: str, jobs: int, scheduler: str | None
) -> AbstractContextManager[Workers]:
    compile_kernels = functools.partial(_compile_kernels, method)
    if scheduler is not None:
        from .cluster import cluster

        return cluster(scheduler, {game.network for game in games}, compile_kernels)
    if jobs == 1 or len(games) == 1 or all(map(is_cheap, games)):  # over before a process could start
        return this_process(jobs)
    return processes(min(jobs, len(games)), compile_kernels)


def _compile_kernels(method: str) -> None:
    """Solve a small game, which calls the kernels that the large ones will."""
    nodes, arcs = (4, 4) if method == "exact" else (80, 240)
    game = Game(generated(nodes, arcs), alpha=0.5, beta=3, k=2, c1=2, c2=1)
    solve(game, method=method, effort=0.001, iterations=2 if method == "knight" else None, progress=False)


def _finished(games: dict[str, Game], settings: Row, workers: Workers) -> Iterator[tuple[str, Row]]:
    """Each game's key and row, as it finishes.

    Of a family of games with one stand-in, the first goes alone and brings the stand-in back. The rest then
    jump the queue, so that few stand-ins are in memory at once, and few are lost if the run is killed.
    """
    families: dict[Hashable, list[str]] = {}
    for key, game in games.items():
        shares = settings["method"] == "auto" and not is_cheap(game)
        families.setdefault(key_of(stand_in(game), settings) if shares else key, []).append(key)
    queue: deque[tuple[list[str], StandIns]] = deque((family, {}) for family in families.values())
    running: dict[Future[Any], list[str]] = {}
    while queue or running:
        for _ in range(min(workers.capacity() - len(running), len(queue))):
            family, stand_ins = queue.popleft()
            game = games[family[0]]
            arguments = game.network, game.parameters, settings, workers.threads, stand_ins, len(family) > 1
            running[workers.submit(_solve, *arguments)] = family
        # The time-out lets workers that have joined a cluster be given games.
        for future in wait(running, timeout=2, return_when=FIRST_COMPLETED).done:
            (key, *rest), (row, stand_ins) = running.pop(future), future.result()
            queue.extendleft(([other], stand_ins) for other in reversed(rest))
            yield key, row


def _solve(
    network: Network, parameters: Row, settings: Row, threads: int, stand_ins: StandIns, share: bool
) -> tuple[Row, StandIns]:
    game = Game(network, **parameters)
    solution = solve_checked(game, threads=threads, stand_ins=stand_ins, show=Progress(False), **settings)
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
        "n": network.n,
        "cut_short": bool(solution.cut_short),
        "bound": solution.bound,
        "exhaustive": solution.exhaustive,
    }
    return row, stand_ins if share else {}


def _line(row: Row) -> str:
    kind = "exact" if row["exhaustive"] else "an estimate from above" + ", cut short" * row["cut_short"]
    line = "alpha={alpha} beta={beta} k={k}: utility {utility:.3f} ({kind}), floor {floor:.3f}, {method}"
    return line.format(**row, kind=kind)
