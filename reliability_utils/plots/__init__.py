"""Plots: each function takes a result and returns a matplotlib Axes."""

from .estimates import intervals, operating_characteristic
from .style import use_style

__all__ = ["intervals", "operating_characteristic", "use_style"]
