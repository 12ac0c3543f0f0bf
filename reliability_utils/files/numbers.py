"""Read numbers as spreadsheets write them, without guessing what a comma means."""

import datetime
import re
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._checks import Floats
from ..errors import DataError
from . import vocabulary
from .table import Column, Table

_CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥₹₩₽]|USD|EUR|GBP|CAD|AUD|CHF|SEK|NOK|DKK|kr\.?|zł)"
_CELL = re.compile(
    rf"'?(?P<over>>)?\s*(?P<sign>[-−+]?)\s*(?P<before>{_CURRENCY})?\s*(?P<inner>-?)"
    r"(?P<digits>[.,]?\d(?:[\d.,'’ \xa0\u202f\u2009]{0,40}\d)?\.?)(?P<power>[eE][-+]?\d{1,3})?"
    rf"\s*(?P<after>{_CURRENCY}|[A-Za-z]{{1,10}})?\s*(?P<plus>\+)?",
    re.ASCII,
)
_FORMS = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}([,' ]\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}([.' ]\d{3})+)(,\d+)?"),
}
_SPACES = str.maketrans("\xa0\u202f\u2009’", "   '")
_CLOCK = re.compile(r"(\d+):([0-5]\d):([0-5]\d)")
_INFINITE = {"inf", "+inf", "infinity", "∞"}


def _match(text: str) -> re.Match[str] | None:
    found = _CELL.fullmatch(text.translate(_SPACES).strip()) if len(text) < 80 else None
    after = found and found["after"]
    known = not after or after.lower() in vocabulary.UNITS or re.fullmatch(_CURRENCY, after)
    return found if known else None


def looks_numeric(value: Any) -> bool:
    """Say whether a cell could be read as a number."""
    if isinstance(value, str):
        return bool(_match(value) or _CLOCK.fullmatch(value)) or value.lower() in _INFINITE
    return isinstance(value, Real | datetime.timedelta) and not isinstance(value, bool)


def is_numeric(column: Column) -> bool:
    """Say whether a column holds mainly numbers."""
    return column.mostly(looks_numeric)


@dataclass
class Numbers:
    """A column's numbers, NaN where blank or unreadable, and which had a trailing plus."""

    values: Floats
    marked: NDArray[np.bool_]


class _Cells:
    """A column's distinct values, read under each decimal mark."""

    def __init__(self, column: Column) -> None:
        size = len(column.values)
        self.marked, self.units = np.zeros(size, dtype=bool), np.full(size, "", dtype=object)
        self.read = {mark: np.full(size, np.nan) for mark in _FORMS}
        self.timed = False
        if column.values.dtype != object:
            self.read = dict.fromkeys(_FORMS, column.values.astype(float))
            return
        point, comma = self.read.values()
        for i in np.flatnonzero(~column.empty):
            value = column.values[i]
            if not isinstance(value, str):
                if isinstance(value, datetime.timedelta):
                    point[i], self.timed = value.total_seconds() / 3600, True
                elif isinstance(value, Real) or hasattr(value, "as_tuple"):
                    point[i] = float(value)
                comma[i] = point[i]
            elif value.isascii() and value.replace(".", "", 1).isdigit() and value[-4:-3] != ".":
                point[i] = float(value)  # the usual case, kept quick
                comma[i] = np.nan if "." in value else point[i]
            else:
                self._read_text(i, value, column.role == "count")

    def _read_text(self, i: Any, value: str, whole: bool) -> None:
        point, comma = self.read.values()
        if value.lower() in _INFINITE:
            point[i] = comma[i] = np.inf
        elif clock := _CLOCK.fullmatch(value):
            point[i] = comma[i] = int(clock[1]) + int(clock[2]) / 60 + int(clock[3]) / 3600
            self.timed = True
        elif found := _match(value):
            sign = "-" if found["inner"] or found["sign"] in ("-", "−") else ""
            for mark, form in _FORMS.items():
                if form.fullmatch(found["digits"]):
                    digits = re.sub(rf"[^\d{mark}]", "", found["digits"]).replace(",", ".")
                    self.read[mark][i] = float(sign + digits + (found["power"] or ""))
            unit = found["before"] or found["after"] or ""
            self.marked[i], self.units[i] = bool(found["plus"] or found["over"]), unit.lower()
            # Neither money nor a count has three decimals, nor a mantissa a thousands mark.
            if not np.isnan(point[i] + comma[i]) and point[i] != comma[i]:
                small, large = sorted((point, comma), key=lambda read: abs(read[i]))
                if found["power"]:
                    large[i] = np.nan
                elif re.fullmatch(_CURRENCY, unit) or (whole and small[i] % 1):
                    small[i] = np.nan

    def votes(self) -> dict[str, int]:
        """Count the values that can be read under only one mark."""
        point, comma = (~np.isnan(read) for read in self.read.values())
        return {".": int((point & ~comma).sum()), ",": int((comma & ~point).sum())}


