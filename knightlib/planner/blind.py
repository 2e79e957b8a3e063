"""A blind outbreak: one first case, drawn uniformly from the entry points, and no bent arc."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..engine.cover import greedy_cover
from ..engine.outcomes import exact_payoffs, outcomes
from ..engine.windows import join, sample_mix
from ..model.attacks import AttackArrays, AttackerStrategy, mix_moves
from ..model.game import Game, site_labels
from ..model.monitors import Defender, DefenderStrategy, legal_strategy
from ..paper.attacker_oracle import CHEAP, as_sets, is_within
from ..paper.defender_oracle import greedy
from ..paper.estimate import Estimate, exactly
from ..paper.utility import exact_utility, utility
from ..scalable.samples import affordable, mix_samples
from ..scalable.settings import Resources
from ..solving.audit import audit
from ..solving.ceiling import reply_to
from ..solving.solution import Solution
from .sizing import Point

_SAMPLES = 2**15


class Trial(NamedTuple):
    """What a strategy wins against a blind outbreak. Unlike an audit, it rests on no search."""

    utility: Estimate
    exhaustive: bool  # whether every outbreak was followed, so that the utility is exact
    cut_short: bool = False


def first_cases(game: Game) -> AttackerStrategy:
    moves = AttackArrays.of_seeds(game.entries)
    return mix_moves(game.network, moves, np.ones(moves.size))


def _is_tiny(game: Game) -> bool:
    return is_within(game.replace(c1=1, c2=0), CHEAP)


def trial(game: Game, defender: Defender, seed: int) -> Trial:
    """With the same `seed`, all strategies meet the same outbreaks."""
    strategy = legal_strategy(game, defender)
    attacker = first_cases(game)
    if _is_tiny(game):
        sets, weights, complete = as_sets(strategy, np.random.default_rng(seed))
        if complete:
            payoffs = exact_payoffs(game, outcomes(game, attacker.moves), sets)
            return Trial(exactly(weights @ payoffs @ attacker.weights), True)
    return Trial(utility(game, strategy, attacker, samples=affordable(game, _SAMPLES), rng=seed), False)


def best_set(games: Sequence[Game], seed: int) -> set[Hashable]:
    """Algorithm 2 on the mean utility over `games`, which differ only in their arcs."""
    game = games[0]
    if all(map(_is_tiny, games)):
        worths = [exact_utility(each, first_cases(each)) for each in games]
        return greedy(site_labels(game), game.k, lambda monitors: sum(worth(monitors) for worth in worths))
    random = np.random.default_rng([seed, 1])  # other outbreaks than those of `trial`
    samples = affordable(game, mix_samples(game, 1)) // len(games)
    attacker = first_cases(game)
    windows = join([sample_mix(each, attacker.moves, attacker.weights, samples, random) for each in games])
    return {game.network.nodes[v] for v in greedy_cover(game, windows)[0]}


def _ceiling(game: Game, seed: int) -> float:
    """What no k monitors beat against a blind outbreak, and so none against an informed one either."""
    attacker = first_cases(game)
    random = np.random.default_rng([seed, 2])
    return reply_to(game, attacker.moves, attacker.weights, Resources(0.1), random).ceiling


def point(game: Game, seed: int) -> Point:
    """The game's point on the curve over k."""
    wins, exact, _ = trial(game, best_set([game], seed), seed)
    floor = max(game.floor, wins.value * exact)
    return Point(game.k, wins.value, wins.low, wins.high, floor, max(_ceiling(game, seed), floor))


def solution(game: Game, monitors: set[Hashable], effort: float, rng: int, threads: int) -> Solution:
    """The fixed set as a solution. As in any other, its `utility` is what an informed attacker leaves."""
    found = audit(game, monitors, effort=effort, rng=rng, threads=threads)
    floor = max(game.floor, found.utility.value * found.exhaustive)
    return Solution(
        game=game,
        method="greedy",
        defender=DefenderStrategy.from_sets(game.network, [monitors]),
        attacker=first_cases(game),
        floor=floor,
        ceiling=max(_ceiling(game, rng), floor),
        greedy=trial(game, monitors, rng).utility,
        lp_value=None,
        stopped="budget",
        history=pd.DataFrame(),
        **vars(found),
    )
