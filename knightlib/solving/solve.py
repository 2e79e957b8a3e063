"""Solving a game: the three methods, each ending in the same audit."""

from typing import Any

import numpy as np

from ..model import checks
from ..model.attacks import decode
from ..model.checks import Rng
from ..model.game import Game, require_game
from ..paper.exact import is_cheap, require_feasible
from ..progress import Progress
from ..scalable import coverage
from ..scalable.auto import conclude
from .audit import Audit
from .methods import exact, knight
from .outcome import from_parts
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
    """Find the defender's strategy, and audit it. `effort` multiplies the length of training and audit.

    "auto" is exact where that is cheap. Elsewhere it trains each node's chance of holding a monitor, lets
    CoreLP add monitor sets to that on a small network, and returns uniform monitors if those do as well.
    "exact" solves the whole matrix, and refuses a large game.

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
        return knight(game, effort, random, show, **options)
    if method == "exact" or is_cheap(game):
        require_feasible(game)
        return exact(game, show)
    neighbour = coverage.warm_up_game(game)
    key = (game.network.fingerprint, effort, seed, *neighbour.parameters.values())
    if key not in warm_ups:
        warm_ups[key] = coverage.warm_up(
            neighbour, effort, _stream(seed, neighbour, 1), lambda done: show(f"Warming up: {done:.0%}")
        )
    training = coverage.finish(
        game, warm_ups[key], effort, random, lambda done: show(f"Training: {done:.0%}")
    )
    found = conclude(game, training, effort, random, show)
    verdict = Audit(found.utility, decode(game.network, found.attack), found.exhaustive)
    return from_parts(game, found.method, found.defender, verdict, *found.mix, found.reply, found.history)


def _stream(seed: int, game: Game, stage: int) -> np.random.Generator:
    """Each game of a sweep has randomness of its own."""
    return np.random.default_rng([seed, stage, game.alpha, game.beta, game.k])
