"""The default method. `_solve` has its steps, numbered as in docs/solvers.md."""

from typing import NamedTuple

import numpy as np

from ..model.attacks import AttackArrays, stack
from ..model.checks import Array
from ..model.estimate import Estimate
from ..model.game import Game
from ..model.keys import key_of
from ..model.monitors import DefenderStrategy, uniform_monitors
from ..model.progress import Progress
from ..oracles import best_attack
from ..search.attacker import Found
from ..search.mixing import flattened
from ..search.relaxation import reach_anyway, relaxed_game
from ..search.samples import left_by
from ..search.search import Search
from ..search.settings import Resources
from ..search.training import Training
from .refinement import affordable_iterations, refine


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


RelaxedOutcomes = dict[str, Outcome]


def stream(seed: int, game: Game, stage: int) -> np.random.Generator:
    """Each game of a sweep has randomness of its own, for each stage of its solution."""
    return np.random.default_rng([seed, stage, game.alpha, game.beta, game.k])


def find_strategy(
    game: Game, resources: Resources, seed: int, shared: RelaxedOutcomes, show: Progress
) -> Outcome:
    """Solve the relaxed game if that will do, and else the real one. `shared` keeps the former's outcome."""
    relaxed = relaxed_game(game, resources.settings)
    random = stream(seed, game, 1)

    def relaxed_outcome() -> Outcome:
        key = key_of("relaxed", relaxed, {"effort": resources.effort, "seed": seed})
        if key not in shared:
            shared[key] = _solve(relaxed, resources, seed, show)
        return shared[key]

    if relaxed.alpha == game.alpha:
        return relaxed_outcome()
    starts = Search(game, uniform_monitors(game), resources, random).starts(resources.settings.relaxed_starts)
    if reach_anyway(game, starts, resources, random):
        found = relaxed_outcome().choice.found
        if found.proved is None and reach_anyway(game, found.attack, resources, random):
            return relaxed_outcome()
    return _solve(game, resources, seed, show)


def _solve(game: Game, resources: Resources, seed: int, show: Progress) -> Outcome:
    """Train chances, let Algorithm 1 compete, audit the candidates, and keep the best."""
    settings = resources.settings
    random = stream(seed, game, 2)

    def left(strategy: DefenderStrategy, attacks: AttackArrays) -> Estimate:
        return left_by(game, strategy, attacks, random, resources)

    def audited(method: str, strategy: DefenderStrategy, known: AttackArrays) -> Candidate:
        show(f"Auditing the {method} strategy")
        found = best_attack(game, strategy, resources, random, known)
        utility = left(strategy, found.attack)
        return Candidate(method, strategy, found, utility.value, utility.low - found.disagreement)

    # 1. Warm up the chances.
    training = Training(game, resources, stream(seed, game, 3)).run(show, pause=settings.warm_up)

    # 2. Run Algorithm 1 as their rival, where the network is small enough.
    refined = None
    if affordable_iterations(game, resources) and 1 - training.utilities[-1] > settings.refinement_stake:
        refined = refine(game, training.utilities[-1], training.resources, random, show)
    converged = refined is not None and refined.stopped == "gap"

    # 3. Finish the training, unless Algorithm 1 has converged: no chances could then do much better.
    if not converged:
        training.run(show)
    trained, attacks = training.best()

    # 4. Audit each strategy that may be the best. An audit can only lower what the known attacks leave.
    candidates = []
    if refined is not None and refined.is_promising:
        heaviest = np.argsort(-refined.attacker.weights, kind="stable")[: settings.known_attacks]
        candidates.append(audited("coverage+knight", refined.defender, refined.attacker.moves.take(heaviest)))
    to_beat = max([game.floor, *(candidate.score for candidate in candidates)])
    if not converged and left(trained, attacks).low > to_beat:
        candidates.append(audited("coverage", trained, attacks))

    # 5. Choose. Uniform monitors are proved to earn the floor, so a strategy must be clearly ahead of them.
    best = max(candidates, key=lambda candidate: candidate.score, default=None)
    uniform = uniform_monitors(game)
    known = attacks if best is None else stack([best.found.attack, attacks])
    if best is None or best.assured <= left(uniform, known).high:
        fallback = audited("uniform", uniform, known)
        best = fallback if best is None or best.assured <= fallback.score else best

    # 6. Find the attacker's mix, from which the ceiling comes.
    show("Bounding the game's value")
    if refined is not None and (converged or best.method == "coverage+knight"):
        mix = refined.attacker.moves, refined.attacker.weights
        return Outcome(best, mix, training.history, refined.lp_value, refined.stopped)
    played, weights = training.played()
    mix = played, flattened(game, played, weights, resources, random)
    return Outcome(best, mix, training.history, refined and refined.lp_value, training.stopped)
