"""Plan files of version 1, brought into the layout of today's.

They have plain lists where today's files have packed arrays. And their checksum tells 1.0 from 1 and -0.0
from 0.0, which jq and JavaScript do not. In a file that those have rewritten, mostly the key says which was
written. Elsewhere we try the readings, the simplest first, until the file's own hashes agree. Every reading
has the value that is in the file, so none can make an edit pass.
"""

import itertools
import json
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from ..model.attacks import AttackArrays
from ..model.checks import is_number, positions, weights
from ..model.network import Network
from ..storage.document import EDITED, damaged, is_intact
from ..storage.packing import BYTE, EXACT, FLOAT, POSITION, pack
from ..storage.saving import INSIDE, read_positions, typed

_FLOATS = {"value", "low", "high", "floor", "ceiling", "lp_value", "weight", "chances", "p", "values"}
_COUNTS = ("iteration", "updates", "sets", "attacks")  # the columns of a history that hold ints
_WORK = 10_000_000  # the bytes that one search may hash


class _Reading(NamedTuple):
    """`holder[key]` may have been `value`. Readings of one `group` are likely to be right together."""

    group: Hashable
    holder: Any
    key: int | str
    value: Any


def upgraded(text: bytes, network: Network | None) -> dict[str, Any]:
    """The parsed file with its arrays packed, if it is whole and unchanged."""
    document = json.loads(text)
    if not is_intact(document):
        document = _as_written(text, network)
    if document is None:
        raise ValueError(EDITED)
    try:
        n = len(typed("labels", document["labels"], list))
        m = len(typed("sources", document["network"]["sources"], list))
        return document | {
            "network": _packed_network(document["network"], n),
            "attacker": _packed_mix(document["attacker"], n, m),
        }
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise damaged(error) from None


def _packed_network(saved: dict[str, Any], n: int) -> dict[str, Any]:
    for name in ("targets", "p", "low", "high"):
        typed(name, saved[name], list)
    ends = {name: pack(name, positions(name, saved[name], n), POSITION) for name in ("sources", "targets")}
    chances = {name: pack(name, np.array(saved[name], float), FLOAT) for name in ("p", "low", "high")}
    return saved | ends | chances


def _packed_mix(saved: list[dict[str, Any]], n: int, m: int) -> dict[str, Any]:
    mix = weights([entry["weight"] for entry in saved], len(saved))
    widths = (max(len(entry[key]) for entry in saved) for key in ("seeds", "arcs"))
    moves = AttackArrays.blank(len(saved), *widths)
    for row, entry in enumerate(saved):
        seeds = read_positions("seeds", entry["seeds"], n)
        arcs = entry["arcs"]
        if not seeds or len(arcs) != len(entry["p"]):
            raise ValueError("an attack needs a seed, and a probability for each of its arcs")
        moves.seeds[row, : len(seeds)] = seeds
        moves.arcs[row, : len(arcs)] = read_positions("arcs", arcs, m)
        moves.values[row, : len(arcs)] = entry["p"]
    p = moves.values[moves.arcs >= 0]
    return {
        "weights": pack("weights", mix, FLOAT),
        "seeds": pack("seeds", moves.seeds, POSITION),
        "arcs": pack("arcs", moves.arcs, POSITION),
        "ends": pack("ends", np.full(len(p), INSIDE), BYTE),
        "inside": pack("inside", p, FLOAT),
    }


def _as_written(text: bytes, network: Network | None) -> dict[str, Any] | None:
    """The document that `is_intact`, if `text` is a rewriting of one."""
    parsed = json.loads(text, parse_int=lambda digits: -0.0 if digits == "-0" else int(digits))
    try:
        document = _retyped(parsed)
        labelled = _restore_labels(document, network)
        readings = [*_restore_history(document["history"]), *_negative_zeros(document)]
    except (KeyError, TypeError, ValueError, OverflowError):
        return None
    if not labelled:
        raise ValueError(
            "The plan is damaged or was edited (its network does not match its checksum): restore it from a "
            "copy. If it only went through a tool such as jq, which rounds labels past 2^53 and writes 2.0 "
            "as 2, pass its network as `network=`."
        )
    return document if _search(readings, lambda: is_intact(document), len(text)) else None


