"""Values as NumPy, pandas and NetworkX give them."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import knightlib as kl

RING = kl.Network.from_arcs(range(6), range(6), [1, 2, 3, 4, 5, 0], p=1.0)
GAME = kl.Game(RING, alpha=4, beta=2, k=2, c1=2, c2=0)
SCORES = pd.Series({4: 3, 5: 1})  # its index and its values are both nodes
TAKING_NODES = {
    "seeds": lambda nodes: kl.Attack(nodes).seeds,
    "candidates": lambda nodes: GAME.replace(candidates=nodes).candidates,
    "entry_points": lambda nodes: GAME.replace(entry_points=nodes).entry_points,
    "fixed": lambda nodes: GAME.replace(fixed=nodes).fixed,
    "sets": lambda nodes: kl.DefenderStrategy.from_sets(RING, [nodes]).draw(),
    "monitor_sets": lambda nodes: kl.Knight(GAME, monitor_sets=[nodes]).monitor_sets[0],
}
AMBIGUOUS = [
    SCORES,
    SCORES.rename("degree"),
    pd.Series({0: 5, 1: 3, 2: 2}).nlargest(2),  # its index looks like row numbers
    pd.DataFrame({"node": [0, 1], "degree": [2, 3]}).set_index("node")["degree"],
]


@pytest.mark.parametrize("name", TAKING_NODES)
def test_a_series_that_can_be_read_both_ways_is_refused_and_a_plain_column_is_not(name):
    for series in AMBIGUOUS:
        with pytest.raises(ValueError, match=r"series\.index.*list\(series\)"):
            TAKING_NODES[name](series)
    assert set(TAKING_NODES[name](SCORES.index)) == {4, 5}
    for column in (list(SCORES), pd.DataFrame({"node": [3, 1]})["node"], pd.Series([1, 3])):
        assert set(TAKING_NODES[name](column)) == {1, 3}


def test_some_rows_of_a_column_of_names_are_nodes_but_a_map_between_nodes_is_refused():
    chain = kl.Network.from_arcs("abc", [0, 1], [1, 2], p=0.5)
    for taking in (kl.Attack, lambda nodes: kl.Game(chain, alpha=2, beta=2, k=1, candidates=nodes)):
        taking(pd.Series(list("abc"))[1:])
        with pytest.raises(ValueError, match="its index or its values"):
            taking(pd.Series({"b": "a", "c": "b"}))


def test_a_score_for_every_node_is_refused():
    with pytest.raises(ValueError, match="series.index"):
        GAME.replace(candidates=pd.Series([2, 3, 2, 4, 2, 3], name="degree"))


def test_a_solution_stands_for_its_strategy():
    """The attacker picks the window, two neighbours on the ring of six, so one monitor wins a third."""
    game = GAME.replace(k=1, c1=1)
    solution = kl.solve(game)
    assert kl.compare(game, {"mine": solution}).utility.tolist() == pytest.approx([1 / 3])
    assert kl.audit(game, solution).utility.value == pytest.approx(1 / 3)
    assert kl.utility(game, solution, solution.attack).value == pytest.approx(1 / 3, abs=0.03)


def test_nodes_that_cannot_be_told_apart_are_refused():
    class Host:
        def __repr__(self):
            return "a host"

    with pytest.raises(ValueError, match="convert_node_labels_to_integers"):
        kl.Network.from_arcs([Host(), Host()], [0], [1], p=0.5)


def test_scores_that_are_no_nodes_are_refused_with_the_remedy():
    with pytest.raises(ValueError, match="series.index"):
        GAME.replace(candidates=pd.Series({4: 0.3, 5: 0.2}))


@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_a_dict_or_series_keeps_its_values(kind):
    sets = kl.DefenderStrategy.from_sets(RING, kind({frozenset({0}): 0.9, frozenset({3}): 0.1}))
    chances = kl.DefenderStrategy.from_coverage(RING, kind({0: 0.9, 3: 0.1}))
    for strategy in (sets, chances):
        assert [strategy.coverage()[v] for v in (0, 3)] == pytest.approx([0.9, 0.1])
    mix = kl.AttackerStrategy.from_attacks(RING, kind({kl.Attack([0]): 0.25, kl.Attack([1]): 0.75}))
    assert {attack.seeds: weight for attack, weight in mix} == {(0,): 0.25, (1,): 0.75}
    assert kl.Attack([0], kind({(0, 1): 1.0})).edges == {(0, 1): 1}
    with pytest.raises(ValueError, match="sum to 1"):
        kl.DefenderStrategy.from_sets(RING, kind({frozenset({0}): 9, frozenset({3}): 1}))


@pytest.mark.parametrize("label", [frozenset, lambda block: ("block", frozenset(block))])
def test_the_order_of_nodes_without_a_total_order_decides_nothing(label):
    blocks = [label(block) for block in ({0, 1}, {2, 3}, {4, 5})]
    graphs = [nx.path_graph(order) for order in (blocks, blocks[::-1])]
    first, second = (kl.Network.from_networkx(graph, p="uniform") for graph in graphs)
    assert first.nodes == second.nodes and first.fingerprint == second.fingerprint


def test_whole_floats_are_whole_numbers_but_for_the_one_that_is_ambiguous():
    game = kl.Game(RING, alpha=4.0, beta=np.float32(2), k=2.0, c1=np.float64(2), c2=0.0)
    assert repr(game) == repr(GAME)
    assert kl.utility(game, [2.0], kl.Attack([1.0]), samples=1e2, rng=1.0).value == 1
    assert len(kl.most_influential(RING, k=2.0).nodes) == 2
    for change, message in (
        ({"beta": 1.0}, "ambiguous"),
        ({"k": 1.5}, "whole"),
        ({"alpha": np.inf}, "whole"),
    ):
        with pytest.raises(ValueError, match=message):
            GAME.replace(**change)
