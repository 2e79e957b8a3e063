"""Sections 4.2 to 4.4: the oracles, each of which responds to the other player's mixed strategy.

The defender oracle of section 4.2, Algorithm 2, responds to y greedily:

    M_i = M_(i-1) ∪ { the node v with the highest  Σ_θ y[θ] ρ_θ(M_(i-1) ∪ {v}) }     for i = 1, ..., k

The best set is NP-hard to find (Lemma 2). But ρ is submodular (Lemmas 3 and 4), so the greedy set's
utility is at least 1 - 1/e of the best set's (Theorem 1).

The attacker oracle of section 4.3 responds to x:

    AO(x) = the attack θ with the lowest  Σ_M x[M] ρ_θ(M)

ρ is linear in each edge's probability, so the ends of the intervals are enough (Lemma 5). That leaves
O(n^c1 (2m)^c2) attacks, and with many seeds the best is NP-hard to find (Lemma 6).

==================  ========  ======================================================================
`greedy`            defender  Algorithm 2. `exact_greedy` and `sampled_greedy` apply it to the game
`EverySet`          defender  The best of all sets, with which Algorithm 1 ends at the optimum
`SmoothedOracle`    defender  A probability for each node, for large games. It is not in the paper
`Enumeration`       attacker  The best of all attacks, as in the paper. Only a tiny game allows it
`SearchOracle`      attacker  A local search, against mixes of sets
`PopulationOracle`  attacker  The same search, against the smoothed oracle's probabilities
==================  ========  ======================================================================
"""

import itertools
import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from .engine.cover import greedy_cover
from .engine.outcomes import MOST_NODES, exact_payoffs, mask, outcomes
from .engine.windows import Sampler, drawn_rows, sample_mix, sample_windows
from .model import checks
from .model.attacks import NO_ATTACKS, AttackArrays, AttackerStrategy, decode, legal_moves, stack
from .model.checks import Array, Rng
from .model.estimate import accuracy, log_choose, martingale_samples
from .model.game import Attack, Game, require_game, site_labels
from .model.monitors import DefenderStrategy, Placement
from .model.state import State
from .search.attacker import Found, search_in_waves, strongest
from .search.descent import Schedule
from .search.samples import mix_samples
from .search.search import Search
from .search.settings import Resources, Stage, has_single_source
from .search.sources import try_every_seed
from .search.strata import scaled, stratify
from .search.surrogate import TINY
from .search.tangents import Tangents
from .simulator import exact_utility

CHEAP, FEASIBLE = 10**7, 3 * 10**8  # steps of exact simulation: a tenth of a second, and some seconds
_MOST_SETS = 2000  # that are listed for one placement
_GRID = 5  # the values tried on an interval in the repeated model
_ISLANDS = 2  # of `PopulationOracle`: its calls follow one another, so more threads would gain little
_MOST_ENTRIES = 2**28  # nodes in all the sampled windows: 2 GB, with the index that greedy builds


def greedy(candidates: Sequence[Hashable], k: int, worth: Callable[[set[Hashable]], float]) -> set[Hashable]:
    """Algorithm 2, for any `worth` of a set. The first candidate wins a tie."""
    monitors: set[Hashable] = set()
    while len(monitors) < k:
        others = [v for v in candidates if v not in monitors]
        monitors.add(max(others, key=lambda v: worth(monitors | {v})))
    return monitors


def exact_greedy(game: Game, attacker: AttackerStrategy, rng: np.random.Generator) -> set[Hashable]:
    """The oracle of a tiny game: Algorithm 2 on the exact utility."""
    return greedy(site_labels(game), game.k, exact_utility(game, attacker))


def sampled_greedy(
    game: Game,
    attacker: Attack | AttackerStrategy,
    rng: np.random.Generator,
    *,
    samples: int,
    sample: Sampler = sample_windows,
) -> set[Hashable]:
    """The oracle of a large game: Algorithm 2, compiled, on the share of sampled outbreaks that a set wins.

    Each outbreak draws its attack independently, as the bound of `oracle_samples` assumes.
    """
    moves, weights = legal_moves(game, attacker)
    windows = sample(game, moves, drawn_rows(weights, samples, rng), rng)
    return {game.network.nodes[v] for v in greedy_cover(game, windows)[0]}


