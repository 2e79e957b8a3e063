import brute
import numpy as np
import pytest
import reference as ref

import knightlib as kl
from knightlib.engine.outcomes import MOST_NODES, exact_payoffs, mask, outcomes
from knightlib.model.attacks import encode, stack
from knightlib.model.network import locate


def payoffs(game, sets, attacks):
    moves = stack([encode(game.network, attack) for attack in attacks])
    masks = [mask(locate(game.network, "monitors", chosen)) for chosen in sets]
    return exact_payoffs(game, outcomes(game, moves), masks)


@pytest.mark.parametrize("name", ref.exact_games())
def test_recorded_payoffs(name):
    game, record = ref.exact_games()[name]
    monitors, attack, expected = ref.recorded_payoff(record)
    assert payoffs(game, [monitors], [attack]).item() == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("model", ref.MODELS)
@pytest.mark.parametrize("ties", ref.TIES)
def test_payoffs_match_the_slow_reference(ties, model):
    for rng in range(25):
        alpha, beta = np.random.default_rng([rng, 1]).integers(1, 7, 2)
        game = ref.random_game(rng, arcs=7, alpha=alpha, beta=beta, c1=1 + rng % 3, ties=ties, model=model)
        sets = [set(), *(ref.random_monitors([rng, k], game.replace(k=k)) for k in (1, 2, 3))]
        attacks = [ref.random_attack([rng, i], game) for i in range(2)]
        assert payoffs(game, sets, attacks) == pytest.approx(brute.matrix(game, sets, attacks), abs=1e-12)


def test_one_attack_leaves_no_trace_on_the_next():
    game = ref.random_game(0, c1=2, c2=2, alpha=3, beta=3, k=1)
    sets, attacks = brute.monitor_sets(game), [ref.random_attack(i, game) for i in range(300)]
    alone = np.hstack([payoffs(game, sets, [attack]) for attack in attacks])
    assert np.array_equal(payoffs(game, sets, attacks), alone)


def test_the_last_node_of_the_largest_network():
    last = MOST_NODES - 1
    path = ref.network_of(range(MOST_NODES), [(v, v + 1, 0.99) for v in range(last)])
    game = kl.Game(path, alpha=1, beta=MOST_NODES, k=1)
    assert payoffs(game, [{last}], [kl.Attack([0])]).item() == pytest.approx(0.99**last)


def test_an_outbreak_that_can_go_very_many_ways():
    star = ref.network_of(range(17), [(16, leaf, 0.3) for leaf in range(16)])
    game = kl.Game(star, alpha=1, beta=17, k=2)  # each of the 65,536 sets of leaves is a way
    assert payoffs(game, [{0, 15}], [kl.Attack([16]), kl.Attack([0])])[0] == pytest.approx([1 - 0.7**2, 1])


def test_a_limit_stops_the_work():
    game = ref.random_game(0, nodes=30, arcs=300, alpha=30, beta=20)
    assert 1000 < outcomes(game, encode(game.network, kl.Attack([0])), 1000).steps < 1010


@pytest.mark.parametrize("ties", ref.TIES)
def test_lemma_3_utility_is_monotone_and_submodular(ties):
    for rng in range(10):
        game = ref.random_game(rng, ties=ties)
        sets = [{v for v in range(6) if bits >> v & 1} for bits in range(64)]
        rho = payoffs(game, sets, [ref.random_attack(rng, game)])[:, 0]
        a, b = np.meshgrid(np.arange(64), np.arange(64))
        assert (rho[a | b] >= rho[a] - 1e-12).all()
        assert (rho[a] + rho[b] >= rho[a | b] + rho[a & b] - 1e-12).all()


@pytest.mark.parametrize("ties", ref.TIES)
def test_lemma_5_utility_is_linear_in_one_arc(ties):
    slopes = []
    for rng in range(10):
        game = ref.random_game(rng, ties=ties)
        seeds = ref.random_attack(rng, game).seeds
        for u, v, arc in game.network.to_networkx().edges(data=True):
            attacks = [kl.Attack(seeds, {(u, v): p}) for p in np.linspace(arc["low"], arc["high"], 4)]
            steps = np.diff(payoffs(game, brute.monitor_sets(game), attacks))
            assert np.ptp(steps, axis=1).max() < 1e-12
            slopes += steps[:, 0].tolist()
    assert min(slopes) < -0.01 and max(slopes) > 0.01  # either end can be the attacker's best
