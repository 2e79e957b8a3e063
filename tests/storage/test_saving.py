"""Plan files: what goes in comes out, and a bad file gets a ValueError that says what is wrong."""

import base64
import datetime
import hashlib
import json
import random
import re
import sys
import tracemalloc
import zlib
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import knightlib as kl
from knightlib.model.attacks import AttackArrays, mix_moves
from knightlib.storage import packing

FIXTURE = Path(__file__).parents[1] / "data" / "plan-v1.json"
# Written by the release 5e7db4c. draws.json has what it drew from each solution, for rng 0 to 7.
RELEASED = FIXTURE.with_name("plans-v1")
DRAWS = json.loads((RELEASED / "draws.json").read_text())
RING = [("a", "b"), ("b", 7), (7, ("rack", 1)), (("rack", 1), "Zoë"), ("Zoë", "a")]


def network(arcs=RING, **options):
    return kl.Network.from_networkx(nx.DiGraph(arcs), **({"p": 0.5} | options))


def solved(arcs):
    return kl.solve(kl.Game(network(arcs), alpha=2, beta=2, k=1, c1=1, c2=0))


def signed(document):
    """As another program would write it, from the manual."""
    content = {key: value for key, value in document.items() if key != "checksum"}
    text = json.dumps(content, sort_keys=True, separators=(",", ":"))
    if content["version"] == 2:
        text = re.sub(r"(?<=\d)\.0(?=[],}])", "", text)
    return json.dumps(content | {"checksum": hashlib.sha256(text.encode()).hexdigest()})


def packed(values, kind):
    """An array, from the manual."""
    array = np.array(values, kind)
    planes = b"".join(array.tobytes()[i :: array.itemsize] for i in range(array.itemsize))
    return {"shape": list(array.shape), "data": base64.b64encode(zlib.compress(planes)).decode()}


def rewritten(text, tool):
    """As "node" or "jq" 1.6 does it: all numbers are floats, spelt anew. The keys are reversed too."""

    def spell(value):
        if isinstance(value, dict):
            return (
                "{\n" + ",\n".join(f"  {spell(key)} : {spell(value[key])}" for key in reversed(value)) + "}"
            )
        if isinstance(value, list):
            return "[ " + ", ".join(map(spell, value)) + " ]"
        if not isinstance(value, float):
            return json.dumps(value, ensure_ascii=False)
        if value == 0 and tool == "node":
            return "0"
        small, large = (1e-6, 1e21) if tool == "node" else (1e-4, 1e17)
        plain = value == 0 or small <= abs(value) < large
        return format(Decimal(repr(value)).normalize(), "f" if plain else "e")

    return spell(json.loads(text, parse_int=float))


def assert_same(loaded, saved):
    assert ascii(loaded.game.network.nodes) == ascii(saved.game.network.nodes)
    assert loaded.game.network.fingerprint == saved.game.network.fingerprint
    assert loaded.game.parameters == saved.game.parameters
    for name in vars(saved).keys() - {"game", "defender", "attacker", "history"}:
        assert getattr(loaded, name) == getattr(saved, name)
    for one, other in ((loaded.defender, saved.defender), (loaded.attacker, saved.attacker)):
        assert one.weights.tolist() == other.weights.tolist()
        assert [one.draw(i) for i in range(20)] == [other.draw(i) for i in range(20)]
    np.testing.assert_equal(loaded.defender.placements, saved.defender.placements)
    np.testing.assert_equal(loaded.attacker.moves, saved.attacker.moves)
    pd.testing.assert_frame_equal(loaded.history, saved.history, check_exact=True)


@pytest.fixture
def opened(tmp_path):
    def load(text, **options):
        (tmp_path / "other.json").write_text(text, "utf-8")
        return kl.load_solution(tmp_path / "other.json", **options)

    return load


