"""Every CSV file that the library writes. In them, text stays text."""

import csv
import io
from collections.abc import Iterable, Sequence
from numbers import Real

_FORMULA = tuple("=+-@＝＋－＠")


def csv_text(header: Sequence[object], rows: Iterable[Iterable[object]]) -> str:
    """Numbers are bare, None is empty, and all else is quoted text that no spreadsheet runs as a formula."""
    stream = io.StringIO()
    writer = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    names = [str(name) for name in header]
    if all(name.isidentifier() for name in names):
        stream.write(",".join(names) + "\n")
    else:
        writer.writerow(map(_cell, names))
    writer.writerows(map(_cell, row) for row in rows)
    text = stream.getvalue()
    return text if text.isascii() else f"\ufeff{text}"  # without the mark, Excel garbles such names


def _cell(value: object) -> object:
    """Dropping one leading apostrophe gives the text back."""
    if value is None or isinstance(value, Real):
        return value
    text = str(value)
    is_risky = text.startswith(("'", "\t", "\r", "\n")) or text.lstrip().startswith(_FORMULA)
    return f"'{text}" if is_risky else text
