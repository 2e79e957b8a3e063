"""Shift-Tab is enough: every public name has a docstring in NumPy style, and its example runs."""

import doctest
import inspect
import pkgutil
import re

import pytest
from packaging.version import Version

import knightlib as kl

NAMES = {
    f"{prefix}.{name}": getattr(module, name)
    for prefix, module in {"kl": kl, "kl.datasets": kl.datasets, "kl.pictures": kl.pictures}.items()
    for name in module.__all__
}
MEMBERS = {
    f"{name}.{member}": getattr(thing, member)
    for name, thing in NAMES.items()
    if inspect.isclass(thing)
    for member in vars(thing)
    if not member.startswith("_") and member not in getattr(thing, "__dataclass_fields__", ())
}
CALLED = {name: thing for name, thing in (NAMES | MEMBERS).items() if callable(thing)}


def section(text, heading):
    found = re.search(rf"(?ms)^{heading}\n-+\n(.*?)(?=^\w+\n-+$|\Z)", text)
    return found[1] if found else ""


def listed(text):
    return {
        name for line in re.findall(r"(?m)^\**(\w[\w, ]*?)(?: : .*)?$", text) for name in line.split(", ")
    }


@pytest.mark.parametrize("name", NAMES | MEMBERS)
def test_it_has_a_docstring(name):
    assert (NAMES | MEMBERS)[name].__doc__


@pytest.mark.parametrize("name", sorted(CALLED.keys() - {"kl.datasets.DataUnavailable"}))
def test_its_parameters_and_its_result_are_described(name):
    thing, text = CALLED[name], inspect.getdoc(CALLED[name])
    signature = inspect.signature(thing)
    parameters = {name for name in signature.parameters if name != "self" and not name.startswith("_")}
    assert listed(section(text, "Parameters") or section(text, "Attributes")) == parameters
    assert section(text, "Returns") or signature.return_annotation in (None, "None")


@pytest.mark.parametrize("name", ["knightlib", "knightlib.simulator.cascade", *CALLED])
def test_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    thing = CALLED.get(name) or pkgutil.resolve_name(name)
    module = {} if name in CALLED else dict(vars(inspect.getmodule(thing)))
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(thing), module, name, None, None)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed and not list(tmp_path.iterdir())


def test_the_version_is_valid_and_later_than_the_first_release():
    assert Version(kl.__version__) > Version("0.1.0")
