"""Hashes of what code does, by which a result is tied to the code that computed it.

Comments, docstrings, layout and the version of Python do not count.
"""

import ast
import dis
import inspect
import site
import sys
import textwrap
from collections.abc import Callable, Iterator
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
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
_INSTALLED = (site.getusersitepackages(), *site.getsitepackages())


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


def source_hash(function: Callable[..., Any], options: dict[str, Any]) -> str:
    """Of a user's function, its options, and all the functions and values that it uses."""
    seen: list[FunctionType] = []
    values = _described_names({"the function": function} | options, seen)
    try:
        sources = [textwrap.dedent(inspect.getsource(each.__code__)) for each in seen]
    except OSError:
        raise ValueError(
            f"The source of {function.__name__} cannot be found: define it in a file or in a notebook's cell."
        ) from None
    return digest([values, [outline(source) for source in sources]])


def compiled_hash(function: Callable[..., Any], options: dict[str, Any]) -> str:
    """The same, of what this process runs. That is not the source, if a file was edited after its import."""
    seen: list[FunctionType] = []
    values = _described_names({"the function": function} | options, seen)
    bytecode = [
        [code.co_code.hex(), code.co_names, [repr(x) for x in code.co_consts if _is_literal(x, each)]]
        for each in seen
        for code in _nested(each.__code__)
    ]
    return digest([values, bytecode])


def _is_literal(constant: object, function: FunctionType) -> bool:
    return isinstance(constant, int | float | str | tuple) and constant != function.__doc__


def _described_names(values: dict[str, Any], seen: list[FunctionType]) -> dict[str, Any]:
    """`seen` collects the user's functions among them, and those that these use."""
    return {name: _described(name, values[name], seen) for name in sorted(values)}


def _described(name: str, value: Any, seen: list[FunctionType]) -> Any:
    """The value as plain data. It is refused if a change to it could go unnoticed."""
    if isinstance(value, np.ndarray | np.generic):
        return {"numpy": _described(name, value.tolist(), seen)}
    if value is None or isinstance(value, int | float | str):
        return value
    if isinstance(value, dict):
        return {"dict": _described(name, list(value.items()), seen)}
    if isinstance(value, set | frozenset):
        return {"set": _described(name, sorted(value, key=repr), seen)}
    if isinstance(value, list | tuple | range):
        return {type(value).__name__: [_described(name, item, seen) for item in value]}
    if isinstance(value, Game):
        return {"game": [label_of(value.network), rules_of(value)]}
    if isinstance(value, Network):
        return {"network": label_of(value)}
    if package := _package_of(value):
        return {package: value.__name__.rpartition(".")[2]}
    if isinstance(value, FunctionType) and value.__name__ != "<lambda>":
        return {"function": seen.index(value) if value in seen else _described_function(value, seen)}
    raise ValueError(
        f"measure cannot tell when `{name}`, a {type(value).__name__}, has changed, so it could give a stale "
        "result. Use only numbers, text, arrays, games, networks, lists and dicts of them, installed "
        "libraries, and functions made with `def`. Import a function from a file of your own by its name."
    )


def _package_of(value: Any) -> str | None:
    """The installed package, if the value is one of its modules, classes or functions."""
    module = inspect.getmodule(value)
    if module and (value is module or value is getattr(module, getattr(value, "__name__", ""), None)):
        package = module.__name__.partition(".")[0]
        return None if _is_own(package) else package
    return None


def _is_own(package: str) -> bool:
    """Whether it is the user's code, which may be edited at any time."""
    if package == "knightlib" or package in sys.stdlib_module_names:
        return False
    if package == "__main__":
        return True
    found = find_spec(package)
    return found is not None and not (found.origin or "").startswith(_INSTALLED)


def _described_function(function: FunctionType, seen: list[FunctionType]) -> Any:
    seen.append(function)
    steps = [step for code in _nested(function.__code__) for step in dis.get_instructions(code)]
    for step in steps:
        if step.opname == "IMPORT_NAME" and _is_own(step.argval.partition(".")[0]):
            raise ValueError(
                f"{function.__name__} imports your own {step.argval}: import from it beforehand."
            )
    names = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    used = {name: value for name, value in function.__globals__.items() if name in names}
    used |= inspect.getclosurevars(function).nonlocals
    used["a default"] = [function.__defaults__, function.__kwdefaults__, vars(function)]
    return _described_names(used, seen)


def _nested(code: CodeType) -> Iterator[CodeType]:
    """The code, and that of the functions and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)
