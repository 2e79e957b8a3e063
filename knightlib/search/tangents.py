"""An attack's chance of winning against any coverage near the one on which it was measured.

A *coverage* q gives each candidate node a probability of holding a monitor. The chance of missing the
monitors is close to a product over the window's nodes, so its logarithm is close to linear in q:

    P(the attack wins against q) ≈ exp(offset - Σ_v slope[v] q[v])

slope[v] is about the share of the attack's wins that have v in their window. One sample of outbreaks thus
gives the attack's payoff against every row of CoreLP.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..engine.blocks import draw_key
from ..model.attacks import AttackArrays, stack
from ..model.checks import Array
from ..model.interrupts import off_main_thread
from ..model.monitors import DefenderStrategy, node_chances
from .descent import add_gradients
from .search import Search
from .surrogate import TINY


class Tangents(NamedTuple):
    """Attacks, each with the terms of the formula above."""

    attacks: AttackArrays
    offsets: Array  # shape (attacks,)
    slopes: sparse.csr_array  # shape (attacks, candidates)

    def wins(self, q: Array) -> Array:
        """Each attack's chance of winning against the coverage q, of shape (candidates,).

        With a row of q for each of several coverages, the result has a row for each too.
        """
        return np.exp(np.minimum(self.offsets - q.astype(np.float32) @ self.slopes.T, 0))

    def take(self, rows: Array) -> "Tangents":
        return Tangents(self.attacks.take(rows), self.offsets[rows], self.slopes[rows])

    def followed_by(self, more: "Tangents") -> "Tangents":
        return Tangents(
            stack([self.attacks, more.attacks]),
            np.append(self.offsets, more.offsets),
            off_main_thread(lambda: sparse.vstack([self.slopes, more.slopes], format="csr")),
        )


def measure(search: Search, attacks: AttackArrays, strategy: DefenderStrategy) -> Tangents:
    """Simulate the attacks against a strategy, in new worlds, since those that chose them flatter them."""
    game = search.game
    blocks = search.settings.payoff_blocks
    wins = np.full(attacks.size, TINY)
    gradients = np.zeros((attacks.size, game.network.n), np.float32)
    key = draw_key(search.random)
    search.aim(strategy)
    problem = search.problem._replace(reach=search.problem.reach._replace(blur=0))  # α counts as it is

    def run(row: int, thread: int) -> None:
        worlds, scores, *_ = search.memories[thread]
        wins[row] += add_gradients(problem, worlds, scores, attacks, row, blocks, key, gradients[row])

    search.in_parallel(run, attacks.size)
    slopes = sparse.csr_array(gradients[:, game.sites] * np.float32(game.sensitivity / wins[:, None]))
    offsets = np.log(wins / blocks) + slopes @ node_chances(strategy)[game.sites]
    return Tangents(attacks, offsets, slopes)
