"""What the replication measures on one game. Each is a task for `Batch`, and returns plain data.

A result has `rows`, which go into its experiment's table, and may have other parts.
"""

import json
import time
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..engine.outbreaks import sample_rounds, sample_sizes
from ..model.attacks import Moves, encode
from ..model.checks import Array
from ..model.game import Attack, Game
from ..model.monitors import DefenderStrategy, node_chances
from ..paper.cascade import outbreak_rounds
from ..paper.corelp import Equilibrium
from ..paper.defender_oracle import sampled_greedy
from ..paper.knight import GREEDY_SAMPLES, TOLERANCE, Convergence, knight
from ..paper.restricted import SampledGame
from ..paper.utility import window_of
from ..progress import Progress
from ..scalable.attacker import SearchOracle
from ..scalable.search import Resources
from ..solving.audit import audit, run_audit
from ..solving.solution import Solution
from ..solving.solve import StandIns, seed_of, solve_checked
from ..sweeps.cache import Row
from ..sweeps.sweep import row_of
from . import replication

OUTBREAKS = 256  # of each worst attack, and from each node


def _solve(
    game: Game,
    threads: int,
    stand_ins: StandIns,
    effort: float,
    rng: int,
    method: str = "auto",
    **options: Any,
) -> Solution:
    return solve_checked(game, method, effort, seed_of(rng), threads, stand_ins, Progress(False), **options)


def _rows(table: pd.DataFrame) -> Row:
    return {"rows": json.loads(table.to_json(orient="records"))}


def solved(game: Game, threads: int, stand_ins: StandIns, **options: Any) -> Row:
    """The row that `sweep` gives."""
    return {"rows": [row_of(_solve(game, threads, stand_ins, **options))]}


def portrayed(game: Game, threads: int, stand_ins: StandIns, *, effort: float, rng: int) -> Row:
    """That row, with the strategy, the worst attack on it, and the course of that attack's outbreaks."""
    solution = _solve(game, threads, stand_ins, effort, rng)
    attack, defender = solution.attack, solution.defender
    placements = [
        {
            "weight": weight,
            "nodes": part.nodes.tolist(),
            "chances": [float(f"{q:.7g}") for q in part.chances],
            "strata": None if part.strata is None else part.strata.tolist(),
        }
        for weight, part in zip(defender.weights.tolist(), defender.placements, strict=True)
    ]
    return {
        "rows": [row_of(solution)],
        "defender": placements,
        "attack": {"seeds": list(attack.seeds), "edges": [[*arc, p] for arc, p in attack.edges.items()]},
        "course": _course(game, attack, np.random.default_rng(rng)),
    }


def _course(game: Game, attack: Attack, random: np.random.Generator) -> Row:
    """The number infected by each round, the final sizes, and the window of one outbreak."""
    moves, repeated = encode(game.network, attack), game.model == "repeated"
    totals = [
        np.cumsum([len(nodes) for nodes in sample_rounds(game.network, moves, repeated, random)])
        for _ in range(OUTBREAKS)
    ]
    longest = max(map(len, totals))
    infected = np.array([np.pad(total, (0, longest - len(total)), mode="edge") for total in totals])
    rounds = outbreak_rounds(game.network, attack, rng=random, model=game.model)
    window = window_of(game, rounds, random)
    return {
        "infected": np.quantile(infected, [0.05, 0.5, 0.95], axis=0).round(1).tolist(),
        "sizes": infected[:, -1].tolist(),
        "window": [sorted(nodes & window) for nodes in rounds if nodes & window],  # type: ignore[type-var]
    }


