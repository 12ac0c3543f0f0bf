"""The life distributions, each as the standard distribution of ``z = (log t - mu) / sigma``."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from scipy import special

from .. import _checks
from .._checks import Floats
from ..errors import DataError

# A logarithm with its first and second derivatives.
Triple = tuple[Any, Any, Any]


class Standard(ABC):
    """A standard distribution of log life. All are log-concave, so a fit has one peak."""

    #: The shape is sigma to this power.
    shape_power = -1
    #: The mean life is infinite from this sigma on.
    widest_with_mean = np.inf

    @abstractmethod
    def log_density(self, z: Floats) -> Triple:
        """Return log f(z) and its two derivatives."""

    @abstractmethod
    def log_survival(self, z: Floats) -> Triple:
        """Return log(1 - F(z)) and its two derivatives."""

    def log_failure(self, z: Floats) -> Triple:
        """Return log F(z) and its two derivatives. This form serves symmetric distributions."""
        value, slope, curvature = self.log_survival(-z)
        return value, -slope, curvature

    @abstractmethod
    def quantile(self, p: Any) -> Floats:
        """Return the z below which a share ``p`` lies."""

    @abstractmethod
    def log_mean(self, sigma: Any) -> Triple:
        """Return log(mean life) - mu, and its two derivatives in sigma."""

    def reliability(self, z: Floats) -> Floats:
        """Return 1 - F(z), for any z up to infinity."""
        with np.errstate(all="ignore"):
            return np.exp(self.log_survival(z)[0])

    def log_between(self, low: Floats, high: Floats) -> Floats:
        """Return log(F(high) - F(low)), from whichever tail keeps the digits."""
        above = np.array([self.log_survival(low)[0], self.log_survival(high)[0]])
        below = np.array([self.log_failure(high)[0], self.log_failure(low)[0]])
        larger, smaller = np.where(low > 0, above, below)
        return larger + np.log(-np.expm1(smaller - larger))


class SmallestExtremeValue(Standard):
    """The logarithm of a Weibull life."""

    def log_density(self, z: Floats) -> Triple:
        hazard = np.exp(z)
        return z - hazard, 1 - hazard, -hazard

    def log_survival(self, z: Floats) -> Triple:
        value = -np.exp(z)
        return value, value, value

    def log_failure(self, z: Floats) -> Triple:
        hazard = np.exp(np.clip(z, -40, 6.5))
        slope = hazard / np.expm1(hazard)
        value = np.where(z < -40, z, np.log(-np.expm1(-hazard)))
        return value, slope, np.minimum(slope * (1 - hazard - slope), 0)

    def quantile(self, p: Any) -> Floats:
        return np.log(-np.log1p(-p))

    def log_mean(self, sigma: Any) -> Triple:
        return special.gammaln(1 + sigma), special.digamma(1 + sigma), special.zeta(2, 1 + sigma)


class Normal(Standard):
    """The logarithm of a lognormal life."""

    shape_power = 1

    def log_density(self, z: Floats) -> Triple:
        return -0.5 * (z * z + np.log(2 * np.pi)), -z, -1.0

    def log_survival(self, z: Floats) -> Triple:
        hazard = np.sqrt(2 / np.pi) / special.erfcx(z / np.sqrt(2))
        return special.log_ndtr(-z), -hazard, hazard * (z - hazard)

    def quantile(self, p: Any) -> Floats:
        return special.ndtri(p)

    def log_mean(self, sigma: Any) -> Triple:
        return sigma**2 / 2, sigma, 1.0


class Logistic(Standard):
    """The logarithm of a loglogistic life."""

    widest_with_mean = 1.0

    def log_density(self, z: Floats) -> Triple:
        value = special.log_expit(z) + special.log_expit(-z)
        return value, -np.tanh(z / 2), -2 * np.exp(value)

    def log_survival(self, z: Floats) -> Triple:
        value, failed = special.log_expit(-z), special.expit(z)
        return value, -failed, -failed * np.exp(value)

    def quantile(self, p: Any) -> Floats:
        return special.logit(p)

    def log_mean(self, sigma: Any) -> Triple:
        sigma = np.minimum(sigma, 1.0)
        return (
            special.gammaln(1 + sigma) + special.gammaln(1 - sigma),
            special.digamma(1 + sigma) - special.digamma(1 - sigma),
            special.zeta(2, 1 + sigma) + special.zeta(2, 1 - sigma),
        )


STANDARDS: dict[str, Standard] = {
    "exponential": SmallestExtremeValue(),
    "weibull": SmallestExtremeValue(),
    "lognormal": Normal(),
    "loglogistic": Logistic(),
}


def named(distribution: str) -> str:
    """Return the checked name of a distribution, in lower case."""
    return _checks.choice("distribution", str(distribution).lower(), STANDARDS)


def fixed_sigma(distribution: str, shape: float | None) -> float | None:
    """Return the sigma that a distribution or an assumed shape sets, if either does."""
    if shape is None:
        return 1.0 if distribution == "exponential" else None
    if distribution == "exponential":
        raise DataError('The exponential has no shape to set. Use "weibull" with that shape.')
    value = _checks.single("shape", _checks.positive("shape", shape))
    return value ** STANDARDS[distribution].shape_power
