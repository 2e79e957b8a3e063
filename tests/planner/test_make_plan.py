"""`make plan` and its variables."""

import os
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import knightlib as kl
from knightlib.planner.command import main

ROOT = Path(__file__).parents[2]
OWN = {"NETWORK": "edges.csv", "DIRECTED": "true", "K": 1, "ALPHA": 2, "BETA": 2, "C1": 1, "C2": 0}
STRAY = {"RNG": "7", "SOURCE": "target", "TARGET": "source", "MODEL": "a-language-model", "PROFILE": "work"}
MAKE = ["make", "-s", "-C", ROOT, "plan"]
needs_make = pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
parse = runpy.run_path(ROOT / "notebooks" / "plan.py")["parse"]


def words(variables):
    return [f"{name}={text}" for name, text in variables.items()]


@pytest.fixture
def make(run):
    """What make starts, in this process."""
    return lambda **given: run(*words(given), entry=lambda: main.run(parse, str.upper, ["make", "plan"]))


@needs_make
def test_make_hands_on_what_is_typed_as_it_is_and_nothing_else(tmp_path):
    echo = tmp_path / "echo"
    echo.write_text("#!/bin/sh\nprintf '%s\\n' \"$@\"\n")
    echo.chmod(0o700)
    typed = words({"NETWORK": 'Bob\'s "net" cost_$5_vs_$10 #1 `x` {y} \\ é.csv', "OUT": "my 'plan' $(K)"})
    done = subprocess.run([*MAKE, f"PYTHON={echo}", *typed], env=os.environ | STRAY, capture_output=True)
    assert done.stdout.decode().splitlines() == ["notebooks/plan.py", *typed]


def test_the_environment_decides_nothing(make, monkeypatch):
    for name, text in STRAY.items():
        monkeypatch.setenv(name, text)
    Path("edges.csv").write_text("source,target\na,b\nb,c\nc,a\n")
    for out in "12":
        assert make(**OWN, P=0.5, PERIODS=60, OUT=out).returncode == 0
    assert Path("1/schedule.csv").read_text() != Path("2/schedule.csv").read_text()
    assert kl.load_solution("1/plan.json").game.network.to_networkx().has_edge("a", "b")


@pytest.mark.slow
@needs_make
def test_make_plan_from_the_outside(tmp_path):
    file, out = tmp_path / "cost_$5_vs_$10.csv", tmp_path / "my 'plan' $(K)"
    file.write_text("source,target\na,b\nb,c\nc,a\n")
    typed = words(OWN | {"NETWORK": file, "OUT": out, "P": 0.5, "PYTHON": sys.executable})
    done = subprocess.run([*MAKE, *typed], env=os.environ | STRAY, capture_output=True, text=True)
    # By hand: half of the outbreaks spread, and then cover two of the three nodes.
    assert "83.3%" in done.stdout, done.stderr
    assert "fresh randomness" in (out / "report.html").read_text("utf-8")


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
def test_values(name, text, value):
    given = parse([f"{name}={text}"])[name.lower()]
    assert (given, type(given)) == (value, type(value))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"K": "ten"}, "K='ten': give a number"),
        ({"P": "0,1"}, "point for decimals"),
        ({"NETWORK": ""}, "NETWORK is empty"),
        ({"DIRECTED": "both"}, "true or false"),
        ({"MODEL": "repeatd"}, "MODEL=repeatd is unknown: choose from 'independent', 'repeated'"),
        ({"ALHPA": 0.2}, "no variable ALHPA. Did you mean ALPHA?"),
        ({"k": 3}, "Did you mean K"),
        ({"NETWORK": "edges.csv", "K": 3}, "also needs alpha and beta. For example, give K=10"),
        ({"SOURCE": 1}, "SOURCE=1 says how to read a file"),
        ({"PERIODS": 10**12}, "PERIODS=1000000000000 is too large to run: give at most"),
    ],
)
def test_bad_variables(make, given, message):
    done = make(**given)
    assert done.returncode and message in done.stderr


def test_lists_add_up():
    assert parse(["FIXED=a", "FIXED=b,c"]) == {"fixed": ["a", "b,c"]}


def test_the_advice_names_variables_but_a_node_keeps_its_name(make):
    """A monitor on the hub meets every outbreak of the star, but an informed attacker has the pair too."""
    Path("edges.csv").write_text("source,target\na,--k 3\nb,--k 3\nc,--k 3\nx,y\n")
    assert "use THREAT=blind." in make(**OWN, P="1.0").stdout
    assert "The set is '--k 3'." in make(**OWN, P="1.0", THREAT="blind", SENSITIVITY="70%").stdout


def test_the_command_that_is_offered_keeps_the_name_of_the_file(make):
    name = "cost_$5_vs_$10 --k 3.csv"
    Path(name).write_text("source,target,p\na,b,1\na,c,0.8\nx,y,0.4\ny,z,0.4\n")
    given = OWN | {"NETWORK": name, "ALPHA": 3, "BETA": 3}
    offered = make(**given).stdout.partition("To try that range: ")[2].splitlines()[0]
    assert f"'NETWORK={name}'" in offered
    assert shlex.split(offered) == ["make", "plan", *words(given), "P_RANGE=0.52,0.78"]
