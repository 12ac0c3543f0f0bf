"""From a layout to life data. Each row's units failed after one age and by another."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._checks import Floats
from ..life.data import LifeData
from . import vocabulary as known
from .layout import Layout, columns
from .tables import dates
from .tables.column import Column
from .tables.table import Table
from .tables.words import listed

Roles = dict[str, Column]


class Group(NamedTuple):
    """For each row of the table, so many units that failed between two ages."""

    lower: Any
    upper: Any
    units: Any


def build(table: Table, layout: Layout) -> LifeData:
    """Read the rows, and report together all that are bad."""
    by_role, keywords = columns(table, layout), layout.keywords
    role = {name: found[0] for name, found in by_role.items()}
    count = table.counts(role["count"]) if "count" in role else np.ones(len(table))
    entry, found_later = np.zeros(len(table)), bool(keywords.get("current_status"))
    if "returns" in role:
        groups = _returns(table, by_role["returns"], role["count"], count, found_later)
    elif "failed_at" in role or "survived_to" in role:
        groups = _lists(table, role, count, found_later)
    else:
        lower, upper, entry = _ages(table, role, keywords.get("as_of"))
        whole = Group(lower, upper, count)
        read = _drops if "survived_count" in role else _by_status
        read = _tallies if "failed_count" in role else read
        groups = read(table, role, layout, whole)

    # A row of the table gives a row of data for each group in which it has units.
    lower, upper, count = (np.column_stack(each) for each in zip(*groups, strict=True))
    present, entered = count > 0, entry[:, np.newaxis]
    aged = next(role[name] for name in ("time", "upper", "end", "failed_at", *role) if name in role)
    advice = "is a failure at age 0: give the age by which it was found as an upper bound instead"
    table.flag((present & (upper == 0)).any(axis=1), aged, advice)
    if "entry" in role:
        late = present & ((entered >= upper) | ((entered > lower) & (lower > 0)))
        table.flag(
            late.any(axis=1), role["entry"], "is not before the unit failed or was last seen"
        )
    table.report()

    keep = present | (len(groups) == 1)
    rows, _ = np.nonzero(keep)
    by_name = {column.name: column for column in table.columns}
    kept = [by_name.get(name) or table.named(name) for name in listed(keywords["covariates"])]
    cells = {c.name: table.cells(c, as_text=known.suggests(c.heading) == "unit") for c in kept}
    covariates = pd.DataFrame(cells).iloc[rows] if kept else None
    notes = tuple(dict.fromkeys(table.notes))
    return LifeData(
        lower[keep], upper[keep], count[keep], covariates, False, notes, entry[rows], layout
    )


def _ages(table: Table, role: Roles, as_of: Any) -> tuple[Floats, Floats, Floats]:
    """Return each row's bounds, as far as its ages alone tell, and its age at entry."""
    entered, entry = role.get("entry"), np.zeros(len(table))
    if entered and not (entered.dated and "start" in role):
        entry, entered = np.nan_to_num(table.numbers(entered, needed=False)), None
    if time := role.get("time"):
        age = table.numbers(time, plus=True)
        if minutes := role.get("minutes"):
            age = age + table.numbers(minutes) / 60
        lower = age
        if seen := role.get("last inspected"):
            lower = np.where(seen.blank | time.plus, age, table.numbers(seen, needed=False))
            table.flag(lower > age, seen, f"is later than {time.name!r}")
        return lower, np.where(time.plus, np.inf, age), entry
    if low := role.get("lower"):
        high = role["upper"]
        lower = np.where(low.blank, 0, table.numbers(low, needed=high.blank))
        upper = np.where(high.blank, np.inf, table.numbers(high, needed=False, infinite=True))
        table.flag(lower > upper, high, f"is below {low.name!r}")
        return lower, upper, entry
    start, end = role["start"], role["end"]
    if start.dated or end.dated:
        table.notes.append("Ages are in days")
        first, last, watched = table.days(start, end, entered or start)
        entry = np.fmax(dates.between(first, watched), entry)
        table.flag(start.blank, start, "where a date is needed")
        if as_of is None:
            table.flag(end.blank, end, "has no end: for units in service, give as_of=")
        else:
            last = np.where(end.blank, dates.day_of("as_of", as_of), last)
    else:
        first, last = table.numbers(start), table.numbers(end)
    age = dates.between(first, last)
    table.flag(age < 0, end, f"is before {start.name!r}")
    return age, np.where(end.blank, np.inf, age), entry


