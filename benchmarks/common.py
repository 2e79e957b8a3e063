"""What the benchmarks share: their networks, and Markdown tables."""

import os
from pathlib import Path
from typing import Any

import knightlib as kl


def network(file: str, **options: Any) -> kl.Network | None:
    """A public network from KNIGHTLIB_DATA; or None, with a line that says so."""
    folder = os.environ.get("KNIGHTLIB_DATA")
    if not folder or not Path(folder, file).is_file():
        print(f"Skipped {file}: set KNIGHTLIB_DATA to a folder that holds it.")
        return None
    return kl.read_network(Path(folder, file), **options)


def head(*names: str) -> None:
    row(*names)
    print("|---" * len(names) + "|")


def row(*cells: object) -> None:
    """Floats are utilities, and get three decimals."""
    print("|", " | ".join(f"{x:z.3f}" if isinstance(x, float) else str(x) for x in cells), "|", flush=True)
