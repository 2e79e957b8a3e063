"""Monitors that cannot move, against brute force in which they are simply added to every set."""

from contextlib import nullcontext
from functools import cache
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
                yield pytest.param(game.replace(fixed=[game.network.nodes[i % 3]]), id=f"{name}-{ties}")


GAMES = list(games())


@cache
def payoffs(game):
    others = [v for v in game.network.nodes if v not in game.fixed]
    sets = combinations(others, game.k)
    return brute.matrix(game.replace(fixed=None), [{*chosen, *game.fixed} for chosen in sets])


@pytest.mark.parametrize("game", GAMES)
def test_the_exact_solver_and_the_floor(game):
    matrix, solution = payoffs(game), kl.solve(game, method="exact")
    assert solution.utility.value == pytest.approx(brute.value(matrix))
    assert game.floor <= matrix.mean(axis=0).min() + 1e-9
    assert not solution.defender.coverage()[game.fixed[0]]


@pytest.mark.parametrize("method", ["auto", "knight"])
@pytest.mark.parametrize("game", GAMES[::6])
def test_the_sampling_solvers_and_their_bounds(game, method):
    matrix, value = payoffs(game), brute.value(payoffs(game))
    with brute.as_if_large():
        solution = kl.solve(game, method=method, effort=0.1, progress=False)
    sets = list(combinations([v for v in game.network.nodes if v not in game.fixed], game.k))
    random = np.random.default_rng(0)
    draws = [tuple(sorted(solution.defender.draw(random))) for _ in range(4000)]
    worth = (np.array([draws.count(chosen) for chosen in sets]) / len(draws) @ matrix).min()
    assert solution.utility.value == pytest.approx(worth, abs=0.03) and worth > value - 0.05
    assert solution.floor - 1e-9 <= value <= solution.ceiling + 1e-9


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("game", GAMES[::6])
def test_every_baseline_stands_beside_them(game, large):
    with brute.as_if_large() if large else nullcontext():
        strategies = kl.baselines(game, effort=0.05)
        table = kl.compare(game, strategies, effort=0.05).set_index("strategy")
    assert not any(strategy.coverage()[game.fixed[0]] for strategy in strategies.values())
    assert table.utility["uniform random"] == pytest.approx(payoffs(game).mean(axis=0).min(), abs=0.02)
    assert table.utility["best fixed found"] == pytest.approx(payoffs(game).min(axis=1).max(), abs=0.02)


def test_the_search_steers_round_them():
    """All stars but one have a fixed monitor on the hub, so only that one can be attacked."""
    stars = nx.disjoint_union_all([nx.star_graph(9)] * 30)
    hubs = [hub for hub in range(0, 300, 10) if hub != 170]
    game = kl.Game(kl.Network.from_networkx(stars, p=1.0), alpha=5, beta=5, k=2, c1=2, c2=0, fixed=hubs)
    found = kl.audit(game, [], effort=0.1)
    assert found.utility.value == 0 and {seed // 10 for seed in found.attack.seeds} == {17}
    assert kl.solve(game, progress=False).utility.value > 0.95  # one monitor on the last hub


def test_the_floor_by_hand():
    """A window of 3 that avoids the 2 fixed monitors holds 3 of the other 8 nodes."""
    net = kl.Network.from_networkx(nx.complete_graph(10), p=0.5)
    assert kl.Game(net, alpha=3, beta=3, k=1, fixed=[0, 1]).floor == pytest.approx(3 / 8)
    with pytest.raises(ValueError, match="only 8 nodes can hold a monitor, besides the fixed"):
        kl.Game(net, alpha=3, beta=3, k=9, fixed=[0, 1])
    with pytest.raises(ValueError, match="fixed: 10 is not a node"):
        kl.Game(net, alpha=3, beta=3, k=1, fixed=[10])


def test_they_are_saved_and_tell_cached_games_apart(tmp_path):
    net = kl.Network.from_networkx(nx.empty_graph(8), p=0.5, adjust=0.3)
    rules = {"alpha": 1, "beta": 1, "k": 2, "c1": 1}
    saved = kl.load_solution(kl.solve(kl.Game(net, **rules, fixed=[3, 7])).save(tmp_path / "plan.json"))
    assert (saved.game.fixed, saved.game.network.adjust) == ((3, 7), 0.3)
    rows = [kl.sweep(net, **rules, fixed=x, cache=tmp_path, verbose=False) for x in (None, [3], [3, 7])]
    assert [row.utility[0] for row in rows] == pytest.approx([2 / 8, 2 / 7, 2 / 6])
