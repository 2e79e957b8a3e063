"""What `solve` returns."""

import math
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ..model.attacks import AttackerStrategy
from ..model.display import html_table
from ..model.estimate import Estimate
from ..model.files import PRIVATE, PathLike, checked_path, write_atomically
from ..model.game import Attack, Game
from ..model.monitors import DefenderStrategy
from ..model.network import Network
from ..storage import saving
from .audit import describe


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Solution:
    """What `solve` returns: both players' mixed strategies, the utility, and bounds on the game's value.

    The utility comes from an *audit*, which is a new search for the strongest attack on the strategy.

    Attributes
    ----------
    game : Game
    method : str
        What produced the strategy. It is "exact" or "knight" for those methods. The method "auto" gives
        "exact", "coverage" (Algorithm 1 with the smoothed oracle), "coverage+knight" (with the greedy oracle,
        if that is better) or "uniform" (monitors placed uniformly at random).
        `plan` can also give "hedge" (a
        strategy for a range of edge probabilities) or "greedy" (a fixed set against a blind outbreak).
    defender : DefenderStrategy
        The defender's mixed strategy. Its `draw()` gives a set of monitors to deploy.
    attacker : AttackerStrategy
        The attacker's mixed strategy. `ceiling` and `greedy` are measured against it.
    utility : Estimate
        The utility of `defender` under `attack`, on new outbreaks. Unless `exhaustive` is true, it may be
        optimistic, since a stronger attack may exist.
    attack : Attack
        The strongest attack on `defender` that the audit found.
    exhaustive : bool
        Whether every attack was tried.
    floor : float
        A proved lower bound on the game's value. It is also proved for `defender` itself if `exhaustive` is
        true, or if `defender` places monitors uniformly at random. In other cases, the utility of `defender`
        may be lower.
    ceiling : float
        A proved upper bound on the game's value. Where it rests on samples, it holds with 99.9% confidence.
    greedy : Estimate
        The utility of the greedy monitor set against `attacker`, on held-out samples.
    lp_value : float or None
        CoreLP's last value. It counts only the attacks on CoreLP's list, so it is not the strategy's utility.
    stopped : {"gap", "budget"}
        "budget" means that Algorithm 1 ran out of work. "gap" means that it converged or, with the smoothed
        oracle, that it stopped improving. That can happen far from equilibrium: see `gap`.
    history : pandas.DataFrame
        A row for each iteration of Algorithm 1.
    cut_short : bool or None, default None
        True if the audit ran out of its budget, so that `utility` may be too high. It is None if the solution
        was loaded from a file that does not say.
    bound : float or None, default None
        A lower bound on the utility of `defender` against every attack, with 99.9% confidence. It is given if
        every attack was tried on samples, as when the attacker has one seed and cannot adjust any edge.

    Examples
    --------
    >>> import knightlib as kl
    >>> ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
    >>> game = kl.Game(ring, alpha=4, beta=2, k=1, c1=1, c2=0)
    >>> solution = kl.solve(game)
    >>> solution
    Solution(exact: utility 0.500 (exact) against the best of all attacks; game's value from 0.500 to 0.500)
    >>> len(solution.defender.draw())
    1
    """

    game: Game
    method: str
    defender: DefenderStrategy
    attacker: AttackerStrategy
    utility: Estimate
    attack: Attack
    exhaustive: bool
    floor: float
    ceiling: float
    greedy: Estimate
    lp_value: float | None
    stopped: str
    history: pd.DataFrame
    cut_short: bool | None = None
    bound: float | None = None

    @property
    def gap(self) -> float:
        """`greedy` minus `utility`. It estimates the distance from equilibrium, and is not a bound."""
        return self.greedy.value - self.utility.value

    def save(self, path: PathLike) -> Path:
        """Write the solution, with its game and network, as one JSON file that `load_solution` opens.

        Parameters
        ----------
        path : str or path
            The file. It is written completely or not at all. Its folder is created if it does not exist.
            On Linux and macOS only its owner can read it, since it can reveal where the monitors are.

        Returns
        -------
        pathlib.Path
            The file that was written.

        Examples
        --------
        >>> import tempfile
        >>> import knightlib as kl
        >>> ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
        >>> game = kl.Game(ring, alpha=4, beta=2, k=1, c1=1, c2=0)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     print(kl.solve(game).save(f"{folder}/plan.json").name)
        plan.json
        """
        return write_atomically(checked_path(path), saving.to_json(**vars(self)), mode=PRIVATE)

    def __repr__(self) -> str:
        parts = [f"utility {describe(self.utility, self.exhaustive)}"]
        if self.cut_short:
            parts.append("the audit was cut short")
        if self.bound is not None:
            parts.append(f"at least {_rounded_down(self.bound)} against every attack")
        parts.append(f"game's value from {self.floor:.3f} to {self.ceiling:.3f}")
        return f"Solution({self.method}: {'; '.join(parts)})"

    def _repr_html_(self) -> str:
        rows: dict[str, object] = {"utility": describe(self.utility, self.exhaustive)}
        if self.cut_short is not None:
            rows["audit"] = "cut short, so the utility may be too high" if self.cut_short else "finished"
        if self.bound is not None:
            rows["lower bound for this strategy"] = (
                f"at least {_rounded_down(self.bound)} against every attack, with 99.9% confidence"
            )
        is_loop = self.method in ("knight", "exact")
        ending = "used up its budget"
        if self.stopped == "gap":
            ending = "converged" if is_loop else "stopped improving"
        if is_loop:
            ending += f" after {len(self.history):,} iterations"
        rows |= {
            "the game's value": f"at least {self.floor:.3f} (floor), at most {self.ceiling:.3f} (ceiling)",
            "gap to the greedy response (an estimate)": f"{self.gap:z.3f}",
            "method": f"{self.method}, {ending}",
            "defender": self.defender,
            "attacker": self.attacker,
        }
        if self.lp_value is not None and self.method != "exact":
            rows["CoreLP value (not a utility)"] = f"{self.lp_value:.3f}"
        return html_table("Solution", rows)


def _rounded_down(bound: float) -> str:
    return f"{math.floor(round(bound * 1000, 6)) / 1000:.3f}"


def load_solution(path: PathLike, *, network: Network | None = None) -> Solution:
    """Open a file that `Solution.save` wrote.

    Parameters
    ----------
    path : str or path
        The file. It holds its own network.
    network : Network, optional
        If you give it, the file is refused unless it was made for the same nodes, edges, probabilities and
        intervals.

    Returns
    -------
    Solution
        It makes the same draws as the one that was saved, even if jq or JavaScript has rewritten the file.

    Raises
    ------
    ValueError
        If the file is missing or damaged, or its format is newer than this library.

    Examples
    --------
    >>> import tempfile
    >>> import knightlib as kl
    >>> ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
    >>> game = kl.Game(ring, alpha=4, beta=2, k=1, c1=1, c2=0)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = kl.solve(game).save(f"{folder}/plan.json")
    ...     print(kl.load_solution(file, network=ring).utility)
    0.500 (exact)
    """
    return Solution(**saving.read_fields(path, network))
