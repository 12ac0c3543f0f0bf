"""The arithmetic of the mean cumulative function: its steps, and their variance."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .._checks import Floats
from .log import Codes, RepairLog

#: Below this many units, the robust variance is too often far too small to stand alone.
FEWEST_FOR_ROBUST = 10


def _running(values: Any) -> Floats:
    """Return the sums of the first 0, 1, 2, ... values."""
    return np.concatenate([[0.0], np.cumsum(values)])


def covering(start: Floats, end: Floats, weight: Floats, ages: Floats) -> Floats:
    """Return the total weight of the windows that hold each of some sorted ages."""
    first, last = np.searchsorted(ages, start), np.searchsorted(ages, end, side="right")
    change = np.bincount(first, weight, len(ages) + 1) - np.bincount(last, weight, len(ages) + 1)
    return np.cumsum(change, dtype=float)[:-1]


@dataclass(frozen=True)
class Steps:
    """What happened at each distinct age of repair, or in each interval of a table."""

    ages: Floats
    at_risk: Floats
    repairs: Floats
    total: Floats
    #: The sum of squared amounts, which gives the variance of a (compound) Poisson process.
    squares: Floats

    @property
    def increment(self) -> Floats:
        """The mean amount for each unit at risk."""
        return self.total / self.at_risk

    def variance(self, weight: Floats) -> float:
        """Return the variance of ``weight @ increment``."""
        return float(weight**2 @ (self.squares / self.at_risk**2))

    def running_variance(self) -> Floats:
        """Return the variance of the MCF after each step."""
        return np.cumsum(self.squares / self.at_risk**2)

    def heterogeneity(self) -> float:
        """Return the variance of the units' own rates, relative to the mean rate squared."""
        return 0.0

    @classmethod
    def of(cls, log: RepairLog, amounts: Floats) -> Self:
        """Tally a log."""
        ages, step = np.unique(log._age, return_inverse=True)
        sums = [np.bincount(step, w, len(ages)).astype(float) for w in (None, amounts, amounts**2)]
        at_risk = covering(log._start, log._end, log._weight, ages)
        return cls(ages, at_risk, *sums, *cls._extras(log, amounts, ages, step))

    @staticmethod
    def _extras(log: RepairLog, amounts: Floats, ages: Floats, step: Codes) -> tuple[Any, ...]:
        return ()


@dataclass(frozen=True)
class UnitSteps(Steps):
    """Steps that know their units, and so have Lawless and Nadeau's robust variance.

    Each unit has a running error: the sum, over the steps at which it was at risk, of its own
    amount minus the mean, divided by the number at risk. The variance is the sum of the squared
    errors, so whatever ties one unit's repairs together stays in it.
    """

    log: RepairLog
    amounts: Floats
    #: Each repair's step, and the steps that each window holds, as first:last.
    step: Codes
    first: Codes
    last: Codes

    @staticmethod
    def _extras(log: RepairLog, amounts: Floats, ages: Floats, step: Codes) -> tuple[Any, ...]:
        window = np.searchsorted(ages, log._start), np.searchsorted(ages, log._end, side="right")
        return log, amounts, step, *window

    def _by_unit(self, weight: Floats) -> tuple[Floats, Floats]:
        """Return each unit's weighted sum of amounts, as seen and as expected."""
        log, mean = self.log, _running(weight * self.increment)
        seen = log._by_unit(log._unit, weight[self.step] * self.amounts)
        return seen, log._by_unit(log._owner, mean[self.last] - mean[self.first])

    def variance(self, weight: Floats) -> float:
        seen, expected = self._by_unit(weight / self.at_risk)
        return float(((seen - expected) ** 2).sum())

    def heterogeneity(self) -> float:
        seen, expected = self._by_unit(np.ones(len(self.ages)))
        return excess_spread(seen, expected, self.squares.sum())

    def running_variance(self) -> Floats:
        # The sum of squares is updated step by step, which needs a unit's error only just before
        # its own repairs and at the ends of its windows. No units-by-ages table is formed.
        size, owner, mean = len(self.ages), self.log._owner, self.increment
        keys, cell = np.unique(self.log._window * size + self.step, return_inverse=True)
        window, step = np.divmod(keys, max(size, 1))
        amount = np.bincount(cell, self.amounts, len(keys))
        own, shared = _running(amount / self.at_risk[step]), _running(mean / self.at_risk)

        bounds = np.searchsorted(window, np.arange(len(owner) + 1))
        gained = np.diff(own[bounds]) - (shared[self.last] - shared[self.first])
        on_entry = _running(gained)[:-1]
        on_entry = on_entry - on_entry[np.searchsorted(owner, owner)]
        offset = on_entry - own[bounds[:-1]] + shared[self.first]
        before_repair = offset[window] + own[:-1] - shared[step]

        # All errors sum to zero, so those at risk sum to minus those of the absent.
        moves = np.bincount(self.first, on_entry, size + 1)
        moves = moves - np.bincount(self.last, on_entry + gained, size + 1)
        cross = np.bincount(step, amount * before_repair, size) - mean * np.cumsum(moves)[:-1]
        fresh = np.bincount(step, amount**2, size) - self.at_risk * mean**2
        return np.maximum(np.cumsum(2 * cross / self.at_risk + fresh / self.at_risk**2), 0)


def excess_spread(seen: Floats, expected: Floats, poisson: float) -> float:
    """Estimate by moments how much the units' own rates vary: 0 if no more than chance."""
    size = expected @ expected
    return max(float((((seen - expected) ** 2).sum() - poisson) / size), 0.0) if size else 0.0
