"""The search against enumeration and against games built by hand, through `audit`."""

import math

import brute
import numpy as np
import pytest
import reference as ref

import knightlib as kl
from knightlib.model.monitors import uniform_monitors
from knightlib.search.search import Search
from knightlib.search.settings import Resources, Settings

EFFORT = 0.1


def searched(game, defender, rng=0):
    with brute.as_if_large():
        found = kl.audit(game, defender, effort=EFFORT, rng=rng)
    assert not found.exhaustive and "may be optimistic" in repr(found)
    return found


KINDS = {
    "plain": {"alpha": 3, "beta": 3},
    "reach matters": {"alpha": 7, "beta": 3},
    "attacker's ties": {"alpha": 4, "beta": 3, "ties": "attacker"},
    "defender's ties": {"alpha": 4, "beta": 3, "ties": "defender"},
    "repeated": {"alpha": 4, "beta": 3, "model": "repeated", "c2": 1},
    "alpha under beta": {"alpha": 2, "beta": 6},
    "restricted": {"alpha": 5, "beta": 4, "candidates": [0, 1, 2, 3, 4, 5], "entry_points": [3, 4, 5, 6, 7]},
}


@pytest.mark.parametrize("rng", range(3))
@pytest.mark.parametrize("kind", KINDS)
def test_the_search_matches_enumeration_on_mixes_of_sets(kind, rng):
    game = ref.random_game(rng, nodes=8, arcs=10, **{"k": 2, "c1": 2, "c2": 2} | KINDS[kind])
    defender = (
        kl.solve(game.replace(c1=1, c2=0), method="exact").defender if rng else brute.random_mix(0, game, 12)
    )
    best, found = kl.audit(game, defender).utility, searched(game, defender, rng)
    assert best.low == best.high or game.model == "repeated"
    true = brute.earned(game, defender, [found.attack]).item()
    assert true <= best.value + 0.02
    assert abs(found.utility.value - true) <= found.utility.high - found.utility.low
    kl.utility(game, defender, found.attack, samples=1)  # refuses an attack that breaks the game's limits


def test_the_search_raises_the_arcs_that_reach_needs():
    """Only the whole chain reaches α, with chance 0.3^5 as it is and 0.9^5 once raised."""
    chain = [(v, v + 1, 0.3, 0.1, 0.9) for v in range(5)]
    decoys = [(v, v + 1, 0.9, 0.8, 1.0) for v in range(6, 40, 2)]
    game = kl.Game(ref.network_of(range(41), chain + decoys), alpha=6, beta=2, k=1, c1=1, c2=5)
    assert searched(game, {40}).attack == kl.Attack([0], {(v, v + 1): 0.9 for v in range(5)})


def test_the_search_jumps_past_beta_where_ties_go_to_the_attacker():
    """From the hub, round 1 overflows the window, so the monitors on its leaves do not count."""
    arcs = [(0, v, 1.0) for v in range(1, 6)] + [(v, (v - 5) % 4 + 6, 1.0) for v in range(6, 10)]
    game = kl.Game(ref.network_of(range(10), arcs), alpha=4, beta=4, k=6, c1=1, c2=0, ties="attacker")
    found = searched(game, {1, 2, 3, 4, 5, 6})
    assert found.attack.seeds == (0,) and found.utility.value == 0


def test_the_search_finds_an_outbreak_that_dies_just_past_alpha():
    """Ten stars of four nodes, among many that take off, make a window of α = 40 and not of β = 100."""
    crowd = kl.datasets.generated(600, 3000).to_networkx()
    arcs = [(u, v, 0.9) for u, v in crowd.edges] + [(v, (v + 1) % 600, 1.0) for v in range(600)]
    arcs = list({arc[:2]: arc for arc in arcs}.values())
    stars = [(hub, hub + leaf, 1.0) for hub in range(600, 640, 4) for leaf in (1, 2, 3)]
    game = kl.Game(ref.network_of(range(640), arcs + stars), alpha=40, beta=100, k=8, c1=10, c2=0)
    uniform = kl.DefenderStrategy.from_coverage(game.network, dict.fromkeys(range(640), 8 / 640))
    found = kl.audit(game, uniform, effort=EFFORT, samples=256)
    assert set(found.attack.seeds) == set(range(600, 640, 4))
    assert found.utility.value == pytest.approx(1 - math.comb(600, 8) / math.comb(640, 8))


def test_where_outbreaks_barely_reach_alpha_the_search_picks_the_likeliest_parts():
    """Of 30 stars of 100 nodes, α takes two. Each lies behind one arc, and two of those are the best."""
    gates = {hub: 0.8 if hub in (700, 2100) else 0.5 for hub in range(0, 3000, 100)}
    arcs = [(hub + 1, hub, p, p, p + 0.1) for hub, p in gates.items()]
    arcs += [(hub, hub + leaf, 1.0) for hub in gates for leaf in range(2, 100)]
    entries = [hub + 1 for hub in gates]
    game = kl.Game(
        ref.network_of(range(3000), arcs), alpha=150, beta=2, k=1, c1=2, c2=2, entry_points=entries
    )
    found = kl.audit(game, {5}, effort=0.02)
    assert found.attack.seeds == (701, 2101)
    assert found.utility.value == pytest.approx(1 - 0.9 * 0.9, abs=0.015)


