"""The pictures of a plan: where its monitors are, and the utility with more or fewer of them."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.ticker import MaxNLocator, PercentFormatter

from ..model.checks import Array
from ..model.monitors import node_chances
from ..model.network import locate
from ..pictures.style import BLUE, GREEN, GREY, ORANGE, VERMILION, Chart
from ..solving.solution import Solution
from .choice import earned
from .findings import Findings, is_even
from .layout import layout

MOST_MAPPED = 100_000
NUMBERED = 10
_MOST_LINES = 20_000
_NARROW = 3.9  # inches
_SHADES = LinearSegmentedColormap.from_list("coverage", ["#D6E6F2", BLUE, "#00263D"])


def coverage_figure(solution: Solution, *, narrow: bool = False) -> Chart:
    """A map of each node's probability of holding a monitor, above those probabilities in order.

    The map gives ranks, not names, which may be of any length and script. It is left out past MOST_MAPPED
    nodes. A `narrow` figure can be read on a phone.
    """
    network = solution.game.network
    chances = node_chances(solution.defender)
    figure = Chart(figsize=(_NARROW if narrow else 8.5, 3), layout="constrained")
    if network.m and network.n <= MOST_MAPPED:
        figure.set_figheight(7 if narrow else 7.8)
        above, ax = figure.subplots(2, height_ratios=[2 if narrow else 2.6, 1])
        _map(above, solution, chances, narrow)
    else:
        ax = figure.subplots()
    _profile(ax, solution, chances)
    return figure


def _map(ax: Axes, solution: Solution, chances: Array, narrow: bool) -> None:
    network = solution.game.network
    shown, placed = layout(network)
    spots = np.full((network.n, 2), np.nan)
    spots[shown] = placed
    links = np.unique(np.sort(np.c_[network.sources, network.targets]), axis=0)
    links = np.random.default_rng(0).permutation(links[np.isin(links[:, 0], shown)])
    lines = list(spots[links[:_MOST_LINES]])
    ax.add_collection(
        LineCollection(lines, colors=GREY, lw=0.5, alpha=np.clip(14 / len(lines) ** 0.5, 0.08, 0.7))
    )
    order = shown[np.argsort(chances[shown], kind="stable")]
    typical = np.clip(7000 / len(shown), 1.5, 110)
    sizes = typical * np.clip(chances / chances[chances > 0].mean(), 0.12, max(260 / typical, 1) ** 0.8)
    sizes *= 0.35 if narrow else 1
    dots = ax.scatter(
        spots[order, 0],
        spots[order, 1],
        s=sizes[order],
        c=chances[order],
        cmap=_SHADES,
        vmin=0,
        vmax=chances.max(),
        edgecolors="#4D6F87",
        linewidths=0.3 if len(shown) < 2000 else 0,
        zorder=2,
    )
    ax.figure.colorbar(
        dots,
        shrink=0.7,
        location="bottom" if narrow else "right",
        ticks=MaxNLocator(3 if narrow else 6),
        format=PercentFormatter(1),
        label="probability of holding a monitor",
    )
    if solution.method != "greedy":  # which is for a blind outbreak
        seeds = locate(network, "seeds", solution.attack.seeds)
        ring: dict[str, Any] = {"facecolors": "none", "edgecolors": VERMILION, "linewidths": 1.6, "zorder": 3}
        ax.scatter(spots[seeds, 0], spots[seeds, 1], s=(sizes[seeds] ** 0.5 + 6) ** 2, **ring)
        ax.scatter([], [], s=80, label="seed of the strongest attack found", **ring)
    if not is_even(solution):
        ranked = np.argsort(-chances, kind="stable")[:NUMBERED]
        _number(ax, spots[ranked[chances[ranked] > 0]], np.ptp(placed, axis=0).max() * (1 + narrow))
    if solution.game.fixed:
        ax.plot(*spots[solution.game.posts].T, "s", color=GREEN, zorder=3, label="fixed monitor")
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), frameon=False)
    omitted = [f"{network.n - len(shown):,} unconnected nodes"] * (len(shown) < network.n)
    omitted += [f"{len(links) - _MOST_LINES:,} edges"] * (len(links) > _MOST_LINES)
    note = f"\n(not drawn: {' and '.join(omitted)})" if omitted else ""
    ax.set_title(f"Where the plan puts the monitors{note}", size=10 if narrow else 11, wrap=True)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()


def _number(ax: Axes, spots: Array, width: float) -> None:
    """Write each rank beside its spot, as far as may be from the other spots and ranks."""
    taken = list(spots[np.isfinite(spots[:, 0])])
    angles = np.arange(12) * np.pi / 6
    for rank, spot in enumerate(spots, 1):
        if np.isfinite(spot[0]):
            places = spot + 0.05 * width * np.c_[np.cos(angles), np.sin(angles)]
            room = np.linalg.norm(places[:, None] - taken, axis=2).min(axis=1)
            taken.append(places[room.round(9).argmax()])
            ax.annotate(
                str(rank),
                spot,
                taken[-1],
                size=9,
                weight="bold",
                ha="center",
                va="center",
                bbox={"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none", "alpha": 0.9},
                arrowprops={"arrowstyle": "-", "lw": 0.7, "shrinkA": 0, "shrinkB": 0},
            )


def _profile(ax: Axes, solution: Solution, chances: Array) -> None:
    game = solution.game
    ranked = np.sort(chances[game.sites])[::-1]
    edges = np.arange(len(ranked) + 1) + 0.5
    kept = np.unique(np.r_[0, np.geomspace(1, len(ranked), 3000).round()].astype(int))  # steps one can see
    ax.stairs(ranked[kept[:-1]], edges[kept], fill=True, color=BLUE, alpha=0.85, label="this plan")
    ax.axhline(game.k / len(ranked), color=ORANGE, ls="--", label="uniform random")
    ax.set(
        xlabel="nodes, by rank",
        ylabel="probability of a monitor",
        xlim=edges[[0, -1]],
        ylim=(0, 1.4 * ranked[0]),
    )
    if len(ranked) > 300:
        ax.set(xscale="log", xlabel="nodes, by rank (logarithmic)")
    else:
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    ax.xaxis.set_major_formatter("{x:,.0f}")
    ax.set_yticks([tick for tick in ax.get_yticks() if tick <= min(1.001, 1.4 * ranked[0])])
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.legend(frameon=False, ncols=2, loc="upper right", columnspacing=1, handlelength=1.5)
    ax.spines[["top", "right"]].set_visible(False)


def curve_figure(plan: Findings, *, narrow: bool = False) -> Chart:
    """Utility against the number of monitors, with the lower and upper bounds on each game's value."""
    curve = plan.curve
    solution = plan.solution
    figure = Chart(figsize=(_NARROW, 4.8) if narrow else (8.5, 4.6), layout="constrained")
    ax = figure.subplots()
    ax.fill_between(curve.k, curve.floor, curve.ceiling, color=BLUE, alpha=0.08, lw=0)
    ax.plot(curve.k, curve.ceiling, color=GREY, ls=":", label="upper bound for any plan")
    label = "utility" + " (may be optimistic)" * (plan.threat == "informed" and not solution.exhaustive)
    ax.plot(curve.k, curve.utility, "o-", color=BLUE, ms=5, label=label)
    if len(quick := curve[curve.quick]):
        ax.plot(quick.k, quick.utility, "o", color=BLUE, mfc="white", ms=5, label="from a quick solve only")
    ax.set_title(f"The best plan found {plan.setting}", size=10, wrap=True)
    label = "lower bound (proved)" if plan.given.plan.exhaustive else "lower bound for uniform random"
    ax.plot(curve.k, curve.floor, color=GREEN, ls="--", label=label)
    ax.plot(solution.game.k, earned(plan, "plan"), "*", color=ORANGE, mec="black", ms=15, label="this plan")
    if plan.today:
        today = len(plan.movable_today), earned(plan, "today")
        ax.plot(*today, "X", color=VERMILION, ms=9, label="today's monitors")
    reached = "not reached" if plan.needed is None else f"reached with k = {plan.needed:,}"
    ax.axhline(plan.goal, color="black", lw=0.8, label=f"goal of {100 * plan.goal:g}%: {reached}")
    if plan.needed:
        ax.vlines(plan.needed, -0.03, plan.goal, color="black", lw=0.8)
    ax.set(xlabel="number of monitors, k", ylabel="utility (probability of winning)", ylim=(-0.03, 1.04))
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.spines[["top", "right"]].set_visible(False)
    figure.legend(frameon=False, ncols=1 if narrow else 3, loc="outside lower center")
    return figure
