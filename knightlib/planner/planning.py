"""Measuring everything that a plan needs, with the parts side by side."""

from collections.abc import Hashable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ..model.game import Attack, Game
from ..model.monitors import Defender, DefenderStrategy, is_uniform, legal_strategy, uniform_monitors
from ..paper.cascade import outbreak_sizes
from ..solving.audit import Audit, audit
from ..solving.solution import Solution
from ..solving.solve import solve
from ..sweeps.baselines import against_random, baselines, compare
from . import sizing
from .crew import Crew
from .findings import FIXED, LOTS, PLAN, SHORT, TODAY, Case, Findings, Today
from .hedge import hedge
from .scenarios import GIVEN, Scenario, carried_over, mean_p
from .threat import HARMLESS, remedy

_OUTBREAKS = 2048
_HEDGING = 0.25  # the share of the effort for each attack on a mix that is still being chosen


@dataclass
class Planner:
    game: Game
    scenarios: Sequence[Scenario]
    effort: float
    seed: int
    crew: Crew

    def find(self, standing: tuple[Hashable, ...] | None, goal: float) -> Findings:
        """The longest parts start first."""
        game, start = self.game, self.crew.start
        longest = self._options() | {"threads": self.crew.jobs}  # half of the rest waits for it
        solving = {
            x.name: start(f"the plan ({x.name})", solve, x.game, progress=False, **longest)
            for x in self.scenarios
            if x.hedged or x.name == GIVEN
        }
        bare = self._audit("no monitors", game.replace(fixed=None), [])
        alone = self._audit(FIXED, game, []) if game.fixed else bare
        curve = start("other numbers of monitors", self._curve, goal, alone)
        simpler = start("simpler placements", self._baselines)
        uniform = uniform_monitors(game)
        lots = {x.name: self._audit(f"drawing lots ({x.name})", x.game, uniform) for x in self.scenarios}
        others: list[tuple[str, Game, Defender, Future[Audit]]] = [(LOTS, game, uniform, lots[GIVEN])]
        if standing:
            movable = len(set(standing) - set(game.fixed or ()))
            anywhere = game.replace(k=max(movable, 1), candidates=None)
            others.insert(0, (TODAY, anywhere, standing, self._audit(TODAY, anywhere, standing)))
        others += [(FIXED, game, [], alone)] if game.fixed else []

        solution, cases = self._choose(solving, lots)
        rows = [start("", self._row, PLAN, game, solution.defender, solution)]
        rows += [start("", self._row, *other, found.result()) for *other, found in others]
        points = {point.k: point for point in [*curve.result(), sizing.Point.of(solution)]}
        threats = [bare.result(), *(case.lots for case in cases if case.hedged)]
        harmless = all(found.utility.value > HARMLESS for found in threats)
        return Findings(
            solution=solution,
            goal=goal,
            effort=self.effort,
            comparison=pd.concat([part.result() for part in (*rows, simpler)], ignore_index=True),
            points=tuple(sorted(points.values())),
            sizes=outbreak_sizes(
                game.network, solution.attack, samples=_OUTBREAKS, rng=self.seed, model=game.model
            ),
            today=Today(standing, others[0][-1].result()) if standing else None,
            cases=cases,
            remedy=remedy(game, bare.result().attack, self.seed) if harmless else None,
        )

    def _options(self, share: float = 1) -> dict[str, Any]:
        return {"effort": share * self.effort, "rng": self.seed, "threads": self.crew.threads}

    def _audit(
        self, name: str, game: Game, defender: Defender, known: Sequence[Attack] = ()
    ) -> Future[Audit]:
        return self.crew.start(name, audit, game, defender, attacks=known, **self._options())

    def _curve(self, goal: float, alone: Future[Audit]) -> list[sizing.Point]:
        return sizing.curve(self.game, goal, alone.result(), SHORT, **self._options())

    def _baselines(self) -> pd.DataFrame:
        simpler = baselines(self.game, **self._options(SHORT))
        del simpler[LOTS]  # which gets the full audit
        return compare(self.game, simpler, **self._options(SHORT))

    def _row(self, name: str, game: Game, defender: Defender, found: Solution | Audit) -> pd.DataFrame:
        """A row as from `compare`, with the utility that the full search has already found."""
        worst = found.utility
        usual = against_random(game, {name: legal_strategy(game, defender)}, self.seed)[name]
        row = {"strategy": name, "utility": worst.value, "low": worst.low, "high": worst.high}
        row |= {"random_utility": usual.value, "random_low": usual.low, "random_high": usual.high}
        return pd.DataFrame([row])

    def _choose(
        self, solving: dict[str, Future[Solution]], lots: dict[str, Future[Audit]]
    ) -> tuple[Solution, tuple[Case, ...]]:
        """The solution to hand over, and how it fares in every scenario."""
        solution, network = solving[GIVEN].result(), self.game.network
        known = {x.name: [carried_over(solution.attack, network, x.game.network)] for x in self.scenarios}
        if len(solving) == 1:
            fields = {name: getattr(solution, name) for name in ("utility", "attack", "exhaustive", "bound")}
            own = Audit(**fields, cut_short=bool(solution.cut_short))
            return solution, self._cases(solution.defender, known, lots, own)

        uniform, hedged = uniform_monitors(self.game), [x for x in self.scenarios if x.hedged]
        for name, solved in solving.items():
            known[name] += [solved.result().attack, lots[name].result().attack]
        plans = [uniform, *(solved.result().defender for solved in solving.values())]
        games, attacks = [x.game for x in hedged], [known[x.name] for x in hedged]
        mix = hedge(games, plans, attacks, _HEDGING * self.effort, self.seed, self.crew)
        cases = self._cases(mix, known, lots)
        within = [case for case in cases if case.hedged]
        if min(x.plan.utility.low for x in within) <= min(x.lots.utility.high for x in within) + 1e-9:
            mix, cases = uniform, tuple(case._replace(plan=case.lots) for case in cases)
        found = next(case.plan for case in cases if case.name == GIVEN)
        floor = max(self.game.floor, found.utility.value * found.exhaustive)
        return replace(solution, method="hedge", defender=mix, floor=floor, **vars(found)), cases

    def _cases(
        self,
        defender: DefenderStrategy,
        known: dict[str, list[Attack]],
        lots: dict[str, Future[Audit]],
        own: Audit | None = None,
    ) -> tuple[Case, ...]:
        """`own` is the audit with the given probabilities, if there has been one."""
        even = is_uniform(self.game, defender)
        auditing = {
            x.name: self._audit(f"attacks on the plan ({x.name})", x.game, defender, known[x.name])
            for x in self.scenarios
            if not even and not (own and x.name == GIVEN)
        }
        cases = []
        for name, game, hedged in self.scenarios:
            found = own if own and name == GIVEN else (lots if even else auditing)[name].result()
            cases.append(Case(name, mean_p(game.network), hedged, found, lots[name].result()))
        return tuple(cases)
