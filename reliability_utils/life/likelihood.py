"""The one likelihood behind every life model, whether fitted or sampled."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from .._checks import Floats
from .data import LifeData
from .distributions import Standard


@dataclass(frozen=True)
class Sample:
    """The informative rows of some life data, in log time and sorted by kind of censoring."""

    rows: NDArray[np.intp]
    #: The lower end of each row, or the upper end if it is left-censored.
    y: Floats
    #: Upper minus lower end, for the interval-censored rows.
    width: Floats
    count: Floats
    exact: slice
    right: slice
    left: slice
    interval: slice

    @classmethod
    def of(cls, data: LifeData) -> Self:
        """Sort the rows. Those with no units, or survivors of age 0, have a likelihood of one."""
        informative = (data.count > 0) & ((data.lower > 0) | np.isfinite(data.upper))
        groups = [(kind & informative).nonzero()[0] for kind in data._kinds().values()]
        ends = list(accumulate(map(len, groups)))
        slices = [slice(start, end) for start, end in zip([0, *ends], ends, strict=False)]
        rows = np.concatenate(groups)
        y = np.log(np.where(data.lower > 0, data.lower, data.upper)[rows])
        width = np.log(data.upper[groups[3]] / data.lower[groups[3]])
        return cls(rows, y, width, data.count[rows], *slices)

    @cached_property
    def failed(self) -> NDArray[np.bool_]:
        """Which rows are failures."""
        mask = np.ones(len(self.y), dtype=bool)
        mask[self.right] = False
        return mask

    @property
    def is_current_status(self) -> bool:
        """Whether every row is left- or right-censored."""
        return self.exact.stop == 0 and not self.width.size

    def parts(self, standard: Standard) -> list[tuple[slice, Any]]:
        """Pair each kind of one-ended row that is present with its log-likelihood function."""
        pairs = (
            (self.exact, standard.log_density),
            (self.right, standard.log_survival),
            (self.left, standard.log_failure),
        )
        return [(rows, function) for rows, function in pairs if rows.stop > rows.start]

    def log_likelihood(self, standard: Standard, mu: Floats, sigma: Floats) -> Floats:
        """Return the log-likelihood on the time scale, for many parameter values at once.

        The last axis of ``mu`` runs over the rows, or has length one. That of ``sigma`` has
        length one.
        """
        if mu.ndim > 1 and len(mu) > 1 and mu[..., 0].size * len(self.y) > 2**18:
            # In halves, so that memory stays small however many rows there are.
            halves = zip(np.array_split(mu, 2), np.array_split(sigma, 2), strict=True)
            return np.concatenate([self.log_likelihood(standard, *half) for half in halves])
        with np.errstate(all="ignore"):
            z = (self.y - mu) / sigma
            exact = self.count[self.exact]
            total = -exact.sum() * np.log(sigma[..., 0]) - exact @ self.y[self.exact]
            for rows, function in self.parts(standard):
                total = total + function(z[..., rows])[0] @ self.count[rows]
            if self.width.size:
                low = z[..., self.interval]
                between = standard.log_between(low, low + self.width / sigma)
                total = total + between @ self.count[self.interval]
        return np.where(np.isnan(total), -np.inf, total)


@dataclass(frozen=True)
class Likelihood:
    """The log-likelihood with its derivatives, in parameters that make it concave.

    With ``theta = (b, a, g)``, a row has ``z = exp(g @ w) * (a * y - b @ x)``. Without shape
    covariates ``w``, z is linear in theta, so Newton's method cannot be led astray. Here ``y``
    and the covariates are centred and scaled; `Scaling` converts back.
    """

    standard: Standard
    sample: Sample
    #: A row for minus each covariate, then one for y; a column for each observation.
    design: Floats
    width: Floats
    shape_design: Floats
    constant: float

    @property
    def a(self) -> int:
        """The position of ``a`` in theta."""
        return len(self.design) - 1

    def centred_on(self, w: Floats) -> Self:
        """Return the same model, arranged so that ``a`` is the inverse spread at ``w``."""
        return replace(self, shape_design=self.shape_design - w[:, None])

    def __call__(self, theta: Floats) -> tuple[float, Floats, Floats]:
        """Return the value, gradient and Hessian."""
        sample, k, w = self.sample, len(self.design), self.shape_design
        a, count, between = theta[self.a], sample.count, sample.interval
        # Current-status data keep a likelihood at a <= 0, where failures grow rarer with age.
        if a <= 0 and not sample.is_current_status:
            return -np.inf, theta, np.eye(len(theta))
        z, jacobian, width = theta[:k] @ self.design, self.design, self.width
        if len(w):
            stretch = np.exp(theta[k:] @ w)
            z, width = stretch * z, stretch[between] * width
            jacobian = np.vstack([stretch * self.design, z * w])

        value, slope, curvature = np.empty((3, len(z)))
        for rows, function in sample.parts(self.standard):
            value[rows], slope[rows], curvature[rows] = function(z[rows])
        if width.size:
            (value[between], slope[between], curvature[between], by_gap, mixed, by_gap_twice) = (
                _interval_terms(self.standard, z[between], a * width)
            )
        slope *= count
        total = self.constant + count @ value
        gradient = jacobian @ slope
        hessian = (jacobian * (count * curvature)) @ jacobian.T
        bend = (jacobian * slope) @ w.T if len(w) else np.zeros((k, 0))

        if width.size:
            gap = np.vstack([np.zeros((self.a, len(width))), width, a * width * w[:, between]])
            weighted = gap * count[between]
            cross = (weighted * mixed) @ jacobian[:, between].T
            gradient += weighted @ by_gap
            hessian += cross + cross.T + (weighted * by_gap_twice) @ gap.T
            bend += (weighted * by_gap) @ w[:, between].T
        if sample.exact.stop:
            exact = count[sample.exact]
            failures, by_shape = exact.sum(), w[:, sample.exact] @ exact
            total += failures * np.log(a) + theta[k:] @ by_shape
            gradient[self.a] += failures / a
            gradient[k:] += by_shape
            hessian[self.a, self.a] -= failures / a**2
        if len(w):
            hessian[:, k:] += bend
            hessian[k:, :k] += bend[:k].T
        return float(total), gradient, hessian


def _interval_terms(standard: Standard, z: Floats, gap: Floats) -> tuple[Floats, ...]:
    """Return log P(z < Z < z + gap) and its derivatives: z, zz, gap, z gap, gap gap.

    Derivatives in the two ends would cancel to noise for a narrow interval; these do not.
    """
    value = standard.log_between(z, z + gap)
    ends = []
    for end in (z, z + gap):
        log_density, score, _ = standard.log_density(end)
        share = np.exp(log_density - value)
        ends.append((share, np.where(share > 0, share * score, 0)))
    (low, low_bend), (high, high_bend) = ends
    slope = high - low
    curvature = high_bend - low_bend - slope**2
    return value, slope, curvature, high, high_bend - high * slope, high_bend - high**2
