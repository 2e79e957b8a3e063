"""The solvers for large games, run on tiny ones whose values are known, and on one that is not tiny."""

import math

import brute
import numpy as np
import pytest
import reference as ref

import knightlib as kl
from knightlib.knight import on_coverages
from knightlib.model.attacks import legal_moves
from knightlib.model.monitors import uniform_monitors
from knightlib.oracles import best_attack
from knightlib.search.relaxation import reach_anyway
from knightlib.search.search import Search
from knightlib.search.settings import Resources, Settings
from knightlib.solving import auto

EFFORT = 0.03
CASES = {
    "random-1": ref.exact_games()["random-1"][0],
    "random-3": ref.exact_games()["random-3"][0],
    "random-4": ref.exact_games()["random-4"][0],
    "attacker's ties": ref.exact_games("attacker")["random-6"][0],
    "defender's ties": ref.exact_games("defender")["random-5"][0],
    "repeated": ref.exact_games()["random-5"][0].replace(model="repeated"),
    "restricted": ref.exact_games()["random-4"][0].replace(candidates=[0, 2, 4, 6], entry_points=[1, 3, 4]),
}


def solved_as_if_large(game, **options):
    with brute.as_if_large():
        return kl.solve(game, **{"effort": EFFORT} | options)


def check_honest(game, found, value):
    """The bounds hold, the limits are kept, and enumeration confirms the utility. Returns the true one."""
    true = kl.audit(game, found.defender).utility.value
    assert not found.exhaustive and found.utility.low < found.utility.high
    assert found.floor - 1e-9 <= value <= found.ceiling + 1e-9
    assert found.utility.value == pytest.approx(true, abs=0.03)
    assert all(found.defender.draw(rng) in brute.monitor_sets(game) for rng in range(10))
    assert kl.utility(game, found.defender, found.attacker, samples=2000).high >= true - 0.03
    return true


@pytest.mark.parametrize("name", CASES)
def test_the_coverage_solver_nears_the_value_and_never_loses_to_uniform(name):
    game = CASES[name]
    found, value = solved_as_if_large(game), kl.solve(game, method="exact").utility.value
    true = check_honest(game, found, value)
    assert found.method in ("coverage", "coverage+knight", "uniform")
    assert true >= kl.audit(game, brute.uniform(game)).utility.value - 0.01
    assert true >= value - 0.04


@pytest.mark.parametrize("name", CASES)
def test_sampled_knight_nears_the_value(name):
    game = CASES[name]
    found = solved_as_if_large(game, method="knight", iterations=30)
    value = kl.solve(game, method="exact").utility.value
    assert check_honest(game, found, value) >= value - 0.04
    assert found.stopped == ("gap" if found.history.gap.iloc[-1] <= 0.01 else "budget")


def test_the_smoothed_oracle_ends_early_once_no_attack_has_a_chance():
    """Every outbreak must cross nodes 0, 1 and 2 before it can spread."""
    leaves = range(3, 500)
    arcs = [(0, 1, 1.0), (1, 2, 1.0)] + [arc for v in leaves for arc in ((v, 0, 1.0), (2, v, 1.0))]
    game = kl.Game(ref.network_of(range(500), arcs), alpha=10, beta=10, k=5, c1=2, c2=0, entry_points=leaves)
    run = kl.Knight(game, defender_oracle="smoothed").run()
    assert run.history.second_opinion.count() < 6 and run.converged
    assert np.prod([1 - run.defender.coverage()[v] for v in range(3)]) < 3e-4


def test_the_smoothed_oracle_gives_up_early_where_uniform_monitors_are_out_of_reach():
    game = kl.Game(kl.datasets.generated(500, 1600), alpha=10, beta=10, k=20)
    found = kl.solve(game, effort=0.3)
    assert (found.method, found.stopped) == ("uniform", "gap") and found.history.second_opinion.count() < 6


@pytest.mark.parametrize(("p", "anyway"), [(1.0, True), (0.7, False)])
def test_a_lower_alpha_stands_in_only_if_no_outbreak_ends_between_the_two(p, anyway):
    """On this path an outbreak from node 0 reaches α with the chance p of its one doubtful arc."""
    arcs = [(v, v + 1, p if v == 12 else 1.0) for v in range(29)]
    game = kl.Game(ref.network_of(range(30), arcs), alpha=20, beta=2, k=1, c1=1, c2=0)
    attacks, _ = legal_moves(game, kl.Attack([0]))
    assert reach_anyway(game, attacks, Resources(1), np.random.default_rng(0)) is anyway


