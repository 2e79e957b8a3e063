"""The attacker's search: a pack of attacks, each bettered by proposals that simulation judges.

Budgets are in units of work, about an arc visited, and never in seconds, so that a run can be repeated.
"""

from typing import NamedTuple

import numpy as np

from ..compiled import inline, int64, kernel, routine
from ..engine.blocks import draw_key, new_worlds, rules_of, wiring
from ..engine.lanes import ROW
from ..engine.spread import WORK, Rules, Wiring, Worlds, scramble
from ..model.attacks import Moves, stack
from ..model.checks import Array
from ..model.game import Game
from ..model.monitors import DefenderStrategy
from .forecast import (
    DEPTH,
    DRAWS,
    GENES,
    GREED,
    KEY,
    PACE,
    STRETCH,
    WORTH,
    Scout,
    new_scout,
    pick,
    rand,
    refresh_slice,
)
from .proposals import borrow, mutate, restart, revise
from .reach import reach_of
from .scoring import Guard, guard_of, nth_key, success, tilt
from .sketch import BITS, Sketches, draw_block, new_sketches

CALL = 30_000_000  # the work of one call to compiled code, which an interrupt waits for
UNSTARTED = -1.0  # the fitness of a row without an attack
_MOST_WORK = 8e9  # some minutes
_SAMENESS = 0.3  # what an attack loses, where variety matters, for having all the seeds of a better one
_SKETCH_BYTES = 2**27
_TILTED = 2000  # up to this many nodes, the forecast follows which sets of a mix an attack meets
# Slow, deep outbreaks take longer to perfect than quick ones, and would be bred out. So some attacks keep
# a cap on the share of the window that round 1 may fill.
_PACES = (np.inf, 0.45, np.inf, 0.25)


def needed_work(game: Game) -> float:
    """The unit of work that a game calls for at an effort of 1: some seconds on the paper's network."""
    size = (game.network.n + game.network.m) / 34_000
    return 1e9 * max(size, 0.05) ** 0.7 * max(game.beta / 300, 1) ** 0.5


def budget(game: Game) -> float:
    """The unit of work that it gets."""
    return min(needed_work(game), _MOST_WORK)


class Pack(NamedTuple):
    """The attacks in play. The last row of `moves` and `genes` is the trial."""

    moves: Moves
    genes: Array
    fitness: Array  # the attacker's chance
    greed: float  # the most that one more node in the outbreak can be worth


