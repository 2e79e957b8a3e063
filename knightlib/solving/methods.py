"""From the end of a method to a `Solution`: its strategy is audited, and the game's value is bounded."""

import warnings

import numpy as np
import pandas as pd

from ..model.attacks import AttackerStrategy, mix_moves
from ..model.game import Game
from ..model.monitors import DefenderStrategy
from ..paper.attacker_oracle import Enumeration, is_exhaustive
from ..paper.estimate import exactly
from ..paper.exact import EverySet
from ..paper.knight import ROUNDING, Convergence, DoubleOracle
from ..paper.restricted import ExactGame
from ..progress import Progress
from ..scalable.auto import Outcome
from ..scalable.samples import affordable
from ..scalable.settings import Resources
from .audit import Audit, run_audit, scored
from .ceiling import Reply, reply_to
from .solution import Solution

_MOST_EXACT_ITERATIONS = 10_000


def solve_exactly(game: Game, show: Progress) -> Solution:
    """Algorithm 1 with exact payoffs, and a best response for both players."""
    restricted = ExactGame(game)
    convergence = Convergence(ROUNDING)
    unused = np.random.default_rng(0)
    loop = DoubleOracle(restricted, EverySet(game), Enumeration(game), convergence, unused)
    while not convergence.reached and len(convergence.history) < _MOST_EXACT_ITERATIONS:
        value, x, y = loop.run(1)
        show(f"Exact solver: gap {convergence.history[-1]['gap']:.1g}")
    attack = restricted.strongest_attack(x)
    defended = convergence.history[-1]["defended"]
    return _solution(
        game,
        restricted.defender(x),
        restricted.attacker(y),
        Audit(exactly(restricted.left_by(attack, x)), attack, is_exhaustive(game)),
        Reply(defended, exactly(defended)),
        convergence.history,
        method="exact",
        lp_value=value,
        stopped=convergence.stopped,
    )


def audit_of_loop(loop: DoubleOracle, resources: Resources, random: np.random.Generator) -> Audit:
    """Whichever oracles Algorithm 1 ran on, the library's own attacker audits its latest strategy."""
    restricted = loop.restricted
    x = loop.equilibrium.defender
    attack = restricted.strongest_attack(x)
    settings = resources.settings
    if restricted.left_by(attack, x) < restricted.game.floor:
        resources = resources._replace(settings=settings._replace(gain=settings.coarse_gain))
    return run_audit(restricted.game, restricted.defender(x), resources, random, [attack])


def solution_of_loop(loop: DoubleOracle, resources: Resources, random: np.random.Generator) -> Solution:
    """Score where Algorithm 1 stands, on fresh samples."""
    game = loop.restricted.game
    value, x, y = loop.equilibrium
    attacker = loop.restricted.attacker(y)
    return _solution(
        game,
        loop.restricted.defender(x),
        attacker,
        audit_of_loop(loop, resources, random),
        reply_to(game, attacker.moves, attacker.weights, resources, random),
        loop.convergence.history,
        method="knight",
        lp_value=value,
        stopped=loop.convergence.stopped,
    )


def solution_of(game: Game, outcome: Outcome, resources: Resources, random: np.random.Generator) -> Solution:
    """Score what the default method found, on fresh samples of `game` itself."""
    method, defender, found, *_ = outcome.choice
    samples = affordable(game, resources.settings.samples, resources.settings)
    return _solution(
        game,
        defender,
        mix_moves(game.network, *outcome.mix),
        scored(game, defender, found, resources, random, samples),
        reply_to(game, *outcome.mix, resources, random),
        outcome.history,
        method=method,
        lp_value=outcome.lp_value,
        stopped=outcome.stopped,
    )


def _solution(
    game: Game,
    defender: DefenderStrategy,
    attacker: AttackerStrategy,
    verdict: Audit,
    reply: Reply,
    history: list[dict[str, float]],
    *,
    method: str,
    lp_value: float | None,
    stopped: str,
) -> Solution:
    floor = max(game.floor, verdict.utility.value) if verdict.exhaustive else game.floor
    return Solution(
        game=game,
        method=method,
        defender=defender,
        attacker=attacker,
        floor=floor,
        ceiling=_checked_ceiling(reply.ceiling, floor),
        greedy=reply.greedy,
        lp_value=lp_value,
        stopped=stopped,
        history=pd.DataFrame(history),
        **vars(verdict),  # a solution has every field of an Audit
    )


def _checked_ceiling(ceiling: float, floor: float) -> float:
    """Only rounding is evened out. To lift a wrong ceiling to the floor would claim to know the value."""
    if ceiling < floor - ROUNDING:
        warnings.warn(
            f"The ceiling came out as {ceiling:.6g}, under the proved floor of {floor:.6g}, so it is given "
            "as 1. Sampling does that in at most one solve in 1,000: try another rng.",
            stacklevel=2,
        )
        return 1.0
    return min(max(ceiling, floor), 1.0)
