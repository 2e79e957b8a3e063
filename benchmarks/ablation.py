"""What each mechanism is worth: it is switched off, and the rest stays as it is.

The search's mechanisms attack strategies that the whole solver made, with no known attack to start from.
Training's are judged by what the whole audit leaves of the strategy that they train.
"""

from typing import Any

import numpy as np
from joblib import Parallel, delayed

import knightlib as kl
from knightlib.model.attacks import decode
from knightlib.scalable.attacker import best_attack
from knightlib.scalable.settings import Neighbourhood, Resources, Settings
from knightlib.scalable.training import train

from . import games
from .common import head, load_kernels, row

GENERATED = ((0, 3), (1, 9), (1, 13))  # a development suite, and a game of it
SEARCH: dict[str, dict[str, Any]] = {
    "nothing": {},
    "overlap": {"overlap": 0.0},
    "misfit": {"slack": 1e3},
    "large moves": {"large": 0.0},
    "narrow moves": {"narrow": 0.0},
    "kicks": {"kick": 0.0},
    "help in reaching α": {"urgency": 0.0},
    "blind moves": {"blind": 0.0},
    "lures": {"lure": 0.0},
}
RETRAINED = (0, 2)  # the columns that are quick enough to train several times
TRAINING: dict[str, dict[str, Any]] = {
    "strata": {"stratify_after": -1},
    "replay": {"replayed": 1, "tournament": 1},
    "selection": {"restart": 0.0, "clone": 0.0},
}


def _without(changes: dict[str, Any]) -> Settings:
    of_moves = changes.keys() <= set(Neighbourhood._fields)
    return Settings(Neighbourhood(**changes)) if of_moves else Settings(**changes)


def _left(game: kl.Game, defender: kl.DefenderStrategy, resources: Resources, known: Any = None) -> float:
    found = best_attack(game, defender, resources, np.random.default_rng(1), known)
    return kl.utility(game, defender, decode(game.network, found.attack), samples=16_384, rng=2).value


def _trained(game: kl.Game, changes: dict[str, Any]) -> tuple[kl.DefenderStrategy, float]:
    training = train(game, Resources(1, 1, _without(changes)), np.random.default_rng(0), lambda _: None)
    return training.strategy, _left(game, training.strategy, Resources(1), training.attacks)


def main() -> None:
    net, suites = kl.datasets.gnutella(), {seed: games.suite(seed) for seed in games.DEVELOPMENT}
    chosen = {
        f"Gnutella, β = {b}, k = {k}": kl.Game(net, alpha=0.1, beta=b, k=k) for b, k in ((100, 60), (400, 15))
    }
    chosen |= {f"{suites[s][i].network.n:,} nodes": suites[s][i] for s, i in GENERATED}
    load_kernels()
    with Parallel(-1, max_nbytes=None) as parallel:
        whole = parallel(delayed(_trained)(game, {}) for game in chosen.values())
        targets = list(zip(chosen.values(), [strategy for strategy, _ in whole], strict=True))
        head("training without", *(list(chosen)[i] for i in RETRAINED))
        row("nothing", *(whole[i][1] for i in RETRAINED))
        for name, changes in TRAINING.items():
            trained = parallel(delayed(_trained)(targets[i][0], changes) for i in RETRAINED)
            row(name, *(utility for _, utility in trained))
        print()
        head("search without", *chosen)
        for name, changes in SEARCH.items():
            resources = Resources(0.5, 1, _without(changes))
            row(name, *parallel(delayed(_left)(*target, resources) for target in targets))
