"""The search's quick score against exact payoffs."""

import itertools

import numpy as np
import pytest
import reference as ref

import knightlib as kl
from knightlib.model.attacks import encode
from knightlib.model.monitors import Placement, mix_placements
from knightlib.scalable.search import Resources, Search

Q = np.array([0.2, 0.5, 0.3, 0.1, 0.6, 0.3])


def score(game, defender, attack):
    search = Search(game, defender, Resources(1), np.random.default_rng(0))
    return search.scores(search.population(encode(game.network, attack)), 200).item()


@pytest.mark.parametrize("ties", ["attacker", "defender"])
@pytest.mark.parametrize("rng", range(4))
def test_strata_and_mixes_of_sets_are_scored_as_they_are_drawn(rng, ties):
    game = ref.random_game(rng, alpha=3, beta=4, k=2, ties=ties)
    attack, sets = ref.random_attack(rng, game), list(itertools.product(range(3), range(3, 6)))
    weights = [Q[u] * Q[v] for u, v in sets]
    exact = 1 - np.dot(weights, [ref.exact_utility(game, set(nodes), attack) for nodes in sets])
    strata = mix_placements(game.network, [Placement(np.arange(6), Q, np.repeat([0, 1], 3))])
    mix = kl.DefenderStrategy.from_sets(game.network, sets, weights=weights)
    assert [score(game, defender, attack) for defender in (strata, mix)] == pytest.approx(
        [exact] * 2, abs=0.015
    )


def test_one_monitor_misses_a_window_by_the_sum_of_its_chances():
    game = kl.Game(ref.network_of(range(3), []), alpha=2, beta=2, k=1, c1=2)
    defender = kl.DefenderStrategy.from_coverage(game.network, {0: 0.2, 1: 0.5, 2: 0.3})
    assert score(game, defender, kl.Attack([0, 1])) == pytest.approx(0.3, abs=1e-5)
