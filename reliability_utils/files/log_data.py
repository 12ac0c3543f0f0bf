"""From a layout to a repair log: each unit's windows of observation, and its repairs."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks
from .._checks import Floats
from ..errors import DataError
from ..repairs.log import RepairLog
from . import checks
from .layout import DETAILS, Layout, columns
from .tables import dates, limits
from .tables.column import Column, Mask
from .tables.table import Table
from .tables.words import offer, quoted

#: The starts, the repairs and the ends: each one's unit and age, and its row and column.
Marks = dict[str, pd.DataFrame]


def build(table: Table, layout: Layout) -> RepairLog:
    """Read the rows, and report together all that are bad."""
    by_role, keywords = columns(table, layout), layout.keywords
    role = {name: found[0] for name, found in by_role.items()}
    aged = by_role.get("age") or [role["end"]]
    unit, names = checks.unit_names(table, role["unit"], keywords.get("match_case"))
    marks = _marks(table, layout, role, aged, unit)
    for what in ("start", "end"):
        if isinstance(given := keywords.get(what), Mapping | pd.Series):
            if aged[0].dated:
                raise DataError(f"With dates, {what}= must name a column.")
            names = _supply(marks, names, what, given, as_text=role["unit"].original is None)
    repairs = marks["repair"].sort_values("row", kind="stable")
    if keywords.get("ends_at_last_repair"):
        latest = repairs.sort_values("age").drop_duplicates("unit", keep="last")
        marks["end"] = pd.concat([marks["end"], latest[~latest.unit.isin(marks["end"].unit)]])
    first, last, gaps = _windows(table, marks, len(names))
    _flag(table, repairs[repairs.age < first[repairs.unit]], "is before the unit's start")
    _flag(table, repairs[repairs.age > last[repairs.unit]], "is after the unit's end")
    details = _details(table, layout, role, repairs)
    table.report()

    cure = 'a row whose event is "end", a last age with a trailing +, or end=.'
    cure = offer(cure, ("watching truly stopped at the last repair", {"ends_at_last_repair": True}))
    _refuse(names[np.isnan(last)], "no end of observation", "\n".join([cure, *table.advice]))
    if aged[0].dated:
        meters = [
            (f"{c.name!r} is a meter", {"age": c.name})
            for c in by_role.get("not used", [])
            if c.numeric
        ]
        cure = offer('a row whose event is "start", or start=.', *meters)
        _refuse(names[np.isnan(first)], "no start date", cure)

    def age(values: Any, units: Any) -> Floats:
        return dates.between(first[units], values) if aged[0].dated else values

    unseen: dict[Any, list[Any]] = {}
    for position, *gap in gaps.itertuples(index=False):
        unseen.setdefault(names[position], []).append(age(np.array(gap), position))
    count = details.pop("count", np.ones(len(repairs)))
    limits.check(count.sum(), "rows")
    each = np.repeat(np.arange(len(repairs)), count.astype(int))
    details = {k: v[each] if k == "kind" else v[each] / count[each] for k, v in details.items()}
    units, ages = repairs.unit.to_numpy()[each], repairs.age.to_numpy()[each]
    end, start = (pd.Series(np.nan_to_num(age(edge, ...)), names) for edge in (last, first))
    log = RepairLog.from_events(
        names.to_numpy()[units], age(ages, units), end, start, gaps=unseen or None, **details
    )
    return replace(log, notes=tuple(dict.fromkeys(table.notes)), layout=layout)


def _marks(
    table: Table, layout: Layout, role: dict[str, Column], aged: list[Column], unit: Any
) -> Marks:
    """Return every start, repair and end that the table gives."""
    every = list(dict.fromkeys([*aged, *(role[name] for name in ("start", "end") if name in role)]))
    if aged[0].dated:
        table.notes.append("Ages are in days")
        ages = dict(zip(every, table.days(*every), strict=True))
    else:
        ages = {c: table.numbers(c, needed=False, plus=c is not role.get("start")) for c in every}
    # A row with an end but no age is a unit that was never repaired.
    idle = np.logical_and.reduce([column.blank for column in aged])
    cure = "" if "end" in role else " (for a unit never repaired, name a column of ends in end=)"
    table.flag(idle & role.get("end", aged[0]).blank, aged[0], f"where an age is needed{cure}")
    starts = ends = np.zeros(len(table), bool)
    repairs = ~starts
    if event := role.get("event"):
        starts, repairs, ends = map(event.among, layout.codes.values())
        unknown = ~(starts | repairs | ends | (idle & event.blank))
        table.flag(unknown, event, "is not a known event", most=8)
        table.flag(idle & repairs, event, "is a repair with no age")
        table.flag(aged[0].plus & repairs, aged[0], "marks an end, but is a repair")

    def at(column: Column, where: Mask) -> pd.DataFrame:
        rows = np.flatnonzero(where & ~np.isnan(ages[column]))
        found = pd.DataFrame({"unit": unit[rows], "age": ages[column][rows], "row": rows})
        return found.assign(column=table.columns.index(column))

    marks = {
        "start": pd.concat(at(column, starts) for column in aged),
        "repair": pd.concat(at(column, repairs & ~column.plus) for column in aged),
        "end": pd.concat(at(column, ends | column.plus) for column in aged),
    }
    for what in {"start", "end"} & set(role):  # such a column repeats itself in a unit's rows
        both = pd.concat([marks[what], at(role[what], ~role[what].blank)])
        marks[what] = both.drop_duplicates(["unit", "age"])
    return marks


def _supply(marks: Marks, names: pd.Index, what: str, given: Any, as_text: bool) -> pd.Index:
    """Add the starts or ends that the caller gave by unit. Return the names, with any new ones."""
    whose = pd.Index([str(name) if as_text else name for name, _ in given.items()])
    if len(new := whose[~whose.isin(names)].unique()):
        names = names.append(new)
    units = names.get_indexer(whose)
    twice = whose.duplicated() | np.isin(units, marks[what].unit)
    _refuse(whose[twice], f"two {what}s", "only one.")
    ages = _checks.non_negative(what, [age for _, age in given.items()])
    added = pd.DataFrame({"unit": units, "age": ages, "row": -1, "column": -1})
    marks[what] = pd.concat([marks[what], added])
    return names


def _windows(table: Table, marks: Marks, units: int) -> tuple[Floats, Floats, pd.DataFrame]:
    """Return each unit's first start and last end, NaN if it has none, and the gaps between.

    In order of age, a unit's starts and ends must take turns. The first start may be left out.
    """
    # At one age, a unit's first start comes before an end, and its later starts after one.
    starts = marks["start"].sort_values("age")
    starts = starts.assign(opens=True, order=2 * starts.duplicated("unit"))
    edges = pd.concat([starts, marks["end"].assign(opens=False, order=1)], ignore_index=True)
    edges = edges.sort_values(["unit", "age", "order"])
    is_first, is_last = ~edges.duplicated("unit"), ~edges.duplicated("unit", keep="last")
    again = ~is_first & (edges.opens == edges.opens.shift())
    _flag(table, edges[again & edges.opens], "is a second start, with no end before it")
    _flag(table, edges[again & ~edges.opens], "is a second end, with no start before it")
    reopens = edges.opens & ~is_first & ~again
    _flag(table, edges[reopens & is_last], "is a start after the unit's last end")
    first, last = (
        edges[rows].set_index("unit").age.reindex(range(units)).to_numpy()
        for rows in (is_first & edges.opens, is_last & ~edges.opens)
    )
    gaps = edges.assign(closed=edges.age.shift())[reopens & (edges.age.diff() > 0)]
    return first, last, gaps[["unit", "closed", "age"]]


def _flag(table: Table, marks: pd.DataFrame, why: str) -> None:
    for column, found in marks[marks.row >= 0].groupby("column"):
        table.flag(np.isin(np.arange(len(table)), found.row), table.columns[column], why)


def _details(
    table: Table, layout: Layout, role: dict[str, Column], repairs: pd.DataFrame
) -> dict[str, Any]:
    """Return each repair's cost, downtime, kind and number, where the table gives them."""
    rows, keywords, details = repairs.row.to_numpy(), layout.keywords, {}
    is_repair = np.zeros(len(table), bool)
    is_repair[rows] = True
    if "repair" in keywords and "kind" not in keywords and len(layout.codes.get("repair", ())) > 1:
        details["kind"] = role["event"].labels[role["event"].positions[rows]]
    for name, column in ((name, role[name]) for name in DETAILS if name in role):
        missing = is_repair & (column.unfilled if name == "kind" else column.blank)
        table.flag(missing, column, f"where a {name} is needed: fill it in, or pass {name}=False")
        if name == "kind":
            details[name] = column.labels[column.positions[rows]]
            continue
        values = (table.counts if name == "count" else table.numbers)(column, False)
        # A frequency of 1 on an end row counts the unit itself.
        table.flag(~is_repair & (values > int(name == "count")), column, "belongs to no repair")
        details[name] = values[rows]
    if counted := role.get("count"):
        counts, spent = details["count"], details.get("cost", 0) + details.get("downtime", 0)
        is_repair[rows] = (counts == 0) & (spent > 0)
        table.flag(is_repair, counted, "repairs cannot have a cost or downtime")
        if layout.to_frame().evidence[counted.name] != "keyword":
            checks.refuse_running_count(counted, counts, repairs.unit.to_numpy())
    return details


def _refuse(units: pd.Index, problem: str, cure: str) -> None:
    if len(units) > 1:
        raise DataError(f"{len(units):,} units have {problem}: {quoted(units)}. Give each {cure}")
    if len(units):
        raise DataError(f"Unit {quoted(units)} has {problem}. Give it {cure}")
