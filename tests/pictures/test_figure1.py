from itertools import product

import pandas as pd
import pytest
from matplotlib.text import Text

import knightlib as kl


def made_up(alphas=(100, 250), betas=(30, 10, 20), budgets=(1, 2)):
    table = pd.DataFrame(product(alphas, betas, budgets), columns=["alpha", "beta", "k"])
    utility = table.alpha / 1000 + table.beta / 100 + table.k / 10
    return table.assign(utility=utility, low=utility - 0.01, high=utility + 0.02, floor=utility / 2, n=1000)


def test_each_panel_draws_its_own_rows():
    axes = kl.pictures.figure1(made_up()).axes
    assert [ax.get_title() for ax in axes] == ["α = 0.1n = 100 nodes", "α = 0.25n = 250 nodes"]
    line, _, (bars,) = axes[1].containers[1]
    assert list(line.get_xdata()) == [10, 20, 30]
    assert list(line.get_ydata()) == pytest.approx([0.55, 0.65, 0.75])
    assert bars.get_segments()[0][:, 1] == pytest.approx([0.54, 0.57])
    floors = [line for line in axes[1].lines if line.get_linestyle() == "--"]
    assert list(floors[1].get_ydata()) == pytest.approx([0.275, 0.325, 0.375])


@pytest.mark.parametrize("count", [1, 3, 5])
def test_any_number_of_panels(count):
    assert len(kl.pictures.figure1(made_up(range(1, count + 1), [5], [1])).axes) == count


def test_files_are_the_same_on_every_run(tmp_path, monkeypatch):
    for day, name in enumerate(("a", "b")):
        monkeypatch.setenv("SOURCE_DATE_EPOCH", str(86_400 * day))
        figure = kl.pictures.figure1(made_up([100]), title=r"$\nothing$")
        kl.pictures.save(figure, tmp_path / name / "p0.5")
        kl.pictures.save(figure, tmp_path / name / "one.svg")
    first, second = ({path.name: path.read_bytes() for path in (tmp_path / x).iterdir()} for x in "ab")
    assert first == second and set(first) == {"p0.5.png", "p0.5.pdf", "one.svg"}


@pytest.mark.parametrize(
    "table",
    [made_up()[:0], made_up().drop(columns="low"), pd.concat([made_up(), made_up().assign(utility=0.5)])],
)
def test_other_tables_are_refused(table):
    with pytest.raises(ValueError, match="sweep"):
        kl.pictures.figure1(table)


def caption(figure):
    return figure.legends[0].get_title().get_text()


def test_a_k_keeps_its_colour_whichever_others_are_drawn():
    def colours(*budgets):
        legend = kl.pictures.figure1(made_up(budgets=budgets).assign(low=0, high=20)).legends[0]
        return dict(zip(budgets, (line.get_color() for line in legend.legend_handles), strict=False))

    every = colours(60, 80, 100)
    assert colours(100)[100] == colours(5, 100)[100] == every[100] and len(set(every.values())) == 3


def test_no_bar_reaches_under_a_floor_that_is_proved_for_the_strategy():
    table = made_up([100], [10], [1, 2])
    table = table.assign(floor=table.utility, method=["uniform", "coverage"])
    ax = kl.pictures.figure1(table, margin=0.05).axes[0]
    lows = [bars[0].get_segments()[0][0, 1] for _, _, bars in ax.containers]
    assert lows == pytest.approx([0.3, 0.35])


def crosses(ax):
    return [list(line.get_ydata()) for line in ax.lines if line.get_marker() == "x"]


def test_corelps_value_is_marked_where_its_strategy_is_the_one_drawn():
    table = made_up([100], [10, 20, 30], [1])
    table = table.assign(method=["uniform", "coverage", "coverage"], lp_value=[0.7, 0.5, 0.1])
    figure = kl.pictures.figure1(table)
    assert crosses(figure.axes[0]) == [pytest.approx([float("nan"), 0.5, 0.1], nan_ok=True)]
    assert "with a smoothed defender oracle" in caption(figure) and "In 1 of 3 games" in caption(figure)


def test_rows_of_the_training_that_had_no_corelp_are_not_called_algorithm_1():
    assert "Algorithm 1" not in caption(kl.pictures.figure1(made_up().assign(method="coverage")))


def test_shares_that_round_to_one_count_are_one_panel():
    ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
    table = kl.sweep(ring, alpha=[0.3, 0.4, 0.75], beta=[1, 2], k=1, c1=1, cache=False, verbose=False, jobs=1)
    titles = [ax.get_title() for ax in kl.pictures.figure1(table).axes]
    assert titles == ["α = 0.5n = 2 nodes", "α = 0.75n = 3 nodes"]


@pytest.mark.parametrize("place", [{}, {"x": "network"}, {"lines": "network"}, {"panels": "network"}])
def test_a_name_with_dollars_is_no_formula(place, tmp_path):
    table = made_up([100], budgets=[1]).assign(network="cost_$5_vs_$10")
    figure = kl.pictures.figure1(table, **place)
    kl.pictures.save(figure, tmp_path / "one.png")
    assert any("cost_$5_vs_$10" in text.get_text() for text in figure.findobj(Text))


