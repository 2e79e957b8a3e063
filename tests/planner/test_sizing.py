"""How many monitors to get and which to move, against brute force on tiny games."""

import itertools
import json
import re
from contextlib import nullcontext

import brute
import networkx as nx
import numpy as np
import pytest

import knightlib as kl
from knightlib.planner import report
from knightlib.planner.api import as_data
from knightlib.planner.redraw import next_schedule
from knightlib.planner.request import Request

GOAL = 0.9
RULES = [
    {},
    {"candidates": list("bcef")},
    {"fixed": ["b"]},
    {"sensitivity": 0.85},
    {"candidates": list("ab")},
]


def path(p, nodes="abcdef", **rules):
    network = kl.Network.from_networkx(nx.path_graph(nodes), p=p)
    return kl.Game(network, **{"alpha": 3, "beta": 2, "k": 1, "c1": 1, "c2": 0} | rules)


def best_at_worst(games, k, threat, way):
    """What k monitors can win in the worst of the games."""
    game = games[0]
    sites = [v for v in game.candidates or game.network.nodes if v not in (game.fixed or ())]
    matrices = [brute.with_failures(each, list(itertools.combinations(sites, k))) for each in games]
    if threat == "blind":
        return np.min([matrix.mean(axis=1) for matrix in matrices], axis=0).max()
    return brute.value(np.hstack(matrices)) if way == "plan" else np.hstack(matrices).mean(axis=0).min()


@pytest.mark.parametrize("rules", RULES, ids=str)
@pytest.mark.parametrize("p_range", [None, (0.5, 0.8)])
@pytest.mark.parametrize("threat", ["informed", "blind"])
def test_the_number_is_the_least_for_the_advised_way_at_the_worst_probability(threat, p_range, rules):
    game = path(0.6, **rules)
    plan = kl.plan(game, goal=GOAL, threat=threat, p_range=p_range, jobs=1, progress=False)
    games = [path(p, **rules) for p in (0.6, *(p_range or ()))]

    def least(way):
        counts = range(1, len(game.sites) + 1)
        return next((k for k in counts if best_at_worst(games, k, threat, way) >= GOAL - 1e-9), None)

    count = least(plan.advice.action)
    assert plan.advice.monitors == (None if count == 1 else count)
    assert plan.needed == least("plan")
    assert plan.curve.k.max() >= (plan.needed or len(game.sites))


def test_two_fixed_monitors_do_where_five_are_needed_by_lot():
    game = path(0.7, "abcdefgh", beta=3)
    plan = kl.plan(game, threat="blind", p_range=(0.65, 0.75), jobs=1)
    assert (plan.advice.headline, plan.advice.monitors) == ("Use this fixed set, and get more monitors.", 2)


def test_nobody_is_told_to_buy_what_they_own_and_a_loss_is_set_against_its_own_gain():
    advice = kl.plan(path(0.9, "abcdefgh"), monitors=list("abcdef"), jobs=1).advice
    words = " ".join(advice.reasons)
    assert advice.monitors is None and "more" not in advice.headline and "--k 4" in words
    loss, gain = re.search(
        r"loss of ([\d.]+) percentage points is less than the gain of ([\d.]+)", words
    ).groups()
    assert float(loss) < float(gain)


def test_without_k_the_plan_is_for_the_monitors_that_can_move():
    assert Request(None, monitors="Valjean,Javert,Marius", fixed="Marius").game.k == 2
    with pytest.raises(ValueError, match="give k"):
        Request(None, monitors="Marius", fixed="Marius")


@pytest.fixture(scope="module")
def perfect():
    """The sets of four monitors on a path of seven that no attack beats."""
    game = path(0.9, "abcdefg", k=4)
    rows = zip(brute.monitor_sets(game), brute.matrix(game), strict=True)
    return [chosen for chosen, row in rows if row.min() > 1 - 1e-9]


