"""Judge the columns of life data by their values, in case one has a part it was not given."""

import re
from typing import Any

import numpy as np
import pandas as pd

from .._checks import Floats
from ..errors import DataError, warn
from . import codes, readings, tallies
from . import vocabulary as known
from .layout import Draft
from .tables.column import Column
from .tables.words import Reading, listed, offer, quoted

#: Headings that count units as often as not, so that the reader must be told.
_MAY_COUNT = re.compile(
    r"\b(qty|quantity|count|sample size)\b|(number|no\.?|#) of\b"
    r"|^(total|tested|inspected|weight|number|n|units)$",
    re.IGNORECASE,
)
#: Grouped data nearly always have a row of this many units or fewer, and settings seldom do.
SMALL_COUNT = 5


def _are_sizes(values: Floats) -> bool:
    """Say whether numbers are whole, and neither a flag nor the numbers of the rows."""
    return readings.is_whole(values) and values.max() > 1 and not readings.numbers_rows(values)


def is_like_counts(draft: Draft, column: Column) -> bool:
    """Say whether a column has the marks of grouped data: mostly ones, or survivors in bulk."""
    values, status = column.numbers, draft["status"]
    if not _are_sizes(values):
        return False
    survived = status.among(draft.codes["survivor"]) if status else np.zeros(len(values), bool)
    if 0 < survived.sum() < len(values) and values[survived].mean() > 5 * values[~survived].mean():
        return True
    return bool((values == 1).mean() > 0.6)


def _could_count(draft: Draft, column: Column) -> bool:
    """Say whether a column could be the sizes of groups, and is no plain setting or score."""
    values, status = column.numbers, draft["status"]
    if not _are_sizes(values):
        return False
    if not status:
        return values.min() <= SMALL_COUNT or not readings.is_setting(column)
    # In a short table, counts run 1, 2, 3, or start small, or vary widely, and are seldom zero.
    least = values[values > 0].min()
    varied = (least <= SMALL_COUNT or values.max() > 5 * least) and not readings.is_setting(column)
    varied |= least == 1 and len(column.values) > 2
    if varied and len(values) <= readings.SHORT_TABLE and (values > 0).mean() > 0.8:
        if draft.codes["left"]:
            return True  # inspections are nearly always grouped, and repeat their ages
        # Rows that repeat an age and a status have not been grouped.
        rows = pd.DataFrame({"age": tallies.ages(draft), "status": status.positions})
        return rows.dropna().duplicated().sum() <= len(rows) / 5 or is_like_counts(draft, column)
    return is_like_counts(draft, column)


def all_fail(draft: Draft) -> bool:
    """Say whether every row would be a failure, only because nothing marks a survivor."""
    time, upper, end = draft["time"], draft["upper"], draft["end"]
    told = ("status", "failed_count", "survived_count", "failed_at", "survived_to", "returns")
    return not (
        any(draft[role] for role in told)
        or draft.keywords.get("all_failed")
        or (time and time.plus.any())
        or (upper and not np.isfinite(upper.numbers).all())
        or (end and end.blank.any() and end.words & known.FAILED)
    )


def _as_count(draft: Draft, column: Column) -> list[Reading]:
    """Read a column as the number of units in each row."""
    suggested, age = known.suggests(column.heading), draft["time"]
    measure = suggested == "age" and column.words != {"rounds"}  # rounds may be units, too
    aged = measure or (suggested == "start" and age and readings.in_order(column, age))
    if draft["count"] or draft["failed_count"] or draft["survived_count"] or aged:
        return []
    headed = _MAY_COUNT.search(column.heading) and not readings.numbers_rows(column.numbers, 5)
    headed = headed and not (column.numbers % 1 > 0).any()
    failures = column.words & known.FAILURES and all_fail(draft)
    what = "failures, and no survivor is missing" if failures else "units"
    reading = (f"{column.name!r} counts each row's {what}", {"count": column.name})
    return [reading] if headed or _could_count(draft, column) else []


