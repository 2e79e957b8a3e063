"""Training each node's chance of holding a monitor, by multiplicative updates against a population of attacks.

A mix of a few hundred monitor sets leaves most of a large network bare, so the defender plays chances q. In each
step the attacks are bettered by local search, and monitors move into the windows of the strongest:

    q[v] ← q[v] (1 + η[v] (g[v] - ḡ)),     g[v] = -∂ log(the attacker's chance) / ∂ q[v],

where ḡ is the mean of g by q, within v's stratum once there are strata. η[v] is smaller for a likelier node,
whose every change counts for more. The steps come in *epochs*, and the chances of an epoch are averaged.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..engine.windows import sample_mix
from ..model.attacks import Moves, stack
from ..model.checks import Array
from ..model.game import Game
from ..model.monitors import DefenderStrategy, Placement, mix_placements, node_chances
from .adjoint import VARIANTS
from .descent import Island, improve, rate
from .search import Resources, Search
from .state import Memory
from .strata import scaled_to_one, stratify

_DONORS = 16  # of each kind, in a step
_GRACE = 10  # the steps before a new start can be replaced
_STRATA_ENTRIES = 1e6  # of the windows from which strata are made


class Epoch(NamedTuple):
    strategy: DefenderStrategy
    utility: float  # by the surrogate, against the strongest attack that a short search found


class Training(NamedTuple):
    strategy: DefenderStrategy
    attacks: Moves  # the strongest known on it, best first
    unstratified: DefenderStrategy  # the last one without strata
    played: Moves  # the latest attacks that moved monitors
    history: list[dict[str, float]]
    stopped: str  # "gap" if it had stopped gaining, or else "budget"


def train(
    game: Game, resources: Resources, random: np.random.Generator, report: Callable[[float], None]
) -> Training:
    """Train until a short search finds that an epoch has gained nothing."""
    settings, effort = resources.settings, resources.effort
    strength = np.bincount(game.network.targets, game.network.p, game.network.n)[game.sites]
    start = Placement.proportional(game.sites, strength + max(strength.mean(), 1e-9), game.k)
    sparring = _Sparring(game, start, resources, random)
    search, (least, most), until = sparring.search, settings.epochs, settings.most_training * effort
    epochs: list[Epoch] = []
    history, stopped = [], "budget"
    for number in range(most):
        steps = (
            max(settings.steps_per_monitor * game.k, settings.least_steps) * settings.growth**number * effort
        )
        step = max(settings.first_step * settings.step_decay**number, settings.least_step)
        allowed = search.work + (until - search.work) / max(least - number, 1)
        chances = []
        while not chances or (len(chances) < steps and search.work < allowed):
            chances.append(sparring.step(step))
            report(min((number + len(chances) / steps) / (least + 1), 0.99))
        epochs.append(sparring.review(allowed + until / 20))
        history.append(
            {"iteration": number + 1, "updates": len(chances), "step": step, "attacked": epochs[-1].utility}
        )
        chance, gain = (
            1 - epochs[-1].utility,
            epochs[-1].utility - max([0, *(e.utility for e in epochs[:-1])]),
        )
        if chance < settings.hopeless or (
            number + 1 >= least and gain < min(settings.gain, settings.relative_gain * chance)
        ):
            stopped = "gap"
            break
        if search.work >= until and number + 1 >= least:
            break
        if number + 1 == settings.stratify_after and 1 < game.k < len(game.sites):
            sparring.stratify(epochs[-1].strategy)
    plain = [epoch.strategy for epoch in epochs if epoch.strategy.placements[0].strata is None][-1]
    strategy, attacks = sparring.best_of([epoch.strategy for epoch in epochs[:-3:-1]] + [plain])
    return Training(strategy, attacks, plain, sparring.played(settings.most_played), history, stopped)


class _Sparring:
    """The chances, the attacks in play against them, and what is remembered of both."""

    def __init__(
        self, game: Game, start: Placement, resources: Resources, random: np.random.Generator
    ) -> None:
        self.game, self.random, self.settings, self.effort = (
            game,
            random,
            resources.settings,
            resources.effort,
        )
        self.search = Search(game, mix_placements(game.network, [start]), resources, random)
        self.population = self.search.population(self.search.starts(self.settings.sparring))
        self.age = np.zeros(self.settings.sparring)
        self.archive = self.search.population(Moves.blank(self.settings.most_played, 0, 0)).attacks
        self.archived, self.elite = 0, self.population.attacks.take([0])
        self._restart_from(start)

    def _restart_from(self, placement: Placement) -> None:
        self.placement, self.total = placement, np.zeros(len(placement.nodes))
        self.search.aim(mix_placements(self.game.network, [placement]))

    def played(self, most: int) -> Moves:
        """Up to `most` of the latest attacks that moved monitors, and none of the first third."""
        return self.archive.take(
            np.arange(max(self.archived - most, self.archived // 3), self.archived) % self.archive.size
        )

    def step(self, size: float) -> float:
        """Better the attacks, and move the chances against them. Returns the attacker's mean chance."""
        search, settings, random = self.search, self.settings, self.random
        earlier = self.archive.take(
            random.integers(min(self.archived, self.archive.size) or 1, size=_DONORS * bool(self.archived))
        )
        donors = stack([earlier, self.elite.take(random.integers(self.elite.size, size=_DONORS))])
        variants = VARIANTS // settings.sparring_islands

        def job(island: Island, memory: Memory, key: int) -> tuple[int, tuple[Array, Array]]:
            work = search.score(island, memory, key)
            work += improve(search.problem, memory, island, key, ~key, variants, 1, donors, settings.recall)
            scores, gradient = island.marks[:, 0] + 1e-30, np.zeros(self.game.network.n, np.float32)
            weights = self._weights(scores)
            work += rate(search.problem, memory, island, key + 1, weights * (weights > 0.01), gradient)
            return work + len(gradient), (scores, gradient)

        done = search.on_islands(self.population, settings.sparring_islands, 1, job)
        scores = np.concatenate([scores for scores, _ in done])
        weights, shares = self._weights(scores), self._weights(np.array([scores.max() for scores, _ in done]))
        gradient = sum(
            float(share / weights.sum()) * part for share, (_, part) in zip(shares, done, strict=True)
        )
        self._move(gradient[self.game.sites], size)
        self._select(scores, weights)
        return float(weights @ scores / weights.sum())

    def _weights(self, scores: Array) -> Array:
        return np.exp((scores / scores.max() - 1) / self.settings.temperature)

    def _move(self, gradient: Array, size: float) -> None:
        (sites, q, strata), k = self.placement, self.game.k
        even = k / len(sites)
        mean = gradient @ q / k if strata is None else np.bincount(strata, gradient * q)[strata]
        change = size * 2.3 / (0.3 + q / even) * (gradient - mean)
        q = np.maximum(q * (1 + change), np.maximum(q / 2, self.settings.least_chance * even))
        self.placement = self._legal(q)
        self.search.problem.defence.q[sites] = self.placement.chances
        self.total += self.placement.chances

    def _legal(self, scores: Array) -> Placement:
        sites, _, strata = self.placement
        if strata is None:
            return Placement.proportional(sites, scores, self.game.k)
        return Placement(sites, scaled_to_one(scores, strata), strata)

    def _select(self, scores: Array, weights: Array) -> None:
        """Remember the attacks that moved monitors, and now and then replace the weakest."""
        attacks, luck = self.population.attacks, self.random.random()
        for row in np.flatnonzero(self.random.random(len(weights)) < weights):
            _put(self.archive, self.archived % self.archive.size, attacks, row)
            self.archived += 1
        self.age += 1
        weakest = int(np.where(self.age > _GRACE, scores, np.inf).argmin())
        if luck < self.settings.restart:
            _put(attacks, weakest, self.search.starts(1), 0)
            self.age[weakest] = 0
        elif luck < self.settings.restart + self.settings.clone:
            _put(attacks, weakest, attacks, int(scores.argmax()))
        if luck < self.settings.restart:
            self.random.shuffle(self.search.problem.entries)

    def review(self, until: float) -> Epoch:
        """End an epoch: search its average afresh. What that finds is recalled in later steps."""
        search, network, stages = self.search, self.game.network, self.settings.scouting
        strategy = mix_placements(network, [self._legal(self.total)])
        self.total *= 0.25
        search.aim(strategy)
        known = self.elite.take(range(min(4, self.elite.size))), self.population.attacks.take(range(4))
        shorter = [stage._replace(steps=max(round(stage.steps * min(self.effort, 1)), 1)) for stage in stages]
        found, _ = search.halve(
            search.population(search.starts(stages[0].attacks - 8), *known), shorter, until
        )
        self.elite = stack([found.attacks, self.elite])
        utility = 1 - float(search.scores(found.take([0, 1]), 16).max())
        search.aim(mix_placements(network, [self.placement]))
        return Epoch(strategy, utility)

    def best_of(self, strategies: list[DefenderStrategy]) -> tuple[DefenderStrategy, Moves]:
        """The one that fares best against the attacks that the reviews found, and the strongest of those."""
        search, scores = self.search, []
        attacks = search.population(self.elite.take(range(min(self.elite.size, 32))))
        for strategy in strategies:
            search.aim(strategy)
            scores.append(search.scores(attacks, 4))
        best = int(np.argmin([row.max() + self.settings.gain * i for i, row in enumerate(scores)]))
        return strategies[best], attacks.attacks.take(np.argsort(-scores[best], kind="stable")[:8])

    def stratify(self, strategy: DefenderStrategy) -> None:
        """Go on from `strategy`, with strata that suit the attacks played so far."""
        game, played = self.game, stack([self.played(self.archive.size), self.elite])
        samples = int(np.clip(_STRATA_ENTRIES * min(self.effort, 1) / game.beta, 256, 16_384))
        quick = game.replace(alpha=self.search.problem.reach.limit)
        windows = sample_mix(quick, played, np.ones(played.size), samples, self.random)
        self._restart_from(stratify(game, node_chances(strategy), windows, self.random))


def _put(into: Moves, slot: int, source: Moves, row: int) -> None:
    for part, values in zip(into, source, strict=True):
        part[slot] = values[row]
