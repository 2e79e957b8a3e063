"""What a notebook reads its results from, and writes them to."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from ..model.files import PathLike
from ..pictures.style import save, save_table
from ..sweeps.published import Published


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
        """Write a table as CSV, a figure as PNG and PDF, and the results computed since the last call.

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
        self.publish(self._out, name)
        if table is not None:
            save_table(table.drop(columns="portrait", errors="ignore"), self._out / f"{name}.csv")
        if figure is not None:
            save(figure, self._out / name)
