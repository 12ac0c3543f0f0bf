"""Make a `Table` from a grid of cells, leaving out what is not data."""

import operator
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ..._checks import listing
from . import limits
from .column import Column, Mask
from .headings import Finder, Row, Top, is_datum
from .table import Table
from .words import BLANKS, UNITS

_PADDING = " \t\n\xa0\u200b\u202f\u3000"


def grid(rows: Iterable[Row], after: int) -> pd.DataFrame:
    """Gather the rows after a line, indexed by their own lines."""
    found, widest = {}, 1
    for line, cells in rows:
        if line > after:
            found[line], widest = cells, max(widest, len(cells))
            limits.check_shape(len(found), widest)
    padded = [cells + [""] * (widest - len(cells)) for cells in found.values()]
    return pd.DataFrame(padded, list(found), dtype=object)


def from_frame(frame: pd.DataFrame, finder: Finder) -> Table:
    """Make a table of a DataFrame's columns and its named index levels."""
    limits.check_shape(*frame.shape)
    series = [column for _, column in frame.items()]
    for level, name in enumerate(frame.index.names):
        if name is not None and name not in list(frame.columns):
            series.append(frame.index.get_level_values(level).to_series())
    columns = [_column(cells, cells.name, finder, own=True) for cells in series]
    table = Table(columns, frame.index, "row", ["Read from a DataFrame"])
    return _finish(table, np.zeros(len(frame), bool))


def from_grid(cells: pd.DataFrame, top: Top, finder: Finder, note: str, row_names: bool) -> Table:
    """Make a table of the cells below the headings. If ``row_names``, R may have added some."""
    headings = [""] if row_names and _has_row_names(cells, top.headings) else []
    headings += top.headings
    cells = cells.reindex(columns=range(max(len(headings), cells.shape[1])), fill_value="")
    headings += [""] * (cells.shape[1] - len(headings))
    columns = [_column(cells[i], heading, finder) for i, heading in enumerate(headings)]
    note += f"; headings on line {top.line}" if top.line else "; no headings"
    table = Table(columns, cells.index, "line", [note])
    asides = _asides(columns, top.headings) if cells.size else np.zeros(len(cells), bool)
    if asides.any():
        passed = listing(cells.index[asides])
        table.notes.append(f"Line {passed}: a comment, units or headings, not data")
    return _finish(table, asides)


def _column(cells: pd.Series, name: Any, finder: Finder, own: bool = False) -> Column:
    """Make a column. ``own`` says that the cells are the caller's, and keep their type."""
    parts = (" ".join(str(part).split()) for part in (name if type(name) is tuple else [name]))
    heading = " ".join(re.sub(r"^Unnamed: \d+\w*$", "", part) for part in parts).strip()
    try:
        if cells.dtype == float and not own and cells.iloc[:100].nunique() > 10:
            positions, distinct = np.arange(len(cells)), cells  # too few repeats to be worth it
        else:
            positions, distinct = pd.factorize(cells, use_na_sentinel=False)
    except TypeError:  # cells that hold lists or dicts
        positions, distinct = pd.factorize(cells.map(str))
    if isinstance(distinct.dtype, np.dtype) and distinct.dtype.kind in "iuf":
        values = distinct.to_numpy()
    else:
        raw = distinct.to_numpy(object)
        values = np.fromiter([v.strip(_PADDING) if type(v) is str else v for v in raw], object)
        if not all(map(operator.is_, values, raw)):
            same, values = pd.factorize(values, use_na_sentinel=False)
            positions = same[positions]
    original = cells.reset_index(drop=True) if own else None
    return Column(heading, heading, values, positions, finder.expect(heading) == "whole", original)


def _has_row_names(cells: pd.DataFrame, headings: list[Any]) -> bool:
    """Recognise R's write.table, which puts no heading over its row names."""
    if not headings or not headings[-1] or cells.shape[1] != len(headings) + 1:
        return False
    cells = cells.astype(object).fillna("").astype(str)
    names, last = cells[0][cells[0] != ""], cells.iloc[:, -1]
    # A row that is too long may also end in a mark, such as 500+.
    return names.is_unique and names.index.equals(last.index[last.str.contains(r"[^+]$")])


def _asides(columns: list[Column], headings: list[Any]) -> Mask:
    """Say which rows are comments, repeated headings, or units or a rule below the headings."""

    def cells(row: Any) -> list[Any]:
        return ["" if pd.isna(v) else v for v in (c.values[c.positions[row]] for c in columns)]

    first = columns[0]
    asides = np.full(len(first.positions), bool(headings) and first.values.dtype == object)
    if first.values.dtype == object:
        for column, heading in zip(columns, headings, strict=False):
            asides &= (column.values == str(heading).strip(_PADDING))[column.positions]
        hashed = np.array([isinstance(v, str) and v[:1] == "#" for v in first.values])
        for row in np.flatnonzero(hashed[first.positions]):
            lead, *rest = cells(row)
            asides[row] |= bool(re.match(r"#+ [^\d]", lead)) and not any(map(is_datum, rest))
    given = {str(cell).lower() for cell in cells(0)} - BLANKS
    units = {*UNITS, *BLANKS, "$", "€", "£", "pcs", "f/s"}
    # A lone S is more often a code than seconds.
    asides[0] |= bool(headings and given - {"s"}) and all(
        c.strip("()[] -=") in units for c in given
    )
    return asides


def _finish(table: Table, asides: Mask) -> Table:
    """Drop asides and empty rows and columns, and give every column its own name."""
    filled, kept = np.zeros(len(table), bool), dict[str, Column]()
    for number, column in enumerate(table.columns, 1):
        rows = ~column.unfilled & ~asides
        if column.heading or rows.any():
            name = column.heading or f"column {number}"
            column.name = f"{name} (column {number})" if name in kept else name
            kept[column.name] = column
            filled |= rows
    table.columns = list(kept.values())
    table.keep(filled)
    return table
