"""From a table to the layout of life data: its ages, its counts and its status."""

import re
from collections.abc import Set
from functools import partial
from typing import Any

import numpy as np

from ..errors import DataError, warn
from . import codes, leftovers, life_ages, tallies
from . import vocabulary as known
from .layout import LIFE_ROLES, Draft, Layout
from .tables.column import Column
from .tables.table import Table
from .tables.words import BLANKS, offer, quoted, words

_WAYS = ({"time"}, {"lower", "upper"}, {"start", "end"}, {"failed_at", "survived_to"})
#: Short codes for left and interval censoring, which have other meanings too.
_SHORT_LEFT, _SHORT_INTERVAL = known.terms("left l lc"), known.terms("i ic")


@np.errstate(over="ignore", invalid="ignore")  # a covariate may hold any number
def find(table: Table, keywords: dict[str, Any]) -> Layout:
    """Give every column a role."""
    keywords = {k: v for k, v in keywords.items() if v is not False or k not in LIFE_ROLES}
    # An offer of two columns may take in the one that the caller has already named in time=.
    pairs = ("lower", "upper", "start", "end", "failed_at", "survived_to")
    if "time" in keywords and keywords["time"] in map(keywords.get, pairs):
        del keywords["time"]
    if sum(bool(way & set(keywords)) for way in _WAYS) > 1:
        raise DataError("Give the ages one way, such as time=, or lower= and upper=.")
    draft = Draft(table, keywords, LIFE_ROLES)
    _refuse_right_truncation(draft)
    if not tallies.warranty_chart(draft) and not tallies.two_lists(draft):
        life_ages.find(draft)
        if not tallies.counted(draft):
            _status(draft)
            draft.take("count", "count", fits=_is_count)
            draft.take("count", "weak count", fits=partial(_is_weak_count, draft), by="values")
    leftovers.judge(draft)
    _doubt_inspections(draft)
    if "covariates" in keywords:
        return draft.finish("life data", "not used")
    kept, status = draft.spare(), draft["status"]
    # A status that tells causes apart is kept as well, so that each cause can be fitted.
    causes = set(draft.codes.get("failure", ())) - known.FAILURE_CODES - codes.FLAGS
    if status and (len(causes) > 1 or status.words & known.MODE):
        kept.append(status)
    keywords["covariates"] = [column.name for column in table.columns if column in kept]
    return draft.finish("life data", "covariate")


def _refuse_right_truncation(draft: Draft) -> None:
    for column in draft.spare():
        cut = column.words & known.TRUNCATION or column.heading == "tr"
        cut = cut or (column.words & {"cutoff", "observable"} and column.words & known.AGE)
        if cut and column.numeric:  # only a limit above the ages can be on the right
            ages = [c.numbers for c in (draft["time"], *draft.spare("age", "lower")) if c]
            above = any((column.numbers > age).mean() > 0.5 for age in ages)
            right = above and not _shows_survivors(draft)  # else it is only the end of the test
        else:
            right = bool(cut) and "right" in column.codes
        if right or (cut and "right" in column.words):
            raise DataError(
                f"Column {column.name!r} shows right truncation: only the units that failed by "
                "some age are listed. Life fits do not allow for that, and would make life look "
                "too short. Add the units that survived, if their number is known. If the column "
                "is no such limit, list it in covariates=."
            )


def _shows_survivors(draft: Draft) -> bool:
    """Say whether any column seems to mark survivors, before the status is known."""
    coded = (c for c in draft.spare() if len(c.values) <= 4 and not c.words & known.TRUNCATION)
    return (
        draft.table.has_plus
        or any(len(column.values) > 1 for column in draft.either("status"))
        or any(column.blank.any() for column in draft.either("upper"))
        or any(column.among(known.SURVIVOR_CODES).any() for column in coded)
    )


def _doubt_inspections(draft: Draft) -> None:
    time, told = draft["time"], draft["last inspected"] or draft.codes.get("left")
    survivors = draft["survived_count"]
    inspected = time and time.words & {"inspection", "inspected", "readout"}
    tested = inspected or (survivors and "passed" in survivors.words)
    if tested and not (told or {"current_status", "running"} & set(draft.keywords)):
        before = ("they happened at some time before", {"current_status": True})
        exact = ("not", {"current_status": False})
        warn(offer("Failures were taken to happen at the very age of inspection.", before, exact))


