"""The Stryker data of Dickinson, Freeman, Simpson and Wilson (2015)."""

import pandas as pd

from ._tables import read


def stryker_totals() -> pd.DataFrame:
    """Return the Stryker paper's Table 1: totals for each variant and test phase.

    Returns
    -------
    DataFrame
        ``phase`` (``"DT"`` or ``"OT"``), ``variant``, ``miles``, system ``aborts`` and
        right-``censored`` records. The MEV had no developmental test, and so no DT row.

    Examples
    --------
    >>> ru.datasets.stryker_totals().groupby("phase").aborts.sum().tolist()
    [131, 68]
    """
    return read("stryker-totals")
