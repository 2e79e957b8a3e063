"""Lemma 2 on Gnutella: the spread of `kl.most_influential`'s 60 seeds against that of PyNetIM's IMM.

It fails if ours falls more than 1% short. Both get the same epsilon, and both sets are scored on the same
fresh outbreaks.
"""

import sys

import knightlib as kl
from knightlib.studies.influence import MARGIN, compare_influence, describe_influence, has_peer, peer_ratio


def main() -> None:
    if not has_peer():
        print("Skipped PyNetIM: it comes with the `bench` extra.")
        return
    table = compare_influence(kl.datasets.gnutella(), k=60, epsilon=0.1, rng=0)
    print(table.round(1).to_string(), describe_influence(table), sep="\n")
    if peer_ratio(table) < 1 - MARGIN:
        sys.exit(1)
