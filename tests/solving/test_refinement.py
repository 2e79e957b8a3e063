"""When the default solver lets the greedy oracle compete, and when it gives up."""

import numpy as np
import pytest
import reference as ref

import knightlib as kl
from knightlib.search.settings import Resources, Settings
from knightlib.solving.refinement import affordable_iterations, refine


@pytest.mark.parametrize(
    ("nodes", "effort", "expected"), [(500, 1, 300), (2000, 1, 150), (8000, 1, 0), (8000, 4, 150)]
)
def test_more_candidates_get_fewer_iterations(nodes, effort, expected):
    game = kl.Game(ref.network_of(range(nodes), []), alpha=1, beta=1, k=1)
    assert affordable_iterations(game, Resources(effort)) == expected


def iterations_run(game, utility, settings):
    shown = []
    resources = Resources(0.25, 1, settings)
    found = refine(game, utility, resources, np.random.default_rng(0), lambda *_: shown.append(1))
    return len(shown), found


def test_it_gives_up_where_it_is_not_catching_up():
    """Sets of 2 leave most of 400 lone nodes bare, so it earns 0. 0.5 (i / 150)² passes 0.05 at i = 48."""
    game = kl.Game(ref.network_of(range(400), []), alpha=1, beta=1, k=2, c1=1, c2=0)
    count, found = iterations_run(game, 0.5, Settings(refinement_iterations=(16, 300)))
    assert (count, found.loop.convergence.stopped, found.is_promising) == (48, None, False)


def test_it_gives_up_once_its_work_is_spent():
    game = kl.Game(kl.datasets.generated(100, 320), alpha=10, beta=8, k=3, c1=2, c2=2)
    assert iterations_run(game, 0.0, Settings(max_oracle_work=1))[0] == 1


@pytest.mark.slow
def test_on_a_network_of_over_a_hundred_nodes_sets_beat_any_strata():
    """A window is two neighbours on one of 21 rings of five. 42 monitors can meet 4 in every 5 windows."""
    rings = ref.network_of(range(105), [(v, v - v % 5 + (v + 1) % 5, 1.0) for v in range(105)])
    game = kl.Game(rings, alpha=2, beta=2, k=42, c1=1, c2=0)
    found = kl.solve(game, progress=False)
    assert found.method == "coverage+knight"
    assert 0.72 < found.utility.value < 0.81  # strata of two and three nodes earn 2/3
