"""The schedule follows the advice, and a folder outlasts rival saves and kills."""

import errno
import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import knightlib as kl
from knightlib.planner.folder import check_output
from knightlib.planner.redraw import next_schedule
from knightlib.planner.storage import DRAFT, FILES, NAMES, swap_in

KILLED = """
import itertools, os, sys
from pathlib import Path
from knightlib.planner.storage import FILES, swap_in

steps = itertools.count()

def dying(function):
    return lambda *a, **k: os._exit(9) if next(steps) == int(sys.argv[2]) else function(*a, **k)

for name in ("touch", "rename", "unlink"):
    setattr(Path, name, dying(getattr(Path, name)))
swap_in(Path(sys.argv[1]), dict.fromkeys(FILES, "new"))
"""


def game(chain):
    """The star at a mostly spreads, and the chain from x seldom, unless its probability is raised."""
    net = kl.Network.from_arcs("abcxyz", [0, 0, 3, 4], [1, 2, 4, 5], p=[1, 0.8, chain, chain])
    return kl.Game(net, alpha=3, beta=3, k=1, c1=1, c2=0)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    plans = {
        "plan": kl.plan(game(0), jobs=1),
        "lots": kl.plan(game(0.4), jobs=1),
        "keep": kl.plan(game(0.4), monitors=["b", "y"], jobs=1),
    }
    folders = {action: tmp_path_factory.mktemp(action) for action in plans}
    for action, plan in plans.items():
        assert plan.advice.action == action
        plan.save(folders[action], periods=200, rng=1)
    return folders


def nodes(text):
    return {line[-2] for line in text.splitlines()[1:]}


def texts(folder):
    return {name: (folder / name).read_text() for name in NAMES if (folder / name).exists()}


@pytest.mark.parametrize("action", ["plan", "lots", "keep"])
def test_the_schedule_and_the_next_follow_the_advice(saved, action):
    text = (saved[action] / "schedule.csv").read_text()
    planned = kl.load_solution(saved[action] / "plan.json").defender.coverage()
    expected = {"plan": {v for v in planned if planned[v]}, "lots": set("abcxyz"), "keep": set("by")}
    assert nodes(text) == expected[action] and len(expected["plan"]) < 6
    assert next_schedule(saved[action], 200, 1) == (text, action)
    assert texts(saved[action]).get("lots.csv") == (text if action == "lots" else None)


def test_each_draw_is_new(saved):
    assert next_schedule(saved["lots"]) != next_schedule(saved["lots"])


@pytest.mark.parametrize("action", ["plan", "lots"])
def test_a_folder_whose_plan_file_has_no_advice(saved, action, tmp_path):
    kl.load_solution(saved[action] / "plan.json").save(tmp_path / "plan.json")
    with pytest.raises(ValueError, match="lacks the advice"):
        next_schedule(tmp_path)
    shutil.copy(saved[action] / "report.html", tmp_path)
    assert next_schedule(tmp_path, 200, 1) == next_schedule(saved[action], 200, 1)


def test_a_report_with_the_released_headline_still_gives_the_advice(saved, tmp_path):
    kl.load_solution(saved["lots"] / "plan.json").save(tmp_path / "plan.json")
    (tmp_path / "report.html").write_text("<p><b>Draw lots, and get more monitors.</b></p>")
    assert next_schedule(tmp_path, 200, 1) == next_schedule(saved["lots"], 200, 1)


def test_kept_monitors_are_not_taken_for_lots_once_the_advice_is_lost(tmp_path):
    islands = kl.Network.from_arcs("ab", [], [], p=0.5)
    plan = kl.plan(kl.Game(islands, alpha=1, beta=1, k=1, c1=1, c2=0), monitors=["a", "b"], jobs=1)
    plan.solution.save(tmp_path / "plan.json")
    assert plan.advice.action == "keep"
    with pytest.raises(ValueError, match="lacks the advice"):
        next_schedule(tmp_path)


def test_the_spelling_of_numbers_in_the_plan_file_does_not_matter(saved, tmp_path):
    with_points = json.loads((saved["keep"] / "plan.json").read_text(), parse_int=float)
    (tmp_path / "plan.json").write_text(json.dumps(with_points), "utf-16")
    assert next_schedule(tmp_path, 1) == ('period,node\n1,"b"\n1,"y"\n', "keep")


def test_saves_at_the_same_time_lose_nothing_and_mix_nothing(tmp_path):
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda run: swap_in(tmp_path, dict.fromkeys(FILES, str(run))), range(24)))
    plans = [list(texts(place).values()) for place in (tmp_path, *(tmp_path / "earlier").iterdir())]
    assert sorted(plans) == sorted([str(run)] * 4 for run in range(24))


@pytest.mark.parametrize("step", [0, 3, 4, 5, 7, 10, 12, 14])
def test_the_next_run_mends_a_save_that_was_killed(step, tmp_path):
    old, new = dict.fromkeys(NAMES, "old"), dict.fromkeys(FILES, "new")
    swap_in(tmp_path, old)
    done = subprocess.run([sys.executable, "-c", KILLED, tmp_path, str(step)], cwd=Path(__file__).parents[2])
    assert done.returncode == 9 and len(set(texts(tmp_path).values())) <= 1
    check_output(tmp_path)
    written = step > 3  # each of the first steps makes one file of the draft
    assert (texts(tmp_path), texts(tmp_path / "earlier" / "1")) == ((new, old) if written else (old, {}))
    assert not (tmp_path / DRAFT).exists()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such modes")
def test_only_its_owner_reads_a_schedule(saved):
    assert [(saved["lots"] / name).stat().st_mode & 0o077 for name in ("schedule.csv", "lots.csv")] == [0, 0]


@pytest.mark.skipif(os.name != "posix", reason="flock")
@pytest.mark.parametrize("fault", [errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOSYS, errno.EACCES])
def test_a_folder_that_cannot_be_locked_is_saved_and_drawn_from_with_a_warning(fault, tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise OSError(fault, os.strerror(fault))

    network = kl.Network.from_arcs("ab", [0], [1], p=1.0)
    plan = kl.plan(kl.Game(network, alpha=2, beta=1, k=1, c1=1, c2=0), jobs=1)
    plan.save(tmp_path)
    # EACCES is what opening another user's lock file in a sticky folder gives.
    monkeypatch.setattr("filelock.FileLock.acquire" if fault == errno.EACCES else "fcntl.flock", refuse)
    with pytest.warns(UserWarning, match="cannot be locked"):
        plan.save(tmp_path)
    with pytest.warns(UserWarning, match="cannot be locked"):
        assert len(next_schedule(tmp_path, periods=3)[0].splitlines()) == 4
    assert (tmp_path / "earlier" / "1" / "plan.json").is_file() and (tmp_path / "plan.json").is_file()
