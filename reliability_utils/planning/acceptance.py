"""Exact acceptance rules: what a given test proves, and how much testing a claim needs."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from .. import _checks
from .._checks import Floats

Model = Literal["constant-rate", "pass-fail"]


def _is_pass_fail(model: Model) -> bool:
    return _checks.choice("model", model, ("constant-rate", "pass-fail")) == "pass-fail"


def _level(name: str, values: ArrayLike, pass_fail: bool) -> Floats:
    return (_checks.probabilities if pass_fail else _checks.positive)(name, values)


def _exposure(values: ArrayLike, pass_fail: bool) -> Floats:
    if pass_fail:
        return _checks.counts("exposure (the number of trials)", values, least=1)
    return _checks.positive("exposure", values)


def _passing(level: Any, exposure: Any, allowed: Any, pass_fail: bool) -> Floats:
    """Return the probability of ``allowed`` failures or fewer."""
    if not pass_fail:
        return special.gammaincc(allowed + 1, exposure / level)
    needed = exposure - allowed
    return np.where(needed > 0, special.betainc(np.maximum(needed, 1), allowed + 1, level), 1.0)


def _first_true(holds: Callable[[Floats], NDArray[np.bool_]], start: Floats) -> Floats:
    """Return the least whole number, from ``start`` on, at which a rising condition holds."""
    low, high = start - 1, start
    while not (found := holds(high)).all():
        low, high = np.where(found, low, high), np.where(found, high, 2 * high + 1)
        rule = "The answer must be a count below 1e15"
        _checks.require(high < 1e15, high, rule, "Check the units of the arguments.")
    while (high - low > 1).any():
        middle = np.ceil((low + high) / 2)
        found = holds(middle)
        low, high = np.where(found, low, middle), np.where(found, middle, high)
    return high


def _shortest(level: Any, allowed: Floats, risk: Any, pass_fail: bool) -> Floats:
    """Return the least exposure at which ``level`` passes with probability ``risk`` at most."""
    if pass_fail:
        return _first_true(lambda n: _passing(level, n, allowed, True) <= risk, allowed + 1)
    # A hair longer, so that rounding never leaves the risk above its limit.
    return level * special.gammainccinv(allowed + 1, risk) * (1 + 1e-12)


def pass_probability(
    true_level: ArrayLike,
    exposure: ArrayLike,
    max_failures: ArrayLike,
    *,
    model: Model = "constant-rate",
) -> Any:
    """Return the probability of passing a test: its operating characteristic curve.

    Parameters
    ----------
    true_level : array_like
        The true MTBF, or for a pass/fail test the true probability of success.
    exposure : array_like
        Total time or distance, or the number of trials.
    max_failures : array_like
        The most failures that still pass.
    model : {"constant-rate", "pass-fail"}
        Poisson or binomial counts.

    Returns
    -------
    float, ndarray or Series

    Examples
    --------
    >>> ru.pass_probability([6000, 7000, 8000], 1_000_000, 145).round(3)
    array([0.048, 0.593, 0.964])
    """
    pass_fail = _is_pass_fail(model)
    if pass_fail:
        # A curve may run all the way to a perfect item, though a requirement may not.
        level = _checks.non_negative("true_level", true_level)
        _checks.require(level <= 1, level, "true_level must be a probability, 1 at most")
    else:
        level = _checks.positive("true_level", true_level)
    level, total, allowed = _checks.broadcast(
        true_level=level,
        exposure=_exposure(exposure, pass_fail),
        max_failures=_checks.counts("max_failures", max_failures),
    )
    chance = _passing(level, total, allowed, pass_fail)
    return _checks.like(chance, true_level, exposure, max_failures)


def max_failures(
    exposure: ArrayLike,
    requirement: ArrayLike,
    risk: ArrayLike = 0.05,
    *,
    model: Model = "constant-rate",
) -> Any:
    """Return the most failures that still demonstrate a requirement.

    Parameters
    ----------
    exposure : array_like
        Total time or distance, or the number of trials.
    requirement : array_like
        The MTBF to demonstrate, or the probability of success.
    risk : array_like
        The highest acceptable chance of passing a system that only just misses the requirement.
    model : {"constant-rate", "pass-fail"}
        Poisson or binomial counts.

    Returns
    -------
    int, None, ndarray or Series
        None where even zero failures would prove nothing. An array holds integers, or objects
        if any of its entries is None.

    Examples
    --------
    >>> ru.max_failures(4_000_000, 6000)
    623
    >>> ru.max_failures(10_000, 6000) is None
    True
    >>> ru.max_failures([20, 50, 100], 0.9, risk=0.1, model="pass-fail")
    array([None, 1, 5], dtype=object)
    """
    pass_fail = _is_pass_fail(model)
    total, level, limit = _checks.broadcast(
        exposure=_exposure(exposure, pass_fail),
        requirement=_level("requirement", requirement, pass_fail),
        risk=_checks.probabilities("risk", risk),
    )
    too_many = _first_true(
        lambda c: _passing(level, total, c, pass_fail) > limit, np.zeros(total.shape)
    )
    allowed: Any = too_many.astype(np.int64) - 1
    if (allowed < 0).any():
        allowed = np.where(allowed < 0, np.array(None), allowed)
    return _checks.like(allowed, exposure, requirement, risk)


def required_exposure(
    requirement: ArrayLike,
    failures: ArrayLike = 0,
    risk: ArrayLike = 0.05,
    *,
    model: Model = "constant-rate",
) -> Any:
    """Return the least exposure that demonstrates a requirement despite some failures.

    Parameters
    ----------
    requirement : array_like
        The MTBF to demonstrate, or the probability of success.
    failures : array_like
        How many failures the test may have.
    risk : array_like
        The highest acceptable chance of passing a system that only just misses the requirement.
    model : {"constant-rate", "pass-fail"}
        Poisson or binomial counts.

    Returns
    -------
    float, int, ndarray or Series
        Time or distance, or a whole number of trials.

    Examples
    --------
    >>> round(ru.required_exposure(6000))
    17974
    >>> ru.required_exposure(0.9, failures=[0, 1, 2], risk=0.1, model="pass-fail")
    array([22, 38, 52])
    """
    pass_fail = _is_pass_fail(model)
    level, allowed, limit = _checks.broadcast(
        requirement=_level("requirement", requirement, pass_fail),
        failures=_checks.counts("failures", failures),
        risk=_checks.probabilities("risk", risk),
    )
    needed = _shortest(level, allowed, limit, pass_fail)
    return _checks.like(needed.astype(int if pass_fail else float), requirement, failures, risk)
