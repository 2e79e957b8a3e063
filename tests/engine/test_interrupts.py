"""Ctrl-C at random moments of the library's long calls."""

import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

INTERRUPTS = 200
CHILD = """
import itertools, os, sys, time
import networkx as nx
import knightlib as kl

karate = kl.Network.from_networkx(nx.karate_club_graph(), p=0.3)
small = kl.Game(karate, alpha=8, beta=5, k=3, c1=2, c2=2)
large = kl.Game(kl.datasets.generated(500, 1600), alpha=0.1, beta=10, k=6, c1=3, c2=3)
defender = kl.DefenderStrategy.from_sets(karate, [[0, 2, 33], [1, 5, 32]])
calls = [
    lambda: kl.Knight(small, rng=0).run(8),
    lambda: kl.solve(large, effort=0.01, threads=2, rng=0),
    lambda: kl.audit(small, defender, effort=0.1, threads=2, rng=0),
    lambda: kl.utility(small, defender, kl.Attack([0]), samples=20_000, threads=2, rng=0),
]


def seconds(call):
    begun = time.monotonic()
    call()
    return time.monotonic() - begun


before = [call() for call in calls]  # which also compiles
for call, length in itertools.islice(itertools.cycle([(x, seconds(x)) for x in calls]), int(sys.argv[1])):
    patience = time.monotonic() + 10
    try:
        os.write(1, b"%f\\n" % length)
        while time.monotonic() < patience:
            call()
        sys.exit("An interrupt was lost.")
    except KeyboardInterrupt:
        pass
assert calls[1]().utility == before[1].utility and calls[3]() == before[3]
"""


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_every_interrupt_is_a_keyboard_interrupt_and_leaves_the_library_working(start):
    child = start([sys.executable, "-c", CHILD, str(INTERRUPTS)], stdout=subprocess.PIPE)
    random = np.random.default_rng(0)
    sent = 0
    for seconds in child.stdout:  # how long the call that now begins takes
        time.sleep(random.uniform(0, min(float(seconds), 0.3)))
        child.send_signal(signal.SIGINT)
        sent += 1
    assert (child.wait(), sent) == (0, INTERRUPTS)
