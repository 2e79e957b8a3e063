"""Sliders over games that are solved already."""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import pandas as pd

from ..sweeps.portrait import Portrait
from .captions import varying
from .portrait import portrait_figure
from .sliders import ipywidgets, show_with_controls
from .style import rendered


def browse(table: pd.DataFrame, *, beta: int = 0) -> "Browser":
    """Show the games of a sweep one at a time: where the monitors go, and how the worst attack passes them.

    Parameters
    ----------
    table : pandas.DataFrame
        From `sweep` with ``details=True``.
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
    if others := [column for column in varying(table) if column not in ("alpha", "beta", "k")]:
        raise ValueError(
            f"The sliders move only α, β and k, but these games also differ in {', '.join(others)}: "
            "choose the rows with one value of that."
        )
    return Browser(table.set_index(["alpha", "beta", "k"])["portrait"].to_dict(), start=(0, beta, 0))


class Browser:
    """Display it to get sliders for α, β and k, the keys of `portraits`. They begin nearest to `start`."""

    def __init__(self, portraits: Mapping[tuple[int, ...], Portrait], start: tuple[int, ...]) -> None:
        self._portraits = portraits
        self._chosen: Any = min(
            portraits, key=lambda key: sum(abs(a - b) for a, b in zip(key, start, strict=True))
        )
        self._png = cache(lambda key: rendered(portrait_figure(portraits[key]), "png", dpi=90))

    @property
    def portrait(self) -> Portrait:
        """The game that the sliders show."""
        return self._portraits[self._chosen]

    def _ipython_display_(self) -> None:
        show_with_controls(lambda: self._png(self._chosen), self._sliders)

    def _sliders(self, redraw: Callable[[], None]) -> Any:
        widgets = ipywidgets()
        levels = [sorted(set(values)) for values in zip(*self._portraits, strict=True)]
        sliders = [
            widgets.SelectionSlider(options=options, value=value, description=name, continuous_update=False)
            for name, options, value in zip("αβk", levels, self._chosen, strict=True)
        ]

        def moved(_: object) -> None:
            self._chosen = tuple(slider.value for slider in sliders)
            redraw()

        for slider in sliders:
            slider.observe(moved, "value")
        return widgets.HBox(sliders)
