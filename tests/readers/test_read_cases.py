"""Small files as people and programs write them, each with the network it means."""

import bz2
import gzip
import lzma

import pytest

from knightlib.readers import limits, read_network

TABLE = "source,target,p\nKöln,b,0.25\nb,c,0.5\n"
SAME_TABLE = [
    *(TABLE.encode(codec) for codec in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
    *(pack(TABLE.encode()) for pack in (gzip.compress, bz2.compress, lzma.compress)),
    *(TABLE.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", ",,\n", " \n", "\t\n", "\n,,\n")),
    *(TABLE.replace(",", mark) for mark in (";", "\t", "|", " ", " , ", "   ", ",\t", "\t\t", " | ")),
    *(TABLE.replace(",", mark).replace(".", ",") for mark in ";\t |"),
    *(top + TABLE for top in ("Contacts\n", "Contacts, May\n\n", "Links,,\n,,\n", "sep=,\n", '# a,"b\n')),
    "Links from A to B\n" + TABLE.replace(",", " "),
    "Contacts, May; all sites\n" + TABLE.replace(",", ";"),
    TABLE + "source,target,p\n",
    TABLE + "\x1a",
    "# " + TABLE,
    '"source" , "target" , "p"\n"Köln" , "b" , "0,25"\n"b","c","50%"',
    " Target Node , SOURCE_ID , Infection probability (%)\nb,Köln,25\nc,b,50\n",
    ",source,target,p\n0,Köln,b,0.25\n1,b,c,0.5\n",
    "#,source,target,p\n1,Köln,b,0.25\n2,b,c,0.5\n",
    ",,,\n,from,to,p\n,Köln,b,0.25\n,b,c,0.5\n",
    '"from" "to" "p"\n"1" "Köln" "b" 0.25\n"2" "b" "c" 0.5\n',
    'source,target,p,remark\nKöln,b,0.25,"two\nlines"\nb,c,0.5\n',
    "from_site,to_site,prob\nKöln,b,.25\nb,c,5e-1\n",
    "source target p\nKöln b 0.25 # seen twice\nb\tc 0.5\n",
    "Köln b {'p': 0.25}\nb c {'weight': 2, 'p': np.float64(0.5)}\n",
]


@pytest.mark.parametrize("content", SAME_TABLE, ids=range(len(SAME_TABLE)))
def test_the_way_of_saving_changes_nothing(read, content):
    net, arcs = read(content, directed=True)
    assert (net.n, arcs) == (3, {("Köln", "b"): 0.25, ("b", "c"): 0.5})


@pytest.mark.parametrize(
    "content",
    [
        "1 2 0,25\n2 3 0,5\n",
        "1;2;0,25\n2;3;0,5\n",
        "1\t2 0.25\n2\t3 0.5\n",
        "  1   2  0.25\n  2   3  0.5\n",
        "My network\n1 2 0.25\n2 3 0.5\n",
        "Contacts of all May\n1 2 0.25\n2 3 0.5\n",
        "Contacts, May\n\n1,2,0.25\n2,3,0.5\n",
        "3 2\n1 2 0.25\n2 3 0.5\n",
        "[[1, 2, 0.25], [2, 3, 0.5]]",
        "u,v,w\n1,2,0.25\n2,3,0.5\n",
    ],
)
def test_tables_without_a_plain_header(read, content):
    assert read(content, p=2, directed=True)[1] == {(1, 2): 0.25, (2, 3): 0.5}


@pytest.mark.parametrize(
    ("content", "nodes"),
    [
        ("007 7\nNA null\na#1 nan\nNA 7\n", {"NA", "null", "007", "7", "a#1", "nan"}),
        ("NA,null\n007,7\n7,NA\n", {"NA", "null", "007", "7"}),
        ("1 -2\n0 99999999999999999999\n", {1, -2, 0, 99999999999999999999}),
        ("1 1.0\n+1 1e0\n1 +1\n", {"1", "1.0", "+1", "1e0"}),
        ("from,to\n<script>,=SUM(A1)\n$x_1$,O'Neil\n", {"<script>", "=SUM(A1)", "$x_1$", "O'Neil"}),
        ('"web 1" "db 1"\n"web 2" x\n', {"web 1", "db 1", "web 2", "x"}),
        ("web 1\tdb 1\nweb 2\tdb 1\n", {"web 1", "db 1", "web 2"}),
        ("Doe, J;Roe, K\nRoe, K;Poe, E\n", {"Doe, J", "Roe, K", "Poe, E"}),
        ("source,target\nsource,a\na,target\n", {"source", "a", "target"}),
        ("a+AGE-,b\n~{ab~},b\n", {"a+AGE-", "b", "~{ab~}"}),
        ("from,to\n#news,#art\n#art,%x\n", {"#news", "#art", "%x"}),
        ('"a",3" disk\n5" disk,"b ""c"""\n', {"a", '3" disk', '5" disk', 'b "c"'}),
        ("from to\na;1 b\na;1 c\n", {"a;1", "b", "c"}),
        ("id,1,2,3\n1,0,1,0\n2,0,0,1\n3,0,0,0\n", {1, 2, 3}),
        ("u v\nv w\n", {"u", "v", "w"}),
        ("node1,node2\nnode3,node4\n", {"node1", "node2", "node3", "node4"}),
        ("node_1,node_2\n5,6\n6,5\n", {5, 6}),
        ("a -> b\nb -> c\n", {"a", "b", "c"}),
        ("5 2\n0 1 0.5\n1 2 0.5\n", {0, 1, 2, 3, 4}),
        ("d\na\nb\na b\n", {"a", "b", "d"}),
        ("4 4 2\n1 2\n2 3\n", {1, 2, 3, 4}),
        ("% asym\n% 1 3 3\n1 2 1 1200\n", {1, 2, 3}),
        ("% bip unweighted\n1 1\n1 2\n", {"left 1", "right 1", "right 2"}),
        ("*Vertices 3\n*Edgeslist\n1 2\n", {1, 2, 3}),
        (
            'graph [ node [ id 1 label "R&amp;D [x]" ] node [ id 2 label "#2" ] edge [ source 1 target 2 ] ]',
            {"R&D [x]", "#2"},
        ),
        ('{"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 0, "target": 1}]}', {"a", "b"}),
    ],
)
def test_nodes(read, content, nodes):
    assert set(read(content, p=0.1, directed=True, merge=False, missing=[], split=False)[0].nodes) == nodes


@pytest.mark.parametrize(
    "content",
    [
        ",a,b,c\na,0,0.25,0\nb,0,0,0.5\nc,0,0,0\n",
        "Who tells whom\n\nname;a;b;c\na;-;0,25;\nb;;-;0,5\nc;;;-\n",
        ",a,b,c\nc,0,0,0\na,0,0.25,0\nb,0,0,0.5\n",
        "\ta\tb\tc\na\t\t0.25\nb\t\t\t0.5\nc\n",
        '"a" "b" "c"\n"a" 0 0.25 0\n"b" 0 0 0.5\n"c" 0 0 0\n',
        "a,b,c\n0,0.25,0\n0,0,0.5\n0,0,0\n",
        "a,0,0.25,0\nb,0,0,0.5\nc,0,0,0\n",
        "*Vertices 3\n1 a\n2 b\n3 c\n*Matrix\n0 0.25 0\n0 0 0.5\n0 0 0\n",
    ],
)
def test_matrices(read, content):
    assert read(content, p="weight", directed=True)[1] == {("a", "b"): 0.25, ("b", "c"): 0.5}


def test_a_matrix_longer_than_the_sample(read):
    rows = (",".join("01"[j == i + 1] for j in range(250)) for i in range(250))
    assert set(read("\n".join(rows), p=0.1, directed=True)[1]) == {(i, i + 1) for i in range(249)}


MIXED_XML = """<graphml><graph edgedefault="directed"><node id="1"/><node id="2"/><node id="3"/>
<edge source="1" target="2"/><edge source="2" target="3" directed="false"/></graph></graphml>"""


@pytest.mark.parametrize(
    "content",
    [
        "Source,Target,Type\n1,2,Directed\n2,3,Undirected\n",
        "*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n",
        MIXED_XML,
    ],
)
def test_each_row_may_have_its_own_direction(read, content):
    assert set(read(content, p=0.1)[1]) == {(1, 2), (2, 3), (3, 2)}


@pytest.mark.parametrize(
    ("content", "options", "arcs", "note"),
    [
        ("# Undirected graph: x\n1 2\n", {}, 2, "1 as undirected"),
        ("# directed: false\n1 2\n", {}, 2, "1 as undirected"),
        ("# Directed graph\n1 2\n", {"directed": False}, 2, "1 as undirected"),
        ("1 2\n2 1\n", {}, 2, "2 were read as directed"),
        ("node1,node2\na,b\nb,a\n", {}, 2, "2 were read as directed"),
        ("1 1\n1 2\n", {"directed": True}, 1, "Self-loops (1) were dropped"),
        ("1 2\n2 1\n", {"directed": False}, 2, "more than once"),
        ("*Vertices 2\n*Arcs\n1 2\n1 2\n", {}, 1, "more than once"),
        ("# c\n1 2\n\n3\n4 5\n", {"directed": True}, 2, "blank or missing end"),
        ("from,to\n1,2.0\n2,3\n", {"directed": True}, 2, "spellings"),
        ("Calls\nfrom,to\n1,2\n", {"directed": True}, 1, "'Calls' was skipped"),
        ("graph [ edge [ source 1 target 2 ] ]", {}, 2, "1 as undirected"),
        ("from,to\nKöln,b\n".encode("cp1252"), {"directed": True}, 1, "decoded as"),
        ("1 2\n", {"directed": True, "adjust": 0.9}, 1, "0.1 below p and 0.1 above"),
    ],
)
def test_what_was_dropped_or_assumed_is_noted(read, content, options, arcs, note):
    net, _ = read(content, p=0.1, **options)
    assert net.m == arcs and note in " ".join(net.notes)


def test_a_repeated_arc_keeps_its_highest_probability_in_any_order(read):
    for rows in ("a,b,0.2\na,b,0.7\n", "a,b,0.7\na,b,0.2\n"):
        assert read("from,to,p\n" + rows, directed=True, repeats="highest")[1] == {("a", "b"): 0.7}


def test_encodings(read):
    options = {"p": 0.1, "directed": True}
    late = "from,to\n" + "".join(f"h{i},h{i + 1}\n" for i in range(20_000)) + "h0,Zoë\n"
    assert "Zoë" in read(late, **options)[0].nodes
    assert read("è a".encode("cp1252"), encoding="cp1250", **options)[0].nodes == ("a", "č")
    declared = '<?xml version="1.0" encoding="{}"?>' + MIXED_XML.replace('"3"', '"Łódź"')
    for name, encoding in (("ISO-8859-2", "iso8859-2"), ("windows-1252", "utf-8")):
        assert "Łódź" in read(declared.format(name).encode(encoding), **options)[0].nodes


@pytest.mark.parametrize("odd_row", ["a,b,0.5,", "", '"a\nb",c,0.5', '"a",b,0.5', "# remark"])
def test_lines_are_counted_through_a_long_table(read, odd_row):
    rows = "".join(f"host{i},host{i + 1},0.5\n" for i in range(5000))
    content = f"from,to,p\n{rows}{odd_row}\n{rows}x,y,7\n"
    with pytest.raises(ValueError, match=f"line {len(content.splitlines())}: 'x' -> 'y' has '7'"):
        read(content)


def test_blank_values_do_not_make_the_first_row_a_header(read):
    assert read("a,b,NA,NA\nb,c,1,2\n", p=0.1, directed=True, source=0, target=1)[0].m == 2


def test_intervals(read):
    net = read("from,to,p,Low,High\na,b,0.5,0.1,0.6\nb,c,0.5,,\n", adjust=0.25, directed=True)[0]
    assert (net.low.tolist(), net.high.tolist()) == ([0.1, 0.25], [0.6, 0.75])


def test_a_default_in_graphml(read):
    key = '<graphml><key id="d" for="edge" attr.name="p"><default>0.3</default></key>'
    assert set(read(MIXED_XML.replace("<graphml>", key))[1].values()) == {0.3}


def test_columns_by_name_and_position(read):
    content = "when,who,whom,risk\n9,a,b,0.5\n"
    assert read(content, source="Who", target="whom", p="RISK", directed=True)[1] == {("a", "b"): 0.5}
    assert read(content, source=2, target=1, p=3, directed=True)[1] == {("b", "a"): 0.5}


ENTITIES = '<?xml version="1.0"?><!DOCTYPE g [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><graphml>&b;</graphml>'
TRILLION = 10**12
REFUSALS = [
    ("from,to,weight\na,b,0.5\n", {"p": None}, "'uniform', 'weighted-cascade'.*p='weight'"),
    ("from,to,p,prob\na,b,0.5,0.6\n", {"p": None}, "Several columns"),
    ("a b\n", {"p": 1}, r"write 1\.0"),
    ("a b\n", {"p": 1.2}, "not a probability"),
    ("a b\n", {"p": True}, "p=True"),
    ("a b\n", {"directed": "no"}, "directed='no'"),
    ("a b\n", {"source": 0, "target": 2}, "target=2"),
    ("a b\n", {"source": 0, "target": 0}, "which two columns"),
    ("a b c\nb c a\n", {"source": 0}, "both source and target"),
    ("a b\n", {"encoding": "elvish"}, "unknown encoding"),
    ("a b\n", {"sheet": "x"}, "not an Excel workbook"),
    ("a 0.5\nb 0.25\n", {}, "source and target"),
    ("target,p\na,0.5\n", {}, "source and target"),
    ("# Nodes: 2 Edges: 5\n1 2\n", {}, "says 5 edges, but the file lists 1"),
    ("# Nodes: 4\n10 20\n", {}, "says 4 nodes"),
    ("a b c\nb d\nd e\ne c\n", {}, "adjacency list"),
    ("# Edges: 2\n1 2\n2", {}, "says 2 edges, but the file lists 1"),
    ("a,b\nb,c\nsource,target\nc,d\n", {}, "line 3 looks like a header"),
    ("*Vertices 2\n*Arcs\n1 2\n*Network b\n*Vertices 2\n*Arcs\n2 1\n", {}, "second network"),
    ("# May\n1 a\n2 b\n#\n1 2\n", {}, "TGF"),
    ("a b\n", {"split": 5}, "split=5"),
    ("% sym\n% 4 3 3\n1 2\n2 3\n", {}, "says 4 edges"),
    ("3 9\n0 1 0.5\n1 2 0.5\n", {}, "says 9 edges"),
    ("3 9\n0 1\n1 2\n", {"header": True}, "says 9 edges, but"),
    ("%%MatrixMarket matrix coordinate pattern general\n2 2 3\n1 2\n", {}, "Truncated"),
    ("%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 2\n", {}, "must be square"),
    ("graph [ node [ id 1 ] node [ id 2 ] ]", {}, "no edge between"),
    ("20 1 2\n40 2 3\n60 3 1\n80 1 3\n", {}, "source and target"),
    ("20 a b\n40 b c\n", {}, "source and target"),
    ("1 2 3 4\n5 6 7 8\n", {}, "source and target"),
    ("1 2\n2 3\n3 4 5\n4 5\n", {}, "line 3 has 3 cells"),
    ("from,to,p\na,b,0,5\n", {}, "line 2 has 4 cells"),
    ('from,to\na,b\n"c,d\ne,f\n', {}, "line 3 cannot"),
    ("from,to,p\r\n\r\na,b,often\r\n", {"p": None}, "line 3: .* has 'often'"),
    ("from,to,p\na,b,\n", {"p": None}, "line 2: .* has ''"),
    ("from,to,p,low\na,b,0.5,0.6\n", {"p": None}, "line 2: .* has '0.6' in column 'low'"),
    (",a,b,c\na,0,1,0\nb,0,0,x\nc,0,0,0\n", {}, "'x' is not a number"),
    (",a,b,c\na,0,1,0\nb,0,0,1\n", {}, "which two columns"),
    ("*Vertices 2\n*Arcs\n1 3\n", {}, "line 3: '1' -> '3'"),
    ("graph [\nnode [ id 1 ]\nedge [ source 1 ]\n]", {}, "no edge between"),
    ("graph [ node [ id 1 ]", {}, "every list closed"),
    (MIXED_XML[:-9], {}, "damaged.*line 2"),
    ("<!DOCTYPE html><html></html>", {}, "not a network"),
    ("from,to\n", {}, "no rows"),
    (" \n", {}, "empty"),
    (b"PK\x03\x04", {}, "is damaged"),
    (gzip.compress(b"1 2\n" * 99)[:-9], {}, "cut short"),
    (ENTITIES, {}, "entity"),
    (f"{TRILLION} 1\n0 1\n", {"header": True}, "limit"),
    (f"{TRILLION} 1\n0 1 0.5\n", {}, "limit"),
    (f"# Nodes: {TRILLION} Edges: 1\n0 1\n", {}, "limit"),
    (f"% sym\n% 1 {TRILLION} {TRILLION}\n1 2\n", {}, "limit"),
    (f"*Vertices {TRILLION}\n", {}, "limit"),
    (f"%%MatrixMarket matrix coordinate real general\n{TRILLION} {TRILLION} 1\n1 2 1\n", {}, "limit"),
    ("[" * 200_000, {}, "RecursionError"),
    ("graph [ " + "a [ " * 10_000 + "]" * 10_001, {}, "nesting"),
    ("<graphml>" + "<a>" * 10_000 + "</a>" * 10_000 + "</graphml>", {}, "nesting"),
    ("a " * 1_500_000, {}, "characters on a line"),
]


@pytest.mark.parametrize(("content", "options", "message"), REFUSALS, ids=[case[2] for case in REFUSALS])
def test_refusals(read, content, options, message):
    with pytest.raises(ValueError, match=message):
        read(content, **{"p": 0.1, "directed": True} | options)


@pytest.mark.slow
def test_a_gzip_bomb(read):
    with pytest.raises(ValueError, match="unpacks to more than"):
        read(gzip.compress(b"1 2\n" * 250_000) * 5000, p=0.1)


@pytest.mark.parametrize("limit", ["bytes", "nodes", "edges", "lines", "columns"])
def test_limits(read, monkeypatch, limit):
    monkeypatch.setitem(limits.MOST, limit, 2)
    with pytest.raises(ValueError, match="limit of 2"):
        read("a b 1\nb c 1\nc d 1\n", p=0.1, directed=True)


def test_a_missing_file(tmp_path):
    with pytest.raises(ValueError, match="no file at"):
        read_network(tmp_path / "absent.csv", p=0.1)
