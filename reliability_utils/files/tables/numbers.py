"""Read numbers as spreadsheets write them, under both decimal marks."""

import datetime
import re
from contextlib import suppress
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from .words import UNITS

#: The unit of a cell such as 412:30, which is read as 412.5.
CLOCK = "hours and minutes"
CURRENCY = r"(?:[A-Z]{0,2}\$|[€£¥₹₩₽]|USD|EUR|GBP|CAD|AUD|CHF|SEK|NOK|DKK|kr\.?|zł)"
# With three decimals, the mark could separate thousands.
_PLAIN = re.compile(r"\d{1,30}(\.\d\d?|\.\d{4,})?")
_CELL = re.compile(
    rf"'?(?P<over>>)?\s*(?P<sign>[-−+]?)\s*(?P<before>{CURRENCY})?\s*(?P<inner>-?)"
    r"(?P<digits>[.,]?\d(?:[\d.,' ]{0,40}\d)?\.?)(?P<power>[eE][-+]?\d{1,3})?"
    rf"\s*(?P<after>{CURRENCY}|(?i:{'|'.join(UNITS)}))?\s*(?P<plus>\+)?",
)
_FORMS = {
    ".": re.compile(r"(\d*|[1-9]\d{0,2}([,' ]\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?"),
    ",": re.compile(r"(\d*|[1-9]\d{0,2}([.' ]\d{3})+)(,\d+)?"),
}
_TO_PLAIN = {".": str.maketrans("", "", ",' "), ",": str.maketrans(",", ".", ".' ")}
_SPACES = str.maketrans("\xa0\u202f\u2009’＋．", "   '+.")
# 412:30, 412:30:00, 412 h 30 min, 412h 5m, and PT412H30M00S as an ods file stores it.
_CLOCK = re.compile(
    r"(?:PT)?(\d{1,30})(?::| ?(?:h|hrs?|hours?) ?)([0-5]\d|\d(?= ?m))"
    r"(?:(?::| ?m ?| ?min ?)([0-5]?\d(?:\.\d+)?) ?s?| ?m| ?mins?| ?minutes?)? ?(\+)?",
    re.IGNORECASE,
)
_DAYS = re.compile(r"(\d{1,8}) days?,? (\d\d?:[0-5]\d:[0-5]\d(?:\.\d+)?)")  # as pandas writes
_NUMERIC = (Real, Decimal, datetime.timedelta, datetime.time)
_INFINITE = {"inf", "+inf", "infinity", "∞"}


class Number(NamedTuple):
    """A cell's value if the decimal mark is a point, and if it is a comma. NaN if it has none."""

    point: float = np.nan
    comma: float = np.nan
    #: Whether it is written as 500+ or >500.
    plus: bool = False
    unit: str = ""


def looks_numeric(value: Any) -> bool:
    """Say whether a cell could be read as a number."""
    if isinstance(value, str):
        text = value.translate(_SPACES).strip()[:80]
        return any(f.fullmatch(text) for f in (_CELL, _CLOCK, _DAYS)) or text.lower() in _INFINITE
    return isinstance(value, _NUMERIC) and not isinstance(value, bool)


def read(value: Any, whole: bool = False) -> Number:
    """Read a cell. ``whole`` says that a whole number is expected."""
    if isinstance(value, datetime.timedelta):
        hours = value.total_seconds() / 3600
        return Number(hours, hours, unit=CLOCK)
    if isinstance(value, datetime.time):  # as a sheet gives a duration of less than a day
        return read(str(value))
    if not isinstance(value, str):
        with suppress(OverflowError, TypeError):
            return Number(float(value), float(value)) if looks_numeric(value) else Number()
        return Number()
    if _PLAIN.fullmatch(value):
        return Number(float(value), np.nan if "." in value else float(value))
    if clock := _CLOCK.fullmatch(value):
        hours = int(clock[1]) + int(clock[2]) / 60 + float(clock[3] or 0) / 3600
        return Number(hours, hours, bool(clock[4]), CLOCK)
    if days := _DAYS.fullmatch(value):
        return read(datetime.timedelta(int(days[1]), hours=read(days[2]).point))
    if len(value) < 80 and (found := _CELL.fullmatch(value.translate(_SPACES).strip())):
        return _read_marks(found, whole)
    return Number(np.inf, np.inf) if value.lower() in _INFINITE else Number()


def _read_marks(found: re.Match[str], whole: bool) -> Number:
    sign = "-" if found["inner"] or found["sign"] in ("-", "−") else ""
    unit = found["before"] or found["after"] or ""
    under = {
        mark: float(sign + found["digits"].translate(_TO_PLAIN[mark]) + (found["power"] or ""))
        for mark, form in _FORMS.items()
        if form.fullmatch(found["digits"])
    }
    if len(set(under.values())) == 2:
        # Neither money nor a count has three decimals, nor a mantissa a thousands mark.
        small, large = sorted(under, key=lambda mark: abs(under[mark]))
        if found["power"]:
            del under[large]
        elif re.fullmatch(CURRENCY, unit) or (whole and under[small] % 1):
            del under[small]
    plus = bool(found["plus"] or found["over"])
    return Number(
        under.get(".", np.nan), under.get(",", np.nan), plus, UNITS.get(unit.lower(), unit)
    )
