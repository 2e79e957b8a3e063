"""Sliders over games that are solved already."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import pandas as pd

from ..sweeps.portrait import Portrait
from .captions import varying
from .portrait import portrait_figure
from .sliders import ipywidgets, show_with_controls
from .style import rendered

_SYMBOLS = {"alpha": "α", "beta": "β", "k": "k"}


def browse(table: pd.DataFrame, *, beta: int = 0) -> "Browser":
    """Show the games of a sweep one at a time: where the monitors go, and how the worst attack passes them.

    Parameters
    ----------
    table : pandas.DataFrame
        From `sweep` with ``details=True``. It need not be a full grid: the sliders go only to its games.
    beta : int, optional
        The sliders begin at the window nearest to this, and at the lowest α and k.

    Returns
    -------
    Browser
        Display it in Jupyter for sliders. Its `portrait` is the game that they show, with the `defender`, the
        `attack`, a table of the `nodes`, and their summary `by_in_degree()`.

    Examples
    --------
    >>> import knightlib as kl
    >>> ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
    >>> table = kl.sweep(ring, alpha=4, beta=[1, 2], k=1, c1=1, details=True, cache=False, verbose=False)
    >>> kl.pictures.browse(table, beta=2).portrait
    Portrait(α = 4, β = 2, k = 1: utility 0.500)
    """
    if not isinstance(table, pd.DataFrame) or "portrait" not in table or table.empty:
        raise ValueError("Give a table from sweep with details=True, which has the column portrait.")
    return Browser(table.reset_index(drop=True), beta)


class Browser:
    """Display it to get sliders for α, β and k, and for whatever else the games differ in."""

    def __init__(self, table: pd.DataFrame, beta: int) -> None:
        self._portraits = table["portrait"]
        self._games = table[list(dict.fromkeys([*_SYMBOLS, *varying(table)]))]
        if "rng" in table:
            self._games = self._games.join(table["rng"])
        distance = table["alpha"] + (table["beta"] - beta).abs() + table["k"]
        self._chosen = distance.idxmin()
        self._png = cache(lambda row: rendered(portrait_figure(self._portraits[row]), "png", dpi=90))

    @property
    def portrait(self) -> Portrait:
        """The game that the sliders show."""
        return self._portraits[self._chosen]

    def _ipython_display_(self) -> None:
        show_with_controls(lambda: self._png(self._chosen), self._sliders)

    def _sliders(self, redraw: Callable[[], None]) -> Any:
        widgets = ipywidgets()
        games = self._games.map(str)
        sliders = {
            column: widgets.SelectionSlider(
                options=games.loc[self._games[column].sort_values().index, column].unique(),
                value=games.at[self._chosen, column],
                description=_SYMBOLS.get(column, column),
                continuous_update=False,
            )
            for column in games
        }

        def moved(column: str, change: dict[str, Any]) -> None:
            """Go to the game with the new value that is most like this one. The other sliders follow."""
            shown = games.loc[self._chosen]
            if change["new"] == shown[column]:
                return
            choices = games[games[column] == change["new"]]
            self._chosen = (choices == shown).sum(axis=1).idxmax()
            for name, slider in sliders.items():
                slider.value = games.at[self._chosen, name]
            redraw()

        for column, slider in sliders.items():
            slider.observe(partial(moved, column), "value")
        return widgets.HBox(list(sliders.values()), layout={"flex_flow": "wrap"})
