"""`make plan` from the outside, and the reading of its variables."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import knightlib as kl
from knightlib.planner.command import variables

ROOT = Path(__file__).parents[2]
OWN = {"NETWORK": "edges.csv", "K": "1", "ALPHA": "2", "BETA": "2"}
needs_make = pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")


def typed(assignments, environment=None):
    return variables.parse([f"{name}={text}" for name, text in assignments.items()], environment or {})


@pytest.fixture
def make():
    environment = {name: value for name, value in os.environ.items() if name not in variables.KNOWN}
    environment |= {"MODEL": "a-language-model", "PROFILE": "work"}  # other programs' own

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
    given = OWN | {"NETWORK": file, "OUT": out, "C1": 1, "C2": 0, "MONITORS": "a", "JOBS": 1}
    done = make(**given, P=0.5)
    assert done.returncode == 0, done.stderr
    # By hand: half of the outbreaks spread, and then cover two of the three nodes.
    assert kl.load_solution(out / "plan.json").utility.value == pytest.approx(1 - 0.5 / 3)
    assert "83.3%" in done.stdout and "Self-loops" in done.stderr
    before = {path.name: path.read_bytes() for path in out.iterdir()}
    assert before.keys() == {"report.html", "coverage.csv", "schedule.csv", "plan.json", ".knightlib-lock"}

    failed = make(**given)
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
def test_values(name, text, value):
    for given in (typed(OWN | {name: text}), typed({}, OWN | {name: text})):
        assert (given[name.lower()], type(given[name.lower()])) == (value, type(value))


@pytest.mark.parametrize(
    ("environment", "message"),
    [
        (OWN | {"K": "ten"}, "K='ten': give a number"),
        (OWN | {"P": "0,1"}, "point for decimals"),
        (OWN | {"NETWORK": ""}, "NETWORK is empty"),
        (OWN | {"DIRECTED": "both"}, "true or false"),
        (OWN | {"MODEL": "repeatd"}, "choose from independent, repeated"),
    ],
)
def test_bad_values(environment, message):
    for sources in ((environment, {}), ({}, environment)):
        with pytest.raises(ValueError, match=message):
            typed(*sources)


@needs_make
@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"NETWORK": "edges.csv", "K": 3}, "also needs alpha and beta. For example, give K=10"),
        ({"SOURCE": 1}, "SOURCE=1 says how to read a file"),
        ({"k": 3}, "Did you mean K"),
        ({"PERIODS": 10**12}, "PERIODS=1000000000000 is too large to run: give at most"),
    ],
)
def test_bad_requests(make, given, message):
    assert message in make(**given).stderr


@needs_make
def test_the_remedies_of_warnings_work_as_variables(make, tmp_path):
    (tmp_path / "edges.csv").write_text("source,target\na,B\nb,c\nc,\\N\n")
    given = OWN | {"NETWORK": tmp_path / "edges.csv", "OUT": tmp_path, "C1": 1, "C2": 0, "P": 0.5, "JOBS": 1}
    warned = make(**given).stderr
    assert "give MISSING='\\N' to" in warned and "give MERGE=loose to" in warned
    assert make(**given, MISSING="\\N", MERGE="loose").returncode == 0
    assert kl.load_solution(tmp_path / "plan.json").game.network.nodes == ("B", "a", "c")


def test_lists_add_up():
    assert variables.parse(["FIXED=a", "FIXED=b,c"], {}) == {"fixed": ["a", "b,c"]}


@needs_make
def test_the_advice_names_variables(make, tmp_path):
    """A monitor on the hub meets every outbreak of the star, but an informed attacker has the pair too."""
    (tmp_path / "edges.csv").write_text("source,target\na,hub\nb,hub\nc,hub\nx,y\n")
    given = OWN | {"NETWORK": tmp_path / "edges.csv", "OUT": tmp_path, "C1": 1, "C2": 0, "P": "1.0"}
    assert "use THREAT=blind." in make(**given).stdout
    assert "The set is 'hub'." in make(**given, THREAT="blind", SENSITIVITY="70%").stdout


def test_a_near_miss_in_the_environment_is_pointed_out(capsys):
    assert typed({}, {"MONITOR": "a", "PATH": "/bin"}) == {}
    assert capsys.readouterr().err == "Warning: MONITOR is set, but is not used. Did you mean MONITORS?\n"


@pytest.mark.parametrize("name", ["MODEL", "JOBS", "TARGET", "LABELS"])
def test_another_programs_variable_is_pointed_out_and_not_used(name, capsys):
    assert typed({"K": "3"}, {name: "x86_64"}) == {"k": 3}
    assert name in capsys.readouterr().err
