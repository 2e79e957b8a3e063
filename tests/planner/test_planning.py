import math

import networkx as nx
import pandas as pd
import pytest

import knightlib as kl
from knightlib.planner import sizing
from knightlib.planner.api import make_plan
from knightlib.planner.deployment import schedule
from knightlib.planner.findings import PLAN, TODAY
from knightlib.planner.request import example_network


def islands(**changes):
    """The seed alone counts, so k of n monitors earn k / n, and any fixed set short of all earns 0."""
    net = kl.Network.from_networkx(nx.empty_graph(8), p=0.5)
    return kl.Game(net, **({"alpha": 1, "beta": 1, "k": 2, "c1": 1, "c2": 0} | changes))


def test_a_plan_whose_answers_are_known():
    plan = make_plan(islands(), monitors=[0, 1, 2], goal=0.7, jobs=1)
    assert plan.needed == plan.proved == 6
    assert {0, 2, 5, 6} <= set(plan.curve.k)
    assert list(plan.curve.utility) == pytest.approx(list(plan.curve.k / 8))
    rows = plan.comparison.set_index("strategy")
    assert list(rows.utility[[PLAN, TODAY, "top in-degree"]]) == pytest.approx([2 / 8, 0, 0])
    assert rows.random_utility[TODAY] == pytest.approx(3 / 8, abs=0.03)
    assert plan.today.audit.attack.seeds[0] not in (0, 1, 2)


def test_candidates_and_entry_points_hold_for_every_k():
    plan = make_plan(islands(candidates=[0, 1, 2], entry_points=[0, 5]), monitors=[0, 5], jobs=1)
    assert (plan.needed, plan.proved, plan.points[-1].k) == (None, None, 3)
    assert plan.today.audit.utility.value == 1  # today's monitors need not be candidates
    assert make_plan(islands(entry_points=[0, 5], k=1), jobs=1).needed == 2


def test_no_monitor_is_needed_where_nothing_spreads():
    assert make_plan(islands(alpha=2), jobs=1).needed == 0


@pytest.mark.parametrize("k", [1, 10, 900])
@pytest.mark.parametrize(
    "utility", [lambda k: 1 - 0.99**k, lambda k: min(k / 400, 1), lambda k: 1 - 0.5 / math.sqrt(1 + k / 3)]
)
def test_the_search_comes_close_to_the_least_k_in_few_solves(utility, k):
    points = sizing.search(lambda k: sizing.Point(k, utility(k), 0, 1, 0, 1), 0.95, k, 800, 1000)
    least = next(k for k in range(1000) if utility(k) >= 0.95)
    assert least <= min(point.k for point in points if point.utility >= 0.95) <= 1.1 * least
    assert len(points) <= 10


def test_the_number_of_cores_changes_nothing():
    game = kl.Game(example_network(), alpha=15, beta=10, k=5, c1=2, c2=2)
    one, two = (make_plan(game, effort=0.01, goal=0.6, jobs=jobs) for jobs in (1, 2))
    assert one.points == two.points
    pd.testing.assert_frame_equal(one.comparison, two.comparison)
    pd.testing.assert_frame_equal(one.scenarios, two.scenarios)


def test_a_schedule_repeats_only_under_an_rng():
    defender = kl.solve(islands()).defender
    assert schedule(defender, 60, 4) == schedule(defender, 60, 4)
    assert schedule(defender, 60) != schedule(defender, 60)
    assert len({tuple(monitors) for monitors in schedule(defender, 60, 4)}) > 1


@pytest.mark.parametrize(
    "option",
    [
        {"goal": 95},
        {"monitors": []},
        {"monitors": [8]},
        {"jobs": 0},
        {"p_range": (0.6, 0.9)},
        {"p_range": 0.3},
        {"scenarios": {}},
    ],
)
def test_bad_options(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        make_plan(islands(), **option)
