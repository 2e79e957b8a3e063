"""The bound for a single source, against enumeration."""

import brute
import numpy as np
import pytest
import reference as ref

import knightlib as kl
from knightlib.model.monitors import Placement, mix_placements


def sampled(game, defender, **options):
    with brute.as_if_large():
        return kl.audit(game, defender, **{"effort": 0.01} | options)


@pytest.mark.parametrize("rng", range(9))
def test_the_bound_lies_just_under_the_worst_seed(rng):
    model = "repeated" if rng == 8 else "independent"
    game = ref.random_game(
        rng, nodes=7, alpha=2, beta=3, k=2, c1=1, c2=0, ties=ref.TIES[rng % 3], model=model
    )
    defender = brute.random_mix(rng, game, 12)
    worst, found = brute.earned(game, defender).min(), sampled(game, defender, rng=rng)
    assert worst - 0.04 < found.bound <= worst + 1e-9
    assert brute.earned(game, defender, [found.attack]).item() < worst + 0.02 and not found.exhaustive


def test_the_bound_holds_over_many_seeds_that_are_all_alike():
    """Each of 300 seeds wins with chance 1/2 × 1/2, so the luckiest sample of one is far off."""
    pairs = ref.network_of(range(600), [(v, v + 300, 0.5) for v in range(300)])
    game = kl.Game(pairs, alpha=2, beta=2, k=300, c1=1, c2=0, entry_points=range(300))
    halves = kl.DefenderStrategy.from_sets(pairs, [range(150, 300), range(150)])
    for rng in range(3):
        assert 0.65 < sampled(game, halves, effort=0.1, rng=rng).bound < 0.75


@pytest.mark.parametrize(("strata", "proved"), [(None, 0.75), (np.array([0, 0, 1, 1]), 1.0)])
def test_chances_are_bounded_as_if_independent_and_strata_exactly(strata, proved):
    pairs = ref.network_of(range(4), [(0, 1, 1.0), (2, 3, 1.0)])
    game = kl.Game(pairs, alpha=2, beta=2, k=2, c1=1, c2=0)
    defender = mix_placements(pairs, [Placement(np.arange(4), np.array([0.5, 0.5, 0.501, 0.499]), strata)])
    assert proved - 0.015 < sampled(game, defender).bound <= proved


@pytest.mark.parametrize("budgets", [{"c1": 2, "c2": 0}, {"c1": 1, "c2": 1}])
def test_no_bound_is_given_where_an_attack_went_untried(budgets):
    game = kl.Game(kl.datasets.generated(80, 240), alpha=8, beta=6, k=3, **budgets)
    assert kl.audit(game, {0}, effort=0.01, samples=64).bound is None
