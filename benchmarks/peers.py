"""Run R's survreg and JAGS. On Debian: r-base-core, r-cran-survival, jags and r-cran-rjags."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import pandas as pd


def run_r(script: str, table: pd.DataFrame, *arguments: object) -> pd.DataFrame:
    """Give a table to one of this folder's R scripts, and return the table that it writes."""
    if not shutil.which("Rscript"):
        raise SystemExit(f"Rscript was not found. {__doc__}")
    with tempfile.TemporaryDirectory() as folder:
        given, result = Path(folder, "in.csv"), Path(folder, "out.csv")
        table.to_csv(given, index=False, float_format="%.17g")
        command = ["Rscript", Path(__file__).with_name(script), given, result, *map(str, arguments)]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        return pd.read_csv(result, float_precision="round_trip")
