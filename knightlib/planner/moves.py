"""From today's monitors to a fixed set, with few moves."""

from collections.abc import Callable, Collection, Hashable

from ..model.game import Game, site_labels


def with_fewer_moves(
    game: Game,
    chosen: set[Hashable],
    today: Collection[Hashable],
    is_as_good: Callable[[set[Hashable]], bool],
) -> set[Hashable]:
    """Let each of today's monitors stay in place of a new one, wherever the set then `is_as_good`."""
    sites = site_labels(game)
    for old in (v for v in sites if v in today and v not in chosen):
        swaps = (chosen - {new} | {old} for new in sites if new in chosen and new not in today)
        chosen = next(filter(is_as_good, swaps), chosen)
    return chosen
