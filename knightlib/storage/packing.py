"""Arrays and numbers in forms that are small in JSON, and that no JSON tool changes."""

import base64
import math
import zlib
from typing import Any

import numpy as np

from ..model.checks import Array

MOST_NUMBERS = 2**26  # in one array, which so inflates to at most 512 MiB
EXACT = 2**53  # JavaScript and jq round an integer past this
BYTE = "<u1"
POSITION = "<i4"
FLOAT = "<f8"
LOW, HIGH, INSIDE = range(3)  # where in its interval an edge's adjusted probability lies


def pack(name: str, array: Array, kind: str) -> dict[str, Any]:
    """The first byte of every number, then the second, and so on: that order compresses best."""
    check_size(name, array.shape)
    planes = array.astype(kind).ravel().view(np.uint8).reshape(-1, np.dtype(kind).itemsize).T
    return {"shape": list(array.shape), "data": base64.b64encode(zlib.compress(planes.tobytes())).decode()}


def unpack(name: str, saved: dict[str, Any], kind: str, shape: tuple[int | None, ...]) -> Array:
    """What `pack` was given. It must have this `shape`, in which None stands for any length."""
    found = saved["shape"]
    if len(found) != len(shape) or not all(
        type(length) is int and length >= 0 and wanted in (None, length)
        for length, wanted in zip(found, shape, strict=True)
    ):
        raise ValueError(f"{name} has the shape {found!r:.40}, which does not fit the rest of the plan")
    check_size(name, found)
    width = np.dtype(kind).itemsize
    stream = zlib.decompressobj()
    size = width * math.prod(found)
    try:
        planes = stream.decompress(base64.b64decode(saved["data"], validate=True), size + 1)
    except (ValueError, zlib.error) as error:
        raise ValueError(f"{name} is not a zlib stream in base64: {error}") from None
    if len(planes) != size or not stream.eof or stream.unused_data:
        raise ValueError(f"{name} does not hold the {size:,} bytes that its shape calls for")
    return np.frombuffer(planes, np.uint8).reshape(width, -1).T.copy().view(kind).reshape(found)


def check_size(name: str, shape: tuple[int, ...]) -> None:
    if max(math.prod(shape), *shape) > MOST_NUMBERS:
        raise ValueError(f"{name} is over the limit of {MOST_NUMBERS:,} numbers for an array in a plan.")


def protect(value: Any) -> Any:
    """A number as text, if a tool that holds all numbers as floats would lose its kind or its digits."""
    if type(value) is float and value.is_integer():
        return {"float": repr(value)}
    if type(value) is int and abs(value) > EXACT:
        return {"int": repr(value)}
    return value


def unprotect(saved: Any) -> Any:
    if not isinstance(saved, dict):
        return saved
    return float(saved["float"]) if "float" in saved else int(saved["int"])


def typed(name: str, value: Any, kind: type) -> Any:
    if not isinstance(value, kind):
        raise ValueError(f"{name} holds {value!r:.40}, which is not of type {kind.__name__}")
    return value


def read_positions(name: str, values: Any, size: int) -> list[int]:
    inside = all(type(v) is int and 0 <= v < size for v in typed(name, values, list))
    if not inside or len(set(values)) < len(values):
        raise ValueError(f"{name} must be distinct positions below {size}")
    return values
