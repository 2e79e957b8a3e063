"""What was written against a release still works. Its files come from the repository's history."""

import ast
import importlib
import inspect
import io
import json
import os
import re
import subprocess
import sys
import zipfile
from itertools import product
from pathlib import Path

import pandas as pd
import pytest
from knightlib.studies.design import EXPERIMENTS, Design
from knightlib.studies.study import Study

import knightlib as kl
from knightlib.compat.forwarding import MOVED, RETIRED

ROOT = Path(__file__).parents[2]
FIRST, SECOND, THIRD = RELEASES = "5e7db4c", "a927e86", "0eed203"


@pytest.fixture(scope="module")
def releases(tmp_path_factory):
    return {commit: unpacked(commit, tmp_path_factory.mktemp(commit)) for commit in RELEASES}


def unpacked(commit, folder):
    command = ["git", "archive", "--format=zip", commit, "notebooks", "knightlib", "figures"]
    try:
        archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        pytest.skip(f"this needs git, and a clone that has commit {commit}")
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    (folder / "knightlib").rename(folder / "source")  # to be read, and not to be imported
    return folder


def source_of(release, module):
    path = release / "source" / module.replace(".", "/")
    return path / "__init__.py" if path.is_dir() else path.with_suffix(".py")


def run(release, script, *arguments, **variables):
    environment = {name: value for name, value in os.environ.items() if name not in ("MODEL", "NETWORK")}
    environment |= {"PYTHONPATH": str(ROOT), "KNIGHTLIB_DATA": ""} | variables
    command = [sys.executable, f"notebooks/{script}", *arguments]
    done = subprocess.run(command, cwd=release, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize(
    ("commit", "number"),
    [
        *product([FIRST], ["01", "02", "03", "05"]),
        *product([SECOND, THIRD], ["01", "02", "03", "04", "05", "06", "07"]),
    ],
)
@pytest.mark.slow
def test_a_released_notebook_runs_unchanged(releases, commit, number, tmp_path):
    has_out = number != "06"
    run(releases[commit], "run.py", number, "profile=quick", *[f"out={tmp_path}"] * has_out)
    (executed,) = (tmp_path if has_out else releases[commit] / "out" / "quick").glob("*.ipynb")
    outputs = [
        output for cell in json.loads(executed.read_bytes())["cells"] for output in cell.get("outputs", [])
    ]
    assert any("image/png" in output.get("data", {}) for output in outputs)


@pytest.mark.slow
def test_the_results_that_a_release_wrote_open_whole(releases, tmp_path, monkeypatch):
    figures = releases[SECOND] / "figures"
    monkeypatch.setattr(Study, "_compute", lambda *_: pytest.fail("a result was not found"))
    study = Study(Design(), EXPERIMENTS, published=figures, out=tmp_path)
    for name in EXPERIMENTS:
        table = pd.read_csv(tmp_path / f"{name}.csv")
        pd.testing.assert_frame_equal(pd.read_csv(figures / f"{name}.csv")[table.columns], table)
    portraits = study.portraits()
    assert len(portraits) == 96
    for (_, beta, k), portrait in portraits.items():
        assert len(portrait.defender.draw(0)) == k and len(portrait.window) <= beta


@pytest.mark.slow
def test_a_copy_of_the_released_figure_1_opens_on_todays_results(tmp_path, monkeypatch):
    monkeypatch.setattr(Study, "_compute", lambda *_: pytest.fail("a result was not found"))
    study = Study(Design(), ["figure1", "reruns", "nodes"], published=ROOT / "figures", out=tmp_path)
    today = pd.read_csv(ROOT / "figures" / "figure1.csv")
    assert study["figure1"].utility.tolist() == pytest.approx(today.utility.tolist(), abs=1e-6)
    assert len(study.portraits()) == 96


@pytest.mark.slow
def test_sweep_finds_the_results_that_a_release_wrote(releases, monkeypatch):
    monkeypatch.setenv("KNIGHTLIB_DATA", "")
    figures, network = releases[SECOND] / "figures", kl.datasets.gnutella(missing="defer")
    game = {"alpha": 0.1, "beta": 100, "k": 60, "published": figures}
    with pytest.warns(UserWarning, match="made by other code"):
        grid = kl.sweep(network, **game | {"k": [60, 80, 100]}, details=True)
        reruns = kl.sweep(network, **game, runs=8)
        scaled = kl.sweep(network.scaled(0.7), **game)
    for table, name, rows in (
        (grid, "figure1", "alpha == 812 and beta == 100"),
        (reruns, "reruns", "k == 60"),
        (scaled, "scale-scan", "alpha == 812 and scale == 0.7"),
    ):
        saved = pd.read_csv(figures / f"{name}.csv").query(rows)
        assert table.utility.tolist() == pytest.approx(saved.utility.tolist(), abs=1e-6)
    for change in ({"sensitivity": 0.5}, {"method": "knight"}, {"effort": 0.5}, {"rng": 8}):
        with pytest.raises(kl.datasets.DataUnavailable):
            kl.sweep(network, **game | change)


@pytest.mark.parametrize("number", ["02", "03", "07"])
@pytest.mark.parametrize("results", ["its own", "today's"])
@pytest.mark.slow
def test_a_copy_of_a_released_notebook_opens_on_results_without_data(releases, number, results, tmp_path):
    figures = (releases[THIRD] if results == "its own" else ROOT) / "figures"
    script = f"""
import runpy, pathlib
(notebook,) = pathlib.Path("notebooks").glob("{number}*.ipynb")
parameters = {dict(published=str(figures), out=str(tmp_path))}
runpy.run_path("notebooks/run.py")["execute"](notebook, None, parameters)
"""
    (releases[THIRD] / "notebooks" / f"open-{tmp_path.name}.py").write_text(script)
    said = run(releases[THIRD], f"open-{tmp_path.name}.py")
    assert "loaded from the published results" in said and "Time estimate" not in said
    tables = list(tmp_path.glob("*.csv"))
    assert len(tables) >= 4
    for path in tables:
        saved = pd.read_csv(figures / path.name)
        released = pd.read_csv(releases[THIRD] / "figures" / path.name)
        # Today's notebooks play other games for these tables, so the release's own results are kept.
        if path.stem in ("figure1-small", "effects-small"):
            saved = released
        elif path.stem == "scale-scan":
            kept = released[~released.scale.isin(saved.scale)]
            saved = pd.concat([saved, kept]).sort_values(["scale", "alpha"], ignore_index=True)
        columns = list(released)
        pd.testing.assert_frame_equal(pd.read_csv(path)[columns], saved[columns])


def test_the_published_tables_keep_their_columns(releases):
    for path in (path for commit in (SECOND, THIRD) for path in (releases[commit] / "figures").glob("*.csv")):
        columns = set(pd.read_csv(path))
        if (first := releases[FIRST] / "figures" / path.name).exists():
            columns |= set(pd.read_csv(first))
        assert columns <= set(pd.read_csv(ROOT / "figures" / path.name)), path.name


@pytest.mark.parametrize("commit", RELEASES)
@pytest.mark.slow
def test_the_released_planner_runs_unchanged(releases, commit, tmp_path):
    (tmp_path / "ring.csv").write_text("source,target\na,b\nb,c\nc,a\n")
    game = {
        "K": "1",
        "ALPHA": "2",
        "BETA": "2",
        "P": "0.5",
        "C1": "1",
        "C2": "0",
        "MONITORS": "a",
        "JOBS": "1",
    }
    # By hand: half of the outbreaks spread, and then cover two of the three nodes.
    game |= {"NETWORK": str(tmp_path / "ring.csv"), "OUT": str(tmp_path)}
    if commit == FIRST:
        said = run(releases[commit], "plan.py", **game)
    else:
        said = run(releases[commit], "plan.py", *(f"{name}={value}" for name, value in game.items()))
    assert "83.3%" in said
    assert kl.load_solution(tmp_path / "plan.json").utility.value == pytest.approx(1 - 0.5 / 3)


@pytest.mark.parametrize("name", MOVED)
def test_a_forwarded_path_has_every_function_and_class_that_it_had(releases, name):
    paths = [path for folder in releases.values() if (path := source_of(folder, name)).exists()]
    nodes = [node for path in paths for node in ast.parse(path.read_bytes()).body]
    defined = {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.ClassDef)}
    module = importlib.import_module(f"knightlib.{name}")
    assert defined and not [x for x in defined if not x.startswith("_") and not hasattr(module, x)]


