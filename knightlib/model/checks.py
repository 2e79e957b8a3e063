"""Checks on user input. Each error names the value, the rule and the fix."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

import joblib
import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Rng = int | np.integer | np.random.Generator | None
MOST_SAMPLES = 10**9  # one number for each takes 8 GB
MOST_EFFORT = 10**6  # months of work on the paper's network; budgets are counted in 64 bits


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def count(name: str, value: Any, least: int = 1) -> int:
    """`value` as an int of at least `least`."""
    if not (is_number(value) and isinstance(value, Integral)) or int(value) < least:
        raise ValueError(f"{name}={value!r}: give a whole number of at least {least}.")
    return int(value)


def probability(name: str, value: Any) -> float:
    if not is_number(value) or not 0 <= value <= 1:
        raise ValueError(f"{name}={value!r} is no probability: give a number from 0 to 1.")
    return float(value)


def positive(name: str, value: Any) -> float:
    if not is_number(value) or not 0 < value < math.inf:
        raise ValueError(f"{name}={value!r}: give a finite number above 0.")
    return float(value)


def samples(value: Any) -> int:
    if count("samples", value) > MOST_SAMPLES:
        raise ValueError(f"samples={value!r} would not fit in memory: give at most {MOST_SAMPLES:,}.")
    return int(value)


def effort(value: Any) -> float:
    if is_number(value) and MOST_EFFORT < value < math.inf:
        raise ValueError(
            f"effort={value!r} would never finish: give at most {MOST_EFFORT:,}, where 1 is usual."
        )
    return positive("effort", value)


def positions(name: str, values: ArrayLike, size: int) -> Array:
    """`values` as positions in a list of `size` things."""
    array = np.asarray(values)
    inside = not array.size or (array.dtype.kind in "iu" and array.min() >= 0 and array.max() < size)
    if array.ndim != 1 or not inside:
        raise ValueError(f"{name} must be a list of positions: whole numbers from 0 to {size - 1}.")
    return array.astype(np.int64, copy=False)


def read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array


def one_of(name: str, value: Any, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name}={value!r} is unknown: choose from {', '.join(map(repr, choices))}.")
    return value


def count_or_share(name: str, value: Any, n: int) -> int:
    """A number of nodes, given as an int or as a share of `n` that is rounded up."""
    if is_number(value) and isinstance(value, Integral):
        if 1 <= int(value) <= n:
            return int(value)
    elif is_number(value):
        if value == 1:
            raise ValueError(f"{name}=1.0 is ambiguous: write 1 for one node or {n} for all of them.")
        if 0 < value < 1:
            # The nearest simple fraction, so that 0.1 of 30 is 3 although 0.1 * 30 > 3 in floating point.
            return max(1, math.ceil(Fraction(str(value)).limit_denominator(10**9) * n))
    raise ValueError(
        f"{name}={value!r}: give a whole number of nodes from 1 to {n}, or a share strictly between 0 and 1."
    )


def generator(rng: Any) -> np.random.Generator:
    """As in NumPy: a Generator is used as it is, an int always gives the same one, and None a fresh one."""
    whole = is_number(rng) and isinstance(rng, Integral) and int(rng) >= 0
    if not (whole or rng is None or isinstance(rng, np.random.Generator)):
        raise ValueError(f"rng={rng!r}: give a whole number of at least 0, a NumPy Generator, or None.")
    return np.random.default_rng(rng)


def plain(label: Hashable) -> Hashable:
    """A node label with NumPy scalars turned into Python's own."""
    if isinstance(label, tuple):
        return tuple(map(plain, label))
    return label.item() if isinstance(label, np.generic) else label


def node_list(name: str, nodes: Any, n: float = math.inf) -> list[Hashable]:
    """The distinct labels in a collection, in the order given. `n` is the size of the network, if known.

    A flag for each node is refused: a mask would pass for the nodes 0 and 1, and a dict for all its keys.
    """
    if isinstance(nodes, str | bytes) or not isinstance(nodes, Iterable):
        raise ValueError(f"{name}={nodes!r}: give a collection of nodes, such as [{nodes!r}].")
    if hasattr(nodes, "columns"):
        raise ValueError(f"{name} is a table, whose headings would be taken for nodes: give one column.")
    if isinstance(nodes, Mapping) and _are_flags(nodes.values()):
        raise ValueError(
            f"{name} is a dict of flags, and even its nodes with 0 would count: "
            "list the nodes themselves, as in [node for node, flag in flags.items() if flag]."
        )
    labels = list(map(plain, nodes))
    try:
        distinct = dict.fromkeys(labels)
    except TypeError as error:
        raise ValueError(f"{name}={nodes!r} holds something that is no node label ({error}).") from None
    is_series = hasattr(nodes, "iloc")
    # A short list may be the nodes 0 and 1, with a repeat.
    too_long = len(labels) > 3 or len(labels) == n == 3 or (is_series and len(labels) > len(distinct))
    booleans = set(map(type, labels)) == {bool} and (len(labels) > 1 or is_series)
    if booleans or (too_long and distinct.keys() <= {0, 1}):
        way = "[node for node, flag in zip(network.nodes, mask) if flag], for a mask in that order"
        if is_series:
            way = "mask.index[mask == 1]"
        raise ValueError(
            f"{name} is a mask, which would be taken for the nodes 0 and 1: "
            f"list the nodes themselves, as in {way}."
        )
    return list(distinct)


def _are_flags(values: Iterable[Any]) -> bool:
    """Whether all lie from 0 to 1, and some are 0. None and NaN are passed over."""
    known = [x for x in values if x is not None and not (is_number(x) and math.isnan(x))]
    return all(isinstance(x, Real | np.bool_) and 0 <= float(x) <= 1 for x in known) and 0 in known


def weights(values: Any, size: int) -> Array:
    """The weights of a mix of `size` strategies; equal ones for None."""
    if size == 0:
        raise ValueError("A mix needs at least one strategy.")
    mix = np.full(size, 1 / size) if values is None else np.array(values, dtype=float)
    if mix.shape != (size,) or not (mix >= 0).all() or abs(mix.sum() - 1) > 1e-6:
        raise ValueError(f"weights={values!r}: give {size} numbers of at least 0 that sum to 1.")
    return mix


def threads(value: object) -> int:
    """A number of threads; for None, one for each core that this process may use."""
    return joblib.cpu_count() if value is None else count("threads", value)
