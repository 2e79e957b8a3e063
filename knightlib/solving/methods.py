"""The three methods of `solve`. Each runs, has its strategy audited, and puts a `Solution` together."""

import warnings

import numpy as np
import pandas as pd

from ..model import checks
from ..model.attacks import AttackerStrategy, legal_attack, mix_moves
from ..model.checks import Array
from ..model.game import Game
from ..model.monitors import DefenderStrategy
from ..paper.attacker_oracle import Enumeration, is_exhaustive
from ..paper.corelp import Equilibrium
from ..paper.defender_oracle import oracle_samples
from ..paper.estimate import accuracy, exactly
from ..paper.exact import EverySet
from ..paper.knight import (
    ROUNDING,
    AttackerOracle,
    Convergence,
    DefenderOracle,
    choose_oracles,
    knight,
)
from ..paper.restricted import ExactGame
from ..progress import Progress
from ..scalable.auto import Outcome
from ..scalable.oracle import SearchOracle
from ..scalable.samples import affordable
from ..scalable.settings import Resources
from .audit import Audit, run_audit, scored
from .ceiling import Reply, reply_to
from .oracles import checked, legal_monitors
from .solution import Solution


def solve_exactly(game: Game, show: Progress) -> Solution:
    """Algorithm 1 with exact payoffs, and a best response for both players."""
    restricted = ExactGame(game)
    unused = np.random.default_rng(0)
    convergence = Convergence(10_000, ROUNDING, lambda _, row: show(f"Exact solver: gap {row['gap']:.1g}"))
    value, x, y = knight(restricted, EverySet(game), Enumeration(game), convergence, unused)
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


def solve_by_knight(
    game: Game,
    resources: Resources,
    random: np.random.Generator,
    show: Progress,
    iterations: int = 200,
    tolerance: float | None = None,
    epsilon: float | None = None,
    delta: float | None = None,
    audit_every: int | None = None,
    defender_oracle: DefenderOracle | None = None,
    attacker_oracle: AttackerOracle | None = None,
) -> Solution:
    """Algorithm 1 as written. Whichever oracles it runs on, the library's own attacker audits the result."""
    iterations = checks.count("iterations", iterations)
    every = None if audit_every is None else checks.count("audit_every", audit_every)
    samples = None
    if epsilon is not None or delta is not None:
        if defender_oracle is not None:
            raise ValueError(
                "epsilon and delta size the greedy oracle, which defender_oracle replaces: drop them."
            )
        samples = oracle_samples(game, *accuracy(epsilon, delta))
    playing, watching = random.spawn(2)

    search = SearchOracle(resources, playing)
    restricted, defend, attack, second_opinion, least_gain = choose_oracles(game, search, playing, samples)
    if tolerance is not None:
        least_gain = checks.probability("tolerance", tolerance)
    if defender_oracle is not None:
        defend = checked("defender_oracle", defender_oracle, "(game, attacker, rng)", legal_monitors)
    if attacker_oracle is not None:
        attack = checked("attacker_oracle", attacker_oracle, "(game, defender, rng)", legal_attack)
        second_opinion = None

    def audited(x: Array, stream: np.random.Generator) -> Audit:
        return run_audit(game, restricted.defender(x), resources, stream, [restricted.strongest_attack(x)])

    def watch(equilibrium: Equilibrium, row: dict[str, float]) -> None:
        show(f"KNIGHT: iteration {row['iteration']}, gap {row['gap']:.3f}", row["iteration"] / iterations)
        if every and (row["iteration"] % every == 0 or row["iteration"] == 1):
            row["audited"] = audited(equilibrium.defender, watching).utility.value

    convergence = Convergence(iterations, least_gain, watch, second_opinion)
    value, x, y = knight(restricted, defend, attack, convergence, playing)
    show("Auditing")
    attacker = restricted.attacker(y)
    return _solution(
        game,
        restricted.defender(x),
        attacker,
        audited(x, random),
        reply_to(game, attacker.moves, attacker.weights, resources, random),
        convergence.history,
        method="knight",
        lp_value=value,
        stopped=convergence.stopped,
    )


def solution_of(game: Game, outcome: Outcome, resources: Resources, random: np.random.Generator) -> Solution:
    """Score what the default method found, on fresh samples of `game` itself."""
    method, defender, found, *_ = outcome.choice
    return _solution(
        game,
        defender,
        mix_moves(game.network, *outcome.mix),
        scored(game, defender, found, resources, random, affordable(game)),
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
