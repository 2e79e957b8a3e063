"""Section 4.1: CoreLP, the equilibrium of the restricted game, in PuLP on HiGHS.

    maximise U   subject to   Σ_M x[M] ρ_θ(M) ≥ U for every attack θ,   Σ_M x[M] = 1,   x ≥ 0

The attacker's mixed strategy y is the solution of the dual: y[θ] is the price of θ's constraint.
"""

from typing import NamedTuple

import numpy as np
import pulp
from numpy.typing import ArrayLike

from .model.checks import Array
from .model.interrupts import off_main_thread

_TOLERANCE = 1e-6  # of the range of the payoffs
# Presolve finds nothing to remove from a matrix game, and scaling one doubles the simplex steps.
_OPTIONS = {
    "threads": 1,
    "presolve": "off",
    "simplex_scale_strategy": 0,
    "small_matrix_value": 1e-12,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
}
# A sum of (variable, coefficient) pairs, in PuLP 4 and in PuLP 3. It is ten times as fast as `lpSum`.
_weighted_sum = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)


class Equilibrium(NamedTuple):
    value: float
    defender: Array  # a weight for each row
    attacker: Array  # a weight for each column


def core_lp_problem(payoffs: ArrayLike) -> pulp.LpProblem:
    """Write down the paper's CoreLP, for any solver that PuLP knows.

    Parameters
    ----------
    payoffs : array_like of shape (strategies, attacks)
        The defender's payoff, with a row for each of its strategies and a column for each attack.

    Returns
    -------
    pulp.LpProblem
        It maximises the variable `U`, whose optimum is the game's value. The variable `x0` is the weight of
        row 0, and so on. The constraint `attack0` stands for column 0, and its price is that column's weight.
        Solvers differ in the sign of a price.

    Examples
    --------
    >>> import pulp
    >>> import knightlib as kl
    >>> problem = kl.core_lp_problem([[3, 0], [0, 1]])
    >>> status = problem.solve(pulp.HiGHS(msg=False))
    >>> round(pulp.value(problem.objective), 6)
    0.75
    """
    matrix = _matrix(payoffs)
    problem = pulp.LpProblem("CoreLP", pulp.LpMaximize)
    value = problem.add_variable("U")
    x = [problem.add_variable(f"x{row}", lowBound=0) for row in range(len(matrix))]
    problem += 1.0 * value
    problem += pulp.lpSum(x) == 1, "mix"
    for attack, column in enumerate(matrix.T.tolist()):
        margin = _weighted_sum([*zip(x, column, strict=True), (value, -1.0)])
        problem += margin >= 0, f"attack{attack}"
    return problem


def core_lp(payoffs: ArrayLike) -> Equilibrium:
    """Solve a zero-sum matrix game with the paper's CoreLP.

    Parameters
    ----------
    payoffs : array_like of shape (strategies, attacks)
        The defender's payoff, with a row for each of its strategies and a column for each attack.

    Returns
    -------
    Equilibrium
        A named tuple of the game's `value`, the `defender`'s weight for each row, and the `attacker`'s
        weight for each column.

    Raises
    ------
    ValueError
        If the payoffs differ so much in size that those which decide the game are lost in rounding.

    Examples
    --------
    >>> import knightlib as kl
    >>> value, defender, attacker = kl.core_lp([[3, 0], [0, 1]])
    >>> round(value, 6), defender.round(6).tolist(), attacker.round(6).tolist()
    (0.75, [0.25, 0.75], [0.25, 0.75])
    """
    matrix = _matrix(payoffs)
    value, x, y = equilibrium = equilibrium_of(matrix)
    # One huge payoff, even if nobody plays it, can hide the differences among those that are played.
    gap = _gap(matrix, equilibrium)
    played_range = np.ptp(matrix[np.ix_(x > 0, y > 0)])
    usual_range = np.median(np.abs(matrix - value))
    rounding = max(1e-9 * abs(value), 16 * np.spacing(np.abs(matrix).max()))
    if gap > _TOLERANCE * max(played_range, usual_range) + rounding:
        raise ValueError(
            f"The payoffs run from {matrix.min():g} to {matrix.max():g}, which is too wide a range: the "
            f"value is known only to within {gap:.2g}. Bring the most extreme payoffs closer to the others."
        )
    return equilibrium


def equilibrium_of(payoffs: Array) -> Equilibrium:
    """`core_lp` on checked input."""
    # The solver's tolerances are absolute, and utilities close to 1 differ only in late digits.
    unit = np.ptp(payoffs) or 1
    problem = core_lp_problem((payoffs - payoffs.max()) / unit)
    # On the main thread, highspy can turn Ctrl-C into a TypeError. HiGHS also keeps a pool of workers for
    # each thread, and refuses to resize one, so it would clash with a user's own solves.
    off_main_thread(lambda: problem.solve(pulp.HiGHS(msg=False, **_OPTIONS)))
    rows, columns = payoffs.shape
    weights = {variable.name: variable.varValue for variable in problem.variables()}
    x = _mix([weights[f"x{row}"] for row in range(rows)])
    y = _mix([problem.get_constraint_by_name(f"attack{column}").pi for column in range(columns)])
    equilibrium = Equilibrium(float(x @ payoffs @ y), x, y)
    # Solvers have called wrong answers optimal, so both mixes are checked against the matrix.
    gap = _gap(payoffs, equilibrium)
    if not gap <= _TOLERANCE * unit:
        raise RuntimeError(f"The LP solver's answer is not an equilibrium: one side could gain {gap:.2g}.")
    return equilibrium


def _matrix(payoffs: ArrayLike) -> Array:
    matrix = np.asarray(payoffs, dtype=float)
    if matrix.ndim != 2 or not matrix.size or not np.isfinite(matrix).all():
        raise ValueError(
            "payoffs must be a matrix of finite numbers, with a row for each of the "
            "defender's strategies and a column for each attack."
        )
    return matrix


def _mix(values: list[float | None]) -> Array:
    weights = np.abs(np.array(values, dtype=float))
    weights[weights < 1e-13] = 0
    with np.errstate(invalid="ignore"):
        return weights / weights.sum()


def _gap(payoffs: Array, equilibrium: Equilibrium) -> float:
    """What the two players' best responses gain together. It is 0 at a true equilibrium."""
    value, x, y = equilibrium
    return ((payoffs - value) @ y).max() - (x @ (payoffs - value)).min()
