"""Time the package beside its peers, and at ten times the size. Run it on an idle machine."""

import platform
import time
import timeit
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import reliability_utils as ru

from . import workloads
from .peers import run_r


def seconds(work: Callable[[], Any], repeats: int) -> float:
    """Return the median time, after one run that pays for any imports."""
    work()
    return float(np.median(timeit.repeat(work, number=1, repeat=repeats)))


def in_turn(ours: Callable[[], Any], theirs: Callable[[], Any], rounds: int) -> Any:
    """Return both median times from alternating rounds, so that a slow spell hits both alike."""
    return np.median([(seconds(ours, 3), seconds(theirs, 3)) for _ in range(rounds)], axis=0)


def side_by_side() -> pd.DataFrame:
    """Time each fit from plain arrays or a table, and check that the peers did the same work."""
    import lifelines
    import surpyval
    from surpyval.recurrent import NonParametricCounting

    rows = []
    table = workloads.regression(263, 0)
    time_, failed = table.time.to_numpy(), table.failed.to_numpy()

    def ours() -> ru.LifeFit:
        return ru.fit_life(ru.LifeData.from_times(time_, failed))

    theirs = partial(surpyval.Weibull.fit, time_, 1 - failed)
    np.testing.assert_allclose(theirs().params, [ours().scale, ours().shape], rtol=1e-4)
    rows.append(("Weibull, 263 rows", "SurPyval", *in_turn(ours, theirs, 101)))
    for size, repeats in ((263, 21), (100_000, 5)):
        table, work = workloads.regression(size), f"regression, {size:,} rows"
        fit = partial(workloads.fit_regression, table)
        aft = partial(lifelines.WeibullAFTFitter().fit, table, "time", "failed")
        in_r = run_r("survreg_time.R", table, repeats).iloc[0]
        np.testing.assert_allclose([aft().log_likelihood_, in_r.loglik], fit().log_likelihood, 1e-6)
        own, other = in_turn(fit, aft, repeats // 2)
        rows += [
            (work, "lifelines", own, other),
            (work, "survreg", own, in_r.seconds),
        ]
    fleet = workloads.repairs(20_000)
    theirs = partial(NonParametricCounting.fit, **workloads.surpyval_rows(*fleet))
    times = in_turn(partial(workloads.our_mcf, *fleet), theirs, 5)
    rows.append((f"MCF, {len(fleet[0]):,} repairs", "SurPyval", *times))
    table = pd.DataFrame(rows, columns=["work", "peer", "our ms", "its ms"]).set_index(
        ["work", "peer"]
    )
    return (1000 * table).assign(ratio=table["its ms"] / table["our ms"])


def effective_draws() -> None:
    """Print the worst parameter's bulk effective draws a second, with set-up but not imports."""
    records, rates = workloads.stryker(), []
    workloads.our_family(records, seed=0)
    for seed in range(1, 8):
        start = time.perf_counter()
        posterior = workloads.our_family(records, seed=seed)
        rates.append(posterior.diagnostics.ess.min() / (time.perf_counter() - start))
    _, diagnostics, taken = workloads.jags_family(records, 10_000)
    ours, theirs = np.median(rates), diagnostics.ess.min() / taken
    print(f"Ours {ours:,.0f} a second (7 seeds: {min(rates):,.0f} to {max(rates):,.0f})")
    print(f"JAGS {theirs:,.0f} a second; ratio {ours / theirs:.0f}")


def growth_models() -> None:
    """Print the time for the JLTV manuscript's five models, one after another."""
    fleet, start = ru.datasets.simulated_jltv(), time.perf_counter()
    for distribution in ("exponential", "weibull"):
        for rates in ("single", "hierarchical"):
            ru.sample_growth(fleet.data, distribution, rates=rates, common=fleet.common, seed=1)
    ru.sample_growth(fleet.data, common=fleet.common, shared_shape=True, seed=1)
    print(f"Five growth models: {time.perf_counter() - start:.1f} s")


def scaling() -> pd.DataFrame:
    """Return the time and the peak of allocated memory at two sizes."""
    works = {
        f"regression, {n:,} rows": partial(workloads.fit_regression, workloads.regression(n))
        for n in (10**5, 10**6)
    }
    works |= {
        f"MCF, {n:,} units": partial(workloads.our_mcf, *workloads.repairs(n))
        for n in (20_000, 200_000)
    }
    rows = {}
    for name, work in works.items():
        taken = seconds(work, 5)
        tracemalloc.start()
        work()
        rows[name] = {"ms": 1000 * taken, "peak MB": tracemalloc.get_traced_memory()[1] / 1e6}
        tracemalloc.stop()
    return pd.DataFrame(rows).T


if __name__ == "__main__":
    print(platform.platform(), f"NumPy {np.__version__}, pandas {pd.__version__}")
    print(side_by_side().round(2).to_string(), scaling().round().to_string(), sep="\n")
    effective_draws()
    growth_models()
