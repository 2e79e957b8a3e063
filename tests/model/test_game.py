import math
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
import reference

import knightlib as kl


def game_on(n, **parameters):
    return kl.Game(reference.network_of(range(n), []), **{"alpha": 1, "beta": 1, "k": 1} | parameters)


@pytest.mark.parametrize(
    ("value", "n", "count"),
    [
        (0.1, 30, 3),
        (0.07, 100, 7),
        (0.1, 31, 4),
        (0.1, 8114, 812),
        (1 / 3, 9, 3),
        (0.1 + 0.2, 10, 3),
        (np.float32(0.1), 30, 3),
        (1e-12, 10, 1),
        (0.999, 10, 10),
        (1, 10, 1),
        (np.int64(10), 10, 10),
    ],
)
def test_shares_are_rounded_up_without_floating_point_slips(value, n, count):
    game = game_on(n, alpha=value, beta=value)
    assert (game.alpha, game.beta) == (count, count)


@pytest.mark.parametrize("name", ["alpha", "beta"])
@pytest.mark.parametrize("value", [0, 0.0, -1, 11, 2.5, math.nan, True, "3", None])
def test_impossible_sizes(name, value):
    with pytest.raises(ValueError, match=f"{name}={value!r}: .* from 1 to 10"):
        game_on(10, **{name: value})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"alpha": 1.0}, "alpha=1.0 is ambiguous: write 1 .* or 10"),
        ({"beta": 1.0}, "beta=1.0 is ambiguous"),
        ({"k": 11}, "k=11, but only 10 nodes"),
        ({"k": 3, "candidates": [0, 1, 1]}, "k=3, but only 2 nodes"),
        ({"k": 0}, "k=0"),
        ({"k": 0.5}, "k=0.5"),
        ({"c1": 0}, "c1=0"),
        ({"c2": -1}, "c2=-1"),
        ({"ties": "coin"}, "'random', 'attacker', 'defender'"),
        ({"model": "threshold"}, "'independent', 'repeated'"),
        ({"candidates": []}, "candidates is empty"),
        ({"candidates": ["3"]}, "'3' is not a node .* look like 0, 1, 2"),
        ({"entry_points": [10]}, "entry_points: 10 is not a node"),
    ],
)
def test_impossible_games(change, message):
    with pytest.raises(ValueError, match=message):
        game_on(10, **change)


def test_a_graph_is_not_a_network():
    with pytest.raises(ValueError, match="from_networkx"):
        kl.Game(nx.path_graph(3), alpha=1, beta=1, k=1)


def test_replace_changes_only_what_it_is_given_and_checks_it():
    game = game_on(
        10, alpha=0.5, c2=0, ties="attacker", model="repeated", candidates=[3, 1], entry_points=[2]
    )
    other = game.replace(k=2)
    assert (other.alpha, other.k, other.c2, other.ties, other.model) == (5, 2, 0, "attacker", "repeated")
    assert (other.candidates, other.entry_points, game.k) == ((1, 3), (2,), 1)
    with pytest.raises(ValueError, match="k=3"):
        game.replace(k=3)


@pytest.mark.parametrize(
    ("change", "floor"),
    [
        ({}, 1 - 21 / 45),  # 21 of the 45 pairs miss a window of 3
        ({"ties": "defender"}, 1 - 21 / 45),
        ({"alpha": 2}, 1 - 28 / 45),
        ({"k": 8}, 1),
        ({"ties": "attacker", "c1": 3}, 2 / 10),  # only a seed is sure to count
        ({"ties": "attacker", "c1": 4}, 0),  # 4 seeds overflow the window, which is then empty
        ({"ties": "attacker", "beta": 10}, 1 - 10 / 45),  # no round can overflow
        ({"candidates": range(8)}, 2 / 8),  # 2 of the window's 3 nodes may be out of bounds
        ({"candidates": range(5)}, 0),
        ({"candidates": range(5), "entry_points": [0, 1]}, 2 / 5),
    ],
)
def test_the_floor_by_hand(change, floor):
    assert game_on(10, **{"alpha": 5, "beta": 3, "k": 2} | change).floor == pytest.approx(floor)


