"""Read the tables that ship with the package."""

from pathlib import Path
from typing import Any

import pandas as pd


def read(name: str, **options: Any) -> pd.DataFrame:
    """Return ``tables/<name>.csv``. Its comment lines credit the source."""
    return pd.read_csv(Path(__file__).with_name("tables") / f"{name}.csv", comment="#", **options)
