"""The notebooks, run whole on tiny games, from the runner, from make and from plain papermill."""

import json
import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from knightlib.planner.command import parameters

ROOT = Path(__file__).parents[2]
RUN = runpy.run_path(str(ROOT / "notebooks" / "run.py"))
needs_make = pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")

# Every kernel runs this first, so that a network of 80 nodes stands in for Gnutella.
TINY_GNUTELLA = """
import knightlib as kl

def gnutella(*, p="uniform", adjust=0.1, rng=0, missing="raise"):
    like = kl.datasets.generated(80, 256)
    return kl.Network.from_arcs(like.nodes, like.sources, like.targets, p=p, adjust=adjust, rng=rng, name=p)

kl.datasets.gnutella = gnutella
"""
GAME = {"alpha": 0.1, "beta": 6, "k": 3, "c1": 3}
GRID = {"alpha": [0.1, 0.25], "beta": [4, 6], "k": [3, 4]}
SMALL = {"small_nodes": 20, "small_grid": {"alpha": [4, 6], "beta": [2, 3], "k": [1, 2], "iterations": 2}}
TINY = {
    "01-the-game": {},
    "02-figure-1": GRID | {"c1": 3, "c2": 2},
    "05-theory": {},
    "06-algorithm-1": SMALL
    | {
        "reference": GAME | {"c2": 2},
        "windows": [4, 6],
        "line_iterations": 2,
    }
    | {"audited": {"greedy": [1, 3], "smoothed": [1, 3]}}
    | {"mixes": [2, 8], "seeds_grid": GAME | {"c1": [1, 2], "iterations": 2}},
    "07-adjusting-edges": {"large_rules": GAME, "large_c2": [2], "widths": [0.1, 0.5]}
    | {"small_nodes": 20, "small_rules": GAME, "small_c2": [2]},
    "08-weighted-cascade": {"weighted_grid": GRID, "budgets": {"c1": 3, "c2": 2}},
    "03-replication": SMALL
    | {"reference": GAME | {"c2": 2}, "runs": 2, "uniform_grid": GRID, "weighted_grid": GRID},
}


def make(*arguments, **environment):
    """Without the real network, so that the stand-in is used."""
    command = ["make", "-s", "-C", ROOT, f"PYTHON={sys.executable}", *arguments]
    environment = os.environ | {"KNIGHTLIB_DATA": ""} | environment
    return subprocess.run(command, capture_output=True, text=True, env=environment)


def outputs_of(notebook):
    return [output for cell in notebook["cells"] for output in cell.get("outputs", [])]


def assert_tidy(path):
    notebook = json.loads(path.read_bytes())
    assert set(notebook["metadata"]) == {"kernelspec", "language_info"}
    assert all(set(cell["metadata"]) <= {"tags"} for cell in notebook["cells"])
    outputs = outputs_of(notebook)
    assert not [o for o in outputs if o["output_type"] == "error" or o.get("name") == "stderr"]
    assert not [o for o in outputs if "".join(o.get("text", "")).startswith("[")]
    assert str(ROOT) + os.sep not in json.dumps(outputs) and "vnd.jupyter.widget" not in json.dumps(outputs)
    assert not re.search(r"-0\.000\b", json.dumps(outputs))
    return outputs


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_committed_notebooks_are_tidy_and_have_been_run(path):
    assert any("image/png" in output.get("data", {}) for output in assert_tidy(path))


