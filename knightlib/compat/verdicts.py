"""What only copies of released notebooks ask of `studies.claims` and `studies.theory`."""

import numpy as np
import pandas as pd
from scipy.stats import t

from ..studies.claims import SMALLEST, SPREAD, Z, errors


def run_spread(reruns: pd.DataFrame) -> float:
    """The standard deviation of one game's utility over `reruns`, and never less than SPREAD."""
    return float(np.fmax(reruns["utility"].std(), SPREAD))


def run_margin(reruns: pd.DataFrame) -> float:
    """How far one run's utility lies from the mean of many, at 95%, by Student's t. 0 without reruns."""
    if len(reruns) < 2:
        return 0.0
    return float(t.ppf(0.975, len(reruns) - 1) * reruns["utility"].std())


def changes(table: pd.DataFrame, reference: int, *, spread: float = SPREAD, runs: int = 1) -> pd.DataFrame:
    """`table` with each game's change from the row labelled `reference`, a 95% interval, and if it `matters`.

    That is "yes" for an interval wholly beyond ±SMALLEST, "no" for one wholly within, and else "unclear".
    The reference's utility may be the mean of several `runs`.
    """
    error = errors(table, spread)
    change = table["utility"] - table["utility"][reference]
    half = (Z * np.hypot(error, error[reference] / runs**0.5)).where(table.index != reference, 0.0)
    matters = np.select(
        [abs(change) - half > SMALLEST, abs(change) + half < SMALLEST], ["yes", "no"], "unclear"
    )
    return table.assign(change=change, change_low=change - half, change_high=change + half, matters=matters)


def describe_check(table: pd.DataFrame, check: str) -> str:
    """The rows of `verdicts` whose name starts with `check`, as Markdown."""
    return "\n\n".join(
        f"**{row.check} {row.verdict}** in the {row.model} model: {row.broken} of {row.games} games break "
        f"it. The worst {row.measure} is {row.worst:.3g}, where the claim allows {row.allowed:.3g}."
        for row in table[table.check.str.startswith(check)].itertuples()
    )
