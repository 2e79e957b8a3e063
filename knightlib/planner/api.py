"""`plan`, and what it returns."""

import warnings
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..model import checks
from ..model.checks import Rng
from ..model.files import PathLike
from ..model.game import Game, require_game
from ..model.network import Network, locate
from ..solving.audit import CutShort, describe
from ..solving.solve import seed_of
from . import report, wording
from .advice import Advice, advise
from .crew import crew_of
from .findings import Findings
from .folder import write_plan
from .planning import Planner
from .scenarios import scenarios_of


class Plan(Findings):
    """What `plan` returns: a strategy, what it is worth, and what to do. Jupyter shows its recommendation.

    Attributes
    ----------
    solution : Solution
        The strategy, audited at the given probabilities.
    scenarios : pandas.DataFrame
        What the `plan` and uniform monitors (`lots`) earn at other probabilities.
    comparison : pandas.DataFrame
        As from `compare`: the plan, today's monitors, the fixed ones alone, and the baselines.
    curve : pandas.DataFrame
        Utility and its bounds for each number of monitors that was tried.
    needed, proved : int or None
        The least number of monitors that was found to reach the goal, and the least that is proved to.

    Examples
    --------
    >>> import knightlib as kl
    >>> ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
    >>> kl.plan(kl.Game(ring, alpha=4, beta=2, k=1, c1=1, c2=0), progress=False).needed
    2
    """

    @property
    def advice(self) -> Advice:
        """The `action` ("plan", "lots" or "rethink"), the `monitors` to get, a `headline` and `reasons`."""
        return advise(self)

    def save(self, folder: PathLike, *, periods: int = 30, rng: Rng | None = None) -> Path:
        """Write the report, each node's coverage, a schedule of monitor sets and the solution.

        Parameters
        ----------
        folder : str or path
            It is made if need be. The files of an earlier plan move to its subfolder `earlier`.
        periods : int, default 30
            The length of the schedule.
        rng : int or numpy.random.Generator, optional
            Makes the schedule repeatable, and so predictable. By default it comes from fresh entropy.

        Returns
        -------
        pathlib.Path
            The report.

        Examples
        --------
        >>> import tempfile
        >>> import knightlib as kl
        >>> ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
        >>> plan = kl.plan(kl.Game(ring, alpha=4, beta=2, k=1, c1=1, c2=0), progress=False)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     print(plan.save(folder).name)
        report.html
        """
        return write_plan(self, folder, periods=periods, rng=rng)

    def __repr__(self) -> str:
        if self.remedy:
            return f"Plan({self.advice.headline})"
        utility = describe(self.solution.utility, self.solution.exhaustive)
        return f"Plan({self.advice.headline} With k={self.solution.game.k}: utility {utility})"

    def _repr_html_(self) -> str:
        return report.summary(self).for_jupyter()


def plan(
    game: Game,
    *,
    monitors: Iterable[Hashable] | None = None,
    goal: float = 0.95,
    p_range: tuple[float, float] | None = None,
    scenarios: Mapping[str, Network] | None = None,
    effort: float = 1.0,
    rng: Rng = 0,
    jobs: int | None = None,
    progress: bool = True,
) -> Plan:
    """Solve a game, and say whether to use its strategy, draw lots, or get more monitors.

    To draw lots is to draw the k monitors uniformly. Both ways are also audited at half, twice and three
    times the probabilities.

    Parameters
    ----------
    game : Game
    monitors : collection of nodes, optional
        Where monitors stand today, to compare with: any number, on any nodes.
    goal : float, default 0.95
        The utility for which to find the number of monitors.
    p_range : (float, float), optional
        The lowest and highest value that the mean probability of an arc may have. The plan is then hedged:
        it does best at the worst of a few values in that range, and there no worse than drawing lots.
    scenarios : dict of Network, optional
        Named networks on the same nodes to hedge over, in place of `p_range`.
    effort : float, default 1.0
        Multiplies the length of training and audit. The baselines and the other k get a tenth of it.
    rng : int or numpy.random.Generator, default 0
        The source of randomness.
    jobs : int, optional
        The number of cores to use, by default all. It never changes the result.
    progress : bool, default True
        Whether to show a progress bar or, in a log, a line for each finished part.

    Returns
    -------
    Plan
        Its `advice` says what to do, and ``save(folder)`` writes the report and a schedule.

    Examples
    --------
    >>> import knightlib as kl
    >>> game = kl.Game(kl.datasets.two_offices(), alpha=5, beta=3, k=2, c1=2, c2=1)
    >>> kl.plan(game, goal=0.9, progress=False).advice.headline
    'Draw lots, and get more monitors.'
    """
    network = require_game(game).network
    effort, seed = checks.effort(effort), seed_of(rng)
    if not checks.is_number(goal) or not 0 < goal < 1:
        raise ValueError(f"goal={goal!r}: give a utility strictly between 0 and 1, such as 0.95.")
    jobs = checks.threads(None) if jobs is None else checks.count("jobs", jobs)
    standing = None
    if monitors is not None:
        standing = tuple(network.nodes[v] for v in locate(network, "monitors", monitors))
        if not standing:
            raise ValueError("monitors is empty: list at least one node, or leave it out.")
    games = scenarios_of(game, p_range, scenarios)
    parts = 3 + 2 * len(games) + sum(x.hedged for x in games) + bool(standing) + bool(game.fixed)
    with warnings.catch_warnings(action="ignore", category=CutShort), crew_of(jobs, parts, progress) as crew:
        found = Plan(**vars(Planner(game, games, effort, seed, crew).find(standing, float(goal))))
    if found.cut_short:
        warnings.warn(wording.cut_short(found), CutShort, stacklevel=2)
    return found


make_plan = plan  # its name in the first release


def as_data(found: Plan) -> dict[str, Any]:
    """The results as plain data, for JSON. The schedule is left out, since it is a secret."""
    solution, game = found.solution, found.solution.game
    facts = ("method", "exhaustive", "floor", "ceiling", "bound")
    return {
        "advice": asdict(found.advice),
        "utility": asdict(solution.utility),
        "lots": asdict(found.given.lots.utility),
        "gain": found.given.gain,
        **{name: getattr(solution, name) for name in facts},
        "lots_floor": game.floor,
        "cut_short": found.cut_short,
        "goal": found.goal,
        "needed": found.needed,
        "proved": found.proved,
        "remedy": found.remedy and asdict(found.remedy),
        **{name: getattr(found, name).to_dict("records") for name in ("scenarios", "comparison", "curve")},
        "cautions": wording.cautions(found),
        "game": game.parameters,
        "network": {"nodes": game.network.n, "arcs": game.network.m, "notes": game.network.notes},
    }
