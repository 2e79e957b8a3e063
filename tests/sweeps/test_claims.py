from itertools import product

import numpy as np
import pandas as pd
import pytest

from knightlib.sweeps import claims

GRID = {"alpha": [100, 150, 200], "beta": [10, 20, 30], "k": [1, 2, 3]}


def made_up(utility, half=0.0):
    table = pd.DataFrame(product(*GRID.values()), columns=list(GRID))
    ranks = {name: table[name].map(values.index) / 2 for name, values in GRID.items()}
    table["utility"] = 0.3 + utility(ranks)
    return table.assign(low=table.utility - half, high=table.utility + half)


def judged(table, **options):
    return claims.effects(table, **options).set_index("factor")


@pytest.mark.parametrize("factor", GRID)
@pytest.mark.parametrize(
    ("rise", "verdict"),
    [(0.1, "holds"), (0.02, "inconclusive"), (0.005, "not reproduced"), (-0.2, "not reproduced")],
)
def test_each_verdict_follows_its_own_factor(factor, rise, verdict):
    found = judged(made_up(lambda r: rise * r[factor]).sample(frac=1, random_state=0))
    assert found.change[factor] == pytest.approx(rise)
    assert found.verdict.to_dict() == dict.fromkeys(GRID, "not reproduced") | {factor: verdict}


def test_a_dip_or_a_rise_in_one_setting_holds_in_part():
    dip = judged(made_up(lambda r: 0.1 * r["beta"] - 0.2 * (r["beta"] == 0.5)))
    assert (dip.verdict["beta"], dip.falls["beta"]) == ("holds in part", 9)
    corner = judged(made_up(lambda r: 0.09 * r["alpha"] * (r["beta"] + r["k"] == 0)))
    assert (corner.verdict["alpha"], corner.rises["alpha"]) == ("holds in part", 1)


def test_intervals_by_hand():
    # Errors of 0.012 and 0.005 make 0.013 a game. α has nine independent pairs; β has only three.
    found = judged(made_up(lambda r: 0 * r["k"], half=1.959964 * 0.012))
    assert found.high["alpha"] == pytest.approx(1.959964 * 0.013 * (2 / 9) ** 0.5)
    assert found.low["beta"] == pytest.approx(-1.959964 * 0.013 * (2 / 3) ** 0.5)


def test_spread_and_smallest_effect_flip_a_verdict():
    table = made_up(lambda r: 0.04 * r["k"])
    assert judged(table).verdict["k"] == "holds"
    assert judged(table, spread=0.03).verdict["k"] == "inconclusive"
    assert judged(table, smallest=0.1).verdict["k"] == "not reproduced"


def test_intervals_cover_the_truth_when_games_share_noise_across_alpha():
    random, covered = np.random.default_rng(0), 0
    table = made_up(lambda r: 0.1 * r["beta"]).assign(error=0.005)
    for _ in range(100):
        noisy = table.assign(utility=table.utility + np.tile(random.normal(0, 0.005, 9), 3))
        found = claims._effect(noisy, "beta", 0.02)
        covered += found["low"] <= 0.1 <= found["high"]
    assert covered >= 89


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda t: t[1:], "lacks"),
        (lambda t: t[t.k == 1], "two or more"),
        (lambda t: pd.concat([t, t]), "once"),
    ],
)
def test_a_broken_grid_is_refused(spoil, message):
    with pytest.raises(ValueError, match=message):
        claims.effects(spoil(made_up(lambda r: r["k"])))


def test_the_margin_of_a_run_by_hand():
    """The standard deviation is 0.01, and Student's t for 2 degrees of freedom is 4.303."""
    spread = claims.rerun_spread(pd.DataFrame({"utility": [0.59, 0.6, 0.61]}))
    assert spread * 1.959964 == pytest.approx(0.04303, abs=1e-5)
    assert claims.rerun_spread(pd.DataFrame({"utility": [0.5]})) == claims.SPREAD


def test_convergence_asks_all_three_values_to_agree():
    games = pd.DataFrame({"n": 8, "c1": [1, 2, 3], "lp_value": 0.5})
    games = games.assign(utility=[0.49, 0.46, 0.5], greedy=[0.51, 0.5, 0.55])
    assert claims.disagreement(games).tolist() == pytest.approx([0.02, 0.04, 0.05])
    assert claims.has_converged(games).tolist() == [True, False, False]
