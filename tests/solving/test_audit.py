"""Attacks of one's own in an audit."""

import brute
import pytest
import reference as ref

import knightlib as kl
from knightlib.model.attacks import encode
from knightlib.search.attacker import Found

# A chain of ten behind one arc of 0.5, and thirty lone nodes. Only a seed on node 0 can reach α.
ARCS = [(0, 1, 0.5, 0.4, 0.9), *((v, v + 1, 1.0) for v in range(1, 9))]
GAME = kl.Game(ref.network_of(range(40), ARCS), alpha=10, beta=2, k=1, c1=1, c2=1)
PLAIN, BEST = kl.Attack([0]), kl.Attack([0], {(0, 1): 0.9})


def audit(game, **options):
    with brute.as_if_large():
        return kl.audit(game, {39}, effort=0.02, **options)


@pytest.mark.parametrize("others", [0, 25])
def test_an_attack_is_tried_even_if_the_search_loses_it(others, monkeypatch):
    useless = encode(GAME.network, kl.Attack([20]))
    monkeypatch.setattr("knightlib.solving.audit.best_attack", lambda *_: Found(useless))
    assert audit(GAME).utility.value == 1
    found = audit(GAME, attacks=iter([*(kl.Attack([v + 1]) for v in range(others)), PLAIN, BEST]))
    assert found.attack == BEST and found.utility.value == pytest.approx(0.1, abs=0.01)


def test_the_search_improves_on_an_attack():
    found = audit(GAME, attacks=[PLAIN])
    assert found.attack == BEST and found.utility.value == pytest.approx(0.1, abs=0.01)


def test_arcs_that_an_attack_leaves_alone_do_not_count_in_the_search():
    """The search has room for one arc here, since no other can be bent."""
    wordy = kl.Attack([0], BEST.edges | {(v, v + 1): 1.0 for v in range(1, 9)})
    assert audit(GAME.replace(c2=50), attacks=[wordy]).attack == BEST


def test_a_tiny_game_stays_exact():
    found = kl.audit(GAME, {39}, attacks=[PLAIN])
    assert found.exhaustive and found.utility.value == pytest.approx(0.1)


def test_no_attacks_change_nothing():
    assert audit(GAME, attacks=[]) == audit(GAME)


@pytest.mark.parametrize(
    ("attacks", "message"),
    [
        (PLAIN, "give a list"),
        (kl.AttackerStrategy.from_attacks(GAME.network, [PLAIN]), "is a mix"),
        ([PLAIN, [0]], r"attacks\[1\]: Expected an Attack"),
        ([kl.Attack([0, 1])], r"attacks\[0\]: .* over its budget c1=1"),
        ([kl.Attack([0], {(0, 1): 1.0})], r"attacks\[0\]: .* outside that edge's interval"),
    ],
)
def test_bad_attacks_are_refused(attacks, message):
    with pytest.raises(ValueError, match=message):
        kl.audit(GAME, {39}, attacks=attacks)


@pytest.mark.parametrize(
    ("monitors", "options", "message"),
    [
        ({0, 1, 2}, {}, "over the budget"),
        ({99}, {}, "not a node"),
        ({5}, {}, "candidates"),
        ({0}, {"effort": 0}, "effort=0"),
        ({0}, {"samples": 0}, "samples=0"),
    ],
)
def test_bad_audits_are_refused(monitors, options, message):
    with pytest.raises(ValueError, match=message):
        kl.audit(ref.random_game(0, k=2, candidates=[0, 1, 2]), monitors, **options)
