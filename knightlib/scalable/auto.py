"""The default method: train chances, audit them and their rivals, and keep the best."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..engine.outbreaks import sample_sizes
from ..model.attacks import AttackArrays, AttackerStrategy, stack
from ..model.checks import Array
from ..model.game import Game
from ..model.monitors import DefenderStrategy, uniform_monitors
from ..paper.corelp import Equilibrium
from ..paper.defender_oracle import sampled_greedy
from ..paper.estimate import Estimate
from ..paper.knight import Convergence, knight
from ..paper.restricted import SampledGame
from ..paper.utility import estimate
from ..progress import Progress
from .attacker import SAMPLES, Found, SearchOracle, affordable, best_attack
from .ceiling import reply_to
from .mixing import flattened
from .search import Resources, Search
from .training import train


class Choice(NamedTuple):
    method: str
    defender: DefenderStrategy
    found: Found
    score: Estimate  # for choosing only


class Outcome(NamedTuple):
    """What the default method found. Nothing in it has been scored for the record yet."""

    choice: Choice
    mix: tuple[AttackArrays, Array]  # the attacker's attacks and their weights
    history: list[dict[str, float]]  # of the training
    lp_value: float | None  # where Algorithm 1 ran
    stopped: str  # of Algorithm 1 where it ran, or else of the training


def stand_in(game: Game) -> Game:
    """The game with a low α, which is cheap to simulate, and the same for all games that differ in α alone.

    A lower α only helps the attacker. So if the best attacks there reach the real α anyway, they are the best
    in the real game too.
    """
    return game.replace(alpha=min(game.alpha, max(2 * game.beta, game.network.n // 20)))


def reach_anyway(
    game: Game, attacks: AttackArrays, resources: Resources, random: np.random.Generator
) -> bool:
    """Whether hardly any outbreak of these attacks ends between the stand-in's α and the real one."""
    repeated = game.model == "repeated"
    samples = max(affordable(game, 1024) // attacks.size, 64)
    sizes = np.concatenate(
        [
            sample_sizes(game.network, attacks.take([row]), samples, repeated, random, resources.threads)
            for row in range(attacks.size)
        ]
    )
    started = sizes[sizes >= stand_in(game).alpha]
    return bool(len(started) and np.mean(started < game.alpha) <= resources.settings.gain)


def may_stand_in(game: Game, resources: Resources, random: np.random.Generator) -> bool:
    """Whether the stand-in is worth solving first, as random attacks tell."""
    starts = Search(game, uniform_monitors(game), resources._replace(threads=1), random).starts(16)
    return reach_anyway(game, starts, resources, random)


def find_strategy(game: Game, resources: Resources, random: np.random.Generator, show: Progress) -> Outcome:
    """Choose among the trained, the uniform and the refined strategy. A tie goes to the simpler."""
    settings = resources.settings
    uniform = uniform_monitors(game)

    def score(strategy: DefenderStrategy, attack: AttackArrays) -> Estimate:
        samples = affordable(game, SAMPLES) // 2
        return estimate(
            game, strategy, attack, np.ones(1), samples, random, threads=resources.threads, groups=16
        )

    def audited(method: str, strategy: DefenderStrategy, known: AttackArrays) -> Choice:
        show(f"Auditing the {method} strategy")
        found = best_attack(game, strategy, resources, random, known)
        return Choice(method, strategy, found, score(strategy, found.attack))

    def may_beat(choice: Choice, known: AttackArrays) -> bool:
        """Whether uniform monitors do as well as `choice` against the first of these attacks."""
        return choice.score.low <= score(uniform, known.take([0])).high

    training = train(game, resources, random, partial(show, "Training"))
    trained = training.strategy
    known = training.attacks
    if score(trained, known.take([0])).low <= game.floor:  # uniform monitors are proved to earn as much
        best = audited("uniform", uniform, known)
    else:
        best = audited("coverage", trained, known)
        known = stack([best.found.attack, known])
        if may_beat(best, known):
            brief = resources._replace(effort=resources.effort * settings.glance)
            known = stack([best_attack(game, uniform, brief, random, known).attack, known])
        if may_beat(best, known):
            rival = audited("uniform", uniform, known)
            best = rival if best.score.low <= rival.score.value else best

    show("Bounding the game's value")
    mix = training.played[0], flattened(game, *training.played, resources, random)
    if len(game.sites) > settings.most_refined or best.score.value > 1 - settings.gain:
        return Outcome(best, mix, training.history, None, training.stopped)
    refined, attacker, lp_value, stopped = _refine(game, training.unstratified, resources, random, show)
    if lp_value > best.score.high:  # no audit would leave more than the attacks that CoreLP knows
        rival = audited("coverage+knight", refined, attacker.moves.take(np.argsort(-attacker.weights)[:8]))
        best = rival if rival.score.low > best.score.high else best
    quick = resources._replace(effort=resources.effort / 4)
    mix = min(
        mix,
        (attacker.moves, attacker.weights),
        key=lambda m: reply_to(game, m[0], m[1], quick, random).greedy.value,
    )
    return Outcome(best, mix, training.history, lp_value, stopped)


def _refine(
    game: Game, chances: DefenderStrategy, resources: Resources, random: np.random.Generator, show: Progress
) -> tuple[DefenderStrategy, AttackerStrategy, float, str]:
    """Algorithm 1, started from trained chances. Returns both mixes, CoreLP's value, and why it stopped.

    Sets can keep monitors apart in more ways than strata can. Late equilibria are averaged: each has holes.
    """
    start = [*chances.placements, *uniform_monitors(game).placements]
    restricted = SampledGame(game, random, start)
    search = SearchOracle(resources, random)
    iterations = max(round(resources.settings.refining * resources.effort**0.25), 4)
    mixes: list[Array] = []

    def watch(equilibrium: Equilibrium, row: dict[str, float]) -> None:
        show("Adding monitor sets", row["iteration"] / iterations)
        mixes.append(equilibrium.defender)

    settings = resources.settings
    convergence = Convergence(
        iterations, settings.refined_gap, watch, search.afresh, settings.refined_patience
    )
    value, _, y = knight(restricted, partial(sampled_greedy, samples=2048), search, convergence, random)
    late = mixes[-1:] if convergence.stopped == "gap" else mixes[3 * len(mixes) // 4 :]
    average = np.mean([np.pad(mix, (0, len(late[-1]) - len(mix))) for mix in late], axis=0)
    return restricted.defender(average), restricted.attacker(y), value, convergence.stopped
