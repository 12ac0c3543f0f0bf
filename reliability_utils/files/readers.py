"""The two readers. Each takes a file through the three stages."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal

from .. import _checks
from ..errors import DataError
from ..life.data import LifeData
from ..repairs.log import RepairLog
from . import checks, life_data, life_layout, log_data, log_layout, vocabulary
from .layout import LIFE_ROLES, LOG_ROLES, Layout
from .tables.loading import Source, load
from .tables.table import Table
from .tables.words import listed, words


def read_life_data(
    source: Source,
    *,
    time: str | None = None,
    status: str | None = None,
    failure: Any = None,
    survivor: Any = None,
    all_failed: bool | None = None,
    count: str | None = None,
    lower: str | None = None,
    upper: str | None = None,
    start: str | None = None,
    end: str | None = None,
    as_of: Any = None,
    current_status: bool | None = None,
    covariates: list[str] | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    header_line: int | None = None,
    entry: str | None = None,
    failed_count: str | None = None,
    survived_count: str | None = None,
    running: bool | None = None,
    failed_at: str | None = None,
    survived_to: str | None = None,
    returns: list[str] | None = None,
    skip_lines: list[Any] | None = None,
    layout: Layout | None = None,
    left_code: Any = None,
    minutes: str | None = None,
) -> LifeData:
    """Read ages at failure from CSV, TSV, text, xlsx, xls, ods or a DataFrame.

    Usual headings and codes need no keywords. Where a file can be read in several ways, an error
    or a warning gives the keywords for each. The result's ``layout`` shows every column's role.

    Parameters
    ----------
    source : path, open file or DataFrame
        The table.
    time, status, count : str, optional
        The columns that hold each row's age, whether it failed, and its number of units.
    failure, survivor, left_code : optional
        The status code, or list of codes, for a failure, for a unit still working, and for a
        failure at some time before the age given.
    all_failed : bool
        Every row is a failure, whatever the other columns look like.
    lower, upper : str, optional
        The columns of ages between which a unit failed. A blank is an open end.
    start, end : str, optional
        Columns of dates, or of meter readings, whose difference is the age. Dates give days.
    as_of : date or str, optional
        The date up to which a unit with no end date has survived.
    current_status : bool
        Each unit was inspected once, so a failure happened at some time before its age.
    covariates : list of str, optional
        The columns to keep as covariates, whatever their headings suggest. By default, all others.
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 0.
    decimal : {".", ","}, optional
        The decimal mark.
    dayfirst : bool, optional
        Whether 01/02/2024 is the first of February.
    encoding, separator : str, optional
        A text file's encoding, and the character between its cells.
    header_line : int, optional
        The line, counting from 1, that holds the headings.
    entry : str, optional
        The column of ages at which the units came under observation.
    minutes : str, optional
        A column of minutes, to add to the whole hours in ``time``.
    failed_count, survived_count : str, optional
        The columns that count a row's failures and survivors. ``count`` can replace the second.
    running : bool, optional
        Those counts follow one set of units, so each row's survivors are in the next row too.
        With ``survived_count`` alone, each fall in it is so many failures.
    failed_at, survived_to : str, optional
        A column of ages at failure, and a separate one of survivors' ages.
    returns : list of str, optional
        A warranty chart's columns of returns, one for each period. ``count`` gives the shipments.
    skip_lines : list, optional
        The lines, or a DataFrame's row labels, to leave out, such as a row of totals.
    layout : Layout, optional
        The ``layout`` of an earlier file, to read this one alike. Other keywords overrule it.

    Returns
    -------
    LifeData

    Raises
    ------
    DataError
        For an ambiguity, or for all the bad rows together.

    Examples
    --------
    >>> ru.read_life_data(pd.DataFrame({"Hours": [410, 980, 1500], "State": ["F", "F", "S"]}))
    Life data: 3 units, 2 failures
    Read from a DataFrame
    Age from 'Hours'
    Status from 'State': 'F' is a failure, 'S' a survivor
                    rows  units
    exact              2      2
    right-censored     1      1
    """
    table, keywords = _load(dict(locals()), "life data")
    return life_data.build(table, life_layout.find(table, keywords))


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
    ends_at_last_repair: bool | None = None,
    match_case: bool | None = None,
    skip_lines: list[Any] | None = None,
    layout: Layout | None = None,
    start_code: Any = None,
) -> RepairLog:
    """Read repair histories from CSV, TSV, text, xlsx, xls, ods or a DataFrame.

    A long table has a row for each repair. A wide one has a row for each unit, with its repair
    ages side by side. Every unit needs an end of observation: a row whose event is "end", an age
    with a trailing ``+``, or a column of end ages. Pass False for ``event``, ``start``, ``end``,
    ``cost``, ``downtime``, ``kind`` or ``count`` to say that no column holds it.

    Parameters
    ----------
    source : path, open file or DataFrame
        The table.
    unit, age, event : str, optional
        The columns that hold the unit's name, the age or date, and what happened.
    repair, end_code, start_code : optional
        The event code, or list of codes, for a repair, and for the end and the start of
        observation. Several repair codes become kinds.
    start, end : str or mapping, optional
        A column, or a dict by unit, of the ages at which observation began and ended. With dates,
        ``start`` is the column of dates on which units entered service, and ages are in days.
    cost, downtime, kind : str, optional
        The columns that describe each repair.
    count : str, optional
        The column that holds the number of repairs in each row, which share its cost.
    ends_at_last_repair : bool, optional
        A unit with no end was watched until its last repair, and no longer.
    match_case : bool, optional
        Whether names that differ only in case, punctuation or leading zeros are different units.
    sheet, decimal, dayfirst, encoding, separator, header_line, skip_lines, layout
        As for `read_life_data`.

    Returns
    -------
    RepairLog

    Raises
    ------
    DataError
        For an ambiguity, or for all the bad rows together.

    Examples
    --------
    >>> table = pd.DataFrame({"Truck": ["007", "007", "008"], "Miles": ["1200", "9000+", "4000+"]})
    >>> ru.read_repair_log(table).windows.to_numpy().tolist()
    [['007', 0.0, 9000.0], ['008', 0.0, 4000.0]]
    """
    table, keywords = _load(dict(locals()), "a repair log")
    return log_data.build(table, log_layout.find(table, keywords))


def _load(arguments: dict[str, Any], kind: str) -> tuple[Table, dict[str, Any]]:
    """Return the table, and the keywords in force: a reader's own, over those of its layout."""
    source, layout = arguments.pop("source"), arguments.pop("layout")
    keywords = {name: value for name, value in arguments.items() if value is not None}
    if layout is not None:
        _checks.instance("layout", layout, Layout, "the .layout of a file that was read")
        if layout.kind != kind:
            raise DataError(f"That is the layout of {layout.kind}. Use the other reader.")
        # A date of extraction, and ages given by unit, belong to one file.
        general = {
            k: v for k, v in layout.keywords.items() if k != "as_of" and not hasattr(v, "items")
        }
        keywords = general | keywords
    roles = [*LIFE_ROLES, *LOG_ROLES, "covariates", "returns"]
    named = {words(n): r for r in roles for n in listed(keywords.get(r)) if isinstance(n, str)}

    def expect(heading: str) -> str:
        suggested = heading and vocabulary.suggests(heading)
        role = (heading and named.get(words(heading))) or suggested
        counts = suggested.endswith("count") and "wt" not in words(heading)
        if role == "count" or (counts and role in (suggested, "covariates")):
            return "whole"
        if role not in ("unit", "kind") and not vocabulary.TOTALS.isdisjoint(words(heading)):
            return "shipped" if role else "sales"
        if role in ("unit", "kind", "covariates"):
            return "names"
        return role and "other"

    table = load(source, expect, keywords)
    if keywords.pop("skip_lines", None) is None:
        checks.leave_out_totals(table)
    return table, keywords
