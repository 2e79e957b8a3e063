"""Robust monitoring of stealthy diffusion, after S. Tang (arXiv 1804.05932).

An attacker starts an outbreak at a few nodes of a network, called the *seeds*. It may also adjust the
probability that the infection crosses a few edges. The defender places k monitors on nodes. It uses a mixed
strategy, which means that it picks the set of nodes at random, with probabilities of its own choosing.

The attacker wins if the outbreak reaches α nodes and none of the first β infected nodes has a monitor.
Otherwise the defender wins. The *utility* is the probability that the defender wins.

Start from a `Network`: use `read_network`, `Network.from_networkx` or one of the `datasets`. Then set the
rules in a `Game`, and `solve` it.

>>> import knightlib as kl
>>> game = kl.Game(kl.datasets.two_offices(), alpha=5, beta=3, k=2, c1=2, c2=1)
>>> solution = kl.solve(game)
>>> monitors = solution.defender.draw()  # one set of k nodes, picked by the mixed strategy

An *audit* searches for the strongest attack on a strategy, and reports the utility under that attack. Here
it shows that keeping the monitors on the same nodes gives a lower utility than the mixed strategy does.

>>> kl.audit(game, monitors).utility.value < solution.utility.value
True

=====================  ==================================================================
To simulate            `Attack`, `outbreak_rounds`, `outbreak_sizes`, `utility`
The paper's parts      `Knight`, which is Algorithm 1; `core_lp` and `best_monitors`
Your own strategies    `DefenderStrategy`, `AttackerStrategy`, `baselines`, `compare`
Many games             `sweep`, `pictures.figure1`, `Results`, and `explore` for sliders
For your own network   `plan`, or the command ``knightlib plan``
To keep a solution     `Solution.save`, `load_solution`
=====================  ==================================================================

To see how the paper is implemented, read the packages `model/` and `paper/` in the source.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import pictures
    from .core import *  # noqa: F403
    from .pictures.explore import explore
    from .planner.api import plan
    from .readers import read_network
    from .studies.results import Results

__version__ = "0.3.0"
__all__ = [  # noqa: F405
    "Attack",
    "AttackerStrategy",
    "Audit",
    "DefenderStrategy",
    "Estimate",
    "Game",
    "Knight",
    "Network",
    "Results",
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
    "plan",
    "read_network",
    "solve",
    "sweep",
    "utility",
]


_HOMES = {
    "explore": ".pictures.explore",
    "read_network": ".readers",
    "plan": ".planner.api",
    "Results": ".studies.results",
}


def __getattr__(name: str) -> Any:
    """Nothing loads until it is used, so the command starts at once. Matplotlib and the readers come last."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    core = import_module(".core", __name__)
    if name == "pictures":
        return import_module(".pictures", __name__)
    return getattr(import_module(_HOMES[name], __name__) if name in _HOMES else core, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
