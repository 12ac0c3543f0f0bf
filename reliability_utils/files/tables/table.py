"""A table: its columns as numbers or dates, and its bad rows, to be reported together."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._checks import Floats, listing
from ...errors import DataError
from . import dates, numbers
from .column import MARKS, Column, Mask
from .words import core, offer, quoted, words

_MOST_REPORTED = 50


@dataclass
class Table:
    """Columns, each row's place in the source, and notes on how it was understood."""

    columns: list[Column]
    #: Line numbers, or a DataFrame's row labels; and which of the two.
    places: Any
    place: str
    notes: list[str]
    separator: str | None = None
    dayfirst: bool | None = None
    #: The column whose value is quoted with each bad row.
    key: Column | None = None
    #: Sentences to follow the list of bad rows.
    advice: list[str] = field(default_factory=list)
    _problems: list[tuple[int, str]] = field(default_factory=list)
    _faults: int = 0

    def __len__(self) -> int:
        return len(self.places)

    @property
    def has_plus(self) -> bool:
        """Whether any number is written as 500+ or >500."""
        return any(column.numeric and column.plus.any() for column in self.columns)

    def keep(self, rows: Mask) -> None:
        """Keep only some rows."""
        if not rows.any():
            raise DataError(
                "The table has no rows of data. Check the file, sheet= and header_line=."
            )
        if not rows.all():
            self.columns = [column.only(rows) for column in self.columns]
            self.places = self.places[rows]

    def skip(self, rows: Mask) -> None:
        """Leave out some rows, with a note."""
        if rows.any():
            self.notes.append(f"Left out: {self.place} {listing(self.places[rows])}")
            self.keep(~rows)

    def named(self, name: Any, keyword: str = "") -> Column:
        """Return the column that a keyword names, in any case or spacing, with or without units."""
        for same in (str, words, core):
            found = [c for c in self.columns if same(c.name) == same(str(name)) and same(c.name)]
            if len(found) == 1:
                return found[0]
        raise DataError(f"{keyword}={name!r} must name one column. {self.listed()}")

    def listed(self) -> str:
        """Name the columns, for a message."""
        return f"The columns are {quoted((column.name for column in self.columns), 30)}."

    def choose_marks(self, decimal: str | None) -> None:
        """Give each column its decimal mark: as given, as it shows, or as the others show."""
        written = [column for column in self.columns if column.values.dtype == object]
        shown = {column: _marks_shown(column) for column in written if column.holds_numbers}
        anywhere = {mark for marks in shown.values() for mark in marks}
        floats = (column.values for column in self.columns if column.values.dtype == float)
        if shown and self.separator and any((values % 1 > 0).any() for values in floats):
            anywhere.add(".")  # pandas has read those columns of a long file
        for column, own in shown.items():
            point, comma = column.readings["point"], column.readings["comma"]
            doubtful = column.values[(point != comma) & point.notna()]
            marks = anywhere
            if not any("," in str(value) for value in doubtful):
                # Another column's points are too little, in a file that looks European.
                usual = {",": anywhere or {"."}, ";": set() if "." in anywhere else anywhere}
                marks = usual.get(self.separator or "", anywhere)
            if decimal or own or not doubtful.size:
                column.mark = decimal or [*own, "."][0]
            elif len(marks) == 1:
                (column.mark,) = marks
            else:  # until the caller says, it is judged as the larger number, which may be a count
                column.doubt, column.mark = doubtful[0], "." if "," in doubtful[0] else ","

    def numbers(
        self, column: Column, needed: Any = True, *, plus: bool = False, infinite: bool = False
    ) -> Floats:
        """Read numbers of zero or more, recording each row that holds anything else."""
        if column.doubt:
            problem = f"In {column.name!r}, the mark in {column.doubt!r} may separate thousands."
            readings = [(f"decimals follow a {name}", {"decimal": m}) for m, name in MARKS.items()]
            raise DataError(offer(problem, *readings))
        if column.mark == ",":
            self.notes.append("Decimal mark: a comma")
        if (column.readings["unit"] == numbers.CLOCK).any():
            self.notes.append(f"{column.name!r} holds durations, read as {self._time_unit(column)}")
        values = column.numbers
        unreadable = ~column.blank & (np.isnan(values) if infinite else ~np.isfinite(values))
        self.flag(column.blank & needed, column, "where a number is needed")
        self.flag(unreadable, column, "is not a number in this column's style")
        self.flag(values < 0, column, "is negative")
        self.flag(column.plus & (not plus), column, "has a + or >, which is out of place")
        self.flag(column.mixed_units, column, "mixes units: give every row the same one")
        return np.where(bad, np.nan, values) if (bad := unreadable | (values < 0)).any() else values

    def _time_unit(self, column: Column) -> str:
        """Return the unit of a column's durations, recording the rows that are in another."""
        if not re.search(r"(?<!:)\bmm:ss", column.heading.lower()):
            return "hours"
        # Under mm:ss, 45:30 is in minutes. Three parts always start with the hours.
        pairs = column.where(np.array([str(cell).count(":") == 1 for cell in column.values]))
        if not pairs.any():
            return "hours"
        self.flag(~pairs & ~column.blank, column, "is not written as mm:ss")
        return "minutes"

    def counts(self, column: Column, needed: Any = True) -> Floats:
        """Read whole numbers. A blank, where one is allowed, is zero."""
        values = np.nan_to_num(self.numbers(column, needed))
        self.flag(values != np.floor(values), column, "is not a whole number")
        return values

    def days(self, *columns: Column) -> list[Floats]:
        """Read dates as days, NaN where blank, recording each row that holds anything else."""
        if self.dayfirst is None:
            self.dayfirst = dates.day_first(v for column in columns for v in column.values)
        if self.dayfirst is not None:
            self.notes.append(f"Dates give the {'day' if self.dayfirst else 'month'} first")
        result = [dates.days(c.values, bool(self.dayfirst))[c.positions] for c in columns]
        for column, days in zip(columns, result, strict=True):
            self.flag(np.isnan(days) & ~column.blank, column, "is not a date")
        return result

    def cells(self, column: Column, as_text: bool) -> Any:
        """Return a column as numbers if it clearly holds nothing else, and otherwise as text."""
        if column.original is not None:
            return column.original.reset_index(drop=True)
        texts: Any = column.values if column.values.dtype == object else []
        padded = column.holds_numbers and any(re.match(r"0\d", str(text)) for text in texts)
        if column.holds_numbers and not (as_text or column.clock or padded):
            clear = (np.isfinite(column.numbers) | column.blank) & ~column.plus
            if clear.all() and not column.mixed_units.any() and not column.doubt:
                return column.numbers
            self.notes.append(f"{column.name!r} is kept as text: not all of it is clearly a number")
        return np.where(column.unfilled, np.array(None), column.labels[column.positions])

    def flag(self, bad: Any, column: Column, why: str, most: int = _MOST_REPORTED) -> None:
        """Record bad rows, and describe the first few."""
        rows = np.flatnonzero(bad)
        self._faults += len(rows)
        for row in rows[:most]:
            text = f"{self.place} {self.places[row]}, column {column.name!r}: {_shown(column, row)}"
            whose = f" (unit {_shown(self.key, row)})" if self.key and self.key != column else ""
            self._problems.append((row, f"{text} {why}{whose}"))

    def report(self) -> None:
        """Raise if any row was bad."""
        if self._faults:
            lines = [text for _, text in sorted(self._problems)[:_MOST_REPORTED]]
            if more := self._faults - len(lines):
                lines.append(f"and {more:,} more")
            cure = "Mend these rows or, if they are not data, list them in skip_lines=:"
            rows = "\n  ".join([f"Nothing was read. {cure}", *lines])
            raise DataError("\n".join([rows, *self.advice]))


def _shown(column: Column, row: int) -> str:
    return "blank" if column.unfilled[row] else repr(str(column.values[column.positions[row]])[:60])


def _marks_shown(column: Column) -> list[str]:
    """Return the decimal marks that some value needs, the commoner first."""
    point, comma = column.readings["point"].notna(), column.readings["comma"].notna()
    votes = {".": (point & ~comma).sum(), ",": (comma & ~point).sum()}
    return sorted((mark for mark in votes if votes[mark]), key=lambda mark: -votes[mark])
