"""How long the generated games take beside the first release. The two take turns, and each runs alone."""

import time
import warnings

import numpy as np

import knightlib as kl

from . import games, release
from .common import head, load_kernels, row


def main() -> None:
    suite, ratios = games.chosen_suite(), []
    load_kernels()
    head(*games.HEADINGS, "release, s", "now, s", "release reported", "now reported")
    for game in suite:
        seconds, claimed = release.solve(game)
        start = time.perf_counter()
        with warnings.catch_warnings(action="ignore"):  # of searches that are cut short
            solution = kl.solve(game, progress=False)
        ours = time.perf_counter() - start
        row(*games.describe(game), f"{seconds:.1f}", f"{ours:.1f}", claimed, solution.utility.value)
        ratios.append(seconds / ours)
    print(f"\nA solve is {np.exp(np.log(ratios).mean()):.2f} times as fast (geometric mean).")
