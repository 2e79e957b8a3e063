"""What a notebook reads its results from, and writes them to."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..model.files import MissingFile, PathLike, write_atomically
from ..model.game import Game
from ..model.keys import digest
from ..storage.archive import Result, Row, file_of, read
from ..storage.tables import csv_text
from .measuring import measuring
from .published import Published
from .running import results_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ROW = ["alpha", "beta", "k", "n", "utility", "method"]  # by which a row of a sweep is recognised
_NODE = {"node", "in_degree", "out_degree", "reach"}  # the columns of a network's table of nodes


class Results:
    """Published results to load, and a folder for new ones. Give it to `sweep` as `published`.

    Parameters
    ----------
    published : str, path or None
        The folder to load from, such as the repository's `figures`. With None, everything is computed.
    out : str or path, optional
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
    ...     print(kl.sweep(ring, **game, published=folder)["utility"].tolist())
    [0.5]
    """

    def __init__(self, published: PathLike | None, *, out: PathLike | None = None, suffix: str = "") -> None:
        self.store = Published(published)
        self._out = None if out is None else Path(out).expanduser()
        self._suffix = suffix

    def load(self, name: str) -> pd.DataFrame:
        """Give the rows of one results file, whichever version of knightlib wrote it.

        Parameters
        ----------
        name : str
            As it was given to `save`. The file is looked for in `published`, and then in `out`.

        Returns
        -------
        pandas.DataFrame
            The column `version` has the results version of each row. Strategies are left out: `sweep` with
            `details=True` loads them.

        Examples
        --------
        >>> import tempfile
        >>> import knightlib as kl
        >>> ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
        >>> game = {"alpha": 4, "beta": [1, 2], "k": 1, "c1": 1, "cache": False, "verbose": False}
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     results = kl.Results(None, out=folder)
        ...     results.save("ring", kl.sweep(ring, **game, published=results))
        ...     print(kl.Results(folder).load("ring")["utility"].tolist())
        [0.25, 0.5]
        """
        name = self._checked(name)
        files = [file_of(folder, name) for folder in (self.store.folder, self._out) if folder]
        for file in filter(Path.is_file, files):
            # A game that was saved both with and without its details has two keys.
            results = {
                digest([result["rows"], result.get("labels", key)]): result
                for key, result in read(file).results.items()
            }.values()
            # A table of nodes belongs to the details of the games, if there are any.
            games = [x for x in results if not any(row.keys() == _NODE for row in x["rows"][:1])]
            return pd.DataFrame(row for x in games or results for row in _rows(x, x.get("labels", {})))
        places = " or ".join(map(str, files)) or "any folder, since none was given"
        raise MissingFile(f"There are no results called {name!r} in {places}.")

    def measure(
        self,
        function: Callable[..., Any],
        games: Iterable[Game] | Mapping[Any, Game],
        *,
        jobs: int | None = None,
        cache: bool | PathLike = True,
        scheduler: str | None = None,
        verbose: bool = True,
        **options: Any,
    ) -> pd.DataFrame:
        """Call your function on each game, unless its result is published or cached.

        A result is found by the game, the options, and the source of the function. That includes the other
        functions and the global values that it uses, but no comments or layout. It does not include files
        that the function reads. Give the function a fixed `rng`, so that a call can be repeated.

        Parameters
        ----------
        function : callable
            ``function(game, **options)`` returns a DataFrame, a dict or a list of dicts. Define it with
            ``def``, in a notebook's cell or in a file. An index that has a name becomes a column.
        games : list or dict of Game
            The keys of a dict go into the column `game`.
        jobs, cache, scheduler, verbose
            As in `sweep`.
        **options
            Are passed to the function. These, and the global values that it uses, can be numbers, text,
            arrays, games, networks, functions, and lists or dicts of them.

        Returns
        -------
        pandas.DataFrame
            The function's rows, with each game's `alpha`, `beta` and `k`, and the results `version`. The
            next `save` publishes them.

        Examples
        --------
        >>> import knightlib as kl
        >>> def largest(game, seed):
        ...     return {"size": kl.outbreak_sizes(game.network, kl.Attack([seed]), rng=0).max()}
        >>> ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
        >>> games = {"ring": kl.Game(ring, alpha=4, beta=2, k=1)}
        >>> table = kl.Results(None).measure(largest, games, seed="a", cache=False, verbose=False)
        >>> table[["game", "beta", "size"]]
           game  beta  size
        0  ring     2     4
        """
        tasks = measuring(function, games, options)
        results = results_of(tasks, self.store, jobs=jobs, cache=cache, scheduler=scheduler, verbose=verbose)
        return pd.DataFrame(
            row for task, result in zip(tasks, results, strict=True) for row in _rows(result, task.labels)
        )

    def save(self, name: str, table: pd.DataFrame | None = None, figure: "Figure | None" = None) -> None:
        """Write a table as CSV, a figure as PNG and PDF, and the results that the table rests on.

        Every result that was loaded or computed through this object since the last `save` is added to the
        file `results/NAME.json.gz`. It replaces a result for the same game, unless that has a higher version.
        A sweep's row that rests on no such result is saved in the CSV alone, with a warning.

        Parameters
        ----------
        name : str
            Of the files, without a folder or an ending.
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
        name = self._checked(name)
        if self._out is None:
            raise ValueError("These results have no folder to be saved in: use Results(published, out=...).")
        self.store.publish(file_of(self._out, name))
        if table is not None:
            write_atomically(self._out / f"{name}.csv", _csv(table.drop(columns="portrait", errors="ignore")))
        if figure is not None:
            # The one way up from this package. Whoever has a figure has loaded Matplotlib already.
            import_module("..pictures", __package__).save(figure, self._out / name)
        if table is not None and (lost := self._unpublished_rows(table)):
            warnings.warn(
                f"{name}.csv is saved, but {lost} of its {len(table)} rows cannot be loaded again. "
                "Give this Results to sweep as published=. Games with your own oracles are never loaded.",
                stacklevel=2,
            )

    def _checked(self, name: str) -> str:
        full = name + self._suffix if isinstance(name, str) else ""
        if not full or full.startswith(".") or Path(full).name != full:
            raise ValueError(
                f"name={name!r}: give a plain name such as 'figure1', with no folder and no dot at its start."
            )
        return full

    def _unpublished_rows(self, table: pd.DataFrame) -> int:
        if not {*_ROW, "solver"} <= set(table) or table.columns[0] not in ("alpha", "rng"):
            # It is no sweep, or has been made into a table of another kind.
            return 0
        rows = [row for result in self.store.known.results.values() for row in result["rows"][:1]]
        saved = {tuple(row[column] for column in _ROW) for row in rows if row.keys() >= {*_ROW}}
        return sum(row not in saved for row in table[_ROW].itertuples(index=False, name=None))


def _rows(result: Result, labels: Row) -> list[Row]:
    return [labels | row | {"version": result["version"]} for row in result["rows"]]


def _csv(table: pd.DataFrame) -> str:
    """With six digits of each float."""
    rows = table.astype(object).where(table.notna(), None).itertuples(index=False)
    rounded = ([float(f"{x:.6g}") if isinstance(x, float) else x for x in row] for row in rows)
    return csv_text(list(table), rounded)
