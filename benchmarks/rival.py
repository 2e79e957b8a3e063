"""A second attacker with a simulator of its own, to check what the library's audit reports.

It uses only the library's public interface and shares no code with its searches. A node costs the attacker
-log(1 - q), where q is its chance of a monitor, and the attacker wants the cheapest window that still leads
to α nodes. Three searches feed each other: a ranking of the seeds, swaps on the mean-field cost, and swaps on
simulated windows.
"""

import math
from collections.abc import Hashable, Mapping
from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray as Array
from scipy import sparse, stats

import knightlib as kl

DEPTH = 12  # the rounds that the mean field follows
RACE = (96, 288, 1152)  # the worlds that a move meets in each heat
LADDER = ((48, 100), (16, 350), (6, 1000), (2, 2500))  # the attacks kept, and the moves tried on each


class Plan(NamedTuple):
    seeds: Array
    p: Array  # every arc's probability, bent or not


@numba.njit(cache=True)
def _simulate(
    starts: Array, targets: Array, q: Array, plan: Plan, beta: int, limit: int, worlds: Array, trace: Array
) -> Array:
    """A row per world: its chance to go unseen, min(size, limit), and the round that closed the window with
    the share of it that fitted and its mean q. Adds to trace[t, v] if v joined a window in round t."""
    seen, order = np.full(len(q), -1, np.int32), np.empty(len(q) + 1, np.uint32)
    rows, p = np.zeros((len(worlds), 5)), plan.p
    for i, world in enumerate(worlds):
        head, tail, t, unseen = 0, len(plan.seeds), 0, 1.0
        for j, v in enumerate(plan.seeds):
            order[j], seen[v] = v, i
        while head < tail and (head < beta or tail < limit):
            end = tail
            if head < beta:
                room, met = min(beta - head, end - head), 0.0
                for j in range(head, end):  # hypergeometric, and so exact, when every q is 0 or 1
                    unseen *= max(1 - q[order[j]] * room / (end - head - met), 0.0)
                    met += q[order[j]]
                    if t < len(trace):
                        trace[t, order[j]] += 1
                rows[i, 2], rows[i, 3], rows[i, 4] = t, room / (end - head), met / (end - head)
            while head < end and (end < beta or tail < limit):
                for arc in range(starts[order[head]], starts[order[head] + 1]):
                    x = world + np.uint64(arc) * np.uint64(0xD1342543DE82EF95)
                    x = (x ^ x >> np.uint64(33)) * np.uint64(0xFF51AFD7ED558CCD)
                    x = (x ^ x >> np.uint64(33)) * np.uint64(0xC4CEB9FE1A85EC53)
                    u = targets[arc]
                    fires = np.int64(x >> np.uint64(11)) * 2.0**-53 < p[arc]
                    order[tail], stamp = u, seen[u]
                    tail += fires & (stamp != i)
                    seen[u] = stamp + fires * (i - stamp)
                head += 1
            head, t = end, t + 1
        rows[i, 0], rows[i, 1] = unseen, min(tail, limit)
    return rows


@numba.njit(cache=True, fastmath=True, error_model="numpy")
def _swap_mean_field(table: Array, seeds: Array, beta: int) -> tuple[float, Array]:
    """Give each slot in turn its best column of `table`, until none changes. A column holds the expected
    yield per round, the expected cost per round, and -log of the chance to die out. The last is no seed."""
    best, blank = np.inf, table.shape[1] - 1
    room, cost = np.empty(blank + 1, np.float32), np.empty(blank + 1, np.float32)
    for _ in range(8):
        before = best
        for slot in range(len(seeds)):
            seeds[slot] = blank
            rest = table[:, seeds].sum(axis=1)
            room[:], cost[:] = beta, 0
            for t in range(DEPTH):
                for v in range(blank + 1):
                    size = rest[t] + table[t, v] + np.float32(1e-6)
                    taken = min(room[v], size)
                    cost[v] += taken / size * (rest[DEPTH + t] + table[DEPTH + t, v])
                    room[v] -= taken
            cost[seeds[seeds != blank]], best = 1e30, 1e29
            for v in range(blank + 1):
                total = cost[v] * beta / max(beta - room[v], 1e-6) + 1e-9
                if total < best:
                    total -= math.log(1e-9 - math.expm1(-rest[-1] - table[-1, v]))
                    if total < best:
                        best, seeds[slot] = total, v
        if best > before - 1e-6:
            break
    return best, seeds[seeds != blank]


