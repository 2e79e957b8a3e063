"""The strongest attack on a strategy: by enumeration in a tiny game, and else by waves of local search."""

import math
from typing import NamedTuple

import numpy as np

from ..engine.blocks import draw_key
from ..engine.threads import in_parallel
from ..model.attacks import AttackArrays, stack
from ..model.checks import Array
from ..model.game import Game
from ..model.monitors import DefenderStrategy, is_uniform
from .samples import left_by
from .search import Search
from .settings import Resources


class Found(NamedTuple):
    """An attack, and what is known of its strength."""

    attack: AttackArrays
    proved: float | None = None  # the utility that it leaves, if that is proved to be the least
    bound: float | None = None  # a lower confidence bound on the utility, if every attack was sampled
    cut_short: bool = False
    disagreement: float = 0.0  # how far it is ahead of the second best wave, if no two waves confirm it


def search_in_waves(
    game: Game,
    strategy: DefenderStrategy,
    resources: Resources,
    random: np.random.Generator,
    known: AttackArrays,
) -> Found:
    """Search from new starts, wave after wave, until that stops gaining. `attack` has all the finalists."""
    effort = resources.effort
    search = Search(game, strategy, resources, random)
    settings = search.settings
    until = settings.max_audit_work * max(effort, 1)
    wave = [stage.at(effort) for stage in settings.wave]
    polish = settings.polish.at(effort)
    lowest = game.floor if is_uniform(game, strategy) else 0.0  # no attack can leave less

    def is_unbeatable(attacks: AttackArrays, scores: Array) -> bool:
        """Whether the first attack leaves the least that any can. Its score says if that is worth a test."""
        if 1 - scores[0] > lowest + settings.near_unbeatable:
            return False
        return left_by(game, strategy, attacks, random, resources).value < lowest + settings.hopeless

    best = search.population(known)
    if best.size and is_unbeatable(best, search.scores(best.first(1), 1)):
        return Found(best.first(1))
    finalists = [best.first(2)]
    peaks: list[float] = []  # the best score of each wave
    idle = 0  # the last waves that have gained nothing
    patience = 1
    disagreement = 0.0
    min_waves = settings.cheap_waves
    while len(peaks) < min_waves * effort or idle < int(patience * math.sqrt(effort)):
        if peaks and search.work >= until:
            break
        found, scores = search.halve(search.starts(wave[0].attacks), wave, until)
        if is_unbeatable(found, scores):
            return Found(found.first(1))

        # Polished attacks would draw the new ones to themselves, so they join only now.
        rivals = stack([best, found])
        best, _ = search.best(rivals, polish.attacks, polish.blocks)
        best, _ = search.halve(best, [polish], until)
        old, new = search.scores(stack([rivals.first(1), best.first(1)]), settings.verdict_blocks)
        if old - new > settings.agreement * settings.worthwhile(old):
            # Polishing can spoil an attack, by making its outbreaks stop just past the limit of `Reach`.
            best = stack([rivals.first(1), best.first(polish.attacks - 1)])
            new = old
        finalists = [*finalists[-polish.attacks :], found.first(1), best.first(2)]

        worthwhile = settings.worthwhile(new)
        idle = idle + 1 if peaks and new - old <= worthwhile else 0
        peaks.append(scores[0])
        disagreement = new - min(sorted(peaks)[-2:])
        if disagreement < settings.agreement * worthwhile:
            disagreement = 0.0
        is_cheap = search.work < settings.patient_work * effort
        patience = settings.patience if is_cheap and disagreement and len(peaks) > 1 else 1
        min_waves = settings.cheap_waves if is_cheap else settings.min_waves
    return Found(stack([*finalists, best]), cut_short=search.work >= until, disagreement=disagreement)


def strongest(
    game: Game,
    strategy: DefenderStrategy,
    attacks: AttackArrays,
    keep: int,
    resources: Resources,
    random: np.random.Generator,
) -> AttackArrays:
    """Successive halving by real payoffs: all meet the same worlds, and the better half twice as many."""

    def left(row: int, _: int) -> float:
        worlds = np.random.default_rng(key)
        return left_by(
            game, strategy, attacks.take([row]), worlds, resources._replace(threads=1), attacks.size
        ).value

    while attacks.size > keep:
        key = draw_key(random)
        order = np.argsort(in_parallel(left, range(attacks.size), resources.threads), kind="stable")
        attacks = attacks.take(order[: max(math.ceil(attacks.size / 2), keep)])
    return attacks
