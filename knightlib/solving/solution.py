"""What `solve` returns."""

from __future__ import annotations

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
    """Both players' strategies, and what is known of their worth.

    `utility` is what `defender` earns against `attack`, the strongest that a fresh search found, on fresh
    samples. Unless the search was `exhaustive` it is an estimate from above. `floor` and `ceiling` bound the
    game's value: the floor is proved, and so is the ceiling but for a chance of 0.001 where it rests on
    samples.

    `greedy` is what the greedy monitor set earns against the mix `attacker`, on held-out samples.

    `method` made the strategy: "exact", "knight", "coverage", "coverage+knight" (the trained strategy refined
    by CoreLP's loop) or "uniform". Where CoreLP's loop made it, `lp_value` is the value of the restricted
    game, which is no utility, and `stopped` is "gap" or "budget".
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

    @property
    def gap(self) -> float:
        """`greedy` less `utility`: an estimate, not a bound, of the distance from equilibrium."""
        return self.greedy.value - self.utility.value

    def save(self, path: PathLike) -> Path:
        """Write the solution, with its game and network, as one JSON file that `load_solution` opens."""
        return write_atomically(checked_path(path), plan_text(self))

    def __repr__(self) -> str:
        bounds = f"floor {self.floor:.3f}, ceiling {self.ceiling:.3f}"
        return f"Solution({self.method}: utility {describe(self.utility, self.exhaustive)}; {bounds})"

    def _repr_html_(self) -> str:
        rows = {
            "utility": describe(self.utility, self.exhaustive),
            "bounds on the game's value": f"floor {self.floor:.3f}, ceiling {self.ceiling:.3f}",
            "gap to the greedy reply (an estimate)": f"{self.gap:z.3f}",
            "method": f"{self.method}, stopped on the {self.stopped} after {len(self.history):,} iterations",
            "defender": self.defender,
            "attacker": self.attacker,
        }
        if self.method == "knight":
            rows["CoreLP value (not a utility)"] = f"{self.lp_value:.3f}"
        return html_table("Solution", rows)


def plan_text(solution: Solution) -> str:
    """What `Solution.save` writes."""
    return saving.to_json(**vars(solution))


def load_solution(path: PathLike, *, network: Network | None = None) -> Solution:
    """Open a file written by `Solution.save`. It holds its network, and draws as the saved solution did.

    With `network`, refuse a plan that was made for other nodes, arcs, probabilities or intervals.
    A damaged file, or one in a newer format, raises ValueError.
    """
    return Solution(**saving.read_fields(path, network))
