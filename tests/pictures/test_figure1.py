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
