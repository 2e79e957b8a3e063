"""Lemma 2 on Gnutella: the spread of `kl.most_influential`'s 60 seeds against that of PyNetIM's IMM.

Run `python -m benchmarks.influence`. It fails if ours falls more than 1% short. Both get the same epsilon,
and both sets are scored on the same fresh outbreaks.
"""

import argparse
import sys

import knightlib as kl
from knightlib.studies.influence import MARGIN, compare_influence, describe_influence, has_peer, peer_ratio


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--epsilon", type=float, default=0.1)
    parser.add_argument("--rng", type=int, default=0)
    options = parser.parse_args()
    if not has_peer():
        sys.exit('PyNetIM is not installed: run pip install ".[bench]" in the checkout.')
    try:
        table = compare_influence(kl.datasets.gnutella(), k=60, epsilon=options.epsilon, rng=options.rng)
    except (kl.datasets.DataUnavailable, ValueError) as error:
        sys.exit(str(error))
    print(table.round(1).to_string(), describe_influence(table), sep="\n")
    sys.exit(int(peer_ratio(table) < 1 - MARGIN))


if __name__ == "__main__":
    main()
