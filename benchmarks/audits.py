"""Whether a reported utility survives more searching, on networks that are unlike the paper's."""

from collections.abc import Iterator

from joblib import Parallel, delayed

import knightlib as kl

from .common import head, load_kernels, network, row
from .strength import against_rival, require_within_margin

LONGER = 10
FEW = {"c1": 5, "c2": 10}  # the attacker of `make plan`
# A name, the file, a factor on its probabilities, and the game.
GAMES = [
    ("Gnutella31", "p2p-Gnutella31.txt", 1, {"alpha": 0.1, "beta": 250, "k": 250}),
    ("hospital", "detailed_list_of_contacts_Hospital.dat_.gz", 1, {"alpha": 0.2, "beta": 15, "k": 5} | FEW),
    ("email-Eu-core", "email-Eu-core.txt", 1, {"alpha": 0.2, "beta": 15, "k": 10} | FEW),
    ("email-Eu-core", "email-Eu-core.txt", 1, {"alpha": 0.2, "beta": 30, "k": 10}),
    ("Cogentco", "Cogentco.graphml", 1, {"alpha": 0.2, "beta": 15, "k": 10} | FEW),
    ("power grid", "out.opsahl-powergrid", 1, {"alpha": 0.2, "beta": 100, "k": 30} | FEW),
    ("power grid", "out.opsahl-powergrid", 1, {"alpha": 0.2, "beta": 100, "k": 30}),
    ("Gnutella09", "p2p-Gnutella09.txt", 1, {"alpha": 0.1, "beta": 100, "k": 60} | FEW),
    ("Gnutella09", "p2p-Gnutella09.txt", 1, {"alpha": 70, "beta": 100, "k": 60}),
    ("Gnutella09 × 0.65", "p2p-Gnutella09.txt", 0.65, {"alpha": 0.15, "beta": 100, "k": 60}),
]


def _games() -> Iterator[tuple[str, kl.Game]]:
    for name, file, factor, parameters in GAMES:
        if (net := network(file)) is not None:
            yield name, kl.Game(net if factor == 1 else net.scaled(factor), **parameters)


def _measure(name: str, game: kl.Game) -> tuple[str, kl.Solution, float, float]:
    solution = kl.solve(game, threads=1, progress=False)
    longer = kl.audit(game, solution.defender, effort=LONGER, rng=1, threads=1).utility.value
    return name, solution, longer, against_rival(solution)


def main() -> None:
    jobs, results = [delayed(_measure)(*pair) for pair in _games()], []
    if not jobs:
        raise ValueError("None of the networks was found.")
    load_kernels()
    head(
        "network",
        "α, β, k, c1, c2",
        "floor",
        "reported",
        f"{LONGER} times the audit",
        "second attacker",
        "cut short",
    )
    for name, s, longer, rival in Parallel(-1, return_as="generator", max_nbytes=None)(jobs):
        sizes = ", ".join(str(getattr(s.game, x)) for x in ("alpha", "beta", "k", "c1", "c2"))
        row(name, sizes, s.floor, s.utility.value, longer, rival, s.cut_short)
        results.append((s.utility.value, min(longer, rival)))
    require_within_margin(results)
