"""Assurance tests: plans that hold posterior risks, given earlier evidence."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks
from .._checks import Floats
from .._display import number
from ..errors import DataError, FitError
from .plan import Plan
from .weibull_system import Passing, WeibullSystem, poisson_tests

_FEWEST_DRAWS = 20


@dataclass(frozen=True, repr=False)
class AssurancePlan(Plan):
    """A `Plan` whose risks are posterior ones.

    Attributes
    ----------
    producer_risk : float
        The probability that a system that fails the test is at or above the acceptable level.
    consumer_risk : float
        The probability that a system that passes it is at or below the rejectable level.
    chance_of_passing : float
        The probability of passing, given the earlier evidence.
    model : {"constant-rate", "weibull"}
        How failures were taken to arrive.

    Examples
    --------
    >>> draws = stats.invgamma(200, scale=400_000).rvs(5000, random_state=1)
    >>> ru.assurance_plan(draws, acceptable=1500, rejectable=1000).test_needed
    False
    """

    chance_of_passing: float = 1.0

    @property
    def test_needed(self) -> bool:
        """False, with an exposure of 0, if earlier evidence already holds the consumer's risk."""
        return self.exposure > 0

    def pass_probability(self, true_level: ArrayLike) -> Any:
        """Return the chance of passing at a true MTBF, for a constant failure rate.

        Examples
        --------
        >>> draws = stats.invgamma(10, scale=14_000).rvs(5000, random_state=1)
        >>> plan = ru.assurance_risks(draws, 3000, 0, acceptable=2000, rejectable=1000)
        >>> round(plan.pass_probability(1000), 3)
        0.05
        """
        if self.model == "weibull":
            raise DataError("With Weibull gaps an MTBF does not fix this. Use assurance_risks.")
        if not self.test_needed:
            return _checks.like(
                np.ones_like(_checks.positive("true_level", true_level)), true_level
            )
        return super().pass_probability(true_level)

    def to_frame(self) -> pd.DataFrame:
        """Return the plan as a table of one row.

        Examples
        --------
        >>> draws = stats.invgamma(10, scale=14_000).rvs(5000, random_state=1)
        >>> ru.assurance_plan(draws, acceptable=2000, rejectable=1000).to_frame().columns[-1]
        'chance_of_passing'
        """
        return super().to_frame().assign(chance_of_passing=self.chance_of_passing)

    def _heading(self) -> str:
        if self.test_needed:
            doubt = "\nIt is very unlikely to be passed: check the levels against the evidence"
            return "Assurance test, with posterior risks" + doubt * (self.chance_of_passing < 0.05)
        return "No test is needed: the earlier evidence already holds the consumer's risk"


