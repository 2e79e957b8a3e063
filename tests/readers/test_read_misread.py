"""Files that invite a wrong reading. Each is read rightly, or the remedy that is offered works."""

import ast
import csv
import json
import re
from pathlib import Path

import pytest

MISREAD = Path(__file__).parents[1] / "data" / "misread"
LINES = (MISREAD / "expected.tsv").read_text(encoding="utf-8").splitlines()
ROWS = {row["file"]: row for row in csv.DictReader(LINES, delimiter="\t", quoting=csv.QUOTE_NONE)}
REFUSED = {"two-neighbours.csv", "water.inp", "comment-first.dot", "lfs-pointer.csv"}
WARNED = {"header-pandas-0-1.csv", "first-row-like-counts.txt", "pairs-with-zeros.csv"}
WARNED |= {"unknown-infector-NA.csv", "ids-as-floats.csv"}


def sample(read, name, **options):
    return read((MISREAD / name).read_bytes(), name, **json.loads(ROWS[name]["options"]) | options)


def remedy(warning):
    """The first option that the warning says to give."""
    name, value = re.search(r"give (\w+)=('[^']*'|\[.*?\]|\w+)", warning).groups()
    return {name: ast.literal_eval(value)}


@pytest.mark.parametrize("name", ROWS)
def test_the_samples(read, name):
    row = ROWS[name]
    word = row["or"].partition(": ")[2]
    if name in REFUSED:
        with pytest.raises(ValueError, match=word):
            sample(read, name)
        return
    net, _, warned = sample(read, name)
    if name in WARNED:
        assert word in warned
        net, _, warned = sample(read, name, **remedy(warned))
        assert not warned
    assert (net.n, net.m) == (int(row["nodes"]), int(row["arcs"]))


@pytest.mark.parametrize(
    ("name", "arcs"),
    [
        ("int-and-float-p.graphml", {("a", "b"): 1, ("b", "c"): 0.5}),
        ("graph-tool-hex.graphml", {("n0", "n1"): 0.25, ("n1", "n2"): 0.75}),
        ("networkx-commas.csv", {("ann", "bob"): 0.2, ("bob", "cy"): 0.4}),
        ("cytoscape.cyjs", {("ann", "bob"): 0.2, ("bob", "cy"): 0.4}),
        ("id-contact-minutes.csv", dict.fromkeys([(1, 2), (1, 3), (2, 4), (3, 5)], 0.1)),
        ("start-end-times.csv", dict.fromkeys([(1, 2), (2, 3), (3, 4), (1, 4)], 0.1)),
        ("stored-zero.mtx", {(1, 2): 0.1, (2, 3): 0.1}),
    ],
)
def test_their_values(read, name, arcs):
    assert sample(read, name)[1] == arcs


def test_an_interval_of_ints_beside_one_of_floats(read):
    net = sample(read, "int-and-float-low.graphml")[0]
    assert (net.low.tolist(), net.high.tolist()) == ([0, 0.2], [1, 0.9])


def test_neighbours_under_headings(read):
    assert sample(read, "two-neighbours.csv", target="*")[0].m == 10


CHAIN = {("a", "b"), ("b", "c")}


@pytest.mark.parametrize(
    "content",
    [
        "source,src_ip,dst_ip,src_port,dst_port\nfw,a,b,1,2\nfw,b,c,2,3\n",
        "destination,from,to\nlog,a,b\nlog,b,c\n",
        "source,target,source_name,target_name\na,b,A,B\nb,c,B,C\n",
        "start,end,from,to\n1,2,a,b\n2,3,b,c\n",
        "id,who,whom,score\n1,a,b,7\n2,b,c,8\n",
        "Case ID,Contact ID\na,b\nb,c\n",
        '{"source": {"ip": "a"}, "destination": {"ip": "b"}}\n'
        '{"source": {"ip": "b"}, "destination": {"ip": "c"}}',
        '{"a": ["b"], "b": ["c"]}',
        '[{"data": {"id": "a"}}, {"data": {"source": "a", "target": "b"}}, '
        '{"data": {"source": "b", "target": "c"}}]',
    ],
)
def test_one_plain_reading(read, content):
    assert set(read(content, p=0.1, directed=True)[1]) == CHAIN


@pytest.mark.parametrize(
    "content",
    [
        "src_ip,dst_ip,src_host,dst_host\n1.1.1.1,2.2.2.2,a,b\n",
        "from,to,person1,person2\n1,2,a,b\n2,3,b,c\n",
        "from,to,employee,manager\n2020-01-01,2020-02-01,a,b\n2020-02-01,2020-03-01,b,c\n",
        "source,dest_ip,client\nfw.log,192.0.2.2,192.0.2.1\nfw.log,192.0.2.3,192.0.2.2\n",
        "id,mother,father\n3,1,2\n4,1,2\n5,3,4\n6,4,5\n1,6,3\n",
        "id,name,weight\n1,ann,70\n2,bob,80\n",
        "id,contact,duration,room\n1,2,5,x\n2,3,5,y\n",
        '{"src": "a", "dst": "b", "from": "x", "to": "y"}\n{"src": "b", "dst": "c", "from": "y", "to": "z"}',
    ],
)
def test_no_plain_reading(read, content):
    with pytest.raises(ValueError, match=r"The first rows are \[.* Give source and target"):
        read(content, p=0.1)


