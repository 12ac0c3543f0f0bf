"""Read groups and phases from the covariates of life data."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import _checks
from ..errors import DataError
from ..life.data import LifeData
from ..life.intervals import check_at


def factor(
    data: LifeData, name: str, order: Sequence[Any] | None = None
) -> tuple[NDArray[np.intp], pd.Index]:
    """Return each row's position among a covariate's levels, and the levels.

    Unless given, the levels are a Categorical's categories, or else the sorted values.
    """
    if data.covariates is None or name not in data.covariates:
        known = [] if data.covariates is None else list(data.covariates)
        raise DataError(
            f"The data have no covariate {name!r}. They have {_checks.listing(known) or 'none'}; "
            "pass the columns to LifeData as covariates=."
        )
    column = data.covariates[name]
    levels = pd.Index(pd.Categorical(column).categories if order is None else order, name=name)
    return _checks.positions(levels, column), levels


def settings(at: Any, factors: Sequence[pd.Index]) -> tuple[list[Any], pd.Index | None]:
    """Return positions in each factor for ``at``, and labels unless it is a single setting.

    A factor that ``at`` leaves out runs through all of its levels.
    """
    check_at(at)
    at = {} if at is None else at
    names = [levels.name for levels in factors]
    if isinstance(at, Mapping) and (unknown := [name for name in at if name not in names]):
        raise DataError(f"at= may name {_checks.listing(names)}, not {_checks.listing(unknown)}.")
    given = {name: np.array(at[name], dtype=object) for name in names if name in at}
    table = pd.DataFrame(index=[0])
    if given:
        table = pd.DataFrame(dict(zip(given, _checks.columns(**given), strict=True)))
    for levels in factors:
        if levels.name not in given:
            table = table.merge(levels.to_frame(index=False), how="cross")
    found = [_checks.positions(levels, table[levels.name]) for levels in factors]
    varying = [name for name in names if name not in given or given[name].ndim]
    return (found, table.set_index(varying).index) if varying else ([p[0] for p in found], None)
