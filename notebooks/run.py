"""Run notebooks through papermill, and add what it lacks.

    python notebooks/run.py 01 02 03 05 06 07 08
    python notebooks/run.py 02 beta=50,100 k=60 out=mine

A misspelt parameter is an error. Nothing is replaced until every notebook has run, and only the paper's own
set-up is written to figures/. The saved notebooks hold no times or ids, and no kernel outlives this script.
The values of parameters are passed on as text, which the notebooks read.
"""

import difflib
import logging
import os
import re
import signal
import sys
import tempfile
import weakref
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

if __name__ == "__main__" and signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
    signal.signal(signal.SIGINT, lambda *_: sys.exit("Interrupted."))  # the next imports take some seconds

import nbformat
import pandas as pd
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError

import knightlib as kl
from knightlib.model.files import write_atomically

HERE = Path(__file__).resolve().parent
FIGURES = HERE.parent / "figures"
OUT = HERE.parent / "out"
NEUTRAL = {"published", "scheduler", "jobs", "cache"}  # they say where results come from, and change none
FIRST_LOOK = {"alpha": "0.1", "beta": "50,100,200", "k": "60,100"}  # games of notebook 02
RESUMES = "Finished games are in the cache, so the same command resumes."
_EXPLAINED = (
    "ValueError",
    "DataUnavailable",
    "ConnectionError",
    "FileNotFoundError",
    "TerminatedWorkerError",
)
_PROGRESS_LINE = re.compile(r"^\[ *\d+/\d+\] .*\n?", re.M)
_LONGEST_FOLDER = 70  # bytes; the whole path of a socket must stay under about 100


class NotebookFailed(RuntimeError):
    """The message names the notebook and the cause."""


