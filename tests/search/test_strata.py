"""Making strata, drawing from them, and what they earn."""

import itertools
from collections import Counter

import brute
import numpy as np
import pytest
import reference as ref

import knightlib as kl
from knightlib.model.monitors import Placement, mix_placements
from knightlib.search.settings import SETTINGS
from knightlib.search.strata import stratify

NODES, STRATA = np.array([0, 1, 2, 4, 5]), np.array([1, 0, 1, 0, 1])
CHANCES = np.array([0.2, 0.75, 0.3, 0.25, 0.5])
SETS = {
    frozenset(NODES[[i, j]].tolist()): CHANCES[i] * CHANCES[j]
    for i, j in itertools.product([1, 3], [0, 2, 4])
}


def stratified(network, strata=STRATA):
    return mix_placements(network, [Placement(NODES, CHANCES, strata)])


def test_each_stratum_draws_one_monitor_independently():
    rows = Placement(NODES, CHANCES, STRATA).draw(40_000, np.random.default_rng(0))
    shares = {nodes: count / len(rows) for nodes, count in Counter(map(frozenset, rows.tolist())).items()}
    assert shares == pytest.approx(SETS, abs=0.008)


@pytest.mark.parametrize("rng", range(6))
def test_strata_earn_what_their_sets_do(rng):
    game = ref.random_game(rng, alpha=2, beta=3, k=2, ties=ref.TIES[rng % 3])
    attack = ref.random_attack(rng, game)
    exact = sum(weight * ref.exact_utility(game, nodes, attack) for nodes, weight in SETS.items())
    assert kl.utility(game, stratified(game.network), attack, samples=40_000).value == pytest.approx(
        exact, abs=0.008
    )


def test_strata_whose_chances_do_not_sum_to_one_are_refused():
    game = ref.random_game(0, k=2)
    with pytest.raises(ValueError, match="in each stratum must sum to 1"):
        kl.utility(game, stratified(game.network, np.array([0, 0, 1, 1, 1])), kl.Attack([0]))


def test_nodes_that_share_windows_share_a_stratum():
    """Five rings of eight nodes, with their labels interleaved."""
    rings = ref.network_of(range(40), [(v, (v + 5) % 40, 1.0) for v in range(40)])
    game = kl.Game(rings, alpha=4, beta=4, k=5, c1=1, c2=0)
    mix = kl.AttackerStrategy.from_attacks(rings, [kl.Attack([v]) for v in range(40)])
    found = stratify(
        game, np.full(40, 1 / 8), brute.windows_of(game, mix, 2000, 0), SETTINGS, np.random.default_rng(0)
    )
    assert {frozenset(found.nodes[found.strata == s] % 5) for s in range(5)} == {
        frozenset([r]) for r in range(5)
    }
    assert found.chances == pytest.approx(1 / 8)


def test_the_audit_knows_the_strata():
    """Two seeds in one stratum of four are missed with chance 1/2, and in two with 9/16."""
    game = kl.Game(ref.network_of(range(80), []), alpha=6, beta=6, k=20, c1=6, c2=0)
    defender = mix_placements(game.network, [Placement(np.arange(80), np.full(80, 0.25), np.arange(80) // 4)])
    found = kl.audit(game, defender, effort=0.1)
    assert len({seed // 4 for seed in found.attack.seeds}) == 6
    assert found.utility.value == pytest.approx(1 - 0.75**6)


def test_a_plan_with_strata_makes_the_same_draws_when_opened(tmp_path):
    game = kl.Game(kl.datasets.generated(200, 700), alpha=20, beta=15, k=8, c1=1, c2=0)
    solution = kl.solve(game, effort=0.04)  # too little for Algorithm 1, whose sets have no strata
    opened = kl.load_solution(solution.save(tmp_path / "plan.json"))
    assert opened.defender.placements[0].strata.max() == 7
    assert [opened.defender.draw(rng) for rng in range(20)] == [
        solution.defender.draw(rng) for rng in range(20)
    ]
    assert opened.bound == solution.bound < solution.utility.value and opened.cut_short is False
