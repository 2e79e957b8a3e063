"""Robust monitoring of stealthy diffusion, after S. Tang (arXiv 1804.05932)."""

from .model.attacks import AttackerStrategy
from .model.game import Attack, Game
from .model.monitors import DefenderStrategy
from .model.network import Network

__all__ = ["Attack", "AttackerStrategy", "DefenderStrategy", "Game", "Network"]
