"""Figure 1, drawings of small networks, and sliders. `figure1` draws a sweep, and `save` writes a figure."""

from .figure1 import figure1
from .style import save

__all__ = ["figure1", "save"]
