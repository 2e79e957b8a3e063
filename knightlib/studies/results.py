"""What a notebook reads its results from, and writes them to."""

import warnings
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from ..model.files import PathLike
from ..pictures.style import save, save_table
from ..sweeps.published import Published, files_in, read

_ROW = ["alpha", "beta", "k", "n", "utility", "method"]  # by which a row of a sweep is recognised


class Results(Published):
    """Published results to load, and a folder for new ones. Give it to `sweep` as `published`.

    Parameters
    ----------
    published : str, path or None
        The folder to load from, such as the repository's `figures`. With None, everything is computed.
    out : str or path
        The folder that `save` writes to. It can later be given as `published`.
    suffix : str, optional
        Is added to the name of each file, to keep the results on another network apart.

    Examples
    --------
    >>> import tempfile
    >>> import knightlib as kl
    >>> ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
    >>> game = {"alpha": 4, "beta": 2, "k": 1, "c1": 1, "cache": False}
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     results = kl.Results(None, out=folder)
    ...     results.save("ring", kl.sweep(ring, **game, published=results, verbose=False))
    ...     again = kl.sweep(ring, **game, published=folder)
    [1/1] loaded from the published results
    """

    def __init__(self, published: PathLike | None, *, out: PathLike, suffix: str = "") -> None:
        super().__init__(published)
        self._out = Path(out).expanduser()
        self._suffix = suffix

    def save(self, name: str, table: pd.DataFrame | None = None, figure: Figure | None = None) -> None:
        """Write a table as CSV, a figure as PNG and PDF, and the results that the table rests on.

        Every result that was loaded or computed through this object is added to the folder, and none is taken
        out of it. A sweep's row that rests on no such result is saved in the CSV alone, with a warning.

        Parameters
        ----------
        name : str
            Of the files, without an ending.
        table : pandas.DataFrame, optional
        figure : matplotlib.figure.Figure, optional

        Examples
        --------
        >>> import os, tempfile
        >>> import pandas as pd
        >>> import knightlib as kl
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     kl.Results(None, out=folder).save("mine", pd.DataFrame({"utility": [0.5]}))
        ...     print(os.listdir(folder))
        ['mine.csv']
        """
        name += self._suffix
        if table is not None:
            save_table(table.drop(columns="portrait", errors="ignore"), self._out / f"{name}.csv")
        if figure is not None:
            save(figure, self._out / name)
        self.publish(self._out, name)
        if table is not None and (lost := self._unpublished_rows(table)):
            warnings.warn(
                f"{name}.csv is saved, but {lost} of its {len(table)} rows cannot be loaded again. "
                "Give this Results to sweep as published=. Games with your own oracles are never loaded.",
                stacklevel=2,
            )

    def _unpublished_rows(self, table: pd.DataFrame) -> int:
        if not {*_ROW, "solver"} <= set(table) or table.columns[0] not in ("alpha", "rng"):
            # It is no sweep, or has been made into a table of another kind.
            return 0
        rows = [entry.result["rows"][0] for entry in read(files_in(self._out)).values()]
        saved = {tuple(row.get(column) for column in _ROW) for row in rows}
        return sum(row not in saved for row in table[_ROW].itertuples(index=False, name=None))
