import math
from itertools import combinations, pairwise

import numpy as np
import pytest
import reference

import knightlib as kl
from knightlib.simulator import cascade, defender_wins, exact_utility, window_of

GAMES = reference.exact_games()
PATH = kl.Game(
    reference.network_of("abc", [("a", "b", 0.5), ("b", "c", 0.5)]), alpha=2, beta=2, k=1, c1=1, c2=1
)


def assert_close(estimate, exact):
    """Within twice the 95% interval, about four standard errors, since many such checks are made."""
    assert estimate.high - estimate.low < 0.03
    assert 2 * estimate.low - estimate.value - 1e-9 <= exact <= 2 * estimate.high - estimate.value + 1e-9


def doubtful_cases(count, **parameters):
    """Seeded (game, monitors, attack, exact utility), leaving out those whose outcome is all but sure."""
    rng = 0
    while count:
        rng += 1
        game = reference.random_game(rng, **parameters)
        monitors, attack = reference.random_monitors([rng, 1], game), reference.random_attack([rng, 2], game)
        if monitors.isdisjoint(attack.seeds):
            exact = reference.exact_utility(game, monitors, attack)
            if 0.05 < exact < 0.95:
                count -= 1
                yield game, monitors, attack, exact


@pytest.mark.parametrize("name", GAMES)
def test_recorded_payoffs_lie_within_the_interval(name):
    game, record = GAMES[name]
    monitors, attack, exact = reference.recorded_payoff(record)
    estimates = [kl.utility(game, monitors, attack, samples=20_000, rng=rng) for rng in range(5)]
    assert sum(e.low - 1e-9 <= exact <= e.high + 1e-9 for e in estimates) >= 3
    for estimate in estimates:
        assert_close(estimate, exact)


@pytest.mark.parametrize("model", reference.MODELS)
@pytest.mark.parametrize("ties", reference.TIES)
def test_against_brute_force(model, ties):
    for game, monitors, attack, exact in doubtful_cases(8, ties=ties, model=model):
        assert_close(kl.utility(game, monitors, attack, samples=20_000), exact)


@pytest.mark.parametrize("model", reference.MODELS)
def test_mixes_on_both_sides(model):
    game = reference.random_game(4, alpha=3, beta=3, k=2, c1=2, c2=2, model=model)
    sets, attacks = [{0, 1}, {1, 5}, {3}], [reference.random_attack(i, game) for i in range(3)]
    x, y = np.array([0.2, 0.3, 0.5]), np.array([0.6, 0.1, 0.3])
    matrix = [[reference.exact_utility(game, monitors, attack) for attack in attacks] for monitors in sets]
    defender = kl.DefenderStrategy.from_sets(game.network, sets, weights=x)
    attacker = kl.AttackerStrategy.from_attacks(game.network, attacks, weights=y)
    assert_close(kl.utility(game, defender, attacker, samples=40_000), x @ matrix @ y)


def test_uniform_monitors_earn_the_mean_over_all_sets():
    game, _, attack, _ = next(doubtful_cases(1, k=2))
    exact = np.mean([reference.exact_utility(game, pair, attack) for pair in combinations(range(6), 2)])
    uniform = kl.DefenderStrategy.from_coverage(game.network, dict.fromkeys(range(6), 1 / 3))
    assert_close(kl.utility(game, uniform, attack), exact)


@pytest.mark.parametrize("sure", [{}, {5: 1.0}])
def test_chances_that_leave_one_monitor_to_draw(sure):
    game, attack = reference.random_game(4, alpha=2, beta=3, k=2), kl.Attack([1])
    chances = {0: 0.1, 1: 0.2, 2: 0.3, 3: 0.4}
    exact = sum(q * reference.exact_utility(game, {v, *sure}, attack) for v, q in chances.items())
    assert_close(
        kl.utility(game, kl.DefenderStrategy.from_coverage(game.network, chances | sure), attack), exact
    )


