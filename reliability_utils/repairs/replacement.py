"""The age at which replacing a unit beats going on repairing it."""

from dataclasses import dataclass

import numpy as np

from .. import _checks
from .._display import number
from ..errors import DataError
from .curve import MCF
from .power_law import PowerLawFit


@dataclass(frozen=True, repr=False)
class Replacement:
    """The outcome of `replacement_age`.

    Attributes
    ----------
    age : float or None
        The age that gives the lowest long-run cost, or None if no such age was found.
    cost_rate : float or None
        That cost, for each unit of age.
    advice : str
        The result in words, with how far the data support it.

    Examples
    --------
    >>> log = ru.RepairLog.from_events("A", [5, 12, 40], {"A": 100}, cost=200)
    >>> ru.replacement_age(ru.fit_power_law(log), 5000).age is None
    True
    """

    age: float | None
    cost_rate: float | None
    advice: str

    def __repr__(self) -> str:
        return self.advice


def _found(age: float, cost_rate: float, doubts: dict[str, bool]) -> Replacement:
    lines = [
        f"Replace at age {number(age)}, for a long-run cost of {number(cost_rate)} per unit of age."
    ]
    lines += [doubt for doubt, holds in doubts.items() if holds]
    return Replacement(float(age), float(cost_rate), "\n".join(lines))


def replacement_age(model: MCF | PowerLawFit, replacement_cost: float) -> Replacement:
    """Find the age that minimises (replacement cost + mean cumulative repair cost) / age.

    Replacement is taken to bring a new unit of the same kind. Costs are not discounted.

    Parameters
    ----------
    model : MCF or PowerLawFit
        An MCF of cost, searched within the ages observed; or a power law for a log with costs,
        which charges the mean cost for every repair.
    replacement_cost : float
        The price of a new unit, less what the old one fetches.

    Returns
    -------
    Replacement

    Examples
    --------
    >>> log = ru.RepairLog.from_events("A", [55, 70, 82, 90, 95, 98], {"A": 100}, cost=200)
    >>> ru.replacement_age(ru.fit_power_law(log), 1000)
    Replace at age 72.7, for a long-run cost of 17.67 per unit of age.
    """
    price = _checks.single(
        "replacement_cost", _checks.positive("replacement_cost", replacement_cost)
    )
    if isinstance(model, PowerLawFit):
        repair, shape = model._log._amounts("cost").mean(), model.shape
        if shape <= 1 or not repair:
            return Replacement(None, None, "Keep repairing: repair costs do not rise with age.")
        age = model.scale * (price / (repair * (shape - 1))) ** (1 / shape)
        beyond, flat = age > model._log._end.max(), model.shape_interval().lower <= 1
        doubts = {
            "That is beyond the ages observed, so it rests on the power law.": beyond,
            "The evidence is weak: the shape's 95% interval includes 1.": flat,
        }
        return _found(age, price * shape / (shape - 1) / age, doubts)
    if not isinstance(model, MCF) or model.of != "cost":
        raise DataError('Give an MCF of cost, as from mcf(log, of="cost"), or a power-law fit.')
    model._check_observed(0, np.array(model.last_age))
    # Between repairs the average only falls, so its low points come just before a step.
    ages = np.nextafter(model._steps.ages[model._steps.ages > 0], 0)
    ages = np.append(ages[ages < np.nextafter(model.last_age, 0)], model.last_age)
    average = (price + model.at(ages).value) / ages
    best = int(np.argmin(average))
    if best == len(ages) - 1:
        last = number(model.last_age)
        advice = f"Keep repairing: the average cost is lowest at the last age observed, {last}."
        return Replacement(None, None, advice)
    later = model.rate([ages[best], model.last_age], sides="lower").lower[0]
    doubt = "The evidence is weak: later costs are not clearly higher than that."
    return _found(np.nextafter(ages[best], np.inf), average[best], {doubt: later <= average[best]})
