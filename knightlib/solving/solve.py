"""Solving a game: the three methods, each ending in the same audit."""

from typing import Any

from ..knight import AttackerOracle, DefenderOracle
from ..model import checks
from ..model.checks import Rng, seed_of
from ..model.game import Game, require_game
from ..model.progress import Progress
from ..oracles import is_cheap, require_feasible
from ..search.settings import Resources
from .auto import SCORING, RelaxedOutcomes, find_strategy, stream
from .knight import Knight
from .methods import solution_of, solve_exactly
from .solution import Solution

METHODS = ("auto", "knight", "exact")


def solve(
    game: Game,
    *,
    method: str = "auto",
    effort: float = 1.0,
    rng: Rng = 0,
    iterations: int | None = None,
    tolerance: float | None = None,
    patience: int | None = None,
    epsilon: float | None = None,
    delta: float | None = None,
    audit_every: int | None = None,
    attacker_oracle: AttackerOracle | None = None,
    defender_oracle: str | DefenderOracle | None = None,
    threads: int | None = None,
    progress: bool = True,
) -> Solution:
    """Find the defender's mixed strategy, and then *audit* it: search for the strongest attack on it.

    Parameters
    ----------
    game : Game
    method : {"auto", "knight", "exact"}, default "auto"
        "knight" is the paper's Algorithm 1, which `Knight` runs step by step. "exact" finds the optimum, and
        refuses a large game. "auto" solves exactly where that is cheap. Otherwise it runs Algorithm 1 with
        a smoothed defender oracle. On a small network the greedy oracle competes with that one. If neither
        clearly beats placing monitors uniformly at random, it does that.
    effort : float, default 1.0
        Multiplies the work of the solver and the audit. A shorter audit can overestimate the utility.
    rng : int or numpy.random.Generator, default 0
        The source of randomness. The same `rng` gives the same solution.
    iterations : int, optional
        For "knight": the largest number of iterations, by default 200 unless the oracle is smoothed.
    tolerance : float, optional
        For "knight": stop once the two oracles together improve on CoreLP's value by at most this. By
        default 0.01, or 1e-9 in a game so small that its payoffs are exact. With the smoothed oracle, it is
        the change between two second opinions at which the run stops, 0.008 by default.
    patience : int, optional
        For "knight": how many iterations in a row must gain no more than `tolerance`. By default 1 with the
        library's oracles, and 20 with one of yours, since a randomised oracle can give a poor answer.
    epsilon, delta : float, optional
        For "knight": set the greedy defender oracle's sample size, as in `best_monitors`. By default it takes
        4,096 outbreaks. They also make the oracle and the payoffs simulate every outbreak up to α. Without
        them, if 256 trial outbreaks all reach α, the rest of a sample is assumed to reach it too.
    audit_every : int, optional
        For "knight": audit the strategy after the first iteration, and then at every multiple of this number.
        The results are in the history's column `audited`.
    attacker_oracle : callable, optional
        For "knight": your own ``attack(game, defender, rng)``, which gets a `DefenderStrategy` and a NumPy
        Generator, and returns an `Attack`. The result is still audited by the library's attacker.
    defender_oracle : {"greedy", "smoothed"} or callable, optional
        For "knight": one of the oracles that `Knight` describes, by default "greedy". Or else
        your own ``defend(game, attacker, rng)``, which gets an `AttackerStrategy` and a NumPy
        Generator, and returns a set of at most k monitors.
    threads : int, optional
        How many threads share the work; by default one for each core. It never changes the result.
    progress : bool, default True
        Whether to show a progress bar, on a terminal or in Jupyter, once two seconds have passed.

    Returns
    -------
    Solution
        Both strategies, the audited `utility`, and lower and upper bounds on the game's value (`floor` and
        `ceiling`).

    Raises
    ------
    ValueError
        If an option is wrong, or an oracle of yours gives an answer that breaks the game's rules.

    Examples
    --------
    On a ring of four nodes, the one monitor is among the first two that are infected half of the time.

    >>> import knightlib as kl
    >>> ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
    >>> game = kl.Game(ring, alpha=4, beta=2, k=1, c1=1, c2=0)
    >>> print(kl.solve(game).utility)
    0.500 (exact)

    Algorithm 1 finds the same utility. Here its attacker oracle attacks the least watched pair of nodes.

    >>> def attack(game, defender, rng):
    ...     watched = defender.coverage()
    ...     pair = min(["ab", "bc", "cd", "da"], key=lambda pair: watched[pair[0]] + watched[pair[1]])
    ...     return kl.Attack([pair[0]])
    >>> print(kl.solve(game, method="knight", attacker_oracle=attack).utility)
    0.500 (exact)
    """
    require_game(game)
    checks.one_of("method", method, METHODS)
    effort = checks.effort(effort)
    seed = seed_of(rng)
    given: dict[str, Any] = {
        "iterations": iterations,
        "tolerance": tolerance,
        "patience": patience,
        "epsilon": epsilon,
        "delta": delta,
        "audit_every": audit_every,
        "attacker_oracle": attacker_oracle,
        "defender_oracle": defender_oracle,
    }
    options = {name: value for name, value in given.items() if value is not None}
    if options and method != "knight":
        raise ValueError(f"{', '.join(options)} only applies to method='knight', not to {method!r}.")
    with Progress(progress) as show:
        return solve_checked(game, method, effort, seed, checks.threads(threads), {}, show, **options)


def solve_checked(
    game: Game,
    method: str,
    effort: float,
    seed: int,
    threads: int,
    shared: RelaxedOutcomes,
    show: Progress,
    **options: Any,
) -> Solution:
    """`solve` on checked input. Games that differ only in α can use one `shared`: no result changes."""
    if method == "knight":
        iterations = options.pop("iterations", None)
        if iterations is not None:
            checks.count("iterations", iterations, most=checks.MOST_ITERATIONS)
        run = Knight(
            game, effort=effort, rng=checks.Seed(seed), threads=threads, progress=show.visible, **options
        )
        run.run(iterations)
        show("Auditing")
        return run.solution()
    if method == "exact" or is_cheap(game):
        require_feasible(game)
        return solve_exactly(game, show)
    resources = Resources(effort, threads)
    outcome = find_strategy(game, resources, seed, shared, show)
    return solution_of(game, outcome, resources, stream(seed, game, SCORING))
