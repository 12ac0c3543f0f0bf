"""Judge the columns of life data by their values, in case one has a part it was not given."""

import re
from typing import Any

import numpy as np
import pandas as pd

from .._checks import Floats
from ..errors import DataError, warn
from . import codes
from . import vocabulary as known
from .layout import Draft
from .tables.column import Column
from .tables.words import Reading, listed, offer, quoted, words

#: Headings that count units as often as not, so that the reader must be told.
_MAY_COUNT = re.compile(
    r"\b(qty|quantity|count|sample size)\b|(number|no\.?|#) of\b"
    r"|^(total|tested|inspected|weight|number|n|units)$",
    re.IGNORECASE,
)
_MAY_BE_SIZE = re.compile(r"(lot|batch|fleet|cohort).?size|^(sample|size)$|units", re.IGNORECASE)
#: Grouped data nearly always have a row of this many units or fewer, and settings seldom do.
_SMALL_COUNT = 5
#: In a table with more rows than this, most counts of failures would be 1.
_SHORT_TABLE = 50
#: A column that stays below this share of the median age is on some other scale.
_SAME_SCALE = 0.1


def is_suspect(column: Column) -> bool:
    """Say whether a column holds numbers that its heading does not explain away."""
    sized = _MAY_COUNT.search(column.heading) or _MAY_BE_SIZE.search(column.heading)
    return column.amount and bool(sized or not codes.is_ordinary(column))


def is_whole(values: Floats) -> bool:
    """Say whether all the values could be counts."""
    return bool((np.isfinite(values) & (values >= 0) & (values == values.round())).all())


def _numbers_rows(values: Floats, least: int = 3) -> bool:
    """Say whether the values are consecutive numbers. In a few rows, they must also be in order."""
    ordered = np.sort(values) if len(values) > _SMALL_COUNT else values
    return len(values) >= least and is_whole(values) and bool((np.diff(ordered) == 1).all())


def _is_setting(column: Column) -> bool:
    """Say whether a column has only a few levels, each used several times."""
    return 3 * len(set(column.sample)) <= len(column.sample)


def ages(draft: Draft) -> Floats:
    """Return each row's age, or its lower bound, and NaN where the table gives none."""
    column = draft["time"] or draft["lower"]
    found = column.numbers if column else np.zeros(len(draft.table))
    return np.where(found > 0, found, np.nan)


def is_count(draft: Draft, column: Column) -> bool:
    """Tell a count from "Number" that numbers the rows, "Weight (kg)" or "Frequency (Hz)"."""
    values, own = column.numbers, column.words
    distinct = len(column.values) == len(values)
    if set(words(column.heading)) & known.terms("repairs kg g lb lbs hz khz mhz"):
        return False
    if own in ({"num"}, {"wt"}):
        named = distinct and len(values) > _SMALL_COUNT
        return values.min() <= _SMALL_COUNT and not named and _could_count(draft, column)
    if own <= {"number", "n", "units"} and distinct and len(values) > 2:
        return column.numeric and not _numbers_rows(values) and own != {"number"}
    return column.numeric and own != {"weight"}


def is_entry(draft: Draft, column: Column) -> bool:
    """Tell an age at entry from "Entry" that numbers the rows, or "Truncated" that flags them."""
    if not known.is_entry(column.heading):
        return False
    if start := draft["start"]:
        return start.dated and column.dated
    values = column.numbers
    flag = np.isin(values, (0, 1)).all() and not column.words & {"entry", "0"}
    too_late = (values > ages(draft)).mean() > 0.5
    return column.numeric and not (flag or too_late or _numbers_rows(values))


