"""What each node is worth to an attacker that must reach α, from a pilot run and message passing."""

from typing import NamedTuple

import numpy as np

from ..engine.outbreaks import infection_chances
from ..model.attacks import Moves
from ..model.checks import Array
from ..model.game import Game
from ..model.network import Network


class Reach(NamedTuple):
    growth: Array  # per node: the nodes that seeding it adds to a typical outbreak
    pull: Array  # per node: -log P(an outbreak from it alone dies). Empty unless survivors surely reach α.
    infected: Array  # per node: its chance of being in a typical outbreak
    spread: float  # the standard deviation of the size of outbreaks that take off


def reach_of(game: Game, random: np.random.Generator) -> Reach:
    network, repeated = game.network, game.model == "repeated"
    p = np.ceil(network.p) if repeated else network.p
    blocks = 16 if network.m < 10**6 else 2
    strength = np.bincount(network.sources, p, network.n)[game.entries] + 1e-9
    pilot = Moves.blank(blocks, game.most_seeds, 0)
    for row in pilot.seeds:
        row[:] = random.choice(game.entries, len(row), replace=False, p=strength / strength.sum())
    infected, sizes = infection_chances(network, pilot, blocks, repeated, random)
    large = sizes[sizes >= sizes.max() / 3]

    back = reverse_arcs(network)
    healthy, beyond = 1 - infected, np.zeros(network.m)
    for _ in range(12):
        totals, beyond = onward(
            network, back, p * np.minimum(healthy[network.targets] * (1 + beyond), game.alpha)
        )
    growth = np.minimum(healthy * (1 + totals), game.alpha)

    pull = np.zeros(0)
    if game.alpha > 1.5 * game.beta and np.quantile(large, 0.01) > 1.05 * game.alpha:
        beyond = np.ones(network.m)
        for _ in range(24):
            pull, beyond = onward(network, back, -np.log1p(np.maximum(p * np.expm1(-beyond), -0.999999)))
    return Reach(growth, pull.astype(np.float32), infected, max(float(large.std()), 1.0))


def onward(network: Network, back: Array, messages: Array) -> tuple[Array, Array]:
    """Sum the messages of each node's arcs; and per arc, those of its target but for the way `back`."""
    totals = np.bincount(network.sources, messages, network.n)
    return totals, totals[network.targets] - np.where(back >= 0, messages[back], 0)


def reverse_arcs(network: Network) -> Array:
    """For each arc u -> v, the position of v -> u, or -1."""
    sources, targets = network.sources.astype(np.int64), network.targets.astype(np.int64)
    keys, wanted = np.append(sources * network.n + targets, network.n**2), targets * network.n + sources
    order, found = np.argsort(wanted), np.empty(network.m, np.int64)
    found[order] = np.searchsorted(keys, wanted[order])  # far quicker when asked in order
    return np.where(keys[found] == wanted, found, -1)
