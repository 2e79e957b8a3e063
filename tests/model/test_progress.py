import io
import sys
from types import SimpleNamespace

import pytest
import reference as ref

import knightlib as kl
from knightlib.model import progress


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0, time=lambda: clock.now)
    monkeypatch.setattr("tqdm.std.time", lambda: clock.time())
    monkeypatch.delenv("KNIGHTLIB_PROGRESS", raising=False)
    return clock


def screen(monkeypatch, terminal=True):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    return stream


def lines(stream):
    """What the one line of the screen shows, in turn."""
    return [line.strip() for line in stream.getvalue().split("\r") if line]


def report(clock, times, wanted=True):
    with progress.Progress(wanted) as show:
        for clock.now in times:
            show(f"at {clock.now}")


def test_a_terminal_gets_one_line_after_a_wait_and_it_is_wiped(clock, monkeypatch):
    stream = screen(monkeypatch)
    report(clock, [1, 3, 3.01, 4])
    assert lines(stream) == ["at 3 | 00:03", "at 4 | 00:04", ""]


def test_the_bar_starts_again_with_each_stage(clock, monkeypatch):
    stream = screen(monkeypatch)
    with progress.Progress(True) as show:
        for clock.now, stage, done in [(3, "first", 0.9), (4, "second", 0.25)]:
            show(stage, done)
    assert [line.partition("|")[0] for line in lines(stream)] == ["first  90%", "second  25%", ""]


@pytest.mark.parametrize("reason", ["short work", "a log", "not wanted", "switched off"])
def test_silence(reason, clock, monkeypatch):
    stream = screen(monkeypatch, terminal=reason != "a log")
    if reason == "switched off":
        monkeypatch.setenv("KNIGHTLIB_PROGRESS", "0")
    report(clock, [1 if reason == "short work" else 5], wanted=reason != "not wanted")
    assert stream.getvalue() == ""


def test_an_interrupt_passes_through_and_wipes_the_line(clock, monkeypatch):
    stream = screen(monkeypatch)
    with pytest.raises(KeyboardInterrupt), progress.Progress(True) as show:
        clock.now = 5
        show("busy")
        raise KeyboardInterrupt
    assert lines(stream) == ["busy | 00:05", ""]


def test_a_notebook_gets_one_display_that_is_updated(clock, monkeypatch):
    display, calls = pytest.importorskip("IPython.display"), []
    monkeypatch.setattr("IPython.get_ipython", lambda: SimpleNamespace(kernel=object()))
    handle = SimpleNamespace(
        display=lambda data, raw: calls.append(("display", data["text/plain"])),
        update=lambda data, raw: calls.append(("update", data["text/plain"])),
    )
    monkeypatch.setattr(display, "DisplayHandle", lambda: handle)
    report(clock, [3, 4])
    assert calls[:2] == [("display", "at 3 | 00:03"), ("update", "at 4 | 00:04")]
    assert set(calls[2:]) == {("update", "")}


@pytest.mark.parametrize("wanted", [True, False])
def test_solve_reports_its_progress_unless_told_not_to(wanted, clock, monkeypatch):
    stream, ticks = screen(monkeypatch), iter(range(10**6))
    clock.time = lambda: next(ticks)
    kl.solve(ref.exact_games()["random-4"][0], method="knight", effort=0.01, progress=wanted)
    assert ("KNIGHT: iteration" in stream.getvalue()) == wanted
