"""Algorithm 1 for a user to run step by step. The loop itself is in `knightlib/knight.py`."""

from collections.abc import Iterable
from copy import deepcopy
from typing import Any, Self

import pandas as pd

from ..engine.windows import Sampler, quick_windows, sample_windows
from ..knight import (
    GREEDY_SAMPLES,
    AttackerOracle,
    DefenderOracle,
    DoubleOracle,
    Monitors,
    Row,
    on_coverages,
    on_sets,
)
from ..model import checks
from ..model.attacks import AttackerStrategy, legal_attack
from ..model.checks import Array, Rng
from ..model.estimate import accuracy
from ..model.game import Attack, Game, require_game
from ..model.monitors import DefenderStrategy, mix_placements
from ..model.progress import Progress
from ..oracles import oracle_samples
from ..search.settings import Resources
from ..simulator import Spread, sampler_of
from .auto import LOOP, SCORING, stream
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

    A run can be pickled, and then continues exactly as it would have, in the same version of the library.

    It keeps a list of monitor sets and a list of attacks. In each iteration, the linear program CoreLP solves
    the game between the two lists. Each player's oracle then adds a response to the other's mixed strategy.

    Parameters
    ----------
    game : Game
    monitor_sets : list of collections of nodes, optional
        The sets to start from, each of at most k monitors. By default, the first k candidates.
    attacks : list of Attack, optional
        The attacks to start from. By default, the attacker oracle's response to the first sets.
    attacker_oracle : callable, optional
        Your own oracle, as in `solve`.
    defender_oracle : {"greedy", "smoothed"} or callable, default "greedy"
        "greedy" is the paper's Algorithm 2. "smoothed" is what `solve` uses in a large game: it answers with
        a *coverage*, which gives each node a probability of holding a monitor. Theorem 1 does not apply to
        it. You can also give your own oracle, as in `solve`.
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
        defender_oracle: str | DefenderOracle | None = "greedy",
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
        if isinstance(defender_oracle, str):
            checks.one_of("defender_oracle", defender_oracle, ("greedy", "smoothed"))
        self._is_smoothed = defender_oracle == "smoothed"
        is_own = defender_oracle not in (None, "greedy", "smoothed")
        for_sets = {"monitor_sets": monitor_sets, "spread": spread, "patience": patience}
        if self._is_smoothed and (given := [name for name, value in for_sets.items() if value is not None]):
            raise ValueError(f"{', '.join(given)} does not apply to defender_oracle='smoothed': drop it.")
        samples = GREEDY_SAMPLES
        sample: Sampler = sample_windows if game.network.n < _FEW_NODES else quick_windows
        if epsilon is not None or delta is not None:
            if is_own or self._is_smoothed:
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

        rng = stream(self._seed, game, LOOP)
        if self._is_smoothed:
            loop = on_coverages(game, self._resources, rng)
        else:
            loop = on_sets(game, self._resources, rng, samples, sample, is_cascade=self._is_cascade)
        if is_own:
            loop.defender_oracle = checked("defender_oracle", defender_oracle, legal_monitors)
            loop.convergence.patience = PATIENCE
        if attacker_oracle is not None:
            loop.attacker_oracle = checked("attacker_oracle", attacker_oracle, legal_attack)
            loop.convergence.patience = PATIENCE
            loop.convergence.second_opinion = loop.attacker_oracle if self._is_smoothed else None
        if patience is not None:
            loop.convergence.patience = checks.count("patience", patience)
        if tolerance is not None:
            loop.convergence.tolerance = checks.probability("tolerance", tolerance)

        for monitors in first_sets:
            loop.restricted.add_monitors(monitors)
        for attack in first_attacks:
            loop.restricted.add_attack(attack)
        self._loop = loop

    def step(self) -> Row:
        """Run one more iteration, even if the algorithm has converged.

        An iteration that is interrupted, or in which an oracle fails, leaves no trace.

        Returns
        -------
        dict
            The iteration's row of `history`.

        Examples
        --------
        >>> import knightlib as kl
        >>> ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
        >>> row = kl.Knight(kl.Game(ring, alpha=4, beta=2, k=1, c1=1, c2=0)).step()
        >>> row["iteration"], row["lp_value"]
        (1, 0.0)
        """
        loop = self._started()
        row = loop.step()
        if self._audit_every and (row["iteration"] % self._audit_every == 0 or row["iteration"] == 1):
            rng = stream(self._seed, self._game, LOOP + int(row["iteration"]))
            row["audited"] = audit_of_loop(loop, self._resources, rng).utility.value
        self._loop = loop
        return dict(row)

    def run(self, iterations: int | None = None) -> Self:
        """Run this many more iterations, or fewer if the algorithm converges.

        An iteration that is interrupted, or in which an oracle fails, is undone. The next call repeats it.

        Parameters
        ----------
        iterations : int, optional
            By default 200, or with the smoothed oracle as many as its stopping rule asks for.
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
        if iterations is None:
            iterations = checks.MOST_ITERATIONS if self._is_smoothed else ITERATIONS
        iterations = checks.count("iterations", iterations, least=0, most=checks.MOST_ITERATIONS)
        self._loop = self._started()
        with Progress(self._progress) as show:
            for done in range(1, iterations + 1):
                if self._loop.convergence.stopped:
                    break
                row = self.step()
                share = None if self._is_smoothed else done / iterations
                show(f"KNIGHT: iteration {row['iteration']}, gap {row['gap']:.3f}", share)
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
        scoring = stream(self._seed, self._game, SCORING)
        verdict = audit_of_loop(self._loop, self._resources, scoring)
        reply = reply_to(self._game, attacker.moves, attacker.weights, self._resources, scoring)
        return solution_of_loop(self._loop, "knight", verdict, reply)

    @property
    def monitor_sets(self) -> list[Any]:
        """The distinct monitor sets, in the order in which they were given or found.

        With the smoothed oracle, each is a coverage: a dict of every node's probability of holding a monitor.
        Coverages and attacks that CoreLP has no use for then leave their lists.
        """
        network = self._game.network
        placements = self._loop.restricted.placements
        if self._is_smoothed:
            return [mix_placements(network, [placement]).coverage() for placement in placements]
        return [frozenset(network.nodes[v] for v in placement.nodes) for placement in placements]

    @property
    def attacks(self) -> list[Attack]:
        """The attacks, in the order in which they were given or found."""
        return self._loop.restricted.listed_attacks()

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
        return self._loop.convergence.stopped == "gap"

    @property
    def defender(self) -> DefenderStrategy:
        """The defender's mixed strategy from the latest CoreLP, before the oracles' last responses.

        With the smoothed oracle, it is the mean of CoreLP's late strategies. The same goes for `attacker`.
        """
        return self._result()[0]

    @property
    def attacker(self) -> AttackerStrategy:
        """The attacker's mixed strategy from the latest CoreLP."""
        return self._result()[1]

    def __repr__(self) -> str:
        sets, attacks = self.payoffs.shape
        state = "converged" if self.converged else "not converged"
        iterations = len(self._loop.convergence.history)
        return f"Knight({state}; iterations: {iterations:,}, monitor sets: {sets:,}, attacks: {attacks:,})"

    def _result(self) -> tuple[DefenderStrategy, AttackerStrategy]:
        if not self._loop.convergence.history:
            raise ValueError("CoreLP has not been solved yet: call step() or run(1) first.")
        return self._loop.result()

    def _started(self) -> DoubleOracle:
        """A copy of the loop, with an entry in each list. It counts only once it is assigned to `_loop`."""
        self._require_same_game()
        loop = deepcopy(self._loop)
        loop.start()
        return loop

    def _require_same_game(self) -> None:
        if self._rules != (self._game.network, self._game.parameters):
            raise ValueError(
                "The game was changed after this run began, so its payoffs are wrong: start a new run."
            )
