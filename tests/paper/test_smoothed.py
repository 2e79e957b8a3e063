"""Algorithm 1 with the smoothed defender oracle, against values from hand calculation and brute force."""

import brute
import numpy as np
import pytest
import reference as ref

import knightlib as kl
from knightlib.model.attacks import encode
from knightlib.search.search import Search
from knightlib.search.settings import Resources, Settings
from knightlib.search.tangents import measure

# A seed on 0 or 1 infects its two leaves. Seeds on 6 and 7 reach α with a chance of only 1/2.
ARCS = [(0, 2, 1.0), (0, 3, 1.0), (1, 4, 1.0), (1, 5, 1.0), (6, 8, 0.5), (7, 9, 0.5)]
STARS = kl.Game(ref.network_of(range(10), ARCS), alpha=2, beta=3, k=1, c1=1, c2=0)


def smoothed(game, **options):
    return kl.Knight(game, defender_oracle="smoothed", **{"effort": 0.15} | options).run()


@pytest.mark.parametrize(
    ("rules", "value"),
    [
        ({}, 0.5),  # half of the time on each large star, since the small ones already fail half of the time
        ({"entry_points": [0, 6]}, 2 / 3),  # q = 2/3 on the large star, and 1/2 + 1/2 × 1/3 on the small
        ({"fixed": [0]}, 0.6),  # q = 0.6 on the other large star, and 1/2 + 1/2 × 0.2 on each small one
        ({"entry_points": [0, 1], "sensitivity": 0.6}, 0.3),
        ({"entry_points": [0, 1], "candidates": [2, 3, 4, 9]}, 0.5),
        ({"model": "repeated"}, 0.25),
    ],
)
def test_it_nears_a_value_that_is_known_by_hand(rules, value):
    found = smoothed(STARS.replace(**rules)).solution()
    assert found.utility.value == pytest.approx(value, abs=0.03)


def test_corelps_value_is_that_of_the_listed_payoffs():
    run = kl.Knight(STARS, defender_oracle="smoothed").run(12)
    value = brute.value(run.payoffs)
    assert run.payoffs.shape == (len(run.monitor_sets), len(run.attacks))
    assert run.step()["lp_value"] == pytest.approx(value, abs=Settings().lp_slack * (1 - value))
    assert [sum(coverage.values()) for coverage in run.monitor_sets] == pytest.approx([1] * len(run.payoffs))


def test_it_takes_ones_own_attacker_oracle():
    def least_watched(game, defender, rng):
        q = defender.coverage()
        return kl.Attack([0 if q[0] + q[2] + q[3] < q[1] + q[4] + q[5] else 1])

    run = smoothed(STARS, attacker_oracle=least_watched, effort=0.3)
    assert {attack.seeds for attack in run.attacks} == {(0,), (1,)}
    assert run.solution().utility.value == pytest.approx(0.5, abs=0.03)


def test_the_default_solver_returns_this_loops_strategies():
    game = kl.Game(kl.datasets.generated(400, 1300), alpha=40, beta=25, k=12, c1=4, c2=6)
    found = kl.solve(game, effort=0.05)
    run = smoothed(game, effort=0.05)
    assert found.method == "coverage" and found.history.equals(run.history)
    assert found.defender.coverage() == run.defender.coverage()
    total = run.attacker.weights.sum()  # `solve` scales the weights again, which can move their last digit
    assert list(found.attacker) == [(attack, weight / total) for attack, weight in run.attacker]
    assert found.lp_value == run.history.lp_value.iloc[-1]


@pytest.mark.parametrize("rules", [{}, {"sensitivity": 0.5}])
def test_a_tangent_gives_the_payoffs_of_nearby_coverages(rules):
    """The window is 0, 2 and 3. One monitor misses it with 1 less the sum of their probabilities."""
    game = STARS.replace(candidates=[0, 2, 4, 5], **rules)
    here = kl.DefenderStrategy.from_coverage(game.network, {0: 0.1, 2: 0.2, 4: 0.3, 5: 0.4})
    search = Search(game, here, Resources(1), np.random.default_rng(0))
    tangents = measure(search, encode(game.network, kl.Attack([0])), here)
    for q in ([0.1, 0.2, 0.3, 0.4], [0.14, 0.2, 0.26, 0.4], [0.1, 0.16, 0.3, 0.44]):
        miss = 1 - game.sensitivity * (q[0] + q[1])
        assert tangents.wins(np.array(q)).item() == pytest.approx(miss, abs=0.012)
