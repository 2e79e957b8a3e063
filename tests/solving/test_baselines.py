from itertools import combinations, product

import pytest
from reference import exact_utility, network_of, random_game

import knightlib as kl
from knightlib.solving import baselines as module


def only_set(strategy):
    ((monitors, _),) = strategy.sets()
    return monitors


def worst_case(game, monitors):
    """Brute force over every seed set, with no arc or one arc at an end of its interval."""
    arcs = game.network.to_networkx().edges(data=True)
    bends = [{}] + [{(u, v): data[end]} for u, v, data in arcs for end in ("low", "high")]
    entries = game.entry_points or game.network.nodes
    seeds = [chosen for size in range(1, game.c1 + 1) for chosen in combinations(entries, size)]
    return min(exact_utility(game, monitors, kl.Attack(*attack)) for attack in product(seeds, bends))


def funnel(**changes):
    """a, b and c feed the hub, which feeds the sink."""
    arcs = [(v, "hub", 1.0) for v in "abc"] + [("hub", "sink", 1.0)]
    net = network_of([*"abc", "hub", "sink"], arcs)
    return kl.Game(net, **({"alpha": 2, "beta": 2, "k": 1, "c1": 1, "c2": 0} | changes))


def test_baselines_by_hand():
    found = kl.baselines(funnel())
    assert len(found) == 6
    assert only_set(found["top in-degree"]) == {"hub"}
    assert only_set(found["top PageRank"]) == {"sink"}
    assert only_set(found["greedy vs random attacker"]) == only_set(found["best fixed found"]) == {"hub"}
    degrees = {"a": 1 / 8, "b": 1 / 8, "c": 1 / 8, "hub": 4 / 8, "sink": 1 / 8}
    assert found["random by degree"].coverage() == pytest.approx(degrees)
    assert found["uniform random"].coverage() == pytest.approx(dict.fromkeys(degrees, 0.2))


def test_candidates_and_entry_points_are_honoured():
    game = funnel(candidates=["a", "b", "sink"], entry_points=["b"])
    found = kl.baselines(game)
    for strategy in found.values():
        assert {v for v, chance in strategy.coverage().items() if chance} <= {"a", "b", "sink"}
    assert only_set(found["greedy vs random attacker"]) == only_set(found["best fixed found"]) == {"b"}
    assert kl.compare(game, {"b": {"b"}}).random_utility[0] == 1


def test_compare_by_hand():
    # A monitor on a sees the seed a, and the seed sink stays under α: two seeds of the five.
    table = kl.compare(funnel(), {"hub": {"hub"}, "a": {"a"}}).set_index("strategy")
    assert table.utility.to_dict() == {"hub": 1, "a": 0}
    assert table.random_utility["hub"] == 1
    assert table.random_utility["a"] == pytest.approx(0.4, abs=0.03)
    assert kl.compare(funnel(), {"a": {"a"}}).iloc[0, 1:].tolist() == table.loc["a"].tolist()


@pytest.mark.parametrize("rng", range(4))
def test_best_fixed_matches_brute_force(rng, monkeypatch):
    game = random_game(rng, nodes=5, arcs=6, alpha=3, beta=3, k=2, c1=1, c2=1)
    values = {frozenset(nodes): worst_case(game, set(nodes)) for nodes in combinations(range(5), 2)}

    def value():
        return values[frozenset(only_set(kl.baselines(game, effort=0.05)["best fixed found"]))]

    assert value() == pytest.approx(max(values.values()))
    monkeypatch.setattr(module, "is_cheap", lambda game: False)
    assert value() >= max(values.values()) - 0.03


@pytest.mark.parametrize(
    ("strategies", "message"), [({}, "give a dict"), ([{"a"}], "give a dict"), ({"x": {"a", "b"}}, "budget")]
)
def test_bad_strategies_are_refused(strategies, message):
    with pytest.raises(ValueError, match=message):
        kl.compare(funnel(), strategies)
