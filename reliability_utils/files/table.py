"""A table of raw cells, with what is needed to choose its columns and report its bad rows."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import _checks
from ..errors import DataError
from . import vocabulary

Mask: TypeAlias = NDArray[np.bool_]

_MOST_REPORTED = 50
_BLANKS = {f(v) for v in vocabulary.BLANKS for f in (str, str.upper, str.title)} | {"NaN", "NaT"}


@dataclass(eq=False)
class Column:
    """A column as its distinct values and each row's position among them, so each is read once."""

    #: As in the file; ``name`` is made unique and never empty.
    heading: str
    values: NDArray
    positions: NDArray[np.intp]
    #: The caller's own column, if the source was a DataFrame.
    original: pd.Series | None = None
    name: str = ""

    def only(self, rows: Mask) -> "Column":
        """Return the column with only some of its rows, and only their values."""
        positions, kept = pd.factorize(self.positions[rows])
        original = None if self.original is None else self.original[rows]
        return Column(self.heading, self.values[kept], positions, original, self.name)

    @cached_property
    def role(self) -> str:
        """What the heading suggests."""
        return vocabulary.role(self.heading)

    @cached_property
    def words(self) -> set[str]:
        """The heading's words outside any brackets."""
        return vocabulary.core(self.heading)

    def _missing_or(self, marks: Collection[str]) -> Mask:
        missing = pd.isna(self.values)
        if self.values.dtype != object:
            return missing
        return missing | pd.Series(self.values, dtype=object).isin(marks).to_numpy()

    @cached_property
    def empty(self) -> Mask:
        """Which distinct values are blank, or a usual mark for a missing value."""
        return self._missing_or(_BLANKS)

    @cached_property
    def blank(self) -> Mask:
        """Which rows are blank, or marked as missing."""
        return self.empty[self.positions]

    @cached_property
    def unfilled(self) -> Mask:
        """Which rows hold nothing at all. "NA" and "None" can be names."""
        return self._missing_or({""})[self.positions]

    @cached_property
    def codes(self) -> list[str]:
        """The distinct values as status codes."""
        pairs = zip(self.values, pd.isna(self.values), strict=True)
        return ["" if missing else vocabulary.code(value) for value, missing in pairs]

    @cached_property
    def sample(self) -> NDArray:
        """The first filled rows."""
        return self.values[self.positions[np.flatnonzero(~self.blank)[:200]]]

    def among(self, codes: Collection[str]) -> Mask:
        """Say which rows hold one of these codes."""
        return np.array([code in codes for code in self.codes])[self.positions]

    def mostly(self, test: Callable[[Any], Any]) -> bool:
        """Say whether at least half of the first filled rows pass a test."""
        return 2 * sum(bool(test(value)) for value in self.sample) >= max(len(self.sample), 1)

    def labels(self) -> NDArray:
        """Return the distinct values as names: text as it stands, and a sheet's 7.0 as "7"."""
        if self.original is not None:
            return self.values
        names = [f"{v:.0f}" if isinstance(v, float) and v % 1 == 0 else str(v) for v in self.values]
        return np.array(names, dtype=object)


@dataclass
class Table:
    """Columns, each row's place in the source, and notes on how it was understood."""

    columns: list[Column]
    #: Line numbers, or a DataFrame's row labels.
    places: Any
    place: str
    notes: list[str]
    separator: str | None = None
    used: list[Column] = field(default_factory=list)
    #: The column of unit names, with which bad rows are then reported.
    owner: Column | None = None
    _problems: list[tuple[int, str]] = field(default_factory=list)
    _faults: int = 0

    def __len__(self) -> int:
        return len(self.places)

    @property
    def spare(self) -> list[Column]:
        """The columns that have no part yet."""
        used = set(self.used)
        return [column for column in self.columns if column not in used]

    def use(self, column: Column) -> Column:
        """Give a column a part."""
        self.used.append(column)
        return column

    def named(self, name: Any, keyword: str) -> Column:
        """Return the column that a keyword names, in any case or spacing, with or without units."""
        text = str(name)
        for same in (str, vocabulary.words, vocabulary.core):
            found = [c for c in self.columns if same(c.name) == same(text) and same(text)]
            if len(found) == 1:
                return found[0]
        raise DataError(f"{keyword}={name!r} must name one column. {self.listed()}")

    def claim(self, keywords: dict[str, Any]) -> dict[str, Column]:
        """Set aside the columns that the caller named."""
        given = {k: name for k, name in keywords.items() if name is not None and name is not False}
        found = {keyword: self.use(self.named(name, keyword)) for keyword, name in given.items()}
        if len(set(found.values())) < len(found):
            raise DataError(f"Give {_checks.listing(f'{k}=' for k in found)} a column each.")
        return found

    def take(
        self, keyword: str, *roles: str, fits: Callable[[Column], bool] = bool
    ) -> Column | None:
        """Take the one spare column that has one of these roles, if any has."""
        found = [column for column in self.spare if column.role in roles and fits(column)]
        if len(found) > 1:
            raise several(found, keyword)
        return self.use(found[0]) if found else None

    def take_index(self) -> Column | None:
        """Take a first column that only numbers the rows, as pandas and R write one."""
        first = self.columns[0]
        if first in self.used or first.heading.lower() not in ("", "index"):
            return None
        if len(self.columns) < 2 or not self.columns[1].heading:
            return None
        return self.use(first) if all(str(v).isdigit() for v in first.values) else None

    def flag_overflow(self) -> None:
        """Record cells to the right of the last heading: a stray separator has shifted that row."""
        if any(column.heading for column in self.columns):
            for column in reversed(self.columns):
                if column.heading or column in self.used:
                    break
                why = "has no heading: add one, or quote the row's commas"
                self.flag(~column.blank, self.use(column), why)

    def listed(self) -> str:
        """Name the columns, for a message."""
        return f"The columns are {_checks.listing((repr(c.name) for c in self.columns), 30)}."

    def flag(self, bad: Any, column: Column, why: str) -> None:
        """Record bad rows, to be reported together."""
        rows = np.flatnonzero(bad)
        self._faults += len(rows)
        for row in rows[:_MOST_REPORTED]:
            value = str(column.values[column.positions[row]])
            shown = "blank" if column.unfilled[row] else repr(value[:60])
            where = f"{self.place} {self.places[row]}, column {column.name!r}"
            self._problems.append((row, f"{where}: {shown} {why}{self._whose(row)}"))

    def _whose(self, row: int) -> str:
        if self.owner is None or self.owner.unfilled[row]:
            return ""
        return f" (unit {str(self.owner.values[self.owner.positions[row]])!r})"

    def report(self) -> None:
        """Raise if any row was bad."""
        if self._faults:
            lines = [text for _, text in sorted(self._problems)[:_MOST_REPORTED]]
            if more := self._faults - len(lines):
                lines.append(f"and {more:,} more")
            raise DataError("Nothing was read. Mend or remove these rows:\n  " + "\n  ".join(lines))


def several(columns: list[Column], keyword: str) -> DataError:
    """Return the error for a choice of columns that only the caller can make."""
    return DataError(
        f"Several columns could be meant: {_checks.listing(repr(c.name) for c in columns)}. "
        f"Choose one, as in {keyword}={columns[0].name!r}."
    )
