"""Solving a game: the three methods, each ending in the same audit."""

from typing import Any

import numpy as np
import pandas as pd

from ..model import checks
from ..model.attacks import AttackerStrategy, Moves, decode, stack
from ..model.checks import Array, Rng
from ..model.game import Game, require_game
from ..model.monitors import DefenderStrategy
from ..oracles.attacker import best_attack
from ..oracles.corelp import Equilibrium
from ..oracles.defender import oracle_samples
from ..oracles.enumeration import CHEAP, is_exhaustive, is_within
from ..progress import Progress
from ..simulation.estimate import Estimate, exactly
from ..simulation.payoff import estimate
from . import coverage, mixing
from .audit import SAMPLES, Audit, run_audit
from .exact import ExactArena, is_cheap, require_feasible
from .loop import Arena, Run, double_oracle
from .sampled import SampledArena
from .solution import Solution

METHODS = ("auto", "knight", "exact")
WarmUps = dict[tuple[Any, ...], coverage.Training]


def solve(
    game: Game,
    *,
    method: str = "auto",
    effort: float = 1.0,
    rng: Rng = 0,
    iterations: int | None = None,
    tolerance: float | None = None,
    epsilon: float | None = None,
    delta: float | None = None,
    audit_every: int | None = None,
    progress: bool = True,
) -> Solution:
    """Find the defender's strategy, and audit it. `effort` multiplies the length of training and of the audit.

    "auto" is exact where that is cheap. Elsewhere it trains each node's chance of holding a monitor, and
    returns uniform monitors if those do as well. "exact" solves the whole matrix, and refuses a large game.

    "knight" is Algorithm 1 as written. It stops when the oracles' gap is at most `tolerance` (0.01, or 1e-9
    where payoffs are exact) or after `iterations` (200). `epsilon` and `delta` size the defender oracle's
    sample, as in `best_monitors`. With `audit_every`, the history gains an `audited` utility that often.
    """
    require_game(game)
    checks.one_of("method", method, METHODS)
    effort, seed = checks.positive("effort", effort), seed_of(rng)
    options = {"iterations": iterations, "tolerance": tolerance, "epsilon": epsilon, "delta": delta}
    options = {name: x for name, x in (options | {"audit_every": audit_every}).items() if x is not None}
    if options and method != "knight":
        raise ValueError(f"{', '.join(options)} only applies to method='knight', not to {method!r}.")
    with Progress(progress) as show:
        return solve_checked(game, method, effort, seed, {}, show, **options)


def seed_of(rng: Rng) -> int:
    return int(checks.generator(rng).integers(2**63))


def solve_checked(
    game: Game, method: str, effort: float, seed: int, warm_ups: WarmUps, show: Progress, **options: Any
) -> Solution:
    """`solve` on checked input. Games that differ only in α can share `warm_ups`, which changes no result."""
    random = _stream(seed, game, 0)
    if method == "knight":
        return _knight(game, effort, random, show, **options)
    if method == "exact" or is_cheap(game):
        require_feasible(game)
        return _exact(game, show)
    neighbour = coverage.warm_up_game(game)
    key = (game.network.fingerprint, effort, seed, *neighbour.parameters.values())
    if key not in warm_ups:
        warm_ups[key] = coverage.warm_up(
            neighbour, effort, _stream(seed, neighbour, 1), lambda done: show(f"Warming up: {done:.0%}")
        )
    training = coverage.finish(
        game, warm_ups[key], effort, random, lambda done: show(f"Training: {done:.0%}")
    )
    return _conclude(game, training, effort, random, show)


def _stream(seed: int, game: Game, stage: int) -> np.random.Generator:
    """Each game of a sweep has randomness of its own."""
    return np.random.default_rng([seed, stage, game.alpha, game.beta, game.k])


