"""A blind outbreak: one first case, drawn uniformly from the entry points, and no bent arc."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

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
from ..solving.audit import Audit, audit
from ..solving.ceiling import reply_to
from ..solving.solution import Solution
from .sizing import Point, rising, search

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


def _bounds(game: Game, found: Audit | Trial, seed: int) -> tuple[float, float]:
    """The floor, and what no k monitors beat against a blind outbreak, nor then against an informed one."""
    attacker = first_cases(game)
    random = np.random.default_rng([seed, 2])
    reply = reply_to(game, attacker.moves, attacker.weights, Resources(0.1), random)
    floor = max(game.floor, found.utility.value * found.exhaustive)
    return floor, max(reply.ceiling, floor)


def curve(game: Game, goal: float, seed: int) -> list[Point]:
    """What the best set of each size wins, for the game's k and those that the search tries."""

    def measure(k: int) -> Point:
        if not k:
            return Point.of_none(*trial(game, [], seed)[:2])
        sized = game.replace(k=k)
        found = trial(sized, best_set([sized], seed), seed)
        wins = found.utility
        return Point(k, wins.value, wins.low, wins.high, *_bounds(sized, found, seed))

    return rising({*search(measure, goal, game), measure(game.k)})


def solve(game: Game, scenarios: Sequence[Game], rng: int, **options: Any) -> Solution:
    """The best set for `scenarios`. As in any solution, `utility` is what an informed attacker leaves."""
    monitors = best_set(scenarios, rng)
    found = audit(game, monitors, rng=rng, **options)
    floor, ceiling = _bounds(game, found, rng)
    return Solution(
        game=game,
        method="greedy",
        defender=DefenderStrategy.from_sets(game.network, [monitors]),
        attacker=first_cases(game),
        floor=floor,
        ceiling=ceiling,
        greedy=trial(game, monitors, rng).utility,
        lp_value=None,
        stopped="budget",
        history=pd.DataFrame(),
        **vars(found),
    )
