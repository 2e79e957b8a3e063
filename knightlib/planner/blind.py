"""A blind outbreak: one seed, drawn uniformly from the entry points, and no adjusted edge."""

import itertools
from collections.abc import Collection, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..engine.cover import greedy_cover
from ..engine.incidence import incidence_of, set_payoffs
from ..engine.outcomes import exact_payoffs, outcomes
from ..engine.windows import join, sample_mix
from ..model.attacks import AttackArrays, AttackerStrategy, mix_moves
from ..model.estimate import Estimate, exactly
from ..model.game import Game
from ..model.monitors import Defender, legal_strategy
from ..model.network import locate
from ..oracles import CHEAP, as_sets, count_sets, is_within
from ..search.samples import affordable, mix_samples
from ..search.settings import Resources
from ..simulator import utility
from ..solving.audit import audit
from ..solving.ceiling import reply_to
from ..solving.solution import Solution
from .moves import with_fewer_moves
from .sizing import Point, filled, rising, search

_SAMPLES = 2**15
_MOST_SETS = 20_000  # that are all tried
_ALIKE = 0.001  # sampled sets that differ by less are equally good, as far as a report can show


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


def best_set(games: Sequence[Game], seed: int, today: Collection[Hashable] = ()) -> set[Hashable]:
    """A set that does well in the worst of `games`, and of equally good ones keeps most of those of `today`.

    In a tiny game it is the best of all sets. Elsewhere it is Algorithm 2's, on the mean over the games.
    """
    game = games[0]
    labels = game.network.nodes
    attacker = first_cases(game)
    if count_sets(game) <= _MOST_SETS and all(map(_is_tiny, games)):
        sets = np.array(list(itertools.combinations(game.sites, game.k)), np.int64)
        masks = (1 << sets).sum(axis=1)
        worst = np.min(
            [exact_payoffs(x, outcomes(x, attacker.moves), masks).mean(axis=1) for x in games], axis=0
        )
        best = sets[worst >= worst.max() - 1e-9]
        kept = np.isin(best, locate(game.network, "monitors", today)).sum(axis=1)
        return {labels[v] for v in best[kept.argmax()]}

    random = np.random.default_rng([seed, 1])  # other outbreaks than those of `trial`
    samples = affordable(game, mix_samples(game, 1)) // len(games)
    windows = [sample_mix(each, attacker.moves, attacker.weights, samples, random) for each in games]
    incidences = [incidence_of(each, game.network.n) for each in windows]

    def worth(monitors: set[Hashable]) -> float:
        return min(set_payoffs(x, locate(game.network, "monitors", monitors)[None])[0] for x in incidences)

    chosen = {labels[v] for v in greedy_cover(game, join(windows))[0]}
    enough = worth(chosen) - _ALIKE
    return with_fewer_moves(game, chosen, today, lambda monitors: worth(monitors) >= enough)


def ceiling(game: Game, seed: int) -> float:
    """An upper bound for k monitors against a blind outbreak, and so against an informed attacker too."""
    attacker = first_cases(game)
    random = np.random.default_rng([seed, 2])
    return reply_to(game, attacker.moves, attacker.weights, Resources(0.1), random).ceiling


def curve(
    games: Sequence[Game], goal: float, none: Point, seed: int, today: Collection[Hashable]
) -> list[Point]:
    """The utility of the best set of each size in the worst of `games`. `none` is the point for k = 0."""
    game = games[0]

    def measure(k: int) -> Point:
        sized = [each.replace(k=k) for each in games]
        monitors = best_set(sized, seed, today)
        trials = {each: trial(each, monitors, seed) for each in sized}
        worst = min(sized, key=lambda each: trials[each].utility.value)
        return Point.of(worst, trials.values(), ceiling(worst, seed))

    known = [none, measure(game.k)]
    return rising(filled(measure, search(measure, goal, game, known, precision=0), game))


def solve(
    game: Game, scenarios: Sequence[Game], today: Collection[Hashable], rng: int, **options: Any
) -> Solution:
    """The best set for `scenarios`. As in any solution, `utility` is against an informed attacker."""
    monitors = best_set(scenarios, rng, today)
    found = audit(game, monitors, rng=rng, **options)
    floor = max(game.floor, found.utility.value * found.exhaustive)
    return Solution(
        game=game,
        method="greedy",
        defender=legal_strategy(game, monitors),
        attacker=first_cases(game),
        floor=floor,
        ceiling=max(ceiling(game, rng), floor),
        greedy=trial(game, monitors, rng).utility,
        lp_value=None,
        stopped="budget",
        history=pd.DataFrame(),
        **vars(found),
    )
