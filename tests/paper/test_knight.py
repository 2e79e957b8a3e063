"""Algorithm 1's loop, with scripted oracles on a network without arcs, where a window is just its seed."""

import inspect
import math
import re
from types import SimpleNamespace

import brute
import numpy as np
import pytest
import reference as ref

import knightlib as kl
from knightlib.corelp import Equilibrium
from knightlib.knight import Convergence, DoubleOracle, ExactGame, SampledGame

GAME = kl.Game(ref.network_of("abc", []), alpha=1, beta=1, k=1, c1=1, c2=0)


def likeliest_seed(game, attacker, rng):
    return set(max(attacker, key=lambda pair: pair[1])[0].seeds)


def least_watched(game, defender, rng):
    coverage = defender.coverage()
    return kl.Attack([min(coverage, key=coverage.get)])


def always(answer):
    return lambda *_: answer


def run(defend, attack, second_opinion=None, restricted=None):
    convergence = Convergence(1e-6, second_opinion)
    loop = DoubleOracle(restricted or ExactGame(GAME), defend, attack, convergence, np.random.default_rng(0))
    loop.start()
    while not convergence.stopped and len(convergence.history) < 9:
        loop.step()
    return loop.restricted.equilibrium, convergence


@pytest.mark.parametrize("sampled", [False, True])
def test_best_responses_end_at_the_uniform_mix_with_no_strategy_listed_twice(sampled):
    restricted = SampledGame(GAME, np.random.default_rng(0)) if sampled else ExactGame(GAME)
    (value, x, y), convergence = run(likeliest_seed, least_watched, restricted=restricted)
    assert convergence.stopped == "gap" and [value, *x, *y] == pytest.approx([1 / 3] * 7)
    assert sorted(restricted.payoffs.tolist()) == [[0, 0, 1], [0, 1, 0], [1, 0, 0]]


def test_a_flat_value_is_no_reason_to_stop():
    """A monitor on a meets a seed on b. The value stays 0, but a monitor on b would earn 1."""
    convergence, restricted = Convergence(0.01), ExactGame(GAME)
    for node in "ab":
        restricted.add_monitors({node})
        restricted.add_attack(kl.Attack([node]))
    restricted.equilibrium = Equilibrium(0, np.array([1, 0]), np.array([0, 1]))
    for _ in range(5):
        convergence.record(restricted, {"b"}, kl.Attack(["b"]), None)
        assert not convergence.stopped
    assert [(row["lp_value"], row["gap"]) for row in convergence.history] == [(0, 1)] * 5


@pytest.mark.parametrize(
    ("defended", "attacked", "converged"), [(0.5, 0.4, False), (0.6, 0.5, False), (0.504, 0.496, True)]
)
def test_the_gains_of_both_oracles_count(defended, attacked, converged):
    restricted = SimpleNamespace(
        equilibrium=kl.core_lp(np.eye(2)), row=always(np.full(2, defended)), left_by=always(attacked)
    )
    convergence = Convergence(0.01)
    convergence.record(restricted, None, None, None)
    assert (convergence.stopped == "gap") == converged


def test_a_second_opinion_overturns_an_oracle_that_finds_nothing():
    (alone, *_), _ = run(likeliest_seed, always(kl.Attack(["a"])))
    (checked, *_), _ = run(likeliest_seed, always(kl.Attack(["a"])), least_watched)
    assert [alone, checked] == pytest.approx([1, 1 / 3])


def test_the_ten_lines_are_in_the_papers_order():
    assert re.findall(r"  # +(\d+)  ", inspect.getsource(DoubleOracle)) == [
        str(line) for line in range(1, 11)
    ]


@pytest.mark.parametrize("name", ref.exact_games())
def test_theorem_2_knight_with_exact_payoffs(name):
    game, record = ref.exact_games()[name]
    found, value = kl.solve(game, method="knight", effort=0.03), record["value"]["random"]
    assert (found.method, found.stopped) == ("knight", "gap")
    assert (1 - 1 / math.e) * value <= found.utility.value <= value + 1e-6
    assert found.floor - 1e-6 <= value <= found.ceiling + 1e-6
    if game.k == 1:  # greedy is then a best response
        assert found.utility.value == pytest.approx(value, abs=1e-6)


def test_knight_on_a_budget_keeps_its_corelp_value_apart_from_its_utility():
    game = ref.exact_games()["random-4"][0]
    found = kl.solve(game, method="knight", iterations=4, audit_every=2)
    assert found.stopped == "budget" and found.history.iteration.tolist() == [1, 2, 3, 4]
    assert found.utility.value == pytest.approx(brute.earned(game, found.defender).min())
    assert found.lp_value > found.utility.value + 0.05
    assert found.history.dropna().iteration.tolist() == [1, 2, 4]
    assert "not a utility" in found._repr_html_()
