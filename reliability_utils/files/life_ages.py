"""Find the columns that give the ages of life data: one, two bounds, or a start and an end."""

from functools import partial
from itertools import pairwise, product

import numpy as np

from ..errors import DataError
from . import readings, tallies
from . import vocabulary as known
from .layout import Draft
from .tables.column import Column
from .tables.words import Reading, offer

_BOUND_LETTERS = (("l", "u"), ("l", "r"), ("xl", "xr"))


def find(draft: Draft) -> None:
    """Use the columns that the caller named, or else the first that the headings show."""
    if draft["start"] or draft["end"] or not (draft["time"] or _bounds(draft) or _time(draft)):
        _span(draft)
    if draft["time"]:
        draft.take("last inspected", "last inspected", fits=lambda column: column.amount)
    elif not (draft["lower"] or (draft["start"] and draft["end"])):
        numeric = [column for column in draft.spare() if column.numeric]
        raise _which(draft, f"No column of ages was recognised. {draft.table.listed()}", numeric)
    if draft["minutes"] and not draft["time"]:
        raise DataError("minutes= adds to one column of hours. Name that in time=.")
    for suggested in ("start", "weak start"):
        draft.take("entry", suggested, fits=partial(_is_entry, draft))


def _which(draft: Draft, problem: str, columns: list[Column]) -> DataError:
    """Return the error that offers each column as the ages, and each pair that could be."""
    ways: list[Reading] = []
    unheaded = draft.table.place == "line" and not any(c.heading for c in draft.table.columns)
    if unheaded and any(np.isnan(column.numbers[0]) for column in columns):
        ways.append(("the first row holds headings", {"header_line": int(draft.table.places[0])}))
    ways += [(f"the ages are in {c.name!r}", {"time": c.name}) for c in columns[:8]]
    for first, last in pairwise(filter(readings.is_suspect, columns[:8])):
        open_ended = (first.blank | last.blank).any()
        if readings.in_order(first, last) and (open_ended or readings.overlap(first, last)):
            ways += readings.of_span(draft, first, last)
        ways += readings.of_lists(draft, first, last)
    return DataError(offer(problem if ways else f"{problem} Name one in time=.", *ways))


def _bounds(draft: Draft) -> bool:
    def fits(column: Column) -> bool:
        return column.numeric or not column.sample.size

    roles = ("lower", "upper")
    if not any([draft.take(role, role, fits=fits) for role in roles]):
        return _lettered_bounds(draft)
    if not all(draft.take(role, "age", fits=fits) for role in roles):
        raise DataError(f"Only one bound was found. Give lower= and upper=. {draft.table.listed()}")
    return True


def _lettered_bounds(draft: Draft) -> bool:
    """Take a pair such as L and U, unless anything but a T could give the ages."""
    named = {column.heading.lower(): column for column in draft.spare() if column.numeric}
    if set(draft.spare("age", "maybe age", "start", "end")) - {named.get("t")}:
        return False
    for low, high in _BOUND_LETTERS:
        if low in named and high in named and readings.in_order(named[low], named[high]):
            if "t" in named and draft.either("status") and np.isfinite(named[high].numbers).all():
                return False
            draft.give("lower", named[low])
            draft.give("upper", named[high])
            return True
    return False


