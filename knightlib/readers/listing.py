"""What a file says, in the same shape for every format."""

import math
import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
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


@dataclass
class Column:
    """Text that goes with the arcs: one cell for each, or only for those in `rows`."""

    name: str = ""
    position: int | None = None
    cells: Any = field(default_factory=list)
    rows: list[int] | None = None
    default: str = ""

    def __str__(self) -> str:
        return shown(self.name) if self.name else str(self.position)


@dataclass
class Listing:
    """The nodes and rows of a file. A row is an arc or an edge, and may repeat or be a self-loop."""

    format: str
    index: dict[str, int] = field(default_factory=lambda: defaultdict(count().__next__))
    labels: Sequence[str] | range | None = None  # what the nodes go by, where not by the keys of `index`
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

    def extend(self, sources: list[str], targets: list[str]) -> None:
        """Add the ends of many rows. Looking up each distinct id once saves most of the time."""
        limits.check("arcs", len(self.sources) + len(sources), limits.ROWS)
        codes, ids = pd.factorize(np.array(sources + targets, dtype=object))
        positions = np.fromiter(map(self.index.__getitem__, ids), np.intc)[codes]
        limits.check("nodes", len(self.index), limits.NODES)
        self.sources.frombytes(positions[: len(sources)].tobytes())
        self.targets.frombytes(positions[len(sources) :].tobytes())

    def put(self, key: str, cell: Any) -> None:
        """Give the last row an attribute."""
        column = self.columns.get(key) or self.columns.setdefault(key, Column(key, rows=[]))
        column.rows.append(len(self.places) - 1)  # type: ignore[union-attr]
        column.cells.append(cell)

    def name_nodes(self, declared: Iterable[tuple[str, str | None]]) -> None:
        """Take in the (id, label) of each declared node. Labels are used if they tell the nodes apart."""
        self.flush()
        pairs = list(declared)
        names = dict(pairs)
        if len(names) < len(pairs):
            self.doubts.append(f"Nodes declared again under one id were merged: {len(pairs) - len(names):,}.")
        if names and (strays := [key for key in self.index if key not in names]):
            self.doubts.append(
                f"Nodes that edges use but the file does not declare were added: {len(strays):,}, "
                f"such as {shown(strays[0])}."
            )
        for key in names:
            self.index[key]
        labels = [names.get(key) or key for key in self.index]
        if len(set(labels)) == len(labels):
            self.labels = labels
        else:
            self.doubts.append("Some nodes share a label, so all nodes go by their ids.")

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
    if cell.lower() in ("", "na", "n/a", "#n/a", "null", "none", "-"):
        return math.nan
    return number(cell[:-1]) / 100 if NUMBER.fullmatch(cell) else math.inf


def shown(value: object) -> str:
    """A value from the file, short enough for a message."""
    text = repr(value)
    return text if len(text) <= 80 else text[:77] + "..."
