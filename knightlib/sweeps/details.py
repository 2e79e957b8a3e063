"""What a sweep keeps of a game with `details=True`, as plain data. Nodes are given by position."""

import numpy as np

from ..engine.outbreaks import sample_rounds
from ..model.attacks import encode
from ..model.game import Attack, Game
from ..model.keys import NODES
from ..model.network import Network, locate
from ..simulator import outbreak_rounds, outbreak_sizes, window_of
from ..solving.solution import Solution
from ..storage.archive import Result, Row
from .tasks import Task

_OUTBREAKS = 256  # of each worst attack
_FROM_EACH_NODE = 64
_NODES_RNG = 0


def details_of(solution: Solution, seed: int) -> Row:
    """The strategy, the worst attack on it, and the course of that attack's outbreaks."""
    network = solution.game.network
    defender = solution.defender
    placements = [
        {
            "weight": weight,
            "nodes": part.nodes.tolist(),
            "chances": [float(f"{q:.7g}") for q in part.chances],
            "strata": None if part.strata is None else part.strata.tolist(),
        }
        for weight, part in zip(defender.weights.tolist(), defender.placements, strict=True)
    ]
    (seeds,), (arcs,), (values,) = encode(network, solution.attack)
    edges = zip(network.sources[arcs].tolist(), network.targets[arcs].tolist(), values.tolist(), strict=True)
    return {
        "defender": placements,
        "attack": {"seeds": seeds.tolist(), "edges": [list(edge) for edge in edges]},
        "course": _course(solution.game, solution.attack, np.random.default_rng(seed)),
    }


def _course(game: Game, attack: Attack, random: np.random.Generator) -> Row:
    """The number infected by each round, the final sizes, and the window of one outbreak."""
    moves = encode(game.network, attack)
    totals = []
    for _ in range(_OUTBREAKS):
        course = sample_rounds(game.network, moves, game.model == "repeated", random)
        totals.append(np.cumsum([len(nodes) for nodes in course]))
    longest = max(map(len, totals))
    infected = np.array([np.pad(total, (0, longest - len(total)), mode="edge") for total in totals])
    rounds = outbreak_rounds(game.network, attack, rng=random, model=game.model)
    window = window_of(game, rounds, random)
    return {
        "infected": np.quantile(infected, [0.05, 0.5, 0.95], axis=0).round(1).tolist(),
        "sizes": infected[:, -1].tolist(),
        "window": [locate(game.network, "window", nodes & window).tolist() for nodes in rounds],
    }


def describing(network: Network) -> Task:
    """The task of measuring a network's nodes."""
    game = Game(network, alpha=1, beta=1, k=1, c1=1, c2=0)
    return Task(NODES, game, {"rng": _NODES_RNG}, _nodes, {"network": network.name})


def _nodes(game: Game, *_: object) -> Result:
    """Each node's degrees, and its reach: the mean size of an outbreak that it starts alone."""
    network = game.network
    random = np.random.default_rng(_NODES_RNG)
    in_degrees = np.bincount(network.targets, minlength=network.n).tolist()
    rows = []
    for v, out_degree in enumerate(np.diff(network.starts).tolist()):
        reach = 1.0
        if out_degree:
            sizes = outbreak_sizes(network, Attack([network.nodes[v]]), samples=_FROM_EACH_NODE, rng=random)
            reach = round(float(sizes.mean()), 1)
        rows.append({"node": v, "in_degree": in_degrees[v], "out_degree": out_degree, "reach": reach})
    return {"rows": rows}
