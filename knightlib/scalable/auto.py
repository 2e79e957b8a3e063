"""The end of the default method: audit the trained strategy and its rivals, and keep the best."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..model.attacks import AttackerStrategy, Moves, stack
from ..model.checks import Array
from ..model.game import Game
from ..model.monitors import DefenderStrategy, uniform_monitors
from ..paper.corelp import Equilibrium
from ..paper.defender_oracle import sampled_greedy
from ..paper.estimate import Estimate, exactly
from ..paper.knight import Convergence, knight
from ..paper.restricted import SampledGame
from ..paper.utility import estimate
from ..progress import Progress
from . import coverage, mixing
from .attacker import SAMPLES, SearchOracle, affordable, best_attack
from .ceiling import Reply, reply_to

_SMALL = 400  # up to this many candidates, a mix of some hundred sets can cover them all
_MORE_LOOKS = 2  # further audits, at full effort, where the search is rugged
_OVERLOOKED = 0.035  # an audit that beats the attacks of training by this much sends its attack back there


class _Choice(NamedTuple):
    method: str
    defender: DefenderStrategy
    attack: Moves
    proved: float | None
    score: Estimate  # for choosing only


class _Refined(NamedTuple):
    defender: DefenderStrategy
    attacker: AttackerStrategy
    lp_value: float
    stopped: str


class Outcome(NamedTuple):
    """What the default method found."""

    method: str
    defender: DefenderStrategy
    attack: Moves  # the strongest that was found on `defender`
    utility: Estimate  # against that attack, on fresh samples
    exhaustive: bool
    mix: tuple[Moves, Array]  # the attacker's attacks and their weights
    reply: Reply  # to that mix
    history: list[dict[str, float]]  # of the training
    lp_value: float | None  # where Algorithm 1 ran
    stopped: str  # of Algorithm 1 where it ran, or else of the training


def conclude(
    game: Game, training: coverage.Training, effort: float, random: np.random.Generator, show: Progress
) -> Outcome:
    """Choose among the trained, the refined and the uniform strategy, and score the choice afresh."""
    samples = affordable(game, SAMPLES)

    def score(strategy: DefenderStrategy, attack: Moves) -> Estimate:
        return estimate(game, strategy, attack, np.ones(1), samples // 2, random, groups=8)

    def audited(method: str, strategy: DefenderStrategy, known: Moves) -> _Choice:
        show(f"Auditing the {method} strategy")
        attack, proved = best_attack(game, strategy, effort, random, known)
        return _Choice(method, strategy, attack, proved, score(strategy, attack))

    def sharpened(choice: _Choice) -> _Choice:
        """Scored afresh on all the samples: for a close call, and for the final word."""
        sharper = estimate(game, choice.defender, choice.attack, np.ones(1), samples, random)
        return choice._replace(score=sharper)

    best = audited("coverage", training.strategy(game), training.best)
    if training.rugged:  # more training would only move the weak spots, and one search can miss them
        for _ in range(round(_MORE_LOOKS * min(effort, 1))):
            best = audited("coverage", best.defender, stack([best.attack, training.best]))
    elif best.score.high < training.level - _OVERLOOKED:
        training = coverage.mend(game, training, best.attack, effort, random, partial(show, "Training again"))
        # Keeping the better of the two would favour whichever audit had missed more.
        best = audited("coverage", training.strategy(game), stack([best.attack, training.best]))
    uniform = uniform_monitors(game)
    if best.score.low <= score(uniform, best.attack).high:  # only then can uniform's worst case be better
        rival = audited("uniform", uniform, stack([best.attack, training.best]))
        if best.score.low <= rival.score.value < best.score.high:
            best = sharpened(best)
        best = rival if best.score.low <= rival.score.value else best
    show("Bounding the game's value")
    mixes = [(training.played, mixing.optimise(game, training.played, effort, random))]
    lp_value, stopped = None, training.stopped
    if len(game.sites) <= min(_SMALL, 50 * game.k) and best.score.value < 0.995:
        refined, attacker, lp_value, stopped = _refine(game, training, effort, random, show)
        attacks, weights = attacker.moves, attacker.weights
        mixes.append((attacks, weights))
        rival = audited("coverage+knight", refined, attacks.take(np.argsort(-weights)[:8]))
        if best.score.low < rival.score.low <= best.score.high:
            best = sharpened(best)
        if rival.score.low > best.score.high:  # a mix of sets has more weaknesses to overlook, so look twice
            rival = audited(rival.method, refined, rival.attack)
            best = rival if rival.score.low > best.score.high else best

    utility = sharpened(best).score if best.proved is None else exactly(best.proved)
    if len(mixes) > 1:
        mixes.sort(key=lambda mix: reply_to(game, mix[0], mix[1], effort / 4, random).greedy.value)
    reply = reply_to(game, *mixes[0], effort, random)
    return Outcome(
        method=best.method,
        defender=best.defender,
        attack=best.attack,
        utility=utility,
        exhaustive=best.proved is not None,
        mix=mixes[0],
        reply=reply,
        history=training.history,
        lp_value=lp_value,
        stopped=stopped,
    )


def _refine(
    game: Game, training: coverage.Training, effort: float, random: np.random.Generator, show: Progress
) -> _Refined:
    """Algorithm 1, started from the trained chances.

    Chances cannot keep two monitors apart, and sets can. The last equilibria are averaged: each has holes.
    """
    start = [*training.strategy(game).placements, *uniform_monitors(game).placements]
    restricted, search = SampledGame(game, random, start), SearchOracle(game, effort, random)
    iterations = max(round(150 * effort**0.5), 4)
    mixes: list[Array] = []

    def watch(equilibrium: Equilibrium, row: dict[str, float]) -> None:
        show("Adding monitor sets", row["iteration"] / iterations)
        mixes.append(equilibrium.defender)

    convergence = Convergence(iterations, 0.005, watch, search.afresh)
    value, _, y = knight(restricted, partial(sampled_greedy, samples=2048), search, convergence, random)
    late = mixes[-1:] if convergence.stopped == "gap" else mixes[3 * len(mixes) // 4 :]
    average = np.mean([np.pad(mix, (0, len(late[-1]) - len(mix))) for mix in late], axis=0)
    return _Refined(restricted.defender(average), restricted.attacker(y), value, convergence.stopped)
