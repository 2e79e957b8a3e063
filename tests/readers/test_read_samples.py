"""Files written by others, against the counts that come with them."""

import csv
import json
import os
from pathlib import Path

import pytest

from knightlib.readers import read_network

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
INPUTS = Path(__file__).parents[1] / "data" / "inputs"
NETWORKS = Path(os.environ.get("KNIGHTLIB_DATA") or INPUTS / "absent")
needs_networks = pytest.mark.skipif(
    not (NETWORKS / "expected.tsv").exists(),
    reason="set KNIGHTLIB_DATA to a folder of public networks with an expected.tsv",
)


def samples(folder):
    if not (folder / "expected.tsv").exists():
        return [pytest.param(None, None, marks=needs_networks)]
    lines = (folder / "expected.tsv").read_text(encoding="utf-8").splitlines()
    rows = csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE)
    return [pytest.param(folder / row["file"], row, id=row["file"]) for row in rows]


@pytest.mark.parametrize(("path", "row"), samples(INPUTS) + samples(NETWORKS))
def test_counts(path, row):
    net = read_network(path, p=0.1, **json.loads(row["options"]))
    assert (net.n, net.m, net.name) == (int(row["nodes"]), int(row["arcs"]), row["file"])


def test_windows_1252_and_decimal_commas():
    assert read_network(INPUTS / "quoted-semicolons.csv").to_networkx()["Köln"]["Bonn"]["p"] == 0.25


def test_each_direction_keeps_its_probability():
    assert read_network(INPUTS / "both-directions.txt", p=2).p.tolist() == [0.025, 0.333, 0.5]


def test_a_weight_over_one_is_refused():
    with pytest.raises(ValueError, match=r"line 2 .*1\.934"):
        read_network(INPUTS / "weights-over-one.txt", p=2)


@needs_networks
def test_missing_rows_warn():
    with pytest.warns(UserWarning, match="103,689 edges but the file lists 92,023"):
        read_network(NETWORKS / "Wiki-Vote-rows-missing.txt", p=0.1)


@needs_networks
@pytest.mark.parametrize("name", ["USAir97.net", "class555_edgelist.csv", "class555_matrix.csv"])
def test_weights_that_pass_as_probabilities_are_only_offered(name):
    with pytest.raises(ValueError, match="p='weight'"):
        read_network(NETWORKS / name)


@needs_networks
def test_the_hospital_needs_source_and_target():
    with pytest.raises(ValueError, match="source and target"):
        read_network(NETWORKS / "detailed_list_of_contacts_Hospital.dat_.gz", p=0.1)
