"""The tables that put a strategy to work: each node's coverage, and a schedule of drawn monitor sets."""

from collections.abc import Hashable, Iterable, Sequence

from ..model import checks
from ..model.checks import Rng
from ..model.game import Game
from ..model.monitors import DefenderStrategy
from ..model.network import display_names
from ..storage.tables import csv_text

MOST_PERIODS = 100_000


def ranking(defender: DefenderStrategy) -> list[tuple[Hashable, float]]:
    """Every node with its probability of holding a monitor, the highest first."""
    return sorted(defender.coverage().items(), key=lambda pair: -pair[1])


def checked_periods(periods: int) -> int:
    return checks.count("periods", periods, most=MOST_PERIODS)


def schedule(defender: DefenderStrategy, periods: int, rng: Rng = None) -> list[list[Hashable]]:
    """An independent draw for each period; with fresh randomness unless `rng` is given."""
    random = checks.generator(rng)
    position = {label: i for i, label in enumerate(defender.labels)}
    draws = (defender.draw(random) for _ in range(checked_periods(periods)))
    return [sorted(monitors, key=position.__getitem__) for monitors in draws]


def coverage_csv(game: Game, defender: DefenderStrategy) -> str:
    fixed = dict.fromkeys(game.fixed or (), 1.0)
    chances = fixed | dict(ranking(defender)) | fixed  # the fixed monitors come first, and are sure
    return _csv(game, ["node", "coverage"], ((v, [cell(v), chance]) for v, chance in chances.items()))


def schedule_csv(game: Game, sets: Sequence[Sequence[Hashable]]) -> str:
    standing = ((period, (*(game.fixed or ()), *drawn)) for period, drawn in enumerate(sets, 1))
    return _csv(
        game, ["period", "node"], ((v, [period, cell(v)]) for period, nodes in standing for v in nodes)
    )


def cell(label: Hashable) -> str | int:
    """Only a whole number is written as a number."""
    return label if type(label) is int else str(label)


def _csv(game: Game, header: list[str], rows: Iterable[tuple[Hashable, list[object]]]) -> str:
    """Each row is about one node. It gets the columns `name` and `fixed` where the game has such nodes."""
    names = display_names(game.network)
    fixed = set(game.fixed or ())
    return csv_text(
        header + ["name"] * bool(names) + ["fixed"] * bool(fixed),
        (row + [cell(names.get(v, v))] * bool(names) + [int(v in fixed)] * bool(fixed) for v, row in rows),
    )
