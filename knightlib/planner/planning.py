"""Measuring everything that a plan needs."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from ..model.game import Attack, Game
from ..model.monitors import DefenderStrategy, legal_strategy, node_chances, uniform_monitors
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
from .scenarios import Scale, Scenario, carried_over, mean_p
from .sizing import SHORT, Point
from .threat import HARMLESS, remedy

STEPS = 4  # as numbered in `Planner.find`
_OUTBREAKS = 2048
Monitors = DefenderStrategy | Iterable[Hashable]


@dataclass
class Planner:
    game: Game
    scale: Scale
    scenarios: Sequence[Scenario]
    threat: str
    standing: tuple[Hashable, ...]  # today's monitors, if any
    effort: float
    seed: int
    threads: int
    attacks: dict[Game, list[Attack]] = field(default_factory=dict)  # where each scenario's audits start
    audits: dict[tuple[Game, Hashable], Audit] = field(default_factory=dict)

    @property
    def games(self) -> list[Game]:
        """The scenarios whose worst counts: those of the range, or else the given one alone."""
        return [x.game for x in self.scenarios if x.hedged] or [self.game]

    def find(self, goal: float, begin: Callable[[str], None]) -> Findings:
        """`begin` is told the name of each step."""
        game = self.game
        games = self.games
        standing = self.standing
        uniform = uniform_monitors(game)

        # 1. Solve the game.
        begin("the plan")
        solution, ceiling = self._solve()

        # 2. Set each option against the threat, in every scenario.
        begin("the scenarios")
        cases = tuple(
            Case(
                name,
                mean_p(varied.network),
                hedged,
                self._judge(varied, solution.defender),
                self._judge(varied, uniform),
                self._judge(varied, standing) if standing else None,
                contact_p,
            )
            for name, varied, hedged, contact_p in self.scenarios
        )
        bare = self._audit(game.replace(fixed=None) if game.fixed else game, [])
        threats = [bare, *(case.lots for case in cases if case.hedged)]
        harmless = all(found.utility.value > HARMLESS for found in threats)

        # 3. Compare the options with simpler placements.
        begin("simpler placements")
        rows = [self._row(PLAN, solution.defender)]
        if standing:
            rows.append(self._row(TODAY, standing))
        rows.append(self._row(LOTS, uniform))
        if game.fixed:
            rows.append(self._row(FIXED, []))
        simpler = baselines(game, **self._options(SHORT))
        simpler[BLIND] = legal_strategy(game, blind.best_set([game], self.seed))
        rows += [self._row(name, strategy, SHORT) for name, strategy in simpler.items() if name != LOTS]

        # 4. Try other numbers of monitors.
        begin("other numbers of monitors")
        none = Point.of(None, (self._judge(each, []) for each in games))
        if self.threat == "blind":
            points = blind.curve(games, goal, none, self.seed, standing)
        else:
            own = Point.of(game, (self._audit(each, solution.defender) for each in games), ceiling)
            points = sizing.curve(games, goal, [none, own], **self._options())

        found = Findings(
            solution=solution,
            threat=self.threat,
            goal=goal,
            effort=self.effort,
            comparison=pd.DataFrame(rows),
            points=tuple(points),
            sizes=outbreak_sizes(
                game.network, solution.attack, samples=_OUTBREAKS, rng=self.seed, model=game.model
            ),
            lots=self._audit(game, uniform),
            today=Today(standing, self._audit(game, standing)) if standing else None,
            cases=cases,
            remedy=remedy(game, self.scale, bare.attack, self.seed) if harmless else None,
        )
        return found if harmless else self._for_the_advice(found, none)

    def _for_the_advice(self, found: Findings, none: Point) -> Findings:
        """Add what is worth measuring only for the option that is advised."""
        games = self.games
        if self.threat == "blind":
            exposure = min(self._audit(game, fixed_set(found)).utility.value for game in games)
            return replace(found, exposure=exposure)
        by_lot = Point.of(self.game, (self._audit(game, uniform_monitors(game)) for game in games))
        if way_to_grow(found) == "lots" and not by_lot.reaches(found.goal):
            least = sizing.least_by_lot(games, found.goal, [none, by_lot], **self._options())
            return replace(found, needed_by_lot=least)
        return found

    def _options(self, share: float = 1) -> dict[str, Any]:
        return {"effort": share * self.effort, "rng": self.seed, "threads": self.threads}

    def _solve(self) -> tuple[Solution, float]:
        """The solution to hand over, and an upper bound on any strategy's worst utility in `games`."""
        game = self.game
        if self.threat == "blind":
            solution = self._noted(blind.solve(game, self.games, self.standing, **self._options()))
            return solution, solution.ceiling

        solutions = {each: self._noted(self._plan_for(each)) for each in self.games}
        solution = solutions[game]
        for scenario in self.scenarios:
            carried = carried_over(solution.attack, game.network, scenario.game.network)
            self.attacks[scenario.game] = [carried]
        if len(solutions) > 1:
            mix = self._hedge(solutions)
            found = self._audit(game, mix)
            floor = max(game.floor, found.utility.value * found.exhaustive)
            solution = replace(solution, method="hedge", defender=mix, floor=floor, **vars(found))
        return solution, min(each.ceiling for each in solutions.values())

    def _plan_for(self, game: Game) -> Solution:
        """The solution. If it is exact and one fixed set, today's monitors stay where that costs nothing."""
        solution = solve(game, progress=False, **self._options())
        if solution.method != "exact" or len(solution.defender.weights) > 1:
            return solution
        enough = solution.utility.value - 1e-9
        monitors = with_fewer_moves(
            game, solution.defender.draw(0), self.standing, lambda x: audit(game, x).utility.value >= enough
        )
        return replace(solution, defender=legal_strategy(game, monitors), **vars(audit(game, monitors)))

    def _hedge(self, solutions: dict[Game, Solution]) -> DefenderStrategy:
        """The best mix of the scenarios' plans, or uniform monitors unless that mix is clearly ahead."""
        uniform = uniform_monitors(self.game)
        for game, solution in solutions.items():
            self.attacks[game] += [solution.attack, self._audit(game, uniform).attack]
        plans = [uniform, *(solution.defender for solution in solutions.values())]
        mix = hedge(plans, {game: self.attacks[game] for game in solutions}, **self._options())
        at_least = min(self._audit(game, mix).utility.low for game in solutions)
        at_most = min(self._audit(game, uniform).utility.high for game in solutions)
        return mix if at_least > at_most + 1e-9 else uniform

    def _noted(self, solution: Solution) -> Solution:
        """Keep a solution's own audit as that of its strategy."""
        self.audits[solution.game, _identity(solution.defender)] = Audit(
            solution.utility, solution.attack, solution.exhaustive, bool(solution.cut_short), solution.bound
        )
        return solution

    def _audit(self, game: Game, monitors: Monitors, share: float = 1) -> Audit:
        """A strategy is audited once in each scenario, so that it has one utility under all its names."""
        allowing, strategy = _allowing(game, monitors)
        key = game, _identity(strategy)
        if key not in self.audits:
            known = self.attacks.get(game)
            self.audits[key] = audit(allowing, strategy, attacks=known, **self._options(share))
        return self.audits[key]

    def _judge(self, game: Game, monitors: Monitors) -> Audit | blind.Trial:
        """Set a strategy against the chosen threat."""
        if self.threat == "blind":
            return blind.trial(*_allowing(game, monitors), self.seed)
        return self._audit(game, monitors)

    def _row(self, name: str, monitors: Monitors, share: float = 1) -> dict[str, Any]:
        """A row with the columns of `compare`, and those for a blind outbreak."""
        game, strategy = _allowing(self.game, monitors)
        estimates = {
            "": self._audit(self.game, monitors, share).utility,
            "random_": against_random(game, {name: strategy}, self.seed)[name],
            "blind_": blind.trial(game, strategy, self.seed).utility,
        }
        row: dict[str, Any] = {"strategy": name}
        for prefix, wins in estimates.items():
            row |= {f"{prefix}utility": wins.value, f"{prefix}low": wins.low, f"{prefix}high": wins.high}
        return row


def _allowing(game: Game, monitors: Monitors) -> tuple[Game, DefenderStrategy]:
    """A game in which the strategy is legal. A plain set, such as today's, may be any number of any nodes."""
    if not isinstance(monitors, DefenderStrategy):
        game = game.replace(k=max(len(set(monitors) - set(game.fixed or ())), 1), candidates=None)
    return game, legal_strategy(game, monitors)


def _identity(strategy: DefenderStrategy) -> Hashable:
    """A fixed set, or one placement without strata, is known by its coverage. Any other is only itself."""
    first, *others = strategy.placements
    return strategy if others or first.strata is not None else node_chances(strategy).round(12).tobytes()
