"""Whole games by brute force, on top of the slow reference, and a way to make the library treat a tiny game
as a large one."""

import sys
from contextlib import contextmanager
from functools import cache
from itertools import combinations, product

import numpy as np
import pytest
import reference as ref
from scipy.optimize import linprog

import knightlib as kl
from knightlib.engine.windows import sample_windows
from knightlib.model.attacks import legal_moves


def monitor_sets(game):
    return [set(chosen) for chosen in combinations(game.candidates or game.network.nodes, game.k)]


def attacks(game):
    """Every seed set, with up to c2 arcs at an end of their intervals. It takes no shortcut."""
    entries, arcs = game.entry_points or game.network.nodes, game.network.to_networkx().edges
    seed_sets = [seeds for size in range(1, game.c1 + 1) for seeds in combinations(entries, size)]
    bends = [
        {arc: arcs[arc][end] for arc, end in zip(chosen, ends, strict=True)}
        for size in range(game.c2 + 1)
        for chosen in combinations(arcs, size)
        for ends in product(("low", "high"), repeat=size)
    ]
    return [kl.Attack(seeds, edges) for seeds in seed_sets for edges in bends]


def matrix(game, sets=None, columns=None):
    """The defender's utility: a row for each monitor set, a column for each attack."""
    sets, table = sets or monitor_sets(game), []

    @cache
    def payoffs(rounds):
        return np.array([ref.payoff(game, chosen, rounds) for chosen in sets])

    for attack in columns or attacks(game):
        ways = ref.outbreaks(game.network, attack, game.model)
        table.append(sum(p * payoffs(tuple(map(frozenset, rounds))) for rounds, p in ways))
    return np.array(table).T


def with_failures(game, sets, attacks=None):
    """`matrix` beside the fixed monitors, averaged over which monitors would raise the alarm."""
    s, perfect = game.sensitivity, game.replace(sensitivity=1, fixed=None)
    standing = [{*chosen, *(game.fixed or ())} for chosen in sets]
    parts = list({frozenset(x) for m in standing for j in range(len(m) + 1) for x in combinations(m, j)})
    chances = [[s ** len(x) * (1 - s) ** len(m - x) * (x <= m) for x in parts] for m in standing]
    return np.array(chances) @ matrix(perfect, parts, attacks)


def earned(game, defender, columns=None):
    """What a mix of fixed sets earns against each attack."""
    sets, weights = zip(*defender.sets(), strict=True)
    return np.array(weights) @ matrix(game, sets, columns)


def value(payoffs):
    """The value of a matrix game, by SciPy."""
    rows, columns = payoffs.shape
    return -linprog(
        [*[0] * rows, -1],
        A_ub=np.hstack([-payoffs.T, np.ones((columns, 1))]),
        b_ub=np.zeros(columns),
        A_eq=[[*[1] * rows, 0]],
        b_eq=[1],
        bounds=[*[(0, None)] * rows, (None, None)],
    ).fun


def random_mix(rng, game, size=4):
    sets = [ref.random_monitors([rng, i], game) for i in range(size)]
    weights = np.random.default_rng(rng).dirichlet(np.ones(size))
    return kl.DefenderStrategy.from_sets(game.network, sets, weights=weights)


def uniform(game):
    return kl.DefenderStrategy.from_sets(game.network, monitor_sets(game))


@contextmanager
def as_if_large():
    """No game is small enough to enumerate, so the search and the sampling solvers run."""
    with pytest.MonkeyPatch.context() as patch:
        for name, module in list(sys.modules.items()):
            if name.startswith("knightlib.") and hasattr(module, "is_within"):
                patch.setattr(module, "is_within", lambda *_: False)
        yield


def attacker_mix(rng, game):
    attacks = [ref.random_attack([rng, i], game) for i in range(4)]
    weights = np.random.default_rng(rng).dirichlet(np.ones(4))
    return kl.AttackerStrategy.from_attacks(game.network, attacks, weights=weights)


def against(game, mix, sets=None):
    return matrix(game, sets, [attack for attack, _ in mix]) @ mix.weights


def windows_of(game, mix, size, rng):
    (moves, weights), random = legal_moves(game, mix), np.random.default_rng(rng)
    return sample_windows(game, moves, random.choice(moves.size, size, p=weights), random)