class _Arena:
    """A game as arrays, with the simulator."""

    def __init__(self, game: kl.Game, rng: int | np.random.Generator) -> None:
        if (game.ties, game.model) != ("random", "independent"):
            raise ValueError(f"{game!r}: the rival plays only ties='random' with model='independent'.")
        self.game, self.net, self.random = game, game.network, np.random.default_rng(rng)
        self.index = {label: i for i, label in enumerate(self.net.nodes)}
        starts = np.searchsorted(self.net.sources, np.arange(self.net.n + 1))
        self.graph = starts.astype(np.uint32), self.net.targets.astype(np.uint32)
        self.q, self.no_trace = np.zeros(self.net.n), np.zeros((0, 0))

    def worlds(self, count: int) -> Array:
        return self.random.integers(2**64, size=count, dtype=np.uint64)

    def wins(self, plan: Plan, worlds: Array, limit: int) -> Array:
        """The attacker's payoff in each world, if `limit` nodes count as reaching α."""
        rows = _simulate(*self.graph, self.q, plan, self.game.beta, limit, worlds, self.no_trace)
        return rows[:, 0] * (rows[:, 1] == limit)


class _Search(_Arena):
    def __init__(self, game: kl.Game, coverage: Mapping[Hashable, float], rng: int) -> None:
        super().__init__(game, rng)
        net = self.net
        self.q[[self.index[v] for v in coverage]] = list(coverage.values())
        self.entries = np.array([self.index[v] for v in game.entry_points or net.nodes])
        self.c1 = min(game.c1, len(self.entries))
        self.step = sparse.csr_array((net.p, (net.sources, net.targets)), shape=(net.n, net.n))
        self.survival = np.ones(net.n)  # as if the network were a tree
        for _ in range(DEPTH):
            doom = self.per_source(-np.log1p(-0.999 * net.p * self.survival[net.targets]))
            self.survival = -np.expm1(-doom)
        # The chance that a large outbreak takes a node anyway, and the nodes that infecting it adds to one.
        self.engulfed, self.extra = np.ones(net.n), np.zeros(net.n)
        for _ in range(3 * DEPTH):
            escape = np.log1p(-0.999 * net.p * self.engulfed[net.sources])
            self.engulfed = -np.expm1(np.bincount(net.targets, escape, net.n))
        for _ in range(DEPTH):
            self.extra = (1 - self.engulfed) * (1 + self.step @ self.extra)
        rounds = [np.column_stack([np.ones(net.n), -np.log1p(-0.999 * self.q)])]
        for _ in range(DEPTH - 1):
            rounds.append(self.step @ rounds[-1])
        self.yields, self.costs = np.moveaxis(rounds, 2, 0)[:, :, self.entries]
        table = np.vstack([self.yields, self.costs, doom[self.entries]]).clip(max=1e20)
        self.table = np.ascontiguousarray(np.pad(table, ((0, 0), (0, 1))), dtype=np.float32)

    def per_source(self, values: Array) -> Array:
        return np.bincount(self.net.sources, values, self.net.n)

    def ranked(self) -> Array:
        """Search 1: the entry points of least cost - price * yield, for a random depth, price and count."""
        depth = self.random.uniform(1, 7)
        inside = np.clip(depth - np.arange(DEPTH), 0, 1)
        cost, gain = inside @ self.costs, inside @ self.yields
        price = np.quantile(cost / gain, 10 ** self.random.uniform(-3, -0.2))
        count = self.c1 if self.random.random() < 0.6 else self.random.integers(self.c1) + 1
        return np.argsort(cost - price * gain, kind="stable")[:count]

    def swapped(self, start: Array) -> Array:
        """Search 2: swaps on the mean-field cost of the first β infections."""
        slots = np.pad(start, (0, self.c1 - len(start)), constant_values=len(self.entries))
        found = _swap_mean_field(self.table, self.random.permutation(slots), self.game.beta)[1]
        return found if len(found) else start

    def limit(self, plan: Plan) -> int:
        """A size, often far under α, past which this plan's outbreaks were not seen to die."""
        alpha, beta = self.game.alpha, self.game.beta
        sizes = _simulate(*self.graph, self.q, plan, beta, alpha, self.worlds(64), self.no_trace)[:, 1]
        return int(min(alpha, max(beta, self.c1 + 40, 2 * sizes[sizes < alpha].max(initial=0))))

    def slopes(self, plan: Plan, limit: int) -> tuple[Array, Array, Array]:
        """To first order, what the attacker pays for a seed, and for a unit of an arc's probability: once
        if the arc leaves a seed, and once for the later rounds."""
        net, trace = self.net, np.zeros((DEPTH, self.net.n))
        rows = _simulate(*self.graph, self.q, plan, self.game.beta, limit, self.worlds(512), trace)
        unseen, size, closing, share, price = rows.T
        weight, trace = (unseen + 1e-9) * (size == limit), trace / len(rows)
        rescue = (unseen + 1e-9) @ (size < (limit / 2 if limit > 100 else limit)) * self.survival
        band = math.ceil(0.05 * limit) if limit == self.game.alpha else 0  # outbreaks that just fall short
        growth = unseen @ ((size < limit) & (size >= limit - band)) / max(band, 1) * self.extra
        healthy, value = 1 - np.cumsum(trace, axis=0), np.zeros(net.n)
        later = -self.engulfed[net.sources] * growth[net.targets]
        for t in range(min(DEPTH - 1, int(closing.max())), 0, -1):
            inside = weight * np.where(closing == t, share, closing > t)
            value = healthy[t] * (inside.sum() * self.q - inside @ price + self.step @ value)
            if t > 1:
                later += trace[t - 1, net.sources] * (value - rescue)[net.targets]
        inside = weight * np.where(closing == 0, share, 1)
        seed = inside.sum() * self.q - inside @ price + self.step @ value - rescue - growth
        first = (value - rescue)[net.targets] - (1 - self.engulfed[net.sources]) * growth[net.targets]
        return seed, first, later

    def gains(self, slope: Array, arcs: Array | slice = slice(None)) -> tuple[Array, Array]:
        """The better end of each arc's interval, and what moving there saves."""
        ends = np.where(slope > 0, self.net.low[arcs], self.net.high[arcs])
        return ends, slope * (self.net.p[arcs] - ends)

    def bend(self, seeds: Array, first: Array, later: Array, deep: Array) -> Plan:
        """Bend the c2 most rewarding among the seeds' arcs and the `deep` ones."""
        arcs = np.union1d(deep, np.concatenate([np.arange(*self.graph[0][v : v + 2]) for v in seeds]))
        ends, gain = self.gains(later[arcs] + first[arcs] * np.isin(self.net.sources[arcs], seeds), arcs)
        chosen, p = np.argsort(-gain)[: min(self.game.c2, np.count_nonzero(gain))], self.net.p.copy()
        p[arcs[chosen]] = ends[chosen]
        return Plan(seeds, p)

    def polish(self, plan: Plan, moves: int) -> Plan:
        """Search 3: swap, add and drop seeds, racing each move against the plan on the same worlds."""
        random = self.random
        for move in range(moves):
            if move % 50 == 0:
                limit, heats = self.limit(plan), [self.worlds(size) for size in RACE]
                held = [self.wins(plan, worlds, limit) for worlds in heats]
                value, first, later = self.slopes(plan, limit)
                deep = np.argsort(-self.gains(later)[1])[: self.game.c2]
                gain = self.gains(first)[1]
                rivals = np.concatenate([gain[np.isin(self.net.sources, plan.seeds)], np.zeros(1)])
                bar = np.sort(rivals)[::-1][: self.game.c2 + 1][-1] if self.game.c2 else np.inf
                value -= self.per_source(np.maximum(gain - bar, 0))
                ranking = self.entries[np.argsort(value[self.entries])]
            seeds = plan.seeds[np.argsort(-value[plan.seeds])]
            if move % 50:  # the first move of a batch only bends the arcs afresh
                kind, others = random.random(), ranking[~np.isin(ranking, seeds)]
                drop = 2 if kind < 0.15 else int(len(seeds) == self.c1 or kind < 0.7)
                seeds = np.delete(seeds, (len(seeds) * random.random(drop) ** 2).astype(int))
                if len(others) and (kind < 0.92 or not len(seeds)):
                    reach = len(others) ** (random.random(len(plan.seeds) - len(seeds) or 1) ** 1.5)
                    seeds = np.union1d(seeds, others[reach.astype(int) - 1])
            if not len(seeds):
                continue
            trial, results = self.bend(seeds, first, later, deep), []
            for worlds, margin in zip(heats, (-0.3, 0.3, 1.0), strict=True):
                results.append(self.wins(trial, worlds, limit))
                lead = np.concatenate(results) - np.concatenate(held[: len(results)])
                if lead.mean() <= margin * lead.std() / math.sqrt(len(lead)):
                    break
            else:
                plan, held = trial, results
        return plan

    def best(self, plans: list[Plan], keep: int, samples: int) -> list[Plan]:
        """The `keep` strongest distinct plans, on shared worlds that run all the way to α."""
        plans = list({(np.sort(plan.seeds).tobytes(), plan.p.sum()): plan for plan in plans}.values())
        worlds = self.worlds(samples)
        return sorted(plans, key=lambda plan: -self.wins(plan, worlds, self.game.alpha).mean())[:keep]


