"""A notebook's parameters, which mean the same from make, from papermill and in JupyterLab."""

import ast
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

from ...model.datasets import gnutella
from ...model.network import Network
from ...readers import read_network
from .options import OPTIONS, answer, value_of

# These options of the command are no notebook's parameters, so a reader's cell may use their names.
_NOT_PARAMETERS = {"header", "sheet", "count", "where", "labels", "missing", "merge", "split"}
_NAMES = {"network", "method", "published", "cache", "scheduler", *OPTIONS} - _NOT_PARAMETERS
_DEFAULT_FOLDERS = ("../figures", "../out/lab", "../out/plan")


def read(values: dict[str, Any], *literals: str, lists: Collection[str] = ()) -> None:
    """Turn the text among a notebook's `globals()` into values. Doing that twice changes nothing more.

    Make gives every parameter as text, and papermill all but numbers. So a number is read as its text is.
    An option of `knightlib plan` is read as it is there. Those named in `lists` can have several values, with
    commas or spaces between, and `literals` are written as in Python.
    """
    for name in sorted(values.keys() & {*_NAMES, *literals}):
        if type(values[name]) not in (str, int, float):
            continue
        text = str(values[name])
        if not text.strip(" ,[]"):
            raise ValueError(f"{name} is empty: give it a value, or leave it out.")
        if text.lower() == "none" and name != "out":
            values[name] = None
        elif name in literals:
            values[name] = _literal(name, text)
        elif name in lists:
            values[name] = [_value(name, item) for item in re.findall(r"[^\s,\[\]]+", text)]
        else:
            values[name] = _value(name, text)


def _value(name: str, text: str) -> Any:
    if text in _DEFAULT_FOLDERS and Path("notebooks", "run.py").is_file():
        return text.removeprefix("../")  # it is given from notebooks/, and this is the repository's root
    if name == "method" and text == "both":
        return ["auto", "knight"]
    if name == "cache":
        try:
            return answer(text)
        except ValueError:
            return text  # a folder
    return value_of(name, text, name) if name in OPTIONS else text


def _literal(name: str, text: str) -> Any:
    try:
        return ast.literal_eval(text)
    except (ValueError, SyntaxError):
        raise ValueError(f"{name}={text!r}: write it as in the notebook's cell of parameters.") from None


def network_of(network: Any, *, p: Any, adjust: float, rng: int, missing: str, **reading: Any) -> Network:
    """Gnutella for None, or else the network in that file. `reading` has options of `read_network`."""
    reading = {name: value for name, value in reading.items() if value is not None}
    if isinstance(network, Network):
        return network
    if network is not None:
        return read_network(network, p=p, adjust=adjust, rng=rng, **reading)
    if reading not in ({}, {"directed": True}):
        raise ValueError(f"{' and '.join(reading)} can only apply to a file of your own: give network too.")
    return gnutella(p="uniform" if p is None else p, adjust=adjust, rng=rng, missing=missing)
