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
from pathlib import Path

import pytest

import knightlib as kl
from knightlib.released import MOVED

ROOT = Path(__file__).parents[2]
RELEASE = "5e7db4c"


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    command = ["git", "archive", "--format=zip", RELEASE, "notebooks", "knightlib"]
    try:
        archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        pytest.skip(f"this needs git, and a clone that has commit {RELEASE}")
    folder = tmp_path_factory.mktemp("release")
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    (folder / "knightlib").rename(folder / "source")  # to be read, and not to be imported
    return folder


def run(release, script, *arguments, **variables):
    environment = {name: value for name, value in os.environ.items() if name not in ("MODEL", "NETWORK")}
    environment |= {"PYTHONPATH": str(ROOT), "KNIGHTLIB_DATA": ""} | variables
    command = [sys.executable, f"notebooks/{script}", *arguments]
    done = subprocess.run(command, cwd=release, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("number", ["01", "02", "03", "05"])
def test_a_released_notebook_runs_unchanged(release, number, tmp_path):
    run(release, "run.py", number, "profile=quick", f"out={tmp_path}")
    (executed,) = tmp_path.glob("*.ipynb")
    outputs = [
        output for cell in json.loads(executed.read_bytes())["cells"] for output in cell.get("outputs", [])
    ]
    assert any("image/png" in output.get("data", {}) for output in outputs)


def test_the_released_planner_runs_unchanged(release, tmp_path):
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
    assert "83.3%" in run(release, "plan.py", NETWORK=str(tmp_path / "ring.csv"), OUT=str(tmp_path), **game)
    assert kl.load_solution(tmp_path / "plan.json").utility.value == pytest.approx(1 - 0.5 / 3)


@pytest.mark.parametrize("name", MOVED)
def test_a_forwarded_path_has_every_function_and_class_that_it_had(release, name):
    path = release / "source" / name.replace(".", "/")
    tree = ast.parse((path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_bytes())
    defined = {node.name for node in tree.body if isinstance(node, ast.FunctionDef | ast.ClassDef)}
    module = importlib.import_module(f"knightlib.{name}")
    assert defined and not [x for x in defined if not x.startswith("_") and not hasattr(module, x)]


def test_a_path_that_never_was_is_still_an_error():
    with pytest.raises(ModuleNotFoundError, match="knightlib.pictures.nothing"):
        importlib.import_module("knightlib.pictures.nothing")


def test_every_released_name_keeps_its_arguments_and_their_defaults(release):
    def check(old, new):
        now = inspect.signature(new).parameters
        positional = [x.arg for x in old.args.args if x.arg not in ("self", "cls")]
        assert [name for name in now if name != "self"][: len(positional)] == positional
        for argument, default in zip(old.args.kwonlyargs, old.args.kw_defaults, strict=True):
            assert argument.arg in now
            if isinstance(default, ast.Constant):
                assert now[argument.arg].default == default.value

    source, checked = release / "source", set()
    for line in ast.parse((source / "__init__.py").read_bytes()).body:
        if isinstance(line, ast.ImportFrom) and line.module not in (None, "model"):
            path = source / line.module.replace(".", "/")
            tree = ast.parse(
                (path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_bytes()
            )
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
    assert len(checked) == 22
