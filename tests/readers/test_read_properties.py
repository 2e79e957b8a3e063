"""Random networks, written by NetworkX, SciPy and pandas, and read back whole or mangled."""

import gzip
import json
import random
import signal
import sys
import tarfile
import zipfile
from contextlib import suppress

import networkx as nx
import pandas as pd
import pytest
import scipy.io

from knightlib.readers import read_network

NAMES = [
    "NA",
    "null",
    "a#1",
    "007",
    "7",
    "web 1",
    "Köln",
    "Doe, J",
    "a;b",
    "<b>&",
    "=A1",
    "北京",
    "1.0",
    "x|y",
]
AS_WRITTEN = {"merge": False, "missing": [], "split": False}


def edge_table(separator, decimal):
    def write(graph, path):
        nx.to_pandas_edgelist(graph).to_csv(path, sep=separator, decimal=decimal, index=False)

    return write


def market(dense):
    def write(graph, path):
        matrix = nx.to_scipy_sparse_array(graph, nodelist=sorted(graph))
        with path.open("wb") as stream:
            symmetry = "general" if graph.is_directed() else "symmetric"
            scipy.io.mmwrite(stream, matrix.toarray() if dense else matrix, symmetry=symmetry)

    return write


def archived(kind):
    def write(graph, path):
        nx.write_graphml(graph, inner := path.with_name("inner"))
        with zipfile.ZipFile(path, "w") if kind == "zip" else tarfile.open(path, "w") as archive:
            (archive.write if kind == "zip" else archive.add)(inner, "data/net.graphml")

    return write


def zeek(graph, path):
    rows = (f"{u}\t{v}\t{weight}\n" for u, v, weight in graph.edges(data="weight"))
    path.write_text("#separator \\x09\n#fields\tid.orig_h\tid.resp_h\tweight\n" + "".join(rows), "utf-8")


def workbook(graph, path):
    with path.open("wb") as stream, pd.ExcelWriter(stream, engine="openpyxl") as writer:
        nx.to_pandas_edgelist(graph).to_excel(writer, index=False)
        for row in writer.book.active:
            for cell in row:  # a name such as =A1 is text, and no formula
                cell.data_type = "s" if cell.data_type == "f" else cell.data_type


BINARY = {
    "excel": workbook,
    "parquet": lambda graph, path: nx.to_pandas_edgelist(graph).to_parquet(path),
    "zip": archived("zip"),
    "tar": archived("tar"),
}
WRITERS = BINARY | {
    "zeek": zeek,
    "json lines": lambda graph, path: path.write_text(
        "\n".join(json.dumps({"from": u, "to": v} | data) for u, v, data in graph.edges(data=True))
    ),
    "cytoscape": lambda graph, path: path.write_text(json.dumps(nx.cytoscape_data(graph))),
    "adjacency json": lambda graph, path: path.write_text(json.dumps(nx.adjacency_data(graph))),
    "commas": edge_table(",", "."),
    "semicolons": edge_table(";", ","),
    "tabs": edge_table("\t", ","),
    "spaces": edge_table(" ", "."),
    "edgelist": nx.write_edgelist,
    "matrix": lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path),
    "market": market(dense=False),
    "dense market": market(dense=True),
    "graphml": nx.write_graphml,
    "gexf": nx.write_gexf,
    "gml": nx.write_gml,
    "pajek": nx.write_pajek,
    "json": lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph, edges="links"))),
}
WITHOUT_DIRECTION = ["commas", "semicolons", "tabs", "spaces", "edgelist", "matrix"]
WITHOUT_DIRECTION += ["excel", "parquet", "zeek", "json lines"]


def random_graph(form, chance):
    n = chance.randint(3, len(NAMES))
    graph = nx.gnm_random_graph(n, chance.randint(2, 2 * n), chance, directed=chance.random() < 0.5)
    for _, _, data in graph.edges(data=True):
        data["weight"] = round(chance.uniform(0.001, 1), 12)  # a workbook keeps 15 digits
    if "market" in form:
        labels = range(1, n + 1)
    elif form == "edgelist" or chance.random() < 0.4:
        labels = chance.sample(range(100), n)
    else:
        labels = chance.sample(NAMES, n)
    graph = nx.relabel_nodes(graph, dict(enumerate(labels)))
    if form in WITHOUT_DIRECTION and form != "matrix":
        graph.remove_nodes_from(list(nx.isolates(graph)))
    return graph


