import networkx as nx
import pytest

import knightlib as kl
from knightlib.readers.nodelist import find_nodes

NAMES = ["web 1", "Zoë", "007", "7", "Smith, J", "=SUM(A1)", "#ops", "db"]
NET = kl.Network.from_arcs(NAMES, range(7), range(1, 8), p=0.5)
NUMBERED = kl.Network.from_networkx(nx.path_graph(20), p=0.5)


@pytest.mark.parametrize(
    ("net", "given", "nodes"),
    [
        (NET, "web 1, 007,db,db", ["web 1", "007", "db"]),
        (NET, "Smith, J", ["Smith, J"]),
        (NET, '"Smith, J",7', ["Smith, J", "7"]),
        (NET, "Smith, J;db", ["Smith, J", "db"]),
        (NET, "Zoe\u0308,db", ["Zoë", "db"]),
        (NET, [7, "db"], ["7", "db"]),
        (NUMBERED, "3,11", [3, 11]),
        (NUMBERED, "3", [3]),
        (NET, None, None),
    ],
)
def test_typed_names(net, given, nodes):
    assert find_nodes(net, "monitors", given) == nodes


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "content",
    [
        "Zoë\nSmith, J\n#ops\n=SUM(A1)",
        '# ours\r\n Zoë \r\n\r\n"Smith, J",#ops\r\n=SUM(A1)\r\n',
        "Host Name\nZoë\nSmith, J\n#ops\n=SUM(A1)\n",
        "Our sensors;;\n\nid;Node;next to\n1;Zoë;db\n2;Smith, J;\n;;\n3;#ops;7\n4;=SUM(A1);\n",
        'node,coverage\n"Zoë",0.5\n"Smith, J",0.2\n"#ops",0.2\n"\'=SUM(A1)",0.1\n',
    ],
)
def test_files_as_people_save_them(content, encoding, tmp_path):
    (tmp_path / "my list").write_text(content, encoding, newline="")
    assert find_nodes(NET, "monitors", tmp_path / "my list") == ["Zoë", "Smith, J", "#ops", "=SUM(A1)"]


@pytest.mark.parametrize(
    ("net", "content", "message"),
    [
        (NET, "db\nweb1\n", "list.txt, line 2: 'web1' is not a node.*nearest is 'web 1'"),
        (NET, "web1\ndb\n", "line 1: 'web1' is not a node"),
        (NET, "node\ndb,8\n", "line 2: '8' is not a node"),
        (NET, "node\n", "names no node"),
        (NET, "", "names no node"),
        (NUMBERED, "id,node\n1,5\n2,9\n", "several columns"),
    ],
)
def test_a_bad_file(net, content, message, tmp_path):
    (tmp_path / "list.txt").write_text(content)
    with pytest.raises(ValueError, match=f"monitors.*{message}"):
        find_nodes(net, "monitors", str(tmp_path / "list.txt"))


def test_a_name_is_never_guessed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "db").write_text("7")
    for given, message in (
        ("db", "a node and a file"),
        ("today.txt", "neither a file nor"),
        ("7,07", "'07'"),
    ):
        with pytest.raises(ValueError, match=message):
            find_nodes(NET, "monitors", given)
    assert [find_nodes(NET, "monitors", given) for given in ("db,", "./db")] == [["db"], ["7"]]
