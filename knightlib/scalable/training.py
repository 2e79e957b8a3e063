"""Training each node's chance of holding a monitor, in *epochs* of the steps that `sparring` takes.

A mix of a few hundred monitor sets leaves most of a large network bare, so the defender plays chances. Those
of an epoch are averaged, and a short search tells what the average is worth. The steps shrink as it settles.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..model.attacks import AttackArrays
from ..model.checks import Array
from ..model.game import Game
from ..model.monitors import DefenderStrategy
from .search import Resources
from .settings import Settings
from .sources import has_single_source
from .sparring import Sparring


class Training(NamedTuple):
    strategy: DefenderStrategy
    attacks: AttackArrays  # the strongest known on it, best first
    unstratified: DefenderStrategy  # the last one without strata
    played: tuple[AttackArrays, Array]  # the attacks that moved monitors, and how far
    history: list[dict[str, float]]
    stopped: str  # "gap" if it had stopped gaining, or else "budget"


def train(
    game: Game, resources: Resources, random: np.random.Generator, report: Callable[[float], None]
) -> Training:
    """Train until a short search finds that the last two epochs have gained nothing."""
    if has_single_source(game, resources.settings):
        resources = resources._replace(settings=resources.settings.for_single_source())
    settings = resources.settings
    effort = resources.effort
    sparring = Sparring(game, resources, random)
    search = sparring.search
    (least, most) = settings.epochs
    until = settings.most_training * effort
    strategies: list[DefenderStrategy] = []
    history: list[dict[str, float]] = []
    utilities = [0.0]
    stopped = "budget"
    step = settings.first_step
    while stopped == "budget" and len(history) < most and (len(history) < least or search.work < until):
        epoch = len(history)
        updates = 0
        if epoch == settings.stratify_after and 1 < game.k < len(game.sites):
            sparring.stratify(strategies[-1])
        steps = _epoch_length(game, utilities[-1], settings) * effort
        allowed = search.work + (until - search.work) / max(least - epoch, 1)
        while not updates or (updates < steps and search.work < allowed):
            sparring.step(step)
            updates += 1
            report(1 - 0.75 ** (epoch + updates / steps))
        strategies.append(sparring.average())
        utilities.append(sparring.review(strategies[-1], allowed + until / 20))
        history.append({"iteration": epoch + 1, "updates": updates, "step": step, "attacked": utilities[-1]})
        if _has_settled(game, utilities, settings):
            stopped = "gap"
        step = max(step * settings.step_decay, settings.least_step)
    unstratified = [strategy for strategy in strategies if strategy.placements[0].strata is None][-1]
    strategy, attacks = sparring.best_of([*strategies[:-3:-1], unstratified])
    return Training(strategy, attacks, unstratified, sparring.played(), history, stopped)


def _epoch_length(game: Game, utility: float, settings: Settings) -> float:
    """Shorter, where the attacker's chance is so small that little is left to gain."""
    at_stake = min(4 * (1 - max(game.floor, utility)), 1) ** 0.5
    return max(settings.steps_per_monitor * game.k, settings.least_steps) * max(at_stake, settings.shortest)


def _has_settled(game: Game, utilities: list[float], settings: Settings) -> bool:
    """Whether more epochs are of no use. `utilities` has a 0, and then an entry for each epoch."""
    now = utilities[-1]
    epochs = len(utilities) - 1
    if 1 - now < settings.hopeless:
        return True
    if epochs > 2 and now + 2 * (now - utilities[-2]) < game.floor + settings.hopeless:
        return True  # at this rate it will not get ahead of uniform monitors
    worthwhile = 3 * min(settings.gain, settings.relative_gain * (1 - now))
    return epochs >= settings.epochs[0] and (now + utilities[-2]) / 2 - max(utilities[:-2]) < worthwhile
