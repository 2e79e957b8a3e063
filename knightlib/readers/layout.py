"""Finding the title and the header in the first rows of an edge list."""

import re
from dataclasses import dataclass, field

from . import headings
from .cells import Row, split, trimmed, usual_width
from .ends import kind_of
from .listing import MISSING, NUMBER, shown
from .options import Options

_DIGITS = re.compile(r"[0-9]{1,98}")


@dataclass
class Layout:
    width: int
    body: list[Row]  # the first rows of data
    titles: list[Row] = field(default_factory=list)
    header: list[str] = field(default_factory=list)
    counts: Row | None = None  # a first line of "nodes arcs"
    doubts: list[str] = field(default_factory=list)


def find_layout(sample: list[Row], comments: list[str], separator: str, options: Options) -> Layout:
    """`comments` stand above the rows of `sample`."""
    names = [name for name in options.ends if isinstance(name, str)]
    if options.header is False:
        return Layout(max(usual_width(row for _, row in sample), 2), sample)

    def heads(row: list[str]) -> bool:
        return bool(headings.plain_ends(row) or names and all(headings.find(row, name) for name in names))

    for i, (_, row) in enumerate(sample[:30]):
        body = [later for later in sample[i + 1 :] if later[1] != row]
        width = usual_width(cells for _, cells in body)
        prose = separator == " " and len(row) > width > 0 and not all(map(headings.is_known, row))
        if heads(row) and not prose and not _is_arc(row, body):
            if width == len(row) + 1 and all(cells[0] == str(k) for k, (_, cells) in enumerate(body, 1)):
                row = ["", *row]  # R numbers the rows and gives that column no heading.
            unheaded = max((len(cells) for _, cells in body), default=0) if separator in "\t;" else 0
            return Layout(max(len(row), unheaded), body, sample[:i], row)

    layout = _without_titles(sample)
    guessed = header_evidence(layout.body)
    if separator != " " and not guessed and _heads_empty_columns(layout):
        layout.body.insert(0, layout.titles.pop())
        guessed = "some"
    line, first = layout.body[0]
    if layout.counts is None and (evidence := "much" if options.header else guessed):
        layout.header = first
        del layout.body[0]
        layout.width = max(layout.width, len(first))
        if evidence == "some":
            layout.doubts.append(
                f"Line {line} ({shown(first)}) was taken for a header: give header=True to confirm that, or "
                "header=False if it is an edge."
            )
        return layout
    for comment in reversed(comments[-5:]):
        row = trimmed(split(comment[1:], separator))
        for header in (row, row[1:] if row[:1] == [""] else row, comment[1:].split()):
            if len(header) == layout.width and (heads(header) or headings.likely_ends(header)):
                layout.header = header
                return layout
    return layout


def _heads_empty_columns(layout: Layout) -> bool:
    """Whether the last title is a header whose third column is empty, since an arc follows it at once."""
    first, *rest = (set(row) for _, row in layout.body)
    above = layout.titles[-1][1] if layout.titles else []
    return layout.width == 2 < len(above) and all(above) and any(first & row for row in rest)


def _is_arc(row: list[str], body: list[Row]) -> bool:
    """Whether what looks like a header joins nodes with names like "source" and "target"."""
    met = set(row[:2]) & {cell for _, cells in body for cell in cells[:2]} - {""}
    return bool(met) and any(map(NUMBER.fullmatch, row[2:]))


def _without_titles(sample: list[Row]) -> Layout:
    table = [row for _, row in sample]
    wholes = [all(map(_DIGITS.fullmatch, row)) for row in table]
    width = usual_width(table[1:] if wholes[0] or len(table) > 2 else table) or usual_width(table)
    if not width:
        raise ValueError(
            f"Line {sample[0][0]} holds only {shown(table[0])}: a row needs a source and a target, "
            "separated by a comma, semicolon, tab, bar or space."
        )
    nodes = {cell for row in table if len(row) == width for cell in row[:2]}
    numeric = all(NUMBER.fullmatch(cell) for row in table[len(table) // 2 :] for cell in row[:2])
    layout = Layout(width, list(sample))
    for i, row in enumerate(table[:30]):
        if wholes[i] and (len(row) == 2 < width or len(row) == 3 > width and row[0] == row[1]):
            layout.counts = layout.body.pop(0)
            break
        if sum(map(bool, row)) > 1 and (len(row) == width or wholes[i] or NUMBER.fullmatch(row[0])):
            # Above numbered nodes, a row of words is the header, unless another such row follows.
            starts = [later[0] for later in table[i : i + 2]]
            is_title = numeric and len(starts) == 2 and not any(map(NUMBER.fullmatch, starts))
        else:
            is_title = nodes.isdisjoint(filter(None, row[: 1 if numeric else 2]))
        if not is_title:
            break
        layout.titles.append(layout.body.pop(0))
    if not layout.body:
        raise ValueError("No row has a source and a target: give a file with one edge on each line.")
    return layout


def header_evidence(rows: list[Row]) -> str:
    """How much speaks for the first row being a header: "much", "some" or ""."""
    first, *rest = (row for _, row in rows)
    if not rest:
        return ""
    if not first[0] and all(row[0] for row in rest) and len(first) > 2:
        return "much"  # pandas leaves the heading of its index blank
    if any(NUMBER.fullmatch(cell) or cell.lower() in MISSING - {"", "-"} | {"nan"} for cell in first):
        return ""
    columns = [[row[i] for row in rest if i < len(row) and row[i]] for i in range(len(first))]
    numeric = [bool(column) and all(map(NUMBER.fullmatch, column)) for column in columns]
    seen = {cell for column in columns for cell in column}
    likely = headings.likely_ends(first)
    if any(
        is_numeric and (headings.is_value(name) or headings.is_id(name))
        for is_numeric, name in zip(numeric, first, strict=True)
    ):
        return "much"
    if seen & set(first) - {""}:
        return ""
    if likely and any(numeric):
        return "much"
    if likely:  # but node1 and node2 are nodes if node3 follows
        stem = re.escape(first[likely[0][0]][:-1])
        return "" if any(re.fullmatch(rf"{stem}\w\d*", cell) for cell in seen) else "some"
    if all(map(headings.names_things, first[:2])) and not any(map(headings.names_things, seen)):
        return "some"
    addresses = [set(map(kind_of, column)) == {"address"} for column in columns]
    above = all(addresses[:2]) and "address" not in map(kind_of, first)
    return "some" if any(numeric[2:]) or all(numeric[:2]) or above else ""
