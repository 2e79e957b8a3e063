"""Monitors that fail, against brute force that lists every subset of them that works."""

import json
from itertools import combinations

import brute
import networkx as nx
import numpy as np
import pytest
import reference as ref

import knightlib as kl


def games():
    for ties in ref.TIES:
        for i, (name, (game, _)) in enumerate(ref.exact_games(ties).items()):
            if game.network.m <= 8 and game.k < game.network.n - 1:
                fixed = [None, [game.network.nodes[i % 3]]][i % 2]
                changed = game.replace(sensitivity=(0.7, 0.3, 0.9)[i % 3], fixed=fixed)
                yield pytest.param(changed, id=f"{name}-{ties}")


GAMES = list(games())


def sets_of(game):
    return list(combinations([game.network.nodes[v] for v in game.sites], game.k))


def payoffs(game, sets=None, attacks=None):
    return brute.with_failures(game, sets or sets_of(game), attacks)


@pytest.mark.parametrize("game", GAMES)
def test_the_exact_solver_and_the_floor(game):
    matrix = payoffs(game)
    assert kl.solve(game, method="exact").utility.value == pytest.approx(brute.value(matrix))
    assert game.floor <= matrix.mean(axis=0).min() + 1e-9


@pytest.mark.parametrize("game", GAMES[::3])
def test_sampled_payoffs(game):
    attack, sets = ref.random_attack(0, game), sets_of(game)
    column = payoffs(game, attacks=[attack])[:, 0]
    lots = kl.baselines(game, effort=0.01)["uniform random"]
    for defender, worth in ((sets[0], column[0]), (lots, column.mean())):
        assert kl.utility(game, defender, attack, samples=100_000).value == pytest.approx(worth, abs=0.006)


@pytest.mark.parametrize("method", ["auto", "knight"])
@pytest.mark.parametrize("game", GAMES[::5])
def test_the_sampling_solvers_and_their_bounds(game, method):
    matrix, sets = payoffs(game), sets_of(game)
    value = brute.value(matrix)
    with brute.as_if_large():
        solution = kl.solve(game, method=method, effort=0.1, progress=False)
    random = np.random.default_rng(0)
    draws = [tuple(sorted(solution.defender.draw(random))) for _ in range(4000)]
    worth = (np.array([draws.count(chosen) for chosen in sets]) / len(draws) @ matrix).min()
    assert solution.utility.value == pytest.approx(worth, abs=0.03) and worth > value - 0.05
    assert solution.floor - 1e-9 <= value <= solution.ceiling + 1e-9


@pytest.mark.parametrize(("window", "k", "fixed"), [(3, 2, []), (3, 2, [0]), (5, 1, [0, 1]), (6, 4, [0, 1])])
def test_the_floor_is_what_the_worst_window_leaves(window, k, fixed):
    net = kl.Network.from_networkx(nx.complete_graph(6), p=0.5)
    game = kl.Game(net, alpha=window, beta=window, k=k, fixed=fixed, sensitivity=0.6)
    misses = [
        np.mean([0.4 ** len({*chosen, *fixed} & {*nodes}) for chosen in sets_of(game)])
        for nodes in combinations(range(6), window)
    ]
    assert game.floor == pytest.approx(1 - max(misses))


def test_the_search_goes_for_the_fewest_monitors():
    """Each of 30 cliques has three monitors, but for one that has two. An outbreak fills its clique."""
    net = kl.Network.from_networkx(nx.disjoint_union_all([nx.complete_graph(5)] * 30), p=1.0)
    monitors = [v for v in range(150) if v % 5 < 3 and v != 85]
    game = kl.Game(net, alpha=5, beta=5, k=1, c1=2, c2=0, ties="defender", sensitivity=0.5)
    for found in (
        kl.audit(game.replace(k=89), monitors, effort=0.1),
        kl.audit(game.replace(fixed=monitors), [], effort=0.1),
    ):
        assert found.utility.value == pytest.approx(0.75, abs=0.015)


def test_only_a_game_with_failing_monitors_takes_version_3(tmp_path):
    ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
    for sensitivity, version in ((1, 2), (0.7, 3)):
        game = kl.Game(ring, alpha=4, beta=2, k=1, c1=1, c2=0, sensitivity=sensitivity)
        file = kl.solve(game).save(tmp_path / "plan.json")
        saved = kl.load_solution(file)
        assert json.loads(file.read_text())["version"] == version
        assert saved.game.sensitivity == sensitivity
        assert saved.utility.value == pytest.approx(sensitivity / 2)


@pytest.mark.parametrize("value", [0, -0.1, 70, float("nan"), "0.7", True])
def test_a_bad_sensitivity_is_refused(value):
    game = kl.Game(kl.datasets.two_offices(), alpha=5, beta=3, k=2)
    with pytest.raises(ValueError, match="sensitivity="):
        game.sensitivity = value
