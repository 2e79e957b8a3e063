"""What `solve` returns."""

import math
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ..model.attacks import AttackerStrategy
from ..model.display import html_table
from ..model.files import PathLike, checked_path, write_atomically
from ..model.game import Attack, Game
from ..model.monitors import DefenderStrategy
from ..model.network import Network
from ..paper.estimate import Estimate
from . import saving
from .audit import describe


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Solution:
    """What `solve` returns: both players' strategies, and what is known of their worth.

    Attributes
    ----------
    game : Game
    method : str
        What made the strategy: "exact", "knight", "coverage" (trained chances), "coverage+knight" (the sets
        of Algorithm 1, where "auto" prefers them to those), "uniform", or from `plan`, "hedge" (a mix over a
        range of probabilities) or "greedy" (a fixed set against a blind outbreak).
    defender : DefenderStrategy
        The strategy. Its `draw()` gives a set to deploy.
    attacker : AttackerStrategy
        The attacker's mix, from which `ceiling` and `greedy` come.
    utility : Estimate
        What `defender` earns against `attack`, on fresh samples. Unless the search was `exhaustive`, it is an
        estimate from above.
    attack : Attack
        The strongest attack on `defender` that a fresh search found.
    exhaustive : bool
        Whether every attack was tried.
    floor : float
        The game's value is proved to be at least this, and uniform monitors to earn `game.floor`. It is
        proved of `defender` itself only where the search was `exhaustive`, or `defender` is uniform.
    ceiling : float
        The game's value is proved to be at most this, but for a chance of 0.001 where it rests on samples.
    greedy : Estimate
        What the greedy monitor set earns against `attacker`, on held-out samples.
    lp_value : float or None
        CoreLP's last value, if Algorithm 1 ran. It knows only the attacks found, and so is no utility.
    stopped : {"gap", "budget"}
        "budget" if the method ran out of work. "gap" if the oracles of Algorithm 1 gained no more or, where
        that did not run, training had stopped improving. Training can stop far from equilibrium: see `gap`.
    history : pandas.DataFrame
        A row for each iteration: of Algorithm 1 under "exact" and "knight", and else of the training.
    cut_short : bool or None, default None
        True if the audit's search ran out of its budget, so that `utility` may be too high. None where that
        is unknown, as for a plan file of version 1.
    bound : float or None, default None
        A lower confidence bound on what `defender` itself earns against every attack, wrong with a chance of
        at most 0.001. It is given where every attack was tried on samples, as with one seed and no bent arcs.

    Examples
    --------
    >>> import knightlib as kl
    >>> ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
    >>> game = kl.Game(ring, alpha=4, beta=2, k=1, c1=1, c2=0)
    >>> solution = kl.solve(game)
    >>> solution
    Solution(exact: utility 0.500 (exact) against the best of all attacks; floor 0.500, ceiling 0.500)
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
        """`greedy` less `utility`: an estimate, not a bound, of the distance from equilibrium."""
        return self.greedy.value - self.utility.value

    def save(self, path: PathLike) -> Path:
        """Write the solution, with its game and network, as one JSON file that `load_solution` opens.

        Parameters
        ----------
        path : str or path
            The file. It is written whole or not at all, and its folder is made if need be.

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
        return write_atomically(checked_path(path), saving.to_json(**vars(self)))

    def __repr__(self) -> str:
        parts = [f"utility {describe(self.utility, self.exhaustive)}"]
        if self.cut_short:
            parts.append("the audit was cut short")
        if self.bound is not None:
            parts.append(f"bound {_rounded_down(self.bound)} against every attack")
        parts.append(f"floor {self.floor:.3f}, ceiling {self.ceiling:.3f}")
        return f"Solution({self.method}: {'; '.join(parts)})"

    def _repr_html_(self) -> str:
        rows: dict[str, object] = {"utility": describe(self.utility, self.exhaustive)}
        if self.cut_short is not None:
            rows["audit"] = (
                "cut short, so the utility may be too high" if self.cut_short else "ran to its end"
            )
        if self.bound is not None:
            rows["bound for this strategy"] = (
                f"at least {_rounded_down(self.bound)} against every attack, with 99.9% confidence"
            )
        rows |= {
            "bounds on the game's value": f"floor {self.floor:.3f}, ceiling {self.ceiling:.3f}",
            "gap to the greedy reply (an estimate)": f"{self.gap:z.3f}",
            "method": f"{self.method}, stopped on the {self.stopped}",
            "defender": self.defender,
            "attacker": self.attacker,
        }
        if self.method in ("knight", "exact"):
            rows["method"] = f"{rows['method']} after {len(self.history):,} iterations"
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
        Refuse a plan that was made for other nodes, arcs, probabilities or intervals than these. It also
        restores labels that a JSON tool has rounded in a file of version 1.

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
