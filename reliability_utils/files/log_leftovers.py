"""Judge the columns of a repair log by their values, in case one has a part it was not given."""

import numpy as np
import pandas as pd

from .._checks import Floats
from ..errors import DataError, warn
from . import codes
from . import vocabulary as known
from .layout import Draft
from .tables.column import Column
from .tables.words import Reading, offer, words

_GIVES = {"start": "each unit's start", "end": "each unit's end", "count": "each row's count"}
_GIVES |= {"age": "the age at each unit's first repair"}


def _row_numbers(unit: Column) -> Floats:
    """Number each unit's rows from 1."""
    return pd.Series(unit.positions).groupby(unit.positions).cumcount().to_numpy() + 1


def numbers_repairs(draft: Draft, unit: Column, column: Column) -> bool:
    """Say whether a column such as "Failure no." runs 1, 2, 3 in each unit."""
    told = set(codes.KEYWORDS["event"]) & set(draft.keywords)
    beyond_codes = not told and column.numeric and (column.numbers > 2).any()  # R's are 1 and 2
    return bool(beyond_codes and (column.numbers == _row_numbers(unit)).all())


def starts_a_run(column: Column) -> bool:
    """Say whether a column could be the first of a wide table's ages, whatever they are called."""
    return words(column.heading)[-1:] == ("1",) and bool(column.blank.any())


def judge(draft: Draft, unit: Column, ages: list[Column]) -> None:
    """Ask, or warn, if a column that is left over could change the answer."""
    marked = any(column.plus.any() for column in ages)
    if not (draft["event"] or "event" in draft.keywords or marked):
        _refuse_hidden_events(draft, unit, ages[0])
    _advise_on_events(draft, unit, ages[0], marked)
    for column in draft.spare():
        role = _could_be(column, unit, ages)
        if role and (role == "age" or not draft[role]) and role not in draft.keywords:
            problem = f"Column {column.name!r} was not used."
            reading = (f"it gives {_GIVES[role]}", {role: column.name})
            otherwise = ("not", {role: ages[0].name if role == "age" else False})
            if role == "end":  # it matters only if some unit has none
                draft.table.advice.append(offer(problem, reading))
            else:
                warn(offer(problem, reading, otherwise))


def _refuse_hidden_events(draft: Draft, unit: Column, age: Column) -> None:
    """Ask if a column may hold the events, before every row is taken for a repair."""
    end = draft["end"]
    ends_on_a_repair = end and (end.numbers == age.numbers).any()
    spare = [column for column in draft.spare() if not numbers_repairs(draft, unit, column)]
    for column in filter(codes.could_be_status, spare):
        if ends_on_a_repair or codes.is_flag(column) or column.words & known.STATUS_HINTS:
            problem = f"No events were recognised, but {column.name!r} may hold them."
            every = ("every row is a repair", {"event": False})
            raise DataError(offer(problem, *codes.as_codes([column], "event"), every))


def _advise_on_events(draft: Draft, unit: Column, age: Column, marked: bool) -> None:
    """Prepare other readings of the events, to be shown only if the rows are refused."""
    event, outage, advice = draft["event"], draft["downtime"], draft.table.advice
    if not event and outage and codes.is_flag(outage):
        found = codes.as_codes([outage], "event")
        ways = [(when, way | {"downtime": False}) for when, way in found]
        advice.append(offer(f"Column {outage.name!r} was read as downtime.", *ways))
    if event:
        candidates = [event] if set(event.codes) - set().union(*draft.codes.values()) else []
    else:
        candidates = [] if draft["end"] or marked else draft.spare()
    for column in candidates:
        if ways := _by_place(unit, age, column):
            problem = f"Every unit's last row has the same code in {column.name!r}."
            advice.append(offer(problem, *ways))


def _by_place(unit: Column, age: Column, column: Column) -> list[Reading]:
    """Read a column as events, if one code closes every unit's rows, and perhaps one opens them."""
    if not 1 < len(column.values) < codes.MOST_CODES or known.END_CODES & set(column.codes):
        return []
    order = np.argsort(age.numbers, kind="stable")
    labels = pd.Series(column.labels[column.positions[order]]).astype(str)
    by_unit = labels.groupby(unit.positions[order])
    (first, *other_firsts), (last, *other_lasts) = by_unit.first().unique(), by_unit.last().unique()
    if other_lasts:
        return []
    ends = {"event": column.name, "end_code": last}
    ways: list[Reading] = [(f"{last!r} ends observation and every other row is a repair", ends)]
    if not other_firsts and first != last and (labels == first).sum() == (labels == last).sum():
        ways.append((f"{first!r} starts it, too", ends | {"start_code": first}))
    return ways


def _could_be(column: Column, unit: Column, ages: list[Column]) -> str:
    """Return the role that a column's numbers would fit, if any."""
    if ages[0].dated:
        return "end" if column.dated and not column.varies_within(unit) else ""
    if not column.numeric:
        return ""
    values, age = column.numbers, ages[0].numbers
    if codes.is_ordinary(column) or not (values > 1).any():
        return ""
    if not column.varies_within(unit):
        if len(ages) == 1 and starts_a_run(column):
            return "age"  # and the column that was taken for it only describes the unit
        if not (values < age).any():
            return "end"
        # Small numbers stay below the ages by accident, but not if their ranges overlap.
        return "start" if not (values > age).any() and (values >= np.nanmin(age)).any() else ""
    headed = column.words <= known.COUNT_FILLER - {"number", "no"} | {"total", "occurrences"}
    counts = headed or (values == 1).sum() > (values > 1).sum()
    if counts and (values != _row_numbers(unit))[values > 0].any():
        return "count"
    return "" if (values < age).any() else "end"  # of one of several windows