def _retyped(value: Any, key: str = "") -> Any:
    """Floats under the keys that hold floats, and ints wherever else a number is whole."""
    if isinstance(value, dict):
        return {name: _retyped(part, name) for name, part in value.items()}
    if isinstance(value, list):
        return [_retyped(part, key) for part in value]
    if key in _FLOATS:
        return float(value) if type(value) is int else value
    return int(Decimal(repr(value))) if type(value) is float and value.is_integer() else value


def _restore_labels(document: dict[str, Any], given: Network | None) -> bool:
    """The fingerprint tells which reading of the labels is right, whatever the rest of the file holds."""
    labels = document["labels"]
    fingerprint = document["fingerprint"]
    if given is not None and given.fingerprint == fingerprint:
        known = json.dumps(given.nodes)
        if json.loads(known, parse_int=float) == json.loads(json.dumps(labels), parse_int=float):
            document["labels"] = json.loads(known)
            return True
    arrays: Any = (np.array(document["network"][name]) for name in ("sources", "targets", "p", "low", "high"))
    network = Network(_tuples(labels), *arrays)
    return _search(
        list(_label_readings(labels)),
        lambda: replace(network, nodes=_tuples(labels)).fingerprint == fingerprint,
        200 * (network.n + network.m),
    )


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value


def _label_readings(parts: list[Any], place: tuple[int, ...] | None = None) -> Iterator[_Reading]:
    """Grouped by `place` within a label, since the same part of every tuple tends to be of one kind."""
    for i, part in enumerate(parts):
        here = () if place is None else (*place, i)
        if isinstance(part, list):
            yield from _label_readings(part, here)
        elif type(part) is int and part.bit_length() < 1024:
            yield _Reading((here, "float"), parts, i, float(part))
            if part == 0:
                yield _Reading((here, "negative"), parts, i, -0.0)
            if abs(part) > EXACT:  # JavaScript writes 2^60 with zeros for its last digits
                yield _Reading((here, "unrounded"), parts, i, int(float(part)))


def _restore_history(columns: list[dict[str, Any]]) -> Iterator[_Reading]:
    """Give the solvers' counts their ints back. Any other column of whole numbers may be of either kind."""
    for column in columns:
        floats = column["values"]
        if all(is_number(x) and x % 1 == 0 for x in floats):
            ints = [int(x) for x in floats]
            if column["name"] in _COUNTS:
                column["values"] = ints
            else:
                yield _Reading(("kind", column["name"]), column, "values", ints)


def _negative_zeros(holder: Any, group: Any = None) -> Iterator[_Reading]:
    """JavaScript drops the sign of -0.0. Grouped by key, and in the history by column."""
    named = isinstance(holder, dict)
    for key, part in holder.items() if named else enumerate(holder):
        here = (key, str(holder.get("name"))) if named else group
        if isinstance(part, dict | list) and key != "labels":
            yield from _negative_zeros(part, here)
        elif type(part) is float and part == 0:
            yield _Reading(here, holder, key, -part)


def _search(readings: list[_Reading], fits: Callable[[], bool], cost: int) -> bool:
    """Apply whole groups of readings, and then single ones, until it `fits`. A try hashes `cost` bytes."""
    groups = defaultdict(list)
    for reading in readings:
        groups[reading.group].append(reading)
    for units in (list(groups.values()), [[reading] for reading in readings]):
        subsets = (chosen for size in range(len(units) + 1) for chosen in itertools.combinations(units, size))
        for chosen in itertools.islice(subsets, 2 + _WORK // cost):
            changes = [reading for unit in chosen for reading in unit]
            before = [reading._replace(value=reading.holder[reading.key]) for reading in changes]
            _apply(changes)
            if fits():
                return True
            _apply(before)
    return False


def _apply(readings: list[_Reading]) -> None:
    for _, holder, key, value in readings:
        holder[key] = value
