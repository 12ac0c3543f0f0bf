"""The Kaplan-Meier estimate of reliability."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from .. import _checks
from .._checks import Floats
from .._display import Tabular
from ..errors import DataError
from ..estimate import Estimate, Sides, _tails
from .data import LifeData, check_life_data


@dataclass(frozen=True, repr=False, eq=False)
class KaplanMeier(Tabular):
    """A reliability curve that steps down at each failure, as `kaplan_meier` returns it.

    Examples
    --------
    >>> ru.kaplan_meier(ru.LifeData.from_times([3, 5, 8, 9], [1, 0, 1, 0])).to_frame().iloc[:, :3]
          at_risk  failures  reliability
    time
    3.0         4         1        0.750
    8.0         2         1        0.375
    """

    #: Every distinct time, with the units at risk just before it and the failures at it.
    _times: Floats
    _at_risk: Floats
    _failures: Floats

    def reliability(
        self, time: ArrayLike, *, confidence: float = 0.95, sides: Sides = "two"
    ) -> Estimate:
        """Estimate the probability of surviving beyond ``time``.

        The interval is Greenwood's, on the log-log scale. That has no width where the estimate
        is 1 or 0. Before the first failure the bound is binomial, from the units still at risk.
        After the last unit fails, the upper bound is that of the step before.

        Examples
        --------
        >>> ru.kaplan_meier(ru.LifeData.from_times([3, 5, 8, 9], [1, 0, 1, 0])).reliability(6)
        0.75 (95% interval 0.1279 to 0.9605)
        """
        (below, above), ages = _tails(confidence, sides), _checks.non_negative("time", time)
        left = self._at_risk - self._failures
        _checks.require(
            (ages <= self._times[-1]) | (left[-1] == 0),
            ages,
            f"time must not pass the last observation, {self._times[-1]:g}",
            "To go beyond the data, assume a distribution with fit_life.",
        )
        step = np.searchsorted(self._times, ages, side="right")
        value = np.append(1, np.cumprod(left / self._at_risk))[step]
        # A step to zero is left out here, which keeps the bound of the step before it.
        failures, left = self._failures * (left > 0), np.where(left > 0, left, self._at_risk)
        hazard = np.append(0, np.cumsum(np.log(self._at_risk / left)))[step]
        spread = np.sqrt(np.append(0, np.cumsum(failures / (self._at_risk * left))))[step]
        at_risk = self._at_risk[np.minimum(np.searchsorted(self._times, ages), len(left) - 1)]
        with np.errstate(all="ignore"):
            lower = np.exp(-hazard * np.exp(-special.ndtri(below) * spread / hazard))
            upper = np.exp(-hazard * np.exp(special.ndtri(above) * spread / hazard))
        lower = np.where(hazard > 0, lower, below ** (1 / at_risk)) * (value > 0)
        upper = np.where(hazard > 0, upper, np.where(value > 0, 1, 1 - above ** (1 / at_risk)))
        index = _checks.labels("time", time)
        return Estimate(value, lower, upper, value * spread, confidence, sides, index)

    def to_frame(self, *, confidence: float = 0.95, sides: Sides = "two") -> pd.DataFrame:
        """Return the worksheet: a row for each time at which a unit failed.

        Examples
        --------
        >>> ru.kaplan_meier(ru.LifeData.from_times([3, 3, 8])).to_frame().failures.tolist()
        [2, 1]
        """
        steps = self._failures > 0
        table = self.reliability(self._times[steps], confidence=confidence, sides=sides).to_frame()
        table.insert(0, "at_risk", self._at_risk[steps].astype(int))
        table.insert(1, "failures", self._failures[steps].astype(int))
        return table.rename(columns={"value": "reliability"})

    def _heading(self) -> str:
        return f"Kaplan-Meier estimate from {self._at_risk[0]:,.0f} units; 95% intervals"

    def _table(self) -> pd.DataFrame:
        return self.to_frame()


def kaplan_meier(data: LifeData) -> KaplanMeier:
    """Estimate reliability from exact and right-censored times, assuming no distribution.

    Parameters
    ----------
    data : LifeData
        A unit censored at a failure time counts as at risk at that time. Covariates are ignored.

    Returns
    -------
    KaplanMeier

    Examples
    --------
    >>> ru.kaplan_meier(ru.LifeData.from_times([3, 5, 8, 9], [1, 0, 1, 0])).reliability(8).value
    0.375
    """
    check_life_data(data)
    used = data.count > 0
    lower, upper, count = data.lower[used], data.upper[used], data.count[used]
    if ((lower < upper) & np.isfinite(upper)).any():
        raise DataError("Kaplan-Meier cannot use left- or interval-censored rows. Use turnbull.")
    times, position = np.unique(lower, return_inverse=True)
    leaving, failures = (
        np.bincount(position, count),
        np.bincount(position, count * (lower == upper)),
    )
    return KaplanMeier(times, np.cumsum(leaving[::-1], dtype=float)[::-1], failures.astype(float))
