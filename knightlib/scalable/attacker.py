"""The strongest attack on a strategy: enumeration in a tiny game, and a staged search elsewhere."""

import itertools
import math
import warnings

import numpy as np

from ..engine.outcomes import mask
from ..model.attacks import Moves, decode, stack
from ..model.checks import Array
from ..model.game import Attack, Game
from ..model.monitors import DefenderStrategy, is_uniform, node_chances
from ..paper.attacker_oracle import CHEAP, Enumeration, is_exhaustive, is_within
from ..paper.utility import estimate
from .contained import contained_attacks
from .search import Search, budget, needed_work

SAMPLES = 16_384  # the fresh outbreaks on which the attack that was found is scored
_STAGES = [(32, 2), (12, 4), (6, 16), (3, 32)]  # attacks kept, and blocks of 64 worlds to judge a change on
_RUGGED_STAGES = [(96, 2), (48, 2), (20, 4), (6, 16), (3, 32)]
_MOST_SETS = 2000
_SMALL = 100  # up to this many nodes the score is rough and judging is cheap, so early attacks are judged too


def best_attack(
    game: Game,
    strategy: DefenderStrategy,
    effort: float,
    random: np.random.Generator,
    known: Moves | None = None,
) -> tuple[Moves, float | None]:
    """The strongest attack found on `strategy`, and the utility it leaves if that is proved to be the least.

    The search starts afresh, and also from the attacks in `known`.
    """
    if is_within(game, CHEAP):
        sets, weights, complete = _as_sets(strategy, random)
        attack, left = Enumeration(game).respond(sets, weights)
        return attack, left if complete and is_exhaustive(game) else None

    if budget(game) * max(effort, 1) < needed_work(game):
        warnings.warn(
            "The search for attacks is cut short on a game this large, so the utility may be too high. "
            f"Rely on the floor, or raise effort to {math.ceil(needed_work(game) / budget(game))}.",
            stacklevel=2,
        )
    search = Search(game, random, 0)
    search.aim(strategy)
    stages, late = _STAGES, None
    if search.is_rugged:  # polished attacks would draw the pack to themselves, so they join it late
        stages, late, known = _RUGGED_STAGES, known, None
    starts = stack([contained_attacks(game, node_chances(strategy)), *([] if known is None else [known])])
    search.recruit(int(stages[0][0] * max(effort, 0.1) ** 0.5), starts)
    least = game.floor if is_uniform(game, strategy) else 0.0
    early, samples = search.ranked().take([]), affordable(game, 4096)
    for size, blocks in stages:
        if search.pack.fitness.min() >= 0:
            search.keep(int(size * max(effort, 1) ** 0.5))
        if late is not None and (size, blocks) == stages[-2]:
            search.recruit(0, late)
        longer = 5 if search.is_rugged else 2.5 if search.is_hard else 1
        search.hunt(max(0.06 * budget(game), 2e7) * effort * longer, blocks)
        if game.network.n <= _SMALL and not early.size:
            early = _distinct(search.ranked(), 12)
        if 1 - search.pack.fitness.max() < least + 0.01:  # perhaps nothing can be stronger
            best = search.ranked().take([0])
            if estimate(game, strategy, best, np.ones(1), samples, random, groups=4).value < least + 1e-4:
                return best, None
    # The search's score is approximate, so the finalists meet the real strategy, all in the same worlds.
    finalists = stack([_distinct(search.ranked(), 4), early])
    return ranked_by_trial(game, strategy, finalists, samples, random).take([0]), None


def ranked_by_trial(
    game: Game, strategy: DefenderStrategy, attacks: Moves, samples: int, random: np.random.Generator
) -> Moves:
    """The attacks from the strongest down, by what each leaves of `strategy` in the same `samples` worlds."""
    seed = random.integers(2**63)

    def left_by(row: int) -> float:
        worlds = np.random.default_rng(seed)
        return estimate(game, strategy, attacks.take([row]), np.ones(1), samples, worlds, groups=4).value

    return attacks.take(sorted(range(attacks.size), key=left_by))


def _distinct(moves: Moves, most: int) -> Moves:
    """The first `most` attacks that differ from all before them."""
    rows = np.hstack([np.sort(part, axis=1) for part in moves])
    return moves.take(np.sort(np.unique(rows, axis=0, return_index=True)[1])[:most])


class SearchOracle:
    """The attacker oracle that Algorithm 1 is handed in a large game. It remembers its attacks."""

    def __init__(self, game: Game, effort: float, random: np.random.Generator) -> None:
        self.search, self.effort = Search(game, random), effort

    def __call__(self, game: Game, defender: DefenderStrategy, rng: np.random.Generator) -> Attack:
        """Carry on from the attacks found before, with one new start."""
        search = self.search
        search.aim(defender)
        search.keep(5)
        search.recruit(1)
        search.hunt(max(0.004 * budget(game), 2e6) * self.effort, 4)
        return decode(game.network, search.ranked())

    def afresh(self, game: Game, defender: DefenderStrategy, rng: np.random.Generator) -> Attack:
        """A second opinion: a new search, half as long as an audit's."""
        attack, _ = best_attack(game, defender, self.effort / 2, rng)
        self.search.recruit(0, attack)
        self.search.pack.fitness[-1] = 1  # so that it is kept
        return decode(game.network, attack)


def _as_sets(strategy: DefenderStrategy, random: np.random.Generator) -> tuple[Array, Array, bool]:
    """The strategy as weighted monitor masks, and whether that is exact or a sample of its draws."""
    masks: list[int] = []
    weights: list[float] = []
    complete = True
    for placement, weight in zip(strategy.placements, strategy.weights, strict=True):
        k = round(placement.chances.sum())
        if placement.is_even and math.comb(len(placement.nodes), k) <= _MOST_SETS:
            sets = [np.array(chosen) for chosen in itertools.combinations(placement.nodes, k)]
        else:
            sets, complete = [row for _ in range(_MOST_SETS // 8) for row in placement.draw(8, random)], False
        masks += map(mask, sets)
        weights += [weight / len(sets)] * len(sets)
    distinct, which = np.unique(masks, return_inverse=True)
    return distinct, np.bincount(which, weights), complete


def affordable(game: Game, samples: int) -> int:
    """Down to an eighth of `samples`, where α is so large that a block of worlds takes most of a second."""
    return round(samples * min(max(12_500 / game.alpha, 1 / 8), 1))
