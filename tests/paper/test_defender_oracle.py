import math

import brute
import numpy as np
import pytest
import reference as ref
from brute import against, attacker_mix, windows_of

import knightlib as kl
from knightlib.engine.cover import greedy_cover
from knightlib.engine.windows import quick_windows
from knightlib.oracles import exact_greedy, oracle_samples, sampled_greedy


@pytest.mark.parametrize("rng", range(12))
def test_theorem_1_greedy_against_brute_force(rng):
    sites = [0, 2, 3, 5, 6] if rng % 2 else None
    game = ref.random_game(rng, nodes=7, arcs=7, alpha=2, k=2, ties=ref.TIES[rng % 3], candidates=sites)
    mix = attacker_mix(rng, game)
    chosen = kl.best_monitors(game, mix, rng=rng)
    assert chosen in brute.monitor_sets(game)
    safe, earned = against(game, mix, [set(), chosen])  # outbreaks under α would flatter the ratio
    assert earned - safe >= (1 - 1 / math.e) * (against(game, mix).max() - safe)


def test_greedy_takes_the_bait():
    """Node m is in 4 windows of 6. After it one more can be had, although l and r would meet all 6."""
    watchers = ["lm", "lm", "l", "rm", "rm", "r"]
    arcs = [(str(seed), v, 1.0) for seed, nodes in enumerate(watchers) for v in nodes]
    game = kl.Game(ref.network_of("012345lmr", arcs), alpha=1, beta=9, k=2)
    mix = kl.AttackerStrategy.from_attacks(game.network, [kl.Attack([seed]) for seed in "012345"])
    chosen = kl.best_monitors(game, mix)
    assert "m" in chosen and against(game, mix, [chosen, {"l", "r"}]) == pytest.approx([5 / 6, 1])
    plain = exact_greedy(game, mix, None)
    assert "m" in plain and against(game, mix, [plain]) == pytest.approx([5 / 6])


def test_monitors_left_over_go_where_most_windows_are():
    """The seed wins every window. Of the rest, z is in nine windows of ten, b in half, and a in none."""
    game = kl.Game(ref.network_of("absz", [("s", "b", 0.5), ("s", "z", 0.9)]), alpha=1, beta=4, k=2)
    mix = kl.AttackerStrategy.from_attacks(game.network, [kl.Attack(["s"])])
    assert kl.best_monitors(game, mix) == {"s", "z"}


@pytest.mark.parametrize("rng", range(8))
def test_greedy_is_algorithm_2_and_its_bound_holds_on_the_sample(rng):
    game = ref.random_game(rng, nodes=10, arcs=18, k=3, alpha=3, beta=3, c1=1)
    windows = windows_of(game, attacker_mix(rng, game), 200, rng)
    nodes = np.split(windows.nodes, windows.starts[1:-1])
    threats = [set(window) for window, threat in zip(nodes, windows.threat, strict=True) if threat]

    def share(monitors):
        return 1 - sum(window.isdisjoint(monitors) for window in threats) / 200

    def merit(v):
        spare = share(slow) == 1
        return sum(v in window for window in threats) if spare else share([*slow, v])

    slow = []
    for _ in range(game.k):
        slow.append(max((v for v in range(10) if v not in slow), key=merit))
    chosen, bound = greedy_cover(game, windows)
    assert sorted(slow) == chosen.tolist()
    assert max(map(share, brute.monitor_sets(game))) - 1e-12 <= bound


def test_epsilon_and_delta_size_the_sample():
    game = ref.random_game(1, alpha=2, beta=2, k=2)
    rough, fine, sure = (oracle_samples(game, *pair) for pair in ((0.2, 0.1), (0.1, 0.1), (0.2, 1e-6)))
    assert fine / rough == pytest.approx(4, rel=0.05) and sure > 2 * rough
    mix = attacker_mix(1, game)
    chosen = kl.best_monitors(game, mix, epsilon=0.1, delta=0.01)
    assert against(game, mix, [chosen]) >= (1 - 1 / math.e - 0.1) * against(game, mix).max()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"samples": 0}, "samples=0"),
        ({"epsilon": 0.1}, "delta=None"),
        ({"samples": 10, "epsilon": 0.1, "delta": 0.1}, "not both"),
        ({"epsilon": 1e-6, "delta": 0.1}, "raise epsilon"),
    ],
)
def test_bad_sample_sizes_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        kl.best_monitors(ref.random_game(0), kl.Attack([0]), **options)


@pytest.fixture(scope="module")
def cycling():
    """Every fourth attack has the same seed, and there are four attacks to each outbreak that is sampled."""
    game = kl.Game(ref.network_of(range(8), []), alpha=1, beta=1, k=4, c1=1, c2=0)
    size = oracle_samples(game, 0.1, 0.01)
    return game, kl.AttackerStrategy.from_attacks(game.network, [kl.Attack([4 + i]) for i in range(4)] * size)


@pytest.mark.parametrize("rng", range(3))
def test_a_mix_whose_attacks_cycle_is_sampled_whole(cycling, rng):
    assert kl.best_monitors(*cycling, epsilon=0.1, delta=0.01, rng=rng) == {4, 5, 6, 7}


def test_knight_samples_the_mix_in_the_same_way(cycling, monkeypatch):
    game, mix = cycling
    monkeypatch.setattr("knightlib.knight.SetGame.attacker", lambda *_: mix)
    seeds = iter([4, 5, 6])
    with brute.as_if_large():
        found = kl.solve(
            game,
            method="knight",
            iterations=2,
            epsilon=0.1,
            delta=0.01,
            effort=0.01,
            attacker_oracle=lambda *_: kl.Attack([next(seeds)]),
        )
    assert found.defender.sets() == [({4, 5, 6, 7}, 1)]


@pytest.mark.parametrize(("alpha", "best"), [(1, "a"), (2, "b")])
def test_the_quick_oracle_does_not_watch_outbreaks_that_stay_under_alpha(alpha, best):
    """The attacker mostly seeds a, which infects nobody."""
    network = ref.network_of("abc", [("b", "c", 1.0)])
    mix = kl.AttackerStrategy.from_attacks(network, [kl.Attack(["a"]), kl.Attack(["b"])], weights=[0.8, 0.2])
    game = kl.Game(network, alpha=alpha, beta=1, k=1)
    assert sampled_greedy(game, mix, np.random.default_rng(0), samples=4096, sample=quick_windows) == {best}
