"""Fit a life distribution, or a regression on log life, by maximum likelihood."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .. import _checks
from .._checks import Floats
from ..errors import DataError, FitError
from . import distributions, existence
from .data import LifeData, check_life_data
from .design import Design, Scaling
from .likelihood import Likelihood, Sample
from .newton import Peak, maximise
from .profile import Surface
from .result import LifeFit


def fit_life(
    data: LifeData,
    distribution: str = "weibull",
    formula: str | None = None,
    *,
    reference: Mapping[str, Any] | None = None,
    shape: float | None = None,
    shape_formula: str | None = None,
) -> LifeFit:
    """Fit a life model by maximum likelihood.

    The model is ``log(life) = mu + sigma * Z``, with ``mu`` linear in the formula's terms.
    Neither time nor the covariates need rescaling.

    Parameters
    ----------
    data : LifeData
        Any mix of exact and censored rows.
    distribution : {"weibull", "exponential", "lognormal", "loglogistic"}
        The distribution of life.
    formula : str, optional
        Terms for ``mu``, such as ``"phase + variant"`` or ``"log(volts) * I(1 / kelvin)"``.
        Text columns are factors; ``C(lot)`` makes one of a number. Put a name that holds spaces
        or symbols in backticks. Only arithmetic and a few named functions are accepted.
    reference : mapping, optional
        The reference level of a factor, as ``{"variant": "RV"}``. By default, its first.
    shape : float, optional
        Assume this shape instead of estimating it (Weibayes).
    shape_formula : str, optional
        Terms for ``log(sigma)``, to let the shape depend on covariates.

    Returns
    -------
    LifeFit

    Raises
    ------
    FitError
        If no finite estimate exists. The message gives the cause and what to use instead.

    Examples
    --------
    >>> data = ru.LifeData.from_times([1, 2, 3, 4, 5, 6], [1, 1, 1, 1, 1, 0], [1, 1, 1, 1, 1, 100])
    >>> fit = ru.fit_life(data, "weibull")
    >>> round(fit.shape, 4), round(fit.scale, 2)
    (1.2155, 71.83)
    """
    distribution = distributions.named(distribution)
    check_life_data(data, totals_suffice=distribution == "exponential")
    sigma = distributions.fixed_sigma(distribution, shape)
    if sigma is not None and shape_formula is not None:
        raise DataError("The shape is fixed, so it cannot follow shape_formula. Drop one of them.")
    reference = reference or {}
    design, x = Design.build(formula, data.covariates, len(data), reference)
    shape_design, w = Design.build(shape_formula, data.covariates, len(data), reference)
    if unused := set(reference) - {*design.variables, *shape_design.variables}:
        raise DataError(f"reference names {_checks.listing(unused)}, which no formula uses.")
    if shape_design.names[0] != "Intercept":
        raise DataError("shape_formula must keep its intercept. Remove the '0 +' or '- 1'.")

    sample = Sample.of(data)
    existence.check_outcomes(sample)
    likelihood, scaling = _scaled(distribution, sample, (design, x), (shape_design, w))
    existence.check_collinearity(likelihood.design[:-1], design.names)
    existence.check_collinearity(scaling.w_map @ w[:, sample.rows], shape_design.names)
    existence.check_peak(likelihood, data, design, sigma is None)

    start = _start(likelihood, None if sigma is None else scaling.y_unit / sigma)
    free = np.ones(len(start), dtype=bool)
    free[-1] = sigma is None
    peak = maximise(replace(likelihood, shape_design=likelihood.shape_design[:0]), start, free)
    if peak.point[-1] <= 1e-9 and sigma is None:
        raise FitError(existence.NO_RISE)
    if len(shape_design.names) > 1:
        peak = _free_the_shape(likelihood, peak.point, existence.barren_levels(data, shape_design))
        free = np.ones(len(peak.point), dtype=bool)

    values, vectors = np.linalg.eigh(-peak.hessian)
    root = np.eye(len(free))[:, free] @ vectors / np.sqrt(np.maximum(values, 1e-300))
    estimates, jacobian = scaling.natural(peak.point)
    surface = Surface(likelihood, scaling, peak.point, peak.value, root @ root.T, free)
    return LifeFit(distribution, data, design, shape_design, estimates, jacobian @ root, surface)


def _scaled(
    distribution: str,
    sample: Sample,
    location: tuple[Design, Floats],
    spread: tuple[Design, Floats],
) -> tuple[Likelihood, Scaling]:
    (design, x), (shape_design, w) = location, spread
    x, w = x.take(sample.rows, axis=1), w.take(sample.rows, axis=1)
    x_map = Scaling.standardiser(x, design.names)
    w_map = Scaling.standardiser(w, shape_design.names)
    x_scaled = x_map @ x
    centre = np.zeros(len(x))
    if design.names[0] == "Intercept":
        centre[0] = sample.y @ sample.failed / np.count_nonzero(sample.failed)
    else:
        centre = x_map.T @ np.linalg.lstsq(x_scaled.T, sample.y)[0]
    y = sample.y - centre @ x
    unit = float(np.sqrt((y @ y + sample.width @ sample.width) / len(y)))
    unit = unit if unit > 1e-13 * (1 + np.abs(sample.y).max()) else 1.0
    exact = sample.count[sample.exact]
    likelihood = Likelihood(
        distributions.STANDARDS[distribution],
        sample,
        np.vstack([-x_scaled, y / unit]),
        sample.width / unit,
        w_map[1:] @ w,
        -exact @ sample.y[sample.exact] - exact.sum() * np.log(unit),
    )
    return likelihood, Scaling(x_map, w_map, centre, unit)


def _start(likelihood: Likelihood, a: float | None) -> Floats:
    """Return a first guess: the Weibull's best constant scale, for a middling or given shape."""
    sample, x, y = likelihood.sample, -likelihood.design[:-1], likelihood.design[-1]
    a = min(1.0, 20 / max(np.abs(y).max(), 1.0)) if a is None else a
    top = a * y.max()
    level = top + np.log(sample.count @ np.exp(a * y - top) / (sample.count @ sample.failed))
    # The coefficients that come nearest to giving every row that level.
    ones = x.sum(axis=1) / (x[0] @ x[0]) if len(x) == 1 else np.linalg.solve(x @ x.T, x.sum(axis=1))
    return np.concatenate([level * ones, [a]])


def _free_the_shape(likelihood: Likelihood, common: Floats, barren: list[str]) -> Peak:
    """Climb from the best common shape. This surface is not concave, so check the summit."""
    cause = f"there are no failures at {_checks.listing(barren)}"
    problem = FitError(
        f"The shape has no finite estimate at some setting of shape_formula: "
        f"{cause if barren else 'a group has too few distinct failures'}. Use fewer terms in "
        "shape_formula, or merge levels."
    )
    start = np.concatenate([common, np.zeros(len(likelihood.shape_design))])
    try:
        peak = maximise(likelihood, start, np.ones(len(start), dtype=bool))
    except FitError:
        raise problem from None
    k = len(common)
    if peak.point[k - 1] <= 0 or np.linalg.eigvalsh(peak.hessian)[-1] >= 0:
        raise problem
    # A search that runs out along a plateau also stops, but with a shape known to nothing.
    if np.linalg.inv(-peak.hessian).diagonal()[k:].max() > 1e4:
        raise problem
    return peak
