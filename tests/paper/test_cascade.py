import networkx as nx
import numpy as np
import pytest
import reference

import knightlib as kl

PATH = reference.network_of("abc", [("a", "b", 0.5), ("b", "c", 0.5)])


@pytest.mark.parametrize("model", reference.MODELS)
def test_rounds_equal_the_reference_on_the_same_coins(model):
    for rng in range(40):
        game = reference.random_game(rng, nodes=20, arcs=50, c2=10)
        attack = reference.random_attack(rng, game)
        expected = reference.kernel_outbreak(game.network, attack, rng, 0, model)
        assert kl.outbreak_rounds(game.network, attack, rng=rng, model=model) == [r for r in expected if r]


@pytest.mark.parametrize("model", reference.MODELS)
@pytest.mark.parametrize(("nodes", "arcs"), [(7, 30), (16, 40), (63, 130)])
def test_sizes_equal_the_reference_on_the_same_coins(model, nodes, arcs):
    game = reference.random_game(nodes, nodes=nodes, arcs=arcs, c1=3, c2=15)
    attack = reference.random_attack(0, game)
    expected = [
        sum(map(len, reference.kernel_outbreak(game.network, attack, 5, i, model))) for i in range(150)
    ]
    assert kl.outbreak_sizes(game.network, attack, samples=150, rng=5, model=model).tolist() == expected


def test_sizes_on_a_path_are_geometric():
    sizes = kl.outbreak_sizes(PATH, kl.Attack(["a"]), samples=40_000)
    assert np.bincount(sizes) / 40_000 == pytest.approx([0, 0.5, 0.25, 0.25], abs=0.01)


@pytest.mark.parametrize("model", reference.MODELS)
def test_arcs_at_0_never_fire_and_arcs_at_1_always_do(model):
    net = reference.network_of("abc", [("a", "b", 1.0, 0.0, 1.0), ("b", "c", 0.0, 0.0, 1.0)])
    for edges, size in (({}, 2), ({("a", "b"): 0}, 1), ({("b", "c"): 1}, 3)):
        assert set(kl.outbreak_sizes(net, kl.Attack(["a"], edges), samples=5000, model=model)) == {size}


@pytest.mark.parametrize("model", reference.MODELS)
def test_a_network_without_arcs(model):
    net, attack = reference.network_of("ab", []), kl.Attack(["a", "b"])
    assert kl.outbreak_sizes(net, attack, samples=3, model=model).tolist() == [2, 2, 2]
    assert kl.outbreak_rounds(net, attack, model=model) == [{"a", "b"}]


def test_the_repeated_model_waits_for_a_very_weak_arc():
    net = reference.network_of("abcd", [("a", "b", 1e-12), ("b", "c", 1e-12), ("c", "d", 0.5)])
    assert kl.outbreak_rounds(net, kl.Attack(["a"]), model="repeated") == [{"a"}, {"b"}, {"c"}, {"d"}]


def test_more_seeds_or_a_higher_probability_never_shrink_an_outbreak():
    net = kl.Network.from_networkx(nx.karate_club_graph(), p=0.2)
    base = kl.outbreak_sizes(net, kl.Attack([0]))
    for attack in (kl.Attack([0, 33]), kl.Attack([0], {(0, 1): 0.3, (2, 32): 0.3})):
        sizes = kl.outbreak_sizes(net, attack)
        assert (sizes >= base).all() and (sizes > base).any()


def test_only_rng_decides_the_worlds():
    net, attack = kl.Network.from_networkx(nx.karate_club_graph(), p=0.2), kl.Attack([0])
    sizes = kl.outbreak_sizes(net, attack, samples=20_001, rng=3)
    for options in ({"threads": 2}, {"threads": 7}, {"rng": np.random.default_rng(3)}, {"rng": np.int64(3)}):
        assert (kl.outbreak_sizes(net, attack, **{"samples": 20_001, "rng": 3} | options) == sizes).all()
    assert (kl.outbreak_sizes(net, attack, samples=100, rng=3) == sizes[:100]).all()
    assert (kl.outbreak_sizes(net, attack, samples=100, rng=4) != sizes[:100]).any()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"network": nx.path_graph(3)}, "Expected a Network"),
        ({"attack": ["a"]}, "Expected an Attack"),
        ({"attack": kl.Attack(["z"])}, "'z' is not a node"),
        ({"attack": kl.Attack(["a"], {("b", "a"): 0.5})}, "no edge 'b' -> 'a'"),
        ({"attack": kl.Attack(["a"], {("a", "b"): 0.9})}, r"outside .* \[0.4, 0.6\]"),
        ({"model": "threshold"}, "model='threshold'"),
        ({"rng": -1}, "rng=-1"),
        ({"rng": 0.5}, "rng=0.5"),
    ],
)
@pytest.mark.parametrize("function", [kl.outbreak_sizes, kl.outbreak_rounds])
def test_bad_input(function, change, message):
    with pytest.raises(ValueError, match=message):
        function(**{"network": PATH, "attack": kl.Attack(["a"])} | change)


@pytest.mark.parametrize("name", ["samples", "threads"])
@pytest.mark.parametrize("value", [0, -1, 2.5, True, "2"])
def test_counts_must_be_whole_and_positive(name, value):
    with pytest.raises(ValueError, match=f"{name}=.*whole number"):
        kl.outbreak_sizes(PATH, kl.Attack(["a"]), **{name: value})
