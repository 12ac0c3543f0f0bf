"""Read a repair log from a file or a DataFrame."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from .. import _checks
from .._checks import Floats
from ..errors import DataError
from ..repairs.log import RepairLog
from . import events, limits, repair_columns
from .dates import between, is_dated, is_plain_number, read_dates
from .histories import Histories
from .loading import Source, load
from .numbers import NumberReader, Numbers
from .table import Column, Mask, Table


def read_repair_log(
    source: Source,
    *,
    unit: str | None = None,
    age: str | None = None,
    event: str | Literal[False] | None = None,
    repair: Any = None,
    end_code: Any = None,
    start: str | Mapping[Any, float] | Literal[False] | None = None,
    end: str | Mapping[Any, float] | Literal[False] | None = None,
    cost: str | Literal[False] | None = None,
    downtime: str | Literal[False] | None = None,
    kind: str | Literal[False] | None = None,
    count: str | Literal[False] | None = None,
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
    with a trailing ``+``, or a column of end ages. Pass False for ``event``, ``start``, ``end``,
    ``cost``, ``downtime``, ``kind`` or ``count`` to say that no column holds it.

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
    count : str, optional
        The column that holds the number of repairs in each row, which share its cost.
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
    keywords: dict[str, Any] = dict(unit=unit, age=age, event=event, start=start, end=end)
    keywords |= dict(cost=cost, downtime=downtime, kind=kind, count=count)
    by_unit = {k: keywords[k] for k in ("start", "end") if _is_by_unit(k, keywords[k])}
    keywords |= dict.fromkeys(by_unit, False)
    sought = {keyword for keyword, name in keywords.items() if name is None}
    table = load(source, keywords.values(), sheet, encoding, separator, header_line)
    named, numbers = table.claim(keywords), NumberReader(table, decimal)

    histories = Histories(table, repair_columns.units(table, named.get("unit")))
    happened = events.find(table) if "event" in sought else named.get("event")
    columns = repair_columns.ages(table, named.get("age"), may_be_wide=not happened)
    dated = is_dated(columns[0])
    edges = _edge_columns(table, named, sought, dated)
    table.flag_overflow()
    ages = _read_ages(table, numbers, columns, edges, dated, dayfirst)
    idle = _without_age(table, columns, edges.get("end"))
    what = events.read(table, happened, repair, end_code, idle)
    histories.enter(columns, edges, ages, what)
    for name, given in by_unit.items():
        histories.supply(name, given, dated)
    rows, repair_ages = histories.repairs()

    described = repair_columns.details(table, named, sought, wide=len(columns) > 1)
    details = _details(table, numbers, described, rows)
    if "count" in sought and "count" in details:
        _refuse_running_count(described["count"], details["count"], histories.unit[rows])
    if "kind" in sought and happened and (repair is not None or end_code is not None):
        details = events.kinds(happened, rows) | details
    if "event" in sought and not happened and not any(ages[c].marked.any() for c in columns):
        events.refuse_if_hidden(table, histories.ends_on_a_repair())
    table.report()
    if table.spare:
        table.notes.append(f"Not used: {_checks.listing(repr(c.name) for c in table.spare)}")
    log = _log(histories, rows, repair_ages, details, dated)
    return replace(log, notes=tuple(table.notes))


def _is_by_unit(keyword: str, given: Any) -> bool:
    if isinstance(given, Mapping | pd.Series):
        return True
    if given is None or given is False or isinstance(given, str):
        return False
    raise DataError(f"{keyword}= must name a column or, for ages that are not dates, be a dict.")


def _edge_columns(
    table: Table, named: dict[str, Column], sought: set[str], dated: bool
) -> dict[str, Column]:
    """Take the columns, if any, in which each unit's observation starts and ends."""
    fits = is_dated if dated else is_plain_number
    found = {
        name: table.take(name, name, fits=fits) if name in sought else named.get(name)
        for name in ("start", "end")
    }
    return {name: column for name, column in found.items() if column}