@pytest.mark.slow
def test_the_notebooks_of_make_figures_write_what_the_index_lists(tmp_path, monkeypatch):
    startup = tmp_path / "ipython" / "profile_default" / "startup"
    startup.mkdir(parents=True)
    (startup / "tiny.py").write_text(TINY_GNUTELLA)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    out = tmp_path / "out"
    out.mkdir()
    for name, tiny in TINY.items():
        path = ROOT / "notebooks" / f"{name}.ipynb"
        common = {"effort": 0.001, "jobs": 1, "published": out, "out": out}
        given = tiny | {key: common[key] for key in common.keys() & RUN["parameters_of"](path)}
        executed = RUN["execute"](path, {key: str(value) for key, value in given.items()})
        assert any("image/png" in output.get("data", {}) for output in outputs_of(executed))
    index = (ROOT / "figures" / "README.md").read_text("utf-8")
    written = {path.name for path in out.iterdir() if path.suffix in (".csv", ".png")}
    assert written == set(re.findall(r"\]\(([\w-]+\.(?:csv|png))\)", index))
    assert len(pd.read_csv(out / "figure1.csv")) == 8 and len(pd.read_csv(out / "verdicts.csv")) == 9


@pytest.fixture
def checkout(tmp_path):
    """A copy of the notebooks and the Makefile, with the published table of Figure 1 and a file of a ring."""
    folder = tmp_path / "knight {v2}"
    shutil.copytree(ROOT / "notebooks", folder / "notebooks")
    shutil.copy(ROOT / "Makefile", folder)
    (folder / "figures").mkdir()
    shutil.copy(ROOT / "figures" / "figure1.csv", folder / "figures")
    (folder / "knightlib").symlink_to(ROOT / "knightlib")
    (folder / "ring.csv").write_text("source,target\n" + "".join(f"{v},{(v + 1) % 6}\n" for v in range(6)))
    return folder


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*.*")}


def test_a_run_without_the_data_file_writes_only_to_out_stand_in(checkout, monkeypatch):
    monkeypatch.setenv("KNIGHTLIB_DATA", "")
    main = runpy.run_path(str(checkout / "notebooks" / "run.py"))["main"]
    calls = []
    main.__globals__["_run_all"] = lambda runs, folder, **_: calls.append((runs, folder))
    for arguments in (["01", "02", "05"], ["01", "02", "profile=quick"], ["02", f"out={checkout}/figures"]):
        main(arguments)
    assert [folder for _, folder in calls] == [checkout / "out" / "stand-in"] * 3
    (first_look,) = calls[1][0].values()
    assert first_look["missing"] == "stand-in" and "effort" not in first_look


def test_the_first_look_is_set_beside_the_published_games(tmp_path, capsys):
    published = pd.read_csv(ROOT / "figures" / "figure1.csv")
    games = published.query("alpha == 812 and beta in (50, 100, 200) and k in (60, 100)")
    assert RUN["FIRST_LOOK"] == {"alpha": "0.1", "beta": "50,100,200", "k": "60,100"}
    games.assign(utility=games.utility - 0.007).to_csv(tmp_path / "figure1.csv", index=False)
    RUN["_compare"](tmp_path, draw=True)
    assert "In 6 games of Figure 1, the utility is within 0.007" in capsys.readouterr().out
    assert (tmp_path / "first-look.png").is_file()


RING = {"network": "ring.csv", "p": "1.0", "directed": "false", "alpha": "6", "k": "1", "c1": "1", "c2": "0"}


@pytest.mark.slow
@needs_make
def test_make_writes_the_same_bytes_twice_whatever_the_kernel_and_the_folders(checkout, tmp_path):
    spec = tmp_path / "jupyter" / "kernels" / "python3" / "kernel.json"
    spec.parent.mkdir(parents=True)
    spec.write_text(json.dumps({"argv": ["false"], "display_name": "other", "language": "python"}))
    temporary = tmp_path / ("t" * 94)
    temporary.mkdir()
    out = tmp_path / 'it\'s $HOME "here"'
    variables = [f"{name.upper()}={value}" for name, value in RING.items()]
    variables += ["BETA=1,3", "METHOD=both", "ITERATIONS=20", "CACHE=false", f"OUT={out}"]
    before, written = files_in(checkout / "figures"), []
    for environment in ({"JUPYTER_PATH": str(tmp_path / "jupyter")}, {"TMPDIR": str(temporary)}):
        done = make("-C", checkout, "figure1", *variables, **environment)
        assert done.returncode == 0 and "stand-in" not in done.stdout, done.stderr
        written.append(files_in(out))
    assert written[0] == written[1] and files_in(checkout / "figures") == before
    assert "Gnutella" not in json.dumps(assert_tidy(out / "02-figure-1.ipynb"))
    table = pd.read_csv(out / "figure1.csv")
    assert table.solver.tolist() == ["auto", "knight"] * 2
    assert table.utility.tolist() == pytest.approx([1 / 6, 1 / 6, 3 / 6, 3 / 6], abs=1e-5)


