"""Checks on user input. Each error names the value, the rule and the fix."""

import inspect
import math
import reprlib
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

import joblib
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
Rng = int | np.integer | np.random.Generator | None
MOST_SAMPLES = 10**9  # one number for each takes 8 GB
MOST_EFFORT = 10**6  # months of work on the paper's network; budgets are counted in 64 bits
MOST_ITERATIONS = 10**6  # Algorithm 1's matrix would by then take 8 TB


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def is_whole(value: Any) -> bool:
    """Whether it is a whole number. 2.0 is one, as NumPy and pandas often give it so."""
    return is_number(value) and abs(value) < math.inf and value == int(value)


def count(name: str, value: Any, least: int = 1, most: float = math.inf) -> int:
    """`value` as an int from `least` to `most`."""
    if not is_whole(value) or value < least:
        raise ValueError(f"{name}={value!r}: give a whole number of at least {least}.")
    if value > most:
        raise ValueError(f"{name}={value!r} is too large to run: give at most {most:,}.")
    return int(value)


def probability(name: str, value: Any) -> float:
    if not is_number(value) or not 0 <= value <= 1:
        raise ValueError(f"{name}={value!r} is not a probability: give a number from 0 to 1.")
    return float(value)


def positive(name: str, value: Any) -> float:
    if not is_number(value) or not 0 < value < math.inf:
        raise ValueError(f"{name}={value!r}: give a finite number above 0.")
    return float(value)


def samples(value: Any) -> int:
    return count("samples", value, most=MOST_SAMPLES)


def effort(value: Any) -> float:
    if is_number(value) and MOST_EFFORT < value < math.inf:
        raise ValueError(
            f"effort={value!r} would never finish: give at most {MOST_EFFORT:,}. The default is 1."
        )
    return positive("effort", value)


def positions(name: str, values: ArrayLike, size: int) -> Array:
    """`values` as positions in a list of `size` things."""
    array = np.asarray(values)
    whole = array.dtype.kind in "iu" or (array.dtype.kind == "f" and (array == array.round()).all())
    inside = not array.size or (whole and array.min() >= 0 and array.max() < size)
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
    """A number of nodes, given as a whole number or as a share of `n` that is rounded up."""
    if is_whole(value) and 1 <= value <= n:
        if value == 1 and not isinstance(value, Integral):
            raise ValueError(f"{name}=1.0 is ambiguous: write 1 for one node or {n} for all of them.")
        return int(value)
    if is_number(value) and 0 < value < 1:
        # The nearest simple fraction, so that 0.1 of 30 is 3 although 0.1 * 30 > 3 in floating point.
        return max(1, math.ceil(Fraction(str(value)).limit_denominator(10**9) * n))
    raise ValueError(
        f"{name}={value!r}: give a whole number of nodes from 1 to {n}, or a share strictly between 0 and 1."
    )


def generator(rng: Any) -> np.random.Generator:
    """As in NumPy: a Generator is used as it is, an int always gives the same one, and None a fresh one."""
    if is_whole(rng) and rng >= 0:
        rng = int(rng)
    elif not isinstance(rng, np.random.Generator | None):
        raise ValueError(f"rng={rng!r}: give a whole number of at least 0, a NumPy Generator, or None.")
    return np.random.default_rng(rng)


class Seed(int):
    """What `seed_of` gave, to be handed on as an `rng`."""


def seed_of(rng: Rng) -> int:
    """One number that stands for all the randomness of a solve."""
    return int(rng if isinstance(rng, Seed) else generator(rng).integers(2**63))


def function(name: str, value: Any, arguments: str) -> str:
    """Check that a user's function takes three `arguments`. Returns what messages call it."""
    called = f"{name}={getattr(value, '__name__', None) or reprlib.repr(value)}"
    try:
        inspect.signature(value).bind(None, None, None)
    except TypeError as error:
        raise ValueError(f"{called}: give a function that takes {arguments} ({error}).") from None
    except ValueError:
        pass  # compiled code need not tell its signature
    return called


def plain(label: Hashable) -> Hashable:
    """A node label with NumPy scalars turned into Python's own."""
    if isinstance(label, tuple):
        return tuple(map(plain, label))
    if isinstance(label, frozenset):
        return frozenset(map(plain, label))
    return label.item() if isinstance(label, np.generic) else label