class _Evidence:
    """Discounted draws, sorted into the acceptable and the rejectable."""

    def __init__(
        self, draws: Any, acceptable: float, rejectable: float, discount: ArrayLike
    ) -> None:
        self.system = draws if isinstance(draws, WeibullSystem) else None
        self.model = "constant-rate" if self.system is None else "weibull"
        mtbf = _checks.positive("mtbf_draws", draws if self.system is None else draws.mtbf_draws)
        if mtbf.ndim != 1 or not mtbf.size:
            raise DataError("mtbf_draws must be one column of draws. Choose one phase or group.")
        drop = _checks.numbers("discount", discount)
        _checks.require(
            drop < 1, drop, "discount must be below 1", "Give a fraction: 0.2 for 20 %."
        )
        if drop.shape not in ((), mtbf.shape):
            raise DataError("discount must be one number, or one for each draw.")
        self.keep = np.broadcast_to(1 - drop, mtbf.shape)
        self.mtbf = mtbf * self.keep
        self.acceptable = _checks.single("acceptable", _checks.positive("acceptable", acceptable))
        self.rejectable = _checks.single("rejectable", _checks.positive("rejectable", rejectable))
        if self.acceptable < self.rejectable:
            raise DataError(
                f"acceptable ({acceptable:g}) cannot be below rejectable ({rejectable:g}). Both "
                "are MTBFs, not failure rates, so the better system has the larger one."
            )
        self.good, self.bad = self.mtbf >= acceptable, self.mtbf <= rejectable

    def tests(self) -> Iterator[Passing]:
        if self.system is not None:
            return self.system._tests(self.keep)
        return poisson_tests(lambda exposure: exposure / self.mtbf)

    def thinned(self) -> "_Evidence":
        """Return evenly spaced quantiles of many draws, for a quick first search."""
        step = len(self.mtbf) // 2000
        return _Evidence(np.sort(self.mtbf)[step // 2 :: step], self.acceptable, self.rejectable, 0)

    def risks(self, passing: Floats) -> tuple[float, float]:
        """Return the producer's risk and the consumer's."""
        pairs = ((1 - passing, self.good), (passing, self.bad))
        producer, consumer = (w[tail].sum() / max(w.sum(), 1e-300) for w, tail in pairs)
        return float(producer), float(consumer)

    def shortest(self, test: Passing, risk: float, guess: float) -> float:
        """Return the least exposure that holds the consumer's risk, which falls as it grows."""
        from scipy.optimize import brentq

        @cache
        def excess(exposure: float) -> float:
            return self.risks(test(exposure))[1] - risk

        low, high = guess, guess + 2 * self.rejectable
        while excess(low) <= 0 and low > 1e-12 * guess:
            low, high = low * 0.9, low
        while excess(high) > 0:
            low, high = high, 2 * high
        if excess(low) <= 0:
            return low
        exposure = brentq(excess, low, high, xtol=1e-10 * high)
        # Step to the safe side of the root, or of the jump that a simulation has there.
        return next(t for t in (exposure + 1e-9 * high, high) if excess(t) <= 0)

    def plan(self, test: Passing, exposure: float, allowed: int) -> AssurancePlan:
        passing = test(exposure)
        self.check_tail(self.good, f"at or above acceptable ({self.acceptable:g})", "producer")
        self.check_tail(self.bad, f"at or below rejectable ({self.rejectable:g})", "consumer")
        for outcome, weight in (("pass", passing), ("fail", 1 - passing)):
            weight = weight / max(weight.max(), 1e-300)
            if weight.sum() ** 2 <= 5 * _FEWEST_DRAWS * weight @ weight:
                raise FitError(
                    f"Too few draws would {outcome} a test of {number(exposure)} with {allowed} "
                    "failures allowed to estimate the risk that follows. Use more draws or, if "
                    "that outcome is all but impossible, other levels or another test."
                )
        risks, chance = self.risks(passing), float(passing.mean())
        return AssurancePlan(exposure, allowed, *risks, self.model, chance)

    def check_tail(self, tail: Any, where: str, party: str) -> None:
        if tail.sum() < _FEWEST_DRAWS:
            raise FitError(
                f"Only {tail.sum()} of {len(tail):,} draws lie {where}: too few draws to estimate "
                f"the {party}'s risk, which needs {_FEWEST_DRAWS}. Use more draws, or check that "
                "level against the evidence, which all but rules it out."
            )


def assurance_risks(
    mtbf_draws: ArrayLike | WeibullSystem,
    exposure: float,
    max_failures: int,
    acceptable: float,
    rejectable: float,
    *,
    discount: ArrayLike = 0.0,
) -> AssurancePlan:
    """Return the posterior risks of a given test, and the chance of passing it.

    Parameters
    ----------
    mtbf_draws, acceptable, rejectable, discount
        As for `assurance_plan`.
    exposure : float
        The test's total time or distance.
    max_failures : int
        The most failures that still pass.

    Returns
    -------
    AssurancePlan

    Examples
    --------
    >>> draws = stats.invgamma(10, scale=14_000).rvs(20_000, random_state=1)
    >>> plan = ru.assurance_risks(draws, 9275, 5, acceptable=2000, rejectable=1000)
    >>> round(plan.consumer_risk, 2), round(plan.chance_of_passing, 1)
    (0.01, 0.4)
    """
    evidence = _Evidence(mtbf_draws, acceptable, rejectable, discount)
    length = _checks.single("exposure", _checks.positive("exposure", exposure))
    allowed = int(_checks.single("max_failures", _checks.counts("max_failures", max_failures)))
    return evidence.plan(next(islice(evidence.tests(), allowed, None)), length, allowed)


def assurance_plan(
    mtbf_draws: ArrayLike | WeibullSystem,
    acceptable: float,
    rejectable: float,
    producer_risk: float = 0.1,
    consumer_risk: float = 0.1,
    *,
    discount: ArrayLike = 0.0,
    max_exposure: float | None = None,
) -> AssurancePlan:
    """Find the shortest test that holds both posterior risks.

    The risks are only as sound as the earlier evidence: if that is too hopeful, a bad system
    passes more often than they say.

    Parameters
    ----------
    mtbf_draws : array_like or WeibullSystem
        Posterior draws of a constant-rate MTBF, from any model, or of Weibull failure modes.
    acceptable, rejectable : float
        The MTBF from which a system is good, and that up to which it is bad. They may be equal.
    producer_risk : float
        The highest probability that a system that fails is good.
    consumer_risk : float
        The highest probability that a system that passes is bad.
    discount : array_like
        The share of MTBF expected to be lost in the coming test's harder conditions. Give one
        value for each draw if it is uncertain.
    max_exposure : float, optional
        The longest test to consider. By default, 500 times ``acceptable``.

    Returns
    -------
    AssurancePlan
        If no test is needed, its exposure is 0. Look at its chance of passing too: when a good
        system is unlikely from the start, a test that nearly all fail holds both risks.

    Raises
    ------
    FitError
        If no plan exists within the limit, or too few draws lie in a tail to estimate a risk.

    Examples
    --------
    >>> draws = stats.invgamma(10, scale=14_000).rvs(20_000, random_state=1)
    >>> plan = ru.assurance_plan(draws, acceptable=2000, rejectable=1000, consumer_risk=0.05)
    >>> round(plan.exposure, -2), plan.max_failures
    (2500.0, 1)
    """
    evidence = _Evidence(mtbf_draws, acceptable, rejectable, discount)
    alpha = _checks.probability("producer_risk", producer_risk)
    beta = _checks.probability("consumer_risk", consumer_risk)
    limit = 500 * evidence.acceptable if max_exposure is None else max_exposure
    limit = _checks.single("max_exposure", _checks.positive("max_exposure", limit))
    if len(evidence.mtbf) * min(alpha, beta) < _FEWEST_DRAWS:
        raise FitError(
            f"Too few draws ({len(evidence.mtbf):,}) to estimate a risk of {min(alpha, beta):g}. "
            f"Use at least {np.ceil(_FEWEST_DRAWS / min(alpha, beta)):,.0f}."
        )
    if (already := float(evidence.bad.mean())) <= beta:
        return AssurancePlan(0.0, 0, 0.0, already, evidence.model)
    evidence.check_tail(evidence.good, f"at or above acceptable ({acceptable:g})", "producer")

    # With more failures allowed the shortest test is longer, so the first that works is the best.
    quick = evidence.system is None and len(evidence.mtbf) > 4000
    scout, guess = evidence.thinned() if quick else evidence, evidence.rejectable
    for allowed, test in enumerate(scout.tests()):
        guess = exposure = scout.shortest(test, beta, guess)
        if quick and scout.risks(test(guess))[0] > 1.1 * alpha + 0.002 and guess < limit:
            continue
        if quick:
            test = next(islice(evidence.tests(), allowed, None))
            exposure = evidence.shortest(test, beta, guess)
        if exposure > limit:
            break
        if evidence.risks(test(exposure))[0] <= alpha:
            return evidence.plan(test, exposure, allowed)
    raise FitError(
        f"No plan holds both risks within an exposure of {number(limit)}. Raise max_exposure, "
        "move the two levels apart, or accept higher risks."
    )
