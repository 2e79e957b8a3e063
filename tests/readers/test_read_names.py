"""Display names stay beside the ids, through lists of nodes and saved plans."""

import json
from pathlib import Path

import networkx as nx
import pytest

import knightlib as kl
from knightlib.readers.nodelist import find_nodes

MISREAD = Path(__file__).parents[1] / "data" / "misread"
SHARED = """graph [ node [ id 1 label "web" ] node [ id 2 label "web" ] node [ id 3 label "db" ]
node [ id 4 ] edge [ source 1 target 2 ] ]"""


@pytest.mark.parametrize(
    ("file", "ids", "names"),
    [
        ("cytoscape-names.graphml", [71, 73, 75], ["mail", "db", "backup"]),
        ("yed-labels.graphml", ["n0", "n1", "n2"], ["mail", "db", "backup"]),
        ("yed-group.graphml", ["n0::n0", "n0::n1", "n1"], ["mail", "db", "backup"]),
        ("bloodhound-labels.json", [11, 12, 13], ["WS1.CORP", "DB.CORP", "DC.CORP"]),
    ],
)
def test_names_are_kept_and_can_be_the_nodes(file, ids, names):
    net = kl.read_network(MISREAD / file, p=0.1, directed=True)
    assert list(net.nodes) == ids and net.names == dict(zip(ids, names, strict=True))
    named = kl.read_network(MISREAD / file, p=0.1, directed=True, labels="name")
    assert set(named.to_networkx().edges) == set(nx.utils.pairwise(names)) and not named.names


def test_a_list_of_nodes_takes_either(tmp_path):
    net = kl.read_network(MISREAD / "cytoscape-names.graphml", p=1.0)
    game = kl.Game(net, alpha=2, beta=2, k=1, c1=1, c2=0, candidates=["db", 73, 75])
    assert game.candidates == (73, 75) and kl.audit(game, {"db"}).utility.value == 1
    assert kl.DefenderStrategy.from_coverage(net, {"db": 0.75, 71: 0.25}).coverage() == {
        71: 0.25,
        73: 0.75,
        75: 0,
    }
    assert find_nodes(net, "monitors", "db, 71,mail") == [73, 71]
    (tmp_path / "list.csv").write_text("node,coverage,name\n73,0.5,db\n")
    assert find_nodes(net, "monitors", tmp_path / "list.csv") == [73]
    saved = kl.solve(game).save(tmp_path / "plan.json")
    assert kl.load_solution(saved).game.network.names == net.scaled(0.5).names == net.names
    assert kl.Network.from_networkx(net.to_networkx()).names == net.names


def test_a_shared_name_is_never_guessed(read):
    net = read(SHARED, p=0.1)[0]
    assert net.nodes == (1, 2, 3, 4) and find_nodes(net, "monitors", "web (2),db") == [2, 3]
    with pytest.raises(ValueError, match="several nodes are called 'web'"):
        find_nodes(net, "monitors", "web")
    with pytest.raises(ValueError, match=r"several nodes are called 'web', so give one of \[1, 2\]"):
        kl.Game(net, alpha=1, beta=1, k=1, candidates=["web"])
    net, _ = read(SHARED, p=0.1, labels="label")
    assert net.nodes == ("4", "db", "web (1)", "web (2)")


def test_any_attribute_can_be_the_nodes(read):
    content = json.dumps({"nodes": [{"id": 1, "ip": "x"}, {"id": 2, "ip": "y"}], "links": [[1, 2]]})
    assert set(read(content, p=0.1, directed=True, labels="ip")[1]) == {("x", "y")}
    assert read(SHARED.replace('2 label "web"', "2"), p=0.1, labels="id")[0].nodes == (1, 2, 3, 4)
    for text, message in ((content, "attributes.*'ip'"), ("a b\n", "attributes")):
        with pytest.raises(ValueError, match=message):
            read(text, p=0.1, labels="host")
