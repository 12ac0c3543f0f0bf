"""Newton's method with a line search, for a function that gives its own derivatives."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dposv

from .._checks import Floats
from ..errors import FitError

Objective = Callable[[Floats], tuple[float, Floats, Floats]]


class Peak(NamedTuple):
    """Where a function is highest, its value there, and its Hessian in the free parameters."""

    point: Floats
    value: float
    hessian: Floats


def _direction(gradient: Floats, hessian: Floats) -> Floats:
    """Return Newton's step, turned uphill if the surface is flat or not concave here."""
    # LAPACK directly: for a few parameters, NumPy's wrapper costs more than the solving.
    factor, step, failed = dposv(-hessian, gradient)
    if not failed and (factor.diagonal() ** 2 > -1e-10 * hessian.diagonal()).all():
        return step
    unit = 1 / np.sqrt(np.maximum(np.abs(hessian.diagonal()), 1e-30))
    values, vectors = np.linalg.eigh(hessian * unit * unit[:, None])
    return unit * (vectors @ ((unit * gradient) @ vectors / np.maximum(np.abs(values), 1e-14)))


def maximise(objective: Objective, start: Floats, free: NDArray[np.bool_]) -> Peak:
    """Climb from ``start``, moving only the ``free`` parameters."""
    step = np.zeros(len(start))
    block: Any = slice(None) if free.all() else np.ix_(free, free)

    def evaluate(point: Floats) -> tuple[float, Floats, Floats]:
        value, gradient, hessian = objective(point)
        usable = math.isfinite(value + hessian.sum())
        return value if usable else -np.inf, gradient[free], hessian[block]

    with np.errstate(all="ignore"):
        point, (value, gradient, hessian) = start, evaluate(start)
        if not free.any():
            return Peak(point, value, hessian)
        for _ in range(300 if value > -np.inf else 0):
            step[free] = _direction(gradient, hessian)
            promise = gradient @ step[free]
            if promise < 1e-11:
                # So near the peak, one more step is exact, unless the surface is all but flat.
                return Peak(point + step * (np.abs(step).max() < 1e-3), value, hessian)
            size, noise = 1.0, 1e-14 * abs(value)
            while (trial := evaluate(point + size * step))[
                0
            ] < value + 1e-4 * size * promise - noise:
                size /= 2 if size > 0.01 else 16
                if size * promise < 1e-13:
                    if promise < 1e-6:  # what is left to gain is lost in rounding
                        return Peak(point, value, hessian)
                    raise _stalled()
            # On an exponential wall each Newton step gains little ground, so stride further.
            if size == 1 and promise > 100 and trial[0] - value > 0.62 * promise:
                while (further := evaluate(point + 2 * size * step))[0] > trial[0]:
                    size, trial = 2 * size, further
            point, (value, gradient, hessian) = point + size * step, trial
    raise _stalled()


def _stalled() -> FitError:
    return FitError(
        "The search for the likelihood's peak did not converge: the data barely determine some "
        "parameter. Use fewer terms, fix the shape with shape=, or add a prior with sample_life."
    )
