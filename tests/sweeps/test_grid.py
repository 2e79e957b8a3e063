"""Sweeps over every rule, over networks and solvers, and with a user's oracles."""

import threading

import numpy as np
import pandas as pd
import pytest
from reference import network_of

import knightlib as kl


def ring(n):
    return network_of(range(n), [(v, (v + 1) % n, 1.0) for v in range(n)])


GAME = {"alpha": 4, "beta": 2, "k": 1, "c1": 1, "c2": 0, "cache": False, "jobs": 1}
NAMES = ["network", "c1", "c2", "ties", "model", "sensitivity", "effort", "solver"]


def test_every_row_names_its_game_and_has_that_games_value():
    """On a sure ring the window has two of the n nodes, or none if three seeds meet the attacker's ties."""
    rules = {"c1": [1, 3], "ties": ["random", "attacker"], "sensitivity": [1, 0.5], "model": ["repeated"]}
    table = kl.sweep({"four": ring(4), "five": ring(5)}, **GAME | rules)
    assert len(table) == 16 and list(table)[-len(NAMES) :] == NAMES and not table.duplicated(NAMES).any()
    for row in table.itertuples():
        window = 0 if (row.c1, row.ties) == (3, "attacker") else 2
        assert row.utility == pytest.approx(row.sensitivity * window / {"four": 4, "five": 5}[row.network])
        assert (row.c2, row.model, row.effort, row.solver) == (0, "repeated", 1, "auto")


def test_adjust_sets_each_interval_that_an_edge_does_not_have_of_its_own():
    """The attacker seeds s, and wins if the unwatched t is infected: with probability 0.5 + adjust."""
    game = GAME | {"alpha": 2, "c2": [0, 1], "candidates": ["m"], "entry_points": ["s"]}
    free = kl.Network.from_arcs("stm", [0], [1], p=0.5, adjust=0.2)
    table = kl.sweep(free, **game, adjust=[0.1, 0.3])
    assert table[["adjust", "c2"]].to_numpy().tolist() == [[0.1, 0], [0.1, 1], [0.3, 0], [0.3, 1]]
    assert table.utility.tolist() == pytest.approx([0.5, 0.4, 0.5, 0.2])
    assert kl.sweep(free, **game)[["adjust", "utility"]].iloc[1].tolist() == pytest.approx([0.2, 0.3])
    bound = kl.Network.from_arcs("stm", [0], [1], p=0.5, low=[0.45], high=[0.55])
    assert kl.sweep(bound, **game, adjust=0.3).utility.tolist() == pytest.approx([0.5, 0.45])


def test_options_of_algorithm_1_apply_to_its_rows_alone(capsys):
    table = kl.sweep(ring(4), **GAME, method=["auto", "knight"], iterations=1, details=True)
    assert table[["solver", "method"]].to_numpy().tolist() == [["auto", "exact"], ["knight", "knight"]]
    assert table.iterations.tolist() == [pd.NA, 1] and table.utility.tolist() == pytest.approx([0.5, 0])
    lines = capsys.readouterr().out.splitlines()
    assert [line[:5] for line in lines] == ["[1/2]", "[2/2]"] and "k=1 solver=knight: " in lines[1]


def test_lists_of_nodes_and_a_scaled_network_are_named():
    network = kl.datasets.two_offices().scaled(0.5)
    (row,) = kl.sweep(network, **GAME, candidates={"B", "A"}).itertuples()
    assert row.network.endswith("probabilities × 0.5") and row.candidates == ("A", "B")


@pytest.mark.parametrize(
    ("network", "message"),
    [({}, "empty"), ([ring(4)], "give a dict"), ({"a": "a.csv"}, "Expected a Network")],
)
def test_other_networks_are_refused(network, message):
    with pytest.raises(ValueError, match=message):
        kl.sweep(network, **GAME)


def seeding(node):
    return lambda game, defender, rng: kl.Attack([node])


def test_a_game_with_ones_own_oracle_is_never_kept_or_looked_up(tmp_path):
    """Two oracles of one name: each is answered by a monitor on its own seed."""
    results = kl.Results(None, out=tmp_path / "out")
    options = GAME | {"beta": 1, "method": "knight", "cache": tmp_path / "cache", "published": results}
    assert kl.sweep(ring(4), **options).lp_value[0] == pytest.approx(0.25)
    kept = list(tmp_path.rglob("output.pkl"))
    for node in (1, 2):
        table = kl.sweep(ring(4), **options, attacker_oracle=seeding(node), details=True)
        assert table.portrait[0].defender.coverage()[node] == 1 and table.attacker_oracle[0] == "<lambda>"
    assert len(list(tmp_path.rglob("output.pkl"))) == len(kept) + 1  # the table of nodes
    assert kl.sweep(ring(4), **options).lp_value[0] == pytest.approx(0.25)


@pytest.mark.slow
def test_ones_own_oracle_runs_in_worker_processes_or_says_why_not():
    lock = threading.Lock()
    options = GAME | {"beta": [2, 3], "method": "knight", "iterations": 2, "effort": 0.001, "jobs": 2}
    table = kl.sweep(ring(80), **options, attacker_oracle=seeding(40), patience=3)
    assert table.lp_value.tolist() == [1, 1] and table.stopped.tolist() == ["budget"] * 2
    with pytest.raises(ValueError, match="jobs=1"):
        kl.sweep(ring(80), **options, attacker_oracle=lambda *_: lock)


def test_whole_floats_and_a_generator_with_runs():
    table = kl.sweep(ring(6), **GAME | {"beta": np.linspace(2, 4, 3), "k": np.array(1.0)})
    assert table.utility.tolist() == pytest.approx([2 / 6, 3 / 6, 4 / 6])
    first, second = (kl.sweep(ring(6), **GAME, runs=2.0, rng=np.random.default_rng(0)) for _ in range(2))
    assert first.equals(second) and first.rng.diff()[1] == 1
