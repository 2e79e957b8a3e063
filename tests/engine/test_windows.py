from collections import Counter

import numpy as np
import pytest
import reference
from scipy import stats

import knightlib as kl
from knightlib.engine.incidence import incidence_of, set_payoffs
from knightlib.engine.windows import Windows, quick_windows, sample_windows, systematic_sample
from knightlib.model.attacks import encode, stack


def sample(game, attacks, rows, rng=0, **options):
    """The window of each world as a sorted list, and whether it is a threat."""
    moves = stack([encode(game.network, attack) for attack in attacks])
    found = sample_windows(game, moves, np.asarray(rows), np.random.default_rng(rng), **options)
    return [
        sorted(part.tolist()) for part in np.split(found.nodes, found.starts[1:-1])
    ], found.threat.tolist()


@pytest.mark.parametrize("model", reference.MODELS)
@pytest.mark.parametrize("rng", range(4))
def test_window_and_threat_come_from_one_reference_outbreak(model, rng):
    base = reference.random_game(rng, nodes=18, arcs=34, c1=3, c2=12, model=model)
    attacks = [reference.random_attack([rng, i], base.replace(c1=i + 1, c2=4 * i)) for i in range(4)]
    rows = np.random.default_rng(rng).integers(4, size=150)  # so the lanes of a block run different attacks
    outbreaks = [
        reference.kernel_outbreak(base.network, attacks[r], rng, i, model) for i, r in enumerate(rows)
    ]
    for ties in reference.TIES:
        for alpha, beta in ((1, 1), (9, 2), (3, 7), (6, 6), (14, 5), (18, 18)):
            windows, threats = sample(base.replace(alpha=alpha, beta=beta, ties=ties), attacks, rows, rng)
            assert threats == [sum(map(len, rounds)) >= alpha for rounds in outbreaks]
            for window, rounds in zip(windows, outbreaks, strict=True):
                assert window in map(sorted, reference.windows(rounds, beta, ties))


@pytest.mark.parametrize("alpha", [5, 40, 150])
def test_threats_are_the_outbreaks_that_outbreak_sizes_finds_large(alpha):
    game = reference.random_game(1, nodes=300, arcs=800, alpha=alpha, beta=10)
    attack = kl.Attack([0, 1])
    large = kl.outbreak_sizes(game.network, attack, samples=2000, rng=2) >= alpha
    assert 0 < large.mean() < 1
    assert sample(game, [attack], np.zeros(2000), 2)[1] == large.tolist()


@pytest.mark.parametrize("model", reference.MODELS)
def test_a_watched_node_in_the_window_ends_the_threat(model):
    game = reference.random_game(2, nodes=20, arcs=60, alpha=10, beta=5, model=model)
    attacks, rows = [kl.Attack([v]) for v in range(10)], np.arange(500) % 10
    windows, threats = sample(game, attacks, rows)
    expected = [threat and max(window) < 17 for window, threat in zip(windows, threats, strict=True)]
    assert expected != threats
    assert sample(game, attacks, rows, watched=np.arange(20) >= 17) == (windows, expected)


@pytest.mark.parametrize(("seeds", "beta"), [([5], 3), ([0, 1, 2, 3, 4], 2)])
def test_random_ties_pick_every_subset_of_the_last_round_equally_often(seeds, beta):
    star = reference.network_of(range(6), [(5, leaf, 1.0) for leaf in range(5)])
    windows, _ = sample(kl.Game(star, alpha=1, beta=beta, k=1), [kl.Attack(seeds)], np.zeros(5000))
    counts = Counter(map(tuple, windows))
    assert len(counts) == 10
    assert stats.chisquare(list(counts.values())).pvalue > 1e-4


def test_defender_ties_can_make_a_window_far_larger_than_beta():
    star = reference.network_of(range(300), [(0, leaf, 1.0) for leaf in range(1, 300)])
    game = kl.Game(star, alpha=300, beta=2, k=1, ties="defender")
    assert sample(game, [kl.Attack([0])], np.zeros(200)) == ([list(range(300))] * 200, [True] * 200)


@pytest.mark.parametrize("model", reference.MODELS)
def test_threads_change_nothing(model):
    game = reference.random_game(3, nodes=30, arcs=80, alpha=15, beta=6, c2=5, model=model)
    attacks, rows = [reference.random_attack(i, game) for i in range(3)], np.arange(2001) % 3
    assert sample(game, attacks, rows, threads=3) == sample(game, attacks, rows)


def test_allot_is_within_one_of_the_expected_counts():
    weights = np.array([0.0, 0.123, 0.5, 0.0, 0.377, 0.0])
    for rng in range(20):
        counts = np.bincount(systematic_sample(weights, 50, np.random.default_rng(rng)), minlength=6)
        assert (np.abs(counts - 50 * weights) < 1).all()


@pytest.mark.parametrize("rng", range(4))
def test_windows_listed_by_node_score_a_set_as_plain_sets_do(rng):
    random = np.random.default_rng(rng)
    lists = [random.choice(12, random.integers(5), replace=False) for _ in range(200)]
    threat = random.random(200) < 0.7
    windows = Windows(np.cumsum([0, *map(len, lists)]), np.concatenate(lists).astype(np.uint32), threat)
    sets = np.array([random.choice(np.arange(-1, 12), 3, replace=False) for _ in range(20)], np.int32)
    expected = [
        np.mean(
            [
                not grown or bool(set(window) & set(monitors))
                for window, grown in zip(lists, threat, strict=True)
            ]
        )
        for monitors in sets
    ]
    assert set_payoffs(incidence_of(windows, 12), sets) == pytest.approx(expected)


@pytest.mark.parametrize("p", [1.0, 0.9, 0.0])
def test_quick_windows_count_the_outbreaks_that_fall_short(p):
    """The window closes before the last edge of the chain, which decides whether α is reached."""
    network = reference.network_of("abc", [("a", "b", 1.0), ("b", "c", p)])
    game = kl.Game(network, alpha=3, beta=2, k=1)
    moves = encode(network, kl.Attack(["a"]))
    found = quick_windows(game, moves, np.zeros(4000), np.random.default_rng(0))
    assert found.nodes.tolist() == [0, 1] * 4000
    assert found.threat.mean() == pytest.approx(p, abs=0.02)
