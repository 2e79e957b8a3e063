"""The colours of every picture, and files whose bytes are the same on every run."""

import io
from collections.abc import Iterable
from itertools import count
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

from ..model.files import PathLike, write_atomically

# From Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, ORANGE, VERMILION, GREEN, GREY = "#0072B2", "#E69F00", "#D55E00", "#009E73", "#999999"
_K_LOOKS = [
    (BLUE, "o"),
    (ORANGE, "s"),
    (GREEN, "^"),
    (VERMILION, "D"),
    ("#CC79A7", "v"),
    ("#56B4E9", "<"),
    ("black", ">"),
]
_PAPERS_K = (60, 80, 100)
_UNDATED = {
    "png": {"Software": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "svg": {"Date": None, "Creator": None},
}


class Chart(Figure):
    """A figure that shows in Jupyter whether or not pyplot has been set up."""

    def _repr_png_(self) -> bytes:
        return rendered(self, "png", dpi=100)


def k_looks(budgets: Iterable[int], scale: float = 1) -> dict[int, dict[str, Any]]:
    """A colour and a marker for each k. The paper's three keep theirs, whichever others are drawn."""
    budgets = sorted(set(budgets))
    places = {k: _PAPERS_K.index(k) for k in budgets if k in _PAPERS_K}
    free = (place for place in count() if place not in places.values())
    looks = {}
    for k in budgets:
        lap, place = divmod(places[k] if k in places else next(free), len(_K_LOOKS))
        colour, _ = _K_LOOKS[place]
        _, marker = _K_LOOKS[(place + lap) % len(_K_LOOKS)]  # a colour comes back with another marker
        looks[k] = {"color": colour, "marker": marker, "ms": 4 * scale, "lw": 1.4 * scale}
    return looks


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
