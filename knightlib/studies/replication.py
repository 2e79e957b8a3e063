"""The experiments of the replication that go beyond a sweep. Each returns a table."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from ..model.datasets import DataUnavailable, generated, gnutella, gnutella_like
from ..model.game import Attack, Game
from ..model.monitors import uniform_monitors
from ..model.network import Network
from ..paper.cascade import outbreak_sizes
from ..solving.audit import audit
from ..solving.solve import solve
from ..sweeps.baselines import baselines, compare
from ..sweeps.sweep import solve_games

SOLVER = "default solver"
STAND_IN = "-stand-in"
CONVERGED = 0.03  # KNIGHT's own tolerance of 0.01, and room for the noise of two fresh estimates


def paper_network(*, explain: bool = False) -> tuple[Callable[..., Network], str]:
    """`gnutella` or, saying so, `gnutella_like`; and an ending that keeps the stand-in's files apart.

    The reason names folders of this machine, and so is printed only with `explain`.
    """
    try:
        gnutella()
    except DataUnavailable as error:
        print("Going on with a generated stand-in, which is NOT the paper's network.", flush=True)
        if explain:
            print(error, flush=True)
        return gnutella_like, STAND_IN
    return gnutella, ""


def outbreaks(game: Game, *, samples: int = 4096, effort: float = 1.0, rng: int = 0) -> pd.DataFrame:
    """How many of about `samples` outbreaks end at each size, for three kinds of attack.

    Random seeds are drawn anew for every 16 outbreaks. The last kind is the audit's attack on uniform
    monitors, which has nowhere to hide and so plays for reaching α.
    """
    network, random = game.network, np.random.default_rng(rng)

    def drawn(seeds: int) -> list[Attack]:
        picks = (random.choice(game.entries, seeds, replace=False) for _ in range(math.ceil(samples / 16)))
        return [Attack([network.nodes[v] for v in pick]) for pick in picks]

    kinds = {
        "1 random seed": drawn(1),
        f"{game.most_seeds} random seeds": drawn(game.most_seeds),
        "chosen seeds and arcs": [audit(game, uniform_monitors(game), effort=effort, rng=rng).attack],
    }
    rows = []
    for kind, attacks in kinds.items():
        each = math.ceil(samples / len(attacks))
        sizes = [outbreak_sizes(network, a, samples=each, rng=random, model=game.model) for a in attacks]
        rows += [(kind, *pair, network.n) for pair in zip(*np.unique(sizes, return_counts=True), strict=True)]
    return pd.DataFrame(rows, columns=["attack", "size", "outbreaks", "n"])


def knight_trace(game: Game, *, iterations: int, every: int, effort: float, rng: int) -> pd.DataFrame:
    """Algorithm 1 by iteration. `audited` is filled in at the first, the last and `every` so often."""
    solution = solve(
        game,
        method="knight",
        iterations=iterations,
        audit_every=every,
        effort=effort,
        rng=rng,
        progress=False,
    )
    history = solution.history.assign(floor=game.floor)
    history.loc[history.index[-1], "audited"] = solution.utility.value
    return history


def shrunk(game: Game, nodes: int, *, rng: int = 0) -> Game:
    """A game like this one on a generated network of `nodes` nodes and the same mean degree.

    β, k, c1 and c2 shrink with the square root of n. That keeps kβ/n, and so the floor, about the same.
    α keeps its share of the nodes, but stays at least β.
    """
    share = nodes / game.network.n
    sizes: dict[str, Any] = {
        name: max(round(getattr(game, name) * share**0.5), min(getattr(game, name), 1))
        for name in ("beta", "k", "c1", "c2")
    }
    alpha = max(round(game.alpha * share), sizes["beta"])
    network = generated(nodes, round(game.network.m * share), rng=rng)
    return Game(network, alpha=alpha, ties=game.ties, model=game.model, **sizes)


def knight_by_size(games: Sequence[Game], *, iterations: int, **options: Any) -> pd.DataFrame:
    """Algorithm 1 on each game, beside the default solver. `options` go to `solve_games`."""
    table = solve_games(games, method="knight", iterations=iterations, **options)
    return table.assign(
        c1=[game.c1 for game in games],
        c2=[game.c2 for game in games],
        iterations=iterations,
        default_utility=solve_games(games, **options)["utility"],
        converged=has_converged(table),
    )


def has_converged(table: pd.DataFrame) -> pd.Series:
    """Whether CoreLP's value, a fresh audit and a fresh greedy reply agree, whatever stopped the loop."""
    values = table[["lp_value", "utility", "greedy"]]
    return values.max(axis=1) - values.min(axis=1) <= CONVERGED


def contest(games: Sequence[Game], *, effort: float, rng: int, jobs: int = -1) -> pd.DataFrame:
    """`compare` for the default solver and the baselines in each game.

    The solver's row also has `seeds_only`: its utility against an attacker who may not bend arcs.
    """
    tables = Parallel(n_jobs=jobs)(delayed(_contest)(game, effort, rng) for game in games)
    return pd.concat(tables, ignore_index=True)


def _contest(game: Game, effort: float, rng: int) -> pd.DataFrame:
    solution = solve(game, effort=effort, rng=rng, progress=False)
    solved, own = solution.defender, solution.utility
    seeds = [Attack(seeds=solution.attack.seeds)]
    table = compare(game, {SOLVER: solved} | baselines(game, effort=effort, rng=rng), effort=effort, rng=rng)
    if own.value < table.loc[0, "utility"]:  # the solver's own audit also starts from the attacks of training
        table.loc[0, ["utility", "low", "high"]] = own.value, own.low, own.high
    table.loc[0, "seeds_only"] = audit(
        game.replace(c2=0), solved, effort=effort, rng=rng, attacks=seeds
    ).utility.value
    return table.assign(alpha=game.alpha, beta=game.beta, k=game.k, floor=game.floor)


def variants(
    game: Game, parameters: Mapping[str, Sequence[Any]], networks: Mapping[str, Mapping[Any, Network]]
) -> dict[tuple[str, Any], Game]:
    """`game` first, and then each game that differs in one parameter or in its network, by (what, value)."""
    games = {("reference", "as in Figure 1"): game}
    for name, values in parameters.items():
        games |= {(name, value): game.replace(**{name: value}) for value in values}
    for name, others in networks.items():
        games |= {(name, value): Game(network, **game.parameters) for value, network in others.items()}
    return games


def sensitivity(games: Mapping[tuple[str, Any], Game], **options: Any) -> pd.DataFrame:
    """Solve each of `variants` afresh, so the defender knows the rules. `options` go to `solve_games`."""
    names = pd.DataFrame([(name, str(value)) for name, value in games], columns=["varied", "value"])
    return names.join(solve_games(list(games.values()), **options))
