"""A PuLP problem that grows between solves, and hands HiGHS only what is new.

Passing a whole problem to the solver takes longer than solving it. PuLP 4 can pass the changes alone, and
`_Appending` teaches that to PuLP 3. What else differs between the two versions is kept here too.
"""

import threading
from collections.abc import Iterable
from typing import Any

import highspy
import pulp

_PULP_4 = hasattr(pulp.LpProblem, "add_column")
_NEGLIGIBLE = 1e-12  # a smaller coefficient is left out
# Presolve finds nothing to remove from a matrix game, and scaling one doubles the simplex steps.
_OPTIONS = {
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "small_matrix_value": _NEGLIGIBLE,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
}
_LOCK = threading.Lock()


class GrowingProblem:
    """Maximise the free variable `objective`, over further variables that are at least 0."""

    def __init__(self, name: str, maximise: str) -> None:
        self.lp = pulp.LpProblem(name, pulp.LpMaximize)
        self.objective = self.lp.add_variable(maximise)
        self.lp.setObjective(1.0 * self.objective)
        self._solver = _FromScratch(msg=False, **_OPTIONS) if _PULP_4 else _Appending(self.objective)

    def add_variable(self, name: str, terms: Iterable[tuple[pulp.LpConstraint, float]]) -> pulp.LpVariable:
        """A new variable, with its coefficient in each of these constraints."""
        variable = self.lp.add_variable(name, lowBound=0)
        for constraint, coefficient in _significant(terms):
            if _PULP_4:
                constraint.set_coefficient(variable, coefficient)
            else:
                constraint.expr[variable] = coefficient
        if not _PULP_4:
            self._solver.variables.append(variable)
        return variable

    def add_constraint(
        self, name: str, terms: Iterable[tuple[pulp.LpVariable, float]], sense: str, bound: float
    ) -> pulp.LpConstraint:
        """A new constraint: the sum of the `terms` is "==" or ">=" to `bound`."""
        expression = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)
        total = expression(_significant(terms))
        self.lp += (total == bound if sense == "==" else total >= bound), name
        return self.lp.get_constraint_by_name(name)

    def solve(self) -> None:
        """Fill in each variable's `varValue` and each constraint's price `pi`, whose sign may be either."""
        # HiGHS keeps a pool of threads, and fails any solve that asks for another size than the pool has.
        # So ask for no size, and leave no pool behind for the caller's own next solve.
        with _LOCK:
            self.lp.resolve(self._solver)
            highspy.Highs.resetGlobalScheduler(True)


def _significant(terms: Iterable[tuple[Any, float]]) -> list[tuple[Any, float]]:
    return [(item, coefficient) for item, coefficient in terms if abs(coefficient) > _NEGLIGIBLE]


class _FromScratch(pulp.HiGHS):
    """One new row and column can change most of a large equilibrium, so the last basis is a poor start."""

    def callSolver(self, lp: pulp.LpProblem, **_: Any) -> None:
        lp.solverModel.clearSolver()
        lp.solverModel.run()


class _Appending(_FromScratch):
    """PuLP 3's solver, which keeps its model and appends the variables and constraints that it lacks."""

    def __init__(self, objective: pulp.LpVariable) -> None:
        super().__init__(msg=False, **_OPTIONS)
        self.variables = [objective]  # in the order of HiGHS's columns

    def actualSolve(self, lp: pulp.LpProblem) -> None:
        if getattr(lp, "solverModel", None) is None:
            self.createAndConfigureSolver(lp)
        highs = lp.solverModel
        constraints = lp.constraints()
        known = constraints[: highs.getNumRow()]
        for variable in self.variables[highs.getNumCol() :]:
            variable.index = highs.getNumCol()
            column = {i: old.expr[variable] for i, old in enumerate(known) if variable in old.expr}
            cost = -lp.objective.get(variable, 0.0)
            least = -highspy.kHighsInf if variable.lowBound is None else variable.lowBound
            highs.addCol(cost, least, highspy.kHighsInf, len(column), [*column], [*column.values()])
        for constraint in constraints[len(known) :]:
            row = {variable.index: coefficient for variable, coefficient in constraint.items()}
            most = highspy.kHighsInf if constraint.getUb() is None else constraint.getUb()
            highs.addRow(constraint.getLb(), most, len(row), [*row], [*row.values()])
        self.callSolver(lp)
        solution = highs.getSolution()
        for variable, value in zip(self.variables, solution.col_value, strict=True):
            variable.varValue = value
        for constraint, price in zip(constraints, solution.row_dual, strict=True):
            constraint.pi = price
