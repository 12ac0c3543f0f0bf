"""Work out what each row of a long repair log records: a repair, a start or an end."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import DataError
from . import status
from . import vocabulary as known
from .table import Column, Mask, Table


@dataclass
class Events:
    """Which rows are starts, ends and repairs."""

    start: Mask
    end: Mask
    repair: Mask
    #: Whether a column said so. If not, every age is a repair unless it has a trailing +.
    stated: bool


def find(table: Table) -> Column | None:
    """Take the column of events, if there is one."""
    return status.find(table, known.REPAIR_CODES | known.END_CODES | known.START_CODES, "event")


def read(table: Table, column: Column | None, repair: Any, end_code: Any, idle: Mask) -> Events:
    """Read the events. ``idle`` rows have no age, and so need none."""
    if column is None:
        if repair is not None or end_code is not None:
            raise DataError(f"Name the column that holds those codes in event=. {table.listed()}")
        none = np.zeros(len(table), bool)
        return Events(none, none, ~none, stated=False)
    starts, ends, repairs = map(column.among, _meanings(column, repair, end_code))
    unknown = ~(starts | ends | repairs) & ~(idle & column.blank)
    table.flag(unknown, column, "is not a known event: list it in repair= or end_code=")
    table.flag(idle & repairs, column, "is a repair with no age")
    found = {"start": starts, "end": ends, "repair": repairs}
    meanings = [f"{status.shown(column, rows)} for {k}" for k, rows in found.items() if rows.any()]
    table.notes.append(f"Events from {column.name!r}: {'; '.join(meanings)}")
    return Events(starts, ends, repairs, stated=True)


def _meanings(column: Column, repair: Any, end_code: Any) -> tuple[set[str], set[str], set[str]]:
    """Return the codes of starts, of ends and of repairs."""
    repairs, ends, present = status.codes(repair), status.codes(end_code), set(column.codes)
    if repairs & ends:
        raise DataError("repair= and end_code= share a code. List it in only one.")
    # Beside an E, as in Weibull++, S is a start and not a suspension.
    starts = {*known.START_CODES, *({"s"} if "e" in present else ())} - repairs - ends
    rest = present - repairs - ends - starts - known.BLANKS
    if not repairs and not ends:
        yes, no = status.flags(column, "repair")
        return starts, no | (known.END_CODES - starts), yes | (known.REPAIR_CODES - no)
    ends = ends or status.opposite(repairs, rest, known.REPAIR_CODES, known.END_CODES)
    return starts, ends, repairs or rest


def kinds(column: Column, rows: Any) -> dict[str, Any]:
    """Return the repairs' codes as their kinds, if there are several."""
    positions = column.positions[rows]
    several = len({column.codes[i] for i in np.unique(positions)}) > 1
    return {"kind": column.labels()[positions]} if several else {}


def refuse_if_hidden(table: Table, ends_on_a_repair: bool) -> None:
    """Raise if anything hints that not every row is a repair."""
    for column in filter(status.could_be_status, table.spare):
        is_flag = len(column.values) < 5 and set(column.codes) <= known.YES | known.NO | {"-1", ""}
        if is_flag or ends_on_a_repair or known.hints_at_status(column.heading):
            raise DataError(
                f"No column of events was recognised, but {column.name!r} may say which rows are "
                f"repairs. If so, pass event={column.name!r} and the code for a repair in repair=. "
                "If every row is a repair, pass event=False."
            )
