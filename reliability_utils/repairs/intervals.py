"""Intervals from a value and its variance."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from .. import _checks
from .._checks import Floats
from ..estimate import Estimate, Sides, _tails


def from_variance(
    value: Any,
    variance: Any,
    confidence: float,
    sides: Sides,
    index: pd.Index | None = None,
    method: str = "log",
    floor: float = 0.0,
) -> Estimate:
    """Return a Normal interval, on the log scale (which keeps it above zero) or the natural one."""
    below, above = _tails(confidence, sides)
    value, error = np.asarray(value), np.sqrt(variance)
    ends = []
    for z, limit in ((special.ndtri(below), floor), (-special.ndtri(above), np.inf)):
        with np.errstate(all="ignore"):
            if np.isinf(z):
                ends.append(np.full(value.shape, limit))
            elif _checks.choice("method", method, ("log", "natural")) == "log":
                ends.append(np.where(value > 0, value * np.exp(z * error / value), limit))
            else:
                ends.append(value + z * error)
    return Estimate(value, ends[0], ends[1], error, confidence, sides, index)


def fleet(age: Any, horizon: Any) -> tuple[Floats, Floats]:
    """Return the ages from which and to which each unit of a forecast runs."""
    _checks.shared_index(age, horizon)
    start, extra = _checks.columns(
        age=_checks.non_negative("age", age), horizon=_checks.non_negative("horizon", horizon)
    )
    return start, start + extra


def prediction(mean: Any, variance: Any, whole: bool, confidence: float, sides: Sides) -> Estimate:
    """Return a prediction interval from the negative binomial, or gamma, with these moments."""
    from scipy import stats

    below, above = _tails(confidence, sides)
    if not mean or not np.isfinite(variance):
        return Estimate(mean, 0, np.inf, None, confidence, sides)
    if whole:
        share = min(mean / variance, 1 - 1e-9)
        law = stats.nbinom(mean * share / (1 - share), share)
    else:
        law = stats.gamma(mean**2 / variance, scale=variance / mean)
    lower, upper = max(law.ppf(below), 0), law.isf(above)
    return Estimate(mean, lower, upper, np.sqrt(variance), confidence, sides)
