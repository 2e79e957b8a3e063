"""The default solver stage by stage, in pictures of a network that is small enough to draw."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from ..model import checks
from ..model.game import Game
from ..model.monitors import DefenderStrategy, node_chances
from ..model.progress import Progress
from ..pictures import drawing
from ..search.settings import Resources
from ..search.trainer import CoverageTrainer
from ..search.training import Training
from ..solving.audit import Audit


def chances_after(game: Game, steps: Sequence[int], *, rng: int) -> dict[int, DefenderStrategy]:
    """Where training starts, and the mean of its chances after each of these numbers of `steps`."""
    resources = Resources(1.0, checks.threads(None))
    trainer = CoverageTrainer(game, resources, checks.generator(rng))
    strategies = {0: trainer.strategy()}
    for step in range(1, max(steps) + 1):
        trainer.step(resources.settings.first_step)
        if step in steps:
            strategies[step] = trainer.average()
    return strategies


def trained(game: Game, *, effort: float, rng: int) -> DefenderStrategy:
    """What training ends with, before any audit or refinement."""
    resources = Resources(checks.effort(effort), checks.threads(None))
    return Training(game, resources, checks.generator(rng)).run(Progress(False)).best()[0]


def duel_figure(game: Game, duels: Mapping[str, tuple[DefenderStrategy, Audit]]) -> Figure:
    """A column for each named strategy: its chances, above the attack that its audit found."""
    picture = drawing.Drawing(game.network)
    count = len(duels)
    figure, axes = drawing.panels(2 * count, 2 if count == 1 else count)
    for i, (name, (strategy, found)) in enumerate(duels.items()):
        picture.coverage(axes[i], strategy.coverage())
        picture.attack(axes[count + i], found.attack)
        bare = np.count_nonzero(node_chances(strategy) == 0)
        axes[i].set_title(name + (f"\n{bare} nodes are never watched" if bare else ""), size=10)
        axes[count + i].set_title(f"The worst attack found\nUtility {found.utility:.2f}", size=10)
    return figure


def strata_figure(game: Game, strategy: DefenderStrategy) -> Figure:
    """The chances of a trained strategy, beside its strata if it has any."""
    picture = drawing.Drawing(game.network)
    nodes, _, strata = strategy.placements[0]
    figure, (left, right) = drawing.panels(2)
    picture.coverage(left, strategy.coverage())
    left.set_title("Each node's probability of holding a monitor", size=10)
    colours = colormaps["Set2"](np.zeros(len(nodes), int) if strata is None else strata % 8)
    picture.filled(right, {game.network.nodes[v]: colour for v, colour in zip(nodes, colours, strict=True)})
    words = (
        "Strata gained nothing here" if strata is None else "Strata: one monitor is drawn from each colour"
    )
    right.set_title(words, size=10)
    return figure
