"""The attacker's mix, on networks without arcs, where an attack's window is just its seed."""

import numpy as np
import pytest
import reference as ref

import knightlib as kl
from knightlib.model.attacks import AttackArrays
from knightlib.search import mixing
from knightlib.search.settings import Resources


def flattened(game, seeds):
    pool = AttackArrays.blank(len(seeds), 1, 0)
    pool.seeds[:, 0] = seeds
    return mixing.flattened(game, pool, np.ones(len(seeds)), Resources(0.01), np.random.default_rng(0))


def test_a_crowded_pool_is_spread_over_the_nodes():
    game = kl.Game(ref.network_of(range(40), []), alpha=1, beta=1, k=2, c1=1, c2=0)
    seeds = [0] * 30 + [1] * 30 + list(range(40))  # played evenly, monitors on 0 and 1 catch 62%
    weights = flattened(game, seeds)
    assert weights.sum() == pytest.approx(1) and weights.min() >= 0
    best_reply = np.sort(np.bincount(seeds, weights))[-2:].sum()
    assert 2 / 40 - 1e-9 <= best_reply < 0.07


def test_attacks_that_fall_short_of_alpha_lose_their_weight():
    graph = kl.Network.from_arcs(range(60), np.arange(20), np.arange(20, 40), p=1.0)
    game = kl.Game(graph, alpha=2, beta=2, k=1, c1=1, c2=0)
    weights = flattened(game, range(60))
    assert weights[:20].sum() > 0.99
