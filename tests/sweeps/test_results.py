"""Published results, through the public calls."""

import gzip
import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from reference import network_of

import knightlib as kl
from knightlib.model.keys import digest
from knightlib.storage import archive
from knightlib.sweeps import published, running
from knightlib.sweeps import rows as module

RING = network_of("abcd", [(u, v, 1.0) for u, v in zip("abcd", "bcda", strict=True)])
TODAY = archive.RESULTS_VERSION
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
    kl.sweep(RING, **GAME, beta=[1, 2, 3], published=tmp_path)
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


def loads(folder, solved, **options):
    """The table, which must come from the folder alone."""
    before = len(solved)
    table = kl.sweep(RING, **GAME | options, published=folder)
    assert len(solved) == before
    return table


@pytest.mark.parametrize("start", ["the same object", "the same folder", "another folder", "nothing"])
def test_a_widened_sweep_loads_whole_from_where_it_was_saved(start, tmp_path, solved):
    first, out = tmp_path / "first", tmp_path / ("out" if start == "another folder" else "first")
    results = kl.Results(None, out=first)
    results.save("mine", kl.sweep(RING, **GAME, beta=[1, 2], published=results, details=True))
    if start != "the same object":
        results = kl.Results(None if start == "nothing" else first, out=out)
    results.save("mine", kl.sweep(RING, **GAME, beta=[2, 3], published=results, details=True))
    assert loads(out, solved, beta=[2, 3], details=True).utility.tolist() == pytest.approx([0.5, 0.75])
    assert loads(first, solved, beta=1).utility.tolist() == pytest.approx([0.25])


def test_rows_that_no_result_backs_are_saved_with_a_warning(tmp_path):
    table = kl.sweep(RING, **GAME, beta=[1, 2])
    with pytest.warns(UserWarning, match="2 of its 2 rows cannot be loaded"):
        kl.Results(None, out=tmp_path).save("mine", table)
    assert len(pd.read_csv(tmp_path / "mine.csv")) == 2


def edit(file, change):
    content = json.loads(gzip.decompress(file.read_bytes()))
    change(content)
    file.write_bytes(gzip.compress(json.dumps(content).encode()))


def set_utility(value):
    return lambda content: next(iter(content["parts"].values()))[0].update(utility=value)


def swap_games(content):
    content["jobs"] = dict(zip(content["jobs"], reversed(content["jobs"].values()), strict=True))


def as_format_2(content, code="4b41802b3dd52efb"):
    for name in ("format", "version", "seal"):
        del content[name]
    content["code"] = code
    for job in content["jobs"].values():
        del job["version"], job["labels"]


def forge(content):
    """Format 2 has no seal, so a part can be given a checksum that fits."""
    as_format_2(content)
    job = next(iter(content["jobs"].values()))
    rows = [content["parts"][job["rows"]][0] | {"utility": 7.5}]
    job["rows"] = digest(rows)
    content["parts"][job["rows"]] = rows


@pytest.mark.parametrize(
    "change", [set_utility(7.5), set_utility(0.3), swap_games, lambda x: x.update(version=0), forge]
)
def test_an_edited_file_is_refused_by_name_and_never_overwritten(change, tmp_path):
    publish(tmp_path)
    file = tmp_path / "results" / "mine.json.gz"
    edit(file, change)
    edited = file.read_bytes()
    with pytest.raises(ValueError, match="mine.json.gz was edited"):
        kl.sweep(RING, **GAME, beta=1, published=tmp_path)
    with pytest.raises(ValueError, match="mine.json.gz was edited"):
        publish(tmp_path, beta=3)
    assert file.read_bytes() == edited and len(pd.read_csv(tmp_path / "mine.csv")) == 2


def test_the_stamp_is_the_version_and_not_the_source(tmp_path, monkeypatch, recwarn):
    publish(tmp_path)
    monkeypatch.setattr(published, "code_version", lambda: "reworded")
    kl.sweep(RING, **GAME, beta=1, published=tmp_path)
    assert not recwarn
    monkeypatch.setattr(running, "RESULTS_VERSION", archive.RESULTS_VERSION + 1)
    with pytest.warns(UserWarning, match="made by other code"):
        kl.sweep(RING, **GAME, beta=1, published=tmp_path)


def test_a_newer_format_is_refused(tmp_path):
    publish(tmp_path)
    edit(tmp_path / "results" / "mine.json.gz", lambda content: content.update(format=4))
    with pytest.raises(ValueError, match="format 4.*upgrade"):
        kl.sweep(RING, **GAME, beta=1, published=tmp_path)


def test_results_of_other_code_are_pointed_out_and_a_damaged_file_is_named(tmp_path):
    publish(tmp_path)
    file = tmp_path / "results" / "mine.json.gz"
    edit(file, lambda content: as_format_2(content, "other"))
    publish(
        tmp_path, beta=[2, 3]
    )  # which replaces one older result, and must not pass the other off as today's
    with pytest.warns(UserWarning, match="1 of these 3 results were made by other code"):
        table = kl.sweep(RING, **GAME, beta=[1, 2, 3], published=tmp_path)
    assert table.version.tolist() == kl.Results(tmp_path).load("mine").version.tolist() == [0, TODAY, TODAY]
    file.write_bytes(file.read_bytes()[:50])
    with pytest.raises(ValueError, match="mine.json.gz is damaged"):
        kl.sweep(RING, **GAME, beta=1, published=tmp_path)
    with pytest.raises(ValueError, match="is no folder"):
        kl.sweep(RING, **GAME, beta=1, published=tmp_path / "nothing")


