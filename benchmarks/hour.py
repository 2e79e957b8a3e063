"""Algorithm 1 on the reference game for an hour of one core, with an audit of its strategy on the way.

The minutes are those of the processor, and leave the audits out.
"""

import time

import knightlib as kl

from .common import REFERENCE, head, load_kernels, row

MINUTES = (1, 2, 5, 10, 20, 30, 45, 60)


def main() -> None:
    game = kl.Game(kl.datasets.gnutella(), **REFERENCE)
    load_kernels()
    head("minutes", "iterations", "sets in the mix", "nodes watched", "CoreLP's value", "audited utility")
    run = kl.Knight(game, threads=1, progress=False)
    seconds = 0.0
    for minutes in MINUTES:
        start = time.process_time()
        while not run.converged and seconds + time.process_time() - start < 60 * minutes:
            run.run(1)
        seconds += time.process_time() - start
        found = run.solution()
        watched = sum(chance > 0 for chance in found.defender.coverage().values())
        sets = len(found.defender.weights)
        row(f"{seconds / 60:.0f}", len(found.history), sets, watched, found.lp_value, found.utility.value)
    print(f"\nUniform monitors earn {game.floor:.3f}.")