def _conclude(
    game: Game, training: coverage.Training, effort: float, random: np.random.Generator, show: Progress
) -> Solution:
    """Choose between the trained and the uniform strategy, then score the choice on fresh samples."""

    def score(strategy: DefenderStrategy, attack: Moves, samples: int = SAMPLES // 2) -> Estimate:
        return estimate(game, strategy, attack, np.ones(1), samples, random)

    show("Auditing")
    method, defender, uniform = "coverage", training.strategy(game), DefenderStrategy._uniform(game)
    attack, proved = best_attack(game, defender, effort, random, training.best)
    trained = score(defender, attack).low
    if trained <= score(uniform, attack).high:  # only then can the uniform strategy's worst case be better
        rival, rival_proved = best_attack(game, uniform, effort, random, stack([attack, training.best]))
        if trained <= score(uniform, rival).value:
            method, defender, attack, proved = "uniform", uniform, rival, rival_proved
    utility = score(defender, attack, SAMPLES) if proved is None else exactly(proved)
    verdict = Audit(utility, decode(game.network, attack), proved is not None)
    show("Bounding the game's value")
    weights = mixing.optimise(game, training.played, effort, random)
    reply = mixing.reply(game, training.played, weights, effort, random)
    return _solution(game, method, defender, verdict, training.played, weights, reply, training.history)


def _exact(game: Game, show: Progress) -> Solution:
    arena = ExactArena(game, greedy=False)
    run = double_oracle(arena, 10_000, 1e-9, lambda _, row: show(f"Exact solver: gap {row['gap']:.1g}"))
    last = run.history[-1]
    attack = decode(game.network, arena.attacks[-1])
    verdict = Audit(exactly(last["attacked"]), attack, is_exhaustive(game))
    reply = mixing.Reply(last["defended"], exactly(last["defended"]))
    return _from_run(game, "exact", arena, run, verdict, reply)


def _knight(
    game: Game,
    effort: float,
    random: np.random.Generator,
    show: Progress,
    iterations: int = 200,
    tolerance: float | None = None,
    epsilon: float | None = None,
    delta: float | None = None,
    audit_every: int | None = None,
) -> Solution:
    iterations, tiny = checks.count("iterations", iterations), is_within(game, CHEAP)
    tolerance = (1e-9 if tiny else 0.01) if tolerance is None else checks.probability("tolerance", tolerance)
    every = None if audit_every is None else checks.count("audit_every", audit_every)
    samples = oracle_samples(game, None, epsilon, delta, 4096)
    playing, watching = random.spawn(2)
    arena: Arena = ExactArena(game, greedy=True) if tiny else SampledArena(game, effort, samples, playing)

    def audited(equilibrium: Equilibrium, stream: np.random.Generator) -> Audit:
        return run_audit(
            game, _defender(game, arena, equilibrium.defender), effort, stream, arena.attacks[-1]
        )

    def watch(equilibrium: Equilibrium, row: dict[str, float]) -> None:
        show(f"KNIGHT: iteration {row['iteration']} of at most {iterations}, gap {row['gap']:.3f}")
        if every and (row["iteration"] % every == 0 or row["iteration"] == 1):
            row["audited"] = audited(equilibrium, watching).utility.value

    run = double_oracle(arena, iterations, tolerance, watch)
    show("Auditing")
    verdict, weights = audited(run.equilibrium, random), run.equilibrium.attacker
    reply = mixing.reply(game, stack(arena.attacks[: len(weights)]), weights, effort, random)
    return _from_run(game, "knight", arena, run, verdict, reply)


def _defender(game: Game, arena: Arena, weights: Array) -> DefenderStrategy:
    return DefenderStrategy._mix(game.network, arena.placements[: len(weights)], weights)


def _from_run(
    game: Game, method: str, arena: Arena, run: Run, verdict: Audit, reply: mixing.Reply
) -> Solution:
    value, x, y = run.equilibrium
    defender, moves = _defender(game, arena, x), stack(arena.attacks[: len(y)])
    return _solution(game, method, defender, verdict, moves, y, reply, run.history, value, run.stopped)


def _solution(
    game: Game,
    method: str,
    defender: DefenderStrategy,
    verdict: Audit,
    moves: Moves,
    weights: Array,
    reply: mixing.Reply,
    history: list[dict[str, float]],
    lp_value: float | None = None,
    stopped: str = "budget",
) -> Solution:
    floor = max(game.floor, verdict.utility.value) if verdict.exhaustive else game.floor
    return Solution(
        game=game,
        method=method,
        defender=defender,
        attacker=AttackerStrategy._from_moves(game.network, moves, weights),
        utility=verdict.utility,
        attack=verdict.attack,
        exhaustive=verdict.exhaustive,
        floor=floor,
        ceiling=min(max(reply.ceiling, floor), 1.0),
        greedy=reply.greedy,
        lp_value=lp_value,
        stopped=stopped,
        history=pd.DataFrame(history),
    )