class _ThisPython(AsyncKernelManager):
    """Sees no installed kernelspec, so that a user's own `python3` cannot replace this environment's."""

    instances: weakref.WeakSet["_ThisPython"] = weakref.WeakSet()

    def __init__(self, **options: Any) -> None:
        super().__init__(**options, kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        short = os.name != "posix" or len(os.fsencode(tempfile.gettempdir())) <= _LONGEST_FOLDER
        self.sockets = tempfile.TemporaryDirectory(dir=None if short else "/tmp")
        if os.name == "posix":  # in a private folder, no other user can listen in
            self.transport, self.ip = "ipc", os.path.join(self.sockets.name, "kernel")
            self.connection_file = f"{self.ip}.json"
        self.instances.add(self)

    async def shutdown_kernel(self, now: bool = False, restart: bool = False) -> None:
        """Skip Jupyter's interrupt, which makes a kernel print an error if its last cell has just ended."""
        await self.request_shutdown()
        await self.finish_shutdown()
        await self.cleanup_resources()
        self.sockets.cleanup()


def _stop(*_: object) -> NoReturn:
    """End the kernel and its workers. A kernel that is asked to shut down in a cell prints tracebacks."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)  # a second signal must not break off the tidying
    logging.disable()  # Jupyter and asyncio would report each task that is cut short
    for kernel in _ThisPython.instances:
        if kernel.has_kernel:
            with suppress(OSError):
                getattr(os, "killpg", os.kill)(kernel.provisioner.pid, signal.SIGTERM)
    raise KeyboardInterrupt


def parameters_of(notebook: Path) -> set[str]:
    """The names that are set in the cell of parameters."""
    cells = nbformat.read(notebook, as_version=4).cells
    source = "\n".join(cell.source for cell in cells if "parameters" in cell.metadata.get("tags", []))
    return set(re.findall(r"^(\w+) =", source, re.M))


def _check_names(names: Collection[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            close = difflib.get_close_matches(name, known, 1)
            hint = f" Did you mean {close[0]}?" if close else ""
            raise ValueError(f"There is no parameter {name}.{hint} Choose from {', '.join(sorted(known))}.")


def execute(notebook: Path, parameters: Mapping[str, Any]) -> nbformat.NotebookNode:
    """Run `notebook`, and return it executed. What it prints goes to the terminal as it comes."""
    _check_names(parameters, parameters_of(notebook))
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    try:
        executed = papermill.execute_notebook(
            nbformat.read(notebook, as_version=4),  # in a path, papermill takes {...} for a parameter
            None,
            dict(parameters),
            kernel_name="python3",
            kernel_manager_class=_ThisPython,
            progress_bar=False,
            coalesce_streams=True,
            stdout_file=sys.stdout,
            stderr_file=sys.stderr,
        )
    except papermill.PapermillExecutionError as error:
        if error.ename not in _EXPLAINED:
            print(*error.traceback, sep="\n", file=sys.stderr)
        raise NotebookFailed(f"{notebook.name}, cell {error.exec_count}: {error.evalue}") from None
    except DeadKernelError:
        raise NotebookFailed(
            f"The kernel of {notebook.name} died, perhaps for lack of memory: try JOBS=1. {RESUMES}"
        ) from None
    return executed


def _tidied(notebook: nbformat.NotebookNode, shown: Mapping[str, Any]) -> str:
    """The notebook's file without times, versions and lines of progress. It sets the parameters `shown`."""
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    notebook.metadata = nbformat.from_dict({"kernelspec": kernel, "language_info": {"name": "python"}})
    for cell in list(notebook.cells):
        tags = cell.metadata.get("tags", [])
        cell.metadata = nbformat.from_dict({"tags": tags} if tags else {})
        if "injected-parameters" in tags:
            cell.id = "injected-parameters"
            cell.source = "\n".join(f"{name} = {value!r}" for name, value in shown.items())
            if not shown:
                notebook.cells.remove(cell)
    for count, cell in enumerate((cell for cell in notebook.cells if cell.cell_type == "code"), start=1):
        cell.execution_count = count
        for output in cell.outputs:
            if "execution_count" in output:
                output.execution_count = count
            if "text" in output:
                output.text = _PROGRESS_LINE.sub("", output.text)
        cell.outputs = [output for output in cell.outputs if output.get("text") != ""]
    return nbformat.writes(notebook) + "\n"


def _find(name: str) -> Path:
    notebooks = sorted(HERE.glob("*.ipynb"))
    found = [path for path in notebooks if path.name.startswith(Path(name).name)]
    if len(found) != 1:
        names = ", ".join(path.stem for path in notebooks)
        raise ValueError(f"{name!r} names no one notebook: choose from {names}.")
    return found[0]


def _has_data() -> bool:
    """Whether the paper's network can be had. If not, says why."""
    try:
        kl.datasets.gnutella()
    except kl.datasets.DataUnavailable as error:
        print(f"Going on with a generated stand-in, which is NOT the paper's network.\n{error}", flush=True)
        os.environ["KNIGHTLIB_OFFLINE"] = "1"  # one try at the download is enough
        return False
    return True


def main(arguments: Sequence[str]) -> None:
    given = {name.lower(): text for name, _, text in (a.partition("=") for a in arguments if "=" in a)}
    known = {path: parameters_of(path) for path in (_find(a) for a in arguments if "=" not in a)}
    if not known:
        raise ValueError(f"Name a notebook.\n{__doc__}")
    _check_names(given, {"profile"}.union(*known.values()) - {"missing"})
    profile = given.pop("profile", "full")
    if profile not in ("full", "quick"):
        raise ValueError(f"profile={profile!r} is unknown: choose full or quick.")
    out = given.pop("out", None)
    if out == "":
        raise ValueError("out is empty: name a folder.")

    is_papers = given.keys() <= NEUTRAL
    folder = OUT / "quick" if profile == "quick" else FIGURES if is_papers else OUT / "custom"
    if profile == "quick":
        given = FIRST_LOOK | given
        known = {path: names for path, names in known.items() if path.name.startswith("02")}
        if not known:
            raise ValueError("profile=quick solves a few games of Figure 1: name notebook 02.")
    changed = given.keys() - NEUTRAL
    for path in [path for path, names in known.items() if changed - names]:
        print(f"Skipping {path.name}, which has no parameter {min(changed - known.pop(path))}.")
    if not known:
        raise ValueError(
            f"No notebook that you named has all of the parameters {', '.join(sorted(changed))}."
        )
    if out is not None:
        folder = Path(out).expanduser().resolve()
    if "network" not in given and any("missing" in names for names in known.values()) and not _has_data():
        given["missing"] = "stand-in"
        is_papers = False
        folder = OUT / "stand-in" if out is None or folder == FIGURES else folder

    runs = {path: {name: given[name] for name in given if name in names} for path, names in known.items()}
    _run_all(runs, folder, compare=is_papers, draw=profile == "quick")
    print(f"Figures are in {folder}, and the notebooks in {HERE if folder == FIGURES else folder}.")


def _run_all(runs: Mapping[Path, dict[str, str]], folder: Path, compare: bool, draw: bool) -> None:
    """The notebooks write to a temporary folder, and load only what earlier ones have put there."""
    files = {}
    with tempfile.TemporaryDirectory() as staging:
        Path(staging, "results").mkdir()
        # Notebook 03 judges the games of the others.
        for path in sorted(runs, key=lambda path: path.name.startswith("03")):
            print(f"Running {path.name}", flush=True)
            names = parameters_of(path)
            shown = runs[path] | dict.fromkeys(names & {"out"}, str(folder))
            hidden = dict.fromkeys(names & {"published", "out"}, staging) | runs[path]
            if path.name.startswith("04"):  # its files are no figures, and it guards earlier ones by itself
                hidden = runs[path] if folder == FIGURES else shown
            executed = execute(path, hidden)
            if folder == FIGURES:
                files[path] = _tidied(executed, {})
            else:
                files[folder / path.name] = _tidied(executed, dict.fromkeys(names & {"published"}) | shown)
        if compare and Path(staging, "figure1.csv").exists() and (FIGURES / "figure1.csv").exists():
            _compare(Path(staging), draw)
        for file in Path(staging).rglob("[!.]*.*"):
            write_atomically(folder / file.relative_to(staging), file.read_bytes())
    for path, text in files.items():
        write_atomically(path, text)


def _compare(folder: Path, draw: bool) -> None:
    """Set the games of Figure 1 in `folder` beside the published ones."""
    found = pd.read_csv(folder / "figure1.csv")
    published = pd.read_csv(FIGURES / "figure1.csv")
    both = found.merge(published, on=["alpha", "beta", "k"], suffixes=("", "_published"))
    distance = (both["utility"] - both["utility_published"]).abs().max()
    print(f"In {len(both)} games of Figure 1, the utility is within {distance:.3f} of the published one.")
    if draw:
        print(both[["alpha", "beta", "k", "utility", "utility_published"]].round(3).to_string(index=False))
        lines = published[published["alpha"].isin(found["alpha"]) & published["k"].isin(found["k"])]
        table = pd.concat([lines.assign(run="published"), found.assign(run="yours")])
        kl.pictures.save(kl.pictures.figure1(table, lines="run", panels="k"), folder / "first-look.png")
        print("first-look.png draws both.")


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="backslashreplace")  # cp1252, for one, has no β
    os.environ["KNIGHTLIB_PROGRESS"] = "0"
    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN:  # as SIGINT is in a script's background job
            signal.signal(number, _stop)
    try:
        main(sys.argv[1:])
    except (ValueError, NotebookFailed) as error:
        sys.exit(f"Error: {error}")
    except KeyboardInterrupt:
        sys.exit(f"Interrupted. {RESUMES}")
