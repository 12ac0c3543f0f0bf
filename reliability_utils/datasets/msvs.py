"""Input tables of Emond and Yazbeck (2005), DRDC CORA TM 2005-20."""

import pandas as pd

from ._tables import read


def msvs_cases() -> pd.DataFrame:
    """Return the four hypothetical fleets of the MSVS report's Table 1.

    Returns
    -------
    DataFrame
        A row for each case: ``vehicles``, total ``km`` and mission ``failures``.

    Examples
    --------
    >>> ru.datasets.msvs_cases().loc["case 2"].tolist()
    [800, 4000000, 660]
    """
    return read("msvs-cases", index_col="case")


def msvs_hlvw_counts() -> pd.DataFrame:
    """Return the yearly counts for 20 heavy trucks (HLVW) in the MSVS report's Annex A.

    Returns
    -------
    DataFrame
        A row for each vehicle, and a column for each year from ``"1995"`` to ``"1998"``.

    Examples
    --------
    >>> ru.datasets.msvs_hlvw_counts().shape
    (20, 4)
    """
    return read("msvs-hlvw-counts", index_col="vehicle")
