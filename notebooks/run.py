"""Run notebooks through papermill, with checked parameters and output that is the same on every run.

    python notebooks/run.py 01 02 03 05 06 07 08
    python notebooks/run.py 02 beta=50,100 k=60 out=mine

Other scripts import `defaults`, `typed` and `execute`.
"""

import ast
import difflib
import io
import logging
import multiprocessing
import os
import re
import shutil
import signal
import sys
import tempfile
import time
import weakref
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

if __name__ == "__main__" and signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
    signal.signal(signal.SIGINT, lambda *_: sys.exit("Interrupted."))  # the next imports take some seconds

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager

from knightlib.model.datasets import DataUnavailable, gnutella
from knightlib.model.files import write_atomically
from knightlib.planner.command.options import OPTIONS, as_number, value_of
from knightlib.sweeps import published
from knightlib.sweeps.cache import Cache

HERE = Path(__file__).resolve().parent
FIGURES = HERE.parent / "figures"
PLANNER = "04-your-network"
NEUTRAL = {"scheduler", "jobs", "cache"}  # they say where games are solved, and change no result
# The quick profile of a notebook that has no `profile` parameter of its own.
QUICK = {
    "02-figure-1": {
        "alpha": [0.1, 0.25],
        "beta": [50, 200],
        "k": [60, 100],
        "effort": 0.005,
        "iterations": 3,
        "runs": 2,
    }
}
# Notebook 02's results by each solver. METHOD computes one anew, and keeps the other's.
RESULTS = {"auto": ["figure1", "reruns"], "knight": ["figure1-knight"]}
# These run after the others, since they load the results of 02.
LATER = ("03", "07", "08")
# A finished or loaded game, or an estimate of the time: they differ from run to run.
_PROGRESS_LINE = re.compile(r"^(\[ *\d+/\d+\] |Time estimate: ).*\n?", re.M)
_LONGEST_FOLDER = 70  # bytes; the whole path of a socket must stay under about 100
_WORDS = {"none": None, "true": True, "false": False}

Run = tuple[Path, dict[str, Any]]  # a notebook and its parameters
Executed = tuple[str, nbformat.NotebookNode]  # its name, and the notebook with its outputs


class NotebookFailed(RuntimeError):
    """A cell raised an error. The message names the cell and the cause."""


class _ThisPython(AsyncKernelManager):
    """Sees no installed kernelspec, so that a user's own `python3` cannot replace this environment's."""

    instances: weakref.WeakSet["_ThisPython"] = weakref.WeakSet()

    def __init__(self, **options: Any) -> None:
        super().__init__(**options, kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        if os.name == "posix":  # sockets in a private folder, where no other user can listen in
            short = len(os.fsencode(tempfile.gettempdir())) <= _LONGEST_FOLDER
            self._sockets = tempfile.TemporaryDirectory(dir=None if short else "/tmp")
            self.transport, self.ip = "ipc", os.path.join(self._sockets.name, "kernel")
            self.connection_file = f"{self.ip}.json"
        self.instances.add(self)

    async def shutdown_kernel(self, now: bool = False, restart: bool = False) -> None:
        """Skip Jupyter's interrupt, which makes a kernel print an error if its last cell has just ended."""
        await self.request_shutdown(restart=restart)
        await self.finish_shutdown(restart=restart)
        await self.cleanup_resources(restart=restart)

    async def cleanup_resources(self, restart: bool = False) -> None:
        """Remove the sockets now, since a worker may be ended before it collects its garbage."""
        await super().cleanup_resources(restart)
        if os.name == "posix" and not restart:
            self._sockets.cleanup()

    def end_at_once(self) -> None:
        """End the kernel and its workers. A kernel that is asked to shut down in a cell prints tracebacks."""
        if self.has_kernel:
            with suppress(OSError):
                getattr(os, "killpg", os.kill)(self.provisioner.pid, signal.SIGTERM)
        if os.name == "posix":
            shutil.rmtree(self._sockets.name, ignore_errors=True)


def _end_kernels() -> None:
    logging.disable()  # Jupyter and asyncio would report each task that is cut short
    for kernel in _ThisPython.instances:
        kernel.end_at_once()


def _on_ctrl_c(*_: object) -> NoReturn:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # a second one must not break off the tidying
    _end_kernels()
    raise KeyboardInterrupt


def _on_end_of_pool(*_: object) -> NoReturn:
    _end_kernels()
    os._exit(1)


@contextmanager
def _handling(number: int, handler: Any) -> Iterator[None]:
    before = signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, before)