def best_attack(
    game: kl.Game, coverage: Mapping[Hashable, float], *, effort: float = 1.0, rng: int = 0
) -> kl.Attack:
    """The strongest attack found on monitors with these chances. The work is in proportion to `effort`."""
    search, net = _Search(game, coverage, rng), game.network
    starts = [search.ranked() for _ in range(math.ceil(200 * effort))]
    scattered = [search.random.permutation(len(search.entries))[: len(start)] for start in starts[::2]]
    starts += [search.swapped(start) for start in starts[::2] + scattered]
    plans, samples = [Plan(search.entries[start], net.p.copy()) for start in starts], 128
    for keep, moves in LADDER:
        plans = search.best(plans, keep, samples)
        plans, samples = plans[:1] + [search.polish(p, math.ceil(moves * effort)) for p in plans], samples * 3
    seeds, p = search.best(plans, 1, samples)[0]
    bent = {(net.nodes[net.sources[e]], net.nodes[net.targets[e]]): p[e] for e in np.flatnonzero(p != net.p)}
    return kl.Attack([net.nodes[v] for v in np.sort(seeds)], bent)


def score(
    game: kl.Game, defender: kl.DefenderStrategy, attack: kl.Attack, samples: int = 50_000, rng: int = 0
) -> kl.Estimate:
    """The defender's utility, from about `samples` outbreaks. Each meets a set from `defender.draw`."""
    arena, net = _Arena(game, rng), game.network
    plan = Plan(np.array([arena.index[v] for v in attack.seeds]), net.p.copy())
    for (u, v), p in attack.edges.items():
        plan.p[(net.sources == arena.index[u]) & (net.targets == arena.index[v])] = p
    each = math.ceil(samples / 20_000)  # a draw costs more than an outbreak, so a few outbreaks share one
    means = np.empty(max(samples // each, 2))
    for i in range(len(means)):
        arena.q[:] = 0
        arena.q[[arena.index[v] for v in defender.draw(arena.random)]] = 1
        means[i] = 1 - arena.wins(plan, arena.worlds(each), game.alpha).mean()
    value, half = float(means.mean()), 1.96 * float(stats.sem(means))
    return kl.Estimate(value, max(value - half, 0.0), min(value + half, 1.0), each * len(means))
