"""Robust monitoring of stealthy diffusion, after S. Tang (arXiv 1804.05932).

An attacker seeds an outbreak on a network and bends some arcs' probabilities. It wins by infecting α nodes
with no monitor among the first β. The defender draws k monitors at random, and its *utility* is its chance
of winning.

Start from a `Network`: use `read_network`, `Network.from_networkx` or one of the `datasets`. Then set the
rules in a `Game`, and `solve` it.

>>> import knightlib as kl
>>> game = kl.Game(kl.datasets.two_offices(), alpha=5, beta=3, k=2, c1=2, c2=1)
>>> solution = kl.solve(game)
>>> monitors = solution.defender.draw()  # where they stand today

`audit` tells what any strategy is worth against an attacker who knows it. A fixed set is worth less.

>>> kl.audit(game, monitors).utility.value < solution.utility.value
True

=====================  ==================================================================
To simulate            `Attack`, `outbreak_rounds`, `outbreak_sizes`, `utility`
The paper's parts      `core_lp`, `best_monitors`, ``solve(game, method="knight")``
Your own strategies    `DefenderStrategy`, `AttackerStrategy`, `baselines`, `compare`
Many games             `sweep`, `pictures.figure1`, and `explore` for sliders in Jupyter
To keep a solution     `Solution.save`, `load_solution`
=====================  ==================================================================

In the source, `model/` and `paper/` are the paper, and the rest can be skipped.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .model import datasets
from .model.attacks import AttackerStrategy
from .model.game import Attack, Game
from .model.monitors import DefenderStrategy
from .model.network import Network
from .paper.cascade import outbreak_rounds, outbreak_sizes
from .paper.corelp import core_lp
from .paper.defender_oracle import best_monitors
from .paper.estimate import Estimate
from .paper.utility import utility
from .released import forward_imports
from .solving.audit import Audit, audit
from .solving.solution import Solution, load_solution
from .solving.solve import solve
from .studies.imm import most_influential
from .sweeps.baselines import baselines, compare
from .sweeps.sweep import sweep

if TYPE_CHECKING:
    from . import pictures
    from .pictures.explore import explore
    from .readers import read_network

__version__ = "0.2.0"
__all__ = [
    "Attack",
    "AttackerStrategy",
    "Audit",
    "DefenderStrategy",
    "Estimate",
    "Game",
    "Network",
    "Solution",
    "audit",
    "baselines",
    "best_monitors",
    "compare",
    "core_lp",
    "datasets",
    "explore",
    "load_solution",
    "most_influential",
    "outbreak_rounds",
    "outbreak_sizes",
    "pictures",
    "read_network",
    "solve",
    "sweep",
    "utility",
]


def __getattr__(name: str) -> Any:
    """Load Matplotlib and the readers only when they are used."""
    if name == "pictures":
        return import_module(".pictures", __name__)
    if home := {"explore": ".pictures.explore", "read_network": ".readers"}.get(name):
        return getattr(import_module(home, __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


forward_imports()
