"""The paper's Figure 1: the defender's utility against β, for each α and k, or against any other rule."""

import math
import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..model import checks
from .captions import AXES, caption_of, factors, title_of, varying, words
from .style import Chart, k_looks

_NEEDED = ("alpha", "beta", "k", "utility", "low", "high", "floor", "n")
_SMALLEST_TYPE, _LARGEST_TYPE = 7, 10  # points
_LETTERS = 122  # that fit on an inch, in type of one point


def figure1(
    table: pd.DataFrame,
    *,
    x: str = "beta",
    lines: str | None = "k",
    panels: str | None = "alpha",
    title: str | None = None,
    caption: bool = True,
    margin: float = 0.0,
    figsize: tuple[float, float] | None = None,
) -> Figure:
    """Draw a sweep as the paper's Figure 1: by default β across, a line for each k and a panel for each α.

    A solid line is the audited utility, a cross is CoreLP's value, and a dashed line is the lower bound.
    Games that differ in any further rule, or in their solver, get lines of their own. Several runs of a game
    are drawn as dots about their mean.

    Parameters
    ----------
    table : pandas.DataFrame
        From `sweep`, or several such tables joined by `pandas.concat`.
    x : str, default "beta"
        The column that goes across, such as "c1" or "ties".
    lines, panels : str or None, default "k" and "alpha"
        The columns that get a line, and a panel, for each of their values.
    title : str, optional
        The heading. By default it names the network and the rules that all games share.
    caption : bool, default True
        Whether to say under the figure who solved the games, and what the lines mean.
    margin : float, default 0.0
        How far a rerun of solver and audit may move a utility. No error bar is then shorter than that,
        except below a lower bound that is proved for the strategy. Without it, the bars cover only the
        sampling of outbreaks, which is much less.
    figsize : (float, float), optional
        The width and the height in inches. The type shrinks with the width, down to 7 points. For a
        journal's column, give ``figsize=(3.35, 3.2), caption=False``.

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
    table = _checked(table, x, lines, panels)
    margin = checks.probability("margin", margin)
    by_line, by_panel, along = _arranged(table, x, lines, panels)
    shown = [x, *by_line, *by_panel]
    title = title_of(table, shown) if title is None else title
    sentences = caption_of(table, margin, has_runs=table.duplicated(shown).any())
    sentences += [f"{column} changes along with {x}." for column in along]

    low = (table["utility"] - margin).clip(0, table["low"])
    table["low"] = low.mask(table["method"] == "uniform", low.clip(lower=table["floor"]))
    table["high"] = (table["utility"] + margin).clip(table["high"], 1)
    table["across"] = table[x] if _is_numeric(table[x]) else table[x].factorize(use_na_sentinel=False)[0]
    table["line"] = table["k"] if by_line == ["k"] else _numbered(table, by_line)

    groups = table.groupby(_numbered(table, by_panel))
    rows = math.ceil(len(groups) / (2 if len(groups) <= 4 else 3))
    columns = math.ceil(len(groups) / rows)
    width, height = _inches(figsize or (8, 1.2 + 2.6 * rows + caption))
    points = np.clip(1.5 * width, _SMALLEST_TYPE, _LARGEST_TYPE)
    letters = int(width * _LETTERS / points)
    looks = k_looks(table["line"], scale=points / _LARGEST_TYPE)

    # Names come from the user, and a $ in them is no formula.
    with rc_context({"font.size": points, "text.parse_math": False}):
        figure = Chart(figsize=(width, height), layout="constrained")
        figure.suptitle(textwrap.fill(title, letters), size=points)
        for place, (_, games) in enumerate(groups):
            ax = figure.add_subplot(rows, columns, place + 1, sharex=figure.axes[0] if place else None)
            for number, line in games.groupby("line"):
                _draw(ax, line, looks[number])
            ax.set_title(textwrap.fill(words(games, by_panel), letters // columns), size=points)
            ax.tick_params(labelsize=points, labelleft=place % columns == 0)
            if place % columns == 0:
                ax.set_ylabel("defender's utility")
            if place + columns >= len(groups):
                ax.set_xlabel(textwrap.fill(AXES.get(x, x), letters // columns))
        for ax in figure.axes:
            _scale(ax, table[x])
        named = [
            Line2D([], [], label=textwrap.fill(words(line, by_line), letters - 6), **looks[number])
            for number, line in table.groupby("line")
            if by_line
        ]
        _add_key(figure, named, _kinds_of_line(table), sentences if caption else [], letters)
    return figure


def figure1_compact(default: pd.DataFrame, knight: pd.DataFrame, *, title: str | None = None) -> Figure:
    """Draw one panel of Figure 1 by the default solver, beside the same games by the greedy oracle.

    Parameters
    ----------
    default, knight : pandas.DataFrame
        From `sweep`, with method="auto" and method="knight". The lowest α of each is drawn.
    title : str, optional
        The heading. By default it names the network and the rules that all games share.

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
    ['default solver', 'greedy oracle']
    """
    lowest = [_checked(table).query("alpha == alpha.min()") for table in (default, knight)]
    return figure1(pd.concat(lowest), panels="solver", title=title)


def _checked(table: pd.DataFrame, *columns: str | None) -> pd.DataFrame:
    """A copy with each game once, in the order of β. Every row has a `method`, `solver` and `lp_value`."""
    if not isinstance(table, pd.DataFrame) or table.empty or not set(_NEEDED) <= set(table):
        raise ValueError(f"Give a table from sweep, with rows and the columns {', '.join(_NEEDED)}.")
    table = table.reset_index(drop=True)
    table["method"] = table.get("method", "")
    by_method = table["method"].where(table["method"] == "knight", "auto")
    table["solver"] = table.get("solver", by_method).fillna(by_method)
    # CoreLP's value says nothing of uniform monitors, and in an exact game it is the utility.
    table["lp_value"] = table.get("lp_value", np.nan)
    table["lp_value"] = table["lp_value"].astype(float).mask(table["method"].isin(["uniform", "exact"]))

    named = [column for column in columns if column is not None]
    for column in named:
        if not isinstance(column, str) or column not in table:
            raise ValueError(f"The table has no column {column!r}: choose from {', '.join(factors(table))}.")
    game = list({*factors(table), *named, *table.columns.intersection(["rng"])})
    table = table.drop_duplicates([*game, "utility"])  # two shares of the nodes can round to one count
    if table.duplicated(game).any():
        raise ValueError(
            "The table has two utilities for one game: drop one, or sweep with runs= to repeat games."
        )
    return table.sort_values("beta", kind="stable", ignore_index=True)


def _inches(figsize: Any) -> list[float]:
    if np.shape(figsize) != (2,):
        raise ValueError(f"figsize={figsize!r}: give a width and a height in inches, such as (3.35, 3.2).")
    return [checks.positive("figsize", side) for side in figsize]


def _arranged(table: pd.DataFrame, x: str, lines: str | None, panels: str | None) -> tuple[list[str], ...]:
    """The columns that tell lines apart, those that tell panels apart, and those that change along with x."""
    by_line = [lines] if lines not in (None, x) else []
    by_panel = [panels] if panels not in (None, x, lines) else []
    others = [column for column in varying(table) if column not in (x, *by_line, *by_panel)]
    by_panel += [column for column in others if _follows(table, column, by_panel)]
    others = [column for column in others if column not in by_panel]
    along = [column for column in others if column != "solver" and _follows(table, column, [x, *by_panel])]
    by_line += [column for column in others if column not in along]
    return by_line, by_panel, along


def _is_numeric(column: pd.Series) -> bool:
    return column.dtype.kind in "iuf"


def _numbered(table: pd.DataFrame, columns: list[str]) -> pd.Series:
    """A number for each combination of values: numbers in rising order, and names in that of the table."""
    ranks = [table[x].factorize(sort=_is_numeric(table[x]), use_na_sentinel=False)[0] for x in columns]
    return table.groupby(ranks).ngroup() if ranks else pd.Series(0, table.index)


def _follows(table: pd.DataFrame, column: str, others: list[str]) -> bool:
    """Whether the other columns decide this one, as the network decides an α that is given as a share."""
    return _numbered(table, [*others, column]).nunique() == _numbered(table, others).nunique()


def _draw(ax: Axes, line: pd.DataFrame, look: dict[str, Any]) -> None:
    """One line's utilities, lower bounds and CoreLP's values."""
    points = line.groupby("across").agg(
        {"utility": "mean", "low": "min", "high": "max", "floor": "mean", "lp_value": "mean"}
    )
    colour = look["color"]
    bars = np.maximum([points["utility"] - points["low"], points["high"] - points["utility"]], 0)
    ax.errorbar(points.index, points["utility"], yerr=bars, **look)
    ax.plot(points["floor"], "--", color=colour, lw=0.8, marker="_" if len(points) == 1 else "", ms=14)
    ax.plot(points["lp_value"], "x", color=colour, ms=1.8 * look["ms"], mew=0.8)
    if len(points) < len(line):
        ax.plot(line["across"], line["utility"], ".", color=colour, ms=4, alpha=0.5)


def _scale(ax: Axes, across: pd.Series) -> None:
    ax.set(ylim=(-0.03, 1.05), yticks=[0, 0.25, 0.5, 0.75, 1])
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(alpha=0.2)
    if _is_numeric(across):
        ax.set_xlim(0 if across.min() > 0 else None, None)
        ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=across.dtype.kind != "f"))
    else:
        names = [str(value) for value in across.unique()]
        ax.set_xticks(range(len(names)), names, parse_math=False)
        ax.set_xlim(-0.5, len(names) - 0.5)


def _kinds_of_line(table: pd.DataFrame) -> list[Line2D]:
    kinds = [
        Line2D([], [], color="black", label="audited utility"),
        Line2D([], [], color="black", ls="--", lw=0.8, label="lower bound"),
    ]
    if table["lp_value"].notna().any():
        kinds.append(Line2D([], [], color="black", ls="", marker="x", mew=0.8, label="CoreLP's value"))
    return kinds


def _add_key(
    figure: Figure, named: list[Line2D], kinds: list[Line2D], caption: list[str], letters: int
) -> None:
    """The caption, over a column of `named` lines and one of `kinds`. So many `letters` fit across."""
    samples = named + kinds
    side_by_side = named and max(len(str(line.get_label())) for line in named) + 26 < letters
    if side_by_side:
        blank = [Line2D([], [], ls="", label=" ")]
        samples = named + blank * (len(kinds) - len(named)) + kinds + blank * (len(named) - len(kinds))
    legend = figure.legend(
        handles=samples,
        loc="outside lower center",
        ncols=2 if side_by_side else 1,
        frameon=False,
        borderpad=0,
        labelspacing=0.3,
        title="\n".join(textwrap.fill(sentence, letters) for sentence in caption),
    )
    legend.get_title().set_multialignment("center")
