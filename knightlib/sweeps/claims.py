"""The three empirical claims of section 5, judged on the audited utilities in a table from `sweep`."""

import numpy as np
import pandas as pd
from scipy.stats import norm, t

from ..model import checks

SYMBOLS = {"beta": "β", "k": "k", "alpha": "α"}
SPREAD = 0.005  # the standard deviation between runs of solver and audit that is always allowed for
SMALLEST = 0.02  # the least rise that counts; the paper's 1,000 outbreaks resolve about 0.03
CONVERGED = 0.03  # Algorithm 1's own tolerance of 0.01, and room for the noise of two fresh estimates
Z = float(norm.ppf(0.975))


def errors(table: pd.DataFrame, spread: float) -> pd.Series:
    """Each game's standard error: that of its samples, together with the `spread` between runs."""
    return np.hypot((table["high"] - table["low"]) / (2 * Z), spread)


def rerun_spread(reruns: pd.DataFrame) -> float:
    """The `spread` whose 95% interval is Student's for one of the `reruns`, and never less than SPREAD."""
    margin = t.ppf(0.975, len(reruns) - 1) * reruns["utility"].std()  # NaN for a single run
    return float(np.fmax(margin / Z, SPREAD))


def effects(table: pd.DataFrame, *, spread: float = SPREAD, smallest: float = SMALLEST) -> pd.DataFrame:
    """For β, k and α: the mean rise in utility from the lowest value to the highest, and a verdict.

    The mean is over all settings of the other two, with a 95% interval from `errors`. Games that differ only
    in α share their work, so averaging over α is not taken to shrink the error. `rises` counts the settings
    that surely gain more than `smallest`, and `falls` the single steps that surely lose more, each with
    Bonferroni's correction.

    A claim "holds" if its interval lies above `smallest` and no step falls. Failing that, it "holds in part"
    if its interval or any setting does, is "not reproduced" if the interval lies below, or is "inconclusive".
    """
    spread = checks.positive("spread", spread)
    smallest = checks.positive("smallest", smallest)
    levels = {factor: table[factor].nunique() for factor in SYMBOLS}
    if min(levels.values()) < 2 or table.duplicated(list(SYMBOLS)).any():
        raise ValueError(f"The table has {levels} values: give each game once, with two or more of each.")
    if table["utility"].count() != np.prod(list(levels.values())):
        raise ValueError("The table lacks some games: give a utility for every mix of its alpha, beta and k.")
    table = table.assign(error=errors(table, spread))
    return pd.DataFrame([_effect(table, factor, smallest) for factor in SYMBOLS])


def _effect(table: pd.DataFrame, factor: str, smallest: float) -> dict[str, object]:
    others = [name for name in SYMBOLS if name != factor]
    utility = table.pivot(index=others, columns=factor, values="utility")
    error = table.pivot(index=others, columns=factor, values="error")
    first, last = utility.columns[[0, -1]]
    rise = utility[last] - utility[first]
    rise_error = np.hypot(error[last], error[first])
    apart = rise_error.groupby(level=[name for name in others if name != "alpha"]).mean()
    half = Z * np.sqrt((apart**2).sum()) / len(apart)
    low = rise.mean() - half
    high = rise.mean() + half
    steps = np.diff(utility)
    step_error = np.hypot(error.to_numpy()[:, 1:], error.to_numpy()[:, :-1])
    rises = int((rise - norm.isf(0.025 / rise.size) * rise_error > smallest).sum())
    falls = int((steps + norm.isf(0.025 / steps.size) * step_error < -smallest).sum())
    if low > smallest and not falls:
        verdict = "holds"
    elif low > smallest or rises:
        verdict = "holds in part"
    else:
        verdict = "not reproduced" if high < smallest else "inconclusive"
    return {
        "factor": factor,
        "start": first,
        "end": last,
        "change": rise.mean(),
        "low": low,
        "high": high,
        "settings": len(rise),
        "rises": rises,
        "falls": falls,
        "verdict": verdict,
    }


def disagreement(table: pd.DataFrame) -> pd.Series:
    """How far apart CoreLP's value, a fresh audit and a fresh greedy response lie."""
    values = table[["lp_value", "utility", "greedy"]]
    return values.max(axis=1) - values.min(axis=1)


def has_converged(table: pd.DataFrame) -> pd.Series:
    """Whether those three agree, whatever stopped the loop."""
    return disagreement(table) <= CONVERGED
