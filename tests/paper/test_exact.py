import math
from types import SimpleNamespace

import brute
import networkx as nx
import numpy as np
import pytest
import reference as ref

import knightlib as kl
from knightlib.paper.knight import double_oracle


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


@pytest.mark.parametrize("name", ref.exact_games())
def test_theorem_2_knight_with_exact_payoffs(name):
    game, record = ref.exact_games()[name]
    found, value = kl.solve(game, method="knight", effort=0.03), record["value"]["random"]
    assert (found.method, found.stopped) == ("knight", "gap")
    assert (1 - 1 / math.e) * value <= found.utility.value <= value + 1e-6
    assert found.floor - 1e-6 <= value <= found.ceiling + 1e-6
    if game.k == 1:  # greedy is then a best response
        assert found.utility.value == pytest.approx(value, abs=1e-6)


def test_the_loop_stops_on_the_gap_and_never_on_a_flat_value():
    def run(above, below, overlooked=0):
        arena = SimpleNamespace(payoffs=np.eye(2), defend=lambda _: above, attack=lambda _: below)
        arena.confirm = lambda _, left: left - overlooked
        found = double_oracle(arena, 5, 0.01, lambda *_: None)
        return found.stopped, len(found.history)

    assert run(0.5, 0.4) == run(0.6, 0.5) == ("budget", 5)
    assert run(0.504, 0.496) == ("gap", 1)
    assert run(0.504, 0.496, overlooked=0.1) == ("budget", 5)


def test_knight_on_a_budget_keeps_its_corelp_value_apart_from_its_utility():
    game = ref.exact_games()["random-4"][0]
    found = kl.solve(game, method="knight", iterations=4, audit_every=2)
    assert found.stopped == "budget" and found.history.iteration.tolist() == [1, 2, 3, 4]
    assert found.utility.value == pytest.approx(brute.earned(game, found.defender).min())
    assert found.lp_value > found.utility.value + 0.05
    assert found.history.dropna().iteration.tolist() == [1, 2, 4]
    assert "not a utility" in found._repr_html_()


@pytest.mark.parametrize(
    ("graph", "limits", "size"),
    [
        (nx.path_graph(100), {"k": 2, "c1": 1, "c2": 0}, "4,950 monitor sets by 100 attacks"),
        (nx.path_graph(40), {"k": 20, "c1": 1, "c2": 0}, "137,846,528,820 monitor sets"),
        (nx.complete_graph(30), {"k": 1, "c1": 1, "c2": 0}, "30 nodes and 870 arcs"),
        (nx.path_graph(8000), {"k": 1000}, r"about 10\^1307 monitor sets"),
    ],
)
def test_large_games_are_refused_with_their_size(graph, limits, size):
    game = kl.Game(kl.Network.from_networkx(graph, p=0.5), alpha=25, beta=20, **limits)
    with pytest.raises(ValueError, match=f"too large.*{size}"):
        kl.solve(game, method="exact")
