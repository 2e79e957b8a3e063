"""The results in figures/ are today's code's, the notebooks open on them, and the README quotes them."""

import os
import re
import runpy
from pathlib import Path

import pandas as pd
import pytest

import knightlib as kl
from knightlib.storage.archive import RESULTS_VERSION, files_in, read
from knightlib.sweeps.claims import has_converged

ROOT = Path(__file__).parents[2]
FIGURES = ROOT / "figures"
RUN = runpy.run_path(str(ROOT / "notebooks" / "run.py"))
DATA = os.environ.get("KNIGHTLIB_DATA", "")
STALE = "the numbers have changed: raise RESULTS_VERSION, and run `make figures`"
LOADING = ["02-figure-1", "03-replication", "06-algorithm-1", "07-adjusting-edges", "08-weighted-cascade"]


@pytest.fixture(autouse=True)
def _without_data(monkeypatch):
    monkeypatch.setenv("KNIGHTLIB_DATA", "")
    monkeypatch.setenv("KNIGHTLIB_PROGRESS", "0")


def table(name):
    return pd.read_csv(FIGURES / f"{name}.csv")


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
    runs = table("reruns").query("network == @network.name")
    assert found.utility.value == pytest.approx(runs.utility.mean(), abs=0.025), STALE


@pytest.mark.slow
def test_algorithm_1_still_gives_a_published_game_that_converges():
    (row,) = table("seeds").query("c1 == 1").itertuples()
    rules = {name: getattr(row, name) for name in ("alpha", "beta", "k", "c1", "c2")}
    found = kl.solve(kl.Game(kl.datasets.generated(256, 819), **rules), method="knight", iterations=250)
    assert [found.utility.value, found.lp_value] == pytest.approx([row.utility, row.lp_value], abs=0.015), (
        STALE
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", LOADING)
def test_a_notebook_opens_on_them_without_data_and_writes_the_same_tables_elsewhere(name, tmp_path):
    given = {"published": str(FIGURES), "out": str(tmp_path)}
    executed = RUN["execute"](ROOT / "notebooks" / f"{name}.ipynb", given)
    assert not [o for cell in executed.cells for o in cell.get("outputs", []) if o.get("name") == "stderr"]
    assert keys_in(tmp_path) and keys_in(tmp_path) <= keys_in(FIGURES), "run `make figures`"
    for path in tmp_path.glob("*.csv"):
        pd.testing.assert_frame_equal(pd.read_csv(path), table(path.stem))


def test_the_index_lists_every_file():
    listed = set(re.findall(r"\]\(([\w-]+\.(?:csv|png))\)", (FIGURES / "README.md").read_text("utf-8")))
    pdfs = {name.replace(".png", ".pdf") for name in listed}
    assert {path.name for path in FIGURES.glob("[!.]*.*")} == {"README.md", *listed, *pdfs}
    assert {file.name.split(".")[0] for file in files_in(FIGURES)} <= {Path(name).stem for name in listed}


@pytest.mark.parametrize(
    ("name", "p", "shared"), [("figure1", "uniform", 4), ("weighted-cascade", "weighted-cascade", 1)]
)
def test_every_game_has_its_strategy_which_only_uniform_probabilities_share_between_alphas(name, p, shared):
    grid = {factor: table(name)[factor].unique().tolist() for factor in ("alpha", "beta", "k")}
    games = kl.sweep(kl.datasets.gnutella(p=p, missing="defer"), **grid, details=True, published=FIGURES)
    assert games.utility.tolist() == pytest.approx(table(name).utility.tolist(), abs=1e-5)
    assert all(len(game.portrait.defender.draw(0)) == game.k for game in games.itertuples())
    solved = games.query("method != 'uniform'")
    assert len({tuple(portrait.nodes.chance) for portrait in solved.portrait}) * shared == len(solved)


def quotes():
    """The README's numbers, each with some of the words around it."""
    names = {"uniform": "uniform (the paper's)"}
    for games, rows in table("verdicts").groupby("games"):
        cells = [f"{row.change:+z.3f}, {row.verdict}" for row in rows.itertuples()]
        yield " | ".join([names.get(games, games), *cells]) + " |"
    small = table("small-equilibria")
    yield f"on {small.n[0]:,} nodes, it converges in {has_converged(small).sum()} of {len(small)} games"
    greedy = table("convergence").query("oracle == 'greedy'").iloc[-1]
    yield f"After {greedy.iteration} iterations CoreLP reports {greedy.lp_value:.2f}, but"
    yield f"but the audited utility is {greedy.utility:.2f}. Uniformly"
    game = table("reruns").iloc[0]
    yield f"guarantee {game.floor:.2f}, and the smoothed oracle reaches {game.utility:.2f} (all"
    games = (
        table("adjusting-edges").query("n == 8114").set_index(["c2", "adjust"]).loc[[(50, 0.1), (200, 0.5)]]
    )
    yield "cost the defender {:z.2f} in that game,** and {:z.2f} if".format(*games.promised - games.planned)
    yield f"and a further {(games.planned - games.ignored).iloc[-1]:.2f} in the second"


def test_the_readme_quotes_them():
    readme = " ".join((ROOT / "README.md").read_text("utf-8").split())
    assert not [quote for quote in quotes() if quote not in readme]
