"""Profile-likelihood bounds: how far a quantity can move before the likelihood falls too low."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from .._checks import Floats
from ..errors import FitError
from .design import Scaling
from .distributions import Triple
from .likelihood import Likelihood
from .newton import Peak, maximise

# Holding a quantity fixed is the condition v @ theta = k(a). Most have a constant k.
Constraint = tuple[Floats, Callable[[float], Triple]]


@dataclass(frozen=True)
class Surface:
    """A likelihood and its peak, in the scaled parameters."""

    likelihood: Likelihood
    scaling: Scaling
    theta: Floats
    top: float
    covariance: Floats
    free: NDArray[np.bool_]

    def centred_on(self, w: Floats) -> Self:
        """Return the same surface, arranged so that ``a`` sets the spread at covariates ``w``."""
        w = self.scaling.w_map[1:] @ w
        if not w.size:
            return self
        k = len(self.likelihood.design)
        stretch = np.ones(len(self.theta))
        stretch[:k] = np.exp(self.theta[k:] @ w)
        theta, jacobian = stretch * self.theta, np.diag(stretch)
        jacobian[:k, k:] = np.outer(theta[:k], w)
        covariance = jacobian @ self.covariance @ jacobian.T
        likelihood = self.likelihood.centred_on(w)
        return replace(self, likelihood=likelihood, theta=theta, covariance=covariance)

    def through(self, x: Floats, y: float) -> Floats:
        """Return the v for which ``v @ theta`` is minus the z of log time ``y`` at ``x``."""
        scaled = (y - self.scaling.y_centre @ x) / self.scaling.y_unit
        rest = np.zeros(len(self.likelihood.shape_design))
        return np.concatenate([self.scaling.x_map @ x, [-scaled], rest])

    def best(self, constraint: Constraint, near: Floats) -> Peak:
        """Maximise under a constraint, by solving it for one parameter."""
        v, k = constraint
        a = self.likelihood.a
        solved = int(np.argmax(np.abs(v[:a]) if v[:a].any() else np.abs(v)))

        def complete(theta: Floats) -> Floats:
            theta = theta.copy()
            theta[solved] = 0.0
            theta[solved] = (k(theta[a])[0] - v @ theta) / v[solved]
            return theta

        def objective(theta: Floats) -> tuple[float, Floats, Floats]:
            value, gradient, hessian = self.likelihood(complete(theta))
            _, slope, bend = k(theta[a])
            jacobian = np.eye(len(theta))
            jacobian[solved] = -v / v[solved]
            jacobian[solved, a] += slope / v[solved]
            hessian = jacobian.T @ hessian @ jacobian
            hessian[a, a] += gradient[solved] * bend / v[solved]
            return value, gradient @ jacobian, hessian

        free = self.free.copy()
        free[solved] = False
        with np.errstate(all="ignore"):
            starts = self._starts(constraint, near)
            heights = np.nan_to_num([objective(s)[0] for s in starts], nan=-np.inf)
            peak = maximise(objective, starts[int(np.argmax(heights))], free)
            if peak.point[a] < 0 and free[a]:
                # Past a = 0 lie no life distributions, so the best of them is on that edge.
                edge, free[a] = near.copy(), False
                edge[a] = 0.0
                peak = maximise(objective, edge, free)
            return peak._replace(point=complete(peak.point))

    def _starts(self, constraint: Constraint, near: Floats) -> list[Floats]:
        """Return guesses: move only the solved parameter, all by their covariance, or only a."""
        (v, k), a = constraint, self.likelihood.a
        level, slope, _ = k(near[a])
        normal = v.copy()
        normal[a] -= slope
        miss, pull = level - v @ near, self.covariance @ normal
        starts = [near, near + pull * miss / (normal @ pull)]
        if self.free[a]:
            starts.append(near.copy())
            starts[-1][a] += miss / normal[a]
        return starts

    def bound(
        self,
        constraint: Callable[[float], Constraint],
        estimate: float,
        error: float,
        z: float,
        limit: float = 700.0,
    ) -> float:
        """Return the value at which the signed root of the likelihood ratio equals ``z``.

        The answer is infinite if the ratio stays too small all the way out to ``limit``, past
        which a float could no longer tell the bound from an open one.
        """
        from scipy.optimize import brentq

        side, seen = np.sign(z), {0.0: (self.theta, -abs(z))}

        def excess(distance: float) -> float:
            if distance not in seen:
                # Start from inside: points beyond the bound may lie on a wall.
                near = seen[max(d for d in seen if d < distance)][0]
                peak = self.best(constraint(estimate + side * distance), near)
                seen[distance] = peak.point, np.sqrt(2 * max(self.top - peak.value, 0)) - abs(z)
            return seen[distance][1]

        inside, step = 0.0, min(abs(z) * error, limit / 700)
        for _ in range(200):
            try:
                gap = excess(inside + step)
            except FitError:
                gap = np.inf
            if gap > 20:
                step /= 4
            elif gap >= 0:
                return estimate + side * brentq(excess, inside, inside + step, xtol=1e-8 * step)
            elif side * estimate + inside > limit or inside > 1e7 * error:
                return side * np.inf
            else:
                # Aim a little past where the last two points say that the bound lies.
                aim = -1.3 * gap * step / max(gap - seen[inside][1], 1e-12)
                inside += step
                step = min(1.5 * inside, aim + 0.02 * inside)
        raise FitError(
            'The profile likelihood could not be followed to this bound. Use method="wald", a '
            "simpler model, or sample_life."
        )