def _could_count(draft: Draft, column: Column) -> bool:
    """Say whether a column looks like the sizes of groups, and not like a setting or a score."""
    values, status = column.numbers, draft["status"]
    if not is_whole(values) or values.max() < 2 or _numbers_rows(values):
        return False
    if not status:
        return values.min() <= _SMALL_COUNT or not _is_setting(column)
    survived = status.among(draft.codes["survivor"])
    rows = pd.DataFrame({"age": ages(draft), "survived": survived})[: len(column.sample)]
    if rows.dropna().duplicated().sum() > len(rows) / 5:
        return False  # rows that repeat an age and a status have not been grouped
    if 0 < survived.sum() < len(values) and values[survived].mean() > 3 * values[~survived].mean():
        return True
    # In a short table, counts start small or vary widely, and are seldom zero.
    least = values[values > 0].min()
    varied = (least <= _SMALL_COUNT or values.max() > 5 * least) and not _is_setting(column)
    grouped = varied and len(values) <= _SHORT_TABLE and (values > 0).mean() > 0.8
    return grouped or (values == 1).mean() > 0.6


def _as_count(draft: Draft, column: Column) -> list[Reading]:
    """Read a column as a count of units or, beside one and with no status, of failures."""
    values, total = column.numbers, draft["count"]
    if (
        draft["failed_count"]
        or draft["returns"]
        or known.suggests(column.heading) in ("age", "start")
    ):
        return []
    if not total:
        headed = _MAY_COUNT.search(column.heading) and not _numbers_rows(values, least=5)
        reading = (f"{column.name!r} counts each row's units", {"count": column.name})
        return [reading] if headed or _could_count(draft, column) else []
    within = is_whole(values) and values.any() and (values <= total.numbers).all()
    return out_of(column, total) if within and not draft["status"] else []


def out_of(failed: Column, total: Column) -> list[Reading]:
    """Return the readings of a table that counts failures out of some total."""
    named = {"failed_count": failed.name, "count": total.name}
    how = f"{failed.name!r} out of {total.name!r} failed"
    return [
        (f"{how} at some time up to that age", named | {"current_status": True}),
        (f"{how} at that very age", named | {"current_status": False}),
    ]


def _as_life(draft: Draft, column: Column) -> list[Reading]:
    """Read a column as the life, if the one chosen by its heading could be a covariate."""
    time, suggested = draft["time"], known.suggests(column.heading)
    ends = [c for c in draft.spare("end") if c.numeric] if suggested == "start" else []
    if time and ends and column.numbers.any():
        span = {"entry": column.name, "time": ends[0].name}
        return [(f"{column.name!r} and {ends[0].name!r} are ages at entry and exit", span)]
    if not time or draft.parts[time].evidence != "heading" or _is_setting(column):
        return []
    # "Tire age" may be an age at the start of a test, whereas "Age at failure" cannot.
    weak = time.words & known.AGE == {"age"} and not time.words <= known.PLAIN_AGE
    rival = weak or suggested == "age" or (suggested == "end" and time.words == {"age"})
    fits = rival and column.amount and (column.numbers > 0).all()
    return [(f"{column.name!r} is the life", {"time": column.name})] if fits else []


def _as_bound(draft: Draft, column: Column) -> list[Reading]:
    """Read a column that stays on one side of the ages as an age at entry, or as a bound."""
    values, age, name, time = column.numbers, ages(draft), column.name, draft["time"]
    both = np.isfinite(values) & np.isfinite(age)
    values, age, suggested = values[both], age[both], known.suggests(column.heading)
    other_measure = suggested == "age" and column.words <= known.PLAIN_AGE
    if other_measure or (values == age).all() or _numbers_rows(values) or values.min() < 0:
        return []
    # It is no accident if the two never cross, although their ranges overlap.
    low, high = values.min(), values.max()
    comparable = high > max(1, _SAME_SCALE * np.median(age))
    overlap = comparable and low <= age.max() and (low == 0 or high >= age.min())
    starts = suggested == "start" and values.any()
    found: list[Reading] = []
    if (values <= age).all() and (overlap or starts) and not draft["entry"]:
        found.append((f"{name!r} is the age at which watching began", {"entry": name}))
        if time:
            found.append((f"{name!r} is a lower bound", {"lower": name, "upper": time.name}))
        if time and starts:
            found.append(("both are readings of a meter", {"start": name, "end": time.name}))
    # An upper bound would leave the survivors blank. Any two of these three signs will do.
    signs = sum([overlap, not draft["status"], column.blank.any()])
    if time and (values >= age).all() and signs > 1:
        found.append((f"{name!r} is an upper bound", {"lower": time.name, "upper": name}))
    return found


