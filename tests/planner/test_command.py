"""`knightlib plan` and `knightlib draw`."""

import inspect
import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import knightlib as kl
from knightlib.planner.command import arguments
from knightlib.planner.command.main import as_typed
from knightlib.planner.command.options import OPTIONS

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "knightlib"]
RING = ["ring.csv", "--k", "1", "--alpha", "2", "--beta", "2", "--c1", "1", "--c2", "0", "--directed"]


@pytest.fixture(autouse=True)
def _ring(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    (tmp_path / "ring.csv").write_text("source,target\na,b\nb,c\nc,a\n")


def test_help_and_version(run):
    assert run("--version").stdout == f"knightlib {kl.__version__}\n"
    assert "--p-range LOW,HIGH" in run("plan", "--help").stdout


def test_every_option_of_the_readers_and_of_the_game_is_offered():
    offered = {*inspect.signature(kl.read_network).parameters, *inspect.signature(kl.Game).parameters}
    assert offered - OPTIONS.keys() == {"path", "network"}


def test_json_holds_the_results_and_nothing_else(run):
    done = run("plan", *RING, "--p", "50%", "--monitors", "a", "--json")
    data = json.loads(done.stdout)
    # By hand: a share p of the outbreaks spread, and then cover two of the three nodes.
    assert [row["lots"] for row in data["scenarios"]] == pytest.approx([1 - p / 3 for p in (0.25, 0.5, 1, 1)])
    assert (data["advice"]["action"], data["advice"]["monitors"]) == ("lots", 2)
    assert data["comparison"][1]["utility"] == pytest.approx(0.5)
    assert kl.load_solution(data["files"]["plan.json"]).utility.value == data["utility"]["value"]


def test_a_range_is_for_one_contact_where_contacts_are_combined(run):
    Path("ring.csv").write_text("source,target\n" + "a,b\nb,c\nc,a\n" * 2)
    done = run("plan", *RING, "--p", "0.2", "--repeats", "combine", "--p-range", "0.1,0.4", "--json")
    hedged = [row["p"] for row in json.loads(done.stdout)["scenarios"] if row["hedged"]]
    assert [row["contact_p"] for row in json.loads(done.stdout)["scenarios"]] == [0.1, 0.2, 0.4, 0.6]
    assert hedged == pytest.approx([1 - (1 - p) ** 2 for p in (0.1, 0.2, 0.4)])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "required"),
        (["plan", "--alhpa", "3"], "Did you mean --alpha?"),
        (["plan", "--k", "ten"], "--k='ten': give a number"),
        (["plan", "--merge", "lose"], "give true, false or loose"),
        (["plan", "--periods", "1000000000000"], "give at most 100,000"),
        (["plan", *RING], "No column is named as a probability"),
        (["plan", "absent.csv", *RING[1:]], "There is no file"),
        (["plan", *RING, "--p", "10"], "Did you mean 10%, which is 0.1?"),
        (["draw", "absent"], "'absent' is not a folder"),
        (["draw", "."], "has no plan.json"),
        (["draw", ".", "--period", "3"], "Did you mean --periods?"),
        (["plan", *RING, "--p", "0.5", "--fixed", "z"], "neither a file nor a node: 'z'"),
    ],
)
def test_an_error_is_one_line(run, words, message):
    done = run(*words)
    assert done.returncode and not done.stdout and not Path("out").exists()
    assert done.stderr.startswith("Error: ") and done.stderr.count("\n") == 1 and message in done.stderr


@pytest.mark.parametrize(
    ("words", "given"),
    [
        (["--missing", "NA,-"], {"missing": ["NA", "-"]}),
        (["--missing=[]", "--merge"], {"missing": [], "merge": True}),
        (["--merge", "loose", "--missing=--"], {"merge": "loose", "missing": ["--"]}),
        (["--merge=loose", "--directed"], {"merge": "loose", "directed": True}),
        (["--where=False", "--split", "false"], {"where": False, "split": False}),
        (["--merge", "false"], {"merge": False}),
        (["--missing=['NA', '?']"], {"missing": ["NA", "?"]}),
        (["--p-range", "5%..0.3", "--split", " "], {"p_range": (0.05, 0.3), "split": " "}),
        (["--missing", "NA", "--missing", "?,-"], {"missing": ["NA", "?", "-"]}),
        (["--sensitivity", "70%", "--threat", "blind"], {"sensitivity": 0.7, "threat": "blind"}),
        (["--directed=False", "--target", "*"], {"directed": False, "target": "*"}),
    ],
)
def test_values(words, given):
    assert arguments.parse(["plan", *words]) == given


