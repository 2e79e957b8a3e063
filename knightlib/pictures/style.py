"""The colours of every picture, and files whose bytes are the same on every run."""

import io
from pathlib import Path

import pandas as pd
from matplotlib import rc_context
from matplotlib.figure import Figure

from ..model.files import PathLike, write_atomically

# From Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, ORANGE, VERMILION, GREEN, GREY = "#0072B2", "#E69F00", "#D55E00", "#009E73", "#999999"
_UNDATED = {
    "png": {"Software": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "svg": {"Date": None, "Creator": None},
}


class Chart(Figure):
    """A figure that shows in Jupyter whether or not pyplot has been set up."""

    def _repr_png_(self) -> bytes:
        return rendered(self, "png", dpi=100)


def rendered(figure: Figure, kind: str, *, dpi: int = 200) -> bytes:
    content = io.BytesIO()
    with rc_context({"pdf.fonttype": 42, "svg.hashsalt": "knightlib"}):
        figure.savefig(content, format=kind, dpi=dpi, metadata=_UNDATED[kind])
    return content.getvalue()


def save(figure: Figure, path: PathLike) -> None:
    """Write a figure without a date in it, so that the same figure gives the same bytes.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
    path : str or path
        A .png, .pdf or .svg file. A path without such an ending gets both PNG and PDF.

    Examples
    --------
    >>> import os, tempfile
    >>> from matplotlib.figure import Figure
    >>> import knightlib as kl
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     kl.pictures.save(Figure(), f"{folder}/blank")
    ...     print(sorted(os.listdir(folder)))
    ['blank.pdf', 'blank.png']
    """
    ending = Path(path).suffix[1:].lower()
    files = (
        {ending: path} if ending in _UNDATED else {kind: f"{Path(path)}.{kind}" for kind in ("png", "pdf")}
    )
    for kind, name in files.items():
        write_atomically(name, rendered(figure, kind))


def save_table(table: pd.DataFrame, path: PathLike) -> None:
    write_atomically(path, table.to_csv(index=False, float_format="%.6g", lineterminator="\n"))
