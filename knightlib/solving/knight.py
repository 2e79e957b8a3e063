"""Algorithm 1 for a user to run step by step. The loop itself is in `paper/knight.py`."""

from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from typing import Self

import numpy as np
import pandas as pd

from ..corelp import CoreLP, Equilibrium
from ..engine.windows import Sampler, quick_windows, sample_windows
from ..knight import (
    GREEDY_SAMPLES,
    AttackerOracle,
    DefenderOracle,
    Monitors,
    choose_oracles,
)
from ..model import checks
from ..model.attacks import AttackerStrategy, decode, legal_attack
from ..model.checks import Array, Rng
from ..model.estimate import accuracy
from ..model.game import Attack, Game, require_game
from ..model.monitors import DefenderStrategy
from ..model.progress import Progress
from ..oracles import SearchOracle, oracle_samples
from ..search.settings import Resources
from ..simulator import Spread, sampler_of
from .auto import stream
from .ceiling import reply_to
from .methods import audit_of_loop, solution_of_loop
from .oracles import checked, each_legal, legal_monitors
from .solution import Solution

ITERATIONS = 200
# For a user's oracle. If it improves in one try of four, it fails 20 times in a row only 3 times in 1,000.
PATIENCE = 20
_FEW_NODES = 50  # on a smaller network, following every outbreak to α costs next to nothing
_ONLY_CASCADES = (
    "The built-in audit knows only cascades, so it cannot find a strategy's utility under your spread. "
    "Measure run.defender against your own attacks, with utility(game, run.defender, attack, spread=...)."
)


