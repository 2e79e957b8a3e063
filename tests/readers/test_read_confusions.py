"""Nodes are never reversed, split or invented in silence, and every remedy that is offered works."""

import ast
import csv
import io
import json
import re
import zipfile
from pathlib import Path

import networkx as nx
import openpyxl
import pandas as pd
import pytest

import knightlib as kl

FOLDER = Path(__file__).parents[1] / "data" / "confusions"
LINES = (FOLDER / "expected.tsv").read_text(encoding="utf-8").splitlines()
ROWS = {row["file"]: row for row in csv.DictReader(LINES, delimiter="\t", quoting=csv.QUOTE_NONE)}
BY_HAND = {"two-mode-two-columns.csv", "unsaved-formula.xlsx"}  # no option mends these
GIVEN = {"p": 0.1, "directed": True}
CHAIN = {("a", "b"), ("b", "c")}
OPTION = r"\w+=(?:'[^']*'|\[\S*\]|\w+)"


def remedy(message):
    """The first options that the message offers."""
    offer = re.search(rf"(?:give|or) ({OPTION}(?: and {OPTION})?)", message)[1]
    pairs = (option.split("=", 1) for option in re.findall(OPTION, offer))
    return {name: ast.literal_eval(value) for name, value in pairs}


@pytest.mark.parametrize("name", ROWS)
def test_the_samples(read, name):
    row = ROWS[name]
    content, options = (FOLDER / name).read_bytes(), json.loads(row["options"])
    action, _, word = row["or"].partition(": ")
    if action == "refuse":
        with pytest.raises(ValueError, match=word):
            read(content, name, **options)
        return
    net, arcs, warned = read(content, name, **options)
    assert word in warned
    if name in BY_HAND:
        return
    if word:
        net, arcs, warned = read(content, name, **options | remedy(warned))
    assert (net.n, net.m, warned) == (int(row["nodes"]), int(row["arcs"]), "")
    if row["arc"]:
        assert row["arc"] in {f"{u}>{v}" for u, v in arcs}


@pytest.mark.parametrize(
    "header",
    ["case,infected_by", "case,source", "node1,node2", "to_site,from_site", "host,host", "tail,head", "7,by"],
)
def test_headings_that_do_not_say_the_direction(read, header):
    content, options = f"{header}\nb,a\nc,b\n", GIVEN | {"header": True}
    warned = read(content, **options)[2]
    assert "as in 'b' -> 'a'" in warned
    assert read(content, **options | remedy(warned))[1:] == (dict.fromkeys(CHAIN, 0.1), "")
    assert not read(content, **options | remedy(warned.partition("swap")[2]))[2]
    assert not read(content, **options | {"directed": False})[2]


@pytest.mark.parametrize(
    "header",
    [
        "source,case",
        "FromNodeId,ToNodeId",
        "srcip,dstip",
        "Source Site,Destination Site",
        "parent_id,child_id",
    ],
)
def test_headings_that_say_it(read, header):
    assert read(f"{header}\na,b\nb,c\n", header=True, **GIVEN)[1:] == (dict.fromkeys(CHAIN, 0.1), "")


@pytest.mark.parametrize(
    "content", ["#case,infected_by\nb,a\nc,b\n", "# May\n# case, by\nb,a\nc,b\n", "# case by\nb a\nc b\n"]
)
def test_a_header_that_is_written_as_a_comment(read, content):
    warned = read(content, **GIVEN)[2]
    assert "as in 'b' -> 'a'" in warned
    assert read(content, **GIVEN | remedy(warned))[1:] == (dict.fromkeys(CHAIN, 0.1), "")


@pytest.mark.parametrize("comment", ["# Directed graph", "# calls made in May", "# from to"])
def test_other_comments_raise_no_doubt(read, comment):
    assert not read(f"{comment}\na b\nb c\n", **GIVEN)[2]


@pytest.mark.parametrize("span", ["start,end", "from,to"])
def test_times_under_the_headings_of_ends(read, span):
    content = f"{span},person,contact\n0,20,a,b\n20,40,b,c\n"
    warned = read(content, **GIVEN)[2]
    assert read(content, **GIVEN | remedy(warned))[1:] == (dict.fromkeys(CHAIN, 0.1), "")


