"""Measuring everything that a plan needs, with the parts side by side."""

from collections.abc import Hashable, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ..model.game import Attack, Game
from ..model.monitors import Defender, DefenderStrategy, is_uniform, legal_strategy, uniform_monitors
from ..paper.cascade import outbreak_sizes
from ..paper.estimate import Estimate
from ..solving.audit import Audit, audit
from ..solving.solution import Solution
from ..solving.solve import solve
from ..sweeps.baselines import against_random, baselines, compare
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
        solving = self._solve()
        bare = self._audit("no monitors", game.replace(fixed=None), [])
        unaided = {x: bare for x in self.games if x == GIVEN and not game.fixed}
        informed = self.games if self.threat == "informed" else {GIVEN: game}
        unaided |= {x: self._audit("", each, []) for x, each in informed.items() if x not in unaided}
        simpler = start("simpler placements", self._baselines)
        uniform = uniform_monitors(game)
        lots = self._judge("drawing lots", uniform)

        rows = []
        today = None
        current = {}
        if standing:
            movable = set(standing) - set(game.fixed or ())
            anywhere: dict[str, Any] = {"k": max(len(movable), 1), "candidates": None}
            current = self._judge(TODAY, standing, **anywhere)
            today = Today(standing, self._informed(game.replace(**anywhere), standing, current))
            rows.append(start("", self._row, TODAY, game.replace(**anywhere), standing, today.audit))
        by_lot = self._informed(game, uniform, lots)
        rows.append(start("", self._row, LOTS, game, uniform, by_lot))
        if game.fixed:
            rows.append(start("", self._row, FIXED, game, [], unaided[GIVEN].result()))

        solution, planned = self._choose(solving, lots)
        none = Point.of(None, (found.result() for found in unaided.values()))
        own = self._point(planned, min(solved.result().ceiling for solved in solving.values()))
        curve = start("other numbers of monitors", self._curve, goal, [none, own])
        rows.insert(0, start("", self._row, PLAN, game, solution.defender, solution))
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
        threats = [bare.result(), *(case.lots for case in cases if case.hedged)]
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
            remedy=remedy(game, self.scale, bare.result().attack, self.seed) if harmless else None,
        )
        return self._for_the_advice(found, [none, self._point(lots)])

    def _for_the_advice(self, found: Findings, by_lot: list[Point]) -> Findings:
        """Add what is worth measuring only for the way that is advised."""
        games = [*self.games.values()]
        if found.remedy:
            return found
        if self.threat == "blind":
            monitors = fixed_set(found)
            anywhere = [game.replace(k=max(len(monitors), 1), candidates=None) for game in games]
            audits = [self._audit("", game, monitors) for game in anywhere]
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
        return self.pool.start(name, audit, game, defender, attacks=known, **self._options())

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
        self,
        name: str,
        defender: Defender,
        known: Mapping[str, Sequence[Attack]] | None = None,
        **changes: Any,
    ) -> Results:
        """Set a strategy against the threat in every scenario, or in those that have `known` attacks."""
        results: Results = {}
        for scenario, game, *_ in self.scenarios:
            part = f"{name} ({scenario})"
            game = game.replace(**changes)
            if self.threat == "blind":
                results[scenario] = self.pool.start(part, blind.trial, game, defender, self.seed)
            elif known is None or scenario in known:
                results[scenario] = self._audit(part, game, defender, known[scenario] if known else ())
        return results

    def _informed(self, game: Game, defender: Defender, judged: Results) -> Audit:
        """The audit at the given probabilities, whatever the threat."""
        if self.threat == "blind":
            return self._audit("", game, defender).result()
        return judged[GIVEN].result()

    def _curve(self, goal: float, known: list[Point]) -> list[Point]:
        games = [*self.games.values()]
        if self.threat == "blind":
            return blind.curve(games, goal, self.seed, self.standing)
        return sizing.curve(games, goal, known, **self._alone())

    def _baselines(self) -> list[dict[str, Any]]:
        game = self.game
        options = self._options(sizing.SHORT)
        simpler: dict[str, Defender] = {**baselines(game, **options)}
        simpler[BLIND] = blind.best_set([game], self.seed)
        del simpler[LOTS]  # which gets the full audit
        rows = compare(game, simpler, **options).to_dict("records")
        return [
            row | _columns("blind_", blind.trial(game, defender, self.seed).utility)
            for row, defender in zip(rows, simpler.values(), strict=True)
        ]

    def _row(self, name: str, game: Game, defender: Defender, found: Solution | Audit) -> dict[str, Any]:
        """A row as from `compare`, with the utility that the full search has already found."""
        usual = against_random(game, {name: legal_strategy(game, defender)}, self.seed)[name]
        row = {"strategy": name} | _columns("", found.utility) | _columns("random_", usual)
        return row | _columns("blind_", blind.trial(game, defender, self.seed).utility)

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


def _columns(prefix: str, wins: Estimate) -> dict[Any, Any]:
    return {f"{prefix}utility": wins.value, f"{prefix}low": wins.low, f"{prefix}high": wins.high}
