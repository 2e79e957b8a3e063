"""The paper's Figure 1: the defender's utility against β, for each α and k, or against any other rule."""

import math
import warnings
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ..model import checks
from .captions import AXES, caption_of, cut_short, factors, floor_in, title_of, utility_in, varying, words
from .panels import bars
from .panels import panels as grid
from .style import GREY, k_looks

_NEEDED = ("alpha", "beta", "k", "utility", "low", "high", "floor", "n")
_PAPERS = ["beta", "k", "alpha"]  # across, lines and panels
_REPORTED: dict[str, Any] = {"ls": ":", "mfc": "white"}
_BROKEN: dict[str, Any] = {"ls": "", "marker": "o", "ms": 10, "mfc": "none", "color": "black"}
_SLACK = 0.02  # by which CoreLP's value must pass a bound, since its payoffs are sampled


def figure1(
    table: pd.DataFrame,
    *,
    x: str = "beta",
    lines: str | None = "k",
    panels: str | None = "alpha",
    title: str | None = None,
    caption: bool = True,
    margin: float = 0.0,
) -> Figure:
    """Draw a sweep as the paper's Figure 1: by default β across, a line for each k and a panel for each α.

    Games that differ in any further rule, or in their solver, get lines of their own. Several runs of a game
    are drawn as dots about their mean.

    The paper's own grid by Algorithm 1 gets a panel for each α and k. It shows the value that CoreLP reports,
    the strategy's audited utility, and the bounds on the game's value.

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
    by_line = [lines] if lines not in (None, x) else []
    by_panel = [panels] if panels not in (None, x, lines) else []
    others = [column for column in varying(table) if column not in (x, *by_line, *by_panel)]
    by_panel += [column for column in others if _follows(table, column, by_panel)]
    others = [column for column in others if column not in by_panel]
    along = [column for column in others if column != "solver" and _follows(table, column, [x, *by_panel])]
    by_line += [column for column in others if column not in along]
    shown = [x, *by_line, *by_panel]
    has_runs = bool(table.duplicated(shown).any())
    title = title_of(table, shown) if title is None else title
    if shown == _PAPERS and not (has_runs or along) and (table["solver"] == "knight").all():
        return _by_knight(table, title, caption)

    text = caption_of(table, margin, has_runs)
    text += [f"{column} changes along with {x}." for column in along]
    low = (table["utility"] - margin).clip(0, table["low"])
    table["low"] = low.mask(table["method"] == "uniform", low.clip(lower=table["floor"]))
    table["high"] = (table["utility"] + margin).clip(table["high"], 1)
    table["across"] = table[x] if _is_numeric(table[x]) else table[x].factorize(use_na_sentinel=False)[0]
    table["line"] = table["k"] if by_line == ["k"] else _numbered(table, by_line)
    looks = k_looks(table["line"])

    groups = table.groupby(_numbered(table, by_panel))
    rows = math.ceil(len(groups) / (2 if len(groups) <= 4 else 3))
    figure, axes = grid(len(groups), title, width=8, height=1.9 + 2.8 * rows, rows=rows, sharey=True)
    for ax, (_, games) in zip(axes, groups, strict=True):
        for number, line in games.groupby("line"):
            _draw(ax, line, looks[number])
        _label(ax, words(games, by_panel), table, x)
    handles = [
        Line2D([], [], label=words(line, by_line), **looks[number]) for number, line in table.groupby("line")
    ]
    return _with_key(
        figure, handles if by_line else [], text if caption else [], 4 if len(by_line) < 2 else 2
    )


def _draw(ax: Axes, line: pd.DataFrame, look: dict[str, Any]) -> None:
    """One line's utilities and floors, and what Algorithm 1 reports if it solved them."""
    runs = line.groupby("across")
    points = runs.agg({"utility": "mean", "low": "min", "high": "max", "floor": "mean"})
    ax.errorbar(points.index, points["utility"], yerr=bars(points), capsize=3, **look)
    mark = "_" if len(points) == 1 else ""
    ax.plot(points.index, points["floor"], "--", color=look["color"], lw=1, marker=mark, ms=14)
    if len(points) < len(line):
        ax.plot(line["across"], line["utility"], ".", color=look["color"], ms=4, alpha=0.5)
    if (line["solver"] == "knight").all() and "lp_value" in line:
        ax.plot(points.index, runs["lp_value"].mean(), **look, **_REPORTED)


def figure1_compact(default: pd.DataFrame, knight: pd.DataFrame, *, title: str | None = None) -> Figure:
    """Draw one panel of Figure 1 by the default solver, beside the same games by Algorithm 1.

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
    ['Default solver, α = 1n = 4 nodes', 'Algorithm 1, α = 1n = 4 nodes']
    """
    default, knight = (_checked(table).query("alpha == alpha.min()") for table in (default, knight))
    both = pd.concat([default, knight], join="inner")
    for table in (default, knight):
        if table.duplicated(_PAPERS).any():
            raise ValueError(
                "A table has two rows for one alpha, beta and k: draw such a sweep with figure1."
            )
    if differing := [column for column in varying(both) if column not in (*_PAPERS, "solver")]:
        warnings.warn(
            f"The two tables are of different games: they differ in {', '.join(differing)}.", stacklevel=2
        )
    title = title_of(both, _PAPERS) if title is None else title
    figure, (left, right) = grid(2, title, width=9, height=4.4, sharey=True)
    looks = k_looks([*default["k"], *knight["k"]])
    for table, ax, solver in ((default, left, "Default solver"), (knight, right, "Algorithm 1")):
        for k, line in table.groupby("k"):
            ax.plot(line["beta"], line["floor"], "--", color=looks[k]["color"], lw=0.8)
            ax.plot(line["beta"], line["utility"], **looks[k])
        _label(ax, f"{solver}, {words(table, ['alpha', *differing])}", table, "beta")
    for k, line in knight.groupby("k"):
        right.plot(line["beta"], line["lp_value"], **looks[k], **_REPORTED)
    caption = [
        f"Solid: {utility_in(both)}.",
        "Dotted: the value that Algorithm 1 reports.",
        f"Dashed: {floor_in(both)}.",
    ]
    handles = [Line2D([], [], label=words(line, ["k"]), **looks[k]) for k, line in both.groupby("k")]
    return _with_key(figure, handles, caption + cut_short(both))


