import csv
import errno
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist

import knightlib as kl
from knightlib.planner import folder, report
from knightlib.planner.folder import FILES, check_output, write_plan
from knightlib.planner.layout import layout
from knightlib.planner.wording import need

LOCK = ".knightlib-lock"
NAMES = [
    "<script>alert(1)</script>",
    "=SUM(A1)",
    "$x_1$ \\frac{",
    "'quoted\", too",
    "-1+1",
    "東京",
    "cost_$5_vs_$10",
]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for key, value in attributes if key in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.reader(stream))[1:]


def contents(path):
    return {str(file.relative_to(path)): file.read_bytes() for file in path.rglob("*") if file.is_file()}


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    file = tmp_path_factory.mktemp("network") / "<i>&cost_$5_vs_$10.csv"
    with file.open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows([("source", "target"), *nx.utils.pairwise(NAMES)])
    net = kl.read_network(file, p=0.5, directed=True)
    game = kl.Game(net, alpha=2, beta=2, k=2, c1=1, c2=1, candidates=NAMES)
    return kl.plan(game, monitors=NAMES[:2], jobs=1)


@pytest.fixture
def quick_page(monkeypatch):
    monkeypatch.setattr(folder, "report", lambda *_, **__: "page")


@pytest.mark.filterwarnings("error")
def test_names_stay_text_and_the_page_stands_alone(plan, tmp_path, real_charts):
    page = Page(write_plan(plan, tmp_path, periods=40))
    assert "script" not in page.tags and all(name in page.text for name in [*NAMES, "<i>&cost_$5_vs_$10.csv"])
    assert len(page.links) == 2 and all(link.startswith("data:image/png") for link in page.links)
    for words in ("cannot predict it", "fresh randomness", "today's monitors do"):
        assert words in page.text
    coverage, drawn = rows(tmp_path / "coverage.csv"), rows(tmp_path / "schedule.csv")
    assert {name.removeprefix("'") for name, _ in coverage} == set(NAMES)
    assert sum(float(chance) for _, chance in coverage) == pytest.approx(2)
    assert not any(cell.startswith(tuple("=+-@")) for row in coverage + drawn for cell in row)
    assert [int(period) for period, _ in drawn] == sorted([*range(1, 41)] * 2)


def test_the_report_gives_the_notes_and_the_widths_that_apply():
    net = kl.Network.from_arcs("ab", [0], [1], p=0.1, adjust=0.9, notes=["A <b> row was dropped."])
    page = report.section("assumptions", kl.plan(kl.Game(net, alpha=2, beta=1, k=1, c1=1, c2=1)))
    assert "A &lt;b&gt; row was dropped." in page and "0.1 below p and 0.1 above it" in page


def test_a_given_rng_is_called_predictable_and_draws_as_the_saved_plan_does(plan, tmp_path):
    assert "can draw it again. For real use" in Page(write_plan(plan, tmp_path, periods=1, rng=3)).text
    drawn = {name.removeprefix("'") for _, name in rows(tmp_path / "schedule.csv")}
    assert drawn == kl.load_solution(tmp_path / "plan.json").defender.draw(3)


def test_a_second_run_keeps_the_first(plan, tmp_path, quick_page):
    (tmp_path / "mine.txt").write_text("mine")
    write_plan(plan, tmp_path)
    first = contents(tmp_path)
    write_plan(plan, tmp_path)
    second = contents(tmp_path)
    assert second.keys() == {"mine.txt", LOCK, *FILES, *(f"earlier/1/{name}" for name in FILES)}
    assert all(second[f"earlier/1/{name}"] == first[name] for name in FILES)
    assert second["schedule.csv"] != first["schedule.csv"]


@pytest.mark.parametrize("fault", [OSError(errno.ENOSPC, "No space left"), KeyboardInterrupt()])
@pytest.mark.parametrize("step", range(8))
def test_a_failure_at_any_move_leaves_the_folder_as_it_was(
    plan, step, fault, tmp_path, monkeypatch, quick_page
):
    write_plan(plan, tmp_path)
    before, rename, calls = contents(tmp_path), Path.rename, iter(range(99))

    def failing(source, target):
        if next(calls) == step:
            raise fault
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", failing)
    with pytest.raises(ValueError if isinstance(fault, OSError) else KeyboardInterrupt):
        write_plan(plan, tmp_path)
    assert contents(tmp_path) == before
    assert {path.name for path in tmp_path.iterdir()} == {LOCK, *FILES}


def test_a_bad_output_is_refused_early(tmp_path):
    (tmp_path / "file").write_text("")
    (tmp_path / "plan.json").mkdir()
    for out, message in ((tmp_path / "file" / "x", "is not a folder"), (tmp_path, "plan.json"), ("", "name")):
        with pytest.raises(ValueError, match=message):
            check_output(out)
    for periods in (0, 10**12):
        with pytest.raises(ValueError, match=f"periods={periods}"):
            check_output(tmp_path / "new", periods=periods)


