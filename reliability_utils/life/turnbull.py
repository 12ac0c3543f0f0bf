"""Turnbull's estimate of reliability, for any mix of censoring."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._checks import Floats
from .._display import Tabular
from ..errors import FitError
from .data import LifeData, check_life_data


@dataclass(frozen=True, repr=False, eq=False)
class Turnbull(Tabular):
    """The stretches of age in which failures fall, as `turnbull` returns them.

    Between the stretches reliability is level. Within one, the data cannot say where it drops.

    Attributes
    ----------
    start, end : ndarray
        The ends of each stretch, equal for an exact failure.
    probability : ndarray
        The share of units that fail in it.

    Examples
    --------
    >>> ru.turnbull(ru.LifeData.from_intervals([0, 10], [10, np.inf], [1, 3])).probability
    array([0.25, 0.75])
    """

    start: Floats
    end: Floats
    probability: Floats

    def to_frame(self) -> pd.DataFrame:
        """Return each stretch, with the reliability at its end.

        Examples
        --------
        >>> ru.turnbull(ru.LifeData.from_intervals([0, 10], [10, np.inf], [1, 3])).to_frame()
           start   end  probability  reliability
        0    0.0  10.0         0.25         0.75
        1   10.0   inf         0.75         0.00
        """
        later = np.append(np.cumsum(self.probability[:0:-1])[::-1], 0.0)
        return pd.DataFrame(vars(self) | {"reliability": later})

    def _heading(self) -> str:
        return "Turnbull estimate"

    def _table(self) -> pd.DataFrame:
        return self.to_frame()


def turnbull(data: LifeData) -> Turnbull:
    """Estimate reliability from data with any censoring, assuming no distribution.

    Parameters
    ----------
    data : LifeData
        Covariates are ignored.

    Returns
    -------
    Turnbull
        It carries no intervals, because neither Normal theory nor the plain bootstrap holds for
        this estimate when inspection ages vary. Use `fit_life` for those.

    Examples
    --------
    >>> data = ru.LifeData.from_current_status([5, 5, 9, 9], [1, 0, 1, 0], [1, 9, 3, 7])
    >>> ru.turnbull(data).to_frame().reliability.round(2).tolist()
    [0.9, 0.7, 0.0]
    """
    check_life_data(data)
    used = data.count > 0
    lower, upper, count = data.lower[used], data.upper[used], data.count[used]
    # Rank the ends so that (a, t] meets an exact failure at t, and (t, b] does not.
    ages, rank = np.unique([lower, upper], return_inverse=True)
    rank = rank.reshape(2, -1)
    opens, closes = 2 * rank[0] + (lower < upper), 2 * rank[1]
    # Probability can lie only where an opening is followed at once by a closing.
    ends = np.unique(closes)
    starts = np.unique(opens)
    starts = starts[np.searchsorted(starts, ends, side="right") - 1]
    keep = starts > np.append(-1, ends[:-1])
    starts, ends = starts[keep], ends[keep]
    first, last = np.searchsorted(starts, opens), np.searchsorted(ends, closes, side="right")
    mass = np.diff(_maximise(first, last, count / count.sum(), len(ends)))
    keep = mass > 1e-7 / count.sum()
    return Turnbull(ages[starts[keep] // 2], ages[ends[keep] // 2], mass[keep] / mass[keep].sum())


def _maximise(first: NDArray[np.intp], last: NDArray[np.intp], weight: Floats, size: int) -> Floats:
    """Return the distribution F that maximises ``weight @ log(F[last] - F[first])``.

    Self-consistency (EM) steps are sure but slow. Convex-minorant steps between them supply speed.
    """
    from scipy.optimize import isotonic_regression

    def tally(values: Floats, sign: int) -> NDArray:
        return np.bincount(last, values, size + 1) + sign * np.bincount(first, values, size + 1)

    failed = np.linspace(0, 1, size + 1)
    for _ in range(20_000):
        pull = -np.cumsum(tally(weight / (failed[last] - failed[first]), -1))[:-1]
        # No stretch would gain from more probability: the condition for the maximum.
        if pull.max() < 1 + 1e-8:
            return failed
        failed = np.append(0, np.cumsum(np.diff(failed) * pull))
        chance = failed[last] - failed[first]
        slope, bend = tally(weight / chance, -1)[1:-1], tally(weight / chance**2, 1)[1:-1]
        target = isotonic_regression(failed[1:-1] + slope / bend, weights=bend).x
        step = np.concatenate([[0], np.clip(target, 0, 1), [1]]) - failed
        for share in 0.5 ** np.arange(8):
            change = share * (step[last] - step[first]) / chance
            if change.min() > -1 + 1e-9 and weight @ np.log1p(change) > 0:
                failed = failed + share * step
                break
    raise FitError("Turnbull's estimate did not converge. Round the ages, or use fit_life.")
