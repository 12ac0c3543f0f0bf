"""What can be asked of a fitted model, each on a working scale where any value is possible."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._checks import Floats
from .distributions import Standard, Triple
from .profile import Constraint, Surface


def _constant(level: float) -> Any:
    return lambda _: (level, 0.0, 0.0)


@dataclass(frozen=True)
class Quantity(ABC):
    """A function of mu, sigma and one argument. By default its working scale is the log."""

    standard: Standard

    @abstractmethod
    def working(self, mu: Any, sigma: Any, argument: Any) -> Triple:
        """Return the working value, and its derivatives in mu and in log sigma."""

    @abstractmethod
    def constraint(self, surface: Surface, x: Floats, argument: float, value: float) -> Constraint:
        """Return the condition that holds the working value at ``value``."""

    def natural(self, value: Any) -> tuple[Any, Any]:
        """Return the natural value, which rises with the working one, and its derivative."""
        return np.exp(value), np.exp(value)


class Quantile(Quantity):
    """The life at which z equals the argument."""

    def working(self, mu: Any, sigma: Any, argument: Any) -> Triple:
        return mu + sigma * argument, 1.0, sigma * argument

    def constraint(self, surface: Surface, x: Floats, argument: float, value: float) -> Constraint:
        return surface.through(x, value), _constant(-argument)


class Reliability(Quantity):
    """The reliability at the log time in the argument. Its working value is -z."""

    def working(self, mu: Any, sigma: Any, argument: Any) -> Triple:
        value = (mu - argument) / sigma
        return value, 1 / sigma, np.where(np.isinf(value), 0, -value)

    def constraint(self, surface: Surface, x: Floats, argument: float, value: float) -> Constraint:
        return surface.through(x, argument), _constant(value)

    def natural(self, value: Any) -> tuple[Any, Any]:
        return self.standard.reliability(-value), np.exp(self.standard.log_density(-value)[0])


class Mean(Quantity):
    """The mean life."""

    def working(self, mu: Any, sigma: Any, argument: Any) -> Triple:
        extra, slope, _ = self.standard.log_mean(sigma)
        return mu + extra, 1.0, sigma * slope

    def constraint(self, surface: Surface, x: Floats, argument: float, value: float) -> Constraint:
        unit = surface.scaling.y_unit

        def level(a: float) -> Triple:
            sigma = unit / a if a > 0 else np.nan
            extra, slope, bend = self.standard.log_mean(sigma)
            return -extra / sigma, (sigma * slope - extra) / unit, -(sigma**2) * bend / (a * unit)

        return surface.through(x, value), level


class Spread(Quantity):
    """Sigma to the power in the argument: itself, or the shape."""

    def working(self, mu: Any, sigma: Any, argument: Any) -> Triple:
        return argument * np.log(sigma), 0.0, argument

    def constraint(self, surface: Surface, x: Floats, argument: float, value: float) -> Constraint:
        v = np.eye(len(surface.theta))[surface.likelihood.a]
        return v, _constant(surface.scaling.y_unit * np.exp(np.clip(-value / argument, -700, 700)))


def coefficient_constraint(surface: Surface, position: int, value: float) -> Constraint:
    """Return the condition that holds one coefficient, of mu or of log sigma, at ``value``."""
    a, v = surface.likelihood.a, np.eye(len(surface.theta))[position]
    if position < a:
        return surface.through(v[:a], value), _constant(0.0)
    if position == a:
        return Spread(surface.likelihood.standard).constraint(surface, v, 1, value)
    return v, _constant(-value / surface.scaling.w_map[position - a, position - a])
