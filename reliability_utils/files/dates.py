"""Read dates as days, without guessing between day and month."""

import datetime
import re
from typing import Any

import numpy as np
import pandas as pd

from .._checks import Floats
from ..errors import DataError
from . import vocabulary
from .table import Column, Table

_EPOCH = pd.Timestamp("1899-12-30", tz="UTC")  # as in spreadsheets, whose serial numbers count days
_EITHER = re.compile(r"(\d\d?)([-/.])\s?(\d\d?)\2\s?(\d{4}|\d\d)((?:[ T,].*)?)")
_YEAR_FIRST = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d\d?([ T].*)?")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DAY = r"\d\d?(?:st|nd|rd|th)?"
_NAMED = re.compile(
    rf"(?:[a-z]+,? )?(?:{_DAY}[-/ .]*{_MONTH}|{_MONTH}[-/ ]{_DAY})[-/ ,]*(?:\d{{4}}|\d\d)([ ,].*)?",
    re.IGNORECASE,
)


def _is_date(value: Any) -> bool:
    if isinstance(value, str):
        return len(value) < 60 and any(f.fullmatch(value) for f in (_EITHER, _YEAR_FIRST, _NAMED))
    return isinstance(value, datetime.date)


def is_dated(column: Column) -> bool:
    """Say whether a column holds dates, or bare numbers under a heading that says so."""
    return "date" in vocabulary.words(column.heading) or column.mostly(_is_date)


def _day_first(columns: list[Column]) -> bool:
    found = [
        m for c in columns for v in c.values if isinstance(v, str) and (m := _EITHER.fullmatch(v))
    ]
    day, month = (any(int(m[i]) > 12 for m in found) for i in (1, 3))
    doubtful = [m[0] for m in found if int(m[1]) != int(m[3]) and m[2] != "."]
    if day == month and doubtful:
        raise DataError(
            f"Nothing shows for certain whether {doubtful[0]!r} gives the day or the month first. "
            "Say which: dayfirst=True or dayfirst=False."
        )
    return day or not month


def _days(value: Any, dayfirst: bool) -> float:
    text = str(value).removesuffix(".0")
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        return float(text.replace(",", "."))
    if either := _EITHER.fullmatch(text):
        day, month = (either[1], either[3]) if dayfirst else (either[3], either[1])
        year = (
            either[4] if len(either[4]) == 4 else ("20" if either[4] < "69" else "19") + either[4]
        )
        text = f"{year}-{month:0>2}-{day:0>2}{either[5]}"
    elif not _is_date(value) and not re.fullmatch(r"(19|20)\d{6}", text):
        return np.nan
    try:
        # An impossible month must fail, not be swapped with the day.
        if start := re.match(r"(\d{4})[-/.](\d+)[-/.](\d+)", text):
            datetime.date(*map(int, start.groups()))
        stamp = pd.Timestamp(text)
        return (
            stamp.tz_localize("UTC") if stamp.tz is None else stamp
        ).timestamp() / 86400 - _EPOCH.timestamp() / 86400
    except (ValueError, OverflowError):
        return np.nan


def day_of(value: Any) -> float:
    """Return a caller's date as days."""
    if _EITHER.fullmatch(str(value)) or np.isnan(days := _days(value, True)):
        raise DataError(f'as_of must be a date such as "2024-12-31", not {value!r}.')
    return days


def read_dates(table: Table, columns: list[Column], dayfirst: bool | None) -> list[Floats]:
    """Return each column as days, NaN where blank, recording the rows that are not dates."""
    order = _day_first(columns) if dayfirst is None else dayfirst
    if any(isinstance(v, str) and _EITHER.fullmatch(v) for c in columns for v in c.values):
        table.notes.append(f"Dates give the {'day' if order else 'month'} first")
    result = []
    for column in columns:
        days = np.array([_days(value, order) for value in column.values])[column.positions]
        table.flag(np.isnan(days) & ~column.blank, column, "is not a date")
        result.append(days)
    return result
