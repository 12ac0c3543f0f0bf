"""From a table to the layout of life data: its ages, its counts and its status."""

import re
from functools import partial
from itertools import pairwise, product
from typing import Any

import numpy as np

from ..errors import DataError, warn
from . import codes, leftovers, readings, tallies
from . import vocabulary as known
from .layout import LIFE_ROLES, Draft, Layout
from .tables.column import Column
from .tables.table import Table
from .tables.words import BLANKS, UNITS, offer, quoted, words

_WAYS = ({"time"}, {"lower", "upper"}, {"start", "end"}, {"failed_at", "survived_to"})
_BOUND_LETTERS = (("l", "u"), ("l", "r"), ("xl", "xr"))


def find(table: Table, keywords: dict[str, Any]) -> Layout:
    """Give every column a role."""
    # An offer of two columns may take in the one that the caller has already named in time=.
    pairs = ("lower", "upper", "start", "end", "failed_at", "survived_to")
    if "time" in keywords and keywords["time"] in map(keywords.get, pairs):
        del keywords["time"]
    if sum(bool(way & set(keywords)) for way in _WAYS) > 1:
        raise DataError("Give the ages one way, such as time=, or lower= and upper=.")
    draft = Draft(table, keywords, LIFE_ROLES)
    _refuse_right_truncation(draft)
    if not tallies.warranty_chart(draft) and not tallies.two_lists(draft):
        _ages(draft)
        if not tallies.counted(draft):
            _status(draft)
            draft.take("count", "count", fits=lambda column: _is_count(draft, column))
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
        cut = column.words & known.TRUNCATION
        if cut and column.numeric:  # only a limit above the ages can be on the right
            ages = [c.numbers for c in (draft["time"], *draft.spare("age", "lower")) if c]
            right = any((column.numbers > age).mean() > 0.5 for age in ages)
        else:
            right = bool(cut) and "right" in column.codes
        if right or (cut and "right" in column.words) or column.heading == "tr":
            raise DataError(
                f"Column {column.name!r} shows right truncation: only the units that failed by "
                "some age are listed. Life fits do not allow for that, and would make life look "
                "too short. Add the units that survived, if their number is known."
            )


def _doubt_inspections(draft: Draft) -> None:
    time, told = draft["time"], draft["last inspected"] or draft.codes.get("left")
    inspected = time and time.words & {"inspection", "inspected", "readout"}
    if inspected and not (told or draft["failed_count"] or "current_status" in draft.keywords):
        before = ("they happened at some time before", {"current_status": True})
        exact = ("not", {"current_status": False})
        warn(offer("Failures were taken to happen at the very age of inspection.", before, exact))


def _ages(draft: Draft) -> None:
    """Use the columns that the caller named, or else the first that the headings show."""
    _hours_and_minutes(draft)
    if draft["start"] or draft["end"] or not (draft["time"] or _bounds(draft) or _time(draft)):
        _span(draft)
    if draft["time"]:
        draft.take("last inspected", "last inspected", fits=lambda column: column.numeric)
    elif not (draft["lower"] or (draft["start"] and draft["end"])):
        numeric = [column for column in draft.spare() if column.numeric]
        raise _which(draft, f"No column of ages was recognised. {draft.table.listed()}", numeric)
    draft.take("entry", "start", fits=lambda column: _is_entry(draft, column))


def _which(draft: Draft, problem: str, columns: list[Column]) -> DataError:
    """Return the error that offers each column as the ages, and each pair that could be."""
    ways = [(f"the ages are in {c.name!r}", {"time": c.name}) for c in columns[:8]]
    for first, last in pairwise(filter(readings.is_suspect, columns[:8])):
        open_ended = (first.blank | last.blank).any()
        if readings.in_order(first, last) and (open_ended or readings.overlap(first, last)):
            ways += readings.of_span(draft, first, last)
        ways += readings.of_lists(draft, first, last)
    return DataError(offer(problem if ways else f"{problem} Name one in time=.", *ways))


def _hours_and_minutes(draft: Draft) -> None:
    """Take a column of whole hours together with the minutes that follow it."""
    for hours, minutes in pairwise(draft.table.columns):
        units = [UNITS.get(column.heading.lower()) for column in (hours, minutes)]
        chosen = draft["time"] is hours or not set().union(*_WAYS) & set(draft.keywords)
        if units == ["h", "min"] and chosen and {hours, minutes} >= set(draft.spare("age")):
            split = readings.is_whole(hours.numbers) and (minutes.numbers < 60).all()
            if split and minutes in draft.spare():
                draft.give("time", hours, "keyword" if draft["time"] else "heading")
                draft.give("minutes", minutes, "values")


def _is_count(draft: Draft, column: Column) -> bool:
    """Tell a count from "Number" that numbers the rows, "Weight (kg)" or "Frequency (Hz)"."""
    values, own = column.numbers, column.words
    distinct = len(column.values) == len(values)
    if set(words(column.heading)) & known.terms("repairs kg g lb lbs hz khz mhz"):
        return False
    if own in ({"num"}, {"wt"}):
        named = distinct and len(values) > leftovers.SMALL_COUNT
        small = values.min() <= leftovers.SMALL_COUNT
        return small and not named and leftovers.could_count(draft, column)
    if own <= {"number", "n", "units"} and distinct and len(values) > 2:
        return column.numeric and not readings.numbers_rows(values) and own != {"number"}
    return column.numeric and own != {"weight"}


