"""Algorithm 1, started from trained chances. Sets can keep monitors apart in more ways than strata can."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ..model.attacks import AttackerStrategy
from ..model.checks import Array
from ..model.game import Game
from ..model.monitors import DefenderStrategy
from ..paper.corelp import Equilibrium
from ..paper.defender_oracle import quick_greedy
from ..paper.knight import GREEDY_SAMPLES, TOLERANCE, Convergence, knight
from ..paper.restricted import SampledGame
from ..progress import Progress
from .oracle import SearchOracle
from .settings import Resources


class Refinement(NamedTuple):
    """Where Algorithm 1 ended."""

    defender: DefenderStrategy
    attacker: AttackerStrategy
    lp_value: float
    stopped: str  # "gap" if it converged, or else "budget"
    is_promising: bool  # whether it has about caught up with the chances, and so is worth an audit


def affordable_iterations(game: Game, resources: Resources) -> int:
    """The most iterations of Algorithm 1, or 0 where the budget buys too few to tell whether it pays."""
    effort, _, settings = resources
    least, most = settings.refinement_iterations
    iterations = settings.refinement_work * effort / len(game.sites)
    if iterations < least:
        return 0
    return math.ceil(min(iterations, most * math.sqrt(effort)))


def refine(
    game: Game,
    chances: DefenderStrategy,
    utility: float,
    resources: Resources,
    random: np.random.Generator,
    show: Progress,
) -> Refinement:
    """Run Algorithm 1 with `chances`, which earn about `utility`, as its first row.

    It gives up once its oracle has spent the training's budget, or is not on course to catch up. Each
    equilibrium has holes of its own, so the defender plays the mean of the late ones.
    """
    effort, _, settings = resources
    iterations = affordable_iterations(game, resources)
    restricted = SampledGame(game, random, chances.placements)
    oracle = SearchOracle(resources, random)
    to_reach = utility - settings.moves.negligible
    mixes: list[Array] = []

    def watch(equilibrium: Equilibrium, row: dict[str, float]) -> None:
        show("Adding monitor sets", len(mixes) / iterations)
        mixes.append(equilibrium.defender)
        is_spent = oracle.search and oracle.search.work > settings.max_training_work * max(effort, 1)
        is_behind = (
            len(mixes) >= settings.refinement_iterations[0]
            and _projected(convergence.history, iterations) < to_reach
        )
        if is_spent or is_behind:
            convergence.iterations = 0

    # One iteration without a gap can be the oracles' bad luck.
    second_opinion = partial(oracle.afresh, share=settings.brief_effort)
    convergence = Convergence(iterations, TOLERANCE, watch, second_opinion, patience=2)
    value, _, y = knight(
        restricted, partial(quick_greedy, samples=GREEDY_SAMPLES), oracle, convergence, random
    )
    late = mixes[-math.ceil(settings.averaged_share * len(mixes)) :]
    mean = np.mean([np.pad(mix, (0, len(late[-1]) - len(mix))) for mix in late], axis=0)
    is_promising = convergence.stopped == "gap" or _projected(convergence.history, len(mixes)) >= to_reach
    return Refinement(
        restricted.defender(mean), restricted.attacker(y), value, convergence.stopped, is_promising
    )


def _projected(history: list[dict[str, float]], iterations: int) -> float:
    """What the oracle will leave after `iterations`, if each doubling of them gains what the last one did."""
    left = [row["attacked"] for row in history]
    half = len(left) // 2
    earlier = np.mean(left[half // 2 : half + 1])
    recent = np.mean(left[half:])
    return float(recent + max(float(recent - earlier), 0) * math.log2(2 * iterations / len(left)))
