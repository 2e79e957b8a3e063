"""What the default solver's strategies keep against the separately written attacker in rival.py."""

import sys

from joblib import Parallel, delayed

import knightlib as kl

from . import rival
from .common import head, load_kernels, row

MARGIN = 0.01  # the most that another attacker may take off a reported utility
GAMES = [
    (50, 60),
    (75, 60),
    (100, 60),
    (150, 60),
    (200, 60),
    (100, 100),
    (300, 60),
    (400, 60),
    (400, 15),
]  # β and k, at α = 0.1n


def against_rival(solution: kl.Solution) -> float:
    attack = rival.best_attack(solution.game, solution.defender.coverage(), rng=1)
    return rival.score(solution.game, solution.defender, attack, rng=2).value


def require_within_margin(losses: list[float]) -> None:
    print(f"\nThe most that was taken off a reported utility is {max(losses):z.3f}.")
    if max(losses) > MARGIN:
        sys.exit(f"That is more than {MARGIN}: the audit is too weak.")


def _measure(game: kl.Game) -> tuple[kl.Solution, float]:
    solution = kl.solve(game, progress=False)
    return solution, against_rival(solution)


def main() -> None:
    net, losses = kl.datasets.gnutella(), []
    load_kernels()
    jobs = (delayed(_measure)(kl.Game(net, alpha=0.1, beta=beta, k=k)) for beta, k in GAMES)
    head("β", "k", "floor", "reported", "second attacker", "greedy reply", "gap", "ceiling")
    for s, left in Parallel(-1, return_as="generator", max_nbytes=None)(jobs):
        row(s.game.beta, s.game.k, s.floor, s.utility.value, left, s.greedy.value, s.gap, s.ceiling)
        losses.append(s.utility.value - left)
    require_within_margin(losses)
