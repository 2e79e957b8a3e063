"""The search's quick score against exact payoffs."""

import itertools

import numpy as np
import pytest
import reference as ref

import knightlib as kl
from knightlib.model.attacks import encode
from knightlib.model.monitors import Placement, mix_placements
from knightlib.search.search import Search
from knightlib.search.settings import Resources

Q = np.array([0.2, 0.5, 0.3, 0.1, 0.6, 0.3])


def score(game, defender, attack):
    search = Search(game, defender, Resources(1), np.random.default_rng(0))
    return search.scores(search.population(encode(game.network, attack)), 200).item()


@pytest.mark.parametrize("ties", ["attacker", "defender", "random"])
@pytest.mark.parametrize("rng", range(4))
def test_strata_and_mixes_of_sets_are_scored_as_they_are_drawn(rng, ties):
    game = ref.random_game(rng, alpha=3, beta=4, k=2, ties=ties)
    attack, sets = ref.random_attack(rng, game), list(itertools.product(range(3), range(3, 6)))
    weights = [Q[u] * Q[v] for u, v in sets]
    exact = 1 - np.dot(weights, [ref.exact_utility(game, set(nodes), attack) for nodes in sets])
    strata = mix_placements(game.network, [Placement(np.arange(6), Q, np.repeat([0, 1], 3))])
    mix = kl.DefenderStrategy.from_sets(game.network, sets, weights=weights)
    assert score(game, mix, attack) == pytest.approx(exact, abs=0.015)
    if ties != "random":  # where strata are exact too
        assert score(game, strata, attack) == pytest.approx(exact, abs=0.015)


def test_two_monitors_of_a_set_compete_for_the_places_of_the_last_round():
    star = ref.network_of(range(5), [(0, leaf, 1.0) for leaf in range(1, 5)])
    game = kl.Game(star, alpha=5, beta=3, k=2, c1=1, c2=0)
    defender = kl.DefenderStrategy.from_sets(star, [(1, 2), (3, 4)], weights=[0.5, 0.5])
    assert score(game, defender, kl.Attack([0])) == pytest.approx(1 / 6, abs=1e-5)  # of the pairs of leaves


def test_chances_are_scored_in_a_mix_as_they_are_alone():
    game = kl.Game(ref.network_of(range(3), []), alpha=2, beta=2, k=1, c1=2)
    parts = [Placement(np.arange(3), Q[:3]), Placement(np.array([2]), np.ones(1))]
    defender = mix_placements(game.network, parts, np.array([0.75, 0.25]))
    assert score(game, defender, kl.Attack([0, 1])) == pytest.approx(0.75 * 0.3 + 0.25, abs=1e-5)


def test_one_monitor_misses_a_window_by_the_sum_of_its_chances():
    game = kl.Game(ref.network_of(range(3), []), alpha=2, beta=2, k=1, c1=2)
    defender = kl.DefenderStrategy.from_coverage(game.network, {0: 0.2, 1: 0.5, 2: 0.3})
    assert score(game, defender, kl.Attack([0, 1])) == pytest.approx(0.3, abs=1e-5)
