"""Read life data from a file or a DataFrame."""

import re
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like

from .._checks import Floats
from ..errors import DataError
from ..life.data import LifeData
from . import status as statuses
from . import vocabulary
from .ages import AgeReader, Ages
from .loading import Source, load
from .numbers import NumberReader, is_numeric
from .table import Column, Mask, Table

_VAGUE_COUNT = re.compile(
    r"\b(qty|quantity|count|sample size)\b|(number|no\.?|#) of\b|^(total|tested|inspected)$", re.I
)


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
    listed: Any = [] if covariates is None else covariates
    listed = list(listed) if is_list_like(listed) else [listed]
    table = load(source, [*keywords.values(), *listed], sheet, encoding, separator, header_line)
    named = table.claim(keywords)
    kept = [table.use(table.named(name, "covariates")) for name in listed]
    if index := table.take_index():
        table.notes.append(f"{index.name.capitalize()} is a row index")
    table.flag_overflow()
    numbers = NumberReader(table, decimal)
    ages = AgeReader(table, numbers, dayfirst, as_of).read(named)

    coded = failure is not None or survivor is not None
    told = all_failed or coded or "status" in named or "count" in named
    if not told and (pair := _tally_columns(table)):
        rows, failed, units = _tallies(table, numbers, ages, *pair)
    else:
        rows, units = np.arange(len(table)), _counts(table, numbers, named.get("count"))
        if column := named.get("status") or (None if all_failed else statuses.find(table)):
            if not coded:
                _refuse_failures_out_of(column, units)
            failed = _failed_by_status(table, ages, column, failure, survivor)
        elif coded:
            raise DataError(f"Name the column that holds those codes in status=. {table.listed()}")
        else:
            failed = _failed_by_age(table, ages, all_failed)

    low, high = _intervals(table, ages, rows, failed, units, current_status)
    table.report()
    others = table.spare if covariates is None else kept
    frame = pd.DataFrame({c.name: _covariate(table, numbers, c) for c in others})
    return LifeData(low, high, units, frame.iloc[rows] if others else None, notes=(*table.notes,))


def _counts(table: Table, numbers: NumberReader, column: Column | None) -> Floats:
    """Return the number of units in each row."""
    column = column or table.take("count", "count", fits=_is_count)
    if column:
        table.notes.append(f"Units in each row from {column.name!r}")
        return numbers.counts(column)
    for other in filter(is_numeric, table.spare):
        if other.role == "" and _VAGUE_COUNT.search(other.heading):
            raise _may_count(other)
    return np.ones(len(table))


def _may_count(column: Column) -> DataError:
    return DataError(
        f"Column {column.name!r} may count units or describe them. Pass "
        f"count={column.name!r}, or list it in covariates=."
    )


def _is_count(column: Column) -> bool:
    """Tell a count from "Number" that numbers the rows, "Weight (kg)" or "Frequency (Hz)"."""
    words = set(vocabulary.words(column.heading))
    if not is_numeric(column) or words & {"repairs", "kg", "g", "lb", "lbs", "hz", "khz", "mhz"}:
        return False
    if column.words == {"weight"}:
        raise _may_count(column)
    if column.words <= {"number", "n", "units"} and len(column.values) == len(column.positions) > 2:
        steps = np.diff(pd.to_numeric(column.values, errors="coerce").astype(float))
        if (steps == 1).all() and len(steps) > 4:
            return False
        if (steps == 1).all() or column.words == {"number"}:
            raise _may_count(column)
    return True


def _tally_columns(table: Table) -> list[Column]:
    """Return a column of failures and one of survivors, if the table counts them that way."""
    filler = {"number", "no", "of", "units", "count", "n", "qty", "quantity"}
    pair = [
        [c for c in table.spare if c.words & words and c.words <= words | filler and is_numeric(c)]
        for words in (vocabulary.FAILED, vocabulary.SURVIVED)
    ]
    if any(len(found) != 1 for found in pair) or any(c.role == "count" for c in table.spare):
        return []
    return [table.use(found[0]) for found in pair]


