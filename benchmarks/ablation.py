"""What the solver gives up, or gains, beside the larger one of an earlier commit, and beside Algorithm 1.

Both solve each game with the same three seeds, and each one's audit also attacks the other's strategies. The
earlier commit runs in a process of its own, and this file is also that process's script.
"""

import pickle
import sys
import time
import warnings
from typing import Any

import numpy as np
from joblib import Parallel, delayed

import knightlib as kl
from knightlib.model.monitors import Placement, mix_placements

COMMIT = "a927e86"
SEEDS = range(3)
SMALLEST = 8  # the games of the suite that are played
MOST_NODES = 1000  # up to which Algorithm 1 is run too
KNIGHT = {"method": "knight", "iterations": 250}
Strategy = tuple[list[tuple[Any, ...]], Any]  # placements and weights, as plain data


def main() -> None:
    from . import games
    from .common import REFERENCE, head, load_kernels, network, row

    chosen = [kl.Game(kl.datasets.gnutella(), **REFERENCE), *reversed(games.chosen_suite()[:SMALLEST])]
    if grid := network("out.opsahl-powergrid"):
        chosen.insert(0, kl.Game(grid, alpha=0.05, beta=100, k=30, c1=5, c2=10))
    load_kernels()
    _earlier("audit", chosen[-1], [])  # so that it is unpacked and compiled before the workers need it
    results = Parallel(-1, max_nbytes=None)(map(delayed(_compare), chosen))
    tables = {
        "solver": ["reported", "its audit leaves", "it reports", "our audit leaves", "seconds", "its"],
        "knight": ["audit of the default", "of Algorithm 1", "seconds", "Algorithm 1's", "the earlier one's"],
    }
    for rival, headings in tables.items():
        head(*games.HEADINGS, *headings)
        for game, result in zip(chosen, results, strict=True):
            if rival in result:
                utilities, seconds = result[rival]
                row(*games.describe(game), *np.mean(utilities, 1), *map(round, np.mean(seconds, 1)))
        print()


def _compare(game: kl.Game) -> dict[str, tuple[list[list[float]], list[list[float]]]]:
    """For each table, its columns of utilities and of seconds. A column has an entry for each seed."""
    strategies, reported, seconds = _solve(game, {})
    earlier, claimed, earlier_seconds = _earlier("solve", game, {})
    utilities = [reported, _earlier("audit", game, strategies), claimed, _audit(game, earlier)]
    tables = {"solver": (utilities, [seconds, earlier_seconds])}
    if game.network.n <= MOST_NODES:
        by_knight, _, knight_seconds = _solve(game, KNIGHT)
        *_, earlier_seconds = _earlier("solve", game, KNIGHT)
        utilities = [_audit(game, strategies), _audit(game, by_knight)]
        tables["knight"] = utilities, [seconds, knight_seconds, earlier_seconds]
    return tables


def _solve(game: kl.Game, options: dict[str, Any]) -> tuple[list[Strategy], list[float], list[float]]:
    """For each seed: the strategy, its reported utility, and the seconds that it took on one thread."""
    strategies, utilities, seconds = [], [], []
    for seed in SEEDS:
        start = time.process_time()
        with warnings.catch_warnings(action="ignore"):  # of searches that are cut short
            solution = kl.solve(game, rng=seed, threads=1, progress=False, **options)
        seconds.append(time.process_time() - start)
        strategies.append(([tuple(part) for part in solution.defender.placements], solution.defender.weights))
        utilities.append(solution.utility.value)
    return strategies, utilities, seconds


def _audit(game: kl.Game, strategies: list[Strategy]) -> list[float]:
    """What an audit that knows no attack leaves of each."""
    left = []
    for seed, (placements, weights) in enumerate(strategies):
        defender = mix_placements(game.network, [Placement(*part) for part in placements], weights)
        with warnings.catch_warnings(action="ignore"):
            left.append(kl.audit(game, defender, rng=seed, threads=1).utility.value)
    return left


def _earlier(job: str, game: kl.Game, argument: Any) -> Any:
    """`_solve` or `_audit`, by the earlier commit."""
    from .release import ask

    return ask(COMMIT, __file__, job, game, argument)


def _answer(job: str, nodes: Any, arrays: dict[str, Any], rules: dict[str, Any], argument: Any) -> Any:
    """In the earlier commit's process, where `kl` is that commit."""
    warm_up = kl.Game(kl.datasets.generated(80, 240), alpha=0.1, beta=4, k=3, c1=2, c2=2)
    kl.solve(warm_up, effort=0.001, progress=False)  # so that loading the kernels is not timed
    game = kl.Game(kl.Network.from_arcs(nodes, **arrays), **rules)
    return {"solve": _solve, "audit": _audit}[job](game, argument)


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore"):
        pickle.dump(_answer(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
