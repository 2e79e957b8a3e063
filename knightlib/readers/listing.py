"""The table of edges that every format yields, and what its cells mean."""

import html
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from . import limits

Row = tuple[str, ...]  # the cells of a line, without spaces around them or blank ones at the end
Rows = dict[int, Row]  # by the number of the line
Record = dict[Any, Any]  # a node's attributes, or an edge's, whose two ends have the keys 0 and 1
SAMPLE = 200  # the rows that decide a table's layout
NUMBER = re.compile(r"[-+]?([0-9]++([.,][0-9]*+)?|[.,][0-9]++)([eE][-+]?[0-9]++)?(\s?%)?")
TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
KINDS = {"directed": True, "undirected": False, "mutual": False}  # of edges, and whether each is directed


@dataclass
class Listing:
    """What an input says. A row is an edge as listed, so it may repeat, lack an end or be a self-loop."""

    format: str
    rows: pd.DataFrame  # its index numbers each row's line, or another `unit`
    unit: str = "edge"
    directed: Any = None  # True, False, or None if it is not said; or a list with one of those for each row
    nodes: Record = field(default_factory=dict)  # the attributes of those that are declared, by id
    label: str = ""  # the attribute that the nodes go by, if it tells them apart
    ends: Any = (0, 1)  # the positions of the columns of the sources and of the targets
    is_table: bool = False  # if not, the format itself says what is a node and what is an edge
    is_text: bool = True  # if not, the ids are Python's own values, and keep their types
    unordered: bool = False  # the headings do not say which end is the source
    symmetric: bool = False  # each edge is listed both ways, whatever the user says of direction
    claimed: int = 0  # the number of nodes, as a header gives it
    notes: list[str] = field(default_factory=list)

    def cells(self, column: int) -> list:
        return self.rows.iloc[:, column].tolist()

    def others(self) -> dict[int, str]:
        """The headings of the columns that are not ends, by position."""
        return {i: str(name) for i, name in enumerate(self.rows) if i not in self.ends}

    def at(self, row: int) -> str:
        """A row, as a message shows it."""
        source, target = (shown(self.cells(end)[row]) for end in self.ends)
        return f"{self.unit} {self.rows.index[row]}: {source} -> {target}"

    def option(self, column: int) -> str:
        """A column as an option takes it. A name will not do if it is shared, long, or like a number."""
        names = list(map(str, self.rows))
        can_be_typed = re.fullmatch(r"(?=.*[^-+.,%\deE ]).{1,60}", names[column])
        return repr(names[column]) if can_be_typed and names.count(names[column]) == 1 else str(column)

    def declare(self, nodes: Iterable[tuple[Any, Record]]) -> None:
        for node, attributes in nodes:
            if node in self.nodes or node == "":
                raise ValueError(f"The id {shown(node)} is blank or repeated: give each node its own.")
            self.nodes[node] = attributes


def edge_table(edges: list[Record], lines: Any = None) -> pd.DataFrame:
    """The ends in the first two columns, and then a column for each attribute."""
    columns = dict.fromkeys([0, 1, *(key for edge in edges for key in edge)])
    limits.check("columns", len(columns))
    return pd.DataFrame(edges, lines or range(1, len(edges) + 1), list(columns), object)


def numbered(first: int, n: int) -> Record:
    """Nodes that have only a number."""
    return {str(first + i): {} for i in range(limits.check("nodes", n))}


def number(cell: Any) -> float:
    """The value of a cell, which may have a decimal comma. NaN if it is blank, and infinite if no number."""
    try:
        return float(str(cell).replace(",", "."))
    except ValueError:
        text = str(cell).strip().lower()
    if re.fullmatch(r"0x[0-9a-f](\.[0-9a-f]*)?p[-+]?\d{1,3}", text):  # as graph-tool writes them
        return float.fromhex(text)
    if NUMBER.fullmatch(text):
        return number(text.removesuffix("%")) / 100
    return np.nan if re.fullmatch(r"|#?n/?a|<na>|null|none|-|\\n", text) else TRUTHS.get(text, np.inf)


def numbers(cells: Iterable) -> np.ndarray:
    return np.fromiter(map(number, cells), float)


def direction(word: Any) -> bool | None:
    """Whether the word says that edges are directed. None if it says neither."""
    return (KINDS | TRUTHS).get(str(word).lower())


def shown(value: object) -> str:
    """A value from the file, short enough for a message."""
    return re.sub(r"(?s)(.{120}).+", r"\1...", repr(value))


def unescaped(text: str) -> str:
    """Only whole references count: "R&copy" is a name, and "R&amp;D" is R&D."""
    return re.sub(r"&#?\w{1,20};", lambda match: html.unescape(match[0]), text)
