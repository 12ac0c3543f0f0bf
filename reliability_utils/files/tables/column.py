"""A column, held as its distinct values and each row's place among them, so each is read once."""

import datetime
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._checks import Floats
from . import dates, numbers
from .words import BLANKS, UNITS, code, core, words

Mask: TypeAlias = NDArray[np.bool_]

MARKS = {".": "point", ",": "comma"}
_SAMPLE = 200
_TIME_OF_DAY = re.compile(r"([01]?\d|2[0-3]):\d\d")
_HOURS_MINUTES = re.compile(r"\d+(:\d+| ?[hHd]\D*\d.*)")
_BLANKS = {case(v) for v in BLANKS for case in (str, str.upper, str.title)} | {"NaN", "NaT"}


def _is_time_of_day(value: Any) -> bool:
    return isinstance(value, datetime.time) or bool(_TIME_OF_DAY.fullmatch(str(value)))


@dataclass(eq=False)
class Column:
    """The cells under one heading."""

    #: As in the file; ``name`` is made unique and never empty.
    heading: str
    name: str
    values: NDArray
    positions: NDArray[np.intp]
    #: Whether whole numbers are expected, so that 1,200 cannot be 1.2.
    whole: bool
    #: The caller's own column, if the source was a DataFrame.
    original: pd.Series | None
    #: The decimal mark, and a cell that leaves it in doubt, if there is one.
    mark: str = "."
    doubt: str = ""

    def only(self, rows: Mask) -> Self:
        """Return the column with only some of its rows, and only their values."""
        positions, kept = pd.factorize(self.positions[rows])
        original = None if self.original is None else self.original[rows]
        return replace(self, values=self.values[kept], positions=positions, original=original)

    @property
    def words(self) -> set[str]:
        """The heading's words outside any brackets."""
        return core(self.heading)

    def _missing_or(self, marks: Collection[str]) -> Mask:
        found = pd.isna(self.values)
        if self.values.dtype == object:
            found |= pd.Series(self.values, dtype=object).isin(marks).to_numpy()
        return self.where(found)

    @cached_property
    def blank(self) -> Mask:
        """Which rows are empty, or hold a usual mark for a missing value."""
        return self._missing_or(_BLANKS)

    @cached_property
    def unfilled(self) -> Mask:
        """Which rows hold nothing at all. "NA" and "None" can be names."""
        return self._missing_or({""})

    @cached_property
    def sample(self) -> NDArray:
        """The first cells that are not blank."""
        return self.values[self.positions[np.flatnonzero(~self.blank)[:_SAMPLE]]]

    def mostly(self, test: Callable[[Any], Any]) -> bool:
        """Say whether at least half of the sample pass a test."""
        return 2 * sum(bool(test(value)) for value in self.sample) >= max(len(self.sample), 1)

    @cached_property
    def dated(self) -> bool:
        """Whether the column holds dates, or has a heading that says so."""
        return self._says_date or self.mostly(dates.is_date)

    @property
    def _says_date(self) -> bool:
        own = words(self.heading)
        return "date" in own and own[1:][-2:] != ("to", "date")  # "Miles to date" holds none

    @cached_property
    def holds_numbers(self) -> bool:
        """Whether the column holds mainly numbers, whatever they stand for."""
        return self.mostly(numbers.looks_numeric)

    @cached_property
    def numeric(self) -> bool:
        """Whether the column holds mainly numbers that are not dates."""
        return self.holds_numbers and not self._says_date

    @cached_property
    def amount(self) -> bool:
        """Whether it holds numbers that cannot all be times of day."""
        return self.numeric and not all(map(_is_time_of_day, self.sample))

    @property
    def clock(self) -> bool:
        """Whether it holds cells such as 08:30, which may be a time of day, or 12H05, a lot."""
        return any(_is_time_of_day(v) or _HOURS_MINUTES.fullmatch(str(v)) for v in self.sample)

    @cached_property
    def readings(self) -> pd.DataFrame:
        """The fields of a `Number` for each distinct value, unless all are plain numbers."""
        texts: Any = self.values if self.values.dtype == object else []
        read = [numbers.read(text, self.whole) for text in texts]
        return pd.DataFrame(read, columns=numbers.Number._fields)

    @cached_property
    def numbers(self) -> Floats:
        """Each row's number, or NaN."""
        values = self.values if self.readings.empty else self.readings[MARKS[self.mark]]
        return np.asarray(values, float)[self.positions]

    @property
    def mixed_units(self) -> Mask:
        """Which rows carry a unit, if the rows may not all mean the same one."""
        units = set(self.readings["unit"].unique()) - {"", numbers.CLOCK}
        rows = self.where(self.readings["unit"].isin(units))
        if len(units) != 1:
            return rows
        # Among bare numbers, "2 days" may be in another unit, and "900 S" in none.
        (unit,) = units
        agrees = unit in map(UNITS.get, words(self.heading)) or re.fullmatch(numbers.CURRENCY, unit)
        return rows & (not agrees and not (rows | self.blank).all())

    def where(self, found: Any) -> Mask:
        """Say which rows hold the distinct values that were found."""
        if not found.any():
            return np.zeros(len(self.positions), bool)
        return np.asarray(found)[self.positions]

    @property
    def plus(self) -> Mask:
        """Which rows are written as 500+ or >500."""
        return self.where(self.readings["plus"])

    @cached_property
    def labels(self) -> NDArray:
        """The distinct values as names: text as it stands, and a sheet's 7.0 as "7"."""
        if self.original is not None or pd.api.types.infer_dtype(self.values) == "string":
            return self.values
        names = [f"{v:.0f}" if isinstance(v, float) and v % 1 == 0 else str(v) for v in self.values]
        return np.array(names, dtype=object)

    @cached_property
    def codes(self) -> list[str]:
        """The distinct values as codes."""
        pairs = zip(self.values, pd.isna(self.values), strict=True)
        return ["" if missing else code(value) for value, missing in pairs]

    def pairs_with(self, other: "Column") -> int:
        """Count the distinct pairs of a value in this column and one in another."""
        return len(pd.unique(other.positions * len(self.values) + self.positions))

    def varies_within(self, groups: "Column") -> bool:
        """Say whether some group's rows hold different values."""
        return self.pairs_with(groups) > len(groups.values)

    def among(self, codes: Collection[str]) -> Mask:
        """Say which rows hold one of these codes."""
        return self.where(np.array([code in codes for code in self.codes]))
