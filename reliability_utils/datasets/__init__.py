"""The papers' input tables, and labelled stand-ins for data that cannot ship."""

from .msvs import msvs_cases, msvs_hlvw_counts
from .rocket_motor import rocket_motor_firings
from .stryker import simulated_stryker_records, stryker_records, stryker_totals

__all__ = [
    "msvs_cases",
    "msvs_hlvw_counts",
    "rocket_motor_firings",
    "simulated_stryker_records",
    "stryker_records",
    "stryker_totals",
]
