"""The command in this process, and reports with blank pictures, since the real ones take seconds to draw."""

import sys
import warnings
from types import SimpleNamespace

import pytest
from matplotlib.figure import Figure

from knightlib.planner import charts
from knightlib.planner.command import main, stopping

CHARTS = {name: getattr(charts, name) for name in ("curve_figure", "coverage_figure")}


@pytest.fixture(scope="module", autouse=True)
def _blank_charts():
    with pytest.MonkeyPatch.context() as patch:
        for name in CHARTS:
            patch.setattr(charts, name, lambda *_, **__: Figure(figsize=(0.1, 0.1)))
        yield


@pytest.fixture
def real_charts(monkeypatch):
    for name, chart in CHARTS.items():
        monkeypatch.setattr(charts, name, chart)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Like `subprocess.run` of `knightlib` with these words, in an empty folder. pytest keeps its signals."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(stopping, "_handle", lambda _: None)

    def run(*words, entry=main.main):
        monkeypatch.setattr(sys, "argv", ["knightlib", *map(str, words)])
        with warnings.catch_warnings():
            try:
                status = entry()
            except SystemExit as leaving:
                status = leaving.code
        printed = capsys.readouterr()
        return SimpleNamespace(returncode=status, stdout=printed.out, stderr=printed.err)

    return run
