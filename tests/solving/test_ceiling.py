"""The bound on what any set earns against a mix, as it is before a solution reports it."""

from itertools import cycle

import numpy as np
import pytest
import reference as ref
from brute import against, attacker_mix, windows_of

import knightlib as kl
from knightlib.engine.cover import greedy_cover
from knightlib.search.samples import RISK
from knightlib.search.settings import Resources
from knightlib.solving.ceiling import ceiling, reply_to


@pytest.mark.parametrize("rng", range(12))
def test_the_sampled_ceiling_lies_just_above_the_best_reply(rng):
    sites = [1, 2, 4, 6] if rng % 2 else None
    game = ref.random_game(rng, nodes=8, arcs=7, alpha=2, beta=2, ties=ref.TIES[rng % 3], candidates=sites)
    mix = attacker_mix(rng, game)
    best = against(game, mix).max()
    for size in (30, 8000):
        windows = windows_of(game, mix, size, rng)
        found = ceiling(game, windows, greedy_cover(game, windows)[1])
        assert best - 1e-9 <= found
    assert found <= best + 0.1


def test_a_sample_without_a_win_leaves_the_ceiling_that_chance_allows():
    game = kl.Game(ref.network_of("ab", []), alpha=1, beta=1, k=1, candidates=["b"])
    windows = windows_of(game, kl.Attack(["a"]), 100, 0)
    assert (1 - ceiling(game, windows, greedy_cover(game, windows)[1])) ** 100 == pytest.approx(RISK)


@pytest.mark.parametrize(("name", "ties"), list(zip(ref.exact_games(), cycle(ref.TIES))))
def test_against_an_optimal_mix_the_bound_is_at_least_the_recorded_value(name, ties):
    game, record = ref.exact_games(ties)[name]
    mix = kl.solve(game, method="exact").attacker
    found = reply_to(game, mix.moves, mix.weights, Resources(0.01), np.random.default_rng(0))
    assert found.ceiling >= record["value"][ties] - 1e-6


@pytest.mark.parametrize("k", [1, 10, 50])
def test_the_bound_lies_just_above_a_floor_that_is_the_value(k):
    """One of 100 lone nodes is seeded at random, so any k monitors earn k / 100."""
    game = kl.Game(ref.network_of(range(100), []), alpha=1, beta=1, k=k, c1=1)
    mix = kl.AttackerStrategy.from_attacks(game.network, [kl.Attack([v]) for v in range(100)])
    assert (
        k / 100
        < reply_to(game, mix.moves, mix.weights, Resources(1), np.random.default_rng(0)).ceiling
        < k / 100 + 0.03
    )
