"""Plots: each function takes a result and returns a matplotlib Axes."""

from .estimates import intervals, operating_characteristic
from .life import likelihood_contours, probability, residuals, survival
from .posterior import corner, prior_and_posterior, trace
from .style import use_style

__all__ = [
    "corner",
    "intervals",
    "likelihood_contours",
    "operating_characteristic",
    "prior_and_posterior",
    "probability",
    "residuals",
    "survival",
    "trace",
    "use_style",
]
