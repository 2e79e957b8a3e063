import json
import math
import os
import runpy
import shutil
import signal
import subprocess
import sys
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from reference import network_of

import knightlib as kl
from knightlib.model import compiled
from knightlib.solving import auto
from knightlib.sweeps import cache, tasks, workers
from knightlib.sweeps import rows as module

# A sure cycle takes every outbreak to all nodes, so games that differ in α can share their training.
NET = network_of(range(80), [(v, (v + step) % 80, p) for v in range(80) for step, p in ((1, 1.0), (7, 0.3))])
GRID = {"alpha": [0.2, 30], "beta": [4, 6], "k": [5], "c1": 2, "c2": 2}
CHAIN = network_of(range(4), [(v, v + 1, 1.0) for v in range(3)])
TINY = {"alpha": 3, "beta": [1, 2], "k": 1, "c1": 1, "c2": 0}


@pytest.fixture
def solved(monkeypatch):
    """The games that were really solved in this process."""
    games, real = [], module.solve_checked
    monkeypatch.setattr(module, "solve_checked", lambda g, **options: games.append(g) or real(g, **options))
    return games


def test_rows_equal_solve_in_one_process_and_in_two(monkeypatch):
    options = GRID | {"effort": 0.01, "rng": 3, "cache": False}
    trained, real = [], auto.Training
    monkeypatch.setattr(auto, "Training", lambda game, *rest: trained.append(game.beta) or real(game, *rest))
    table = kl.sweep(NET, **options, jobs=1)
    assert trained == [4, 6]
    assert list(zip(table.alpha, table.beta, strict=True)) == list(product([16, 30], [4, 6]))
    for row in table.itertuples():
        found = kl.solve(kl.Game(NET, alpha=row.alpha, beta=row.beta, k=5, c1=2, c2=2), effort=0.01, rng=3)
        utility = found.utility
        assert (row.utility, row.low, row.high) == (utility.value, utility.low, utility.high)
        assert (row.ceiling, row.gap, row.method) == (found.ceiling, found.gap, found.method)
        assert row.floor >= 1 - math.comb(80 - row.beta, 5) / math.comb(80, 5) - 1e-12
    pd.testing.assert_frame_equal(kl.sweep(NET, **options, jobs=2), table, check_exact=True)


def test_a_second_run_comes_from_the_cache(tmp_path, solved, capsys):
    table = kl.sweep(CHAIN, **TINY, cache=tmp_path)
    assert table.utility.tolist() == pytest.approx([0.5, 1])
    assert capsys.readouterr().out.splitlines()[0] == (
        "[1/2] alpha=3 beta=1 k=1: utility 0.500 (exact), lower bound 0.500, exact"
    )
    pd.testing.assert_frame_equal(kl.sweep(CHAIN, **TINY, cache=tmp_path), table, check_exact=True)
    assert len(solved) == 2
    assert capsys.readouterr().out == "[2/2] found in the cache\n"


@pytest.mark.parametrize(
    "change",
    [
        {"alpha": 2},
        {"k": 2},
        {"c1": 2},
        {"c2": 1},
        {"ties": "attacker"},
        {"model": "repeated"},
        {"candidates": [0, 2]},
        {"entry_points": [0]},
        {"method": "knight"},
        {"effort": 0.5},
        {"rng": 1},
        {"network": CHAIN.scaled(0.5)},
    ],
    ids=lambda change: next(iter(change)),
)
def test_no_other_game_is_taken_from_the_cache(change, tmp_path, solved):
    options = TINY | {"network": CHAIN, "beta": 2, "effort": 0.01, "cache": tmp_path}
    kl.sweep(**options)
    kl.sweep(**options | change)
    assert len(solved) == 2


def test_other_code_neither_reads_nor_feeds_the_cache(tmp_path, solved, monkeypatch):
    kl.sweep(CHAIN, **TINY, cache=tmp_path)
    monkeypatch.setattr(cache, "code_version", lambda: "later")
    kl.sweep(CHAIN, **TINY, cache=tmp_path)
    assert len(solved) == 4
    with pytest.raises(RuntimeError, match="runs other code"):
        workers.on_worker("later", print, CHAIN)


