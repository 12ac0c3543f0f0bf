"""Input tables of Fleming and Scheel (2014), an ICEAA workshop's slides."""

import pandas as pd

from ._tables import read


def panda_repairs() -> pd.DataFrame:
    """Return the repair histories of 25 vehicles from the Panda slides (slide 16), as printed.

    The table has a flaw, which is kept: vehicle 0006 is censored twice.

    Returns
    -------
    DataFrame
        A row for each entry: the ``vehicle``, its ``miles``, and whether the entry is ``censored``
        (the end of observation) or a repair.

    Examples
    --------
    >>> ru.datasets.panda_repairs().query("vehicle == '0006'").censored.tolist()
    [False, True, True]
    """
    return read("panda-repairs", dtype={"vehicle": str})


def panda_buildings() -> pd.DataFrame:
    """Return the Panda slides' Table 2: replacements in five buildings, three of which enter late.

    Returns
    -------
    DataFrame
        A row for each entry: the ``building``, its ``age``, the ``event`` (``"enters"``,
        ``"replacement"`` or ``"leaves"``) and the number of ``units`` concerned.

    Examples
    --------
    >>> ru.datasets.panda_buildings().groupby("event").units.sum().to_dict()
    {'enters': 1322, 'leaves': 1322, 'replacement': 28}
    """
    return read("panda-buildings")


def panda_engines() -> pd.DataFrame:
    """Return the Panda slides' Table 3: engine failures of two fleets, in intervals of mileage.

    The slides do not give the fleets' sizes.

    Returns
    -------
    DataFrame
        A row for each ``fleet`` (Panda or Grizzly) and ``range`` in thousands of miles, with the
        engine ``failures`` and the vehicles ``censored`` in it.

    Examples
    --------
    >>> ru.datasets.panda_engines().loc["Grizzly"].failures.tolist()
    [0, 0, 1, 6, 8, 6]
    """
    return read("panda-engines", index_col=["fleet", "range"])
