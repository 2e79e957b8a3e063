import brute
import networkx as nx
import numpy as np
import pytest
import reference as ref

import knightlib as kl


@pytest.mark.parametrize("ties", ref.TIES)
@pytest.mark.parametrize("name", ref.exact_games())
def test_recorded_values(name, ties):
    game, record = ref.exact_games(ties)[name]
    found = kl.solve(game, method="exact")
    numbers = [found.utility.low, found.utility.high, found.floor, found.ceiling, found.lp_value]
    assert numbers == pytest.approx([record["value"][ties]] * 5, abs=1e-6)
    assert (found.method, found.stopped, found.exhaustive) == ("exact", "gap", True)
    assert game.floor <= record["value"][ties] + 1e-6


@pytest.mark.parametrize("rng", range(12))
def test_both_mixes_are_an_equilibrium_of_the_whole_matrix(rng):
    limits = {"candidates": [0, 1, 3, 4], "entry_points": [1, 2, 3] if rng % 4 == 1 else [0, 1, 3]}
    model = {"model": "repeated", "c2": 0} if rng >= 9 else {"c2": 1}
    game = ref.random_game(rng, nodes=5, arcs=5, ties=ref.TIES[rng % 3], **model, **limits if rng % 2 else {})
    found, value = kl.solve(game), brute.value(brute.matrix(game))
    assert found.method == "exact" and found.utility.value == pytest.approx(value, abs=1e-6)
    assert brute.earned(game, found.defender).min() == pytest.approx(value, abs=1e-6)
    replies = brute.matrix(game, None, [attack for attack, _ in found.attacker]) @ found.attacker.weights
    assert replies.max() == pytest.approx(value, abs=1e-6)
    assert all(monitors in brute.monitor_sets(game) for monitors, _ in found.defender.sets())


@pytest.mark.parametrize("ties", ref.TIES)
def test_uniform_monitors_earn_the_floor(ties):
    for rng in range(30):
        random = np.random.default_rng(rng)
        sites, entries = (random.permutation(6)[: random.integers(2, 7)] for _ in range(2))
        limits = {"candidates": sites, "entry_points": entries, "beta": random.integers(1, 7)}
        game = ref.random_game(rng, ties=ties, c1=1 + rng % 3, c2=0, model=ref.MODELS[rng % 2], **limits)
        assert game.floor <= kl.audit(game, brute.uniform(game)).utility.value + 1e-9


@pytest.mark.parametrize("ties", ref.TIES)
@pytest.mark.parametrize(("name", "sign"), [("alpha", 1), ("beta", 1), ("k", 1), ("c1", -1), ("c2", -1)])
def test_the_value_is_monotone(name, sign, ties):
    steps = []
    for rng in range(2):
        game = ref.random_game(rng, nodes=5, arcs=6, alpha=3, beta=2, k=1, c1=1, c2=1, ties=ties)
        levels = range(4) if name == "c2" else range(1, 6)
        steps += np.diff([kl.solve(game.replace(**{name: x})).utility.value for x in levels]).tolist()
    assert min(sign * np.array(steps)) > -1e-6 and max(sign * np.array(steps)) > 1e-3


@pytest.mark.parametrize(
    ("graph", "limits", "size"),
    [
        (nx.path_graph(100), {"k": 2, "c1": 1, "c2": 0}, "4,950 monitor sets by 100 attacks"),
        (nx.path_graph(40), {"k": 20, "c1": 1, "c2": 0}, "137,846,528,820 monitor sets"),
        (nx.complete_graph(30), {"k": 1, "c1": 1, "c2": 0}, "30 nodes and 870 edges"),
        (nx.path_graph(8000), {"k": 1000}, r"about 10\^1307 monitor sets"),
    ],
)
def test_large_games_are_refused_with_their_size(graph, limits, size):
    game = kl.Game(kl.Network.from_networkx(graph, p=0.5), alpha=25, beta=20, **limits)
    with pytest.raises(ValueError, match=f"too large.*{size}"):
        kl.solve(game, method="exact")
