"""Slow, obvious versions of the rules, for the tests to hold the library against.

Nothing here calls a kernel. Outbreaks come from `cascade`, the plain definition of the model, which
paper/test_reference.py holds to recorded values. An arc is a pair of node labels, and an outbreak a list of
sets: the nodes newly infected in each round.
"""

import json
import math
from collections import defaultdict
from functools import lru_cache
from itertools import combinations, compress, product
from pathlib import Path

import networkx as nx
import numpy as np

import knightlib as kl
from knightlib.simulator import cascade

TIES = ("random", "attacker", "defender")
MODELS = ("independent", "repeated")


def probabilities(network, attack):
    """{arc: p} once the attack has bent its arcs, in the network's order of arcs."""
    arcs = zip(network.sources, network.targets, network.p.tolist(), strict=True)
    return {(network.nodes[u], network.nodes[v]): p for u, v, p in arcs} | attack.edges


def windows(rounds, beta, ties):
    """The windows that an outbreak can have, all equally likely. Only ties="random" gives more than one."""
    earlier = set()
    for nodes in rounds:
        room = beta - len(earlier)
        if len(nodes) == room or (len(nodes) > room and ties == "defender"):
            return [earlier | nodes]
        if len(nodes) > room and ties == "attacker":
            return [earlier]
        if len(nodes) > room:
            return [earlier | set(lucky) for lucky in combinations(nodes, room)]
        earlier |= nodes
    return [earlier]


def payoff(game, monitors, rounds):
    """The defender's chance of winning against one outbreak."""
    if sum(map(len, rounds)) < game.alpha:
        return 1.0
    possible = windows(rounds, game.beta, game.ties)
    return sum(not window.isdisjoint(monitors) for window in possible) / len(possible)


def outbreaks(network, attack, model="independent"):
    """Every outbreak that the attack can cause, without its empty rounds, as (rounds, probability)."""
    chances = probabilities(network, attack)
    if model == "repeated":
        return list(_repeated_outbreaks(chances, [set(attack.seeds)], 1.0))
    sure = tuple(arc for arc, p in chances.items() if p == 1)
    doubtful = tuple(arc for arc, p in chances.items() if 0 < p < 1)
    of_subsets = np.ones(1)  # the probability of each subset of the doubtful arcs, in the order of `product`
    for arc in doubtful:
        of_subsets = np.outer(of_subsets, [1 - chances[arc], chances[arc]]).ravel()
    ways, which = _ways(sure, doubtful, attack.seeds)
    totals = np.bincount(which, of_subsets).tolist()
    return [(list(map(set, rounds)), chance) for rounds, chance in zip(ways, totals, strict=True)]


@lru_cache(maxsize=2**12)  # attacks that differ only in their bent arcs have the same outbreaks
def _ways(sure, doubtful, seeds):
    """The distinct outbreaks, and which of them comes about when each subset of the doubtful arcs is live."""
    ways, which = {}, []
    for taken in product((False, True), repeat=len(doubtful)):
        live = dict.fromkeys([*sure, *compress(doubtful, taken)], 1)
        rounds = tuple(map(frozenset, cascade(live, seeds, lambda *_: True)))
        which.append(ways.setdefault(rounds, len(ways)))
    return list(ways), np.array(which)


def _subsets(chances):
    """Each subset that can come up when every key is taken with its own chance, and its probability."""
    for taken in product((False, True), repeat=len(chances)):
        chance = math.prod(p if yes else 1 - p for p, yes in zip(chances.values(), taken, strict=True))
        if chance > 0:
            yield {key for key, yes in zip(chances, taken, strict=True) if yes}, chance


def _repeated_outbreaks(chances, rounds, chance):
    """A Markov chain on the infected set. An empty round changes nothing, so each step is given that some
    node falls."""
    infected, escapes = set().union(*rounds), defaultdict(lambda: 1.0)
    for (u, v), p in chances.items():
        if p > 0 and u in infected and v not in infected:
            escapes[v] *= 1 - p
    if not escapes:
        yield rounds, chance
    some_fall = 1 - math.prod(escapes.values())
    for fresh, step in _subsets({v: 1 - escape for v, escape in escapes.items()}):
        if fresh:
            yield from _repeated_outbreaks(chances, [*rounds, fresh], chance * step / some_fall)


