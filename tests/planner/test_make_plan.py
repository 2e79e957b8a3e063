"""`make plan` from the outside, and the reading of its variables."""

import importlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import knightlib as kl

ROOT = Path(__file__).parents[2]
OWN = {"NETWORK": "edges.csv", "K": "1", "ALPHA": "2", "BETA": "2"}
needs_make = pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "notebooks")
    return importlib.import_module("plan")


@pytest.fixture
def make(script):
    unset = {name.upper() for name in script.defaults(script.NOTEBOOK)}
    environment = {name: value for name, value in os.environ.items() if name not in unset}

    def run(**variables):
        command = [
            "make",
            "-s",
            "plan",
            f"PYTHON={sys.executable}",
            *map("{0[0]}={0[1]}".format, variables.items()),
        ]
        return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)

    return run


@needs_make
def test_awkward_names_pass_through_and_a_failed_run_changes_nothing(make, tmp_path):
    file, out = tmp_path / 'Bob\'s "net" $HOME #1 `x` {y} \\ é.csv', tmp_path / "my 'plan' $(K)"
    file.write_text("source,target\na,b\nb,c\nc,a\nc,c\n")
    variables = OWN | {"NETWORK": file, "OUT": out, "C1": 1, "C2": 0, "MONITORS": "a", "JOBS": 1}
    done = make(**variables, P=0.5)
    assert done.returncode == 0, done.stderr
    # By hand: half of the outbreaks spread, and then cover two of the three nodes.
    assert kl.load_solution(out / "plan.json").utility.value == pytest.approx(1 - 0.5 / 3)
    assert "83.3%" in done.stdout and "Self-loops" in done.stderr
    before = {path.name: path.read_bytes() for path in out.iterdir()}
    assert before.keys() == {"report.html", "coverage.csv", "schedule.csv", "plan.json"}

    failed = make(**variables)
    assert failed.returncode != 0
    assert "No column is named as a probability" in failed.stderr and "Traceback" not in failed.stderr
    assert {path.name: path.read_bytes() for path in out.iterdir()} == before


@needs_make
def test_a_misspelt_variable_is_refused(make):
    failed = make(NETWORK="a b=c.csv", ALHPA=0.2)
    assert failed.returncode != 0 and "no variable ALHPA. Did you mean ALPHA?" in failed.stderr


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("P", "1e-2", 0.01),
        ("P", "2", 2),
        ("P", "weighted-cascade", "weighted-cascade"),
        ("ALPHA", "7%", 0.07),
        ("ALPHA", "1.0", 1.0),
        ("DIRECTED", "No", False),
        ("SOURCE", "1", 1),
        ("SOURCE", "true", "true"),
        ("MONITORS", "007", "007"),
        ("NETWORK", "2024", "2024"),
    ],
)
def test_values(script, name, text, value):
    found = script.parameters(OWN | {name: text})[name.lower()]
    assert (found, type(found)) == (value, type(value))


@pytest.mark.parametrize(
    ("environment", "message"),
    [
        (OWN | {"K": "ten"}, "K='ten': give a number"),
        (OWN | {"P": "0,1"}, "point for decimals"),
        (OWN | {"NETWORK": ""}, "NETWORK is empty"),
        (OWN | {"DIRECTED": "both"}, "true or false"),
        ({"NETWORK": "edges.csv", "K": "3"}, "also needs ALPHA.*BETA"),
        ({"SOURCE": "1"}, "no NETWORK"),
        ({"MAKEFLAGS": "s -- k=3"}, "Did you mean K"),
    ],
)
def test_bad_values(script, environment, message):
    with pytest.raises(ValueError, match=message):
        script.parameters(environment)


def test_a_near_miss_in_the_environment_is_pointed_out(script, capsys):
    assert script.parameters({"MONITOR": "a", "PATH": "/bin"}) == {}
    assert capsys.readouterr().err == "Warning: MONITOR is set, but is not used. Did you mean MONITORS?\n"
