"""Hashes of what code does, by which a result is tied to the code that computed it.

Comments, docstrings, layout and the version of Python do not count.
"""

import ast
import dis
import inspect
import site
import sys
import sysconfig
import textwrap
from collections.abc import Callable, Iterator
from functools import cache
from importlib.metadata import version
from types import CodeType, FunctionType
from typing import Any

import numpy as np

from ..model.game import Game
from ..model.keys import digest, label_of, rules_of
from ..model.network import Network
from ..model.sources import AT_IMPORT, read_sources

# The packages that cannot change a result.
BESIDE_A_MEASURE = ("pictures/",)
BESIDE_A_SOLVE = ("pictures/", "planner/", "readers/")
_LIBRARIES = ("highspy", "numba", "numpy", "pulp", "scipy")
_INSTALLED = (sysconfig.get_path("stdlib"), site.getusersitepackages(), *site.getsitepackages())


@cache
def code_version(beside: tuple[str, ...] = BESIDE_A_SOLVE) -> str:
    """The library's code but for the packages `beside`, and the versions of the libraries under it."""
    ours = digest([outline(source) for name, source in AT_IMPORT.items() if not name.startswith(beside)])
    return ", ".join([f"knightlib {ours}", *(f"{x} {version(x)}" for x in _LIBRARIES)])


def was_edited(beside: tuple[str, ...]) -> bool:
    """Whether that code has changed since it was imported. This process may then run a mix of old and new."""
    changed = read_sources().items() ^ AT_IMPORT.items()
    return any(not name.startswith(beside) for name, _ in changed)


def outline(source: str | bytes) -> Any:
    return _plain_tree(ast.parse(source))


def _plain_tree(node: Any) -> Any:
    """A syntax tree as plain lists, without the empty parts in which versions of Python differ."""
    if isinstance(node, list):
        return [_plain_tree(item) for item in node]
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if not isinstance(node, ast.AST):
        return node
    if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node):
        node.body = node.body[1:]
    if isinstance(node, ast.JoinedStr):
        node.values = [part for part in node.values if not isinstance(part, ast.Constant) or part.value]
    fields = ((name, value) for name, value in ast.iter_fields(node) if value not in (None, []))
    return [type(node).__name__, *([name, _plain_tree(value)] for name, value in fields)]


def call_hashes(function: Callable[..., Any], options: dict[str, Any]) -> tuple[str, str]:
    """Two hashes of a user's function with its options, and all the functions and values that it uses.

    The first is of their source, and is the same everywhere. The second is of what this process compiled,
    which differs from the source if a file was edited and not imported again.
    """
    seen: list[FunctionType] = []
    described = [
        _described(name, value, seen) for name, value in [("function", function), *sorted(options.items())]
    ]
    compiled = [
        [code.co_code.hex(), code.co_names, [repr(x) for x in code.co_consts if _is_literal(x, each)]]
        for each in seen
        for code in _nested(each.__code__)
    ]
    return digest([sorted(options), described]), digest(compiled)


def _is_literal(constant: object, function: FunctionType) -> bool:
    return isinstance(constant, int | float | str | tuple) and constant != function.__doc__


def _described(name: str, value: Any, seen: list[FunctionType]) -> Any:
    """The value as plain data. It is refused if a change to it could go unnoticed."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or isinstance(value, int | float | str):
        return value
    if isinstance(value, dict):
        return {"dict": _described(name, list(value.items()), seen)}
    if isinstance(value, set | frozenset):
        return {"set": _described(name, sorted(value, key=repr), seen)}
    if isinstance(value, list | tuple | range):
        return [_described(name, item, seen) for item in value]
    if isinstance(value, Game):
        return {"game": [label_of(value.network), rules_of(value)]}
    if isinstance(value, Network):
        return {"network": label_of(value)}
    if library := _library_of(value):
        return {library: value.__name__.rpartition(".")[2]}
    if isinstance(value, FunctionType) and value.__name__ != "<lambda>":
        return {"function": seen.index(value) if value in seen else _described_function(value, seen)}
    raise ValueError(
        f"measure cannot tell when `{name}`, a {type(value).__name__}, has changed, so it could give a stale "
        "result. Use only numbers, text, arrays, games, networks, lists and dicts of them, installed "
        "libraries, and functions made with `def`. Import a function from a file of your own by its name."
    )


def _library_of(value: Any) -> str | None:
    """The installed package, if the value is one of its modules, classes or functions."""
    module = inspect.getmodule(value)
    if module is None or module.__name__ == "__main__":
        return None
    if value is not module and getattr(module, getattr(value, "__name__", ""), None) is not value:
        return None
    package = module.__name__.partition(".")[0]
    is_installed = (getattr(module, "__file__", None) or "").startswith(_INSTALLED)
    return package if is_installed or package in ("knightlib", *sys.builtin_module_names) else None


def _described_function(function: FunctionType, seen: list[FunctionType]) -> Any:
    seen.append(function)
    code = function.__code__
    try:
        source = textwrap.dedent(inspect.getsource(code))
    except OSError:
        raise ValueError(
            f"The source of {function.__name__} cannot be found: define it in a file or in a notebook's cell."
        ) from None
    steps = (step for part in _nested(code) for step in dis.get_instructions(part))
    names = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    used = {name: value for name, value in function.__globals__.items() if name in names}
    used |= inspect.getclosurevars(function).nonlocals
    used["a default"] = [function.__defaults__, function.__kwdefaults__]
    return [outline(source), {name: _described(name, used[name], seen) for name in sorted(used)}]


def _nested(code: CodeType) -> Iterator[CodeType]:
    """The code, and that of the functions and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)
