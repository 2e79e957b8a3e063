import json
import math
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parents[2]
RUN = runpy.run_path(str(ROOT / "notebooks" / "run.py"))
pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")


def make(*arguments, **environment):
    """Without the real network, so that the stand-in is used."""
    command = ["make", "-s", "-C", ROOT, f"PYTHON={sys.executable}", *arguments]
    environment = os.environ | {"KNIGHTLIB_DATA": ""} | environment
    return subprocess.run(command, capture_output=True, text=True, env=environment)


def committed():
    files = [*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("figures/**/*.*")]
    return {path: path.read_bytes() for path in files}


def assert_tidy(path):
    notebook = json.loads(path.read_bytes())
    assert set(notebook["metadata"]) == {"kernelspec", "language_info"}
    assert all(set(cell["metadata"]) <= {"tags"} for cell in notebook["cells"])
    outputs = [output for cell in notebook["cells"] for output in cell.get("outputs", [])]
    assert not [o for o in outputs if o["output_type"] == "error" or o.get("name") == "stderr"]
    assert not [o for o in outputs if "".join(o.get("text", "")).startswith("[")]
    assert str(ROOT) + os.sep not in json.dumps(outputs) and "vnd.jupyter.widget" not in json.dumps(outputs)
    return outputs


@pytest.mark.slow
def test_the_quick_profile(tmp_path):
    before, out = committed(), tmp_path / 'it\'s $HOME "here"'
    done = make("figures", "PROFILE=quick", f"OUT={out}")
    assert done.returncode == 0, done.stderr
    assert committed() == before
    assert "NOT the paper's network" in done.stdout and "/8] alpha=" in done.stdout
    assert {path.name for path in out.glob("figure1*")} == {
        *(f"figure1-{x}.{y}" for x in ("both-stand-in", "readings-quick") for y in ("pdf", "png")),
        "figure1-weighted-knight-quick.csv",
        *(
            f"figure1-{x}.{y}"
            for x in ("stand-in", "knight-stand-in", "small-quick", "weighted-quick")
            for y in ("csv", "pdf", "png")
        ),
    }
    table = pd.read_csv(out / "figure1-stand-in.csv")
    assert len(table) == 8 and set(table.alpha) == {812, 2029}
    floors = [1 - math.comb(8114 - row.beta, row.k) / math.comb(8114, row.k) for row in table.itertuples()]
    assert table.floor.tolist() == pytest.approx(floors, abs=1e-6)
    assert (table.high >= table.floor).all() and "The ceiling came out" not in done.stderr
    assert pd.read_csv(out / "claims-quick.csv").verdict.tolist()[:2] == ["holds", "holds"]
    notebooks = sorted(out.glob("*.ipynb"))
    assert [path.name[:2] for path in notebooks] == ["01", "02", "03", "05", "06", "07", "08"]
    for path in notebooks:
        assert any("image/png" in output.get("data", {}) for output in assert_tidy(path))
    by_knight = pd.read_csv(out / "figure1-knight-stand-in.csv")
    assert by_knight.floor.equals(table.floor) and (by_knight.iterations == 3).all()


@pytest.mark.slow
def test_two_runs_write_the_same_bytes_whatever_kernel_is_installed(tmp_path):
    spec = tmp_path / "jupyter" / "kernels" / "python3" / "kernel.json"
    spec.parent.mkdir(parents=True)
    spec.write_text(json.dumps({"argv": ["false"], "display_name": "other", "language": "python"}))
    out, written = tmp_path / "out", []
    for cache in "ab":
        variables = [
            "ALPHA=0.1",
            "BETA=20",
            "K=5",
            "C1=2",
            "EFFORT=1e-3",
            "RUNS=2",
            "ITERATIONS=2",
            f"OUT={out}",
        ]
        environment = {"JUPYTER_PATH": str(tmp_path / "jupyter"), "KNIGHTLIB_CACHE": str(tmp_path / cache)}
        done = make("figure1", *variables, **environment)
        assert "[1/1] alpha=812 beta=20 k=5" in done.stdout, done.stderr
        written.append({path.name: path.read_bytes() for path in out.rglob("*.*")})
    assert written[0] == written[1] and len(written[0]) == 14


@pytest.mark.slow
def test_braces_in_the_checkouts_path_and_a_long_tmpdir(tmp_path):
    checkout, temporary = tmp_path / "knight {v2}", tmp_path / ("t" * 94)
    shutil.copytree(ROOT / "notebooks", checkout / "notebooks")
    shutil.copy(ROOT / "Makefile", checkout)
    (checkout / "knightlib").symlink_to(ROOT / "knightlib")
    temporary.mkdir()
    variables = [
        "ALPHA=0.1",
        "BETA=20,30",
        "K=5",
        "C1=2",
        "EFFORT=1e-3",
        "JOBS=2",
        "METHOD=knight",
        "ITERATIONS=2",
    ]
    done = make("-C", checkout, "figure1", *variables, TMPDIR=str(temporary))
    assert done.returncode == 0, done.stderr
    (written,) = checkout.glob("out/custom/*.csv")
    assert written.name == "figure1-knight-stand-in.csv" and pd.read_csv(written).beta.tolist() == [20, 30]


