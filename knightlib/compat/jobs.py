"""One measurement on one game. A job only names its game, so it needs no network until it runs."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ..model.game import Game
from ..model.keys import digest
from ..model.network import Network
from ..sweeps.cache import Row
from ..sweeps.rows import solving
from ..sweeps.tasks import Task
from . import measures, replication


class Setup(NamedTuple):
    """A game, on the study's network or on one that is made from it."""

    alpha: int
    beta: int
    k: int
    c1: int
    c2: int
    adjust: float
    draw: int  # of the probabilities
    ties: str = "random"
    model: str = "independent"
    scale: float = 1.0  # multiplies the probabilities
    nodes: int | None = None  # shrinks the game to a generated network of this size

    def game(self, build: Callable[..., Network]) -> Game:
        network = build(adjust=self.adjust, rng=self.draw)
        rules = {name: getattr(self, name) for name in ("alpha", "beta", "k", "c1", "c2", "ties", "model")}
        game = Game(network if self.scale == 1 else network.scaled(self.scale, adjust=self.adjust), **rules)
        return game if self.nodes is None else replication.shrunk(game, self.nodes, rng=self.draw)


class Job(NamedTuple):
    measure: Callable[..., Row]
    setup: Setup
    options: Row
    seconds: float  # roughly, on one core at full effort
    labels: Mapping[str, Any] = {}  # columns for its rows

    def key(self, suffix: str, n: int) -> str:
        """Its name in a file of results, in a study whose files have this `suffix`."""
        return digest([suffix, n, self.measure.__name__, self.setup, self.options])

    def task(self, build: Callable[..., Network]) -> Task:
        """The same measurement as `sweep` or `experiments` would ask for it."""
        game = self.setup.game(build)
        if self.measure in (measures.solved, measures.portrayed):
            return solving(game, measures.settings_of(**self.options), self.measure is measures.portrayed)
        return Task(self.measure, game, self.options, seconds=self.seconds)
