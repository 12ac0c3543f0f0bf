"""Read life data from a file or a DataFrame."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._checks import Floats
from ..errors import DataError
from ..life.data import LifeData
from . import status as statuses
from . import vocabulary
from .dates import day_of, is_dated, read_dates
from .loading import Source, load
from .numbers import NumberReader, is_numeric
from .table import Column, Table


def read_life_data(
    source: Source,
    *,
    time: str | None = None,
    status: str | None = None,
    failure: Any = None,
    survivor: Any = None,
    all_failed: bool = False,
    count: str | None = None,
    lower: str | None = None,
    upper: str | None = None,
    start: str | None = None,
    end: str | None = None,
    as_of: Any = None,
    current_status: bool = False,
    covariates: list[str] | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    header_line: int | None = None,
) -> LifeData:
    """Read ages at failure from CSV, TSV, text, xlsx or a DataFrame.

    Usual headings and codes need no keywords. Where a file is ambiguous, the error names the
    keyword that settles it. Print the result to see how the file was understood.

    Parameters
    ----------
    source : path, open file or DataFrame
        The table.
    time, status, count : str, optional
        The columns that hold each row's age, whether it failed, and its number of units.
    failure, survivor : optional
        The status code, or list of codes, for a failure and for a unit still working.
    all_failed : bool
        Every row is a failure, whatever the other columns look like.
    lower, upper : str, optional
        The columns of ages between which a unit failed. A blank is an open end.
    start, end : str, optional
        Columns of dates, or of meter readings, whose difference is the age. Dates give days.
    as_of : date or str, optional
        The date up to which a unit with no end date has survived.
    current_status : bool
        Each unit was inspected once, so a failure happened at some time before its age.
    covariates : list of str, optional
        The columns to keep as covariates, whatever their headings suggest. By default, all others.
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 0.
    decimal : {".", ","}, optional
        The decimal mark.
    dayfirst : bool, optional
        Whether 01/02/2024 is the first of February.
    encoding, separator : str, optional
        A text file's encoding, and the character between its cells.
    header_line : int, optional
        The line, counting from 1, that holds the headings.

    Returns
    -------
    LifeData

    Raises
    ------
    DataError
        For an ambiguity, or for all the bad rows together. No row of data is ever dropped.

    Examples
    --------
    >>> ru.read_life_data(pd.DataFrame({"Hours": [410, 980, 1500], "State": ["F", "F", "S"]}))
    Life data: 3 units, 2 failures
    Read from a DataFrame
    Age from 'Hours'
    Status from 'State': 'F' is a failure, 'S' a survivor
                    rows  units
    exact              2      2
    right-censored     1      1
    """
    keywords = dict(
        time=time, status=status, count=count, lower=lower, upper=upper, start=start, end=end
    )
    listed = [covariates] if isinstance(covariates, str) else covariates
    table = load(
        source, [*keywords.values(), *(listed or [])], sheet, encoding, separator, header_line
    )
    named = table.claim(**keywords)
    kept = None if listed is None else [table.named(name, "covariates") for name in listed]
    table.used += kept or []
    numbers = NumberReader(table, decimal)
    _flag_overflow(table)
    ages = _ages(table, numbers, named, dayfirst, as_of)
    rows = np.arange(len(table))

    if not (named["status"] or named["count"] or all_failed) and (pair := _tallies(table, numbers)):
        rows, units = np.tile(rows, 2), np.concatenate(pair)
        rows, failed, units = (
            v[units != 0] for v in (rows, np.arange(len(rows)) < len(table), units)
        )
    else:
        column = named["count"] or table.take("count", "count", fits=_is_count)
        table.notes += [f"Units in each row from {column.name!r}"] if column else []
        units = numbers.counts(column) if column else np.ones(len(table))
        column = None if all_failed else named["status"] or statuses.find(table)
        failed = _failed(table, ages, column, failure, survivor, all_failed)

    low, high = ages.lower[rows], ages.upper[rows]
    low = np.where(failed, 0 * low if current_status else low, np.where(np.isinf(high), low, high))
    high = np.where(failed, high, np.inf)
    at_zero = np.isin(np.arange(len(table)), rows[(high == 0) & (units > 0)])
    advice = "is a failure at age 0: give the age by which it was found as an upper bound instead"
    table.flag(at_zero, ages.columns[-1], advice)
    table.report()
    others = {
        c.name: _covariate(table, numbers, c) for c in (table.spare if kept is None else kept)
    }
    frame = pd.DataFrame(others).iloc[rows] if others else None
    return LifeData(low, high, units, frame, notes=tuple(table.notes))


@dataclass
class _Ages:
    """Each row's bounds, should it be a failure, and what the ages alone say of its status."""

    columns: list[Column]
    lower: Floats
    upper: Floats
    survived: Any
    #: Whether a row that the ages do not mark as a survivor is thereby a failure.
    tell_status: bool