class Knight:
    """The paper's Algorithm 1, which you can start from your own lists, run, interrupt and resume.

    It keeps a list of monitor sets and a list of attacks. In each iteration, the linear program CoreLP solves
    the game between the two lists. Each player's oracle then adds a response to the other's mixed strategy.

    Parameters
    ----------
    game : Game
    monitor_sets : list of collections of nodes, optional
        The sets to start from, each of at most k monitors. By default, the first k candidates.
    attacks : list of Attack, optional
        The attacks to start from. By default, the attacker oracle's response to the first sets.
    attacker_oracle, defender_oracle : callable, optional
        Your own oracles, as in `solve`.
    spread : callable, optional
        Your own diffusion, as in `utility`. The payoffs and the greedy defender oracle then use it. The
        library's attacker knows only cascades, so you must give `attacker_oracle` and cannot call `solution`.
    patience, tolerance, epsilon, delta, audit_every : optional
        As in `solve`.
    effort : float, default 1.0
        Multiplies the length of the library's searches for attacks.
    rng : int or numpy.random.Generator, default 0
        The source of randomness.
    threads : int, optional
        How many threads share the work; by default one for each core. It never changes the result.
    progress : bool, default True
        Whether to show a progress bar, on a terminal or in Jupyter, once two seconds have passed.

    Examples
    --------
    >>> import knightlib as kl
    >>> ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
    >>> game = kl.Game(ring, alpha=4, beta=2, k=1, c1=1, c2=0)
    >>> run = kl.Knight(game, monitor_sets=[{"a"}], attacks=[kl.Attack(["a"])]).run(1)
    >>> run.attacks
    [Attack(seeds=['a'], edges={}), Attack(seeds=['b'], edges={})]
    >>> run.payoffs
    array([[1., 0.]])
    >>> run.run(10).converged
    True
    """

    def __init__(
        self,
        game: Game,
        *,
        monitor_sets: Iterable[Monitors] | None = None,
        attacks: Iterable[Attack] | None = None,
        attacker_oracle: AttackerOracle | None = None,
        defender_oracle: DefenderOracle | None = None,
        spread: Spread | None = None,
        patience: int | None = None,
        tolerance: float | None = None,
        epsilon: float | None = None,
        delta: float | None = None,
        audit_every: int | None = None,
        effort: float = 1.0,
        rng: Rng = 0,
        threads: int | None = None,
        progress: bool = True,
    ) -> None:
        self._game = require_game(game)
        self._rules = (game.network, game.parameters)
        self._resources = Resources(checks.effort(effort), checks.threads(threads))
        self._seed = checks.seed_of(rng)
        self._audit_every = None if audit_every is None else checks.count("audit_every", audit_every)
        self._is_cascade = spread is None
        self._progress = progress
        first_sets = each_legal("monitor_sets", monitor_sets, game, legal_monitors)
        first_attacks = each_legal("attacks", attacks, game, legal_attack)
        samples = GREEDY_SAMPLES
        sample: Sampler = sample_windows if game.network.n < _FEW_NODES else quick_windows
        if epsilon is not None or delta is not None:
            if defender_oracle is not None:
                raise ValueError(
                    "epsilon and delta apply to the greedy oracle, which defender_oracle replaces: drop them."
                )
            samples = oracle_samples(game, *accuracy(epsilon, delta))
            sample = sample_windows  # the bound of Theorem 1 needs every outbreak followed to α
        if spread is not None:
            if attacker_oracle is None:
                raise ValueError(
                    "spread needs your attacker_oracle too: the built-in one knows only cascades."
                )
            if audit_every is not None:
                raise ValueError(f"Drop audit_every. {_ONLY_CASCADES}")
            sample = sampler_of(spread)

        playing, self._watching, _ = self._streams()
        search = SearchOracle(self._resources, playing)
        loop = choose_oracles(
            game, search, search.afresh, playing, samples, sample, is_cascade=self._is_cascade
        )
        if defender_oracle is not None:
            loop.defender_oracle = checked("defender_oracle", defender_oracle, legal_monitors)
            loop.convergence.patience = PATIENCE
        if attacker_oracle is not None:
            loop.attacker_oracle = checked("attacker_oracle", attacker_oracle, legal_attack)
            loop.convergence.patience = PATIENCE
            loop.convergence.second_opinion = None
        if patience is not None:
            loop.convergence.patience = checks.count("patience", patience)
        if tolerance is not None:
            loop.convergence.tolerance = checks.probability("tolerance", tolerance)

        for monitors in first_sets:
            loop.restricted.add_monitors(monitors)
        for attack in first_attacks:
            loop.restricted.add_attack(attack)
        self._loop = loop
        self._search = search

    def run(self, iterations: int = ITERATIONS) -> Self:
        """Run this many more iterations, or fewer if the algorithm converges.

        An iteration that is interrupted, or in which an oracle fails, is undone. The next call repeats it.

        Parameters
        ----------
        iterations : int, default 200
            With 0, it only gives each empty list its first entry.

        Returns
        -------
        Knight
            This run, so ``run.run(5).run(7)`` is the same as ``run.run(12)``.

        Examples
        --------
        >>> import knightlib as kl
        >>> ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
        >>> run = kl.Knight(kl.Game(ring, alpha=4, beta=2, k=1, c1=1, c2=0))
        >>> len(run.run(1).run(1).history)
        2
        """
        iterations = checks.count("iterations", iterations, least=0, most=checks.MOST_ITERATIONS)
        self._require_same_game()
        loop = self._loop
        with self._undone_on_error():
            loop.run(0)
        with Progress(self._progress) as show:
            for done in range(iterations):
                if self.converged:
                    break
                with self._undone_on_error():
                    loop.run(1)
                    row = loop.convergence.history[-1]
                    if self._audit_every and (
                        row["iteration"] % self._audit_every == 0 or row["iteration"] == 1
                    ):
                        row["audited"] = audit_of_loop(loop, self._resources, self._watching).utility.value
                show(f"KNIGHT: iteration {row['iteration']}, gap {row['gap']:.3f}", (done + 1) / iterations)
        return self

    def solution(self) -> Solution:
        """Search for the strongest attack on the latest strategy, and bound the game's value.

        You can continue the run afterwards.

        Returns
        -------
        Solution
            What ``solve(game, method="knight")`` gives after the same number of iterations.

        Raises
        ------
        ValueError
            Before the first iteration, or under your own `spread`, since the audit knows only cascades.

        Examples
        --------
        >>> import knightlib as kl
        >>> ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
        >>> game = kl.Game(ring, alpha=4, beta=2, k=1, c1=1, c2=0)
        >>> print(kl.Knight(game).run().solution().utility)
        0.500 (exact)
        """
        if not self._is_cascade:
            raise ValueError(_ONLY_CASCADES)
        self._require_same_game()
        attacker = self.attacker
        _, _, scoring = self._streams()
        verdict = audit_of_loop(self._loop, self._resources, scoring)
        reply = reply_to(self._game, attacker.moves, attacker.weights, self._resources, scoring)
        return solution_of_loop(self._loop, "knight", verdict, reply)

    @property
    def monitor_sets(self) -> list[frozenset[Hashable]]:
        """The distinct monitor sets, in the order in which they were given or found."""
        return list(self._loop.restricted.rows)

    @property
    def attacks(self) -> list[Attack]:
        """The distinct attacks, in the order in which they were given or found."""
        return [decode(self._game.network, moves) for moves in self._loop.restricted.moves]

    @property
    def payoffs(self) -> Array:
        """The defender's utility, with a row for each monitor set and a column for each attack."""
        return self._loop.restricted.payoffs.copy()

    @property
    def history(self) -> pd.DataFrame:
        """A row for each iteration, as in `Solution`."""
        return pd.DataFrame(self._loop.convergence.history)

    @property
    def converged(self) -> bool:
        """Whether the oracles have stopped improving. With a weak oracle, the game may still be unsolved."""
        return self._loop.convergence.reached

    @property
    def defender(self) -> DefenderStrategy:
        """The defender's mixed strategy from the latest CoreLP, before the oracles' last responses."""
        return self._loop.restricted.defender(self._equilibrium().defender)

    @property
    def attacker(self) -> AttackerStrategy:
        """The attacker's mixed strategy from the latest CoreLP."""
        return self._loop.restricted.attacker(self._equilibrium().attacker)

    def __repr__(self) -> str:
        sets, attacks = self.payoffs.shape
        state = "converged" if self.converged else "not converged"
        iterations = len(self._loop.convergence.history)
        return f"Knight({state}; iterations: {iterations:,}, monitor sets: {sets:,}, attacks: {attacks:,})"

    def _equilibrium(self) -> Equilibrium:
        if not self._loop.convergence.history:
            raise ValueError("CoreLP has not been solved yet: call run(1) first.")
        return self._loop.equilibrium

    def _streams(self) -> list[np.random.Generator]:
        """Fresh randomness for the loop, for the audits on its way, and for the last audit."""
        random = stream(self._seed, self._game, 0)
        return [*random.spawn(2), random]

    def _require_same_game(self) -> None:
        if self._rules != (self._game.network, self._game.parameters):
            raise ValueError(
                "The game was changed after this run began, so its payoffs are wrong: start a new run."
            )

    @contextmanager
    def _undone_on_error(self) -> Iterator[None]:
        loop = self._loop
        parts = [
            (part, vars(part).copy()) for part in (loop, loop.restricted, loop.convergence, self._search)
        ]
        streams = [(random, random.bit_generator.state) for random in (loop.rng, self._watching)]
        try:
            yield
        except BaseException:
            for part, attributes in parts:
                vars(part).update(attributes)
            for random, state in streams:
                random.bit_generator.state = state
            loop.core_lp = CoreLP()  # the old one may be half built
            raise
