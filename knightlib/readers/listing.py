"""What an input says, in the same shape for every format."""

import html
import math
import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from itertools import count
from typing import Any

import numpy as np
import pandas as pd

from . import limits

CHUNK = 1_000_000  # how many cells are held as Python strings at a time
ONE_WAY, BOTH_WAYS, UNSAID = 1, 0, -1
DIRECTIONS = dict.fromkeys(["directed", "true", "1", "yes"], ONE_WAY) | dict.fromkeys(
    ["undirected", "mutual", "false", "0", "no"], BOTH_WAYS
)
WHOLE = re.compile(r"0|-?[1-9][0-9]{0,99}")
NUMBER = re.compile(r"[-+]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]+)?(\s?%)?")
MISSING = {"", "na", "n/a", "#n/a", "<na>", "null", "none", "-", "\\n"}  # in lower case
Node = tuple[str, dict[str, Any]]  # its id and its attributes


@dataclass
class Column:
    """Text that goes with the arcs: one cell for each, or only for those in `rows`."""

    name: str = ""
    position: int | None = None
    cells: Any = field(default_factory=list)
    rows: list[int] | None = None
    default: str = ""
    used: bool = False
    varies: bool = False  # whether an edge had several values, as over time

    def __str__(self) -> str:
        return shown(self.name) if self.name else str(self.position)


