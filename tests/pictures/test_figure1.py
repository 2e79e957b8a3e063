from itertools import product

import pandas as pd
import pytest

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


@pytest.mark.parametrize("table", [made_up()[:0], made_up().drop(columns="low"), pd.concat([made_up()] * 2)])
def test_other_tables_are_refused(table):
    with pytest.raises(ValueError, match="sweep"):
        kl.pictures.figure1(table)


def caption(figure):
    return figure.legends[0].get_title().get_text()


def test_a_k_keeps_its_colour_whichever_others_are_drawn():
    def colours(*budgets):
        legend = kl.pictures.figure1(made_up(budgets=budgets).assign(low=0, high=20)).legends[0]
        return dict(zip(budgets, (line.get_color() for line in legend.legend_handles), strict=True))

    every = colours(60, 80, 100)
    assert colours(100)[100] == colours(5, 100)[100] == every[100] and len(set(every.values())) == 3


def test_no_bar_reaches_under_a_floor_that_is_proved_for_the_strategy():
    table = made_up([100], [10], [1, 2])
    table = table.assign(floor=table.utility, method=["uniform", "coverage"])
    ax = kl.pictures.figure1(table, margin=0.05).axes[0]
    lows = [bars[0].get_segments()[0][0, 1] for _, _, bars in ax.containers]
    assert lows == pytest.approx([0.3, 0.35])


def test_algorithm_1_gets_its_value_its_utility_and_a_ring_where_a_bound_is_broken():
    table = made_up([100], budgets=[1]).sort_values("beta")
    table = table.assign(method="knight", iterations=7, ceiling=0.6, lp_value=[0.7, 0.5, 0.1])
    figure = kl.pictures.figure1(table)
    earned, reported, rings = (list(line.get_ydata()) for line in figure.axes[0].lines)
    assert earned == pytest.approx([0.3, 0.4, 0.5]) and reported == [0.7, 0.5, 0.1] and rings == [0.7, 0.1]
    assert "by the paper's Algorithm 1" in caption(figure) and "at most 7 iterations" in caption(figure)
    assert "default solver" in caption(kl.pictures.figure1(made_up()))
