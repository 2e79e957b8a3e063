"""The results in figures/ are those of today's code, and the README quotes them."""

import json
import runpy
from pathlib import Path

import pandas as pd
import pytest
from knightlib.studies.design import EXPERIMENTS, Design
from knightlib.studies.study import Study

from knightlib.studies import published

ROOT = Path(__file__).parents[2]
FIGURES = ROOT / "figures"


def test_they_were_made_by_todays_code():
    made_by = {entry.code for entry in published.read(published.files_in(FIGURES)).values()}
    assert made_by == {published.code_hash()}, "code that decides results has changed: run `make figures`"


def test_they_cover_every_experiment_and_agree_with_the_tables(tmp_path, monkeypatch):
    monkeypatch.setattr(Study, "_compute", lambda *_: pytest.fail("a result is missing: run `make figures`"))
    study = Study(Design(), EXPERIMENTS, published=FIGURES, out=tmp_path)
    for name in EXPERIMENTS:
        table = pd.read_csv(tmp_path / f"{name}.csv")
        pd.testing.assert_frame_equal(pd.read_csv(FIGURES / f"{name}.csv")[table.columns], table)
    portraits = study.portraits()
    assert len(portraits) == 96
    for (_, beta, k), portrait in portraits.items():
        assert len(portrait.defender.draw(0)) == k and len(portrait.window) <= beta


@pytest.mark.parametrize("name", ["02-figure-1", "03-replication", "07-algorithm-1"])
def test_a_notebook_opens_on_them_without_data_and_writes_elsewhere(name, tmp_path, monkeypatch):
    monkeypatch.setenv("KNIGHTLIB_DATA", "")
    monkeypatch.setenv("KNIGHTLIB_PROGRESS", "0")
    script, notebook = (
        runpy.run_path(str(ROOT / "notebooks" / "run.py")),
        ROOT / "notebooks" / f"{name}.ipynb",
    )
    assert script["defaults"](notebook)["out"] == "../out/lab"
    text = json.dumps(script["execute"](notebook, None, {"out": str(tmp_path)}))
    assert "computed nothing" in text and "WARNING" not in text


def test_the_readme_quotes_them():
    def table(name):
        return pd.read_csv(FIGURES / f"{name}.csv")

    effects, varied = table("effects").set_index("factor"), table("sensitivity").set_index("value").utility
    last, default = table("knight-iterations").iloc[-1], table("default-work").iloc[-1]
    scan = table("scale-scan").query("scale == 0.7").utility.tolist()
    quotes = [
        f"{effects.effect['beta']:+.2f} on average from β = 25 to 400",
        f"{effects.effect['k']:+.2f} on average from k = 60 to 100",
        f"{effects.effect['alpha']:z.3f} (95%: {effects.low['alpha']:+.3f} to {effects.high['alpha']:+.3f})",
        f"from {scan[0]:.2f} to {scan[1]:.2f}",
        f"After {last.iteration:.0f} iterations and {last.seconds / default.seconds:.0f} times the work",
        f"reports {last.lp_value:.2f}, while a fresh attack holds its strategy to {last.audited:.2f}",
        f"Uniform monitors earn {last.floor:.2f}, and our solver's {default.utility:.2f}",
        f"from {varied['as in Figure 1']:.2f} to {varied['attacker']:.2f}",
    ]
    readme = " ".join((ROOT / "README.md").read_text("utf-8").replace("−", "-").split())
    assert not [quote for quote in quotes if quote not in readme]
