"""Build a `Table` from rows of cells or from a DataFrame, leaving out what is not data."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import _checks
from ..errors import DataError
from . import limits, vocabulary
from .headings import is_datum
from .table import Column, Table
from .text import Block, Row

NO_ROWS = "The table has no rows of data. Check the file, sheet= and header_line=."
_PADDING = " \t\n\xa0\u200b\u202f\u3000"


def from_frame(frame: pd.DataFrame) -> Table:
    """Make a table of a DataFrame's columns and its named index levels."""
    limits.check(len(frame), "rows")
    limits.check(frame.shape[1], "columns")
    limits.check(frame.size, "cells")
    series = [column for _, column in frame.items()]
    for level, name in enumerate(frame.index.names):
        if name is not None and name not in list(frame.columns):
            series.append(frame.index.get_level_values(level).to_series())
    columns = [_from_series(column) for column in series]
    table = Table(columns, frame.index, "row", ["Read from a DataFrame"])
    return _finish(table, np.zeros(len(frame), bool))


def _from_series(series: pd.Series) -> Column:
    parts = series.name if isinstance(series.name, tuple) else [series.name]
    try:
        positions, distinct = pd.factorize(series, use_na_sentinel=False)
    except TypeError:  # cells that hold lists or dicts
        positions, distinct = pd.factorize(series.map(str))
    plain = isinstance(distinct.dtype, np.dtype) and distinct.dtype.kind in "iuf"
    values = distinct.to_numpy() if plain else _stripped(distinct.to_numpy(object))
    heading = " ".join(_heading(part) for part in parts).strip()
    return Column(heading, values, positions, series.reset_index(drop=True))


def from_blocks(
    blocks: Iterable[Block],
    header: Row | None,
    note: str,
    separator: str | None = None,
    may_name_rows: bool = False,
) -> Table:
    """Make a table of the rows below the headings."""
    line, cells = header or (0, [])
    headings = [_heading(cell) for cell in cells]
    lines, columns = _gather(blocks, line, len(headings))
    if may_name_rows and _starts_with_row_names(columns, headings, separator):
        headings.insert(0, "")
    for column, heading in zip(columns, headings, strict=False):
        column.heading = heading
    note += f"; headings on line {line}" if header else "; no headings"
    table = Table(columns, lines, "line", [note], separator)
    asides = _asides(columns, cells)
    if asides.any():
        passed = _checks.listing(lines[asides])
        table.notes.append(f"Line {passed}: a comment, units or headings, not data")
    return _finish(table, asides)


def _heading(cell: Any) -> str:
    return re.sub(r"^Unnamed: \d+\w*$", "", " ".join(str(cell).split()))


def _stripped(values: NDArray) -> NDArray:
    cells = (value.strip(_PADDING) if isinstance(value, str) else value for value in values)
    return np.fromiter(cells, object, len(values))


def _gather(blocks: Iterable[Block], after: int, widest: int) -> tuple[NDArray, list[Column]]:
    """Turn the rows after a line into columns."""
    lines, parts, count = [], [], 0
    for numbers, rows in blocks:
        skipped = np.searchsorted(numbers, after, side="right")
        if rows := rows[skipped:]:
            count, widest = count + len(rows), max(widest, *map(len, rows), 1)
            limits.check(widest, "columns")
            limits.check(count * widest, "cells")
            lines.append(numbers[skipped:])
            # Repeated values share one object, which keeps a long file small in memory.
            columns = zip_longest(*rows, fillvalue="")
            pairs = (pd.factorize(np.array(cells, dtype=object)) for cells in columns)
            parts.append([_stripped(values)[positions] for positions, values in pairs])
    if not count:
        raise DataError(NO_ROWS)

    def column(i: int) -> Column:
        pieces = zip(parts, lines, strict=True)
        cells = [part[i] if i < len(part) else np.full(len(n), "", object) for part, n in pieces]
        positions, values = pd.factorize(np.concatenate(cells), use_na_sentinel=False)
        return Column("", values, positions)

    return np.concatenate(lines), [column(i) for i in range(widest)]


def _starts_with_row_names(columns: list[Column], headings: list[str], sep: str | None) -> bool:
    """Recognise R's write.table, which puts no heading over its row names."""
    if not headings or not headings[-1] or len(columns) != len(headings) + 1:
        return False
    first, last = columns[0], columns[-1]
    names = first.values[first.positions[~first.unfilled]]
    if (first.unfilled != last.unfilled).any() or len(set(names)) < len(names):
        return False
    if any(value.endswith("+") for value in last.values):  # a wide repair log
        return False
    return sep == " " or all(name == str(i) for i, name in enumerate(names, 1))


def _asides(columns: list[Column], headings: list[Any]) -> NDArray[np.bool_]:
    """Say which rows are comments, repeated headings, or units just below the headings."""

    def cells(row: Any) -> list[Any]:
        return [column.values[column.positions[row]] for column in columns]

    first = columns[0]
    asides = np.full(len(first.positions), bool(headings))
    for column, heading in zip(columns, headings, strict=False):
        asides &= (column.values == str(heading).strip(_PADDING))[column.positions]
    hashed = np.array([isinstance(v, str) and v.startswith("#") for v in first.values])
    for row in np.flatnonzero(hashed[first.positions]):
        lead, *rest = cells(row)
        asides[row] |= bool(re.match(r"#+ [^\d]", lead)) and not any(map(is_datum, rest))
    asides[0] |= bool(headings) and _are_units(cells(0))
    return asides


def _are_units(cells: list[Any]) -> bool:
    given = {str(cell).lower() for cell in cells} - vocabulary.BLANKS
    units = vocabulary.UNITS | vocabulary.BLANKS | {"$", "€", "£", "pcs", "f/s"}
    # A lone S is a survivor with no age, not seconds.
    return bool(given - {"s"}) and all(cell.strip("()[] ") in units for cell in given)


def _finish(table: Table, asides: NDArray[np.bool_]) -> Table:
    """Drop asides and empty rows and columns, and give every column its own name."""
    keep = np.zeros(len(table), bool)
    columns, taken = [], Counter[str]()
    for number, column in enumerate(table.columns, 1):
        rows = ~column.unfilled & ~asides
        if column.heading or rows.any():
            name = column.heading or f"column {number}"
            taken[name] += 1
            column.name = name if taken[name] == 1 else f"{name} (column {number})"
            columns.append(column)
            keep |= rows
    if not keep.any():
        raise DataError(NO_ROWS)
    table.columns = columns if keep.all() else [column.only(keep) for column in columns]
    table.places = table.places[keep]
    return table
