"""Nodes are never reversed, split or invented, and every remedy that is offered works."""

import io
import re
import zipfile

import networkx as nx
import openpyxl
import pandas as pd
import pytest

import knightlib as kl

GIVEN = {"p": 0.1, "directed": True}
CHAIN = {("a", "b"), ("b", "c")}


@pytest.fixture
def edges(read):
    """The edges, once it is sure that every node has one."""

    def edges(content, **options):
        net, arcs = read(content, **GIVEN | options)
        assert set(net.nodes) == {node for arc in arcs for node in arc}
        return set(arcs)

    return edges


@pytest.mark.parametrize(
    "content",
    [
        *(
            f"{header}\na,b\nb,c\n"
            for header in (
                "FromNodeId,ToNodeId",
                "srcip,dstip",
                "Source Site,Destination Site",
                "parent,child",
            )
        ),
        "to_site,from_site,p\nb,a,0.5\nc,b,0.5\n",
        "source,src_ip,dst_ip,src_port,dst_port\nfw,a,b,1,2\nfw,b,c,2,3\n",
        "destination,from,to\nlog,a,b\nlog,b,c\n",
        "source,target,source_name,target_name\na,b,A,B\nb,c,B,C\n",
        "start,end,from,to\n1,2,a,b\n2,3,b,c\n",
        '{"source": {"ip": "a"}, "destination": {"ip": "b"}}\n'
        '{"source": {"ip": "b"}, "destination": {"ip": "c"}}',
        '{"a": ["b"], "b": ["c"]}',
        '[{"data": {"id": "a"}}, {"data": {"id": "b"}}, {"data": {"id": "c"}}, '
        '{"data": {"source": "a", "target": "b"}}, {"data": {"source": "b", "target": "c"}}]',
        *(f"{comment}\na b\nb c\n" for comment in ("# Directed graph", "# calls made in May", "# from to")),
        "source,target\n------,------\na,b\nb,c\n",
        "```csv\nfrom,to\na,b\nb,c\n```\n",
        "from to\n==== ===\na b\nb c\n",
        " src | dst\n-----+-----\n a | b\n b | c\n",
        "| from | to |\n|:---|---:|\n| a | b |\n| b | c |\n",
        "+------+----+\n| from | to |\n+------+----+\n| a | b |\n| b | c |\n+------+----+\n",
        "from;to\na;b;seen twice\nb;c\n",
        "a b 1\nb c 1\n",
    ],
)
def test_one_plain_reading(edges, content):
    assert edges(content) == CHAIN


@pytest.mark.parametrize(
    "content",
    [
        "src_ip,dst_ip,src_host,dst_host\n1.1.1.1,2.2.2.2,a,b\n",
        "from,to,person1,person2\n1,2,a,b\n2,3,b,c\n",
        "from,to,person,contact\n0,20,a,b\n20,40,b,c\n",
        "start,end,person,contact\n0,20,a,b\n20,40,b,c\n",
        "from,to,employee,manager\n2020-01-01,2020-02-01,a,b\n2020-02-01,2020-03-01,b,c\n",
        "source,dest_ip,client\nfw.log,192.0.2.2,192.0.2.1\nfw.log,192.0.2.3,192.0.2.2\n",
        "id,mother,father\n3,1,2\n4,1,2\n5,3,4\n6,4,5\n1,6,3\n",
        "id,name,weight\n1,ann,70\n2,bob,80\n",
        "day,case,infector\n1,2,1\n2,3,1\n2,4,1\n3,5,1\n4,6,1\n5,7,1\n",
        ",a,b,c,ward\na,0,0.5,0,x\nb,0,0,0.5,y\nc,0.5,0,0,x\n",
        "1 2 1\n2 3 1\n3 4 2\n4 5 3\n",
        '{"src": "a", "dst": "b", "from": "x", "to": "y"}\n{"src": "b", "dst": "c", "from": "y", "to": "z"}',
    ],
)
def test_no_plain_reading(read, content):
    with pytest.raises(ValueError, match=r"The first rows are \[.* source and target"):
        read(content, p=0.1, directed=False, header=content[0] != "1")


@pytest.mark.parametrize(
    "header",
    [
        "case,infected_by",
        "case,source",
        "node1,node2",
        "host,host",
        "tail,head",
        "7,by",
        "case,infected_by,age",
    ],
)
def test_headings_that_do_not_say_the_direction(edges, remedies, header):
    content = f"{header}\nb,a\nc,b\n"
    confirm, swap = remedies(content, match="line 2: 'b' -> 'a'", header=True, **GIVEN)
    assert edges(content, header=True, **swap) == CHAIN
    assert edges(content, header=True, **confirm) == {("b", "a"), ("c", "b")}
    assert len(edges(content, header=True, directed=False)) == 4