@pytest.mark.parametrize("form", WRITERS)
def test_round_trip(form, tmp_path):
    chance, path = random.Random(form), tmp_path / "network"
    for _ in range(12):
        graph = random_graph(form, chance)
        WRITERS[form](graph, path)
        if chance.random() < 0.3:
            path.write_bytes(
                gzip.compress(path.read_bytes().replace(b"\n", b"\n" if form in BINARY else b"\r\n"))
            )
        directed = graph.is_directed() if form in WITHOUT_DIRECTION else None
        back = read_network(path, p="weight", directed=directed, **AS_WRITTEN).to_networkx()
        assert set(back) == set(graph)
        assert set(back.edges(data="p")) == set(graph.to_directed().edges(data="weight"))


def mangled(content, chance):
    pieces = [
        b"",
        b"\n",
        b'"',
        b",",
        b" ",
        b"\t",
        b"#",
        b"-",
        b"0",
        b"[",
        b"]",
        b"{",
        b"<",
        b"*",
        b"\xff",
        b"\0",
    ]
    for _ in range(chance.randint(1, 4)):
        i, j = chance.randint(0, len(content)), chance.randint(0, len(content))
        content = chance.choice(
            [
                content[:i],
                content[:i] + content[j:],
                content[:i] + chance.choice(pieces) + content[i + chance.randint(0, 3) :],
                content[:i] + chance.choice(pieces) + content[i:],
                content.replace(content[i : i + 1], chance.choice(pieces)),
                b"\n".join(line for line in content.split(b"\n") if chance.random() < 0.8),
            ]
        )
    return content


@pytest.mark.parametrize("form", WRITERS)
def test_a_mangled_file_gives_a_network_or_a_value_error(form, tmp_path):
    chance, path = random.Random(form), tmp_path / "network"
    for _ in range(4):
        WRITERS[form](random_graph(form, chance), path)
        content = path.read_bytes()
        for _ in range(12):
            path.write_bytes(mangled(content, chance))
            with suppress(ValueError):
                p = chance.choice([0.1, "weight", "uniform", 2, None])
                assert read_network(path, p=p, directed=True, **chance.choice([{}, AS_WRITTEN])).n


def calls_to_read(path):
    """How many functions a reading calls. A pattern that backtracks calls none, hence the alarm."""
    calls = 0

    def count(*_):
        nonlocal calls
        calls += 1

    old = signal.signal(signal.SIGVTALRM, lambda *_: pytest.fail(f"This hangs: {path.read_bytes()[:300]}"))
    signal.setitimer(signal.ITIMER_VIRTUAL, 60)
    sys.setprofile(count)
    try:
        with suppress(ValueError):
            read_network(path, p=0.1, directed=True)
    finally:
        sys.setprofile(None)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, old)
    return calls


def stuttering(content, place, piece, size):
    return content[:place] + piece * (size // len(piece)) + content[place:]


@pytest.mark.slow
@pytest.mark.parametrize("form", WRITERS)
def test_work_grows_no_faster_than_the_file(form, tmp_path):
    chance, path = random.Random(form), tmp_path / "network"
    WRITERS[form](random_graph(form, chance), path)
    content = path.read_bytes()
    calls_to_read(path)  # so that imports are done
    for piece in (b' "a', b"[", b" ", b"1", b"\n", *(None,) * 3):
        place = chance.randint(0, len(content) - 1)
        piece, calls = piece or content[place : place + chance.randint(1, 20)], []
        for size in (4000, 16_000):
            path.write_bytes(stuttering(content, place, piece, size))
            calls.append(calls_to_read(path))
        assert calls[1] <= 5 * calls[0] + 20_000


def test_unclosed_quotes_in_pajek(tmp_path):
    """Work that is quadratic in this line would take an hour."""
    (tmp_path / "x.net").write_text("*Vertices 2\n1" + ' "a' * 300_000 + "\n2 b\n*Arcs\n1 2\n")
    assert calls_to_read(tmp_path / "x.net") < 50_000
    assert read_network(tmp_path / "x.net", p=0.1).nodes == ('"a', "b")
