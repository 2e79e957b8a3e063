"""`kl.Knight`: given lists, interruptions, patience, and a user's own diffusion."""

import itertools
import os
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from reference import network_of

import knightlib as kl

RING = network_of("abcd", [(u, v, 1.0) for u, v in zip("abcd", "bcda", strict=True)])
TINY = kl.Game(RING, alpha=4, beta=2, k=1, c1=1, c2=0)
LARGE = kl.Game(kl.datasets.generated(80, 240), alpha=8, beta=6, k=4, c1=2, c2=2)


def assert_same(run, other):
    assert (run.monitor_sets, run.attacks) == (other.monitor_sets, other.attacks)
    assert np.array_equal(run.payoffs, other.payoffs)
    pd.testing.assert_frame_equal(run.history, other.history, check_exact=True)


def test_the_matrix_has_a_row_for_each_given_set_and_a_column_for_each_given_attack():
    """A seed's window is itself and the next node."""
    run = kl.Knight(TINY, monitor_sets=[["c"], {"a"}, ("c",)], attacks=[kl.Attack([v]) for v in "abd"])
    assert run.monitor_sets == [{"c"}, {"a"}] and run.payoffs.tolist() == [[0, 1, 0], [1, 0, 1]]
    assert run.history.empty and run.run(1).history.lp_value.tolist() == pytest.approx([0.5])
    assert run.converged and len(run.run(5).history) == 1


def test_running_in_parts_and_auditing_between_changes_nothing():
    options = {"effort": 0.01, "rng": 3, "audit_every": 4}
    parts = kl.Knight(LARGE, **options).run(0).run(3)
    parts.solution()
    assert_same(parts.run(4), kl.Knight(LARGE, **options).run(7))
    found, solved = parts.solution(), kl.solve(LARGE, method="knight", iterations=7, **options)
    assert (found.utility, found.greedy, found.lp_value) == (solved.utility, solved.greedy, solved.lp_value)
    assert found.history.equals(parts.history)


@pytest.mark.parametrize("broken", ["attacker_oracle", "defender_oracle"])
@pytest.mark.parametrize("call", [0, 3])
def test_an_interrupted_run_carries_on_as_if_nothing_had_happened(broken, call):
    def start(failing):
        calls = itertools.count()

        def oracle(game, opponent, rng):
            nodes = rng.choice(80, 2, replace=False)
            if next(calls) == failing:
                raise KeyboardInterrupt
            return kl.Attack(nodes) if broken == "attacker_oracle" else nodes

        return kl.Knight(LARGE, effort=0.01, **{broken: oracle})

    run = start(call)
    with pytest.raises(KeyboardInterrupt):
        run.run(6)
    assert run.payoffs.shape == (len(run.monitor_sets), len(run.attacks))
    assert_same(run.run(6 - len(run.history)), start(None).run(6))


ORACLES = ["greedy", "smoothed"]


@pytest.mark.parametrize("oracle", ORACLES)
def test_a_step_is_one_iteration_and_returns_its_row(oracle):
    run = kl.Knight(LARGE, defender_oracle=oracle, effort=0.02)
    rows = [run.step() for _ in range(6)]
    assert_same(run, kl.Knight(LARGE, defender_oracle=oracle, effort=0.02).run(6))
    assert pd.DataFrame(rows).equals(run.history)


@pytest.mark.parametrize("oracle", ORACLES)
def test_an_interrupt_at_any_line_leaves_no_trace(oracle):
    """Each try is stopped some lines later than the last, until an iteration gets through."""
    options = {"defender_oracle": oracle, "effort": 0.02, "threads": 1}
    run = kl.Knight(LARGE, **options).run(1)
    tries = 0

    def trace(frame, event, _):
        # Unlike a signal, tracing can raise between a `with` block and the release of its lock.
        file = frame.f_code.co_filename
        if "knightlib" not in file or file.endswith("threads.py") or frame.f_code.co_name.startswith("<"):
            return None
        if event == "line" and next(lines) == deadline:
            raise KeyboardInterrupt
        return trace

    while (done := len(run.history)) < 6:
        deadline = 0
        while len(run.history) == done:
            lines = itertools.count()
            deadline += 37 + deadline // 8
            sys.settrace(trace)
            try:
                run.step()
            except KeyboardInterrupt:
                tries += 1
            finally:
                sys.settrace(None)
    assert tries > 40
    assert_same(run, kl.Knight(LARGE, **options).run(6))


@pytest.mark.slow
def test_a_pickled_run_continues_in_another_process_as_it_would_have():
    """The nodes are strings, whose order in a set differs between the two processes."""
    net = LARGE.network
    named = kl.Network.from_arcs([f"n{v}" for v in range(80)], net.sources, net.targets, p=net.p)
    game = kl.Game(named, **LARGE.parameters)
    runs = [kl.Knight(game, defender_oracle=oracle, effort=0.02).run(2) for oracle in ORACLES]
    script = """
import pickle, sys
runs = pickle.load(sys.stdin.buffer)
pickle.dump([run.run(7) for run in runs], sys.stdout.buffer)
"""
    environment = os.environ | {"PYTHONHASHSEED": "12345"}
    sent = subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps(runs), env=environment)
    for run, other in zip(runs, pickle.loads(sent), strict=True):
        assert_same(run.run(7), other)
        assert len(run.history) > 5 and run.defender.coverage() == other.defender.coverage()