def is_marked(draft: Draft) -> bool:
    """Say whether the ages themselves mark some rows as survivors."""
    if time := draft["time"]:
        return bool(time.plus.any())
    if upper := draft["upper"]:
        return not np.isfinite(upper.numbers).all()
    end = draft["end"]
    return bool(end and end.blank.any() and end.words & known.FAILED)


def _hides_status(draft: Draft, column: Column) -> bool:
    """Say whether a column could tell which rows are survivors, where nothing else does."""
    told = any(draft[role] for role in ("status", "failed_count", "failed_at", "returns"))
    if told or draft.keywords.get("all_failed") or is_marked(draft):
        return False
    if (lower := draft["lower"]) and (upper := draft["upper"]):
        # With no open end, a survivor would have equal bounds and a code of its own.
        exact = lower.numbers == upper.numbers
        if set(column.positions[exact]) <= set(column.positions[~exact]):
            return False
    return codes.could_be_status(column)


def _as_censoring(draft: Draft, column: Column) -> list[Reading]:
    """Read a column as the status, if it agrees with that one and tells left-censored rows too."""
    status, inexact = draft["status"], known.LEFT_CODES | known.INTERVAL_CODES
    if not status or len(column.values) > codes.MOST_CODES or not column.among(inexact).any():
        return []
    agrees = column.among(known.SURVIVOR_CODES) == status.among(draft.codes["survivor"])
    return [(f"{column.name!r} is the status", {"status": column.name})] if agrees.all() else []


def as_covariates(draft: Draft, doubted: list[Column], but: Any = ()) -> dict[str, Any]:
    """Return the keyword that keeps these columns, and those that would be kept anyway."""
    spare = [column.name for column in draft.spare() if column not in but]
    kept = listed(draft.keywords.get("covariates")) or spare
    return {"covariates": list(dict.fromkeys([*kept, *(column.name for column in doubted)]))}


def judge(draft: Draft) -> None:
    """Ask, or warn, if a column that is left over could change the answer."""
    doubts = {}
    for column in draft.spare():
        tests = (_as_life, _as_bound, _as_count) if is_suspect(column) else (_as_censoring,)
        ways = [way for test in tests for way in test(draft, column)]
        if ways and draft["lower"] and column.heading == "T" and "entry" in ways[0][1]:
            draft.give("entry", column, "values")  # beside bounds, T stands for truncation
            problem = "Column 'T' never exceeds the bounds, and was read as the age at entry."
            warn(offer(problem, ways[0], ("not", as_covariates(draft, [column]))))
        elif ways:
            doubts[column] = ways
    readings = [way for ways in doubts.values() for way in ways]
    kept = as_covariates(draft, list(doubts)) if doubts else {}

    # A heading such as "Censoring time" says by itself that some rows are no failures.
    aged = [c for c in draft.parts if c.words & (known.SURVIVED | known.CENSOR) and c.amount]
    suspects = draft.spare() + [c for c in aged if draft.parts[c].role != "covariate"]
    if hidden := [column for column in suspects if _hides_status(draft, column)]:
        hidden.sort(key=lambda column: not column.words & known.STATUS_HINTS)
        ways = [w for c in hidden[:3] if c not in draft.parts for w in codes.as_codes(c, "status")]
        problem = f"No status was recognised, but {quoted(c.name for c in hidden)} may hold one."
        every = ("every row is a failure", {"all_failed": True} | kept)
        raise DataError(offer(problem, *ways, *readings, every))
    if doubts:
        problem = f"The values in {quoted(c.name for c in doubts)} could change the answer."
        message = offer(problem, *readings, ("they only describe the units", kept))
        entries = {way.get("entry") for _, way in readings}
        starts = any(column.name in entries for column in draft.spare("start"))
        all_fail = not is_marked(draft) and not draft.keywords.get("all_failed")
        tallied = all_fail and any("failed_count" in way for _, way in readings)
        if starts or tallied or any(_MAY_COUNT.search(column.heading) for column in doubts):
            raise DataError(message)
        warn(f"Some columns were not used in the ages or counts. {message}")