def _read_ages(
    table: Table,
    numbers: NumberReader,
    columns: list[Column],
    edges: dict[str, Column],
    dated: bool,
    dayfirst: bool | None,
) -> dict[Column, Numbers]:
    every = [*columns, *edges.values()]
    if dated:
        unmarked = np.zeros(len(table), bool)
        read = [Numbers(days, unmarked) for days in read_dates(table, every, dayfirst)]
    else:
        read = [numbers.read(c, needed=False, plus=c is not edges.get("start")) for c in every]
    names = _checks.listing(repr(c.name) for c in columns)
    table.notes.append(f"Age{' in days' * dated} from {names}")
    table.notes += [f"Each unit's {name} from {column.name!r}" for name, column in edges.items()]
    return dict(zip(every, read, strict=True))


def _without_age(table: Table, columns: list[Column], end: Column | None) -> Mask:
    """Return the rows with an end but no age: units never repaired. Record those with neither."""
    blank = np.logical_and.reduce([column.blank for column in columns])
    ended = ~end.blank if end else np.zeros(len(table), bool)
    cure = "" if end else " (for a unit never repaired, name a column of ends in end=)"
    table.flag(blank & ~ended, columns[0], f"where an age is needed{cure}")
    return blank & ended


def _details(
    table: Table, numbers: NumberReader, columns: dict[str, Column], rows: Any
) -> dict[str, Any]:
    """Return each repair's cost, downtime, kind and number, where the table gives them."""
    is_repair = np.zeros(len(table), bool)
    is_repair[rows] = True
    details = {}
    for name, column in columns.items():
        table.notes.append(f"{name.capitalize()} from {column.name!r}")
        missing = column.unfilled if name == "kind" else column.blank
        needed = f"where a {'kind' if name == 'kind' else 'number'} is needed"
        table.flag(is_repair & missing, column, f"{needed}: fill it in, or pass {name}=False")
        if name == "kind":
            details[name] = column.labels()[column.positions[rows]]
            continue
        is_count = name == "count"
        values = numbers.counts(column, False) if is_count else numbers.read(column, False).values
        # A frequency of 1 on an end row counts the unit itself.
        table.flag(~is_repair & (values > is_count), column, "belongs to no repair")
        details[name] = values[rows]
    if "count" in details:
        spent = sum(details.get(name, 0) for name in ("cost", "downtime")) > 0
        is_repair[rows] = (details["count"] == 0) & spent
        table.flag(is_repair, columns["count"], "repairs cannot have a cost or downtime")
    return details


def _refuse_running_count(column: Column, counts: Floats, units: Any) -> None:
    """Raise if a count of repairs may be each unit's running or final total."""
    groups = pd.Series(counts).groupby(units)
    totals = (groups.cumcount() + 1, groups.transform("size"))
    if (counts > 1).any() and any((counts == total).all() for total in totals):
        raise DataError(
            f"Column {column.name!r} may count the repairs in each row, or each unit's total. "
            f"Pass count={column.name!r} for the first, or count=False for the second."
        )


def _log(
    histories: Histories, rows: Any, ages: Floats, details: dict[str, Any], dated: bool
) -> RepairLog:
    histories.require(
        "end", "no end of observation", 'a row whose event is "end", a last age with a trailing +'
    )
    units, starts, ends = histories.unit[rows], histories.edge["start"], histories.edge["end"]
    if dated:
        histories.require("start", "no start date", 'a row whose event is "start"')
        ages, ends, starts = between(starts[units], ages), between(starts, ends), 0 * starts
    if (counts := details.pop("count", None)) is not None:
        limits.check(counts.sum(), "rows")
        each = np.repeat(np.arange(len(counts)), counts.astype(int))
        units, ages = units[each], ages[each]
        details = {
            k: v[each] if k == "kind" else v[each] / counts[each] for k, v in details.items()
        }
    names = histories.names
    end, start = pd.Series(ends, names), pd.Series(np.nan_to_num(starts), names)
    return RepairLog.from_events(names.to_numpy()[units], ages, end, start, **details)
