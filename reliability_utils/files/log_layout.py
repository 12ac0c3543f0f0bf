"""From a table to the layout of a repair log, long or wide."""

import re
from collections.abc import Set
from functools import partial
from itertools import pairwise, takewhile
from typing import Any

import pandas as pd

from ..errors import DataError, warn
from . import codes, log_leftovers
from . import vocabulary as known
from .layout import DETAILS, LOG_ROLES, Draft, Layout, several
from .tables.column import Column
from .tables.table import Table
from .tables.words import BLANKS, offer, quoted, words

_REPAIR_WORDS = known.REPAIR_CODES | known.FAILED | {"repairs"}
_END_ROWS = known.terms("end censored suspended end_of_observation")
_AGES = ("age", "maybe age", "date", "weak age")


def find(table: Table, keywords: dict[str, Any]) -> Layout:
    """Give every column a role."""
    draft = Draft(table, keywords, LOG_ROLES)
    table.key = unit = _unit(draft)
    usual = known.REPAIR_CODES | known.END_CODES | known.START_CODES
    counts = partial(log_leftovers.numbers_repairs, draft, unit)
    event = codes.find(draft, "event", usual, counts) or _unheaded_events(draft)
    ages = (event and _spells(draft, unit, event)) or _ages(draft, unit, may_be_wide=not event)
    for role in ("start", "end"):
        draft.take(role, role, fits=partial(_is_like, ages[0]))
    for role in DETAILS:
        if len(ages) == 1:
            draft.take(role, role, fits=_is_detail)
        elif draft[role]:
            raise DataError(f"A wide table has no place for each repair's {role}. Use a long one.")
    given = codes.given(draft, "event")
    if event:
        _events(draft, event, *given)
    log_leftovers.judge(draft, unit, ages)
    if unused := quoted(column.name for column in draft.spare()):
        table.notes.append(f"Not used: {unused}")
    return draft.finish("a repair log", "not used")


def _unheaded_events(draft: Draft) -> Column | None:
    """Take a flag such as "Retired", or a column with rows of "end", if nothing else gives ends."""
    ends = [column for column in draft.spare("end") if not codes.is_flag(column)]
    if ends or draft.table.has_plus or "end" in draft.keywords:
        return None
    flag = draft.take("event", "end", fits=codes.is_flag, by="values")
    return flag or draft.take("event", fits=_has_end_rows, by="values")


def _has_end_rows(column: Column) -> bool:
    few = len(column.values) < codes.MOST_CODES and not codes.is_ordinary(column)
    return few and not _END_ROWS.isdisjoint(column.codes)


def _is_like(age: Column, column: Column) -> bool:
    """Say whether a column is measured as the ages are: in dates, or in numbers."""
    if not age.dated:
        return column.amount or (column.numeric and not age.amount)
    # A sheet's serial numbers are dates too, if the ages are written so.
    serial = all(c.mostly(_is_serial) for c in (age, column)) and not column.words & known.AGE
    return column.dated or serial


def _is_serial(value: Any) -> bool:
    return bool(re.fullmatch(r"[2-6]\d{4}", str(value)))


def _is_detail(column: Column) -> bool:
    counts = column.words & {"count", "frequency", "freq", "repairs"}
    return bool(counts or known.suggests(column.heading) != "count") and not column.blank.all()


def _stem(column: Column) -> tuple[str, ...]:
    """Return a heading's words without the number in "Repair 2" or "2nd repair"."""
    return tuple(w for w in words(column.heading) if not re.fullmatch(r"\d+|st|nd|rd|th", w))


def _unit(draft: Draft) -> Column:
    """Take the column of unit names: by its heading, or else the first."""
    first, *others = draft.table.columns
    named = any(known.suggests(column.heading) in ("", "unit") for column in others[:1])
    if first.heading == "rownames" and first.numeric and named and not draft["unit"]:
        draft.give("row index", first)
    table, index = draft.table, draft["row index"]
    if column := draft.take("unit", "unit"):
        return column
    for first in draft.spare()[:1]:
        numbered = _stem(first) != words(first.heading)
        if index and numbered:
            return draft.give("unit", index, "position")  # a wide table that was indexed by unit
        leads = first in table.columns[: 2 if index else 1] and len(table.columns) > 1
        if leads and not numbered and known.suggests(first.heading) in ("", "weak count"):
            return draft.give("unit", first, "position")
    raise several("unit", [c for c in draft.spare() if not c.dated] or table.columns)


