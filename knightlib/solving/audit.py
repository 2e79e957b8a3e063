"""The audit: a new search for the strongest attack on a strategy, and the utility under that attack."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..engine.payoffs import estimate
from ..model import checks
from ..model.attacks import NO_ATTACKS, decode, encode, legal_attack, stack
from ..model.checks import Rng
from ..model.display import html_table
from ..model.estimate import Estimate, exactly
from ..model.game import Attack, Game, require_game
from ..model.monitors import Defender, DefenderStrategy, is_uniform, legal_strategy
from ..oracles import best_attack
from ..search.attacker import Found, strongest
from ..search.samples import SAMPLES
from ..search.settings import Resources
from .oracles import each_legal


class CutShort(UserWarning):
    """A search for attacks ran out of its budget."""


@dataclass(frozen=True)
class Audit:
    """What `audit` returns: the strongest attack found on a strategy, and the utility under it.

    Attributes
    ----------
    utility : Estimate
        The probability that the defender wins against `attack`.
    attack : Attack
        The strongest attack that was found.
    exhaustive : bool
        Whether every attack was tried. If not, `utility` may be optimistic, since a stronger attack may
        exist.
    cut_short : bool
        Whether the search ran out of its budget while it was still finding stronger attacks. If so, `utility`
        may be too high.
    bound : float or None
        A lower bound on the strategy's utility against every attack, with 99.9% confidence. It is given if
        the attacker has one seed and cannot adjust any edge, because every seed is then tried on samples.

    Examples
    --------
    >>> import knightlib as kl
    >>> chain = kl.Network.from_arcs("abc", [0, 1], [1, 2], p=0.5)
    >>> found = kl.audit(kl.Game(chain, alpha=2, beta=2, k=1, c1=1, c2=1), {"a"})
    >>> found.attack, round(found.utility.value, 6), found.exhaustive
    (Attack(seeds=['b'], edges={('b', 'c'): 0.6}), 0.4, True)
    """

    utility: Estimate
    attack: Attack
    exhaustive: bool
    cut_short: bool = False
    bound: float | None = None

    def __repr__(self) -> str:
        return f"Audit(utility {describe(self.utility, self.exhaustive)})"

    def _repr_html_(self) -> str:
        attack = f"{len(self.attack.seeds)} seeds, {len(self.attack.edges)} adjusted edges"
        return html_table("Audit", {"utility": describe(self.utility, self.exhaustive), "attack": attack})


def describe(utility: Estimate, exhaustive: bool) -> str:
    if exhaustive:
        return f"{utility} against the best of all attacks"
    return f"{utility} against the strongest attack found, which may be optimistic"


def audit(
    game: Game,
    defender: Defender,
    *,
    effort: float = 1.0,
    samples: int = SAMPLES,
    rng: Rng = 0,
    attacks: Iterable[Attack] | None = None,
    threads: int | None = None,
) -> Audit:
    """Find the strongest attack on a strategy, and measure the utility under it on new outbreaks.

    In a tiny game, every attack is tried. In any other game, the attack is found by a search. The utility may
    then be optimistic, since a stronger attack may exist.

    Parameters
    ----------
    game : Game
    defender : DefenderStrategy or collection of nodes
        A strategy, or one fixed set of monitors.
    effort : float, default 1.0
        Multiplies the search's minimum length. The search continues while it is finding stronger attacks.
    samples : int, default 16384
        The number of outbreaks on which the utility is measured.
    rng : int or numpy.random.Generator, default 0
        The source of randomness.
    attacks : iterable of Attack, optional
        Attacks of your own. Each is tried unchanged, and the search also starts from the best eight of them.
    threads : int, optional
        How many threads share the work; by default one for each core. It never changes the result.

    Returns
    -------
    Audit
        The `attack`, the defender's `utility` against it, and whether the search was `exhaustive`.

    Examples
    --------
    The attacker can avoid a monitor that never moves. It cannot always avoid one that is placed at random.

    >>> import knightlib as kl
    >>> ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
    >>> game = kl.Game(ring, alpha=4, beta=2, k=1, c1=1, c2=0)
    >>> kl.audit(game, {"a"})
    Audit(utility 0.000 (exact) against the best of all attacks)
    >>> either = kl.DefenderStrategy.from_sets(ring, [{"a"}, {"c"}])
    >>> kl.audit(game, either, attacks=[kl.Attack(["b"])])
    Audit(utility 0.500 (exact) against the best of all attacks)
    """
    strategy = legal_strategy(require_game(game), defender)
    effort = checks.effort(effort)
    samples = checks.samples(samples)
    known = each_legal("attacks", attacks, game, legal_attack)
    return run_audit(
        game, strategy, Resources(effort, checks.threads(threads)), checks.generator(rng), known, samples
    )


def run_audit(
    game: Game,
    strategy: DefenderStrategy,
    resources: Resources,
    random: np.random.Generator,
    known: Sequence[Attack] = (),
    samples: int = SAMPLES,
) -> Audit:
    """`audit` on checked input."""
    starts = NO_ATTACKS
    if known:
        starts = stack([encode(game.network, attack) for attack in known])
        starts = strongest(game, strategy, starts, resources.settings.known_attacks, resources, random)
    found = best_attack(game, strategy, resources, random, starts)
    if known and found.proved is None:  # the search's score is approximate, and can lose one
        attack = strongest(game, strategy, stack([found.attack, starts]), 1, resources, random)
        found = found._replace(attack=attack)
    return scored(game, strategy, found, resources, random, samples)


def scored(
    game: Game,
    strategy: DefenderStrategy,
    found: Found,
    resources: Resources,
    random: np.random.Generator,
    samples: int,
) -> Audit:
    """Measure the utility under an attack, on outbreaks that played no part in finding it."""
    attack = decode(game.network, found.attack)
    if found.proved is not None:
        return Audit(exactly(found.proved), attack, True)
    if found.cut_short:
        warnings.warn(
            "The search for attacks was cut short because the game is large, so the utility may be too high. "
            f"Raise effort above {max(resources.effort, 1):g} to search for longer.",
            CutShort,
            stacklevel=2,
        )
    utility = estimate(game, strategy, found.attack, np.ones(1), samples, random, threads=resources.threads)
    if game.sensitivity < 1 and is_uniform(game, strategy):  # sampled failures can take it under its proof
        utility = replace(utility, value=max(utility.value, game.floor), high=max(utility.high, game.floor))
    return Audit(
        utility, attack, False, found.cut_short, None if found.bound is None else max(found.bound, 0.0)
    )
