"""What the replication measures on one game, besides solving it. `experiments` runs each as a task."""

import json
import math
import time
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from ..model.game import Attack, Game
from ..model.monitors import DefenderStrategy, node_chances, uniform_monitors
from ..model.network import Network
from ..simulator import outbreak_sizes
from ..solving.audit import audit
from ..solving.auto import RelaxedOutcomes
from ..solving.baselines import baselines, compare
from ..solving.knight import Knight
from ..solving.solve import solve
from ..storage.archive import Row
from ..sweeps.rows import row_of

SOLVER = "default solver"
EDGES = {"reversed": nx.reverse, "undirected": nx.to_undirected}
_PER_DRAW = 16  # the outbreaks from one draw of random seeds


def _rows(table: pd.DataFrame) -> Row:
    return {"rows": json.loads(table.to_json(orient="records"))}


def _random_attack(game: Game, seeds: int, random: np.random.Generator) -> Attack:
    return Attack(game.network.nodes[v] for v in random.choice(game.entries, seeds, replace=False))


def outbreaks(
    game: Game,
    threads: int,
    _: RelaxedOutcomes,
    *,
    effort: float,
    rng: int,
    samples: int = 4096,
    edges: str | None = None,
    top_degree: bool = False,
) -> Row:
    """How many outbreaks end at each size, for each kind of attack.

    The chosen attack is the audit's on uniform monitors. It has nowhere to hide, so it plays for reaching α.
    """
    if edges is not None:
        graph = EDGES[edges](game.network.to_networkx())
        game = Game(Network.from_networkx(graph), **game.parameters)
    network = game.network
    random = np.random.default_rng(rng)
    draws = range(math.ceil(samples / _PER_DRAW))
    seeds = game.most_seeds
    chosen = audit(game, uniform_monitors(game), effort=effort, rng=rng, threads=threads).attack
    kinds = {
        "1 random seed": [_random_attack(game, 1, random) for _draw in draws],
        f"{seeds} random seeds": [_random_attack(game, seeds, random) for _draw in draws],
        "chosen seeds and arcs": [chosen],
    }
    if top_degree:
        out_degrees = np.diff(network.starts)[game.entries]
        hubs = game.entries[np.argsort(-out_degrees, kind="stable")[:seeds]]
        kinds[f"{seeds} top-degree seeds"] = [Attack(network.nodes[v] for v in hubs)]
    rows = []
    for kind, attacks in kinds.items():
        each = math.ceil(samples / len(attacks))
        sizes = [outbreak_sizes(network, a, samples=each, rng=random, model=game.model) for a in attacks]
        rows += [(kind, *pair, network.n) for pair in zip(*np.unique(sizes, return_counts=True), strict=True)]
    return _rows(pd.DataFrame(rows, columns=["attack", "size", "outbreaks", "n"]))


def typical_sizes(game: Game, threads: int, _: RelaxedOutcomes, *, rng: int) -> Row:
    """Where outbreaks from c1 random seeds end: the median, and the 5th and 95th percentiles."""
    random = np.random.default_rng(rng)
    sizes = []
    for _draw in range(32):
        attack = _random_attack(game, game.most_seeds, random)
        sizes.append(outbreak_sizes(game.network, attack, samples=64, rng=random, model=game.model))
    low, median, high = np.quantile(sizes, [0.05, 0.5, 0.95]).tolist()
    return {"rows": [{"low": low, "median": median, "high": high, "n": game.network.n}]}


def contest(game: Game, threads: int, _: RelaxedOutcomes, *, effort: float, rng: int) -> Row:
    """`compare` for the default solver and the baselines.

    The solver's row also has `seeds_only`: its utility against an attacker who may not bend arcs.
    """
    run: dict[str, Any] = {"effort": effort, "rng": rng, "threads": threads}
    solution = solve(game, progress=False, **run)
    own = solution.utility
    table = compare(game, {SOLVER: solution.defender} | baselines(game, **run), **run)
    if own.value < table.loc[0, "utility"]:  # the solver's own audit also starts from the attacks of training
        table.loc[0, ["utility", "low", "high"]] = own.value, own.low, own.high
    unbent = audit(game.replace(c2=0), solution.defender, attacks=[Attack(solution.attack.seeds)], **run)
    table.loc[0, "seeds_only"] = unbent.utility.value
    return _rows(table.assign(alpha=game.alpha, beta=game.beta, k=game.k, floor=game.floor))


def _watched(defender: DefenderStrategy) -> int:
    """The number of nodes that ever hold a monitor."""
    return int(np.count_nonzero(node_chances(defender)))


def reaudited(
    game: Game, threads: int, _: RelaxedOutcomes, *, audits: int, effort: float, rng: int, **how: Any
) -> Row:
    """A solve, and what further `audits` leave of its strategy, which know none of its attacks."""
    solution = solve(game, effort=effort, rng=rng, threads=threads, progress=False, **how)
    row = row_of(solution)
    row["sets"] = len(solution.defender.weights)
    row["watched"] = _watched(solution.defender)
    row["attacked"] = float(solution.history["attacked"].iloc[-1])
    for i in range(1, audits + 1):
        row[f"audit_{i}"] = audit(
            game, solution.defender, effort=effort, rng=rng + i, threads=threads
        ).utility.value
    return {"rows": [row]}


def timed(game: Game, threads: int, _: RelaxedOutcomes, *, share: float, effort: float, rng: int) -> Row:
    """The default solver at a `share` of the effort: its seconds on a core, and what a full audit leaves."""
    start = time.process_time()
    found: Any = solve(game, effort=effort * share, rng=rng, threads=1, progress=False)
    seconds = time.process_time() - start
    if share < 1:
        found = audit(game, found.defender, effort=effort, rng=rng, attacks=[found.attack], threads=threads)
    return {
        "rows": [{"effort": effort * share, "seconds": round(seconds, 1), "utility": found.utility.value}]
    }


def trial(
    game: Game, threads: int, _: RelaxedOutcomes, *, audited: list[int], effort: float, rng: int
) -> Row:
    """Algorithm 1 by iteration, up to the last of those `audited`. Its seconds leave the audits out."""
    run = Knight(game, effort=effort, rng=rng, threads=1, progress=False)
    seconds = 0.0
    rows = []
    for iteration in range(1, max(audited) + 1):
        start = time.process_time()
        run.run(1)
        seconds += time.process_time() - start
        rows.append({"seconds": round(seconds, 1), "floor": game.floor})
        if iteration in audited or run.converged:
            rows[-1] |= {"watched": _watched(run.defender), "audited": run.solution().utility.value}
        if run.converged:
            break
    return _rows(run.history.join(pd.DataFrame(rows)))


def drawn(game: Game, threads: int, _: RelaxedOutcomes, *, sizes: list[int], effort: float, rng: int) -> Row:
    """The utility of an even mix of so many sets, drawn from the default solver's strategy."""
    run: dict[str, Any] = {"effort": effort, "rng": rng, "threads": threads}
    solution = solve(game, progress=False, **run)
    random = np.random.default_rng(rng)
    rows = []
    for size in sizes:
        sets = [solution.defender.draw(random) for _set in range(size)]
        mix = DefenderStrategy.from_sets(game.network, sets)
        found = audit(game, mix, attacks=[solution.attack], **run)
        rows.append({"sets": size, "utility": found.utility.value, "cut_short": found.cut_short})
    return {"rows": rows}
