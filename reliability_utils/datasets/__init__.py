"""The papers' input tables, and labelled stand-ins for data that cannot ship."""

from .jltv import SimulatedFleet, simulated_jltv
from .msvs import msvs_cases, msvs_hlvw_counts
from .panda import panda_buildings, panda_engines, panda_repairs
from .rocket_motor import rocket_motor_firings
from .stryker import simulated_stryker_records, stryker_records, stryker_totals

__all__ = [
    "SimulatedFleet",
    "msvs_cases",
    "msvs_hlvw_counts",
    "panda_buildings",
    "panda_engines",
    "panda_repairs",
    "rocket_motor_firings",
    "simulated_jltv",
    "simulated_stryker_records",
    "stryker_records",
    "stryker_totals",
]
