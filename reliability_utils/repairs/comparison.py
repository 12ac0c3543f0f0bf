"""Compare two fleets, and test one fleet for a trend."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from .. import _checks
from .._checks import Floats
from .._display import Tabular
from ..errors import DataError, FitError
from ..estimate import Estimate, HypothesisTest, Sides
from .curve import MCF
from .estimation import is_robust
from .intervals import from_variance
from .log import RepairLog
from .steps import FEWEST_FOR_ROBUST, UnitSteps


def _normal_test(name: str, score: float, variance: float) -> HypothesisTest:
    if not 1e-20 * score**2 < variance < np.inf:
        raise FitError(
            "The test's variance cannot be estimated: there are no repairs to compare, or too few "
            'units for the robust variance. Gather more data, or use variance="poisson".'
        )
    z = float(score / np.sqrt(variance))
    return HypothesisTest(name, z, float(2 * special.ndtr(-abs(z))))


@dataclass(frozen=True, repr=False, eq=False)
class MCFDifference(Tabular):
    """One fleet's MCF minus another's, as `mcf_difference` returns it.

    Attributes
    ----------
    first, second : MCF
        The two curves.

    Examples
    --------
    >>> old = ru.mcf_from_intervals([0, 20, 40], [30, 40], [0, 20])
    >>> new = ru.mcf_from_intervals([0, 20, 40], [10, 15], [0, 20])
    >>> ru.mcf_difference(old, new).at(20)
    1 (95% interval 0.3802 to 1.62)
    """

    first: MCF
    second: MCF

    def at(self, age: ArrayLike, *, confidence: float = 0.95, sides: Sides = "two") -> Estimate:
        """Estimate the difference, with a pointwise interval.

        Examples
        --------
        >>> old, new = (ru.mcf_from_intervals([0, 20], [n], [0], units=20) for n in (30, 10))
        >>> ru.mcf_difference(old, new).at(20, sides="lower")
        1 (95% lower bound 0.4799)
        """
        ages, curves = _checks.non_negative("age", age), (self.first, self.second)
        a, b = (curve.at(age, confidence=confidence, sides="two") for curve in curves)
        variance = sum(curve._read(ages)[2] for curve in curves)
        value = np.asarray(a.value - b.value)
        plain = from_variance(value, variance, confidence, sides, a.index, "natural", -np.inf)
        # A fleet with no repairs yet has no variance, so its own upper bound stands in.
        above, below = (np.where(own.value > 0, 0, own.upper) for own in (a, b))
        return replace(
            plain,
            lower=value - np.hypot(value - plain.lower, below),
            upper=value + np.hypot(plain.upper - value, above),
            standard_error=np.hypot(a.standard_error, b.standard_error),
        )

    def test(self) -> HypothesisTest:
        """Test whether the two MCFs are equal at all the ages that both fleets reached.

        This is Lawless and Nadeau's weighted sum of the differences in increments. It is positive
        when the first fleet has more, and it can miss curves that cross. A fleet with fewer than
        ten repaired units is given at least the Poisson variance.

        Examples
        --------
        >>> old, new = (ru.mcf_from_intervals([0, 20], [n], [0], units=20) for n in (30, 10))
        >>> ru.mcf_difference(old, new).test()
        Difference in MCFs: z = 3.16, p = 0.0016
        """
        curves = self.first, self.second
        score, own, null = 0.0, np.zeros(2), np.zeros(2)
        for i, curve in enumerate(curves):
            steps = curve._steps
            at_risk = np.array([each._at_risk(steps.ages) for each in curves])
            total = at_risk.sum(axis=0)
            weight = at_risk.prod(axis=0) / total
            score += (-1) ** i * float(weight @ steps.increment)
            own[i] = curve._variances(weight)[0]
            # Each fleet's part of the variance if both had one Poisson rate.
            null += at_risk[::-1] / total @ (weight * steps.squares / total)
        logs = [c._steps.log for c in curves if isinstance(c._steps, UnitSteps)]
        few = [log._repaired < FEWEST_FOR_ROBUST for log in logs]
        variance = np.where(few, np.maximum(own, null), own).sum() if logs else null.sum()
        return _normal_test("Difference in MCFs", score, variance)

    @property
    def _ages(self) -> Floats:
        """The ages at which the difference changes, while both fleets are observed."""
        last = min(
            curve._blind[0][curve._blind[1] > curve.first_age][0]
            for curve in (self.first, self.second)
        )
        ages = np.union1d(self.first._steps.ages, self.second._steps.ages)
        return np.union1d(ages[ages < last], [self.first.first_age, last])

    def to_frame(self, *, confidence: float = 0.95, sides: Sides = "two") -> pd.DataFrame:
        """Return the difference at each step, as far as both fleets were observed.

        Examples
        --------
        >>> old, new = (ru.mcf_from_intervals([0, 20], [n], [0], units=20) for n in (30, 10))
        >>> ru.mcf_difference(old, new).to_frame().value.tolist()
        [0.0, 1.0]
        """
        return self.at(self._ages, confidence=confidence, sides=sides).to_frame()

    def _heading(self) -> str:
        return (
            f"Difference in mean cumulative {self.first.of}; 95% intervals\n{self.first.assumption}"
        )

    def _table(self) -> pd.DataFrame:
        return self.to_frame()


def mcf_difference(first: MCF, second: MCF) -> MCFDifference:
    """Compare the MCFs of two independent fleets.

    Parameters
    ----------
    first, second : MCF
        Curves of the same thing, with the same kind of variance, from separate units.

    Returns
    -------
    MCFDifference

    Examples
    --------
    >>> old, new = (ru.mcf_from_intervals([0, 20], [n], [0], units=20) for n in (30, 10))
    >>> ru.mcf_difference(old, new).at(20).value
    1.0
    """
    for curve in (first, second):
        _checks.instance("Each argument", curve, MCF, "mcf")
    if (first.of, first.assumption) != (second.of, second.assumption):
        raise DataError("The curves differ in kind. Make both with the same of= and variance=.")
    if first.first_age != second.first_age:
        raise DataError(
            f"The curves count from different ages, {first.first_age:g} and {second.first_age:g}. "
            "Start both logs at the later one, or compare their rates with MCF.rate."
        )
    tables = [curve._steps.ages for curve in (first, second) if curve._log is None]
    if tables and (len(tables) == 1 or not all(map(np.equal, *tables))):
        raise DataError("A table can be compared only with one on the same intervals. Regroup it.")
    if first._log and second._log and first._log._owner is second._log._owner:
        raise DataError(
            "Both curves come from the same units, so they are not independent. For the gain from "
            "eliminating a kind of repair, use the MCF of that kind: mcf(log.only(kind))."
        )
    return MCFDifference(first, second)


def trend_test(
    log: RepairLog, *, variance: Literal["poisson", "robust"] = "poisson"
) -> HypothesisTest:
    """Test whether the rate of repairs changes with age, by Laplace's test for many units.

    It asks whether each unit's repairs fall late or early in that unit's own windows, so units
    may have different rates. Observation is taken to end at an age that repairs did not choose.

    Parameters
    ----------
    log : RepairLog
        The histories.
    variance : {"poisson", "robust"}
        ``"robust"`` also allows a unit's repairs to cluster, but needs many units with repairs.

    Returns
    -------
    HypothesisTest
        The statistic is positive if the rate rises with age. The p-value is two-sided.

    Examples
    --------
    >>> ru.trend_test(ru.RepairLog.from_events("A", [55, 70, 82, 90, 95, 98], {"A": 100}))
    Trend test: z = 2.69, p = 0.0072
    """
    robust, start, end = is_robust(log, variance), log._start, log._end
    length = np.maximum(log._by_unit(log._owner, end - start), 1e-300)
    share, middle = (end - start) / length[log._owner], (start + end) / 2
    mean = log._by_unit(log._owner, share * middle)
    spread = log._by_unit(
        log._owner, share * ((middle - mean[log._owner]) ** 2 + (end - start) ** 2 / 12)
    )
    scores = log._by_unit(log._unit, (log._age - mean[log._unit]) * (length[log._unit] > 1e-300))
    total = (scores @ scores if log._repaired > 1 else 0) if robust else spread[log._unit].sum()
    return _normal_test("Trend test", scores.sum(), total)
