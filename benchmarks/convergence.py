"""Where Algorithm 1 converges: on generated networks by size and number of seeds, and on two real ones.

Each generated network gets the 24 games of notebook 07's small Figure 1, and passes if nine in ten converge.
For each number of seeds, the networks are tried from the largest down, until one passes.
"""

import itertools
import warnings

import pandas as pd

import knightlib as kl
from knightlib.studies.claims import has_converged

from .common import head, network, row

ITERATIONS = 250
SEEDS = (2, 3, 5)
NODES = (1024, 512, 256, 128, 64)
MOST_FAILURES = 2  # of 24
REAL = {
    "USAir97.net": {"alpha": 60, "beta": 20, "k": 8, "c1": 3, "c2": 5},
    "Cogentco.graphml": {"alpha": 40, "beta": 15, "k": 10, "c1": 5, "c2": 10},
}


def main() -> None:
    head("c1", "nodes", "games tried", "not converged", "median iterations")
    for c1 in SEEDS:
        for nodes in NODES:
            table = _until_it_fails(nodes, c1)
            failures = (~has_converged(table)).sum()
            row(c1, nodes, len(table), failures, f"{table['iterations'].median():.0f}")
            if failures <= MOST_FAILURES:
                break

    print()
    head("network", "nodes", "c1", "iterations", "CoreLP's value", "audit", "greedy reply", "converged")
    for file, rules in REAL.items():
        if real := network(file):
            table = _solved(real, **rules)
            values = table.loc[0, ["lp_value", "utility", "greedy"]]
            row(file, real.n, rules["c1"], table["iterations"][0], *values, has_converged(table)[0])


def _until_it_fails(nodes: int, c1: int) -> pd.DataFrame:
    generated = kl.datasets.generated(nodes, round(3.2 * nodes))
    budgets = [round(k * (nodes / 8114) ** 0.5) for k in (60, 80, 100)]
    table = pd.DataFrame()
    for beta, k, alpha in itertools.product((0.1, 0.075, 0.05, 0.025), budgets, (0.1, 0.25)):
        solved = _solved(generated, alpha=alpha, beta=beta, k=k, c1=c1, c2=round(5 * c1 / 3))
        table = pd.concat([table, solved], ignore_index=True)
        if (~has_converged(table)).sum() > MOST_FAILURES:
            break
    return table


def _solved(network: kl.Network, **rules: float) -> pd.DataFrame:
    with warnings.catch_warnings(action="ignore"):
        return kl.sweep(network, **rules, method="knight", iterations=ITERATIONS, jobs=1, verbose=False)