@pytest.mark.parametrize(
    "content", ["#case,infected_by\nb,a\nc,b\n", "# May\n# case, by\nb,a\nc,b\n", "# case by\nb a\nc b\n"]
)
def test_a_header_that_is_written_as_a_comment(edges, remedies, content):
    assert edges(content, **remedies(content, **GIVEN)[1]) == CHAIN


def test_direction_in_every_kind_of_table(edges, remedies):
    frame = pd.DataFrame({"case": [2, 3], "infected_by": [1, 2]})
    frame.to_excel(workbook := io.BytesIO(), index=False)
    texts = [frame.to_json(orient="records", lines=lines) for lines in (True, False)]
    for content in (frame.to_csv(), frame.to_parquet(), workbook.getvalue(), *texts):
        assert edges(content, **remedies(content, **GIVEN)[1]) == {(1, 2), (2, 3)}
    with pytest.raises(ValueError, match="row 0: 2 -> 1"):
        kl.Network.from_pandas(frame, **GIVEN)


@pytest.mark.parametrize(
    ("content", "arcs"),
    [
        *(
            (f"from,to\na,b\nb,c\n{mark},a\nc,{mark}\n", CHAIN)
            for mark in ("\\N", "NULL", "-", "NaN", "#N/A")
        ),
        *((f"from,to,n\na,b,3\nb,c,4\na,{x},1\n", CHAIN) for x in ("#NAME?", "#DIV/0!", "Err:502", "#Н/Д")),
        *(
            (f"from,to,n\na,b,3\nb,c,4\n{row}\n", CHAIN)
            for row in (
                "Summe,,7",
                ",Gesamt,7",
                "(2 rows)",
                "All,All,7",
                ":--,:--,:--",
                "Total,2,7",
                "#REF!,a,1",
            )
        ),
        ("from,to\nNA,1\n1,2\n-,2\n", {(1, 2)}),
        ("from,to\n1,2\n2,3\nYhteensä,2\n", {(1, 2), (2, 3)}),
        ("from to\n1 2\n2 3\n(2 rows)\n", {(1, 2), (2, 3)}),
        ("from,to,met\na,b,yes\nb,c,yes\na,c,no\n", CHAIN),
        ("from,to\na,b;c\nb,c\n", CHAIN | {("a", "c")}),
        ("from,to\na,\"['b', 'c']\"\nb,['c']\nc,[]\n", CHAIN | {("a", "c")}),
        ("3 2\n0 1\n1 2\n", {(0, 1), (1, 2)}),
        ("3 2\na b\nb c\n", CHAIN),
        ("3 2\na b\nb a\nb c\nc b\n", CHAIN | {("b", "a"), ("c", "b")}),
        ("0,1\na,b\nb,c\n", CHAIN),
        ("a b\nb c\n#x a\n", CHAIN | {("#x", "a")}),
        ("#x a\na b\nb c\n", CHAIN | {("#x", "a")}),
    ],
)
def test_the_first_remedy(edges, remedies, content, arcs):
    assert edges(content, **remedies(content, match=r"line \d", **GIVEN)[0]) == arcs


@pytest.mark.parametrize(
    ("content", "arcs"),
    [
        ("from,to\nNA,ZA\nZA,BW\n", {("NA", "ZA"), ("ZA", "BW")}),
        ("from,to\na,B\nb,a\n", {("a", "B"), ("b", "a")}),
        ("from,to\na,a;b\n", {("a", "a;b")}),
        ("from,to,tie\na,b,1\nb,c,0\n", CHAIN),
        ("ann,bob\ncy,dee\n", {("ann", "bob"), ("cy", "dee")}),
        ("3 2\n0 1\n1 2\n", {(3, 2), (0, 1), (1, 2)}),
        ("from,to\n1,1.23457E+15\n", {("1", "1.23457E+15")}),
        ("graph [ directed 1 node [ id 1 ] edge [ source 1 target 2 ] ]", {(1, 2)}),
    ],
)
def test_the_last_remedy_takes_the_file_as_it_is(edges, remedies, content, arcs):
    assert edges(content, **remedies(content, **GIVEN)[-1]) == arcs


@pytest.mark.parametrize(
    ("one", "other", "kept"),
    [("2", "2.0", "2"), ("a  b", "a\xa0b", "a b"), ("Jose\u0301", "José", "José"), ("ｗｅｂ", "web", "web")],
)
def test_one_name_in_two_forms(edges, one, other, kept):
    assert edges(f"from;to\nWest;{one}\n{other};East\n") == {("West", kept), (kept, "East")}