def _escape_unprintable() -> None:
    """Where the output's encoding has no β, as cp1252 has not, print its escape code instead of failing."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def defaults(notebook: Path) -> dict[str, Any]:
    """The names and values in the notebook's parameters cell."""
    cells = nbformat.read(notebook, as_version=4).cells
    source = "\n".join(cell.source for cell in cells if "parameters" in cell.metadata.get("tags", []))
    found = {}
    for line in ast.parse(source).body:
        name = line.target if isinstance(line, ast.AnnAssign) else line.targets[0]
        found[name.id] = ast.literal_eval(line.value)
    return found


def check_names(names: Collection[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            close = difflib.get_close_matches(name, known, 1)
            hint = f" Did you mean {close[0]}?" if close else ""
            raise ValueError(f"There is no parameter {name}.{hint} Choose from {', '.join(sorted(known))}.")


def typed(name: str, text: str, default: Any) -> Any:
    """`text` from a command line as a value of the kind of `default`. Lists take commas or spaces."""
    if isinstance(default, str):
        return text
    if isinstance(default, list):
        items = [item for item in re.split(r"[\s,]+", text.strip().strip("[]")) if item]
        if not items:
            raise ValueError(f"{name} is empty: give one value or more, with commas between.")
        return [typed(name, item, default[0] if default else None) for item in items]
    if isinstance(default, bool) or default is None:
        if text.lower() in _WORDS:
            return _WORDS[text.lower()]
        if default is not None:
            raise ValueError(f"{name}={text!r}: give true or false.")
    if (number := as_number(text)) is not None:
        return number
    if default is None:
        return text
    raise ValueError(f"{name}={text!r}: give a number.")


def _parsed(notebook: Path, name: str, text: str) -> Any:
    """The planner's options, and those of a network's file, are read as `knightlib plan` reads them."""
    if notebook.stem == PLANNER and name in {"network", *OPTIONS} and text.lower() != "none":
        value = value_of(name, text, name)
        return list(value) if isinstance(value, tuple) else value  # papermill would pass a tuple as text
    if name == "network":  # a notebook runs in its own folder
        return os.path.abspath(os.path.expanduser(value_of(name, text, name)))
    if name in ("p", "directed") and text.lower() != "none":
        return value_of(name, text, name)
    return typed(name, text, defaults(notebook)[name])


def execute(
    notebook: Path,
    output: Path | None,
    parameters: Mapping[str, Any],
    *,
    cwd: Path | None = None,
    show_parameters: bool = True,
) -> nbformat.NotebookNode:
    """Run `notebook` in `cwd` (by default its own folder), and return it executed.

    What it prints goes to the terminal as it comes. `output` is written only if every cell succeeds.
    Raises ValueError for an unknown parameter, and NotebookFailed for an error in a cell.
    """
    check_names(parameters, defaults(notebook))
    _escape_unprintable()
    os.environ["KNIGHTLIB_PROGRESS"] = "0"
    logging.getLogger("papermill").setLevel(logging.ERROR)
    try:
        executed = papermill.execute_notebook(
            nbformat.read(notebook, as_version=4),  # in a path, papermill takes {...} for a parameter
            None,
            dict(parameters),
            kernel_name="python3",
            kernel_manager_class=_ThisPython,
            cwd=str(cwd or notebook.resolve().parent),
            progress_bar=False,
            stdout_file=sys.stdout,
            stderr_file=sys.stderr,
        )
    except papermill.PapermillExecutionError as error:
        if error.ename not in (
            "ValueError",
            "DataUnavailable",
            "ConnectionError",
            "FileNotFoundError",
            "TerminatedWorkerError",
        ):
            print(*error.traceback, sep="\n", file=sys.stderr)
        raise NotebookFailed(f"{notebook.name}, cell {error.exec_count}: {error.evalue}") from None
    _tidy(executed, show_parameters)
    if output is not None:
        write_atomically(output, nbformat.writes(executed) + "\n")
    return executed


def _tidy(notebook: nbformat.NotebookNode, show_parameters: bool) -> None:
    """Remove times, versions, random ids and the lines of progress."""
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    notebook.metadata = nbformat.from_dict({"kernelspec": kernel, "language_info": {"name": "python"}})
    cells, count = [], 0
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        cell.metadata = nbformat.from_dict({"tags": tags} if tags else {})
        if "injected-parameters" in tags:
            cell.id = "injected-parameters"
            if not show_parameters:
                continue
        cells.append(cell)
        if cell.cell_type == "code":
            cell.execution_count = count = count + 1
            cell.outputs = _without_progress(cell.outputs)
            for output in cell.outputs:
                if "execution_count" in output:
                    output.execution_count = count
    notebook.cells = cells


def _without_progress(outputs: list[Any]) -> list[Any]:
    """A stream arrives in pieces that depend on timing, so the pieces are joined first."""
    joined: list[Any] = []
    for output in outputs:
        if output.output_type == "stream" and joined and joined[-1].get("name") == output.name:
            joined[-1].text += output.text
        else:
            joined.append(output)
    for output in joined:
        if output.output_type == "stream":
            output.text = _PROGRESS_LINE.sub("", output.text)
    return [output for output in joined if output.get("text") != ""]


def _find(name: str) -> Path:
    notebooks = sorted(HERE.glob("*.ipynb"))
    found = [path for path in notebooks if path.name.startswith(Path(name).name)]
    if len(found) != 1:
        raise ValueError(
            f"{name!r} names no one notebook: choose from {', '.join(p.stem for p in notebooks)}."
        )
    return found[0]


def main(arguments: Sequence[str]) -> None:
    """Only the paper's own set-up is written over the committed notebooks and figures."""
    _escape_unprintable()
    given = {name.lower(): text for name, _, text in (a.partition("=") for a in arguments if "=" in a)}
    notebooks = {path: defaults(path) for path in (_find(a) for a in arguments if "=" not in a)}
    if not notebooks:
        raise ValueError(f"Name a notebook.\n{__doc__}")
    check_names(given, {"profile"}.union(*notebooks.values()) - {"published", "missing"})
    profile, out = given.pop("profile", "full"), given.pop("out", None)
    if profile not in ("full", "quick"):
        raise ValueError(f"profile={profile!r} is unknown: choose full or quick.")
    if out == "":
        raise ValueError("out is empty: name a folder.")
    changed = given.keys() - NEUTRAL
    if out is None and (profile == "quick" or changed - {"method"}):
        out = HERE.parent / "out" / ("quick" if profile == "quick" else "custom")
    runs = {}
    for path, known in notebooks.items():
        if changed - known.keys():
            print(f"Skipping {path.name}, which has no parameter {min(changed - known.keys())}.")
            continue
        runs[path] = {}
        if profile == "quick":
            runs[path] |= {"profile": profile} if "profile" in known else QUICK.get(path.stem, {})
        runs[path] |= {name: _parsed(path, name, text) for name, text in given.items() if name in known}
    if not runs:
        raise ValueError(f"No notebook has all of the parameters {', '.join(sorted(changed))}.")

    figures, folder = (FIGURES, HERE) if out is None else (Path(out).expanduser().resolve(),) * 2
    kept: list[str] = []
    if "network" not in given and not _has_data():
        os.environ["KNIGHTLIB_OFFLINE"] = "1"  # one try at the download is enough
        folder = HERE.parent / "out" / "stand-in" if out is None else folder
        for path, parameters in runs.items():
            parameters |= {"missing": "stand-in"} if "missing" in notebooks[path] else {}
    elif out is None and given.get("method") in RESULTS:
        kept = [name for method, names in RESULTS.items() if method != given["method"] for name in names]
        for parameters in runs.values():
            del parameters["method"]  # the saved notebook stays whole
    print(_run_all(runs, figures, folder, kept, show_parameters=out is not None))
    print(f"Figures are in {_from_here(figures)}, and the notebooks in {_from_here(folder)}.")


def _from_here(path: Path) -> str:
    try:
        return os.path.relpath(path)
    except ValueError:  # Windows has no relative path to another drive
        return os.fspath(path)


def _has_data() -> bool:
    """Whether the paper's network can be had. If not, says why."""
    try:
        gnutella()
    except DataUnavailable as error:
        print(f"Going on with a generated stand-in, which is NOT the paper's network.\n{error}", flush=True)
        return False
    return True


def _run_all(
    runs: Mapping[Path, dict[str, Any]],
    figures: Path,
    folder: Path,
    kept: Sequence[str],
    show_parameters: bool,
) -> str:
    """Nothing is replaced until every notebook has run. Returns a report on the results.

    A notebook loads only what an earlier one of this run has computed, and the results named in `kept`.
    """
    executed = {}
    start = time.time()
    with tempfile.TemporaryDirectory() as staging:
        Path(staging, "results").mkdir()
        for file in published.files_in(FIGURES):
            if file.name.removesuffix(".json.gz") in kept:
                shutil.copy(file, Path(staging, "results"))
        run = partial(_run, staging=staging, figures=figures, show_parameters=show_parameters)
        for later in (False, True):
            executed |= _in_pairs(
                run, [item for item in runs.items() if item[0].name.startswith(LATER) == later]
            )
        try:
            fresh = published.read(published.files_in(staging))
            fresh = {key: entry for key, entry in fresh.items() if entry.experiment not in kept}
            distance = published.distance(published.read(published.files_in(FIGURES)), fresh)
            cache = Cache(all(parameters.get("cache", True) for parameters in runs.values()))
            cached = sum(cache.held(key, since=start) for key in fresh)
            distance += f"\n{cached} of its {len(fresh)} results were taken from the cache."
            distance += " CACHE=false computes them all anew." if cached else ""
        except ValueError as error:
            distance = f"This run cannot be compared with the published results. {error}"
        for file in Path(staging).rglob("*.*"):
            write_atomically(figures / file.relative_to(staging), file.read_bytes())
    for name, notebook in executed.items():
        write_atomically(folder / name, nbformat.writes(notebook) + "\n")
    return distance


def _in_pairs(run: Callable[[Run], Executed], runs: list[Run]) -> dict[str, nbformat.NotebookNode]:
    """Two notebooks at a time, so that each fills the cores that the other leaves idle."""
    if len(runs) < 2 or any(parameters.get("jobs") == 1 for _, parameters in runs):
        return dict(map(run, runs))
    # Ctrl-C reaches the workers too. They ignore it from their start, and this process then ends the pool.
    ignored = (signal.SIGINT, signal.SIG_IGN)
    with _handling(*ignored):
        pool = multiprocessing.get_context("spawn").Pool(2, signal.signal, ignored)
    with pool:
        return dict(pool.imap_unordered(partial(_on_worker, run), runs))


def _on_worker(run: Callable[[Run], Executed], item: Run) -> Executed:
    with _handling(signal.SIGTERM, _on_end_of_pool):
        return run(item)


def _run(run: Run, staging: str, figures: Path, show_parameters: bool) -> Executed:
    """Execute one notebook, which reads and writes in the folder `staging`."""
    path, parameters = run
    print(f"Running {path.name}", flush=True)
    writes = {"out": staging} if "out" in defaults(path) else {}
    reads = {"published": staging} if "published" in defaults(path) else {}
    if path.stem == PLANNER:  # its files are no figures, and it guards earlier ones by itself
        writes = {"out": os.fspath(figures)} if show_parameters else {}
    notebook = execute(path, None, parameters | writes | reads, show_parameters=False)
    if show_parameters and writes:
        _show_parameters(notebook, parameters | dict.fromkeys(reads) | {"out": os.fspath(figures)})
    return path.name, notebook


def _show_parameters(notebook: nbformat.NotebookNode, parameters: Mapping[str, Any]) -> None:
    """Add the cell that papermill would, so that the saved notebook repeats this run."""
    source = "\n".join(["# Parameters", *(f"{name} = {value!r}" for name, value in parameters.items())])
    cell = nbformat.v4.new_code_cell(
        source, id="injected-parameters", metadata={"tags": ["injected-parameters"]}
    )
    after = next(i for i, old in enumerate(notebook.cells) if "parameters" in old.metadata.get("tags", []))
    notebook.cells.insert(after + 1, cell)


if __name__ == "__main__":
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:  # as it is in a script's background job
        signal.signal(signal.SIGINT, _on_ctrl_c)
    try:
        main(sys.argv[1:])
    except (ValueError, NotebookFailed) as error:
        sys.exit(f"Error: {error}")
    except KeyboardInterrupt:
        sys.exit("Interrupted. Finished games are in the cache, so the same command resumes.")
