"""The default method. `_solve` has its steps, numbered as in docs/solvers.md."""

import math
from typing import NamedTuple

import numpy as np

from ..knight import DoubleOracle, Row, on_coverages
from ..model.attacks import AttackArrays, stack
from ..model.checks import Array
from ..model.estimate import Estimate
from ..model.game import Game
from ..model.keys import key_of
from ..model.monitors import DefenderStrategy, uniform_monitors
from ..model.progress import Progress
from ..oracles import best_attack
from ..search.attacker import Found
from ..search.relaxation import reach_anyway, relaxed_game
from ..search.samples import left_by
from ..search.search import Search
from ..search.settings import Resources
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
    # The rest is from Algorithm 1: with the greedy oracle if that won or converged, else the smoothed one.
    history: list[Row]
    lp_value: float
    stopped: str


RelaxedOutcomes = dict[str, Outcome]
SCORING, RELAXING, CHOOSING, LOOP = range(4)  # the stages of a solution


def stream(seed: int, game: Game, stage: int) -> np.random.Generator:
    """Each game of a sweep has randomness of its own, for each stage of its solution."""
    return np.random.default_rng([seed, stage, game.alpha, game.beta, game.k])


def find_strategy(
    game: Game, resources: Resources, seed: int, shared: RelaxedOutcomes, show: Progress
) -> Outcome:
    """Solve the relaxed game if that will do, and else the real one. `shared` keeps the former's outcome."""
    relaxed = relaxed_game(game, resources.settings)
    random = stream(seed, game, RELAXING)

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
    """Run Algorithm 1 with the smoothed oracle, let the greedy one compete, and keep the best strategy."""
    settings = resources.settings
    random = stream(seed, game, CHOOSING)

    def left(strategy: DefenderStrategy, attacks: AttackArrays) -> Estimate:
        return left_by(game, strategy, attacks, random, resources)

    def audited(method: str, strategy: DefenderStrategy, known: AttackArrays) -> Candidate:
        show(f"Auditing the {method} strategy")
        found = best_attack(game, strategy, resources, random, known)
        utility = left(strategy, found.attack)
        return Candidate(method, strategy, found, utility.value, utility.low - found.disagreement)

    # 1. Start Algorithm 1 with the smoothed oracle.
    loop = on_coverages(game, resources, stream(seed, game, LOOP))
    utility = _run(loop, settings.warm_up, show)

    # 2. Run it with the greedy oracle too, where the network is small enough.
    refined = None
    if affordable_iterations(game, resources) and 1 - utility > settings.refinement_stake:
        refined = refine(game, utility, resources, random, show)
    converged = refined is not None and refined.loop.convergence.stopped == "gap"

    # 3. Finish the first run, unless the second has converged: no coverage could then do much better.
    if not converged:
        _run(loop, math.inf, show)
    coverage, _ = loop.result()
    attacks = loop.restricted.threats()

    # 4. Audit each strategy that may be the best. An audit can only lower the utility under known attacks.
    candidates = []
    if refined is not None and refined.is_promising:
        _, attacker = refined.loop.result()
        heaviest = np.argsort(-attacker.weights, kind="stable")[: settings.known_attacks]
        candidates.append(audited("coverage+knight", refined.defender, attacker.moves.take(heaviest)))
    to_beat = max([game.floor, *(candidate.score for candidate in candidates)])
    if not converged and left(coverage, attacks).low > to_beat:
        candidates.append(audited("coverage", coverage, attacks))

    # 5. Choose. Uniform monitors are proved to reach the lower bound, so another must be clearly ahead.
    best = max(candidates, key=lambda candidate: candidate.score, default=None)
    uniform = uniform_monitors(game)
    known = attacks if best is None else stack([best.found.attack, attacks])
    if best is None or best.assured <= left(uniform, known).high:
        fallback = audited("uniform", uniform, known)
        best = fallback if best is None or best.assured <= fallback.score else best

    if refined is not None and (converged or best.method == "coverage+knight"):
        loop = refined.loop
    _, attacker = loop.result()
    history = loop.convergence.history
    stopped = loop.convergence.stopped or "budget"
    return Outcome(best, (attacker.moves, attacker.weights), history, history[-1]["lp_value"], stopped)


def _run(loop: DoubleOracle, phases: float, show: Progress) -> float:
    """Go on for so many phases of the smoothed oracle, or until it stops. Returns the last second opinion."""
    loop.start()
    while True:
        if loop.convergence.stopped:
            return loop.convergence.history[-1]["second_opinion"]
        row = loop.step()
        show(f"Algorithm 1, smoothed oracle: iteration {row['iteration']}")
        if "second_opinion" in row:
            phases -= 1
            if phases == 0:
                return row["second_opinion"]
