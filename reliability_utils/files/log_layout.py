"""From a table to the layout of a repair log, long or wide."""

import re
from collections.abc import Set
from itertools import takewhile
from typing import Any

import numpy as np
import pandas as pd

from ..errors import DataError, warn
from . import codes
from . import vocabulary as known
from .layout import DETAILS, LOG_ROLES, Draft, Layout, several
from .tables.column import Column
from .tables.table import Table
from .tables.words import BLANKS, offer, quoted, words

_REPAIR_WORDS = known.REPAIR_CODES | known.FAILED | {"repairs"}
_AGES = ("age", "maybe age", "date")


def find(table: Table, keywords: dict[str, Any]) -> Layout:
    """Give every column a role."""
    draft = Draft(table, keywords, LOG_ROLES)
    table.key = unit = _unit(draft)
    event = codes.find(draft, "event", known.REPAIR_CODES | known.END_CODES | known.START_CODES)
    event = event or draft.take("event", "end", fits=codes.is_flag, by="values")
    if not draft["end"] and not draft.spare("end"):
        event = event or draft.take("event", fits=_has_end_rows, by="values")
    ages = (event and _spells(draft, unit)) or _ages(draft, unit, may_be_wide=not event)
    for role in ("start", "end"):
        draft.take(role, role, fits=_is_date if ages[0].dated else lambda column: column.numeric)
    for role in DETAILS:
        if len(ages) == 1:
            draft.take(role, role, fits=_is_detail)
        elif draft[role]:
            raise DataError(f"A wide table has no place for each repair's {role}. Use a long one.")
    repairs, ends = codes.given(draft, "event")
    if event:
        _events(draft, event, repairs, ends)
    _judge(draft, unit, ages)
    if unused := quoted(column.name for column in draft.spare()):
        table.notes.append(f"Not used: {unused}")
    return draft.finish("a repair log", "not used")


def _has_end_rows(column: Column) -> bool:
    few = len(column.values) < codes.MOST_CODES and not codes.is_ordinary(column)
    return few and bool(
        set(column.codes) & known.terms("end censored suspended end_of_observation")
    )


def _is_date(column: Column) -> bool:
    """Beside dates, a sheet's serial numbers are dates too."""
    return column.dated or column.mostly(lambda value: re.fullmatch(r"[2-6]\d{4}", str(value)))


def _is_detail(column: Column) -> bool:
    counts = column.words & {"count", "frequency", "freq", "repairs", "occurrences"}
    return bool(counts or known.suggests(column.heading) != "count") and not column.blank.all()


def _stem(column: Column) -> tuple[str, ...]:
    """Return a heading's words without the number in "Repair 2" or "2nd repair"."""
    return tuple(w for w in words(column.heading) if not re.fullmatch(r"\d+|st|nd|rd|th", w))


def _unit(draft: Draft) -> Column:
    """Take the column of unit names: by its heading, or else the first."""
    table, index = draft.table, draft["row index"]
    if column := draft.take("unit", "unit"):
        return column
    for first in draft.spare()[:1]:
        numbered = _stem(first) != words(first.heading)
        if index and numbered:
            return draft.give("unit", index, "position")  # a wide table that was indexed by unit
        leads = first in table.columns[: 2 if index else 1] and len(table.columns) > 1
        if leads and not numbered and not known.suggests(first.heading):
            return draft.give("unit", first, "position")
    raise DataError(f"No column of unit names was recognised. Name it in unit=. {table.listed()}")


def _pairs(unit: Column, column: Column) -> int:
    """Count the distinct pairs of a unit and a value."""
    return len(pd.unique(unit.positions * len(column.values) + column.positions))


def _spells(draft: Draft, unit: Column) -> list[Column]:
    """Recognise rows that each run from a start to a stop, and return the column of stops."""
    rows, units = len(draft.table), len(unit.values)
    starts = [draft["start"]] if "start" in draft.keywords else draft.spare("start")
    start = starts[0] if len(starts) == 1 else None
    if not start or start.blank.any() or _pairs(unit, start) < rows:
        return []
    # An age that is the same in all of a unit's rows only describes the unit.
    ages = [c for c in draft.spare(*_AGES) if rows == units or _pairs(unit, c) > units]
    stops = [c for c in (draft["end"], draft["age"]) if c] or draft.spare("end") + ages
    if len(stops) != 1 or (rows == units and stops[0] in (*ages, draft["age"])):
        return []
    draft.give("start", start)
    draft.keywords.pop("age", None)
    return [draft.give("end", stops[0])]


def _ages(draft: Draft, unit: Column, may_be_wide: bool) -> list[Column]:
    """Take the column of ages or, in a wide table, all of them."""
    table, chosen = draft.table, draft["age"]
    free = draft.spare(*_AGES, "", "status", "kind", "count", "lower", "upper", "last inspected")
    if ages := _wide(table, chosen, free) if may_be_wide else []:
        # Otherwise an unquoted 1,200 in a long table would pass for repairs at 1 and 200.
        why = "has a second row, though ages stand side by side: join them, or quote the commas"
        table.flag(pd.Series(unit.positions).duplicated(), unit, why)
        ages = [column if column is chosen else draft.give("age", column) for column in ages]
    else:
        ages = [_long(draft, free, may_be_wide)]
    name = ages[0].name
    if not chosen and re.search(r"between|\btbf\b|since (last|prev)|inter.?arrival", name, re.I):
        problem = f"{name!r} seems to hold the gaps between repairs: add them up for each unit."
        raise DataError(offer(problem, ("they are ages already", {"age": name})))
    return ages


