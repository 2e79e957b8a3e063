"""The recommendation, the scenarios behind it, and the hedge against brute force."""

from dataclasses import replace

import brute
import networkx as nx
import numpy as np
import pytest
import reference as ref

import knightlib as kl
from knightlib.planner.scenarios import multiplied, steps


def kite(p):
    graph = nx.DiGraph([(0, 1), (1, 0), (1, 2), (2, 3), (3, 1), (3, 4), (4, 2), (0, 4)])
    return kl.Game(kl.Network.from_networkx(graph, p=p), alpha=3, beta=2, k=1, c1=1, c2=1)


def spread(strategy):
    """With one monitor, a strategy is its chance for each node."""
    return np.array(list(strategy.coverage().values()))


@pytest.fixture(scope="module")
def plan():
    return kl.plan(kite(0.3), goal=0.5, jobs=1)


def test_each_scenario_is_audited_as_brute_force_does(plan):
    for row, p in zip(plan.scenarios.itertuples(), (0.15, 0.3, 0.6, 0.9), strict=True):
        matrix = brute.matrix(kite(p))
        assert row.plan == pytest.approx((spread(plan.solution.defender) @ matrix).min())
        assert row.lots == pytest.approx(matrix.mean(axis=0).min())


def test_the_hedge_is_the_best_mix_when_the_attacker_picks_the_scenario():
    hedged = kl.plan(kite(0.4), p_range=(0.2, 0.8), jobs=1)
    games = [kite(p) for p in (0.2, 0.4, 0.8)]
    matrix = np.hstack([brute.matrix(game) for game in games])
    rows = np.array([np.full(5, 0.2), *(spread(kl.solve(game).defender) for game in games)])
    worst = (spread(hedged.solution.defender) @ matrix).min()
    assert worst == pytest.approx(brute.value(rows @ matrix)) and worst > matrix.mean(axis=0).min() + 0.01
    assert hedged.scenarios.query("hedged").plan.min() == pytest.approx(worst)
    assert hedged.solution.floor <= hedged.solution.utility.value


def test_the_hedge_mixes_plans_that_are_each_bad_in_the_other_scenario(tmp_path):
    """One of two pairs can spread. Each plan watches its own pair, and half of each earns 1/2 in both."""
    nodes = "abcdef"
    one, other = (kl.Network.from_arcs(nodes, [u], [u + 1], p=1.0) for u in (0, 2))
    hedged = kl.plan(kl.Game(one, alpha=2, beta=2, k=1, c1=1, c2=0), scenarios={"other": other}, jobs=1)
    table = hedged.scenarios.query("hedged")
    assert list(table.plan) == pytest.approx([1 / 2] * 2) and list(table.lots) == pytest.approx([1 / 3] * 2)
    saved = kl.load_solution(hedged.save(tmp_path).with_name("plan.json"))
    assert (saved.method, saved.defender.coverage()) == ("hedge", hedged.solution.defender.coverage())


def test_a_hedge_that_gains_nothing_is_drawing_lots():
    ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=0.5)
    hedged = kl.plan(kl.Game(ring, alpha=2, beta=2, k=1, c1=1, c2=0), p_range=(0.25, 1), jobs=1)
    assert set(hedged.solution.defender.coverage().values()) == {0.25} and hedged.advice.action == "lots"


def with_gains(plan, gains, **changes):
    """As if drawing lots won 60% in every scenario, and the plan so much more."""

    def found(value):
        return kl.Audit(kl.Estimate(value, value, value), plan.solution.attack, True)

    pairs = zip(plan.cases, gains, strict=True)
    return replace(
        plan, cases=tuple(x._replace(plan=found(0.6 + y), lots=found(0.6)) for x, y in pairs), **changes
    )


