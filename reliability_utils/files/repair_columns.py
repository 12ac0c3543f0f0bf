"""Choose the columns of a repair log, long or wide."""

import re
from itertools import takewhile

import numpy as np
import pandas as pd

from ..errors import DataError
from . import vocabulary
from .dates import is_dated, is_plain_number
from .numbers import is_numeric
from .table import Column, Table, several

_REPAIR_WORDS = vocabulary.REPAIR_CODES | vocabulary.FAILED | {"repairs"}
_COUNT_WORDS = {"count", "frequency", "freq", "repairs"}


def units(table: Table, column: Column | None) -> Column:
    """Take the column of unit names: by its heading, or else the first."""
    column = column or table.take("unit", "unit")
    index = table.take_index()
    if not column:
        first = next(iter(table.spare), None)
        leads = first in table.columns[: 2 if index else 1] and len(table.columns) > 1
        if first and leads and not first.role and not _is_numbered(first):
            column = table.use(first)
        elif index and first and _is_numbered(first):
            column = index  # a wide table that was indexed by unit
        else:
            raise DataError(
                f"No column of unit names was recognised. Name it in unit=. {table.listed()}"
            )
    if index and index is not column:
        table.notes.append(f"{index.name.capitalize()} is a row index")
    table.notes.append(f"Units from {column.name!r}")
    table.flag(column.unfilled, column, "where the unit's name is needed")
    table.owner = column
    return column


def ages(table: Table, chosen: Column | None, may_be_wide: bool) -> list[Column]:
    """Take the column of ages or, in a wide table, all of them."""
    free = [c for c in table.spare if c.role not in ("cost", "downtime", "start", "end", "unit")]
    columns = (may_be_wide and _wide(table, chosen, free)) or [
        chosen or _long(table, free if may_be_wide else [])
    ]
    gaps = re.search(r"between|\btbf\b|since (last|prev)|inter.?arrival", columns[0].heading, re.I)
    if gaps and not chosen:
        raise DataError(
            f"Column {columns[0].name!r} seems to hold the gaps between repairs, not ages. Add "
            f"them up for each unit or, if they are ages, pass age={columns[0].name!r}."
        )
    return columns


def _stem(column: Column) -> tuple[str, ...]:
    """Return a heading's words without the number in "Repair 2" or "2nd repair"."""
    words = vocabulary.words(column.heading)
    return tuple(word for word in words if not re.fullmatch(r"\d+|st|nd|rd|th", word))


def _is_numbered(column: Column) -> bool:
    return _stem(column) != vocabulary.words(column.heading)


def _names_ages(column: Column) -> bool:
    stem = _stem(column)
    named = vocabulary.role(" ".join(stem)) in ("age", "maybe age", "date")
    return (named or set(stem) <= _REPAIR_WORDS) and (is_numeric(column) or is_dated(column))


def _run(table: Table, first: Column, free: list[Column]) -> list[Column]:
    """Return a column with the later ones that share its heading, or follow it with none."""
    later = table.columns[table.columns.index(first) + 1 :]
    run = [first, *(c for c in later if c.heading and _stem(c) == _stem(first) and c in free)]
    after = table.columns[table.columns.index(run[-1]) + 1 :]
    return run + list(takewhile(lambda c: not _stem(c) and c in free, after))


def _wide(table: Table, chosen: Column | None, free: list[Column]) -> list[Column]:
    runs: list[list[Column]] = []
    for column in [chosen] if chosen else free:
        fresh = not any(column in run for run in runs) and (chosen or _names_ages(column))
        if fresh and len(run := _run(table, column, free)) > 1:
            runs.append(run)
    if len(runs) > 1:
        raise several([run[0] for run in runs], "age")
    if not runs or not table.owner:
        return []
    # Otherwise an unquoted 1,200 in a long table would pass for repairs at 1 and 200.
    again = pd.Series(table.owner.positions).duplicated().to_numpy()
    why = "has a second row, though ages stand side by side: join them, or quote the row's commas"
    table.flag(again, table.owner, why)
    return [table.use(column) for column in runs[0]]


def _long(table: Table, unnamed: list[Column]) -> Column:
    column = table.take("age", "age", fits=is_plain_number)
    column = column or table.take("age", "maybe age", fits=is_numeric)
    column = column or table.take("age", "date", "age")
    if not column and len(numeric := [c for c in unnamed if is_numeric(c)]) == 1:
        column = table.use(numeric[0]) if numeric[0].role != "count" else None
    if not column:
        raise DataError(f"No column of ages was recognised. Name it in age=. {table.listed()}")
    return column


def details(
    table: Table, named: dict[str, Column], sought: set[str], wide: bool
) -> dict[str, Column]:
    """Take the columns that describe each repair, which only a long table has."""

    def fits(column: Column) -> bool:
        counts = column.role != "count" or bool(column.words & _COUNT_WORDS)
        return counts and not np.all(column.blank)

    found = {}
    for name in ("cost", "downtime", "kind", "count"):
        if wide and name in named:
            raise DataError(f"A wide table has no place for each repair's {name}. Use a long one.")
        seek = name in sought and not wide
        if column := table.take(name, name, fits=fits) if seek else named.get(name):
            found[name] = column
    return found