def _tallies(
    table: Table, numbers: NumberReader, ages: Ages, failures: Column, survivors: Column
) -> tuple[Any, Mask, Floats]:
    """Split each row into its failures and its survivors: their rows, statuses and counts."""
    table.notes.append(f"Failures counted in {failures.name!r}, survivors in {survivors.name!r}")
    table.flag(failures.blank & survivors.blank, failures, "where a number is needed")
    units = np.nan_to_num([numbers.counts(c, needed=False) for c in (failures, survivors)]).T
    table.flag((units[:, 0] > 0) & ages.survived, failures, "failed, but the age marks a survivor")
    rows, side = np.nonzero(units)
    return rows, side == 0, units[rows, side]


def _refuse_failures_out_of(column: Column, units: Floats) -> None:
    """Raise if a 1 under "Failures" may be one of the row's units, and not all of them."""
    if "failures" in column.words and (column.among({"1"}) & (units > 1)).any():
        raise DataError(
            f"Column {column.name!r} may count the failures among each row's units. If so, replace "
            "the count of units by one of survivors. If 1 means that all failed, pass failure=1."
        )


def _failed_by_age(table: Table, ages: Ages, all_failed: bool) -> Mask:
    """Return which rows failed, in a table with no status column."""
    if not ages.tell_status and not all_failed:
        statuses.refuse_if_hidden(ages.columns, table.spare)
    if ages.survived.any():
        table.notes.append("A trailing + or an open end marks a survivor")
    else:
        table.notes.append("No status column: every row is a failure")
    return ~ages.survived


def _failed_by_status(
    table: Table, ages: Ages, column: Column, failure: Any, survivor: Any
) -> Mask:
    """Return which rows failed, recording those whose age says otherwise."""
    failed = statuses.read(table, column, failure, survivor)
    table.flag(failed & ages.survived, column, "is a failure, but its age marks a survivor")
    if not ages.are_bounds:
        return failed
    bounded = (ages.lower < ages.upper) & ~ages.survived
    # In lifelines, such a column says whether the failure was seen exactly.
    if column.words & {"event", "observed", "e"} and (failed == (ages.lower == ages.upper)).all():
        return failed | bounded
    table.flag(~failed & bounded, column, "is a survivor, but its bounds say that it failed")
    return failed


def _intervals(
    table: Table, ages: Ages, rows: Any, failed: Mask, units: Floats, current_status: bool
) -> tuple[Floats, Floats]:
    """Return the ages between which each row's units failed, or will."""
    low, high = ages.lower[rows], ages.upper[rows]
    at_zero = np.zeros(len(table), bool)
    at_zero[rows[failed & (units > 0) & (high == 0)]] = True
    advice = "is a failure at age 0: give the age by which it was found as an upper bound instead"
    table.flag(at_zero, ages.columns[-1], advice)
    last_seen = np.where(np.isinf(high), low, high)
    return np.where(failed, 0 if current_status else low, last_seen), np.where(failed, high, np.inf)


def _covariate(table: Table, numbers: NumberReader, column: Column) -> Any:
    """Return a column as numbers if all of it is numeric and it is no identifier, else as text."""
    if column.original is not None:
        return column.original.reset_index(drop=True)
    if is_numeric(column) and column.role != "unit" and not _has_leading_zeros(column):
        # A doubt about a column that may never be used should not stop the reading.
        if (values := numbers.if_clear(column)) is not None:
            return values
        table.notes.append(f"{column.name!r} is kept as text: not all of it is clearly a number")
    return np.where(column.unfilled, np.array(None), column.labels()[column.positions])


def _has_leading_zeros(column: Column) -> bool:
    return any(isinstance(v, str) and v[:1] == "0" and v[1:2].isdigit() for v in column.values)
