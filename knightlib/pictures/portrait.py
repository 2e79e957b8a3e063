"""Pictures of one game of Figure 1: where its monitors go, and how the worst attack gets past them."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, ScalarFormatter

from ..sweeps.portrait import Portrait
from .captions import solver_of
from .style import BLUE, GREY, ORANGE, VERMILION, Chart

_LEAST, _MOST = 0.01, 100  # multiples of the uniform chance; the rest are drawn at these ends


def portrait_figure(portrait: Portrait) -> Figure:
    """Its layout is fixed, and not computed, so that sliders can redraw it quickly."""
    row = portrait.row
    nodes = portrait.nodes
    figure = Chart(figsize=(10, 7))
    figure.subplots_adjust(0.08, 0.08, 0.98, 0.86, 0.22, 0.42)
    (degree, reach), (course, window) = figure.subplots(2, 2)
    seeds = nodes[nodes.index.isin(portrait.attack.seeds)]
    _chances(degree, nodes, seeds, "in_degree", "in-degree: the edges that lead to the node")
    _chances(reach, nodes, seeds, "reach", "reach: the mean size of an outbreak from the node alone")
    degree.set_title("Where the monitors go, by in-degree")
    reach.set_title("Where the monitors go, by reach")
    _course(course, portrait)
    _window(window, portrait)
    for ax in (degree, reach, window):
        ax.axhline(1, color="black", ls="--", lw=1, label="uniform monitors")
        ax.set(yscale="log", ylim=(0.7 * _LEAST, _MOST / 0.7), ylabel="monitor's probability ÷ uniform")
        ax.set_yticks([0.01, 0.1, 1, 10, 100], ["≤ 0.01", "0.1", "1", "10", "100"])
    for ax in figure.axes:
        ax.spines[["top", "right"]].set_visible(False)
        ax.minorticks_off()
    degree.legend(loc="upper left", ncols=3, frameon=False, fontsize=8, handletextpad=0.3, columnspacing=1)
    strategy = solver_of(row) or "uniformly random monitors, since nothing better was found"
    figure.suptitle(
        f"α = {row['alpha']:,}, β = {row['beta']}, k = {row['k']}: {strategy}\n"
        f"Utility {row['utility']:.3f} (a stronger attack may exist). "
        f"Uniformly random monitors guarantee {row['floor']:.3f}."
    )
    return figure


def _chances(ax: Axes, nodes: pd.DataFrame, seeds: pd.DataFrame, column: str, label: str) -> None:
    ax.plot(nodes[column], _shown(nodes), ".", color=BLUE, ms=3, mew=0, alpha=0.4, label="node")
    ax.plot(seeds[column], _shown(seeds), "x", color=VERMILION, ms=5, label="seed of the attack")
    ax.set_xscale("symlog", linthresh=1, linscale=0.3)
    ax.xaxis.set_major_formatter(ScalarFormatter())
    ax.set_xlabel(label)


def _course(ax: Axes, portrait: Portrait) -> None:
    infected = portrait.infected
    row = portrait.row
    ax.fill_between(infected.index, infected["low"], infected["high"], color=VERMILION, alpha=0.2, lw=0)
    ax.plot(infected["median"], ".-", color=VERMILION, label="median, and the middle 90%")
    ax.axhline(row["alpha"], color="black", ls=":", label="α: the outbreak counts")
    ax.axhline(row["beta"], color=GREY, ls="-.", label="β: the window closes")
    ax.set(
        title="The worst attack found, round by round", xlabel="round", ylabel="nodes infected", yscale="log"
    )
    ax.set_ylim(min(infected["low"].iloc[0], row["beta"]) / 2, len(portrait.nodes))
    ax.yaxis.set_major_formatter(ScalarFormatter())
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.legend(loc="lower right", fontsize=8, framealpha=1, edgecolor="none")


def _window(ax: Axes, portrait: Portrait) -> None:
    window = portrait.window
    start = 1
    for number, nodes in window.groupby("round"):
        colour = VERMILION if number == 0 else (BLUE, ORANGE)[number % 2]
        places = start + np.arange(len(nodes))
        ax.plot(places, np.sort(_shown(nodes)), "x" if number == 0 else ".", color=colour, ms=4)
        ax.axvline(start - 0.5, color=GREY, lw=0.5)
        if len(nodes) > len(window) / 25:
            ax.text(places.mean(), _MOST, str(number), color=colour, ha="center", va="top", size=9)
        start += len(nodes)
    ax.set_title(f"One window: its probabilities sum to {window['chance'].sum():.2f}")
    ax.set_xlabel("its nodes, by the round that infected them (0 is the seeds)")


def _shown(nodes: pd.DataFrame) -> pd.Series:
    return nodes["relative"].clip(_LEAST, _MOST)