def best_monitors(
    game: Game,
    attacker: Attack | AttackerStrategy,
    *,
    samples: int | None = None,
    epsilon: float | None = None,
    delta: float | None = None,
    rng: Rng = 0,
) -> set[Hashable]:
    """Choose k monitors greedily against a known attack or mixed strategy (the paper's Algorithm 2).

    Parameters
    ----------
    game : Game
    attacker : Attack or AttackerStrategy
        The attack, or the mixed strategy, that the monitors respond to.
    samples : int, optional
        The number of simulated outbreaks on which the choice is based, 10,000 by default.
    epsilon, delta : float, optional
        Give both in place of `samples`. It then runs enough outbreaks that, with probability 1 - delta, the
        set's utility is at least 1 - 1/e - epsilon of the best set's (Theorem 1).
    rng : int or numpy.random.Generator, default 0
        The source of randomness.

    Returns
    -------
    set
        k of the game's candidates.

    Examples
    --------
    Outbreaks from a and from b both pass through c.

    >>> import knightlib as kl
    >>> net = kl.Network.from_arcs("abc", [0, 1], [2, 2], p=0.9)
    >>> either = kl.AttackerStrategy.from_attacks(net, [kl.Attack(["a"]), kl.Attack(["b"])])
    >>> kl.best_monitors(kl.Game(net, alpha=2, beta=2, k=1), either)
    {'c'}
    """
    require_game(game)
    if epsilon is None and delta is None:
        size = checks.samples(10_000 if samples is None else samples)
    else:
        size = oracle_samples(game, *accuracy(epsilon, delta, samples))
    return sampled_greedy(game, attacker, checks.generator(rng), samples=size)


def oracle_samples(game: Game, epsilon: float, delta: float) -> int:
    """The defender oracle's sample size. The martingale bound holds for all monitor sets at once."""
    if game.floor == 0:
        raise ValueError(
            "epsilon is relative to the best utility, which may be 0 in this game: give samples."
        )
    size = martingale_samples(epsilon / 2, log_choose(len(game.sites), game.k) - math.log(delta), game.floor)
    if size * game.beta > _MOST_ENTRIES:
        raise ValueError(
            f"epsilon={epsilon} needs {size:,} outbreaks, too many to keep in memory: raise epsilon."
        )
    return size


class EverySet:
    """The defender oracle that tries every set of k monitors."""

    def __init__(self, game: Game) -> None:
        self._sets = np.array(list(itertools.combinations(game.sites, game.k)), np.int64)
        self._masks = (1 << self._sets).sum(axis=1)

    def __call__(self, game: Game, attacker: AttackerStrategy, rng: np.random.Generator) -> set[Hashable]:
        earned = exact_payoffs(game, outcomes(game, attacker.moves), self._masks) @ attacker.weights
        return {game.network.nodes[v] for v in self._sets[earned.argmax()]}


@dataclass(frozen=True, eq=False, repr=False)
class MeasuredStrategy(AttackerStrategy):
    """CoreLP's y as the smoothed oracle gets it: a weight for every listed attack, with its payoffs."""

    tangents: Tangents
    # CoreLP's x, if it uses none of the oracle's recent answers. No attack meets those then, so they drift.
    way_back: Placement | None


