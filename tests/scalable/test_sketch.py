"""Sketched outbreak sizes against whole outbreaks, run in the same worlds."""

from itertools import pairwise

import numba
import numpy as np
import pytest
import reference as ref

import knightlib as kl
from knightlib.compiled import boolean, int64
from knightlib.engine.blocks import new_worlds, rules_of, wiring
from knightlib.engine.spread import ALL, begin, flood, plant, run_window
from knightlib.model.attacks import encode
from knightlib.scalable.sketch import draw_block, finish_by_sketch, new_sketches

BLOCKS = 4


@numba.njit
def run_both_ways(g, w, rules, sketches, block, moves):
    sizes = np.empty((2, 64))
    for whole in range(2):
        begin(w, sketches.keys[block], boolean(False))
        plant(g, w, moves, int64(0), int64(ALL))
        if whole:
            flood(g, w, len(w.opened) + 1, int64(ALL))
        else:
            run_window(g, w, moves, rules)
            finish_by_sketch(g, w, sketches, block, moves, int64(0))
        for lane in range(64):
            sizes[whole, lane] = w.counts[lane]
    return sizes


def sketched_and_true(game, attack):
    network, rules, moves = game.network, rules_of(game), encode(game.network, attack)
    g, w = wiring(network), new_worlds(network, rules, len(attack.seeds))
    sketches, random = new_sketches(network.n, game.alpha, BLOCKS), np.random.default_rng(0)
    assert all(draw_block(g, w, sketches, block, random) for block in range(BLOCKS))
    return np.hstack([run_both_ways(g, w, rules, sketches, block, moves) for block in range(BLOCKS)])


def test_sketches_tell_sizes_near_alpha_to_about_a_ninth():
    game = kl.Game(kl.datasets.generated(2000, 6400).scaled(0.8), alpha=500, beta=20, k=1)
    sketched, true = sketched_and_true(game, kl.Attack(range(0, 2000, 200)))
    near = (true > 250) & (true < 1000)
    errors = sketched[near] / true[near] - 1
    assert near.sum() > 100 and abs(errors.mean()) < 0.03 and errors.std() < 0.13


@pytest.mark.parametrize("bent", [0.1, 0.9])
def test_sketches_follow_a_bent_arc(bent):
    """The seed surely infects 30 leaves, which fill the window, and over one arc perhaps 300 nodes more."""
    arcs = [(0, v, 1.0) for v in range(2, 32)] + [(1, v, 1.0) for v in range(32, 331)]
    game = kl.Game(ref.network_of(range(331), [*arcs, (0, 1, 0.5, 0.1, 0.9)]), alpha=200, beta=10, k=1)
    sketched, true = sketched_and_true(game, kl.Attack([0], {(0, 1): bent}))
    assert set(true) == {31, 331} and (true == 331).mean() == pytest.approx(bent, abs=0.06)
    assert np.array_equal(sketched >= 200, true >= 200)


def test_paths_too_long_to_sketch_are_refused():
    """A sweep over the nodes in either order gains about two steps of a shuffled path."""
    order = np.random.default_rng(0).permutation(2000).tolist()
    network = ref.network_of(range(2000), [(u, v, 1.0) for u, v in pairwise(order)])
    w = new_worlds(network, rules_of(kl.Game(network, alpha=1000, beta=10, k=1)), 1)
    assert not draw_block(wiring(network), w, new_sketches(2000, 1000, 1), 0, np.random.default_rng(0))
