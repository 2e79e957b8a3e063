"""The paper's Figure 1: the defender's utility against β, for each α and k."""

import math
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..model import checks
from .panels import bars, panels
from .style import BLUE, GREEN, ORANGE, VERMILION

_COLOURS, _MARKERS = (BLUE, ORANGE, GREEN, VERMILION, "black"), "os^Dv<>"
_NEEDED = ("alpha", "beta", "k", "utility", "low", "high", "floor", "n")
_KEY = (
    "Solid: utility against the strongest attack found, so an estimate from above.\n"
    "Bars: 95% intervals, for {}.\n"
    "Dashed: the floor, which uniformly random monitors are proved to earn against any attacker."
)


def figure1(table: pd.DataFrame, *, title: str = "", margin: float = 0.0) -> Figure:
    """Draw the paper's Figure 1: a panel for each α, β across, and for each k its utility and its floor.

    Parameters
    ----------
    table : pandas.DataFrame
        From `sweep`.
    title : str, optional
        The heading of the figure.
    margin : float, default 0.0
        How far a rerun of solver and audit may move a utility. No error bar is then shorter than that.
        Without it, the bars cover only the sampling of outbreaks, which is much less.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import knightlib as kl
    >>> ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
    >>> table = kl.sweep(ring, alpha=[3, 4], beta=[1, 2], k=1, c1=1, cache=False, verbose=False)
    >>> [panel.get_title() for panel in kl.pictures.figure1(table).axes]
    ['α = 0.75n = 3 nodes', 'α = 1n = 4 nodes']
    """
    if not isinstance(table, pd.DataFrame) or table.empty or not set(_NEEDED) <= set(table):
        raise ValueError(f"Give a table from sweep, with rows and the columns {', '.join(_NEEDED)}.")
    if table.duplicated(["alpha", "beta", "k"]).any():
        raise ValueError("The table has two rows for one alpha, beta and k: draw one sweep at a time.")
    covered = "the sampling of outbreaks only"
    if checks.probability("margin", margin):
        covered = f"the spread between runs of solver and audit (±{margin:.3f})"
        low, high = (table["utility"] - margin).clip(0, table["low"]), table["utility"] + margin
        table = table.assign(low=low, high=high.clip(table["high"], 1))
    groups, budgets = table.sort_values("beta").groupby("alpha"), sorted(set(table["k"]))
    rows = math.ceil(len(groups) / (2 if len(groups) <= 4 else 3))
    figure, axes = panels(len(groups), title, width=8, height=1.6 + 2.8 * rows, rows=rows, sharey=True)
    looks: dict[Any, dict[str, Any]] = {
        k: {"color": _COLOURS[i % len(_COLOURS)], "marker": _MARKERS[i % len(_MARKERS)], "ms": 4, "lw": 1.4}
        for i, k in enumerate(budgets)
    }
    for ax, (alpha, games) in zip(axes, groups, strict=True):
        for k, line in games.groupby("k"):
            ax.errorbar(line["beta"], line["utility"], yerr=bars(line), capsize=3, **looks[k])
            mark = "_" if len(line) == 1 else ""
            ax.plot(line["beta"], line["floor"], "--", color=looks[k]["color"], lw=1, marker=mark, ms=14)
        ax.set(title=f"α = {alpha / games['n'].iloc[0]:.2g}n = {alpha:,} nodes", ylim=(0, 1.03))
        ax.set_xlabel("β, the window in nodes")
        ax.set_xlim(left=0)
        if ax.get_subplotspec().is_first_col():  # type: ignore[union-attr]
            ax.set_ylabel("defender's utility")
    handles = [Line2D([], [], label=f"k = {k} monitors", **look) for k, look in looks.items()]  # type: ignore[arg-type]
    key = _KEY.format(covered)
    legend = figure.legend(
        handles=handles, loc="outside lower center", ncols=4, frameon=False, title=key, title_fontsize=9
    )
    legend.get_title().set_multialignment("center")
    return figure