def _as_life(draft: Draft, column: Column) -> list[Reading]:
    """Read a column as the life, if the one chosen by its heading could be a covariate."""
    time, suggested = draft["time"], known.suggests(column.heading)
    ends = [c for c in draft.spare("end") if c.numeric] if "start" in suggested else []
    if time and ends and column.numbers.any():
        return readings.of_span(draft, column, ends[0])
    if not time or draft.parts[time].evidence != "heading" or readings.is_setting(column):
        return []
    # "Tire age" may be an age at the start of a test, whereas "Age at failure" cannot. A bare
    # "Age" is doubted only beside larger numbers.
    weak = time.words & known.AGE == {"age"} and not time.words <= known.PLAIN_AGE
    larger = suggested == "end" or column.numbers.max() > time.numbers.max()
    vague = time.words == {"age"} or known.suggests(time.heading) != "age"
    rival = weak or suggested == "age" or (vague and suggested == "weak age")
    rival |= time.words == {"age"} and larger
    fits = rival and (column.numbers > 0).all() and not readings.numbers_rows(column.numbers)
    return [(f"{column.name!r} is the life", {"time": column.name})] if fits else []


def _as_age(draft: Draft, column: Column) -> list[Reading]:
    """Read a column on the scale of the ages as an entry, a bound, or a list of survivors."""
    age, suggested = draft["time"] or draft["lower"], known.suggests(column.heading)
    counts = column.words & known.TOTALS
    if not age or counts or readings.numbers_rows(column.numbers):
        return []
    found = readings.of_lists(draft, age, column) if draft["time"] and all_fail(draft) else []
    # Miles beside hours are only another measure, but "Miles in" beside "Miles out" is not.
    measure = suggested == "age" and column.words <= known.PLAIN_AGE
    measure = measure and column.words & known.AGE != age.words & known.AGE
    if draft["entry"] or measure or suggested == "weak age":
        return found
    ages = tallies.ages(draft)
    below = (column.numbers < ages).any() and not (column.numbers > ages).any()
    starts = "start" in suggested and (column.numbers > 0).any()
    if below and (starts or readings.overlap(column, age)):
        entry = (f"{column.name!r} is the age at which watching began", {"entry": column.name})
        return (readings.of_span(draft, column, age) if draft["time"] else [entry]) + found
    # An upper bound would leave the survivors blank. Any two of these three signs will do.
    signs = [readings.overlap(age, column), not draft.codes.get("survivor"), column.blank.any()]
    if draft["time"] and readings.in_order(age, column) and sum(map(bool, signs)) > 1:
        return readings.of_span(draft, age, column) + found
    return found


def _as_censoring(draft: Draft, column: Column) -> list[Reading]:
    """Read a column as the status, if it agrees with that one and tells left-censored rows too."""
    status, inexact = draft["status"], known.LEFT_CODES | known.INTERVAL_CODES
    if not status or len(column.values) > codes.MOST_CODES or not column.among(inexact).any():
        return []
    agrees = column.among(known.SURVIVOR_CODES) == status.among(draft.codes["survivor"])
    return [(f"{column.name!r} is the status", {"status": column.name})] if agrees.all() else []


def _hides_status(draft: Draft, column: Column) -> bool:
    """Say whether a column could tell which rows are survivors."""
    if (lower := draft["lower"]) and (upper := draft["upper"]):
        # With no open end, a survivor would have equal bounds and a code of its own.
        exact = lower.numbers == upper.numbers
        if set(column.positions[exact]) <= set(column.positions[~exact]):
            return tallies.counts_units(draft, column)
    return codes.could_be_status(column)


def _could_hold_codes(draft: Draft, column: Column) -> bool:
    """Say whether to offer a column as the status. A count is offered only if it looks like one."""
    like_codes = len(column.values) <= 3 and known.suggests(column.heading) == "status"
    return column not in draft.parts and (like_codes or not tallies.counts_units(draft, column))


