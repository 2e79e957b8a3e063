import math
from collections import Counter
from itertools import combinations

import numpy as np
import pytest
import reference

import knightlib as kl
from knightlib.model.attacks import legal_moves
from knightlib.model.monitors import Placement, legal_strategy

NET = reference.network_of("abcd", [("a", "b", 0.5), ("b", "c", 0.5), ("c", "d", 0.5)])
GAME = kl.Game(NET, alpha=2, beta=2, k=2, c1=2, c2=1)
CHANCES = [
    [0.1, 0.2, 0.3, 0.4],
    [0.5] * 6,  # running totals that land exactly on whole numbers
    [0.1] * 10,  # and one that falls just short
    [0.9, 0.8, 0.7, 0.3, 0.2, 0.1],
    [0.99, 0.99, 0.99, 0.99, 0.04],
    [1.0, 0.25, 1.0, 0.75, 0.6, 0.4],
    [1 - 1e-12, 1e-12, 0.5, 0.5],
]


def holds(chances, shuffles, sets):
    """holds[draw, node]: whether the node got a monitor."""
    placement, random = Placement(np.arange(len(chances)), np.array(chances)), np.random.default_rng(0)
    drawn = np.vstack([placement.draw(sets, random) for _ in range(shuffles)])
    table = np.zeros((len(drawn), len(chances)), dtype=bool)
    np.put_along_axis(table, drawn, True, axis=1)
    return table


def four_errors(p, draws):
    return 4 * np.sqrt(p * (1 - p) / draws) + 1e-9


@pytest.mark.parametrize("chances", CHANCES)
def test_pivotal_sampling_draws_k_distinct_nodes_with_the_given_chances(chances):
    table, q = holds(chances, 40, 1000), np.array(chances)
    assert (table.sum(axis=1) == round(sum(chances))).all()
    assert (np.abs(table.mean(axis=0) - q) <= four_errors(q, len(table))).all()


@pytest.mark.parametrize("chances", CHANCES)
def test_no_window_is_missed_more_often_than_by_independent_monitors(chances):
    table = holds(chances, 1, 40_000)  # one order of the nodes, where systematic sampling would fail
    for size in (2, 3):
        for window in combinations(range(len(chances)), size):
            bound = math.prod(1 - chances[v] for v in window)
            assert (~table[:, window].any(axis=1)).mean() <= bound + four_errors(bound, len(table))


@pytest.mark.parametrize(
    ("scores", "k", "expected"),
    [
        ([1, 2, 3, 4], 2, {0: 0.2, 1: 0.4, 2: 0.6, 3: 0.8}),
        ([100, 10, 1, 3], 3, {0: 1, 1: 1, 2: 0.25, 3: 0.75}),
        ([1, 0, 1, 0], 1, {0: 0.5, 2: 0.5}),
        ([5, 0, 0, 0], 2, {0: 1, 1: 1 / 3, 2: 1 / 3, 3: 1 / 3}),
        ([1, 2, 3, 4], 4, {0: 1, 1: 1, 2: 1, 3: 1}),
    ],
)
def test_proportional_chances_are_capped_at_1(scores, k, expected):
    nodes, chances, _ = Placement.proportional(np.arange(4), np.array(scores, dtype=float), k)
    assert dict(zip(nodes.tolist(), chances, strict=True)) == pytest.approx(expected)


def test_a_strategy_from_coverage_draws_labels():
    coverage = {"d": 0.25, "a": 1.0, "b": 0.75, "c": 0.0}
    strategy, random = kl.DefenderStrategy.from_coverage(NET, coverage), np.random.default_rng(0)
    counts = Counter("".join(sorted(strategy.draw(random))) for _ in range(1000))
    assert strategy.coverage() == coverage
    assert set(counts) == {"ab", "ad"}
    assert counts["ad"] / 1000 == pytest.approx(0.25, abs=four_errors(0.25, 1000))
    assert [strategy.draw(rng) for rng in range(20)] == [strategy.draw(rng) for rng in range(20)]
    assert len({frozenset(strategy.draw()) for _ in range(200)}) == 2  # without rng, never predictable
    with pytest.raises(ValueError, match="use draw or coverage"):
        strategy.sets()


def test_a_mix_of_sets():
    sets, random = [{"a", "b"}, {"b", "c"}, {"d"}], np.random.default_rng(0)
    strategy = kl.DefenderStrategy.from_sets(NET, sets, weights=[0.25, 0.75, 0])
    assert strategy.sets() == [({"a", "b"}, 0.25), ({"b", "c"}, 0.75)]
    assert strategy.coverage() == {"a": 0.25, "b": 1, "c": 0.75, "d": 0}
    share = np.mean([strategy.draw(random) == {"a", "b"} for _ in range(1000)])
    assert share == pytest.approx(0.25, abs=four_errors(0.25, 1000))


