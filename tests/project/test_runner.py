"""The project's own scripts: notebooks/run.py on tiny notebooks, docs/conf.py, and the fixture `start`."""

import gc
import ntpath
import os
import re
import runpy
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

ROOT = Path(__file__).parents[2]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "cp1252"}
INTERRUPTED = "Interrupted. Finished games are in the cache, so the same command resumes.\n"
BUSY = "import time\nwith open('busy', 'a') as file: file.write('x')\ntime.sleep(600)"
FAILS = "import os, time\nwhile not os.path.exists('busy'): time.sleep(0.1)\nraise ValueError('no such k')"
posix = pytest.mark.skipif(os.name != "posix", reason="process groups are POSIX's")


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    """Copies run.py beside a notebook for each cell that it is given, and returns the command for them."""
    folder = tmp_path / "notebooks"
    folder.mkdir()
    shutil.copy(ROOT / "notebooks" / "run.py", folder)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))

    def command(*cells):
        names = [f"{number}.ipynb" for number in range(len(cells))]
        parameters = new_code_cell("network = None\nout = ''", metadata={"tags": ["parameters"]})
        for name, cell in zip(names, cells, strict=True):
            notebook = new_notebook(cells=[parameters, new_code_cell(cell)])
            notebook.metadata.language_info = {"name": "python"}
            nbformat.write(notebook, folder / name)
        return [sys.executable, str(folder / "run.py"), *names, "network=unread.csv", "out=β"]

    return command


@pytest.fixture
def temporary(monkeypatch):
    """A folder for the runner's temporary files, with a path that is short enough for its sockets."""
    with tempfile.TemporaryDirectory() as folder:
        monkeypatch.setenv("TMPDIR", folder)
        yield Path(folder)


@pytest.mark.parametrize("count", [1, 2])
def test_an_output_in_cp1252_gets_escape_codes_and_the_notebook_keeps_the_letter(checkout, start, count):
    command = checkout(*["print('β = 3')"] * count)
    process = start(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, **PIPES)
    printed, errors = process.communicate(timeout=120)
    assert process.returncode == 0, errors
    assert printed.count(r"\u03b2 = 3") == count and r"Figures are in \u03b2," in printed
    assert nbformat.read("β/0.ipynb", as_version=4).cells[-1].outputs[0].text == "β = 3\n"


def test_a_folder_on_another_windows_drive_is_named_in_full(checkout, tmp_path, monkeypatch, capsys):
    _, script, *arguments = checkout("pass")
    main = runpy.run_path(script)["main"]
    monkeypatch.setenv("KNIGHTLIB_PROGRESS", "0")  # which `main` would leave set
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", lambda *_: ntpath.relpath("D:\\out", "C:\\knightlib"))
        main(arguments)
    assert f"Figures are in {tmp_path / 'β'}," in capsys.readouterr().out


@posix
@pytest.mark.parametrize("count", [1, 3])
def test_ctrl_c_prints_one_line_and_leaves_nothing(checkout, temporary, start, count):
    process = start(checkout(*[BUSY] * count), **PIPES)
    busy = Path("notebooks/busy")
    while not busy.exists() or len(busy.read_text()) < min(count, 2):  # two notebooks run at a time
        assert process.poll() is None
        time.sleep(0.1)
    time.sleep(0.5)
    os.killpg(process.pid, signal.SIGINT)
    # The pipes close only when the workers and the kernels, which share them, are gone too.
    assert process.communicate(timeout=60)[1] == INTERRUPTED
    assert process.returncode == 1 and not Path("β").exists() and not list(temporary.iterdir())


@posix
def test_a_notebook_that_fails_ends_the_other_quietly(checkout, temporary, start):
    process = start(checkout(BUSY, FAILS), **PIPES)
    assert process.communicate(timeout=120)[1] == "Error: 1.ipynb, cell 3: no such k\n"
    assert not list(temporary.iterdir())


@posix
def test_the_sockets_of_a_failed_notebook_do_not_wait_for_the_garbage_collector(
    checkout, temporary, monkeypatch
):
    runner = runpy.run_path(checkout("raise ValueError('no such k')")[1])
    monkeypatch.setenv("KNIGHTLIB_PROGRESS", "0")  # which `execute` would leave set
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    gc.disable()
    try:
        with pytest.raises(runner["NotebookFailed"]):
            runner["execute"](Path("notebooks/0.ipynb"), None, {})
        assert not list(temporary.iterdir())
    finally:
        gc.enable()


def test_each_figure_of_the_site_links_to_its_file(tmp_path):
    pytest.importorskip("myst_nb", reason="`make site` installs it")
    command = [sys.executable, "-m", "sphinx", "-q", "-D", "include_patterns=README.md,notebooks/02*"]
    done = subprocess.run([*command, "-c", "docs", ".", tmp_path / "site"], cwd=ROOT, capture_output=True)
    assert done.returncode == 0, done.stderr
    for page in (tmp_path / "site" / "index.html", tmp_path / "site" / "notebooks" / "02-figure-1.html"):
        text = page.read_text(encoding="utf-8")
        linked = re.findall(r'href="([^"]+)"[^>]*>\s*<img [^>]*src="\1"', text)
        assert 0 < len(linked) == text.count("<img ") and "_static/site.js" in text
        assert all((page.parent / file).exists() for file in linked)


UNDER_NOHUP = """
import signal

def test_a_hangup_arrives(start):
    assert signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
    assert start(["sh", "-c", "kill -HUP $$"]).wait() == -signal.SIGHUP

def test_that_fails(start):
    process = start(["sh", "-c", "sleep 100 & echo; wait"], stdout=-1)
    process.stdout.readline()
    assert False
"""


@posix
def test_under_nohup_a_started_process_gets_its_signals_and_ends_with_a_failed_test(start, tmp_path):
    shutil.copy(ROOT / "tests" / "conftest.py", tmp_path)
    (tmp_path / "test_inner.py").write_text(UNDER_NOHUP)
    command = ["nohup", sys.executable, "-m", "pytest", "-sq", "--basetemp=temporary", "test_inner.py"]
    process = start(command, cwd=tmp_path, **PIPES)
    # With -s, `sleep` shares pytest's stderr, and would hold that pipe open.
    assert "1 failed, 1 passed" in process.communicate(timeout=60)[0]
