"""Section 4.1: CoreLP, the equilibrium of the restricted game, in PuLP on HiGHS.

    maximise U   subject to   Σ_M x[M] ρ_θ(M) ≥ U for every attack θ,   Σ_M x[M] = 1,   x ≥ 0

The attacker's mixed strategy y is the solution of the dual: y[θ] is the price of θ's constraint.
"""

from typing import NamedTuple

import numpy as np
import pulp
from numpy.typing import ArrayLike

from .engine.growing import GrowingProblem
from .model.checks import Array

_TOLERANCE = 1e-6


class Equilibrium(NamedTuple):
    value: float
    defender: Array  # a weight for each row
    attacker: Array  # a weight for each column


class CoreLP:
    """Call it with a matrix of payoffs. The next may have more rows and columns, and only those are added."""

    def __init__(self) -> None:
        self._range = (np.nan, np.nan)  # of the payoffs

    def __call__(self, payoffs: Array) -> Equilibrium:
        if self._range != (payoffs.min(), payoffs.max()):
            self._range = (payoffs.min(), payoffs.max())
            self._begin()
        # The solver's tolerances are absolute, and utilities close to 1 differ only in late digits.
        scaled = (payoffs - payoffs.max()) / (np.ptp(payoffs) or 1)
        for row in scaled[len(self.x) :, : len(self.attacks)]:
            self._add_monitors(row)
        for column in scaled.T[len(self.attacks) :]:
            self._add_attack(column)
        self.problem.solve()
        x = _mix([variable.varValue for variable in self.x])
        y = _mix([constraint.pi for constraint in self.attacks])
        equilibrium = Equilibrium(float(x @ payoffs @ y), x, y)
        # Solvers have called wrong answers optimal, so both mixes are checked against the whole matrix.
        gap = _gap(payoffs, equilibrium)
        if not gap <= _TOLERANCE * (np.ptp(payoffs) or 1):
            raise RuntimeError(
                f"The LP solver's answer is not an equilibrium: one side could gain {gap:.2g}."
            )
        return equilibrium

    def _begin(self) -> None:
        """Maximise U subject to Σ x[M] = 1, as yet with no set M and no attack."""
        self.problem = GrowingProblem("CoreLP", maximise="U")
        self.total = self.problem.add_constraint("mix", [], "==", 1)
        self.x: list[pulp.LpVariable] = []
        self.attacks: list[pulp.LpConstraint] = []

    def _add_monitors(self, row: Array) -> None:
        """A variable x[M] ≥ 0, which counts in the total and has the payoffs `row` against the attacks."""
        terms = [(self.total, 1.0), *zip(self.attacks, row.tolist(), strict=True)]
        self.x.append(self.problem.add_variable(f"x{len(self.x)}", terms))

    def _add_attack(self, column: Array) -> None:
        """A constraint Σ_M x[M] ρ_θ(M) - U ≥ 0."""
        terms = [*zip(self.x, column.tolist(), strict=True), (self.problem.objective, -1.0)]
        self.attacks.append(self.problem.add_constraint(f"attack{len(self.attacks)}", terms, ">=", 0))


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
    matrix = np.asarray(payoffs, dtype=float)
    if matrix.ndim != 2 or not matrix.size or not np.isfinite(matrix).all():
        raise ValueError(
            "payoffs must be a matrix of finite numbers, with a row for each of the "
            "defender's strategies and a column for each attack."
        )
    value, x, y = equilibrium = CoreLP()(matrix)
    # One huge payoff, even if nobody plays it, can hide the differences among those that are played.
    gap = _gap(matrix, equilibrium)
    played_spread = x @ np.abs(matrix - value) @ y
    rounding = max(1e-9 * abs(value), 16 * np.spacing(np.abs(matrix).max()))
    if gap > _TOLERANCE * played_spread + rounding:
        raise ValueError(
            f"The payoffs run from {matrix.min():g} to {matrix.max():g}, which is too wide a range: the "
            f"value is known only to within {gap:.2g}. Bring the most extreme payoffs closer to the others."
        )
    return equilibrium


def _mix(values: list[float | None]) -> Array:
    weights = np.abs(np.array(values, dtype=float))
    weights[weights < 1e-13] = 0
    with np.errstate(invalid="ignore"):
        return weights / weights.sum()


def _gap(payoffs: Array, equilibrium: Equilibrium) -> float:
    """What the two players' best responses gain together. It is 0 at a true equilibrium."""
    value, x, y = equilibrium
    return ((payoffs - value) @ y).max() - (x @ (payoffs - value)).min()