def test_the_floor_at_the_scale_of_the_paper():
    expected = 1 - math.comb(8014, 60) / math.comb(8114, 60)
    assert game_on(8114, alpha=0.1, beta=100, k=60).floor == pytest.approx(expected)


@pytest.mark.parametrize("ties", reference.TIES)
def test_the_floor_is_under_the_recorded_values(ties):
    for game, record in reference.exact_games(ties).values():
        assert game.floor <= record["value"][ties] + 1e-6


@pytest.mark.parametrize("ties", reference.TIES)
@pytest.mark.parametrize(
    "limits", [{}, {"candidates": [0, 1, 2, 3]}, {"candidates": [0, 1, 2], "entry_points": [0, 1]}]
)
def test_uniform_monitors_earn_the_floor_against_any_seeds(ties, limits):
    for rng in range(6):
        game = reference.random_game(rng, nodes=5, arcs=5, ties=ties, **limits)
        sets = list(combinations(game.candidates or range(5), game.k))
        for count in range(1, game.c1 + 1):
            for seeds in combinations(game.entry_points or range(5), count):
                for rounds, _ in reference.outbreaks(game.network, kl.Attack(seeds)):
                    assert np.mean([reference.payoff(game, s, rounds) for s in sets]) >= game.floor - 1e-12


def test_attacks_are_equal_whatever_the_order_and_type_of_their_seeds():
    attack, same = kl.Attack([1, 2], {(1, 2): 0.5}), kl.Attack(np.array([2, 1, 2]), {(np.int64(1), 2): 0.5})
    assert attack == same and hash(attack) == hash(same)
    assert repr(same) == "Attack(seeds=[2, 1], edges={(1, 2): 0.5})"
    assert attack != kl.Attack([1, 2]) != kl.Attack([1])


@pytest.mark.parametrize(
    ("seeds", "edges", "message"),
    [
        ([], None, "at least one seed"),
        (3, None, r"such as \[3\]"),
        ("alice", None, r"such as \['alice'\]"),
        ([[1, 2]], None, "cannot be a node's label"),
        ([1], [(1, 2)], "give a dict"),
        ([1], {1: 0.5}, "give a dict"),
        ([1], {(1, 2): 1.2}, "1.2 is not a probability"),
        ([1], {(1, 2): math.nan}, "nan is not a probability"),
    ],
)
def test_impossible_attacks(seeds, edges, message):
    with pytest.raises(ValueError, match=message):
        kl.Attack(seeds, edges)


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("k", 10**6, "k=1000000, but only 10 nodes"),
        ("beta", 10**6, "from 1 to 10"),
        ("c1", -1, "c1=-1"),
        ("ties", "coin", "is unknown"),
        ("candidates", [0], "k=2, but only 1"),
        ("network", reference.network_of("ab", []), "alpha=5"),
        ("network", None, "Expected a Network"),
    ],
)
def test_a_bad_value_cannot_be_assigned_and_changes_nothing(name, value, message):
    game = game_on(10, alpha=5, k=2)
    before = dict(vars(game))
    with pytest.raises(ValueError, match=message):
        setattr(game, name, value)
    assert all(vars(game)[key] is old for key, old in before.items())


def test_a_good_value_can_be_assigned_and_takes_effect():
    game = game_on(10, c1=1)
    game.k, game.beta, game.note = 2, 0.1, "mine"
    assert kl.solve(game).utility.value == pytest.approx(2 / 10)
    game.candidates = game.entry_points = [0, 1, 2]
    assert kl.solve(game).utility.value == pytest.approx(2 / 3)
    assert (game.beta, game.note) == (1, "mine")


def test_the_positions_that_kernels_read_cannot_be_edited():
    game = game_on(10)
    with pytest.raises(AttributeError, match="set candidates"):
        game.sites = np.array([10**6])
    for positions in (game.sites, game.entries, game.network.starts):
        with pytest.raises(ValueError, match="read-only"):
            positions[0] = 10**6
