import contextlib

import brute
import pytest
import reference as ref

import knightlib as kl


def ring(p):
    return ref.network_of(range(4), [(v, (v + 1) % 4, p) for v in range(4)])


def game(network, **changes):
    return kl.Game(network, **{"alpha": 2, "beta": 2, "k": 1, "c1": 1, "c2": 0} | changes)


# Each value is worked out by hand. On the ring, symmetry makes uniform monitors the best.
DEGENERATE = {
    "one node": (game(ref.network_of([0], []), alpha=1, beta=1, c1=30, c2=50), 1),
    "no arcs": (game(ref.network_of(range(4), []), c1=30, c2=50), 2 / 4),
    "no arcs, alpha out of reach": (game(ref.network_of(range(4), [])), 1),
    "k = n": (game(ring(0.5), k=4), 1),
    "k = n, but the seeds overflow the window": (game(ring(0.5), k=4, c1=3, ties="attacker"), 0),
    "beta = n": (game(ring(0.5), alpha=1, beta=4), (1 + 0.5 + 0.25 + 0.125) / 4),
    "beta = 1": (game(ring(0.5), beta=1), 1 - 0.5 * 3 / 4),
    "alpha = n": (game(ring(0.5), alpha=4), 1 - 0.5**3 * 2 / 4),
    "alpha = n, every arc raised": (game(ring(0.5), alpha=4, c2=50), 1 - 0.6**3 * 2 / 4),
    "p = 0": (game(ring(0.0), alpha=1, c2=2), 1 / 4),
    "p = 0, repeated": (game(ring(0.0), alpha=1, c2=2, model="repeated"), 1 / 4),
    "p = 1": (game(ring(1.0), alpha=4, beta=3, c2=2), 3 / 4),
    "one candidate": (game(ring(0.5), candidates=[0]), 1 / 2),
    "one entry point": (game(ring(0.5), entry_points=[0], c1=3), 1),
    "one of each": (game(ring(0.5), alpha=1, beta=4, c2=2, candidates=[2], entry_points=[0]), 0.4**2),
}


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("options", [{}, {"method": "knight", "iterations": 12}], ids=["auto", "knight"])
@pytest.mark.parametrize("name", DEGENERATE)
def test_degenerate_games(name, options, large):
    game, value = DEGENERATE[name]
    with brute.as_if_large() if large else contextlib.nullcontext():
        found = kl.solve(game, effort=0.01, **options)
    assert found.utility.value == pytest.approx(value, abs=0.025 if large else 1e-6)
    assert found.floor - 1e-9 <= value <= found.ceiling + 1e-9
    assert found.defender.draw(0) in brute.monitor_sets(game)
    assert f"{found.utility.value:.3f}" in repr(found) and found.method in found._repr_html_()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "best"}, "method='best'"),
        ({"effort": 0}, "effort=0"),
        ({"effort": float("nan")}, "effort=nan"),
        ({"rng": -1}, "rng=-1"),
        ({"iterations": 5}, "only applies to method='knight'"),
        ({"method": "knight", "iterations": 0}, "iterations=0"),
        ({"method": "knight", "tolerance": -1}, "tolerance=-1"),
        ({"method": "knight", "audit_every": 0}, "audit_every=0"),
        ({"method": "knight", "epsilon": 0.1}, "delta=None"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        kl.solve(game(ring(0.5)), **options)


def test_a_network_is_no_game():
    with pytest.raises(ValueError, match="Expected a Game"):
        kl.solve(ring(0.5))