@pytest.mark.parametrize("name", RETIRED)
def test_a_module_that_kept_its_file_forwards_the_names_that_left_it(name):
    module = importlib.import_module(f"knightlib.{name}")
    for retired, home in RETIRED[name].items():
        assert retired not in vars(module)
        assert getattr(module, retired).__module__ == f"knightlib.{home}"
    with pytest.raises(AttributeError, match=f"'knightlib.{name}' has no attribute 'nothing'"):
        _ = module.nothing


@pytest.mark.parametrize("commit", RELEASES)
def test_the_released_notebooks_find_every_name_that_they_use_of_the_studies(releases, commit):
    used = []
    for path in (releases[commit] / "notebooks").glob("*.ipynb"):
        cells = json.loads(path.read_bytes())["cells"]
        code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
        tree = ast.parse(re.sub(r"(?m)^%.*", "", code))
        modules = {}
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and re.match(r"knightlib\.(studies|pictures)", node.module):
                exec(ast.unparse(node), modules)
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and inspect.ismodule(modules.get(ast.unparse(node.value))):
                used.append((modules[node.value.id], node.attr))
    assert len(used) > 20 and not [pair for pair in used if not hasattr(*pair)]


def test_a_path_that_never_was_is_still_an_error():
    with pytest.raises(ModuleNotFoundError, match="knightlib.pictures.nothing"):
        importlib.import_module("knightlib.pictures.nothing")


@pytest.mark.parametrize(
    ("commit", "index", "names"),
    [(FIRST, "__init__.py", 22), (SECOND, "core.py", 20), (THIRD, "core.py", 20)],
)
def test_every_released_name_keeps_its_arguments_and_their_defaults(releases, commit, index, names):
    def check(old, new):
        now = inspect.signature(new).parameters
        positional = [x.arg for x in old.args.args if x.arg not in ("self", "cls")]
        assert [name for name in now if name != "self"][: len(positional)] == positional
        for argument, default in zip(old.args.kwonlyargs, old.args.kw_defaults, strict=True):
            assert argument.arg in now
            if isinstance(default, ast.Constant):
                assert now[argument.arg].default == default.value

    checked = set()
    for line in ast.parse((releases[commit] / "source" / index).read_bytes()).body:
        if isinstance(line, ast.ImportFrom) and line.module not in (None, "model"):
            tree = ast.parse(source_of(releases[commit], line.module).read_bytes())
            for node in tree.body:
                if getattr(node, "name", None) in {alias.name for alias in line.names}:
                    checked.add(node.name)
                    thing = getattr(kl, node.name)
                    if isinstance(node, ast.FunctionDef):
                        check(node, thing)
                    for member in node.body if isinstance(node, ast.ClassDef) else ():
                        public = isinstance(member, ast.FunctionDef) and not re.match("_[a-z]", member.name)
                        if public and callable(found := getattr(thing, member.name)):
                            check(member, found)
    assert len(checked) == names
