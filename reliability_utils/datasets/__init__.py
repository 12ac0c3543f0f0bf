"""The papers' input tables, and labelled stand-ins for data that cannot ship."""

from .msvs import msvs_cases, msvs_hlvw_counts
from .stryker import stryker_totals

__all__ = ["msvs_cases", "msvs_hlvw_counts", "stryker_totals"]