@pytest.mark.parametrize("path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda path: path.stem)
def test_committed_notebooks_are_tidy(path):
    assert_tidy(path)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["figures", "BETTA=5"], "Did you mean beta?"), (["help", "PROFLE=quick"], "Unknown variable PROFLE")],
)
def test_make_refuses_a_misspelt_variable(arguments, message):
    done = make(*arguments)
    assert done.returncode != 0 and message in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["02", "profile=fast"], "choose full or quick"),
        (["02", "k=many"], "give a number"),
        (["02", "beta="], "beta is empty"),
        (["09"], "names no one notebook"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        RUN["main"](arguments)


@pytest.mark.parametrize(
    ("text", "default", "value"),
    [
        ("[0.1, 812]", [0.5], [0.1, 812]),
        ("60 80", [1], [60, 80]),
        ("1e-6", 1.0, 1e-6),
        ("007", "", "007"),
        ("None", None, None),
        ("false", True, False),
        ("tcp://127.0.0.1:1", None, "tcp://127.0.0.1:1"),
    ],
)
def test_values_are_typed(text, default, value):
    assert repr(RUN["typed"]("x", text, default)) == repr(value)


@pytest.mark.slow
def test_the_planners_notebook_takes_options_as_the_command_does(tmp_path):
    (tmp_path / "ring.csv").write_text("source,target\n1,2\n2,3\n3,1\n")
    game = ["k=1", "alpha=2", "beta=2", "c1=1", "c2=0", "p=10%", "p_range=0.05,0.3", "monitors=3", "jobs=1"]
    RUN["main"](["04", f"network={tmp_path / 'ring.csv'}", *game, f"out={tmp_path / 'out'}"])
    # By hand: an outbreak that starts on 1 spreads one time in ten, and its window misses node 3.
    assert "90.0%" in (tmp_path / "out" / "report.html").read_text("utf-8")


RING = "source,target\n" + "".join(f"{v},{(v + 1) % 6}\n" for v in range(6))
ON_THE_RING = {
    "p": "1.0",
    "directed": "false",
    "alpha": "6",
    "beta": "1,3",
    "k": "1",
    "c1": "1",
    "c2": "0",
    "runs": "2",
}


@pytest.mark.slow
def test_figure_1_on_ones_own_file_from_make_and_what_it_says_of_the_cache(tmp_path):
    (tmp_path / "ring.csv").write_text(RING)
    variables = [f"{name.upper()}={value}" for name, value in ON_THE_RING.items()]
    variables += [f"NETWORK={os.path.relpath(tmp_path / 'ring.csv', ROOT)}", f"OUT={tmp_path / 'out'}"]
    # Two games by each solver, one further run, and the table of nodes.
    for more, cached in (([], 0), ([], 6), (["CACHE=false"], 0)):
        done = make("figure1", *variables, *more, KNIGHTLIB_CACHE=str(tmp_path / "cache"))
        assert f"\n{cached} of its 6 results were taken from the cache" in done.stdout, done.stderr
    assert "stand-in" not in done.stdout
    assert pd.read_csv(tmp_path / "out" / "figure1.csv").utility.tolist() == pytest.approx(
        [1 / 6, 3 / 6], abs=1e-5
    )


def papermill(checkout, name, **parameters):
    """Plain papermill, in the root of a copy of the notebooks and their results."""
    for folder in ("notebooks", "figures"):
        shutil.copytree(ROOT / folder, checkout / folder, dirs_exist_ok=True)
    (checkout / "ring.csv").write_text(RING)
    options = [word for pair in parameters.items() for word in ("-p", *pair)]
    command = [sys.executable, "-m", "papermill", name, "out.ipynb", "-p", "network", "ring.csv", *options]
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PATH": os.path.dirname(sys.executable)}
    done = subprocess.run(command, cwd=checkout, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.slow
def test_plain_papermill_and_a_copied_cell_that_changes_nothing_else(tmp_path):
    notebook = json.loads((ROOT / "notebooks" / "02-figure-1.ipynb").read_bytes())
    cells = notebook["cells"]
    for place, cell in reversed(list(enumerate(cells))):
        if "= kl.sweep(" in (source := "".join(cell["source"])):
            changed = source.replace("c1=c1", "c1=2").replace("effort=effort", "effort=0.1")
            cells.insert(place + 1, cell | {"source": changed, "id": f"copy-{place}"})
    assert sum("c1=2" in "".join(cell["source"]) for cell in cells) == 2
    (tmp_path / "copy.ipynb").write_text(json.dumps(notebook))
    papermill(tmp_path, "copy.ipynb", **ON_THE_RING)
    for name in ("figure1", "figure1-knight"):
        table = pd.read_csv(tmp_path / "out" / "lab" / f"{name}.csv")
        assert table[["beta", "c1", "effort"]].to_numpy().tolist() == [[1, 1, 1], [3, 1, 1]]


@pytest.mark.slow
def test_the_planners_notebook_takes_a_range_as_text_from_plain_papermill(tmp_path):
    game = {"k": "1", "alpha": "2", "beta": "2", "c1": "1", "c2": "0", "directed": "true", "jobs": "1"}
    papermill(tmp_path, "notebooks/04-your-network.ipynb", **game, p="0.1", p_range="0.05,0.3")
    assert "0.05" in (tmp_path / "out" / "plan" / "report.html").read_text("utf-8")
