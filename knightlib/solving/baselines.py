"""Simpler ways to place monitors, and a comparison that puts every strategy through the same audit."""

import itertools
import math
from collections.abc import Hashable, Mapping

import networkx as nx
import numpy as np
import pandas as pd

from ..engine.cover import greedy_cover
from ..engine.outcomes import exact_payoffs, mask, outcomes
from ..engine.payoffs import estimate
from ..engine.windows import sample_windows, systematic_sample
from ..knight import SampledGame
from ..model import checks
from ..model.attacks import AttackArrays
from ..model.checks import Array, Rng, seed_of
from ..model.estimate import Estimate
from ..model.game import Game, require_game
from ..model.monitors import (
    Defender,
    DefenderStrategy,
    Placement,
    legal_strategy,
    mix_placements,
    uniform_monitors,
)
from ..oracles import Enumeration, SearchOracle, is_cheap, sampled_greedy
from ..search.samples import SAMPLES
from ..search.settings import Resources
from .audit import audit, run_audit

_ROUNDS = 24
_FINALISTS = 2


def baselines(
    game: Game, *, effort: float = 1.0, rng: Rng = 0, threads: int | None = None
) -> dict[str, DefenderStrategy]:
    """Build six simpler strategies to measure a solution against. All keep to the game's candidates.

    Each has k monitors, and stands beside the game's fixed ones.

    Parameters
    ----------
    game : Game
    effort : float, default 1.0
        Multiplies the length of the search for "best fixed found".
    rng : int or numpy.random.Generator, default 0
        The source of randomness.
    threads : int, optional
        How many threads share the work; by default one for each core. It never changes the result.

    Returns
    -------
    dict of DefenderStrategy
        - "uniform random": k candidates drawn uniformly.
        - "top in-degree", "top PageRank": the k highest, ignoring probabilities; the first label wins a tie.
        - "random by degree": probabilities in proportion to in-degree plus out-degree, capped at 1.
        - "greedy vs random attacker": Algorithm 2 against the random attacker of `compare`, which is the
          outbreak detection of Leskovec et al. (2007) with this game's payoff.
        - "best fixed found": the set with the best worst case, by enumeration in a tiny game and by search
          elsewhere.

    Examples
    --------
    >>> import knightlib as kl
    >>> ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
    >>> game = kl.Game(ring, alpha=4, beta=2, k=1, c1=1, c2=0)
    >>> kl.baselines(game)["uniform random"].coverage()
    {'a': 0.25, 'b': 0.25, 'c': 0.25, 'd': 0.25}
    """
    network = require_game(game).network
    sites = game.sites
    resources = Resources(checks.effort(effort), checks.threads(threads))
    random = checks.generator(rng)
    incoming = np.bincount(network.targets, minlength=network.n)
    degree = incoming + np.bincount(network.sources, minlength=network.n)
    ranks = nx.pagerank(network.to_networkx(), tol=1e-12, max_iter=1000)

    def top(scores: Array) -> Placement:
        return Placement.fixed(sites[np.argsort(-scores[sites], kind="stable")[: game.k]])

    moves = _random_attacks(game, random)
    rows = systematic_sample(np.ones(moves.size), _samples(game), random)
    detectors, _ = greedy_cover(game, sample_windows(game, moves, rows, random))
    placements = {
        "top in-degree": top(incoming),
        "top PageRank": top(np.array([ranks[v] for v in network.nodes]).round(12)),
        "random by degree": Placement.proportional(sites, degree[sites].astype(float), game.k),
        "greedy vs random attacker": Placement.fixed(detectors),
    }
    simple = [placement for placement in placements.values() if placement.is_fixed]
    placements["best fixed found"] = (
        _enumerate_fixed(game) if is_cheap(game) else _search_fixed(game, simple, resources, random)
    )
    strategies = {name: mix_placements(network, [placement]) for name, placement in placements.items()}
    return {"uniform random": uniform_monitors(game)} | strategies


