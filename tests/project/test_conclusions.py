"""What the notebooks say in words is so in the published tables and in their saved outputs."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest

from knightlib.studies.claims import SMALLEST, has_converged

ROOT = Path(__file__).parents[2]


def table(name):
    return pd.read_csv(ROOT / "figures" / f"{name}.csv")


def test_the_three_verdicts_on_gnutella_and_at_equilibrium():
    for name in ("effects", "effects-small"):
        verdicts = table(name).set_index("factor").verdict.to_dict()
        assert verdicts == {"beta": "holds", "k": "holds", "alpha": "not reproduced"}
    small = table("figure1-small")
    assert len(small) >= 24 and has_converged(small).mean() >= 0.9
    assert (small.utility > small.floor + 0.2).all() and small.utility.median() > 0.95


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
    assert set(above.beta) == {25, 50} and below.beta.min() >= 100
    assert (games.utility < games.floor).all() and games.query("beta <= 150").utility.max() < 0.001
    by_k = games.groupby("k")[["lp_value", "floor"]].mean()
    rise = by_k.loc[100] - by_k.loc[60]
    assert 0 < rise.lp_value / rise.floor < 0.25


def test_alpha_matters_only_on_weaker_arcs():
    reported, earned = table("alpha-runs").itertuples()
    assert -SMALLEST < reported.low < reported.high < SMALLEST
    assert earned.low < 0 < SMALLEST < earned.high
    assert table("outbreak-sizes").query("100 <= size < 3000").empty
    scan = table("scale-scan").pivot(index="scale", columns="alpha", values="utility")
    change = scan[2029] - scan[812]
    reruns = table("reruns").utility
    assert change.idxmax() == 0.7 and (change < 0).sum() == 1
    assert change.min() == pytest.approx(reruns.min() - reruns.max(), abs=0.005)
    assert not table("scale-scan").cut_short.any()


def test_no_baseline_stands_an_attacker_who_looks():
    contest = table("baselines").set_index("strategy")
    hubs = contest.loc["top in-degree"]
    assert contest.utility.idxmax() == "default solver" and hubs.random_utility > 0.95 > 0.001 > hubs.utility


def test_which_assumptions_matter():
    varied, reruns = table("sensitivity"), table("reruns").utility
    matter = varied[varied.matters == "yes"].sort_values("change", key=abs, ascending=False)
    assert matter.varied.tolist() == ["ties", "c1", "adjust", "model", "ties"]
    assert matter.change.iloc[3:].round(2).tolist() == [-0.06, 0.04]
    assert matter.utility.iloc[0] < reruns.mean() / 2
    unclear = varied.query("matters == 'unclear'").set_index("varied").change
    assert len(unclear) == 1 and unclear["c2"] > 0
    assert varied.query("varied == 'draw'").matters.tolist() == ["no", "no"]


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
    sizes = games[has_converged(games)].groupby("c1").n.agg(list).to_dict()
    assert sizes == {1: [64, 256, 1024], 2: [64, 256, 1024], 3: [64]}
    earned = table("knight-sizes").pivot(index="n", columns="solver", values="utility")
    lead = earned["Algorithm 1"] - earned["default solver"]
    assert (lead.abs() < 0.01).all()  # Algorithm 1's own tolerance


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
