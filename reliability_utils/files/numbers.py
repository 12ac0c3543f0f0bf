"""Read numbers as spreadsheets write them, without guessing what a comma means."""

import datetime
import re
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from .. import _checks
from .._checks import Floats
from ..errors import DataError
from . import vocabulary
from .table import Column, Mask, Table

_CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥₹₩₽]|USD|EUR|GBP|CAD|AUD|CHF|SEK|NOK|DKK|kr\.?|zł)"
_CELL = re.compile(
    rf"'?(?P<over>>)?\s*(?P<sign>[-−+]?)\s*(?P<before>{_CURRENCY})?\s*(?P<inner>-?)"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]{0,40}\d)?\.?)(?P<power>[eE][-+]?\d{1,3})?"
    rf"\s*(?P<after>{_CURRENCY}|[A-Za-z]{{1,10}})?\s*(?P<plus>\+)?",
)
_FORMS = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}([,' ]\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}([.' ]\d{3})+)(,\d+)?"),
}
_TO_PLAIN = {".": str.maketrans("", "", ",' "), ",": str.maketrans(",", ".", ".' ")}
_SPACES = str.maketrans("\xa0\u202f\u2009’＋．", "   '+.")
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
    return isinstance(value, Real | Decimal | datetime.timedelta) and not isinstance(value, bool)


def is_one_number(text: str) -> bool:
    """Say whether text is a single number, with any marks in it in their proper places."""
    return bool((found := _match(text)) and _readings(found, "", whole=False))


def is_numeric(column: Column) -> bool:
    """Say whether a column holds mainly numbers."""
    return column.mostly(looks_numeric)


@dataclass
class Numbers:
    """A column's numbers, NaN where blank or unreadable, and which had a trailing plus."""

    values: Floats
    marked: Mask