def _flag_overflow(table: Table) -> None:
    """Record cells to the right of the last heading: a stray separator has shifted that row."""
    if any(column.heading for column in table.columns):
        for column in table.columns[::-1]:
            if column.heading or column in table.used:
                break
            table.flag(~column.blank, column, "has no heading: add one, or quote the row's commas")
            table.used.append(column)


def _is_count(column: Column) -> bool:
    """Tell a count from a column such as "Number" that numbers the rows, or "Weight" in kg."""
    own = vocabulary.core(column.heading)
    if own <= {"number", "n", "units", "no"} and len(column.values) == len(column.positions) > 2:
        steps = np.diff(pd.to_numeric(column.values, errors="coerce").astype(float))
        if (steps == 1).all():
            return False
    if own == {"weight"}:
        if set(vocabulary.words(column.heading)) == own and is_numeric(column):
            raise DataError(
                f"Column {column.name!r} may count units or describe them. Pass "
                f"count={column.name!r}, or list it in covariates=."
            )
        return False
    return is_numeric(column) and "repairs" not in own


def _ages(
    table: Table, numbers: NumberReader, named: dict[str, Any], dayfirst: bool | None, as_of: Any
) -> _Ages:
    """Find the layout of the ages, and read them."""
    time, lower, upper, start, end = (named[k] for k in ("time", "lower", "upper", "start", "end"))
    if not (time or start or end):
        upper = upper or table.take("upper", "upper")
        lower = lower or table.take("lower", "lower") or (upper and table.take("lower", "age"))
        if lower and not upper:
            upper = table.take("upper", "age")
        if lower and upper:
            return _bounds(table, numbers, lower, upper)
        if lower or upper:
            raise DataError(f"Only one bound was found. Give lower= and upper=. {table.listed()}")
        time = table.take("time", "age", fits=lambda c: is_numeric(c) and not is_dated(c))
    if not time:
        start = start or table.take("start", "start", fits=lambda c: is_dated(c) or is_numeric(c))
        end = end or table.take("end", "end", "date", fits=lambda c: is_dated(c) or is_numeric(c))
        if start and end:
            chosen = named["start"] or named["end"]
            return _span(table, numbers, start, end, bool(chosen), dayfirst, as_of)
        if end and not is_dated(end):
            time = end
        time = time or table.take("time", "maybe age", fits=is_numeric) or table.take("time", "age")
    if not time and len(table.columns) == 1 and is_numeric(table.columns[0]):
        time = table.columns[0]
        table.used.append(time)
    if not time:
        raise DataError(
            "No column of ages was recognised. Give the table headings, and name the column with "
            f"time=, or two with lower= and upper=, or with start= and end=. {table.listed()}"
        )
    for column in table.spare:
        entry = column.role == "start" and is_numeric(column) and not is_dated(column)
        if entry and np.nan_to_num(numbers.peek(column).values).any():
            raise DataError(
                f"Column {column.name!r} suggests that units entered late, which life fits do "
                "not allow for. If it is a meter reading, use start= and end=; if a bound, "
                "lower= and upper=; if neither, list it in covariates=."
            )
    table.notes.append(f"Age from {time.name!r}")
    ages = numbers.read(time, plus=True)
    low = ages.values
    if inspected := table.take("lower", "last inspected", fits=is_numeric):
        table.notes.append(f"Last seen working from {inspected.name!r}")
        low = numbers.read(inspected, needed=False).values
        table.flag(low > ages.values, inspected, f"is later than {time.name!r}")
        table.notes += ["A failure with no last inspection is exact"] * bool(inspected.blank.any())
        low = np.where(inspected.blank, ages.values, low)
    return _Ages([time], low, ages.values, ages.marked, bool(ages.marked.any()))


def _bounds(table: Table, numbers: NumberReader, lower: Column, upper: Column) -> _Ages:
    table.notes.append(f"Failed between {lower.name!r} and {upper.name!r}; a blank is an open end")
    low = np.where(lower.blank, 0, numbers.read(lower, needed=upper.blank).values)
    high = np.where(upper.blank, np.inf, numbers.read(upper, needed=False, open_end=True).values)
    table.flag(low > high, upper, f"is below {lower.name!r}")
    return _Ages([lower, upper], low, high, np.isinf(high), True)