def node_list(name: str, nodes: Any, known: Collection[Hashable] | None = None) -> list[Hashable]:
    """The distinct labels in a collection, in the order given. `known` holds the network's, if there is one.

    A flag for each node is refused: a mask would pass for the nodes 0 and 1, and a dict for all its keys.
    """
    if isinstance(nodes, str | bytes) or not isinstance(nodes, Iterable):
        raise ValueError(f"{name}={nodes!r}: give a collection of nodes, such as [{nodes!r}].")
    if hasattr(nodes, "columns"):
        raise ValueError(f"{name} is a table, and its headings would be read as nodes: give one column.")
    if isinstance(nodes, Mapping) and _are_flags(nodes.values()):
        raise ValueError(
            f"{name} is a dict of flags, and even the nodes whose flag is 0 would be included: "
            "list the nodes themselves, as in [node for node, flag in flags.items() if flag]."
        )
    labels = list(map(plain, nodes))
    try:
        distinct = dict.fromkeys(labels)
    except TypeError as error:
        raise ValueError(
            f"{name}={nodes!r} holds something that cannot be a node's label ({error})."
        ) from None
    is_series = isinstance(nodes, pd.Series)
    # A short list may be the nodes 0 and 1, with a repeat.
    too_long = (
        len(labels) > 3 or len(labels) == len(known or ()) == 3 or (is_series and len(labels) > len(distinct))
    )
    booleans = set(map(type, labels)) == {bool} and (len(labels) > 1 or is_series)
    if booleans or (too_long and distinct.keys() <= {0, 1}):
        way = "[node for node, flag in zip(network.nodes, mask) if flag], for a mask in that order"
        if is_series:
            way = "mask.index[mask == 1]"
        raise ValueError(
            f"{name} is a mask, and its values would be read as the nodes 0 and 1: "
            f"list the nodes themselves, as in {way}."
        )
    if is_series and _may_be_scores(nodes, known):
        raise ValueError(
            f"{name} is a Series, and the nodes could be its index or its values. If it holds a score for "
            "each node, give series.index. If its values are the nodes, give list(series)."
        )
    return list(distinct)


def _may_be_scores(series: pd.Series, known: Collection[Hashable] | None) -> bool:
    """Whether the nodes may be in the index, as in degrees.nlargest(3), and not in the values."""
    index = series.index
    numeric = series.dtype.kind in "iuf"
    if set(index) == set(series) or (known and not all(label in known for label in index)):
        return False
    if index.name is None and index.equals(pd.RangeIndex(len(index))):
        # These are a column's row numbers, unless the nodes 0, 1, 2, … lead a ranking, or are all the nodes.
        ranking = numeric and series.name is None and series.is_monotonic_decreasing
        return ranking or (known is not None and len(index) not in known)
    return numeric or index.dtype.kind != "i"  # names beside whole numbers are some rows of a column


def mapping(name: str, value: Any, example: str) -> dict[Any, Any]:
    """A dict, or a Series as one from its index to its values."""
    if not isinstance(value, Mapping | pd.Series):
        raise ValueError(f"{name}={value!r}: give a dict such as {example}.")
    pairs = dict(value.items())
    if len(pairs) < len(value):
        raise ValueError(f"{name} has a label twice in its index: keep one value for each.")
    return pairs


def _are_flags(values: Iterable[Any]) -> bool:
    """Whether all lie from 0 to 1, and some are 0. None and NaN are passed over."""
    known = [x for x in values if x is not None and not (is_number(x) and math.isnan(x))]
    return all(isinstance(x, Real | np.bool_) and 0 <= float(x) <= 1 for x in known) and 0 in known


def weights(values: Any, size: int) -> Array:
    """The weights of a mix of `size` strategies; equal ones for None."""
    if size == 0:
        raise ValueError("A mixed strategy needs at least one strategy.")
    wrong = ValueError(f"weights={values!r}: give a list of {size} numbers of at least 0 that sum to 1.")
    try:
        mix = np.full(size, 1 / size) if values is None else np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise wrong from None
    if mix.shape != (size,) or not (mix >= 0).all() or abs(mix.sum() - 1) > 1e-6:
        raise wrong
    return mix


def weighted(name: str, strategies: Any, values: Any) -> tuple[list[Any], Array]:
    """The strategies of a mix, and their weights: `values`, or else those in a dict or a Series."""
    if isinstance(strategies, pd.Series) and strategies.dtype.kind in "iuf":
        strategies = mapping(name, strategies, "")
    if not isinstance(strategies, Iterable):
        raise ValueError(f"{name}={strategies!r}: give a list, or a dict that maps each to its weight.")
    if values is None and isinstance(strategies, Mapping) and any(x is not None for x in strategies.values()):
        values = list(strategies.values())
    listed = list(strategies)
    return listed, weights(values, len(listed))


def threads(value: object) -> int:
    """A number of threads; for None, one for each core that this process may use."""
    return joblib.cpu_count() if value is None else count("threads", value)
