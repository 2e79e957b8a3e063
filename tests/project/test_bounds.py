"""The kernels check no bounds. Here they are compiled to check them, and run at the limits of a game."""

import os
import subprocess
import sys

import pytest

SCRIPT = """
import numpy as np
import knightlib as kl
from knightlib.engine.windows import sample_windows
from knightlib.model.attacks import encode

net = kl.datasets.generated(70, 300)
plain = kl.Game(net, alpha=20, beta=8, k=3, c1=2, c2=3)
for change in (
    {},
    {"alpha": 70, "beta": 70, "k": 70, "c1": 10**6, "c2": 10**6},
    {"alpha": 1, "beta": 1, "c1": 70, "ties": "attacker"},
    {"beta": 69, "model": "repeated", "ties": "defender", "candidates": [0, 1, 69], "entry_points": [69]},
):
    game = plain.replace(**change)
    kl.audit(game, [69], effort=0.002, samples=65, attacks=[kl.solve(game, effort=0.002).attack])
print("within bounds")

stray = encode(net, kl.Attack([0]))
stray.seeds[0, 0] = 70
try:
    sample_windows(plain, stray, np.zeros(1), np.random.default_rng(0))
except IndexError:
    print("and checked")
"""


@pytest.mark.slow
def test_no_kernel_leaves_its_arrays(tmp_path):
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, env=environment)
    assert done.stdout == "within bounds\nand checked\n", done.stderr
