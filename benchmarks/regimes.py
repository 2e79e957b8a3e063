"""Whether reported utilities hold on generated games, with every attacker set on each strategy."""

import warnings
from collections.abc import Iterator

from joblib import Parallel, delayed

import knightlib as kl

from . import games, release, rival
from .common import head, load_kernels, row
from .strength import require_within_margin

LONGER = 2  # the effort of our own second audit
SAMPLES = 16_384


def attacks_on(game: kl.Game, defender: kl.DefenderStrategy) -> Iterator[tuple[str, kl.Attack]]:
    yield "longer", kl.audit(game, defender, effort=LONGER, samples=64, rng=1, threads=1).attack
    yield "release", release.best_attack(game, defender)
    if (game.ties, game.model) == ("random", "independent"):
        yield "rival", rival.best_attack(game, defender.coverage(), effort=0.3, rng=1)


def _judge(game: kl.Game) -> tuple[kl.Solution, dict[str, float]]:
    with warnings.catch_warnings(action="ignore"):  # of searches that are cut short
        solution = kl.solve(game, threads=1, progress=False)
        return solution, {
            name: kl.utility(game, solution.defender, attack, samples=SAMPLES, rng=2).value
            for name, attack in attacks_on(game, solution.defender)
        }


def main() -> None:
    suite, results = games.chosen_suite(), []
    load_kernels()
    release.solve(suite[0])  # so that it is unpacked and compiled before the workers need it
    head(
        *games.HEADINGS,
        "floor",
        "reported",
        "longer audit",
        "release's search",
        "second attacker",
        "cut short",
    )
    jobs = (delayed(_judge)(game) for game in reversed(suite))
    for s, left in Parallel(-1, return_as="generator", max_nbytes=None)(jobs):
        cells = (left.get(name, "") for name in ("longer", "release", "rival"))
        row(*games.describe(s.game), s.floor, s.utility.value, *cells, s.cut_short)
        results.append((s.utility.value, min(left.values())))
    require_within_margin(results)
