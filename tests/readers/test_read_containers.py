"""DataFrames, NetworkX graphs, workbooks, Parquet and archives."""

import io
import math
import sys
import tarfile
import zipfile

import networkx as nx
import openpyxl
import pandas as pd
import pytest

import knightlib as kl
from knightlib.readers import limits

FRAME = pd.DataFrame({"src_ip": [*"abb"], "dst_ip": [*"bcc"], "source": "log", "Prob": [0.5, 0.2, 0.4]})


def arcs_of(net):
    return nx.get_edge_attributes(net.to_networkx(), "p")


def zipped(files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(stream := io.BytesIO()), mode="w:bz2") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return stream.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def test_a_frame_a_multigraph_and_a_file_follow_the_same_rules(read):
    graph = nx.from_pandas_edgelist(FRAME, "src_ip", "dst_ip", "Prob", nx.MultiDiGraph)
    for repeats, p in (("highest", 0.4), ("combine", 0.52)):
        nets = [kl.Network.from_pandas(FRAME, directed=True, repeats=repeats)]
        nets.append(kl.Network.from_networkx(graph, repeats=repeats))
        nets += [read(x, directed=True, repeats=repeats)[0] for x in (FRAME.to_csv(), FRAME.to_parquet())]
        assert arcs_of(nets[0]) == pytest.approx({("a", "b"): 0.5, ("b", "c"): p})
        assert len({net.fingerprint for net in nets}) == 1


@pytest.mark.parametrize("dtype", ["float64", "Int64", object])
def test_a_missing_end_in_a_frame(dtype):
    frame = pd.DataFrame({"from": pd.Series([None, 1, 2], dtype=dtype), "to": [4, 2, 3]})
    net = kl.Network.from_pandas(frame, p=0.1, directed=True)
    assert repr(net.nodes) == "(1, 2, 3, 4)" and set(arcs_of(net)) == {(1, 2), (2, 3)}


@pytest.mark.parametrize(("dtype", "large"), [("float64", 2**53), ("float32", 2**24), (object, 1.4e18)])
def test_ids_that_have_lost_digits(dtype, large):
    frame = pd.DataFrame({"from": [1, 2], "to": pd.Series([2, large], dtype=dtype)})
    with pytest.raises(ValueError, match="lost digits"):
        kl.Network.from_pandas(frame, p=0.1, directed=True)
    exact = pd.DataFrame({"from": [2**62], "to": [2**62 + 1]})
    assert kl.Network.from_pandas(exact, p=0.1, directed=True).nodes == (2**62, 2**62 + 1)


def test_a_graph_means_what_it_says():
    graph = nx.MultiDiGraph([("NA", "Total"), ("a", "A"), ("a", "A"), (1, "1"), ("a;A", "")])
    net = kl.Network.from_networkx(graph, p=0.1)
    assert (set(net.nodes), set(arcs_of(net))) == (set(graph), set(graph.edges()))
    assert kl.Network.from_networkx(nx.empty_graph(3)).n == 3
    with pytest.raises(ValueError, match="Several nodes are NaN"):
        kl.Network.from_networkx(nx.DiGraph([(1, float("nan")), (float("nan"), 2)]), p=0.1)


def test_other_shapes_of_frame():
    counts = FRAME.groupby(["src_ip", "dst_ip"]).size().to_frame("n")
    net = kl.Network.from_pandas(counts, p=0.5, count="n", directed=True)
    assert arcs_of(net) == pytest.approx({("a", "b"): 0.5, ("b", "c"): 0.75})
    matrix = pd.DataFrame([[0, 0.5], [None, 0]], index=[*"ab"], columns=[*"ab"])
    assert arcs_of(kl.Network.from_pandas(matrix, p="weight", directed=True)) == {("a", "b"): 0.5}
    lists = pd.DataFrame({"from": [*"ab"], "to": [["b", "c"], ["c"]]})
    assert kl.Network.from_pandas(lists, p=0.5, directed=True, split=",").m == 3
    with pytest.raises(ValueError, match="Expected a pandas DataFrame"):
        kl.Network.from_pandas([("a", "b")], p=0.5)


@pytest.mark.parametrize(("gap", "mark"), [(pd.NA, "<NA>"), (math.nan, "nan")])
def test_missing_values_in_a_graph(gap, mark):
    graph = nx.DiGraph([("a", "b"), ("b", gap), (gap, "c")])
    assert kl.Network.from_networkx(graph, p=0.1).n == 4
    assert set(arcs_of(kl.Network.from_networkx(graph, p=0.1, missing=mark))) == {("a", "b")}
    assert kl.Network.from_networkx(nx.DiGraph([(0, 1, {"p": 0.5, "low": gap})])).low.tolist() == [0.4]
    with pytest.raises(ValueError, match=f"0 -> 1 has {mark}"):
        kl.Network.from_networkx(nx.DiGraph([(0, 1, {"p": gap})]))