def _span(
    table: Table,
    numbers: NumberReader,
    start: Column,
    end: Column,
    chosen: bool,
    dayfirst: bool | None,
    as_of: Any,
) -> _Ages:
    """Read ages as end minus start, unless the two are an interval, as Minitab writes one."""
    if dated := is_dated(start) or is_dated(end):
        first, last = read_dates(table, [start, end], dayfirst)
        table.flag(start.blank, start, "where a date is needed")
        table.flag(
            end.blank & (as_of is None), end, "has no end: for units in service, give as_of="
        )
        last = np.where(end.blank, np.nan if as_of is None else day_of(as_of), last)
    else:
        has_status = any(column.role == "status" for column in table.columns)
        if not chosen and not has_status:
            grouped = any(column.role == "count" for column in table.columns)
            if grouped or start.blank.any() or not np.isfinite(numbers.peek(end).values).all():
                return _bounds(table, numbers, start, end)
        first, last = numbers.read(start).values, numbers.read(end).values
        if not chosen and (np.nan_to_num(first).any() or not has_status):
            raise DataError(
                f"{start.name!r} and {end.name!r} may bound each failure, or be readings whose "
                "difference is its age. Name them in lower= and upper=, or in start= and end=."
            )
    table.notes.append(f"Age{' in days' * dated} from {start.name!r} to {end.name!r}")
    table.flag(last < first, end, f"is before {start.name!r}")
    age = np.round(last - first, 9) if dated else last - first
    return _Ages(
        [start, end], age, age, end.blank, bool(end.blank.any()) and "fail" in end.heading.lower()
    )


def _tallies(table: Table, numbers: NumberReader) -> list[Floats] | None:
    """Read a column of failures beside one of survivors, if the table counts them that way."""
    pair = []
    for words in (vocabulary.FAILED, vocabulary.SURVIVED):
        allowed = words | {"number", "no", "of", "units", "count", "n"}
        own = [(c, vocabulary.core(c.heading)) for c in table.spare]
        pair += [[c for c, its in own if its & words and its <= allowed and is_numeric(c)]]
    if any(len(found) != 1 for found in pair) or any(c.role == "count" for c in table.spare):
        return None
    (failures,), (survivors,) = pair
    table.used += [failures, survivors]
    table.notes.append(f"Failures counted in {failures.name!r}, survivors in {survivors.name!r}")
    table.flag(failures.blank & survivors.blank, failures, "where a number is needed")
    return [np.nan_to_num(numbers.counts(column, needed=False)) for column in (failures, survivors)]


def _failed(
    table: Table, ages: _Ages, column: Column | None, failure: Any, survivor: Any, all_failed: bool
) -> Any:
    if column is None:
        if failure is not None or survivor is not None:
            raise DataError(f"Name the column that holds those codes in status=. {table.listed()}")
        if not ages.tell_status and not all_failed:
            statuses.refuse_if_hidden(table, ages.columns)
        if ages.survived.any():
            table.notes.append("A trailing + or an open end marks a survivor")
        else:
            table.notes.append("No status column: every row is a failure")
        return ~ages.survived
    failed = statuses.read(table, column, failure, survivor)
    table.flag(failed & ages.survived, column, "is a failure, but its age marks a survivor")
    if len(ages.columns) == 2 and ages.lower is not ages.upper:
        bounded = (ages.lower < ages.upper) & ~ages.survived
        # In lifelines, such a column says whether the failure was seen exactly.
        if vocabulary.core(column.heading) & {"event", "observed", "e"}:
            return failed | bounded
        table.flag(~failed & bounded, column, "is a survivor, but its bounds say that it failed")
    return failed


def _covariate(table: Table, numbers: NumberReader, column: Column) -> Any:
    """Return a column as numbers if all of it is numeric and it is no identifier, else as text."""
    if column.original is not None:
        return (
            column.original.to_numpy() if column.original.dtype == object else column.original.array
        )
    padded = any(isinstance(v, str) and v[:1] == "0" and v[1:2].isdigit() for v in column.values)
    if is_numeric(column) and not padded and column.role != "unit":
        try:
            read = numbers.peek(column)
            units = set(numbers.cells(column).units) - {""}
            if (
                (np.isfinite(read.values) | column.blank).all()
                and len(units) < 2
                and not read.marked.any()
            ):
                return read.values
        except DataError:
            pass  # A doubt about a column that may never be used should not stop the reading.
        table.notes.append(f"{column.name!r} is kept as text: not all of it is clearly a number")
    labels = column.labels()
    labels[labels == ""] = None
    return labels
