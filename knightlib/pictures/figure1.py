"""The paper's Figure 1: the defender's utility against β, for each α and k."""

import math
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..model import checks
from ..sweeps.cache import digest
from .panels import bars, panels
from .style import GREY, k_looks

_NEEDED = ("alpha", "beta", "k", "utility", "low", "high", "floor", "n")
_AUDITED = "utility against the strongest attack found, so an estimate from above"
_REPORTED: dict[str, Any] = {"ls": ":", "mfc": "white"}
_BROKEN: dict[str, Any] = {"ls": "", "marker": "o", "ms": 10, "mfc": "none", "color": "black"}
_SLACK = 0.02  # by which CoreLP's value must pass a bound, since its payoffs are sampled


def figure1(table: pd.DataFrame, *, title: str = "", margin: float = 0.0) -> Figure:
    """Draw the paper's Figure 1: a panel for each α, β across, and for each k its utility and its floor.

    A table of Algorithm 1 gets a panel for each α and k. It shows the value that CoreLP reports, what the
    strategy earns, and the bounds on the game's value. The caption names the solver.

    Parameters
    ----------
    table : pandas.DataFrame
        From `sweep`.
    title : str, optional
        The heading of the figure.
    margin : float, default 0.0
        How far a rerun of solver and audit may move a utility. No error bar is then shorter than that,
        except below a floor that is proved for the strategy. Without it, the bars cover only the
        sampling of outbreaks, which is much less.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import knightlib as kl
    >>> ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
    >>> table = kl.sweep(ring, alpha=[3, 4], beta=[1, 2], k=1, c1=1, cache=False, verbose=False)
    >>> [panel.get_title() for panel in kl.pictures.figure1(table).axes]
    ['α = 0.75n = 3 nodes', 'α = 1n = 4 nodes']
    """
    table = _checked(table)
    margin = checks.probability("margin", margin)
    if (table["method"] == "knight").all():
        return _by_knight(table, title)

    covered = "the sampling of outbreaks only. A rerun of solver and audit can move a point by more"
    if margin:
        covered = f"the spread between runs of solver and audit (±{margin:.3f})"
    low = (table["utility"] - margin).clip(0, table["low"])
    table["low"] = low.mask(table["method"] == "uniform", low.clip(lower=table["floor"]))
    table["high"] = (table["utility"] + margin).clip(table["high"], 1)

    groups = table.groupby("alpha")
    rows = math.ceil(len(groups) / (2 if len(groups) <= 4 else 3))
    figure, axes = panels(len(groups), title, width=8, height=1.9 + 2.8 * rows, rows=rows, sharey=True)
    looks = k_looks(table["k"])
    for ax, (_, games) in zip(axes, groups, strict=True):
        for k, line in games.groupby("k"):
            ax.errorbar(line["beta"], line["utility"], yerr=bars(line), capsize=3, **looks[k])
            mark = "_" if len(line) == 1 else ""
            ax.plot(line["beta"], line["floor"], "--", color=looks[k]["color"], lw=1, marker=mark, ms=14)
        _label(ax, _alpha_of(games))
    solver = (
        "the exact solver"
        if (table["method"] == "exact").all()
        else "knightlib's default solver, not by Algorithm 1"
    )
    caption = [
        f"Solved by {solver}.",
        f"Solid: {_AUDITED}.",
        f"Bars: 95% intervals, for {covered}.",
        "Dashed: the floor, which uniformly random monitors are proved to earn against any attacker.",
    ]
    if _shares_work(table):
        caption.append(
            f"The panels are not independent: one strategy and one attack are scored at all {len(groups)} α."
        )
    return _with_key(figure, _k_handles(looks), caption)


def figure1_compact(default: pd.DataFrame, knight: pd.DataFrame, *, title: str = "") -> Figure:
    """Draw one panel of Figure 1 by the default solver, beside the same games by Algorithm 1.

    Parameters
    ----------
    default, knight : pandas.DataFrame
        From `sweep`, with method="auto" and method="knight". The lowest α of each is drawn.
    title : str, optional
        The heading of the figure.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import knightlib as kl
    >>> ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
    >>> games = {"alpha": 4, "beta": [1, 2], "k": 1, "c1": 1, "cache": False, "verbose": False}
    >>> tables = [kl.sweep(ring, **games, method=method) for method in ("auto", "knight")]
    >>> figure = kl.pictures.figure1_compact(*tables)
    >>> [panel.get_title() for panel in figure.axes]
    ['Default solver, α = 1n = 4 nodes', 'Algorithm 1, α = 1n = 4 nodes']
    """
    default, knight = (_checked(table).query("alpha == alpha.min()") for table in (default, knight))
    figure, (left, right) = panels(2, title, width=9, height=4.4, sharey=True)
    looks = k_looks([*default["k"], *knight["k"]])
    for table, ax, solver in ((default, left, "Default solver"), (knight, right, "Algorithm 1")):
        for k, line in table.groupby("k"):
            ax.plot(line["beta"], line["floor"], "--", color=looks[k]["color"], lw=0.8)
            ax.plot(line["beta"], line["utility"], **looks[k])
        _label(ax, f"{solver}, {_alpha_of(table)}")
    for k, line in knight.groupby("k"):
        right.plot(line["beta"], line["lp_value"], **looks[k], **_REPORTED)
    caption = [
        f"Solid: {_AUDITED}.",
        "Dotted: the value that Algorithm 1 reports. Dashed: what uniform monitors are proved to earn.",
    ]
    return _with_key(figure, _k_handles(looks), caption)