def test_the_real_game_is_solved_where_the_relaxed_games_best_attack_falls_short(monkeypatch):
    """Only the long path reaches α, and both of its first nodes can be watched. The short ones cannot."""
    arcs = [(v, v + 1, 1.0) for v in range(129) if v < 29 or v % 10 != 9]
    network = ref.network_of(range(130), arcs)
    game = kl.Game(
        network, alpha=30, beta=2, k=1, c1=1, c2=0, candidates=range(101), entry_points=range(0, 130, 10)
    )
    verdicts = iter([True])  # as if the random starts had all reached α
    monkeypatch.setattr(auto, "reach_anyway", lambda *given: next(verdicts, False) or reach_anyway(*given))
    found = solved_as_if_large(game)
    assert found.attack.seeds == (0,) and found.utility.value > 0.9


def test_where_nothing_beats_uniform_monitors_they_are_returned():
    game = kl.Game(ref.network_of(range(100), []), alpha=10, beta=10, k=10, c1=10)
    found = kl.solve(game, effort=EFFORT)
    assert found.method == "uniform"
    assert [found.utility.value, found.floor] == pytest.approx(
        [1 - math.comb(90, 10) / math.comb(100, 10)] * 2
    )
    assert found.ceiling > found.floor


@pytest.fixture(scope="module")
def large():
    return kl.Game(kl.datasets.generated(400, 1300), alpha=0.1, beta=25, k=12, c1=4, c2=6)


def test_the_smoothed_oracle_beats_uniform_monitors_and_survives_a_second_audit(large):
    found = kl.solve(large, effort=0.1)
    uniform = kl.DefenderStrategy.from_coverage(large.network, dict.fromkeys(range(400), 12 / 400))
    assert found.method == "coverage" and sum(found.defender.coverage().values()) == pytest.approx(12)
    assert found.utility.low > kl.audit(large, uniform, effort=EFFORT).utility.high
    assert kl.audit(large, found.defender, effort=0.2, rng=7).utility.value > found.utility.value - 0.03
    assert found.floor < found.utility.value < found.ceiling
    assert found.gap > 0


@pytest.mark.parametrize("options", [{}, {"method": "knight", "iterations": 4}])
def test_the_same_rng_gives_the_same_result(large, options):
    a, b, other = (
        kl.solve(large, effort=0.01, rng=rng, **options) for rng in (3, np.random.default_rng(3), 4)
    )
    assert (a.utility, a.attack, a.ceiling, a.greedy) == (b.utility, b.attack, b.ceiling, b.greedy)
    assert a.defender.coverage() == b.defender.coverage() and a.history.equals(b.history)
    assert a.attack != other.attack


@pytest.mark.parametrize(
    "changes",
    [{}, {"c1": 1, "c2": 0}, pytest.param({"alpha": 230, "model": "repeated"}, marks=pytest.mark.slow)],
)
def test_the_number_of_threads_changes_nothing(large, changes):
    a, *others = (kl.solve(large.replace(**changes), effort=0.05, threads=threads) for threads in (1, 2, 5))
    for b in others:
        assert (a.utility, a.attack, a.ceiling, a.greedy, a.bound) == (
            b.utility,
            b.attack,
            b.ceiling,
            b.greedy,
            b.bound,
        )
        assert a.defender.coverage() == b.defender.coverage() and a.history.equals(b.history)


@pytest.mark.parametrize("threads", [0, 1.5, "2"])
def test_a_wrong_number_of_threads_is_refused(large, threads):
    with pytest.raises(ValueError, match="threads"):
        kl.solve(large, threads=threads)


def test_watching_knight_does_not_change_it(large):
    options = {"method": "knight", "iterations": 3, "effort": 0.01}
    plain, watched = kl.solve(large, **options), kl.solve(large, audit_every=3, **options)
    assert plain.history.equals(watched.history.drop(columns="audited")) and plain.utility == watched.utility


