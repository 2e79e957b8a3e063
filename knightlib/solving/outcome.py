"""Putting a `Solution` together, in the same way for every method."""

import pandas as pd

from ..model.attacks import Moves, mix_moves
from ..model.checks import Array
from ..model.game import Game
from ..model.monitors import DefenderStrategy
from ..scalable.ceiling import Reply
from .audit import Audit
from .solution import Solution


def from_parts(
    game: Game,
    method: str,
    defender: DefenderStrategy,
    verdict: Audit,
    moves: Moves,
    weights: Array,
    reply: Reply,
    history: list[dict[str, float]],
    lp_value: float | None = None,
    stopped: str = "budget",
) -> Solution:
    floor = max(game.floor, verdict.utility.value) if verdict.exhaustive else game.floor
    return Solution(
        game=game,
        method=method,
        defender=defender,
        attacker=mix_moves(game.network, moves, weights),
        utility=verdict.utility,
        attack=verdict.attack,
        exhaustive=verdict.exhaustive,
        floor=floor,
        ceiling=min(max(reply.ceiling, floor), 1.0),
        greedy=reply.greedy,
        lp_value=lp_value,
        stopped=stopped,
        history=pd.DataFrame(history),
    )
