"""A step of training: the attacks in play are bettered, and monitors move into the windows of the strongest.

    q[v] ← q[v] (1 + η[v] (g[v] - ḡ)),     g[v] = -∂ log(the attacker's chance) / ∂ q[v]

This is a multiplicative update. ḡ is the mean of g by q, within v's stratum once there are strata. η[v] is
smaller for a likelier node, whose every change counts for more. Earlier attacks are *replayed* beside those
in play, which costs one simulation each and no search.
"""

import numpy as np

from ..engine.windows import sample_mix, systematic_sample
from ..model.attacks import AttackArrays, stack
from ..model.checks import Array
from ..model.game import Game
from ..model.monitors import DefenderStrategy, Placement, mix_placements, node_chances
from .bout import bout, soft_maximum
from .descent import Island
from .search import Resources, Search
from .sources import has_single_source
from .state import Memory
from .strata import scaled_to_one, stratify


class Sparring:
    """The chances, the attacks in play against them, and an archive of earlier attacks."""

    def __init__(self, game: Game, resources: Resources, random: np.random.Generator) -> None:
        self.game = game
        self.random = random
        self.settings = resources.settings
        self.effort = resources.effort
        exposure = np.bincount(game.network.targets, game.network.p, game.network.n)[game.sites]
        self.placement = Placement.proportional(game.sites, exposure + max(exposure.mean(), 1e-9), game.k)
        self.total = np.zeros(len(game.sites))
        self.search = Search(game, self._strategy(self.placement), resources, random)
        self.population = self.search.population(self.search.starts(self.settings.sparring))
        self.age = np.zeros(self.settings.sparring)
        self.archive = self.search.population(AttackArrays.blank(self.settings.most_archived, 0, 0)).attacks
        self.last_scores, self.moved = np.zeros((2, self.archive.size))  # per archived attack
        self.archived = 0
        self.found = self.population.attacks.take([])
        self._archive(self.population.attacks, 0.0)

    def _strategy(self, placement: Placement) -> DefenderStrategy:
        return mix_placements(self.game.network, [placement])

    def _archive(self, attacks: AttackArrays, scores: Array | float) -> Array:
        """Once the archive is full, newcomers take random places. Returns their rows."""
        rows = self.archived + np.arange(attacks.size)
        rows = np.where(
            rows < self.archive.size, rows, self.random.integers(self.archive.size, size=len(rows))
        )
        _put(self.archive, rows, attacks)
        self.last_scores[rows] = scores
        self.moved[rows] = 0
        self.archived = min(self.archived + attacks.size, self.archive.size)
        return rows

    def step(self, size: float) -> None:
        search = self.search
        settings = self.settings
        islands = self.settings.sparring_islands
        entrants = self.random.integers(
            self.archived, size=(islands * settings.replayed, settings.tournament)
        )
        rows = entrants[np.arange(len(entrants)), self.last_scores[entrants].argmax(axis=1)]
        earlier = self.archive.take(rows)
        n = self.game.network.n
        heat = float(settings.temperature)

        def job(island: Island, memory: Memory, key: int, i: int) -> tuple[int, tuple[Array, Array]]:
            mine = AttackArrays(
                *(part[i * settings.replayed : (i + 1) * settings.replayed] for part in earlier)
            )
            replayed = search.island(mine, np.zeros(mine.size), 1)
            gradient = np.zeros(n, np.float32)
            work = bout(search.problem, memory, island, replayed, key, islands, earlier, heat, gradient)
            return work, (np.append(island.marks, replayed.marks), gradient)

        marks, gradients = map(
            np.array, zip(*search.on_islands(self.population, islands, 1, job), strict=True)
        )
        new = marks[:, : -settings.replayed].ravel()
        old = marks[:, -settings.replayed :].ravel()
        weights = soft_maximum(np.append(new, old), heat)
        shares = soft_maximum(marks.max(axis=1), heat) / weights.sum()
        self._move((shares @ gradients)[self.game.sites], size)

        self.last_scores[rows] = old
        strong = np.flatnonzero(weights[: len(new)])
        rows = np.append(self._archive(self.population.attacks.take(strong), new[strong]), rows)
        np.add.at(self.moved, rows, size * np.append(weights[strong], weights[len(new) :]) / weights.sum())
        self._select(new, earlier.take([old.argmax()]), old.max())

    def _move(self, gradient: Array, size: float) -> None:
        (sites, q, strata) = self.placement
        k = self.game.k
        even = k / len(sites)
        mean = (gradient * q).sum() / k if strata is None else np.bincount(strata, gradient * q)[strata]
        change = (
            size
            / (self.settings.damping + np.minimum(q / even, self.settings.most_damped))
            * (gradient - mean)
        )
        self.placement = self._legal(
            np.maximum(q * (1 + change.clip(-0.5, 2)), self.settings.least_chance * even)
        )
        self.search.problem.defence.q[sites] = self.game.sensitivity * self.placement.chances
        self.total += self.placement.chances

    def _legal(self, scores: Array) -> Placement:
        sites, _, strata = self.placement
        if strata is None:
            return Placement.proportional(sites, scores, self.game.k)
        return Placement(sites, scaled_to_one(scores, strata), strata)

    def _select(self, scores: Array, replayed: AttackArrays, its_score: float) -> None:
        """The weakest attack in play may give way: to a new start, a better earlier one, or the strongest."""
        attacks = self.population.attacks
        luck = self.random.random()
        settings = self.settings
        self.age += 1
        weakest = [int(np.where(self.age > settings.grace, scores, np.inf).argmin())]
        if luck < settings.restart:
            _put(attacks, weakest, self.search.starts(1))
            self.age[weakest] = 0
        elif luck < settings.restart + settings.clone:
            _put(attacks, weakest, attacks.take([scores.argmax()]))
        elif its_score > scores[weakest[0]]:
            _put(attacks, weakest, replayed)

    def average(self) -> DefenderStrategy:
        """The mean of the chances, in which earlier epochs count for less."""
        strategy = self._strategy(self._legal(self.total))
        self.total *= self.settings.memory
        return strategy

    def review(self, strategy: DefenderStrategy, until: float) -> float:
        """What a short, fresh search leaves of `strategy`, by the surrogate. Its attacks join the archive."""
        search = self.search
        stages = [stage.at(self.effort) for stage in self.settings.scouting]
        search.aim(strategy)
        starts = [search.starts(stages[0].attacks - 8), self.found.take(range(min(4, self.found.size)))]
        starts.append(self.population.attacks.take(range(4)))
        if has_single_source(self.game, self.settings):
            starts = [AttackArrays.blank(len(self.game.entries), 1, 0)]
            stages = list(self.settings.screening)
            starts[0].seeds[:, 0] = self.game.entries
        found, scores = search.halve(search.population(*starts), stages, until)
        search.survey(found.attacks.take(range(min(4, len(scores)))))  # lest they only seem to reach α
        self.found = stack([found.attacks.take(range(min(8, len(scores)))), self.found])
        copies = np.resize(np.arange(len(scores)), max(self.archived // self.settings.favour, len(scores)))
        self._archive(found.attacks.take(copies), scores[copies])
        utility = 1 - float(search.scores(found.take(range(min(2, len(scores)))), 16).max())
        search.aim(self._strategy(self.placement))
        return utility

    def best_of(self, strategies: list[DefenderStrategy]) -> tuple[DefenderStrategy, AttackArrays]:
        """The one that fares best against the attacks that the reviews found, and the strongest of those."""
        search = self.search
        scores = []
        attacks = search.population(self.found.take(range(min(self.found.size, 32))))
        for strategy in strategies:
            search.aim(strategy)
            scores.append(search.scores(attacks, 4))
        best = int(np.argmin([row.max() + self.settings.gain * i for i, row in enumerate(scores)]))
        return strategies[best], attacks.attacks.take(np.argsort(-scores[best], kind="stable")[:8])

    def stratify(self, strategy: DefenderStrategy) -> None:
        """Go on from `strategy`, with strata that suit the attacks played so far."""
        game = self.game.replace(alpha=self.search.problem.reach.limit)
        samples = int(np.clip(self.settings.strata_nodes * min(self.effort, 1) / game.beta, 256, 16_384))
        windows = sample_mix(game, *self.played(), samples, self.random, len(self.search.memories))
        self.placement = stratify(game, node_chances(strategy), windows, self.random)
        self.total = 0 * self.total
        self.search.aim(self._strategy(self.placement))

    def played(self) -> tuple[AttackArrays, Array]:
        """The attacks that have moved monitors, weighted by how far. Too many are thinned at random."""
        rows = np.flatnonzero(self.moved)
        most = self.settings.most_played
        if len(rows) <= most:
            return self.archive.take(rows), self.moved[rows]
        rows, counts = np.unique(systematic_sample(self.moved, most, self.random), return_counts=True)
        return self.archive.take(rows), counts / most


def _put(into: AttackArrays, rows: Array | list[int], attacks: AttackArrays) -> None:
    for part, values in zip(into, attacks, strict=True):
        part[rows] = values
