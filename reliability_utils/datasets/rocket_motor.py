"""Input tables of Olwell and Sorell (2001)."""

import pandas as pd

from ._tables import read


def rocket_motor_firings() -> pd.DataFrame:
    """Return the rocket motor paper's Tables 1 and 2: firings by age and outcome.

    Returns
    -------
    DataFrame
        ``age`` in years at firing, whether the motor ``failed``, and the ``count`` of motors.

    Examples
    --------
    >>> ru.datasets.rocket_motor_firings().groupby("failed")["count"].sum().tolist()
    [1937, 3]
    """
    return read("rocket-motor-firings")
