"""Multiple imputation: complete the data in several ways, then pool the fits."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from ..errors import DataError
from .result import LifeFit


def split_shared_times(time: ArrayLike, share: ArrayLike) -> Any:
    """Give each zero a share of the time in the row before it.

    A fault found while another is being repaired is often logged with a time of zero. Both arose
    during the earlier row's time, so that time is divided and the total stays the same.

    Parameters
    ----------
    time : array_like
        Times between failures, in the order they were logged.
    share : array_like
        The fraction that a zero receives: one for all, or one for each zero.

    Returns
    -------
    ndarray or Series

    Examples
    --------
    >>> ru.split_shared_times([300, 1000, 0, 50], 0.2)
    array([300., 800., 200.,  50.])
    """
    (logged,) = _checks.columns(time=_checks.non_negative("time", time))
    zeros = np.flatnonzero(logged == 0)
    if (alone := zeros[(zeros == 0) | (logged[zeros - 1] == 0)]).size:
        raise DataError(
            f"The zero in row {_checks.listing(alone)} (counting from 0) follows no time that it "
            "could share. Check the order of the rows, or divide that time yourself."
        )
    shares = _checks.probabilities("share", share)
    shares, _ = _checks.broadcast(share=shares, **{"the list of zeros": zeros})
    result = logged.copy()
    result[zeros] = shares * logged[zeros - 1]
    result[zeros - 1] -= result[zeros]
    return _checks.like(result, time)


def pool_fits(fits: Iterable[LifeFit]) -> LifeFit:
    """Pool fits of one model to several completed data sets, by Rubin's rules.

    The coefficients and ``log(sigma)`` are averaged. Their covariance is the mean within the fits
    plus ``1 + 1/m`` times that between the ``m`` fits.

    Parameters
    ----------
    fits : iterable of LifeFit
        Two or more.

    Returns
    -------
    LifeFit
        It has Wald intervals, with Rubin's degrees of freedom, and no likelihood.

    Examples
    --------
    >>> logged = [300, 1000, 0, 50, 720]
    >>> completed = [ru.split_shared_times(logged, share) for share in (0.2, 0.4, 0.5)]
    >>> pooled = ru.pool_fits(ru.fit_life(ru.LifeData.from_times(t)) for t in completed)
    >>> round(pooled.shape, 1)
    1.5
    """
    fits = list(fits)
    for fit in fits:
        _checks.instance("Each fit", fit, LifeFit, "fit_life")
    models = {
        (f.distribution, *f._names, None if f._free_shape else round(f.sigma, 12)) for f in fits
    }
    if len(fits) < 2 or len(models) > 1 or any(fit._imputations for fit in fits):
        raise DataError("Give two or more unpooled fits, all with the same distribution and terms.")
    first, m = fits[0], len(fits)
    if any(fit.data.units != first.data.units for fit in fits):
        raise DataError(
            "The fits have different numbers of units. Pool completions of one data set."
        )
    states = {
        repr([d.spec and d.spec.transform_state for d in (f._design, f._shape_design)])
        for f in fits
    }
    if len(states) > 1:
        raise DataError(
            "center(), scale() or poly() gave the terms another meaning in each fit. Write them "
            "with fixed numbers, as in I((x - 20) / 5)."
        )
    estimates = np.array([fit._estimates for fit in fits])
    apart = (estimates - estimates.mean(axis=0)).T * first._root.any(axis=1, keepdims=True)
    roots = [*(fit._root / np.sqrt(m) for fit in fits), apart * np.sqrt((1 + 1 / m) / (m - 1))]
    return replace(
        first,
        _estimates=estimates.mean(axis=0),
        _root=np.hstack(roots),
        _surface=None,
        _imputations=m,
    )
