"""Default solves on public networks: their time on one thread, and their strength against a second attacker.

That attacker is in rival.py. The benchmark fails if it lowers an audited utility by more than `MARGIN`.
"""

import sys
import time
from typing import Any

import knightlib as kl

from . import rival
from .common import head, network, row

MARGIN = 0.01
RIVAL_EFFORT = 0.3
RULES = ("alpha", "beta", "k", "c1", "c2")
# A file, its probabilities, and the values of RULES.
GAMES: list[tuple[str, Any, tuple[int, ...]]] = [
    ("p2p-Gnutella09.txt", "uniform", (812, 100, 60, 30, 50)),
    ("Wiki-Vote.txt", 0.1, (500, 60, 20, 10, 20)),
    ("CA-GrQc.txt", "weighted-cascade", (200, 50, 20, 20, 30)),
    ("out.opsahl-powergrid", 0.6, (248, 100, 30, 5, 10)),
]


def load_kernels() -> None:
    """Compile the solver, or load it from disk, on a network that is not timed."""
    game = kl.Game(kl.datasets.generated(500, 1600), alpha=0.1, beta=10, k=6)
    kl.solve(game, effort=0.001, progress=False)


def against_rival(solution: kl.Solution) -> float:
    attack = rival.best_attack(solution.game, solution.defender.coverage(), effort=RIVAL_EFFORT, rng=1)
    return rival.score(solution.game, solution.defender, attack, rng=2).value


def main() -> None:
    load_kernels()
    head("network", "p", "α, β, k, c1, c2", "lower bound", "CoreLP", "audit", "second attacker", "seconds")
    losses = []
    for file, p, values in GAMES:
        if (net := network(file, p=p)) is None:
            continue
        game = kl.Game(net, **dict(zip(RULES, values, strict=True)))
        start = time.process_time()
        solution = kl.solve(game, threads=1, progress=False)
        seconds = round(time.process_time() - start)
        audited = solution.utility.value
        second = against_rival(solution)
        rules = ", ".join(map(str, values))
        row(net.name, str(p), rules, solution.floor, solution.lp_value, audited, second, seconds)
        losses.append(audited - second)
    if max(losses, default=0) > MARGIN:
        sys.exit(f"The second attacker lowered a utility by {max(losses):.3f}: the audit is too weak there.")
