import hashlib
import math
import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import replace
from itertools import product
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from reference import network_of

import knightlib as kl
from knightlib.model import sources
from knightlib.sweeps import code, running, workers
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


@pytest.fixture
def shared(monkeypatch):
    """For each game that was solved in this process, how many outcomes of relaxed games it was given."""
    counts, real = [], module.solve_checked
    monkeypatch.setattr(
        module, "solve_checked", lambda g, **x: counts.append(len(x["shared"])) or real(g, **x)
    )
    return counts


def test_rows_equal_solve_in_one_process_and_in_two(shared):
    options = GRID | {"effort": 0.01, "rng": 3, "cache": False}
    table = kl.sweep(NET, **options, jobs=1)
    assert shared == [0, 0, 1, 1]
    assert list(zip(table.alpha, table.beta, strict=True)) == list(product([16, 30], [4, 6]))
    for row in table.itertuples():
        found = kl.solve(kl.Game(NET, alpha=row.alpha, beta=row.beta, k=5, c1=2, c2=2), effort=0.01, rng=3)
        utility = found.utility
        assert (row.utility, row.low, row.high) == (utility.value, utility.low, utility.high)
        assert (row.ceiling, row.gap, row.method) == (found.ceiling, found.gap, found.method)
        assert row.floor >= 1 - math.comb(80 - row.beta, 5) / math.comb(80, 5) - 1e-12
    pd.testing.assert_frame_equal(kl.sweep(NET, **options, jobs=2), table, check_exact=True)


def test_a_run_that_is_stopped_between_the_passes_keeps_what_they_share(tmp_path, shared, monkeypatch):
    options = GRID | {"beta": 4, "effort": 0.01, "cache": tmp_path, "jobs": 1}
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(running, "_summary", lambda _: 1 / 0)
        kl.sweep(NET, **options)
    assert kl.sweep(NET, **options).equals(kl.sweep(NET, **options | {"cache": False}))
    assert shared == [0, 1, 0, 1]


def test_a_second_run_comes_from_the_cache(tmp_path, solved, capsys):
    table = kl.sweep(CHAIN, **TINY, cache=tmp_path)
    assert table.utility.tolist() == pytest.approx([0.5, 1])
    assert capsys.readouterr().out.splitlines()[0] == (
        "[1/2] alpha=3 beta=1 k=1: utility 0.500 (exact), lower bound 0.500, exact"
    )
    pd.testing.assert_frame_equal(kl.sweep(CHAIN, **TINY, cache=tmp_path), table, check_exact=True)
    assert len(solved) == 2
    assert capsys.readouterr().out == "[2/2] found in the cache\n"


def test_a_bar_counts_finished_games_in_place_of_the_lines(monkeypatch, capsys):
    states = []

    @contextmanager
    def ticking(state):
        states.append(state())
        yield SimpleNamespace(visible=True)
        states.append(state())

    monkeypatch.setattr(running, "ticking", ticking)
    kl.sweep(CHAIN, **TINY, cache=False)
    assert states == [("0 of 2 games", 0), ("2 of 2 games", 1)] and not capsys.readouterr().out