@pytest.mark.parametrize("drawn", [False, True])
def test_the_interval_covers_the_truth_95_times_in_100(drawn):
    # The window is {a, b} if the first arc fires; if it does not, the outbreak stays under alpha.
    chances = {"a": 0.1, "b": 0.2, "c": 0.7} if drawn else {"c": 1.0}
    defender, exact = kl.DefenderStrategy.from_coverage(PATH.network, chances), 0.65 if drawn else 0.5
    estimates = [kl.utility(PATH, defender, kl.Attack(["a"]), samples=640, rng=rng) for rng in range(200)]
    assert sum(e.low <= exact <= e.high for e in estimates) >= 182
    assert np.mean([e.high - e.low for e in estimates]) < 1.25 * 2 * 1.96 * np.std(
        [e.value for e in estimates]
    )


@pytest.mark.parametrize("p", [0.1, 0.7, 0.96])
def test_epsilon_and_delta_pick_enough_samples_and_not_far_more(p):
    game = kl.Game(reference.network_of("ab", [("a", "b", p)]), alpha=2, beta=1, k=1)
    exact, epsilon, delta = 1 - p, 0.1, 0.05
    needed = (2 + 2 * epsilon / 3) * math.log(2 / delta) / (epsilon**2 * exact)
    for rng in range(10):
        estimate = kl.utility(game, {"b"}, kl.Attack(["a"]), epsilon=epsilon, delta=delta, rng=rng)
        assert abs(estimate.value - exact) <= epsilon * exact
        assert needed <= estimate.samples <= 5 * needed


def test_epsilon_and_delta_stop_when_the_utility_is_zero():
    estimate = kl.utility(PATH.replace(alpha=1, beta=1), {"c"}, kl.Attack(["a"]), epsilon=0.3, delta=0.1)
    assert estimate.value == 0 < estimate.high


def test_threads_change_nothing():
    game = reference.random_game(0, nodes=30, arcs=80, alpha=12, beta=6, k=3)
    defender = kl.DefenderStrategy.from_coverage(game.network, {v: (v + 1) / 155 for v in range(30)})
    attacks = [reference.random_attack(i, game) for i in range(4)]
    attacker = kl.AttackerStrategy.from_attacks(game.network, attacks)
    assert len({kl.utility(game, defender, attacker, samples=3001, threads=t) for t in (1, 2, 5)}) == 1


@pytest.mark.parametrize("model", reference.MODELS)
@pytest.mark.parametrize("ties", reference.TIES)
def test_lemma_3_utility_is_monotone_and_submodular_on_shared_worlds(model, ties):
    for rng in range(15):
        game = reference.random_game(rng, nodes=12, arcs=30, k=6, ties=ties, model=model)
        attack, (v, *others) = (
            reference.random_attack([rng, 1], game),
            np.random.default_rng(rng).permutation(12),
        )
        small, small_and_v, large, large_and_v = (
            kl.utility(game, monitors, attack, samples=256, rng=rng).value
            for monitors in (others[:1], [v, *others[:1]], others[:4], [v, *others[:4]])
        )
        assert small_and_v - small + 1e-12 >= large_and_v - large >= 0


@pytest.mark.parametrize("ties", reference.TIES)
def test_lemma_5_utility_is_linear_in_one_arc(ties):
    for game, monitors, attack, _ in doubtful_cases(3, ties=ties):
        chances = reference.probabilities(game.network, attack)
        free = reference.network_of(range(6), [(*arc, p, 0.0, 1.0) for arc, p in chances.items()])
        game = kl.Game(free, **game.parameters)
        arc = next(arc for arc in chances if arc[0] in attack.seeds and arc[1] not in attack.seeds)
        off, on = (reference.exact_utility(game, monitors, kl.Attack(attack.seeds, {arc: p})) for p in (0, 1))
        for p in (0.25, 0.6):
            bent, line = kl.Attack(attack.seeds, {arc: p}), off + p * (on - off)
            assert reference.exact_utility(game, monitors, bent) == pytest.approx(line)
            assert_close(kl.utility(game, monitors, bent, samples=20_000), line)


@pytest.mark.parametrize("model", reference.MODELS)
@pytest.mark.parametrize("ties", reference.TIES)
@pytest.mark.parametrize("name", ["alpha", "beta"])
def test_utility_grows_with_alpha_and_beta(model, ties, name):
    # On shared worlds this holds exactly, except that each beta draws its own lottery for the last round.
    slack = 0.04 if (name, ties) == ("beta", "random") else 0
    for game, monitors, attack, _ in doubtful_cases(3, ties=ties, model=model):
        values = [
            kl.utility(game.replace(**{name: x}), monitors, attack, samples=4000).value for x in range(1, 7)
        ]
        assert all(later >= earlier - slack for earlier, later in pairwise(values))


