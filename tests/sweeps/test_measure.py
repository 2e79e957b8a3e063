"""`Results.measure`, with functions that are defined as a notebook's cell defines them."""

import hashlib
import importlib
import linecache
import os

import numpy as np
import pandas as pd
import pytest
from reference import network_of

import knightlib as kl
from knightlib.model import datasets
from knightlib.sweeps.code import source_hash

RING = network_of("abcd", [(u, v, 1.0) for u, v in zip("abcd", "bcda", strict=True)])
GAMES = [kl.Game(RING, alpha=4, beta=beta, k=1, c1=1, c2=0) for beta in (1, 2)]
CELL = """
import math
from math import floor

SCALE = {"by": [10]}

def helper(x, shift=0):
    return floor(x * SCALE["by"][0] * math.e**0) + shift

def f(game, extra=0):
    return [{"y": sum(helper(game.beta) for _ in range(1)) + extra}]
"""


def cell(source):
    """The function `f` that the source defines."""
    name = f"<cell {hashlib.sha256(source.encode()).hexdigest()}>"
    linecache.cache[name] = (len(source), None, source.splitlines(keepends=True), name)
    namespace = {"__name__": "__main__", "kl": kl}
    exec(compile(source, name, "exec"), namespace)
    return namespace["f"]


def measure(function, games=GAMES, published=None, **options):
    return kl.Results(published).measure(function, games, **{"jobs": 1, "cache": False} | options)


def test_a_table_is_the_same_when_computed_cached_and_published(tmp_path, capsys):
    def value(game, *, rng):
        return {"utility": 100 * kl.solve(game, rng=rng).utility.value, "n": np.int64(4), "none": np.nan}

    games = dict(zip(["short", "long"], GAMES, strict=True))
    results = kl.Results(None, out=tmp_path)
    table = results.measure(value, games, rng=0, jobs=1, cache=tmp_path / "cache")
    assert list(table) == ["game", "alpha", "beta", "k", "utility", "n", "none", "version"]
    assert table.game.tolist() == ["short", "long"] and table.utility.tolist() == pytest.approx([25, 50])
    results.save("mine", table)
    capsys.readouterr()
    assert measure(value, games, published=tmp_path, rng=0).equals(table)
    assert kl.Results(tmp_path).load("mine").equals(table)
    assert measure(value, games, cache=tmp_path / "cache", rng=0).equals(table)
    assert capsys.readouterr().out == "[2/2] found in the cache\n"


def test_a_frame_gives_its_rows_and_its_named_index():
    def frame(game):
        return pd.DataFrame({"x": [1 / 3, 2.0]}, index=pd.Index(["p", "q"], name="name"))

    table = measure(frame)
    assert table[["beta", "name", "x"]].to_numpy().tolist()[1:3] == [[1, "q", 2], [2, "p", 1 / 3]]


@pytest.mark.parametrize(
    ("old", "new", "y"),
    [
        ("+ extra", "+ extra + 1", 11),
        ("+ shift", "+ shift + 2", 12),
        ("shift=0", "shift=3", 13),
        ("extra=0", "extra=4", 14),
        ("[10]", "[15]", 15),
        ("from math import floor", "from math import sqrt as floor", 10**0.5),
    ],
)
def test_no_edit_gets_a_stale_result(old, new, y, tmp_path):
    results = kl.Results(None, out=tmp_path)
    results.save("mine", results.measure(cell(CELL), GAMES, jobs=1, cache=tmp_path / "cache"))
    table = measure(cell(CELL.replace(old, new)), published=tmp_path, cache=tmp_path / "cache")
    assert table.y[0] == y


def test_options_and_enclosed_values_count(tmp_path):
    def adding(number):
        def f(game, more):
            return {"y": number + sum(more)}

        return f

    calls = [(1, [0]), (2, [0]), (2, np.array([1])), (2, {2})]
    assert [measure(adding(a), more=b, cache=tmp_path).y[0] for a, b in calls] == [1, 2, 3, 4]


def test_the_key_is_blind_to_prose_and_to_other_globals_and_is_the_same_in_every_python():
    """The hash was recorded under Python 3.11, and `.ci/run` tests a later one too."""
    reworded = CELL.replace("extra=0):", 'extra = 0,\n):  # why\n    """What."""\n') + "game = x = object()"
    assert source_hash(cell(reworded), {}) == source_hash(cell(CELL), {}) == "b8cc8c8e634d197a1100"


