"""The one key by which work on a game is known: in published files, in the cache, and between games."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

from .game import Game
from .network import Network

# The kinds of work. Saved files know their results by these words, whatever the code that does it is called.
SOLVE = "solved_row"
NODES = "nodes"
MEASURE = "measure"


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:20]


def label_of(network: Network) -> str:
    """What tells networks apart. For a variant of Gnutella it can be had without the data file."""
    if network.variant is None:
        return network.fingerprint
    return digest(["gnutella", network.variant, network.factors, network.adjust])


def rules_of(game: Game) -> dict[str, Any]:
    """The game's parameters as plain data, with nodes by position."""
    return game.parameters | {
        "candidates": game.candidates and game.sites.tolist(),
        "entry_points": game.entry_points and game.entries.tolist(),
        "fixed": game.posts.tolist(),
    }


def key_of(work: str, game: Game, options: Mapping[str, Any], fingerprint: str | None = None) -> str:
    """Saved results are found by it, so it must never change. `fingerprint` stands in for the network's."""
    return digest([work, fingerprint or game.network.fingerprint, rules_of(game), options])
