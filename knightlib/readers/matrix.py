"""Adjacency matrices in delimited text, with or without names above and beside them."""

import math
from collections.abc import Iterable, Sequence
from itertools import islice

from . import cells, headings, limits
from .cells import SEPARATORS, Row
from .listing import NUMBER, Listing, number, shown

_SLIPS = 0.25  # the share of entries that may be words: each is then reported with its line


def read(text: str, separator: str, sample: list[Row]) -> Listing | None:
    """The matrix, or None if the rows are no matrix. An entry other than 0 is an arc from row to column."""
    widest = max(len(row) for _, row in sample)
    total = sum(1 for _ in islice(cells.filled_rows(text, separator), widest + 40))  # or more than fit
    for top in range(min(30, len(sample))):  # the rows above are titles
        margin = min(next(i for i, cell in enumerate(row) if cell) for _, row in sample[top:])
        table = [row[margin:] for _, row in sample[top:]]
        if headings.plain_ends(table[0]):
            return None
        if shape := _shape(table, total - top):
            header, labelled = shape
            above = top + bool(header)
            rows = islice(cells.filled_rows(text, separator), above, None)
            size = total - above
            listing = _fill(((line, row[margin:]) for line, row in rows), size, header, labelled)
            listing.format += f" separated by {SEPARATORS[separator]}"
            listing.notes += [f"Line {line} was skipped as a title." for line, _ in sample[:top]]
            if size <= 3 and not labelled:
                listing.doubts.append(
                    "This small square table was read as a matrix: "
                    "if it is an edge list, give source and target."
                )
            return listing
        if sum(map(bool, table[0])) > 1 and (len(table[0]) == widest or NUMBER.fullmatch(table[0][-1])):
            break
    return None


def _shape(table: list[list[str]], total: int) -> tuple[list[str], bool] | None:
    """The names above the columns, if any, and whether each row starts with its name."""
    first, *rest = table
    beside = [row[0] for row in rest]
    body = [row[1:] for row in rest]
    for header in (first[1:], first):
        if len(header) >= 2 and len(set(beside)) == len(beside) > 1 and set(beside) <= set(header):
            # With a number in the corner, a few rows of an edge list can look just the same.
            plain = len(header) > 3 or not NUMBER.fullmatch(first[0])
            fits = max(map(len, body)) <= len(header) and (total - 1 == len(header) or not first[0])
            if plain and fits and all(header) and _words(body) <= _SLIPS:
                return header, True
    if not first[0] and len(first) == total > 3 and _is_square(body, total - 1):
        return first[1:], True
    counting = first in ([str(i + base) for i in range(len(first))] for base in (0, 1)) and len(first) > 2
    wordy = not any(NUMBER.fullmatch(cell) or headings.is_probability(cell) for cell in first)
    if (counting or wordy) and len(first) == total - 1 and _is_square(rest, total - 1):
        return first, False
    if total > 2 and _is_square(table, total):
        return [], False
    names = {row[0] for row in table if not NUMBER.fullmatch(row[0])}
    if total > 2 and len(names) == len(table) and _is_square([first[1:], *body], total):
        return [], True
    return None


def _words(table: list[list[str]]) -> float:
    """The share of the entries off the diagonal that are no numbers."""
    entries = [cell for i, row in enumerate(table) for j, cell in enumerate(row) if i != j]
    return sum(math.isinf(number(cell)) for cell in entries) / max(len(entries), 1)


def _is_square(table: list[list[str]], size: int) -> bool:
    """Whether the cells form a matrix, and cannot as well be a few rows of an edge list."""
    if cells.usual_width(table) != size:
        return False
    if size > 5:
        return _words(table) <= _SLIPS
    if _words(table) or set(map(len, table)) != {size}:
        return False
    values = [tuple(map(number, row)) for row in table]
    hollow = not any(0 < abs(row[i]) < math.inf for i, row in enumerate(values))
    fractions = any(0 < x < 1 for row in values for x in row[:2])
    shares = all(0 <= x <= 1 for row in values for x in row)
    symmetric = values == list(zip(*values, strict=True))
    return hollow or fractions or size > 3 and (shares or symmetric)


def name_nodes(listing: Listing, names: Sequence[object]) -> None:
    if len(set(names)) < len(names) or "" in names:
        raise ValueError(f"Some of the names {shown(names)} are repeated or blank: give each node its own.")
    listing.labels = names
    listing.notes.append("Each nonzero entry is an edge from its row to its column.")


def _fill(rows: Iterable[Row], size: int, header: list[str], labelled: bool) -> Listing:
    listing = Listing("an adjacency matrix")
    if header and len(header) != size:
        raise ValueError(f"The matrix has {len(header)} columns and {size} rows: it must be square.")
    beside = []
    for i, (line, row) in enumerate(rows):
        if labelled:
            beside.append(row.pop(0))
        if len(row) > size:
            raise ValueError(
                f"Line {line} has {len(row)} entries: the matrix has {size} rows and must be square."
            )
        for j, cell in enumerate(row):
            if cell in ("", "0"):
                continue
            value = number(cell)
            if math.isinf(value) and i != j:
                raise ValueError(
                    f"Line {line}: {shown(cell)} is not a number. Write 0 where there is no edge."
                )
            if value and math.isfinite(value):
                listing.link(i, j, line, cell)
        limits.check("edges", len(listing.sources))
    names = header or beside
    name_nodes(listing, names or range(size))
    if not names:
        listing.notes.append("The matrix names no nodes, so they are numbered from 0.")
    elif set(beside) == set(names):
        position = {name: j for j, name in enumerate(names)}
        listing.sources = [position[beside[i]] for i in listing.sources]
    elif labelled:
        listing.doubts.append(
            "The rows and the columns have different names. They were matched in order, and the nodes got "
            "the names of the columns. If rows and columns are different things, such as people and rooms, "
            "put each pair on its own row."
        )
    return listing