@pytest.fixture
def own_file(tmp_path, monkeypatch):
    """Writes a module whose function `f` returns the given number."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    monkeypatch.delitem(importlib.sys.modules, "own_file", raising=False)
    return lambda y: (tmp_path / "own_file.py").write_text(f"def f(game):\n    return {{'y': {y}}}\n")


def test_a_file_that_is_edited_before_it_is_imported_again_does_not_spoil_the_cache(own_file, tmp_path):
    own_file(1)
    module = importlib.import_module("own_file")
    own_file(22)
    assert measure(module.f, cache=tmp_path / "cache").y[0] == 1
    assert measure(importlib.reload(module).f, cache=tmp_path / "cache").y[0] == 22
    with pytest.raises(ValueError, match="`own_file`, a module"):
        measure(cell("import own_file\ndef f(game):\n    return own_file.f(game)"))
    with pytest.raises(ValueError, match="imports your own own_file"):
        measure(cell("def f(game):\n    import own_file\n    return own_file.f(game)"))


@pytest.mark.slow
def test_workers_run_the_callers_code_or_none(own_file):
    f = cell(CELL + "\nimport os\ndef f(game):\n    return {'y': helper(game.beta), 'pid': os.getpid()}")
    table = measure(f, jobs=2)
    assert table.y.tolist() == [10, 20] and os.getpid() not in table.pid.tolist()
    own_file(1)
    module = importlib.import_module("own_file")
    assert measure(module.f, jobs=2).y.tolist() == [1, 1]
    own_file(22)
    with pytest.raises(RuntimeError, match="another version of f"):
        measure(module.f, jobs=2)
    assert measure(importlib.reload(module).f, jobs=2).y.tolist() == [22, 22]


def test_published_results_need_no_data_file(tmp_path, monkeypatch):
    def edges(game, other):
        return {"m": game.network.m + other.m}

    def games(*betas):
        network = kl.datasets.gnutella(missing="defer")
        return [kl.Game(network.scaled(0.5), alpha=2, beta=beta, k=1) for beta in betas], network

    monkeypatch.setattr(datasets, "_SHA256", hashlib.sha256(b"0 1\n1 2\n").hexdigest())
    monkeypatch.setenv("KNIGHTLIB_DATA", str(tmp_path))
    (tmp_path / "p2p-Gnutella09.txt").write_text("0 1\n1 2\n")
    results = kl.Results(None, out=tmp_path)
    present, network = games(1)
    results.save("mine", results.measure(edges, present, other=network, cache=False))
    monkeypatch.setenv("KNIGHTLIB_DATA", "")
    absent, network = games(1, 2)
    assert measure(edges, absent[:1], published=tmp_path, other=network).m.tolist() == [4]
    with pytest.raises(kl.datasets.DataUnavailable, match="file: alpha=2 beta=2 k=1. "):
        measure(edges, absent, published=tmp_path, other=network)
    monkeypatch.setenv("KNIGHTLIB_DATA", str(tmp_path))
    assert measure(edges, absent, published=tmp_path, other=network).m.tolist() == [4, 4]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("f = lambda game: {}", "made with `def`"),
        (
            "import numpy\nr = numpy.random.default_rng()\ndef f(game):\n    return {'y': r.random()}",
            "`r`, a Gen",
        ),
        ("class A: y = 1\ndef f(game):\n    return {'y': A.y}", "`A`, a type"),
        ("def f(game):\n    return 0.5", "returned a float"),
        ("def f(game):\n    return {'y': game}", "cannot be saved"),
        ("def f(game):\n    return {'y': float('inf')}", "finite"),
        ("exec('def f(game): return {}')", "source of f cannot be found"),
        ("f = 3", "give a function"),
    ],
)
def test_what_cannot_be_keyed_or_saved_is_refused(source, message):
    with pytest.raises(ValueError, match=message):
        measure(cell(source))


@pytest.mark.parametrize(("games", "message"), [([], "empty"), ([RING], "Expected a Game")])
def test_other_games_are_refused(games, message):
    with pytest.raises(ValueError, match=message):
        measure(cell(CELL), games)
