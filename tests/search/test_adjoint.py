"""The backward pass against values worked out by hand."""

import numba
import numpy as np
import pytest

import knightlib as kl
from knightlib.model.attacks import encode
from knightlib.search import adjoint
from knightlib.search.proposals import value_seeds
from knightlib.search.search import Search
from knightlib.search.settings import MoveSettings, Resources, Settings
from knightlib.search.surrogate import miss_chance

# Three paths meet in node 5, in rounds 2, 3 and 1. Node 7 is reached from 6 alone.
ARCS = [(0, 1, 1.0), (1, 5, 1.0), (2, 3, 1.0), (3, 4, 1.0), (4, 5, 1.0), (8, 5, 0.5), (6, 7, 0.5)]
Q = {5: 0.01, 7: 0.01, 9: 0.98}


@numba.njit
def _run(problem, options, memory, attack, costs):
    worlds, scores, tables, _ = memory
    adjoint.clear(problem.graph, tables)
    miss_chance(problem, worlds, scores, attack, 0, 1)
    adjoint.add_infections(problem, worlds, scores, tables, 0, 1.0, 5, 0.0)
    adjoint.backward_pass(problem, options.retry, tables, 5)
    value_seeds(problem.graph, options, tables, costs)


def worths(seeds, shares, price=0.0, arc_cost=1.0, model="independent"):
    """Of each seed and each arc, beside these `seeds`, where round t has shares[t] in the window."""
    net = kl.Network.from_arcs(range(10), *np.array(ARCS)[:, :2].T.astype(int), p=[p for *_, p in ARCS])
    game = kl.Game(net, alpha=1, beta=10, k=1, c1=3, c2=0, model=model)
    resources = Resources(1, 1, Settings(MoveSettings(trust=0.9999)))
    search = Search(game, kl.DefenderStrategy.from_coverage(net, Q), resources, np.random.default_rng(0))
    memory = search.memories[0]
    memory.adjoint.window[:, :5, 0] = shares, price * np.array(shares)
    costs = np.full(adjoint.VARIANTS, arc_cost, np.float32)
    _run(search.problem, search.options, memory, encode(net, kl.Attack(seeds)), costs)
    arcs = zip(net.sources.tolist(), net.targets.tolist(), strict=True)
    return memory.adjoint.seed_worth[0], dict(zip(arcs, memory.adjoint.arc_worth[0], strict=True))


def test_a_seed_costs_the_monitors_that_it_leads_to():
    seeds, _ = worths([6], [1, 1, 1, 1, 1])
    assert seeds[[0, 2, 8, 9]] == pytest.approx([-0.01, -0.01, -0.005, -0.98], rel=0.05)


def test_a_monitor_that_is_met_anyway_is_free_in_any_round():
    seeds, _ = worths([0], [1, 1, 1, 1, 1])
    assert seeds[[2, 8]] == pytest.approx([0, 0], abs=2e-4)  # one comes later than seed 0, the other sooner
    assert seeds[6] == pytest.approx(-0.005, rel=0.05)


def test_coming_sooner_costs_where_the_later_round_is_partly_outside_the_window():
    seeds, _ = worths([0], [1, 1, 0.25, 0, 0])
    assert seeds[8] == pytest.approx(-0.5 * 0.01 * (1 - 0.25), rel=0.05)
    assert seeds[2] == pytest.approx(0, abs=1e-5)


def test_a_node_earns_the_price_of_the_one_that_it_pushes_out():
    seeds, _ = worths([6], [1, 1, 1, 0, 0], price=0.002)
    assert seeds[[0, 2]] == pytest.approx([3 * 0.002 - 0.01, 3 * 0.002], rel=0.05)


def test_an_arc_is_valued_without_its_own_part_in_the_outbreak():
    _, arcs = worths([0, 6], [1, 1, 1, 1, 1])
    assert arcs[1, 5] == pytest.approx(-0.01, rel=0.05)
    assert arcs[6, 7] == pytest.approx(-0.01, rel=0.25)  # its part is known from 64 worlds
    assert arcs[4, 5] == 0


@pytest.mark.parametrize("tries", [1, 2, 3])
def test_in_the_repeated_model_an_arc_tries_in_every_round_of_the_window(tries):
    seeds, _ = worths([6], [1] * (1 + tries) + [0] * (4 - tries), model="repeated")
    assert seeds[8] == pytest.approx(-0.01 * (1 - 0.5**tries), rel=0.02)


@pytest.mark.parametrize(("cost", "bonus"), [(0, 0.001), (0.0004, 0.0006), (0.002, 0)])
def test_a_seed_is_worth_more_by_the_arcs_that_it_could_bend(cost, bonus):
    """Lowering 8 -> 5 from 0.5 to 0.4 spares a tenth of node 5's chance of 0.01."""
    seeds, _ = worths([6], [1, 1, 1, 1, 1], arc_cost=cost)
    assert seeds[[8, 4]] == pytest.approx([-0.005 + bonus, -0.01], rel=0.02)
