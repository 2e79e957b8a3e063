import dataclasses
import math

import networkx as nx
import numpy as np
import pytest

import knightlib as kl
from knightlib.model.network import interval_note


def one_arc(**attributes):
    return nx.DiGraph([("a", "b", attributes)])


def arcs_of(network, key="p"):
    return nx.get_edge_attributes(network.to_networkx(), key)


def test_an_undirected_edge_is_two_arcs_and_a_self_loop_only_a_node():
    net = kl.Network.from_networkx(nx.Graph([("b", "a"), ("c", "c")]), p=0.3)
    assert (net.nodes, net.n, net.m) == (("a", "b", "c"), 3, 2)
    assert arcs_of(net) == {("a", "b"): 0.3, ("b", "a"): 0.3}


@pytest.mark.parametrize(
    ("attributes", "adjust", "interval"),
    [
        ({"p": 0.5}, 0.1, (0.4, 0.6)),
        ({"p": 0.5}, 0, (0.5, 0.5)),
        ({"p": 0.03}, 0.1, (0, 0.06)),
        ({"p": 0.98}, 0.1, (0.96, 1)),
        ({"p": 1}, 0.1, (1, 1)),
        ({"p": 0.5, "low": 0.1, "high": 0.55}, 0.1, (0.1, 0.55)),
        ({"p": 0.5, "high": 1}, 0.2, (0.3, 1)),
    ],
)
def test_intervals(attributes, adjust, interval):
    net = kl.Network.from_networkx(one_arc(**attributes), adjust=adjust)
    assert (net.low[0], net.high[0]) == pytest.approx(interval)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"p": 0.1, "adjust": 0.9}, "reaches 0.1 below p and 0.1 above it"),
        ({"p": [0.02, 0.5], "adjust": 0.3}, "reaches 0.02 to 0.3 below p and 0.02 to 0.3 above it"),
        ({"p": 0.5, "high": [0.9, 0.9]}, "reaches 0.1 below p and 0.4 above it"),
        ({"p": 1.0}, "cannot adjust any"),
    ],
)
def test_the_note_gives_the_widths_that_apply(options, words):
    assert words in interval_note(kl.Network.from_arcs("abc", [0, 1], [1, 2], **options))


def test_uniform_probabilities_follow_the_sorted_arcs_whatever_the_input_order():
    arcs = [(10, 2), (2, 10), (2, 3), (3, 10)]
    expected = dict(zip(sorted(arcs), np.random.default_rng(7).random(4), strict=True))
    nets = [kl.Network.from_networkx(nx.DiGraph(order), p="uniform", rng=7) for order in (arcs, arcs[::-1])]
    assert arcs_of(nets[0]) == arcs_of(nets[1]) == expected
    assert nets[0].fingerprint == nets[1].fingerprint


def test_weighted_cascade_ignores_self_loops():
    net = kl.Network.from_networkx(nx.DiGraph([(0, 2), (1, 2), (2, 2), (2, 0)]), p="weighted-cascade")
    assert arcs_of(net) == {(0, 2): 0.5, (1, 2): 0.5, (2, 0): 1}


def test_a_round_trip_keeps_labels_of_mixed_types():
    graph = nx.DiGraph([(np.int64(1), "1", {"risk": 0.2}), ("1", (0, 1), {"risk": 0.9})])
    graph.add_node("alone")
    net = kl.Network.from_networkx(graph, p="risk")
    assert {type(node) for node in net.nodes} == {int, str, tuple}
    assert arcs_of(net) == {(1, "1"): 0.2, ("1", (0, 1)): 0.9}
    assert kl.Network.from_networkx(net.to_networkx(), adjust=0).fingerprint == net.fingerprint


def test_the_fingerprint_sees_labels_arcs_probabilities_and_intervals():
    graphs = [one_arc(p=0.5), one_arc(p=0.6), one_arc(p=0.5, low=0), one_arc(p=0.5, high=1)]
    graphs += [graphs[0].reverse(), nx.relabel_nodes(graphs[0], {"b": "c"})]
    assert len({kl.Network.from_networkx(graph).fingerprint for graph in graphs}) == 6


