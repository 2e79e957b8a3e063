"""What the notebooks and the README say in words is so in the published tables.

Each margin is several times the spread between runs, so that solving the games again breaks no test.
"""

from pathlib import Path

import pandas as pd
import pytest

from knightlib.sweeps.claims import SMALLEST, disagreement, has_converged

FIGURES = Path(__file__).parents[2] / "figures"
RUN = 0.02  # by which solving a game again can move its utility


def table(name):
    return pd.read_csv(FIGURES / f"{name}.csv")


def test_the_verdicts():
    verdicts = table("verdicts").groupby("games").verdict.agg(list).to_dict()
    assert verdicts == {
        "uniform": ["holds", "holds", "not reproduced"],
        "weighted cascade": ["holds", "holds", "holds"],
        "small equilibria": ["holds", "holds", "not reproduced"],
    }


def test_the_verdicts_are_of_the_audited_utilities_that_the_other_notebooks_draw():
    files = {
        "uniform": "figure1",
        "weighted cascade": "weighted-cascade",
        "small equilibria": "small-equilibria",
    }
    for row in table("verdicts").itertuples():
        factor = {"β": "beta", "k": "k", "α": "alpha"}[row.claim[-1]]
        means = table(files[row.games]).groupby(factor).utility.mean()
        assert row.change == pytest.approx(means.iloc[-1] - means.iloc[0], abs=1e-5)


def test_the_solver_pays_in_windows_of_middling_length():
    games = table("figure1")
    gain = (games.utility - games.floor).groupby(games.beta).mean()
    assert abs(gain[25]) < RUN and gain[150] > 0.08 and gain[400] < 0.05


def test_the_small_games_converge_far_above_the_lower_bound_and_rise_a_little_with_alpha():
    small = table("small-equilibria")
    assert has_converged(small).mean() >= 0.75 and (small.utility > 1.5 * small.floor).all()
    means = small.groupby("alpha").utility.mean()
    assert 0 < means.iloc[-1] - means.iloc[0] < SMALLEST


def test_under_the_weighted_cascade_the_upper_bound_is_1_and_a_high_alpha_makes_beta_matter_less():
    games = table("weighted-cascade")
    means = games.pivot_table("utility", "alpha", "beta")
    rise = means.iloc[:, -1] - means.iloc[:, 0]
    assert games.ceiling.min() > 0.9995 and rise.iloc[-1] < rise.iloc[0]


def test_a_higher_alpha_drives_the_seeds_to_nodes_that_spread_far_and_are_watched():
    means = table("trade").groupby("alpha").mean()
    for column in ("seed_reach", "seed_exposure", "on_spreaders"):
        assert means[column].iloc[-1] > means[column].iloc[0]


def test_alpha_matters_only_under_other_probabilities():
    low = table("reruns").query("network == 'p2p-Gnutella09'")
    high = table("reruns-at-high-alpha")
    assert set(low.rng).isdisjoint(high.rng) and abs(high.utility.mean() - low.utility.mean()) < SMALLEST
    between = table("readings").groupby("reading").between.max()
    other = ["uniform × 0.7", "weighted cascade"]
    assert between[other].min() > 0.1 and between.drop(other).max() < 0.005


def test_no_baseline_stands_an_attacker_who_looks():
    contest = table("baselines").set_index("strategy")
    hubs = contest.loc["top in-degree"]
    assert contest.utility.idxmax() == "our solver" and hubs.utility < 0.01
    assert hubs.random_utility > max(0.95, contest.random_utility["our solver"])


def test_the_rule_for_ties_matters_most():
    varied = table("assumptions").set_index("variant")
    worst = varied.loc["ties: attacker"]
    assert 0.35 < worst.utility / (worst.utility - worst.change) < 0.65
    assert varied.change.drop("ties: attacker").abs().max() < 0.1


def test_greedy_sets_fail_against_30_seeds_and_coverages_do_not():
    line = table("greedy-oracle")
    assert (line.utility < line.floor).mean() >= 0.75 and (line.lp_value - line.utility).max() > 0.3
    floor = table("reruns").floor[0]
    last = table("convergence").dropna(subset="utility").groupby("oracle").last()
    assert last.utility["greedy"] < floor - 0.1 and last.utility["smoothed"] > floor + RUN
    assert abs(last.lp_value["smoothed"] - last.utility["smoothed"]) < 0.05
    drawn = table("drawn-sets").set_index("sets").utility
    assert drawn[256] < floor - RUN and drawn[4096] > floor


def test_the_greedy_oracle_converges_against_few_seeds():
    games = table("seeds").set_index("c1")
    assert has_converged(games)[[1, 2]].all() and disagreement(games)[5] > 0.09


def test_ignoring_adjusted_edges_is_costly_only_if_they_are_wide():
    games = table("adjusting-edges").set_index(["n", "c2", "adjust"])
    weak = games.loc[8114, 50, 0.1]
    assert 0 < weak.promised - weak.planned < 0.07 and abs(weak.planned - weak.ignored) < RUN
    large = games.loc[8114, 200, 0.5]
    assert large.ignored < large.floor - RUN and abs(large.planned - large.floor) < RUN
    small = games.loc[60, 10, 0.5]
    assert small.ignored < small.floor - RUN and small.planned > small.floor + 0.1


def test_the_checks_of_the_theory():
    failing = table("theory").query("verdict == 'fails'")
    assert set(zip(failing.claim, failing.model, strict=True)) == {
        ("Lemma 5's linearity", "repeated"),
        ("The α = 1 shortcut at β < n", "independent"),
    }
