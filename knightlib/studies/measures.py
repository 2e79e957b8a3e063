"""What the replication measures on one game, besides solving it. `experiments` runs each as a task."""

import json
import math
import time
from typing import Any

import numpy as np
import pandas as pd

from ..model.game import Attack, Game
from ..model.monitors import DefenderStrategy, node_chances, uniform_monitors
from ..paper.cascade import outbreak_sizes
from ..paper.knight import choose_oracles
from ..scalable.auto import RelaxedOutcomes
from ..scalable.oracle import SearchOracle
from ..scalable.settings import Resources
from ..solving.audit import audit
from ..solving.methods import audit_of_loop
from ..solving.solve import solve
from ..sweeps.baselines import baselines, compare
from ..sweeps.cache import Row
from ..sweeps.rows import row_of

SOLVER = "default solver"
_PER_DRAW = 16  # the outbreaks from one draw of random seeds


def _rows(table: pd.DataFrame) -> Row:
    return {"rows": json.loads(table.to_json(orient="records"))}


def _random_attack(game: Game, seeds: int, random: np.random.Generator) -> Attack:
    return Attack(game.network.nodes[v] for v in random.choice(game.entries, seeds, replace=False))


def outbreaks(
    game: Game, threads: int, _: RelaxedOutcomes, *, effort: float, rng: int, samples: int = 4096
) -> Row:
    """How many outbreaks end at each size, for three kinds of attack.

    The last is the audit's attack on uniform monitors, which has nowhere to hide and so plays for reaching α.
    """
    network = game.network
    random = np.random.default_rng(rng)
    draws = range(math.ceil(samples / _PER_DRAW))
    kinds = {
        "1 random seed": [_random_attack(game, 1, random) for _draw in draws],
        f"{game.most_seeds} random seeds": [_random_attack(game, game.most_seeds, random) for _draw in draws],
        "chosen seeds and arcs": [
            audit(game, uniform_monitors(game), effort=effort, rng=rng, threads=threads).attack
        ],
    }
    rows = []
    for kind, attacks in kinds.items():
        each = math.ceil(samples / len(attacks))
        sizes = [outbreak_sizes(network, a, samples=each, rng=random, model=game.model) for a in attacks]
        rows += [(kind, *pair, network.n) for pair in zip(*np.unique(sizes, return_counts=True), strict=True)]
    return _rows(pd.DataFrame(rows, columns=["attack", "size", "outbreaks", "n"]))


def typical_sizes(game: Game, threads: int, _: RelaxedOutcomes, *, rng: int) -> Row:
    """Where outbreaks from c1 random seeds end: the median, and the 5th and 95th percentiles."""
    random = np.random.default_rng(rng)
    sizes = []
    for _draw in range(32):
        attack = _random_attack(game, game.most_seeds, random)
        sizes.append(outbreak_sizes(game.network, attack, samples=64, rng=random, model=game.model))
    low, median, high = np.quantile(sizes, [0.05, 0.5, 0.95]).tolist()
    return {"rows": [{"low": low, "median": median, "high": high, "n": game.network.n}]}


def contest(game: Game, threads: int, _: RelaxedOutcomes, *, effort: float, rng: int) -> Row:
    """`compare` for the default solver and the baselines.

    The solver's row also has `seeds_only`: its utility against an attacker who may not bend arcs.
    """
    run: dict[str, Any] = {"effort": effort, "rng": rng, "threads": threads}
    solution = solve(game, progress=False, **run)
    own = solution.utility
    table = compare(game, {SOLVER: solution.defender} | baselines(game, **run), **run)
    if own.value < table.loc[0, "utility"]:  # the solver's own audit also starts from the attacks of training
        table.loc[0, ["utility", "low", "high"]] = own.value, own.low, own.high
    unbent = audit(game.replace(c2=0), solution.defender, attacks=[Attack(solution.attack.seeds)], **run)
    table.loc[0, "seeds_only"] = unbent.utility.value
    return _rows(table.assign(alpha=game.alpha, beta=game.beta, k=game.k, floor=game.floor))


def _watched(defender: DefenderStrategy) -> Row:
    return {"sets": len(defender.weights), "watched": int(np.count_nonzero(node_chances(defender)))}


def reaudited(
    game: Game, threads: int, _: RelaxedOutcomes, *, audits: int, effort: float, rng: int, **how: Any
) -> Row:
    """A solve, and what further `audits` leave of its strategy, which know none of its attacks."""
    solution = solve(game, effort=effort, rng=rng, threads=threads, progress=False, **how)
    row = row_of(solution) | _watched(solution.defender)
    row["attacked"] = float(solution.history["attacked"].iloc[-1])
    for i in range(1, audits + 1):
        row[f"audit_{i}"] = audit(
            game, solution.defender, effort=effort, rng=rng + i, threads=threads
        ).utility.value
    return {"rows": [row]}


def timed(game: Game, threads: int, _: RelaxedOutcomes, *, share: float, effort: float, rng: int) -> Row:
    """The default solver at a `share` of the effort: its seconds on a core, and what a full audit leaves."""
    start = time.process_time()
    found: Any = solve(game, effort=effort * share, rng=rng, threads=1, progress=False)
    seconds = time.process_time() - start
    if share < 1:
        found = audit(game, found.defender, effort=effort, rng=rng, attacks=[found.attack], threads=threads)
    return {
        "rows": [{"effort": effort * share, "seconds": round(seconds, 1), "utility": found.utility.value}]
    }


def trial(
    game: Game, threads: int, _: RelaxedOutcomes, *, audited: list[int], effort: float, rng: int
) -> Row:
    """Algorithm 1 by iteration, up to the last of those `audited`. Its seconds leave the audits out."""
    playing, watching = np.random.default_rng(rng).spawn(2)
    loop = choose_oracles(game, SearchOracle(Resources(effort), playing), playing)
    convergence = loop.convergence
    seconds = 0.0
    while not convergence.reached and len(convergence.history) < max(audited):
        start = time.process_time()
        _value, x, _y = loop.run(1)
        seconds += time.process_time() - start
        row = convergence.history[-1]
        row["seconds"] = round(seconds, 1)
        if row["iteration"] in audited or convergence.reached:
            found = audit_of_loop(loop, Resources(effort, threads), watching)
            row |= _watched(loop.restricted.defender(x)) | {"audited": found.utility.value}
    return _rows(pd.DataFrame(convergence.history).assign(floor=game.floor))
