"""The replication's charts of estimates with their intervals. Simpler ones stand in the notebooks."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..pictures.panels import bars, legend_below, panels
from ..pictures.style import BLUE, GREY, ORANGE
from .claims import SMALLEST, SYMBOLS

AUDITED = "audited utility (may be optimistic)"


def effect_sizes(table: pd.DataFrame, *, title: str = "") -> Figure:
    """A table from `effects`: the mean rise, its interval, and its range."""
    figure, (ax,) = panels(1, title, height=3.2)
    rows = [f"{SYMBOLS[r.factor]}: {r.start:,} to {r.end:,}\n{r.verdict}" for r in table.itertuples()]
    smallest = table["smallest"].iloc[0]
    ax.axvspan(-smallest, smallest, color=GREY, alpha=0.2, lw=0, label="too small to count")
    ax.hlines(rows, table["least"], table["most"], BLUE, lw=8, alpha=0.25, label="range over settings")
    ax.errorbar(
        table["effect"], rows, xerr=bars(table, "effect"), fmt="o", color=BLUE, label="mean, 95% interval"
    )
    ax.set(xlabel="change in audited utility", ylim=(len(rows) - 0.5, -0.5))
    return legend_below(figure)


def baseline_chart(table: pd.DataFrame, *, title: str = "") -> Figure:
    """Each strategy's worst case and its utility against the random attacker, from `contest`."""
    figure, (ax,) = panels(1, title)
    game = table.iloc[0]
    rows = table["strategy"]
    worst = table["utility"]
    usual = table["random_utility"]
    ax.hlines(rows, worst, usual, GREY, lw=1, alpha=0.6)
    ax.errorbar(worst, rows, xerr=bars(table), fmt="o", color=BLUE, label=f"worst case: {AUDITED}")
    errors = bars(table, "random_utility", "random_low", "random_high")
    ax.errorbar(usual, rows, xerr=errors, fmt="s", mfc="none", ms=8, color=ORANGE, label="random attacker")
    ax.axvline(game.floor, ls="--", color=GREY, label="lower bound (uniformly random monitors)")
    ax.set(title=f"β = {game.beta}, k = {game.k}", xlabel="defender's utility", xlim=(-0.03, 1.03))
    ax.invert_yaxis()
    return legend_below(figure, 3)


def sensitivity_chart(table: pd.DataFrame, *, title: str = "") -> Figure:
    """Each variant's utility and floor, from `changes_from_mean`."""
    figure, (ax,) = panels(1, title, width=8, height=1.8 + 0.26 * len(table))
    rows = np.arange(len(table)) + 0.5 * (table["varied"] != table["varied"].shift()).cumsum()
    base = table["utility"].iloc[0]
    ax.axvspan(base - SMALLEST, base + SMALLEST, color=GREY, alpha=0.2, lw=0, label="too small to count")
    half = table["change_high"] - table["change"]
    ax.errorbar(table["utility"], rows, xerr=half, fmt="o", color=BLUE, label=AUDITED)
    ax.plot(table["floor"], rows, "|", color="black", ms=9, label="lower bound (uniformly random monitors)")
    ax.set_yticks(rows, table["varied"] + ": " + table["value"])
    ax.set(xlabel="defender's utility; bars are 95% intervals of the change", xlim=(-0.03, 1.03))
    ax.invert_yaxis()
    return legend_below(figure, 2)
