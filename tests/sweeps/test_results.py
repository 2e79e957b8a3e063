"""Published results, through the public calls."""

import gzip
import json

import pandas as pd
import pytest
from reference import network_of

import knightlib as kl
from knightlib.studies import experiments
from knightlib.sweeps import sweep as module

RING = network_of("abcd", [(u, v, 1.0) for u, v in zip("abcd", "bcda", strict=True)])
GAME = {"alpha": 4, "k": 1, "c1": 1, "c2": 0, "cache": False, "jobs": 1}


@pytest.fixture
def solved(monkeypatch):
    """The β of each game that was really solved."""
    windows, real = [], module.solve_checked
    monkeypatch.setattr(module, "solve_checked", lambda g, **rest: windows.append(g.beta) or real(g, **rest))
    return windows


def publish(folder, network=RING, **options):
    results = kl.Results(None, out=folder)
    table = kl.sweep(network, **GAME | {"beta": [1, 2]} | options, published=results)
    results.save("mine", table)
    return table


def test_only_what_is_not_published_is_solved(tmp_path, solved, capsys):
    publish(tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    table = kl.sweep(RING, **GAME, beta=[3, 2, 1], published=tmp_path)
    assert table.utility.tolist() == pytest.approx([0.75, 0.5, 0.25]) and solved == [1, 2, 3]
    assert "[2/3] loaded from the published results" in capsys.readouterr().out
    assert before == {path: path.read_bytes() for path in tmp_path.rglob("*.*")}


@pytest.mark.parametrize(
    "change",
    [
        {"ties": "attacker"},
        {"c1": 2},
        {"sensitivity": 0.5},
        {"method": "knight"},
        {"rng": 1},
        {"details": True},
    ],
    ids=str,
)
def test_no_other_game_is_taken_for_a_published_one(change, tmp_path, solved):
    publish(tmp_path, beta=2)
    kl.sweep(RING, **GAME | change, beta=2, published=tmp_path)
    assert len(solved) == 2


def test_nor_is_another_network_of_the_same_name(tmp_path, solved):
    publish(tmp_path, beta=2)
    other = network_of("abcd", [(u, v, 0.5) for u, v in zip("abcd", "bcda", strict=True)])
    kl.sweep(other, **GAME, beta=2, published=tmp_path)
    assert len(solved) == 2


def test_saving_where_one_loads_loses_no_result(tmp_path, solved):
    publish(tmp_path)
    results = kl.Results(tmp_path, out=tmp_path)
    results.save("mine", kl.sweep(RING, **GAME, beta=[1, 3], published=results))
    kl.sweep(RING, **GAME, beta=[1, 2], published=tmp_path)
    assert solved == [1, 2, 3]


def test_details_come_back_whole(tmp_path):
    fresh = publish(tmp_path, details=True)
    loaded = kl.sweep(RING, **GAME, beta=[1, 2], details=True, published=tmp_path)
    assert loaded.portrait[1].attack == fresh.portrait[1].attack
    assert sum(loaded.portrait[1].defender.coverage().values()) == pytest.approx(1)
    assert loaded.portrait[0].nodes.reach.to_dict() == dict.fromkeys("abcd", 4)
    assert "portrait" not in pd.read_csv(tmp_path / "mine.csv")


def test_runs_count_up_from_rng():
    table = kl.sweep(RING, **GAME, beta=[1, 2], rng=5, runs=2)
    assert table[["beta", "rng"]].to_numpy().tolist() == [[1, 5], [1, 6], [2, 5], [2, 6]]


def test_results_of_other_code_are_pointed_out_and_a_damaged_file_is_named(tmp_path):
    publish(tmp_path)
    file = tmp_path / "results" / "mine.json.gz"
    content = json.loads(gzip.decompress(file.read_bytes()))
    file.write_bytes(gzip.compress(json.dumps(content | {"code": "other"}).encode()))
    with pytest.warns(UserWarning, match="made by other code"):
        kl.sweep(RING, **GAME, beta=1, published=tmp_path)
    file.write_bytes(file.read_bytes()[:50])
    with pytest.raises(ValueError, match="mine.json.gz is damaged"):
        kl.sweep(RING, **GAME, beta=1, published=tmp_path)
    with pytest.raises(ValueError, match="is no folder"):
        kl.sweep(RING, **GAME, beta=1, published=tmp_path / "nothing")


def test_an_experiment_takes_ones_own_games():
    """Every outbreak on the sure ring takes all four nodes."""
    game = kl.Game(RING, alpha=4, beta=2, k=1, c1=1, c2=0)
    assert experiments.typical_sizes([game], cache=False).loc[0].tolist() == [4, 4, 4, 4]
