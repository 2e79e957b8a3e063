"""The library keeps the layout that docs/contributing.md gives, and the lists of dependencies agree."""

import ast
import re
import subprocess
import sys
import tomllib
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
LIBRARY = ROOT / "knightlib"
SOURCES = [path for path in sorted(LIBRARY.rglob("[!.]*.py")) if ".ipynb_checkpoints" not in path.parts]
PAPER = ["corelp.py", "knight.py", "oracles.py", "simulator.py"]
ENTRANCES = ["__init__.py", "__main__.py"]
PACKAGES = {path.parent.name for path in LIBRARY.glob("*/__init__.py")}
PAGE = (ROOT / "docs" / "contributing.md").read_text(encoding="utf-8")
FLOORS = {name: int(floor) for floor, name in re.findall(r"(?m)^\| (\d+) \| `(\w+)(?:/|\.py)` \|", PAGE)}
UPWARD = {"model/network.py": "..readers", "sweeps/results.py": "..pictures"}
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
INSTALLED = ("notebooks", "excel", "parquet", "cluster", "dev")
NEEDED = {*PROJECT["dependencies"], *(line for extra in INSTALLED for line in EXTRAS[extra])}


def nodes_of(path):
    return ast.walk(ast.parse(path.read_bytes()))


def imported(path):
    package = ".".join(path.relative_to(ROOT).parts[:-1])
    for node in nodes_of(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def test_only_the_paper_stands_at_the_top_and_each_file_opens_with_its_section():
    assert [path.name for path in SOURCES if path.parent == LIBRARY] == ENTRANCES + PAPER
    for name in PAPER:
        assert re.match(r"Sections? [34]", ast.get_docstring(ast.parse((LIBRARY / name).read_bytes()))), name


def test_the_table_puts_everything_on_one_of_at_most_nine_floors():
    assert set(FLOORS) == PACKAGES | {name.removesuffix(".py") for name in PAPER}
    assert len(set(FLOORS.values())) <= 9


def test_imports_point_down():
    links = {
        (path.relative_to(LIBRARY).parts[0].removesuffix(".py"), f"{name}.".split(".")[1], path.name)
        for path in SOURCES
        for name in imported(path)
        if name.split(".")[0] == "knightlib" and name != "knightlib.__version__"
        if path.relative_to(LIBRARY).as_posix() not in ENTRANCES
    }
    assert ("knight", "corelp", "knight.py") in links
    assert not [
        (user, used, file) for user, used, file in links if user != used and FLOORS[user] <= FLOORS[used]
    ]


def test_the_only_hidden_imports_are_the_documented_ones():
    hidden = [
        (path.relative_to(LIBRARY).as_posix(), ast.unparse(node.args[0]).strip("'"))
        for path in SOURCES
        for node in nodes_of(path)
        if isinstance(node, ast.Call) and ast.unparse(node.func).endswith(("import_module", "__import__"))
    ]
    assert hidden == list(UPWARD.items())
    assert all(f"`{file}` loads `{package.strip('.')}/`" in PAGE for file, package in hidden)


def test_no_modules_import_each_other():
    modules = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in SOURCES}
    graph = {
        name: {used for full in imported(path) for used in (full, full.rpartition(".")[0]) if used in modules}
        for name, path in modules.items()
    }
    order = list(TopologicalSorter(graph).static_order())  # raises CycleError
    assert order.index("knightlib.storage.saving") < order.index("knightlib.solving.solution")


def test_no_other_package_reaches_into_the_model():
    def private(path):
        for node in nodes_of(path):
            if (
                isinstance(node, ast.Attribute)
                and re.match("_[a-z]", node.attr)
                and ast.unparse(node.value) != "self"
            ):
                yield node.attr

    outside = (path for path in SOURCES if path.parent.name != "model")
    # What is left belongs to named tuples and to os.
    assert {name for path in outside for name in private(path)} == {"_replace", "_exit"}


def test_the_tests_mirror_the_packages():
    folders = {path.parent.name for path in (ROOT / "tests").glob("*/test_*.py")}
    assert folders == PACKAGES | {"paper", "project"}


def test_matplotlib_and_the_readers_load_only_when_they_are_used():
    script = """
import sys
import knightlib as kl

def show():
    print(*(name in sys.modules for name in ("knightlib.readers", "matplotlib")))

assert {"pictures", "explore", "read_network"} <= set(dir(kl)) and not hasattr(kl, "nothing")
show(), kl.read_network, show(), kl.pictures.figure1, show()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT)
    assert done.stdout.splitlines() == ["False False", "True False", "True True"], done.stderr


@pytest.mark.parametrize(
    ("platform", "machine", "numba"),
    [("darwin", "x86_64", "0.62"), ("darwin", "arm64", "0.68"), ("linux", "x86_64", "0.68")],
)
def test_each_machine_has_one_pin_of_each_package_and_it_meets_pyproject(platform, machine, numba):
    """numba 0.62 is the last with wheels for Intel Macs."""

    def here(lines):
        machine_is = {"sys_platform": platform, "platform_machine": machine}
        return [x for x in map(Requirement, lines) if not x.marker or x.marker.evaluate(machine_is)]

    pins = here(re.findall(r"(?m)^\w.*", (ROOT / "constraints.txt").read_text(encoding="utf-8")))
    versions = {pin.name: str(pin.specifier).removeprefix("==") for pin in pins}
    assert len(versions) == len(pins) and versions["numba"].startswith(numba)
    assert not [needed for needed in here(NEEDED) if versions[needed.name] not in needed.specifier]


def test_the_conda_environment_agrees_with_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))["dependencies"]
    tools = {f"python{PROJECT['requires-python']}", "make", "pip", "-e ."}
    assert {*conda, *pip["pip"]} == {line for line in NEEDED if ";" not in line} | tools


def test_the_constraints_pin_every_dependency_and_name_no_host():
    text = (ROOT / "constraints.txt").read_text(encoding="utf-8")
    assert {re.match(r"[\w-]+", line)[0] for line in NEEDED} <= set(re.findall(r"(?m)^([\w-]+)==", text))
    assert "://" not in text
