"""The replication ledger: what the papers print, and the check of our values against it."""

from .comparison import Comparison, LedgerError, check
from .records import entries

__all__ = ["Comparison", "LedgerError", "check", "entries"]
