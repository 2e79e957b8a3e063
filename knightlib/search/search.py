"""The attacker's search: a population of attacks, bettered by local search on several threads.

The population is dealt to a fixed number of *islands*, each with randomness of its own, and budgets count
work, never seconds. So a result depends on neither the number of threads nor the machine's speed.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from ..engine.blocks import aligned, csr_graph, draw_key, new_worlds, rules_of
from ..engine.spread import WORK
from ..engine.threads import in_parallel
from ..model.attacks import AttackArrays, stack
from ..model.checks import Array
from ..model.game import Game
from ..model.monitors import DefenderStrategy
from ..model.state import State
from .adjoint import VARIANTS, new_adjoint
from .descent import Island, Memory, Schedule, local_search
from .reach import Reach, limit_and_blur, survey
from .settings import Resources, Stage
from .state import new_buffers, options_of
from .surrogate import Problem, defence_of, new_scores


class Search(State):
    """A search for attacks in one game, on the strategy that it was last aimed at.

    Its `settings` suit the game: a first survey tells whether outbreaks barely reach α.
    """

    def __init__(
        self, game: Game, strategy: DefenderStrategy, resources: Resources, random: np.random.Generator
    ) -> None:
        network = game.network
        self.game = game
        self.random = random
        self.settings = settings = resources.settings.for_game(game)
        self.threads = min(resources.threads, settings.islands)
        self.work = 0  # done so far, on all threads
        self.strategy = strategy
        self.c2 = min(game.c2, int(np.count_nonzero(network.low < network.high)))
        self.options = options_of(game, settings.depth)
        defence = defence_of(game, strategy)
        reach = Reach(game.alpha, 0, np.zeros(network.n, np.float32))
        self.problem = Problem(csr_graph(network), rules_of(game), defence, reach, settings.moves)
        self._survey_due = 0.0  # the work at which `Reach` is measured again
        self._ended = np.zeros(game.alpha + 1)  # how often an outbreak has ended at each size, or reached α
        self._rescues = np.zeros((2, network.n))  # the counts of `survey`, with older ones fading

        self.survey(self.starts(settings.survey_attacks))
        if self._barely_reaches_alpha():
            self.settings = settings.for_barely_reached()
            self.problem = self.problem._replace(settings=self.settings.moves)
        elif game.most_seeds > 1 and min(game.alpha, game.beta) >= settings.deep_window * game.most_seeds:
            self.settings = settings.for_deep_windows()

    def _barely_reaches_alpha(self) -> bool:
        """Whether many outbreaks fill the window and then stop, with no gap between them and the rest."""
        large = self._ended[self.game.beta :]  # the last entry has reached α
        has_gap = large[-1:].any() and self.problem.reach.limit < self.game.alpha
        return bool(large[:-1].sum() > self.settings.barely * large.sum() and not has_gap)

    @cached_property
    def memories(self) -> list[Memory]:
        """Each thread's working memory. No result depends on what it holds, so it is never pickled."""
        game = self.game
        defence = self.problem.defence
        return [
            Memory(
                new_worlds(game.network, self.problem.rules, game.most_seeds),
                new_scores(defence),
                new_adjoint(game, len(defence.weights), self.settings.depth),
                new_buffers(game, self.c2),
            )
            for _ in range(self.threads)
        ]

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "memories"}

    def in_parallel(self, job: Callable[[int, int], Any], tasks: int) -> list[Any]:
        """job(task, thread) for each task's number. Their work is counted."""
        for memory in self.memories:
            memory.worlds.counters[WORK] = 0
        results = in_parallel(job, range(tasks), self.threads)
        self.work += sum(int(memory.worlds.counters[WORK]) for memory in self.memories)
        return results

    def aim(self, strategy: DefenderStrategy) -> None:
        """Attack this strategy from now on."""
        if strategy is self.strategy:
            return
        self.strategy = strategy
        defence = defence_of(self.game, strategy)
        self.problem = self.problem._replace(defence=defence)
        self.memories = [
            memory._replace(
                scores=new_scores(defence),
                adjoint=memory.adjoint._replace(odds=aligned(VARIANTS * len(defence.weights), np.float32)),
            )
            for memory in self.memories
        ]

    def population(self, *parts: AttackArrays) -> AttackArrays:
        """These attacks, each in a row as wide as the game allows."""
        return stack([AttackArrays.blank(0, self.game.most_seeds, self.c2), *parts])

    def starts(self, size: int) -> AttackArrays:
        """Random attacks of every speed: the seeds of each yield β to 2β nodes by some random round.

        Where α < β, half yield α in all and then die out, which leaves the window part empty.
        In a slow start, one seed slowly leads to α, and the others yield β to 2β in all and then die out.
        """
        game = self.game
        random = self.random
        settings = self.settings
        yields = self.options.yields
        attacks = AttackArrays.blank(size, game.most_seeds, self.c2)
        for seeds in attacks.seeds:
            count = len(seeds)
            choices = max(len(game.entries) // 2, count)  # lest the same few fit best every time
            is_slow = settings.slow_starts and random.random() < settings.slow_starts
            if is_slow:
                fit = yields[-1] / (game.beta * 2 ** random.random())
            elif game.alpha < game.beta and random.integers(2):
                count = min(count, game.alpha)  # each further seed would only lengthen the window
                choices = len(game.entries)
                fit = yields[-1] / game.alpha
            else:
                if random.integers(2):
                    count = int(random.integers(count)) + 1
                early_round = int(len(yields) ** random.random() ** 2)
                fit = yields[early_round] / (game.beta * 2 ** random.random())
            choices = min(choices, count * settings.start_choices)
            nodes = random.choice(game.entries, choices, replace=False)
            misfit = abs(np.log(count * fit[nodes]))
            seeds[:count] = nodes[np.argsort(misfit, kind="stable")[:count]]
            if is_slow:
                slowest = nodes[np.argmin(yields[settings.slow_round, nodes] / yields[-1, nodes])]
                seeds[0] = seeds[0] if slowest in seeds else slowest
        return attacks

    def improve(
        self, attacks: AttackArrays, islands: int, blocks: int, schedule: Schedule, donors: AttackArrays
    ) -> Array:
        """Deal the attacks to islands, and run `local_search` on each. Returns the attacks' scores.

        Islands that search have worlds of their own. If they only score, all have the same.
        """
        if self.work >= self._survey_due:
            self.survey(attacks)
        islands = min(islands, attacks.size)
        keys = [draw_key(self.random) for _ in range(islands)]
        block_scores = np.empty((attacks.size, blocks))
        windows = np.empty((attacks.size, 2, self.settings.depth), np.float32)
        urgency = np.empty(attacks.size)

        def run(i: int, thread: int) -> None:
            rows = slice(i * attacks.size // islands, (i + 1) * attacks.size // islands)
            own = AttackArrays(*(part[rows] for part in attacks))
            island = Island(own, block_scores[rows], np.empty(blocks), windows[rows], urgency[rows])
            key = keys[i if schedule.steps else 0]
            local_search(self.problem, self.options, self.memories[thread], island, schedule, donors, key)

        self.in_parallel(run, islands)
        return block_scores.mean(axis=1)

    def scores(self, attacks: AttackArrays, blocks: int, islands: int = 0) -> Array:
        """Each attack's chance by the surrogate, in the same fresh worlds."""
        return self.improve(attacks, islands or self.settings.islands, blocks, Schedule(), attacks)

    def best(self, attacks: AttackArrays, count: int, blocks: int) -> tuple[AttackArrays, Array]:
        """The `count` attacks with the highest scores, best first, and those scores."""
        scores = self.scores(attacks, blocks)
        rows = np.argsort(-scores, kind="stable")[:count]
        return attacks.take(rows), scores[rows]

    def descend(
        self, attacks: AttackArrays, stage: Stage, islands: int, trials: int = 2, until: float = np.inf
    ) -> None:
        """Better the attacks in place, but stop once the work has come to `until`.

        The judging worlds change every few steps, lest the attacks fit them. More blocks last longer.
        """
        schedule = Schedule(min(stage.blocks, self.settings.max_steps_per_world), VARIANTS, trials)
        islands = max(islands, math.ceil(attacks.size / VARIANTS))
        least_work = self.work + stage.work
        steps = 0
        while (steps < stage.steps or self.work < least_work) and self.work < until:
            donors = stack([attacks])  # a copy, since other threads change the attacks
            self.improve(attacks, islands, stage.blocks, schedule, donors)
            steps += schedule.steps

    def halve(self, attacks: AttackArrays, stages: list[Stage], until: float) -> tuple[AttackArrays, Array]:
        """Successive halving: a stage's best go on to the next. Returns the last, best first, and scores."""
        for stage, following in zip(stages, [*stages[1:], stages[-1]], strict=True):
            attacks = attacks.take(self.random.permutation(attacks.size))
            self.descend(attacks, stage, self.settings.islands, until=until)
            # A longer stage is ranked with more care.
            blocks = stage.blocks + math.isqrt(stage.steps * stage.blocks)
            attacks, scores = self.best(attacks, following.attacks, blocks)
        return attacks, scores

    def survey(self, attacks: AttackArrays) -> None:
        """Measure `Reach` again. Every other attack lacks some seeds, to learn what those are worth."""
        game = self.game
        graph, rules, _, (_, blur, _), _ = self.problem
        sample = attacks.take(self.random.integers(attacks.size, size=self.settings.survey_attacks))
        for seeds in sample.seeds[1::2]:
            places = self.random.permutation(np.flatnonzero(seeds >= 0))
            seeds[places[: math.ceil(self.settings.survey_dropped * len(places))]] = -1
        keys = [draw_key(self.random) for _ in sample.seeds]
        largest = int(self.settings.reach_margin * game.alpha)
        work = self.work

        def run(row: int, thread: int) -> tuple[Array, Array]:
            worlds = self.memories[thread].worlds
            worlds.counters[WORK] += 4 * game.network.n + 20_000
            counts = np.zeros((2, game.network.n), np.int32)
            sizes = np.empty_like(worlds.counts)
            survey(
                graph,
                self.options.reverse,
                worlds,
                rules,
                sample.take([row]),
                blur,
                largest,
                keys[row],
                counts,
                sizes,
            )
            return sizes, counts

        sizes, counts = zip(*self.in_parallel(run, sample.size), strict=True)
        ended = np.bincount(np.minimum(sizes[::2], game.alpha).ravel(), minlength=game.alpha + 1)
        self._ended = self._ended + ended
        self._rescues = self.settings.survey_memory * self._rescues + sum(counts)
        rescue = (self._rescues[0] / (self._rescues[1] + 1)).astype(np.float32)
        reach = Reach(*limit_and_blur(game, self._ended, sizes[::2], self.settings), rescue)
        self.problem = self.problem._replace(reach=reach)
        self._survey_due = work + (self.work - work) / self.settings.survey_share
