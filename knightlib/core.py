"""These names are all loaded when any is first used. So the cache's hash describes the code that runs."""

# ruff: noqa: F401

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
from .solving.audit import Audit, audit
from .solving.knight import Knight
from .solving.solution import Solution, load_solution
from .solving.solve import solve
from .studies.imm import most_influential
from .sweeps.baselines import baselines, compare
from .sweeps.sweep import sweep
