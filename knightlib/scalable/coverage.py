"""The coverage solver: train each node's chance of holding a monitor against a pack of attacks.

A mix of a few hundred monitor sets leaves most of a large network bare, so Algorithm 1 needs a better
starting strategy than a set. Here multiplicative weights move monitors into the windows of the best attack in
play, tens of thousands of times, and the later chances are averaged.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..compiled import int64, kernel
from ..engine.lanes import ROW
from ..engine.outbreaks import infection_chances
from ..engine.spread import ROUNDS, WORK, Rules, Wiring, Worlds, scramble
from ..model.attacks import Moves, stack
from ..model.checks import Array
from ..model.game import Game
from ..model.monitors import DefenderStrategy, Placement, mix_placements, node_chances, uniform_monitors
from .contained import contained_attacks
from .forecast import DEPTH, DRAWS, KEY, Scout, pick, rand, refresh, refresh_slice
from .scoring import Guard, punish, success
from .search import CALL, UNSTARTED, Pack, Search, budget, copy_move, copy_row, propose

_PACK = 4  # attacks in play
_MOST_WORK = 3e9  # on a huge network it is training that is cut short first, not the audit
_HOPELESS = 2e-4  # training ends once no attack has this chance
_LEAST = 0.01  # the lowest chance, as a share of the uniform one, so that a neglected node can recover


class Training(NamedTuple):
    average: Array  # per node
    weight: float  # the work behind the average
    latest: Array
    played: Moves  # a sample of the attacks that moved monitors
    best: Moves  # the attacks in play at the end
    history: list[dict[str, float]]
    rugged: bool = False  # as `Search.is_rugged`
    stopped: str = "budget"  # or "gap", if it ended early because no attack had a chance

    def strategy(self, game: Game) -> DefenderStrategy:
        return _strategy(game, self.average)

    @property
    def level(self) -> float:
        """What the attacks in play left of the utility, toward the end."""
        return float(np.mean([row["attacked"] for row in self.history[-4:]]))


class _Course(NamedTuple):
    """How to train. Each round opens with a short audit of the recent average, whose best join the pack."""

    work: float  # of sparring
    steps: tuple[float, float]  # the first and the last
    rounds: int
    averaged: float  # the last share of the time that is averaged
    auditing: float | None  # the work of the audits, as a share of `work`; None for as little as will do


def warm_up_game(game: Game) -> Game:
    """The neighbour that is trained first. A low α is cheap to test, and only helps the attacker."""
    return game.replace(alpha=min(game.alpha, max(2 * game.beta, game.network.n // 20)))


def warm_up(
    game: Game, effort: float, random: np.random.Generator, report: Callable[[float], None]
) -> Training:
    uniform = node_chances(uniform_monitors(game))
    search = Search(game, random, 0)
    start = Training(uniform, 0.0, uniform, search.ranked(), search.ranked(), [])
    course = _Course(1.5 * _work(game, effort), (0.12, 0.004), _rounds(10, effort), 0.5, 0.3)
    return _train(search, start, course, report)


def finish(
    game: Game, start: Training, effort: float, random: np.random.Generator, report: Callable[[float], None]
) -> Training:
    """Carry on from a neighbour's training in `game` itself; for longer, if reaching α is in doubt."""
    search = Search(game, random, 0)
    if len(search.reach.pull) or _reach_anyway(game, start.best, random):
        return _train(search, start, _Course(0.1 * _work(game, effort), (0.005, 0.004), 1, 1.0, None), report)
    start = start._replace(weight=0.0, latest=start.average, played=start.played.take([]))
    if search.is_rugged:  # audits then find more than sparring does
        course = _Course(0.8 * _work(game, effort), (0.05, 0.015), _rounds(20, effort), 0.65, 1.5)
    else:
        course = _Course(0.8 * _work(game, effort), (0.15, 0.03), 4, 0.5, 0.3)
    return _train(search, start, course, report)


def mend(
    game: Game, start: Training, attack: Moves, effort: float, random: np.random.Generator,
    report: Callable[[float], None],
) -> Training:  # fmt: skip
    """Train again, after an audit has found an `attack` of a kind that training overlooked."""
    start = start._replace(weight=0.3 * start.weight, latest=start.average, best=stack([attack, start.best]))
    search = Search(game, random, 0)
    return _train(search, start, _Course(0.6 * _work(game, effort), (0.06, 0.02), 4, 0.7, 0.3), report)


def _reach_anyway(game: Game, attacks: Moves, random: np.random.Generator) -> bool:
    """Whether α is far off, yet stops hardly any of these attacks. Training anew would only add noise."""
    if game.alpha <= 4 * game.beta:
        return False
    sizes = infection_chances(game.network, attacks, 4, game.model == "repeated", random)[1]
    return bool(np.mean(sizes >= game.alpha) >= 0.95)


def _rounds(most: int, effort: float) -> int:
    return max(round(most * min(effort, 1) ** 0.5), 3)


def _work(game: Game, effort: float) -> float:
    """Less, where the floor leaves little to gain."""
    return min(budget(game), _MOST_WORK) * effort * float(np.clip(4 * (1 - game.floor), 0.1, 1)) ** 0.5


def _strategy(game: Game, chances: Array) -> DefenderStrategy:
    return mix_placements(game.network, [Placement.proportional(game.sites, chances[game.sites], game.k)])


