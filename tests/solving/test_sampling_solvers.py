"""The solvers for large games, run on tiny ones whose values are known, and on one that is not tiny."""

import math

import brute
import numpy as np
import pytest
import reference as ref

import knightlib as kl
from knightlib.model.attacks import legal_moves
from knightlib.scalable.coverage import _reach_anyway, warm_up

EFFORT = 0.03
CASES = {
    "random-1": ref.exact_games()["random-1"][0],
    "random-3": ref.exact_games()["random-3"][0],
    "random-4": ref.exact_games()["random-4"][0],
    "attacker's ties": ref.exact_games("attacker")["random-6"][0],
    "defender's ties": ref.exact_games("defender")["random-5"][0],
    "repeated": ref.exact_games()["random-5"][0].replace(model="repeated"),
    "restricted": ref.exact_games()["random-4"][0].replace(candidates=[0, 2, 4, 6], entry_points=[1, 3, 4]),
}


def solved_as_if_large(game, **options):
    with brute.as_if_large():
        return kl.solve(game, effort=EFFORT, **options)


def check_honest(game, found, value):
    """The bounds hold, the limits are kept, and enumeration confirms the utility. Returns the true one."""
    true = kl.audit(game, found.defender).utility.value
    assert not found.exhaustive and found.utility.low < found.utility.high
    assert found.floor - 1e-9 <= value <= found.ceiling + 1e-9
    assert found.utility.value == pytest.approx(true, abs=0.03)
    assert all(found.defender.draw(rng) in brute.monitor_sets(game) for rng in range(10))
    assert kl.utility(game, found.defender, found.attacker, samples=2000).high >= true - 0.03
    return true


@pytest.mark.parametrize("name", CASES)
def test_the_coverage_solver_nears_the_value_and_never_loses_to_uniform(name):
    game = CASES[name]
    found, value = solved_as_if_large(game), kl.solve(game, method="exact").utility.value
    true = check_honest(game, found, value)
    assert found.method in ("coverage", "coverage+knight", "uniform")
    assert true >= kl.audit(game, brute.uniform(game)).utility.value - 0.01
    assert true >= value - 0.04


@pytest.mark.parametrize("name", CASES)
def test_sampled_knight_nears_the_value(name):
    game = CASES[name]
    found = solved_as_if_large(game, method="knight", iterations=30)
    value = kl.solve(game, method="exact").utility.value
    assert check_honest(game, found, value) >= value - 0.04
    assert found.stopped == ("gap" if found.history.gap.iloc[-1] <= 0.01 else "budget")


def test_training_ends_early_once_no_attack_has_a_chance():
    """Every outbreak must cross nodes 0, 1 and 2 before it can spread."""
    leaves = range(3, 500)
    arcs = [(0, 1, 1.0), (1, 2, 1.0)] + [arc for v in leaves for arc in ((v, 0, 1.0), (2, v, 1.0))]
    game = kl.Game(ref.network_of(range(500), arcs), alpha=10, beta=10, k=5, c1=2, c2=0, entry_points=leaves)
    done = []
    training = warm_up(game, 1, np.random.default_rng(0), done.append)
    assert done[-2] < 0.8 and done[-1] == 1 and training.stopped == "gap"
    assert np.prod(1 - training.average[:3]) < 3e-4


@pytest.mark.parametrize(("p", "beta", "anyway"), [(1.0, 2, True), (0.7, 2, False), (1.0, 10, False)])
def test_training_starts_over_unless_a_distant_alpha_stops_no_attack(p, beta, anyway):
    """On this path an outbreak from node 0 reaches α with the chance p of its one doubtful arc."""
    arcs = [(v, v + 1, p if v == 12 else 1.0) for v in range(29)]
    game = kl.Game(ref.network_of(range(30), arcs), alpha=20, beta=beta, k=1, c1=1, c2=0)
    attacks, _ = legal_moves(game, kl.Attack([0]))
    assert _reach_anyway(game, attacks, np.random.default_rng(0)) is anyway


def test_where_nothing_beats_uniform_monitors_they_are_returned():
    game = kl.Game(ref.network_of(range(100), []), alpha=10, beta=10, k=10, c1=10)
    found = kl.solve(game, effort=EFFORT)
    assert found.method == "uniform"
    assert [found.utility.value, found.floor] == pytest.approx(
        [1 - math.comb(90, 10) / math.comb(100, 10)] * 2
    )
    assert found.ceiling > found.floor


@pytest.fixture(scope="module")
def large():
    return kl.Game(kl.datasets.generated(400, 1300), alpha=0.1, beta=25, k=12, c1=4, c2=6)


def test_training_beats_uniform_monitors_and_survives_a_second_audit(large):
    found = kl.solve(large, effort=0.1)
    uniform = kl.DefenderStrategy.from_coverage(large.network, dict.fromkeys(range(400), 12 / 400))
    assert found.method == "coverage" and sum(found.defender.coverage().values()) == pytest.approx(12)
    assert found.utility.low > kl.audit(large, uniform, effort=EFFORT).utility.high
    assert kl.audit(large, found.defender, effort=0.2, rng=7).utility.value > found.utility.value - 0.03
    assert found.floor < found.utility.value < found.ceiling
    assert found.gap > 0


@pytest.mark.parametrize("options", [{}, {"method": "knight", "iterations": 4}])
def test_the_same_rng_gives_the_same_result(large, options):
    a, b, other = (
        kl.solve(large, effort=0.01, rng=rng, **options) for rng in (3, np.random.default_rng(3), 4)
    )
    assert (a.utility, a.attack, a.ceiling, a.greedy) == (b.utility, b.attack, b.ceiling, b.greedy)
    assert a.defender.coverage() == b.defender.coverage() and a.history.equals(b.history)
    assert a.attack != other.attack


def test_watching_knight_does_not_change_it(large):
    options = {"method": "knight", "iterations": 3, "effort": 0.01}
    plain, watched = kl.solve(large, **options), kl.solve(large, audit_every=3, **options)
    assert plain.history.equals(watched.history.drop(columns="audited")) and plain.utility == watched.utility


def test_the_default_solver_reports_the_corelp_loop_that_it_ran():
    """Two pairs of nodes infect each other. A set with one node of each pair wins always; chances cannot."""
    pairs = ref.network_of(range(4), [(0, 1, 1.0), (1, 0, 1.0), (2, 3, 1.0), (3, 2, 1.0)])
    found = solved_as_if_large(kl.Game(pairs, alpha=2, beta=2, k=2, c1=1, c2=0))
    assert (found.method, found.stopped) == ("coverage+knight", "gap")
    assert [found.lp_value, found.utility.value] == pytest.approx([1, 1])
    assert "not a utility" in found._repr_html_()


def test_training_alone_has_no_corelp_value():
    found = kl.solve(kl.Game(kl.datasets.generated(401, 1300), alpha=0.1, beta=25, k=12), effort=0.005)
    assert (found.lp_value, found.stopped) == (None, "budget")


def test_a_ceiling_under_the_floor_is_withdrawn_and_not_lifted(monkeypatch):
    monkeypatch.setattr("knightlib.scalable.ceiling.ceiling", lambda *_: 0.1)
    game = kl.Game(ref.network_of(range(4), []), alpha=1, beta=1, k=2, c1=1)
    with pytest.warns(UserWarning, match="came out as 0.1, under the proved floor of 0.5"):
        assert kl.solve(game, method="knight", effort=0.01).ceiling == 1
