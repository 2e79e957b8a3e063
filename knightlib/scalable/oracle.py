"""The attacker oracle that Algorithm 1 is handed in a game too large to enumerate."""

import math

import numpy as np

from ..model.attacks import NO_ATTACKS, decode, stack
from ..model.game import Attack, Game
from ..model.monitors import DefenderStrategy
from .attacker import best_attack
from .search import Search
from .settings import Resources, Stage


class SearchOracle:
    """A short search for each call. It remembers its attacks, since the defender's mix changes slowly."""

    def __init__(self, resources: Resources, random: np.random.Generator) -> None:
        self.resources = resources
        self.random = random
        self.search: Search | None = None
        self.attacks = NO_ATTACKS

    def __call__(self, game: Game, defender: DefenderStrategy, rng: np.random.Generator) -> Attack:
        """Carry on from the attacks found before. On each island, one gives way to a new start."""
        stage = self._stage(game)
        search = self.search = self.search or Search(game, defender, self.resources, self.random)
        search.aim(defender)
        attacks = search.population(self.attacks, search.starts(max(stage.attacks - self.attacks.size, 0)))
        search.descend(attacks, stage, islands=stage.blocks, trials=stage.blocks)
        kept = max(stage.attacks - stage.blocks, 2)
        self.attacks, _ = search.best(attacks, kept, 2 * stage.blocks)
        return decode(game.network, self.attacks)

    def _stage(self, game: Game) -> Stage:
        """The work of one call.

        With few seeds a new start soon catches up, so many attacks are kept. With many seeds it never does,
        and more is gained by bettering two attacks, for more steps where the window is long.
        """
        effort, _, settings = self.resources
        most = settings.oracle.at(effort)
        attacks = min(max(settings.oracle_seeds // game.most_seeds, 2), most.attacks)
        share = attacks / most.attacks
        steps = max(settings.oracle.steps, game.beta * settings.oracle_steps_per_node)
        blocks = max(int(most.blocks * share), 1)
        return Stage(attacks, blocks, math.ceil(steps * effort), most.work * min(2 * share, 1))

    def afresh(self, game: Game, defender: DefenderStrategy, rng: np.random.Generator) -> Attack:
        """A second opinion: a new search, half as long as an audit's."""
        resources = self.resources._replace(effort=self.resources.effort / 2)
        attack = best_attack(game, defender, resources, rng).attack
        self.attacks = stack([attack, self.attacks])
        return decode(game.network, attack)