@pytest.mark.parametrize(
    "change",
    [
        {"alpha": 2},
        {"k": 2},
        {"c1": 2},
        {"c2": 1},
        {"adjust": 0.3},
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
    options = TINY | {"network": CHAIN.scaled(0.6), "beta": 2, "effort": 0.01, "cache": tmp_path}
    kl.sweep(**options)
    kl.sweep(**options | change)
    assert len(solved) == 2


def test_a_worker_with_other_code_does_no_work():
    with pytest.raises(RuntimeError, match="runs other code"):
        workers._on_worker(pytest.fail, code.BESIDE_A_SOLVE, "later")


def test_the_code_version_sees_code_and_not_prose():
    plain = code.outline("def f():\n    return 1")
    assert code.outline('"""A."""\ndef f():\n    """B."""\n\n    return (1)  # C') == plain
    assert code.outline("def f():\n    return 2") != plain


@pytest.fixture
def library(tmp_path, monkeypatch):
    """A folder that passes for the library's source, and a function that reads it as a new process would."""
    folder = tmp_path / "knightlib"
    monkeypatch.setattr(sources, "_ROOT", folder)

    def restart():
        monkeypatch.setattr(code, "AT_IMPORT", sources.read_sources())
        code.code_version.cache_clear()

    for name in ("knight", "engine/spread", "sweeps/rows", "pictures/figure1", "planner/report"):
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / f"{name}.py").write_text("X = 1")
    restart()
    yield folder, restart
    code.code_version.cache_clear()


@pytest.mark.parametrize(
    ("edited", "misses"),
    [("knight", 2), ("engine/spread", 2), ("sweeps/rows", 2), ("pictures/figure1", 0), ("planner/report", 0)],
)
def test_an_edit_makes_the_cache_miss_only_where_it_can_decide_results(
    edited, misses, library, tmp_path, solved
):
    folder, restart = library
    kl.sweep(CHAIN, **TINY, cache=tmp_path / "games")
    (folder / f"{edited}.py").write_text("X = 2")
    restart()
    kl.sweep(CHAIN, **TINY, cache=tmp_path / "games")
    assert len(solved) == 2 + misses


def test_a_process_whose_code_was_edited_neither_reads_nor_feeds_the_cache(library, tmp_path, solved):
    folder, restart = library
    kl.sweep(CHAIN, **TINY, cache=tmp_path / "games")
    (folder / "knight.py").write_text("X = 2")
    with pytest.warns(UserWarning, match="restart Python"):
        kl.sweep(CHAIN, **TINY, cache=tmp_path / "games")
    restart()
    kl.sweep(CHAIN, **TINY, cache=tmp_path / "games")
    assert len(solved) == 6


def test_the_source_is_read_at_import_and_without_what_editors_leave_behind(library):
    assert {"knight.py", "engine/spread.py", "sweeps/rows.py"} <= sources.AT_IMPORT.keys()
    folder, _ = library
    before = sources.read_sources()
    shutil.copytree(folder / "engine", folder / ".ipynb_checkpoints")
    (folder / "._knight.py").write_bytes(b"\x00\x05\x16\x07")
    (folder / "engine" / ".#spread.py").symlink_to("nowhere")
    assert sources.read_sources() == before


def test_the_code_version_is_the_same_in_every_python():
    """The hash was recorded under Python 3.11, and `.ci/run` tests a later one too."""
    source = "class A:\n    def f(self, *, x=None):\n        return f'{x:>{self.n}} é', {**x}, '', 0, b''"
    assert hashlib.sha256(ascii([code.outline(source)]).encode()).hexdigest()[:16] == "f5f3a094122a321f"


def test_a_sweep_warns_once_of_the_searches_that_were_cut_short(monkeypatch):
    real = module.solve_checked
    monkeypatch.setattr(module, "solve_checked", lambda g, **x: replace(real(g, **x), cut_short=True))
    with pytest.warns(UserWarning) as caught:
        table = kl.sweep(CHAIN, **TINY, cache=False)
    assert table.cut_short.all() and len(caught) == 1 and "in 2 of 2 games" in str(caught[0].message)


def test_only_an_exhaustive_audit_is_called_exact(capsys):
    """In the repeated model no list of attacks is complete, although each payoff is exact."""
    table = kl.sweep(CHAIN.scaled(0.5), **TINY | {"beta": 1, "c2": 1}, model="repeated", cache=False)
    assert table.low[0] == table.high[0]
    assert "utility 0.500 (may be optimistic)" in capsys.readouterr().out


@pytest.mark.parametrize(
    "spoil", [lambda x: b"", lambda x: x[:40], lambda x: x[:99] + bytes([x[99] ^ 1]) + x[100:]]
)
def test_a_damaged_entry_is_solved_again_once(spoil, tmp_path, solved):
    table = kl.sweep(CHAIN, **TINY, cache=tmp_path)
    path = next(tmp_path.rglob("output.pkl"))
    path.write_bytes(spoil(path.read_bytes()))
    assert kl.sweep(CHAIN, **TINY, cache=tmp_path).equals(table)
    assert kl.sweep(CHAIN, **TINY, cache=tmp_path).equals(table)
    assert len(solved) == 3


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
        ({"adjust": [0.1, 2]}, "adjust=2"),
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


@pytest.mark.slow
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
    table = kl.sweep(NET, **options, jobs=1)
    assert 0 < len(solved) < 6
    assert table.equals(kl.sweep(NET, **options | {"cache": False}, jobs=1))


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="SIGKILL")
@pytest.mark.parametrize(
    ("cached", "message"),
    [(True, "1 of 3 games are in the cache: run it again"), (False, "No game was cached")],
)
def test_a_killed_worker_ends_the_run_with_the_way_to_resume(cached, message, tmp_path):
    number = int(signal.SIGKILL)

    def fatal(game):
        return {} if game.beta == 1 else os.kill(os.getpid(), number)

    games = [kl.Game(CHAIN, alpha=3, beta=beta, k=1) for beta in (1, 2, 3)]
    kl.Results(None).measure(fatal, games[:1], cache=cached and tmp_path)
    with pytest.raises(RuntimeError, match=f"worker process was killed.*{message}"):
        kl.Results(None).measure(fatal, games, cache=cached and tmp_path, jobs=2)
