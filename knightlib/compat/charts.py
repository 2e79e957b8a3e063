"""Pictures that only copies of the first release's notebook 03 draw."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from ..pictures.panels import AUDITED, COLOURS, GREY, bars, legend_below, panels
from ..studies.method_charts import against_beta, draw_solvers


def alpha_curve(table: pd.DataFrame, alphas: tuple[int, int], *, title: str = "") -> Figure:
    """Utility against α: on a log scale for small values, and on a linear one for large ones."""
    table, n = table.sort_values("alpha"), table["n"].iloc[0]
    figure, axes = panels(2, title, sharey=True)
    for ax, unit in zip(axes, (1, n), strict=True):
        x = table["alpha"] / unit
        ax.axvspan(alphas[0] / unit, alphas[1] / unit, color=GREY, alpha=0.2, lw=0, label="the α of Figure 1")
        ax.errorbar(x, table["utility"], yerr=bars(table), fmt="o-", color=COLOURS[0], label=AUDITED)
        ax.plot(x, table["floor"], "--", color=GREY, label="floor (uniform monitors)")
    axes[0].set(xscale="log", xlabel="α, in nodes", ylabel="defender's utility", ylim=(-0.03, 1.03))
    axes[1].set_xlabel("α, as a share of the nodes")
    return legend_below(figure)


def alpha_lines(table: pd.DataFrame, *, title: str = "") -> Figure:
    """A sweep with a panel for each k and a line for each α, so that gaps between lines are α's effect."""
    groups = table.sort_values("beta").groupby("k")
    figure, axes = panels(len(groups), title, sharey=True)
    for ax, (k, games) in zip(axes, groups, strict=True):
        for i, (alpha, rows) in enumerate(games.groupby("alpha")):
            look: dict[str, Any] = {"marker": "os^v"[i % 4], "ms": 10 - 2 * (i % 4), "color": COLOURS[i % 4]}
            label = f"α = {alpha / rows['n'].iloc[0]:.2f}n"
            ax.errorbar(rows["beta"], rows["utility"], yerr=bars(rows), label=label, mfc="none", **look)
        floor = games.groupby("beta")["floor"].min()
        ax.plot(floor.index, floor, "--", color=GREY, label="floor (uniform monitors)")
        ax.set(title=f"k = {k}", xlabel="β, in nodes", xticks=floor.index)
    axes[0].set(ylabel=AUDITED, ylim=(-0.03, 1.03))
    return legend_below(figure, columns=5)


def knight_iterations(history: pd.DataFrame, default: float, *, title: str = "") -> Figure:
    """A table from `knight_trace`, beside the `default` solver's utility."""
    figure, (ax,) = panels(1, title, width=8)
    table = history.assign(utility=history["audited"], default_utility=default)
    draw_solvers(ax, table, "iteration", dense=("lp_value", "default_utility"))
    ax.set(xlabel="iteration", ylabel="defender's utility")
    return legend_below(figure, columns=2)


def knight_panel(table: pd.DataFrame, *, title: str = "") -> Figure:
    """For each k, what Algorithm 1 reports against β and what its strategies earn."""
    return against_beta(table, "k", "k = {}".format, title)