def test_at_a_journals_column_width_all_text_is_inside_and_at_least_7_points():
    table = made_up([812, 1218, 1623, 2029], budgets=(60, 80, 100)).assign(n=8114, c1=30, c2=50, lp_value=0.5)
    table = table.assign(network="p2p-Gnutella09", utility=0.5, low=0.5, high=0.5, floor=0.4)
    figure = kl.pictures.figure1(table, figsize=(3.35, 3.2), caption=False)
    figure.draw_without_rendering()
    box = figure.get_tightbbox()
    assert list(figure.get_size_inches()) == [3.35, 3.2]
    assert box.x0 >= 0 and box.y0 >= 0 and box.x1 <= 3.35 and box.y1 <= 3.2
    assert min(text.get_size() for text in figure.findobj(Text)) == 7
    assert all(ax.get_position().height * 3.2 > 0.7 for ax in figure.axes)
    with pytest.raises(ValueError, match="figsize"):
        kl.pictures.figure1(table, figsize=3.35)


def by_rules():
    table = pd.DataFrame(
        product(["mine", "yours"], [30, 5], ["random", "attacker"]), columns=["network", "c1", "ties"]
    )
    utility = table.c1 / 100 + (table.ties == "random") / 10 + (table.network == "mine") / 5
    n = table.network.map({"mine": 1000, "yours": 2000})
    bounds = {"utility": utility, "low": utility - 0.01, "high": utility + 0.01, "floor": 0}
    return table.assign(alpha=n // 10, beta=20, k=3, c2=1, n=n, model="repeated", effort=1.0, **bounds)


def points(ax):
    return [(list(line.get_xdata()), pytest.approx(list(line.get_ydata()))) for line, *_ in ax.containers]


def labels(figure):
    """Of the lines, without the key to their kinds."""
    names = [text.get_text() for text in figure.legends[0].get_texts()]
    return [name for name in names[: names.index("audited utility")] if name.strip()]


def test_any_columns_can_be_drawn_and_the_words_come_from_the_table():
    figure = kl.pictures.figure1(by_rules(), x="c1", lines="ties", panels="network", caption=False)
    assert figure.get_suptitle() == "β = 20, k = 3 monitors, 1 adjusted edge, repeated cascade"
    assert [ax.get_title() for ax in figure.axes] == [
        "mine, α = 0.1n = 100 nodes",
        "yours, α = 0.1n = 200 nodes",
    ]
    assert points(figure.axes[1]) == [([5, 30], [0.15, 0.4]), ([5, 30], [0.05, 0.3])]
    assert labels(figure) == ["ties: random", "ties: attacker"] and not caption(figure)


def test_names_go_across_and_a_rule_that_was_not_named_still_gets_its_lines():
    figure = kl.pictures.figure1(by_rules().query("network == 'mine'"), x="ties", lines=None, panels=None)
    assert [text.get_text() for text in figure.axes[0].get_xticklabels()] == ["random", "attacker"]
    assert points(figure.axes[0]) == [([0, 1], [0.35, 0.25]), ([0, 1], [0.6, 0.5])]
    assert labels(figure) == ["5 seeds", "30 seeds"] and figure.get_suptitle().startswith("mine: α = 0.1n")
    with pytest.raises(ValueError, match="no column 'seeds'"):
        kl.pictures.figure1(by_rules(), x="seeds")


def test_runs_are_dots_about_their_mean():
    table = made_up([100], [10], [1])
    table = pd.concat([table.assign(rng=0), table.assign(rng=1, utility=0.5, low=0.45, high=0.55)])
    figure = kl.pictures.figure1(table)
    (ax,) = figure.axes
    assert points(ax) == [([10], [0.4])] and list(ax.lines[-1].get_ydata()) == pytest.approx([0.3, 0.5])
    assert ax.containers[0][2][0].get_segments()[0][:, 1] == pytest.approx([0.29, 0.55])
    assert "mean of the runs" in caption(figure)


@pytest.mark.parametrize("budgets", [(1, 1), (1, 2)])
def test_two_solvers_are_never_one_line_and_both_are_named(budgets):
    default, knight = (made_up([100], budgets=[k]) for k in budgets)
    figure = kl.pictures.figure1(
        pd.concat([default.assign(method="coverage", lp_value=0.5), knight.assign(method="knight")])
    )
    assert [label.split(", ")[1] for label in labels(figure)] == ["default solver", "greedy oracle"]
    assert "smoothed" in caption(figure) and "greedy" in caption(figure)


def test_the_caption_knows_exact_games_and_audits_that_were_cut_short():
    table = made_up([100], budgets=[1])
    exact = table.assign(low=table.utility, high=table.utility, floor=table.utility, method="exact")
    assert "stronger attack" not in caption(kl.pictures.figure1(exact))
    assert "cut short in 1 of 3" in caption(kl.pictures.figure1(table.assign(cut_short=[True, False, False])))


def test_two_solvers_on_different_games_are_not_passed_off_as_a_comparison():
    table = made_up([100]).assign(lp_value=0.5)
    figure = kl.pictures.figure1_compact(table.assign(c1=10), table.assign(c1=30, method="knight"))
    assert [ax.get_title()[-8:] for ax in figure.axes] == ["10 seeds", "30 seeds"]


def test_save_expands_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    kl.pictures.save(kl.pictures.figure1(made_up([100])), "~/mine.png")
    assert (tmp_path / "mine.png").is_file()
