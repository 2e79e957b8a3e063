"""The small tables that copies of earlier notebooks show, from the large ones of the experiments."""

import pandas as pd

from ..studies.claims import disagreement, has_converged
from ..studies.measures import SOLVER
from ..sweeps.portrait import Portrait

by_in_degree = Portrait.by_in_degree


def endings(sizes: pd.DataFrame, first: int, last: int) -> pd.DataFrame:
    """For each kind of attack, how many outbreaks end under `first` nodes, up to `last`, and past it."""
    names = [f"under {first:,} nodes", "in between", f"{last:,} or more"]
    ends = pd.cut(sizes["size"], [0, first, last, float("inf")], right=False, labels=names)
    return (
        sizes.groupby(["attack", ends], observed=False)["outbreaks"].sum().unstack().rename_axis(columns=None)
    )


def by_alpha(table: pd.DataFrame, index: str, column: str = "utility") -> pd.DataFrame:
    """A column of values for the lowest α, one for the highest, and the `change` between them."""
    wide = table.pivot(index=index, columns="alpha", values=column).rename_axis(columns=None)
    return wide.rename(columns="α = {:,}".format).assign(change=wide.iloc[:, -1] - wide.iloc[:, 0])


def beside_default(table: pd.DataFrame, figure1: pd.DataFrame) -> pd.DataFrame:
    """Games that Algorithm 1 solved, with the `default_utility` that each has in Figure 1."""
    return table.merge(
        figure1[["alpha", "beta", "k", "utility"]].rename(columns={"utility": "default_utility"})
    )


def convergence(table: pd.DataFrame) -> pd.DataFrame:
    """For each `n` and `c1`: whether Algorithm 1 converged, and the `disagreement` that says so."""
    verdicts = has_converged(table).map({True: "yes", False: "no"})
    cells = table.assign(cell=verdicts + disagreement(table).map(" ({:.3f})".format))
    wide = cells.pivot(index="n", columns="c1", values="cell")
    return wide.rename(columns="c1 = {}".format).rename_axis(index="nodes", columns="converged?")


def by_size(table: pd.DataFrame) -> pd.DataFrame:
    """Algorithm 1 on each network, with the `default_utility` there and whether it `converged`."""
    ours = table["solver"] == SOLVER
    default = table[ours].set_index("n")["utility"].rename("default_utility")
    return table[~ours].join(default, on="n").assign(converged=has_converged)