class _Cells:
    """A column's distinct values, read under each decimal mark."""

    def __init__(self, column: Column) -> None:
        size = len(column.values)
        self.marked, self.timed = np.zeros(size, dtype=bool), False
        #: The positions of the values that carry each unit or currency.
        self.units: dict[str, list[int]] = {}
        if column.values.dtype != object:
            self.read = dict.fromkeys(_FORMS, column.values.astype(float))
            return
        self.read = {mark: np.full(size, np.nan) for mark in _FORMS}
        is_text = np.fromiter((isinstance(v, str) for v in column.values), bool, size)
        for i in np.flatnonzero(~is_text & ~column.empty).tolist():
            self._read_object(i, column.values[i])
        texts = np.flatnonzero(is_text & ~column.empty)
        for block in np.array_split(texts, len(texts) // 50_000 + 1):
            for i in block[~self._read_plain(block, column.values[block])].tolist():
                self._read_text(i, column.values[i], column.role == "count")

    def _set(self, i: int, value: float) -> None:
        self.read["."][i] = self.read[","][i] = value

    def _read_object(self, i: int, value: Any) -> None:
        if isinstance(value, datetime.timedelta):
            self._set(i, value.total_seconds() / 3600)
            self.timed = True
        elif looks_numeric(value):
            with suppress(OverflowError, TypeError):
                self._set(i, float(value))

    def _read_plain(self, block: Any, values: Any) -> Mask:
        """Read, all at once, bare digits with at most a decimal mark and a +. Say which were."""
        whole = values.astype(np.dtypes.StringDType())
        text = np.strings.rstrip(whole, "+")
        length, done = np.strings.str_len(text), np.zeros(len(text), bool)
        for mark in _FORMS:
            place = np.strings.find(text, mark)
            plain = np.strings.isdecimal(np.strings.replace(text, mark, "", 1))
            plain &= ~((place > 0) & (place < 4) & (length - place == 4))  # 1,234 needs more care
            digits = text[plain] if mark == "." else np.strings.replace(text[plain], ",", ".")
            self.read[mark][block[plain]] = digits.astype(float)
            done |= plain
        self.marked[block] = done & (length < np.strings.str_len(whole))
        return done

    def _read_text(self, i: int, value: str, whole: bool) -> None:
        if found := _match(value):
            unit = found["before"] or found["after"] or ""
            for mark, number in _readings(found, unit, whole).items():
                self.read[mark][i] = number
            self.marked[i] = bool(found["plus"] or found["over"])
            if unit:
                self.units.setdefault(vocabulary.UNIT_NAMES.get(unit.lower(), unit), []).append(i)
        elif value.lower() in _INFINITE:
            self._set(i, np.inf)
        elif clock := _CLOCK.fullmatch(value):
            self._set(i, int(clock[1]) + int(clock[2]) / 60 + int(clock[3]) / 3600)
            self.timed = True

    def votes(self) -> dict[str, int]:
        """Count the values that can be read under only one mark."""
        point, comma = (~np.isnan(read) for read in self.read.values())
        return {".": int((point & ~comma).sum()), ",": int((comma & ~point).sum())}


def _readings(found: re.Match[str], unit: str, whole: bool) -> dict[str, float]:
    """Return a cell's value under each decimal mark that it can have."""
    sign = "-" if found["inner"] or found["sign"] in ("-", "−") else ""
    read = {
        mark: float(sign + found["digits"].translate(_TO_PLAIN[mark]) + (found["power"] or ""))
        for mark, form in _FORMS.items()
        if form.fullmatch(found["digits"])
    }
    if len(set(read.values())) == 2:
        # Neither money nor a count has three decimals, nor a mantissa a thousands mark.
        small, large = sorted(read, key=lambda mark: abs(read[mark]))
        if found["power"]:
            del read[large]
        elif re.fullmatch(_CURRENCY, unit) or (whole and read[small] % 1):
            del read[small]
    return read


class NumberReader:
    """Reads a table's numeric columns. One column may settle the decimal mark for another."""

    def __init__(self, table: Table, decimal: str | None) -> None:
        self._table, self._read = table, dict[Column, _Cells]()
        self._decimal = None if decimal is None else _checks.choice("decimal", decimal, _FORMS)

    def _cells(self, column: Column) -> _Cells:
        if column not in self._read:
            self._read[column] = _Cells(column)
        return self._read[column]

    def _mark(self, column: Column) -> str:
        """Return the decimal mark: as given, as the column shows, or as the others show."""
        cells = self._cells(column)
        if self._decimal or any((votes := cells.votes()).values()):
            return self._decimal or max(votes, key=votes.__getitem__)
        point, comma = cells.read.values()
        if not (doubtful := column.values[(point != comma) & ~np.isnan(point)]).size:
            return "."
        others = [self._cells(c).votes() for c in self._table.columns if is_numeric(c)]
        marks = {mark for mark in _FORMS if any(votes[mark] for votes in others)}
        if not any("," in value for value in doubtful):
            if self._table.separator == ",":
                marks = marks or {"."}
            elif self._table.separator == ";" and marks == {"."}:
                marks = set()  # too little, in a file that looks European
        if len(marks) == 1:
            return marks.pop()
        raise DataError(
            f"In column {column.name!r}, nothing shows whether {doubtful[0]!r} has a decimal mark "
            'or a thousands separator. Say which is the decimal mark: decimal="." or decimal=",".'
        )

    def peek(self, column: Column) -> Numbers:
        """Read a column without recording its faults."""
        cells, mark = self._cells(column), self._mark(column)
        notes = ["Decimal mark: a comma"] * (mark == ",")
        notes += [f"{column.name!r} holds durations, read as hours"] * cells.timed
        self._table.notes += [note for note in notes if note not in self._table.notes]
        return Numbers(cells.read[mark][column.positions], cells.marked[column.positions])

    def read(
        self, column: Column, needed: Any = True, *, plus: bool = False, open_end: bool = False
    ) -> Numbers:
        """Read numbers of zero or more, recording each row that holds anything else."""
        result, flag = self.peek(column), self._table.flag
        values = result.values
        flag(column.blank & needed, column, "where a number is needed")
        unreadable = ~column.blank & (np.isnan(values) if open_end else ~np.isfinite(values))
        flag(unreadable, column, "is not a number in this column's style")
        flag(values < 0, column, "is negative")
        flag(result.marked & (not plus), column, "has a survivor's mark, which is out of place")
        if units := self._mixed_units(column):
            rows = np.isin(column.positions, np.concatenate(list(units.values())))
            names = sorted(units) if len(units) > 1 else [*units, "none"]
            flag(rows, column, f"mixes units ({', '.join(names)})")
        return Numbers(np.where(unreadable | (values < 0), np.nan, values), result.marked)

    def _mixed_units(self, column: Column) -> dict[str, list[int]]:
        """Return the units in a column's cells, if they may not all mean the same."""
        units = self._cells(column).units
        if len(units) != 1:
            return units
        ((unit, where),) = units.items()
        # Among bare numbers, "2 days" may be another unit, and "900 S" a survivor.
        named = {vocabulary.UNIT_NAMES.get(word) for word in vocabulary.words(column.heading)}
        agrees = unit in named or re.fullmatch(_CURRENCY, unit)
        return {} if agrees or len(where) == (~column.empty).sum() else units

    def counts(self, column: Column, needed: Any = True) -> Floats:
        """Read whole numbers."""
        values = self.read(column, needed).values
        self._table.flag(values % 1 > 0, column, "is not a whole number")
        return values

    def if_clear(self, column: Column) -> Floats | None:
        """Return a column's numbers, unless there is doubt about any of them."""
        try:
            read = self.peek(column)
        except DataError:
            return None
        clear = (np.isfinite(read.values) | column.blank).all() and not read.marked.any()
        return read.values if clear and not self._mixed_units(column) else None
