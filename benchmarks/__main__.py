"""Run benchmarks in turn, with the networks in the folder named by KNIGHTLIB_DATA. Each prints a table."""

import argparse
import importlib
import sys

import knightlib as kl

PARTS = {
    "simulation": "whole outbreaks, against PyNetIM and CyNetDiff",
    "solving": "four games on public networks, with a second attacker",
    "reading": "a million edges, in three formats",
}


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=__doc__,
        epilog="\n".join(f"{name:12}{what}" for name, what in PARTS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("parts", nargs="*", default=list(PARTS), help="by default, all of them")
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