def _checked(table: pd.DataFrame) -> pd.DataFrame:
    """A copy in the order of β, with a `method` for every row."""
    if not isinstance(table, pd.DataFrame) or table.empty or not set(_NEEDED) <= set(table):
        raise ValueError(f"Give a table from sweep, with rows and the columns {', '.join(_NEEDED)}.")
    if table.duplicated(["alpha", "beta", "k"]).any():
        raise ValueError("The table has two rows for one alpha, beta and k: draw one sweep at a time.")
    return table.assign(method=table.get("method", "")).sort_values("beta", ignore_index=True)


def _shares_work(table: pd.DataFrame) -> bool:
    """Whether the portraits show one strategy and one attack at every α."""
    if "portrait" not in table or table["alpha"].nunique() == 1:
        return False
    found = table["portrait"].map(lambda game: digest([game.result["defender"], game.result["attack"]]))
    return bool((found.groupby([table["beta"], table["k"]]).nunique() == 1).all())


def _by_knight(table: pd.DataFrame, title: str) -> Figure:
    """A row of panels for each k, and a column for each α."""
    looks = k_looks(table["k"])
    groups = table.groupby(["k", "alpha"])
    width = max(2.6 * table["alpha"].nunique(), 8)
    figure, axes = panels(
        len(groups), title, width=width, height=2 + 2.1 * len(looks), rows=len(looks), sharey=True
    )
    for ax, ((k, _), line) in zip(axes, groups, strict=True):
        beta = line["beta"]
        ax.fill_between(beta, line["floor"], line["ceiling"], color=GREY, alpha=0.3, lw=0.8)
        ax.plot(beta, line["utility"], **looks[k])
        ax.plot(beta, line["lp_value"], **looks[k], **_REPORTED)
        broken = line[~line["lp_value"].between(line["floor"] - _SLACK, line["ceiling"] + _SLACK)]
        ax.plot(broken["beta"], broken["lp_value"], **_BROKEN)
        _label(ax, f"{_alpha_of(line)}, k = {k}")
        ax.title.set_fontsize(9)
        ax.label_outer()
    handles = [
        Line2D([], [], color="black", marker="o", ms=4, label="what it reports: CoreLP's value", **_REPORTED),
        Line2D([], [], color="black", marker="o", ms=4, label="what its strategy earns"),
        Patch(color=GREY, alpha=0.3, label="where the game's value is proved to lie"),
        Line2D([], [], label=f"reported over {_SLACK} outside those bounds", **_BROKEN),
    ]
    most = f", in at most {table['iterations'].max():,} iterations" if "iterations" in table else ""
    caption = [
        f"Solved by the paper's Algorithm 1, each game by itself{most}.",
        f"What a strategy earns is its {_AUDITED}.",
        "The lower bound is what uniform monitors earn. An upper bound fails with a chance of at most 0.002.",
    ]
    return _with_key(figure, handles, caption, columns=2)


def _alpha_of(games: pd.DataFrame) -> str:
    alpha = games["alpha"].iloc[0]
    return f"α = {alpha / games['n'].iloc[0]:.2g}n = {alpha:,} nodes"


def _label(ax: Axes, title: str) -> None:
    ax.set(title=title, xlabel="β, the window in nodes", xlim=(0, None), ylim=(-0.03, 1.05))
    if ax.get_subplotspec().is_first_col():  # type: ignore[union-attr]
        ax.set_ylabel("defender's utility")


def _k_handles(looks: dict[int, dict[str, Any]]) -> list[Line2D]:
    return [Line2D([], [], label=f"k = {k} monitors", **look) for k, look in looks.items()]


def _with_key(figure: Figure, handles: list[Any], caption: list[str], columns: int = 4) -> Figure:
    legend = figure.legend(
        handles=handles,
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        title="\n".join(caption),
        title_fontsize=9,
    )
    legend.get_title().set_multialignment("center")
    return figure