def test_an_older_result_never_replaces_or_hides_a_newer_one(tmp_path):
    for name in ("old", "new"):
        publish(tmp_path / name, details=name == "old")
    edit(tmp_path / "old" / "results" / "mine.json.gz", as_format_2)
    results = kl.Results(tmp_path / "old", out=tmp_path / "new")
    with pytest.warns(UserWarning, match="other code"):
        kl.sweep(RING, **GAME, beta=[1, 2], published=results)
        kl.sweep(RING, **GAME, beta=[1, 2], published=results, details=True)
    results.save("mine")
    assert kl.sweep(RING, **GAME, beta=[1, 2], published=tmp_path / "new").version.tolist() == [TODAY] * 2


def test_a_sweep_that_is_loaded_whole_prints_nothing(tmp_path, capsys):
    publish(tmp_path)
    capsys.readouterr()
    kl.sweep(RING, **GAME, beta=1, published=tmp_path)
    assert capsys.readouterr().out == ""


def test_load_gives_each_game_that_was_saved_under_the_name_once(tmp_path):
    publish(tmp_path, details=True)
    results = kl.Results(tmp_path, out=tmp_path)
    table = kl.sweep(RING, **GAME | {"c1": [1, 2]}, beta=[2, 3], published=results)
    results.save("wider", table)
    pd.testing.assert_frame_equal(
        results.load("wider")
        .sort_values(["beta", "c1"], ignore_index=True)[list(table)]
        .drop(columns="bound"),
        table.drop(columns="bound"),
    )
    results.save("mine", kl.sweep(RING, **GAME, beta=1, published=results))
    assert results.load("mine").utility.tolist() == pytest.approx([0.25, 0.5])
    with pytest.raises(ValueError, match="no results called 'other'"):
        results.load("other")
    with pytest.raises(ValueError, match="out="):
        kl.Results(tmp_path).save("mine", table)


@pytest.mark.parametrize("name", ["../x", "sub/x", "/x", "", ".", "..", ".hidden", None])
def test_a_name_that_nothing_would_load_from_is_refused(name, tmp_path):
    results = kl.Results(None, out=tmp_path / "out")
    table = kl.sweep(RING, **GAME, beta=1, published=results)
    with pytest.raises(ValueError, match="plain name"):
        results.save(name, table)
    assert not list(tmp_path.iterdir())


def test_saves_at_one_time_lose_nothing(tmp_path, monkeypatch):
    """Each writer pauses between reading the file and replacing it. Threads take the lock as processes do."""
    writers = [kl.Results(None, out=tmp_path) for _ in range(4)]
    for beta, results in enumerate(writers, 1):
        kl.sweep(RING, **GAME, beta=beta, published=results)
    together, write = threading.Barrier(4), archive.write_atomically
    monkeypatch.setattr(archive, "write_atomically", lambda *given: (time.sleep(0.05), write(*given)))
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda results: (together.wait(), results.save("mine")), writers))
    assert sorted(kl.Results(tmp_path).load("mine").beta) == [1, 2, 3, 4]


def test_text_stays_text_in_the_csv_file(tmp_path):
    names = ["=1+1", "a\rb", "'quoted", "Zoë", "-"]
    table = pd.DataFrame({"@name": names, "x": [-1, 1 / 3, None, 2, 1e-9], "nodes": [("a", "b")] * 5})
    kl.Results(None, out=tmp_path).save("mine", table)
    saved = pd.read_csv(tmp_path / "mine.csv")
    assert saved["'@name"].tolist() == ["'=1+1", "a\rb", "''quoted", "Zoë", "'-"]
    assert saved.x.fillna(7).tolist() == [-1, 0.333333, 7, 2, 1e-9]


@pytest.mark.parametrize(
    ("text", "cause"), [(b" " * 2_000_000, "limit of 1,000,000 bytes"), (b"[" * 200_000, "nested too deeply")]
)
def test_a_bomb_is_refused_by_name(text, cause, tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "MOST_BYTES", 1_000_000)
    (tmp_path / "results").mkdir()
    # What follows the limit is never read, and so the damage at the end goes unseen.
    (tmp_path / "results" / "bomb.json.gz").write_bytes(gzip.compress(text) + b"junk" * (b" " in text))
    with pytest.raises(ValueError, match=f"bomb.json.gz .*{cause}"):
        kl.sweep(RING, **GAME, beta=1, published=tmp_path)


def test_what_could_not_be_read_again_is_not_written(tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "MOST_BYTES", 100)
    with pytest.raises(ValueError, match="over the limit of 100 bytes"):
        publish(tmp_path)
    assert not list(tmp_path.rglob("*.gz"))
