"""Cutting delimited text into cells: the separator, quotes and comments."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from statistics import mode

from . import headings
from .listing import NUMBER
from .text import lines

Row = tuple[int, list[str]]  # the number of its line, and its cells
SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_RULE = r'(?=[-=_─+|:,;" \t]*+$).*?[-=_─]{3}'  # as under a header: ------+------
COMMENT = re.compile(rf'^[ \t]*+(?:[#%]|```|//[ \t]|"[#%] |"?sep=.\W*$|{_RULE}).*', re.MULTILINE)
SAMPLE = 200
_TWO_NAMES_AND_NUMBERS = re.compile(rf"\s*[^\s,;|]+\s+[^\s,;|]+(\s+{NUMBER.pattern})*\s*")


def without_comments(text: str) -> str:
    """Comments, code fences and rules of dashes made blank, so that other lines keep their numbers."""
    return COMMENT.sub("", text)


def rows(text: str, separator: str, line: int = 1) -> Iterator[Row]:
    """The rows as they stand, with any blank cells and spaces around them. `line` numbers the first."""
    if '"' not in text and separator == " ":
        return enumerate(map(str.split, lines(text)), line)
    return _quoted_rows(lines(text), separator, line)


def even_cells(block: str, separator: str, width: int) -> list[str]:
    """Quickly, the cells of a block without quotes, end to end, if every line has `width`; else none."""
    marked = block.replace("\n", f"{separator}\0{separator}")  # Each line end becomes a cell.
    flat = marked.split() if separator == " " else marked[:-1].split(separator)
    if flat[width :: width + 1] != ["\0"] * block.count("\n"):
        return []
    del flat[width :: width + 1]
    return flat


def filled_rows(text: str, separator: str) -> Iterator[Row]:
    """The rows that hold something, trimmed."""
    return ((line, row) for line, cells in rows(text, separator) if (row := trimmed(cells)))


def sample(text: str, separator: str) -> list[Row]:
    """The first rows, which decide the layout."""
    return list(islice(filled_rows(text, separator), SAMPLE))


def trimmed(cells: list[str]) -> list[str]:
    """Without spaces around the cells, or blank cells at the end."""
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def split(line: str, separator: str) -> list[str]:
    """The cells of one line on its own; none if its quotes do not fit the separator."""
    try:
        return [cell.strip() for cell in next(_quoted_rows([line], separator))[1]]
    except ValueError:
        return []


def usual_width(table: Iterable[list[str]]) -> int:
    return mode([len(row) for row in table if len(row) > 1] or [0])


def find_separator(text: str) -> str:
    """The separator that cuts the first lines best. The later of them count, since a title may lead."""
    written = (line for line in lines(text) if line.strip(',;|" \t\n') and not line.isspace())
    head = [line.removesuffix("\n") for line in islice(written, SAMPLE)]
    half = len(head) // 2
    late = head[half:]
    tables = {mark: [split(line, mark) for line in head] for mark in SEPARATORS}
    scores = {}
    for mark, table in tables.items():
        filled = [sum(map(bool, row)) > 1 for row in table]
        named = any(headings.plain_ends(row) for row in table[:30])
        cuts = sum(len(row) > 1 for row in table[half:])
        padding = mark == "\t" and all(re.search(r"[,;] *\t|\t *[,;]", line) for line in late)
        if (
            mark != " "
            and any(filled)
            and not padding
            and (2 * cuts + (mark == "\t" and filled[0]) > len(late) or named)
        ):
            scores[mark] = (named, sum(filled[half:]))
    best = max(scores, key=scores.__getitem__, default=" ")
    if best not in "\t " and not scores[best][0]:
        # A mark that some lines lack is part of a name, if spaces cut every line alike.
        spaced_evenly = len(set(map(len, tables[" "]))) == 1 < len(tables[" "][0])
        if spaced_evenly and sum(len(row) < 2 for row in tables[best]) > (
            not headings.plain_ends(tables[" "][0])
        ):
            return " "
    if best == "," and not scores[best][0] and all(map(_TWO_NAMES_AND_NUMBERS.fullmatch, late)):
        return "\t" if "\t" in scores else " "  # The commas are decimal.
    if best == "\t":
        # Tabs that only line up the columns, or are mixed with spaces, are plain white space.
        first = next((i for i, row in enumerate(tables[best][:half]) if headings.plain_ends(row)), 0)
        by_tab, by_space = (map(trimmed, tables[mark][first:]) for mark in "\t ")
        even = len(set(map(len, by_space))) == 1
        numeric = all(NUMBER.fullmatch(cell) for row in tables[" "][half:] for cell in row)
        spaced = any(" " in cell for row in tables[best][half:] for cell in row)
        if numeric and spaced or even and len(set(map(len, by_tab))) > 1:
            return " "
    return best


def _quoted_rows(source: Iterable[str], separator: str, first: int = 1) -> Iterator[Row]:
    if separator == " ":
        source = (line.strip().replace("\t", " ") for line in source)
    else:
        blank = " " if separator == "\t" else r" \t"
        after_quote = re.compile(rf'"[{blank}]+(?=[{separator}]|$)')
        source = (after_quote.sub('"', line) if '" ' in line or '"\t' in line else line for line in source)
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True, strict=True)
    line = first
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + first
    except csv.Error as error:
        raise ValueError(
            f"Line {line} cannot be split into cells ({error}): "
            "close every quote, and write a quote inside a name twice."
        ) from None