class NumberReader:
    """Reads a table's numeric columns. One column may settle the decimal mark for another."""

    def __init__(self, table: Table, decimal: str | None) -> None:
        self.table, self._cells = table, dict[Column, _Cells]()
        self.decimal = decimal and _checks.choice("decimal", decimal, _FORMS)

    def cells(self, column: Column) -> _Cells:
        """Return a column's readings."""
        if column not in self._cells:
            self._cells[column] = _Cells(column)
        return self._cells[column]

    def _mark(self, column: Column) -> str:
        cells = self.cells(column)
        if self.decimal or any((votes := cells.votes()).values()):
            return self.decimal or max(votes, key=votes.__getitem__)
        point, comma = cells.read.values()
        if not (doubtful := column.values[(point != comma) & ~np.isnan(point)]).size:
            return "."
        others = [self.cells(c).votes() for c in self.table.columns if is_numeric(c)]
        if len(marks := [m for m in _FORMS if any(votes[m] for votes in others)]) == 1:
            return marks[0]
        # A point is decimal unless the file is European, or 1.500 stands among whole numbers.
        among_whole = (point == comma).any() and self.table.separator != ","
        if not any("," in v for v in doubtful) and not among_whole and self.table.separator != ";":
            return "."
        raise DataError(
            f"In column {column.name!r}, nothing shows whether {doubtful[0]!r} has a decimal mark "
            'or a thousands separator. Say which is the decimal mark: decimal="." or decimal=",".'
        )

    def peek(self, column: Column) -> Numbers:
        """Read a column without recording its faults."""
        cells, mark = self.cells(column), self._mark(column)
        notes = ["Decimal mark: a comma"] * (mark == ",")
        notes += [f"{column.name!r} holds durations, read as hours"] * cells.timed
        self.table.notes += [note for note in notes if note not in self.table.notes]
        return Numbers(cells.read[mark][column.positions], cells.marked[column.positions])

    def read(
        self,
        column: Column,
        needed: Any = True,
        *,
        plus: bool = False,
        open_end: bool = False,
        unit: Any = None,
    ) -> Numbers:
        """Read numbers of zero or more, recording each row that holds anything else."""
        result, blank, flag = self.peek(column), column.blank, self.table.flag
        values = result.values
        flag(blank & needed, column, "where a number is needed", unit)
        unreadable = ~blank & (np.isnan(values) if open_end else ~np.isfinite(values))
        flag(unreadable, column, "is not a number in this column's style", unit)
        flag(values < 0, column, "is negative", unit)
        flag(
            result.marked & (not plus), column, "has a survivor's mark, which is out of place", unit
        )
        units = self.cells(column).units
        if len(used := sorted(set(units) - {""})) > 1:
            flag((units != "")[column.positions], column, f"mixes units ({', '.join(used)})", unit)
        result.values = np.where(unreadable | (values < 0), np.nan, values)
        return result

    def counts(self, column: Column, needed: Any = True) -> Floats:
        """Read whole numbers."""
        values = self.read(column, needed).values
        self.table.flag(values % 1 > 0, column, "is not a whole number")
        return values
