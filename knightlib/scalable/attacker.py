"""The strongest attack on a strategy: by enumeration in a tiny game, and else by waves of local search."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from ..engine.blocks import draw_key
from ..engine.outcomes import mask
from ..engine.threads import in_parallel
from ..model.attacks import AttackArrays, decode, stack
from ..model.checks import Array
from ..model.game import Attack, Game
from ..model.monitors import DefenderStrategy, is_uniform
from ..paper.attacker_oracle import CHEAP, Enumeration, is_exhaustive, is_within
from ..paper.utility import estimate
from .search import Resources, Search
from .settings import SETTINGS, Stage
from .sources import has_single_source, try_every_seed

SAMPLES = SETTINGS.samples
_MOST_SETS = 2000


class Found(NamedTuple):
    attack: AttackArrays
    proved: float | None = None  # the utility that it leaves, if that is proved to be the least
    bound: float | None = None  # a lower confidence bound on the utility, if every attack was sampled
    cut_short: bool = False


def best_attack(
    game: Game,
    strategy: DefenderStrategy,
    resources: Resources,
    random: np.random.Generator,
    known: AttackArrays | None = None,
) -> Found:
    """The strongest attack found on `strategy`. A search starts afresh, and also from those `known`."""
    if is_within(game, CHEAP):
        sets, weights, complete = as_sets(strategy, random)
        attack, left = Enumeration(game).respond(sets, weights)
        return Found(attack, left if complete and is_exhaustive(game) else None)
    if has_single_source(game, resources.settings):
        ranked, bound = try_every_seed(game, strategy, resources, random)
        finalists = ranked.take(range(min(ranked.size, 32)))
        return Found(strongest(game, strategy, finalists, 1, resources.threads, random), bound=bound)
    finalists, cut_short = _waves(game, strategy, resources, random, known)
    # The surrogate is approximate, so the finalists meet the real strategy.
    return Found(strongest(game, strategy, finalists, 1, resources.threads, random), cut_short=cut_short)


def _waves(
    game: Game,
    strategy: DefenderStrategy,
    resources: Resources,
    random: np.random.Generator,
    known: AttackArrays | None,
) -> tuple[AttackArrays, bool]:
    """Search from new starts, wave after wave, until that stops gaining or is cut short, and say which."""
    settings = resources.settings
    effort = resources.effort
    search = Search(game, strategy, resources, random)
    until = settings.most_work * max(effort, 1)
    wave = [stage.at(effort) for stage in settings.wave]
    polish = settings.polish.at(effort)
    best = search.population(*([] if known is None else [known])).attacks
    finalists = [best.take(range(min(best.size, 2)))]
    idle = 0
    patience = effort**0.5
    peaks: list[float] = []  # the best score of each wave
    while len(peaks) < settings.waves * effort or idle < math.floor(patience):
        if search.work >= until:
            return _distinct(stack(finalists)), True
        moves = settings.local if len(peaks) % 3 == 2 else settings.neighbourhood
        search.problem = search.problem._replace(settings=moves)
        found, scores = search.halve(search.population(search.starts(wave[0].attacks)), wave, until)
        if 1 - scores[0] <= _least(game, strategy) + 0.01 and _is_unbeatable(
            game, strategy, found.attacks, random
        ):
            return found.attacks.take([0]), False
        # Polished attacks would draw the new ones to themselves, so they join only now.
        rivals = search.population(_distinct(stack([best, found.attacks])))
        order = np.argsort(-search.scores(rivals, polish.blocks), kind="stable")
        rivals, _ = search.halve(rivals.take(order[: polish.attacks]), [polish], until)
        leaders = search.population(stack([best, found.attacks]).take([0]), rivals.attacks.take([0]))
        old, new = search.scores(leaders, 4 * polish.blocks)
        worthwhile = min(settings.gain, settings.relative_gain * max(new, settings.hopeless))
        idle = idle + 1 if peaks and new - old <= worthwhile else 0
        peaks.append(scores[0])
        confirmed = sum(peak > new - settings.agreement * worthwhile for peak in peaks) >= 2
        rugged = not confirmed and len(peaks) > 1 and search.work < settings.patient_work * effort
        patience = effort**0.5 * (settings.patience if rugged else 1)
        best = rivals.attacks
        finalists = [*finalists[-4:], found.attacks.take([0]), best.take(range(min(best.size, 2)))]
    return _distinct(stack([*finalists, best])), search.work >= until


def _least(game: Game, strategy: DefenderStrategy) -> float:
    """What no attack can hold the strategy under."""
    return game.floor if is_uniform(game, strategy) else 0.0


def _is_unbeatable(
    game: Game, strategy: DefenderStrategy, attacks: AttackArrays, random: np.random.Generator
) -> bool:
    """Whether the first attack leaves 0, or the floor of uniform monitors, so that none can be stronger."""
    left = estimate(game, strategy, attacks.take([0]), np.ones(1), affordable(game, 4096), random)
    return left.value < _least(game, strategy) + 1e-4


def strongest(
    game: Game,
    strategy: DefenderStrategy,
    attacks: AttackArrays,
    keep: int,
    threads: int,
    random: np.random.Generator,
) -> AttackArrays:
    """Successive halving by real payoffs: all meet the same worlds, and the better half twice as many."""
    while attacks.size > keep:
        samples = max(affordable(game, SAMPLES) // attacks.size, 256)
        seed = draw_key(random)

        def left_by(attack: AttackArrays, _: int, samples: int = samples, seed: int = seed) -> float:
            return estimate(
                game, strategy, attack, np.ones(1), samples, np.random.default_rng(seed), groups=4
            ).value

        left = in_parallel(left_by, [attacks.take([row]) for row in range(attacks.size)], threads)
        attacks = attacks.take(np.argsort(left, kind="stable")[: max((attacks.size + 1) // 2, keep)])
    return attacks


def _distinct(moves: AttackArrays) -> AttackArrays:
    """The attacks that differ from all before them."""
    rows = np.hstack([np.sort(part, axis=1) for part in moves])
    return moves.take(np.sort(np.unique(rows, axis=0, return_index=True)[1]))


class SearchOracle:
    """The attacker oracle that Algorithm 1 is handed in a large game. It remembers its attacks."""

    def __init__(self, resources: Resources, random: np.random.Generator) -> None:
        self.resources = resources
        self.random = random
        self.search: Search | None = None
        self.attacks = AttackArrays.blank(0, 0, 0)

    def __call__(self, game: Game, defender: DefenderStrategy, rng: np.random.Generator) -> Attack:
        """Carry on from the attacks found before. A quarter of them give way to new starts."""
        stage = self._stage(game)
        if self.search is None:
            settings = self.resources.settings._replace(trials=stage.blocks)
            self.search = Search(game, defender, self.resources._replace(settings=settings), self.random)
        search = self.search
        search.aim(defender)
        starts = search.starts(max(stage.attacks - self.attacks.size, 0))
        population = search.population(self.attacks, starts)
        search.descend(population, stage, islands=stage.blocks)
        order = np.argsort(-search.scores(population, 2 * stage.blocks), kind="stable")
        self.attacks = population.attacks.take(order[: stage.attacks - stage.attacks // 4])
        return decode(game.network, self.attacks)

    def _stage(self, game: Game) -> Stage:
        """The work of one call.

        With few seeds a new start soon catches up, so many attacks are kept. With many seeds it never does,
        and more is gained by bettering a few attacks, for more steps where the window is long.
        """
        settings = self.resources.settings
        effort = self.resources.effort
        most = settings.oracle.at(effort)
        attacks = min(max(settings.oracle_seeds // game.most_seeds, 2), most.attacks)
        blocks = max(most.blocks * attacks // most.attacks, 1)
        steps = max(settings.oracle.steps, game.beta * settings.oracle_steps_per_node)
        return Stage(
            attacks, blocks, math.ceil(steps * effort), most.work * min(2 * attacks / most.attacks, 1)
        )

    def afresh(self, game: Game, defender: DefenderStrategy, rng: np.random.Generator) -> Attack:
        """A second opinion: a new search, half as long as an audit's."""
        attack = best_attack(
            game, defender, self.resources._replace(effort=self.resources.effort / 2), rng
        ).attack
        self.attacks = stack([attack, self.attacks])
        return decode(game.network, attack)


def as_sets(strategy: DefenderStrategy, random: np.random.Generator) -> tuple[Array, Array, bool]:
    """The strategy as weighted monitor masks, and whether that is exact or a sample of its draws."""
    masks: list[int] = []
    weights: list[float] = []
    complete = True
    for placement, weight in zip(strategy.placements, strategy.weights, strict=True):
        k = round(placement.chances.sum())
        if placement.is_even and math.comb(len(placement.nodes), k) <= _MOST_SETS:
            sets = [np.array(chosen) for chosen in itertools.combinations(placement.nodes, k)]
        else:
            sets = [row for _ in range(_MOST_SETS // 8) for row in placement.draw(8, random)]
            complete = False
        masks += map(mask, sets)
        weights += [weight / len(sets)] * len(sets)
    distinct, which = np.unique(masks, return_inverse=True)
    return distinct, np.bincount(which, weights), complete


def affordable(game: Game, samples: int) -> int:
    """Down to an eighth of `samples`, where α is so large that a block of worlds takes most of a second."""
    return round(samples * min(max(12_500 / game.alpha, 1 / 8), 1))