def test_a_search_that_is_cut_short_warns_and_says_so_in_every_result(monkeypatch, tmp_path):
    game = kl.Game(kl.datasets.generated(120, 380), alpha=10, beta=5, k=1)
    uneven = kl.DefenderStrategy.from_coverage(game.network, {v: (1 + v % 2) / 180 for v in range(120)})
    assert kl.audit(game, uneven, effort=0.001, samples=64).cut_short is False
    monkeypatch.setattr(Resources.__new__, "__defaults__", (1, Settings(max_audit_work=1e4)))
    with pytest.warns(UserWarning, match="cut short"):
        assert kl.audit(game, uneven, effort=0.001, samples=64).cut_short is True
    assert kl.audit(game, {0}, effort=0.001, samples=64).cut_short is False  # no attack can leave less than 0
    game = game.replace(beta=40, k=5, c1=2)
    with pytest.warns(UserWarning, match="cut short"):
        solution = kl.solve(game, effort=0.01)
    assert solution.cut_short and kl.load_solution(solution.save(tmp_path / "plan.json")).cut_short
    with pytest.warns(UserWarning, match="cut short"):
        table = kl.sweep(game.network, alpha=10, beta=40, k=5, c1=2, effort=0.01, cache=False, verbose=False)
    assert table.cut_short.tolist() == [True]


@pytest.mark.parametrize("rounds", [1, 2, 4])
def test_the_search_finds_seeds_that_meet_the_same_monitor_in_any_round(rounds):
    """Each of 400 paths ends in a watched node. Ten paths share theirs, and only they pay for it once."""
    length, shared = rounds + 1, range(7, 400, 40)
    arcs = [(length * path + i, length * path + i + 1, 1.0) for path in range(400) for i in range(rounds - 1)]
    ends = {path: length * (7 if path in shared else path) + rounds for path in range(400)}
    arcs += [(length * path + rounds - 1, end, 1.0) for path, end in ends.items()]
    network, watched = ref.network_of(range(400 * length), arcs), set(ends.values())
    rules = {"alpha": 6 * rounds + 1, "beta": 100, "k": 40, "c1": 6, "c2": 0}
    game = kl.Game(network, **rules, entry_points=range(0, 400 * length, length))
    defender = kl.DefenderStrategy.from_coverage(network, dict.fromkeys(watched, 40 / len(watched)))
    found = kl.audit(game, defender, effort=0.5, samples=256)
    assert found.utility.value == pytest.approx(40 / len(watched))


def test_the_search_finds_nodes_that_share_their_sets():
    """Every node is watched half the time, but two seeds from one set are caught no more often than one."""
    game = kl.Game(ref.network_of(range(20), []), alpha=5, beta=5, k=10, c1=5, c2=0)
    halves = kl.DefenderStrategy.from_sets(game.network, [range(0, 20, 2), range(1, 20, 2)])
    assert searched(game, halves).utility.value == pytest.approx(0.5)


def test_the_search_spends_the_papers_budgets_and_beats_random_attacks():
    game = kl.Game(kl.datasets.generated(1000, 3200), alpha=0.1, beta=60, k=15)
    scores = {v: 1 + degree for v, degree in game.network.to_networkx().in_degree}
    total = sum(scores.values())
    defender = kl.DefenderStrategy.from_coverage(game.network, {v: 15 * s / total for v, s in scores.items()})
    found = kl.audit(game, defender, effort=EFFORT, samples=2000)
    assert 10 < len(found.attack.seeds) <= 30 and 10 < len(found.attack.edges) <= 50
    blind = [kl.utility(game, defender, ref.random_attack(i, game), samples=500).low for i in range(3)]
    assert found.utility.high < min(blind) - 0.1


@pytest.mark.parametrize(("model", "share"), [("independent", 0), ("repeated", 0.5)])
def test_in_the_repeated_model_half_of_the_starts_hide_one_slow_seed_among_dead_ends(model, share):
    """Hub h infects a star of `sizes[h]` nodes at once. A fuse burns for 4 rounds, and then infects 200."""
    sizes = {20 * i: 2 + i % 11 for i in range(440)}
    fuses = range(8800, 8880, 4)
    arcs = [(hub, hub + leaf, 1.0) for hub, size in sizes.items() for leaf in range(1, size)]
    arcs += [(fuse + i, fuse + i + 1 if i < 3 else 8880, 1.0) for fuse in fuses for i in range(4)]
    arcs += [(8880, leaf, 1.0) for leaf in range(8881, 9081)]
    rules = {"alpha": 150, "beta": 60, "k": 1, "c1": 10, "c2": 0, "entry_points": [*sizes, *fuses]}
    game = kl.Game(ref.network_of(range(9081), arcs), model=model, **rules)
    search = Search(game, uniform_monitors(game), Resources(1), np.random.default_rng(0))
    full = [seeds for seeds in search.starts(400).seeds if (seeds >= 0).all()]
    slow = [seeds for seeds in full if seeds.max() in fuses]
    assert len(full) > 100 and len(slow) / 400 == pytest.approx(share, abs=0.07)
    # Each of the other nine is a hub that yields a tenth of β to 2β.
    assert all(6 <= sizes[hub] <= 12 for seeds in slow for hub in sorted(seeds)[:9])


def test_an_audit_keeps_the_attack_of_its_first_wave_if_all_later_searching_spoils_it(monkeypatch):
    """Only the seeds 0 and 1 together reach α. Their window then holds 3 of the 20 nodes that they infect."""
    network = kl.Network.from_arcs(range(200), [0] * 10 + [1] * 10, range(2, 22), p=1.0)
    game = kl.Game(network, alpha=22, beta=5, k=1, c1=2, c2=0)
    answers = iter([[0, 1]])

    def halve(search, attacks, stages, until):
        seeds = np.full_like(attacks.seeds, next(answers, [100, 101]))
        return attacks._replace(seeds=seeds), np.zeros(attacks.size)

    monkeypatch.setattr(Search, "halve", halve)
    assert kl.audit(game, {21}, effort=3).utility.value == pytest.approx(3 / 20, abs=0.01)
