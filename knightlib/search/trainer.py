"""A step of training: the attacks in play are bettered, and monitors move into the windows of the strongest.

    q[v] ← q[v] (1 + η[v] (g[v] - ḡ)),     g[v] = -∂ log(the attacker's chance) / ∂ q[v]

This is a multiplicative update. ḡ is the mean of g by q, within v's stratum once there are strata. η[v] is
smaller for a likelier node, whose every change counts for more. Earlier attacks are *replayed* beside those
in play, which costs one simulation each and no search.
"""

import numpy as np

from ..engine.blocks import draw_key
from ..model.attacks import AttackArrays, stack
from ..model.checks import Array
from ..model.game import Game
from ..model.monitors import DefenderStrategy, Placement, mix_placements
from .adjoint import VARIANTS
from .descent import Schedule, add_gradients
from .search import Search
from .settings import Resources
from .strata import scaled_to_one
from .surrogate import TINY

_ISLANDS = 2  # steps must follow one another, so more threads would gain little


class CoverageTrainer:
    """The chances, the attacks in play against them, and an archive of earlier attacks."""

    def __init__(self, game: Game, resources: Resources, random: np.random.Generator) -> None:
        self.game = game
        self.random = random
        network = game.network
        exposure = np.bincount(network.targets, network.p, network.n)[game.sites]
        self.placement = Placement.proportional(game.sites, exposure + exposure.mean(), game.k)
        self.total = np.zeros(len(game.sites))  # of the chances after each step
        self.search = Search(game, self.strategy(), resources, random)
        self.settings = settings = self.search.settings

        if settings.first_surveys:
            self._watch_spreaders()
        self.attacks = self.search.starts(settings.population)
        self.ages = np.zeros(settings.population)  # the steps since each was a new start
        self.archive = AttackArrays.blank(settings.archive_size, game.most_seeds, self.search.c2)
        self.archived = 0  # the rows in use
        self.last_scores = np.zeros(settings.archive_size)
        self.moved = np.zeros(settings.archive_size)  # how far each attack has moved monitors
        self.remember(self.attacks, 0.0)

    def _watch_spreaders(self) -> None:
        """Start from chances that grow with a node's help in reaching α, which the attacker needs."""
        search = self.search
        for _ in range(self.settings.first_surveys):
            search.survey(search.starts(self.settings.survey_attacks))
        helps = search.problem.reach.rescue[self.game.sites].astype(float) ** self.settings.help_power
        self.placement = self._in_proportion(helps + self.settings.even_share * helps.mean() + TINY)
        search.aim(self.strategy())

    def strategy(self) -> DefenderStrategy:
        """The chances as they are now."""
        return mix_placements(self.game.network, [self.placement])

    def average(self) -> DefenderStrategy:
        """The mean of the chances. Each call makes the steps so far count for less, as they were larger."""
        self.total *= self.settings.memory
        return mix_placements(self.game.network, [self._in_proportion(self.total)])

    def played(self) -> tuple[AttackArrays, Array]:
        """The attacks that have moved monitors, and how far."""
        rows = np.flatnonzero(self.moved)
        return self.archive.take(rows), self.moved[rows]

    def remember(self, attacks: AttackArrays, scores: Array | float) -> Array:
        """Put attacks in the archive, and return their rows. Once it is full, they take random ones."""
        size = self.archive.size
        rows = self.archived + np.arange(attacks.size)
        rows = np.where(rows < size, rows, self.random.integers(size, size=len(rows)))
        self.archive.put(rows, attacks)
        self.last_scores[rows] = scores
        self.moved[rows] = 0
        self.archived = min(self.archived + attacks.size, size)
        return rows

    def step(self, step_size: float) -> None:
        """Move the attacks, and then the chances."""
        settings = self.settings
        search = self.search
        entrants = self.random.integers(self.archived, size=(settings.replayed, settings.tournament))
        rows = entrants[np.arange(settings.replayed), self.last_scores[entrants].argmax(axis=1)]
        replayed = self.archive.take(rows)
        new = search.improve(
            self.attacks, _ISLANDS, 1, Schedule(1, VARIANTS // _ISLANDS, settings.training_trials), replayed
        )
        old = search.scores(replayed, 1, _ISLANDS)
        scores = np.append(new, old)
        weights = np.exp(((scores + TINY) / (scores.max() + TINY) - 1) / settings.temperature)
        weights[weights < settings.min_weight] = 0
        weights /= weights.sum()

        # The gradient is taken in new worlds, since those that chose an attack flatter it.
        gradient = np.zeros(self.game.network.n, np.float32)
        worlds, block_scores, *_ = search.memories[0]
        add_gradients(
            search.problem,
            worlds,
            block_scores,
            stack([self.attacks, replayed]),
            weights,
            draw_key(self.random),
            gradient,
        )
        self._update(gradient[self.game.sites], step_size)

        self.last_scores[rows] = old
        np.add.at(self.moved, rows, step_size * weights[len(new) :])
        strong = np.flatnonzero(weights[: len(new)])
        self.moved[self.remember(self.attacks.take(strong), new[strong])] = step_size * weights[strong]
        self._select(new, replayed.take([old.argmax()]), old.max())

    def _update(self, gradient: Array, step_size: float) -> None:
        """The multiplicative update, for a `gradient` of shape (candidates,)."""
        sites, q, strata = self.placement
        settings = self.settings
        uniform = self.game.k / len(sites)
        if strata is None:
            mean = (gradient * q).sum() / self.game.k
        else:
            mean = np.bincount(strata, gradient * q)[strata]
        least, most = settings.damping
        factor = 1 + step_size * (gradient - mean) / np.minimum(least + q / uniform, most)
        self.placement = self._in_proportion(
            np.maximum(q * factor.clip(*settings.factor), settings.min_chance * uniform)
        )
        self.search.problem.defence.q[sites] = self.game.sensitivity * self.placement.chances
        self.total += self.placement.chances

    def _in_proportion(self, scores: Array) -> Placement:
        """Chances in proportion to `scores`, within the strata if there are any."""
        sites, _, strata = self.placement
        if strata is None:
            return Placement.proportional(sites, scores, self.game.k)
        return Placement(sites, scaled_to_one(scores, strata), strata)

    def _select(self, scores: Array, replayed: AttackArrays, its_score: float) -> None:
        """The weakest attack in play may give way: to a new start, the strongest, or a better earlier one."""
        settings = self.settings
        self.ages += 1
        weakest = np.where(self.ages > settings.grace, scores, np.inf).argmin()
        luck = self.random.random()
        if luck < settings.restart:
            self.attacks.put([weakest], self.search.starts(1))
            self.ages[weakest] = 0
        elif luck < settings.restart + settings.clone:
            self.attacks.put([weakest], self.attacks.take([scores.argmax()]))
        elif its_score > scores[weakest]:
            self.attacks.put([weakest], replayed)
