"""Sample files, against the answers in the `expected.tsv` beside them."""

import csv
import json
import os
import re
from pathlib import Path

import pytest

from knightlib.readers import read_network

DATA = Path(__file__).parents[1] / "data"
NETWORKS = Path(os.environ.get("KNIGHTLIB_DATA") or DATA / "absent")
needs_networks = pytest.mark.skipif(
    not (NETWORKS / "expected.tsv").exists(),
    reason="set KNIGHTLIB_DATA to a folder of public networks with an expected.tsv",
)
CUT_SHORT = "Wiki-Vote-rows-missing.txt"
# Of the files that may be read or refused, these are refused, and the options give their counts.
REFUSED = {
    "start-end-times.csv": {"source": "node1", "target": "node2"},
    "id-contact-minutes.csv": {"source": "id", "target": "contact"},
    "two-neighbours.csv": {"target": "*"},
    "header-pandas-0-1.csv": {"header": True},
    "header-case-contact.csv": {"source": "case_id", "target": "contact_id"},
    "first-row-like-counts.txt": {"header": False},
    "pairs-with-zeros.csv": {"where": "tie"},
    "unknown-infector-NA.csv": {"missing": "NA"},
    "infected-by-second.csv": {"source": "infected_by", "target": "case"},
    "victim-first.csv": {"source": "attacker_ip", "target": "victim_ip"},
    "hosts-in-two-cases.csv": {"merge": "loose"},
    "r-scientific-ids.csv": {"merge": "loose"},
    "total-row.csv": {"missing": "Total"},
    "broken-reference.xlsx": {"missing": "#REF!"},
    **dict.fromkeys(["water.inp", "comment-first.dot", "lfs-pointer.csv"]),
    **dict.fromkeys(["two-mode-two-columns.csv", "unsaved-formula.xlsx"]),
}


def samples(folder):
    if not (folder / "expected.tsv").exists():
        return [pytest.param(None, None, marks=needs_networks)]
    lines = (folder / "expected.tsv").read_text(encoding="utf-8").splitlines()
    rows = csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE)
    return [pytest.param(folder / x["file"], x, id=x["file"]) for x in rows if x["file"] != CUT_SHORT]


def read(path, row, **more):
    p = None if "int-and-float" in path.name else 0.1
    return read_network(path, **{"p": p} | json.loads(row["options"]) | more)


def assert_counts(net, row):
    assert (net.n, net.m, net.name) == (int(row["nodes"]), int(row["arcs"]), row["file"])


def assert_refused(path, row, word):
    with pytest.raises(ValueError, match=rf"^{re.escape(path.name)}: .*{re.escape(word)}"):
        read(path, row)


@pytest.mark.parametrize(("path", "row"), samples(DATA / "inputs") + samples(NETWORKS))
def test_ordinary_files(path, row):
    assert_counts(read(path, row), row)


@pytest.mark.parametrize(("path", "row"), samples(DATA / "misread") + samples(DATA / "confusions"))
def test_files_that_invite_a_wrong_reading(path, row):
    if path.name in REFUSED:
        assert_refused(path, row, row["or"].removeprefix("refuse: "))
    if (remedy := REFUSED.get(path.name, {})) is not None:
        net = read(path, row, **remedy)
        assert_counts(net, row)
        assert not row.get("arc") or row["arc"] in {f"{u}>{v}" for u, v in net.to_networkx().edges}


@pytest.mark.parametrize(("path", "row"), samples(DATA / "ambiguous"))
def test_ambiguous_files(path, row):
    if row["answer"] != "read":
        assert_refused(path, row, row["answer"].partition(": ")[2])
    if row["answer"] == "read" or row["remedy"]:
        assert_counts(read(path, row, **json.loads(row["remedy"] or "{}")), row)


@pytest.mark.parametrize(
    ("name", "options", "edges"),
    [
        ("inputs/quoted-semicolons.csv", {}, {("Köln", "Bonn"): 0.25, ("Köln", "Düren"): 0.5}),
        ("inputs/both-directions.txt", {"p": 2}, {(0, 1): 0.025, (1, 0): 0.333, (1, 2): 0.5}),
        ("misread/int-and-float-p.graphml", {}, {("a", "b"): 1, ("b", "c"): 0.5}),
        ("misread/graph-tool-hex.graphml", {}, {("n0", "n1"): 0.25, ("n1", "n2"): 0.75}),
        ("misread/networkx-commas.csv", {}, {("ann", "bob"): 0.2, ("bob", "cy"): 0.4}),
        ("misread/cytoscape.cyjs", {}, {("ann", "bob"): 0.2, ("bob", "cy"): 0.4}),
        ("misread/stored-zero.mtx", {"p": 0.1}, {(1, 2): 0.1, (2, 3): 0.1}),
        ("confusions/capital-key.gml", {}, {(1, 2): 0.5, (2, 3): 0.25}),
        ("ambiguous/cp1251.csv", {"p": 0.1}, {("Москва", "Казань"): 0.1, ("Казань", "Самара"): 0.1}),
        ("ambiguous/counts-both-ways.txt", {"p": 0.1, "header": True}, {(0, 1): 0.1, (3, 2): 0.1}),
        ("ambiguous/hashtags.txt", {"p": 0.1, "missing": []}, {("#news", "a"): 0.1}),
    ],
)
def test_their_values(name, options, edges):
    graph = read_network(DATA / name, directed=True, **options).to_networkx()
    assert {edge: graph.edges[edge]["p"] for edge in edges} == edges


def test_an_interval_of_ints_beside_one_of_floats():
    net = read_network(DATA / "misread/int-and-float-low.graphml")
    assert (net.low.tolist(), net.high.tolist()) == ([0, 0.2], [1, 0.9])


def test_a_weight_over_one_is_refused():
    with pytest.raises(ValueError, match=r"line 2: .*1\.934"):
        read_network(DATA / "inputs/weights-over-one.txt", p=2, directed=True)


@needs_networks
@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        (CUT_SHORT, {"p": 0.1}, "103,689 edges, but the file lists 92,023.*on purpose"),
        ("detailed_list_of_contacts_Hospital.dat_.gz", {"p": 0.1}, "source and target"),
        *(
            (name, {}, "p='weight'")
            for name in ("USAir97.net", "class555_edgelist.csv", "class555_matrix.csv")
        ),
    ],
)
def test_public_files_that_need_more(name, options, message):
    with pytest.raises(ValueError, match=message):
        read_network(NETWORKS / name, **options)
