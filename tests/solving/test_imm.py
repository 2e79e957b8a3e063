import math
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
import reference as ref

import knightlib as kl
from knightlib.engine.windows import join
from knightlib.solving import imm


def spread(network, seeds):
    return sum(p * sum(map(len, rounds)) for rounds, p in ref.outbreaks(network, kl.Attack(seeds)))


@pytest.mark.parametrize("rng", range(6))
def test_the_seeds_and_their_share_against_brute_force(rng):
    network, k = ref.random_game(rng, nodes=7, arcs=7).network, 1 + rng % 3
    found = kl.most_influential(network, k=k, epsilon=0.05, rng=rng)
    true, best = spread(network, found.nodes), max(spread(network, s) for s in combinations(range(7), k))
    assert len(found.nodes) == k and true >= (0.98 if k == 1 else 1 - 1 / math.e - 0.05) * best
    assert abs(found.share.value - true / 7) <= found.share.high - found.share.low
    needed = imm.imm_samples(7, k, 0.05, 0.001, best / 7)
    assert needed <= found.samples <= 1.5 * needed


def test_seeds_do_not_overlap_whether_sets_are_large_or_small():
    """One seed takes the ring of 100. The next best are the hubs of the two larger stars."""
    graph = nx.cycle_graph(100, nx.DiGraph)
    graph.add_edges_from(
        (hub, hub + i) for hub, size in ((100, 40), (200, 25), (300, 5)) for i in range(1, size)
    )
    nx.add_cycle(graph, range(400, 432))
    found = kl.most_influential(kl.Network.from_networkx(graph, p=1.0), k=4)
    assert sorted(v // 100 for v in found.nodes) == [0, 1, 2, 4] and {100, 200} < found.nodes


def test_algorithm_2_is_unchanged_by_packing_the_large_sets(monkeypatch):
    monkeypatch.setattr(imm, "_ENTRIES", 1)  # several batches
    game = imm.reduction(kl.datasets.generated(300, 900), 8)
    batches = list(imm._batches(game, 2500, np.random.default_rng(0)))
    plain = imm.greedy_cover(game, join(batches))[0]
    assert sorted(imm._choose(game, 2500, np.random.default_rng(0))) == plain.tolist()


def test_imms_sample_bound_by_hand():
    # log(2/δ) = 4 and C(n, k) = 1, so λ*/n = 2 (2 f + 2 √f)² / ε² with f = 1 - 1/e: 1629.48 for ε = 0.1.
    assert imm.imm_samples(5, 5, 0.1, 2 * math.exp(-4), 0.5) == 3259


def test_a_network_without_arcs():
    network = ref.network_of("abcd", [])
    assert kl.most_influential(network, k=4).share.value == 1
    assert kl.most_influential(network, k=1).share.value == pytest.approx(1 / 4, abs=0.05)


def test_the_same_rng_gives_the_same_seeds():
    network = kl.datasets.generated(100, 300)
    a, b, other = (kl.most_influential(network, k=5, epsilon=0.5, rng=rng) for rng in (1, 1, 2))
    assert a == b != other


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 0}, "k=0"),
        ({"k": 5}, "k=5"),
        ({"epsilon": 1}, "epsilon=1"),
        ({"epsilon": 1e-6}, "raise epsilon"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        kl.most_influential(ref.network_of("abcd", []), **{"k": 1} | options)
