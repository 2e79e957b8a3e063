"""What the jobs of a `Study` measure, under the names by which its files of results know them."""

from typing import Any

from ..model.checks import seed_of
from ..model.game import Game
from ..solving.auto import RelaxedOutcomes
from ..studies.measures import contest, outbreaks, reaudited, timed, trial, typical_sizes  # noqa: F401
from ..sweeps.cache import Row
from ..sweeps.details import nodes  # noqa: F401
from ..sweeps.rows import solved_row


def settings_of(rng: int, method: str = "auto", **options: Any) -> Row:
    return {"method": method, "seed": seed_of(rng)} | options


def solved(game: Game, threads: int, shared: RelaxedOutcomes, **options: Any) -> Row:
    return solved_row(game, threads, shared, **settings_of(**options))


def portrayed(game: Game, threads: int, shared: RelaxedOutcomes, **options: Any) -> Row:
    return solved_row(game, threads, shared, details=True, **settings_of(**options))
