"""One piece of work on one game."""

from collections.abc import Callable
from typing import NamedTuple

from ..model.game import Game
from ..model.keys import key_of
from ..storage.archive import Result, Row


class Task(NamedTuple):
    work: str  # its kind, from `keys`
    game: Game
    options: Row  # with the work and the game, they make its key
    compute: Callable[..., Result]  # is called with (game, threads, shared), and may run in another process
    labels: Row = {}  # the columns that tell its rows from those of other tasks
    is_kept: bool = True  # not with a user's oracle, since no key can tell what that does
    compiled: str = ""  # of a user's function: the cache is for this very bytecode

    def key(self, fingerprint: str | None = None) -> str:
        return key_of(self.work, self.game, self.options, fingerprint)