def test_display_names_and_fixed_monitors_are_listed_in_full(tmp_path):
    graph = nx.empty_graph(50)
    nx.set_node_attributes(graph, {v: f"host-{v}." for v in graph}, "name")
    net = kl.Network.from_networkx(graph, p=0.5)
    game = kl.Game(net, alpha=1, beta=1, k=1, c1=1, c2=0, entry_points=range(45), fixed=["host-0."])
    page = Page(kl.plan(game, goal=0.03, effort=0.01, jobs=1).save(tmp_path, periods=2))
    listed = page.text.partition("45 entry points")[2].partition("Edges the attacker")[0]
    assert listed.count("host-") == 45
    assert "movable ones add 2.3 percentage points" in " ".join(
        page.text.split()
    )  # one of the 44 other entry points
    assert rows(tmp_path / "coverage.csv")[0] == ["0", "1.0", "host-0.", "1"]
    assert [row[3] for row in rows(tmp_path / "schedule.csv")] == ["1", "0", "1", "0"]


def test_rounding_never_overstates():
    assert [report.percent(x) for x in (0, 0.0001, 0.25, 0.9999, 1)] == [
        *("0%", "under 0.1%", "25.0%", "over 99.9%", "100%")
    ]
    assert [report.percent(0.94996, way) for way in ("down", "up")] == ["94.9%", "95.0%"]


def test_a_sampled_utility_is_said_to_be_possibly_optimistic():
    game = kl.Game(kl.datasets.generated(80, 240), alpha=4, beta=4, k=3, c1=4, c2=1)
    plan = kl.plan(game, goal=0.3, effort=0.01, jobs=1)
    for name in ("summary", "bounds", "sizing", "comparison"):
        assert "may be optimistic" in report.section(name, plan)
    assert "seeds alone can reach α" in report.summary(plan)
    assert "treat it as a draft" in report.summary(plan)


@pytest.fixture(scope="module")
def islands():
    """Two monitors drawn evenly from eight nodes earn 2/8, and six earn 6/8."""
    net = kl.Network.from_networkx(nx.empty_graph(8), p=0.5)
    return kl.plan(kl.Game(net, alpha=1, beta=1, k=2, c1=1, c2=0), goal=0.7, jobs=1)


def searched(plan, chances=(0.3, 0.2) * 4, **changes):
    """The plan with these chances, as if a search had audited it."""
    defender = kl.DefenderStrategy.from_coverage(plan.solution.game.network, dict(enumerate(chances)))
    solution = replace(plan.solution, defender=defender, exhaustive=False, **changes)
    cases = tuple(case._replace(plan=solution) if case is plan.given else case for case in plan.cases)
    return replace(plan, solution=solution, cases=cases)


def test_the_floor_is_claimed_only_for_a_plan_that_it_is_proved_for(islands):
    uneven, even = searched(islands), searched(islands, [0.25] * 8)
    assert (
        "at least 25.0% of the time, whatever the attack and the probabilities. "
        "That is not proved for this plan" in report.summary(uneven)
    )
    assert "not proved for this plan" in report.section("bounds", uneven)
    assert "proved for uniform random placement only" in report.sizing(uneven)
    assert "proved to win at least 25.0%" in report.summary(even) and "not proved" not in report.summary(even)
    assert "as in this plan" in report.section("bounds", even)
    assert "This plan is proved to have at least" in report.section("bounds", islands)


def test_a_proved_number_of_monitors_says_how_they_are_drawn(islands):
    assert (
        need(searched(islands))
        == "You can reach 70% with 6 monitors placed uniformly at random. That is proved."
    )
    two_doors = kl.plan(islands.solution.game.replace(entry_points=[0, 5]), jobs=1)
    assert need(two_doors) == "You can reach 95% with 2 monitors at the given probabilities. That is proved."


def test_a_plan_under_the_floor_gets_a_caution(islands):
    assert "under the 25.0%" in report.summary(searched(islands, utility=kl.Estimate(0.2, 0.19, 0.21, 999)))
    assert "under the 25.0%" not in report.summary(searched(islands, utility=kl.Estimate(0.24, 0.2, 0.3, 99)))


@pytest.mark.parametrize("cut_short", [None, False, True])
@pytest.mark.parametrize(("bound", "shown"), [(None, None), (0.0, None), (0.1999, "19.9%")])
def test_the_summary_tells_of_a_short_audit_and_of_the_bound(islands, cut_short, bound, shown):
    plan = searched(islands, cut_short=cut_short, bound=bound)
    assert ("cut short" in report.summary(plan)) == bool(cut_short)
    assert ("against every attack" in report.section("bounds", plan)) == bool(shown)
    assert not cut_short or report.summary(plan).index("cut short") < report.summary(plan).index("Place mon")
    assert (f"at least {shown or '0%'} against every attack" in report.summary(plan)) == bool(shown)


@pytest.mark.parametrize("side", [8, 45])
def test_a_grid_is_laid_out_as_a_grid(side):
    graph = nx.grid_2d_graph(side, side)
    graph.add_node((99, 99))
    net = kl.Network.from_networkx(graph, p=0.5)
    shown, spots = layout(net)
    assert len(shown) == side**2
    assert np.corrcoef(pdist(spots), pdist([net.nodes[v] for v in shown]))[0, 1] > 0.95