def test_a_mix_of_attacks():
    attacks = [kl.Attack(["a"]), kl.Attack(["d", "b"], {("b", "c"): 0.6}), kl.Attack(["c"])]
    mix = kl.AttackerStrategy.from_attacks(NET, attacks, weights=[0.25, 0.75, 0])
    assert list(mix) == [(attacks[0], 0.25), (attacks[1], 0.75)]
    random = np.random.default_rng(0)
    share = np.mean([mix.draw(random) == attacks[0] for _ in range(1000)])
    assert share == pytest.approx(0.25, abs=four_errors(0.25, 1000))


def test_strategies_follow_their_labels_to_another_network():
    other = reference.network_of("Abcd", [("A", "b", 0.5), ("A", "c", 0.5), ("b", "c", 0.5)])
    game = kl.Game(other, alpha=2, beta=2, k=1)
    defender = kl.DefenderStrategy.from_coverage(NET, {"b": 0.25, "d": 0.75})
    assert legal_strategy(game, defender).coverage() == {"A": 0, "b": 0.25, "c": 0, "d": 0.75}
    moves, _ = legal_moves(game, kl.AttackerStrategy.from_attacks(NET, [kl.Attack(["b"], {("b", "c"): 0.6})]))
    assert moves.arcs.tolist() == [[2]]
    with pytest.raises(ValueError, match="'a' is not a node"):
        legal_strategy(game, kl.DefenderStrategy.from_sets(NET, [{"a"}]))


@pytest.mark.parametrize(
    ("coverage", "message"),
    [
        ({"a": 0.5, "b": 0.7}, "sums to 1.2"),
        ({"a": 1.2, "b": 0.8}, "1.2 is not a probability"),
        ({"a": math.nan}, "nan is not a probability"),
        ({"z": 1.0}, "'z' is not a node"),
    ],
)
def test_impossible_coverage(coverage, message):
    with pytest.raises(ValueError, match=message):
        kl.DefenderStrategy.from_coverage(NET, coverage)


@pytest.mark.parametrize("weights", [[1], [0.5, 0.6], [1.5, -0.5], [math.nan, 1]])
def test_impossible_weights(weights):
    with pytest.raises(ValueError, match="2 numbers of at least 0 that sum to 1"):
        kl.DefenderStrategy.from_sets(NET, [{"a"}, {"b"}], weights=weights)
    with pytest.raises(ValueError, match="2 numbers of at least 0 that sum to 1"):
        kl.AttackerStrategy.from_attacks(NET, [kl.Attack(["a"]), kl.Attack(["b"])], weights=weights)


@pytest.mark.parametrize("mix", [kl.DefenderStrategy.from_sets, kl.AttackerStrategy.from_attacks])
def test_an_empty_mix(mix):
    with pytest.raises(ValueError, match="at least one strategy"):
        mix(NET, [])


def test_every_member_of_a_mix_must_keep_to_the_budget():
    with pytest.raises(ValueError, match="3 monitors, over the budget k=2"):
        legal_strategy(GAME, kl.DefenderStrategy.from_sets(NET, [{"a"}, {"a", "b", "c"}]))
    for attack, message in (
        (kl.Attack(["a", "b", "c"]), "3 seeds, over its budget c1=2"),
        (kl.Attack(["a"], {("a", "b"): 0.4, ("b", "c"): 0.4}), "2 adjusted edges, over its budget c2=1"),
    ):
        with pytest.raises(ValueError, match=message):
            legal_moves(GAME, kl.AttackerStrategy.from_attacks(NET, [kl.Attack(["a"]), attack]))


def test_edited_strategies_do_not_reach_the_kernels():
    attack = kl.Attack(["a"], {("a", "b"): 0.6})
    for part, word in {"seeds": "seeds", "arcs": "edges"}.items():
        mix = kl.AttackerStrategy.from_attacks(NET, [attack])
        getattr(mix.moves, part)[0, 0] = 10**6
        with pytest.raises(ValueError, match=f"{word} of a mixed strategy"):
            kl.utility(GAME, {"a"}, mix)
    defender = kl.DefenderStrategy.from_sets(NET, [{"a"}])
    defender.placements[0].nodes[0] = 10**6
    with pytest.raises(ValueError, match="from 0 to 3"):
        kl.utility(GAME, defender, attack)
    attack.seeds = ()
    with pytest.raises(ValueError, match="at least one seed"):
        kl.outbreak_sizes(NET, attack)