class Search:
    """A search for attacks in one game: `aim` it at a strategy, then let it `hunt`."""

    guard: Guard

    def __init__(self, game: Game, random: np.random.Generator, size: int = 4) -> None:
        network, self.game, self.random = game.network, game, random
        self.g, self.rules = wiring(network), rules_of(game)
        c1, c2 = game.most_seeds, min(game.c2, int(np.count_nonzero(network.low < network.high)))
        self.w = new_worlds(network, self.rules, c1)
        self.reach = reach_of(game, random)
        self.scout = new_scout(game, self.reach, c1, c2, draw_key(random))
        self.pack = Pack(
            Moves.blank(1, c1, c2), np.zeros((1, GENES), np.float32), np.zeros(0), 3 / self.reach.spread
        )
        self.sketches, self.drawn, self.due = self._first_sketches(), 0, 0
        self.recruit(size)

    def _first_sketches(self) -> Sketches:
        """None unless they save time, fit in memory, and err by less than outbreaks differ anyway."""
        n, alpha = self.game.network.n, self.game.alpha
        blocks = min(_SKETCH_BYTES // (8 * BITS * n), 32)
        wanted = not len(self.reach.pull) and not self.rules.repeated and blocks >= 4
        if wanted and max(2 * self.game.beta, BITS) <= alpha <= 7 * self.reach.spread:
            sketches = new_sketches(n, alpha, blocks)
            if all(draw_block(self.g, self.w, sketches, block, self.random) for block in range(blocks)):
                return sketches
        return new_sketches(n, alpha, 0)

    def renew_sketches(self) -> None:
        """Spend a fifth of all work on replacing sketched worlds, lest the attacks fit them."""
        blocks = len(self.sketches.keys)
        for _ in range(blocks):
            if (start := self.w.tally[WORK]) < self.due:
                break
            if not draw_block(self.g, self.w, self.sketches, self.drawn % blocks, self.random):
                self.drop_sketches()
                break
            self.drawn, self.due = self.drawn + 1, (self.due or start) + 5 * (self.w.tally[WORK] - start)

    def drop_sketches(self) -> None:
        """Run outbreaks to α from now on."""
        self.sketches = new_sketches(self.game.network.n, self.game.alpha, 0)
        self.guard = self.guard._replace(sketches=self.sketches)

    def aim(self, strategy: DefenderStrategy) -> None:
        blur = 0 if len(self.reach.pull) else int(min(0.8 * self.reach.spread, self.game.alpha / 7))
        self.guard = guard_of(strategy, self.reach.pull, self.sketches, blur)
        self.random.shuffle(self.scout.entries)
        _refresh_all(self.g, self.w, self.scout, self.guard.q, self.rules.repeated)

    @property
    def is_hard(self) -> bool:
        """Whether the forecast is a poor guide, so that good attacks take longer to find."""
        return not self.scout.saturates or self.rules.repeated or len(self.guard.weights) > 1

    @property
    def is_rugged(self) -> bool:
        """Whether unrelated attacks are about equally good: outbreaks barely reach α, or seeds are few."""
        return len(self.sketches.keys) > 0 or (len(self.reach.pull) > 0 and not self.scout.saturates)

    def recruit(self, size: int, known: Moves | None = None) -> None:
        """Add `size` rows to be started at random, and the `known` attacks."""
        moves, genes, fitness, greed = self.pack
        new = stack([moves.take([]) if known is None else known, Moves.blank(size + 1, 0, 0)])
        traits = np.zeros((new.size, GENES), np.float32)
        traits[:, STRETCH], traits[:, GREED], traits[:, PACE] = 1, 0.1 * greed, np.inf
        traits[-size - 1 :, PACE] = self.game.beta * np.resize(_PACES, size + 1)
        fitness = np.concatenate([fitness, np.zeros(new.size - size - 1), np.full(size, UNSTARTED)])
        self.pack = Pack(
            stack([moves.take(range(moves.size - 1)), new]), np.vstack([genes[:-1], traits]), fitness, greed
        )

    def keep(self, size: int) -> None:
        """Drop all but the `size` fittest attacks, with a bonus for the best of each pace and for variety."""
        moves, genes, fitness, greed = self.pack
        order = np.argsort(-fitness, kind="stable")
        merit = fitness.copy()
        merit[order[np.unique(genes[order, PACE], return_index=True)[1]]] *= 1.04
        rows = _varied(moves.seeds[:-1], merit, size, _SAMENESS if self.is_rugged else 0)
        self.pack = Pack(moves.take([*rows, -1]), genes[[*rows, -1]], fitness[rows], greed)

    def ranked(self) -> Moves:
        return self.pack.moves.take(np.argsort(-self.pack.fitness, kind="stable"))

    def hunt(self, work: float, blocks: int) -> None:
        """Share `work` among the attacks, judging each change on up to `blocks` blocks of 64 worlds."""
        rows, key = range(len(self.pack.fitness)), draw_key(self.random)
        if blocks > 4:  # on many worlds, the test for α can be sharper
            self.guard = self.guard._replace(blur=self.guard.blur // 3)
        for row in rows:
            left = work / len(rows)
            while left > 0:
                left -= _hunt(*self.arrays(), row, int(min(left, CALL)) + 1, blocks)
                self.renew_sketches()
        start, rated, attacks = self.w.tally[WORK], 0, self.pack.moves.take(rows)
        self.pack.fitness[:] = 0
        while rated < 8 * blocks and (rated == 0 or self.w.tally[WORK] - start < work / 4):
            self.pack.fitness[:] += _rate(self.g, self.w, self.rules, self.guard, attacks, key ^ rated)
            rated += 1
        self.pack.fitness[:] /= rated
        self.check_shortcut()

    def check_shortcut(self) -> None:
        """Run outbreaks to α from now on, if the attacks have found where the branching estimate is wrong."""
        if len(self.guard.pull):
            key, exact = draw_key(self.random), self.guard._replace(pull=self.guard.pull[:0], blur=0)
            best = self.ranked().take(range(min(3, len(self.pack.fitness))))
            quick, true = (
                _rate(self.g, self.w, self.rules, guard, best, key) for guard in (self.guard, exact)
            )
            if (abs(quick - true) > 0.05 * quick + 1e-3).any():
                self.reach, self.guard = self.reach._replace(pull=exact.pull), exact
                self.scout = self.scout._replace(saturates=False)
                self.scout.table[WORTH::ROW] = self.reach.growth
                self.sketches = self._first_sketches()
                self.guard = self.guard._replace(sketches=self.sketches)

    def arrays(self) -> tuple[Wiring, Worlds, Scout, Guard, Rules, Pack]:
        return self.g, self.w, self.scout, self.guard, self.rules, self.pack


def _varied(seeds: Array, merit: Array, size: int, penalty: float) -> list[int]:
    """The best rows in turn, each marked down by the share of its seeds that an earlier one has."""
    rows: list[int] = []
    shared = np.zeros(len(merit))
    for _ in range(min(size, len(merit))):
        left = merit * (1 - penalty * shared)
        left[rows] = -np.inf
        rows.append(int(left.argmax()))
        shared = np.maximum(shared, (np.isin(seeds, seeds[rows[-1]]) & (seeds >= 0)).mean(axis=1))
    return rows


@kernel
def _refresh_all(g: Wiring, w: Worlds, s: Scout, q: Array, repeated: bool) -> None:
    refresh_slice(g, w, s, q, DEPTH * len(q), repeated)


@kernel
def _rate(g: Wiring, w: Worlds, rules: Rules, guard: Guard, moves: Moves, key: int) -> Array:
    scores = np.empty(len(moves.seeds))
    for row in range(len(scores)):
        scores[row] = success(g, w, rules, guard, moves, row, nth_key(guard, key, int64(0)))
    return scores


@inline
def copy_move(source: Moves, row: int, into: Moves, slot: int) -> None:
    for i in range(source.seeds.shape[1]):
        into.seeds[slot, i] = source.seeds[row, i]
    for i in range(source.arcs.shape[1]):
        into.arcs[slot, i], into.values[slot, i] = source.arcs[row, i], source.values[row, i]


@routine
def copy_row(pack: Pack, row: int, slot: int) -> None:
    copy_move(pack.moves, row, pack.moves, slot)
    for i in range(GENES):
        pack.genes[slot, i] = pack.genes[row, i]


@routine
def propose(
    g: Wiring, w: Worlds, s: Scout, guard: Guard, rules: Rules, pack: Pack, row: int, blind: float
) -> None:
    """Put a changed copy of the attack in `row` in the trial row. A share `blind` of changes are random."""
    trial, moves, passes = len(pack.fitness), pack.moves, 1
    genes, lure, bold, look = pack.genes[trial], int64(-1), rand(s) < 0.3, 2048 >> pick(s, 3)
    careful = False
    copy_row(pack, row, trial)
    if pack.fitness[row] == UNSTARTED:
        restart(s, moves, trial, genes, pack.greed)
        passes = 2 + moves.seeds.shape[1] // 5
    elif not s.saturates and rand(s) < 0.15 and borrow(g, s, moves, pick(s, trial), trial):
        passes, look = int64(rand(s) < 0.4), 0
    elif rand(s) < (blind if s.saturates else max(blind, min(4 / moves.seeds.shape[1], 0.75))):
        passes, look = int64(mutate(g, w, s, guard, rules, moves, trial) and rand(s) < 0.5), 0
    else:
        genes[GREED] = min(max(genes[GREED] * 2 ** (2 * rand(s) - 1), 1e-4 * pack.greed), pack.greed)
        genes[STRETCH] = min(max(genes[STRETCH] * 1.1 ** (2 * rand(s) - 1), 0.7), 1.5)
        careful = not s.saturates and rand(s) < 0.7
        if rand(s) < 0.3 and not careful:
            mutate(g, w, s, guard, rules, moves, trial)
        if rand(s) < 0.45 and len(g.targets) and not careful:
            passes = 2
            for _ in range(2 << pick(s, 5)):  # a well-watched node that many arcs lead to
                v = int64(g.targets[pick(s, len(g.targets))])
                lure = v if lure < 0 or guard.q[v] > guard.q[lure] else lure
    for _ in range(passes):
        revise(g, w, s, guard, rules, moves, trial, genes, look, lure, bold, careful)
        lure, bold = -1, False
    w.tally[WORK] += 200


@kernel
def _hunt(
    g: Wiring, w: Worlds, s: Scout, guard: Guard, rules: Rules, pack: Pack, row: int, work: int, blocks: int
) -> int:
    """Better one attack. A trial meets the same worlds, twice as many at each stage, and must stay ahead."""
    start, trial, moves = w.tally[WORK], len(pack.fitness), pack.moves
    if pack.fitness[row] < 0:
        propose(g, w, s, guard, rules, pack, row, np.float64(0))
        copy_row(pack, trial, row)
        pack.fitness[row] = 0
    marks, scores = np.empty(blocks), np.empty(blocks)
    while w.tally[WORK] - start < work:
        key = scramble(s.state[KEY], -s.state[DRAWS])  # new worlds now and then, lest the attack fit the old
        if len(guard.weights) > 1 and len(guard.q) <= _TILTED:
            success(g, w, rules, guard, moves, row, key)
            tilt(guard, np.sqrt(rand(s)))
            refresh_slice(g, w, s, guard.q, 3 * len(guard.q), rules.repeated)
        for block in range(blocks):
            marks[block] = success(g, w, rules, guard, moves, row, nth_key(guard, key, block))
        for turn in range(16 * blocks):
            propose(g, w, s, guard, rules, pack, row, np.float64(s.blind))
            lead, seen, first = 0.0, 0, turn // 4 % blocks
            while seen < blocks and (seen == 0 or seen & (seen - 1) != 0 or lead > 0):
                block = (first + seen) % blocks
                scores[block] = success(g, w, rules, guard, moves, trial, nth_key(guard, key, block))
                lead += scores[block] - marks[block]
                seen += 1
            if lead > 0:
                copy_row(pack, trial, row)
                marks, scores = scores, marks
            if w.tally[WORK] - start >= work:
                break
    return w.tally[WORK] - start
