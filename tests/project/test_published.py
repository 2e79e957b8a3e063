"""The results in figures/ are today's code's, the notebooks open on them, and the README quotes them."""

import json
import os
import runpy
from pathlib import Path

import pandas as pd
import pytest

import knightlib as kl
from knightlib.sweeps.claims import has_converged
from knightlib.storage.archive import RESULTS_VERSION, files_in, read

ROOT = Path(__file__).parents[2]
FIGURES = ROOT / "figures"
RUN = runpy.run_path(str(ROOT / "notebooks" / "run.py"))
DATA = os.environ.get("KNIGHTLIB_DATA", "")
STALE = "the numbers have changed: raise RESULTS_VERSION, and run `make figures`"
TABLES = {
    "02-figure-1": "figure1 figure1-knight nodes reruns",
    "03-replication": "alpha-runs baselines claims effects outbreak-sizes readings scale-scan scale-sizes "
    "sensitivity",
    "07-algorithm-1": "default-work effects-small figure1-small knight-boundary knight-iterations "
    "knight-panel knight-sets knight-sizes",
    "08-weighted-cascade": "figure1-weighted figure1-weighted-knight trade verdicts",
}


@pytest.fixture(autouse=True)
def _without_data(monkeypatch):
    monkeypatch.setenv("KNIGHTLIB_DATA", "")
    monkeypatch.setenv("KNIGHTLIB_PROGRESS", "0")


def table(name):
    return pd.read_csv(FIGURES / f"{name}.csv")


def warnings_of(name, **parameters):
    executed = RUN["execute"](ROOT / "notebooks" / f"{name}.ipynb", None, parameters)
    outputs = [output for cell in executed.cells for output in cell.get("outputs", [])]
    return [output.text for output in outputs if output.get("name") == "stderr"]


def keys_in(folder):
    return {key for file in files_in(folder) for key in read(file).results}


def test_they_have_todays_version():
    versions = {x["version"] for file in files_in(FIGURES) for x in read(file).results.values()}
    assert versions == {RESULTS_VERSION}, "the results' version was raised: run `make figures`"


@pytest.mark.slow
def test_the_default_solver_still_gives_the_published_reference_game(monkeypatch):
    """Another processor rounds otherwise, which amounts to another of the published runs."""
    monkeypatch.setenv("KNIGHTLIB_DATA", DATA)
    try:
        network = kl.datasets.gnutella()
    except kl.datasets.DataUnavailable:
        pytest.skip("KNIGHTLIB_DATA does not hold p2p-Gnutella09")
    found = kl.solve(kl.Game(network, alpha=0.1, beta=100, k=60))
    runs = table("reruns")
    assert found.utility.value == pytest.approx(runs.utility.mean(), abs=3 * runs.utility.std()), STALE
    assert found.greedy.value == pytest.approx(runs.greedy.mean(), abs=0.04), STALE


@pytest.mark.slow
def test_algorithm_1_still_gives_a_published_game_that_converges():
    (row,) = table("knight-boundary").query("n == 64 and c1 == 2").itertuples()
    rules = {name: getattr(row, name) for name in ("alpha", "beta", "k", "c1", "c2")}
    found = kl.solve(kl.Game(kl.datasets.generated(64, 205), **rules), method="knight", iterations=250)
    assert [found.utility.value, found.lp_value] == pytest.approx([row.utility, row.lp_value], abs=0.015), (
        STALE
    )
    assert row.iterations / 2 < len(found.history) < row.iterations * 2, STALE


@pytest.mark.parametrize("name", TABLES)
@pytest.mark.slow
def test_a_notebook_opens_on_them_without_data_and_writes_the_same_tables_elsewhere(name, tmp_path):
    assert RUN["defaults"](ROOT / "notebooks" / f"{name}.ipynb")["out"] == "../out/lab"
    assert not warnings_of(name, out=str(tmp_path))
    assert keys_in(tmp_path) <= keys_in(FIGURES), "a result was computed: run `make figures`"
    assert {path.stem for path in tmp_path.glob("*.csv")} == set(TABLES[name].split())
    for path in tmp_path.glob("*.csv"):
        pd.testing.assert_frame_equal(pd.read_csv(path), table(path.stem))


@pytest.mark.slow
def test_a_further_window_without_data_keeps_the_published_games(tmp_path):
    said = warnings_of("02-figure-1", alpha=[0.1], beta=[50, 100, 125], k=[60], out=str(tmp_path))
    assert "need the network's file: alpha=812 beta=125 k=60. " in json.dumps(said)
    assert "KNIGHTLIB_DATA" in json.dumps(said) and keys_in(tmp_path) <= keys_in(FIGURES)
    for name in ("figure1", "figure1-knight"):
        kept = table(name).query("alpha == 812 and beta in (50, 100) and k == 60")
        assert pd.read_csv(tmp_path / f"{name}.csv").utility.tolist() == kept.utility.tolist()


def test_every_game_of_figure_1_has_its_strategy_and_both_solvers():
    default, knight = table("figure1"), table("figure1-knight")
    grid = {name: default[name].unique().tolist() for name in ("alpha", "beta", "k")}
    games = kl.sweep(kl.datasets.gnutella(missing="defer"), **grid, details=True, published=FIGURES)
    assert len(games) == 96
    for game in games.itertuples():
        assert len(game.portrait.defender.draw(0)) == game.k and len(game.portrait.window) <= game.beta
    assert set(knight) == {*default, "iterations"} and knight[list(grid)].equals(default[list(grid)])
    assert (knight.method == "knight").all() and (knight.iterations >= 100).all()


def test_the_readme_quotes_them():
    small = table("figure1-small")
    quotes = [f"{small.n[0]:,} nodes, it converges in {has_converged(small).sum()} of {len(small)} games"]
    game = table("reruns").iloc[0]
    quotes.append(f"guarantee {game.floor:.2f}, and the default solver reaches {game.utility:.2f}")
    for (_, solver), rows in table("verdicts").groupby(["probabilities", "solver"]):
        cells = [f"{row.change:+z.3f}, {row.verdict}" for row in rows.itertuples()]
        quotes.append(" | ".join([solver, *cells]))
    readme = " ".join((ROOT / "README.md").read_text("utf-8").replace("−", "-").split())
    assert not [quote for quote in quotes if quote not in readme]


def test_the_weighted_figure_loads_without_data_and_no_two_games_share_a_strategy():
    grid = {name: table("figure1-weighted")[name].unique().tolist() for name in ("alpha", "beta", "k")}
    network = kl.datasets.gnutella(p="weighted-cascade", missing="defer")
    games = kl.sweep(network, **grid, details=True, published=FIGURES)
    assert len({tuple(portrait.nodes.chance) for portrait in games.portrait}) == 48
