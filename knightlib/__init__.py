"""Robust monitoring of stealthy diffusion, after S. Tang (arXiv 1804.05932)."""

from . import pictures
from .model import datasets
from .model.attacks import AttackerStrategy
from .model.game import Attack, Game
from .model.monitors import DefenderStrategy
from .model.network import Network
from .paper.cascade import outbreak_rounds, outbreak_sizes
from .paper.corelp import core_lp
from .paper.defender_oracle import best_monitors
from .paper.estimate import Estimate
from .paper.utility import utility
from .pictures.explore import explore
from .readers import read_network
from .released import forward_imports
from .solving.audit import Audit, audit
from .solving.solution import Solution, load_solution
from .solving.solve import solve
from .studies.imm import most_influential
from .sweeps.baselines import baselines, compare
from .sweeps.sweep import sweep

forward_imports()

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
