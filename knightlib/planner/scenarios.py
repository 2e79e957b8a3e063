"""The same game with other probabilities, since those that were given are always a guess."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..model import checks
from ..model.game import Attack, Game, require_network
from ..model.network import Network, find_arc

GIVEN = "as given"
FACTORS = {"half": 0.5, "twice": 2.0, "three times": 3.0}
_MOST_STEPS = 3  # on each side of the given probability


class Scenario(NamedTuple):
    name: str
    game: Game
    hedged: bool  # whether the plan was asked to withstand it


def mean_p(network: Network) -> float:
    return float(network.p.mean()) if network.m else 0.0


def multiplied(network: Network, factor: float) -> Network:
    """Every probability times `factor`, up to 1. An interval that an arc had of its own is multiplied too."""
    width = np.minimum(network.adjust, np.minimum(network.p, 1 - network.p))
    p, low, high = (np.minimum(x * factor, 1).round(12) for x in (network.p, network.low, network.high))
    low[np.isclose(network.low, network.p - width)] = np.nan
    high[np.isclose(network.high, network.p + width)] = np.nan
    arcs = network.nodes, network.sources, network.targets
    other = Network.from_arcs(*arcs, p=p, low=low, high=high, adjust=network.adjust)
    return replace(other, name=network.name, names=network.names)


def steps(p_range: Any, p: float) -> list[float]:
    """The ends of the range, and values between them and `p` that differ by at most a factor of 2 or so."""
    ends = list(p_range) if isinstance(p_range, Iterable) and not isinstance(p_range, str) else []
    if len(ends) != 2 or not all(map(checks.is_number, ends)) or not 0 < ends[0] < ends[1] <= 1:
        raise ValueError(f"p_range={p_range!r}: give the lowest probability and the highest, as in 0.05,0.3.")
    if not ends[0] - 1e-9 <= p <= ends[1] + 1e-9:
        raise ValueError(f"p_range={p_range!r} leaves out the (mean) probability of {p:.3g}: widen it.")
    values = []
    for end in ends:
        if count := min(math.ceil(abs(math.log2(end / p)) - 1e-6), _MOST_STEPS):
            values += [*(float(f"{x:.3g}") for x in np.geomspace(p, end, count + 1)[1:-1]), float(end)]
    return sorted(values)


def scenarios_of(game: Game, p_range: Any, others: Mapping[str, Network] | None) -> list[Scenario]:
    """The game itself, those to hedge over, and those of FACTORS that differ from all these; by mean p."""
    network, p = game.network, mean_p(game.network)
    if p_range is not None and others is not None:
        raise ValueError("Give either p_range or scenarios, but not both.")
    if p_range is not None:
        word = "p" if np.ptp(network.p if network.m else 0) == 0 else "mean p"
        others = {f"{word} = {x:g}": multiplied(network, x / p) for x in steps(p_range, p)}
    elif others is not None and not (isinstance(others, Mapping) and others and GIVEN not in others):
        raise ValueError(f"scenarios={others!r}: give a dict such as {{'winter': network}}.")
    found = [Scenario(GIVEN, game, others is not None)]
    for name, other in (others or {}).items():
        if require_network(other).nodes != network.nodes:
            raise ValueError(f"scenarios[{name!r}] has other nodes than the game's network: keep them all.")
        found.append(Scenario(str(name), Game(other, **game.parameters), True))
    hedged = [scenario.game.network.fingerprint for scenario in found[1:]]
    for name, factor in FACTORS.items():
        if (other := multiplied(network, factor)).fingerprint not in hedged:
            found.append(Scenario(name, Game(other, **game.parameters), False))
    return sorted(found, key=lambda scenario: mean_p(scenario.game.network))


def carried_over(attack: Attack, old: Network, new: Network) -> Attack:
    """The same seeds, with each arc bent the same way as far as the `new` network allows."""
    if not (np.array_equal(old.sources, new.sources) and np.array_equal(old.targets, new.targets)):
        return Attack(attack.seeds)
    arcs = {ends: (find_arc(old, *ends), p) for ends, p in attack.edges.items()}
    return Attack(attack.seeds, {x: (new.high if p > old.p[e] else new.low)[e] for x, (e, p) in arcs.items()})
