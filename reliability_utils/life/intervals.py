"""Wald and profile intervals for a quantity of a fitted life model."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np
import pandas as pd
from scipy import special

from .. import _checks
from .._checks import Floats
from ..errors import DataError
from ..estimate import Estimate, Sides, _tails
from .quantities import Mean, Quantity, Spread, coefficient_constraint

if TYPE_CHECKING:
    from .result import LifeFit

Method = Literal["profile", "wald", "wald-natural"] | None
At: TypeAlias = Mapping[str, Any] | pd.DataFrame | None


def _method(fit: "LifeFit", method: Method) -> str:
    if method is None:
        return "wald" if fit._imputations else "profile"
    return _checks.choice("method", method, ("profile", "wald", "wald-natural"))


def _critical(
    fit: "LifeFit", gradient: Floats, tails: tuple[float, float]
) -> tuple[Floats, Floats]:
    """Return standard errors, and how many of them lie below and above each estimate."""
    parts = np.einsum("i...,ij->...j", gradient, fit._root) ** 2
    variance = parts.sum(axis=-1)
    below, above = special.ndtri(tails)
    if fit._imputations:
        # Rubin's degrees of freedom shrink as the imputations disagree.
        between = parts[..., -fit._imputations :].sum(axis=-1)
        share = np.maximum(between / np.maximum(variance, 1e-300), 1e-6)
        freedom = (fit._imputations - 1) / share**2
        below, above = (special.stdtrit(freedom, t) if t else -np.inf for t in tails)
    ends = np.broadcast_arrays(below, -above, variance)[:2]
    return np.sqrt(variance), np.array(ends)


def _wald(centre: Floats, error: Floats, z: Floats) -> Floats:
    return np.where(np.isinf(z), z, centre + z * error)


def check_at(at: Any) -> None:
    """Raise unless ``at`` gives values by name."""
    if at is not None and not isinstance(at, Mapping | pd.Series | pd.DataFrame):
        raise DataError(
            f'at must give covariates by name, as in at={{"phase": "OT"}}, not {at!r:.60}. Pass a '
            "confidence by keyword."
        )


def settings(
    fit: "LifeFit", at: At, shape_only: bool = False
) -> tuple[Floats, Floats, pd.Index | None]:
    """Return the columns of both design matrices at ``at``, and labels if it has several rows."""
    variables = [*fit._shape_design.variables, *(() if shape_only else fit._design.variables)]
    variables = list(dict.fromkeys(variables))
    check_at(at)
    given = at is not None and len(at) > 0
    if not variables:
        if given:
            raise DataError("This model has no covariates. Drop at=, or fit it with a formula.")
        return np.ones(1), np.ones(1), None
    if at is None or not given:
        raise DataError(
            f"This model depends on {_checks.listing(variables)}. Say where to evaluate it, "
            f"as in at={{{variables[0]!r}: ...}}."
        )
    table = at
    if not isinstance(table, pd.DataFrame):
        columns = {str(name): np.array(value) for name, value in at.items()}
        table = pd.DataFrame(dict(zip(columns, _checks.columns(**columns), strict=True)))
    w = fit._shape_design.at(table)
    x = np.zeros((len(fit._design.names), len(table))) if shape_only else fit._design.at(table)
    if not any(np.ndim(value) for _, value in at.items()):
        return x[:, 0], w[:, 0], None
    varying = [name for name in table if name in variables and table[name].nunique() > 1]
    return x, w, table.set_index(varying or variables).index


def estimate(
    fit: "LifeFit",
    quantity: Quantity,
    argument: Floats,
    labels: pd.Index | None,
    where: tuple[Floats, Floats, pd.Index | None],
    confidence: float,
    sides: Sides,
    method: Method,
) -> Estimate:
    """Return a quantity at each argument and setting of the covariates."""
    tails, how, (x, w, index) = _tails(confidence, sides), _method(fit, method), where
    argument, _ = _checks.broadcast(**{"the first argument": argument, "at": x[0]})
    x, w = (np.broadcast_to(m.T, (*argument.shape, len(m))) for m in (x, w))
    mu, sigma = x @ fit._estimates[: x.shape[-1]], np.exp(w @ fit._estimates[x.shape[-1] :])
    with np.errstate(all="ignore"):
        centre, by_mu, by_sigma = np.broadcast_arrays(*quantity.working(mu, sigma, argument))
        gradient = np.concatenate([by_mu[..., None] * x, by_sigma[..., None] * w], axis=-1)
        error, z = _critical(fit, np.moveaxis(gradient, -1, 0), tails)
        value, slope = quantity.natural(centre)
        natural_error = np.where(np.isfinite(centre), slope * error, 0.0)
        ends = _wald(centre, error, z)
    if how == "profile":
        needed = np.isfinite(z) & np.isfinite(centre) & (error > 0) & (z != 0)
        for end in map(tuple, np.argwhere(needed)):
            i = end[1:]
            surface = fit._peak("A profile interval").centred_on(w[i])
            if isinstance(quantity, Mean) and z[end] > 0 and _may_lack_mean(fit, w[i], z[end]):
                ends[end] = np.inf
                continue
            constraint = partial(quantity.constraint, surface, x[i], argument[i])
            ends[end] = surface.bound(constraint, centre[i], error[i], z[end])
    with np.errstate(all="ignore"):
        bounds = quantity.natural(ends)[0]
        if how == "wald-natural":
            bounds = np.where(np.isinf(z), bounds, value + z * natural_error)
    index = labels if index is None else index
    return Estimate(value, bounds[0], bounds[1], natural_error, confidence, sides, index)


def _may_lack_mean(fit: "LifeFit", w: Floats, z: float) -> bool:
    """Say whether a spread wide enough for an infinite mean lies within the interval."""
    widest, surface = fit._standard.widest_with_mean, fit._peak("").centred_on(w)
    if np.isinf(widest) or not surface.free[surface.likelihood.a]:
        return False
    constraint = Spread(fit._standard).constraint(surface, w, 1, np.log(widest))
    return 2 * (surface.top - surface.best(constraint, surface.theta).value) <= z**2


def coefficients(
    fit: "LifeFit", names: list[str], confidence: float, sides: Sides, method: Method
) -> Estimate:
    """Return the first coefficients of a fit, one for each name."""
    gradient = np.eye(len(fit._estimates))[:, : len(names)]
    centre = fit._estimates[: len(names)]
    error, z = _critical(fit, gradient, _tails(confidence, sides))
    ends = _wald(centre, error, z)
    if _method(fit, method) == "profile":
        surface = fit._peak("A profile interval")
        origin = surface.centred_on(np.eye(len(fit._shape_design.names))[0])
        for end, i in np.argwhere(np.isfinite(z) & (z != 0)):
            on = origin if i == surface.likelihood.a else surface
            constraint = partial(coefficient_constraint, on, i)
            ends[end, i] = on.bound(constraint, centre[i], error[i], z[end, i], np.inf)
    return Estimate(centre, ends[0], ends[1], error, confidence, sides, pd.Index(names))
