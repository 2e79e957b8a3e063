"""The paper's lemmas and theorems, held against exact answers on small random games.

Each check takes one game and returns a number. Every payoff is exact.
"""

import itertools
import math

import networkx as nx
import numpy as np
import pandas as pd

from ..corelp import core_lp
from ..engine.outcomes import exact_payoffs, mask, outcomes
from ..model import checks
from ..model.attacks import AttackArrays, AttackerStrategy, mix_moves
from ..model.checks import Array, Rng
from ..model.game import MODELS, TIES, Game, site_labels
from ..model.network import Network
from ..oracles import all_attacks, greedy
from ..simulator import exact_utility
from ..solving.imm import reduction
from ..solving.solve import solve

GUARANTEE = 1 - 1 / math.e
ROUNDING = 1e-7


def random_game(random: np.random.Generator, model: str = "independent") -> Game:
    """A game on 7 or 8 nodes, with every parameter and the rule for ties drawn at random."""
    n, m, alpha, beta, k, ties = random.integers([7, 8, 1, 2, 2, 0], [9, 13, 5, 5, 4, 3]).tolist()
    graph = nx.gnm_random_graph(n, m, seed=random, directed=True)
    network = Network.from_arcs(range(n), *np.transpose(graph.edges), p="uniform", adjust=0.3, rng=random)
    return Game(network, alpha=alpha, beta=beta, k=k, c1=2, c2=1, ties=TIES[ties], model=model)


def payoff_matrix(game: Game, moves: AttackArrays, sets: Array | None = None) -> Array:
    """The exact ρ of each monitor mask, by default every set of k, against each attack."""
    if sets is None:
        sets = np.array([mask(np.array(chosen)) for chosen in itertools.combinations(game.sites, game.k)])
    return exact_payoffs(game, outcomes(game, moves), sets)


def _some_attacks(game: Game, size: int, random: np.random.Generator) -> AttackArrays:
    moves = all_attacks(game)
    return moves.take(random.integers(moves.size, size=size))


def reduction_error(network: Network, k: int) -> float:
    """Lemma 2: how far any set's spread is from n times its utility in the reversed game."""
    game = reduction(network, k)
    singles = 1 << np.arange(network.n)
    seeds = AttackArrays.of_seeds(list(itertools.combinations(range(network.n), k)))
    forward = Game(network, alpha=1, beta=network.n, k=1, c1=k, c2=0)
    spreads = payoff_matrix(forward, seeds, singles).sum(axis=0)  # Lemma 1: ρ({t}) is the chance to reach t
    return float(abs(payoff_matrix(game, all_attacks(game)).sum(axis=1) - spreads).max())


def submodularity_excess(game: Game, random: np.random.Generator) -> float:
    """Lemma 3: the most that a monitor adds beyond what it adds to a set one smaller, under four attacks."""
    sets = np.arange(1 << game.network.n)
    bits = 1 << np.arange(game.network.n)
    rho = payoff_matrix(game, _some_attacks(game, 4, random), sets)
    pairs = itertools.combinations(bits, 2)
    return float(max((rho[sets | u | v] - rho[sets | u] - rho[sets | v] + rho).max() for u, v in pairs))


def nonlinearity(game: Game, random: np.random.Generator) -> float:
    """Lemma 5: how far ρ strays from the straight line between the ends of any one arc's interval."""
    network = game.network
    along = np.linspace(0, 1, 9)
    worst = 0.0
    moves = _some_attacks(game, 1, random).take([0] * len(along))
    for arc in range(network.m):
        moves.arcs[:, 0] = arc
        moves.values[:, 0] = np.linspace(network.low[arc], network.high[arc], len(along))
        rho = payoff_matrix(game, moves)
        worst = max(worst, abs(rho - rho[:, :1] * (1 - along) - rho[:, -1:] * along).max())
    return float(worst)


def greedy_ratio(game: Game, attacker: AttackerStrategy) -> float:
    """Theorem 1: what Algorithm 2's set earns against a mix, as a share of what the best set does."""
    worth = exact_utility(game, attacker)
    earned = worth(greedy(site_labels(game), game.k, worth))
    return _ratio(earned, (payoff_matrix(game, attacker.moves) @ attacker.weights).max())


def knight_ratio(game: Game, rng: Rng = 0) -> float:
    """Theorem 2: what KNIGHT's strategy earns against the best attack, as a share of the game's value."""
    found = solve(game, method="knight", effort=0.01, rng=rng, progress=False)
    return _ratio(found.utility.value, solve(game, method="exact", progress=False).utility.value)


def _ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole > ROUNDING else 1.0


def shortcut_values(game: Game) -> tuple[float, float]:
    """Section 4.3: the value against an attacker with one seed who only lowers arcs, and the true value."""
    moves = all_attacks(game.replace(alpha=2))  # with α = 2, enumeration takes no shortcut of its own
    modest = ((moves.seeds >= 0).sum(axis=1) == 1) & (moves.values <= game.network.p[moves.arcs]).all(axis=1)
    matrix = payoff_matrix(game, moves)
    return core_lp(matrix[:, modest]).value, core_lp(matrix).value


def run_checks(games: int, *, rng: Rng = 0) -> pd.DataFrame:
    """Every check on so many random games in each model: a row for each game and check."""
    games = checks.count("games", games)
    random = checks.generator(rng)
    rows = []
    for number, model in itertools.product(range(games), MODELS):
        game = random_game(random, model)
        mix = mix_moves(game.network, _some_attacks(game, 12, random), random.dirichlet(np.ones(12)))
        results = {
            "Lemma 3": submodularity_excess(game, random),
            "Lemma 5's linearity": nonlinearity(game, random),
            "Theorem 1": greedy_ratio(game, mix),
            # Without Lemma 5 no list of attacks is complete, so repeated games bend no arcs here.
            "Theorem 2": knight_ratio(game.replace(c2=int(model == "independent")), random),
        }
        if model == "independent":
            results["Lemma 2"] = reduction_error(game.network, game.k)
            for check, beta in (
                ("The α = 1 shortcut at β = n", game.network.n),
                ("The α = 1 shortcut at β < n", game.beta),
            ):
                claimed, true = shortcut_values(game.replace(alpha=1, beta=beta))
                results[check] = claimed - true
        rows += [(check, model, number, result) for check, result in results.items()]
    return pd.DataFrame(rows, columns=["check", "model", "game", "result"])


_MEASURES = {
    "Lemma 2": "error in the spread",
    "Lemma 3": "rise in a marginal gain",
    "Lemma 5's linearity": "distance from a line",
    "Theorem 1": "share of the best set",
    "Theorem 2": "share of the value",
    "The α = 1 shortcut at β < n": "overstatement of the value",
    "The α = 1 shortcut at β = n": "overstatement of the value",
}


def verdicts(results: pd.DataFrame) -> pd.DataFrame:
    """For each check and model of `run_checks`: the worst result, and how many games break the claim."""
    rows = []
    for (check, model), group in results.groupby(["check", "model"]):
        if check.startswith("Theorem"):
            worst = group.result.min()
            allowed = GUARANTEE
            excess = GUARANTEE - group.result
        else:
            worst = max(group.result.max(), 0)
            allowed = 0
            excess = group.result
        broken = (excess > ROUNDING).sum()
        rows.append(
            {
                "check": check,
                "model": model,
                "measure": _MEASURES[check],
                "worst": worst,
                "allowed": allowed,
                "games": len(group),
                "broken": broken,
                "verdict": "fails" if broken else "holds",
            }
        )
    return pd.DataFrame(rows).round(6)
