"""Tables whose columns are known already: a pandas DataFrame, a Parquet file, a Zeek log."""

import csv
import io
import re
from typing import Any

import numpy as np
import pandas as pd

from ..model import checks
from . import limits
from .cells import SAMPLE, without_comments
from .ends import Sample, find_ends
from .listing import Column, Listing, needs, shown
from .options import EVERY, Options
from .table import directions
from .unpack import Content


def read(frame: pd.DataFrame, options: Options, format: str = "a DataFrame") -> Listing:
    """Nodes keep their types. A missing value is a blank end."""
    listing = Listing(
        format, origin="table", typed=True, describe="Row {}".format, guessed=not options.names_ends
    )
    limits.check("arcs", len(frame), limits.ROWS)
    if frame.shape[1] > 1 and frame.index.equals(frame.columns) and not options.names_ends:
        if not isinstance(frame.columns, pd.RangeIndex):
            return _matrix(frame, listing)
        raise ValueError(
            "A square without names may be an edge list or a matrix: give source and target, "
            "or name its rows "
            "and columns alike."
        )
    limits.check("columns", frame.shape[1], limits.COLUMNS)
    header, columns = list(map(str, frame.columns)), [column for _, column in frame.items()]
    for level, name in enumerate(frame.index.names):
        if name is not None and str(name) not in header:
            header, columns = (
                [*header, str(name)],
                [*columns, frame.index.get_level_values(level).to_series()],
            )
    if len(header) < 2 or options.target == EVERY:
        raise ValueError(
            f"Its columns are {shown(header)}: give one for the sources and one for the targets."
        )
    rows = [list(map(str, row)) for row in zip(*(_labels(c.iloc[:SAMPLE]) for c in columns), strict=True)]
    unnamed = isinstance(frame.columns, pd.RangeIndex) and len(header) == frame.shape[1]
    ends = find_ends(Sample([] if unnamed else header, rows, len(header)), options, listing.doubts)
    listing.extend(*(_labels(columns[i]) for i in ends))
    listing.places = range(len(frame))
    listing.columns = {
        i: Column(header[i], i, column.array) for i, column in enumerate(columns) if i not in ends
    }
    listing.notes.append(
        "Sources are in column {!r} and targets in column {!r}.".format(*(header[i] for i in ends))
    )
    listing.directions = directions(listing, listing.directions)
    return listing


def _labels(column: pd.Series) -> list[Any]:
    """One missing value turns a column of ints into floats, so whole floats are ints again."""

    def label(cell: Any) -> Any:
        if isinstance(cell, list | set | dict | np.ndarray):
            return str(cell.tolist() if isinstance(cell, np.ndarray) else cell)
        return int(cell) if isinstance(cell, float) and cell.is_integer() else checks.plain(cell)

    cells = column.astype(object).where(column.notna(), "").tolist()
    return [cell if type(cell) in (int, str) else label(cell) for cell in cells]


def _matrix(frame: pd.DataFrame, listing: Listing) -> Listing:
    if not frame.columns.is_unique:
        raise ValueError(f"The names {shown(list(frame.columns))} repeat: give each row and column its own.")
    entries = frame.apply(pd.to_numeric).to_numpy(float, na_value=0)
    listing.labels, listing.guessed = _labels(frame.columns.to_series()), False
    listing.sources, listing.targets = listing.places, _ = np.nonzero(entries)
    listing.columns[2] = Column("weight", 2, entries[entries != 0])
    listing.notes.append("Each entry other than 0 is an arc from its row to its column.")
    return listing


def read_parquet(content: Content, options: Options) -> Listing:
    arrow, parquet = (needs(name, "Parquet", "parquet") for name in ("pyarrow", "pyarrow.parquet"))
    try:
        file = parquet.ParquetFile(io.BytesIO(content.data))
        facts = file.metadata
        limits.check("arcs", facts.num_rows, limits.ROWS)
        limits.check("columns", facts.num_columns, limits.COLUMNS)
        groups = range(facts.num_row_groups)
        limits.check_unpacked(sum(facts.row_group(i).total_byte_size for i in groups), content.most)
        batches, size = [], 0
        for batch in file.iter_batches(1024):  # repeated values take no room in the file, but do here
            limits.check_unpacked(size := size + batch.nbytes, content.most)
            batches.append(batch)
        frame = arrow.Table.from_batches(batches, file.schema_arrow).to_pandas(integer_object_nulls=True)
    except (arrow.ArrowException, OSError, KeyError, TypeError) as error:
        raise ValueError(f"The Parquet file is damaged or cut short ({error}): export it again.") from None
    return read(frame, options, "Parquet")


def read_zeek(text: str, options: Options) -> Listing:
    fields = set(re.findall(r"(?m)^#fields\t(.*)", text))
    if len(fields) != 1:
        raise ValueError(f"It has {len(fields)} different #fields lines: a Zeek log of one kind has one.")
    header, body = fields.pop().strip().split("\t"), without_comments(text)
    limits.check("columns", len(header), limits.COLUMNS)
    limits.check("lines", body.count("\n"), limits.ROWS)
    for line, row in enumerate(io.StringIO(body), 1):
        if (width := row.rstrip().count("\t") + 1) != len(header) and not row.isspace():
            raise ValueError(
                f"Line {line} has {width} fields, and #fields names {len(header)}: mend or delete it."
            )
    plain: dict[str, Any] = {"dtype": object, "quoting": csv.QUOTE_NONE, "keep_default_na": False}
    frame = pd.read_csv(
        io.StringIO(body), sep="\t", names=range(len(header)), index_col=False, na_values="-", **plain
    )
    listing = read(frame.set_axis(header, axis=1), options, "a Zeek log")
    listing.origin, listing.typed, listing.describe = "file", False, lambda row: f"Record {row + 1}"
    return listing
