"""Repeated rows and columns of counts, against 1 - ∏ (1 - p) by hand."""

import pytest


def test_each_row_is_a_chance(read, remedies):
    content = "from,to\na,b\nb,a\na,b\nb,c\n"
    offers = remedies(content, match="line 4", p=0.5, directed=False)
    assert offers == [{"repeats": "combine"}, {"repeats": "highest"}]
    _, arcs = read(content, p=0.5, directed=False, repeats="combine")
    assert arcs == pytest.approx({("a", "b"): 0.875, ("b", "a"): 0.875, ("b", "c"): 0.5, ("c", "b"): 0.5})
    assert read(content, p=0.5, directed=True, repeats="combine")[1]["a", "b"] == pytest.approx(0.75)


def test_rows_with_their_own_probabilities_and_intervals(read):
    content = "from,to,p,low\na,b,0.5,0.2\na,b,0.2,\nb,c,1,\nb,c,0,\nc,a,0.5,\nc,a,0.5,\n"
    net = read(content, directed=True, repeats="combine")[0]
    assert net.p == pytest.approx([0.6, 1, 0.75])
    assert net.low == pytest.approx([1 - 0.8 * 0.9, 1, 0.65])
    assert net.high == pytest.approx([0.7, 1, 0.85])


def test_a_column_of_counts_or_durations(read):
    content = "from,to,minutes\na,b,2\na,b,1\nb,c,0.5\nc,d,0\n"
    net, arcs = read(content, p=0.75, directed=True, count="minutes", repeats="combine")
    assert arcs == pytest.approx({("a", "b"): 63 / 64, ("b", "c"): 0.5}) and net.n == 4
    _, arcs = read(content, p=0.75, directed=True, count=2, repeats="highest")
    assert arcs["a", "b"] == pytest.approx(15 / 16)


def test_rows_that_go_both_ways(read, remedies):
    content = "from,to,p\na,b,0.5\nb,a,0.25\n"
    assert read(content)[1] == {("a", "b"): 0.5, ("b", "a"): 0.25}
    assert {"repeats": "highest"} in remedies(content, directed=False)
    assert {"directed": False} in remedies(content, repeats="combine")


def test_the_halves_of_a_symmetric_matrix_are_not_two_contacts(read):
    _, arcs = read(",a,b\na,0,2\nb,2,0\n", p=0.5, count="weight", directed=False, repeats="combine")
    assert arcs == pytest.approx({("a", "b"): 0.75, ("b", "a"): 0.75})


@pytest.mark.parametrize("count", ["1,200", "1.200", "12,345", "1,234,567", "1 200", "1.200,5"])
def test_a_count_that_may_have_a_mark_for_thousands(read, count):
    with pytest.raises(ValueError, match=f"line 2: .* has '{count}'"):
        read(f"from;to;n\na;b;{count}\nb;c;3\n", p=0.001, directed=True, count="n")


def test_counts_that_are_plainly_decimal(read):
    _, arcs = read("from;to;n\na;b;1,500\nb;c;0,500\n", p=0.75, directed=True, count="n")
    assert arcs == pytest.approx({("a", "b"): 7 / 8, ("b", "c"): 0.5})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"count": "n"}, "line 3: .* has '-1' in column 'n'"),
        ({"count": "m"}, "count='m' must match exactly one.*'n'"),
        ({"where": "kind"}, "line 2: .* has 'x'"),
        ({"repeats": "sum"}, "'highest', 'combine'"),
        ({"repeats": "combine", "p": "uniform"}, "one contact"),
    ],
)
def test_refusals(read, options, message):
    with pytest.raises(ValueError, match=message):
        read("from,to,n,kind\na,b,1,x\nb,c,-1,y\n", **{"p": 0.1, "directed": True} | options)
