"""Enumeration against brute force, through `audit`."""

import brute
import pytest
import reference as ref

import knightlib as kl
from knightlib.oracles import all_attacks, count_attacks


@pytest.mark.parametrize("rng", range(9))
def test_enumeration_finds_the_best_of_all_attacks(rng):
    entries = [0, 2, 3] if rng % 2 else None
    game = ref.random_game(rng, nodes=5, arcs=4, ties=ref.TIES[rng % 3], entry_points=entries)
    defender = brute.random_mix(rng, game)
    found, least = kl.audit(game, defender), brute.earned(game, defender).min()
    assert found.exhaustive and found.utility.low == found.utility.high == pytest.approx(least)
    assert brute.earned(game, defender, [found.attack]) == pytest.approx([least])
    assert count_attacks(game) == all_attacks(game).size


@pytest.mark.parametrize("model", ref.MODELS)
def test_the_alpha_1_shortcut_is_right_where_beta_is_n(model):
    for rng in range(3):
        game = ref.random_game(rng, nodes=4, arcs=5, alpha=1, beta=4, k=1, c1=2, c2=1, model=model)
        assert count_attacks(game) == 4 * 5  # one seed, one lowered arc
        defender = brute.random_mix(rng, game, 12)
        assert kl.audit(game, defender).utility.value == pytest.approx(brute.earned(game, defender).min())


def test_with_alpha_1_and_a_short_window_a_second_seed_and_a_raised_arc_pay():
    network = ref.network_of("adm", [("a", "m", 1.0), ("a", "d", 0.5, 0.2, 0.8)])
    game = kl.Game(network, alpha=1, beta=2, k=1, c1=1, c2=1, entry_points=["a"])
    found = kl.audit(game, {"m"})
    assert found.attack.edges == {("a", "d"): 0.8} and found.utility.value == pytest.approx(1 - 0.8 / 2)
    ring = ref.exact_games()["alpha-1-two-seeds"][0]
    assert kl.audit(ring.replace(c1=1), {0}).utility.value == pytest.approx(0.5)
    assert kl.audit(ring, {0}).utility.value == 0
