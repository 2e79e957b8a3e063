"""Excel's .xlsx workbooks. A sheet is read as the same table would be from a CSV file."""

import io
import warnings
from typing import Any

from . import headings, layout, limits
from .delimited import trimmed
from .listing import SAMPLE, Listing, Rows, shown
from .options import Options


def read(data: bytes, packed: int, options: Options) -> Listing:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # of styles and drawings
        saved, written = (
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only_values)
            for only_values in (True, False)
        )
        sheets = {
            x.title: _rows(x, written[x.title], packed) for x in saved if options.sheet in (None, x.title)
        }
    names = [name for name, (rows, _) in sheets.items() if rows]
    if len(names) > 1:
        names = [name for name in names if _could_be_edges(sheets[name][0])]
    if len(names) != 1:
        raise ValueError(
            f"It is not clear which of the sheets {shown(saved.sheetnames)} holds the edges: "
            f"give sheet={(names or saved.sheetnames)[0]!r}, for example."
        )
    rows, formulas = sheets[names[0]]
    # A script computes no formula: it saves no value, or 0 for each. A result of "" has the type "str".
    all_zero = all(cell.value == 0 for cell in formulas)
    for cell in formulas:
        if all_zero or cell.value is None and cell.data_type == "n":
            raise ValueError(
                f"The formula in {names[0]}!{cell.coordinate} has no saved value: "
                "open the workbook in a spreadsheet program and save it, so that each formula is computed."
            )
    listing = layout.read(rows, options, [])
    listing.format += f" on the sheet {names[0]!r}"
    return listing


def _rows(saved: Any, written: Any, packed: int) -> tuple[Rows, list]:
    """The `saved` values of a sheet, and those of its cells that were `written` as formulas."""
    saved.reset_dimensions()  # A sheet can claim any size.
    written.reset_dimensions()
    rows = {}
    formulas = []
    size = 0
    for line, (cells, sources) in enumerate(zip(saved, written, strict=True), 1):
        formulas += [cell for cell, source in zip(cells, sources, strict=True) if source.data_type == "f"]
        if row := trimmed("" if cell.value is None else str(cell.value) for cell in cells):
            rows[line] = row
        size += len(cells) + sum(map(len, row))
        limits.check_unpacked(size, packed)
    return rows, formulas


def _could_be_edges(rows: Rows) -> bool:
    """Unlike a page of notes, a sheet of edges names its ends, or has a name in two columns."""
    sample = list(rows.values())[:SAMPLE]
    places = {(cell, column) for row in sample for column, cell in enumerate(row) if cell}
    return any(map(headings.ends, sample)) or len(dict(places)) < len(places)
