"""Repeated rows and columns of counts, against 1 - ∏ (1 - p) by hand."""

import pytest


def test_each_row_is_a_chance(read):
    content = "from,to\na,b\nb,a\na,b\nb,c\n"
    assert "repeats='combine'" in read(content, p=0.5, directed=False)[2]
    _, arcs, warned = read(content, p=0.5, directed=False, repeats="combine")
    assert arcs == pytest.approx({("a", "b"): 0.875, ("b", "a"): 0.875, ("b", "c"): 0.5, ("c", "b"): 0.5})
    assert not warned
    assert read(content, p=0.5, directed=True, repeats="combine")[1]["a", "b"] == pytest.approx(0.75)


def test_rows_with_their_own_probabilities_and_intervals(read):
    content = "from,to,p,low\na,b,0.5,0.2\na,b,0.2,\nb,c,1,\nb,c,0,\nc,a,0.5,\nc,a,0.5,\n"
    net = read(content, directed=True, repeats="combine")[0]
    assert net.p == pytest.approx([0.6, 1, 0.75])
    assert net.low == pytest.approx([1 - 0.8 * 0.9, 1, 0.65])
    assert net.high == pytest.approx([0.7, 1, 0.85])


def test_a_column_of_counts_or_durations(read):
    content = "from,to,minutes\na,b,2\na,b,1\nb,c,0.5\nc,d,0\n"
    net, arcs, _ = read(content, p=0.75, directed=True, count="minutes", repeats="combine")
    assert arcs == pytest.approx({("a", "b"): 63 / 64, ("b", "c"): 0.5}) and net.n == 4
    _, arcs, warned = read(content, p=0.75, directed=True, count=2)
    assert arcs["a", "b"] == pytest.approx(15 / 16) and "repeats='combine'" in warned


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"count": "n"}, "line 3 has '-1' in column 'n'"),
        ({"count": "m"}, "count='m' must match exactly one.*'n'"),
        ({"where": "kind"}, "line 2 has 'x'"),
        ({"repeats": "sum"}, "'highest', 'combine'"),
        ({"repeats": "combine", "p": "uniform"}, "one contact"),
    ],
)
def test_refusals(read, options, message):
    with pytest.raises(ValueError, match=message):
        read("from,to,n,kind\na,b,1,x\nb,c,-1,y\n", **{"p": 0.1} | options)
