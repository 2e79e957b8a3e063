"""What the notebooks say in words is so in the published tables and in their saved outputs."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest

from knightlib.sweeps.claims import CONVERGED, SMALLEST, disagreement, has_converged

ROOT = Path(__file__).parents[2]
RUN = 0.02  # by which solving a game again can move its utility


def table(name):
    return pd.read_csv(ROOT / "figures" / f"{name}.csv")


def test_the_three_verdicts_on_gnutella_and_at_equilibrium():
    for name in ("effects", "effects-small"):
        verdicts = table(name).set_index("factor").verdict.to_dict()
        assert verdicts == {"beta": "holds", "k": "holds", "alpha": "not reproduced"}
    small = table("figure1-small")
    assert len(small) >= 24 and has_converged(small).mean() >= 0.9
    assert (small.utility > 2 * small.floor).all() and (small.utility < 0.95).mean() >= 0.75


def test_under_the_weighted_cascade_utility_rises_with_all_three():
    games = table("figure1-weighted")
    assert len(games) == 4 * 4 * 3 and 100 in set(games.beta) and not games.cut_short.any()
    assert (games.utility > games.floor).all()
    for factor in ("alpha", "beta", "k"):
        others = [name for name in ("alpha", "beta", "k") if name != factor]
        lines = games.pivot(index=others, columns=factor, values="utility")
        assert lines.diff(axis=1).min().min() > -RUN and (lines.iloc[:, -1] > lines.iloc[:, 0]).all()


def test_the_verdicts_follow_from_the_tables_of_games():
    sources = {
        ("uniform", "default solver"): ("figure1", "utility"),
        ("uniform", "Algorithm 1"): ("figure1-knight", "lp_value"),
        ("weighted cascade", "default solver"): ("figure1-weighted", "utility"),
        ("weighted cascade", "Algorithm 1"): ("figure1-weighted-knight", "lp_value"),
    }
    verdicts = table("verdicts")
    assert list(verdicts) == ["probabilities", "solver", "claim", "change", "low", "high", "verdict"]
    assert len(verdicts.drop_duplicates(["probabilities", "solver", "claim"])) == 12
    for row in verdicts.itertuples():
        name, column = sources[row.probabilities, row.solver]
        means = table(name).groupby({"β": "beta", "k": "k", "α": "alpha"}[row.claim[-1]])[column].mean()
        assert row.change == pytest.approx(means.iloc[-1] - means.iloc[0], abs=1e-5)
        assert row.low < row.change < row.high
        assert (row.verdict == "not reproduced") == (row.high < SMALLEST)
        assert row.verdict != "holds" or row.low > SMALLEST


def test_a_higher_alpha_drives_the_seeds_to_nodes_that_spread_far_and_are_watched():
    means = table("trade").groupby("alpha").mean()
    for column in ("seed_reach", "seed_exposure", "on_spreaders"):
        assert means[column].iloc[-1] > 1.2 * means[column].iloc[0]


def test_the_default_solver_pays_in_windows_of_middling_length():
    games = table("figure1")
    gain = (games.utility - games.floor).groupby(games.beta).mean()
    short = games.query("beta <= 50")
    assert (short.method == "uniform").all() and (short.ceiling > short.floor + 0.05).all()
    assert gain[150] > 0.1 and gain[400] < 0.03


def test_algorithm_1s_value_breaks_both_bounds_and_its_strategies_stay_under_the_floor():
    games = table("figure1-knight")
    above = games[games.lp_value > games.ceiling + 0.02]
    below = games[games.lp_value < games.floor - 0.02]
    assert {25, 50} <= set(above.beta) <= {25, 50, 75} and below.beta.min() >= 100
    assert (games.utility < games.floor).all() and games.query("beta <= 150").utility.max() < 0.001
    by_k = games.groupby("k")[["lp_value", "floor"]].mean()
    rise = by_k.loc[100] - by_k.loc[60]
    assert 0 < rise.lp_value / rise.floor < 0.25


def test_alpha_matters_only_under_other_probabilities():
    reported, earned = table("alpha-runs").itertuples()
    assert -SMALLEST < reported.low < reported.high < SMALLEST
    assert earned.low < 0 < SMALLEST < earned.high
    assert table("outbreak-sizes").query("100 <= size < 3000").empty
    between = table("readings").groupby("reading").between.max()
    other = ["uniform × 0.7", "weighted cascade"]
    assert (between[other] > 0.2).all() and between.drop(other).tolist() == [0, 0, 0]
    scan = table("scale-scan").pivot(index="scale", columns="alpha", values="utility")
    change = scan[2029] - scan[812]
    assert change.tolist() == pytest.approx([1 / 3, 0], abs=2 * RUN)
    assert not table("scale-scan").cut_short.any()


def test_no_baseline_stands_an_attacker_who_looks():
    contest = table("baselines").set_index("strategy")
    hubs = contest.loc["top in-degree"]
    assert contest.utility.idxmax() == "default solver" and hubs.random_utility > 0.95 > 0.001 > hubs.utility


def test_which_assumptions_matter():
    change = table("sensitivity").set_index(["varied", "value"]).change
    assert change.abs().nlargest(2).index.tolist() == [("ties", "attacker"), ("c1", "10")]
    assert change["ties", "attacker"] == pytest.approx(-table("reruns").utility.mean() / 2, abs=2 * RUN)
    assert -0.1 < change["adjust", "0.5"] < 0 and -0.1 < change["model", "repeated"] < 0
    assert 0 < change["ties", "defender"] < 0.1 and 0 < change["c2", "0"] < SMALLEST + RUN
    assert (change["draw"].abs() < RUN).all()


def test_it_takes_far_more_sets_to_match_uniform_monitors_than_corelp_has():
    drawn = table("knight-sets").set_index("sets").utility
    last = table("knight-iterations").iloc[-1]
    assert drawn.is_monotonic_increasing and drawn[1024] == pytest.approx(last.floor, abs=2 * RUN)
    assert last.sets < 200 and last.audited < drawn[256]


def test_algorithm_1_on_gnutella_settles_early_and_its_audits_agree():
    audits = table("knight-iterations").dropna(subset="audited")
    assert audits.lp_value.max() - audits.lp_value.min() < 0.08
    assert (audits.audited < audits.floor / 2).all() and (audits.watched < 8114 / 2).all()
    assert (audits.attacked - audits.audited).max() < 0.15
    panel = table("knight-panel").set_index("beta")
    repeats = panel[["utility", "audit_1", "audit_2"]]
    assert (repeats.max(axis=1) - repeats.min(axis=1)).max() < 0.02
    assert (panel.watched < 8114 / 4).all() and panel.utility.min() < 0.01 < 0.3 < panel.utility.max()


def test_the_boundary_of_convergence():
    games = table("knight-boundary")
    apart = disagreement(games).groupby(games.c1)
    assert (apart.max()[[1, 2]] <= CONVERGED).all() and apart.min()[5] > 3 * CONVERGED
    assert CONVERGED / 2 < apart.mean()[3] < 2 * CONVERGED
    earned = table("knight-sizes").pivot(index="n", columns="solver", values="utility")
    lead = earned["Algorithm 1"] - earned["default solver"]
    assert (lead.abs() < RUN).all()


def test_the_steps_of_the_solver_on_the_karate_club():
    cells = json.loads((ROOT / "notebooks" / "06-the-solver.ipynb").read_bytes())["cells"]
    printed = "".join("".join(x.get("text", "")) for cell in cells for x in cell.get("outputs", []))
    expected, left, floor, start, trained, own_expected, own_left = map(
        float, re.findall(r"0\.\d\d", printed)
    )
    assert left < expected - 0.1 and trained > max(start, floor) and own_left < own_expected - 0.1


def test_the_games_built_by_hand_give_what_is_worked_out_by_hand():
    traps = table("theory-greedy-traps")
    assert traps.greedy.tolist() == pytest.approx(1 - (1 - 1.01 / traps.k) ** traps.k, abs=1e-6)
    p, independent, repeated = table("theory-lemma-5").to_numpy().T
    assert independent == pytest.approx(1 - p / 2, abs=1e-6)
    assert repeated == pytest.approx(1 - p / 2 - (1 - p) * p - (1 - p) ** 2 * p / 2, abs=1e-6)
    shortcut = table("theory-alpha-1").set_index("what pays").to_numpy().ravel()
    assert shortcut == pytest.approx([4 / 7, 1 / 2, 1 - 0.2 / 2, 1 - 0.8 / 2], abs=1e-6)
    assert table("theory-set-cover")["no monitors"].tolist() == [0, 0, 1, 1, 1, 1]  # A, B and C
