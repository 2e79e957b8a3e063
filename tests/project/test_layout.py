import ast
import re
import tomllib
from importlib.util import resolve_name
from pathlib import Path

import yaml

import knightlib as kl

ROOT = Path(__file__).parents[2]
FLOORS = [
    "released",
    "progress",
    "model",
    "readers",
    "engine",
    "paper",
    "scalable",
    "solving",
    "sweeps",
    "pictures",
    "studies",
    "planner",
]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
NEEDED = {*PROJECT["dependencies"], *EXTRAS["notebooks"], *EXTRAS["cluster"], *EXTRAS["dev"]}


def imported(path):
    package = ".".join(path.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def test_imports_point_down():
    links = {
        (path.relative_to(ROOT).parts[1].removesuffix(".py"), f"{name}.".split(".")[1], path.name)
        for path in (ROOT / "knightlib").rglob("*.py")
        for name in imported(path)
        if name.split(".")[0] == "knightlib" and path != ROOT / "knightlib" / "__init__.py"
    }
    assert ("sweeps", "solving", "sweep.py") in links
    assert not [link for link in links if FLOORS.index(link[0]) < FLOORS.index(link[1])]


def test_every_public_name_is_documented():
    for module in (kl, kl.pictures):
        assert not [name for name in module.__all__ if not getattr(module, name).__doc__]


def test_the_conda_environment_agrees_with_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))["dependencies"]
    tools = {f"python{PROJECT['requires-python']}", "make", "pip", "-e ."}
    assert {*conda, *pip["pip"]} == NEEDED | tools


def test_the_constraints_pin_every_dependency_and_name_no_host():
    text = (ROOT / "constraints.txt").read_text(encoding="utf-8")
    assert {re.match(r"[\w-]+", line)[0] for line in NEEDED} <= set(re.findall(r"(?m)^([\w-]+)==", text))
    assert "://" not in text
