"""The private cache: finished games on disk, one JSON file each, for the code that made them alone."""

import ast
import hashlib
import json
import os
import warnings
from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ..model.compiled import source_files
from ..model.datasets import cache_folder
from ..model.files import PathLike, write_atomically
from ..model.keys import digest

Row = dict[str, Any]
# Everything that a solve can run, and the modules that call it and turn a solution into a result.
_DECIDING = (
    *(f"{x}.py" for x in ("simulator", "oracles", "corelp", "knight")),
    *(f"{x}/**/*.py" for x in ("model", "engine", "search", "solving")),
    *(f"sweeps/{x}.py" for x in ("details", "rows", "sweep", "tasks")),
    "studies/measures.py",
)
_LIBRARIES = ("highspy", "numba", "numpy", "pulp", "scipy")
# Read at import: a file that is edited later is not the code that this process runs.
_SOURCES = [path.read_bytes() for pattern in _DECIDING for path in source_files(pattern)]


def source_hash(sources: Iterable[str | bytes]) -> str:
    """A hash of what the code does. Comments, docstrings, layout and the version of Python do not count."""
    outlines = [_outline(ast.parse(source)) for source in sources]
    return hashlib.sha256(ascii(outlines).encode()).hexdigest()[:16]


def _outline(node: Any) -> Any:
    """A syntax tree as plain lists, without the empty parts in which versions of Python differ."""
    if isinstance(node, list):
        return [_outline(item) for item in node]
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if not isinstance(node, ast.AST):
        return node
    if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node):
        node.body = node.body[1:]
    if isinstance(node, ast.JoinedStr):
        node.values = [part for part in node.values if not isinstance(part, ast.Constant) or part.value]
    fields = ((name, value) for name, value in ast.iter_fields(node) if value not in (None, []))
    return [type(node).__name__, *([name, _outline(value)] for name, value in fields)]


@cache
def code_version() -> str:
    return ", ".join([f"knightlib {source_hash(_SOURCES)}", *(f"{x} {version(x)}" for x in _LIBRARIES)])


def _file(folder: Path, key: str) -> Path:
    return folder / f"{digest([code_version(), key])}.json"


class Cache:
    """`where` is a folder, True for the user's cache, or False to keep nothing."""

    def __init__(self, where: bool | PathLike) -> None:
        if isinstance(where, bool):
            self.folder = cache_folder() / "games" if where else None
        elif isinstance(where, str | os.PathLike) and where != "":
            self.folder = Path(where).expanduser()
        else:
            raise ValueError(f"cache={where!r}: give True, False or a folder.")

    def read(self, key: str) -> Row | None:
        """The row, unless its file is missing or damaged."""
        if self.folder is None:
            return None
        try:
            entry = json.loads(_file(self.folder, key).read_bytes())
            return entry["row"] if entry["seal"] == digest([key, entry["row"]]) else None
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def held(self, key: str, since: float) -> bool:
        """Whether it has had this result since that time."""
        file = self.folder and _file(self.folder, key)
        return bool(file and file.exists() and file.stat().st_mtime < since)

    def write(self, key: str, row: Row) -> None:
        if self.folder is None:
            return
        entry = {"row": row, "seal": digest([key, row])}
        try:
            write_atomically(_file(self.folder, key), json.dumps(entry))
        except OSError as error:
            self.folder = None
            warnings.warn(
                f"Finished games cannot be cached ({error}), so a killed run will not resume: set "
                "KNIGHTLIB_CACHE or cache= to a folder that can be written.",
                stacklevel=2,
            )
