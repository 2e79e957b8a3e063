"""The project's own scripts: notebooks/run.py on tiny notebooks, docs/conf.py, and the fixture `start`."""

import base64
import io
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbformat
import pytest
from matplotlib.figure import Figure
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

ROOT = Path(__file__).parents[2]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "cp1252"}
WIDGET = "application/vnd.jupyter.widget-view+json"
DIES = "import os\nos._exit(1)"
INTERRUPTED = "Interrupted. Finished games are in the cache, so the same command resumes.\n"
BUSY = "import os, time\nwith open('busy', 'w') as file: file.write(str(os.getpid()))\ntime.sleep(600)"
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


@pytest.mark.slow
def test_an_output_in_cp1252_gets_escape_codes_and_the_notebook_keeps_the_letter(checkout, start):
    process = start(checkout("print('β = 3')"), env=os.environ | {"PYTHONIOENCODING": "cp1252"}, **PIPES)
    printed, errors = process.communicate(timeout=120)
    assert process.returncode == 0, errors
    assert r"\u03b2 = 3" in printed
    assert nbformat.read("β/0.ipynb", as_version=4).cells[-1].outputs[0].text == "β = 3\n"


@posix
@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_prints_one_line_and_leaves_nothing(checkout, temporary, start, number):
    process = start(checkout(BUSY), **PIPES)
    busy = Path("busy")
    while not busy.exists() or not busy.read_text():
        assert process.poll() is None
        time.sleep(0.1)
    process.send_signal(number)
    # The pipes close only when the kernel, which shares them, is gone too.
    assert process.communicate(timeout=60)[1] == INTERRUPTED
    assert process.returncode == 1 and not Path("β").exists() and not list(temporary.iterdir())
    with pytest.raises(ProcessLookupError):
        os.kill(int(busy.read_text()), 0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cell", "line"),
    [("raise ValueError('no such k')", "1.ipynb, cell 3: no such k"), (DIES, "The kernel of 1.ipynb died")],
)
def test_a_failure_is_one_line_and_no_notebook_is_written(checkout, temporary, start, cell, line):
    process = start(checkout("pass", cell), **PIPES)
    (error,) = process.communicate(timeout=120)[1].splitlines()
    assert error.startswith(f"Error: {line}") and process.returncode == 1
    assert not Path("β").exists() and not list(temporary.iterdir())


@pytest.mark.slow
def test_the_site_shows_the_still_picture_of_sliders_and_no_link_to_a_runs_files(tmp_path):
    pytest.importorskip("myst_nb", reason="`make site` installs it")
    picture = io.BytesIO()
    Figure(figsize=(1, 1)).savefig(picture, format="png")
    bundles = [
        {WIDGET: {"model_id": "gone", "version_major": 2, "version_minor": 0}, "text/plain": "No sliders."},
        {"image/png": base64.b64encode(picture.getvalue()).decode()},
        {"text/markdown": "See [report.html](../out/plan/report.html)."},
    ]
    outputs = [new_output("display_data", bundle) for bundle in bundles]
    notebook = new_notebook(cells=[new_markdown_cell("# One"), new_code_cell("pass", outputs=outputs)])
    notebook.metadata.language_info = {"name": "python"}
    (tmp_path / "notebooks").mkdir()
    nbformat.write(notebook, tmp_path / "notebooks" / "01-the-game.ipynb")
    (tmp_path / "README.md").write_text("# Title\n")
    command = [sys.executable, "-m", "sphinx", "-q", "-c", ROOT / "docs", tmp_path, tmp_path / "site"]
    done = subprocess.run(command, capture_output=True)
    assert done.returncode == 0, done.stderr
    page = tmp_path / "site" / "notebooks" / "01-the-game.html"
    text = page.read_text(encoding="utf-8")
    (linked,) = re.findall(r'href="([^"]+)"[^>]*>\s*<img [^>]*src="\1"', text)
    assert (page.parent / linked).exists() and "_static/site.js" in text
    assert "See report.html." in text and "out/plan" not in text and "gone" not in text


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
@pytest.mark.slow
def test_under_nohup_a_started_process_gets_its_signals_and_ends_with_a_failed_test(start, tmp_path):
    shutil.copy(ROOT / "tests" / "conftest.py", tmp_path)
    (tmp_path / "test_inner.py").write_text(UNDER_NOHUP)
    command = ["nohup", sys.executable, "-m", "pytest", "-sq", "--basetemp=temporary", "test_inner.py"]
    process = start(command, cwd=tmp_path, **PIPES)
    # With -s, `sleep` shares pytest's stderr, and would hold that pipe open.
    assert "1 failed, 1 passed" in process.communicate(timeout=60)[0]
