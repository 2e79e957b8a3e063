"""Pictures for the tiny games: KNIGHT's convergence, the price of standing still, and the paper's theory."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ..model.game import Game
from ..pictures.drawing import Drawing
from ..pictures.panels import panels
from ..pictures.style import BLUE, GREY, ORANGE, VERMILION
from ..solving.solution import Solution
from ..studies.theory import GUARANTEE


def convergence_figure(knight: Solution, value: float) -> Figure:
    """Algorithm 1 by iteration, on a game whose `value` is known."""
    figure, (ax,) = panels(1, "", width=7)
    history = knight.history
    ax.plot(
        history.iteration, history.defended, "--", color=ORANGE, label="the defender oracle's reply earns"
    )
    ax.plot(history.iteration, history.lp_value, color=BLUE, label="CoreLP's value")
    ax.plot(history.iteration, history.attacked, ".-", color=VERMILION, label="the best attack leaves")
    ax.axhline(value, color="black", linestyle=":", linewidth=1, label="the game's value")
    ax.set(xlabel="iteration", ylabel="defender's utility", ylim=(-0.02, 1.02))
    ax.legend(loc="lower right", frameon=False)
    return figure


def mixing_figure(fixed: pd.Series, solution: Solution) -> Figure:
    """The worst case of the best fixed placements, of uniform monitors and of the equilibrium."""
    bars = {"equilibrium mix": solution.utility.value, "uniform mix, at least": solution.game.floor}
    bars |= {f"always {name}": utility for name, utility in fixed.head(5).items()}
    figure, (ax,) = panels(1, "", width=7)
    drawn = ax.barh(range(len(bars)), list(bars.values()), color=[BLUE, GREY, *[VERMILION] * 5])
    ax.bar_label(drawn, fmt="%.3f", padding=3)
    ax.set_yticks(range(len(bars)), list(bars), parse_math=False)
    ax.set(xlabel="defender's utility against the best attack", xlim=(0, 1), ylim=(len(bars) - 0.4, -0.6))
    return figure


def ratios_figure(results: pd.DataFrame, traps: pd.DataFrame) -> Figure:
    """Theorems 1 and 2 on the random games of `run_checks`, and the `greedy` of `traps` by k."""
    figure, (left, right) = panels(2, "")
    for check, what, colour, marker in (
        ("Theorem 1", "greedy", BLUE, "o"),
        ("Theorem 2", "KNIGHT", ORANGE, "x"),
    ):
        ratios = np.sort(results.result[results.check == check])
        ranks = np.arange(len(ratios)) + 1
        left.plot(ranks, ratios, marker, color=colour, markersize=3, label=f"{check}: {what}")
    right.plot(traps.index, traps.greedy, "o-", color=BLUE, label="Theorem 1: greedy")
    left.set(title="Random games", xlabel="games, worst first", ylabel="share of the optimum")
    right.set(title="Games built to mislead greedy", xlabel="monitors, k", xticks=traps.index)
    for ax in (left, right):
        ax.axhline(GUARANTEE, color="black", linestyle=":", linewidth=1, label="the guarantee, 1 − 1/e")
        ax.set_ylim(min(0.6, ax.get_ylim()[0]), 1.02)
        ax.legend(loc="center right", frameon=False)
    return figure


def timing_figure(game: Game, curves: pd.DataFrame) -> Figure:
    """Notebook 05's game on Lemma 5, beside the utility along its arc's interval in each model."""
    figure, (left, right) = panels(2, "")
    Drawing(game.network).plain(left)
    left.set_title("Seed s, monitors c and m; only s → x can be bent")
    for model, colour, line in (("independent", BLUE, "--"), ("repeated", VERMILION, "-")):
        right.plot(curves[model], line, color=colour, label=f"{model} cascade")
        right.plot(curves[model].idxmin(), curves[model].min(), "o", color=colour)
    right.set(
        title="Dots mark the attacker's best", xlabel="probability of s → x", ylabel="defender's utility"
    )
    right.legend(frameon=False)
    return figure
