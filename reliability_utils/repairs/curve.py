"""An estimated mean cumulative function, and what can be read from it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Floats
from .._display import Tabular, number
from ..errors import DataError
from ..estimate import Estimate, Sides, _tails
from .intervals import fleet, from_variance, prediction
from .log import RepairLog
from .steps import FEWEST_FOR_ROBUST, Steps, UnitSteps, covering


@dataclass(frozen=True, repr=False, eq=False)
class MCF(Tabular):
    """A mean cumulative function, as `mcf` and `mcf_from_intervals` return it.

    Attributes
    ----------
    of : {"count", "cost", "downtime"}
        What is accumulated.
    first_age, last_age : float
        The span of observation. If every unit entered late, the MCF counts from ``first_age``.

    Examples
    --------
    >>> log = ru.RepairLog.from_events(["A", "A", "B"], [10, 40, 25], {"A": 50, "B": 30, "C": 45})
    >>> ru.mcf(log).at(45)
    1.167 (95% interval 0.3678 to 3.701)
    """

    of: str
    first_age: float
    last_age: float
    _steps: Steps
    _running_variance: Floats
    #: None for a table of intervals, whose steps stand at the intervals' ends.
    _log: RepairLog | None

    @property
    def assumption(self) -> str:
        """What the intervals rest on."""
        if not isinstance(self._steps, UnitSteps):
            return "Poisson variance: repairs are independent, and all units share one rate"
        return "robust variance: units are independent, and alike whenever they are at risk"

    def at(
        self,
        age: ArrayLike,
        *,
        confidence: float = 0.95,
        sides: Sides = "two",
        method: Literal["log", "natural"] = "log",
        hold: bool = False,
    ) -> Estimate:
        """Estimate the mean total for each unit up to and including ``age``.

        Parameters
        ----------
        age : array_like
            Where to read the curve. Within an interval of a table, it is interpolated.
        confidence, sides
            The pointwise interval's confidence, and ``"two"``, ``"lower"`` or ``"upper"``.
        method : {"log", "natural"}
            The scale of the Normal approximation. The log scale keeps bounds above zero.
        hold : bool
            Hold the curve level through ages at which no unit was observed, as if nothing broke
            there. By default such an age is an error.

        Returns
        -------
        Estimate
            Before the first repair, a count's upper bound is Poisson, and a cost's is open. A
            single unit has no robust variance, so its bounds are open. With fewer than ten units,
            or a robust variance of zero, the interval is at least as wide as the Poisson one;
            ``standard_error`` stays the robust one. Even so, few units or few repairs give less
            than the stated confidence.

        Examples
        --------
        >>> log = ru.RepairLog.from_events(["A", "B"], [10, 25], {"A": 50, "B": 30, "C": 45})
        >>> ru.mcf(log).at([5, 10, 50]).value.round(2)
        array([0.  , 0.33, 0.67])
        """
        ages = _checks.non_negative("age", age)
        if not hold:
            self._check_observed(self.first_age, ages)
        value, variance, guarded = self._read(ages)
        index = _checks.labels("age", age)
        result = from_variance(value, guarded, confidence, sides, index, method)
        result = replace(result, standard_error=np.sqrt(variance))
        if self.of != "count" or method != "log" or (value > 0).all():
            return result
        with np.errstate(divide="ignore"):
            bound = -np.log(_tails(confidence, sides)[1]) / self._fewest_at_risk(ages)
        return replace(result, upper=np.where(value > 0, result.upper, bound))

    def rate(self, edges: ArrayLike, *, confidence: float = 0.95, sides: Sides = "two") -> Estimate:
        """Estimate the recurrence rate: the curve's mean slope between successive ``edges``.

        Where there were no repairs, the upper bound is Poisson for a count and open for a cost.

        Examples
        --------
        >>> log = ru.RepairLog.from_events(["A", "B"], [10, 25], {"A": 50, "B": 50})
        >>> ru.mcf(log).rate([0, 20, 50]).value.round(3)
        array([0.025, 0.017])
        """
        ages = increasing("edges", edges)
        self._check_observed(ages[0], ages)
        slopes = [
            self._share(a, b) / (b - a)
            for a, b in zip(ages[:-1, None], ages[1:, None], strict=True)
        ]
        value = [weight @ self._steps.increment for weight in slopes]
        variance, guarded = np.transpose([self._variances(weight) for weight in slopes])
        index = pd.IntervalIndex.from_breaks(ages, name="age")
        result = from_variance(value, guarded, confidence, sides, index)
        result = replace(result, standard_error=np.sqrt(variance))
        if self.of != "count":
            return result
        with np.errstate(divide="ignore"):
            bound = -np.log(_tails(confidence, sides)[1]) / np.diff(self._exposure(ages))
        return replace(result, upper=np.where(result.value > 0, result.upper, bound))

    def forecast(
        self, age: ArrayLike, horizon: ArrayLike, *, confidence: float = 0.95, sides: Sides = "two"
    ) -> Estimate:
        """Predict the total for a fleet like this one, within the ages observed.

        The prediction interval allows for error in the curve, for chance, and (with the robust
        variance) for units whose own rates differ. It does not use any unit's own past.

        Parameters
        ----------
        age : array_like
            The present age of each unit in the fleet.
        horizon : array_like
            How much further each will go.
        confidence, sides
            As for `at`.

        Examples
        --------
        >>> log = ru.RepairLog.from_events(["A", "A", "B"], [10, 40, 25], {"A": 50, "B": 50})
        >>> ru.mcf(log).forecast(age=[0] * 20, horizon=30)
        20 (95% interval 2 to 57)
        """
        start, end = fleet(age, horizon)
        self._check_observed(start.min(initial=np.inf), end)
        steps, weight = self._steps, self._share(start, end)
        each = self._read(end)[0] - self._read(start)[0]
        chance = weight @ (steps.squares / steps.at_risk) + steps.heterogeneity() * each @ each
        variance = chance + self._variances(weight)[1]
        return prediction(weight @ steps.increment, variance, self.of == "count", confidence, sides)

    def worksheet(self, *, ends: bool = False) -> pd.DataFrame:
        """Return the calculation as a table: age, number at risk, increment and MCF.

        Parameters
        ----------
        ends : bool
            Add a row, with an increment of zero, wherever observation of a unit ends.

        Examples
        --------
        >>> log = ru.RepairLog.from_events(["A", "A"], [10, 40], {"A": 50, "B": 30})
        >>> ru.mcf(log).worksheet()
            age  at_risk  repairs  increment  mcf
        0  10.0        2        1        0.5  0.5
        1  40.0        1        1        1.0  1.5
        """
        steps, log = self._steps, self._log
        columns = {"at_risk": steps.at_risk, "repairs": steps.repairs, "increment": steps.increment}
        table = pd.DataFrame(columns, index=pd.Index(steps.ages, name="age"))
        if log is not None and ends:
            leaving = pd.Series(log._weight).groupby(log._end).sum()
            table = table.reindex(table.index.union(leaving.index).rename("age"), fill_value=0)
            table["at_risk"] = self._at_risk(table.index.to_numpy())
            table.insert(2, "leaving", leaving.reindex(table.index, fill_value=0).astype(int))
        whole = {"repairs": int} | ({} if log is None else {"at_risk": int})
        return table.astype(whole).assign(mcf=table.increment.cumsum()).reset_index()

    def to_frame(self, *, confidence: float = 0.95, sides: Sides = "two") -> pd.DataFrame:
        """Return the worksheet, with the interval after each step.

        Examples
        --------
        >>> log = ru.RepairLog.from_events(["A"], [10], {"A": 50, "B": 30})
        >>> ru.mcf(log).to_frame().columns[-4:].tolist()
        ['mcf', 'lower', 'upper', 'standard_error']
        """
        bounds = self.at(self._steps.ages, confidence=confidence, sides=sides, hold=True).to_frame()
        return self.worksheet().join(bounds.drop(columns="value").reset_index(drop=True))

    def _read(self, ages: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the curve, its variance, and the variance that its interval uses."""
        steps = self._steps
        running = np.cumsum(steps.increment), self._running_variance, Steps.running_variance(steps)
        if self._log is None:
            edges = np.append(self.first_age, steps.ages)
            value, own, poisson = (np.interp(ages, edges, np.append(0, r)) for r in running)
        else:
            step = np.searchsorted(steps.ages, ages, side="right")
            value, own, poisson = (np.append(0, r)[step] for r in running)
        return value, *self._guard(own, poisson)

    def _variances(self, weight: Floats) -> tuple[Any, Any]:
        """Return the variance of a weighted sum of increments, and that for its interval."""
        return self._guard(self._steps.variance(weight), Steps.variance(self._steps, weight))

    def _guard(self, own: Any, poisson: Any) -> tuple[Any, Any]:
        units = self._steps.log.units if isinstance(self._steps, UnitSteps) else np.inf
        if units == 1:
            return own + np.inf, own + np.inf
        thin = (units < FEWEST_FOR_ROBUST) | (own < 1e-9 * poisson)
        return own, np.where(thin, np.maximum(own, poisson), own)

    def _share(self, start: Floats, end: Floats) -> Floats:
        """Return how many of the stretches (start, end] take in each step."""
        ages = self._steps.ages
        if self._log is not None:
            # A stretch from 0 takes in a repair at age 0 too.
            start = np.where(start > 0, np.nextafter(start, np.inf), 0)
            return covering(start, end, np.ones(len(start)), ages)
        before = np.append(self.first_age, ages[:-1])
        overlap = np.minimum(end[:, None], ages) - np.maximum(start[:, None], before)
        return overlap.clip(0).sum(axis=0) / (ages - before)

    def _at_risk(self, ages: Floats) -> Floats:
        """Return the units at risk at some sorted ages."""
        if (log := self._log) is not None:
            return covering(log._start, log._end, log._weight, ages)
        return np.append(self._steps.at_risk, 0)[np.searchsorted(self._steps.ages, ages)]

    def _exposure(self, ages: Floats) -> Floats:
        """Return the total use observed up to each of some ages."""
        if (log := self._log) is not None:
            start, end, weight = log._start, log._end, log._weight
        else:
            end, weight = self._steps.ages, self._steps.at_risk
            start = np.append(self.first_age, end[:-1])
        return np.array([weight @ (np.minimum(end, age) - start).clip(0) for age in ages])

    def _fewest_at_risk(self, ages: Floats) -> Floats:
        """Return the fewest units at risk at any age from the first up to each of ``ages``."""
        log = self._log
        changes = self._steps.ages if log is None else np.nextafter(log._end, np.inf)
        points = np.unique(np.concatenate([[self.first_age], changes, ages.ravel()]))
        return np.minimum.accumulate(self._at_risk(points))[np.searchsorted(points, ages)]

    @cached_property
    def _blind(self) -> tuple[Floats, Floats]:
        """The stretches of age at which no unit was observed."""
        log = self._log
        start, end = ([self.first_age], [self.last_age]) if log is None else (log._start, log._end)
        after, until = np.append(0, np.sort(end)), np.append(np.sort(start), np.inf)
        return after[after < until], until[after < until]

    def _check_observed(self, start: float, ends: Floats) -> None:
        for after, until in zip(*self._blind, strict=True):
            if start < until and ends.max(initial=0) > after:
                where = (
                    f"from age {after:g} to {until:g}"
                    if until < np.inf
                    else f"beyond age {after:g}"
                )
                raise DataError(
                    f"No unit was observed {where}, so the MCF is unknown there. Ask about other "
                    "ages, extrapolate with fit_power_law, or use at(..., hold=True)."
                )

    def _heading(self) -> str:
        span = f"ages {number(self.first_age)} to {number(self.last_age)}"
        return f"Mean cumulative {self.of}, {span}; 95% intervals\n{self.assumption}"

    def _table(self) -> pd.DataFrame:
        return self.to_frame().set_index("age")


def increasing(name: str, values: ArrayLike) -> Floats:
    """Return two or more ages in rising order."""
    ages = _checks.non_negative(name, values)
    if ages.ndim != 1 or len(ages) < 2 or (np.diff(ages) <= 0).any():
        raise DataError(f"{name} must be two or more ages in rising order, as in [0, 20, 40].")
    return ages