@pytest.mark.parametrize(
    ("one", "other", "kept"),
    [
        ("dc01", "DC01", "DC01"),
        ("STRASSE", "Straße", "STRASSE"),
        ("a.example.", "a.example", "a.example"),
        ("web\u200b", "web", "web"),
        ("O’Neil", "O'Neil", "O'Neil"),
        ("ws–01", "ws-01", "ws-01"),
        ("İzmir", "izmir", "izmir"),
        ("2001:db8::1", "2001:0db8:0:0:0:0:0:1", "2001:0db8:0:0:0:0:0:1"),
        ("::ffff:192.0.2.1", "192.0.2.1", "192.0.2.1"),
        *((x, "100000", "100000") for x in ("1e+05", "1,00E+05", "0100000", "100,000", "'100000")),
    ],
)
def test_two_spellings(edges, remedies, one, other, kept):
    content = f"from;to\nWest;{one}\n{other};East\nEast;West\n"
    merge, keep = remedies(content, match="look alike", **GIVEN)
    assert edges(content, **merge) == {("West", kept), (kept, "East"), ("East", "West")}
    assert edges(content, **keep) == {("West", one), (other, "East"), ("East", "West")}


def test_a_graph_format_has_the_same_forms_of_a_name(edges, remedies):
    content = '{"nodes": [{"id": "Jose\u0301"}, {"id": "b"}], "links": [{"source": "b", "target": "%s"}]}'
    assert edges("```json\n" + content % " José" + "\n```") == {("b", "José")}
    assert remedies(content % "JOSÉ", **GIVEN)[0] == {"merge": "loose"}


def test_names_that_are_no_twins_and_no_lists(edges):
    assert len(edges("from,to\n1.1,1.10\n1.10,1.11.1.1\n11.1.1.1,x'\nx,-1\n1,x\n")) == 5
    assert len(edges("from;to\nDoe, J;Doe, K\nDoe, K;Doe\n")) == 2


def test_spellings_in_a_graph():
    graph = nx.DiGraph([("a", "B"), ("b", "c")])
    assert kl.Network.from_networkx(graph, p=0.1, merge="loose").nodes == ("B", "a", "c")
    with pytest.raises(ValueError, match="merge='yes'"):
        kl.Network.from_networkx(graph, p=0.1, merge="yes")


def test_a_remedy_names_only_the_marks_and_keeps_those_given(remedies):
    assert remedies("from,to\n1,2\n2,3\nNA,4\n", **GIVEN)[0] == {"missing": "NA"}
    assert remedies("from,to\na,b\nb,NA\nb,?\n", missing="NA", **GIVEN) == [{"missing": ["?", "NA"]}]


def test_a_blank_end_keeps_the_other(read):
    for content in ("from,to\na,b\n,c\n", '[{"from": "a", "to": "b"}, {"from": null, "to": "c"}]'):
        net, arcs = read(content, **GIVEN)
        assert (net.nodes, set(arcs)) == (("a", "b", "c"), {("a", "b")})


