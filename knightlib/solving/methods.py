"""From the end of a method to a `Solution`: its strategy is audited, and the game's value is bounded."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from ..knight import ROUNDING, Convergence, DoubleOracle, ExactGame, Row, SetGame
from ..model.attacks import decode, mix_moves
from ..model.estimate import exactly
from ..model.game import Game
from ..model.interrupts import off_main_thread
from ..model.progress import Progress
from ..oracles import Enumeration, EverySet, is_exhaustive
from ..search.samples import affordable
from ..search.settings import Resources
from .audit import Audit, run_audit, scored
from .auto import Outcome
from .ceiling import Reply, reply_to
from .solution import Solution

_MOST_EXACT_ITERATIONS = 10_000


def solve_exactly(game: Game, show: Progress) -> Solution:
    """Algorithm 1 with exact payoffs, and a best response for both players."""
    restricted = ExactGame(game)
    convergence = Convergence(ROUNDING)
    unused = np.random.default_rng(0)
    loop = DoubleOracle(restricted, EverySet(game), Enumeration(game), convergence, unused)
    loop.start()
    while not convergence.stopped and len(convergence.history) < _MOST_EXACT_ITERATIONS:
        show(f"Exact solver: gap {loop.step()['gap']:.1g}")
    attack = decode(game.network, restricted.threats())
    verdict = Audit(exactly(_listed_utility(loop)), attack, is_exhaustive(game))
    defended = convergence.history[-1]["defended"]
    return solution_of_loop(loop, "exact", verdict, Reply(defended, exactly(defended)))


def audit_of_loop(loop: DoubleOracle, resources: Resources, random: np.random.Generator) -> Audit:
    """Whichever oracles Algorithm 1 ran on, the library's own attacker audits its latest strategy."""
    restricted = loop.restricted
    game = restricted.game
    settings = resources.settings
    if isinstance(restricted, SetGame) and _listed_utility(loop) < game.floor:
        resources = resources._replace(settings=settings._replace(gain=settings.coarse_gain))
    threats = restricted.threats()
    known = [decode(game.network, threats, row) for row in range(threats.size)]
    return run_audit(game, loop.result()[0], resources, random, known)


def _listed_utility(loop: DoubleOracle) -> float:
    """The utility of CoreLP's latest strategy under the strongest listed attack."""
    x = loop.restricted.equilibrium.defender
    return float((x @ loop.restricted.payoffs[: len(x)]).min())


def solution_of_loop(loop: DoubleOracle, method: str, verdict: Audit, reply: Reply) -> Solution:
    """Algorithm 1's latest strategies. `verdict` is on the defender's, and `reply` is to the attacker's."""
    defender, attacker = loop.result()
    return _solution(
        loop.restricted.game,
        verdict,
        reply,
        method=method,
        defender=defender,
        attacker=attacker,
        lp_value=loop.restricted.equilibrium.value,
        stopped=loop.convergence.stopped or "budget",
        history=loop.convergence.history,
    )


def solution_of(game: Game, outcome: Outcome, resources: Resources, random: np.random.Generator) -> Solution:
    """Score what the default method found, on fresh samples of `game` itself."""
    method, defender, found, *_ = outcome.choice
    samples = affordable(game, resources.settings.samples, resources.settings)
    return _solution(
        game,
        scored(game, defender, found, resources, random, samples),
        reply_to(game, *outcome.mix, resources, random),
        method=method,
        defender=defender,
        attacker=mix_moves(game.network, *outcome.mix),
        lp_value=outcome.lp_value,
        stopped=outcome.stopped,
        history=outcome.history,
    )


def _solution(game: Game, verdict: Audit, reply: Reply, history: list[Row], **fields: Any) -> Solution:
    """Work out the bounds on the game's value. The other `fields` of the solution are passed on."""
    floor = max(game.floor, verdict.utility.value) if verdict.exhaustive else game.floor
    return Solution(
        game=game,
        floor=floor,
        ceiling=_checked_ceiling(reply.ceiling, floor),
        greedy=reply.greedy,
        history=off_main_thread(lambda: pd.DataFrame(history)),
        **vars(verdict),  # a solution has every field of an Audit
        **fields,
    )


def _checked_ceiling(ceiling: float, floor: float) -> float:
    """Only rounding errors are corrected. Raising a wrong upper bound would claim that the value is known."""
    if ceiling < floor - ROUNDING:
        warnings.warn(
            f"The upper bound (ceiling) came out as {ceiling:.6g}, under the proved lower bound (floor) of "
            f"{floor:.6g}. It is reported as 1. This happens in at most one solve in 1,000: try another rng.",
            stacklevel=2,
        )
        return 1.0
    return min(max(ceiling, floor), 1.0)
