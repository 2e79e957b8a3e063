"""What an input says, in the same shape for every format."""

import html
import math
import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from . import limits

ONE_WAY = 1
BOTH_WAYS = 0
UNSAID = -1
DIRECTIONS = dict.fromkeys(["directed", "true", "1", "yes"], ONE_WAY) | dict.fromkeys(
    ["undirected", "mutual", "false", "0", "no"], BOTH_WAYS
)
WHOLE = re.compile(r"0|-?[1-9][0-9]{0,99}")
COUNT = re.compile(r"0|[1-9][0-9]{0,99}")
NUMBER = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]+)?(\s?%)?")
MISSING = {"", "na", "n/a", "#n/a", "<na>", "null", "none", "-", "\\n"}  # in lower case
_TRUTHS = {"false": 0.0, "no": 0.0, "true": 1.0, "yes": 1.0}
Node = tuple[str, dict[str, Any]]  # its id and its attributes


@dataclass
class Column:
    """What goes with the arcs: an array with a cell for each row, or a dict of the rows that have one."""

    name: str = ""
    position: int | None = None
    cells: Any = field(default_factory=dict)
    default: str = ""
    used: bool = False
    varies: bool = False  # whether an edge had several values, as over time

    def __str__(self) -> str:
        """As an option takes it. A name will not do if it looks like a number, or is shown altered."""
        can_be_typed = self.name.strip("0123456789+-.,%eE ") and self.name in shown(self.name)
        if self.position is None or can_be_typed:
            return shown(self.name)
        return str(self.position)

    def sample(self) -> Sequence[Any]:
        """Some thousands of its cells, evenly spread."""
        cells = list(self.cells.values()) if isinstance(self.cells, dict) else self.cells
        return cells[:: len(cells) // 5000 + 1]

    def filled(self, rows: int) -> list[Any]:
        """A cell for each of that many rows."""
        if isinstance(self.cells, dict):
            return [self.cells.get(row, self.default) for row in range(rows)]
        return self.cells.tolist()


@dataclass
class Listing:
    """The nodes and rows of a file. A row is an arc or an edge, and may repeat or be a self-loop."""

    format: str
    origin: str = "file"  # or "table" or "graph", whose ids are Python's own values, and not text
    guessed: bool = False  # whether the reader chose the columns of the ends
    unordered: Sequence[Column] = ()  # those columns, if their headings do not say which is the source
    index: dict[Any, int] = field(default_factory=lambda: defaultdict(count().__next__))
    labels: Any = None  # what the nodes go by, where not by the keys of `index`
    names: Any = None  # their display names, by label
    attributes: dict[Any, dict[str, Any]] = field(default_factory=dict)  # of the nodes, by id
    sources: Any = field(default_factory=lambda: array("i"))
    targets: Any = field(default_factory=lambda: array("i"))
    directions: Any = UNSAID  # one for all rows, or one for each
    symmetric: bool = False  # the rows are half of a matrix, whatever the user says of direction
    places: Any = field(default_factory=lambda: array("q"))
    describe: Callable[[int], str] = "Line {}".format
    columns: dict[Any, Column] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    caveat: str = ""  # a doubt that could be the cause of any error, and so is added to it

    def where(self, row: Any) -> str:
        return self.describe(int(self.places[row]))

    def at(self, row: Any) -> str:
        """The same, for the middle of a sentence."""
        return (place := self.where(row))[0].lower() + place[1:]

    def add(self, source: Any, target: Any, place: int) -> None:
        """Add a row from the ids of its ends."""
        if not source or not target:
            raise ValueError(f"{self.describe(place)}: an edge needs both a source and a target.")
        self.link(self.index[source], self.index[target], place)

    def link(self, source: int, target: int, place: int, weight: str = "") -> None:
        """Add a row from the positions of its ends. A weight counts as its column 2."""
        self.sources.append(source)
        self.targets.append(target)
        self.places.append(place)
        if weight:
            self.put("weight", weight, 2)

    def extend(self, sources: Iterable[Any], targets: Iterable[Any]) -> None:
        """Add the ends of many rows. Looking up each distinct id once saves most of the time."""
        codes, ids = pd.factorize(np.fromiter([*sources, *targets], object))
        u, v = np.fromiter(map(self.index.__getitem__, ids), np.intc)[codes].reshape(2, -1)
        self.sources.frombytes(u.tobytes())
        self.targets.frombytes(v.tobytes())
        limits.check("nodes", len(self.index))

    def column(self, key: str, position: int | None = None) -> Column:
        """The column of an attribute, made when it is first needed."""
        if key not in self.columns:
            self.columns[key] = Column(key, position)
        return self.columns[key]

    def put(self, key: str, cell: Any, position: int | None = None) -> None:
        """Give the last row an attribute. Of several values it keeps the highest, or for `low` the lowest."""
        column = self.column(key, position)
        row = len(self.places) - 1
        if row in column.cells:
            old = number(column.cells[row])
            new = number(cell)
            column.varies |= old < new or new < old
            further = new < old if key.lower() == "low" else new > old
            if not (further or math.isnan(old)):
                return
        column.cells[row] = cell

    def use(self, column: Column) -> list[Any]:
        """The column's cell for each row."""
        column.used = True
        if column.varies:
            self.doubts.append(
                f"Column {column} changes over time. Each edge was given its most extreme value."
            )
        return column.filled(len(self.sources))

    def declare(self, nodes: list[Node], labels: dict[str, Any], boxes: Sequence[str] = ()) -> None:
        """Take in the declared nodes. They go by their `labels` if those tell them apart, and else by id.

        `boxes` only group other nodes in a drawing, so they are left out unless they have edges.
        """
        self.attributes = dict(nodes)
        if again := len(nodes) - len(self.attributes):
            self.doubts.append(f"Nodes that were declared with the same id were merged ({again:,} repeats).")
        if nodes and (strays := [key for key in self.index if key and key not in self.attributes]):
            self.doubts.append(
                f"The edges use nodes that the file does not declare, such as {shown(strays[0])}. "
                f"These nodes were added ({len(strays):,} in all)."
            )
        if linked := [key for key in boxes if key in self.index]:
            self.doubts.append(f"Group boxes that have edges were kept as nodes, such as {shown(linked[0])}.")
        for key in set(boxes) - set(linked):
            del self.attributes[key]
        for key in self.attributes:
            self.index[key]
        chosen = [labels.get(key) or key for key in self.index]
        if len(set(chosen)) == len(chosen):
            self.labels = chosen
        else:
            self.doubts.append(
                "Some nodes share a label, so ids identify the nodes. The labels are kept as display names."
            )

    def compare(self, what: str, claimed: int, found: int) -> None:
        """Check a count against the file's own header."""
        limits.check(f"{what} in the header", claimed)
        if claimed != found:
            self.doubts.append(
                f"The header says {claimed:,} {what} but the file lists {found:,}: check that it is complete."
            )


def number(value: Any) -> float:
    """The value of a cell, allowing a decimal comma or percent sign. NaN if blank, infinite if no number."""
    cell = str(value)
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        cell = cell.strip()
    if re.fullmatch(r"0x[0-9a-f](\.[0-9a-f]*)?p[-+]?\d{1,3}", cell):  # as graph-tool writes them
        return float.fromhex(cell)
    if cell.lower() in MISSING:
        return math.nan
    return number(cell[:-1]) / 100 if NUMBER.fullmatch(cell) else math.inf


def direction(word: Any, where: str) -> int:
    if (found := DIRECTIONS.get(str(word).strip().lower())) is None:
        raise ValueError(
            f"{where}: {shown(word)} is not a direction. Write 1, true or directed, "
            "or else 0, false or undirected."
        )
    return found


def truth(cell: Any) -> float:
    """A cell's number, with false as 0 and true as 1."""
    return _TRUTHS.get(str(cell).strip().lower(), number(cell))


def shown(value: object, most: int = 80) -> str:
    """A value from the file, short enough for a message."""
    text = repr(value)
    return text if len(text) <= most else text[: most - 3] + "..."


def unescaped(text: str) -> str:
    """Only whole references count: "R&copy" is a name, and "R&amp;D" is R&D."""
    return re.sub(r"&#?\w{1,20};", lambda match: html.unescape(match[0]), text)


def needs(module: str, what: str, extra: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise ValueError(
            f"To read {what}, install knightlib's extra `{extra}`, "
            f"or run `pip install {module.split('.')[0]}`."
        ) from None