class SmoothedOracle(State):
    """The defender oracle that answers with a *coverage* q: each node's probability of holding a monitor.

    Against many seeds, a mix of a few hundred sets leaves most of a large network unwatched. A coverage
    stands for very many sets. The oracle takes one multiplicative step from its own last answer:

        q[v] ← q[v] (1 + η[v] (g[v] - ḡ)),     g[v] = -Σ_θ w[θ] ∂ log P(θ wins) / ∂ q[v]

    ḡ is the mean of g by q. Half of the weights w is CoreLP's y. The other half goes to the listed attacks
    that are strongest against q itself: y answers CoreLP's mix, and alone it makes q overshoot.

    Its time runs in *phases*, over each of which the step η shrinks by a fixed factor. Theorem 1 does not
    apply to this oracle.
    """

    def __init__(self, search: Search, effort: float) -> None:
        self.search = search
        self.effort = effort
        self.phase = 0.0  # how many have passed
        self.answer = Placement.proportional(search.game.sites, self._first_scores(), search.game.k)
        self._work = search.work  # at the last call
        self._total = np.zeros(len(search.game.sites))  # of its answers, in which later ones count more

    def __call__(self, game: Game, attacker: MeasuredStrategy, rng: np.random.Generator) -> Placement:
        settings = self.search.settings
        sites, q, strata = attacker.way_back or self.answer
        wins = attacker.tangents.wins(q) + TINY  # shape (attacks,)
        temperature = settings.temperature * math.sqrt(wins.max())
        weights = (attacker.weights + softmax(wins / temperature)) / 2
        gains = weights.astype(np.float32) @ attacker.tangents.slopes  # g, of shape (candidates,)
        shares = gains * q  # no dot product, whose rounding would depend on the number of BLAS threads
        mean = shares.sum() / game.k if strata is None else np.bincount(strata, shares)[strata]

        uniform = game.k / len(sites)
        least, most = settings.damping
        step = settings.first_step * settings.step_decay**self.phase / np.minimum(least + q / uniform, most)
        factor = (1 + step * (gains - mean)).clip(*settings.factor)
        self.answer = scaled(self.answer, np.maximum(q * factor, settings.min_chance * uniform))

        self._advance(float(attacker.weights @ wins))
        self._total = self._total + self.phase * self.answer.chances
        if strata is None and self.phase >= settings.warm_up and 1 < game.k < len(sites):
            self._choose_strata(game, attacker.moves, rng)
        return self.answer

    def _first_scores(self) -> Array:
        """To begin with, a node is watched by how easily it is infected, or else by how far it spreads."""
        search = self.search
        settings = search.settings
        network = search.game.network
        sites = search.game.sites
        if not settings.first_surveys:
            exposure = np.bincount(network.targets, network.p, network.n)[sites]
            return exposure + exposure.mean()
        for _ in range(settings.first_surveys):
            search.survey(search.starts(settings.survey_attacks))
        helps = search.problem.reach.rescue[sites].astype(float) ** settings.help_power
        return helps + settings.even_share * helps.mean() + TINY

    def _advance(self, attackers_chance: float) -> None:
        """A phase has fewer iterations where the attacker has little to lose, or where they are costly."""
        settings = self.search.settings
        game = self.search.game
        stake = max(min(attackers_chance, 1 - game.floor), settings.min_stake)
        iterations = np.clip(settings.iterations_per_monitor * game.k, *settings.iterations)
        iterations *= min(2 * math.sqrt(stake), 1)
        work = settings.max_loop_work / settings.phases[0]
        share = max(1 / iterations, (self.search.work - self._work) / work) / self.effort
        self.phase += min(share, 1)
        self._work = self.search.work

    def _choose_strata(self, game: Game, attacks: AttackArrays, rng: np.random.Generator) -> None:
        """From now on, draw one monitor from each of k groups of nodes that often share a window.

        The groups never change, so they are made from the mean answer: a single one is too noisy.
        """
        settings = self.search.settings
        brief = game.replace(alpha=min(game.alpha, game.beta))  # only the windows matter
        samples = mix_samples(game, settings.strata_effort * self.effort, settings)
        windows = sample_mix(brief, attacks, np.ones(attacks.size), samples, rng, self.search.threads)
        q = np.bincount(game.sites, self._total, game.network.n) * game.k / self._total.sum()
        self.answer = stratify(game, q, windows, settings, rng)


class _Choices(NamedTuple):
    """What is worth trying in a game."""

    seeds: int  # the most seeds
    arcs: Array  # the edges that can be adjusted
    bent: int  # how many of them an attack adjusts
    settings: Array  # where in its interval: 0 is the low end, 1 the high end, and NaN leaves the edge at p


def _choices(game: Game) -> _Choices:
    network = game.network
    arcs = np.flatnonzero(network.low < network.high)
    # Adjusting as many as allowed loses nothing: by Lemma 5, one end of an interval is as good as p.
    bent = min(game.c2, len(arcs))
    if game.alpha == 1 and game.beta == network.n:
        # The paper's shortcut for α = 1. It needs β = n too, or else more infections can crowd out a monitor.
        return _Choices(1, arcs, bent, np.zeros(1))
    if game.model == "repeated":  # Lemma 5 fails
        return _Choices(game.most_seeds, arcs, bent, np.append(np.linspace(0, 1, _GRID), np.nan))
    return _Choices(game.most_seeds, arcs, bent, np.array([0.0, 1.0]))


