"""Pictures that only copies of released notebooks draw."""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..pictures.panels import bars, legend_below, panels
from ..pictures.style import BLUE, GREY, ORANGE, VERMILION, k_looks
from ..solving.solution import Solution
from ..studies.charts import AUDITED
from ..studies.claims import SYMBOLS

COLOURS = (BLUE, ORANGE, VERMILION, "black")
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


def against_beta(table: pd.DataFrame, by: str, heading: Callable[[Any], str], title: str) -> Figure:
    groups = table.sort_values("beta").groupby(by)
    figure, axes = panels(len(groups), title, sharey=True)
    for ax, (value, rows) in zip(axes, groups, strict=True):
        draw_solvers(ax, rows, "beta")
        ax.set(title=heading(value), xlabel="β, in nodes")
    axes[0].set_ylabel("defender's utility")
    return legend_below(figure, columns=2)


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


def bounds_figure(solution: Solution) -> Figure:
    """What is proved of the game's value, and what is estimated."""
    marks = pd.DataFrame(
        [
            ("floor: proved for uniform monitors", solution.game.floor, GREY),
            ("utility: what the audit leaves", solution.utility.value, BLUE),
            ("greedy: the best reply found to the attacker's mix", solution.greedy.value, VERMILION),
            ("ceiling: no strategy earns more", solution.ceiling, GREY),
        ],
        columns=["name", "value", "colour"],
    )
    figure, (ax,) = panels(1, "", width=8, height=2.2)
    ax.bar_label(ax.barh(marks["name"], marks["value"], color=marks["colour"]), fmt="%.3f", padding=3)
    ax.set(xlim=(0, 1.08), xlabel="defender's utility")
    ax.invert_yaxis()
    return figure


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