def test_the_code_version_sees_code_and_not_prose():
    plain = cache.source_hash(["def f():\n    return 1"])
    assert cache.source_hash(['"""A."""\ndef f():\n    """B."""\n\n    return (1)  # C']) == plain
    assert cache.source_hash(["def f():\n    return 2"]) != plain


DECIDING = [
    "compiled",
    "model/game",
    "engine/spread",
    "paper/knight",
    "scalable/search",
    "solving/solve",
    "sweeps/rows",
    "sweeps/sweep",
    "sweeps/tasks",
]


@pytest.mark.parametrize("edited", [*DECIDING, "pictures/figure1", "planner/report", "studies/claims"])
def test_an_edit_makes_the_cache_miss_only_in_a_package_that_decides_results(
    edited, tmp_path, solved, monkeypatch
):
    kl.sweep(CHAIN, **TINY, cache=tmp_path / "games")
    copy = tmp_path / "knightlib"
    shutil.copytree(Path(kl.__file__).parent, copy, ignore=shutil.ignore_patterns("__pycache__"))
    with (copy / f"{edited}.py").open("a") as stream:
        stream.write("EDITED = True\n")
    monkeypatch.setattr(cache, "code_version", version_in(copy, monkeypatch))
    kl.sweep(CHAIN, **TINY, cache=tmp_path / "games")
    assert len(solved) == (4 if edited in DECIDING else 2)


def version_in(library, monkeypatch):
    """The function `code_version` of a copy of the library."""
    monkeypatch.setattr(compiled, "__file__", str(library / "compiled.py"))
    return runpy.run_path(str(library / "sweeps" / "cache.py"), run_name="knightlib.sweeps.later")[
        "code_version"
    ]


def test_what_jupyter_editors_and_macos_leave_behind_is_no_code(tmp_path, monkeypatch):
    copy = tmp_path / "knightlib"
    shutil.copytree(Path(kl.__file__).parent, copy, ignore=shutil.ignore_patterns("__pycache__"))
    kernels = compiled._kernel_version()
    (copy / "engine" / ".ipynb_checkpoints").mkdir(exist_ok=True)
    shutil.copy(
        copy / "engine" / "spread.py", copy / "engine" / ".ipynb_checkpoints" / "spread-checkpoint.py"
    )
    (copy / "paper" / "._knight.py").write_bytes(b"\x00\x05\x16\x07")
    (copy / "paper" / ".#knight.py").symlink_to("nowhere")
    assert version_in(copy, monkeypatch)() == cache.code_version()
    assert compiled._kernel_version.__wrapped__() == kernels


def test_the_code_version_is_the_same_in_every_python():
    """The hash was recorded under Python 3.11, and `.ci/run` tests a later one too."""
    source = "class A:\n    def f(self, *, x=None):\n        return f'{x:>{self.n}} é', {**x}, '', 0, b''"
    assert cache.source_hash([source]) == "f5f3a094122a321f"


def test_a_sweep_warns_once_of_the_searches_that_were_cut_short(monkeypatch):
    real = auto.best_attack
    monkeypatch.setattr(auto, "best_attack", lambda *given: real(*given)._replace(cut_short=True))
    with pytest.warns(UserWarning) as caught:
        table = kl.sweep(NET, **GRID, effort=0.001, jobs=1, cache=False)
    assert table.cut_short.all() and len(caught) == 1 and "in 4 of 4 games" in str(caught[0].message)


def test_only_an_exhaustive_audit_is_called_exact(capsys):
    """In the repeated model no list of attacks is complete, although each payoff is exact."""
    table = kl.sweep(CHAIN.scaled(0.5), **TINY | {"beta": 1, "c2": 1}, model="repeated", cache=False)
    assert table.low[0] == table.high[0]
    assert "utility 0.500 (may be optimistic)" in capsys.readouterr().out


@pytest.mark.parametrize("spoil", [lambda s: s[:40], lambda s: "[]", lambda s: s.replace('"k": 1', '"k": 7')])
def test_a_damaged_entry_is_solved_again(spoil, tmp_path, solved):
    table = kl.sweep(CHAIN, **TINY, cache=tmp_path)
    path = next(tmp_path.iterdir())
    path.write_text(spoil(path.read_text()))
    assert kl.sweep(CHAIN, **TINY, cache=tmp_path).equals(table)
    assert len(solved) == 3 and json.loads(path.read_text())["row"]["rows"][0]["k"] == 1