def test_a_day_that_could_be_a_node(read):
    content = "day,case,infector\n1,2,1\n2,3,1\n2,4,1\n3,5,1\n4,6,1\n5,7,1\n"
    assert "Of three columns, 'day' and 'case' were taken for the nodes" in read(content, **GIVEN)[2]


def test_a_log_is_not_offered_as_an_adjacency_list(read):
    with pytest.raises(ValueError, match="Give source and target") as refusal:
        read("client,server,proto\na,b,tcp\nb,c,udp\nc,a,tcp\n", **GIVEN)
    assert "*" not in str(refusal.value)


def test_a_source_by_name_where_there_is_no_header(read):
    with pytest.raises(ValueError, match="no header"):
        read("a pp b\n", "net.sif", source="a", target="*", **GIVEN)


def test_a_header_above_an_empty_column(read):
    content = "case,infected_by,remark\nb,a,\nc,b,\n"
    assert "taken for a header" in read(content, **GIVEN)[2]
    warned = read(content, header=True, **GIVEN)[2]
    assert set(read(content, **GIVEN | remedy(warned))[1]) == CHAIN
    assert set(read("Calls, May, all\nwho,whom\na,b\nb,c\n", header=True, **GIVEN)[1]) == CHAIN


def test_direction_in_every_kind_of_table(read):
    frame = pd.DataFrame({"case": [2, 3], "infected_by": [1, 2]})
    frame.to_excel(workbook := io.BytesIO(), index=False)
    texts = [frame.to_json(orient="records", lines=lines) for lines in (True, False)]
    for content in (frame.to_csv(), frame.to_parquet(), workbook.getvalue(), *texts):
        warned = read(content, header=True, p=0.1)[2]
        options = remedy(warned.partition("as in 2 -> 1")[2])
        assert set(read(content, **GIVEN | options)[1]) == {(1, 2), (2, 3)}
    with pytest.warns(UserWarning, match="as in 2 -> 1"):
        kl.Network.from_pandas(frame, **GIVEN)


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
        ("1,00E+05", "100000", 100000),
        ("'7", "7", 7),
        *((other, "100000", 100000) for other in ("1e+05", "1.00E+05", "0100000", "100,000", "100000.000")),
    ],
)
def test_two_spellings(read, one, other, kept):
    content = f"from;to\nWest;{one}\n{other};East\nEast;West\n"
    net, _, warned = read(content, **GIVEN)
    assert net.n == read(content, merge=True, **GIVEN)[0].n == 4 and "leaves 3 of the 4 nodes" in warned
    _, arcs, warned = read(content, **GIVEN | remedy(warned))
    assert (set(arcs), warned) == ({("West", kept), (kept, "East"), ("East", "West")}, "")


def test_names_that_are_no_twins(read):
    assert not read("from,to\n1.1,1.10\n1.10,1.11.1.1\n11.1.1.1,x'\nx,-1\n1,x\n", **GIVEN)[2]


def test_spellings_in_a_graph():
    graph = nx.DiGraph([("a", "B"), ("b", "c")])
    with pytest.warns(UserWarning, match="merge='loose'"):
        kl.Network.from_networkx(graph, p=0.1)
    assert kl.Network.from_networkx(graph, p=0.1, merge="loose").nodes == ("B", "a", "c")
    with pytest.raises(ValueError, match="True, False or 'loose'"):
        kl.Network.from_networkx(graph, p=0.1, merge="yes")


@pytest.mark.parametrize(
    ("row", "node"),
    [
        ("Summe,,7", "Summe"),
        (",Gesamt,7", "Gesamt"),
        ("(2 rows)", "(2 rows)"),
        ("Grand Total,Grand Total,7", "Grand Total"),
        ("--,--,--", "--"),
        ("All,All,7", "All"),
        (":--,:--,:--", ":--"),
        *((f"a,{error},1", error) for error in ("#REF!", "#NAME?", "#DIV/0!", "#BEZUG!", "#N/A", "Err:502")),
        *((f"a,{error},1", error) for error in ("#Н/Д", "#I/T", "########")),
    ],
)
def test_a_row_that_is_no_arc_has_its_node_named(read, row, node):
    content = f"from,to,n\na,b,3\nb,c,4\n{row}\n"
    warned = read(content, **GIVEN)[2]
    assert remedy(warned) == {"missing": node}
    net, arcs, warned = read(content, missing=node, **GIVEN)
    assert (net.n, set(arcs), warned) == (3, CHAIN, "")