def nodes(game: Game, threads: int, _: StandIns, *, rng: int) -> Row:
    """Each node's degrees, and its reach: the mean size of an outbreak that it starts alone."""
    network, random, lone = game.network, np.random.default_rng(rng), Moves.blank(1, 1, 0)
    out_degree, reach = np.diff(network.starts), np.ones(network.n)
    for v in np.flatnonzero(out_degree):
        lone.seeds[0, 0] = v
        reach[v] = sample_sizes(network, lone, OUTBREAKS // 4, False, random, 1).mean()
    columns = {
        "node": network.nodes,
        "in_degree": np.bincount(network.targets, minlength=network.n),
        "out_degree": out_degree,
        "reach": reach.round(1),
    }
    return _rows(pd.DataFrame(columns))


def outbreaks(game: Game, threads: int, _: StandIns, **options: Any) -> Row:
    return _rows(replication.outbreaks(game, **options))


def typical_sizes(game: Game, threads: int, _: StandIns, *, rng: int) -> Row:
    """Where outbreaks from c1 random seeds end: the median, and the 5th and 95th percentiles."""
    random, moves, sizes = np.random.default_rng(rng), Moves.blank(1, game.most_seeds, 0), []
    for _draw in range(32):
        moves.seeds[0] = random.choice(game.entries, game.most_seeds, replace=False)
        sizes.append(sample_sizes(game.network, moves, 64, game.model == "repeated", random, 1))
    low, median, high = np.quantile(sizes, [0.05, 0.5, 0.95]).tolist()
    return {"rows": [{"low": low, "median": median, "high": high, "n": game.network.n}]}


def contest(game: Game, threads: int, _: StandIns, *, effort: float, rng: int) -> Row:
    return _rows(replication.contest([game], effort=effort, rng=rng, jobs=1))


def _watched(defender: DefenderStrategy) -> Row:
    return {"sets": len(defender.weights), "watched": int(np.count_nonzero(node_chances(defender)))}


def reaudited(game: Game, threads: int, _: StandIns, *, audits: int, **options: Any) -> Row:
    """Algorithm 1, and what further `audits` leave of its strategy, which know none of its attacks."""
    solution = _solve(game, threads, {}, **options)
    again = {
        f"audit_{i}": audit(
            game, solution.defender, effort=options["effort"], rng=options["rng"] + i, threads=threads
        ).utility.value
        for i in range(1, audits + 1)
    }
    oracle = {"attacked": float(solution.history["attacked"].iloc[-1]), "iterations": len(solution.history)}
    return {"rows": [row_of(solution) | _watched(solution.defender) | oracle | again]}


def timed(game: Game, threads: int, _: StandIns, *, share: float, effort: float, rng: int) -> Row:
    """The default solver at a `share` of the effort: its seconds on a core, and what a full audit leaves."""
    start = time.process_time()
    solution = _solve(game, 1, {}, effort * share, rng)
    seconds, utility = time.process_time() - start, solution.utility.value
    if share < 1:
        found = audit(
            game, solution.defender, effort=effort, rng=rng, attacks=[solution.attack], threads=threads
        )
        utility = found.utility.value
    return {"rows": [{"effort": effort * share, "seconds": round(seconds, 1), "utility": utility}]}


def trial(game: Game, threads: int, _: StandIns, *, audited: list[int], effort: float, rng: int) -> Row:
    """Algorithm 1 by iteration, up to the last of those `audited`. Its seconds leave the audits out."""
    playing, watching = np.random.default_rng(rng).spawn(2)
    restricted, search = SampledGame(game, playing), SearchOracle(Resources(effort), playing)
    start = time.process_time()

    def judged(x: Array) -> Row:
        strategy, known = restricted.defender(x), [restricted.strongest_attack(x)]
        found = run_audit(game, strategy, Resources(effort, threads), watching, known)
        return _watched(strategy) | {"audited": found.utility.value}

    def watch(equilibrium: Equilibrium, row: dict[str, float]) -> None:
        nonlocal start
        row["seconds"] = round((now := time.process_time()) - start, 1)
        if row["iteration"] in audited or convergence.stopped == "gap":
            row |= judged(equilibrium.defender)
            start += time.process_time() - now

    convergence = Convergence(max(audited), TOLERANCE, watch, search.afresh)
    knight(restricted, partial(sampled_greedy, samples=GREEDY_SAMPLES), search, convergence, playing)
    return _rows(pd.DataFrame(convergence.history).assign(floor=game.floor))