def compare(
    game: Game,
    strategies: Mapping[str, Defender],
    *,
    effort: float = 1.0,
    rng: Rng = 0,
    threads: int | None = None,
) -> pd.DataFrame:
    """Put several strategies through the same audit, and set each against a random attacker too.

    The random attacker draws c1 seeds uniformly from the entry points, adjusts no edge, and knows nothing
    of the monitors. No row depends on which other strategies are compared.

    Parameters
    ----------
    game : Game
    strategies : dict
        From a name to a `DefenderStrategy`, a `Solution`, or one fixed set of monitors.
    effort : float, default 1.0
        Multiplies the length of each audit.
    rng : int or numpy.random.Generator, default 0
        The source of randomness.
    threads : int, optional
        How many threads share the work; by default one for each core. It never changes the result.

    Returns
    -------
    pandas.DataFrame
        A row for each `strategy`. `utility`, with its 95% interval `low` to `high`, comes from `audit`, so in
        a large game it may be optimistic. `random_utility`, `random_low` and `random_high` are the same
        against the random attacker.

    Examples
    --------
    >>> import knightlib as kl
    >>> ring = kl.Network.from_arcs("abcd", [0, 1, 2, 3], [1, 2, 3, 0], p=1.0)
    >>> game = kl.Game(ring, alpha=4, beta=2, k=1, c1=1, c2=0)
    >>> either = kl.DefenderStrategy.from_sets(ring, [{"a"}, {"c"}])
    >>> kl.compare(game, {"fixed": {"a"}, "drawn": either})[["strategy", "utility"]]
      strategy  utility
    0    fixed      0.0
    1    drawn      0.5
    """
    require_game(game)
    example = "{'mine': solution.defender}"
    if not (strategies := checks.mapping("strategies", strategies, example)):
        raise ValueError(f"strategies is empty: give a dict such as {example}.")
    legal = {name: legal_strategy(game, defender) for name, defender in strategies.items()}
    effort = checks.effort(effort)
    seed = seed_of(rng)
    blind = against_random(game, legal, seed)
    rows = []
    for name, strategy in legal.items():
        worst = audit(game, strategy, effort=effort, rng=seed, threads=threads).utility
        usual = blind[name]
        rows.append((name, worst.value, worst.low, worst.high, usual.value, usual.low, usual.high))
    columns = ["strategy", "utility", "low", "high", "random_utility", "random_low", "random_high"]
    return pd.DataFrame(rows, columns=columns)


def against_random(game: Game, strategies: Mapping[str, DefenderStrategy], seed: int) -> dict[str, Estimate]:
    """What each strategy earns against the random attacker of `compare`."""
    moves = _random_attacks(game, np.random.default_rng([seed, 1]))
    samples = _samples(game) // 4  # fewer than the seed sets, so that the sampling of those adds little error
    return {
        name: estimate(game, strategy, moves, np.ones(moves.size), samples, np.random.default_rng([seed, 2]))
        for name, strategy in strategies.items()
    }


def _samples(game: Game) -> int:
    """Fewer where windows are so long that they would fill the memory."""
    return int(np.clip(2**23 // game.beta, 2048, SAMPLES))


def _random_attacks(game: Game, random: np.random.Generator) -> AttackArrays:
    """Every seed set of the random attacker, or a sample if there are too many."""
    most = _samples(game)
    size = game.most_seeds
    entries = game.entries
    if math.comb(len(entries), size) <= most:
        seeds = np.array(list(itertools.combinations(entries, size)))
    else:
        seeds = np.array([random.choice(entries, size, replace=False) for _ in range(most)])
    return AttackArrays.of_seeds(np.sort(seeds))


def _enumerate_fixed(game: Game) -> Placement:
    """Attack the most hopeful set. Each attack lowers the hopes of all, until a set lives up to its own."""
    sets = np.array(list(itertools.combinations(game.sites, game.k)))
    masks = np.array([mask(nodes) for nodes in sets])
    hopes = np.ones(len(sets))
    oracle = Enumeration(game)
    attacked = set()
    while (best := int(hopes.argmax())) not in attacked:
        attacked.add(best)
        attack, _ = oracle.respond(masks[[best]], np.ones(1))
        hopes = np.minimum(hopes, exact_payoffs(game, outcomes(game, attack), masks)[:, 0])
    return Placement.fixed(sets[best])


def _search_fixed(
    game: Game, simple: list[Placement], resources: Resources, random: np.random.Generator
) -> Placement:
    """Rounds of greedy against the attacks found so far, weighted toward those that hurt the latest sets.

    The sets with the best worst case then meet a short audit, beside the `simple` ones.
    """
    effort = resources.effort
    restricted = SampledGame(game, random)
    search = SearchOracle(resources, random)
    network = game.network
    sets = []

    def attack(monitors: set[Hashable]) -> None:
        sets.append(monitors)
        restricted.add_monitors(monitors)
        restricted.add_attack(search(game, DefenderStrategy.from_sets(network, [monitors]), random))

    attack({network.nodes[v] for v in random.choice(game.sites, game.k, replace=False)})
    for _ in range(max(round(_ROUNDS * effort**0.5), 4)):
        weights = np.exp(-4 * np.mean([restricted.row(monitors) for monitors in sets[-3:]], axis=0))
        attack(sampled_greedy(game, restricted.attacker(weights), random, samples=2048))
    order = np.lexsort((restricted.payoffs.mean(axis=1), restricted.payoffs.min(axis=1)))
    finalists = [restricted.placements[row] for row in order[::-1][:_FINALISTS]]
    seed = seed_of(random)

    def worst_case(placement: Placement) -> float:
        strategy = mix_placements(network, [placement])
        brief = resources._replace(effort=effort / 5)
        return run_audit(game, strategy, brief, np.random.default_rng(seed), samples=4096).utility.value

    return max(finalists + simple, key=worst_case)
