"""The greedy oracle competes in a small game. Sets can keep monitors apart in more ways than strata can."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..knight import DoubleOracle, on_sets
from ..model.checks import Array
from ..model.game import Game
from ..model.monitors import DefenderStrategy
from ..model.progress import Progress
from ..oracles import SearchOracle
from ..search.settings import Resources


class Refinement(NamedTuple):
    """Where Algorithm 1 ended."""

    defender: DefenderStrategy
    loop: DoubleOracle
    is_promising: bool  # whether it has converged or about caught up, and so is worth an audit


def affordable_iterations(game: Game, resources: Resources) -> int:
    """The most iterations of Algorithm 1, or 0 where the budget buys too few to tell whether it pays."""
    effort, _, settings = resources
    least, most = settings.refinement_iterations
    iterations = settings.refinement_work * effort / len(game.sites)
    if iterations < least:
        return 0
    return math.ceil(min(iterations, most * math.sqrt(effort)))


def refine(
    game: Game, utility: float, resources: Resources, random: np.random.Generator, show: Progress
) -> Refinement:
    """Run Algorithm 1 for as long as it is on course to catch up with a coverage of about this `utility`.

    What its oracle leaves rises slowly at first, while many nodes are bare. So after a share s of the
    iterations, or of its oracle's work, it need only leave about s² of that utility. Each
    equilibrium has holes of its own, so the defender plays the mean of the late ones.
    """
    effort, _, settings = resources
    iterations = affordable_iterations(game, resources)
    loop = on_sets(game, resources, random)
    oracle = loop.attacker_oracle
    restricted = loop.restricted
    convergence = loop.convergence
    convergence.patience = settings.refinement_patience
    mixes: list[Array] = []

    def late(values: list[Any]) -> list[Any]:
        return values[-math.ceil(settings.averaged_share * len(values)) :]

    def has_reached(share: float) -> bool:
        left = np.mean([row["attacked"] for row in late(convergence.history)])
        return bool(left >= share * utility - settings.refinement_lag)

    loop.start()
    while not convergence.stopped:
        loop.step()
        x = restricted.equilibrium.defender
        mixes.append(x)
        work = oracle.search.work if isinstance(oracle, SearchOracle) and oracle.search else 0
        done = max(len(mixes) / iterations, work / (settings.max_oracle_work * max(effort, 1)))
        show("Algorithm 1, greedy oracle", min(done, 1))
        if done >= 1 or not has_reached(done**2):
            break

    mean = np.mean([np.pad(mix, (0, len(x) - len(mix))) for mix in late(mixes)], axis=0)
    return Refinement(restricted.defender(mean), loop, bool(convergence.stopped) or has_reached(1))
