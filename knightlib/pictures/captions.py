"""The words of Figure 1, all taken from the table that it draws."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from ..model.keys import digest

# The columns of a sweep that tell its games and solvers apart, and how a value of each is worded.
WORDS = {
    "network": "{}",
    "alpha": "α = {:,}",
    "beta": "β = {:,}",
    "k": "k = {} monitors",
    "c1": "{} seeds",
    "c2": "{} adjusted edges",
    "adjust": "adjusted by up to {:g}",
    "ties": "ties: {}",
    "model": "{} cascade",
    "sensitivity": "sensitivity {:g}",
    "candidates": "{} candidates",
    "entry_points": "{} entry points",
    "fixed": "{} fixed monitors",
    "effort": "effort {:g}",
    "solver": "{}",
    "attacker_oracle": "attacker oracle: {}",
    "defender_oracle": "defender oracle: {}",
    "version": "results version {}",
}
AXES = {
    "alpha": "α, the size at which an outbreak counts",
    "beta": "β, the window in nodes",
    "k": "k, the number of monitors",
    "c1": "c1, the number of seeds",
    "c2": "c2, the number of adjusted edges",
    "adjust": "the largest adjustment",
}
_USUAL = {
    "network": "",
    "ties": "random",
    "adjust": 0.1,
    "model": "independent",
    "sensitivity": 1,
    "effort": 1,
}
_SOLVERS = {"auto": "default solver", "knight": "greedy oracle", "exact": "exact solver"}
_GREEDY = "Algorithm 1 with the greedy defender oracle"
_METHODS = {
    "coverage": "Algorithm 1 with a smoothed defender oracle",
    "coverage+knight": _GREEDY,
    "knight": _GREEDY,
    "exact": "the exact solver",
}
_ROUNDING = 1e-9


def factors(table: pd.DataFrame) -> list[str]:
    return [column for column in WORDS if column in table]


def varying(table: pd.DataFrame) -> list[str]:
    return [column for column in factors(table) if table[column].nunique(dropna=False) > 1]


def words(rows: pd.DataFrame, columns: Iterable[str]) -> str:
    """The values of these columns, which the rows have in common."""
    return ", ".join(filter(None, (_word(rows, column) for column in columns)))


def _word(rows: pd.DataFrame, column: str) -> str:
    value = rows[column].iloc[0]
    if pd.isna(value) is True:
        return ""
    if column == "alpha" and rows["n"].nunique() == 1:
        return f"α = {value / rows['n'].iloc[0]:.2g}n = {value:,} nodes"
    if column == "solver":
        return _SOLVERS.get(value, value)
    if column not in WORDS:
        return f"{column} = {value}"
    if column in ("candidates", "entry_points", "fixed"):
        if not isinstance(value, tuple):  # as read back from a CSV file
            return f"given {column.replace('_', ' ')}"
        value = len(value)
    return (WORDS[column].removesuffix("s") if value == 1 else WORDS[column]).format(value)


def title_of(table: pd.DataFrame, shown: Sequence[str]) -> str:
    """What all the games have in common, but for the paper's own rules and what is `shown` elsewhere."""
    common = [
        column
        for column in factors(table)
        if column not in (*shown, *varying(table), "solver", "version")
        and not (column in _USUAL and table[column].iloc[0] == _USUAL[column])
    ]
    network = words(table, [column for column in common if column == "network"])
    rules = words(table, [column for column in common if column != "network"])
    return ": ".join(filter(None, [network, rules]))


def solver_of(row: Any) -> str | None:
    """What made the strategy in a sweep's row, or None for uniformly random monitors."""
    if row["method"] == "coverage" and pd.isna(row["lp_value"]):
        return "the training of knightlib 0.3 or earlier"  # it had no CoreLP
    return _METHODS.get(row["method"])


def caption_of(table: pd.DataFrame, margin: float, has_runs: bool) -> list[str]:
    """Who solved the games, and what the lines and the bars mean."""
    solvers = table.apply(solver_of, axis=1).dropna().unique()
    lines = [f"Solved by {' and by '.join(solvers)}."] if len(solvers) else []
    if uniform := (table["method"] == "uniform").sum():
        lines.append(
            f"In {uniform} of {len(table)} games nothing beat uniformly random monitors, which are shown."
        )
    # Where every attack was tried, the strategy's utility is itself a lower bound.
    exact = (table["low"] == table["high"]) & (table["floor"] >= table["utility"] - _ROUNDING)
    if exact.all():
        lines.append("The utility is under the best of all attacks.")
    else:
        lines.append("The utility is under the strongest attack found. A stronger attack may exist.")
    if not exact.any():
        lines.append("The lower bound is what uniformly random monitors are proved to guarantee.")

    if has_runs:
        lines.append("A line is the mean of the runs, and a dot is one run. A bar spans their 95% intervals.")
    elif margin:
        lines.append(f"Bars: 95% intervals, for the spread between runs of solver and audit (±{margin:.3f}).")
    elif not exact.all():
        lines.append("Bars: 95% intervals, for sampling only. Solving a game again can move a point by more.")
    if _shares_work(table):
        count = table["alpha"].nunique()
        lines.append(
            f"The values of α are not independent: one strategy and one attack are scored at all {count}."
        )
    if "cut_short" in table and (cut := table["cut_short"].sum()):
        lines.append(f"The audit was cut short in {cut} of {len(table)} games, so those may be too high.")
    return lines


def _shares_work(table: pd.DataFrame) -> bool:
    """Whether the portraits show one strategy and one attack at every α."""
    if "portrait" not in table or table["portrait"].hasnans:
        return False
    found = table["portrait"].map(lambda game: digest([game.result["defender"], game.result["attack"]]))
    games = found.groupby([table[column] for column in factors(table) if column != "alpha"], dropna=False)
    return bool(
        (games.nunique() == 1).all()
        and (games.size() == table["alpha"].nunique()).all()
        and "alpha" in varying(table)
    )
