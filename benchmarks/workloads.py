"""Seeded, simulated data that more than one benchmark uses."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import reliability_utils as ru

from .peers import run_r


def regression(rows: int, covariates: int = 7) -> pd.DataFrame:
    """Return Weibull times, about a quarter of them censored, with Normal covariates."""
    rng = np.random.default_rng(1)
    table = pd.DataFrame(rng.normal(size=(rows, covariates))).add_prefix("x")
    life = 1000 * np.exp(0.2 * table.sum(axis=1)) * rng.weibull(0.8, rows)
    seen = rng.exponential(3000, rows)
    return table.assign(time=np.minimum(life, seen), failed=(life < seen).astype(int))


def fit_regression(table: pd.DataFrame) -> ru.LifeFit:
    """Go from the table to a fit, as a user would."""
    names = [name for name in table if name.startswith("x")]
    data = ru.LifeData.from_times(
        table.time, table.failed, covariates=table[names] if names else None
    )
    return ru.fit_life(data, "weibull", " + ".join(names) or None)


def repairs(units: int, seed: int = 1, ties: bool = False) -> tuple[Any, Any, Any]:
    """Return each repair's unit and age, and each unit's end: 4.4 repairs a unit on average."""
    rng = np.random.default_rng(seed)
    end = rng.uniform(50, 150, units)
    unit = np.arange(units).repeat(rng.poisson(rng.gamma(2, 0.5, units) * 0.044 * end))
    age = rng.uniform(0, end[unit])
    return (unit, np.ceil(age), np.ceil(end)) if ties else (unit, age, end)


def our_mcf(unit: Any, age: Any, end: Any) -> ru.MCF:
    """Go from arrays to a curve with its variance."""
    return ru.mcf(ru.RepairLog.from_events(unit, age, pd.Series(end)))


def surpyval_rows(unit: Any, age: Any, end: Any) -> dict[str, Any]:
    """Return the same histories in SurPyval's layout."""
    x, i = np.append(age, end), np.append(unit, np.arange(len(end)))
    c = (np.arange(len(x)) >= len(age)).astype(int)
    order = np.lexsort((c, x, i))
    return {"x": x[order], "i": i[order], "c": c[order]}


def stryker() -> pd.DataFrame:
    """Return the Stryker records with halved splits, or else the stand-in, saying which."""
    try:
        records = ru.datasets.stryker_records()
    except ru.DataError:
        records = ru.datasets.simulated_stryker_records()
    print(f"Stryker records: {records.source[0]}")
    return records.assign(miles=ru.split_shared_times(records.miles, 0.5))


def our_family(records: pd.DataFrame, **options: Any) -> ru.FamilyPosterior:
    """Sample the paper's model, with the paper's priors."""
    vague = stats.gamma(0.001, scale=1000)
    priors = dict.fromkeys(["shape", "multiplier", "group_shape", "group_rate"], vague)
    data = ru.LifeData.from_times(records.miles, records.failed, covariates=records)
    return ru.sample_family(data, group="variant", phase="phase", priors=priors, **options)


def jags_family(records: pd.DataFrame, steps: int) -> tuple[pd.DataFrame, pd.DataFrame, float]:
    """Return JAGS's draws under our names, their diagnostics by our rule, and the seconds taken."""
    group, variants = pd.factorize(records.variant, sort=True)
    columns = {
        "group": group + 1,
        "phase": 1 + (records.phase == "OT"),
        "failed": 1 * records.failed,
    }
    draws = run_r("family_jags.R", records[["miles"]].assign(**columns), steps)
    seconds = draws.pop("seconds")[0]
    names = {"a": "group_shape", "b": "group_rate", "beta": "shape", "delta": "multiplier[OT]"}
    draws = draws.rename(
        columns=names | {f"eta[{i}]": f"scale[{v}]" for i, v in enumerate(variants, 1)}
    )
    return draws, ru.diagnose(draws.to_numpy().reshape(4, steps, 1, -1), list(draws)), seconds