def _as_covariates(draft: Draft, doubted: list[Column]) -> dict[str, Any]:
    """Return the keyword that keeps these columns, and those that would be kept anyway."""
    kept = listed(draft.keywords.get("covariates")) or [column.name for column in draft.spare()]
    return {"covariates": list(dict.fromkeys([*kept, *(column.name for column in doubted)]))}


def _doubts(draft: Draft) -> dict[Column, list[Reading]]:
    """Return the columns that are left over and could play a part, with their readings."""
    found = tallies.doubts(draft) if all_fail(draft) or draft["failed_count"] else {}
    # Once a count of failures is likely, it and its total are offered as nothing else.
    likely = [c for c in found if c.words & (known.FAILURES | known.SURVIVORS) or draft["count"]]
    counts = {name for c in likely for _, way in found[c] for name in way.values()}
    for column in (column for column in draft.spare() if column.name not in counts):
        tests = [_as_life, _as_age, _as_count] if readings.is_suspect(column) else [_as_censoring]
        failures = column.words & known.FAILURES and tallies.counts_units(draft, column)
        if failures and not draft["status"]:
            tests = [_as_count]
        ways = [way for test in tests for way in test(draft, column)]
        if ways and draft["lower"] and column.heading == "T" and "entry" in ways[0][1]:
            draft.give("entry", column, "values")  # beside bounds, T stands for truncation
            problem = "Column 'T' never exceeds the bounds, and was read as the age at entry."
            warn(offer(problem, ways[0], ("not", _as_covariates(draft, [column]))))
        else:
            found[column] = found.get(column, []) + ways
    return {column: ways for column, ways in found.items() if ways}


def _is_likely(draft: Draft, column: Column, ways: list[Reading]) -> bool:
    """Say whether a column's heading bears out its values, so that a warning is too little."""
    suggested, named = known.suggests(column.heading), {k for _, way in ways for k in way}
    if "failed_count" in named:
        totals = draft["count"] or any(c.words & known.TOTALS for c in draft.spare())
        return bool(totals and column.words & known.FAILURES and not draft["failed_count"])
    if "count" in named and _MAY_COUNT.search(column.heading):
        return suggested in ("", "count") and "repairs" not in column.words
    entry = any(way.get("entry") == column.name for _, way in ways)
    return entry and suggested == "start" and bool(draft["time"])


def judge(draft: Draft) -> None:
    """Ask, or warn, if a column that is left over could change the answer."""
    doubts = _doubts(draft)
    ways = [way for each in doubts.values() for way in each]
    kept = _as_covariates(draft, list(doubts)) if doubts else {}

    # A heading such as "Censoring time" says by itself that some rows are no failures.
    aged = [c for c in draft.parts if c.words & (known.SURVIVED | known.CENSOR) and c.amount]
    suspects = draft.spare() + [c for c in aged if draft.parts[c].role != "covariate"]
    if all_fail(draft) and (hidden := [c for c in suspects if _hides_status(draft, c)]):
        names = quoted(column.name for column in hidden)
        problem = f"No status was recognised, but {names} may tell failures from survivors."
        coded = codes.as_codes([c for c in hidden if _could_hold_codes(draft, c)], "status")
        every = ("every row is a failure", {"all_failed": True} | kept)
        raise DataError(offer(problem, *ways, *coded, every))
    if not doubts:
        return
    problem = f"The values in {quoted(c.name for c in doubts)} could change the answer."
    uppers = [c.name for c in doubts if any(way.get("upper") == c.name for _, way in doubts[c])]
    if uppers and not draft.codes.get("survivor"):
        problem += f" If {uppers[0]!r} is the age beyond which a failure would not be in the file,"
        problem += " that is right truncation, and no fit here allows for it."
    message = offer(problem, *ways, ("they only describe the units", kept))
    if any(_is_likely(draft, column, doubts[column]) for column in doubts):
        raise DataError(message)
    warn(f"Some columns were not used in the ages or counts. {message}")