def all_attacks(game: Game) -> AttackArrays:
    """Every seed set, with every choice of edges to adjust, at every choice of their settings."""
    network = game.network
    most, arcs, bent, settings = _choices(game)
    seed_sets = [
        (*chosen, *[-1] * (most - size))
        for size in range(1, most + 1)
        for chosen in itertools.combinations(game.entries, size)
    ]
    bends = list(
        itertools.product(itertools.combinations(arcs, bent), itertools.product(settings, repeat=bent))
    )
    edges = np.array([chosen for chosen, _ in bends], np.int32)
    where = np.array([setting for _, setting in bends])
    values = where * network.high[edges] + (1 - where) * network.low[edges]
    values = np.where(np.isnan(where), network.p[edges], values)
    # Each seed set gets a row for each way to adjust the edges.
    copies = (len(seed_sets), 1)
    seeds = np.repeat(np.array(seed_sets, np.int32), len(bends), axis=0)
    return AttackArrays(seeds, np.tile(edges, copies), np.tile(values, copies))


def count_attacks(game: Game) -> int:
    """How many there are in `all_attacks`."""
    most, arcs, bent, settings = _choices(game)
    seed_sets = sum(math.comb(len(game.entries), size) for size in range(1, most + 1))
    return seed_sets * math.comb(len(arcs), bent) * len(settings) ** bent


def is_exhaustive(game: Game) -> bool:
    """Whether `all_attacks` is proved to hold a best attack. With a grid of inner values, it is not."""
    choices = _choices(game)
    return choices.bent == 0 or len(choices.settings) <= 2


class Enumeration:
    """The oracle. It keeps the outcomes of every attack, for one best response after another."""

    def __init__(self, game: Game) -> None:
        self.game = game
        self.moves = all_attacks(game)
        self.ways = outcomes(game, self.moves)
        self._rows: dict[int, Array] = {}

    def __call__(self, game: Game, defender: DefenderStrategy, rng: np.random.Generator) -> Attack:
        """The best attack on a mix of fixed sets."""
        sets = np.array([mask(monitors.nodes) for monitors in defender.placements])
        return decode(game.network, self.respond(sets, defender.weights)[0])

    def respond(self, sets: Array, weights: Array) -> tuple[AttackArrays, float]:
        """The best attack on a mix of monitor sets, given as bit masks, and the utility under it."""
        known = self._rows  # per set: its ρ against every attack. Most sets stay in the next mix.
        self._rows = {
            m: known[m] if m in known else exact_payoffs(self.game, self.ways, [m])[0] for m in sets
        }
        left = sum(weight * self._rows[m] for m, weight in zip(sets, weights, strict=True))
        if is_exhaustive(self.game):
            return self.moves.take([np.argmin(left)]), float(np.min(left))
        starts = np.argsort(left, kind="stable")[:4]
        return min(
            (self._refine(self.moves.take([row]), sets, weights) for row in starts), key=lambda x: x[1]
        )

    def _refine(self, attack: AttackArrays, sets: Array, weights: Array) -> tuple[AttackArrays, float]:
        """For the repeated model: move each adjusted edge to its best inner value, on ever finer grids."""
        game = self.game
        network = game.network
        for width in (1 / (_GRID - 1), 0.03, 0.004, 0.0005):
            for i, e in enumerate(attack.arcs[0]):
                trials = attack.take([0] * 17)
                shifts = np.linspace(-width, width, 17) * (network.high[e] - network.low[e])
                trials.values[:, i] = np.clip(attack.values[0, i] + shifts, network.low[e], network.high[e])
                left = weights @ exact_payoffs(game, outcomes(game, trials), sets)
                attack = trials.take([np.argmin(left)])
        return attack, float(left.min())