def exact_utility(game, monitors, attack):
    """The defender's utility for a fixed monitor set and one attack, by brute force."""
    return sum(
        p * payoff(game, monitors, rounds) for rounds, p in outbreaks(game.network, attack, game.model)
    )


def network_of(nodes, arcs):
    """A Network from rows of (source, target, p) or (source, target, p, low, high)."""
    graph = nx.DiGraph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from((u, v, dict(zip(("p", "low", "high"), rest, strict=False))) for u, v, *rest in arcs)
    return kl.Network.from_networkx(graph)


def exact_games(ties="random"):
    """The games of data/exact-games.json, as {name: (game, its record in that file)}.

    record["value"][ties] is the game's value, and record["payoff"] one matrix entry under ties="random".
    """
    games = {}
    for record in json.loads((Path(__file__).parent / "data" / "exact-games.json").read_text()):
        limits = {name: record[name] for name in ("alpha", "beta", "k", "c1", "c2")}
        game = kl.Game(network_of(record["nodes"], record["arcs"]), ties=ties, **limits)
        games[record["name"]] = game, record
    return games


def recorded_payoff(record):
    """The monitors, the attack and the utility of a record's matrix entry."""
    entry = record["payoff"]
    attack = kl.Attack(entry["seeds"], {(u, v): p for u, v, p in entry["edges"]})
    return set(entry["monitors"]), attack, entry["utility"]


def random_game(rng, *, nodes=6, arcs=8, **parameters):
    """A tiny game on the nodes 0, 1, ... Any of Game's `parameters` that are not given are drawn or default.

    Some intervals reach 0 or 1.
    """
    random = np.random.default_rng(rng)
    pairs = [(u, v) for u in range(nodes) for v in range(nodes) if u != v]
    rows = []
    for i in random.choice(len(pairs), arcs, replace=False):
        tenths = int(random.integers(2, 10))
        rows.append((*pairs[i], tenths / 10, (tenths - 2) / 10, min(tenths + 2, 10) / 10))
    tops = {"alpha": nodes - 1, "beta": nodes - 1, "k": 2, "c1": 2, "c2": 2}
    drawn = {name: int(random.integers(top)) + 1 for name, top in tops.items()}
    return kl.Game(network_of(range(nodes), rows), **(drawn | parameters))


def random_attack(rng, game):
    """An attack that spends its whole budget, with each bent arc at one end of its interval."""
    random, net = np.random.default_rng(rng), game.network
    entries = game.entry_points or net.nodes
    edges = {
        (net.nodes[net.sources[e]], net.nodes[net.targets[e]]): random.choice([net.low[e], net.high[e]])
        for e in random.permutation(net.m)[: game.c2]
    }
    return kl.Attack([entries[i] for i in random.permutation(len(entries))[: game.c1]], edges)


def random_monitors(rng, game):
    """A set of k monitors."""
    sites = game.candidates or game.network.nodes
    return {sites[i] for i in np.random.default_rng(rng).permutation(len(sites))[: game.k]}


def kernel_outbreak(network, attack, rng, world, model="independent"):
    """The outbreak on the coins that the kernels flip in world number `world` of the integer seed `rng`."""
    block, lane = divmod(world, 64)
    key = splitmix(splitmix(int(np.random.default_rng(rng).integers(2**63)), block), lane)
    chances = probabilities(network, attack)
    number = {arc: i for i, arc in enumerate(chances)}

    def coin(arc, attempt):
        p = chances[arc]
        if attempt == 0:
            x = (key + number[arc] * 0x9E3779B1) % 2**32
            x = (x ^ x >> 16) * 0x7FEB352D % 2**32
            x = (x ^ x >> 15 ^ key >> 32) * 0x846CA68B % 2**32
            return x >> 1 < int(p * 2**31 + 0.5)
        # One more number settles all the retries: `attempt` of them fail with chance (1 - p) ** attempt.
        return splitmix(key, number[arc]) % 2**53 / 2**53 < 1 - (1 - p) ** attempt

    return cascade(chances, attack.seeds, coin, model)


def splitmix(key, index):
    """Number `index`, from 0, of the SplitMix64 stream that starts at `key`."""
    x = (key + (index + 1) * 0x9E3779B97F4A7C15) % 2**64
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    x = (x ^ x >> 27) * 0x94D049BB133111EB % 2**64
    return x ^ x >> 31
