"""Pictures of the replication's experiments, from their tables."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..pictures.panels import bars, legend_below, panels
from ..pictures.style import BLUE, GREY, ORANGE, VERMILION
from .claims import SMALLEST, SYMBOLS

COLOURS = (BLUE, ORANGE, VERMILION, "black")
AUDITED = "audited utility (an estimate from above)"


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


def scale_scan(sizes: pd.DataFrame, solved: pd.DataFrame, *, title: str = "") -> Figure:
    """As all probabilities are scaled: where outbreaks end, and the utility at the lowest and highest α."""
    figure, (left, right) = panels(2, title)
    n = sizes["n"].iloc[0]
    left.fill_between(sizes["scale"], sizes["low"] / n, sizes["high"] / n, color=GREY, alpha=0.3, lw=0)
    left.plot(sizes["scale"], sizes["median"] / n, color="black", label="median outbreak, and the middle 90%")
    for i, (alpha, rows) in enumerate(solved.sort_values("scale").groupby("alpha")):
        look: dict[str, Any] = {"color": COLOURS[i % 4], "ls": ("-", "--")[i % 2]}
        left.axhline(alpha / n, label=f"α = {alpha / n:.2g}n", **look)
        right.plot(rows["scale"], rows["utility"], marker="os"[i % 2], mfc="none", ms=6 + 3 * i, **look)
    left.set(
        title="Outbreaks from random seeds", ylabel="final size, as a share of the nodes", ylim=(0, None)
    )
    right.set(title="The game, solved", ylabel=AUDITED, ylim=(0, 1.03))
    for ax in (left, right):
        ax.set_xlabel("factor on all probabilities")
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
    ax.axvline(game.floor, ls="--", color=GREY, label="floor (proved for uniform monitors)")
    ax.set(title=f"β = {game.beta}, k = {game.k}", xlabel="defender's utility", xlim=(-0.03, 1.03))
    ax.invert_yaxis()
    return legend_below(figure)


def sensitivity_chart(table: pd.DataFrame, *, title: str = "") -> Figure:
    """Each variant's utility and floor, from `changes` with the reference first."""
    figure, (ax,) = panels(1, title, width=8, height=1.8 + 0.26 * len(table))
    rows = np.arange(len(table)) + 0.5 * (table["varied"] != table["varied"].shift()).cumsum()
    base = table["utility"].iloc[0]
    ax.axvspan(base - SMALLEST, base + SMALLEST, color=GREY, alpha=0.2, lw=0, label="too small to count")
    half = table["change_high"] - table["change"]
    ax.errorbar(table["utility"], rows, xerr=half, fmt="o", color=BLUE, label=AUDITED)
    ax.plot(table["floor"], rows, "|", color="black", ms=9, label="floor (uniform monitors)")
    ax.set_yticks(rows, table["varied"] + ": " + table["value"])
    ax.set(xlabel="defender's utility; bars are 95% intervals of the change", xlim=(-0.03, 1.03))
    ax.invert_yaxis()
    return legend_below(figure)


def knight_work(history: pd.DataFrame, default: pd.DataFrame, *, title: str = "") -> Figure:
    """Algorithm 1's long trial, and runs of the `default` solver, against the seconds that each took."""
    figure, (ax,) = panels(1, title, width=8, height=4.6)
    audits = history.dropna(subset="audited")
    for table, column, line, colour, label in (
        (history, "lp_value", "-", ORANGE, "CoreLP value: what Algorithm 1 reports"),
        (audits, "audited", "o-", VERMILION, "its strategy under audit (from above)"),
        (default, "utility", "^-.", BLUE, "default solver under audit (from above)"),
        (history, "floor", "--", GREY, "floor (uniform monitors)"),
    ):
        ax.plot(table["seconds"], table[column], line, color=colour, label=label)
    for i, row in enumerate(audits.itertuples()):
        lift = 17 if i == 1 else 7  # the first two audits lie close together
        ax.annotate(
            row.iteration,
            (row.seconds, row.audited),
            xytext=(0, lift),
            textcoords="offset points",
            ha="center",
            color=VERMILION,
            size=8,
        )
    ax.set(
        xlabel="seconds on one core (the small numbers are iterations)",
        ylabel="defender's utility",
        ylim=(-0.03, 1.03),
    )
    return legend_below(figure, columns=2)
