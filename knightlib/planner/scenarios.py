"""The same game with other probabilities, since those that were given are always a guess."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ..model import checks
from ..model.game import Attack, Game, require_network
from ..model.network import Network, changed, find_arc

GIVEN = "as given"
FACTORS = {"half": 0.5, "twice": 2.0, "three times": 3.0}
_MOST_STEPS = 3  # on each side of the given probability


class Scenario(NamedTuple):
    name: str
    game: Game
    hedged: bool  # whether the plan was asked to withstand it
    contact_p: float | None = None


def mean_p(network: Network) -> float:
    return float(network.p.mean()) if network.m else 0.0


def multiplied(network: Network, factor: float) -> Network:
    """Every probability times `factor`, up to 1."""
    return changed(network, lambda p: np.minimum(p * factor, 1).round(12), network.adjust)


class Scale(NamedTuple):
    """Varies the probability that was given: the mean over the edges, or that of one contact."""

    network: Network
    contact_p: float | None = None
    combined: Callable[[float], Network] | None = None  # the network at another probability for one contact

    @property
    def p(self) -> float:
        return self.contact_p or mean_p(self.network)

    def times(self, factor: float) -> tuple[Network, float | None]:
        """The network at `factor` times that probability, and the probability for one contact there."""
        if self.combined is None:
            return multiplied(self.network, factor), None
        chance = min(float(f"{factor * self.p:.12g}"), 1.0)
        return self.combined(chance), chance


def steps(p_range: Any, p: float) -> list[float]:
    """The ends of the range, and values between them and `p` that differ by at most a factor of 2 or so."""
    ends = list(p_range) if isinstance(p_range, Iterable) else []
    if len(ends) != 2 or not all(map(checks.is_number, ends)) or not 0 < ends[0] < ends[1] <= 1:
        raise ValueError(f"p_range={p_range!r}: give the lowest and highest probability, as in 0.05,0.3.")
    if not ends[0] - 1e-9 <= p <= ends[1] + 1e-9:
        raise ValueError(f"p_range={p_range!r} does not include the (mean) probability, {p:.3g}: widen it.")
    values = []
    for end in ends:
        if count := min(math.ceil(abs(math.log2(end / p)) - 1e-6), _MOST_STEPS):
            values += [*(float(f"{x:.3g}") for x in np.geomspace(p, end, count + 1)[1:-1]), float(end)]
    return sorted(values)


def scenarios_of(
    game: Game, scale: Scale, p_range: Any, others: Mapping[str, Network] | None
) -> list[Scenario]:
    """The game itself, those to hedge over, and those of FACTORS that differ from all these; by their p."""
    network = game.network
    if p_range is not None and others is not None:
        raise ValueError("Give either p_range or scenarios, but not both.")
    if others is not None and not (isinstance(others, Mapping) and others):
        raise ValueError(f"scenarios={others!r}: give a dict such as {{'winter': network}}.")

    def scaled(name: str, factor: float, hedged: bool) -> Scenario:
        other, contact_p = scale.times(factor)
        return Scenario(name, Game(other, **game.parameters), hedged, contact_p)

    hedged = []
    if p_range is not None:
        alike = scale.combined or not network.m or np.ptp(network.p) == 0
        word = "p" if alike else "mean p"
        hedged = [scaled(f"{word} = {x:g}", x / scale.p, True) for x in steps(p_range, scale.p)]
    for name, other in (others or {}).items():
        if name in (GIVEN, *FACTORS):
            raise ValueError(f"scenarios has the name {name!r}, which the planner uses itself: rename it.")
        if require_network(other).nodes != network.nodes:
            raise ValueError(f"scenarios[{name!r}] must have the same nodes as the game's network.")
        hedged.append(Scenario(str(name), Game(other, **game.parameters), True))
    known = {scenario.game.network.fingerprint for scenario in hedged}
    usual = [scaled(name, factor, False) for name, factor in FACTORS.items()]
    found = [Scenario(GIVEN, game, p_range is not None or others is not None, scale.contact_p), *hedged]
    found += [scenario for scenario in usual if scenario.game.network.fingerprint not in known]
    return sorted(found, key=lambda scenario: scenario.contact_p or mean_p(scenario.game.network))


def carried_over(attack: Attack, old: Network, new: Network) -> Attack:
    """The same seeds, with each edge adjusted in the same direction as far as the `new` network allows."""
    if not (np.array_equal(old.sources, new.sources) and np.array_equal(old.targets, new.targets)):
        return Attack(attack.seeds)
    arcs = {ends: (find_arc(old, *ends), p) for ends, p in attack.edges.items()}
    return Attack(attack.seeds, {x: (new.high if p > old.p[e] else new.low)[e] for x, (e, p) in arcs.items()})