@pytest.mark.parametrize(
    ("content", "arcs"),
    [
        ("from,to\n1,2\n2,3\nSumme,2\n", {(1, 2), (2, 3)}),
        ("from to\n1 2\n2 3\n(2 rows)\n", {(1, 2), (2, 3)}),
        ("from,to,n\na,b,3\nb,c,4\nGesamt,2,7\n", CHAIN),
        ("from,to,n\na,b,3\nb,c,4\nTotal,2,7\n", CHAIN),
    ],
)
def test_a_footer_in_any_language(read, content, arcs):
    warned = read(content, **GIVEN)[2]
    net, found, warned = read(content, **GIVEN | remedy(warned))
    assert (net.n, set(found), warned) == (3, arcs, "")


def test_a_new_node_beside_a_mark_is_no_footer(read):
    assert remedy(read("from,to\n1,2\n2,3\nNA,4\n", **GIVEN)[2]) == {"missing": "NA"}


def test_a_remedy_keeps_the_marks_that_were_given(read):
    warned = read("from,to\na,b\nb,NA\nb,?\n", missing="NA", **GIVEN)[2]
    assert remedy(warned) == {"missing": ["?", "NA"]}


@pytest.mark.parametrize(
    "content",
    [
        "source,target\n------,------\na,b\nb,c\n",
        "```csv\nfrom,to\na,b\nb,c\n```\n",
        "from to\n==== ===\na b\nb c\n",
        " src | dst\n-----+-----\n a | b\n b | c\n",
        "| from | to |\n|:---|---:|\n| a | b |\n| b | c |\n",
        "+------+----+\n| from | to |\n+------+----+\n| a | b |\n| b | c |\n+------+----+\n",
    ],
)
def test_a_rule_is_no_row(read, content):
    net, arcs, warned = read(content, **GIVEN)
    assert (net.n, set(arcs), warned) == (3, CHAIN, "")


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


def test_formulas(read):
    rows = [["from", "to"], ["a", "b"], ["b", "=A2"]]
    assert (
        "no saved value were read as blank or 0: 1, starting at Sheet!B3"
        in read(with_formula(rows), p=0.1)[2]
    )
    assert "Sheet!B3" in read(with_formula(rows, "><f>A2</f><v>0</v>"), **GIVEN)[2]
    _, arcs, warned = read(with_formula(rows, ' t="str"><f>A2</f><v>a</v>'), **GIVEN)
    assert (set(arcs), warned) == ({("a", "b"), ("b", "a")}, "")
    assert "Formulas" not in read(with_formula(rows, ' t="str"><f>A2</f><v></v>'), **GIVEN)[2]
    for rows in ([["from", "to", "p"], ["a", "b", "=1/2"]], [["from", "to"], ["=1", "=2"]], [["=1", "=2"]]):
        with pytest.raises(ValueError, match="Formulas with no saved value"):
            read(with_formula(rows), directed=True)


