"""Plan files: what goes in comes out, and a bad file gets a ValueError that says what is wrong."""

import datetime
import hashlib
import json
import random
from dataclasses import replace
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

import knightlib as kl

FIXTURE = Path(__file__).parents[1] / "data" / "plan-v1.json"
RING = [("a", "b"), ("b", 7), (7, ("rack", 1)), (("rack", 1), "Zoë"), ("Zoë", "a")]


def network(arcs=RING, **options):
    return kl.Network.from_networkx(nx.DiGraph(arcs), **({"p": 0.5} | options))


def solved(arcs):
    return kl.solve(kl.Game(network(arcs), alpha=2, beta=2, k=1, c1=1, c2=0))


def signed(document):
    """As another program would write it, from the manual."""
    content = {key: value for key, value in document.items() if key != "checksum"}
    text = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return json.dumps(content | {"checksum": hashlib.sha256(text.encode()).hexdigest()})


def test_version_1_still_opens():
    solution = kl.load_solution(FIXTURE, network=network())
    # By hand: a seed with an unwatched successor spreads with chance 0.6, and is watched half the time.
    assert solution.utility.value == pytest.approx(1 - 0.6 * 0.5)
    assert solution.defender.sets() == [({7}, 0.5), ({"a"}, 0.5)]
    assert solution.attack == kl.Attack([7], {(7, ("rack", 1)): 0.6})
    assert set(solution.game.entry_points) == {"a", "b", 7}
    assert kl.audit(solution.game, solution.defender).utility.value == pytest.approx(0.7)


@pytest.mark.parametrize("method", ["auto", "knight"])
def test_a_loaded_solution_is_the_saved_one(method, tmp_path):
    net = kl.datasets.generated(80, 240)
    game = kl.Game(net, alpha=10, beta=6, k=4, c1=2, c2=3, ties="defender", candidates=net.nodes[:60])
    options = {"iterations": 4, "audit_every": 3} if method == "knight" else {}
    saved = kl.solve(game, method=method, effort=0.01, **options)
    loaded = kl.load_solution(saved.save(tmp_path / "new folder" / "plan.json"))
    assert [loaded.defender.draw(i) for i in range(50)] == [saved.defender.draw(i) for i in range(50)]
    assert [loaded.attacker.draw(i) for i in range(50)] == [saved.attacker.draw(i) for i in range(50)]
    assert loaded.game.parameters == game.parameters
    assert (loaded.game.network.fingerprint, loaded.game.network.notes) == (net.fingerprint, net.notes)
    for name in ("method", "utility", "attack", "exhaustive", "floor", "ceiling", "greedy", "lp_value"):
        assert getattr(loaded, name) == getattr(saved, name)
    pd.testing.assert_frame_equal(loaded.history, saved.history)


def test_labels_keep_their_kind(tmp_path):
    labels = [7, "7", "007", 2.0, True, "", "\udc80\n", 10**30, (), (1, ("x", None, 0.5))]
    solution = solved(list(nx.utils.pairwise(labels)))
    loaded = kl.load_solution(solution.save(tmp_path / "plan.json"))
    assert sorted(map(repr, loaded.defender.coverage())) == sorted(map(repr, labels))


@pytest.mark.parametrize("label", [frozenset([1]), datetime.date(2020, 1, 1), b"x", (1, float("inf"))])
def test_a_label_that_json_cannot_hold_is_refused_and_the_old_file_kept(label, tmp_path):
    (tmp_path / "plan.json").write_text("old")
    with pytest.raises(ValueError, match="cannot be saved.*relabel_nodes"):
        solved([("a", label)]).save(tmp_path / "plan.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_network_without_arcs_and_an_empty_history(tmp_path):
    game = kl.Game(kl.Network.from_networkx(nx.empty_graph(3), p=0.5), alpha=1, beta=1, k=1, c1=1)
    loaded = kl.load_solution(replace(kl.solve(game), history=pd.DataFrame()).save(tmp_path / "plan.json"))
    assert loaded.utility.value == pytest.approx(1 / 3) and loaded.history.empty


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (network(RING[:-1]), "5 nodes and 5 arcs, not 5 and 4"),
        (network([("c", "b"), *RING[1:-1], ("Zoë", "c")]), "other labels"),
        (network([arc[::-1] for arc in RING]), "join other nodes"),
        (network(p=0.4), "other probabilities"),
        (network(adjust=0.2), "other intervals"),
    ],
)
def test_the_wrong_network(other, cause):
    with pytest.raises(ValueError, match=f"made for another network.*{cause}"):
        kl.load_solution(FIXTURE, network=other)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_layout_and_encoding_do_not_matter(encoding, tmp_path):
    text = json.dumps(json.loads(FIXTURE.read_text()), indent=2, sort_keys=True, ensure_ascii=False)
    (tmp_path / "plan.json").write_text(text, encoding, newline="\r\n")
    assert kl.load_solution(tmp_path / "plan.json").defender.coverage()["a"] == 0.5


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:300], "cut short"),
        (lambda text: "", "cut short"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "version 2.*upgrade"),
        (lambda text: text.replace('"floor": 0.7', '"floor": 0.8'), "checksum"),
        (lambda text: '{"nodes": []}', "no plan"),
        (lambda text: "[" * 200_000, "nested"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(change, message, tmp_path):
    (tmp_path / "plan.json").write_text(change(FIXTURE.read_text()))
    with pytest.raises(ValueError, match=f"plan.json.*{message}"):
        kl.load_solution(tmp_path / "plan.json")


def test_a_bad_path(tmp_path):
    for path, message in ((tmp_path / "none.json", "no file"), (tmp_path, "is a folder"), (3, "name of")):
        with pytest.raises(ValueError, match=message):
            kl.load_solution(path)


def test_a_mangled_byte_is_refused_or_changes_nothing(tmp_path):
    content, chance, file = FIXTURE.read_bytes(), random.Random(0), tmp_path / "plan.json"
    for _ in range(400):
        place = chance.randrange(len(content))
        file.write_bytes(content[:place] + chance.randbytes(chance.randrange(3)) + content[place + 1 :])
        try:
            loaded = kl.load_solution(file)
        except ValueError:
            continue
        assert loaded.save(file).read_bytes() == content


def test_nonsense_under_a_right_checksum_is_refused_or_can_be_played(tmp_path):
    def places(value):
        for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
            yield value, key
            yield from places(value[key])

    document, file, refused = json.loads(FIXTURE.read_text()), tmp_path / "plan.json", 0
    file.write_text(signed(document))
    assert kl.load_solution(file).floor == 0.7
    for holder, key in list(places(document)):
        kept = holder[key]
        for holder[key] in (None, -1, 99, 0.3, 10**400, "x", [], {}, [[0]]):  # noqa: B020
            file.write_text(signed(document))
            try:
                loaded = kl.load_solution(file)
            except ValueError:
                refused += 1
                continue
            assert loaded.defender.draw(0) <= set(loaded.game.network.nodes)
            assert set(loaded.attacker.draw(0).seeds) <= set(loaded.game.network.nodes)
        holder[key] = kept
    assert refused > 500
