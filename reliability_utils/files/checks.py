"""Check a table against itself: for rows of totals, and for names that nearly agree."""

import re
from typing import Any

import numpy as np
import pandas as pd

from .._checks import listing
from ..errors import DataError, warn
from .tables.column import Column, Mask
from .tables.table import Table
from .tables.words import offer, quoted

_TOTAL = re.compile(
    r"((.{1,40} )?((sub-?)?totals?|sum|summe|gesamt)|mean|average)( ?\(.*\))?:?", re.I
)
_INVISIBLE = re.compile("[\u200b-\u200d\u2060\xad]")
#: Without these, Truck 1 and truck-01 are alike. A mark between digits tells 1-12 from 11-2.
_INCIDENTAL = re.compile(r"(?<!\d)(?:[\W_]+|0+(?=\d))|[\W_]+(?!\d)")
#: Labels are sought among this many of a column's last distinct values.
_LABELS = 2000


def _labelled(table: Table) -> Mask:
    """Say which rows are labelled as totals."""
    labelled = np.zeros(len(table), bool)
    for column in (column for column in table.columns if column.values.dtype == object):
        found = np.zeros(len(column.values), bool)
        found[-_LABELS:] = [bool(_TOTAL.fullmatch(str(v))) for v in column.values[-_LABELS:]]
        rows = column.where(found)
        # One label on several complete rows is a name, such as a supplier's.
        if rows.sum() == found.sum() or any(c.unfilled[rows].all() for c in table.columns):
            labelled |= rows
    return labelled


@np.errstate(over="ignore", invalid="ignore")  # a covariate may hold any number
def leave_out_totals(table: Table) -> None:
    """Warn of rows that may be totals. Leave them out, if one is labelled so and adds up."""
    labelled, last = _labelled(table), len(table) - 1
    # A row with a status, or any other text beside its label, is data unless it comes last.
    bare = labelled.copy()
    bare[labelled] = sum(~c.blank[labelled] for c in table.columns if not c.numeric) <= 1
    suspects, sure = np.append(bare[:last], labelled[last]), False
    numbers = [column.numbers for column in table.columns if column.numeric]
    numbers = [v for v in numbers if v[-1] - v[0] != last or not (np.diff(v) == 1).all()]
    if last > 2 and bare[last - 1]:  # a mean may follow a total, under any label
        suspects[last] |= any(np.isclose(v[-1], v[:-2].mean(), 0.01) for v in numbers)
    others = ~suspects
    sums = [(v, v.sum(where=others & (v > 0))) for v in numbers]
    for row in {0, last, *np.flatnonzero(bare)[-3:]}:
        share = 2 if others[row] else 1  # a row with no label is itself part of the sum
        given = [(v[row], total) for v, total in sums if v[row] >= 0 and total > 0]
        adds_up = [np.isclose(share * cell, total, 1e-4) for cell, total in given]
        if bare[row]:
            sure |= others.sum() > 1 and 2 * sum(adds_up) > len(adds_up)
        elif others.sum() > 3 and any(adds_up) and all(adds_up):
            suspects[row] = True
    if suspects.any():
        lines, done = table.places[suspects].tolist(), "left out" if sure else "read as data"
        problem = f"What seem to be totals were {done}: {table.place} {listing(lines)}."
        warn(offer(problem, ("so", {"skip_lines": lines}), ("they are data", {"skip_lines": []})))
    table.skip(suspects & sure)


def unit_names(table: Table, column: Column, match_case: bool | None) -> tuple[Any, pd.Index]:
    """Return each row's unit as a position among the names, and the names.

    Names that look the same, whatever spaces they hide, are one unit.
    """
    table.flag(column.unfilled, column, "where the unit's name is needed")
    names = pd.Series(column.labels, dtype=column.labels.dtype)
    seen = pd.Series([" ".join(_INVISIBLE.sub("", str(name)).split()) for name in column.labels])
    if seen.nunique() < names.nunique():
        table.notes.append("Names that differ only in their spaces are one unit")
    spelling = pd.Series([_INCIDENTAL.sub("", name.casefold()) for name in seen.tolist()])
    alike = seen[spelling.duplicated(keep=False)]
    if match_case is None and alike.nunique() > spelling[alike.index].nunique():
        problem = "Units whose names differ only in case, punctuation or zeros were kept apart: "
        one, apart = ("they are one", {"match_case": False}), ("not", {"match_case": True})
        warn(offer(f"{problem}{quoted(alike.unique())}.", one, apart))
    same = spelling if match_case is False else seen
    return pd.factorize(same)[0][column.positions], pd.Index(names[~same.duplicated()].to_numpy())


def refuse_running_count(column: Column, counts: Any, units: Any) -> None:
    """Raise if a count of repairs may be each unit's running or final total."""
    groups = pd.Series(counts).groupby(units)
    totals = (groups.cumcount() + 1, groups.transform("size"))
    if (counts > 1).any() and any((counts == total).all() for total in totals):
        each = ("it counts the repairs in each row", {"count": column.name})
        total = ("it is each unit's total", {"count": False})
        raise DataError(offer(f"Column {column.name!r} has two readings.", each, total))