def _time(draft: Draft) -> bool:
    ages = [column for column in draft.spare("age") if column.amount]
    split = [column.words for column in ages] == [{"hours"}, {"minutes"}]
    if split and readings.is_whole(ages[0].numbers) and (ages[1].numbers < 60).all():
        draft.give("minutes", ages.pop(), "values")
    plain = [column for column in ages if column.words <= known.PLAIN_AGE or len(column.words) == 1]
    ages = [column for column in ages if column in plain or not column.clock]  # as "Soak time"
    edges = [[c for c in draft.spare(edge) if c.amount] for edge in ("start", "end")]
    if [c.words for c in ages] == [{"age"}] and all(edges) and edges[0][0].numbers.any():
        return False  # beside a start and an end, a bare "age" is a covariate
    if len(ages) > 1 and (len(plain) != 1 or plain[0].words == {"age"}):
        raise _which(draft, "Several columns could hold the ages.", ages)
    if not ages:
        return False
    time = draft.give("time", (plain or ages)[0])
    # Beside "T" or "week", a bare "age" is often a covariate. Beside "survival", "tire age" is.
    rivals = draft.spare("maybe age") if time.words == {"age"} else []
    rivals += [c for c in draft.spare("weak age") if c.words & known.LIFE and not plain]
    if (rivals := [column for column in rivals if column.amount]) and "age" in time.words:
        raise _which(draft, "Several columns could hold the ages.", [*rivals, time])
    return True


def _span(draft: Draft) -> None:
    """Take a start and an end or, failing those, the likeliest column of ages."""
    chosen = draft["start"] or draft["end"]
    ends = [c for c in draft.spare("end", "date") if c.dated or c.amount]
    weak = [c for c in draft.spare("weak start") if any(readings.overlap(c, end) for end in ends)]
    starts = [c for c in draft.spare("start") or weak if c.dated or c.amount]
    starts = [c for c in starts if not (c.dated and known.is_entry(c.heading))] or starts
    if chosen or (starts and ends and any(column.dated for column in starts + ends)):
        draft.take("start", fits=lambda column: column in starts)
        draft.take("end", fits=lambda column: column in ends)
    elif starts and ends:
        _two_numbers(draft, list(product(starts, ends)))
    else:
        if len(rivals := list(filter(_is_numeric, draft.spare("maybe age")))) > 1:
            raise _which(draft, "Several columns could hold the ages.", rivals)
        draft.take("time", "maybe age", fits=_is_numeric)
        draft.take("time", "end", fits=readings.is_suspect)  # "Last cycle", but not "Current"
        draft.take("time", "weak age", fits=_is_numeric)
        draft.take("time", "age", fits=lambda column: column.amount)
        draft.take("time", "end", fits=_is_numeric)
        draft.take("time", "weak start", fits=_names_an_age)
        if not draft.take("time", "age") and len(draft.spare()) == 1:
            draft.take("time", "", "status", fits=_is_lone_age, by="values")


def _is_numeric(column: Column) -> bool:
    return column.numeric


def _names_an_age(column: Column) -> bool:
    return column.amount and not column.words.isdisjoint(known.AGE)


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
    if (grouped and not status) or any(c.among(known.INTERVAL_CODES).any() for c in status):
        roles = ("lower", "upper")
    elif known.is_entry(start.heading):
        roles = ("entry", "time")
    else:
        roles = ("start", "end") if status and not (start.numbers > 0).any() else ("", "")
    if len(pairs) > 1 or not any(roles):
        ways = [way for pair in pairs[:3] for way in readings.of_span(draft, *pair)]
        raise DataError(offer("A start and an end can be read in several ways.", *ways))
    draft.give(roles[0], start, "values")
    draft.give(roles[1], end, "values")


def _is_entry(draft: Draft, column: Column) -> bool:
    """Tell an age at entry from "Entry" that numbers the rows, or "T0" that is a temperature."""
    age = draft["time"] or draft["lower"]
    if not known.is_entry(column.heading):
        return False
    if start := draft["start"]:
        return start.dated and column.dated and "start" not in draft.keywords
    values = column.numbers
    flag = np.isin(values, (0, 1)).all() and not column.words & {"entry", "0"}
    too_late = (values >= tallies.ages(draft)).mean() > 0.5
    named = known.suggests(column.heading) == "start" or column.words & known.TRUNCATION
    # In capitals, T0 and TL are more often temperatures.
    on_scale = age and readings.overlap(column, age) and column.heading not in ("T0", "TL")
    unlike = flag or too_late or readings.numbers_rows(values)
    return bool(column.amount and (named or on_scale) and not unlike)
