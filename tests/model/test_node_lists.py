"""Flags are never taken for nodes, and `rng=None` is fresh randomness."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import knightlib as kl

CHAIN = kl.Network.from_networkx(nx.path_graph(5, nx.DiGraph), p=1.0)
RULES = {"alpha": 2, "beta": 1, "k": 2}
GAME = kl.Game(CHAIN, **RULES)
MASK = np.array([False, False, False, True, False])
TAKERS = {
    "candidates": lambda nodes: kl.Game(CHAIN, **RULES, candidates=nodes),
    "entry_points": lambda nodes: GAME.replace(entry_points=nodes),
    "fixed": lambda nodes: kl.Game(CHAIN, **RULES, fixed=nodes),
    "seeds": kl.Attack,
    "from_sets": lambda nodes: kl.DefenderStrategy.from_sets(CHAIN, [nodes]),
    "sweep": lambda nodes: kl.sweep(CHAIN, **RULES, candidates=nodes),
    "plan": lambda nodes: kl.plan(GAME, monitors=nodes),
}
MASKS = [MASK, MASK.tolist(), MASK.astype(int), MASK.astype(float), [True, False]]
SERIES = [pd.Series(MASK), pd.Series({2: 1, 3: 1, 4: 0}), pd.Series({2: 1, 3: 1}), pd.Series({3: True})]


@pytest.mark.parametrize("taker", TAKERS)
def test_flags_are_refused(taker):
    for mask in MASKS:
        with pytest.raises(ValueError, match=r"is a mask.*zip\(network.nodes, mask\)"):
            TAKERS[taker](mask)
    for mask in SERIES:
        with pytest.raises(ValueError, match=r"is a mask.*mask.index\[mask == 1\]"):
            TAKERS[taker](mask)
    with pytest.raises(ValueError, match="is a table"):
        TAKERS[taker](pd.DataFrame(MASK))
    for values in (MASK, MASK.astype(int), MASK / 2, [0, np.nan, 1], [False, None, True]):
        with pytest.raises(ValueError, match=r"dict of flags.*flags.items\(\)"):
            TAKERS[taker](dict(enumerate(values)))


def test_the_way_to_write_a_mask_works():
    with pytest.raises(ValueError, match="monitors is a mask"):
        kl.utility(GAME, MASK, kl.Attack([3]))
    monitors = [node for node, flag in zip(CHAIN.nodes, MASK, strict=True) if flag]
    assert kl.utility(GAME, monitors, kl.Attack([3])).value == 1
    mask = pd.Series({3: 1, 0: 0, 1: 0})
    assert kl.utility(GAME, mask.index[mask == 1], kl.Attack([3])).value == 1


def test_three_flags_for_three_nodes():
    with pytest.raises(ValueError, match="is a mask"):
        kl.Game(kl.Network.from_networkx(nx.path_graph(3), p=1.0), **RULES, fixed=[0, 0, 1])


@pytest.mark.parametrize(
    "nodes",
    [
        [0, 1],
        [0, 1, 1],
        iter([0, 1]),
        pd.Series([0, 1], index=[7, 9]),
        {0: 1, 1: 1},
        {0: 0, 1: 7},
        dict.fromkeys([0, 1]),
        nx.path_graph(2).nodes,
    ],
)
def test_the_nodes_0_and_1_are_no_flags(nodes):
    assert kl.Game(CHAIN, **RULES, candidates=nodes).candidates == (0, 1)


def test_a_coverage_may_hold_zeros_and_ones():
    assert kl.DefenderStrategy.from_coverage(CHAIN, {0: 0, 3: 1}).draw() == {3}


NET = kl.datasets.generated(80, 400)
ATTACK = kl.Attack(range(10))
HALVED = kl.Game(CHAIN.scaled(0.5), **RULES)
RANDOM = {
    "outbreak_rounds": lambda **rng: kl.outbreak_rounds(NET, ATTACK, **rng),
    "outbreak_sizes": lambda **rng: kl.outbreak_sizes(NET, ATTACK, **rng).tolist(),
    "utility": lambda **rng: kl.utility(HALVED, {4}, kl.Attack([0]), **rng).value,
    "generated": lambda **rng: kl.datasets.generated(20, 40, **rng).fingerprint,
    "from_networkx": lambda **rng: kl.Network.from_networkx(nx.path_graph(3), p="uniform", **rng).p.tolist(),
}


@pytest.mark.parametrize("name", RANDOM)
def test_none_is_fresh_and_the_default_repeats(name):
    call = RANDOM[name]
    assert call() == call() == call(rng=0)
    assert any(call(rng=None) != call(rng=None) for _ in range(10))