def _is_count(column: Column) -> bool:
    """Tell a count from "Number" that numbers the rows, "Weight (kg)" or "Frequency (Hz)"."""
    values, own = column.numbers, column.words
    if set(words(column.heading)) & known.terms("repairs kg g lb lbs hz khz mhz"):
        return False
    if own <= {"number", "n", "units"} and len(column.values) == len(values) > 2:
        return column.numeric and not (np.diff(values) == 1).all() and own != {"number"}
    return column.numeric and own != {"weight"}


def _is_weak_count(draft: Draft, column: Column) -> bool:
    plain = column.words.isdisjoint(known.WEAK_COUNT)
    small = bool((column.numbers <= leftovers.SMALL_COUNT).any())
    return column.numeric and (plain or (small and leftovers.is_like_counts(draft, column)))


def _status(draft: Draft) -> None:
    """Take the column of statuses, or of failure modes, and work out its codes."""
    column = draft["status"]
    if not column and not draft.keywords.get("all_failed"):
        sides = set() if draft.table.has_plus else known.LEFT_CODES | known.INTERVAL_CODES
        usual = codes.STATUS_WORDS | sides
        column = codes.find(draft, "status", usual, partial(tallies.counts_units, draft))
        column = column or _modes(draft)
    down, up, before = codes.given(draft, "status")
    if not column:
        return
    present = set(column.codes)
    if (down or up) and not (down | up) & present:
        held = f"Column {column.name!r} holds {quoted(codes.spelt(column, present))}"
        raise DataError(f"{held}, and not the code that was given. Check failure= and survivor=.")
    left, interval, right = _sides(column, down, up)
    left |= before
    rest = present - down - up - left - interval - BLANKS
    if down or up:
        failed = down or codes.opposite(up, rest, right, known.FAILURE_CODES)
        survived = up or codes.opposite(down, rest, known.FAILURE_CODES, right)
    else:
        yes, no = codes.flags(column, "status", but=before)
        if column.words & known.MODE and present & right:
            yes |= {
                c for c in rest if re.search(r"[^\W\d]", c) and known.REMOVALS.isdisjoint(words(c))
            }
        failed, survived = (yes | known.FAILURE_CODES) - no - right, no | right
    meanings = {"failure": failed - left - interval, "survivor": survived - before}
    codes.settle(draft, "status", column, meanings | {"left": left - up, "interval": interval - up})


def _sides(column: Column, down: Set[str], up: Set[str]) -> tuple[Set[str], Set[str], Set[str]]:
    """Return the codes for left, interval and right censoring.

    A patient may have "left", an IC may fail, and R may mean running, removed or repaired. So a
    short code counts only beside another of its kind, and if the caller's codes allow it.
    """
    left, interval, right = known.LEFT_CODES, known.INTERVAL_CODES, known.SURVIVOR_CODES
    kindred = _SHORT_LEFT | _SHORT_INTERVAL | interval | {"r", "rc", "right", "exact"}
    present = set(column.codes)
    beside = len(kindred & present) > 1 or ("left" in present and column.words & known.CENSOR)
    if not beside or down & {"r", "right"} or up & (_SHORT_LEFT | _SHORT_INTERVAL):
        return left - _SHORT_LEFT, interval, right
    modes = set() if present >= {"l", "i", "r"} else down  # failure modes may be L and I
    return left | _SHORT_LEFT - modes, interval | _SHORT_INTERVAL - modes, right | {"r"}


def _modes(draft: Draft) -> Column | None:
    """Take a column of failure modes, if only it marks some rows as survivors."""
    for column in draft.table.columns if leftovers.all_fail(draft) else []:
        # Among modes A, B and C, the last is no survivor.
        marks = column.words & known.MODE and known.SURVIVOR_CODES & set(column.codes) - {"c"}
        if marks and column not in draft.parts:
            return draft.give("status", column, "values")
        if marks and draft.parts[column].role == "covariate":
            problem = f"Every row was read as a failure, though {column.name!r} may mark survivors."
            ways = ("it does", {"status": column.name}), ("not", {"all_failed": True})
            warn(offer(problem, *ways))
    return None
