"""Tables whose columns are known already: a pandas DataFrame, or a Parquet file."""

import io
from typing import Any

import numpy as np
import pandas as pd

from . import limits, matrix, table
from .listing import Listing
from .options import Options


def read(format: str, frame: pd.DataFrame, options: Options) -> Listing:
    """Nodes keep their types."""
    # An index that has a name, or holds text, is a column too, unless it names the rows of a matrix.
    has_names = any(frame.index.names) or frame.index.inferred_type == "string"
    if has_names and (options.names_ends or not matrix.read(frame)):
        index = frame.index.to_frame(index=False).drop(columns=frame.columns, errors="ignore")
        frame = pd.concat([frame.reset_index(drop=True), index], axis=1)
    listing = table.read(format, frame.copy(), options)
    listing.is_text = False
    listing.unit = "row"
    for end in listing.ends:
        column = listing.rows.iloc[:, end]
        cells = column.array if column.dtype.kind == "f" else column.tolist()  # A float32 must stay one.
        listing.rows.isetitem(end, np.fromiter(map(label, cells), object))
    return listing


def label(cell: Any) -> Any:
    """The node in a cell, or "" for none. One missing value turns a column of ints into floats."""
    if type(cell) in (str, int):
        return cell
    if isinstance(cell, list | set | dict | np.ndarray):
        return str(list(map(str, cell)))
    if pd.isna(cell):
        return ""
    if isinstance(cell, float | np.floating) and abs(np.spacing(cell)) > 1:
        raise ValueError(f"The id {cell} is a float that has lost digits: read the ids with dtype=str.")
    cell = cell.item() if isinstance(cell, np.number) else cell
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


def read_parquet(data: bytes, packed: int, options: Options) -> Listing:
    import pyarrow.parquet

    file = pyarrow.parquet.ParquetFile(io.BytesIO(data))
    size = 0
    for batch in file.iter_batches(1024):  # Repeated values take no room in the file, but do in memory.
        size += batch.nbytes
        limits.check_unpacked(size, packed)
    return read("Parquet", file.read().to_pandas(integer_object_nulls=True), options)
