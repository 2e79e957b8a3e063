import math
from dataclasses import replace

import networkx as nx
import pandas as pd
import pytest

import knightlib as kl
from knightlib.planner import report, sizing
from knightlib.planner.deployment import schedule
from knightlib.planner.findings import LOTS, PLAN, TODAY, is_even
from knightlib.planner.request import Request, example_network


def islands(**changes):
    """The seed alone counts, so k of n monitors earn k / n, and any fixed set short of all earns 0."""
    net = kl.Network.from_networkx(nx.empty_graph(8), p=0.5)
    return kl.Game(net, **({"alpha": 1, "beta": 1, "k": 2, "c1": 1, "c2": 0} | changes))


def test_a_plan_whose_answers_are_known():
    plan = kl.plan(islands(), monitors=[0, 1, 2], goal=0.7, jobs=1)
    assert plan.needed == plan.proved == 6
    assert {0, 2, 5, 6} <= set(plan.curve.k)
    assert list(plan.curve.utility) == pytest.approx(list(plan.curve.k / 8))
    rows = plan.comparison.set_index("strategy")
    assert list(rows.utility[[PLAN, TODAY, "top in-degree"]]) == pytest.approx([2 / 8, 0, 0])
    assert rows.random_utility[TODAY] == pytest.approx(3 / 8, abs=0.03)
    assert plan.today.audit.attack.seeds[0] not in (0, 1, 2)


def test_candidates_and_entry_points_hold_for_every_k():
    plan = kl.plan(islands(candidates=[0, 1, 2], entry_points=[0, 5]), monitors=[0, 5], jobs=1)
    assert (plan.needed, plan.proved, plan.points[-1].k) == (None, None, 3)
    assert plan.today.audit.utility.value == 1  # today's monitors need not be candidates
    assert kl.plan(islands(entry_points=[0, 5], k=1), jobs=1).needed == 2


def test_no_monitor_is_needed_where_nothing_spreads():
    assert kl.plan(islands(alpha=2), jobs=1).needed == 0


@pytest.mark.parametrize("k", [1, 10, 900])
@pytest.mark.parametrize(
    "utility", [lambda k: 1 - 0.99**k, lambda k: min(k / 400, 1), lambda k: 1 - 0.5 / math.sqrt(1 + k / 3)]
)
def test_the_search_comes_close_to_the_least_k_in_few_solves(utility, k, monkeypatch):
    monkeypatch.setattr(sizing, "proved_enough", lambda *_: 800)
    game = kl.Game(kl.Network.from_arcs(range(1000), [], [], p=0.5), alpha=1, beta=1, k=k)

    def measure(k):
        return sizing.Point(k, utility(k), 0, 1, 0, 1)

    points = sizing.search(measure, 0.95, game, [measure(0), measure(k)])
    least = next(k for k in range(1000) if utility(k) >= 0.95)
    assert least <= min(point.k for point in points if point.utility >= 0.95) <= 1.1 * least
    assert len(points) <= 10


def test_a_plan_for_fewer_monitors_stands_in_for_a_worse_one():
    found = [(1, 0.6, 0.5, 0.7, 0.1, 0.9), (3, 0.7, 0.6, 0.8, 0.8, 1), (2, 0.5, 0.4, 0.6, 0.2, 0.8)]
    assert [point[:6] for point in sizing.rising(sizing.Point(*row) for row in found)] == [
        (1, 0.6, 0.5, 0.7, 0.1, 0.9),
        (2, 0.6, 0.5, 0.7, 0.2, 0.9),
        (3, 0.8, 0.6, 0.8, 0.8, 1),
    ]


def test_a_flattered_plan_is_audited_before_it_stands_in(monkeypatch):
    def flattering(game, **options):
        solution = kl.solve(game, **options)
        return replace(solution, exhaustive=False, utility=kl.Estimate(0.69, 0.68, 0.7, 999))

    monkeypatch.setattr(sizing, "solve", flattering)
    curve = kl.plan(islands(k=5), goal=0.99, jobs=1).curve.query("k <= 5")
    assert len(curve) > 2 and list(curve.utility) == pytest.approx(list(curve.k / 8))


