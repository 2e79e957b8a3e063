"""Measuring everything that a plan needs. The parts run side by side."""

from collections.abc import Hashable, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ..model.checks import seed_of
from ..model.game import Attack, Game
from ..model.monitors import Defender, DefenderStrategy, is_uniform, legal_strategy, uniform_monitors
from ..simulator import outbreak_sizes
from ..solving.audit import Audit, audit
from ..solving.baselines import against_random, baselines
from ..solving.solution import Solution
from ..solving.solve import solve
from . import blind, sizing
from .choice import fixed_set, way_to_grow
from .findings import BLIND, FIXED, LOTS, PLAN, TODAY, Case, Findings, Today
from .hedge import hedge
from .moves import with_fewer_moves
from .pool import TaskPool
from .scenarios import GIVEN, Scale, Scenario, carried_over, mean_p
from .sizing import Point
from .threat import HARMLESS, remedy

_OUTBREAKS = 2048
Results = dict[str, Future[Any]]  # for each scenario: an Audit, a blind Trial or an audited Solution


@dataclass
class Planner:
    game: Game
    scale: Scale
    scenarios: Sequence[Scenario]
    threat: str
    effort: float
    seed: int
    pool: TaskPool
    standing: tuple[Hashable, ...]  # today's monitors, if any

    @property
    def games(self) -> dict[str, Game]:
        """The scenarios whose worst counts: those of the range, or else the given one alone."""
        return {x.name: x.game for x in self.scenarios if x.hedged or x.name == GIVEN}

    def find(self, goal: float) -> Findings:
        """The longest parts start first."""
        game = self.game
        standing = self.standing
        start = self.pool.start

        # 1. Solve the game. Meanwhile, measure the alternatives.
        solving = self._solve()
        unaided = self._judge("no monitors", [], dict.fromkeys(self.games, ()))
        simpler = start("simpler placements", self._baselines)
        uniform = uniform_monitors(game)
        lots = self._judge("uniform random placement", uniform)

        rows = []
        today = None
        current = {}
        if standing:
            current = self._judge(TODAY, standing)
            today = Today(standing, self._informed(standing, current))
            rows.append(start("", self._row, TODAY, standing, today.audit, self.seed))
        by_lot = self._informed(uniform, lots)
        rows.append(start("", self._row, LOTS, uniform, by_lot, self.seed))
        bare = self._informed([], unaided)
        if game.fixed:
            rows.append(start("", self._row, FIXED, [], bare, self.seed))
            bare = self._audit("", game.replace(fixed=None), []).result()

        # 2. Settle on the plan, and try other numbers of monitors.
        solution, planned = self._choose(solving, lots)
        none = Point.of(None, (found.result() for found in unaided.values()))
        own = self._point(planned, min(solved.result().ceiling for solved in solving.values()))
        curve = start("other numbers of monitors", self._curve, goal, [none, own])
        rows.insert(0, start("", self._row, PLAN, solution.defender, solution, self.seed))

        # 3. Gather the results.
        cases = tuple(
            Case(
                name,
                mean_p(varied.network),
                hedged,
                planned[name].result(),
                lots[name].result(),
                current[name].result() if current else None,
                contact_p,
            )
            for name, varied, hedged, contact_p in self.scenarios
        )
        threats = [bare, *(case.lots for case in cases if case.hedged)]
        harmless = all(found.utility.value > HARMLESS for found in threats)
        found = Findings(
            solution=solution,
            threat=self.threat,
            goal=goal,
            effort=self.effort,
            comparison=pd.DataFrame([*(row.result() for row in rows), *simpler.result()]),
            points=tuple(curve.result()),
            sizes=outbreak_sizes(
                game.network, solution.attack, samples=_OUTBREAKS, rng=self.seed, model=game.model
            ),
            lots=by_lot,
            today=today,
            cases=cases,
            remedy=remedy(game, self.scale, bare.attack, self.seed) if harmless else None,
        )
        return self._for_the_advice(found, [none, self._point(lots)])

    def _for_the_advice(self, found: Findings, by_lot: list[Point]) -> Findings:
        """Add what is worth measuring only for the option that is advised."""
        games = [*self.games.values()]
        if found.remedy:
            return found
        if self.threat == "blind":
            audits = [self._audit("", game, fixed_set(found)) for game in games]
            return replace(found, exposure=min(each.result().utility.value for each in audits))
        if way_to_grow(found) == "lots" and not by_lot[-1].reaches(found.goal):
            least = self.pool.start("", sizing.least_by_lot, games, found.goal, by_lot, **self._alone())
            return replace(found, needed_by_lot=least.result())
        return found

    def _point(self, results: Results, ceiling: float = 1.0) -> Point:
        return Point.of(self.game, (results[name].result() for name in self.games), ceiling)

    def _alone(self) -> dict[str, Any]:
        """The options of a part that much else waits for."""
        return self._options() | {"threads": self.pool.jobs}

    def _options(self, share: float = 1) -> dict[str, Any]:
        return {"effort": share * self.effort, "rng": self.seed, "threads": self.pool.threads}

    def _audit(
        self, name: str, game: Game, defender: Defender, known: Sequence[Attack] = ()
    ) -> Future[Audit]:
        return self.pool.start(
            name, audit, _allowing(game, defender), defender, attacks=known, **self._options()
        )

    def _solve(self) -> dict[str, Future[Solution]]:
        """A plan for each scenario that counts. Against a blind outbreak, one set serves them all."""
        start = self.pool.start
        if self.threat == "blind":
            games = [*self.games.values()]
            return {GIVEN: start("the plan", blind.solve, self.game, games, self.standing, **self._alone())}
        return {name: start(f"the plan ({name})", self._plan_for, game) for name, game in self.games.items()}

    def _plan_for(self, game: Game) -> Solution:
        """The solution. If it is exact and one fixed set, today's monitors stay where that costs nothing."""
        solution = solve(game, progress=False, **self._alone())
        if solution.method != "exact" or len(solution.defender.weights) > 1:
            return solution
        enough = solution.utility.value - 1e-9
        monitors = with_fewer_moves(
            game, solution.defender.draw(0), self.standing, lambda x: audit(game, x).utility.value >= enough
        )
        return replace(solution, defender=legal_strategy(game, monitors), **vars(audit(game, monitors)))

    def _judge(
        self, name: str, defender: Defender, known: Mapping[str, Sequence[Attack]] | None = None
    ) -> Results:
        """Set a strategy against the threat in every scenario, or in those that have `known` attacks."""
        results: Results = {}
        for scenario, game, *_ in self.scenarios:
            if known is not None and scenario not in known:
                continue
            part = f"{name} ({scenario})"
            if self.threat == "blind":
                results[scenario] = self.pool.start(
                    part, blind.trial, _allowing(game, defender), defender, self.seed
                )
            else:
                results[scenario] = self._audit(part, game, defender, known[scenario] if known else ())
        return results

    def _informed(self, defender: Defender, judged: Results) -> Audit:
        """The audit at the given probabilities, whatever the threat."""
        if self.threat == "blind":
            return self._audit("", self.game, defender).result()
        return judged[GIVEN].result()

    def _curve(self, goal: float, known: list[Point]) -> list[Point]:
        games = [*self.games.values()]
        if self.threat == "blind":
            return blind.curve(games, goal, known[0], self.seed, self.standing)
        return sizing.curve(games, goal, known, **self._alone())

    def _baselines(self) -> list[dict[str, Any]]:
        game = self.game
        options = self._options(sizing.SHORT)
        simpler = baselines(game, **options)
        simpler[BLIND] = legal_strategy(game, blind.best_set([game], self.seed))
        del simpler[LOTS]  # which gets the full audit
        options["rng"] = seed_of(self.seed)  # as in `compare`, so that the rows are the ones that it gives
        return [self._row(name, x, audit(game, x, **options), options["rng"]) for name, x in simpler.items()]

    def _row(self, name: str, defender: Defender, found: Solution | Audit, seed: int) -> dict[str, Any]:
        """A row with the columns of `compare`, and those for a blind outbreak."""
        game = _allowing(self.game, defender)
        estimates = {
            "": found.utility,
            "random_": against_random(game, {name: legal_strategy(game, defender)}, seed)[name],
            "blind_": blind.trial(game, defender, self.seed).utility,
        }
        row: dict[str, Any] = {"strategy": name}
        for prefix, wins in estimates.items():
            row |= {f"{prefix}utility": wins.value, f"{prefix}low": wins.low, f"{prefix}high": wins.high}
        return row

    def _choose(self, solving: dict[str, Future[Solution]], lots: Results) -> tuple[Solution, Results]:
        """The solution to hand over, and how it fares in every scenario."""
        game = self.game
        solution = solving[GIVEN].result()
        if self.threat == "blind":
            return solution, self._judge("the plan", solution.defender)

        known = {
            x.name: [carried_over(solution.attack, game.network, x.game.network)] for x in self.scenarios
        }
        if len(solving) == 1:
            del known[GIVEN]  # where `solve` has audited it
            return solution, self._attack(solution.defender, known, lots) | solving

        uniform = uniform_monitors(game)
        plans = [uniform]
        for name, solved in solving.items():
            plans.append(solved.result().defender)
            known[name] += [solved.result().attack, lots[name].result().attack]
        attacks = {x.game: known[x.name] for x in self.scenarios if x.hedged}
        mix = self.pool.start("", hedge, plans, attacks, **self._alone()).result()
        planned = self._attack(mix, known, lots)
        surely = min(planned[name].result().utility.low for name in solving)
        if surely <= min(lots[name].result().utility.high for name in solving) + 1e-9:
            mix = uniform
            planned = lots
        found = planned[GIVEN].result()
        floor = max(game.floor, found.utility.value * found.exhaustive)
        return replace(solution, method="hedge", defender=mix, floor=floor, **vars(found)), planned

    def _attack(
        self, defender: DefenderStrategy, known: Mapping[str, Sequence[Attack]], lots: Results
    ) -> Results:
        if is_uniform(self.game, defender):
            return lots
        return self._judge("attacks on the plan", defender, known)


def _allowing(game: Game, defender: Defender) -> Game:
    """A plain set of monitors, such as today's, may be of any size and on any nodes."""
    if isinstance(defender, DefenderStrategy):
        return game
    return game.replace(k=max(len(set(defender) - set(game.fixed or ())), 1), candidates=None)
