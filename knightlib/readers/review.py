"""Signs that a network is not the one that was meant, whatever it was read from. Each has its remedy."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from ..model.checks import Array
from . import headings
from .listing import NUMBER, Column, Listing, shown, truth
from .nodes import canonical, is_bracketed, loose, parts_of
from .options import LOOSE, Options

_NO_NAME = re.compile(
    r"""n/?a | <na> | na[nt] | null | none | \\n | unknown | \(empty\)
    | [-=_?.*:#]+                              # a placeholder, or a short rule
    | \#\S+[!?] | \#n[adv] | \#\w/\w | err:\d+  # a spreadsheet's error, such as #REF! or #N/A
    | (grand\s|sub)?totals?:? | sum:? | all""",
    re.VERBOSE | re.IGNORECASE,
)
_NEVER_A_TIE = re.compile(r"|id|key|index|t|time|timestamp|start|end|low|high|directed")
_MANY = 0.1  # the share of the rows on which a 0 is suspect, and of the arcs that `where` must leave


def doubts(
    listing: Listing, links: pd.DataFrame, arcs: pd.DataFrame, both: Array, options: Options
) -> Iterator[str]:
    """The `links` are as listed, and the `arcs` what they give. `both` marks the rows that go both ways."""
    labels = listing.labels
    if set(map(type, labels)) != {int}:
        if options.missing != set():
            yield from _marks(listing, links, options)
        yield from _twins(labels)
        yield from _lists([label for label in labels if isinstance(label, str)])
    if options.where is None:
        for column in islice(filter(_often_zero, listing.columns.values()), 30):
            yield from _ties(column, arcs, len(both))
    yield from _strangers(links, listing.guessed, one_way=not both.any())
    if listing.unordered:
        yield from _direction(listing.unordered, labels, arcs[~both[arcs.row]])


def _direction(ends: Sequence[Column], labels: Sequence[Any], one_way: pd.DataFrame) -> Iterator[str]:
    """The counts never show that every arc is backwards, so an example must."""
    source, target = ends
    for arc in one_way.head(1).itertuples():
        yield (
            f"The headings do not say which end is the source. Edges were read from column {source} to "
            f"column {target}, as in {shown(labels[arc.source])} -> {shown(labels[arc.target])}: "
            f"give source={target} and target={source} to swap them, "
            f"or source={source} and target={target} to confirm."
        )


def _footer(texts: list[str], links: pd.DataFrame) -> set[int]:
    """The nodes that only the last row has, if one is the only word among numbers, or the other way round."""
    ends = links[["source", "target"]].to_numpy()
    earlier = np.unique(ends[:-1])
    new = set(np.setdiff1d(ends[-1:], earlier))
    usual = {bool(NUMBER.fullmatch(texts[i])) for i in earlier}
    last = {bool(NUMBER.fullmatch(texts[i])) for i in new if not _NO_NAME.fullmatch(texts[i])}
    return new if len(earlier) > 2 and last - usual else set()


def _marks(listing: Listing, links: pd.DataFrame, options: Options) -> Iterator[str]:
    texts = list(map(str, listing.labels))
    footer = set() if listing.attributes else _footer(texts, links)  # declared nodes are meant
    marks = {i: text for i, text in enumerate(texts) if i in footer or _NO_NAME.fullmatch(text)}
    marked = links.source.isin(marks) | links.target.isin(marks)
    if marked.any():
        found = sorted(set(marks.values()))[:10]
        confirm = "" if options.missing else ", or missing=[] if it is a name"
        yield (
            f"{' and '.join(found)[:200]} may mark a missing value, an error or a total, but was "
            f"read as a node, on {marked.sum():,} of the {len(marked):,} rows: "
            f"give {options.also_missing(found)} to drop those edges{confirm}."
        )


def _twins(labels: Sequence[Any]) -> Iterator[str]:
    """The mildest `merge` that mends them all is offered."""
    first: dict[Any, Any] = {}
    twins = [
        (twin, label) for label in labels if (twin := first.setdefault(loose(label), label)) is not label
    ]
    if twins:
        merge = all(canonical(twin) == canonical(label) for twin, label in twins) or LOOSE
        examples = ", ".join(f"{ascii(twin)[:80]} and {ascii(label)[:80]}" for twin, label in twins[:3])
        yield (
            f"{examples} look alike but were read as two nodes: give merge={merge!r} to merge each such "
            f"pair, which leaves {len(first):,} of the {len(labels):,} nodes."
        )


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
                    f"give split={mark!r} to make an edge for each of {shown(parts)}."
                )
                return


def _often_zero(column: Column) -> bool:
    """Whether an unused column could tell the rows that are ties from those that are not."""
    if column.used or column.name and _NEVER_A_TIE.fullmatch(headings.key(column.name)):
        return False
    values = np.array([truth(cell) for cell in column.sample()])
    repeats = len(set(values)) < len(values)
    return repeats and not np.isinf(values).any() and _MANY <= np.mean(values == 0) < 1


def _ties(column: Column, arcs: pd.DataFrame, rows: int) -> Iterator[str]:
    """`where` is offered if it leaves a network, or if every pair is listed, as ties seldom are."""
    values = np.fromiter(map(truth, column.filled(rows)), float)
    kept = arcs[abs(values[arcs.row]) > 0]
    before, after = (len(np.union1d(part.source, part.target)) for part in (arcs, kept))
    edges = pd.DataFrame(np.sort(arcs[["source", "target"]])).drop_duplicates()
    every_pair = len(edges) == before * (before - 1) / 2
    leaves_enough = after >= before * 2 / 3 and len(kept) >= _MANY * len(arcs)
    if 0 < len(kept) < len(arcs) and (leaves_enough or every_pair):
        yield (
            f"Column {column} is 0 on {np.mean(values == 0):.0%} of the rows, and those were read as edges "
            f"too: if 0 means no edge, give where={column}, which leaves {kept.pair.nunique():,} of the "
            f"{arcs.pair.nunique():,} edges."
        )


def _strangers(links: pd.DataFrame, guessed: bool, one_way: bool) -> Iterator[str]:
    if len(links) <= 2 or links.target.isin(links.source).any():
        return
    if guessed:
        yield (
            "No node is both a source and a target, as in a table of nodes: "
            "if the wrong columns were read, give source and target."
        )
    if one_way:
        yield (
            "No node has both an incoming and an outgoing edge, so an outbreak stops after one step: "
            "if edges go both ways, give directed=False."
        )