@pytest.mark.parametrize("intervals", [False, True])
def test_every_scenario_is_for_one_contact_where_contacts_are_combined(intervals, tmp_path):
    """The file's own intervals leave out the other probabilities."""
    header, row = ("source,target,low,high", ",0.15,0.25") if intervals else ("source,target", "")
    (tmp_path / "rows.csv").write_text("\n".join([header, *[f"a,b{row}", f"b,a{row}"] * 2]))
    rules = {"k": 1, "alpha": 2, "beta": 1, "c1": 1, "c2": 0, "directed": True}
    plan = Request(tmp_path / "rows.csv", p=0.2, repeats="combine", **rules).plan()
    contacts = [0.1, 0.2, 0.4, 0.6]
    assert list(plan.scenarios.contact_p) == contacts
    assert list(plan.scenarios.lots) == pytest.approx([1 - (1 - (1 - p) ** 2) / 2 for p in contacts])
    assert "twice (0.4)" in report.scenarios(plan) and "for one contact" in report.scenarios(plan)


@pytest.mark.parametrize(("p", "meant"), [(10, "10%, which is 0.1"), (2.5, "2.5%, which is 0.025")])
def test_a_percentage_without_its_sign_is_suggested(p, meant):
    with pytest.raises(ValueError, match=f"Did you mean {meant}"):
        Request(None, p=p)


def test_the_example_says_how_far_its_edges_can_be_adjusted():
    notes = " ".join(example_network(p=0.1, adjust=0.9).notes)
    assert "0.1 below p and 0.1 above it" in notes and "0.9" not in notes


def test_a_strategy_has_one_utility_under_all_its_names():
    """On a ring no plan beats uniform placement, and every node has the same degree."""
    ring = kl.Network.from_networkx(nx.cycle_graph(70), p=0.8)
    plan = kl.plan(kl.Game(ring, alpha=4, beta=6, k=8, c1=1, c2=1), monitors=range(8), goal=0.3, effort=0.01)
    rows = plan.comparison.set_index("strategy")
    assert is_even(plan.solution) and not plan.solution.exhaustive
    assert len(rows.loc[[PLAN, LOTS, "random by degree"]].drop_duplicates()) == 1
    assert len(rows.loc[[TODAY, "top in-degree"]].drop_duplicates()) == 1
    assert list(plan.scenarios.plan) == list(plan.scenarios.lots)
    assert plan.solution.utility == plan.lots.utility


def test_the_example_in_a_message_is_not_taken_for_a_percentage():
    with pytest.raises(ValueError, match=r"also needs k\..*too late\.$"):
        Request("edges.csv", alpha=0.2, beta=15)


@pytest.mark.slow
def test_the_number_of_cores_changes_nothing():
    game = kl.Game(example_network(), alpha=4, beta=4, k=5, c1=1, c2=1)
    one, two = (kl.plan(game, effort=0.01, goal=0.2, jobs=jobs) for jobs in (1, 2))
    assert one.points == two.points
    assert one.curve.quick.tolist() == [k not in (0, 5) for k in one.curve.k]
    pd.testing.assert_frame_equal(one.comparison, two.comparison)
    pd.testing.assert_frame_equal(one.scenarios, two.scenarios)


def test_a_plan_is_the_same_each_time_unless_rng_is_none():
    game = kl.Game(kl.Network.from_networkx(nx.path_graph(5), p=0.5), alpha=3, beta=2, k=1, c1=1, c2=0)
    usual, again, fresh, other = (
        kl.plan(game, jobs=1, **given).sizes.tolist()
        for given in ({}, {"rng": 0}, {"rng": None}, {"rng": None})
    )
    assert usual == again != fresh != other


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
        {"threat": "random"},
        {"p_range": (0.6, 0.9)},
        {"p_range": 0.3},
        {"p_range": "01"},
        {"scenarios": {}},
        {"scenarios": {"half": islands().network}},
    ],
)
def test_bad_options(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        kl.plan(islands(), **option)
