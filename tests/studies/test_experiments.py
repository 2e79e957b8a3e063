import pytest
from reference import network_of

import knightlib as kl
from knightlib.studies import experiments

RUN = {"cache": False, "verbose": False, "jobs": 1}
# h infects a and b, and c infects h.
FORK = network_of("abch", [("h", "a", 1.0), ("h", "b", 1.0), ("c", "h", 1.0)])


@pytest.mark.parametrize(
    ("edges", "from_the_hub", "from_anywhere"),
    [(None, 3, {1, 3, 4}), ("reversed", 3, {1, 2, 3}), ("undirected", 4, {4})],
)
def test_outbreak_sizes_under_each_reading_of_the_edges(edges, from_the_hub, from_anywhere):
    """Reversed, a is the first of the nodes with one outgoing edge, and it infects h and c."""
    game = kl.Game(FORK, alpha=2, beta=1, k=1, c1=1, c2=0)
    table = experiments.outbreak_sizes(game, edges=edges, top_degree=True, **RUN)
    sizes = table.groupby("attack")["size"].agg(set)
    assert sizes["1 top-degree seeds"] == {from_the_hub}
    assert sizes["1 random seed"] == from_anywhere


def test_an_unknown_reading_of_the_edges_is_refused():
    with pytest.raises(ValueError, match="reversed"):
        experiments.outbreak_sizes(kl.Game(FORK, alpha=2, beta=1, k=1), edges="backwards", **RUN)


def test_one_drawn_set_is_avoided_and_many_approach_the_strategy():
    """On the sure ring, a window of two nodes can avoid one monitor, and the game's value is 1/2."""
    ring = network_of("abcd", [(u, v, 1.0) for u, v in zip("abcd", "bcda", strict=True)])
    game = kl.Game(ring, alpha=4, beta=2, k=1, c1=1, c2=0)
    table = experiments.drawn_sets(game, sizes=[1, 2000], **RUN)
    assert table["utility"].tolist() == pytest.approx([0, 0.5], abs=0.04)
