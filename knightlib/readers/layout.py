"""From rows of cells to a table: its titles, its header, and whether it is an adjacency list."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import islice
from statistics import multimode

import numpy as np
import pandas as pd

from . import claims, headings, limits, table
from .listing import NUMBER, SAMPLE, Listing, Row, Rows, number, shown
from .options import EVERY, Options

IsNew = Callable[[str], bool]  # whether no other of the first rows has a cell like this one


def read(rows: Rows, options: Options, comments: list[str], mark: str = "\t", sif: bool = False) -> Listing:
    """`comments` stand above the rows, and `mark` is the separator."""
    sample = list(islice(rows.values(), SAMPLE))
    usual = min(multimode(len(row) for row in sample[len(sample) // 2 :] if len(row) > 1), default=2)
    uses = Counter(like for row in set(sample) for like in set(map(_pattern, set(row))))

    def is_new(cell: str) -> bool:
        return uses[_pattern(cell)] == 1

    named = [i for i, row in enumerate(sample[:30]) if _names_ends(row, is_new, options)]
    if named:  # A title such as "Links from A to B" can name ends too.
        top = min(named, key=lambda i: len(sample[i]) != usual)
        if any(len(row) == usual and not any(map(is_new, filter(None, row))) for row in sample[:top]):
            raise ValueError(
                f"line {list(rows)[top]} looks like a header, but has edges above it. If it is an edge too, "
                "give header=False. Otherwise move it to the top."
            )
    else:
        top = 0 if options.target == EVERY else _count_titles(rows, usual, mark, is_new)
    titles = [" ".join(rows.pop(line)) for line in list(islice(rows, top))]

    header: Row = ()
    counts = claims.leading_counts(rows, usual, options)
    if counts:
        del rows[min(rows)]
    elif named or (_has_header(rows, is_new, options) if options.header is None else options.header):
        header = sample[top]
        rows = {line: row for line, row in rows.items() if row != header}  # Joined files repeat it.
    elif comments and options.header is None and not claims.is_claim(comments[-1]):
        # SNAP and NumPy write the header as a comment.
        remark = comments[-1][1:].split(None if mark in " \t" else mark)
        header = tuple(map(str.strip, remark)) if len(remark) == usual else ()
    if not rows:
        raise ValueError("There is a header but no rows: give a file with an edge on each line.")

    if options.target == EVERY:
        start = headings.find(dict(enumerate(header or [""] * usual)), "source", options.source or 0)
        listing = _adjacency(rows, start, sif)
    else:
        if not options.names_ends and (counts or claims.KONECT.match("".join(comments))):
            options = replace(options, source=0, target=1)
        listing = table.read("an edge list", _frame(rows, header, usual, mark), options)
    listing.notes += [f"The title {shown(title)} was skipped." for title in titles]
    claims.apply(listing, "\n".join(comments + titles), counts)
    return listing


def _pattern(cell: str) -> str:
    """The same for `host1` and `host27`."""
    return re.sub(r"\d+(\.0$)?", "0", cell)


def _names_ends(row: Row, is_new: IsNew, options: Options) -> bool:
    """Whether the row is a header that names the ends, as the user does or in the usual words."""
    if options.header is False:
        return False
    if isinstance(options.source, str):
        return bool(headings.matching(dict(enumerate(row)), options.source))
    # Nodes can be called `u` and `v`, or `node1` and `node2`, and even `source` and `target`.
    is_plain = list(map(headings.key, row[:2])) == ["source", "target"] and not NUMBER.fullmatch(row[-1])
    pairs = headings.ends(row)
    if len(row) > 1 and headings.say_direction(row[0], row[1]):
        pairs.append((0, 1))
    return is_plain or any(is_new(row[i]) and is_new(row[j]) for i, j in pairs)


def _count_titles(rows: Rows, usual: int, mark: str, is_new: IsNew) -> int:
    """A title starts with no node, has another width than the table, and is prose or stands apart."""
    for i, (line, row) in enumerate(islice(rows.items(), 30)):
        cells = list(filter(None, row))
        if not all(map(is_new, cells[:2])):
            return i if len(cells) > 1 else 0  # Nodes may be listed one to a line, above the edges.
        if len(cells) > 1 and (len(row) == usual or mark != " " and line + 1 in rows):
            return i
    return 0


def _has_header(rows: Rows, is_new: IsNew, options: Options) -> bool:
    """Whether the first row is a header, where it does not name the ends."""
    first, *rest = rows.values()
    if not rest or len(first) < 2:
        return False
    cells = list(filter(None, first))
    # A matrix has the names of its rows above its columns, or else numbers them.
    if len(first) > len(rest) > 1 and options.target != EVERY:
        beside = {next(filter(None, row)) for row in rest}
        if not first[0].isdigit() and beside == set(cells[-len(rest) :]):
            return True
    if len(first) == len(rest) > 2 and first == tuple(map(str, range(len(first)))):
        return True

    # How many words stand above a column of numbers. One blank heading, as pandas writes it, counts too.
    columns = zip(first, *(row for row in rest[:SAMPLE] if len(row) >= len(first)), strict=False)
    words = sum(
        (not name or number(name) == np.inf)
        and any(column)
        and all(map(NUMBER.fullmatch, filter(None, column)))
        for name, *column in columns
    )
    are_new = all(map(is_new, cells[:2]))
    if words > 1 or words and (are_new or not first[0] and rest[0][0] == "0"):
        return True
    if are_new and not any(row != first and set(cells[:2]) & set(row) for row in rest):
        raise ValueError(
            f"line {min(rows)} ({shown(' '.join(cells))}) has names that occur nowhere else. If it heads the "
            "columns of the source and the target, give header=True. If it is an edge, give header=False."
        )
    return False


def _frame(rows: Rows, header: Row, usual: int, mark: str) -> pd.DataFrame:
    widest = max(map(len, rows.values()))
    if widest == len(header) + 1 > 2 and mark in " \t":
        beside = [row[0] for row in rows.values()]
        if beside == list(map(str, range(1, len(rows) + 1))) or set(beside) == set(header):
            header = ("", *header)  # R names the rows, and gives that column no heading.
    if header and mark not in ", ":  # Names and numbers seldom hold these, so more cells are more columns.
        header += ("",) * (widest - len(header))
    width = len(header) or usual
    if widest > width:
        line = next(line for line, row in rows.items() if len(row) == widest)
        raise ValueError(
            f"line {line} has {widest} cells where the table has {width}: {shown(rows[line])}. Put quotes "
            "around a name or number that holds the separator. If this is an adjacency list, give target='*'."
        )
    if abs(width - len(rows)) > 1:  # A matrix may be wider.
        limits.check("columns", width)
    cells = [row + ("",) * (width - len(row)) for row in rows.values()]
    return pd.DataFrame(cells, np.fromiter(rows, int), list(header) or None, object)


def _adjacency(rows: Rows, start: int, sif: bool) -> Listing:
    """A node, and then its neighbours. In Cytoscape's SIF, a kind of link comes between."""
    links = [
        (line, "".join(row[start : start + 1]).removesuffix(":"), neighbour)
        for line, row in rows.items()
        for neighbour in row[start + 1 + sif :] or [""]
    ]
    return Listing("an adjacency list", pd.DataFrame(links, dtype=object).set_index(0), "line", is_table=True)
