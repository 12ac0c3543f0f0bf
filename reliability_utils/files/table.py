"""A table of raw cells, with what is needed to choose its columns and report its bad rows."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import _checks
from ..errors import DataError
from . import vocabulary

_MOST_REPORTED = 50


@dataclass(eq=False)
class Column:
    """A column as its distinct values and each row's position among them, so each is read once."""

    name: str
    #: As in the file; ``name`` is made unique and never empty.
    heading: str
    values: NDArray
    positions: NDArray[np.intp]
    #: The caller's own column, if the source was a DataFrame.
    original: pd.Series | None = None

    @cached_property
    def role(self) -> str:
        """What the heading suggests."""
        return vocabulary.role(self.heading)

    @cached_property
    def empty(self) -> NDArray[np.bool_]:
        """Which distinct values are blank, or a usual mark for a missing value."""
        if self.values.dtype != object:
            return pd.isna(self.values)
        marks = vocabulary.BLANKS
        listed = [
            v.lower() in marks if isinstance(v, str) else pd.isna(v) is True for v in self.values
        ]
        return np.array(listed, dtype=bool)

    @property
    def blank(self) -> NDArray[np.bool_]:
        """Which rows are blank."""
        return self.empty[self.positions]

    @cached_property
    def codes(self) -> list[str]:
        """The distinct values as status codes."""
        return ["" if pd.isna(v) is True else vocabulary.code(v) for v in self.values]

    def among(self, codes: Iterable[str]) -> NDArray[np.bool_]:
        """Say which rows hold one of these codes."""
        return np.isin(np.array(self.codes, dtype=object), list(codes))[self.positions]

    def mostly(self, test: Callable[[Any], Any]) -> bool:
        """Say whether at least half of the first filled rows pass a test."""
        shown = self.values[self.positions[~self.blank][:200]]
        return 2 * sum(bool(test(value)) for value in shown) >= max(len(shown), 1)

    def labels(self) -> NDArray:
        """Return the column as names: text as it stands, and a spreadsheet's 7.0 as "7"."""
        if self.original is not None:
            return self.values[self.positions]
        names = [f"{v:.0f}" if isinstance(v, float) and v % 1 == 0 else str(v) for v in self.values]
        return np.array(names, dtype=object)[self.positions]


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
    _problems: list[tuple[int, str]] = field(default_factory=list)
    _faults: int = 0

    def __len__(self) -> int:
        return len(self.places)

    @property
    def spare(self) -> list[Column]:
        """The columns that have no part yet."""
        return [column for column in self.columns if column not in self.used]

    def named(self, name: Any, keyword: str) -> Column:
        """Return the column that a keyword names, in any case or spacing."""
        found = [c for c in self.columns if c.name == str(name)]
        loose = vocabulary.words(str(name))
        found = found or [c for c in self.columns if vocabulary.words(c.name) == loose]
        if len(found) != 1:
            raise DataError(f"{keyword}={name!r} must name one column. {self.listed()}")
        return found[0]

    def claim(self, **keywords: Any) -> dict[str, Column | None]:
        """Set aside the columns that the caller named."""
        found = {k: None if name is None else self.named(name, k) for k, name in keywords.items()}
        self.used += [column for column in found.values() if column]
        return found

    def take(
        self, keyword: str, *roles: str, fits: Callable[[Column], bool] = bool
    ) -> Column | None:
        """Take the one spare column that has one of these roles, if any has."""
        found = [column for column in self.spare if column.role in roles and fits(column)]
        if len(found) > 1:
            raise DataError(
                f"Several columns could be meant: {_checks.listing(repr(c.name) for c in found)}. "
                f"Choose one, as in {keyword}={found[0].name!r}."
            )
        self.used += found
        return found[0] if found else None

    def listed(self) -> str:
        """Name the columns, for a message."""
        return f"The columns are {_checks.listing((repr(c.name) for c in self.columns), 30)}."

    def flag(self, bad: Any, column: Column, why: str, unit: Any = None) -> None:
        """Record bad rows, to be reported together."""
        rows = np.flatnonzero(bad)
        self._faults += len(rows)
        for row in rows[:_MOST_REPORTED]:
            value = column.values[column.positions[row]]
            shown = "blank" if value == "" else repr(str(value)[:60])
            whose = "" if unit is None else f" (unit {str(unit[row])!r})"
            where = f"{self.place} {self.places[row]}, column {column.name!r}"
            self._problems.append((row, f"{where}: {shown} {why}{whose}"))

    def report(self) -> None:
        """Raise if any row was bad."""
        if self._faults:
            lines = [text for _, text in sorted(self._problems)[:_MOST_REPORTED]]
            more = self._faults - len(lines)
            lines += [f"and {more:,} more"] * bool(more)
            raise DataError("Nothing was read. Mend or remove these rows:\n  " + "\n  ".join(lines))
