"""Plots, widgets and reports."""

from .figure1 import figure1
from .style import save

__all__ = ["figure1", "save"]