def _by_status(table: Table, role: Roles, layout: Layout, rows: Group) -> list[Group]:
    """Apply each row's status to its ages, recording the rows in which the two disagree."""
    (lower, upper, count), open_end = rows, np.isinf(rows.upper)
    last_seen, failed = np.where(open_end, lower, upper), ~open_end
    since = np.zeros(len(table)) if layout.keywords.get("current_status") else lower
    if status := role.get("status"):
        exact, survived, left, interval = map(status.among, layout.codes.values())
        failed, since = exact | left | interval, np.where(left, 0, since)
        bounded = (lower < upper) & ~open_end & ("lower" in role)
        table.flag(~failed & ~survived, status, "is not a known status", most=8)
        # With its interval codes, R leaves the second age blank unless there is an interval.
        r_codes = "lower" in role and layout.codes["left"] & {"2"}
        why = "is a failure, but its age marks a survivor (by a +, or by an open end)"
        table.flag(failed & ~left & open_end & ~status.among({"1"} if r_codes else ()), status, why)
        table.flag(left & bounded & (lower > 0), status, "has a lower bound that says otherwise")
        table.flag(interval & (lower == upper), status, "needs two ages: give lower= and upper=")
        # In lifelines, such a column says whether the failure was seen exactly.
        if status.words & {"event", "observed", "e"} and (failed == (lower == upper)).all():
            failed |= bounded
        table.flag(
            survived & ~failed & bounded, status, "is a survivor, but its bounds say it failed"
        )
    elif open_end.any():
        table.notes.append("A trailing + or an open end marks a survivor")
    else:
        table.notes.append("No status column: every row is a failure")
    return [Group(np.where(failed, since, last_seen), np.where(failed, last_seen, np.inf), count)]


def _survivors(age: Floats, count: Any) -> Group:
    return Group(age, np.full(len(age), np.inf), count)


def _lists(table: Table, role: Roles, count: Floats, found_later: bool) -> list[Group]:
    """Read a column of ages at failure and one of survivors' ages. Blank cells hold no unit."""
    ages, units = np.zeros((2, len(table))), np.zeros((2, len(table)))
    for side, name in enumerate(("failed_at", "survived_to")):
        if column := role.get(name):
            ages[side] = table.numbers(column, needed=False, plus=name == "survived_to")
            units[side] = np.where(column.blank, 0, count)
    since = np.zeros(len(table)) if found_later else ages[0]
    return [Group(since, ages[0], units[0]), _survivors(ages[1], units[1])]


def _tallies(table: Table, role: Roles, layout: Layout, rows: Group) -> list[Group]:
    """Split each row into its failures and its survivors."""
    (lower, upper, count), failed, others = rows, role["failed_count"], role.get("survived_count")
    failures, running = table.counts(failed, needed=False), layout.keywords.get("running")
    survivors = count - failures
    if others and not (running and "count" in role):  # a number at risk shows more than the rest
        survivors = table.counts(others, needed=failed.blank)
    if running and failed.words & known.CUMULATIVE:
        failures = np.diff(failures, prepend=0)
    table.flag((survivors < 0) | (failures < 0), failed, "does not fit the number of units")
    table.flag((failures > 0) & np.isinf(upper), failed, "failed, but the age marks a survivor")
    last_seen, since = np.where(np.isinf(upper), lower, upper), np.zeros(len(table))
    if running:
        # Those who are neither failed nor working in the next row were withdrawn at this one.
        survivors = survivors - np.append((survivors + failures)[1:], 0)
        since[1:] = last_seen[:-1]
        table.flag(
            (survivors < 0) | (since > last_seen), failed, "is out of step with its neighbours"
        )
    if layout.keywords.get("current_status"):
        table.notes.append("Failures were found at that age, and happened before it")
        lower = since
    return [Group(lower, upper, failures), _survivors(last_seen, survivors)]


def _drops(table: Table, role: Roles, layout: Layout, rows: Group) -> list[Group]:
    """Read a count of survivors alone. Each fall is so many failures."""
    column, age = role["survived_count"], rows.lower
    survivors, row = table.counts(column), np.arange(len(table))
    failures = -np.diff(survivors, prepend=survivors[0])
    since = np.append(0, age[:-1])
    table.flag((row == 0) & (age > 0), column, "needs a row before it, with the units at age 0")
    table.flag((failures < 0) | (since > age), column, "is out of step with its neighbours")
    lower = since if layout.keywords.get("current_status") else age
    return [Group(lower, age, failures), _survivors(age, np.where(row == row[-1], survivors, 0))]


def _returns(
    table: Table, periods: list[Column], units: Column, shipped: Floats, found_later: bool
) -> list[Group]:
    """Read a warranty chart, whose columns are periods of the calendar or of age.

    By the calendar, each shipment starts one column later than the one before, so the lower left
    corner is empty. By age, all start in the first column, and the later ones stop sooner.
    """
    returns = np.column_stack([table.counts(column, needed=False) for column in periods])
    blank = np.column_stack([column.blank for column in periods])
    row, age = np.meshgrid(range(len(table)), range(len(periods)), indexing="ij")
    if not np.tril(returns, -1).any() and not blank[1:, -1].all():
        table.notes.append("Ages are in periods, from the first in which a row can have returns")
        age, seen = age - row + 1, np.maximum(len(periods) - row[:, 0], 0)
    else:
        table.notes.append("Ages are in periods: 1 for the first column of returns, and so on")
        age, seen = age + 1, np.where(blank, 0, age + 1).max(axis=1)
        if not blank.any() and not np.tril(np.fliplr(returns), -1).any():
            table.flag(row[:, 0] > 0, periods[-1], "may be an age not yet reached: leave it blank")
    survivors = shipped - returns.sum(axis=1)
    table.flag(survivors < 0, units, "is fewer than the returns")
    since = age - 1 if found_later else age
    failures = [Group(*each) for each in zip(since.T, age.T, returns.T, strict=True)]
    return [*failures, _survivors(seen, survivors)]
