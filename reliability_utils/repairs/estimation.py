"""Estimate the mean cumulative function from a log, or from a table of intervals."""

from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks
from ..errors import DataError
from .curve import MCF, increasing
from .log import RepairLog, check_log
from .steps import Steps, UnitSteps

Amount = Literal["count", "cost", "downtime"]
Variance = Literal["robust", "poisson"] | None


def is_robust(log: RepairLog, variance: Variance) -> bool:
    """Say whether to use the robust variance: by default, whenever units are known."""
    check_log(log)
    if variance is None:
        return log._sizes is None
    robust = _checks.choice("variance", variance, ("robust", "poisson")) == "robust"
    if robust and log._sizes is not None:
        raise DataError('Group totals hide each unit\'s history. Use variance="poisson".')
    return robust


def mcf(log: RepairLog, of: Amount = "count", *, variance: Variance = None) -> MCF:
    """Estimate the mean cumulative number, cost or downtime of repairs for each unit.

    At each age of repair, the amount is divided among the units under observation at that age,
    and these increments are added up. No form is assumed for the curve. It is assumed that why a
    unit is under observation has nothing to do with how often it breaks.

    Parameters
    ----------
    log : RepairLog
        The histories. Use its ``only`` and ``without`` methods to choose kinds of repair.
    of : {"count", "cost", "downtime"}
        What to accumulate.
    variance : {"robust", "poisson"}, optional
        By default Lawless and Nadeau's robust variance, which allows some units to break more
        often than others. Group totals allow only the Poisson one, which does not, and is far too
        narrow if units differ. The robust one is itself too narrow for a handful of units.

    Returns
    -------
    MCF

    Examples
    --------
    >>> end = {"A": 50, "B": 30, "C": 45}
    >>> log = ru.RepairLog.from_events(["A", "A", "B"], [10, 40, 25], end, cost=[300, 100, 600])
    >>> ru.mcf(log, of="cost").at(45).value
    350.0
    """
    steps = (UnitSteps if is_robust(log, variance) else Steps).of(log, log._amounts(of))
    return MCF(
        of, float(log._start.min()), float(log._end.max()), steps, steps.running_variance(), log
    )


def mcf_by_kind(
    log: RepairLog, of: Amount = "count", *, variance: Variance = None
) -> dict[Any, MCF]:
    """Estimate an MCF for each kind of repair. They add up to the MCF of the whole.

    Parameters
    ----------
    log, of, variance
        As for `mcf`.

    Returns
    -------
    dict of MCF
        By kind, in sorted order.

    Examples
    --------
    >>> log = ru.RepairLog.from_events("A", [1, 2, 3], {"A": 5, "B": 5}, kind=["x", "y", "x"])
    >>> {kind: curve.at(5).value for kind, curve in ru.mcf_by_kind(log).items()}
    {'x': 1.0, 'y': 0.5}
    """
    check_log(log)
    kinds = pd.Categorical(log._column("kind")).categories.tolist()
    return {kind: mcf(log.only(kind), of, variance=variance) for kind in kinds}


def mcf_from_intervals(
    edges: ArrayLike,
    repairs: ArrayLike,
    censored: ArrayLike,
    *,
    units: int | None = None,
    censored_share: float = 0.5,
) -> MCF:
    """Estimate the MCF from counts of repairs, and of ended histories, in intervals of age.

    A table hides each unit's history, so the intervals must assume a Poisson process that is the
    same for every unit. They are too narrow if some units break more often than others.

    Parameters
    ----------
    edges : array_like
        The intervals' ends, one more than there are intervals.
    repairs, censored : array_like
        In each interval: the repairs, and the units whose observation ended.
    units : int, optional
        The units at the start. By default, every history is taken to end within the table.
    censored_share : float
        For what share of its last interval a censored unit counts as at risk.

    Returns
    -------
    MCF

    Examples
    --------
    >>> ru.mcf_from_intervals([0, 20, 40], repairs=[3, 2], censored=[2, 2]).at([20, 40]).value
    array([1., 3.])
    """
    ages = increasing("edges", edges)
    seen, leaving, _ = _checks.columns(
        repairs=_checks.counts("repairs", repairs),
        censored=_checks.counts("censored", censored),
        **{"the list of intervals": ages[1:]},
    )
    share = _checks.single("censored_share", _checks.non_negative("censored_share", censored_share))
    _checks.require(share <= 1, np.array(share), "censored_share must be from 0 to 1")
    total = (
        leaving.sum() if units is None else _checks.single("units", _checks.counts("units", units))
    )
    if total < leaving.sum():
        raise DataError(f"{leaving.sum():g} units are censored, but units is {total:g}. Raise it.")
    at_risk = total - np.cumsum(leaving) + share * leaving
    cure = "Give the size of the fleet in units=, or drop the intervals that no unit reached."
    _checks.require(at_risk > 0, at_risk, "Every interval needs some units at risk", cure)
    steps = Steps(ages[1:], at_risk, seen, seen, seen)
    return MCF("count", float(ages[0]), float(ages[-1]), steps, steps.running_variance(), None)
