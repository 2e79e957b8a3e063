"""What the benchmarks share: their networks, the reference game, and Markdown tables."""

import os
from pathlib import Path
from typing import Any

import knightlib as kl

READING: dict[str, dict[str, Any]] = {
    "p2p-Gnutella09.txt": {"p": "uniform"},
    "p2p-Gnutella31.txt": {"p": "uniform"},
    "Wiki-Vote.txt": {"p": "uniform"},
    "NetHEPT-wc.txt": {"p": 2, "directed": True},
    "detailed_list_of_contacts_Hospital.dat_.gz": {
        "p": 0.1,
        "directed": False,
        "source": 1,
        "target": 2,
        "repeats": "highest",
    },
    "email-Eu-core.txt": {"p": 0.05, "directed": True},
    "out.opsahl-powergrid": {"p": 0.6},
    "USAir97.net": {"p": 0.15},
    "Cogentco.graphml": {"p": 0.6},
}
REFERENCE = {"alpha": 0.1, "beta": 100, "k": 60}


def network(file: str) -> kl.Network | None:
    """A public network from KNIGHTLIB_DATA; or None, with a line that says so."""
    folder = os.environ.get("KNIGHTLIB_DATA")
    if not folder or not Path(folder, file).is_file():
        print(f"Skipped {file}: set KNIGHTLIB_DATA to a folder that holds it.")
        return None
    return kl.read_network(Path(folder, file), **READING[file])


def load_kernels() -> None:
    """Compile the solver, or load it from disk, on a network that no benchmark times."""
    game = kl.Game(kl.datasets.generated(500, 1600), alpha=0.1, beta=10, k=6)
    kl.solve(game, effort=0.001, progress=False)


def head(*names: str) -> None:
    row(*names)
    print("|---" * len(names) + "|")


def row(*cells: object) -> None:
    """Floats are utilities, and get three decimals."""
    print("|", " | ".join(f"{x:z.3f}" if isinstance(x, float) else str(x) for x in cells), "|", flush=True)