@pytest.mark.parametrize(
    ("gains", "action", "words"),
    [
        ((0.2, 0.1, 0.05, 0), "plan", "still does about as well as the alternative"),
        ((0.2, 0.1, 0, -0.05), "plan", "loss of 5.0 percentage points is less than the gain"),
        ((0.2, 0.022, -0.05, -0.1), "lots", "At three times the probabilities, the plan wins 50.0%"),
        ((0.2, 0.005, 0, 0), "lots", "0.5 percentage points, which is too little"),
    ],
)
def test_the_gain_is_weighed_against_the_risk(plan, gains, action, words, tmp_path):
    weighed = with_gains(plan, gains)
    assert weighed.advice.action == action and words in " ".join(weighed.advice.reasons)
    assert weighed.save(tmp_path).with_name("lots.csv").exists() == (action == "lots")


def test_an_earlier_schedule_by_lot_does_not_stay_beside_a_new_plan(plan, tmp_path):
    with_gains(plan, (0, 0, 0, 0)).save(tmp_path)
    with_gains(plan, (0.1,) * 4).save(tmp_path)
    assert [path.parent.name for path in tmp_path.rglob("lots.csv")] == ["1"]


def test_more_monitors_are_counted_for_the_way_that_is_advised(plan):
    """Three drawn by lot miss a window of two of five nodes with chance 1/10."""
    advice = with_gains(plan, (0, 0, 0, 0), goal=0.9).advice
    assert advice.headline == "Place monitors uniformly at random, and get more monitors."
    assert advice.monitors == 3
    assert with_gains(plan, (0, 0, 0, 0), goal=0.6).advice.headline == "Place monitors uniformly at random."


def test_a_badly_posed_question_gets_the_alpha_and_the_p_that_would_make_it_real(tmp_path):
    chain = kl.Network.from_arcs(range(12), range(11), range(1, 12), p=0.1)
    plan = kl.plan(kl.Game(chain, alpha=6, beta=2, k=1, c1=1, c2=0), jobs=1)
    least = 0.5 ** (1 / 5)  # half of the outbreaks then cross five arcs
    assert plan.advice.action == "rethink" and plan.remedy.alpha == 1
    assert least - 0.02 <= plan.remedy.p <= 1.15 * least
    page = plan.save(tmp_path).read_text("utf-8")
    assert "badly posed" in page and "proved" not in page


def test_no_probability_is_offered_where_none_would_do():
    net = ref.network_of("abcd", [("a", "b", 0.9), ("b", "a", 0.9)])
    remedy = kl.plan(kl.Game(net, alpha=3, beta=2, k=1, c1=1, c2=0), jobs=1).remedy
    assert (remedy.alpha, remedy.p) == (2, None)


def test_intervals_follow_the_rule_that_made_them():
    own = {"low": [np.nan, np.nan, 0.1], "high": [np.nan, np.nan, 0.25]}
    net = multiplied(
        kl.Network.from_arcs("abc", [0, 1, 2], [1, 2, 0], p=[0.05, 0.5, 0.2], adjust=0.12, **own), 3
    )
    assert np.allclose([net.low, net.p, net.high], [[0.03, 1, 0.3], [0.15, 1, 0.6], [0.27, 1, 0.75]])


def test_the_steps_of_a_range():
    assert steps((0.05, 0.3), 0.1) == [0.05, 0.173, 0.3]
    assert steps((0.1, 0.2), 0.1) == [0.2]


def test_a_hedge_that_falls_short_is_not_excused_by_the_given_probabilities():
    """From c the outbreak never meets a candidate, and at the worst it spreads nine times in ten."""
    net = kl.Network.from_arcs("abcd", [0, 2], [1, 3], p=0.02)
    game = kl.Game(net, alpha=2, beta=2, k=1, c1=1, c2=0, candidates=["a", "b"])
    reasons = kl.plan(game, p_range=(0.02, 0.9), jobs=1).advice.reasons
    assert "10.0%" in reasons[0] and "short of your goal" in reasons[-1]
