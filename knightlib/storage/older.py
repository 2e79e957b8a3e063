"""How earlier releases knew their results and their advice. These words are in saved files: never reword."""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from ..model.checks import seed_of
from ..model.game import Game
from ..model.keys import NODES, SOLVE, digest
from ..model.network import Network

_WEIGHTED = (
    "An edge's probability is 1 / the in-degree of its target. The paper does not assume that.",
    "A probability is 1 / the in-degree of the arc's target, which is not the paper's assumption.",
)
_MOST_RUNS = 100  # of one game in a study, each with the next rng
_HEADLINES = {
    b"Use this plan": "plan",
    b"Draw lots": "lots",
    b"Place monitors uniformly at random": "lots",
    b"The question is badly posed": "rethink",
}
_seed_of = cache(seed_of)


def older_labels(network: Network) -> list[str]:
    """What files call a variant of Gnutella, up to version 0.3: a hash of its name and its notes."""
    if network.variant is None:
        return []
    p, rng = network.variant
    readings = {
        "uniform": ("", [f"Probabilities were drawn uniformly from 0 to 1, with rng={rng}."]),
        "weighted-cascade": (", weighted cascade", _WEIGHTED),
    }
    ending, notes = readings.get(p) or (
        f", p = {p:g}",
        [f"Every probability is {p}, which is not the paper's assumption."],
    )
    source = "Gnutella on 9 August 2002, from SNAP."
    scalings = [
        f"Probabilities were multiplied by {factor:g}; the attacker may move one by up to {network.adjust:g}."
        for factor in network.factors
    ]
    return [digest([f"p2p-Gnutella09{ending}", [source, note, *scalings], network.adjust]) for note in notes]


def study_keys(work: str, game: Game, options: dict[str, Any]) -> Iterator[str]:
    """The keys that this work can have in a results file of format 1, if it is on the paper's network."""
    network = game.network
    p, draw = network.variant or (None, 0)
    is_plain = not (game.candidates or game.entry_points or game.fixed) and game.sensitivity == 1
    if p != "uniform" or len(network.factors) > 1 or not is_plain:
        return
    (scale,) = network.factors or (1.0,)
    sizes = [game.alpha, game.beta, game.k, game.c1, game.c2]
    setup = [*sizes, network.adjust, draw, game.ties, game.model, scale, None]
    if work == NODES:
        yield digest(["", network.n, "nodes", setup, {"rng": draw}])
    if work == SOLVE and options["method"] == "auto":
        for rng in range(draw, draw + _MOST_RUNS):
            if _seed_of(rng) == options["seed"]:
                for name in ("portrayed",) if "details" in options else ("portrayed", "solved"):
                    yield digest(["", network.n, name, setup, {"effort": options["effort"], "rng": rng}])


def advice_in(folder: Path) -> dict[str, Any]:
    """The advice in the folder of a plan whose plan file holds none, as far as the other files tell."""
    report = folder / "report.html"
    page = report.read_bytes() if report.is_file() else b""
    if headline := re.search(b"<b>(" + b"|".join(_HEADLINES) + b")", page):
        return {"action": _HEADLINES[headline[1]]}
    if (folder / "lots.csv").exists():
        return {"action": "lots"}
    raise ValueError(
        f"{str(folder)!r} lacks the advice: neither plan.json nor report.html says whether to use the plan "
        "or to place monitors uniformly at random. Make the plan again, or draw from it with load_solution."
    )
