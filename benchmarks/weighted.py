"""The solver beside that of an earlier commit, whose audit attacks our strategy at four times the effort.

Most of the games are under the weighted cascade, where outbreaks barely reach α. Each is solved once, on one
thread. The earlier commit runs in a process of its own, and this file is also that process's script.
"""

import os
import pickle
import sys
import time
import warnings
from pathlib import Path
from typing import Any

from joblib import Parallel, delayed

import knightlib as kl
from knightlib.model.monitors import Placement, mix_placements

COMMIT = "0eed203"
LONGER = 4
WEIGHTED: dict[str, Any] = {"p": "weighted-cascade"}
# A file, how it is read, and the game.
GAMES = [
    *(("p2p-Gnutella09.txt", WEIGHTED, {"alpha": alpha, "beta": 100, "k": 60}) for alpha in (0.1, 0.2, 0.25)),
    ("NetHEPT-wc.txt", WEIGHTED | {"directed": True}, {"alpha": 0.02, "beta": 100, "k": 100}),
    ("CA-GrQc.txt", WEIGHTED, {"alpha": 0.05, "beta": 100, "k": 40}),
    ("Wiki-Vote.txt", WEIGHTED, {"alpha": 0.03, "beta": 100, "k": 40}),
    ("out.opsahl-powergrid", {"p": 0.6}, {"alpha": 0.05, "beta": 100, "k": 30, "c1": 5, "c2": 10}),
]
GENERATED = {3: [11], 4: [6, 7, 8, 9, 10]}  # the games that are played of each suite


def main() -> None:
    from . import games
    from .common import head, load_kernels, row
    from .release import ask

    def compare(game: kl.Game) -> tuple[Any, ...]:
        strategy, utility, seconds = _solve(game)
        _, earlier, earlier_seconds = ask(COMMIT, __file__, "solve", game, None)
        return utility, ask(COMMIT, __file__, "audit", game, strategy), earlier, seconds, earlier_seconds

    chosen = [
        game
        for seed, places in GENERATED.items()
        for place, game in enumerate(games.suite(seed))
        if place in places
    ]
    for file, reading, rules in GAMES:
        path = Path(os.environ.get("KNIGHTLIB_DATA", ""), file)
        if not path.is_file():
            print(f"Skipped {file}: set KNIGHTLIB_DATA to a folder that holds it.")
            continue
        with warnings.catch_warnings(action="ignore"):  # of self-loops and repeated arcs
            chosen.append(kl.Game(kl.read_network(path, **reading), **rules))
    load_kernels()
    ask(COMMIT, __file__, "load", chosen[0], None)  # so that it is compiled before the workers need it
    head(*games.HEADINGS, "reported", "its longer audit leaves", "it reports", "seconds", "its")
    results = Parallel(-1, return_as="generator", max_nbytes=None)(map(delayed(compare), chosen))
    for game, result in zip(chosen, results, strict=True):
        row(*games.describe(game), *result)


def _solve(game: kl.Game) -> tuple[Any, float, int]:
    """The strategy as plain data, its reported utility, and the seconds that it took."""
    start = time.process_time()
    with warnings.catch_warnings(action="ignore"):  # of searches that are cut short
        solution = kl.solve(game, threads=1, progress=False)
    strategy = [tuple(part) for part in solution.defender.placements], solution.defender.weights
    return strategy, solution.utility.value, round(time.process_time() - start)


def _answer(job: str, nodes: Any, arrays: dict[str, Any], rules: dict[str, Any], strategy: Any) -> Any:
    """In the earlier commit's process, where `kl` is that commit."""
    warm_up = kl.Game(kl.datasets.generated(500, 1600), alpha=0.1, beta=10, k=6)
    kl.solve(warm_up, effort=0.001, progress=False)  # so that loading the kernels is not timed
    game = kl.Game(kl.Network.from_arcs(nodes, **arrays), **rules)
    if job != "audit":
        return _solve(game) if job == "solve" else None
    placements, weights = strategy
    defender = mix_placements(game.network, [Placement(*part) for part in placements], weights)
    return kl.audit(game, defender, effort=LONGER, rng=5, threads=1).utility.value


if __name__ == "__main__":
    with warnings.catch_warnings(action="ignore"):
        pickle.dump(_answer(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