def _checked(table: pd.DataFrame, *columns: str | None) -> pd.DataFrame:
    """A copy in the order of β, with a `method` and a `solver` for every row."""
    if not isinstance(table, pd.DataFrame) or table.empty or not set(_NEEDED) <= set(table):
        raise ValueError(f"Give a table from sweep, with rows and the columns {', '.join(_NEEDED)}.")
    table = table.reset_index(drop=True).assign(method=lambda rows: rows.get("method", ""))
    by_method = table["method"].where(table["method"] == "knight", "auto")
    table["solver"] = table.get("solver", by_method).fillna(by_method)
    named = [column for column in columns if column is not None]
    for column in named:
        if not isinstance(column, str) or column not in table:
            raise ValueError(f"The table has no column {column!r}: choose from {', '.join(factors(table))}.")
    if table.duplicated(list({*factors(table), *named, *table.columns.intersection(["rng"])})).any():
        raise ValueError(
            "The table has two rows for one game: drop one, or sweep with runs= to repeat games."
        )
    return table.sort_values("beta", kind="stable", ignore_index=True)


def _is_numeric(column: pd.Series) -> bool:
    return column.dtype.kind in "iuf"


def _numbered(table: pd.DataFrame, columns: list[str]) -> pd.Series:
    """A number for each combination of values: numbers in rising order, and names in that of the table."""
    ranks = [table[x].factorize(sort=_is_numeric(table[x]), use_na_sentinel=False)[0] for x in columns]
    return table.groupby(ranks).ngroup() if ranks else pd.Series(0, table.index)


def _follows(table: pd.DataFrame, column: str, others: list[str]) -> bool:
    """Whether the other columns decide this one, as the network decides an α that is given as a share."""
    return _numbered(table, [*others, column]).nunique() == _numbered(table, others).nunique()


def _by_knight(table: pd.DataFrame, title: str, caption: bool) -> Figure:
    """A row of panels for each k, and a column for each α."""
    looks = k_looks(table["k"])
    groups = table.groupby(["k", "alpha"])
    width = max(2.6 * table["alpha"].nunique(), 8)
    figure, axes = grid(
        len(groups), title, width=width, height=2 + 2.1 * len(looks), rows=len(looks), sharey=True
    )
    for ax, ((k, _), line) in zip(axes, groups, strict=True):
        beta = line["beta"]
        ax.fill_between(beta, line["floor"], line["ceiling"], color=GREY, alpha=0.3, lw=0.8)
        ax.plot(beta, line["utility"], **looks[k])
        ax.plot(beta, line["lp_value"], **looks[k], **_REPORTED)
        broken = line[~line["lp_value"].between(line["floor"] - _SLACK, line["ceiling"] + _SLACK)]
        ax.plot(broken["beta"], broken["lp_value"], **_BROKEN)
        _label(ax, f"{words(line, ['alpha'])}, k = {k}", line, "beta")
        ax.title.set_fontsize(9)
        ax.label_outer()
    handles = [
        Line2D([], [], color="black", marker="o", ms=4, label="what it reports: CoreLP's value", **_REPORTED),
        Line2D([], [], color="black", marker="o", ms=4, label="its strategy's audited utility"),
        Patch(color=GREY, alpha=0.3, label="where the game's value is proved to lie"),
        Line2D([], [], label=f"reported over {_SLACK} outside those bounds", **_BROKEN),
    ]
    most = f", in at most {table['iterations'].max():,} iterations" if "iterations" in table else ""
    text = [
        f"Solved by the paper's Algorithm 1, each game by itself{most}.",
        f"Solid: {utility_in(table)}.",
        f"The band starts at {floor_in(table)}.",
        "Its upper bound rests on samples, and is wrong with a probability of at most 0.002.",
    ]
    return _with_key(figure, handles, text + cut_short(table) if caption else [], columns=2)


def _label(ax: Axes, title: str, table: pd.DataFrame, x: str) -> None:
    ax.set_title(title, parse_math=False, wrap=True)
    ax.set(xlabel=AXES.get(x, x), ylim=(-0.03, 1.05))
    if _is_numeric(table[x]):
        ax.set_xlim(0 if table[x].min() > 0 else None, None)
        ax.xaxis.set_major_locator(
            MaxNLocator("auto", steps=[1, 2, 5, 10], integer=table[x].dtype.kind != "f")
        )
    else:
        names = [str(value) for value in table[x].unique()]
        ax.set_xticks(range(len(names)), names, parse_math=False)
        ax.set_xlim(-0.5, len(names) - 0.5)
    if ax.get_subplotspec().is_first_col():  # type: ignore[union-attr]
        ax.set_ylabel("defender's utility")


def _with_key(figure: Figure, handles: list[Any], caption: list[str], columns: int = 4) -> Figure:
    if not (handles or caption):
        return figure
    legend = figure.legend(
        handles=handles,
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        title="\n".join(caption),
        title_fontsize=9,
    )
    legend.get_title().set_multialignment("center")
    for label in legend.get_texts():
        label.set_parse_math(False)
    return figure
