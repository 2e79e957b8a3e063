"""Small games whose values are known by hand, for the tests of the theory."""

import itertools
import math
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from knightlib.engine.outcomes import mask
from knightlib.model.attacks import AttackerStrategy, encode, stack
from knightlib.model.game import MODELS, TIES, Attack, Game, site_labels
from knightlib.model.network import Network
from knightlib.solving.audit import audit
from knightlib.studies.theory import GUARANTEE, greedy_ratio, payoff_matrix, shortcut_values


def _network(arcs: Iterable[tuple[Any, ...]]) -> Network:
    """From rows of (source, target, p), or of (source, target, p, low, high) for arcs that can be bent."""
    u, v, p, low, high = zip(*((*row, math.nan, math.nan)[:5] for row in arcs), strict=True)
    place = {node: i for i, node in enumerate(dict.fromkeys(u + v))}
    ends = [place[node] for node in u], [place[node] for node in v]
    return Network.from_arcs(list(place), *ends, p=p, low=low, high=high, adjust=0)


def fixed_placements(game: Game) -> pd.Series:
    """What every fixed set of k monitors earns against the best attack on it, best first."""
    sets = itertools.combinations(site_labels(game), game.k)
    earned = {" ".join(map(str, chosen)): audit(game, chosen).utility.value for chosen in sets}
    return pd.Series(earned, name="utility").round(9).sort_values(ascending=False, kind="stable")


def greedy_trap(k: int) -> tuple[Game, AttackerStrategy]:
    """Seeds in a grid, each seen by its column's node and, but for the last row, by its row's node.

    The k column nodes see everything. Yet each row outweighs what is left of a column, so greedy takes rows.
    """
    left = (1 - 1.01 / k) ** np.arange(k + 1)
    weights = np.repeat(-np.diff(left, append=0) / k, k)
    cells = list(itertools.product(range(k + 1), range(k)))
    arcs = [(f"{i},{j}", f"column {j}", 1.0) for i, j in cells]
    network = _network(arcs + [(f"{i},{j}", f"row {i}", 1.0) for i, j in cells if i < k])
    watchers = [v for v in network.nodes if "," not in str(v)]
    game = Game(network, alpha=1, beta=network.n, k=k, c1=1, c2=0, candidates=watchers)
    attacks = [Attack([f"{i},{j}"]) for i, j in cells]
    return game, AttackerStrategy.from_attacks(network, attacks, weights=weights)


def trap_ratios() -> pd.DataFrame:
    """Algorithm 2's share of the best on `greedy_trap`, beside the bound for that k and its limit."""
    rows = [(k, greedy_ratio(*greedy_trap(k)), 1 - (1 - 1 / k) ** k, GUARANTEE) for k in range(2, 7)]
    return pd.DataFrame(rows, columns=["k", "greedy", "1 - (1 - 1/k)^k", "1 - 1/e"]).set_index("k")


def cover_game(sets: Mapping[str, Iterable[Hashable]], size: int) -> Game:
    """Lemma 6: each set infects its elements, so `size` seeds reach α only if they are a cover."""
    network = _network((name, element, 1.0) for name, members in sets.items() for element in members)
    return Game(network, alpha=network.n - len(sets) + size, beta=1, k=network.n, c1=size, c2=0)


def smallest_cover(sets: Mapping[str, Iterable[Hashable]]) -> set[Hashable]:
    """Solve set cover with the attacker oracle, against a defender who places no monitor."""
    audits = (audit(cover_game(sets, size), []) for size in range(1, len(sets) + 1))
    return next(set(found.attack.seeds) for found in audits if found.utility.value < 0.5)


def cover_table(sets: Mapping[str, Iterable[Hashable]]) -> pd.DataFrame:
    """The attacker's chance in `cover_game` by number of seeds, with no node watched and with all."""
    rows = {}
    for size in range(1, len(sets) + 1):
        game = cover_game(sets, size)
        audits = {"no monitors": audit(game, [])}
        audits |= {f"all watched, ties={t}": audit(game.replace(ties=t), game.network.nodes) for t in TIES}
        rows[size] = {name: 1 - found.utility.value for name, found in audits.items()}
    return pd.DataFrame(rows).T.rename_axis("seeds")


def alpha_1_games() -> dict[str, Game]:
    """Games with α = 1 in which more infections help the attacker: they crowd a monitor out."""
    ring = _network((u, v, 1.0) for u, v in ("ab", "bc", "cd", "da", "ba", "ca"))
    fork = _network([("seed", "monitor", 1.0), ("seed", "decoy", 0.5, 0.2, 0.8)])
    return {
        "a second seed": Game(ring, alpha=1, beta=2, k=1, c1=2, c2=0),
        "a raised arc": Game(
            fork, alpha=1, beta=2, k=1, c1=1, c2=1, candidates=["monitor"], entry_points=["seed"]
        ),
    }


def alpha_1_table() -> pd.DataFrame:
    values = {name: shortcut_values(game) for name, game in alpha_1_games().items()}
    return pd.DataFrame(values, index=["value under the shortcut", "true value"]).T.rename_axis("what pays")


def timing_game(model: str = "repeated") -> Game:
    """A game in which the attacker wants node x infected in round 2, neither sooner nor later.

    Sooner, x passes it on to the monitor m in time. Later, the chain a, b, c reaches the monitor c before the
    window is full. In the repeated model the attacker wins with chance p/2 + (1-p) p + (1-p)² p/2, which is
    greatest at p = 2/3, where it is 16/27.
    """
    network = _network([*((u, v, 1.0) for u, v in ("sa", "ab", "bc", "xm")), ("s", "x", 0.3, 0.1, 1.0)])
    return Game(
        network, alpha=4, beta=4, k=2, c1=1, c2=1, model=model, candidates=["c", "m"], entry_points=["s"]
    )


def timing_curves() -> pd.DataFrame:
    """The defender's exact utility in `timing_game` along its one adjustable interval, by model."""
    game = timing_game()
    chances = np.linspace(0.1, 1, 55)
    moves = stack([encode(game.network, Attack(["s"], {("s", "x"): p})) for p in chances])
    monitors = np.array([mask(game.sites)])
    curves = {model: payoff_matrix(timing_game(model), moves, monitors)[0] for model in MODELS}
    return pd.DataFrame(curves, index=pd.Index(chances, name="p"))