@pytest.mark.parametrize(
    "content",
    [
        ",roomA,roomB\nann,1,0\nbob,0,1\n",
        ",roomA,roomB\nann,x,\nbob,x,x\ncy,,x\n",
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


def test_people_by_rooms_with_counts(read):
    assert "people by rooms" in read(",roomA,roomB\nann,3,0\nbob,2,3\ncy,0,5\n", p=0.1, directed=False)[2]


def test_where_says_what_it_leaves(read):
    ring = "".join(f"h{i},h{(i + 1) % 10},{i % 5},{int(i == 3)}\n" for i in range(10))
    content = "src,dst,met,missed_bytes\n" + ring
    for directed, left, listed in ((True, 8, 10), (False, 16, 20)):
        warned = read(content, p=0.1, directed=directed)[2]
        assert f"leaves {left} of the {listed} edges" in warned and "missed_bytes" not in warned
        net, _, warned = read(content, p=0.1, directed=directed, **remedy(warned))
        assert (net.m, warned) == (left, "")


def test_where_is_not_offered_if_it_leaves_every_node_but_few_arcs(read):
    rows = "".join(f"h{i},h{(i + step) % 40},{7 * (step == 1)}\n" for i in range(40) for step in range(1, 13))
    assert not read("src,dst,missed_bytes\n" + rows, **GIVEN)[2]


def test_few_ties_among_all_pairs(read):
    pairs = "".join(f"{u},{v},{int(u + v == 1)}\n" for u, v in nx.complete_graph(9).edges)
    assert "where='tie', which leaves 1 of the 36" in read("from,to,tie\n" + pairs, **GIVEN)[2]


@pytest.mark.parametrize(
    "content",
    [
        "at,sus,inf\n1,2,1\n2,3,1\n3,4,2\n4,5,3\n",
        "at,sus,inf\n2020-01-01,b,a\n2020-01-02,c,b\n",
        "from,to,employee,manager\n2020-01-01,2020-02-01,a,b\n2020-02-01,2020-03-01,b,c\n",
    ],
)
def test_no_ends_are_offered_blindly(read, content):
    with pytest.raises(ValueError, match="Give source and target") as refusal:
        read(content, **GIVEN)
    assert "=" not in str(refusal.value)


def test_the_ends_that_are_offered(read):
    content = "src_host,dst_host,src_ip,dst_ip\na,b,192.0.2.1,192.0.2.2\nb,c,192.0.2.2,192.0.2.3\n"
    with pytest.raises(ValueError, match="'a' -> 'b'.*'192.0.2.1' -> '192.0.2.2'") as refusal:
        read(content, **GIVEN)
    assert set(read(content, **GIVEN | remedy(str(refusal.value)))[1]) == CHAIN


def test_only_what_could_be_probabilities_is_offered_as_p(read):
    with pytest.raises(ValueError, match=r"'weighted-cascade', or p='risk'\.$"):
        read("from,to,bytes,risk,kind,lost\na,b,7,0.5,x,0\nb,c,1,0.25,y,0\n")


def test_the_case_of_a_key_in_gml(read):
    edges = "edge [ source 1 target 2 {} ] edge [ Source 2 Target 3 graphics [ width 2 ] {} ]"
    content = f"graph [ directed 1 {edges} ]"
    for first, second in (("P 0.5", "P 0.25"), ("P 0.5", "p 0.25"), ("Prob 0.5", "PROB 0.25")):
        assert read(content.format(first, second))[1] == {(1, 2): 0.5, (2, 3): 0.25}
    assert read(content.format("W 0.5 w 9", "w 9 W 0.25"), p="W")[1] == {(1, 2): 0.5, (2, 3): 0.25}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("nodes", [[0, 1], [0, 1, 2], [0, 1, 2, 3], [1, 2, 3], [30, 7, 100, 9], [*"abc"]])
def test_a_matrix_as_a_frame(nodes):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(zip(nodes, nodes[1:], (0.25, 0.5, 0.75), strict=False))
    matrix = nx.to_pandas_adjacency(graph)
    frames = [pd.read_csv(io.StringIO(matrix.to_csv()), index_col=index) for index in (0, None)]
    for frame in (*frames, matrix.iloc[:, ::-1], frames[0].iloc[:, ::-1], frames[0].iloc[::-1]):
        net = kl.Network.from_pandas(frame, p="weight", directed=True)
        assert set(net.to_networkx().edges(data="p")) == set(graph.edges(data="weight"))


@pytest.mark.filterwarnings("error")
def test_a_frame_takes_the_cells_that_a_file_does():
    text = ", a, b, c\na,-,20%,0\nb,0,-,0.5\nc,0,0,-\n"
    net = kl.Network.from_pandas(pd.read_csv(io.StringIO(text), index_col=0), p="weight", directed=True)
    assert set(net.to_networkx().edges(data="p")) == {("a", "b", 0.2), ("b", "c", 0.5)}
    with pytest.raises(ValueError, match="Row 0: 'high' is not a number"):
        kl.Network.from_pandas(pd.read_csv(io.StringIO(text.replace("20%", "high")), index_col=0), **GIVEN)


def test_an_infinite_entry_of_a_frame_is_a_number():
    frame = pd.DataFrame([[float("inf"), 1], [0, 0]], index=[*"ab"], columns=[*"ab"])
    with pytest.warns(UserWarning, match="Self-loops"):
        assert kl.Network.from_pandas(frame, **GIVEN).m == 1


def test_a_short_edge_list_under_numbers_is_no_matrix():
    frame = pd.read_csv(io.StringIO("0,1\n5,6\n6,7\n"))
    assert kl.Network.from_pandas(frame, **GIVEN).nodes == (5, 6, 7)
