"""Pictures of the paper's three claims, and of what they are sensitive to."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..pictures.panels import AUDITED, COLOURS, GREY, bars, legend_below, panels
from .claims import SMALLEST, SYMBOLS


def gain_over_floor(table: pd.DataFrame, *, title: str = "") -> Figure:
    """A sweep at one α: the floor alone, and then what optimising adds to it."""
    figure, (left, right) = panels(2, title)
    for i, (k, rows) in enumerate(table.sort_values("beta").groupby("k")):
        look: dict[str, Any] = {"color": COLOURS[i % 4], "marker": "os^v"[i % 4], "ms": 4}
        left.plot(rows["beta"], rows["floor"], "--", label=f"k = {k} monitors", **look)
        right.plot(rows["beta"], rows["utility"] - rows["floor"], **look)
    left.set(title="Uniform monitors, by formula", ylabel="floor", ylim=(0, 1.03))
    right.set(title="What optimising adds", ylabel="audited utility less the floor")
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
        rows, smallest = np.arange(len(table)), table["smallest"].iloc[0]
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