def test_a_cache_that_cannot_be_written_loses_no_result(tmp_path):
    (tmp_path / "file").touch()
    with pytest.warns(UserWarning, match="cannot be cached"):
        assert len(kl.sweep(CHAIN, **TINY, cache=tmp_path / "file")) == 2


def test_numpy_values_iterators_and_repeats(solved):
    options = TINY | {"beta": np.array([2, 1, 2]), "candidates": iter([0, 1])}
    table = kl.sweep(CHAIN, **options, rng=np.random.default_rng(0), cache=False)
    assert table.utility.tolist() == pytest.approx([1, 0.5, 1]) and len(solved) == 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"k": [5, 81]}, "k=81"),
        ({"beta": [4, 0]}, "beta=0"),
        ({"alpha": []}, "alpha is empty"),
        ({"alpha": "0.1"}, "alpha='0.1'"),
        ({"jobs": 0}, "jobs=0"),
        ({"cache": None}, "cache=None"),
        ({"scheduler": 8786}, "scheduler=8786"),
        ({"iterations": 5}, "only applies"),
        ({"method": "exact"}, "too large"),
        ({"ties": ["random", "nobody"]}, "ties='nobody'"),
        ({"method": ["auto", "best"]}, "method='best'"),
        ({"attacker_oracle": print}, "attacker_oracle only applies"),
        ({"method": "knight", "defender_oracle": len}, "takes .game, attacker, rng."),
        ({"beta": range(1, 10**12)}, "at most 100,000"),
        ({"alpha": range(1, 81), "beta": range(1, 81), "k": range(1, 81)}, "512,000 games.*at most 100,000"),
        ({"runs": 10**9}, "runs=1000000000 .* at most 100,000"),
        ({"method": "knight", "iterations": 10**9}, "at most 1,000,000"),
    ],
)
def test_bad_input_is_refused_before_any_work(change, message, solved):
    with pytest.raises(ValueError, match=message):
        kl.sweep(NET, **GRID | {"jobs": 1} | change)
    assert not solved


@pytest.mark.skipif(os.name != "posix", reason="only there do workers watch their parent")
def test_a_killed_run_leaves_no_worker_and_resumes(start, tmp_path, solved):
    options = GRID | {"beta": [4, 5, 6], "effort": 0.01, "cache": str(tmp_path)}
    arcs = f"range(80), {NET.sources.tolist()}, {NET.targets.tolist()}, p={NET.p.tolist()}"
    arcs += f", low={NET.low.tolist()}, high={NET.high.tolist()}"
    script = f"import knightlib as kl; kl.sweep(kl.Network.from_arcs({arcs}), jobs=2, **{options})"
    run = start([sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    assert run.stdout.readline().startswith(b"[1/6]")
    run.kill()
    run.communicate(timeout=60)  # the pipe closes only when the workers, which share it, are gone too
    kept = len(list(tmp_path.glob("*.json")))
    assert len(kl.sweep(NET, **options, jobs=1)) == 6
    assert 1 <= kept < 6 and len(solved) == 6 - kept


@pytest.mark.skipif(os.name != "posix", reason="SIGKILL")
@pytest.mark.parametrize(
    ("cached", "message"),
    [(True, "1 of 2 games are in the cache: run the same sweep again"), (False, "No game was cached")],
)
def test_a_killed_worker_ends_the_sweep_with_the_way_to_resume(
    cached, message, tmp_path, solved, monkeypatch
):
    options = GRID | {"alpha": 30, "effort": 0.01, "cache": cached and tmp_path}
    kl.sweep(NET, **options | {"beta": 4}, jobs=1)
    with monkeypatch.context() as patch:
        patch.setattr(tasks, "_workers", lambda *_: workers.processes(1, lambda: None))
        patch.setattr(tasks, "_call", lambda *_: os.kill(os.getpid(), signal.SIGKILL))
        with pytest.raises(RuntimeError, match=f"worker process was killed.*{message}"):
            kl.sweep(NET, **options)
    assert len(kl.sweep(NET, **options, jobs=1)) == 2 and len(solved) == (2 if cached else 3)