@dataclass
class Listing:
    """The nodes and rows of a file. A row is an arc or an edge, and may repeat or be a self-loop."""

    format: str
    origin: str = "file"  # what messages call the input
    typed: bool = False  # whether the ids are Python's own values, and not text
    guessed: bool = False  # whether the reader chose the columns of the ends
    index: dict[Any, int] = field(default_factory=lambda: defaultdict(count().__next__))
    labels: Sequence[Any] | None = None  # what the nodes go by, where not by the keys of `index`
    attributes: dict[Any, dict[str, Any]] = field(default_factory=dict)  # of the nodes, by id
    boxes: set[int] = field(default_factory=set)  # what only groups other nodes in a drawing, by position
    sources: Any = field(default_factory=lambda: array("i"))
    targets: Any = field(default_factory=lambda: array("i"))
    waiting: list[str] = field(default_factory=list)
    directions: Any = UNSAID  # one for all rows, or one for each
    symmetric: bool = False  # the rows are half of a matrix, whatever the user says of direction
    places: Any = field(default_factory=lambda: array("q"))
    describe: Callable[[int], str] = "Line {}".format
    columns: dict[Any, Column] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def where(self, row: int) -> str:
        return self.describe(int(self.places[row]))

    def at(self, row: int) -> str:
        """The same, for the middle of a sentence."""
        return (place := self.where(row))[0].lower() + place[1:]

    def add(self, source: Any, target: Any, place: int) -> None:
        """Add a row from the ids of its ends."""
        if not source or not target:
            raise ValueError(f"{self.describe(place)}: an edge needs both a source and a target.")
        self.waiting += source, target
        self.places.append(place)
        if len(self.waiting) >= CHUNK:
            self.flush()

    def flush(self) -> None:
        """Bring `sources` and `targets` up to date after `add`."""
        self.extend(self.waiting[0::2], self.waiting[1::2])
        self.waiting = []

    def extend(self, sources: list[Any], targets: list[Any]) -> None:
        """Add the ends of many rows. Looking up each distinct id once saves most of the time."""
        limits.check("arcs", len(self.sources) + len(sources), limits.ROWS)
        codes, ids = pd.factorize(np.fromiter(sources + targets, object))
        positions = np.fromiter(map(self.index.__getitem__, ids), np.intc)[codes]
        limits.check("nodes", len(self.index), limits.NODES)
        self.sources.frombytes(positions[: len(sources)].tobytes())
        self.targets.frombytes(positions[len(sources) :].tobytes())

    def put(self, key: str, cell: Any) -> None:
        """Give the last row an attribute. Of several values it keeps the highest, or for `low` the lowest."""
        column = self.columns.get(key) or self.columns.setdefault(key, Column(key, rows=[]))
        rows: Any = column.rows
        if rows and rows[-1] == len(self.places) - 1:
            old, new = number(str(column.cells[-1])), number(str(cell))
            column.varies |= old < new or new < old
            if math.isnan(old) or (new < old if key.lower() == "low" else new > old):
                column.cells[-1] = cell
        else:
            rows.append(len(self.places) - 1)
            column.cells.append(cell)

    def filled_columns(self) -> list[Column]:
        return [column for column in self.columns.values() if len(column.cells) or column.default]

    def use(self, column: Column) -> list[Any]:
        """The column's cell for each row."""
        column.used = True
        if column.varies:
            self.doubts.append(
                f"Column {column} changes over time, and each edge got its most extreme value."
            )
        cells = column.cells if isinstance(column.cells, list) else column.cells.tolist()
        if column.rows is None:
            return cells
        spread = np.full(len(self.sources), column.default, dtype=object)
        spread[column.rows] = np.fromiter(cells, object)
        return spread.tolist()

    def declare(
        self, nodes: list[Node], labels: Sequence[str | None] = (), boxes: Sequence[str] = ()
    ) -> None:
        """Take in the declared nodes. They go by their `labels` if those tell them apart, and else by id."""
        self.flush()
        self.attributes = dict(nodes)
        if again := len(nodes) - len(self.attributes):
            self.doubts.append(f"Nodes declared again under one id were merged: {again:,}.")
        if nodes and (strays := [key for key in self.index if key and key not in self.attributes]):
            self.doubts.append(
                f"Nodes that edges use but the file does not declare were added: {len(strays):,}, "
                f"such as {shown(strays[0])}."
            )
        if linked := [key for key in boxes if key in self.index]:
            self.doubts.append(f"Group boxes that have edges were kept as nodes, such as {shown(linked[0])}.")
        self.boxes = {self.index[key] for key in [key for key in boxes if key not in self.index]}
        for key in self.attributes:
            self.index[key]
        names = {key: label for (key, _), label in zip(nodes, labels, strict=False)}
        chosen = [names.get(key) or key for key in self.index]
        if len({x for i, x in enumerate(chosen) if i not in self.boxes}) == len(chosen) - len(self.boxes):
            self.labels = chosen
        else:
            self.doubts.append(
                "Some nodes share a label, so all nodes go by their ids, and show their labels."
            )

    def compare(self, what: str, claimed: int, found: int) -> None:
        """Check a count against the file's own header."""
        limits.check(f"{what} in the header", claimed, limits.NODES if what == "nodes" else limits.ROWS)
        if claimed != found:
            self.doubts.append(
                f"The header says {claimed:,} {what} but the file lists {found:,}: check that it is complete."
            )


def number(cell: str) -> float:
    """The value of a cell, allowing a decimal comma or percent sign. NaN if blank, infinite if no number."""
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        cell = cell.strip()
    if re.fullmatch(r"0x[0-9a-f](\.[0-9a-f]*)?p[-+]?\d{1,3}", cell):  # as graph-tool writes them
        return float.fromhex(cell)
    if cell.lower() in MISSING:
        return math.nan
    return number(cell[:-1]) / 100 if NUMBER.fullmatch(cell) else math.inf


def shown(value: object) -> str:
    """A value from the file, short enough for a message."""
    text = repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def unescaped(text: str) -> str:
    """Only whole references count: "R&copy" is a name, and "R&amp;D" is R&D."""
    return re.sub(r"&#?\w{1,20};", lambda match: html.unescape(match[0]), text) if "&" in text else text


def needs(module: str, what: str, extra: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise ValueError(
            f"To read {what}, install knightlib's extra `{extra}`, "
            f"or run `pip install {module.split('.')[0]}`."
        ) from None
