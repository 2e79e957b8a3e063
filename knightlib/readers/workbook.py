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
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and drawings
            book = openpyxl.load_workbook(io.BytesIO(content.data), read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if options.sheet in (None, sheet.title)]
            texts = {sheet.title: _as_csv(sheet, content.most // len(sheets)) for sheet in sheets}
    except (ValueError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise ValueError(f"The workbook is damaged ({error!r}): save it again, or as CSV.") from None
    filled = [name for name, text in texts.items() if text.strip()]
    if len(filled) != 1:
        problem = "Several sheets hold something" if filled else "No such sheet holds anything"
        raise ValueError(f"{problem}: give sheet as one of {shown(filled or book.sheetnames)}.")
    reader = adjacency if options.target == EVERY else table
    listing = reader.read(texts[filled[0]], options, separator=",")
    listing.format = f"{listing.format.partition(' separated')[0]} on the sheet {filled[0]!r}"
    return listing


def _as_csv(sheet: Any, most: int) -> str:
    sheet.reset_dimensions()  # a sheet can claim any size
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    for row in sheet.iter_rows(values_only=True):
        cells = ["" if cell is None else " ".join(str(cell).splitlines()) for cell in row]
        writer.writerow(cells if any(cells) else [])
        limits.check_unpacked(stream.tell(), most := most - (0 if any(cells) else len(cells)))
    return stream.getvalue()
