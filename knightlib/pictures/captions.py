"""The words of Figure 1, all taken from the table that it draws."""

from collections.abc import Iterable, Sequence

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
}
AXES = {
    "alpha": "α, the size at which an outbreak counts",
    "beta": "β, the window in nodes",
    "k": "k, the number of monitors",
    "c1": "c1, the number of seeds",
    "c2": "c2, the number of adjusted edges",
}
_USUAL = {"network": "", "ties": "random", "model": "independent", "sensitivity": 1, "effort": 1}
_SOLVERS = {"auto": "default solver", "knight": "Algorithm 1", "exact": "exact solver"}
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
        if column not in (*shown, *varying(table), "solver")
        and not (column in _USUAL and table[column].iloc[0] == _USUAL[column])
    ]
    network = words(table, [column for column in common if column == "network"])
    rules = words(table, [column for column in common if column != "network"])
    return ": ".join(filter(None, [network, rules]))


def caption_of(table: pd.DataFrame, margin: float, has_runs: bool) -> list[str]:
    """Who solved the games, and what the lines and the bars mean."""
    solvers = set(table["solver"])
    names = [_SOLVERS.get(solver, solver) for solver in table["solver"].unique()]
    if (table["method"] == "exact").all():
        solved = "the exact solver"
    elif solvers == {"auto"}:
        solved = "knightlib's default solver, not by Algorithm 1"
    else:
        solved = " and by ".join(name if name == "Algorithm 1" else f"the {name}" for name in names)
    lines = [f"Solved by {solved}."]

    lines.append(f"Solid: {utility_in(table)}.")
    if has_runs:
        lines.append("A line is the mean of the runs, and a dot is one run. A bar spans their 95% intervals.")
    elif margin:
        lines.append(f"Bars: 95% intervals, for the spread between runs of solver and audit (±{margin:.3f}).")
    elif not _is_exact(table).all():
        lines.append(
            "Bars: 95% intervals, for the sampling of outbreaks only. "
            "Solving a game again can move a point by more."
        )
    lines.append(f"Dashed: {floor_in(table)}.")
    if "knight" in solvers and "lp_value" in table:
        lines.append("Dotted: the value that Algorithm 1 reports. It counts only the attacks on its list.")
    if _shares_work(table):
        count = table["alpha"].nunique()
        lines.append(
            f"The values of α are not independent: one strategy and one attack are scored at all {count}."
        )
    return lines + cut_short(table)


def utility_in(table: pd.DataFrame) -> str:
    if _is_exact(table).all():
        return "utility under the best of all attacks"
    return "utility under the strongest attack found (a stronger attack may exist)"


def floor_in(table: pd.DataFrame) -> str:
    if _is_exact(table).any():
        return "a proved lower bound on the game's value"
    return "the lower bound that is proved for uniformly random monitors"


def _is_exact(table: pd.DataFrame) -> pd.Series:
    """Where every attack was tried, the strategy's utility is itself a lower bound."""
    return (table["low"] == table["high"]) & (table["floor"] >= table["utility"] - _ROUNDING)


def cut_short(table: pd.DataFrame) -> list[str]:
    count = table["cut_short"].sum() if "cut_short" in table else 0
    return (
        [f"The audit was cut short in {count} of {len(table)} games, so those utilities may be too high."]
        if count
        else []
    )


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
