"""Tables whose columns are known already: a pandas DataFrame, a Parquet file, a Zeek log."""

import csv
import io
import re
from typing import Any

import numpy as np
import pandas as pd

from ..model import checks
from . import limits, matrix
from .cells import SAMPLE, without_comments
from .ends import Sample, find_ends
from .listing import Column, Listing, needs, shown, truth
from .options import EVERY, Options
from .table import read_directions
from .text import lines
from .unpack import Content


def read(frame: pd.DataFrame, options: Options, format: str = "a DataFrame") -> Listing:
    """Nodes keep their types. A missing value is a blank end."""
    listing = Listing(format, origin="table", describe="Row {}".format)
    if not options.names_ends and (square := _square(frame)) is not None:
        return _matrix(square, listing)
    for level, name in enumerate(frame.index.names):
        if name is not None and str(name) not in map(str, frame.columns):
            frame = frame.assign(**{str(name): frame.index.get_level_values(level)})
    header = list(map(str, frame.columns))
    columns = [column for _, column in frame.items()]
    if len(header) < 2 or options.target == EVERY:
        raise ValueError(
            f"Its columns are {shown(header)}: give one for the sources and one for the targets."
        )
    rows = [list(map(str, row)) for row in zip(*(_labels(c.iloc[:SAMPLE]) for c in columns), strict=True)]
    unnamed = isinstance(frame.columns, pd.RangeIndex)
    sample = Sample([] if unnamed else header, rows, len(header))
    sample.text_index = frame.index.inferred_type == "string"
    ends = find_ends(sample, options, listing)
    listing.extend(*(_labels(columns[i]) for i in ends))
    listing.places = range(len(frame))
    listing.columns = {
        i: Column(header[i], i, column.array) for i, column in enumerate(columns) if i not in ends
    }
    read_directions(listing)
    return listing


def _labels(column: pd.Series) -> list[Any]:
    return list(map(_label, column.astype(object).where(column.notna(), "")))


def _label(cell: Any) -> Any:
    """One missing value turns a column of ints into floats, so whole floats are ints again."""
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    if isinstance(cell, np.ndarray):
        cell = cell.tolist()
    return str(cell) if isinstance(cell, list | set | dict) else checks.plain(cell)


def _square(frame: pd.DataFrame) -> pd.DataFrame | None:
    """If it is an adjacency matrix, its entries, with the columns in the order of the rows."""
    unnamed = isinstance(frame.columns, pd.RangeIndex)
    if len(frame) < 2:
        return None
    if frame.index.equals(frame.columns):
        if unnamed:
            raise ValueError(
                "A square table without names could be an edge list or a matrix. For an edge list, give "
                "source and target. For a matrix, use the same names for its rows and its columns."
            )
        return frame
    like_an_edge_list = len(frame) <= 3 and list(map(str, frame.columns[:2])) == ["0", "1"]
    if frame.shape[1] == len(frame) + 1:  # The names of the rows may be the first column.
        frame = frame.iloc[:, 1:].set_axis(frame.iloc[:, 0])
    if unnamed or frame.shape[1] != len(frame):
        return None
    # `read_csv` makes numbers of the names of the rows, and leaves those of the columns as text.
    try:
        rows, columns = (pd.to_numeric(axis) for axis in frame.axes)
    except (ValueError, TypeError):
        rows, columns = (axis.map(str).str.strip() for axis in frame.axes)
    if not columns.is_unique or set(rows) != set(columns):
        return None
    frame = frame.iloc[:, columns.get_indexer(rows)]
    if like_an_edge_list and frame.to_numpy(object, na_value=0).diagonal().any():
        return None
    return frame


def _matrix(frame: pd.DataFrame, listing: Listing) -> Listing:
    numbers = frame.apply(lambda column: column if column.dtype.kind in "biuf" else column.map(truth))
    entries = numbers.to_numpy(float, na_value=0)
    for i, j in np.argwhere(np.isinf(entries)):
        if isinstance(cell := frame.iat[i, j], str):
            raise ValueError(f"Row {i}: {shown(cell)} is not a number. Write 0 where there is no edge.")
    matrix.name_nodes(listing, _labels(frame.index.to_series()))
    listing.sources, listing.targets = np.nonzero(entries)
    listing.places = listing.sources
    listing.columns[2] = Column("weight", 2, entries[entries != 0])
    return listing


def read_parquet(content: Content, options: Options) -> Listing:
    arrow, parquet = (needs(name, "Parquet", "parquet") for name in ("pyarrow", "pyarrow.parquet"))
    try:
        file = parquet.ParquetFile(io.BytesIO(content.data))
        facts = file.metadata
        limits.check("edges", facts.num_rows)
        limits.check("columns", facts.num_columns)
        groups = range(facts.num_row_groups)
        limits.check_unpacked(sum(facts.row_group(i).total_byte_size for i in groups), content.most)
        batches = []
        size = 0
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
        raise ValueError(f"The Zeek log has {len(fields)} different #fields lines, but must have one.")
    header = fields.pop().strip().split("\t")
    body = without_comments(text)
    for line, row in enumerate(lines(body), 1):
        if (width := row.rstrip().count("\t") + 1) != len(header) and not row.isspace():
            raise ValueError(
                f"Line {line} has {width} fields, but #fields names {len(header)}: correct or delete it."
            )
    frame = pd.read_csv(
        io.StringIO(body),
        sep="\t",
        names=range(len(header)),
        index_col=False,
        dtype=object,
        quoting=csv.QUOTE_NONE,
        na_values="-",
        keep_default_na=False,
    )
    listing = read(frame.set_axis(header, axis=1), options, "a Zeek log")
    listing.origin = "file"
    listing.describe = lambda row: f"Record {row + 1}"
    return listing