def _train(search: Search, start: Training, course: _Course, report: Callable[[float], None]) -> Training:
    work, steps, rounds, averaged, auditing = course
    game, sites = search.game, search.game.sites
    bouts = 1 + game.network.n // 200_000  # to a call, so that its passes over all nodes stay a small share
    calls = rounds * int(np.ceil(max(work / CALL / bouts, min(work / 5e6, 90) / bouts, 8) / rounds))
    total, weight, recent, q = start.average * start.weight, start.weight, start.average, start.latest
    played, found, history = [start.played], [], list(start.history)
    kept = max(int(min(3 * len(sites), 24_000) * work / budget(game) / calls / bouts), 4)
    for call in range(calls):
        if call % (calls // rounds) == 0:
            search.aim(_strategy(game, recent))
            search.recruit(8, start.best if call == 0 else None)
            hard = auditing is not None or search.is_hard
            search.hunt((auditing or (0.3 if hard else 0.06)) * work / rounds, 2)
            found += [search.ranked()] if hard else []
            search.keep(_PACK)
            if call and max(search.pack.fitness.max(), 1 - history[-1]["attacked"]) < _HOPELESS:
                report(1.0)
                spent = call * work / calls
                return Training(recent, spent, q, stack(played), search.ranked(), history, stopped="gap")
            search.aim(_strategy(game, q))
        step = steps[0] * (steps[1] / steps[0]) ** (call / (calls - 1))
        if call % (1 + game.network.m // 100_000) == 0:
            contained = contained_attacks(game, q)
        for _ in range(bouts):
            sample = Moves.blank(kept, *(part.shape[1] for part in search.pack.moves[:2]))
            archive = stack(
                [played[search.random.integers(len(played) // 3, len(played))], contained, *found]
            )
            moved, chance = _spar(*search.arrays(), int(work / calls / bouts), step, sample, archive)
            search.renew_sketches()
            played.append(sample.take(range(min(moved, kept))))
        q = _rescale(search)
        recent = 0.85 * recent + 0.15 * q
        if call >= (1 - averaged) * calls:
            total, weight = total + q * work / calls, weight + work / calls
        if call % 8 == 0:
            search.check_shortcut()
        history.append(
            {"iteration": len(history) + 1, "updates": moved, "step": step, "attacked": 1 - chance}
        )
        report((call + 1) / calls)
    return Training(total / weight, weight, q, stack(played), search.ranked(), history, search.is_rugged)


def _rescale(search: Search) -> Array:
    """Fold the guard's scale back into its chances and into the forecast, and return the chances."""
    game, guard, scale = search.game, search.guard, search.guard.scale[0]
    chances = np.maximum(guard.q[game.sites] * scale, _LEAST * game.k / len(game.sites))
    guard.q[game.sites], guard.scale[0] = np.minimum(chances * game.k / chances.sum(), 1), 1
    search.scout.table.reshape(-1, ROW)[:, 1 : 2 * DEPTH : 2] *= scale
    search.pack.genes[:, 1 : 2 * DEPTH : 2] /= scale
    search.random.shuffle(search.scout.entries)
    return guard.q.astype(float)


@kernel
def _spar(
    g: Wiring, w: Worlds, s: Scout, guard: Guard, rules: Rules, pack: Pack,
    work: int, step: float, sample: Moves, archive: Moves,
) -> tuple[int, float]:  # fmt: skip
    """Better an attack and, if it is about the best in play, move monitors into its windows; and again.

    Returns the number of such moves and the attacker's mean chance in them, and fills `sample` with attacks.
    """
    start, trial, fitness, moves = w.tally[WORK], len(pack.fitness), pack.fitness, pack.moves
    moved, chance = 0, 0.0
    while moved == 0 or (w.tally[WORK] - start < work and guard.scale[0] > 1e-3):
        best = worst = 0
        for i in range(trial):
            best = i if fitness[i] > fitness[best] else best
            worst = i if fitness[i] < fitness[worst] else worst
        row = best if rand(s) < 0.7 else pick(s, trial)
        key = scramble(s.state[KEY], -s.state[DRAWS])
        if rand(s) < 0.004:
            row, fitness[worst] = worst, UNSTARTED
        elif len(archive.seeds) and rand(s) < 0.3:  # a weakness once found may have opened again
            recalled = pick(s, len(archive.seeds))
            score = success(g, w, rules, guard, archive, recalled, ~key)
            if score > fitness[worst]:
                copy_move(archive, recalled, moves, worst)
                row, fitness[worst] = worst, score
        refresh_slice(g, w, s, guard.q, min(16 + rules.beta, len(guard.q)), rules.repeated)
        old = -1.0 if fitness[row] < 0 else success(g, w, rules, guard, moves, row, key)
        propose(g, w, s, guard, rules, pack, row, np.float64(s.blind * (0.2 if s.saturates else 1)))
        score = success(g, w, rules, guard, moves, trial, key)
        taken = score >= old * 0.995
        if taken:
            copy_row(pack, trial, row)
        score = score if taken else old
        fitness[row] = score if fitness[row] < 0 else (fitness[row] + score) / 2
        if fitness[row] >= fitness[best] * (1 + 0.01 * np.log(rand(s) + 1e-300)):
            if not taken:
                success(g, w, rules, guard, moves, row, key)
            punish(w, guard, step)
            last = w.log_starts[w.tally[ROUNDS] - 1]
            for i in range(w.log_starts[w.tally[ROUNDS]] - 1, -1, -1):
                s.table[ROW * w.log_nodes[i] + 1] = guard.q[w.log_nodes[i]]
                if i < last:
                    refresh(g, s, guard.q, int64(w.log_nodes[i]), rules.repeated)
            w.tally[WORK] += 4 * last
            slot = moved if moved < len(sample.seeds) else pick(s, moved + 1)
            if slot < len(sample.seeds):
                copy_move(moves, row, sample, slot)
            moved, chance = moved + 1, chance + score
    return moved, chance / moved
