"""Sliders over games that are solved already."""

from collections.abc import Callable
from functools import cache
from typing import Any

from ..pictures.sliders import ipywidgets, show_with_controls
from ..pictures.style import rendered
from .portrait import Portrait, Portraits
from .strategy_charts import portrait_figure


class Browser:
    """Display it to get sliders for α, β and k. They begin at the game nearest to `start`."""

    def __init__(self, portraits: Portraits, start: tuple[int, ...]) -> None:
        self._portraits = portraits
        self._levels = [sorted(set(values)) for values in zip(*portraits, strict=True)]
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
        sliders = [
            widgets.SelectionSlider(options=options, value=value, description=name, continuous_update=False)
            for name, options, value in zip("αβk", self._levels, self._chosen, strict=True)
        ]

        def moved(_: object) -> None:
            self._chosen = tuple(slider.value for slider in sliders)
            redraw()

        for slider in sliders:
            slider.observe(moved, "value")
        return widgets.HBox(sliders)
