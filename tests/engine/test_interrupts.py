"""Ctrl-C during the library's long calls: at random moments, and inside each library that they use."""

import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

INTERRUPTS = 200
CALLS = """
import faulthandler, itertools, os, sys, time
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
before = [call() for call in calls]  # which also compiles
"""
STILL_WORKS = """
assert calls[1]().utility == before[1].utility and calls[3]() == before[3]
"""
AT_RANDOM = """
def seconds(call):
    begun = time.monotonic()
    call()
    return time.monotonic() - begun


for call, length in itertools.islice(itertools.cycle([(x, seconds(x)) for x in calls]), int(sys.argv[1])):
    patience = time.monotonic() + 10
    try:
        os.write(1, b"%f\\n" % length)
        while time.monotonic() < patience:
            call()
        sys.exit("An interrupt was lost.")
    except KeyboardInterrupt:
        pass
"""
# Python raises a pending interrupt as a function begins, and C code that called the function may drop it.
IN_EACH_FUNCTION = """
import inspect

tried = set()


def interrupt_a_new_function(frame, *_):
    code = frame.f_code
    is_ours = frame.f_globals.get("__name__", "").startswith("knightlib")
    if is_ours or code.co_flags & inspect.CO_GENERATOR or frame.f_back is None:
        return
    if (place := (frame.f_back.f_code, frame.f_back.f_lasti, code)) not in tried:
        tried.add(place)
        raise KeyboardInterrupt(place)


for call in calls:
    while True:
        faulthandler.dump_traceback_later(60, exit=True)  # a lock was left held
        count = len(tried)
        try:
            sys.settrace(interrupt_a_new_function)
            call()
        except KeyboardInterrupt:
            continue
        finally:
            sys.settrace(None)
        assert len(tried) == count, "An interrupt was lost."
        break
assert len(tried) > 100
"""


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_every_interrupt_is_a_keyboard_interrupt_and_leaves_the_library_working(start):
    program = CALLS + AT_RANDOM + STILL_WORKS
    child = start([sys.executable, "-c", program, str(INTERRUPTS)], stdout=subprocess.PIPE)
    random = np.random.default_rng(0)
    sent = 0
    for seconds in child.stdout:  # how long the call that now begins takes
        time.sleep(random.uniform(0, min(float(seconds), 0.3)))
        child.send_signal(signal.SIGINT)
        sent += 1
    assert (child.wait(), sent) == (0, INTERRUPTS)


@pytest.mark.slow
def test_no_library_that_we_call_drops_an_interrupt_or_makes_it_another_error(start):
    assert start([sys.executable, "-c", CALLS + IN_EACH_FUNCTION + STILL_WORKS]).wait() == 0
