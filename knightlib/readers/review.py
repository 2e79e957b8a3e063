"""Signs that a network is not the one that was meant, whatever it was read from. Each has its remedy."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from . import headings
from .listing import MISSING, Listing, number, shown
from .nodes import Links, canonical, is_bracketed, parts_of
from .options import Options

_MARKS = (MISSING | {"nan", "nat", "?", "unknown", "(empty)"}) - {""}
_NEVER_A_TIE = ("", "id", "key", "index", "t", "time", "timestamp", "start", "end", "low", "high", "directed")
_MANY = 0.1  # the share of the rows on which a 0 is suspect
_SAMPLE = 5000


def doubts(listing: Listing, links: Links, options: Options, one_way: bool) -> Iterator[str]:
    plain = isinstance(links.labels, range) or all(type(label) is int for label in links.labels)
    if not plain:
        if options.missing != set():
            yield from _missing_marks(links)
        yield from _twins(links.labels)
        yield from _lists([label for label in links.labels if isinstance(label, str)])
    yield from _zeros(listing)
    if one_way or listing.guessed:
        yield from _strangers(listing, links, one_way)


def _missing_marks(links: Links) -> Iterator[str]:
    marks = {i: str(label) for i, label in enumerate(links.labels) if str(label).lower() in _MARKS}
    if rows := np.count_nonzero(np.isin(links.sources, list(marks)) | np.isin(links.targets, list(marks))):
        found = sorted(set(marks.values()))
        yield (
            f"{' and '.join(found)} usually marks a missing value, but was read as a node, "
            f"on {rows:,} of the rows: give missing={found[0] if len(found) == 1 else found!r} "
            "to drop those arcs, or missing=[] if it is a name."
        )


def _twins(labels: Sequence[Any]) -> Iterator[str]:
    seen: dict[Any, Any] = {}
    for label in labels:
        if (twin := seen.setdefault(canonical(label), label)) is not label:
            yield (
                f"{ascii(twin)[:80]} and {ascii(label)[:80]} look alike but were read as two nodes: "
                "give merge=True to make each such pair one."
            )
            return


def _lists(labels: list[str]) -> Iterator[str]:
    """A comma is common within a name, such as "Doe, J", so it takes more to suspect one."""
    nodes = set(labels)
    for mark in ";|,":
        lists = {label: parts_of(label, mark) for label in labels if mark in label}
        uses = Counter(part for parts in lists.values() for part in set(parts))
        for label, parts in lists.items():
            known = sum(part in nodes or uses[part] > 1 and (mark != "," or "@" in part) for part in parts)
            if is_bracketed(label) or len(parts) > 1 and known > (mark == "," and ", " in label):
                yield (
                    f"{shown(label)} was read as one node, but looks like a list: "
                    f"give split={mark!r} to make an arc for each of its items."
                )
                return


def _zeros(listing: Listing) -> Iterator[str]:
    for column in listing.columns.values():
        if column.used or headings.key(column.name) in _NEVER_A_TIE[not column.name :]:
            continue
        cells = column.cells[:: max(len(column.cells) // _SAMPLE, 1)]
        values = np.array([truth(cell) for cell in cells])
        zeros = np.count_nonzero(values == 0)
        numeric = not np.isinf(values).any() and len(set(values)) < len(values)
        if numeric and _MANY * len(values) <= zeros < len(values):
            yield (
                f"Column {column} is 0 on {zeros / len(values):.0%} of the rows, "
                f"and those were read as arcs too: if 0 means no link, give where={column}."
            )


def truth(cell: Any) -> float:
    """A cell's number, with false as 0 and true as 1."""
    text = str(cell)
    return {"false": 0.0, "no": 0.0, "true": 1.0, "yes": 1.0}.get(text.strip().lower(), number(text))


def _strangers(listing: Listing, links: Links, one_way: bool) -> Iterator[str]:
    starts = np.zeros(len(links.labels), bool)
    starts[links.sources] = True
    if len(links.rows) > 2 and not starts[links.targets].any():
        remedies = ["if these are not the columns of an arc's ends, give source and target"] * listing.guessed
        remedies += ["if links go both ways, give directed=False"] * one_way
        effect = ", so an outbreak stops after one step" * one_way
        table = ", as in a table of nodes" * listing.guessed
        yield f"No node is both a source and a target{table}{effect}: {'; '.join(remedies)}."