def papermill(checkout, name, **parameters):
    options = [word for pair in parameters.items() for word in ("-p", *pair)]
    command = [sys.executable, "-m", "papermill", name, "out.ipynb", *options]
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PATH": os.path.dirname(sys.executable)}
    done = subprocess.run(command, cwd=checkout, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.slow
def test_plain_papermill_with_every_cell_run_twice(checkout):
    notebook = json.loads((ROOT / "notebooks" / "02-figure-1.ipynb").read_bytes())
    again = [cell | {"id": f"again-{cell['id']}"} for cell in notebook["cells"][2:]]
    (checkout / "twice.ipynb").write_text(json.dumps(notebook | {"cells": notebook["cells"] + again}))
    papermill(checkout, "twice.ipynb", **RING, beta="1,3", cache="false")
    assert pd.read_csv(checkout / "out" / "lab" / "figure1.csv").beta.tolist() == [1, 3]
    assert not (checkout / "false").exists()


@pytest.mark.slow
def test_the_planners_notebook_takes_options_from_papermill_as_the_command_does(checkout):
    game = RING | {"directed": "true", "alpha": "2", "beta": "2", "p": "10%", "p_range": "0.05,0.3"}
    papermill(checkout, "notebooks/04-your-network.ipynb", **game, monitors="3", sensitivity="70%", jobs="1")
    # By hand: an outbreak that starts on 0 spreads one time in ten, and its window misses node 3.
    assert "90.0%" in (checkout / "out" / "plan" / "report.html").read_text("utf-8")


@needs_make
def test_make_refuses_a_misspelt_variable():
    done = make("help", "PROFLE=quick")
    assert done.returncode != 0 and "Unknown variable PROFLE" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["02", "profile=fast"], "choose full or quick"),
        (["08", "profile=quick"], "notebook 02"),
        (["02", "betta=5"], "Did you mean beta?"),
        (["09"], "names no one notebook"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        RUN["main"](arguments)


@pytest.mark.parametrize(
    ("name", "given", "value"),
    [
        ("alpha", "[0.1, 812]", [0.1, 812]),
        ("alpha", "10% 20%", [0.1, 0.2]),
        ("alpha", 0.1, [0.1]),
        ("effort", "1e-6", 1e-6),
        ("out", 2024, "2024"),
        ("published", "none", None),
        ("cache", "false", False),
        ("cache", 0, False),
        ("cache", "my/games", "my/games"),
        ("monitors", 3, "3"),
        ("monitors", [3], [3]),
        ("sensitivity", "70%", 0.7),
        ("method", "both", ["auto", "knight"]),
        ("scheduler", "tcp://127.0.0.1:1", "tcp://127.0.0.1:1"),
        ("grid", "{'k': [1, 2]}", {"k": [1, 2]}),
    ],
)
def test_a_parameter_means_the_same_however_it_comes_and_however_often_it_is_read(name, given, value):
    values = {name: given}
    for _ in range(2):
        parameters.read(values, "grid", lists=["alpha"])
        assert repr(values[name]) == repr(value)


@pytest.mark.parametrize(
    ("values", "message"),
    [({"k": "many"}, "give a number"), ({"alpha": ","}, "alpha is empty"), ({"grid": "{"}, "grid=")],
)
def test_a_bad_parameter_is_refused(values, message):
    with pytest.raises(ValueError, match=message):
        parameters.read(values, "grid", lists=["alpha"])