def with_formula(rows, saved=None):
    """A workbook. `saved` is the XML of the type and the value that each of its formulas gets."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(written := io.BytesIO())
    with zipfile.ZipFile(written) as old, zipfile.ZipFile(edited := io.BytesIO(), "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            new.writestr(name, re.sub(r"><f>A2</f><v ?(/>|></v>)", saved, text) if saved else text)
    return edited.getvalue()


def test_formulas(edges):
    rows = [["from", "to"], ["a", "b"], ["b", "=A2"]]
    for saved in (None, "><f>A2</f><v>0</v>"):
        with pytest.raises(ValueError, match="formula in Sheet!B3 has no saved value"):
            edges(with_formula(rows, saved))
    assert edges(with_formula(rows, ' t="str"><f>A2</f><v>a</v>')) == {("a", "b"), ("b", "a")}
    assert edges(with_formula(rows, ' t="str"><f>A2</f><v></v>')) == {("a", "b")}


@pytest.mark.parametrize(
    "content",
    [
        ",roomA,roomB\nann,1,0\nbob,0,1\n",
        ",roomA,roomB\nann,x,\nbob,x,x\ncy,,x\n",
        ",roomA,roomB\nann,3,0\nbob,2,3\ncy,0,5\n",
        "id,roomA,roomB\n11,1.0,0.0\n12,1.0,1.0\n13,0.0,1.0\n",
        "name,a,b,c\nann,TRUE,FALSE,TRUE\nbob,TRUE,TRUE,FALSE\n",
        "id,roomA,roomB\n1,Y,N\n2,N,Y\n3,Y,Y\n",
    ],
)
def test_people_by_rooms(read, content):
    with pytest.raises(ValueError, match="people by rooms"):
        read(content, p=0.1, header=True)
    with pytest.raises(ValueError, match="people by rooms"):
        kl.Network.from_pandas(pd.read_csv(io.StringIO(content), index_col=0), p=0.1)


def test_which_columns_may_say_what_is_a_tie(edges, remedies):
    ring = "".join(f"h{i},h{(i + 1) % 10},{int(i == 3)},{i % 5}\n" for i in range(10))
    assert remedies("src,dst,missed_bytes,met\n" + ring, **GIVEN)[0] == {"where": "met"}
    rows = "".join(f"h{i},h{(i + step) % 40},{7 * (step == 1)}\n" for i in range(40) for step in range(1, 13))
    assert len(edges("src,dst,missed_bytes\n" + rows)) == 480
    pairs = "".join(f"{u},{v},{int(u + v == 1)}\n" for u, v in nx.complete_graph(9).edges)
    assert remedies("from,to,met\n" + pairs, **GIVEN)[0] == {"where": "met"}


def test_only_what_could_be_probabilities_is_offered_as_p(read):
    with pytest.raises(ValueError, match=r"'weighted-cascade', or p='risk'\.$"):
        read("from,to,bytes,risk,kind\na,b,7,0.5,x\nb,c,1,0.25,y\n")


@pytest.mark.parametrize("nodes", [[0, 1], [0, 1, 2], [0, 1, 2, 3], [1, 2, 3], [30, 7, 100, 9], [*"abc"]])
def test_a_matrix_as_a_frame(nodes):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(zip(nodes, nodes[1:], (0.25, 0.5, 0.75), strict=False))
    matrix = nx.to_pandas_adjacency(graph)
    frames = [pd.read_csv(io.StringIO(matrix.to_csv()), index_col=index) for index in (0, None)]
    for frame in (*frames, matrix.iloc[:, ::-1], frames[0].iloc[:, ::-1], frames[0].iloc[::-1]):
        net = kl.Network.from_pandas(frame, p="weight", directed=True)
        assert set(net.to_networkx().edges(data="p")) == set(graph.edges(data="weight"))


def test_a_frame_takes_the_cells_that_a_file_does():
    text = ", a, b, c\na,-,20%,0\nb,0,-,0.5\nc,0,0,-\n"
    net = kl.Network.from_pandas(pd.read_csv(io.StringIO(text), index_col=0), p="weight", directed=True)
    assert set(net.to_networkx().edges(data="p")) == {("a", "b", 0.2), ("b", "c", 0.5)}
    with pytest.raises(ValueError, match="'high' is not a number"):
        kl.Network.from_pandas(pd.read_csv(io.StringIO(text.replace("20%", "high")), index_col=0), **GIVEN)


def test_a_short_edge_list_under_numbers_is_no_matrix():
    frame = pd.read_csv(io.StringIO("0,1\n5,6\n6,7\n"))
    assert kl.Network.from_pandas(frame, **GIVEN).nodes == (5, 6, 7)


GEXF = """<gexf><graph defaultedgetype="directed"><attributes class="edge" mode="dynamic">
<attribute id="0" title="p"/></attributes><nodes><node id="a"/><node id="b"/></nodes><edges>
<edge source="a" target="b"><attvalues><attvalue for="0" value="0.7" start="1"/>
<attvalue for="0" value="0.2" start="2"/></attvalues></edge>
<edge source="b" target="a" weight="0.5"><attvalues><attvalue for="0" value="0.1"/></attvalues></edge>
</edges></graph></gexf>"""


def test_gexf(read):
    assert read(GEXF, p="weight")[1] == {("a", "b"): 1, ("b", "a"): 0.5}
    assert read(GEXF.replace("0.2", "0.7"))[1] == {("a", "b"): 0.7, ("b", "a"): 0.1}
    with pytest.raises(ValueError, match="changes over time"):
        read(GEXF)


def test_gml(edges, read):
    nodes = 'node [ id 1 label "a" ] node [ id 2 label "b" ] node [ id 9 label "box" isGroup 1 ]'
    assert edges(f"graph [ {nodes} edge [ Source 1 Target 2 graphics [ width 2 ] ] ]") == {("a", "b")}
    assert read("graph [ directed 1 edge [ source 1 target 2 W 0.5 w 9 ] ]", p="W")[1] == {(1, 2): 0.5}


def test_pajek(read):
    two_mode = '*Vertices 5 2\n1 "M&#252;ller"\n2 b\n3 x\n4 y\n5 z\n*Matrix\n1 0 0\n0 0 1\n'
    assert set(read(two_mode, p=0.1)[1]) == {("Müller", "x"), ("x", "Müller"), ("b", "z"), ("z", "b")}
    with pytest.raises(ValueError, match="a row for each vertex"):
        read("*Vertices 3\n*Matrix\n0 1 0\n0 0 1\n", p=0.1)
