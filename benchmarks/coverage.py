"""Measure how often nominal 95 % intervals hold the truth, at 3, 10 and 50 failures."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import reliability_utils as ru

REPEATS = 1000
Cases = Iterator[tuple[str, Any, float]]


def exact(rng: np.random.Generator, failures: int) -> Cases:
    """Constant rates and pass/fail trials. Unless the test stops at it, the count is expected."""
    yield "exact MTBF, stopped at a time", ru.mtbf(failures, rng.poisson(failures)), 1
    yield (
        "exact MTBF, stopped at a failure",
        ru.mtbf(rng.gamma(failures), failures, terminated="failure"),
        1,
    )
    trials = 10 * failures
    yield "exact pass/fail", ru.success_probability(trials, rng.binomial(trials, 0.1)), 0.9


def weibull(rng: np.random.Generator, failures: int) -> Cases:
    """Weibull lives of shape 2, stopped when a fifth of the units have failed."""
    life, truth = np.sort(rng.weibull(2, 5 * failures)), stats.weibull_min(2)
    data = ru.LifeData.from_times(np.minimum(life, life[failures - 1]), life <= life[failures - 1])
    fit, b10 = ru.fit_life(data), truth.ppf(0.1)
    for method in ("profile", "wald", "wald-natural"):
        yield f"{method}, shape", fit.shape_interval(method=method), 2
        yield f"{method}, B10", fit.quantile(0.1, method=method), b10
        yield f"{method}, reliability at B10", fit.reliability(b10, method=method), 0.9
        yield f"{method}, mean life", fit.mean_life(method=method), truth.mean()
    for name, shape in (("vague", stats.loguniform(0.1, 50)), ("wrong", stats.lognorm(0.15))):
        posterior = ru.grid_life(
            data, priors={"shape": shape, "scale": stats.loguniform(0.01, 1000)}, size=60
        )
        yield f"credible, {name} prior, shape", posterior.estimate("shape"), 2
        yield f"credible, {name} prior, B10", posterior.quantile(0.1), b10
    curve = ru.kaplan_meier(ru.LifeData.from_times(life))
    yield "Kaplan-Meier", curve.reliability(truth.ppf(0.2)), 0.8


def fleets(rng: np.random.Generator, failures: int) -> Cases:
    """Fleets that expect this many repairs by the age asked about, whose units are alike or not."""
    for units, name, spread in ((25, "alike", 1e-9), (25, "unlike", 1), (5, "unlike", 1)):
        end, rate = rng.uniform(1, 2, units), failures / units
        unit = np.arange(units).repeat(
            rng.poisson(rng.gamma(1 / spread, spread, units) * rate * end)
        )
        log = ru.RepairLog.from_events(unit, rng.uniform(0, end[unit]), pd.Series(end))
        for variance in ("robust", "poisson"):
            yield (
                f"MCF, {units} {name} units, {variance}",
                ru.mcf(log, variance=variance).at(1),
                rate,
            )
        if units == 25 and name == "unlike":
            try:
                yield "power law, shape", ru.fit_power_law(log).shape_interval(), 1
            except ru.FitError:
                yield "power law, shape", None, 1


def coverage(design: Callable[[np.random.Generator, int], Cases]) -> pd.DataFrame:
    """Return the per cent of intervals that cover. A refused fit counts as a miss."""
    rows = []
    for failures in (3, 10, 50):
        rng = np.random.default_rng(failures)
        for _ in range(REPEATS):
            for name, estimate, truth in design(rng, failures):
                rows.append(
                    (name, failures, bool(estimate and estimate.lower <= truth <= estimate.upper))
                )
    table = pd.DataFrame(rows, columns=["interval", "failures", "covered"])
    return 100 * table.pivot_table("covered", "interval", "failures", sort=False)


if __name__ == "__main__":
    print(f"Per cent covered in {REPEATS} repeats")
    print(pd.concat(map(coverage, (exact, weibull, fleets))).round(1).to_string())
