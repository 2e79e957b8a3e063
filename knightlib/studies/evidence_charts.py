"""Pictures of the paper's three claims, and of what they are sensitive to."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..pictures.panels import AUDITED, COLOURS, GREY, bars, legend_below, panels
from ..pictures.style import k_looks
from .claims import SMALLEST, SYMBOLS


def gain_over_floor(table: pd.DataFrame, *, title: str = "") -> Figure:
    """A sweep at one α: the floor alone, and then what the solver adds to it."""
    figure, (left, right) = panels(2, title)
    looks = k_looks(table["k"])
    for k, rows in table.sort_values("beta").groupby("k"):
        left.plot(rows["beta"], rows["floor"], "--", label=f"k = {k} monitors", **looks[k])
        right.plot(rows["beta"], rows["utility"] - rows["floor"], **looks[k])
    left.set(title="Uniform monitors, by formula", ylabel="floor", ylim=(0, 1.03))
    right.set(title="What the default solver adds", ylabel="audited utility less the floor")
    for ax in (left, right):
        ax.set(xlabel="β, the window in nodes", xlim=(0, None))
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


def effect_sizes(tables: dict[str, pd.DataFrame], *, title: str = "") -> Figure:
    """A panel for each named table from `effects`: the mean rise, its interval, and its range."""
    figure, axes = panels(len(tables), title, height=3.2)
    for ax, (name, table) in zip(axes, tables.items(), strict=True):
        rows = np.arange(len(table))
        smallest = table["smallest"].iloc[0]
        ax.axvspan(-smallest, smallest, color=GREY, alpha=0.2, lw=0, label="too small to count")
        ax.hlines(
            rows, table["least"], table["most"], COLOURS[0], lw=8, alpha=0.25, label="range over settings"
        )
        ax.errorbar(
            table["effect"],
            rows,
            xerr=bars(table, "effect"),
            fmt="o",
            color=COLOURS[0],
            label="mean, 95% interval",
        )
        labels = [f"{SYMBOLS[r.factor]}: {r.start:,} to {r.end:,}\n{r.verdict}" for r in table.itertuples()]
        ax.set_yticks(rows, labels)
        ax.set(title=name, xlabel="change in audited utility", ylim=(len(rows) - 0.5, -0.5))
        if ax is not axes[0]:
            ax.sharex(axes[0])
    axes[0].set_xlim(
        min(-0.05, *(t["least"].min() - 0.03 for t in tables.values())),
        max(0.05, *(t["most"].max() + 0.03 for t in tables.values())),
    )
    return legend_below(figure)


def outbreak_histogram(sizes: pd.DataFrame, alphas: tuple[int, int], *, title: str = "") -> Figure:
    """A panel for each `network` in a table from `outbreaks`, with the span of `alphas` shaded."""
    groups = sizes.groupby("network", sort=False)
    figure, axes = panels(len(groups), title, sharey=True)
    n = sizes["n"].iloc[0]
    edges = np.linspace(0, 1.05 * max(sizes["size"].max(), alphas[1]) / n, 56)
    for ax, (name, table) in zip(axes, groups, strict=True):
        ax.axvspan(alphas[0] / n, alphas[1] / n, color=GREY, alpha=0.2, lw=0, label="the α of Figure 1")
        for i, (attack, rows) in enumerate(table.groupby("attack", sort=False)):
            shares, _ = np.histogram(
                rows["size"] / n, edges, weights=rows["outbreaks"] / rows["outbreaks"].sum()
            )
            ax.stairs(shares, edges, color=COLOURS[i], ls=(":", "--", "-")[i % 3], lw=1.6, label=attack)
        ax.set(title=name, xlabel="final size, as a share of the nodes", yscale="log")
    axes[0].set_ylabel("share of outbreaks")
    return legend_below(figure)


def sensitivity_chart(table: pd.DataFrame, *, title: str = "") -> Figure:
    """Each variant's utility and floor, from `changes` with the reference first."""
    figure, (ax,) = panels(1, title, width=8, height=1.8 + 0.26 * len(table))
    rows = np.arange(len(table)) + 0.5 * (table["varied"] != table["varied"].shift()).cumsum()
    base = table["utility"].iloc[0]
    ax.axvspan(base - SMALLEST, base + SMALLEST, color=GREY, alpha=0.2, lw=0, label="too small to count")
    half = table["change_high"] - table["change"]
    ax.errorbar(table["utility"], rows, xerr=half, fmt="o", color=COLOURS[0], label=AUDITED)
    ax.plot(table["floor"], rows, "|", color="black", ms=9, label="floor (uniform monitors)")
    ax.set_yticks(rows, table["varied"] + ": " + table["value"])
    ax.set(xlabel="defender's utility; bars are 95% intervals of the change", xlim=(-0.03, 1.03))
    ax.invert_yaxis()
    return legend_below(figure)
