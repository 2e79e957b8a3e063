"""The checks of notebook 05. Its cells with the tag `definitions` are run as a module."""

import json
import math
from itertools import combinations
from pathlib import Path
from types import ModuleType

import brute
import numpy as np
import pytest
import reference as ref

import knightlib as kl

NOTEBOOK = Path(__file__).parents[2] / "notebooks" / "05-theory.ipynb"


@pytest.fixture(scope="module")
def theory():
    module = ModuleType("theory")
    for cell in json.loads(NOTEBOOK.read_bytes())["cells"]:
        if "definitions" in cell["metadata"].get("tags", []):
            exec("".join(cell["source"]), vars(module))
    return module


def timing(theory):
    return theory.timing_game(0.3, 0.1, 1.0, "repeated").replace(candidates=["c", "m"])


def test_a_verdict_follows_the_results(theory):
    random = np.random.default_rng(0)
    games = [theory.random_game(random, model) for model in ("independent", "independent", "repeated")]
    results = iter([-0.3, 0.1, 1e-15])
    table = theory.verdict("claim", lambda _: next(results), games)
    assert table.to_numpy().tolist() == [[2, 1, 0.1, "fails"], [1, 0, 0, "holds"]]


def test_the_check_of_lemma_3_would_see_monitors_that_need_each_other(theory, monkeypatch):
    random = np.random.default_rng(0)
    game = theory.random_game(random, "independent")
    attack = theory.random_attack(game, random)
    assert theory.submodularity_excess(game, attack) < 1e-12
    monkeypatch.setattr(theory, "rho", lambda *_: lambda monitors: 0.25 * (monitors >= {0, 2}))
    assert theory.submodularity_excess(game, attack) == 0.25


def test_lemma_2_the_reduction_needs_the_arcs_reversed(theory, monkeypatch):
    game = ref.random_game(0, k=2)
    assert theory.reduction_error(game) < 1e-12
    monkeypatch.setattr(theory, "reversed_edges", lambda network: network)
    assert theory.reduction_error(game) > 0.1


def test_theorem_1_is_nearly_tight_on_the_trap(theory):
    for k in range(2, 6):
        ratio = theory.greedy_in_a_trap(k)
        assert ratio == pytest.approx(1 - (1 - 1.01 / k) ** k) and 0 < ratio - (1 - 1 / math.e) < 0.25 / k


@pytest.mark.parametrize("rng", range(4))
def test_lemma_6_the_attacker_oracle_solves_set_cover(theory, rng):
    random = np.random.default_rng(rng)
    sets = {name: set(random.choice(7, 3).tolist()) for name in "ABCDE"}
    universe = set().union(*sets.values())

    def covers(names):
        return set().union(*(sets[name] for name in names)) == universe

    audits = (kl.audit(theory.set_cover_game(sets, seeds), []) for seeds in range(1, 6))
    found = next(audit.attack.seeds for audit in audits if audit.utility.value == 0)
    assert covers(found) and not any(map(covers, combinations(sets, len(found) - 1)))


@pytest.mark.parametrize(("ties", "utility"), [("attacker", 0), ("random", 1), ("defender", 1)])
def test_beta_1_hides_several_seeds_only_where_ties_go_to_the_attacker(theory, ties, utility):
    game = theory.set_cover_game({"A": [1, 2], "B": [3], "C": [2, 3]}, 2).replace(ties=ties)
    assert kl.audit(game, game.network.nodes).utility.value == utility


def test_the_alpha_1_counterexamples(theory):
    by_hand = [(4 / 7, 1 / 2), (1 - 0.5 / 2, 1 - 0.8 / 2)]  # unable to raise 0.5, the attacker keeps it
    for game, values in zip(theory.counterexamples.values(), by_hand, strict=True):
        assert theory.shortcut_values(game) == pytest.approx(values)
        assert values[1] == pytest.approx(brute.value(brute.matrix(game)))


def test_lemma_5_fails_in_the_repeated_model(theory):
    for p in (0.1, 0.4, 1.0):
        games = [theory.timing_game(p, p, p, model) for model in ("independent", "repeated")]
        by_hand = [1 - p / 2, 1 - p / 2 - (1 - p) * p - (1 - p) ** 2 * p / 2]
        assert [kl.audit(game, {"c", "m"}).utility.value for game in games] == pytest.approx(by_hand)
    game = timing(theory)
    inside = ref.exact_utility(game, {"c", "m"}, kl.Attack(["s"], {("s", "x"): 2 / 3}))
    assert inside == pytest.approx(11 / 27) and brute.matrix(game).min() == pytest.approx(1 / 2)
    assert theory.nonlinearity(game, ["s"]) > 0.1
    assert theory.nonlinearity(game.replace(model="independent"), ["s"]) < 1e-12


def test_enumeration_finds_the_interior_value_and_claims_no_proof(theory):
    found = kl.solve(timing(theory), method="exact")
    assert found.attack.edges["s", "x"] == pytest.approx(2 / 3, abs=1e-3)
    assert found.utility.value == pytest.approx(11 / 27, abs=1e-6)
    assert not found.exhaustive and found.floor <= 11 / 27 <= found.ceiling


@pytest.mark.parametrize("rng", range(3))
def test_the_search_finds_the_interior_value(theory, rng):
    game = timing(theory)
    with brute.as_if_large():
        found = kl.audit(game, {"c", "m"}, effort=0.1, rng=rng)
    assert ref.exact_utility(game, {"c", "m"}, found.attack) < 11 / 27 + 0.015


def test_our_seeds_spread_as_far_as_pynetims():
    pynetim = pytest.importorskip("pynetim")
    network = kl.datasets.generated(300, 900)
    edges = list(zip(network.sources.tolist(), network.targets.tolist(), strict=True))
    graph = pynetim.IMGraph(edges, network.p.tolist(), directed=True, renumber=False)
    theirs = pynetim.IMMAlgorithm(graph, "IC", epsilon=0.1, random_seed=0).run(8)
    ours = kl.most_influential(network, k=8, epsilon=0.1, delta=1 / 300, rng=0).nodes
    spreads = [kl.outbreak_sizes(network, kl.Attack(x), samples=10_000, rng=1).mean() for x in (ours, theirs)]
    assert spreads[0] == pytest.approx(spreads[1], rel=0.01)
