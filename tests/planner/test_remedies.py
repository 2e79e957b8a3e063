"""What a reader's warning or error says to give works when it is pasted into a shell."""

import re
import shutil
import subprocess
import warnings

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
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            arcs = set(kl.read_network(file, **options).to_networkx().edges)
        except ValueError as error:
            return None, as_typed(str(error), arguments.flag)
    return arcs, " ".join(as_typed(str(warning.message), arguments.flag) for warning in caught)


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
    remedy = re.search(rf"give ({WORD}(?: and {WORD})?)", said)[1]
    arcs, said = read(file, given | pasted(remedy.replace(" and --", " --"), tmp_path))
    assert arcs == {("a", "b"), ("b", "c")} and "give" not in said


@pytest.mark.parametrize("name", ["0.5", "2020-01", "5e3", "Bob's $chance"])
def test_a_column_that_is_offered_for_p(name, tmp_path):
    file = tmp_path / "edges.csv"
    file.write_text(f"from,to,{name}\na,b,0.25\nb,c,0.75\n")
    offer = re.search(rf"or ({WORD})", read(file, {"directed": True})[1])[1]
    assert kl.read_network(file, directed=True, **pasted(offer, tmp_path)).p.tolist() == [0.25, 0.75]
