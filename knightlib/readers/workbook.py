"""Excel's .xlsx workbooks. A sheet is read as the same table would be from a CSV file."""

import csv
import io
import warnings
from typing import Any

from . import adjacency, limits, table
from .listing import Listing, needs, shown
from .options import EVERY, Options
from .unpack import Content


def read(content: Content, options: Options) -> Listing:
    openpyxl = needs("openpyxl", "an Excel workbook", "excel")
    texts = {}
    formulas: dict[str, Any] = {}
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and drawings
            saved, written = (
                openpyxl.load_workbook(io.BytesIO(content.data), read_only=True, data_only=only_values)
                for only_values in (True, False)
            )
            names = [sheet.title for sheet in saved.worksheets if options.sheet in (None, sheet.title)]
            for name in names:
                texts[name] = _as_csv(saved[name], written[name], content.most // len(names), formulas)
    except (ValueError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise ValueError(f"The workbook is damaged ({error!r}): save it again, or as CSV.") from None
    caveat = _unsaved(formulas)
    filled = [name for name, text in texts.items() if text.strip()]
    reader = adjacency if options.target == EVERY else table
    try:
        if len(filled) != 1:
            problem = "Several sheets contain data" if filled else "The sheet is missing or empty"
            raise ValueError(f"{problem}: give sheet as one of {shown(filled or saved.sheetnames)}.")
        listing = reader.read(texts[filled[0]], options, separator=",")
    except ValueError as error:
        raise ValueError(f"{error} {caveat}") from None
    listing.format = f"{listing.format.partition(' separated')[0]} on the sheet {filled[0]!r}"
    listing.caveat = caveat
    if caveat:
        listing.doubts.append(caveat)
    return listing


def _as_csv(saved: Any, written: Any, most: int, formulas: dict[str, Any]) -> str:
    """The `saved` values of a sheet. The cells that were `written` as formulas also go into `formulas`."""
    saved.reset_dimensions()  # a sheet can claim any size
    written.reset_dimensions()
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    for row, as_written in zip(saved, written, strict=True):
        for cell, source in zip(row, as_written, strict=True):
            if source.data_type == "f":
                formulas[f"{saved.title}!{cell.coordinate}"] = cell
        cells = ["" if cell.value is None else " ".join(str(cell.value).splitlines()) for cell in row]
        writer.writerow(cells if any(cells) else [])
        limits.check_unpacked(stream.tell(), most := most - (0 if any(cells) else len(cells)))
    return stream.getvalue()


def _unsaved(formulas: dict[str, Any]) -> str:
    """A script computes no formula: it saves no value, or 0 for each. A result of "" has the type "str"."""
    places = [place for place, cell in formulas.items() if cell.value is None and cell.data_type == "n"]
    if all(cell.value == 0 for cell in formulas.values()):
        places = list(formulas)
    if not places:
        return ""
    return (
        f"Formulas with no saved value were read as blank or 0: {len(places):,}, starting at {places[0]}. "
        "Open the workbook in a spreadsheet program and save it, so that each formula is computed."
    )
