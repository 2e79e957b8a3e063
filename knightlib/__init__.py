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

To see how the paper is implemented, read `simulator.py`, `corelp.py`, `oracles.py` and `knight.py`.
"""

import lazy_loader

from .model import sources  # noqa: F401  # it reads the source before any of that is run

__version__ = "0.4.0"
# `__init__.pyi` lists the public names. Each loads when it is first used, so the command starts at once.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
