"""The kernels against the slow reference on the same coins, and the quality of those coins."""

import numpy as np
import pytest
import reference
from scipy import stats

import knightlib as kl
from knightlib.engine import blocks, spread
from knightlib.engine.windows import sample_windows
from knightlib.model.attacks import encode, stack


def logged_rounds(worlds, lane):
    """{time: nodes} from the log of one lane."""
    rounds = {}
    for r in range(worlds.counters[spread.ROUNDS]):
        entries = range(worlds.log_starts[r], worlds.log_starts[r + 1])
        if nodes := {int(worlds.log_nodes[i]) for i in entries if worlds.log_masks[i] >> lane & 1}:
            rounds[int(worlds.times[r])] = nodes
    return rounds


@pytest.mark.parametrize("model", reference.MODELS)
@pytest.mark.parametrize("rng", range(4))
def test_every_lane_logs_the_reference_rounds_at_their_times(monkeypatch, model, rng):
    game = reference.random_game(rng, nodes=16, arcs=36, beta=16, c1=2, c2=12, model=model)
    attacks = [reference.random_attack([rng, i], game) for i in range(5)]
    rows = np.random.default_rng(rng).integers(5, size=64)
    made, new_worlds = [], blocks.new_worlds
    monkeypatch.setattr(blocks, "new_worlds", lambda *args: made.append(new_worlds(*args)) or made[-1])
    moves = stack([encode(game.network, attack) for attack in attacks])
    sample_windows(game, moves, rows, np.random.default_rng(rng))
    for lane, row in enumerate(rows):
        expected = reference.kernel_outbreak(game.network, attacks[row], rng, lane, model)
        assert logged_rounds(made[0], lane) == {time: nodes for time, nodes in enumerate(expected) if nodes}


def test_the_streams_are_splitmix64():
    assert [reference.splitmix(0, i) for i in range(2)] == [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4]


def flips(p, arcs=128, worlds=64 * 128):
    """flips[world, arc], read off the outbreaks of a star."""
    net = reference.network_of(range(arcs + 1), [(arcs, leaf, p) for leaf in range(arcs)])
    game, moves = kl.Game(net, alpha=1, beta=net.n, k=1), encode(net, kl.Attack([arcs]))
    windows = sample_windows(game, moves, np.zeros(worlds), np.random.default_rng(0))
    live = np.zeros((worlds, net.n))
    live[np.repeat(np.arange(worlds), np.diff(windows.starts)), windows.nodes] = 1
    return live[:, :arcs]


def assert_standard_normal(scores):
    """No outlier, and the right spread, each at a level of one in 10,000."""
    assert np.abs(scores).max() < stats.norm.isf(0.5e-4 / scores.size)
    assert 0.5e-4 < stats.chi2.cdf((scores**2).sum(), scores.size) < 1 - 0.5e-4


@pytest.mark.parametrize("p", [0.2, 0.5, 0.75])
def test_coins_are_fair_and_uncorrelated(p):
    coins = ((flips(p) - p) / np.sqrt(p * (1 - p))).reshape(-1, 64, 128)
    for axis in range(3):  # blocks, lanes, arcs
        series = np.moveaxis(coins, axis, 0).reshape(coins.shape[axis], -1)
        scale = np.sqrt(series.shape[1])
        assert_standard_normal(series.sum(axis=1) / scale)
        assert_standard_normal((series @ series.T)[np.triu_indices(len(series), 1)] / scale)


def test_runs_of_neighbouring_arcs_take_every_pattern_equally_often():
    patterns = flips(0.5).reshape(-1, 8) @ 2 ** np.arange(8)
    assert stats.chisquare(np.bincount(patterns.astype(int), minlength=256)).pvalue > 1e-4


def test_a_retry_is_independent_of_the_first_try_and_of_other_arcs():
    # By symmetry each of four leaves is as likely as any other to be infected first.
    net = reference.network_of(range(5), [(4, leaf, 0.05) for leaf in range(4)])
    game = kl.Game(net, alpha=5, beta=2, k=1, model="repeated")
    windows = sample_windows(game, encode(net, kl.Attack([4])), np.zeros(20_000), np.random.default_rng(0))
    assert stats.chisquare(np.bincount(windows.nodes)[:4]).pvalue > 1e-4


def test_outbreaks_that_are_large_enough_to_sort_the_queue_have_the_reference_sizes():
    n = 3 * spread._LONG_QUEUE
    sources, targets = np.divmod(np.unique(np.random.default_rng(0).integers(n * n, size=4 * n)), n)
    net = kl.Network.from_arcs(range(n), sources[sources != targets], targets[sources != targets], p=0.5)
    attack = kl.Attack(range(10))
    sizes = kl.outbreak_sizes(net, attack, samples=64, rng=3)
    for lane in (0, 63):
        assert sizes[lane] == sum(map(len, reference.kernel_outbreak(net, attack, 3, lane))) > n / 2
