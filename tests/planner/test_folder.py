"""The schedule follows the advice, and a folder outlasts rival saves and kills."""

import errno
import itertools
import json
import os
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import knightlib as kl
from knightlib.planner import request, storage
from knightlib.planner.folder import check_output
from knightlib.planner.redraw import next_schedule
from knightlib.planner.storage import DRAFT, FILES, NAMES, swap_in

posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows has neither flock nor such modes")


class Killed(BaseException):
    pass


def killed_save(folder, step):
    """A save that stops dead before its change number `step` to the folder, and tidies nothing."""
    steps = itertools.count()

    def dying(function):
        def call(*arguments, **options):
            if next(steps) >= step:
                raise Killed
            return function(*arguments, **options)

        return call

    with pytest.MonkeyPatch.context() as patch, pytest.raises(Killed):
        patch.setattr(storage, "_undo", lambda _: None)
        patch.setattr(storage, "write_atomically", dying(storage.write_atomically))
        patch.setattr(storage, "_drop_draft", dying(storage._drop_draft))
        patch.setattr(Path, "rename", dying(Path.rename))
        swap_in(folder, dict.fromkeys(FILES, "new"))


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


@pytest.mark.parametrize("step", range(16))
def test_the_next_run_mends_a_save_that_was_killed(step, tmp_path):
    old, new = dict.fromkeys(NAMES, "old"), dict.fromkeys(FILES, "new")
    swap_in(tmp_path, old)
    killed_save(tmp_path, step)
    assert len(set(texts(tmp_path).values())) <= 1
    check_output(tmp_path)
    written = step > 5  # the first steps drop any old draft, and write four files and the journal
    assert (texts(tmp_path), texts(tmp_path / "earlier" / "1")) == ((new, old) if written else (old, {}))
    assert not (tmp_path / DRAFT).exists()


@pytest.fixture(scope="module")
def pair():
    network = kl.Network.from_arcs("ab", [0], [1], p=1.0)
    return kl.plan(kl.Game(network, alpha=2, beta=1, k=1, c1=1, c2=0), jobs=1)


@posix
def test_only_their_owner_reads_the_files_of_a_plan(saved, pair, tmp_path):
    (tmp_path / "report.html").touch()
    (tmp_path / "report.html").chmod(0o644)  # as version 0.3 wrote it
    pair.save(tmp_path)
    files = [saved["lots"] / name for name in NAMES]
    files += [tmp_path / "earlier/1/report.html", pair.solution.save(tmp_path / "alone.json")]
    assert {file.stat().st_mode & 0o777 for file in files} == {0o600}


def refuse_locks(monkeypatch, fault):
    def refuse(*_, **__):
        raise OSError(fault, os.strerror(fault))

    # EACCES is what opening another user's lock file in a sticky folder gives.
    monkeypatch.setattr("filelock.FileLock.acquire" if fault == errno.EACCES else "fcntl.flock", refuse)


@posix
@pytest.mark.parametrize("fault", [errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOSYS, errno.EACCES])
def test_a_folder_that_cannot_be_locked_is_not_saved_to_but_is_drawn_from(fault, pair, run, monkeypatch):
    before = texts(pair.save("old").parent)
    refuse_locks(monkeypatch, fault)
    with pytest.raises(ValueError, match="cannot be locked"):
        pair.save("old")
    assert texts(Path("old")) == before and not Path("old/earlier").exists()
    drawn = run("draw", "old", "--periods", "3")
    assert len(drawn.stdout.splitlines()) == 4 and "lock" not in drawn.stderr


@posix
def test_a_drive_without_locks_is_refused_before_the_solve(run, monkeypatch):
    refuse_locks(monkeypatch, errno.ENOLCK)
    monkeypatch.setattr(request, "plan", lambda *_, **__: pytest.fail("The game was solved."))
    done = run("plan", "--out", "new/plan")
    assert done.returncode == 1 and done.stderr.startswith("Error: --out=new/plan cannot be locked")
    assert not os.listdir()


@posix
def test_half_of_a_save_is_not_drawn_from_without_the_lock(pair, tmp_path, monkeypatch):
    pair.save(tmp_path)
    killed_save(tmp_path, 7)
    refuse_locks(monkeypatch, errno.ENOLCK)
    with pytest.raises(ValueError, match="was broken off"):
        next_schedule(tmp_path)
