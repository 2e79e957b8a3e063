"""Random networks, written by NetworkX, SciPy and pandas, and read back whole or mangled."""

import gzip
import json
import random
from contextlib import suppress

import networkx as nx
import pytest
import scipy.io

from knightlib.readers import read_network

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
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


WRITERS = {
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


def random_graph(form, chance):
    n = chance.randint(3, len(NAMES))
    graph = nx.gnm_random_graph(n, chance.randint(2, 2 * n), chance, directed=chance.random() < 0.5)
    for _, _, data in graph.edges(data=True):
        data["weight"] = chance.uniform(0.001, 1)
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
    for _ in range(30):
        graph = random_graph(form, chance)
        WRITERS[form](graph, path)
        if chance.random() < 0.3:
            path.write_bytes(gzip.compress(path.read_bytes().replace(b"\n", b"\r\n")))
        directed = graph.is_directed() if form in WITHOUT_DIRECTION else None
        back = read_network(path, p="weight", directed=directed).to_networkx()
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
    for _ in range(10):
        WRITERS[form](random_graph(form, chance), path)
        content = path.read_bytes()
        for _ in range(15):
            path.write_bytes(mangled(content, chance))
            with suppress(ValueError):
                assert read_network(path, p=chance.choice([0.1, "weight", "uniform", 2, None])).n