def test_the_default_solver_reports_the_corelp_loop_that_it_ran():
    """A window is two neighbours on a ring of five. Two monitors that stand apart meet 4 of the 5 windows.

    Chances, which also draw neighbours, earn 0.7, and strata of two and three nodes earn 2/3.
    """
    ring = ref.network_of(range(5), [(v, (v + 1) % 5, 1.0) for v in range(5)])
    found = solved_as_if_large(kl.Game(ring, alpha=2, beta=2, k=2, c1=1, c2=0), effort=0.1)
    assert (found.method, found.stopped) == ("coverage+knight", "gap")
    assert [found.lp_value, found.utility.value] == pytest.approx([0.8, 0.8], abs=0.005)
    assert "not a utility" in found._repr_html_()


def test_a_run_that_uses_up_its_phases_says_so(large):
    loop = on_coverages(large, Resources(0.02, 1, Settings(phases=(6, 2))), np.random.default_rng(0))
    loop.start()
    while not loop.convergence.stopped:
        loop.step()
    assert (len(loop.convergence.utilities), loop.convergence.stopped) == (2, "budget")


def test_a_ceiling_under_the_floor_is_withdrawn_and_not_lifted(monkeypatch):
    monkeypatch.setattr("knightlib.solving.ceiling.ceiling", lambda *_: 0.1)
    game = kl.Game(ref.network_of(range(4), []), alpha=1, beta=1, k=2, c1=1)
    with pytest.warns(UserWarning, match=r"came out as 0.1, under the proved lower bound \(floor\) of 0.5"):
        assert kl.solve(game, method="knight", effort=0.01).ceiling == 1


@pytest.mark.parametrize(("disagreement", "method"), [(0.0, "coverage"), (0.5, "uniform")])
def test_a_lead_within_the_disagreement_of_the_search_goes_to_uniform_monitors(
    large, monkeypatch, disagreement, method
):
    monkeypatch.setattr(
        auto, "best_attack", lambda *given: best_attack(*given)._replace(disagreement=disagreement)
    )
    assert kl.solve(large, effort=0.05).method == method


def fans(chance):
    """Nodes 0 to 9 each reach 30 leaves of their own with this chance, and 100 more nodes reach nothing."""
    arcs = [(hub, 110 + 30 * hub + leaf, chance) for hub in range(10) for leaf in range(30)]
    return kl.Game(
        ref.network_of(range(410), arcs), alpha=32, beta=5, k=5, c1=2, c2=0, entry_points=range(10)
    )


@pytest.mark.parametrize(("chance", "barely"), [(0.5, True), (1.0, False)])
def test_where_outbreaks_barely_reach_alpha_monitors_start_on_the_spreaders(chance, barely):
    """Two hubs infect 2 + Binomial(60, chance) nodes. At a chance of 1, a lone hub's 31 are enough too."""
    game = fans(chance).replace(alpha=32 if barely else 20)
    (coverage,) = kl.Knight(game, defender_oracle="smoothed").monitor_sets
    over_even = np.mean([coverage[hub] for hub in range(10)]) / (5 / 410)
    assert over_even > 5 if barely else over_even < 1


@pytest.mark.parametrize(("stops_at", "barely"), [(11, False), (191, True)])
def test_outbreaks_that_stop_far_under_alpha_do_not_barely_reach_it(stops_at, barely):
    """Half of the outbreaks stop at this size. The others pass a gate, and take all 400 nodes."""
    arcs = [(0, leaf, 1.0) for leaf in range(1, stops_at)]
    arcs += [(0, 399, 0.5), *((399, leaf, 1.0) for leaf in range(stops_at, 399))]
    game = kl.Game(ref.network_of(range(400), arcs), alpha=200, beta=5, k=5, c1=1, c2=0, entry_points=[0])
    search = Search(game, uniform_monitors(game), Resources(1), np.random.default_rng(0))
    usual = Settings().for_game(game)
    assert search.settings == (usual.for_barely_reached() if barely else usual)


def test_a_game_whose_outbreaks_barely_reach_alpha_is_solved_to_its_value():
    """Only two hubs reach α, with P(Binomial(60, 1/2) ≥ 30). Five monitors on the ten hubs meet a given pair
    with chance 1 - C(8, 5) / C(10, 5) = 7/9, and no strategy meets every pair more often."""
    game = fans(0.5).replace(beta=2)
    reach = sum(math.comb(60, leaves) for leaves in range(30, 61)) / 2**60
    found = kl.solve(game, effort=0.2)
    assert found.utility.value == pytest.approx(1 - reach * 2 / 9, abs=0.02) and not found.cut_short