def test_scaled_makes_new_intervals_and_refuses_to_pass_1():
    net = kl.Network.from_networkx(one_arc(p=0.8))
    half = net.scaled(0.5, adjust=0.2)
    assert (half.low[0], half.p[0], half.high[0]) == pytest.approx((0.2, 0.4, 0.6))
    with pytest.raises(ValueError, match="'a' -> 'b' has p=1.6"):
        net.scaled(2)


def test_scaled_notes_only_the_intervals_that_it_has():
    net = kl.Network.from_networkx(one_arc(p=0.8)).scaled(0.25, adjust=0.9)
    (note,) = (note for note in net.notes if "interval" in note)
    assert "reaches 0.2 below p and 0.2 above it" in note


def test_scaled_keeps_the_ends_that_an_arc_has_of_its_own():
    own = {"low": [np.nan, 0.1, 0.15], "high": [np.nan, 0.9, np.nan]}
    net = kl.Network.from_arcs("abc", [0, 1, 2], [1, 2, 0], p=[0.3, 0.4, 0.25], adjust=0.2, **own).scaled(2)
    assert np.allclose([net.low, net.p, net.high], [[0.5, 0.2, 0.3], [0.6, 0.8, 0.5], [0.7, 1, 0.6]])


def test_a_network_cannot_be_changed_behind_its_back():
    p = np.array([0.5])
    net = kl.Network.from_arcs("ab", [0], [1], p=p)
    p[0] = 0.9
    assert net.p[0] == 0.5
    with pytest.raises(ValueError, match="read-only"):
        net.p[0] = 0.9


@pytest.mark.parametrize("p", [1.2, -0.1, math.nan, math.inf])
def test_impossible_probabilities(p):
    with pytest.raises(ValueError, match=f"p={p} is not a probability"):
        kl.Network.from_networkx(one_arc(), p=p)
    with pytest.raises(ValueError, match=f"'a' -> 'b' has {p} in column 'p', but a probability"):
        kl.Network.from_networkx(one_arc(p=p))
    with pytest.raises(ValueError, match=f"'a' -> 'b' has p={p}"):
        kl.Network.from_arcs("ab", [0], [1], p=[p])


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (nx.DiGraph(), {"p": 0.1}, "empty"),
        ([("a", "b")], {"p": 0.1}, "Expected a NetworkX graph"),
        (one_arc(weight=0.5), {}, "No column is named as a probability.*'weight'"),
        (one_arc(p="often"), {}, "has 'often'"),
        (one_arc(p=0.5, low=0.6), {}, "low <= p <= high"),
        (one_arc(p=0.5, high=0.4), {}, "low <= p <= high"),
        (one_arc(p=0.5), {"adjust": -0.1}, "adjust=-0.1"),
        (one_arc(p=0.5), {"source": 0}, "no option source"),
    ],
)
def test_bad_graphs(graph, options, message):
    with pytest.raises(ValueError, match=message):
        kl.Network.from_networkx(graph, **options)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"nodes": "aa"}, "same label"),
        ({"sources": [2]}, "sources must be .* from 0 to 1"),
        ({"targets": [-1]}, "targets must be"),
        ({"targets": [0.5]}, "targets must be"),
        ({"targets": [1, 0]}, "1 sources and 2 targets"),
        ({"p": [0.1, 0.2]}, "one value for each of 1 edges"),
        ({"sources": [0, 0], "targets": [1, 1]}, "'a' -> 'b' is given twice"),
        ({"names": {"c": "mail"}}, "'c', which is not among the nodes"),
        ({"p": "random"}, "'uniform', 'weighted-cascade'"),
    ],
)
def test_bad_arcs(change, message):
    with pytest.raises(ValueError, match=message):
        kl.Network.from_arcs(**{"nodes": "ab", "sources": [0], "targets": [1], "p": 0.5} | change)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"targets": np.array([1, 10**6])}, "targets must be .* from 0 to 2"),
        ({"nodes": ("a",)}, "sources must be .* from 0 to 0"),
        ({"sources": np.array([1, 0])}, "sorted"),
        ({"p": np.array([0.5])}, "each of the 2 edges"),
        ({"high": np.array([0.5, np.nan])}, "high must hold a probability"),
    ],
)
def test_a_network_that_is_put_together_by_hand_is_checked(change, message):
    with pytest.raises(ValueError, match=message):
        dataclasses.replace(kl.Network.from_arcs("abc", [0, 1], [1, 2], p=0.5), **change)
