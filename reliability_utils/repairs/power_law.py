"""The power-law (Crow-AMSAA) process for many units."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Floats
from .._display import Tabular
from ..errors import FitError
from ..estimate import Estimate, Sides
from .estimation import Amount, Variance, is_robust
from .intervals import fleet, from_variance, prediction
from .log import RepairLog, _refuse
from .steps import FEWEST_FOR_ROBUST, excess_spread


def _moments(start: Floats, end: Floats, shape: float) -> Floats:
    """Return the rise in ``t ** shape`` over each stretch, and its two derivatives in shape."""
    ends = np.array([start, end])
    logs = np.log(np.where(ends > 0, ends, 1))
    return np.diff([ends**shape * logs**order for order in range(3)], axis=1)[:, 0]


@dataclass(frozen=True, repr=False, eq=False)
class PowerLawFit(Tabular):
    """A fleet's mean number of repairs as ``(age / scale) ** shape``, from `fit_power_law`.

    Attributes
    ----------
    shape : float
        Above 1, repairs come faster with age; below 1, more slowly.
    scale : float
        The age by which a unit has had one repair, on average.
    variance : {"robust", "poisson"}
        What the intervals use.

    Examples
    --------
    >>> fit = ru.fit_power_law(ru.RepairLog.from_events("A", [55, 70, 82, 90, 95, 98], {"A": 100}))
    >>> round(fit.shape, 2), round(fit.at(100).value)
    (4.51, 6)
    """

    shape: float
    scale: float
    variance: str
    _log: RepairLog
    #: Of the log of the mean count at the last age, and the shape.
    _covariance: Floats
    _heterogeneity: float

    def _estimate(self, value: Any, by_shape: Any, *interval: Any) -> Estimate:
        """Return an interval for a multiple of the mean count, given its derivative in shape."""
        gradient = np.array([value, by_shape])
        variance = np.einsum("i...,ij,j...->...", gradient, self._covariance, gradient)
        return from_variance(value, np.maximum(variance, 0), *interval)

    def _expected(self, start: Floats, end: Floats) -> Floats:
        last = self._log._end.max()
        return (last / self.scale) ** self.shape * _moments(start / last, end / last, self.shape)

    def at(self, age: ArrayLike, *, confidence: float = 0.95, sides: Sides = "two") -> Estimate:
        """Estimate the mean number of repairs by ``age``. Beyond the data, this trusts the law.

        Examples
        --------
        >>> ru.fit_power_law(ru.RepairLog.from_events("A", [20, 50, 70, 90], {"A": 100})).at(100)
        4 (95% interval 1.501 to 10.66)
        """
        ages = _checks.non_negative("age", age)
        value, by_shape, _ = self._expected(0 * ages, ages)
        return self._estimate(value, by_shape, confidence, sides, _checks.labels("age", age))

    def rate_at(
        self, age: ArrayLike, *, confidence: float = 0.95, sides: Sides = "two"
    ) -> Estimate:
        """Estimate the recurrence rate at ``age``.

        Examples
        --------
        >>> fit = ru.fit_power_law(ru.RepairLog.from_events("A", [20, 50, 70, 90], {"A": 100}))
        >>> round(fit.rate_at(100).value, 3)
        0.058
        """
        ages = _checks.positive("age", age)
        count, by_shape, _ = self._expected(0 * ages, ages) * self.shape / ages
        labels = _checks.labels("age", age)
        return self._estimate(count, by_shape + count / self.shape, confidence, sides, labels)

    def shape_interval(self, *, confidence: float = 0.95, sides: Sides = "two") -> Estimate:
        """Estimate the shape, with a Wald interval on the log scale.

        Examples
        --------
        >>> log = ru.RepairLog.from_events("A", [20, 50, 70, 90], {"A": 100})
        >>> ru.fit_power_law(log).shape_interval()
        1.447 (95% interval 0.543 to 3.855)
        """
        return from_variance(self.shape, self._covariance[1, 1], confidence, sides)

    def forecast(
        self,
        age: ArrayLike,
        horizon: ArrayLike,
        of: Amount = "count",
        *,
        confidence: float = 0.95,
        sides: Sides = "two",
    ) -> Estimate:
        """Predict a fleet's total, as `MCF.forecast` does, but also beyond the ages observed.

        The interval does not allow for the law itself being wrong. Cost and downtime for each
        repair are taken not to change with age.

        Examples
        --------
        >>> fit = ru.fit_power_law(ru.RepairLog.from_events("A", [20, 50, 70, 90], {"A": 100}))
        >>> round(fit.forecast(age=[100, 40], horizon=20).value, 1)
        2.1
        """
        amounts = self._log._amounts(of)
        each, by_shape, _ = self._expected(*fleet(age, horizon))
        count, mean, spread = each.sum(), amounts.mean(), amounts.var()
        error = self._estimate(count, by_shape.sum(), confidence, sides).standard_error
        variance = mean**2 * (count + self._heterogeneity * each @ each + error**2)
        variance += spread * (count + count**2 / len(amounts))
        return prediction(count * mean, variance, of == "count", confidence, sides)

    def to_frame(self, *, confidence: float = 0.95, sides: Sides = "two") -> pd.DataFrame:
        """Return the shape and the scale, with their intervals.

        Examples
        --------
        >>> fit = ru.fit_power_law(ru.RepairLog.from_events("A", [20, 50, 70, 90], {"A": 100}))
        >>> fit.to_frame().index.tolist()
        ['shape', 'scale']
        """
        error = self.at(self.scale).standard_error * self.scale / self.shape
        variances = [self._covariance[1, 1], error**2]
        index = pd.Index(["shape", "scale"])
        return from_variance(
            [self.shape, self.scale], variances, confidence, sides, index
        ).to_frame()

    def _heading(self) -> str:
        data = f"{self._log.repairs:,} repairs of {self._log.units:,} units"
        return f"Power-law fit to {data}; 95% intervals, {self.variance} variance"

    def _table(self) -> pd.DataFrame:
        return self.to_frame()


def fit_power_law(log: RepairLog, *, variance: Variance = None) -> PowerLawFit:
    """Fit the power-law (Crow-AMSAA) process to a fleet, by maximum likelihood.

    Parameters
    ----------
    log : RepairLog
        The histories, with any late entry and gaps.
    variance : {"robust", "poisson"}, optional
        The robust one allows some units to break more often than others. It is the default from
        ten repaired units on; with fewer it is too erratic. Either way the intervals are
        somewhat too narrow for a fleet of a few dozen units.

    Returns
    -------
    PowerLawFit

    Examples
    --------
    >>> log = ru.RepairLog.from_events(["A", "A", "B"], [10, 40, 25], {"A": 50, "B": 50})
    >>> round(ru.fit_power_law(log).shape, 3)
    1.188
    """
    from scipy.optimize import brentq

    robust = is_robust(log, variance) and (
        variance is not None or log._repaired >= FEWEST_FOR_ROBUST
    )
    cure = "Count repairs on arrival apart from this analysis, or use mcf."
    _refuse(log._age == 0, log.names[log._unit], "has a repair at age 0, outside a power law", cure)
    if not log.repairs or (robust and log._repaired < 3):
        raise FitError(
            "A power law needs repairs, and its robust variance needs three repaired units. "
            'With none, use mtbf(exposure, 0, sides="lower"); with few units, variance="poisson".'
        )
    last = log._end.max()
    start, end, logs = log._start / last, log._end / last, np.log(log._age / last)

    def slope(log_shape: float) -> float:
        total, by_shape, _ = _moments(start, end, np.exp(log_shape)) @ log._weight
        return np.exp(-log_shape) + logs.mean() - by_shape / total

    with np.errstate(all="ignore"):
        if not slope(-6) > 0 > slope(9):
            raise FitError(
                "The shape has no finite estimate: the repairs crowd at the very start or the "
                "very end of observation. Use mcf, which assumes no law."
            )
    shape = float(np.exp(brentq(slope, -6, 9, xtol=1e-12)))
    moments = _moments(start, end, shape) * log._weight
    level = log.repairs / moments[0].sum()
    total, first, second = level * moments.sum(axis=1)
    covariance = np.linalg.inv([[total, first], [first, second + total / shape**2]])
    seen = np.array([log._by_unit(log._unit, v) for v in (None, logs + 1 / shape)])
    expected = np.array([log._by_unit(log._owner, level * m) for m in moments[:2]])
    if robust:
        covariance = covariance @ (seen - expected) @ (seen - expected).T @ covariance
    spread = excess_spread(seen[0], expected[0], log.repairs) * robust
    with np.errstate(over="ignore"):
        scale = float(last * level ** (-1 / shape))
    if not 0 < scale < np.inf:
        raise FitError("The repairs crowd so early that the scale is out of range. Use mcf.")
    return PowerLawFit(shape, scale, "robust" if robust else "poisson", log, covariance, spread)
