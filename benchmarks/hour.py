"""Algorithm 1 on the reference game for an hour of one core, with an audit of its strategy on the way.

The minutes are those of the processor, and leave the audits out.
"""

import time

import numpy as np

import knightlib as kl
from knightlib.paper.corelp import Equilibrium
from knightlib.paper.knight import Convergence, choose_oracles, knight
from knightlib.scalable.oracle import SearchOracle
from knightlib.scalable.settings import Resources

from .common import REFERENCE, head, load_kernels, row

MINUTES = (1, 2, 5, 10, 20, 30, 45, 60)


def main() -> None:
    game = kl.Game(kl.datasets.gnutella(), **REFERENCE)
    random = np.random.default_rng(0)
    oracles = choose_oracles(game, SearchOracle(Resources(1.0), random), random)
    restricted = oracles.restricted
    due = list(MINUTES)
    load_kernels()
    head("minutes", "iterations", "sets in the mix", "nodes watched", "CoreLP's value", "audited utility")
    start = time.process_time()

    def watch(equilibrium: Equilibrium, latest: dict[str, float]) -> None:
        nonlocal start
        now = time.process_time()
        if now - start < 60 * due[0] and convergence.stopped != "gap":
            return
        defender = restricted.defender(equilibrium.defender)
        found = kl.audit(
            game, defender, attacks=[restricted.strongest_attack(equilibrium.defender)], threads=1
        )
        watched = sum(chance > 0 for chance in defender.coverage().values())
        minutes = f"{(now - start) / 60:.0f}"
        row(minutes, latest["iteration"], latest["sets"], watched, equilibrium.value, found.utility.value)
        start += time.process_time() - now
        due.pop(0)
        if not due:
            convergence.iterations = 0

    convergence = Convergence(10**6, oracles.tolerance, watch, oracles.second_opinion)
    knight(restricted, oracles.defender, oracles.attacker, convergence, random)
    print(f"\nUniform monitors earn {game.floor:.3f}.")
