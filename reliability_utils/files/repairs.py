"""Read a repair log from a file or a DataFrame."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks
from ..errors import DataError
from ..repairs.log import RepairLog
from . import status as statuses
from . import vocabulary
from .dates import is_dated, read_dates
from .loading import Source, load
from .numbers import NumberReader, is_numeric
from .table import Column, Table

_EVENT_WORDS = vocabulary.REPAIR_CODES | vocabulary.END_CODES | vocabulary.START_CODES


def read_repair_log(
    source: Source,
    *,
    unit: str | None = None,
    age: str | None = None,
    event: str | None = None,
    repair: Any = None,
    end_code: Any = None,
    start: str | Mapping[Any, float] | None = None,
    end: str | Mapping[Any, float] | None = None,
    cost: str | None = None,
    downtime: str | None = None,
    kind: str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    header_line: int | None = None,
) -> RepairLog:
    """Read repair histories from CSV, TSV, text, xlsx or a DataFrame.

    A long table has a row for each repair. A wide one has a row for each unit, with its repair
    ages side by side. Every unit needs one end of observation: a row whose event is "end", an age
    with a trailing ``+``, or a column of end ages.

    Parameters
    ----------
    source : path, open file or DataFrame
        The table.
    unit, age, event : str, optional
        The columns that hold the unit's name, the age or date, and what happened.
    repair, end_code : optional
        The event code, or list of codes, for a repair and for the end of observation. Several
        repair codes become kinds.
    start, end : str or mapping, optional
        A column, or a dict by unit, of the ages at which observation began and ended. With dates,
        ``start`` is the column of dates on which units entered service, and ages are in days.
    cost, downtime, kind : str, optional
        The columns that describe each repair.
    sheet, decimal, dayfirst, encoding, separator, header_line
        As for `read_life_data`.

    Returns
    -------
    RepairLog

    Raises
    ------
    DataError
        For an ambiguity, or for all the bad rows together. No row of data is ever dropped.

    Examples
    --------
    >>> table = pd.DataFrame({"Truck": ["007", "007", "008"], "Miles": ["1200", "9000+", "4000+"]})
    >>> ru.read_repair_log(table).windows.to_numpy().tolist()
    [['007', 0.0, 9000.0], ['008', 0.0, 4000.0]]
    """
    keywords: dict[str, Any] = dict(
        unit=unit, age=age, event=event, cost=cost, downtime=downtime, kind=kind
    )
    given = {"start": start, "end": end}
    keywords |= {name: value if isinstance(value, str) else None for name, value in given.items()}
    table = load(source, keywords.values(), sheet, encoding, separator, header_line)
    named, numbers = table.claim(**keywords), NumberReader(table, decimal)
    names = _unit_names(table, named["unit"])
    happened = named["event"] or statuses.find(table, _EVENT_WORDS, "event")
    columns = _age_columns(table, named["age"], wide=happened is None)
    dated = is_dated(columns[0])
    for name in given:
        if given[name] is None:
            named[name] = table.take(name, name, fits=is_dated if dated else _is_plain_number)
    edges = {name: column for name in given if (column := named[name])}
    read = [*columns, *edges.values()]
    if dated:
        values, marks = read_dates(table, read, dayfirst), [np.zeros(len(table), bool)] * len(read)
    else:
        parsed = [numbers.read(c, needed=False, plus=True, unit=names) for c in read]
        values, marks = [p.values for p in parsed], [p.marked for p in parsed]
    table.notes.append(
        f"Age{' in days' * dated} from {_checks.listing(repr(c.name) for c in columns)}"
    )
    table.notes += [f"Each unit's {name} from {column.name!r}" for name, column in edges.items()]

    what = _events(table, happened, repair, end_code, names) if happened else "repair"
    has_end = edges["end"].blank if "end" in edges else np.ones(len(table), bool)
    table.flag(
        np.all([c.blank for c in columns], axis=0) & has_end,
        columns[0],
        "where an age is needed",
        names,
    )
    parts = []
    for position, (column, ages, marked) in enumerate(zip(read, values, marks, strict=True)):
        own = (
            np.where(marked, "end", what)
            if position < len(columns)
            else list(edges)[position - len(columns)]
        )
        if happened and position < len(columns):
            table.flag(marked & (what == "repair"), column, "marks an end, but is a repair", names)
        cells = {
            "row": np.arange(len(table)),
            "column": position,
            "unit": names,
            "age": ages,
            "what": own,
        }
        parts.append(pd.DataFrame(cells)[~column.blank])
    entries = pd.concat(parts, ignore_index=True)

    def flag(bad: pd.Series, why: str) -> None:
        for position, rows in entries.row[bad].groupby(entries.column):
            table.flag(np.isin(np.arange(len(table)), rows), read[position], why, names)

    limits = {}
    for name, value in given.items():
        own = entries[entries.what == name]
        # A column of ends repeats its value on each of a unit's rows, which is one end.
        own = own[(own.column < len(columns)) | ~own.duplicated(["unit", "age"])]
        flag(
            pd.Series(entries.index.isin(own.index[own.duplicated("unit")])), f"is a second {name}"
        )
        limits[name] = own.drop_duplicates("unit").set_index("unit").age
        if value is not None and not isinstance(value, str):
            limits[name] = _merged(limits[name], value, name, dated)
    is_repair = entries.what == "repair"
    flag(is_repair & (entries.age > entries.unit.map(limits["end"])), "is after the unit's end")
    flag(entries.age < entries.unit.map(limits["start"]), "is before the unit's start")
    repairs = entries[is_repair]
    details = _details(table, numbers, named, repairs.row.to_numpy(), names, len(columns) > 1)
    if (
        "kind" not in details
        and happened
        and len(statuses.codes(repair)) > 2 - (repair not in (0, 1))
    ):
        details["kind"] = happened.labels()[repairs.row]
    table.report()

    order = pd.Index(pd.unique(names))
    _require(
        order.difference(limits["end"].index),
        "no end of observation",
        'a row whose event is "end", a last age with a trailing +, or end=',
    )
    ages, starts = repairs.age.to_numpy(), limits["start"]
    ends = limits["end"].reindex(order.append(limits["end"].index).unique())
    if dated:
        _require(
            order.difference(starts.index),
            "no start date",
            'a row whose event is "start", or start=',
        )
        ages, ends = (
            np.round(ages - repairs.unit.map(starts).to_numpy(), 9),
            (ends - starts[ends.index]).round(9),
        )
        starts = starts[:0]
    times = details.pop("count", 1)
    listed = [np.repeat(v, times) for v in (repairs.unit.to_numpy(), ages)]
    shared: dict[str, Any] = {
        k: np.repeat(v if k == "kind" else v / np.maximum(times, 1), times)
        for k, v in details.items()
    }
    if table.spare:
        table.notes.append(f"Not used: {_checks.listing(repr(c.name) for c in table.spare)}")
    return replace(
        RepairLog.from_events(listed[0], listed[1], ends, starts, **shared),
        notes=tuple(table.notes),
    )


def _is_plain_number(column: Column) -> bool:
    return is_numeric(column) and not is_dated(column)


def _require(units: pd.Index, lacking: str, cure: str) -> None:
    if len(units):
        raise DataError(f"Unit {_checks.listing(map(repr, units))} has {lacking}. Give it {cure}.")


def _merged(from_file: pd.Series, given: Any, name: str, dated: bool) -> pd.Series:
    if dated or not isinstance(given, Mapping | pd.Series):
        raise DataError(f"{name}= must name a column or, for ages that are not dates, be a dict.")
    _require(from_file.index.intersection(list(dict(given))), f"two {name}s", "only one")
    return pd.concat([from_file, pd.Series(given)]) if len(from_file) else pd.Series(given)


def _unit_names(table: Table, column: Column | None) -> Any:
    column = column or table.take("unit", "unit")
    first = table.columns[0]
    if not column and first in table.spare and not first.role and len(table.columns) > 1:
        column = first
        table.used.append(first)
    if not column:
        raise DataError(
            f"No column of unit names was recognised. Name it in unit=. {table.listed()}"
        )
    table.notes.append(f"Units from {column.name!r}")
    table.flag(column.blank, column, "where the unit's name is needed")
    return column.labels()


def _age_columns(table: Table, chosen: Column | None, wide: bool) -> list[Column]:
    """Take the column of ages and, in a wide table, the numbered or unheaded ones beside it."""

    def stem(column: Column) -> tuple[str, ...]:
        return tuple(
            w for w in vocabulary.words(column.heading) if not re.fullmatch(r"\d+|st|nd|rd|th", w)
        )

    def holds_ages(column: Column) -> bool:
        return is_numeric(column) or is_dated(column) or bool(column.blank.all())

    free = [c for c in table.spare if c.role not in ("cost", "downtime", "start", "end", "unit")]
    if wide:
        first = chosen or next(
            (
                c
                for c in free
                if holds_ages(c)
                and (
                    c.role in ("age", "maybe age")
                    or stem(c) != vocabulary.words(c.heading)
                    or stem(c) in ((), ("repairs",))
                )
            ),
            None,
        )
        if first:
            later = table.columns[table.columns.index(first) + 1 :]
            run = [c for c in free if c in later and stem(c) in (stem(first), ())]
            if run:
                table.used += [first, *run]
                return [first, *run]
    column = chosen or table.take("age", "age", fits=_is_plain_number)
    column = (
        column
        or table.take("age", "maybe age", fits=is_numeric)
        or table.take("age", "date", "age")
    )
    if not column and wide and len(numeric := [c for c in free if is_numeric(c)]) == 1:
        table.used.append(column := numeric[0])
    if not column:
        raise DataError(f"No column of ages was recognised. Name it in age=. {table.listed()}")
    for other in table.spare:
        if not other.heading:
            table.flag(~other.blank, other, "has no heading: add one, or quote the row's commas")
    return [column]


def _events(table: Table, column: Column, repair: Any, end_code: Any, names: Any) -> Any:
    """Return "repair", "end" or "start" for each row."""
    repairs, ends, present = statuses.codes(repair), statuses.codes(end_code), set(column.codes)
    starts = set(vocabulary.START_CODES)
    if {"s", "e"} <= present:  # start and end, as in Weibull++
        starts.add("s")
    rest = present - repairs - ends - starts - vocabulary.BLANKS
    if not repairs and not ends:
        yes, no = statuses.flags(column, "repair")
        repairs, ends = set(yes | vocabulary.REPAIR_CODES - no), set(no | vocabulary.END_CODES)
    elif not ends:
        ends = (
            rest
            if rest <= vocabulary.YES | vocabulary.NO | {"2"} and len(rest) == 1
            else rest & vocabulary.END_CODES
        )
    elif not repairs:
        repairs = rest
    found = {
        "start": column.among(starts),
        "end": column.among(ends - starts),
        "repair": column.among(repairs),
    }
    what = np.select(list(found.values()), list(found), "")
    table.flag(what == "", column, "is not a known event: list it in repair= or end_code=", names)
    meanings = [
        f"{statuses.shown(column, rows)} for {name}" for name, rows in found.items() if rows.any()
    ]
    table.notes.append(f"Events from {column.name!r}: {'; '.join(meanings)}")
    return what


def _details(
    table: Table, numbers: NumberReader, named: dict[str, Any], rows: Any, names: Any, wide: bool
) -> dict[str, Any]:
    """Return each repair's cost, downtime, kind and number, where the table gives them."""
    details: dict[str, Any] = {}
    is_repair = np.isin(np.arange(len(table)), rows)
    for name in ("cost", "downtime", "kind", "count"):

        def fits(column: Column, name: str = name) -> bool:
            counted = vocabulary.core(column.heading) & {"count", "frequency", "freq", "repairs"}
            return not column.blank.all() and (name != "count" or bool(counted))

        if wide and named.get(name):
            raise DataError(f"A wide table has no place for each repair's {name}. Use a long one.")
        if wide or not (column := named.get(name) or table.take(name, name, fits=fits)):
            continue
        table.notes.append(f"{name.capitalize()} from {column.name!r}")
        if name == "kind":
            labels = column.labels()
            table.flag(
                is_repair & (pd.isna(labels) | (labels == "")),
                column,
                "where a kind is needed",
                names,
            )
            details[name] = labels[rows]
        elif name == "count":
            details[name] = np.nan_to_num(numbers.counts(column, is_repair)[rows]).astype(int)
        else:
            values = numbers.read(column, is_repair, unit=names).values
            table.flag(~is_repair & (values > 0), column, "belongs to no repair", names)
            details[name] = values[rows]
    return details
