import math
from itertools import combinations

import brute
import examples
import numpy as np
import pandas as pd
import pytest
import reference as ref

import knightlib as kl
from knightlib.studies import theory


def test_the_verdicts_on_random_games():
    table = theory.verdicts(theory.run_checks(3))
    failing = table[table.verdict == "fails"]
    assert len(table) == 11 and (table.games == 3).all()
    assert set(zip(failing.check, failing.model, strict=True)) == {
        ("Lemma 5's linearity", "repeated"),
        ("The α = 1 shortcut at β < n", "independent"),
    }


def test_verdicts_follow_the_results():
    rows = [
        ("Theorem 1", "independent", 0.9),
        ("Theorem 1", "independent", 0.6),
        ("Lemma 3", "repeated", 1e-15),
    ]
    table = theory.verdicts(pd.DataFrame(rows, columns=["check", "model", "result"]))
    assert table[["worst", "broken", "verdict"]].to_numpy().tolist() == [[0, 0, "holds"], [0.6, 1, "fails"]]
    assert "Theorem 1 fails** in the independent model: 1 of 2" in theory.describe_check(table, "Theorem 1")


def test_the_check_of_lemma_3_would_see_monitors_that_need_each_other(monkeypatch):
    monkeypatch.setattr(theory, "payoff_matrix", lambda game, moves, sets: 0.25 * (sets & 5 == 5))
    assert theory.submodularity_excess(ref.random_game(0), np.random.default_rng(0)) == 0.25


def test_lemma_2_the_reduction_needs_the_arcs_reversed(monkeypatch):
    network = ref.random_game(0).network
    assert theory.reduction_error(network, 2) < 1e-12
    monkeypatch.setattr(
        theory, "reduction", lambda net, k: kl.Game(net, alpha=1, beta=net.n, k=k, c1=1, c2=0)
    )
    assert theory.reduction_error(network, 2) > 0.1


def test_theorem_1_is_nearly_tight_on_the_trap():
    for k, ratio in examples.trap_ratios().greedy.items():
        assert ratio == pytest.approx(1 - (1 - 1.01 / k) ** k) and 0 < ratio - (1 - 1 / math.e) < 0.25 / k


@pytest.mark.parametrize("rng", range(4))
def test_lemma_6_the_attacker_oracle_solves_set_cover(rng):
    random = np.random.default_rng(rng)
    sets = {name: set(random.choice(7, 3).tolist()) for name in "ABCDE"}
    universe = set().union(*sets.values())

    def covers(names):
        return set().union(*(sets[name] for name in names)) == universe

    found = examples.smallest_cover(sets)
    assert covers(found) and not any(map(covers, combinations(sets, len(found) - 1)))


def test_beta_1_hides_several_seeds_only_where_ties_go_to_the_attacker():
    table = examples.cover_table({"A": [1, 2], "B": [3], "C": [2, 3]})
    assert table["no monitors"].tolist() == table["all watched, ties=attacker"].tolist() == [0, 1, 1]
    assert table["all watched, ties=random"].max() == table["all watched, ties=defender"].max() == 0


def test_the_alpha_1_counterexamples():
    table = examples.alpha_1_table()
    assert table.to_numpy() == pytest.approx(np.array([[4 / 7, 1 / 2], [1 - 0.2 / 2, 1 - 0.8 / 2]]))
    for name, game in examples.alpha_1_games().items():
        assert table["true value"][name] == pytest.approx(brute.value(brute.matrix(game)))


def test_lemma_5_fails_in_the_repeated_model():
    curves = examples.timing_curves()
    p = curves.index.to_numpy()
    assert curves.independent.to_numpy() == pytest.approx(1 - p / 2)
    assert curves.repeated.to_numpy() == pytest.approx(1 - p / 2 - (1 - p) * p - (1 - p) ** 2 * p / 2)
    game = examples.timing_game()
    inside = ref.exact_utility(game, {"c", "m"}, kl.Attack(["s"], {("s", "x"): 2 / 3}))
    assert inside == pytest.approx(11 / 27) and brute.matrix(game).min() == pytest.approx(1 / 2)


def test_enumeration_finds_the_interior_value_and_claims_no_proof():
    found = kl.solve(examples.timing_game(), method="exact")
    assert found.attack.edges["s", "x"] == pytest.approx(2 / 3, abs=1e-3)
    assert found.utility.value == pytest.approx(11 / 27, abs=1e-6)
    assert not found.exhaustive and found.floor <= 11 / 27 <= found.ceiling


@pytest.mark.parametrize("rng", range(3))
def test_the_search_finds_the_interior_value(rng):
    game = examples.timing_game()
    with brute.as_if_large():
        found = kl.audit(game, {"c", "m"}, effort=0.1, rng=rng)
    assert ref.exact_utility(game, {"c", "m"}, found.attack) < 11 / 27 + 0.015


def test_fixed_placements_are_ranked_by_their_worst_case():
    game = ref.random_game(3, nodes=5, arcs=5, alpha=3, k=2, c2=1)
    worst = sorted(brute.matrix(game).min(axis=1), reverse=True)
    assert examples.fixed_placements(game).tolist() == pytest.approx(worst) and worst[0] > worst[-1]


def test_our_seeds_spread_as_far_as_pynetims():
    pynetim = pytest.importorskip("pynetim")
    network = kl.datasets.generated(300, 900)
    edges = list(zip(network.sources.tolist(), network.targets.tolist(), strict=True))
    graph = pynetim.IMGraph(edges, network.p.tolist(), directed=True, renumber=False)
    theirs = pynetim.IMMAlgorithm(graph, "IC", epsilon=0.1, random_seed=0).run(8)
    ours = kl.most_influential(network, k=8, epsilon=0.1, delta=1 / 300, rng=0).nodes
    spreads = [kl.outbreak_sizes(network, kl.Attack(x), samples=10_000, rng=1).mean() for x in (ours, theirs)]
    assert spreads[0] == pytest.approx(spreads[1], rel=0.01)
