"""The attacker's search: a population of attacks, bettered by local search on several threads.

The population is dealt to a fixed number of *islands*, each with randomness of its own, and budgets count
work, never seconds. So a result depends on neither the number of threads nor the machine's speed. A unit of
work is about one arc visited.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from ..engine.blocks import aligned, draw_key
from ..engine.spread import WORK
from ..engine.threads import in_parallel
from ..model.attacks import AttackArrays, stack
from ..model.checks import Array
from ..model.game import Game
from ..model.monitors import DefenderStrategy
from .adjoint import VARIANTS
from .descent import Island, improve, rate
from .reach import Reach, limit_and_blur, survey
from .settings import SETTINGS, Settings, Stage
from .state import Memory, new_memory, problem_of
from .surrogate import defence_of, new_scores

T = TypeVar("T")


class Resources(NamedTuple):
    """What a search may use."""

    effort: float
    threads: int = 1
    settings: Settings = SETTINGS


class Population(NamedTuple):
    attacks: AttackArrays
    toll: Array  # per attack, as in `Island`

    def take(self, rows: Sequence[int] | Array) -> "Population":
        return Population(self.attacks.take(rows), self.toll[np.asarray(rows, dtype=np.int64)])


class Search:
    """A search for attacks in one game, on the strategy that it was last aimed at."""

    def __init__(
        self, game: Game, strategy: DefenderStrategy, resources: Resources, random: np.random.Generator
    ) -> None:
        self.game = game
        self.random = random
        self.settings = resources.settings
        self.c2 = min(game.c2, int(np.count_nonzero(game.network.low < game.network.high)))
        self.problem = problem_of(game, defence_of(strategy, game.posts, game.sensitivity), self.settings)
        threads = min(resources.threads, self.settings.islands)
        self.memories = [new_memory(game, self.problem, self.c2, self.settings) for _ in range(threads)]
        self.work = self._survey_due = 0
        self._sizes = np.zeros(game.alpha + 1)  # how often an outbreak has ended at each size, or reached α
        self._rescues = np.zeros((2, game.network.n))

    def aim(self, strategy: DefenderStrategy) -> None:
        defence = defence_of(strategy, self.game.posts, self.game.sensitivity)
        self.problem = self.problem._replace(defence=defence)
        for thread, memory in enumerate(self.memories):
            adjoint = memory.adjoint._replace(odds=aligned(VARIANTS * len(defence.weights), np.float32))
            self.memories[thread] = memory._replace(scores=new_scores(defence), adjoint=adjoint)

    def population(self, *parts: AttackArrays) -> Population:
        """These attacks, each in a row as wide as the game allows."""
        attacks = stack([AttackArrays.blank(0, self.game.most_seeds, self.c2), *parts])
        order = np.argsort(attacks.arcs < 0, axis=1, kind="stable")[:, : self.c2]
        arcs, values = (np.take_along_axis(part, order, axis=1) for part in attacks[1:])
        return Population(AttackArrays(attacks.seeds, arcs, values), np.zeros(attacks.size))

    def starts(self, size: int) -> AttackArrays:
        """Random attacks of every speed: the seeds of each yield about β nodes by some random round.

        Where α < β, half yield α in all and then die out, which leaves the window part empty.
        """
        game = self.game
        random = self.random
        yields = self.problem.branching.yields
        attacks = AttackArrays.blank(size, game.most_seeds, self.c2)
        for seeds in attacks.seeds:
            contained = game.alpha < game.beta and random.random() < 0.5
            count = len(seeds) if contained else min(1 + int(1.3 * len(seeds) * random.random()), len(seeds))
            choices = count * (64 if contained else 2 ** random.integers(5))  # 1 each leaves it to chance
            some = random.choice(game.entries, min(choices, len(game.entries)), replace=False)
            if contained:
                misfit = abs(np.log(yields[-1, some] * count / game.alpha)) + 9 * np.log(
                    yields[-1, some] / yields[3, some]
                )
            else:
                misfit = abs(
                    np.log(yields[int(len(yields) ** random.random() ** 2), some] * count / game.beta)
                )
            seeds[:count] = some[np.argsort(misfit, kind="stable")[:count]]
        return attacks

    def island(self, attacks: AttackArrays, toll: Array, blocks: int) -> Island:
        windows = np.empty((attacks.size, 2, self.settings.depth), np.float32)
        return Island(attacks, np.empty((attacks.size, blocks)), windows, np.empty(attacks.size), toll)

    def on_islands(
        self,
        population: Population,
        islands: int,
        blocks: int,
        job: Callable[[Island, Memory, int, int], tuple[int, T]],
    ) -> list[T]:
        """Call job(island, memory, a random key, the island's number), which returns work and a result."""
        if self.work >= self._survey_due:
            self.survey(population.attacks)
        size = population.attacks.size
        islands = min(islands, size)
        dice = self.random.integers(2**62, size=islands).tolist()

        def run(i: int, thread: int) -> tuple[int, T]:
            rows = slice(i * size // islands, (i + 1) * size // islands)
            island = self.island(
                AttackArrays(*(part[rows] for part in population.attacks)), population.toll[rows], blocks
            )
            return job(island, self.memories[thread], dice[i], i)

        done = in_parallel(run, range(islands), len(self.memories))
        self.work += sum(work for work, _ in done)
        return [result for _, result in done]

    def scores(self, population: Population, blocks: int) -> Array:
        """Each attack's chance by the surrogate, in the same fresh worlds."""
        key = draw_key(self.random)

        def job(island: Island, memory: Memory, *_: int) -> tuple[int, Array]:
            return rate(self.problem, memory, island, key), island.marks.mean(axis=1)

        return np.concatenate(self.on_islands(population, self.settings.islands, blocks, job))

    def descend(self, population: Population, stage: Stage, islands: int, until: float = np.inf) -> None:
        """Better the attacks in place. The judging worlds change now and then, lest the attacks fit them."""
        rounds = min(stage.blocks, 4)
        steps = 0
        enough = self.work + stage.work
        while (steps < stage.steps or self.work < enough) and self.work < until:
            steps += rounds
            donors = population.attacks.take(range(population.attacks.size))

            def job(
                island: Island, memory: Memory, key: int, _: int, donors: AttackArrays = donors
            ) -> tuple[int, None]:
                work = rate(self.problem, memory, island, key)
                trials = self.settings.trials
                for dice in range(~key - rounds, ~key):
                    work += improve(self.problem, memory, island, key, dice, VARIANTS, trials, donors)
                return work, None

            self.on_islands(population, max(islands, -(-donors.size // VARIANTS)), stage.blocks, job)

    def halve(
        self, population: Population, stages: Sequence[Stage], until: float = np.inf
    ) -> tuple[Population, Array]:
        """Successive halving: a stage's best go on to the next. Returns the last, best first, and scores."""
        for stage, following in zip(stages, [*stages[1:], stages[-1]], strict=True):
            population = population.take(self.random.permutation(population.attacks.size))
            self.descend(population, stage, self.settings.islands, until)
            scores = self.scores(population, (3 if stage.steps else 1) * stage.blocks)
            best = np.argsort(-scores, kind="stable")[: following.attacks]
            population = population.take(best)
        return population, scores[best]

    def survey(self, attacks: AttackArrays) -> None:
        """Measure `Reach` again. Every other attack lacks a seed, to learn what could take its place."""
        p = self.problem
        n = self.game.network.n
        sample = attacks.take(self.random.integers(attacks.size, size=8))
        sample.seeds[np.arange(1, 8, 2), sample.seeds[1::2].argmax(axis=1)] = -1
        keys = self.random.integers(2**63, size=8).tolist()

        def run(row: int, thread: int) -> tuple[Array, Array, int]:
            w = self.memories[thread].w
            counts = np.zeros((2, n), np.int32)
            start = w.counters[WORK]
            sizes = survey(p.g, p.reverse, w, p.rules, sample.take([row]), keys[row], counts)
            return sizes, counts, int(w.counters[WORK] - start) + 4 * n + 20_000

        sizes, counts, works = zip(*in_parallel(run, range(8), len(self.memories)), strict=True)
        self._sizes += np.bincount(
            np.minimum(sizes[::2], self.game.alpha).ravel(), minlength=len(self._sizes)
        )
        self._rescues = 0.7 * self._rescues + sum(counts)
        rescue = (self._rescues[0] / (self._rescues[1] + 1)).astype(np.float32)
        self.problem = p._replace(reach=Reach(*limit_and_blur(self.game, self._sizes, sizes[::2]), rescue))
        self._survey_due = self.work + round(sum(works) / self.settings.survey_share)
        self.work += sum(works)
