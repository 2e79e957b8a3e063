"""What the default solver's strategies keep against the separately written attacker in rival.py."""

import sys

from joblib import Parallel, delayed

import knightlib as kl

from . import rival
from .common import head, load_kernels, row

MARGIN = 0.01  # the most that another attacker may take off a reported utility
SMALL, FACTOR = (0.002, 0.02), 1.5  # and the most by which it may multiply an attacker's chance in this range
GAMES = [(beta, 60) for beta in (50, 75, 100, 150, 200, 300, 400)] + [(100, 100), (400, 15)]  # β and k


def against_rival(solution: kl.Solution) -> float:
    attack = rival.best_attack(solution.game, solution.defender.coverage(), rng=1)
    return rival.score(solution.game, solution.defender, attack, rng=2).value


def require_within_margin(results: list[tuple[float, float]]) -> None:
    """`results` are each reported utility, and the least that another attacker left of it."""
    loss = max(reported - left for reported, left in results)
    rises = [
        (1 - left) / (1 - reported) for reported, left in results if SMALL[0] <= 1 - reported <= SMALL[1]
    ]
    print(f"\nThe most that was taken off a reported utility is {loss:z.3f}.")
    if rises:
        print(f"The most by which a small chance of the attacker's was multiplied is {max(rises):.2f}.")
    if loss > MARGIN or max(rises, default=0) > FACTOR:
        sys.exit(f"No more than {MARGIN}, or a factor of {FACTOR}, is allowed: the audit is too weak.")


def _measure(game: kl.Game) -> tuple[kl.Solution, float]:
    solution = kl.solve(game, threads=1, progress=False)
    return solution, against_rival(solution)


def main() -> None:
    net, results = kl.datasets.gnutella(), []
    load_kernels()
    jobs = (delayed(_measure)(kl.Game(net, alpha=0.1, beta=beta, k=k)) for beta, k in GAMES)
    head("β", "k", "floor", "reported", "second attacker", "greedy reply", "gap", "ceiling")
    for s, left in Parallel(-1, return_as="generator", max_nbytes=None)(jobs):
        row(s.game.beta, s.game.k, s.floor, s.utility.value, left, s.greedy.value, s.gap, s.ceiling)
        results.append((s.utility.value, left))
    require_within_margin(results)
