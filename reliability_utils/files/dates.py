"""Read dates as days, without guessing between day and month."""

import datetime
import re
from typing import Any

import numpy as np
import pandas as pd

from .._checks import Floats
from ..errors import DataError
from . import vocabulary
from .numbers import is_numeric
from .table import Column, Table

_DAYS_BEFORE_1970 = 25569  # in a spreadsheet's serial numbers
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


def is_plain_number(column: Column) -> bool:
    """Say whether a column holds numbers that are not dates."""
    return is_numeric(column) and not is_dated(column)


def _day_first(found: list[re.Match[str]]) -> bool:
    day, month = (any(int(m[i]) > 12 for m in found) for i in (1, 3))
    doubtful = [m[0] for m in found if int(m[1]) != int(m[3]) and m[2] != "."]
    if day == month and doubtful:
        raise DataError(
            f"Nothing shows for certain whether {doubtful[0]!r} gives the day or the month first. "
            "Say which: dayfirst=True or dayfirst=False."
        )
    return day or not month


def _year_first(value: Any, dayfirst: bool) -> str:
    """Return a date as text that pandas cannot misread, or nothing if it is no date."""
    text = str(value).removesuffix(".0")
    if either := _EITHER.fullmatch(text):
        day, month = (either[1], either[3]) if dayfirst else (either[3], either[1])
        century = "" if len(either[4]) == 4 else "20" if either[4] < "69" else "19"
        return f"{century}{either[4]}-{month:0>2}-{day:0>2}{either[5]}"
    return text if _is_date(value) or re.fullmatch(r"(19|20)\d{6}", text) else ""


def _one_day(text: str) -> float:
    try:
        # An impossible month must fail, not be swapped with the day.
        if start := re.match(r"(\d{4})[-/.](\d+)[-/.](\d+)", text):
            datetime.date(*map(int, start.groups()))
        return pd.Timestamp(text).timestamp() / 86400 + _DAYS_BEFORE_1970
    except (ValueError, OverflowError):
        return np.nan


def _days(values: Any, dayfirst: bool) -> Floats:
    """Return dates as a spreadsheet numbers them, and NaN for anything else."""
    texts = [_year_first(value, dayfirst) for value in values]
    stamps = pd.to_datetime(texts, format="ISO8601", errors="coerce", utc=True).as_unit("us")
    days = np.where(stamps.isna(), np.nan, stamps.asi8 / 86400e6 + _DAYS_BEFORE_1970)
    for i in np.flatnonzero(np.isnan(days)):
        if texts[i]:
            days[i] = _one_day(texts[i])
        elif re.fullmatch(r"\d{5}([.,]\d+)?", str(values[i])):
            days[i] = float(str(values[i]).replace(",", "."))
    return days


def day_of(value: Any) -> float:
    """Return a caller's date as days."""
    if _EITHER.fullmatch(str(value)) or np.isnan(days := _days([value], True)[0]):
        raise DataError(f'as_of must be a date such as "2024-12-31", not {value!r}.')
    return days


def read_dates(table: Table, columns: list[Column], dayfirst: bool | None) -> list[Floats]:
    """Return each column as days, NaN where blank, recording the rows that are not dates."""
    texts = (value for column in columns for value in column.values if isinstance(value, str))
    either = [found for text in texts if (found := _EITHER.fullmatch(text))]
    order = _day_first(either) if dayfirst is None else dayfirst
    if either:
        table.notes.append(f"Dates give the {'day' if order else 'month'} first")
    result = [_days(column.values, order)[column.positions] for column in columns]
    for column, days in zip(columns, result, strict=True):
        table.flag(np.isnan(days) & ~column.blank, column, "is not a date")
    return result


def between(first: Floats, last: Floats) -> Floats:
    """Subtract, and drop the rounding noise that would split equal ages."""
    return np.round(last - first, 9)
