"""Run benchmarks in turn, with the networks in the folder named by KNIGHTLIB_DATA. Each prints a table."""

import argparse
import importlib
import sys

import knightlib as kl

PARTS = {
    "simulation": "whole outbreaks, against PyNetIM and CyNetDiff",
    "solving": "one game at the paper's scale, against PyNetIM's time for 40,000 outbreaks",
    "influence": "Lemma 2's influence maximisation, against PyNetIM's IMM",
    "strength": "the strategies of Figure 1, against a second attacker",
    "audits": "strategies on other networks, against a second attacker and a longer audit",
    "regimes": "generated games of every kind, against all attackers",
    "speed": "the time for those games, beside the first release's",
    "knight": "400 iterations of Algorithm 1, beside those of an earlier commit",
    "hour": "Algorithm 1 on the reference game, for an hour of one core",
    "convergence": "the networks and numbers of seeds for which Algorithm 1 converges",
    "ablation": "the solver and its audit, beside the larger ones of an earlier commit and Algorithm 1",
    "weighted": "games whose outbreaks barely reach α, and generated ones, beside an earlier commit",
    "scale": "time and memory, up to a million nodes",
}
QUICK = ["simulation", "solving", "influence"]


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=__doc__,
        epilog="\n".join(f"{name:12}{what}" for name, what in PARTS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("parts", nargs="*", default=QUICK, help=f"by default: {' '.join(QUICK)}")
    parts = parser.parse_args().parts
    if unknown := [part for part in parts if part not in PARTS]:
        parser.error(f"there is no benchmark {unknown[0]!r}: choose from {', '.join(PARTS)}")
    for part in parts:
        print(f"\n## {part}: {PARTS[part]}\n", flush=True)
        try:
            importlib.import_module(f"benchmarks.{part}").main()
        except (kl.datasets.DataUnavailable, ValueError) as error:
            sys.exit(f"Error: {error}")


if __name__ == "__main__":
    main()
