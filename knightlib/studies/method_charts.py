"""Pictures of Algorithm 1's convergence, and of the baselines."""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..pictures.panels import AUDITED, COLOURS, GREY, bars, legend_below, panels

_LINES = {
    "lp_value": ("CoreLP value: what Algorithm 1 reports", COLOURS[1], "s-"),
    "utility": ("its strategy under audit (from above)", COLOURS[2], "o-"),
    "default_utility": ("default solver under audit (from above)", COLOURS[0], "^-."),
    "floor": ("floor (uniform monitors)", GREY, "--"),
}


def draw_solvers(ax: Axes, table: pd.DataFrame, x: str, dense: Collection[str] = ()) -> None:
    """The columns that are `dense` get no markers."""
    for column, (label, colour, line) in _LINES.items():
        rows = table.dropna(subset=column)
        ax.plot(
            rows[x],
            rows[column],
            line[1:] if column in dense else line,
            color=colour,
            label=label,
        )
    ax.set_ylim(-0.03, 1.03)


def knight_work(history: pd.DataFrame, default: pd.DataFrame, *, title: str = "") -> Figure:
    """Algorithm 1's long trial, and runs of the `default` solver, against the seconds that each took."""
    figure, (ax,) = panels(1, title, width=8, height=4.6)
    table = pd.concat(
        [history.assign(utility=history["audited"]), default.rename(columns={"utility": "default_utility"})]
    )
    draw_solvers(ax, table, "seconds", dense=("lp_value",))
    for i, row in enumerate(history.dropna(subset="audited").itertuples()):
        lift = 7 + 10 * (i == 1)  # the first two audits lie close together
        place: dict[str, Any] = {"xytext": (0, lift), "textcoords": "offset points", "ha": "center"}
        ax.annotate(row.iteration, (row.seconds, row.audited), color=COLOURS[2], size=8, **place)
    ax.set(xlabel="seconds on one core (the small numbers are iterations)", ylabel="defender's utility")
    return legend_below(figure, columns=2)


def knight_alphas(table: pd.DataFrame, *, title: str = "") -> Figure:
    """For each α, what Algorithm 1 reports against β and what its strategies earn."""
    figure = against_beta(table, "alpha", lambda alpha: f"α = {alpha / table['n'].iloc[0]:.2g}n", title)
    for ax in figure.axes:
        ax.set_xticks(table["beta"].unique())
    return figure


def against_beta(table: pd.DataFrame, by: str, heading: Callable[[Any], str], title: str) -> Figure:
    groups = table.sort_values("beta").groupby(by)
    figure, axes = panels(len(groups), title, sharey=True)
    for ax, (value, rows) in zip(axes, groups, strict=True):
        draw_solvers(ax, rows, "beta")
        ax.set(title=heading(value), xlabel="β, in nodes")
    axes[0].set_ylabel("defender's utility")
    return legend_below(figure, columns=2)


def knight_sizes(table: pd.DataFrame, *, title: str = "") -> Figure:
    """Algorithm 1 on networks of `n` nodes, with the `default_utility` there and whether it `converged`."""
    figure, (ax,) = panels(1, title, width=8)
    draw_solvers(ax, table, "n")
    ax.set(xscale="log", xlabel="nodes, and whether Algorithm 1 converged", ylabel="defender's utility")
    ax.set_xticks(table["n"], [f"{r.n:,}\n{'yes' if r.converged else 'no'}" for r in table.itertuples()])
    ax.minorticks_off()
    return legend_below(figure, columns=2)


def baseline_chart(table: pd.DataFrame, *, title: str = "") -> Figure:
    """Each strategy's worst case and its utility against the random attacker, from `contest`."""
    groups = table.groupby(["beta", "k"])
    figure, axes = panels(len(groups), title, sharey=True)
    for ax, ((beta, k), rows) in zip(axes, groups, strict=True):
        y = np.arange(len(rows))
        ax.hlines(y, rows["utility"], rows["random_utility"], GREY, lw=1, alpha=0.6)
        ax.errorbar(
            rows["utility"], y, xerr=bars(rows), fmt="o", color=COLOURS[0], label=f"worst case: {AUDITED}"
        )
        usual = bars(rows, "random_utility", "random_low", "random_high")
        ax.errorbar(
            rows["random_utility"],
            y,
            xerr=usual,
            fmt="s",
            mfc="none",
            ms=8,
            color=COLOURS[1],
            label="random attacker",
        )
        ax.axvline(rows["floor"].iloc[0], ls="--", color=GREY, label="floor (proved for uniform monitors)")
        ax.set_yticks(y, rows["strategy"])
        ax.set(title=f"β = {beta}, k = {k}", xlabel="defender's utility", xlim=(-0.03, 1.03))
    axes[0].invert_yaxis()
    return legend_below(figure)