def test_a_run_with_ones_own_functions_can_be_pickled():
    run = kl.Knight(TINY, spread=backwards, attacker_oracle=weakest_seed).run(1)
    assert_same(pickle.loads(pickle.dumps(run)).run(1), run.run(1))


def test_one_unlucky_answer_is_no_convergence():
    """The oracle's first two seeds meet the first monitor, on a. The game's value is 1/2."""

    def solved(**options):
        seeds = itertools.chain("aa", itertools.cycle("bcda"))
        return kl.solve(TINY, method="knight", attacker_oracle=lambda *_: kl.Attack([next(seeds)]), **options)

    hasty, patient = solved(patience=1), solved()
    assert (hasty.lp_value, len(hasty.history)) == (1, 1)
    assert patient.lp_value == pytest.approx(0.5) and patient.stopped == "gap"
    assert (patient.history.gap.tail(20) < 1e-9).all() and patient.history.gap.iloc[-21] > 0.1


def backwards(network, attack, rng):
    """Against the arcs of the ring, and half of the time no further than the seed."""
    start = "abcd".index(attack.seeds[0])
    return [{"abcd"[start - step]} for step in range(4 if rng.random() < 0.5 else 1)]


def weakest_seed(game, defender, rng):
    watched = defender.coverage()
    return kl.Attack([min("abcd", key=lambda v: watched[v] + watched["abcd"["abcd".index(v) - 1]])])


@pytest.mark.parametrize(
    ("rules", "monitors", "expected"),
    [
        ({}, {"d"}, 1),
        ({}, {"b"}, 0.5),
        ({"fixed": ["d"]}, {"b"}, 1),
        ({"sensitivity": 0.5}, {"d"}, 0.75),
        ({"alpha": 1}, {"d"}, 0.5),
    ],
)
def test_utility_under_ones_own_spread(rules, monitors, expected):
    found = kl.utility(TINY.replace(**rules), monitors, kl.Attack(["a"]), spread=backwards, samples=2000)
    assert found.value == pytest.approx(expected, abs=0.04)


@pytest.mark.parametrize("ties", ["random", "attacker", "defender"])
def test_the_cascade_given_as_a_spread_agrees_with_the_kernels(ties):
    game, attack = LARGE.replace(ties=ties), kl.audit(LARGE, {1, 2}, effort=0.01).attack
    mix = kl.DefenderStrategy.from_coverage(game.network, dict.fromkeys(range(40), 0.1))
    own = kl.utility(
        game, mix, attack, samples=1500, spread=lambda n, a, rng: kl.outbreak_rounds(n, a, rng=rng)
    )
    assert own.value == pytest.approx(kl.utility(game, mix, attack).value, abs=0.03)


def test_payoffs_and_the_greedy_oracle_rest_on_the_spread_and_the_audit_declines():
    game = TINY.replace(candidates=["b", "d"])
    run = kl.Knight(game, attacks=[kl.Attack(["a"])], spread=backwards, attacker_oracle=weakest_seed).run(1)
    assert run.monitor_sets == [{"b"}, {"d"}] and run.payoffs[:, 0] == pytest.approx([0.5, 1], abs=0.03)
    assert run.run(3).history.lp_value.iloc[-1] == pytest.approx(0.75, abs=0.03)
    with pytest.raises(ValueError, match="knows only cascades"):
        run.solution()


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ({"a", "b"}, "for each round"),
        (None, "for each round"),
        ([{"b"}], "must be the attack's seeds"),
        ([{"a"}, {"a", "b"}], "infected twice"),
        ([{"a"}, {"z"}], "'z' is not a node"),
    ],
)
def test_a_wrong_outbreak_is_named(answer, message):
    with pytest.raises(ValueError, match=f"spread=<lambda> gave a wrong answer.*{message}"):
        kl.utility(TINY, {"a"}, kl.Attack(["a"]), spread=lambda *_: answer)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"monitor_sets": [{"a"}, {"a", "b"}]}, r"monitor_sets\[1\]"),
        ({"monitor_sets": {"a"}}, r"monitor_sets\[0\]"),
        ({"attacks": kl.Attack(["a"])}, "give a list of attacks"),
        ({"attacks": [kl.Attack(["a", "b"])]}, r"attacks\[0\].*c1"),
        ({"patience": 0}, "patience=0"),
        ({"defender_oracle": "smooth"}, "smoothed"),
        ({"defender_oracle": "smoothed", "monitor_sets": [{"a"}]}, "monitor_sets does not apply"),
        ({"defender_oracle": "smoothed", "epsilon": 0.1, "delta": 0.1}, "apply to the greedy oracle"),
        ({"spread": backwards}, "needs your attacker_oracle"),
        ({"spread": backwards, "attacker_oracle": weakest_seed, "audit_every": 2}, "knows only cascades"),
        ({"spread": len, "attacker_oracle": weakest_seed}, "takes .network, attack, rng."),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        kl.Knight(TINY, **options)


def test_no_answer_is_given_before_an_iteration_or_for_a_changed_game():
    game = TINY.replace()
    run = kl.Knight(game)
    with pytest.raises(ValueError, match="call step"):
        run.solution()
    with pytest.raises(ValueError, match="at most 1,000,000"):
        run.run(10**9)
    game.beta = 3
    with pytest.raises(ValueError, match="game was changed"):
        run.run(1)