@pytest.mark.parametrize("threat", ["informed", "blind"])
@pytest.mark.parametrize("today", ["abcd", "acdg"])
def test_of_equally_good_sets_the_one_with_fewest_moves_is_advised(threat, today, perfect):
    plan = kl.plan(path(0.9, "abcdefg", k=4), monitors=list(today), threat=threat, jobs=1)
    moves = json.loads(json.dumps(as_data(plan)))["advice"]["moves"]
    assert {*moves["keep"], *moves["add"]} in perfect and {*moves["keep"], *moves["remove"]} == set(today)
    assert len(moves["add"]) == min(len(chosen - set(today)) for chosen in perfect)
    assert f"Remove {len(moves['remove'])} monitor" in report.summary(plan)


@pytest.mark.parametrize("large", [False, True])
def test_a_monitor_that_adds_nothing_anywhere_stays_where_it_is(large):
    """Only x spreads, to y. One monitor on either wins every time, and the other is spare."""
    network = kl.Network.from_arcs("abcxy", [3], [4], p=1.0)
    game = kl.Game(network, alpha=2, beta=2, k=2, c1=1, c2=0)
    with brute.as_if_large() if large else nullcontext():
        moves = kl.plan(game, monitors=["b", "c"], threat="blind", effort=0.01, jobs=1).advice.moves
    assert [len(moves[verb]) for verb in ("keep", "remove", "add")] == [1, 1, 1]


def test_drawn_monitors_have_no_moves():
    assert kl.plan(path(0.6), monitors=["a"], jobs=1).advice.moves is None


def test_with_nothing_to_plan_for_todays_monitors_stay(tmp_path):
    game = kl.Game(kl.Network.from_networkx(nx.star_graph(7), p=0.15), alpha=6, beta=2, k=1, c1=1, c2=0)
    plan = kl.plan(game, monitors=[0], jobs=1)
    assert (plan.advice.action, plan.advice.moves) == ("rethink", {"keep": [0], "remove": [], "add": []})
    saved = plan.save(tmp_path, periods=9).with_name("schedule.csv").read_text("utf-8-sig")
    for text in (saved, next_schedule(tmp_path, periods=9)[0]):
        assert {line.split(",")[1].strip('"') for line in text.splitlines()[1:]} == {"0"}


def test_a_blind_report_gives_the_informed_attacker_one_sentence_at_the_same_probability(tmp_path):
    game = path(0.6, beta=3)
    plan = kl.plan(game, threat="blind", p_range=(0.5, 0.8), jobs=1)
    left = brute.matrix(path(0.8, beta=3), [plan.solution.defender.draw()]).min()
    page = plan.save(tmp_path).read_text("utf-8")
    assert (
        page.count("informed attacker") == 1 and f"the plan wins {left:.1%} of the time at the worst" in page
    )
    assert "strongest attack" not in page


def test_the_bound_without_monitors_holds_with_a_risk_of_one_in_a_thousand():
    """The one arc fires half of the time. A 95% interval would end 2 standard errors above the estimate."""
    network = kl.Network.from_arcs(range(100), [0], [1], p=0.5)
    game = kl.Game(network, alpha=2, beta=2, k=1, c1=1, c2=0)
    with brute.as_if_large():
        none = kl.plan(game, effort=0.01, jobs=1).points[0]
    assert none.k == 0 and none.ceiling - none.utility > 3.09 * 0.5 / 16_384**0.5


def test_no_bound_of_zero_is_stated_and_no_shortfall_is_rounded_up_to_the_goal():
    """The candidate is never infected, and the one arc fires 504 times in 10,000."""
    network = kl.Network.from_arcs("abc", [0], [1], p=0.0504)
    plan = kl.plan(kl.Game(network, alpha=2, beta=2, k=1, c1=1, c2=0, candidates=["c"]), jobs=1)
    text = report.summary(plan) + report.sizing(plan)
    assert "gave only 94.9%" in text and "at least 0%" not in text and "wins 95.0%" not in text
