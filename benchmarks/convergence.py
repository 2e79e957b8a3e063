"""Where Algorithm 1 converges: on generated networks by size and number of seeds, and on two real ones.

Each generated network gets 24 games over α, β and k, and passes if nine in ten converge. For each number of
seeds, the networks are tried from the largest down, until one passes in which the defender does not nearly
always win. The games are of two kinds: some are Figure 1's, and others have longer windows and fewer
monitors. β and k shrink with √n, which keeps the floors.
"""

import itertools
import warnings
from collections.abc import Sequence

import pandas as pd

import knightlib as kl
from knightlib.sweeps.claims import has_converged

from .common import head, network, row

ITERATIONS = 250
NODES = (2048, 1024, 512, 256, 128, 64)
# β and k for a network of Gnutella's size, and the numbers of seeds that are tried.
KINDS = {
    "long windows": ((100, 150, 200, 300), (20, 30, 40), (2, 3, 5)),
    "Figure 1's": ((50, 100, 150, 200), (60, 80, 100), (2,)),
}
MOST_FAILURES = 2  # of 24
EASY = 0.9  # a utility that is nearly always a win
REAL = {
    "USAir97.net": {"alpha": 60, "beta": 20, "k": 8, "c1": 3, "c2": 5},
    "Cogentco.graphml": {"alpha": 40, "beta": 15, "k": 10, "c1": 5, "c2": 10},
}


def main() -> None:
    head("games", "c1", "nodes", "games tried", "not converged", "lowest utility")
    for kind, (windows, budgets, seeds) in KINDS.items():
        for c1 in seeds:
            for nodes in NODES:
                table = _until_it_fails(nodes, c1, windows, budgets)
                failures = (~has_converged(table)).sum()
                lowest = table["utility"].min()
                row(kind, c1, nodes, len(table), failures, lowest)
                if failures <= MOST_FAILURES and lowest < EASY:
                    break

    print()
    head("network", "nodes", "c1", "iterations", "CoreLP's value", "audit", "greedy reply", "converged")
    for file, rules in REAL.items():
        if real := network(file):
            table = _solved(real, **rules)
            values = table.loc[0, ["lp_value", "utility", "greedy"]]
            row(file, real.n, rules["c1"], table["iterations"][0], *values, has_converged(table)[0])


def _until_it_fails(nodes: int, c1: int, windows: Sequence[int], budgets: Sequence[int]) -> pd.DataFrame:
    generated = kl.datasets.generated(nodes, round(3.2 * nodes))
    shrink = (nodes / 8114) ** 0.5
    table = pd.DataFrame()
    for beta, k, alpha in itertools.product(windows, budgets, (0.1, 0.25)):
        sizes = {"alpha": alpha, "beta": round(beta * shrink), "k": round(k * shrink)}
        solved = _solved(generated, **sizes, c1=c1, c2=round(5 * c1 / 3))
        table = pd.concat([table, solved], ignore_index=True)
        if (~has_converged(table)).sum() > MOST_FAILURES:
            break
    return table


def _solved(network: kl.Network, **rules: float) -> pd.DataFrame:
    with warnings.catch_warnings(action="ignore"):
        return kl.sweep(network, **rules, method="knight", iterations=ITERATIONS, jobs=1, verbose=False)