def test_an_option_that_is_repeated_must_agree():
    assert arguments.parse(["plan", "--c1", "3", "--c1", "3"]) == {"c1": 3}
    with pytest.raises(ValueError, match="--k is given as '1' and as '2': keep one"):
        arguments.parse(["plan", "--k", "1", "--k", "2"])


def test_quoted_text_is_not_taken_for_an_option():
    message = "Today's line 2, 'a or k=3', is odd: give where='cost_$5'."
    assert as_typed(message, arguments.flag).startswith("Today's line 2, 'a or k=3', is odd: give --where=")


def test_a_log_gets_a_line_for_each_step_unless_it_is_quiet(run):
    steps = run("plan", *RING, "--p", "0.5").stderr.splitlines()
    assert [line[:5] for line in steps] == ["[1/4]", "[2/4]", "[3/4]", "[4/4]"]
    assert not run("plan", *RING, "--p", "0.5", "--quiet").stderr


def test_lists_add_up_and_todays_monitors_are_kept_and_drawn_again(run):
    Path("path.csv").write_text("source,target\na,b\nb,c\nc,d\nd,e\ne,f\n")
    Path("more.txt").write_text("d\ne\n")
    game = "--directed false --p 0.5 --k 1 --alpha 4 --beta 3 --c1 1 --c2 0 --periods 1"
    lists = "--monitors b --monitors more.txt --fixed a --fixed f"
    done = run("plan", "path.csv", *game.split(), *lists.split())
    assert done.stdout.startswith("Keep today's monitors.\nToday's monitors win 100%")
    assert (
        "3 monitors besides the fixed ones, whereas the plan has 1" in done.stdout
        and "schedule.csv. It lists today's monitors." in done.stdout
    )
    written = 'period,node,fixed\n1,"a",1\n1,"f",1\n1,"b",0\n1,"d",0\n1,"e",0\n'
    assert Path("out/plan/schedule.csv").read_text() == written
    assert run("draw", "out/plan", "--periods", "1").stdout == written


def test_the_command_that_is_offered_keeps_part_of_the_gain(run):
    """The star mostly spreads, and the chain seldom, until its probabilities are tripled."""
    arcs = ["a,b,1", "a,c,0.8", "x,y,0.4", "y,z,0.4"]
    Path("two parts.csv").write_text("\n".join(["source,target,p", *arcs]))
    game = "--directed --k 1 --alpha 3 --beta 3 --c1 1 --c2 0 --json"
    data = json.loads(run("plan", "two parts.csv", *game.split()).stdout)
    assert data["advice"]["action"] == "lots" and data["gain"] == pytest.approx(0.8 / 2 - 0.8 / 6)
    hedged = json.loads(run(*shlex.split(data["p_range_command"])[1:]).stdout)
    assert hedged["advice"]["action"] == "plan" and hedged["gain"] > 0.1


def computing(start, command):
    """A plan that would take hours, once it is computing."""
    process = start(command, stderr=subprocess.PIPE, text=True)
    assert any("example" in line for line in process.stderr)
    time.sleep(1)
    return process


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="these signals are POSIX's")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_ends_it_quietly_and_the_earlier_plan_stays(run, start, name):
    run("plan", *RING, "--p", "0.5")
    before = {path: path.read_bytes() for path in Path("out/plan").iterdir()}
    process = computing(start, [*COMMAND, "plan", "--effort", "1000", "--quiet"])
    os.killpg(process.pid, getattr(signal, name))
    assert process.communicate(timeout=60)[1] == "Interrupted. Any earlier plan is kept.\n"
    assert process.returncode == 128 + getattr(signal, name)
    assert len(before) == 5 and before == {path: path.read_bytes() for path in Path("out/plan").iterdir()}


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_killing_make_outright_ends_the_plan(start, tmp_path):
    process = computing(
        start, ["make", "-sC", ROOT, "plan", f"PYTHON={sys.executable}", "EFFORT=1000", f"OUT={tmp_path}"]
    )
    process.kill()
    assert "Interrupted" in process.communicate(timeout=60)[1]  # the pipe ends only with its last process
