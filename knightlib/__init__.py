"""Robust monitoring of stealthy diffusion, after S. Tang (arXiv 1804.05932)."""

from . import pictures
from .model import datasets
from .model.attacks import AttackerStrategy
from .model.game import Attack, Game
from .model.monitors import DefenderStrategy
from .model.network import Network
from .model.readers import read_network
from .oracles.corelp import core_lp
from .oracles.defender import best_monitors
from .oracles.influence import most_influential
from .pictures.explore import explore
from .simulation.estimate import Estimate
from .simulation.outbreaks import outbreak_rounds, outbreak_sizes
from .simulation.payoff import utility
from .solvers.audit import Audit, audit
from .solvers.saving import load_solution
from .solvers.solution import Solution
from .solvers.solve import solve
from .studies.baselines import baselines, compare
from .studies.sweep import sweep

__all__ = [
    "Attack",
    "AttackerStrategy",
    "Audit",
    "DefenderStrategy",
    "Estimate",
    "Game",
    "Network",
    "Solution",
    "audit",
    "baselines",
    "best_monitors",
    "compare",
    "core_lp",
    "datasets",
    "explore",
    "load_solution",
    "most_influential",
    "outbreak_rounds",
    "outbreak_sizes",
    "pictures",
    "read_network",
    "solve",
    "sweep",
    "utility",
]
