"""Plots: each function takes a result and returns a matplotlib Axes."""

from .estimates import intervals, operating_characteristic
from .life import likelihood_contours, probability, residuals, survival
from .style import use_style

__all__ = [
    "intervals",
    "likelihood_contours",
    "operating_characteristic",
    "probability",
    "residuals",
    "survival",
    "use_style",
]
