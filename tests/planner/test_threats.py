"""Today's monitors as a candidate, blind outbreaks, and monitors that fail."""

import json
from contextlib import nullcontext
from dataclasses import replace

import brute
import networkx as nx
import pytest

import knightlib as kl
from knightlib.planner import report
from knightlib.planner.api import as_data


def path(p=0.5, **changes):
    net = kl.Network.from_networkx(nx.path_graph("abcdef"), p=p)
    return kl.Game(net, **{"k": 1, "alpha": 4, "beta": 3, "c1": 1, "c2": 0} | changes)


def star(**changes):
    """Three nodes infect the hub, and x infects y. From the hub or from y, an outbreak goes nowhere."""
    net = kl.Network.from_arcs(["a", "b", "c", "hub", "x", "y"], [0, 1, 2, 4], [3, 3, 3, 5], p=1.0)
    return kl.Game(net, **{"k": 1, "alpha": 2, "beta": 2, "c1": 1, "c2": 0} | changes)


@pytest.fixture(scope="module")
def plan():
    return kl.plan(path(), monitors=["c"], goal=0.5, jobs=1)


def as_if(plan, ours, lots, today, **changes):
    """With these percentages at half, once, twice and three times the probabilities."""

    def found(value):
        return kl.Audit(kl.Estimate(*[value / 100] * 3), plan.solution.attack, True)

    rows = zip(plan.cases, ours, lots, today, strict=True)
    cases = tuple(case._replace(plan=found(x), lots=found(y), today=found(z)) for case, x, y, z in rows)
    return replace(plan, cases=cases, **changes)


def test_todays_monitors_are_audited_in_every_scenario(plan):
    worth = [brute.matrix(path(p), [{"c"}]).min() for p in (0.25, 0.5, 1.0, 1.0)]
    assert list(plan.scenarios.today) == pytest.approx(worth)
    assert "whereas the plan has" not in " ".join(plan.advice.reasons)


def test_monitors_that_nothing_beats_are_kept():
    plan = kl.plan(path(), monitors=list("bde"), jobs=1)
    assert (plan.advice.action, plan.advice.monitors) == ("keep", None)
    assert "100%" in plan.advice.reasons[0] and "3 monitors, whereas the plan has 1" in plan.advice.reasons[0]
    assert "No attack beats them" in report.section("today", plan)
    assert json.loads(json.dumps(as_data(plan)))["today"]["monitors"] == 3


@pytest.mark.parametrize(
    ("ours", "today", "action", "words"),
    [
        ((80, 80, 80, 80), (10, 10, 10, 10), "plan", "about as well as the alternative"),
        ((80, 80, 0, 0), (10, 10, 10, 10), "lots", "--p-range 0.4,0.6"),
        ((80, 80, 80, 80), (80, 79.5, 80, 80), "keep", "79.5%"),
        (
            (80, 80, 80, 80),
            (80, 80, 0, 0),
            "plan",
            "today's placement wins 0%, compared with 80.0% for the plan",
        ),
        ((80, 80, 0, 0), (70, 70, 70, 70), "keep", "wins 0%, compared with 70.0% for today's placement"),
        (
            (80, 80, 0, 0),
            (70, 70, 0, 0),
            "plan",
            "the plan wins 0%, compared with 60.0% for uniform random placement",
        ),
        (
            (70, 70, 0, 0),
            (75, 75, 0, 0),
            "keep",
            "today's placement wins 0%, compared with 60.0% for uniform random placement",
        ),
        ((60, 60, 0, 0), (60, 60.5, 0, 0), "lots", "today's placement wins 0%, compared with 60.0%"),
        (
            (60, 60, 60, 60),
            (58, 58, 90, 90),
            "keep",
            "uniform random placement wins 60.0%, compared with 90.0%",
        ),
    ],
)
def test_a_change_must_gain_more_than_it_risks(plan, ours, today, action, words):
    advice = as_if(plan, ours, [60] * 4, today).advice
    assert advice.action == action and words in " ".join(advice.reasons)


def test_nobody_is_told_to_get_fewer_monitors_than_they_have(plan):
    """Three drawn by lot miss a window of three of six nodes with chance 1/20."""
    short = as_if(plan, [60] * 4, [60] * 4, [70] * 4, goal=0.95)
    assert (short.advice.action, short.advice.monitors) == ("keep", 3)
    many = replace(short, today=short.today._replace(monitors=tuple("abcd")))
    assert (many.advice.headline, many.advice.monitors) == ("Keep today's monitors.", None)


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("s", [1, 0.7])
def test_a_blind_outbreak_by_hand(large, s):
    """Two of six first cases go nowhere, and the hub meets three of the other four."""
    with brute.as_if_large() if large else nullcontext():
        plan = kl.plan(star(sensitivity=s, c1=2), threat="blind", goal=0.99, effort=0.05, jobs=1)
    error = 0.01 if large else 1e-9
    assert plan.advice.action == "plan" and plan.solution.defender.sets() == [({"hub"}, 1.0)]
    assert plan.given.value("plan") == pytest.approx((2 + 3 * s) / 6, abs=error)
    assert plan.given.value("lots") == pytest.approx((2 + 4 * s / 3) / 6, abs=error)
    assert plan.solution.utility.value == 0 and "the plan wins 0% of the time" in plan.advice.reasons[1]
    assert plan.needed == (2 if s == 1 else None)
    assert (plan.curve.floor <= plan.curve.utility).all() and plan.curve.utility.is_monotonic_increasing
    assert (plan.curve.utility <= plan.curve.ceiling + error).all()


def test_a_blind_outbreak_starts_at_an_entry_point_and_todays_monitors_may_do():
    plan = kl.plan(star(entry_points=["x"]), threat="blind", monitors=["y"], p_range=(0.5, 1), jobs=1)
    assert plan.solution.defender.draw() <= {"x", "y"} and plan.advice.action == "keep"
    assert "monitors win 100% of the time against a blind outbreak at the worst of" in plan.advice.reasons[0]
    assert kl.plan(star(), threat="blind", monitors=["y"], jobs=1).advice.action == "plan"


def test_the_default_tells_what_it_loses_against_a_blind_outbreak():
    """Against an attacker, half goes to the hub and half to the pair, which wins 2/6 + 4/6 * 1/2."""
    summary = report.summary(kl.plan(star(), jobs=1))
    assert (
        "wins 66.7% of the time, compared with 83.3%" in summary
        and "--threat blind" in summary
        and "one seed" in summary
    )
    assert "--threat" not in report.summary(kl.plan(star(k=2), jobs=1))


def test_the_number_of_monitors_holds_at_the_sensitivity(plan):
    """The seed alone counts, so k of 8 monitors earn 0.8 k / 8."""
    net = kl.Network.from_networkx(nx.empty_graph(8), p=0.5)
    game = kl.Game(net, alpha=1, beta=1, k=2, c1=1, c2=0, sensitivity=0.8)
    failing = kl.plan(game, goal=0.7, jobs=1)
    assert failing.needed == failing.proved == failing.advice.monitors == 7
    assert list(failing.curve.utility) == pytest.approx(list(failing.curve.k / 10))
    assert kl.plan(game, goal=0.9, jobs=1).advice.monitors is None
    assert "80%: each monitor" in report.section("assumptions", failing)
    assert "assumed to be perfect" in report.section("assumptions", plan)
