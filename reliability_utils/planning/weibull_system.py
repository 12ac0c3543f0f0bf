"""A system whose failure modes have Weibull gaps, and how its failures would fall in a test."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .. import _checks
from .._checks import Floats
from ..errors import DataError

#: From a test's exposure to the chance, under each draw, of passing it.
Passing = Callable[[float], Floats]


def poisson_tests(expected: Passing) -> Iterator[Passing]:
    """Yield the chances of passing with 0, 1, 2, ... failures allowed, for Poisson counts."""
    for allowed in count():
        yield lambda exposure, c=allowed: special.gammaincc(c + 1, expected(exposure))  # type: ignore[misc]


@dataclass(frozen=True, repr=False, eq=False)
class WeibullSystem:
    """Posterior draws for a system of Weibull failure modes, for `assurance_plan`.

    A test's exposure is shared equally among the vehicles, and every mode starts as new. Whether
    a draw is acceptable depends on its long-run MTBF, `mtbf_draws`.

    Parameters
    ----------
    scale : array_like
        Shaped (draws, vehicles, modes), or (draws, modes) for one vehicle.
    shape : array_like
        Shaped (draws, modes), or (draws,) for a shared shape.
    repair : {"renewal", "minimal"}
        ``"renewal"`` restarts a mode's clock at each of its failures, as the growth model does.
        The count is then not Poisson, so tests are simulated. ``"minimal"`` never restarts it,
        which gives the shortcut Poisson(rate * exposure ** shape) when the shape is shared. With
        shapes below 1 that predicts too few failures from a renewal process.
    campaigns : int
        The least number of tests to simulate. Every draw gets the same number.
    seed : int, optional
        Makes the simulation repeatable.

    Examples
    --------
    >>> system = ru.WeibullSystem(scale=[[100, 100], [200, 600]], shape=[0.5, 1])
    >>> system.mtbf_draws
    array([100., 150.])
    """

    scale: ArrayLike
    shape: ArrayLike
    repair: Literal["renewal", "minimal"] = "renewal"
    campaigns: int = 20_000
    seed: int | None = None

    def __post_init__(self) -> None:
        scale, shape = _checks.positive("scale", self.scale), _checks.positive("shape", self.shape)
        _checks.choice("repair", self.repair, ("renewal", "minimal"))
        _checks.single("campaigns", _checks.counts("campaigns", self.campaigns, least=1))
        if (
            scale.ndim not in (2, 3)
            or not scale.size
            or shape.shape
            not in (
                scale.shape[:1],
                (len(scale), scale.shape[-1]),
            )
        ):
            raise DataError(
                f"scale has shape {scale.shape} and shape has {shape.shape}. Give (draws, "
                "vehicles, modes) or (draws, modes), with (draws, modes) or (draws,)."
            )
        object.__setattr__(self, "scale", scale.reshape(len(scale), -1, scale.shape[-1]))
        object.__setattr__(self, "shape", shape.reshape(len(shape), -1))

    def __repr__(self) -> str:
        draws, vehicles, modes = np.shape(self.scale)
        size = f"{draws:,} draws, {vehicles} vehicles, {modes} modes"
        return f"Weibull system: {size}, {self.repair} repair"

    @property
    def mtbf_draws(self) -> Floats:
        """The long-run use of one vehicle between failures of any mode, under each draw."""
        scale, shape = np.asarray(self.scale), np.asarray(self.shape)
        return 1 / ((1 / scale).mean(axis=1) / special.gamma(1 + 1 / shape)).sum(axis=1)

    def _tests(self, keep: Floats) -> Iterator[Passing]:
        """Yield the chances of passing with 0, 1, 2, ... failures allowed, after a discount."""
        shape = np.asarray(self.shape)
        # In total exposure, a vehicle's clock runs slower by the number of vehicles.
        scale = np.asarray(self.scale) * keep[:, None, None] * np.shape(self.scale)[1]
        if self.repair == "minimal":
            unit = np.median(scale)
            rate = ((unit / scale) ** shape[:, None]).sum(axis=1)
            if (shape == shape[:, :1]).all():
                rate, shape = rate.sum(axis=1, keepdims=True), shape[:, :1]
            yield from poisson_tests(
                lambda exposure: (rate * (exposure / unit) ** shape).sum(axis=1)
            )
        rng, copies = _checks.generator(self.seed), -(-int(self.campaigns) // len(scale))
        power = np.broadcast_to(1 / shape[:, None], scale.shape).reshape(len(scale), -1)
        scale = scale.reshape(len(scale), -1)
        due = scale * rng.standard_exponential((copies, *scale.shape)) ** power
        copy, draw = np.indices(due.shape[:2])
        while True:
            # A test passes if it ends before the next failure, whichever mode that comes from.
            mode = due.argmin(axis=-1)
            yield lambda exposure, at=due[copy, draw, mode]: (at > exposure).mean(axis=0)  # type: ignore[misc]
            gap = scale[draw, mode] * rng.standard_exponential(mode.shape) ** power[draw, mode]
            due[copy, draw, mode] += gap
