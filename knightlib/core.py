"""These names are all loaded when any is first used. So the cache's hash describes the code that runs."""

# ruff: noqa: F401

from .corelp import core_lp
from .model import datasets
from .model.attacks import AttackerStrategy
from .model.estimate import Estimate
from .model.game import Attack, Game
from .model.monitors import DefenderStrategy
from .model.network import Network
from .oracles import best_monitors
from .simulator import outbreak_rounds, outbreak_sizes, utility
from .solving.audit import Audit, audit
from .solving.baselines import baselines, compare
from .solving.imm import most_influential
from .solving.knight import Knight
from .solving.solution import Solution, load_solution
from .solving.solve import solve
from .sweeps.sweep import sweep
