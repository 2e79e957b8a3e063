from pathlib import Path

import brute
import highspy
import numpy as np
import pulp
import pytest

import knightlib as kl
from knightlib import corelp


@pytest.mark.parametrize(
    ("payoffs", "value", "defender", "attacker"),
    [
        ([[0.3]], 0.3, [1], [1]),
        ([[1, 0], [0, 1]], 0.5, [0.5, 0.5], [0.5, 0.5]),
        ([[3, -1], [-2, 1]], 1 / 7, [3 / 7, 4 / 7], [2 / 7, 5 / 7]),
        ([[0.4, 0.6], [0.2, 0.9]], 0.4, [1, 0], [1, 0]),
        ([[0, -1, 1], [1, 0, -1], [-1, 1, 0]], 0, [1 / 3] * 3, [1 / 3] * 3),
        ([[0.5, 0.2, 0.7]], 0.2, [1], [0, 1, 0]),
        ([[0.5], [0.2], [0.7]], 0.7, [0, 0, 1], [1]),
    ],
)
def test_games_solved_by_hand(payoffs, value, defender, attacker):
    found = kl.core_lp(payoffs)
    assert found.value == pytest.approx(value, abs=1e-9)
    assert found.defender == pytest.approx(defender, abs=1e-9)
    assert found.attacker == pytest.approx(attacker, abs=1e-9)


@pytest.mark.parametrize("rng", range(12))
def test_both_mixes_hold_scipys_value(rng):
    random = np.random.default_rng(rng)
    payoffs = random.random(random.integers(2, 30, 2))
    payoffs = payoffs.round() if rng % 2 else payoffs  # many ties, so many equilibria
    value, x, y = kl.core_lp(payoffs)
    assert [value, (x @ payoffs).min(), (payoffs @ y).max()] == pytest.approx([brute.value(payoffs)] * 3)
    assert min(*x, *y) >= 0 and [x.sum(), y.sum()] == pytest.approx([1, 1])


def test_utilities_that_differ_only_in_late_digits():
    assert kl.core_lp(1 - 1e-9 * np.diag([1, 3])).defender == pytest.approx([0.75, 0.25], abs=1e-5)


def test_a_constant_matrix():
    value, x, y = kl.core_lp(np.ones((3, 2)))
    assert [value, x.sum(), y.sum()] == pytest.approx([1, 1, 1])


@pytest.mark.parametrize("payoffs", [[], [[]], [1, 2], [[1, np.nan]], [[np.inf]]])
def test_what_is_no_matrix_is_refused(payoffs):
    with pytest.raises(ValueError, match="matrix of finite numbers"):
        kl.core_lp(payoffs)


def test_the_problem_is_the_papers_lp_in_the_papers_units(tmp_path):
    """It goes through a file, to a solver that knows nothing of PuLP."""
    payoffs = 0.5 + 0.3 * np.random.default_rng(0).random((5, 7))
    problem = kl.core_lp_problem(payoffs)
    assert type(problem) is pulp.LpProblem
    problem.writeLP(str(tmp_path / "core.lp"))
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "core.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(brute.value(payoffs))
    highspy.Highs.resetGlobalScheduler(True)


@pytest.mark.parametrize(("shift", "unit"), [(0, 1), (-0.5226296, 1), (0, 1e4)])
def test_a_row_that_is_nearly_level_is_no_reason_to_refuse(shift, unit):
    payoffs = unit * (shift + np.loadtxt(Path(__file__).parents[1] / "data" / "level-row.csv", delimiter=","))
    assert kl.core_lp(payoffs).value == pytest.approx(brute.value(payoffs), abs=1e-6 * unit)


@pytest.mark.parametrize("large", [1e3, 1e5, 1e7, 1e9, 1e12, 1e15])
def test_one_huge_column_gives_the_right_value_or_an_error(large):
    try:
        assert kl.core_lp([[3, 0, large], [0, 1, large]]).value == pytest.approx(0.75)
    except ValueError as error:
        assert large > 1e3 and "too wide a range" in str(error)


@pytest.mark.parametrize(("shift", "unit", "large"), [(0, 1e-10, 1), (1e7, 1, 1e14), (-5, 1e-6, 1e5)])
def test_nor_does_it_go_wrong_in_other_units(shift, unit, large):
    payoffs = np.column_stack([shift + unit * np.diag([3, 1]), [large, large]])
    try:
        assert kl.core_lp(payoffs).defender == pytest.approx([0.25, 0.75], abs=1e-4)
    except ValueError as error:
        assert "too wide a range" in str(error)


@pytest.mark.parametrize("rng", range(20))
def test_ties_that_differ_by_rounding_are_not_refused(rng):
    random = np.random.default_rng(rng)
    payoffs = random.integers(-1, 2, (4, 4))
    noisy = payoffs + 3e-17 * random.random((4, 4))
    assert kl.core_lp(noisy).value == pytest.approx(brute.value(payoffs), abs=1e-9)


def test_a_solver_that_answers_another_question_is_caught(monkeypatch):
    write = kl.core_lp_problem
    monkeypatch.setattr(corelp, "core_lp_problem", lambda payoffs: write(payoffs * [[1], [9]]))
    with pytest.raises(RuntimeError, match="not an equilibrium"):
        kl.core_lp(np.eye(2))


def test_a_solver_that_gives_no_answer_is_caught(monkeypatch):
    monkeypatch.setattr(pulp.LpProblem, "solve", lambda *_: None)
    with pytest.raises(RuntimeError, match="not an equilibrium"):
        kl.core_lp(np.eye(2))


@pytest.mark.parametrize("threads", [1, 2, 3])
def test_it_takes_turns_with_other_users_of_highs(threads):
    highspy.Highs.resetGlobalScheduler(True)  # the pool that an earlier test left on this thread

    def theirs():
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", threads)
        highs.maximize(highs.addVariable(ub=0.75))
        return highs.getObjectiveValue()

    def ours():
        return kl.core_lp([[3, 0], [0, 1]]).value

    assert [ours(), theirs(), ours(), theirs(), ours()] == pytest.approx([0.75] * 5)
