"""`plan`, and what it returns."""

import warnings
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..model import checks
from ..model.checks import Rng, seed_of
from ..model.files import PathLike
from ..model.game import Game, require_game
from ..model.network import Network, locate
from ..solving.audit import CutShort, describe
from . import report, wording
from .advice import Advice, advise
from .findings import ROWS, THREATS, Findings
from .folder import write_plan
from .planning import Planner
from .scenarios import Scale, scenarios_of
from .steps import showing_steps


class Plan(Findings):
    """What `plan` returns: a strategy, its utility, and advice. Jupyter shows the advice.

    Attributes
    ----------
    solution : Solution
        The planned strategy, with its utility under the strongest attack found at the given probabilities.
        The `advice` may be to use another strategy.
    scenarios : pandas.DataFrame
        The utility at other edge probabilities of the `plan`, of uniform random placement (`lots`), and of
        the monitors that you have `today`, if you gave them.
    comparison : pandas.DataFrame
        The table of `compare` for the plan, today's monitors, the fixed monitors alone, and the baselines.
        It also has `blind_utility`, which is against an outbreak from one random node.
    curve : pandas.DataFrame
        The utility, its lower bound (`floor`) and its upper bound (`ceiling`) for each number of monitors
        that was tried. They are against the chosen threat, in the worst scenario of any range. `quick` marks
        the plans that got a tenth of the effort.
    needed, proved : int or None
        The smallest number of monitors for which a plan was found that reaches the goal, and the smallest
        that is proved to reach it. Uniform random placement may need more: see ``advice.monitors``.

    Examples
    --------
    >>> import knightlib as kl
    >>> ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
    >>> kl.plan(kl.Game(ring, alpha=4, beta=2, k=1, c1=1, c2=0), progress=False).needed
    2
    """

    @property
    def advice(self) -> Advice:
        """What to do: an `action`, with a `headline` and the `reasons` for it.

        The action is "plan" (use the plan), "lots" (place monitors uniformly at random), "keep" (keep today's
        monitors) or "rethink" (outbreaks do not reach α). If you have too few monitors for the goal,
        `monitors` is the number needed.

        If the advice is one fixed set, `moves` lists the monitors to "keep", "remove" and "add".
        """
        return advise(self)

    def save(self, folder: PathLike, *, periods: int = 30, rng: Rng = None) -> Path:
        """Write the report, each node's coverage, a schedule that follows the advice, and the solution.

        On Linux and macOS, only their owner can read the files.

        Parameters
        ----------
        folder : str or path
            It is created if necessary. The files of an earlier plan move to its subfolder `earlier`. A folder
            that cannot be locked, as on some network drives, is refused.
        periods : int, default 30
            The number of periods in the schedule.
        rng : int or numpy.random.Generator, optional
            Makes the schedule repeatable, and therefore predictable. By default it uses fresh randomness.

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
        if self.threat == "blind":
            utility = f"{self.given.plan.utility} against a blind outbreak, and {utility}"
        return f"Plan({self.advice.headline} With k={self.solution.game.k}: utility {utility})"

    def _repr_html_(self) -> str:
        return report.summary(self).for_jupyter()


def plan(
    game: Game,
    *,
    monitors: Iterable[Hashable] | None = None,
    goal: float = 0.95,
    threat: str = "informed",
    p_range: tuple[float, float] | None = None,
    scenarios: Mapping[str, Network] | None = None,
    effort: float = 1.0,
    rng: Rng = 0,
    jobs: int | None = None,
    progress: bool = True,
    _scale: Scale | None = None,
) -> Plan:
    """Solve a game, and advise where to place monitors and how many are needed.

    The options are to use the solved strategy, to place the k monitors uniformly at random, or to keep
    today's monitors. Each option is audited, which means that it is scored against the strongest attack that
    a search finds. The audit is repeated at half, twice and three times the edge probabilities, in case
    those are wrong. For monitors that can fail, give the game a `sensitivity`.

    Parameters
    ----------
    game : Game
    monitors : collection of nodes, optional
        Where your monitors are today. There may be any number of them, on any nodes. They are kept unless
        another option does better.
    goal : float, default 0.95
        The utility that you want. The planner finds how many monitors reach it.
    threat : {"informed", "blind"}, default "informed"
        What to plan for: an attacker who knows the strategy, or an outbreak from one random node. The plan
        for "blind" is a fixed set. It is the best of all sets in a tiny game, and Algorithm 2's otherwise.
    p_range : (float, float), optional
        The lowest and highest values that the mean probability of an edge may have. The plan is then hedged:
        it is chosen for its worst utility over a few values in that range. That utility is no lower than the
        worst utility of uniform random placement.
    scenarios : dict of Network, optional
        Named networks on the same nodes to hedge over, in place of `p_range`.
    effort : float, default 1.0
        Multiplies the work spent on solving and on audits. The baselines and the plans for other values of k
        get a tenth of it.
    rng : int, numpy.random.Generator or None, default 0
        The source of randomness. None gives fresh randomness at each call.
    jobs : int, optional
        The number of cores to use, by default all. It never changes the result.
    progress : bool, default True
        Whether to show a progress bar or, in a log, a line for each step.

    Returns
    -------
    Plan
        Its `advice` says what to do, and ``save(folder)`` writes the report and a schedule.

    Examples
    --------
    >>> import knightlib as kl
    >>> game = kl.Game(kl.datasets.two_offices(), alpha=5, beta=3, k=2, c1=2, c2=1)
    >>> kl.plan(game, goal=0.9, progress=False).advice.headline
    'Place monitors uniformly at random, and get more monitors.'
    """
    network = require_game(game).network
    effort = checks.effort(effort)
    seed = seed_of(rng)
    if not checks.is_number(goal) or not 0 < goal < 1:
        raise ValueError(f"goal={goal!r}: give a utility strictly between 0 and 1, such as 0.95.")
    jobs = checks.threads(None) if jobs is None else checks.count("jobs", jobs)
    standing: tuple[Hashable, ...] = ()
    if monitors is not None:
        standing = tuple(network.nodes[v] for v in locate(network, "monitors", monitors))
        if not standing:
            raise ValueError("monitors is empty: list at least one node, or leave it out.")
    checks.one_of("threat", threat, [*THREATS])
    scale = _scale or Scale(network)
    games = scenarios_of(game, scale, p_range, scenarios)
    planner = Planner(game, scale, games, threat, standing, effort, seed, jobs)
    with warnings.catch_warnings(action="ignore", category=CutShort), showing_steps(progress) as begin:
        found = Plan(**vars(planner.find(float(goal), begin)))
    if found.cut_short:
        warnings.warn(wording.cut_short(found), CutShort, stacklevel=2)
    return found


def as_data(found: Plan) -> dict[str, Any]:
    """The results as plain data, for JSON. The schedule is left out, since it is a secret.

    `utility`, `lots`, `gain` and `today` are against an informed attacker, whatever the threat.
    """
    solution = found.solution
    game = solution.game
    facts = ("method", "exhaustive", "floor", "ceiling", "bound")
    blind = found.comparison.set_index("strategy").blind_utility
    return {
        "advice": asdict(found.advice),
        "threat": found.threat,
        "utility": asdict(solution.utility),
        "lots": asdict(found.lots.utility),
        "gain": solution.utility.value - found.lots.utility.value,
        "today": found.today and asdict(found.today.audit.utility) | {"monitors": len(found.movable_today)},
        "blind": {"seeds": 1} | {way: blind.get(row) for way, row in ROWS.items()},
        **{name: getattr(solution, name) for name in facts},
        "lots_floor": game.floor,
        "cut_short": found.cut_short,
        "goal": found.goal,
        "needed": found.needed,
        "proved": found.proved,
        "remedy": found.remedy and asdict(found.remedy),
        **{name: getattr(found, name).to_dict("records") for name in ("scenarios", "comparison", "curve")},
        "cautions": wording.cautions(found),
        "game": game.parameters | {"sensitivity": game.sensitivity},
        "network": {"nodes": game.network.n, "arcs": game.network.m, "notes": game.network.notes},
    }
