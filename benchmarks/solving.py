"""One game at the paper's scale, audit included, beside the time PyNetIM needs for 40,000 outbreaks.

Nothing is reused between turns but the compiled kernels. The two take turns, on one thread each.
"""

import time
from importlib.util import find_spec

import numpy as np

import knightlib as kl

from .common import REFERENCE, head, load_kernels, row
from .simulation import pynetim, random_seeds, timed

OUTBREAKS, TURNS = 40_000, 3


def main() -> None:
    net = kl.datasets.gnutella()
    peer = pynetim(net, random_seeds(net)) if find_spec("pynetim") else None
    load_kernels()
    head("rng", "utility", "solve, s", f"PyNetIM's {OUTBREAKS:,} outbreaks, s", "ratio")
    for rng in range(TURNS):
        start = time.perf_counter()
        solution = kl.solve(kl.Game(net, **REFERENCE), rng=rng, threads=1, progress=False)
        ours = time.perf_counter() - start
        theirs = timed(peer, OUTBREAKS, rng)[0] * OUTBREAKS if peer else np.nan
        row(rng, solution.utility.value, f"{ours:.1f}", f"{theirs:.1f}", f"{ours / theirs:.2f}")
    if not peer:
        print("Skipped PyNetIM: it comes with the `bench` extra.")