def test_a_number_beside_its_text():
    graph = nx.DiGraph([(0, 1), ("1", 2)])
    assert set(arcs_of(kl.Network.from_networkx(graph, p=0.1, merge=True))) == {(0, 1), (1, 2)}


def test_a_workbook(read):
    links = [["Contacts of May"], [], [None, "From", "To", "p"], [None, "a, b", 7, 0.25], [None, 7, "c", 0.5]]
    notes = [["Read me"], ["Made by", "the ward"], ["Each row is", "one contact"]]
    for content in (workbook(links=links), workbook(about=notes, links=links)):
        assert read(content, directed=True)[1] == {("a, b", "7"): 0.25, ("7", "c"): 0.5}
    both = workbook(links=links, june=[["case", "by"], ["a", "b"], ["b", "c"]])
    assert read(both, sheet="links", directed=True)[0].m == 2
    for options in ({}, {"sheet": "link"}):
        with pytest.raises(ValueError, match="'links', 'june'.*give sheet="):
            read(both, **options)
    with pytest.raises(ValueError, match="line 6: .* has '9'"):
        read(workbook(links=[*links, [None, "c", "d", 9]]))


@pytest.mark.parametrize(("module", "extra"), [("openpyxl", "excel"), ("pyarrow", "parquet")])
def test_a_missing_extra_is_named(read, monkeypatch, module, extra):
    content = FRAME.to_parquet() if extra == "parquet" else workbook()
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ValueError, match=f"extra `{extra}`"):
        read(content)


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_an_archive_with_one_network(read, pack):
    files = {
        "x/README.x": b"Hello there",
        "x/meta.x": b"a: b",
        "__MACOSX/._x": b"\0",
        "x/x.adjlist": b"a b c\nd\n",
    }
    net, arcs = read(pack(files), p=0.1, directed=True)
    assert set(arcs) == {("a", "b"), ("a", "c")} and net.n == 4 and "x/x.adjlist" in " ".join(net.notes)
    with pytest.raises(ValueError, match="2 files that may be networks.*nodes.csv"):
        read(pack(files | {"nodes.csv": b"id\n1\n"}), p=0.1)


@pytest.mark.parametrize("kind", ["zip", "tar", "workbook", "parquet"])
def test_what_unpacks_past_the_limit_is_refused(read, monkeypatch, kind):
    content = {
        "zip": lambda: zipped({"x": b"1 2\n" * 50_000}),
        "tar": lambda: tarred({"x": b"1 2\n" * 50_000}),
        "workbook": lambda: workbook(links=[["a" * 1000, "b"]] * 200),
        "parquet": lambda: pd.DataFrame({"from": ["a" * 1000] * 200, "to": "b"}).to_parquet(),
    }[kind]()
    monkeypatch.setattr(limits, "FREE_BYTES", 100_000)
    monkeypatch.setattr(limits, "EXPANSION", 1)
    with pytest.raises(ValueError, match="unpacks to more than"):
        read(content, p=0.1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("/* made\nby hand */\nstrict graph\n{ a -- b }", "DOT.*read_dot"),
        ("; town\n[JUNCTIONS]\nJ1 1\n", "EPANET.*WNTR"),
        (b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
        (zipped({"mimetype": "x", "content.xml": "x"}), "only an .xlsx"),
        ('{"from": 1, "to": 2}\n{"from": 2, "to\n', "line 2 is not JSON"),
        ("#separator \\x09\n#fields\tid.orig_h\tid.resp_h\na\tb\tc\n", "line 3 has 3 cells"),
        ("1 web\n2 db\n#\n1 2\n", "TGF"),
        ("1 web server\n2 db\n3\n\n#\n1 2 calls\n2 3 writes to\n", "TGF"),
        ("a\nb\n#\na b\n", "TGF"),
        ("% a ring\n4 4\n2 4\n1 3\n2 4\n1 3\n", "METIS"),
        ("4 2\n2\n1 4\n\n2\n", "METIS"),
        ("c by hand\np edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
        ("nodedef>name\na\n", "GDF"),
        ("1 2 3 4\n2 3\n3 4\n4 1\n5 1 2\n", "adjacency list"),
    ],
)
def test_what_is_not_read_is_named(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content, p=0.1)


def test_the_first_row_of_an_adjacency_list_is_no_header(read):
    assert read("a,b,c\nb,c\nc\n", p=0.1, directed=True, target="*")[0].m == 3


def test_a_weighted_metis_file_is_no_adjacency_list(read):
    with pytest.raises(ValueError, match="METIS"):
        read("3 2 001\n2 7\n1 7 3 9\n2 9\n", p=0.1, directed=False, target="*")


def test_an_adjacency_list_from_networkx(read, tmp_path):
    graph = nx.gnm_random_graph(12, 20, seed=1, directed=True)
    nx.write_adjlist(graph, tmp_path / "written")
    net, arcs = read((tmp_path / "written").read_bytes(), p=0.1, directed=True)
    assert (net.n, set(arcs)) == (12, set(graph.edges))
