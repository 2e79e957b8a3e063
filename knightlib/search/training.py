"""Training each node's chance of holding a monitor, in *epochs* of the steps that `trainer` takes.

A mix of a few hundred monitor sets leaves most of a large network bare, so the defender plays chances. Those
of an epoch are averaged, and a short search, the *review*, tells what the average is worth. The steps shrink
as it settles.
"""

import math

import numpy as np

from ..engine.windows import sample_mix
from ..model.attacks import AttackArrays, stack
from ..model.game import Game
from ..model.monitors import DefenderStrategy, node_chances
from ..model.progress import Progress
from .samples import mix_samples
from .settings import Resources
from .sources import has_single_source
from .strata import stratify
from .trainer import CoverageTrainer


class Training(CoverageTrainer):
    """The steps of `CoverageTrainer`, in epochs. It can be paused."""

    def __init__(self, game: Game, resources: Resources, random: np.random.Generator) -> None:
        if has_single_source(game):
            resources = resources._replace(settings=resources.settings.for_single_source())
        elif game.most_seeds <= resources.settings.few_seeds:
            resources = resources._replace(settings=resources.settings.for_few_seeds())
        super().__init__(game, resources, random)
        self.resources = resources._replace(settings=self.settings)
        self.budget = self.settings.max_training_work * resources.effort
        self.strategies: list[DefenderStrategy] = []  # the average of each epoch
        self.utilities: list[float] = []  # what its review left of each
        self.found = self.attacks.first(0)  # by the reviews, the latest first
        self.history: list[dict[str, float]] = []
        self.stopped = "budget"  # or "gap", once it has stopped gaining

    def run(self, show: Progress, pause: float = math.inf) -> "Training":
        """Train until that gains no more, the budget is spent, or `pause` epochs are done."""
        settings = self.settings
        search = self.search
        least, most = settings.epochs
        while self.stopped == "budget" and (epoch := len(self.strategies)) < min(most, pause):
            if epoch >= least and search.work >= self.budget:
                break
            if epoch == settings.warm_up and 1 < self.game.k < len(self.game.sites):
                self._stratify()
            step_size = settings.first_step * settings.step_decay**epoch
            steps = self._epoch_length()
            until = search.work + (self.budget - search.work) / max(least - epoch, 1)
            updates = 0
            while updates == 0 or (updates < steps and search.work < until):
                self.step(step_size)
                updates += 1
                show("Training", 1 - math.exp(-(epoch + updates / steps) / least))
            self._review(self.average(), until)
            row = {"iteration": len(self.history) + 1, "updates": updates, "step": step_size}
            self.history.append(row | {"attacked": self.utilities[-1]})
            if self._has_settled():
                self.stopped = "gap"
        return self

    def best(self) -> tuple[DefenderStrategy, AttackArrays]:
        """The strategy that fares best against what the reviews found, and the strongest attacks on it.

        The choice is among the last two, and those from before the strata. A tie goes to the later.
        """
        settings = self.settings
        search = self.search
        strategies = list(dict.fromkeys([*self.strategies[: settings.warm_up], *self.strategies[-2:]]))[::-1]
        results = []
        for strategy in strategies:
            search.aim(strategy)
            results.append(search.best(self.found, settings.known_attacks, settings.choice_blocks))
        best = int(
            np.argmin([scores[0] + settings.later_preferred * i for i, (_, scores) in enumerate(results)])
        )
        return strategies[best], results[best][0]

    def _epoch_length(self) -> float:
        """The steps in an epoch. They are fewer where the attacker has little chance left to lose."""
        effort, _, settings = self.resources
        game = self.game
        at_stake = 1 - max([game.floor, *self.utilities[-1:]])
        share = min(2 * math.sqrt(max(at_stake, settings.min_stake)), 1)
        return max(settings.steps_per_monitor * game.k, settings.min_steps) * share * effort

    def _review(self, strategy: DefenderStrategy, until: float) -> None:
        """Record the strategy, and what a short search leaves of it. The attacks found join the archive."""
        effort, _, settings = self.resources
        search = self.search
        search.aim(strategy)
        stages = [stage.at(effort) for stage in settings.review]
        few = settings.review_kept
        if has_single_source(self.game):
            starts = AttackArrays.of_seeds(self.game.entries)
        else:
            known = stack([self.found.first(few), self.attacks.first(few)])
            starts = stack([search.starts(stages[0].attacks - known.size), known])
        found, scores = search.halve(starts, stages, until + settings.review_share * self.budget)
        search.survey(found.first(few))  # lest they only seem to reach α
        self.found = stack([found.first(few), self.found])
        self.strategies.append(strategy)
        self.utilities.append(1 - float(search.scores(found.first(2), settings.review_blocks).max()))

        # These are stronger than most in the archive, so they take a share of its places.
        places = max(int(self.archived * settings.archive_share), found.size)
        copies = np.arange(places) % found.size
        self.remember(found.take(copies), scores[copies])
        search.aim(self.strategy())

    def _stratify(self) -> None:
        """Go on from the last average, with strata that suit the attacks played so far."""
        effort, threads, settings = self.resources
        game = self.game.replace(alpha=self.search.problem.reach.limit)
        samples = mix_samples(game, settings.strata_effort * effort, settings)
        windows = sample_mix(game, *self.played(), samples, self.random, threads)
        chances = node_chances(self.strategies[-1])
        self.placement = stratify(game, chances, windows, settings, self.random)
        self.total[:] = 0
        self.search.aim(self.strategy())

    def _has_settled(self) -> bool:
        """Whether more epochs are of no use."""
        settings = self.settings
        hopeless = settings.hopeless
        *earlier, last, now = 0.0, *self.utilities
        if 1 - now < hopeless:
            return True
        epochs = len(self.utilities)
        if epochs > settings.warm_up and now + 2 * (now - last) < self.game.floor + hopeless:
            return True  # two more epochs at this rate would not get it ahead of uniform monitors
        gain = now + last - 2 * max(earlier, default=0.0)
        return epochs >= settings.epochs[0] and gain < settings.settled * settings.worthwhile(1 - now)
