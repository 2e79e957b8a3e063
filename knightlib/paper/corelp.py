"""Section 4.1: CoreLP, the equilibrium of the restricted game, in PuLP on HiGHS.

    maximise U   subject to   Σ_M x[M] ρ_θ(M) ≥ U for every attack θ,   Σ_M x[M] = 1,   x ≥ 0

The attacker's mix y is the solution of the dual: y[θ] is the price of θ's constraint.
"""

import threading
from typing import NamedTuple

import highspy
import numpy as np
import pulp
from numpy.typing import ArrayLike

from ..model.checks import Array

_TOLERANCE = 1e-6
_HIGHS = threading.Lock()


class Equilibrium(NamedTuple):
    value: float
    defender: Array  # a weight for each row
    attacker: Array  # a weight for each column


def core_lp(payoffs: ArrayLike) -> Equilibrium:
    """Solve a zero-sum matrix game with the paper's CoreLP.

    Parameters
    ----------
    payoffs : array_like of shape (defences, attacks)
        What the defender earns with each row against each column.

    Returns
    -------
    Equilibrium
        A named tuple of the game's `value`, the `defender`'s weight for each row, and the `attacker`'s
        weight for each column.

    Examples
    --------
    >>> import knightlib as kl
    >>> value, defender, attacker = kl.core_lp([[3, 0], [0, 1]])
    >>> round(value, 6), defender.round(6).tolist(), attacker.round(6).tolist()
    (0.75, [0.25, 0.75], [0.25, 0.75])
    """
    matrix = np.asarray(payoffs, dtype=float)
    if matrix.ndim != 2 or not matrix.size or not np.isfinite(matrix).all():
        raise ValueError(
            "payoffs must be a matrix of finite numbers: a row per defence, a column per attack."
        )
    # The solver's tolerances are absolute, and utilities close to 1 differ only in late digits.
    scaled = (matrix - matrix.max()) / (np.ptp(matrix) or 1)
    problem = pulp.LpProblem("CoreLP", pulp.LpMaximize)
    x = [problem.add_variable(f"x{row}", lowBound=0) for row in range(len(matrix))]
    least = problem.add_variable("U")
    expression = getattr(pulp.LpAffineExpression, "from_list", pulp.LpAffineExpression)
    problem += expression([(least, 1.0)])
    for j, column in enumerate(scaled.T.tolist()):
        terms = [(variable, payoff) for variable, payoff in zip(x, column, strict=True) if payoff < -1e-9]
        problem += expression([*terms, (least, -1.0)]) >= 0, f"attack{j}"
    problem += expression([(variable, 1.0) for variable in x]) == 1, "mix"
    # HiGHS keeps a pool of threads, and fails any solve that asks for another size than the pool has.
    # So ask for no size, and leave no pool behind for the caller's own next solve.
    with _HIGHS:
        problem.solve(pulp.HiGHS(msg=False))
        highspy.Highs.resetGlobalScheduler(True)

    # Solvers have called wrong answers optimal, and the status and the sign of the duals differ between
    # versions of PuLP. So both mixes are checked against the matrix instead.
    defender = _mix([variable.varValue for variable in x])
    attacker = _mix([problem.get_constraint_by_name(f"attack{j}").pi for j in range(matrix.shape[1])])
    gap = (scaled @ attacker).max() - (defender @ scaled).min()
    if not gap <= _TOLERANCE:
        raise RuntimeError(f"The LP solver's answer is no equilibrium: one side could gain {gap:.2g}.")
    return Equilibrium(float(defender @ matrix @ attacker), defender, attacker)


def _mix(values: list[float | None]) -> Array:
    weights = np.abs(np.array(values, dtype=float))
    weights[weights < 1e-10] = 0
    with np.errstate(invalid="ignore"):
        return weights / weights.sum()
