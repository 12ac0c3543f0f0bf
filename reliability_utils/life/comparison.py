"""Compare two fits to the same data."""

import numpy as np
import pandas as pd
from scipy import special

from .. import _checks
from ..errors import DataError
from ..estimate import HypothesisTest
from .result import LifeFit


def _contains(larger: LifeFit, smaller: LifeFit) -> bool:
    """Say whether every model of the smaller family is also one of the larger."""
    if type(larger._standard) is not type(smaller._standard):
        return False
    if not larger._free_shape and (
        smaller._free_shape or not np.isclose(larger.sigma, smaller.sigma)
    ):
        return False
    outer, inner = (fit._peak("A likelihood-ratio test").likelihood for fit in (larger, smaller))
    ones = np.ones((1, len(outer.sample.y)))
    pairs = (
        (outer.design[:-1], inner.design[:-1]),
        (np.vstack([ones, outer.shape_design]), np.vstack([ones, inner.shape_design])),
    )
    return all(
        np.allclose(big.T @ np.linalg.lstsq(big.T, small.T)[0], small.T, atol=1e-6)
        for big, small in pairs
    )


def likelihood_ratio_test(smaller: LifeFit, larger: LifeFit) -> HypothesisTest:
    """Test a model against a larger one that contains it.

    Parameters
    ----------
    smaller, larger : LifeFit
        Fits to the same data, in either order.

    Returns
    -------
    HypothesisTest
        A small p-value says that the smaller model is not enough. It rests on a chi-square
        approximation, which is rough with few failures.

    Examples
    --------
    >>> data = ru.LifeData.from_times([31, 45, 52, 68, 70, 94])
    >>> ru.likelihood_ratio_test(ru.fit_life(data, "exponential"), ru.fit_life(data, "weibull"))
    Likelihood ratio: chi-square = 8.2 on 1 df, p = 0.0042
    """
    for fit in (smaller, larger):
        _checks.instance("Each argument", fit, LifeFit, "fit_life")
    smaller, larger = sorted((smaller, larger), key=lambda fit: len(fit._names))
    statistic = 2 * (larger.log_likelihood - smaller.log_likelihood)
    if not pd.DataFrame.equals(smaller.data._observations(), larger.data._observations()):
        raise DataError("The two fits are to different data. Fit both to the same LifeData.")
    freedom = len(larger._names) - len(smaller._names)
    if not freedom or not _contains(larger, smaller):
        raise DataError("Neither model is a special case of the other. Compare their aic instead.")
    statistic = max(statistic, 0.0)
    p_value = float(special.chdtrc(freedom, statistic))
    return HypothesisTest("Likelihood ratio", statistic, p_value, freedom)
