"""Algorithm 1 with a user's own oracles."""

import contextlib

import brute
import numpy as np
import pytest
import reference as ref

import knightlib as kl

GAME = kl.Game(
    ref.network_of(range(5), [(v, (v + 1) % 5, 0.7) for v in range(5)]), alpha=3, beta=2, k=2, c1=1, c2=1
)
LIMITED = GAME.replace(candidates=[0, 1, 2], entry_points=[0, 1])


def attack_by_brute_force(game, defender, rng):
    return brute.attacks(game)[brute.earned(game, defender).argmin()]


def defend_by_brute_force(game, attacker, rng):
    return brute.monitor_sets(game)[brute.against(game, attacker).argmax()]


def solve(game=GAME, large=False, **options):
    with brute.as_if_large() if large else contextlib.nullcontext():
        return kl.solve(game, method="knight", effort=0.02, **options)


@pytest.mark.parametrize("large", [False, True])
def test_best_responses_reach_the_value(large):
    found = solve(large=large, attacker_oracle=attack_by_brute_force, defender_oracle=defend_by_brute_force)
    # By hand: α is reached with chance 0.8 * 0.7, and two monitors guard four of the five windows.
    value, error = 1 - 0.8 * 0.7 / 5, 0.02 if large else 1e-6
    assert found.stopped == "gap"
    assert [found.utility.value, brute.earned(GAME, found.defender).min()] == pytest.approx(
        [value] * 2, abs=error
    )


@pytest.mark.parametrize("large", [False, True])
def test_a_feeble_attacker_flatters_corelp_but_not_the_utility(large):
    found = solve(large=large, attacker_oracle=lambda *_: kl.Attack([0]))
    true = brute.earned(GAME, found.defender).min()
    assert (found.stopped, found.lp_value) == ("gap", 1) and true < 0.9
    assert found.utility.value == pytest.approx(true, abs=0.02)


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("monitors", [[], [4], np.array([3, 4])], ids=["none", "fewer than k", "an array"])
def test_only_the_first_set_and_the_oracles_own_are_played(large, monitors):
    found = solve(large=large, defender_oracle=lambda *_: monitors, iterations=8)
    assert all(chosen in ({0, 1}, set(monitors)) for chosen, _ in found.defender.sets())
    best = brute.value(brute.matrix(GAME, [{0, 1}, set(monitors)]))
    assert found.utility.value == pytest.approx(best, abs=0.025)


def test_oracles_get_labels_and_the_solves_own_randomness():
    game, seen = kl.Game(ref.network_of("xyz", []), alpha=1, beta=1, k=1, c1=1), []

    def attack(played, defender, rng):
        assert played is game and set(defender.coverage()) == set("xyz")
        seen.append(rng.random())
        return kl.Attack(["z"])

    for rng in (1, 1, 2):
        assert solve(game, attacker_oracle=attack, iterations=1, rng=rng).history.attacked.tolist() == [0]
    assert seen[:2] == seen[2:4] != seen[4:]


def test_an_oracle_may_edit_and_return_the_same_attack():
    mine = kl.Attack([0])

    def attack(*arguments):
        vars(mine).update(vars(attack_by_brute_force(*arguments)))
        return mine

    found = solve(attacker_oracle=attack, defender_oracle=defend_by_brute_force)
    assert found.utility.value == pytest.approx(brute.value(brute.matrix(GAME)), abs=1e-6)


@pytest.mark.parametrize(
    ("option", "answer", "message"),
    [
        ("attacker_oracle", None, "Expected an Attack, got None"),
        ("attacker_oracle", {0}, "Expected an Attack"),
        (
            "attacker_oracle",
            kl.AttackerStrategy.from_attacks(GAME.network, [kl.Attack([0])]),
            "Expected an Attack",
        ),
        ("attacker_oracle", kl.Attack([0, 1]), "over its budget c1=1"),
        ("attacker_oracle", kl.Attack(["0"]), "'0' is not a node"),
        ("attacker_oracle", kl.Attack([4]), "entry_points"),
        ("attacker_oracle", kl.Attack([0], {(0, 0): 0.5}), "no edge 0 -> 0"),
        ("defender_oracle", None, "give a collection of nodes"),
        ("defender_oracle", 1, "give a collection of nodes"),
        ("defender_oracle", {0: 0.5, 1: 0.5}, "got a dict"),
        ("defender_oracle", brute.uniform(GAME), "got a DefenderStrategy"),
        ("defender_oracle", {0, 1, 2}, "over the budget k=2"),
        ("defender_oracle", {99}, "99 is not a node"),
        ("defender_oracle", {4}, "candidates"),
    ],
)
def test_a_wrong_answer_names_the_oracle_and_the_rule(option, answer, message):
    def mine(game, opponent, rng):
        return answer

    with pytest.raises(ValueError, match=f"^{option}=mine gave a wrong answer.*{message}"):
        solve(LIMITED, **{option: mine})


def test_an_oracles_own_error_is_not_disguised():
    with pytest.raises(ValueError, match="^invalid literal"):
        solve(attacker_oracle=lambda *_: int("x"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"attacker_oracle": 5}, r"attacker_oracle=5: give a function that takes \(game, defender, rng\)"),
        ({"defender_oracle": kl.best_monitors}, "defender_oracle=best_monitors: give a function"),
        ({"defender_oracle": defend_by_brute_force, "epsilon": 0.1, "delta": 0.1}, "drop them"),
        ({"attacker_oracle": attack_by_brute_force, "method": "auto"}, "only applies to method='knight'"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        kl.solve(GAME, **{"method": "knight"} | options)
