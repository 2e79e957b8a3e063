"""Files of every format, each written by a release that had it.

| in data/formats   | commit  | what it holds                                                    |
| plan-1.json       | 647e9eb | a sure ring of four nodes, with α = 4, β = 2, k = 1 and one seed |
| plan-2.json       | 0b89d8f | the same                                                         |
| plan-3.json       | 1f99f2d | the same, with a sensitivity of 0.5                              |
| results-1         | 463fa07 | figure1-quick, a study of five nodes                             |
|                   | 21976b9 | scale-scan, on Gnutella                                          |
| results-2         | e31ef35 | ring, with β = 1 and 2                                           |
|                   | bc045a4 | scale-scan                                                       |
| results-3         | ea4c526 | ring                                                             |
|                   | 5b47a02 | weighted: Algorithm 1 on Gnutella under the weighted cascade     |

The utilities on Gnutella and in the study are from the CSV files that the same commits wrote.
"""

from pathlib import Path

import pytest

import knightlib as kl
from knightlib.storage.older import older_labels

FORMATS = Path(__file__).parents[1] / "data" / "formats"
RING = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0, name="renamed", notes=["Reworded."])
GAME = {"alpha": 0.1, "beta": 100, "k": 60}
pytestmark = pytest.mark.filterwarnings("ignore:.*made by other code")


@pytest.fixture(autouse=True)
def _nothing_can_be_solved(monkeypatch):
    monkeypatch.setenv("KNIGHTLIB_DATA", "")
    monkeypatch.setattr("knightlib.sweeps.rows.solve_checked", lambda *_, **__: pytest.fail("not found"))


@pytest.mark.parametrize(("version", "utility"), [(1, 0.5), (2, 0.5), (3, 0.25)])
def test_a_plan(version, utility):
    solution = kl.load_solution(FORMATS / f"plan-{version}.json", network=RING)
    assert solution.utility.value == pytest.approx(utility)
    assert kl.audit(solution.game, solution.defender).utility.value == pytest.approx(utility)


@pytest.mark.parametrize(
    ("number", "name", "version", "utilities"),
    [(1, "figure1-quick", 0, [0.291992, 0.44699]), (2, "ring", 0, [0.25, 0.5]), (3, "ring", 2, [0.25, 0.5])],
)
def test_load_gives_the_rows(number, name, version, utilities):
    table = kl.Results(FORMATS / f"results-{number}").load(name)
    assert table.beta.tolist() == [1, 2] and table.version.tolist() == [version] * 2
    assert table.utility.tolist() == pytest.approx(utilities, abs=1e-6)


@pytest.mark.parametrize("number", [2, 3])
def test_sweep_finds_ones_own_network_whatever_its_name_and_notes(number):
    game = {"alpha": 4, "beta": [1, 2], "k": 1, "c1": 1, "c2": 0, "details": True}
    with pytest.warns(UserWarning, match="made by other code"):
        table = kl.sweep(RING, **game, published=FORMATS / f"results-{number}")
    assert table.utility.tolist() == pytest.approx([0.25, 0.5])
    assert table.portrait[0].defender.coverage() == pytest.approx(dict.fromkeys("abcd", 0.25))


@pytest.mark.parametrize(("number", "utility"), [(1, 0.648448), (2, 0.658363)])
def test_sweep_finds_gnutella_without_its_file_and_saves_it_again(number, utility, tmp_path):
    network = kl.datasets.gnutella(missing="defer").scaled(0.7)
    results = kl.Results(FORMATS / f"results-{number}", out=tmp_path)
    results.save("again", kl.sweep(network, **GAME, published=results))
    assert kl.sweep(network, **GAME, published=tmp_path).utility[0] == pytest.approx(utility, abs=1e-6)


@pytest.mark.parametrize("number", [1, 2])
@pytest.mark.parametrize(
    "change",
    [
        {"sensitivity": 0.5},
        {"method": "knight"},
        {"effort": 0.5},
        {"rng": 1},
        {"adjust": 0.2},
        {"fixed": [0]},
    ],
    ids=str,
)
def test_no_other_game_passes_for_one_of_those(number, change):
    network = kl.datasets.gnutella(missing="defer").scaled(0.7)
    with pytest.raises(kl.datasets.DataUnavailable):
        kl.sweep(network, **GAME | change, published=FORMATS / f"results-{number}")


def test_games_that_need_the_missing_file_are_refused_and_listed():
    network = kl.datasets.gnutella(p="weighted-cascade", missing="defer")
    game = GAME | {"method": "knight", "iterations": 100, "published": FORMATS / "results-3"}
    assert kl.sweep(network, **game | {"beta": 50}).utility[0] == pytest.approx(0.0150688, abs=1e-6)
    listed = "file: alpha=812 beta=51 k=60; alpha=812 beta=52 k=60. .*KNIGHTLIB_DATA"
    with pytest.raises(kl.datasets.DataUnavailable, match=listed):
        kl.sweep(network, **game | {"beta": [50, 51, 52]})


@pytest.mark.parametrize(
    ("p", "label"), [("weighted-cascade", "202ad2156d946192dad7"), (0.25, "749ecc1bb6bb53da4e23")]
)
def test_the_labels_that_ea4c526_gave_gnutella(p, label):
    assert label in older_labels(kl.datasets.gnutella(p=p, missing="defer"))