def _is_entry(draft: Draft, column: Column) -> bool:
    """Tell an age at entry from "Entry" that numbers the rows, or "Truncated" that flags them."""
    if not known.is_entry(column.heading):
        return False
    if start := draft["start"]:
        return start.dated and column.dated
    values = column.numbers
    flag = np.isin(values, (0, 1)).all() and not column.words & {"entry", "0"}
    too_late = (values > tallies.ages(draft)).mean() > 0.5
    return column.numeric and not (flag or too_late or readings.numbers_rows(values))


def _bounds(draft: Draft) -> bool:
    def fits(column: Column) -> bool:
        return column.numeric or not column.sample.size

    roles = ("lower", "upper")
    if not any([draft.take(role, role, fits=fits) for role in roles]):
        letters = {c.heading.lower(): c for c in draft.spare() if fits(c)}
        pairs = [pair for pair in _BOUND_LETTERS if set(pair) <= set(letters)]
        if not pairs or draft.spare("age"):
            return False
        for role, letter in zip(roles, pairs[0], strict=True):
            draft.give(role, letters[letter])
    if not all(draft.take(role, "age", fits=fits) for role in roles):
        raise DataError(f"Only one bound was found. Give lower= and upper=. {draft.table.listed()}")
    return True


def _time(draft: Draft) -> bool:
    ages = [column for column in draft.spare("age") if column.amount]
    plain = [column for column in ages if column.words <= known.PLAIN_AGE or len(column.words) == 1]
    edges = [[c for c in draft.spare(edge) if c.numeric] for edge in ("start", "end")]
    if [c.words for c in ages] == [{"age"}] and all(edges) and edges[0][0].numbers.any():
        return False  # beside a start and an end, a bare "age" is a covariate
    if len(ages) > 1 and (len(plain) != 1 or plain[0].words == {"age"}):
        raise _which(draft, "Several columns could hold the ages.", ages)
    if not ages:
        return False
    time = draft.give("time", (plain or ages)[0])
    # Beside "T" or "week", a bare "age" is often a covariate. Beside "survival", "tire age" is.
    rivals = [column for column in draft.spare("maybe age") if column.numeric]
    rivals = [c for c in rivals if time.words == {"age"} or (c.words & known.LIFE and not plain)]
    if rivals and "age" in time.words:
        raise _which(draft, "Several columns could hold the ages.", [*rivals, time])
    return True


def _span(draft: Draft) -> None:
    """Take a start and an end or, failing those, the likeliest column of ages."""
    chosen = draft["start"] or draft["end"]
    starts = [c for c in draft.spare("start") if c.dated or c.numeric]
    starts = [c for c in starts if not (c.dated and known.is_entry(c.heading))] or starts
    ends = [c for c in draft.spare("end", "date") if c.dated or c.numeric]
    if chosen or (starts and ends and any(column.dated for column in starts + ends)):
        draft.take("start", fits=lambda column: column in starts)
        draft.take("end", fits=lambda column: column in ends)
    elif starts and ends:
        _two_numbers(draft, list(product(starts, ends)))
    else:
        for suggested in ("maybe age", "end"):
            draft.take("time", suggested, fits=lambda column: column.numeric)
        if not draft.take("time", "age") and len(draft.spare()) == 1:
            draft.take("time", "", "status", fits=_is_lone_age, by="values")


def _is_lone_age(column: Column) -> bool:
    fitting = column.words & known.FAILED or not known.suggests(column.heading)
    return column.numeric and bool(fitting)


def _two_numbers(draft: Draft, pairs: list[tuple[Column, Column]]) -> None:
    """Tell readings of a meter from bounds, as Minitab writes them, and from an entry and exit."""
    pairs = [(a, b) for a, b in pairs if not (a.numbers > b.numbers).all()] or pairs
    start, end = pairs[0]
    status = draft.either("status")
    open_ended = not np.isfinite(start.numbers + end.numbers).all()
    grouped = draft.either("count") or open_ended
    if known.is_entry(start.heading):
        roles = ("entry", "time")
    elif (grouped and not status) or any(c.among(known.INTERVAL_CODES).any() for c in status):
        roles = ("lower", "upper")
    else:
        roles = ("start", "end") if status and not (start.numbers > 0).any() else ("", "")
    if len(pairs) > 1 or not any(roles):
        ways = [way for pair in pairs[:3] for way in readings.of_span(draft, *pair)]
        raise DataError(offer("A start and an end can be read in several ways.", *ways))
    draft.give(roles[0], start, "values")
    draft.give(roles[1], end, "values")


def _status(draft: Draft) -> None:
    """Take the column of statuses, or of failure modes, and work out its codes."""
    left, interval, right = known.LEFT_CODES, known.INTERVAL_CODES, known.SURVIVOR_CODES
    column = draft["status"]
    if not column and not draft.keywords.get("all_failed"):
        counts = partial(tallies.counts_failures, draft)
        column = codes.find(draft, "status", codes.STATUS_WORDS | left | interval, counts)
        column = column or _modes(draft)
    down, up, before = codes.given(draft, "status")
    if not column:
        return
    present = set(column.codes)
    if (down or up) and not (down | up) & present:
        held = f"Column {column.name!r} holds {quoted(codes.spelt(column, present))}"
        raise DataError(f"{held}, and not the code that was given. Check failure= and survivor=.")
    if len(present & {"l", "i", "r"}) > 1:  # alone, an R may mean running, removed or repaired
        left, interval, right = left | {"l"}, interval | {"i"}, right | {"r"}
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


def _modes(draft: Draft) -> Column | None:
    """Take a column of failure modes in which some rows are marked as survivors."""
    for column in draft.table.columns:
        free = column not in draft.parts or draft.parts[column].role == "covariate"
        # Among modes A, B and C, the last is no survivor.
        if free and column.words & known.MODE and known.SURVIVOR_CODES & set(column.codes) - {"c"}:
            return draft.give("status", column, "values")
    return None
