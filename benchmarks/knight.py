"""400 iterations of Algorithm 1 on the reference game, beside those of an earlier commit, on one thread.

The two take turns, each in a process of its own. This file is also that process's script.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import knightlib as kl

COMMIT = "a927e86"
ITERATIONS = 400


def main() -> None:
    from .common import head, row
    from .release import checkout

    libraries = {COMMIT: checkout(COMMIT), "now": Path(__file__).parents[1]}
    head(
        "code",
        "rng",
        "seconds",
        "with the audit",
        "left by the oracle",
        "greedy's set earns",
        "left by the audit",
    )
    for rng in range(2):
        for name, folder in libraries.items():
            environment = os.environ | {"PYTHONPATH": str(folder), "OPENBLAS_NUM_THREADS": "1"}
            command = [sys.executable, "-P", __file__, str(rng)]
            done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True)
            row(name, rng, *json.loads(done.stdout))
    print("\nThe oracles' figures are means over the last 50 iterations. A lower one is a stronger attack.")


def _measure(rng: int) -> list[str | float]:
    """In the process of either commit."""
    from knightlib.knight import Convergence

    game = kl.Game(kl.datasets.gnutella(), alpha=0.1, beta=100, k=60)
    kl.solve(game, method="knight", iterations=2, effort=0.01, threads=1)  # loads the kernels
    name = "record" if hasattr(Convergence, "record") else "reached"  # what ends an iteration
    end_iteration = getattr(Convergence, name)
    ends = []

    def timed(*arguments: object) -> object:
        answer = end_iteration(*arguments)
        ends.append(time.process_time())
        return answer

    setattr(Convergence, name, timed)
    start = time.process_time()
    solution = kl.solve(game, method="knight", iterations=ITERATIONS, rng=rng, threads=1)
    seconds = [f"{end - start:.1f}" for end in (ends[-1], time.process_time())]
    late = solution.history.tail(50).mean()
    return [*seconds, late["attacked"], late["defended"], solution.utility.value]


if __name__ == "__main__":
    print(json.dumps(_measure(int(sys.argv[1]))))
