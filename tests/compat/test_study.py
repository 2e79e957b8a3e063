from dataclasses import replace

import pytest
from knightlib.studies.design import Design
from knightlib.studies.study import Study

import knightlib as kl
from knightlib.studies import published, tables
from knightlib.sweeps import archive

QUICK = replace(Design.of("quick"), alpha=0.1, beta=10, k=6)


def study(folder, design=QUICK, **options):
    return Study(design, ["figure1", "nodes"], **{"published": None, "out": folder, "jobs": 1} | options)


def test_a_result_is_what_solve_gives(tmp_path):
    (portrait,) = study(tmp_path).portraits().values()
    game = kl.Game(kl.datasets.generated(150, 480), alpha=15, beta=10, k=6, c1=3, c2=5)
    solution = kl.solve(game, effort=QUICK.effort)
    assert (portrait.row["utility"], portrait.attack) == (solution.utility.value, solution.attack)
    assert portrait.defender.coverage() == pytest.approx(solution.defender.coverage())
    assert portrait.nodes.in_degree.to_dict() == dict(game.network.to_networkx().in_degree)
    assert tables.by_in_degree(portrait).sum().tolist() == pytest.approx([1, 1, 1])


def test_only_what_is_not_published_is_computed(tmp_path, capsys, monkeypatch):
    study(tmp_path / "first")
    monkeypatch.setenv("KNIGHTLIB_CACHE", str(tmp_path / "cache"))
    before = {path: path.read_bytes() for path in (tmp_path / "first").rglob("*.*")}
    capsys.readouterr()
    wider = study(tmp_path / "second", replace(QUICK, k=(6, 7)), published=tmp_path / "first")
    said = capsys.readouterr().out
    assert (
        said.startswith("Time estimate: ")
        and "Loaded 2 results from the published ones, and computed 1" in said
    )
    assert wider["figure1"].k.tolist() == [6, 7] and "WARNING" not in said
    assert before == {path: path.read_bytes() for path in (tmp_path / "first").rglob("*.*")}


def test_results_of_other_code_are_pointed_out_and_measured_against(tmp_path, capsys):
    study(tmp_path)
    file = tmp_path / "results" / "figure1-quick.json.gz"
    fresh = published.read([file])
    ((key, entry),) = fresh.items()
    (row,) = entry.result["rows"]
    older = entry._replace(result={"rows": [row | {"utility": row["utility"] - 0.25}]}, version=0)
    archive.write(tmp_path, "figure1-quick", {key: older}, {})
    study(tmp_path / "out", published=tmp_path)
    assert "made by other code" in capsys.readouterr().out
    assert "0.25 at most (figure1-quick)" in published.distance(published.read([file]), fresh)
    file.write_bytes(b"cut")
    with pytest.raises(ValueError, match="is damaged"):
        study(tmp_path / "out", published=tmp_path)


def test_a_failed_conclusion_is_said_and_stops_nothing(tmp_path, capsys):
    empty = Study(Design(), [], published=None, out=tmp_path)
    empty.confirm(True, "birds fly")
    empty.confirm(False, "pigs fly")
    said = capsys.readouterr().out
    assert "it is not so that pigs fly" in said and "birds" not in said
