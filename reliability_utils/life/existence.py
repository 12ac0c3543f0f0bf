"""Decide, before any search, whether a likelihood has a peak, and if not say why.

A concave likelihood lacks one exactly when some direction in the parameters makes no row less
likely. Finding such a direction is a linear programme.
"""

import numpy as np

from .. import _checks
from .._checks import Floats
from ..errors import FitError
from .data import LifeData
from .design import Design
from .likelihood import Likelihood, Sample

NO_RISE = (
    "The share of units found failed does not rise with age, so the best fit has no finite "
    "spread. Assume a shape with shape=, add a prior with sample_life, or estimate a single "
    "probability with success_probability."
)


def _null_space(terms: Floats) -> Floats:
    """Return, as columns, the combinations of these scaled terms that vanish in every row."""
    values, vectors = np.linalg.eigh(terms @ terms.T)
    return vectors[:, values <= 1e-13 * max(values[-1], 1.0)]


def _involved(direction: Floats, names: tuple[str, ...]) -> str:
    size = np.abs(direction[: len(names)])
    found = [name for name, s in zip(names, size, strict=True) if s > 1e-5 * size.max()]
    return _checks.listing([name for name in found if name != "Intercept"] or found)


def check_outcomes(sample: Sample) -> None:
    """Raise if no unit has failed, or none is known to have worked."""
    if not sample.failed.any():
        raise FitError(
            "There are no failures, so the likelihood rises without end as life grows. Use "
            'mtbf(exposure, 0, sides="lower") for a bound, or sample_life with a prior. For an '
            "assumed Weibull shape, give mtbf sum(time ** shape): it then bounds scale ** shape."
        )
    if sample.left == slice(0, len(sample.y)):
        raise FitError(
            "Every unit had failed by its first inspection, so the likelihood rises without end "
            "as life shrinks. Inspect earlier, or use sample_life with a prior."
        )


def check_collinearity(terms: Floats, names: tuple[str, ...]) -> None:
    """Raise if some term is a combination of the others."""
    if len(names) > 1 and (null := _null_space(terms)).size:
        raise FitError(
            f"Collinear terms: {_involved(np.abs(null).max(axis=1), names)}. One is constant or a "
            "combination of the others, so their effects cannot be told apart. Drop one from the "
            "formula, or merge levels."
        )


def _escape(likelihood: Likelihood, size: int) -> Floats | None:
    """Return a direction in the first ``size`` parameters that makes no row less likely."""
    sample, design = likelihood.sample, likelihood.design[:size]
    # An exact failure pins z. A censored row lets it move one way only.
    basis = _null_space(design[:, sample.exact])
    if not basis.size:
        return None
    upper = design[:, sample.interval].copy()
    rising = [design[:, sample.left], upper, -design[:, sample.right], -design[:, sample.interval]]
    if size > likelihood.a:
        upper[-1] += likelihood.width
        if not sample.is_current_status:
            rising.append(np.eye(size)[:, -1:])
    gains = basis.T @ np.hstack(rising)
    if (flat := _null_space(gains)).size:
        return basis @ flat[:, 0]
    if len(gains) == 1:
        signs = [sign for sign in (1, -1) if (sign * gains > -1e-10).all()]
        return signs[0] * basis[:, 0] if signs else None
    from scipy.optimize import linprog

    # A thinned set of rows usually rules out every direction, at a fraction of the cost.
    for step in sorted({max(gains.shape[1] // 500, 1), 1}, reverse=True):
        rows = gains[:, ::step]
        best = linprog(-rows.sum(axis=1), -rows.T, np.zeros(rows.shape[1]), bounds=(-1, 1))
        if best.success and -best.fun < 1e-7 and not _null_space(rows).size:
            return None
    return basis @ best.x if best.success else None


def barren_levels(data: LifeData, design: Design) -> list[str]:
    """Return the factor levels at which no unit failed."""
    failed = np.isfinite(data.upper) & (data.count > 0)
    found = []
    for name, levels in design.levels.items():
        assert data.covariates is not None
        with_failures = set(data.covariates[name][failed].unique())
        found += [f"{name} = {level!r}" for level in levels if level not in with_failures]
    return found


def check_peak(likelihood: Likelihood, data: LifeData, design: Design, free_shape: bool) -> None:
    """Raise if the likelihood keeps rising, or stays level, in some direction."""
    if _escape(likelihood, likelihood.a + free_shape) is None:
        return
    if (direction := _escape(likelihood, likelihood.a)) is not None:
        barren = barren_levels(data, design)
        cause = (
            f"There are no failures at {_checks.listing(barren)}"
            if barren
            else f"The terms {_involved(direction, design.names)} set apart some units that all "
            "survived, or had all failed when first seen"
        )
        raise FitError(
            f"{cause}, so the estimate of their life is not finite. Leave them out with "
            "data.subset and bound them with mtbf, merge levels, or borrow strength from the "
            "other groups with sample_family."
        )
    direction = _escape(likelihood, likelihood.a + 1)
    assert direction is not None
    if likelihood.sample.is_current_status and direction[-1] < 0:
        raise FitError(NO_RISE)
    raise FitError(
        "The data would fit a life with no spread at all"
        + (" at each setting of the covariates" if design.variables else "")
        + ", as when the only failure is the longest time, all failures coincide, or all units "
        "were inspected at one age. So the shape has no finite estimate. Assume one with shape= "
        '(Weibayes), use the "exponential" model, or add a prior with sample_life.'
    )
