"""Which two columns of a table hold the nodes. They are chosen only if one reading is plainly right."""

import re
from itertools import combinations

import pandas as pd

from . import headings, limits, matrix
from .listing import NUMBER, Listing, shown
from .options import Options

_NO_NODES = {"", "->", "-->", "--", "=>"}
_FRACTION = re.compile(r"-?\d*+[.,]0*+[1-9]\d*+([eE]-\d+)?%?")
_FLAG = re.compile(r"(?i)0|1|true|false|yes|no|y|n|x")


def read(format: str, rows: pd.DataFrame, options: Options) -> Listing:
    """A table without a header has a RangeIndex as its columns."""
    header = list(map(str, rows))
    if not options.names_ends and (listing := matrix.read(rows)):
        return listing
    limits.check("columns", len(header))
    listing = Listing(format, rows, "line", is_table=True)
    listing.ends = [
        None if choice is None else headings.find(dict(enumerate(header)), option, choice)
        for option, choice in (("source", options.source), ("target", options.target))
    ]
    if None in listing.ends or len(set(listing.ends)) < 2:
        pair = _plain_ends(rows, header, options)
        if not pair or any(end not in (None, guess) for end, guess in zip(listing.ends, pair, strict=True)):
            raise ValueError(
                "It is not clear which two columns hold the nodes. The first rows are "
                f"{shown(header)} / {shown(rows.head(3).to_numpy(object).tolist())}. "
                "Name both source and target, or give their positions: "
                "for the first two columns, give source=0 and target=1. "
                "If each row is a node and then its neighbours, give target='*'. "
                "A table of people by rooms needs a row for each pair, as pandas.melt makes them."
            )
        listing.ends = pair
        source, target = header[pair[0]], header[pair[1]]
        is_worded = not (source + target).isdigit()
        listing.unordered = (
            is_worded and not options.names_ends and not headings.say_direction(source, target)
        )
    source, target = map(listing.option, listing.ends)
    listing.notes.append(f"Sources are in column {source} and targets in column {target}.")
    return listing


def _plain_ends(rows: pd.DataFrame, header: list[str], options: Options) -> headings.Pair | None:
    values = [
        {str(cell).removesuffix(".0") for cell in column.dropna()} - _NO_NODES
        for _, column in rows.head(10_000).items()
    ]
    free = []  # the columns that could hold nodes
    for i, name in enumerate(header):
        is_chosen = any(choice in (i, name) for choice in (options.p, options.count, options.where) if choice)
        counts_rows = headings.key(name) in ("", "unnamed0") and all(map(str.isdigit, values[i]))
        is_value = headings.is_value(name) or any(map(_FRACTION.fullmatch, values[i]))
        if values[i] and not (is_chosen and len(header) > 2 or counts_rows or is_value):
            free.append(i)

    pairs = headings.ends(header)
    if len(pairs) > 1:  # Plain `source` and `target` come before `source_name` and `target_name`.
        plain = (x for x in pairs if headings.key(header[x[0]] + header[x[1]]) == "sourcetarget")
        shared = [(i, j) for i, j in pairs if values[i] & values[j]]
        return next((pair for pair in plain if pair in shared or not shared), None)
    for i, j in pairs:
        # `from` and `to` may be times, if two other columns could hold the nodes.
        spans = headings.key(header[i]) == "from" and all(cell[0].isdigit() for cell in values[i])
        rivals = (values[a] & values[b] for a, b in combinations(set(free) - {i, j}, 2))
        return None if spans and any(rivals) else (i, j)
    if len(free) < 2:
        return None

    # Otherwise the first two, if any further column holds numbers that are plainly no nodes.
    i, j, *others = free
    nodes = values[i] | values[j]
    is_headed = not header[i].isdigit()
    for k in others:
        is_rival = values[k] & nodes and (is_headed or len(values[k]) > 1)
        if is_rival or not all(map(NUMBER.fullmatch, values[k])):
            return None
    if is_headed and all(map(_FLAG.fullmatch, nodes)):
        return None  # people by rooms
    if (others or j > i + 1 or headings.key(header[i]) == "id") and not values[i] & values[j]:
        return None  # a table of nodes
    return (j, i) if headings.say_direction(header[j], header[i]) else (i, j)