def test_the_ties_rules_bracket_each_other_on_shared_worlds():
    for game, monitors, attack, _ in doubtful_cases(8):
        games = (game.replace(ties=ties) for ties in ("attacker", "random", "defender"))
        values = [kl.utility(game, monitors, attack, samples=500).value for game in games]
        assert values == sorted(values)


def test_no_monitors_win_only_when_the_outbreak_stays_small():
    assert_close(kl.utility(PATH.replace(alpha=3), set(), kl.Attack(["a"])), 0.75)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"game": PATH.network}, "Expected a Game"),
        ({"defender": {"z"}}, "'z' is not a node"),
        ({"defender": "a"}, "collection of nodes"),
        ({"defender": {"a": 1.0}}, "from_coverage"),
        ({"defender": {"a", "b"}}, "2 monitors, over the budget k=1"),
        ({"game": PATH.replace(candidates=["b"])}, "'c' is not among the game's candidates"),
        ({"attack": {"a"}}, "Expected an Attack"),
        ({"attack": kl.Attack(["a", "b"])}, "2 seeds, over its budget c1=1"),
        (
            {"attack": kl.Attack(["a"], {("a", "b"): 0.6, ("b", "c"): 0.6})},
            "2 adjusted edges, over its budget c2=1",
        ),
        ({"game": PATH.replace(entry_points=["b"])}, "'a' is not among the game's entry_points"),
        ({"samples": 0}, "samples=0"),
        ({"threads": 0}, "threads=0"),
        ({"rng": -1}, "rng=-1"),
        ({"epsilon": 0.1}, "delta=None: give both"),
        ({"delta": 0.1}, "epsilon=None: give both"),
        ({"epsilon": 0, "delta": 0.1}, "epsilon=0"),
        ({"epsilon": 0.1, "delta": math.nan}, "delta=nan"),
        ({"epsilon": 0.1, "delta": 0.1, "samples": 10}, "not both"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(ValueError, match=message):
        kl.utility(**{"game": PATH, "defender": {"c"}, "attack": kl.Attack(["a"])} | change)


@pytest.mark.parametrize("ties", reference.TIES)
def test_the_plain_window_is_one_of_those_that_the_rules_allow(ties):
    rounds, random = [{0}, {1, 2, 3}, set(), {4}], np.random.default_rng(0)
    for beta in range(1, 7):
        game = kl.Game(reference.network_of(range(6), []), alpha=1, beta=beta, k=1, ties=ties)
        drawn = {frozenset(window_of(game, rounds, random)) for _ in range(40)}
        assert drawn == set(map(frozenset, reference.windows(rounds, beta, ties)))


@pytest.mark.parametrize("model", reference.MODELS)
@pytest.mark.parametrize("ties", reference.TIES)
def test_the_kernels_estimate_the_mean_of_the_plain_definition(ties, model):
    game = reference.random_game(5, nodes=12, arcs=26, alpha=7, beta=5, k=2, c1=2, ties=ties, model=model)
    attack, monitors, random = kl.Attack([0, 1]), {8, 9}, np.random.default_rng(0)
    p = reference.probabilities(game.network, attack)
    outbreaks = (
        cascade(p, attack.seeds, lambda arc, _: random.random() < p[arc], model) for _ in range(4000)
    )
    mean = np.mean([defender_wins(game, monitors, rounds, random) for rounds in outbreaks])
    assert kl.utility(game, monitors, attack, samples=100_000).value == pytest.approx(mean, abs=0.03)


@pytest.mark.parametrize("name", reference.exact_games())
def test_the_exact_utility_is_the_recorded_one(name):
    game, record = reference.exact_games()[name]
    monitors, attack, expected = reference.recorded_payoff(record)
    worth = exact_utility(game, kl.AttackerStrategy.from_attacks(game.network, [attack]))
    assert worth(monitors) == pytest.approx(expected, abs=1e-6)