def _long(draft: Draft, free: list[Column], guess: bool) -> Column:
    for suggested in ("age", "maybe age"):
        draft.take("age", suggested, fits=lambda column: column.amount)
    if age := draft.take("age", "date") or draft.take("age", "age"):
        return age
    numeric = [c for c in free if (c.numeric or c.dated) and c not in draft.spare("count")]
    if guess and len(numeric) == 1:
        return draft.give("age", numeric[0], "values")
    problem = f"No column of ages was recognised. {draft.table.listed()} Name one in age=."
    raise DataError(offer(problem, *((f"it is {c.name!r}", {"age": c.name}) for c in numeric[:8])))


def _wide(table: Table, chosen: Column | None, free: list[Column]) -> list[Column]:
    """Return the columns of ages that share a heading, and any that follow them with none."""
    runs: list[list[Column]] = []
    for first in [chosen] if chosen else filter(_names_ages, free):
        if not any(first in run for run in runs):
            later = table.columns[table.columns.index(first) + 1 :]
            run = [first, *(c for c in later if c.heading and _stem(c) == _stem(first))]
            after = table.columns[table.columns.index(run[-1]) + 1 :]
            run += takewhile(lambda column: not _stem(column), after)
            runs.append([column for column in run if column is first or column in free])
    runs = [run for run in runs if len(run) > 1]
    if len(runs) > 1:
        raise several("age", [run[0] for run in runs])
    return runs[0] if runs else []


def _names_ages(column: Column) -> bool:
    named = known.suggests(" ".join(_stem(column))) in _AGES or set(_stem(column)) <= _REPAIR_WORDS
    return named and (column.numeric or column.dated)


def _events(draft: Draft, column: Column, repairs: Set[str], ends: Set[str]) -> None:
    """Work out the codes of starts, of repairs and of ends."""
    present = set(column.codes)
    # Beside an E, as in Weibull++, S is a start and not a suspension.
    starts = {*known.START_CODES, *({"s"} if "e" in present else ())} - repairs - ends
    rest = present - repairs - ends - starts - BLANKS
    if repairs or ends:
        ends = ends or codes.opposite(repairs, rest, known.REPAIR_CODES, known.END_CODES)
        repairs = repairs or rest
    else:
        yes, no = codes.flags(column, "event")
        repairs, ends = yes | (known.REPAIR_CODES - no), no | (known.END_CODES - starts)
        if len(others := rest - ends) == 1 and rest & ends and not others & repairs:
            repairs, (name,) = others, codes.spelt(column, others)
            draft.keywords["repair"] = name
            problem = f"In {column.name!r}, only {name!r} can be a repair, and it was read as one."
            warn(offer(problem, ("so", {"repair": name})))
    codes.settle(draft, "event", column, {"start": starts, "repair": repairs, "end_code": ends})


def _judge(draft: Draft, unit: Column, ages: list[Column]) -> None:
    """Ask, or warn, if a column that is left over could change the answer."""
    table, end = draft.table, draft["end"]
    marked = any(column.plus.any() for column in ages)
    if not (draft["event"] or "event" in draft.keywords or marked):
        ends_on_a_repair = end and (end.numbers == ages[0].numbers).any()
        for column in filter(codes.could_be_status, draft.spare()):
            if ends_on_a_repair or codes.is_flag(column) or column.words & known.STATUS_HINTS:
                problem = f"No events were recognised, but {column.name!r} may hold them."
                every = ("every row is a repair", {"event": False})
                raise DataError(offer(problem, *codes.as_codes(column, "event"), every))
    for column in draft.spare():
        role = _could_be(table, column, unit, ages)
        if role and not draft[role] and role not in draft.keywords:
            reading = (
                f"it gives each {'row' if role == 'count' else 'unit'}'s {role}",
                {role: column.name},
            )
            if role == "end":  # it matters only if some unit has none
                table.advice.append(offer(f"Column {column.name!r} was not used.", reading))
            else:
                warn(
                    offer(f"Column {column.name!r} was not used.", reading, ("not", {role: False}))
                )


def _could_be(table: Table, column: Column, unit: Column, ages: list[Column]) -> str:
    """Return the role that a column's numbers would fit, if any."""
    per_unit = _pairs(unit, column) == len(unit.values)
    if ages[0].dated or not column.numeric:
        return "end" if ages[0].dated and column.dated and per_unit else ""
    values, age = column.numbers, ages[0].numbers
    if codes.is_ordinary(column) or not (values > 1).any():
        return ""
    if per_unit:
        if not (values < age).any():
            return "end"
        # Small numbers stay below the ages by accident, but not if their ranges overlap.
        return "start" if not (values > age).any() and (values >= np.nanmin(age)).any() else ""
    numbered = pd.Series(values).groupby(unit.positions).cumcount() + 1
    counts = (
        column.words <= known.COUNT_FILLER - {"number", "num", "no"}
        or (values == 1).sum() > (values > 1).sum()
    )
    return "count" if counts and (values != numbered)[values > 0].any() else ""
