"""Finding the title, the header and the two columns of nodes in the first rows of an edge list."""

import re
from dataclasses import dataclass, field

from . import headings
from .cells import Row, split, trimmed, usual_width
from .listing import NUMBER, WHOLE, shown

Choice = str | int | None


@dataclass
class Layout:
    width: int
    body: list[Row]  # the first rows of data
    titles: list[Row] = field(default_factory=list)
    header: list[str] = field(default_factory=list)
    counts: Row | None = None  # a first line of "nodes arcs"
    doubts: list[str] = field(default_factory=list)


def find_layout(sample: list[Row], comments: list[str], separator: str, wanted: list[Choice]) -> Layout:
    """`comments` stand above the rows of `sample`; `wanted` is what the user gave as source and target."""
    names = [name for name in wanted if isinstance(name, str)]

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
    line, first = layout.body[0]
    if len(layout.body) > 1 and layout.counts is None and (evidence := _header_evidence(layout.body)):
        layout.header, layout.body = first, layout.body[1:]
        layout.width = max(layout.width, len(first))
        if evidence == "some":
            layout.doubts.append(
                f"Line {line} ({shown(first)}) was taken for a header: "
                "if it is an arc, put the line 'source,target' above it, with the file's separator."
            )
        return layout
    for comment in reversed(comments[-5:]):
        row = trimmed(split(comment.lstrip()[1:], separator))
        for header in (row, row[1:] if row[:1] == [""] else row, comment.lstrip()[1:].split()):
            if len(header) == layout.width and (heads(header) or headings.likely_ends(header)):
                layout.header = header
                return layout
    return layout


def find_ends(layout: Layout, wanted: list[Choice], p: object, standard: bool) -> tuple[int, int]:
    """The columns of the source and the target. In a `standard` format they come first."""
    header = layout.header
    table = [row + [""] * (layout.width - len(row)) for _, row in layout.body]
    used = [i for i in range(layout.width) if any(row[i] for row in table)]
    choices = f"its columns are {shown(header)}" if header else f"its first row is {shown(layout.body[0][1])}"
    ask = ValueError(
        f"It is not plain which columns hold the nodes: {choices}. Give source and target, as names or as "
        "positions from 0, such as source=0, target=1. (An adjacency matrix would have to be square.)"
    )
    named = headings.plain_ends(header)
    if wanted != [None, None]:
        found = []
        for k, (role, choice) in enumerate(zip(("source", "target"), wanted, strict=True)):
            if choice is None and not named:
                raise ValueError(f"Give {role} too: {choices}.")
            if choice is None:
                matches = named[k] if named else []
            else:
                matches = headings.find(header, choice) if isinstance(choice, str) else [choice]
            if len(matches) != 1 or matches[0] >= layout.width:
                raise ValueError(
                    f"{role}={choice!r} does not pick one column: {choices}. "
                    f"Give a name, or a position from 0 to {layout.width - 1}."
                )
            found += matches
        if found[0] == found[1]:
            raise ValueError(f"source and target are both column {found[0]}: give two different columns.")
        return found[0], found[1]
    if named:
        if len(named[0]) + len(named[1]) > 2:
            raise ask
        return named[0][0], named[1][0]
    if likely := headings.likely_ends(header):
        return likely
    if standard or layout.width == 2:
        return 0, 1
    values = {i: {row[i] for row in table} - {""} for i in used}
    free = [i for i in used if i >= len(header) or not headings.is_value(header[i])]
    free = [i for i in free if not values[i] <= {"->", "-->", "--", "=>"}]
    if len(free) < 2 and len(used) == 2:
        free = used
    if len(free) == 3:
        chosen = [i for i in free if type(p) is int and i == p or i < len(header) and header[i] == p]
        a, b, c = (values[i] for i in free)
        if chosen == free[2:] or chosen and not all(map(WHOLE.fullmatch, values[chosen[0]])):
            free.remove(chosen[0])
        elif all(map(NUMBER.fullmatch, c)):
            if all(map(WHOLE.fullmatch, b | c)) and not layout.counts:
                # Whole numbers could as well be (time, source, target).
                if len(b & c) / len(b | c) > len(a & b) / len(a | b):
                    raise ask
                layout.doubts.append(
                    f"Of three columns, {free[0]} and {free[1]} were taken for the nodes: "
                    "give source and target to confirm or change that."
                )
            free.pop()
    if len(free) != 2:
        raise ask
    return free[0], free[1]


def _is_arc(row: list[str], body: list[Row]) -> bool:
    """Whether what looks like a header joins nodes with names like "source" and "target"."""
    met = set(row[:2]) & {cell for _, cells in body for cell in cells[:2]} - {""}
    return bool(met) and any(map(NUMBER.fullmatch, row[2:]))


def _without_titles(sample: list[Row]) -> Layout:
    table = [row for _, row in sample]
    wholes = [all(cell.isascii() and cell.isdigit() and len(cell) < 99 for cell in row) for row in table]
    width = usual_width(table[1:] if wholes[0] or len(table) > 2 else table) or usual_width(table)
    if not width:
        raise ValueError(
            f"Line {sample[0][0]} holds only {shown(table[0])}: a row needs a source and a target, "
            "separated by a comma, semicolon, tab, bar or space."
        )
    nodes = {cell for row in table if len(row) == width for cell in row[:2]}
    numeric = all(NUMBER.fullmatch(cell) for row in table[len(table) // 2 :] for cell in row[:2])
    layout = Layout(width, sample)
    for i, row in enumerate(table[:30]):
        filled = [cell for cell in row if cell]
        if wholes[i] and (len(row) == 2 < width or len(row) == 3 > width and row[0] == row[1]):
            layout.counts = sample[i]
        elif len(filled) > 1 and (len(row) == width or wholes[i] or NUMBER.fullmatch(row[0])):
            after = table[i + 1] if i + 1 < len(table) else []
            if not (numeric and after and not any(map(NUMBER.fullmatch, row[:1] + after[:1]))):
                break
            layout.titles.append(sample[i])
        elif row[0] in nodes - {""} or len(row) > 1 and row[1] in nodes - {""} and not numeric:
            break
        else:
            layout.titles.append(sample[i])
        layout.body = sample[i + 1 :]
        if layout.counts:
            break
    if not layout.body:
        raise ValueError("No row has a source and a target: give a file with one arc to a line.")
    return layout


def _header_evidence(rows: list[Row]) -> str:
    """How much speaks for the first row being a header: "much", "some" or ""."""
    first, rest = rows[0][1], [row for _, row in rows[1:]]
    if not first[0] and all(row[0] for row in rest) and len(first) > 2:
        return "much"  # pandas leaves the heading of its index blank
    if any(NUMBER.fullmatch(cell) or cell.lower() in ("na", "null", "none", "nan") for cell in first):
        return ""
    columns = [[row[i] for row in rest if i < len(row) and row[i]] for i in range(len(first))]
    numeric = [bool(column) and all(map(NUMBER.fullmatch, column)) for column in columns]
    seen = {cell for column in columns for cell in column}
    likely = headings.likely_ends(first)
    if any(is_numeric and headings.is_value(name) for is_numeric, name in zip(numeric, first, strict=True)):
        return "much"
    if seen & set(first) - {""}:
        return ""
    if likely and any(numeric):
        return "much"
    if likely:
        stem = re.escape(first[likely[0]][:-1])
        return "" if any(re.fullmatch(rf"{stem}\w\d*", cell) for cell in seen) else "some"
    return "some" if any(numeric[2:]) or all(numeric[:2]) else ""
