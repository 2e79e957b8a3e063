"""The experiments as copies of earlier notebooks call them. Each returns a table."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd
from joblib import Parallel, delayed

from ..model import checks
from ..model.datasets import DataUnavailable, generated, gnutella, gnutella_like
from ..model.game import Game
from ..model.network import Network
from ..solving.solve import solve
from ..studies import measures
from ..studies.claims import CONVERGED, has_converged  # noqa: F401
from ..studies.measures import SOLVER  # noqa: F401
from .games import solve_games

STAND_IN = "-stand-in"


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
    """How many of about `samples` outbreaks end at each size, for three kinds of attack."""
    result = measures.outbreaks(game, checks.threads(None), {}, effort=effort, rng=rng, samples=samples)
    return pd.DataFrame(result["rows"])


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


def contest(games: Sequence[Game], *, effort: float, rng: int, jobs: int = -1) -> pd.DataFrame:
    """`compare` for the default solver and the baselines in each game.

    The solver's row also has `seeds_only`: its utility against an attacker who may not bend arcs.
    """
    tables = Parallel(n_jobs=jobs)(delayed(_contest)(game, effort, rng) for game in games)
    return pd.concat(tables, ignore_index=True)


def _contest(game: Game, effort: float, rng: int) -> pd.DataFrame:
    return pd.DataFrame(measures.contest(game, checks.threads(None), {}, effort=effort, rng=rng)["rows"])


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
