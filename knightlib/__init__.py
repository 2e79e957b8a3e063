"""Robust monitoring of stealthy diffusion, after S. Tang (arXiv 1804.05932)."""

from .model import datasets
from .model.attacks import AttackerStrategy
from .model.game import Attack, Game
from .model.monitors import DefenderStrategy
from .model.network import Network
from .model.readers import read_network
from .simulation.estimate import Estimate
from .simulation.outbreaks import outbreak_rounds, outbreak_sizes
from .simulation.payoff import utility

__all__ = [
    "Attack",
    "AttackerStrategy",
    "DefenderStrategy",
    "Estimate",
    "Game",
    "Network",
    "datasets",
    "outbreak_rounds",
    "outbreak_sizes",
    "read_network",
    "utility",
]
