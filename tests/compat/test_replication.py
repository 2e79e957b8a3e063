import pandas as pd
import pytest
from reference import network_of

import knightlib as kl
from knightlib.studies import findings, replication


def chain():
    """0 -> 1 -> 2 -> 3, all certain. Only the seeds 0 and 1 reach α, and both windows hold node 1."""
    net = network_of(range(4), [(v, v + 1, 1.0) for v in range(3)])
    return kl.Game(net, alpha=3, beta=2, k=1, c1=1, c2=0)


def test_outbreaks_on_a_chain():
    sizes = replication.outbreaks(chain().replace(c1=2, entry_points=[0, 2]), samples=320)
    assert sizes.groupby("attack")["size"].apply(set).to_dict() == {
        "1 random seed": {2, 4},
        "2 random seeds": {4},
        "chosen seeds and arcs": {4},
    }
    assert "2 random seeds: **0 of 320**" in findings.outbreaks(sizes, 3, 4)
    assert "2 random seeds: **320 of 320**" in findings.outbreaks(sizes, 4, 5)


def test_shrinking_keeps_proportions():
    game = kl.Game(kl.datasets.generated(1600, 4800), alpha=400, beta=40, k=20, c1=8, c2=0)
    small = replication.shrunk(game, 100)
    assert (small.network.m, small.alpha, small.beta, small.k, small.c1, small.c2) == (300, 25, 10, 5, 2, 0)
    assert small.floor == pytest.approx(game.floor, abs=0.03)


def test_convergence_needs_all_three_values_to_agree():
    rows = [(0.6, 0.59, 0.61), (0.6, 0.1, 0.6), (0.6, 0.6, 0.9)]
    table = pd.DataFrame(rows, columns=["lp_value", "utility", "greedy"]).assign(n=[8, 16, 32], iterations=9)
    table["converged"] = replication.has_converged(table)
    assert "**8**. Sizes at which it did not: 16, 32." in findings.convergence(table)


def test_knight_converges_on_the_chain():
    history = replication.knight_trace(chain(), iterations=20, every=50, effort=0.05, rng=0)
    assert history.audited.iloc[-1] == 1
    assert "**agrees**" in findings.trace(history, 1.0)
    words = findings.trace(history.assign(audited=0.1), 1.0)
    assert "**does not agree**" in words and "is below" in words
    assert replication.knight_by_size([chain()], iterations=20, jobs=1, cache=False).converged.all()


def test_contest_on_the_chain():
    table = replication.contest([chain()], effort=0.05, rng=0, jobs=1)
    assert table.set_index("strategy").utility[[replication.SOLVER, "uniform random"]].tolist() == [1, 0.5]
    assert "Neither" in findings.bending(table)
    assert "Seeds matter more" in findings.bending(table.assign(seeds_only=0.5, utility=0.45))
    assert "Arcs matter more" in findings.bending(table.assign(seeds_only=0.95, utility=0.45))
    table.loc[0, "random_utility"] = 0.75
    assert "price of robustness is 0.250" in findings.contest(table)


def test_each_variant_changes_one_thing():
    cut = network_of(range(4), [(0, 1, 1.0)])  # no outbreak reaches α
    games = replication.variants(chain().replace(beta=1), {"beta": [2]}, {"network": {"cut": cut}})
    table = replication.sensitivity(games, jobs=1, cache=False)
    assert table.value.tolist()[1:] == ["2", "cut"]
    assert table.utility.tolist() == pytest.approx([0.5, 1, 1])
