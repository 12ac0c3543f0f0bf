"""From a table to the layout of a repair log, long or wide."""

import re
from collections.abc import Set
from itertools import pairwise, takewhile
from typing import Any

import numpy as np
import pandas as pd

from .._checks import Floats
from ..errors import DataError, warn
from . import codes
from . import vocabulary as known
from .layout import DETAILS, LOG_ROLES, Draft, Layout, several
from .tables.column import Column
from .tables.table import Table
from .tables.words import BLANKS, Reading, offer, quoted, words

_REPAIR_WORDS = known.REPAIR_CODES | known.FAILED | {"repairs"}
_AGES = ("age", "maybe age", "date")
_GIVES = {"start": "each unit's start", "end": "each unit's end", "count": "each row's count"}
_GIVES |= {"age": "the age at each unit's first repair"}


def find(table: Table, keywords: dict[str, Any]) -> Layout:
    """Give every column a role."""
    draft = Draft(table, keywords, LOG_ROLES)
    table.key = unit = _unit(draft)
    usual = known.REPAIR_CODES | known.END_CODES | known.START_CODES
    event = codes.find(draft, "event", usual, lambda column: _numbers_repairs(draft, unit, column))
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
    given = codes.given(draft, "event")
    if event:
        _events(draft, event, *given)
    _judge(draft, unit, ages)
    if unused := quoted(column.name for column in draft.spare()):
        table.notes.append(f"Not used: {unused}")
    return draft.finish("a repair log", "not used")


def _row_numbers(unit: Column) -> Floats:
    """Number each unit's rows from 1."""
    return pd.Series(unit.positions).groupby(unit.positions).cumcount().to_numpy() + 1


def _numbers_repairs(draft: Draft, unit: Column, column: Column) -> bool:
    """Say whether a column such as "Failure no." runs 1, 2, 3 in each unit."""
    told = set(codes.KEYWORDS["event"]) & set(draft.keywords)
    beyond_codes = not told and column.numeric and (column.numbers > 2).any()  # R's are 1 and 2
    return bool(beyond_codes and (column.numbers == _row_numbers(unit)).all())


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
    if draft.table.columns[0].heading == "rownames" and not draft["unit"]:
        draft.give("row index", draft.table.columns[0])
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
    joined = [] if starts or "end" in draft.keywords or draft.spare("end") else _joined(draft, unit)
    start = starts[0] if len(starts) == 1 else next(iter(joined), None)
    if not start or start.blank.any() or (_pairs(unit, start) < rows and not joined):
        return []
    # An age that is the same in all of a unit's rows only describes the unit.
    ages = [c for c in draft.spare(*_AGES) if rows == units or _pairs(unit, c) > units]
    stops = [c for c in (draft["end"], draft["age"]) if c] or draft.spare("end") + ages
    stops = list(dict.fromkeys(c for c in stops + joined if c is not start))
    if len(stops) != 1 or (rows == units and stops[0] in (*ages, draft["age"])):
        return []
    draft.give("start", start, "values" if joined else "heading")
    draft.keywords.pop("age", None)
    return [draft.give("end", stops[0], "values" if joined else "heading")]


def _joined(draft: Draft, unit: Column) -> list[Column]:
    """Return a start and a stop, if a unit's rows mostly start where the row before stopped."""
    same = unit.positions[1:] == unit.positions[:-1]
    free = {draft["age"], *draft.spare()}
    for start, stop in pairwise(c for c in draft.table.columns if c in free and c.amount):
        meet = (start.numbers[1:] == stop.numbers[:-1]) & (start.numbers < stop.numbers)[1:]
        if 2 * meet[same].sum() > same.sum():
            return [start, stop]
    return []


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
    if age := draft["age"]:
        return age
    amounts = ([c for c in draft.spare(name) if c.amount] for name in ("age", "maybe age"))
    named = next(filter(None, [*amounts, draft.spare("date"), draft.spare("age")]), [])
    numeric = [c for c in free if (c.numeric or c.dated) and c not in draft.spare("count")]
    if len(found := named or (numeric if guess else [])) == 1:
        return draft.give("age", found[0], "heading" if named else "values")
    if named or numeric:
        raise several("age", named + list(filter(_starts_a_run, numeric)) if named else numeric)
    raise DataError(f"No column of ages was recognised. {draft.table.listed()} Name one in age=.")


def _starts_a_run(column: Column) -> bool:
    """Say whether a column could be the first of a wide table's ages, whatever they are called."""
    return words(column.heading)[-1:] == ("1",) and bool(column.blank.any())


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


def _judge(draft: Draft, unit: Column, ages: list[Column]) -> None:
    """Ask, or warn, if a column that is left over could change the answer."""
    table, end = draft.table, draft["end"]
    marked = any(column.plus.any() for column in ages)
    if not (draft["event"] or "event" in draft.keywords or marked):
        ends_on_a_repair = end and (end.numbers == ages[0].numbers).any()
        spare = [column for column in draft.spare() if not _numbers_repairs(draft, unit, column)]
        for column in filter(codes.could_be_status, spare):
            if ends_on_a_repair or codes.is_flag(column) or column.words & known.STATUS_HINTS:
                problem = f"No events were recognised, but {column.name!r} may hold them."
                every = ("every row is a repair", {"event": False})
                raise DataError(offer(problem, *codes.as_codes([column], "event"), every))
    understood = set().union(*draft.codes.values())
    unmarked = [] if draft["event"] or end or marked else draft.spare()
    for column in [*filter(None, [draft["event"]]), *unmarked]:
        if set(column.codes) - understood and (ways := _by_place(unit, ages[0], column)):
            problem = f"Every unit's last row has the same code in {column.name!r}."
            table.advice.append(offer(problem, *ways))
    for column in draft.spare():
        role = _could_be(table, column, unit, ages)
        if role and (role == "age" or not draft[role]) and role not in draft.keywords:
            problem = f"Column {column.name!r} was not used."
            reading = (f"it gives {_GIVES[role]}", {role: column.name})
            otherwise = ("not", {role: ages[0].name if role == "age" else False})
            if role == "end":  # it matters only if some unit has none
                table.advice.append(offer(problem, reading))
            else:
                warn(offer(problem, reading, otherwise))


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


def _could_be(table: Table, column: Column, unit: Column, ages: list[Column]) -> str:
    """Return the role that a column's numbers would fit, if any."""
    per_unit = _pairs(unit, column) == len(unit.values)
    if ages[0].dated or not column.numeric:
        return "end" if ages[0].dated and column.dated and per_unit else ""
    values, age = column.numbers, ages[0].numbers
    if codes.is_ordinary(column) or not (values > 1).any():
        return ""
    if per_unit:
        if len(ages) == 1 and _starts_a_run(column):
            return "age"  # and the column that was taken for it only describes the unit
        if not (values < age).any():
            return "end"
        # Small numbers stay below the ages by accident, but not if their ranges overlap.
        return "start" if not (values > age).any() and (values >= np.nanmin(age)).any() else ""
    headed = column.words <= known.COUNT_FILLER - {"number", "num", "no"}
    counts = headed or (values == 1).sum() > (values > 1).sum()
    return "count" if counts and (values != _row_numbers(unit))[values > 0].any() else ""
