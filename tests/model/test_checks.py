"""Sizes that no machine can meet are refused at once, wherever they can be given."""

import pytest

import knightlib as kl

NET = kl.datasets.generated(80, 240)
GAME, ATTACK = kl.Game(NET, alpha=8, beta=4, k=2), kl.Attack([0])
SAMPLING = {
    "outbreak_sizes": (NET, ATTACK),
    "utility": (GAME, {1}, ATTACK),
    "best_monitors": (GAME, ATTACK),
    "audit": (GAME, {1}),
}
SEARCHING = {
    "solve": (GAME,),
    "audit": (GAME, {1}),
    "baselines": (GAME,),
    "compare": (GAME, {"mine": {1}}),
    "explore": (GAME,),
}


@pytest.mark.parametrize("name", SAMPLING)
def test_too_many_samples(name):
    with pytest.raises(ValueError, match="samples=1000000000000 .* at most 1,000,000,000"):
        getattr(kl, name)(*SAMPLING[name], samples=10**12)


@pytest.mark.parametrize("epsilon", [1e-6, 1e-300])
@pytest.mark.parametrize("name", ["utility", "best_monitors"])
def test_too_fine_an_accuracy(name, epsilon):
    with pytest.raises(ValueError, match="raise epsilon"):
        getattr(kl, name)(*SAMPLING[name], epsilon=epsilon, delta=0.1)


@pytest.mark.parametrize("epsilon", [1e-6, 1e-300])
def test_too_fine_an_accuracy_for_influence(epsilon):
    with pytest.raises(ValueError, match="raise epsilon"):
        kl.most_influential(NET, k=2, epsilon=epsilon)


@pytest.mark.parametrize("effort", [1e300, 10**400])
def test_too_much_effort(effort):
    for name, arguments in SEARCHING.items():
        with pytest.raises(ValueError, match="effort=1.* at most 1,000,000"):
            getattr(kl, name)(*arguments, effort=effort)
    with pytest.raises(ValueError, match="at most 1,000,000"):
        kl.sweep(NET, alpha=8, beta=4, k=2, effort=effort)
