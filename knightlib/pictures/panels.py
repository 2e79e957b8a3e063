"""What the charts share: a grid of panels, error bars and one legend."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..model.checks import Array
from .style import Chart


def panels(
    count: int, title: str, *, width: float = 10, height: float = 4.2, rows: int = 1, sharey: bool = False
) -> tuple[Figure, list[Axes]]:
    figure = Chart(figsize=(width, height), layout="constrained")
    figure.suptitle(title, wrap=True, parse_math=False)
    grid = list(figure.subplots(rows, -(-count // rows), sharey=sharey, squeeze=False).flat)
    axes = grid[:count]
    for spare in grid[count:]:
        spare.remove()
    for ax in axes:
        ax.spines[["top", "right"]].set_visible(False)
        ax.grid(alpha=0.2)
    return figure, axes


def bars(table: pd.DataFrame, value: str = "utility", low: str = "low", high: str = "high") -> Array:
    """An interval as Matplotlib's distances from the value."""
    return np.maximum([table[value] - table[low], table[high] - table[value]], 0)


def legend_below(figure: Figure, columns: int = 4) -> Figure:
    """Add the first panel's legend, for all."""
    entries = figure.axes[0].get_legend_handles_labels()
    figure.legend(*entries, loc="outside lower center", ncols=columns, frameon=False)
    return figure
