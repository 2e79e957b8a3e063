"""Whether reported utilities hold on generated games, and how long they take beside the first release.

KNIGHTLIB_SUITE picks the seed of the suite. Each solve runs alone. Then every attacker is set on our
strategy, and our audit on the release's.
"""

import os
import time
import warnings
from collections.abc import Iterator

import numpy as np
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


def left_by_each(game: kl.Game, defender: kl.DefenderStrategy) -> dict[str, float]:
    with warnings.catch_warnings(action="ignore"):  # of searches that are cut short
        return {
            name: kl.utility(game, defender, attack, samples=SAMPLES, rng=2).value
            for name, attack in attacks_on(game, defender)
        }


def describe(game: kl.Game) -> tuple[str, str, str]:
    rules = [f"{game.ties}'s ties"] * (game.ties != "random") + ["repeated"] * (game.model == "repeated")
    rules += [name.replace("_", " ") for name in ("candidates", "entry_points") if getattr(game, name)]
    sizes = ", ".join(str(getattr(game, x)) for x in ("alpha", "beta", "k", "c1", "c2"))
    return ", ".join([game.network.name, *rules]), f"{game.network.n:,}", sizes


def _judge(solution: kl.Solution, theirs: kl.DefenderStrategy) -> tuple[dict[str, float], float]:
    with warnings.catch_warnings(action="ignore"):
        audited = kl.audit(solution.game, theirs, rng=1, threads=1).utility.value
    return left_by_each(solution.game, solution.defender), audited


def main() -> None:
    suite, solved, ratios = games.suite(int(os.environ.get("KNIGHTLIB_SUITE", games.HELD_OUT))), [], []
    load_kernels()
    head("game", "nodes", "α, β, k, c1, c2", "release, s", "now, s", "method", "cut short")
    for game in suite:
        seconds, claimed, theirs = release.solve(game)
        start = time.perf_counter()
        with warnings.catch_warnings(action="ignore"):
            solution = kl.solve(game, progress=False)
        ours = time.perf_counter() - start
        row(*describe(game), f"{seconds:.0f}", f"{ours:.1f}", solution.method, solution.cut_short)
        solved.append((solution, claimed, theirs))
        ratios.append(seconds / ours)
    print(f"\nA solve is {np.exp(np.log(ratios).mean()):.2f} times as fast (geometric mean).\n")

    head(
        "nodes",
        "floor",
        "reported",
        "longer audit",
        "release's search",
        "second attacker",
        "release reported",
        "our audit of it",
    )
    jobs, results = (delayed(_judge)(solution, theirs) for solution, _, theirs in solved), []
    verdicts = Parallel(-1, return_as="generator", max_nbytes=None)(jobs)
    for (s, claimed, _), (left, audited) in zip(solved, verdicts, strict=True):
        cells = (left.get(name, "") for name in ("longer", "release", "rival"))
        row(f"{s.game.network.n:,}", s.floor, s.utility.value, *cells, claimed, audited)
        results.append((s.utility.value, min(left.values())))
    require_within_margin(results)
