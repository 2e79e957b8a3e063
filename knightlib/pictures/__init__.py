"""Figure 1, drawings of small networks, and sliders. `figure1` draws a sweep, and `save` writes a figure."""

from .browser import browse
from .figure1 import figure1, figure1_compact
from .style import save

__all__ = ["browse", "figure1", "figure1_compact", "save"]
