"""The audit: what a strategy is worth once a fresh, strong attacker has studied it."""

from dataclasses import dataclass

import numpy as np

from ..model import checks
from ..model.attacks import Moves, decode
from ..model.checks import Rng
from ..model.display import html_table
from ..model.game import Attack, Game, require_game
from ..model.monitors import Defender, DefenderStrategy, legal_strategy
from ..paper.estimate import Estimate, exactly
from ..paper.utility import estimate
from ..scalable.attacker import SAMPLES, best_attack


@dataclass(frozen=True)
class Audit:
    """The strongest `attack` found, and the defender's `utility` against it.

    Unless every attack was tried (`exhaustive`), a stronger may exist: `utility` is an estimate from above.
    """

    utility: Estimate
    attack: Attack
    exhaustive: bool

    def __repr__(self) -> str:
        return f"Audit(utility {describe(self.utility, self.exhaustive)})"

    def _repr_html_(self) -> str:
        attack = f"{len(self.attack.seeds)} seeds, {len(self.attack.edges)} bent arcs"
        return html_table("Audit", {"utility": describe(self.utility, self.exhaustive), "attack": attack})


def describe(utility: Estimate, exhaustive: bool) -> str:
    if exhaustive:
        return f"{utility} against the best of all attacks"
    return f"{utility} against the strongest attack found, so an estimate from above"


def audit(
    game: Game, defender: Defender, *, effort: float = 1.0, samples: int = SAMPLES, rng: Rng = 0
) -> Audit:
    """Search for the best attack on a strategy or a plain set of monitors, and score it on fresh samples.

    `effort` multiplies the length of the search.
    """
    strategy = legal_strategy(require_game(game), defender)
    effort, samples = checks.positive("effort", effort), checks.count("samples", samples)
    return run_audit(game, strategy, effort, checks.generator(rng), samples=samples)


def run_audit(
    game: Game,
    strategy: DefenderStrategy,
    effort: float,
    random: np.random.Generator,
    known: Moves | None = None,
    samples: int = SAMPLES,
) -> Audit:
    attack, proved = best_attack(game, strategy, effort, random, known)
    utility = (
        estimate(game, strategy, attack, np.ones(1), samples, random) if proved is None else exactly(proved)
    )
    return Audit(utility, decode(game.network, attack), proved is not None)
