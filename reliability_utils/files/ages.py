"""Find how life data give their ages: as times, as bounds, or as a start and an end."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._checks import Floats
from ..errors import DataError
from . import vocabulary
from .dates import between, day_of, is_dated, is_plain_number, read_dates
from .numbers import NumberReader, is_numeric
from .table import Column, Mask, Table, several

_LAYOUTS = ({"time"}, {"lower", "upper"}, {"start", "end"})


@dataclass
class Ages:
    """Each row's bounds, should it be a failure, and what the ages alone say of its status."""

    columns: list[Column]
    lower: Floats
    upper: Floats
    survived: Mask
    #: Whether a row that the ages do not mark as a survivor is thereby a failure.
    tell_status: bool
    are_bounds: bool = False


@dataclass
class AgeReader:
    """Reads the ages of a table of life data."""

    table: Table
    numbers: NumberReader
    dayfirst: bool | None
    as_of: Any

    def read(self, named: dict[str, Column]) -> Ages:
        """Use the layout that the caller named, or else the first that the headings show."""
        if sum(bool(layout & set(named)) for layout in _LAYOUTS) > 1:
            raise DataError("Give the ages one way: time=, lower= and upper=, or start= and end=.")
        if "time" in named:
            return self._times(named["time"])
        start, end = named.get("start"), named.get("end")
        if not (start or end):
            if bounds := self._find_bounds(named.get("lower"), named.get("upper")):
                return self._bounds(*bounds)
            if time := self._find_time():
                return self._times(time)
        chosen = bool(start or end)
        start = start or self.table.take("start", "start", fits=_holds_readings)
        end = end or self.table.take("end", "end", "date", fits=_holds_readings)
        if start and end:
            dated = is_dated(start) or is_dated(end)
            return self._dates(start, end) if dated else self._readings(start, end, chosen)
        if not chosen and not (start and is_plain_number(start)):
            self.table.used = [column for column in self.table.used if column not in (start, end)]
            if time := self._last_resort():
                return self._times(time)
        raise DataError(
            "No column of ages was recognised. Give the table headings, and name the column with "
            f"time=, or two with lower= and upper=, or with start= and end=. {self.table.listed()}"
        )

    def _find_bounds(self, lower: Column | None, upper: Column | None) -> list[Column]:
        def take(keyword: str, role: str) -> Column | None:
            return self.table.take(keyword, role, fits=lambda c: is_numeric(c) or not c.sample.size)

        upper, lower = upper or take("upper", "upper"), lower or take("lower", "lower")
        if not (lower or upper):
            return []
        lower, upper = lower or take("lower", "age"), upper or take("upper", "age")
        if not (lower and upper):
            raise DataError(
                f"Only one bound was found. Give lower= and upper=. {self.table.listed()}"
            )
        return [lower, upper]

    def _find_time(self) -> Column | None:
        time = self.table.take("time", "age", fits=is_plain_number)
        # Beside "T" or "week", a bare "age" is often a covariate.
        rivals = [c for c in self.table.spare if c.role == "maybe age" and is_numeric(c)]
        if time and time.words == {"age"} and rivals:
            raise several([*rivals, time], "time")
        return time

    def _last_resort(self) -> Column | None:
        table = self.table
        time = table.take("time", "maybe age", fits=is_numeric)
        time = time or table.take("time", "end", fits=is_plain_number) or table.take("time", "age")
        if not time and len(table.spare) == 1 and is_plain_number(only := table.spare[0]):
            alone = len(table.columns) == 1 or table.columns[0].heading == ""
            if alone and (not only.role or only.words & vocabulary.FAILED):
                return table.use(only)
        return time

    def _times(self, time: Column) -> Ages:
        table = self.table
        self._refuse_late_entry()
        table.notes.append(f"Age from {time.name!r}")
        ages = self.numbers.read(time, plus=True)
        low = ages.values
        if inspected := table.take("lower", "last inspected", fits=is_plain_number):
            table.notes.append(f"Last seen working from {inspected.name!r}")
            if inspected.blank.any():
                table.notes.append("A failure with no last inspection is exact")
            low = np.where(inspected.blank, low, self.numbers.read(inspected, needed=False).values)
            table.flag(low > ages.values, inspected, f"is later than {time.name!r}")
        return Ages([time], low, ages.values, ages.marked, bool(ages.marked.any()))

    def _refuse_late_entry(self) -> None:
        for column in self.table.spare:
            entry = column.role == "start" and is_plain_number(column)
            if entry and np.nan_to_num(self.numbers.peek(column).values).any():
                raise DataError(
                    f"Column {column.name!r} suggests that units entered late, which life fits do "
                    "not allow for. If it is a meter reading, use start= and end=; if a bound, "
                    "lower= and upper=; if neither, list it in covariates=."
                )

    def _bounds(self, lower: Column, upper: Column) -> Ages:
        note = f"Failed between {lower.name!r} and {upper.name!r}; a blank is an open end"
        self.table.notes.append(note)
        low = np.where(lower.blank, 0, self.numbers.read(lower, needed=upper.blank).values)
        high = self.numbers.read(upper, needed=False, open_end=True).values
        high = np.where(upper.blank, np.inf, high)
        self.table.flag(low > high, upper, f"is below {lower.name!r}")
        survived = np.isinf(high)
        return Ages([lower, upper], low, high, survived, bool(survived.any()), are_bounds=True)

    def _dates(self, start: Column, end: Column) -> Ages:
        first, last = read_dates(self.table, [start, end], self.dayfirst)
        self.table.flag(start.blank, start, "where a date is needed")
        if self.as_of is None:
            self.table.flag(end.blank, end, "has no end: for units in service, give as_of=")
        else:
            last = np.where(end.blank, day_of(self.as_of), last)
        return self._span(start, end, between(first, last), "Age in days")

    def _readings(self, start: Column, end: Column, chosen: bool) -> Ages:
        """Read ages as end minus start, unless the two are an interval, as Minitab writes one."""
        roles = {column.role for column in self.table.columns}
        if not chosen and "status" not in roles:
            open_ended = start.blank.any() or not np.isfinite(self.numbers.peek(end).values).all()
            if open_ended or "count" in roles:
                return self._bounds(start, end)
        first, last = self.numbers.read(start).values, self.numbers.read(end).values
        if not chosen and (np.nan_to_num(first).any() or "status" not in roles):
            raise DataError(
                f"{start.name!r} and {end.name!r} may bound each failure, or be readings whose "
                "difference is its age. Name them in lower= and upper=, or in start= and end=. "
                "Life fits do not allow for units that entered late."
            )
        return self._span(start, end, between(first, last), "Age")

    def _span(self, start: Column, end: Column, age: Floats, what: str) -> Ages:
        self.table.notes.append(f"{what} from {start.name!r} to {end.name!r}")
        self.table.flag(age < 0, end, f"is before {start.name!r}")
        tells = bool(end.blank.any() and end.words & vocabulary.FAILED)
        return Ages([start, end], age, age, end.blank, tells)


def _holds_readings(column: Column) -> bool:
    return is_dated(column) or is_numeric(column)
