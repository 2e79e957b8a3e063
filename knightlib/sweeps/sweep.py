"""Many games at once. Each is loaded if it is published, and else solved, audited and cached."""

import itertools
import math
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..knight import AttackerOracle, DefenderOracle
from ..model import checks
from ..model.checks import Rng
from ..model.datasets import adjusted
from ..model.files import PathLike
from ..model.game import Game, require_network
from ..model.network import Network
from ..oracles import require_feasible
from ..solving.oracles import ARGUMENTS
from ..solving.solve import METHODS
from ..storage.archive import Row
from .results import Results
from .rows import solving, table_of

Sizes = int | float | Iterable[int | float]
MOST_GAMES = 100_000  # with their runs: weeks of work on the paper's network
RULES = ("alpha", "beta", "k", "c1", "c2", "ties", "model", "sensitivity")


def sweep(
    network: Network | Mapping[Any, Network],
    *,
    alpha: Sizes,
    beta: Sizes,
    k: int | Iterable[int],
    c1: int | Iterable[int] = 30,
    c2: int | Iterable[int] = 50,
    adjust: float | Iterable[float] | None = None,
    ties: str | Iterable[str] = "random",
    model: str | Iterable[str] = "independent",
    candidates: Iterable[Hashable] | None = None,
    entry_points: Iterable[Hashable] | None = None,
    fixed: Iterable[Hashable] | None = None,
    sensitivity: float | Iterable[float] = 1.0,
    method: str | Iterable[str] = "auto",
    effort: float = 1.0,
    iterations: int | None = None,
    attacker_oracle: AttackerOracle | str | None = None,
    defender_oracle: DefenderOracle | str | None = None,
    patience: int | None = None,
    rng: Rng = 0,
    runs: int | None = None,
    details: bool = False,
    published: PathLike | Results | None = None,
    jobs: int | None = None,
    cache: bool | PathLike = True,
    scheduler: str | None = None,
    verbose: bool = True,
) -> pd.DataFrame:
    """Solve and audit a game for every combination of the values given.

    Each row holds what `solve` gives for that game and `rng`, whatever the rest of the grid is and wherever
    it runs. The grid may have at most 100,000 rows.

    Parameters
    ----------
    network : Network or dict
        One network, or several by name.
    alpha : int, float or list of them
        The sizes at which an outbreak counts: numbers of nodes, or shares of them.
    beta : int, float or list of them
        The lengths of the window, given in the same way.
    k : int or list of int
        The numbers of monitors.
    c1, c2 : int or list of int, default 30 and 50
        The most seeds, and the most adjusted edges, that the attacker can have.
    adjust : float or list of float, optional
        The attacker can raise or lower a probability p by up to min(adjust, p, 1 - p). By default, the
        network's own `adjust`. An edge that was given its own interval keeps it.
    ties : {"random", "attacker", "defender"} or list of them, default "random"
        Who gets the round in which the count passes β: see `Game`.
    model : {"independent", "repeated"} or list of them, default "independent"
        Whether an infected node tries its edges once, or again in every round.
    candidates, entry_points : collection of nodes, optional
        Where monitors may stand, and where seeds may start; by default anywhere.
    fixed : collection of nodes, optional
        Monitors that always stand, besides the k that are drawn.
    sensitivity : float or list of float, default 1.0
        The probability that a monitor in the window raises the alarm.
    method : {"auto", "knight", "exact"} or list of them, default "auto"
        The solver: see `solve`.
    effort : float, default 1.0
        Multiplies the length of training and audit. A weaker audit can flatter the defender.
    iterations : int, optional
        For "knight": the most iterations. It is 200 by default, and at most 1,000,000.
    attacker_oracle, defender_oracle : callable or str, optional
        For "knight": as in `solve`. Games with a function of yours are never cached, loaded or published.
    patience : int, optional
        For "knight": how many iterations in a row must gain nothing before it stops, as in `solve`.
    rng : int or numpy.random.Generator, default 0
        The source of randomness.
    runs : int, optional
        Solve each game so many times, with `rng`, `rng` + 1 and so on. The column `rng` tells them apart.
        A Generator draws the first of those numbers.
    details : bool, default False
        Whether to add the column `portrait`, with each game's strategy and worst attack, for
        `pictures.browse`. It takes some outbreaks from every node.
    published : str, path or Results, optional
        A folder of published results, such as the repository's `figures`. Games that it holds are loaded, and
        only the others are solved. If those need a data file that is missing, the error lists them: see
        `datasets.gnutella`. Results that an earlier version made are loaded with a warning.
    jobs : int, optional
        The number of processes, by default one for each core. A lone game gets that many threads.
    cache : bool, str or path, default True
        A folder for finished games, True for the user's cache, or False for none. A sweep that was stopped
        resumes from it.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then solve the games.
    verbose : bool, default True
        Whether to show progress: a bar, or in a log a line for each game.

    Returns
    -------
    pandas.DataFrame
        A row for each game: `alpha`, `beta` (as counts), `k` and the network's `n`; `utility` with its 95%
        interval `low` to `high`; and `floor`, `ceiling`, `greedy`, `gap`, `method`, `lp_value`, `stopped`,
        `cut_short` and `bound` as in `Solution`. Under "knight", `iterations` counts those that were run.
        Where the attacker is a search, `utility` may be optimistic, since a stronger attack may exist.

        `version` is the results version of the code that made the row. The other columns name the game:
        `adjust`, `network`, `c1`, `c2`, `ties`, `model`, `sensitivity`, `effort`, and as `solver` the method
        that was asked for. Lists of nodes and oracles get a column if they are given.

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
    networks = _named(network)
    adjusts = (
        [None] if adjust is None else [checks.probability("adjust", x) for x in listed("adjust", adjust)]
    )
    given = zip(RULES, (alpha, beta, k, c1, c2, ties, model, sensitivity), strict=True)
    grid = {name: listed(name, values) for name, values in given}
    methods = listed("method", method)
    streams = streams_of(rng, runs)
    size = math.prod(map(len, [networks, adjusts, *grid.values(), methods, streams]))
    if size > MOST_GAMES:
        raise ValueError(f"The sweep has {size:,} games, counting every run: give at most {MOST_GAMES:,}.")

    oracles = _given(attacker_oracle=attacker_oracle, defender_oracle=defender_oracle)
    for_knight = _given(iterations=iterations, patience=patience)
    if (oracles or for_knight) and "knight" not in methods:
        raise ValueError(
            f"{', '.join(for_knight | oracles)} only applies to method='knight', not to {method!r}."
        )
    for_knight = {x: checks.count(x, value, most=checks.MOST_ITERATIONS) for x, value in for_knight.items()}
    built_in = {x: oracle for x, oracle in oracles.items() if isinstance(oracle, str)}
    own = {x: oracle for x, oracle in oracles.items() if x not in built_in}
    own_names = {x: checks.function(x, oracle, ARGUMENTS[x]).partition("=")[2] for x, oracle in own.items()}

    solvers = []  # the settings, the user's oracles and the labels of each
    seeds = [checks.seed_of(stream) for stream in streams]
    for name, (stream, seed) in itertools.product(methods, zip(streams, seeds, strict=True)):
        settings = {
            "method": checks.one_of("method", name, METHODS),
            "effort": checks.effort(effort),
            "seed": seed,
        }
        labels = {"effort": settings["effort"], "solver": name} | ({} if runs is None else {"rng": stream})
        if name == "knight":
            solvers.append((settings | for_knight | built_in, own, labels | built_in | own_names))
        else:
            solvers.append((settings, {}, labels | dict.fromkeys(oracles, "built-in")))

    known = {node for each in networks.values() for node in each.nodes}
    node_lists = _given(candidates=candidates, entry_points=entry_points, fixed=fixed)
    node_lists = {name: checks.node_list(name, nodes, known) for name, nodes in node_lists.items()}
    variants = [
        (title, each if width in (None, each.adjust) else adjusted(each, width))
        for (title, each), width in itertools.product(networks.items(), adjusts)
    ]
    tasks = []
    for (title, each), *values in itertools.product(variants, *grid.values()):
        game = Game(each, **dict(zip(grid, values, strict=True)), **node_lists)
        if "exact" in methods:
            require_feasible(game)
        columns = {"adjust": each.adjust, "network": title} | {rule: getattr(game, rule) for rule in RULES}
        columns |= {name: getattr(game, name) or () for name in node_lists}
        tasks += [
            solving(game, settings, yours, details, columns | labels) for settings, yours, labels in solvers
        ]

    results = published if isinstance(published, Results) else Results(published)
    table = table_of(tasks, results.store, jobs=jobs, cache=cache, scheduler=scheduler, verbose=verbose)
    if runs is not None:
        table.insert(0, "rng", table.pop("rng"))
    return table


def listed(name: str, values: Any) -> list[Any]:
    """One value or several, as a list."""
    is_one = isinstance(values, str) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0
    items = [np.asarray(values).item()] if is_one else list(itertools.islice(values, MOST_GAMES + 1))
    if not items:
        raise ValueError(f"{name} is empty: give at least one value.")
    if len(items) > MOST_GAMES:
        raise ValueError(f"{name} has too many values: a sweep takes at most {MOST_GAMES:,} games.")
    return [checks.plain(item) for item in items]


def streams_of(rng: Rng, runs: int | None) -> list[Rng]:
    """The `rng` of each run."""
    if runs is None:
        return [rng]
    drawn = checks.generator(rng).integers(2**31) if not checks.is_number(rng) else rng
    first = checks.count("rng", drawn, least=0)
    return list(range(first, first + checks.count("runs", runs, most=MOST_GAMES)))


def _given(**options: Any) -> Row:
    return {name: value for name, value in options.items() if value is not None}


def _named(network: Network | Mapping[Any, Network]) -> dict[Any, Network]:
    """The networks by name. A lone one goes by its own, and by the factor if it was scaled."""
    if isinstance(network, Network):
        return {network.name + "".join(f", probabilities × {x:g}" for x in network.factors): network}
    if not isinstance(network, Mapping | pd.Series | list | tuple):
        require_network(network)
    if not (networks := checks.mapping("network", network, "{'mine': network}")):
        raise ValueError("network is empty: give at least one.")
    return {name: require_network(each) for name, each in networks.items()}