@pytest.fixture(params=[1, 2], ids=["version 1", "version 2"])
def ring_file(request, tmp_path):
    return FIXTURE if request.param == 1 else kl.load_solution(FIXTURE).save(tmp_path / "ring.json")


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
        (network(RING[:-1]), "5 nodes and 5 edges, not 5 and 4"),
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
def test_layout_and_encoding_do_not_matter(encoding, ring_file, tmp_path):
    text = json.dumps(json.loads(ring_file.read_text()), indent=2, sort_keys=True, ensure_ascii=False)
    (tmp_path / "plan.json").write_text(text, encoding, newline="\r\n")
    assert kl.load_solution(tmp_path / "plan.json").defender.coverage()["a"] == 0.5


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:300], "cut short"),
        (lambda text: "", "cut short"),
        (lambda text: re.sub('"version": .', '"version": 4', text), "version 4.*upgrade"),
        (lambda text: re.sub('"version": .', '"version": 1.5', text), "its version is 1.5"),
        (lambda text: text.replace('"floor": 0.7', '"floor": 0.8'), "checksum"),
        (lambda text: '{"nodes": []}', "not a plan"),
        (lambda text: "[" * 200_000, "nested"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(change, message, ring_file, tmp_path):
    (tmp_path / "plan.json").write_text(change(ring_file.read_text()))
    with pytest.raises(ValueError, match=f"plan.json.*{message}"):
        kl.load_solution(tmp_path / "plan.json")


def test_a_bad_path(tmp_path):
    for path, message in ((tmp_path / "none.json", "no file"), (tmp_path, "is a folder"), (3, "name of")):
        with pytest.raises(ValueError, match=message):
            kl.load_solution(path)


def test_a_mangled_byte_is_refused_or_changes_nothing(ring_file, tmp_path):
    content, chance, file = ring_file.read_bytes(), random.Random(0), tmp_path / "plan.json"
    whole = kl.load_solution(ring_file).save(file).read_bytes()
    for _ in range(400):
        place = chance.randrange(len(content))
        file.write_bytes(content[:place] + chance.randbytes(chance.randrange(3)) + content[place + 1 :])
        try:
            loaded = kl.load_solution(file)
        except ValueError:
            continue
        assert loaded.save(file).read_bytes() == whole


def test_nonsense_under_a_right_checksum_is_refused_or_can_be_played(ring_file, tmp_path):
    def places(value):
        for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
            yield value, key
            yield from places(value[key])

    document, file, refused = json.loads(ring_file.read_text()), tmp_path / "plan.json", 0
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


@pytest.mark.parametrize("name", DRAWS)
def test_a_released_file_opens_whole_and_draws_as_the_release_did(name, tmp_path):
    file = RELEASED / f"{name}.json"
    solution, document = kl.load_solution(file), json.loads(file.read_text())
    assert [sorted(map(ascii, solution.defender.draw(i))) for i in range(8)] == DRAWS[name]["defender"]
    assert [ascii(solution.attacker.draw(i)) for i in range(8)] == DRAWS[name]["attacker"]
    assert solution.attacker.weights.tolist() == [entry["weight"] for entry in document["attacker"]]
    assert (solution.cut_short, solution.bound) == (None, None)
    assert_same(kl.load_solution(solution.save(tmp_path / "plan.json")), solution)


def test_version_2_still_opens():
    expected = replace(kl.load_solution(FIXTURE), cut_short=False, bound=0.65)
    assert_same(kl.load_solution(FIXTURE.with_name("plan-v2.json")), expected)


@pytest.mark.parametrize("tool", ["node", "jq"])
@pytest.mark.parametrize("name", DRAWS)
def test_a_rewritten_file_opens_and_an_edit_of_it_does_not(name, tool, opened, tmp_path):
    saved = kl.load_solution(RELEASED / f"{name}.json")
    text = rewritten(saved.save(tmp_path / "plan.json").read_text(), tool)
    assert_same(opened(text), saved)
    for key, value in (("floor", saved.floor + 1e-15), ("exhaustive", int(saved.exhaustive)), ("more", 0)):
        with pytest.raises(ValueError, match="checksum"):
            opened(json.dumps(json.loads(text) | {key: value}))


def test_the_imitation_spells_numbers_as_node_does():
    text = "[1.0, 1e-05, 1e-07, -0.0, 1152921504606846976, 1e30]"
    assert rewritten(text, "node") == "[ 1, 0.00001, 1e-7, 0, 1152921504606847000, 1e+30 ]"


def test_version_1_keeps_labels_past_what_a_float_holds():
    assert kl.load_solution(RELEASED / "huge.json").game.network.nodes == (5, 2**53 + 1, 2**62 + 12345)


def test_a_small_file_of_version_1_cannot_ask_for_a_huge_array(opened):
    """Every attack would get a row as long as the longest."""
    attacks = [{"weight": 1e-4, "seeds": [0], "arcs": [], "p": []} for _ in range(10_000)]
    attacks[0]["arcs"] = [0] * 10_000
    with pytest.raises(ValueError, match="attacker is over the limit"):
        opened(signed(json.loads(FIXTURE.read_text()) | {"attacker": attacks}))


@pytest.mark.parametrize("tool", ["node", "jq"])
def test_version_2_keeps_every_kind_of_number_through_a_rewriting(tool, opened, tmp_path):
    labels = [2**53, 2**53 + 1, -(10**400), -0.0, 1.0, 2, 1e22, 1e-7, (3, 3.0), (3.0, 4), "2.0"]
    solution = solved(list(nx.utils.pairwise(labels)))
    history = pd.DataFrame({"a": [1, 2**60 + 1], "b": [1.0, -0.0], "c": [1e20, np.nan], "d": [True, False]})
    saved = replace(solution, game=solution.game.replace(c2=sys.maxsize), history=history, lp_value=-0.0)
    text = rewritten(saved.save(tmp_path / "plan.json").read_text(), tool)
    assert_same(opened(text), saved)
    with pytest.raises(ValueError, match="checksum"):
        opened(text.replace(str(2**53 + 1), str(2**53 + 3)))


@pytest.mark.parametrize("sets", [0, 1000])
def test_a_solution_of_the_papers_size_is_whole_in_under_4_mb(sets, tmp_path):
    net, rng, rows = kl.datasets.generated(8114, 26013), np.random.default_rng(0), 8192

    def distinct(count, size, among):
        return np.array([rng.choice(among, size, replace=False) for _ in range(count)], np.int32)

    arcs = distinct(rows, 50, net.m)
    low, high = net.low[arcs], net.high[arcs]
    values = np.where(rng.random(arcs.shape) < 0.5, low, high)
    values = np.where(rng.random(arcs.shape) < 0.1, rng.uniform(low, high), values)
    if sets:
        chosen = [[net.nodes[v] for v in row] for row in distinct(sets, 60, net.n)]
        defender = kl.DefenderStrategy.from_sets(net, chosen, weights=rng.dirichlet(np.ones(sets)))
    else:
        chances = 60 * rng.dirichlet(np.ones(net.n))
        defender = kl.DefenderStrategy.from_coverage(net, dict(zip(net.nodes, chances, strict=True)))
    attacker = mix_moves(
        net, AttackArrays(distinct(rows, 30, net.n), arcs, values), rng.dirichlet(np.ones(rows))
    )
    saved = replace(
        kl.load_solution(FIXTURE),
        game=kl.Game(net, alpha=0.1, beta=100, k=60, model="repeated"),
        defender=defender,
        attacker=attacker,
        attack=attacker.draw(0),
    )
    file = saved.save(tmp_path / "plan.json")
    assert file.stat().st_size < 4_000_000
    assert json.loads(file.read_text())["defender"][0]["nodes"] == defender.placements[0].nodes.tolist()
    assert_same(kl.load_solution(file), saved)


def with_mix(**changes):
    """The ring, with a mix packed by hand."""
    mix = {
        "weights": packed([0.25, 0.75], "<f8"),
        "seeds": packed([[0], [2]], "<i4"),
        "arcs": packed([[0, -1], [-1, 2]], "<i4"),
        "ends": packed([0, 2], "u1"),
        "inside": packed([0.55], "<f8"),
    }
    return signed(json.loads(FIXTURE.with_name("plan-v2.json").read_text()) | {"attacker": mix | changes})


def test_a_mix_packed_as_the_manual_says(opened):
    assert list(opened(with_mix()).attacker) == [
        (kl.Attack([7], {(7, ("rack", 1)): 0.4}), 0.25),
        (kl.Attack(["a"], {("a", "b"): 0.55}), 0.75),
    ]


@pytest.mark.parametrize(
    ("name", "saved", "cause"),
    [
        ("weights", packed([0.25, np.nan], "<f8"), "sum to 1"),
        ("weights", {"shape": [2**26 + 1], "data": ""}, "weights is over the limit"),
        ("seeds", packed([[0], [5]], "<i4"), "seeds must be distinct positions below 5"),
        ("seeds", packed([[0], [-2]], "<i4"), "seeds must be distinct positions"),
        ("seeds", packed([[0], [-1]], "<i4"), "needs a seed"),
        ("seeds", packed([[0], [1]], "<i4"), "entry_points"),
        ("seeds", packed([[0, 2], [2, -1]], "<i4"), "budget c1"),
        ("seeds", packed([[0]], "<i4"), "seeds has the shape"),
        ("seeds", packed([[0], [2]], "<i2"), "seeds does not hold the 8 bytes"),
        ("seeds", {"shape": [2, 1], "data": "AAAA"}, "seeds is not a zlib stream"),
        ("arcs", packed([[0, 0], [-1, -1]], "<i4"), "arcs must be distinct"),
        ("ends", packed([0, 3], "u1"), "ends must be"),
        ("inside", packed([0.7], "<f8"), "outside its interval"),
        ("inside", packed([np.nan], "<f8"), "outside its interval"),
    ],
)
def test_a_bad_packed_mix(name, saved, cause, opened):
    with pytest.raises(ValueError, match=f"damaged.*{cause}"):
        opened(with_mix(**{name: saved}))


def test_no_more_is_inflated_than_the_shape_calls_for(opened):
    text = with_mix(ends=packed(np.zeros(20_000_000, "u1"), "u1") | {"shape": [2]})
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="ends does not hold the 2 bytes"):
            opened(text)
        assert tracemalloc.get_traced_memory()[1] < 2_000_000
    finally:
        tracemalloc.stop()


def test_what_could_not_be_opened_is_not_saved(monkeypatch, tmp_path):
    solution = kl.load_solution(FIXTURE)
    with pytest.raises(ValueError, match="bound=-0.1"):
        replace(solution, bound=-0.1).save(tmp_path / "plan.json")
    monkeypatch.setattr(packing, "MOST_NUMBERS", 4)
    with pytest.raises(ValueError, match="sources is over the limit of 4"):
        solution.save(tmp_path / "plan.json")


@pytest.mark.parametrize(("cut_short", "bound"), [(None, None), (np.True_, 0.0), (False, np.float64(0.6789))])
def test_cut_short_and_bound_are_saved_and_shown(cut_short, bound, tmp_path):
    saved = replace(kl.load_solution(FIXTURE), cut_short=cut_short, bound=bound)
    loaded = kl.load_solution(saved.save(tmp_path / "plan.json"))
    assert (loaded.cut_short, loaded.bound) == (cut_short, bound)
    for shown in (repr(loaded), loaded._repr_html_()):
        assert ("cut short" in shown) == bool(cut_short)
        assert ("against every attack" in shown) == (bound is not None)
        assert ("0.678 against" in shown) == bool(bound)  # rounded down
