"""The default method: train chances, let Algorithm 1 compete, audit the candidates, and keep the best."""

from typing import NamedTuple

import numpy as np

from ..model.attacks import AttackArrays, stack
from ..model.checks import Array
from ..model.game import Game
from ..model.monitors import DefenderStrategy, uniform_monitors
from ..paper.estimate import Estimate
from ..progress import Progress
from .attacker import Found, best_attack
from .mixing import flattened
from .refinement import affordable_iterations, refine
from .relaxation import reach_anyway, relaxed_game, shortfalls
from .samples import left_by
from .search import Search
from .settings import Resources
from .training import Training


class Candidate(NamedTuple):
    """A strategy after its audit."""

    method: str
    defender: DefenderStrategy
    found: Found
    score: float  # for choosing only
    assured: float  # the score, less its sampling error and what the audit's waves disagree by


class Outcome(NamedTuple):
    """What the default method found. Nothing in it has been scored for the record yet."""

    choice: Candidate
    mix: tuple[AttackArrays, Array]  # the attacker's attacks and their weights
    history: list[dict[str, float]]  # of the training
    lp_value: float | None  # where Algorithm 1 ran
    stopped: str  # of Algorithm 1 where it made the strategy, or else of the training


RelaxedOutcomes = dict[tuple[object, ...], Outcome]


def stream(seed: int, game: Game, stage: int) -> np.random.Generator:
    """Each game of a sweep has randomness of its own, for each stage of its solution."""
    return np.random.default_rng([seed, stage, game.alpha, game.beta, game.k])


def find_strategy(
    game: Game, resources: Resources, seed: int, shared: RelaxedOutcomes, show: Progress
) -> Outcome:
    """Solve the relaxed game if that will do, and else the real one. `shared` keeps the former's outcome."""
    relaxed = relaxed_game(game)
    random = stream(seed, game, 1)
    is_relaxed = relaxed.alpha == game.alpha
    if not is_relaxed:
        search = Search(game, uniform_monitors(game), resources, random)
        short = shortfalls(game, search.starts(resources.settings.review[0].attacks), resources, random)
        if not reach_anyway(short):
            # Where random attacks mostly fall short, α is what the game is about: a lower one is no guide.
            first = relaxed if (short < 1 / 2).any() else game
            return _solve(game, first, resources, seed, show)
    key = (game.network.fingerprint, resources.effort, seed, *relaxed.parameters.values())
    if key not in shared:
        shared[key] = _solve(relaxed, relaxed, resources, seed, show)
    found = shared[key].choice.found
    if is_relaxed or (
        found.proved is None and reach_anyway(shortfalls(game, found.attack, resources, random))
    ):
        return shared[key]
    return _solve(game, relaxed, resources, seed, show)


def _solve(game: Game, first: Game, resources: Resources, seed: int, show: Progress) -> Outcome:
    """Solve `game`. Training begins in the game `first`, just as it does where that game is solved."""
    settings = resources.settings
    random = stream(seed, game, 2)
    training = Training(first, resources, stream(seed, first, 3)).run(show, pause=settings.warm_up)
    candidates = []

    def score(strategy: DefenderStrategy, attacks: AttackArrays) -> Estimate:
        return left_by(game, strategy, attacks, random, resources.threads)

    def audited(method: str, strategy: DefenderStrategy, known: AttackArrays) -> Candidate:
        show(f"Auditing the {method} strategy")
        found = best_attack(game, strategy, resources, random, known)
        left = score(strategy, found.attack)
        return Candidate(method, strategy, found, left.value, left.low - found.disagreement)

    refined = None
    if affordable_iterations(game, resources) and training.utilities[-1] < 1 - settings.gain:
        refined = refine(game, training.utilities[-1], resources, random, show)
        moves, weights = refined.attacker.moves, refined.attacker.weights
        known = moves.take(np.argsort(-weights, kind="stable")).first(settings.population)
        if refined.is_promising:
            candidates.append(audited("coverage+knight", refined.defender, known))

    # Once Algorithm 1 has converged, no chances can do much better than its sets.
    if refined is None or refined.stopped == "budget":
        trained, known = training.run(show).best()
        if first.alpha < game.alpha and not reach_anyway(shortfalls(game, known, resources, random)):
            training.raise_alpha(game)
            trained, known = training.run(show).best()
        # An audit can only lower what the known attacks leave.
        if score(trained, known).low > max([game.floor, *(rival.score for rival in candidates)]):
            candidates.append(audited("coverage", trained, known))

    # Uniform monitors are proved to earn the floor, so a strategy must be clearly ahead of them.
    uniform = uniform_monitors(game)
    best = max(candidates, key=lambda candidate: candidate.score, default=None)
    if best is not None:
        known = stack([best.found.attack, known])
        if best.assured <= score(uniform, known).high:
            brief = resources._replace(effort=resources.effort * settings.brief_effort)
            known = stack([best_attack(game, uniform, brief, random, known).attack, known])
    if best is None or best.assured <= score(uniform, known).high:
        rival = audited("uniform", uniform, known)
        if best is None or best.assured <= rival.score:
            best = rival

    show("Bounding the game's value")
    if refined is not None and (refined.stopped == "gap" or best.method == "coverage+knight"):
        return Outcome(best, (moves, weights), training.history, refined.lp_value, refined.stopped)
    attacks, weights = training.trainer.played()
    mix = attacks, flattened(game, attacks, weights, resources, random)
    return Outcome(best, mix, training.history, refined and refined.lp_value, training.stopped)
