"""The slow reference itself, against recorded values and sums done on paper."""

import pytest
import reference

import knightlib as kl

GAMES = reference.exact_games()


@pytest.mark.parametrize("name", GAMES)
def test_recorded_payoffs(name):
    game, record = GAMES[name]
    monitors, attack, expected = reference.recorded_payoff(record)
    assert reference.exact_utility(game, monitors, attack) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("beta", "ties", "expected"),
    [
        (2, "random", ["ab", "ac"]),
        (2, "attacker", ["a"]),
        (2, "defender", ["abc"]),
        *[(3, ties, ["abc"]) for ties in reference.TIES],
        *[(9, ties, ["abcd"]) for ties in reference.TIES],
    ],
)
def test_windows(beta, ties, expected):
    found = reference.windows([{"a"}, set(), {"b", "c"}, {"d"}], beta, ties)
    assert sorted("".join(sorted(window)) for window in found) == expected


def test_only_the_repeated_model_tries_again():
    def coin(arc, attempt):
        return attempt == {(0, 1): 0, (1, 2): 2}[arc]

    chances = {(0, 1): 0.5, (1, 2): 0.5, (2, 3): 0.0}
    assert reference.cascade(chances, [0], coin) == [{0}, {1}]
    assert reference.cascade(chances, [0], coin, "repeated") == [{0}, {1}, set(), set(), {2}]


@pytest.mark.parametrize(
    ("ties", "expected"), [("attacker", 4 / 6), ("random", 4.5 / 6), ("defender", 5 / 6)]
)
def test_a_race_in_the_repeated_model(ties, expected):
    # In a round, node 1 falls alone with chance 0.4, node 2 alone with 0.1, and both with 0.1.
    net = reference.network_of(range(3), [(0, 1, 0.5), (0, 2, 0.2)])
    game = kl.Game(net, alpha=3, beta=2, k=1, ties=ties, model="repeated")
    assert reference.exact_utility(game, {1}, kl.Attack([0])) == pytest.approx(expected)


@pytest.mark.parametrize("model", reference.MODELS)
def test_the_outbreaks_exhaust_the_probability(model):
    for rng in range(5):
        game = reference.random_game(rng)
        outbreaks = reference.outbreaks(game.network, reference.random_attack(rng, game), model)
        assert sum(p for _, p in outbreaks) == pytest.approx(1)