def _spells(draft: Draft, unit: Column, event: Column) -> list[Column]:
    """Recognise rows that each run from a start to a stop, and return the column of stops."""
    elsewhere = "start" in draft.keywords and not draft["start"]
    if elsewhere or event.among(known.START_CODES).any() or draft.keywords.get("end") is False:
        return []
    starts, ends = draft.either("start"), draft.either("end")
    # A layout of such rows says age=False, so that no other column is taken for the ages.
    if draft.keywords.get("age") is False and draft["start"] and draft["end"]:
        return ends
    joined = [] if starts else _joined(draft, unit)
    start = starts[0] if len(starts) == 1 else next(iter(joined), None)
    rows, units = len(draft.table), len(unit.values)
    if not start or (start.pairs_with(unit) < rows and not joined):
        return []
    # An age that is the same in all of a unit's rows only describes the unit.
    ages = [c for c in draft.spare(*_AGES) if rows == units or c.varies_within(unit)]
    ages = [column for column in ages if start.dated or not column.dated]
    if chosen := draft["age"]:
        ages = [chosen]
    stops = [column for column in dict.fromkeys([*ends, *ages, *joined]) if column is not start]
    if len(stops) != 1 or not _is_like(stop := stops[0], start):
        return []
    if not start.dated and (start.numbers > stop.numbers).mean() >= 0.5:
        return []
    if stop in ages and (rows == units or start.blank.any()):
        return []  # as likely, each unit's start is given once
    if "end" in draft.keywords and not draft["end"]:
        if joined and start not in draft.spare(*_AGES):  # else the start would pass for the ages
            return []
        raise DataError(f"The rows end in {stop.name!r}. Drop end=, and give every unit a row.")
    draft.give("start", start, "values" if joined else "heading")
    draft.keywords["age"] = False
    return [draft.give("end", stop, "values" if joined else "heading")]


def _joined(draft: Draft, unit: Column) -> list[Column]:
    """Return a start and a stop, if a unit's rows mostly start where the row before stopped."""
    same = unit.positions[1:] == unit.positions[:-1]
    free, aged = {draft["age"], draft["end"], *draft.spare()}, draft.spare(*_AGES)
    for start, stop in pairwise(c for c in draft.table.columns if c in free and c.amount):
        numbered = "0" in start.words  # "time0" is a start even with gaps, as "Time in" is not
        gaps = start.numbers[1:] - stop.numbers[:-1]
        meet = (gaps >= 0) if numbered else (gaps == 0)
        meet &= (start.numbers < stop.numbers)[1:]
        # "Miles" beside "Next service due" is no start, though "time1" beside "time2" is.
        is_age = start in aged and _stem(start) != _stem(stop)
        if 2 * meet[same].sum() > same.sum() and not is_age and start not in draft.parts:
            return [start, stop]
    return []


def _ages(draft: Draft, unit: Column, may_be_wide: bool) -> list[Column]:
    """Take the column of ages or, in a wide table, all of them."""
    table, chosen = draft.table, draft["age"]
    free = draft.spare(*_AGES, "", "status", "kind", "count", "lower", "upper", "last inspected")
    free += draft.spare("weak count", "weak start")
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
    if age := draft["age"]:
        return age
    aged = draft.spare("age") + [c for c in draft.spare("weak start") if c.words & known.AGE]
    amounts = ([c for c in found if c.amount] for found in (aged, draft.spare("maybe age")))
    weak = [column for column in draft.spare("weak age") if column.numeric]
    others = [draft.spare("date"), draft.spare("age"), weak]
    named = next(filter(None, [*amounts, *others]), [])
    numeric = [c for c in free if c.numeric and c not in draft.spare("count")]
    numeric = [column for column in numeric if not codes.is_flag(column)]
    numeric = numeric or [column for column in free if column.dated]
    if len(found := named or (numeric if guess else [])) == 1:
        return draft.give("age", found[0], "heading" if named else "values")
    unnamed = numeric + [column for column in draft.spare("end") if column.numeric]
    rivals = filter(log_leftovers.starts_a_run, numeric) if named else unnamed
    if choices := [*named, *rivals]:
        raise several("age", choices)
    raise DataError(f"No column of ages was recognised. {draft.table.listed()} Name one in age=.")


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


def _events(
    draft: Draft, column: Column, repairs: Set[str], ends: Set[str], starts: Set[str]
) -> None:
    """Work out the codes of starts, of repairs and of ends."""
    present = set(column.codes)
    # Beside an E, as in Weibull++, S is a start and not a suspension.
    starts = {*starts, *known.START_CODES, *({"s"} if "e" in present else ())} - repairs - ends
    rest = present - repairs - ends - starts - BLANKS
    if repairs or ends:
        ends = ends or codes.opposite(repairs, rest, known.REPAIR_CODES, known.END_CODES)
        repairs = repairs or rest
    else:
        yes, no = codes.flags(column, "event", but=starts)
        repairs, ends = yes | (known.REPAIR_CODES - no), no | (known.END_CODES - starts)
        if len(others := rest - ends) == 1 and rest & ends and not others & repairs:
            repairs, (name,) = others, codes.spelt(column, others)
            draft.keywords["repair"] = name
            problem = f"In {column.name!r}, only {name!r} can be a repair, and it was read as one."
            warn(offer(problem, ("so", {"repair": name})))
    codes.settle(draft, "event", column, {"start": starts, "repair": repairs, "end_code": ends})