def is_within(game: Game, steps: int) -> bool:
    """Whether scoring every attack exactly takes at most about `steps` steps, judging by a few of them."""
    if game.network.n > MOST_NODES or count_attacks(game) * 200 > steps:
        return False
    most = _choices(game).seeds
    random = np.random.default_rng(0)
    probes = AttackArrays.blank(24, most, 0)
    for row, size in zip(probes.seeds, itertools.cycle(range(most, 0, -1))):
        row[:size] = random.choice(game.entries, size, replace=False)
    limit = min(steps // count_attacks(game) * probes.size, CHEAP)
    return outcomes(game, probes, limit).steps <= limit


def as_sets(strategy: DefenderStrategy, random: np.random.Generator) -> tuple[Array, Array, bool]:
    """The strategy as weighted monitor masks, and whether that is exact or a sample of its draws."""
    masks: list[int] = []
    weights: list[float] = []
    complete = True
    for placement, weight in zip(strategy.placements, strategy.weights, strict=True):
        k = round(placement.chances.sum())
        if placement.is_even and math.comb(len(placement.nodes), k) <= _MOST_SETS:
            sets = [np.array(chosen) for chosen in itertools.combinations(placement.nodes, k)]
        else:
            sets = [placement.draw(1, random)[0] for _ in range(_MOST_SETS)]
            complete = False
        masks += map(mask, sets)
        weights += [weight / len(sets)] * len(sets)
    distinct, which = np.unique(masks, return_inverse=True)
    return distinct, np.bincount(which, weights), complete


def count_sets(game: Game) -> int:
    return math.comb(len(game.sites), game.k)


def is_cheap(game: Game) -> bool:
    """Whether solving exactly is as quick as any other way."""
    return count_sets(game) <= 2000 and is_within(game, CHEAP)


def require_feasible(game: Game) -> None:
    if count_sets(game) > 100_000 or not is_within(game, FEASIBLE):
        raise ValueError(
            f"The game is too large for method='exact': its matrix has {_about(count_sets(game))} monitor "
            f"sets by {_about(count_attacks(game))} attacks, and each entry lists every outbreak on "
            f"{game.network.n:,} nodes and {game.network.m:,} edges. Use method='auto', or lower k, c1 or c2."
        )


def _about(number: int) -> str:
    return f"{number:,}" if number < 10**12 else f"about 10^{math.log10(number):.0f}"


def best_attack(
    game: Game,
    strategy: DefenderStrategy,
    resources: Resources,
    random: np.random.Generator,
    known: AttackArrays = NO_ATTACKS,
) -> Found:
    """The strongest attack found on `strategy`. A search starts afresh, and also from those `known`."""
    if is_within(game, CHEAP):
        sets, weights, complete = as_sets(strategy, random)
        attack, left = Enumeration(game).respond(sets, weights)
        return Found(attack, left if complete and is_exhaustive(game) else None)
    if has_single_source(game):
        ranked, bound = try_every_seed(game, strategy, resources, random)
        found = Found(ranked.first(resources.settings.wave[0].attacks), bound=bound)
    else:
        found = search_in_waves(game, strategy, resources, random, known)
    # The surrogate is approximate, so the finalists meet the real strategy.
    return found._replace(attack=strongest(game, strategy, found.attack, 1, resources, random))


class SearchOracle(State):
    """A short search for each call. It remembers its attacks, since the defender's mix changes slowly."""

    def __init__(self, resources: Resources, random: np.random.Generator) -> None:
        self.resources = resources
        self.random = random
        self.search: Search | None = None
        self.attacks = NO_ATTACKS

    def __call__(self, game: Game, defender: DefenderStrategy, rng: np.random.Generator) -> Attack:
        """Carry on from the attacks found before. On each island, one gives way to a new start."""
        stage = self._stage(game)
        search = self.search = self.search or Search(game, defender, self.resources, self.random)
        search.aim(defender)
        attacks = search.population(self.attacks, search.starts(max(stage.attacks - self.attacks.size, 0)))
        search.descend(attacks, stage, islands=stage.blocks, trials=stage.blocks)
        kept = max(stage.attacks - stage.blocks, 2)
        self.attacks, _ = search.best(attacks, kept, 2 * stage.blocks)
        return decode(game.network, self.attacks)

    def _stage(self, game: Game) -> Stage:
        """The work of one call.

        With few seeds a new start soon catches up, so many attacks are kept. With many seeds it never does,
        and more is gained by bettering two attacks, for more steps where the window is long.
        """
        effort, _, settings = self.resources
        most = settings.oracle.at(effort)
        attacks = min(max(settings.oracle_seeds // game.most_seeds, 2), most.attacks)
        share = attacks / most.attacks
        steps = max(settings.oracle.steps, game.beta * settings.oracle_steps_per_node)
        blocks = max(int(most.blocks * share), 1)
        return Stage(attacks, blocks, math.ceil(steps * effort), most.work * min(2 * share, 1))

    def afresh(self, game: Game, defender: DefenderStrategy, rng: np.random.Generator) -> Attack:
        """A second opinion: a new search, half as long as an audit's."""
        resources = self.resources._replace(effort=self.resources.effort / 2)
        attack = best_attack(game, defender, resources, rng).attack
        self.attacks = stack([attack, self.attacks])
        return decode(game.network, attack)


class PopulationOracle(State):
    """A few attacks that follow the coverage. A call improves them, and returns the best.

    It also returns the best two of some earlier answers, since the coverage drifts away from attacks that
    it no longer meets.
    """

    def __init__(self, search: Search, effort: float) -> None:
        self.search = search
        self.effort = effort
        self.attacks = search.starts(search.settings.population)
        self.ages = np.zeros(self.attacks.size)  # the calls since each came in
        self.earlier = self.attacks  # the answers of all calls so far
        self.last_scores = np.zeros(self.attacks.size)  # of those
        self.opinion = NO_ATTACKS  # the last second opinion, best first

    def __call__(self, game: Game, defender: DefenderStrategy, rng: np.random.Generator) -> AttackArrays:
        search = self.search
        settings = search.settings
        search.aim(defender)
        attacks = stack([self.attacks])  # a copy
        # Earlier answers with high scores are recalled. They also lend their seeds to the search.
        entrants = rng.integers(self.earlier.size, size=(settings.recalled, settings.tournament))
        rows = entrants[np.arange(settings.recalled), self.last_scores[entrants].argmax(axis=1)]
        earlier = self.earlier.take(rows)

        schedule = Schedule(1, settings.variants, settings.trials)
        for _ in range(settings.population_steps):
            scores = search.improve(attacks, _ISLANDS, 1, schedule, earlier)
        order = np.argsort(-scores, kind="stable")[: settings.answers]
        best = attacks.take(order)
        self._remember(best, scores[order])
        old_scores = search.scores(earlier, 1, _ISLANDS)
        self.last_scores[rows] = old_scores  # in the array that `_remember` has just made
        recalled = earlier.take(np.argsort(-old_scores, kind="stable")[:2])

        # The weakest attack that has had its time may give way.
        self.ages = self.ages + 1
        weakest = np.where(self.ages > settings.grace, scores, np.inf).argmin()
        luck = rng.random()
        if luck < settings.restart:
            attacks.put([weakest], search.starts(1))
            self.ages[weakest] = 0
        elif luck < settings.restart + settings.revive:
            attacks.put([weakest], recalled.first(1))
            self.ages[weakest] = settings.grace - 1  # it needs less time
        elif luck < settings.restart + settings.revive + settings.clone:
            attacks.put([weakest], best.first(1))
        self.attacks = attacks
        return stack([best, recalled])

    def _remember(self, attacks: AttackArrays, scores: Array) -> None:
        self.earlier = stack([self.earlier, attacks])
        self.last_scores = np.append(self.last_scores, scores)

    def afresh(self, game: Game, defender: DefenderStrategy, rng: np.random.Generator) -> AttackArrays:
        """A second opinion: a longer search, half of it from new starts. Its best attacks come into play."""
        search = self.search
        settings = search.settings
        search.aim(defender)
        stages = [stage.at(self.effort) for stage in settings.opinion]
        if has_single_source(game):
            starts = AttackArrays.of_seeds(game.entries)
        else:
            latest = self.earlier.take(range(-settings.answers, 0))
            known = stack([self.opinion.first(settings.answers), latest])
            starts = stack([known, search.starts(stages[0].attacks - known.size)])
        until = search.work + settings.opinion_share * settings.max_loop_work * self.effort
        self.opinion, scores = search.halve(starts, stages, until)
        best = self.opinion.first(settings.answers)
        copies = np.arange(max(int(settings.opinion_places * self.earlier.size), len(scores))) % len(scores)
        self._remember(self.opinion.take(copies), scores[copies])
        search.survey(best)  # lest they only seem to reach α
        self.attacks = stack([self.attacks])
        self.attacks.put(rng.choice(self.attacks.size, best.size, replace=False), best)
        return self.opinion.first(settings.known_attacks)
