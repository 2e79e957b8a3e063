"""How kernels are compiled and cached. Most tests use a toy kernel, which compiles quickly."""

import importlib
import os
import pkgutil
import sys
import threading
import warnings

import numba
import numpy as np
import pytest
from numba.core import event

import knightlib
from knightlib.model import compiled

FILES = {
    "toy_constants": """
from collections import namedtuple
SCALE = 2
Pair = namedtuple("Pair", "first second")
def unrelated(): ...
""",
    "toy_callee": """
from knightlib.model.compiled import routine
@routine
def step(x):
    return x + 1
""",
    "toy_caller": """
from knightlib.model.compiled import kernel
from toy_callee import step
from toy_constants import SCALE, Pair
@kernel
def total(values):
    return SCALE * step(Pair(values.sum(), 0).first)
""",
}


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Import the toy kernel as a new process would, with a cache of its own."""
    for name, source in FILES.items():
        (tmp_path / f"{name}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))

    def forget():
        compiled._version.cache_clear()
        for name in FILES:
            sys.modules.pop(name, None)

    def load():
        forget()
        return importlib.import_module("toy_caller").total

    yield load
    forget()


def test_no_kernel_returns_an_array_or_a_tuple():
    """Numba crashes if Ctrl-C comes as it builds one. mypy holds each kernel to its annotation."""
    kernels = {
        value.py_func
        for module in pkgutil.walk_packages(knightlib.__path__, "knightlib.")
        if module.name.split(".")[1] in ("model", "engine", "search")
        for value in vars(importlib.import_module(module.name)).values()
        if numba.extending.is_jitted(value) and not value.targetoptions.get("no_cpython_wrapper")
    }
    returns = {kernel.__name__: kernel.__annotations__["return"] for kernel in kernels}
    assert {"pivotal", "_sample", "local_search"} <= set(returns)
    assert {name for name, kind in returns.items() if kind not in (None, "None", int, "int", float)} == set()


@pytest.mark.parametrize(("suffix", "share"), [("nbi", 0), ("nbi", 0.5), ("nbc", 0), ("nbc", 0.5)])
def test_an_empty_or_cut_file_in_the_cache_is_replaced(load, tmp_path, suffix, share):
    load()(np.ones(3))
    (file,) = tmp_path.rglob(f"*.{suffix}")
    os.truncate(file, int(share * file.stat().st_size))
    for hits in (0, 1):
        total = load()
        assert total(np.ones(3)) == 8
        assert total.stats.cache_hits.total() == hits


def test_code_that_was_saved_under_other_types_is_not_run(load, tmp_path):
    total = load()
    total(np.ones(3))
    total(np.ones(3, np.int64))
    floats, integers = sorted(tmp_path.rglob("*.nbc"))
    floats.write_bytes(integers.read_bytes())
    assert load()(np.ones(3)) == 8


@pytest.mark.parametrize(
    ("name", "old", "new", "result", "hits"),
    [
        ("toy_callee", "x + 1", "x + 2", 10, 0),
        ("toy_constants", "SCALE = 2", "SCALE = 3", 12, 0),
        ("toy_constants", "first second", "second first", 2, 0),
        ("toy_constants", "unrelated", "renamed", 8, 1),
    ],
)
def test_an_edit_in_another_file_compiles_again_if_it_matters(load, tmp_path, name, old, new, result, hits):
    assert load()(np.ones(3)) == 8
    (tmp_path / f"{name}.py").write_text(FILES[name].replace(old, new))
    total = load()
    assert (total(np.ones(3)), total.stats.cache_hits.total()) == (result, hits)


def test_a_cache_that_cannot_be_filled_costs_one_warning(load, monkeypatch):
    resource = pytest.importorskip("resource")
    monkeypatch.setattr(compiled._Cache, "warned", False)
    total = load()
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with warnings.catch_warnings(record=True, action="always") as caught:
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))  # files stay empty, as on a full disk
        try:
            results = [total(np.ones(3)), total(np.ones(3, np.int64))]
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert results == [8, 8]
    assert ["set NUMBA_CACHE_DIR to another folder" in str(each.message) for each in caught] == [True]


def test_compiling_is_announced_once_and_only_when_it_happens(load, monkeypatch, capsys):
    monkeypatch.setattr(compiled, "screen", lambda: sys.stderr)
    monkeypatch.setattr(compiled.multiprocessing, "parent_process", lambda: None)
    for announcements in (1, 0):
        monkeypatch.setattr(compiled._Cache, "announced", False)
        total = load()
        total(np.ones(3))
        total(np.ones(3, np.int64))
        assert capsys.readouterr().err.count("Compiling") == announcements


def test_compiling_keeps_off_the_thread_that_gets_interrupts(load):
    class Threads(event.Listener):
        seen = set()

        def on_start(self, _):
            self.seen.add(threading.get_ident())

        on_end = on_start

    with event.install_listener("numba:compile", Threads()):
        load()(np.ones(3))
    assert Threads.seen and threading.main_thread().ident not in Threads.seen


def test_kernels_are_compiled_where_the_user_has_turned_that_off_for_other_code(load, monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", 1)
    total = load()
    assert total(np.ones(3)) == 8 and total.signatures
    assert numba.config.DISABLE_JIT == 1
