"""What a reader's error says to give works when it is pasted into a shell."""

import re
import shutil
import subprocess

import pytest

import knightlib as kl
from knightlib.planner.command import arguments
from knightlib.planner.command.main import as_typed

pytestmark = pytest.mark.skipif(not shutil.which("sh"), reason="there is no POSIX shell")
CHAIN = "from,to\na,b\nb,c\n"
WORD = r"""--\w+=(?:'[^']*'|"[^"]*"|[^\s'"])+?(?=[.,]?(?:\s|$))"""
NOTE = "Source: a survey of the three wards; the rows above count every contact of a minute or more"


def read(file, options):
    """The arcs, if the file could be read, and all that the command would say."""
    try:
        return set(kl.read_network(file, **options).to_networkx().edges), ""
    except ValueError as error:
        return None, as_typed(str(error), arguments.flag)


def pasted(words, folder):
    done = subprocess.run(["sh", "-c", rf"printf '%s\0' {words}"], cwd=folder, capture_output=True, text=True)
    return arguments.parse(["plan", *done.stdout.split("\0")[:-1]])


@pytest.mark.parametrize(
    "content",
    [
        *(f"{CHAIN}c,{mark}\n" for mark in ("\\N", "--", "*", "?", "#REF!", "<NA>", "(empty)", '"#a,b!"')),
        f"{CHAIN}c,\\N\nc,?\nGrand Total,a\n",
        *(f"{CHAIN}{total},\n" for total in ("Bob's $HOME `sum`", "[all]", NOTE)),
        "from,to\na,b\nb.,c\n",
        "from,to\na,b\nb,b;c\n",
        *(
            f"from,to,{name}\na,b,1\nb,c,1\nc,a,0\n"
            for name in ("2019", "it's $on", "in\\out", '"on\nward"', NOTE)
        ),
        "Bob's $case,infected by\nb,a\nc,b\n",
    ],
)
def test_a_remedy_leaves_the_chain(content, tmp_path):
    file, given = tmp_path / "edges.csv", {"p": 0.5, "directed": True, "header": True}
    file.write_text(content)
    said = read(file, given)[1]
    # Where the headings do not say the direction, the second remedy swaps the ends.
    remedy = re.findall(rf"give ({WORD}(?: and {WORD})?)", said)["infected by" in content]
    arcs, said = read(file, given | pasted(remedy.replace(" and --", " --"), tmp_path))
    assert arcs == {("a", "b"), ("b", "c")} and "give" not in said


@pytest.mark.parametrize(
    ("content", "edges"),
    [("a,b\nb,NA", 2), ("a,b\nb,A", 2), ("a,b\nb,a;b", 2), ("a,b,1\nb,c,0", 2), ("a,b\na,b", 1)],
)
def test_a_remedy_that_keeps_what_is_written(content, edges, tmp_path):
    file, given = tmp_path / "edges.csv", {"p": 0.5, "directed": True}
    file.write_text(f"from,to,tie\n{content}\n")
    remedy = re.findall(rf"give ({WORD})", read(file, given)[1])[-1]
    assert len(read(file, given | pasted(remedy, tmp_path))[0]) == edges


@pytest.mark.parametrize("name", ["0.5", "2020-01", "5e3", "Bob's $chance"])
def test_a_column_that_is_offered_for_p(name, tmp_path):
    file = tmp_path / "edges.csv"
    file.write_text(f"from,to,{name}\na,b,0.25\nb,c,0.75\n")
    offer = re.search(rf"or ({WORD})", read(file, {"directed": True})[1])[1]
    assert kl.read_network(file, directed=True, **pasted(offer, tmp_path)).p.tolist() == [0.25, 0.75]
