"""What the kernels of the local search share: the problem, a thread's memory, and its random numbers."""

from typing import NamedTuple

import numpy as np

from ..compiled import inline, routine
from ..engine.blocks import csr_graph, new_worlds, reversed_graph, rules_of
from ..engine.spread import CSRGraph, Rules, Worlds, uniform
from ..model.attacks import AttackArrays
from ..model.checks import Array
from ..model.game import Game
from .adjoint import VARIANTS, Adjoint, Branching, branching_of, new_adjoint
from .reach import Reach
from .settings import Neighbourhood, Settings
from .surrogate import Defence, Scores, new_scores

KEY, DRAWS = range(2)  # the slots of Draft.dice


class Problem(NamedTuple):
    """What all threads read."""

    g: CSRGraph
    reverse: CSRGraph
    low: Array
    high: Array
    entries: Array
    is_entry: Array
    rules: Rules
    branching: Branching
    defence: Defence
    reach: Reach
    settings: Neighbourhood


def problem_of(game: Game, defence: Defence, settings: Settings) -> Problem:
    network = game.network
    return Problem(
        csr_graph(network),
        reversed_graph(network),
        network.low.copy(),
        network.high.copy(),
        game.entries.astype(np.uint32),
        np.isin(np.arange(network.n), game.entries),
        rules_of(game),
        branching_of(network, game.model == "repeated", game.beta, settings.depth),
        defence,
        Reach(game.alpha, 0, np.zeros(network.n, np.float32)),
        settings.neighbourhood,
    )


class Draft(NamedTuple):
    """The working memory of proposals."""

    trial: AttackArrays  # one row
    marks: Array  # the trial's score in each block of worlds
    dice: Array
    dropped: Array  # shape (variants, c1): whether the variant lacks the seed in that place
    urgency: Array  # per variant
    toll: Array  # per variant: what the least of its attack's bent arcs gains
    offers: Array  # per node: its value as the next seed
    bids: Array  # the same for a stretch of nodes, less the misfit
    values: Array  # a heap of the best items, with the least on top
    items: Array
    bent: Array  # per arc: whether the trial bends it


class Memory(NamedTuple):
    """What each thread has to itself. Nothing in it carries over from one call to the next."""

    w: Worlds
    scores: Scores
    adjoint: Adjoint
    draft: Draft


def new_memory(game: Game, problem: Problem, c2: int, settings: Settings) -> Memory:
    network = game.network
    c1 = game.most_seeds
    heap = max(c2, settings.neighbourhood.shortlist + 1)
    draft = Draft(
        trial=AttackArrays.blank(1, c1, c2),
        marks=np.empty(max(stage.blocks for stage in (*settings.wave, *settings.scouting, settings.polish))),
        dice=np.zeros(2, np.int64),
        dropped=np.zeros((VARIANTS, c1), dtype=bool),
        urgency=np.zeros(VARIANTS),
        toll=np.zeros(VARIANTS),
        offers=np.zeros(network.n, np.float32),
        bids=np.zeros(network.n, np.float32),
        values=np.empty(heap),
        items=np.empty(heap, np.int64),
        bent=np.zeros(network.m, dtype=bool),
    )
    adjoint = new_adjoint(network, len(problem.defence.weights), settings.depth)
    return Memory(new_worlds(network, problem.rules, c1), new_scores(problem.defence), adjoint, draft)


@inline
def rand(d: Draft) -> float:
    d.dice[DRAWS] += 1
    return uniform(d.dice[KEY], d.dice[DRAWS])


@inline
def pick(d: Draft, size: int) -> int:
    return int(rand(d) * size)


@routine
def copy_attack(source: AttackArrays, row: int, into: AttackArrays, slot: int) -> None:
    for i in range(source.seeds.shape[1]):
        into.seeds[slot, i] = source.seeds[row, i]
    for i in range(source.arcs.shape[1]):
        into.arcs[slot, i] = source.arcs[row, i]
        into.values[slot, i] = source.values[row, i]


@routine
def holds(items: Array, item: int) -> bool:
    found = False
    for i in range(len(items)):
        found |= items[i] == item
    return found


@routine
def empty_heap(values: Array, items: Array, size: int, least: float) -> None:
    for i in range(size):
        values[i] = least
        items[i] = -1


@routine
def offer(values: Array, items: Array, size: int, value: float, item: int) -> None:
    """Put `item` in a heap of `size`, in place of its least."""
    slot = 0
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        if child + 1 < size and values[child + 1] < values[child]:
            child += 1
        if values[child] >= value:
            break
        values[slot] = values[child]
        items[slot] = items[child]
        slot = child
    values[slot] = value
    items[slot] = item