@pytest.mark.parametrize(
    ("content", "word", "arcs"),
    [
        *((f"from,to\na,b\nb,c\n{mark},a\nc,{mark}\n", mark, CHAIN) for mark in ("\\N", "NULL", "-", "NaN")),
        ("from,to\nNA,1\n1,2\n-,2\n", "- and NA", {(1, 2)}),
        ("from,to\na,1\n1.0,b\n", "look alike", {("a", 1), (1, "b")}),
        ("from,to\na  b,c\nc,a b\n", "look alike", {("a b", "c"), ("c", "a b")}),
        ("from,to,met\na,b,yes\nb,c,yes\na,c,no\n", "'met'", CHAIN),
        ("*Vertices 3\n1 a\n2 b\n3 c\n*Arcs\n1 2 1\n2 3 1\n1 3 0\n", "'weight'", CHAIN),
        ("from,to\na,b;c\nb,c\n", "list", CHAIN | {("a", "c")}),
        ("from,to\na,\"['b', 'c']\"\nb,['c']\nc,[]\n", "list", CHAIN | {("a", "c")}),
        ("from_site,to_site\na,b\nb,c\n", "nowhere else", CHAIN),
        ("7 8\n1 2\n2 3\n", "nowhere else", {(1, 2), (2, 3)}),
    ],
)
def test_a_warning_and_its_remedy(read, content, word, arcs):
    warned = read(content, p=0.1, directed=True)[2]
    assert word in warned
    _, found, warned = read(content, p=0.1, directed=True, **remedy(warned))
    assert (set(found), warned) == (arcs, "")


def test_a_name_that_only_looks_missing(read):
    net, _, warned = read("from,to\nNA,ZA\nZA,BW\n", p=0.1, directed=True, missing=[])
    assert (net.nodes, warned) == (("BW", "NA", "ZA"), "")


def test_names_with_commas_are_no_lists(read):
    assert not read("from;to\nDoe, J;Doe, K\nDoe, K;Doe\n", p=0.1, directed=True)[2]


def test_a_table_of_nodes(read):
    content = "host,owner\nweb,ann\ndb,bob\nmail,ann\n"
    assert "as in a table of nodes" in read(content, p=0.1, directed=False, header=True)[2]
    assert "give directed=False" in read(content, p=0.1, directed=True, source="host", target="owner")[2]
    assert not read(content, p=0.1, directed=False, source="host", target="owner")[2]


def test_a_blank_end_keeps_the_other(read):
    for content in ("from,to\na,b\n,c\n", '[{"from": "a", "to": "b"}, {"from": null, "to": "c"}]'):
        net, arcs, warned = read(content, p=0.1, directed=True)
        assert (net.nodes, set(arcs)) == (("a", "b", "c"), {("a", "b")}) and "blank end" in warned


GEXF = """<gexf><graph defaultedgetype="directed"><attributes class="edge" mode="dynamic">
<attribute id="0" title="p"/></attributes><nodes><node id="a"/><node id="b"/></nodes><edges>
<edge source="a" target="b"><attvalues><attvalue for="0" value="0.7" start="1"/>
<attvalue for="0" value="0.2" start="2"/></attvalues></edge>
<edge source="b" target="a" weight="0.5"><attvalues><attvalue for="0" value="0.1"/></attvalues></edge>
</edges></graph></gexf>"""


def test_gexf(read):
    assert read(GEXF, p="weight")[1:] == ({("a", "b"): 1, ("b", "a"): 0.5}, "")
    _, arcs, warned = read(GEXF)
    assert arcs == {("a", "b"): 0.7, ("b", "a"): 0.1} and "changes over time" in warned


def test_gml_nodes_without_an_id_and_group_boxes(read):
    content = (
        'graph [ node [ id 0 label "a" ] node [ label "b" ] node [ ] node [ id 9 label "a" isGroup 1 ] ]'
    )
    assert read(content, p=0.1)[0].nodes == ("a", "b", "node 3")


def test_pajek(read):
    two_mode = '*Vertices 5 2\n1 "M&#252;ller"\n2 b\n3 x\n4 y\n5 z\n*Matrix\n1 0 0\n0 0 1\n'
    assert set(read(two_mode, p=0.1)[1]) == {("Müller", "x"), ("x", "Müller"), ("b", "z"), ("z", "b")}
    with pytest.raises(ValueError, match="2 rows and needs 3"):
        read("*Vertices 3\n*Matrix\n0 1 0\n0 0 1\n", p=0.1)
