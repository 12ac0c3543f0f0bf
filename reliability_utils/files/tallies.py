"""Recognise life data that count the failures in each row, or list them apart from survivors."""

from collections.abc import Set
from itertools import groupby

import numpy as np

from .._checks import Floats
from ..errors import DataError, warn
from . import codes, readings
from . import vocabulary as known
from .layout import Draft
from .tables.column import Column
from .tables.words import Reading, listed, offer, words

_MONTHS = known.terms("""january february march april may june july august september sept october
    november december jan feb mar apr jun jul aug sep oct nov dec""")
_PERIOD_WORDS = known.terms("in m q mis month week quarter year")
_INSPECTED = known.terms("inspected examined")
#: Counts are sought among this many columns, so that a question stays short enough to read.
_MOST_COUNTS = 4
_LARGEST_CODE = 9


def ages(draft: Draft) -> Floats:
    """Return each row's age, or its lower bound, and NaN where the table gives none."""
    column = draft["time"] or draft["lower"]
    found = column.numbers if column else np.zeros(len(draft.table))
    return np.where(found > 0, found, np.nan)


def _is_tally(column: Column) -> bool:
    """Say whether a column holds whole numbers, with perhaps a blank for zero."""
    return column.numeric and readings.is_whole(np.where(column.blank, 0, column.numbers))


def warranty_chart(draft: Draft) -> bool:
    """Recognise a row for each shipment, with a column of returns for each period."""
    table, named = draft.table, listed(draft.keywords.get("returns"))
    periods = [table.named(name, "returns") for name in named]
    if not {"returns", "time", "lower", "upper", "start", "end"} & set(draft.keywords):
        periods = _periods(draft)
    if not periods:
        return False
    returns = np.nansum([column.numbers for column in periods], axis=0)
    larger = [c for c in draft.spare() if readings.is_suspect(c) and (c.numbers > returns).all()]
    for suggested in (("count",), ("", "start", "weak count")):
        draft.take("count", *suggested, fits=lambda c: c in larger and c not in periods)
    if not draft["count"]:
        if named:
            raise DataError(f"Name the column of units shipped in count=. {table.listed()}")
        return False
    for column in periods:
        draft.give("returns", column, "keyword" if named else "heading")
    draft.keywords["returns"] = names = [column.name for column in periods]
    if not named:
        problem = "This was read as a warranty chart, with a row for each period's shipment."
        chart = {"returns": names}
        within = ("so, and failures are known only to the period", chart | {"current_status": True})
        warn(offer(problem, ("so", chart), within, ("not", {"returns": []})))
    return True


def _periods(draft: Draft) -> list[Column]:
    """Return the columns headed as periods, and any beside them that hold like numbers."""
    named = set(filter(_names_period, draft.spare()))
    # Beside an age or a status, "Q1" and "Q2" are covariates.
    others = set(draft.spare("status", "age", "maybe age", "lower", "end")) - named
    periods = {c for c in others if c.words & {"month", "months", "week"} and _lists_periods(c)}
    if len(named) < 2 or others - periods:
        return []
    returns = np.nansum([column.numbers for column in named], axis=0)

    def is_period(column: Column) -> bool:
        if column in named or column in draft.parts or not readings.is_suspect(column):
            return column in named
        # A column of shipments, or of totals, is nowhere below the row's returns.
        values = np.nan_to_num(column.numbers)
        return _is_tally(column) and (values < returns).any() and not readings.numbers_rows(values)

    runs = (list(run) for _, run in groupby(draft.table.columns, is_period))
    return [column for run in runs if named.intersection(run) for column in run]


def _lists_periods(column: Column) -> bool:
    return not column.numeric or readings.numbers_rows(column.numbers, least=2)


def _names_period(column: Column) -> bool:
    """Say whether a heading names a period, as "Returns Feb", "Month 3" and "2024-03" do."""
    own = words(column.heading)
    rest = [word for word in own if not word.isdigit() and word not in _MONTHS]
    named = len(rest) < len(own) and set(rest) <= known.FAILURES | _PERIOD_WORDS
    return named and (column.numeric or not column.sample.size)


def _pair(draft: Draft, first: Set[str], second: Set[str], filler: Set[str]) -> list[Column]:
    """Return the one column of numbers headed by each set of words, or neither."""
    numeric = [column for column in draft.spare() if column.numeric]
    found = [
        [c for c in numeric if known.made_of(c.words, side, filler)] for side in (first, second)
    ]
    return found[0] + found[1] if len(found[0]) == len(found[1]) == 1 else []


def two_lists(draft: Draft) -> bool:
    """Recognise a column of ages at failure beside a column of survivors' ages."""
    if draft["failed_at"] or draft["survived_to"]:
        return True
    filler = known.AGE | known.terms("at to of on h units still right removed")
    survived_words = known.SURVIVED | known.CENSOR | {"surviving", "runout"}
    pair = _pair(draft, known.FAILED, survived_words, filler)
    # "Failure time" beside a plain "Censored", or beside a flag, is an age and its status.
    if len({bool(c.words & known.AGE) for c in pair}) != 1 or any(map(codes.is_flag, pair)):
        return False
    aged = draft.spare("age", "maybe age", "weak age", "lower", "upper", "start", "end")
    if set(aged) - set(pair) or draft["time"] or draft["lower"] or draft["start"]:
        return False
    (failed, survived), others = pair, [c for c in draft.spare() if c not in pair]
    rivals = [c for c in others if c.numeric and not failed.words & known.AGE]
    # With both on one row, that row may be a single unit and the planned end of its test.
    one_unit = (others or survived.words & known.CENSOR) and (~failed.blank & ~survived.blank).any()
    if rivals or one_unit:
        problem = f"{failed.name!r} and {survived.name!r} may be two lists of ages. "
        problem += "(A row that is one unit needs one age and a status.)"
        lists = ("each cell is a unit", {"failed_at": failed.name, "survived_to": survived.name})
        counts = [(f"they count units aged {c.name!r}", {"time": c.name}) for c in rivals]
        raise DataError(offer(problem, lists, *counts))
    draft.give("failed_at", failed)
    draft.give("survived_to", survived)
    return True


def counted(draft: Draft) -> bool:
    """Recognise a count of failures in each row, beside one of survivors or of all units."""
    if draft["failed_count"] or draft["survived_count"]:
        others = draft["survived_count"] or draft.take("count", "count")
        if not (others and (draft["failed_count"] or draft.keywords.get("running"))):
            cure = (
                "failed_count= with count= or survived_count=, or survived_count= with running=True"
            )
            raise DataError(f"Give {cure}.")
    elif not is_told(draft):
        _take_counts(draft)
    role = "survived_count" if draft["survived_count"] else "count"
    failed, others = draft["failed_count"], draft[role]
    if failed and others and "running" not in draft.keywords:
        same = readings.running("the rows follow one set of units, which failed", {})
        own = ("each row has units of its own", {"running": False})
        message = offer(f"{others.name!r} runs down by the failures.", *same, own)
        if (falls := readings.runs_down(failed, others, role, ages(draft))) == "exactly":
            raise DataError(message)
        if falls:
            warn(f"Each row was read as having units of its own. {message}")
    return bool(failed or draft["survived_count"])


def is_told(draft: Draft) -> bool:
    """Say whether the caller has said how to tell failures from survivors."""
    named = {"status", *codes.KEYWORDS["status"]} & set(draft.keywords)
    return bool(named or draft.keywords.get("all_failed"))


def _take_counts(draft: Draft) -> None:
    """Take the counts that their headings leave in no doubt."""
    pair = _pair(draft, known.FAILURES, _INSPECTED, known.COUNT_FILLER)
    tallied = pair and pair[1].numbers.max() > 1 and all(c.numeric for c in draft.spare("status"))
    tallied = tallied and not draft.either("count")
    if tallied and not readings.runs_down(pair[0], pair[1], "count", ages(draft)):
        role = "count"
        draft.keywords.setdefault("current_status", True)
    else:
        role = "survived_count"
        pair = _pair(draft, known.FAILED, known.SURVIVED, known.COUNT_FILLER)
    # Beside a count of units, two columns of 0 and 1 are both statuses.
    flags = draft.either("count") and all(map(codes.is_flag, pair))
    if pair and not flags:
        draft.give("failed_count", pair[0])
        draft.give(role, pair[1])


def counts_units(draft: Draft, column: Column) -> bool:
    """Tell a count of failures or survivors from a status, under a heading that fits either."""
    if is_told(draft) or not column.numeric:
        return False
    if not column.words & known.FAILURES:
        return bool(column.words & known.SURVIVED and (column.numbers > _LARGEST_CODE).any())
    # A 1 under "Failed" is a status, unless the row's units are a sample. Under "Failures", it
    # may be one of many in any case.
    totals = [c for c in draft.spare() if c.words in ({"total"}, {"tested"}, {"sample", "size"})]
    if counts := draft.either("count"):
        totals = [c for c in counts if c.words & known.TOTALS and "failures" in column.words]
    many = any((c.numbers[column.numbers > 0] > 1).any() for c in totals if c.numeric)
    return bool(many or (column.numbers > 1).any())


def doubts(draft: Draft) -> dict[Column, list[Reading]]:
    """Return the columns that may count failures, or all units beside them, with their readings."""
    whole = [c for c in draft.spare() if readings.is_suspect(c) and _is_tally(c)]
    whole = [c for c in whole if (c.numbers > 0).any() and not readings.numbers_rows(c.numbers, 5)]
    if failed := draft["failed_count"]:
        totals = [column for column in whole if _is_other_total(draft, failed, column)]
        return {column: readings.of_counts(failed, column, ages(draft)) for column in totals}
    worded = [column for column in whole if column.words & (known.FAILURES | known.FAILED)]
    worded = [c for c in worded if "%" not in c.heading and "not" not in c.words]
    count, found = draft["count"], {}
    if (
        len(whole) == 1
        and whole[0].words & known.SURVIVORS
        and (np.diff(whole[0].numbers) <= 0).all()
    ):
        how = f"{whole[0].name!r} falls only by failures, which happened"
        return {whole[0]: readings.running(how, {"survived_count": whole[0].name})}
    for failed in (worded or whole)[:_MOST_COUNTS]:
        others = [c for c in ([count] if count else whole) if c not in (failed, *worded)]
        if not worded:  # then the values alone must show failures out of a total
            others = [c for c in others if _could_be_out_of(draft, failed, c)]
        others = [c for c in others if (c.numbers > 1).any()][:_MOST_COUNTS]
        found[failed] = [way for c in others for way in readings.of_counts(failed, c, ages(draft))]
    return found


def _could_be_out_of(draft: Draft, failed: Column, total: Column) -> bool:
    """Say whether one column stays within another, which could be the sizes of groups."""
    sizes = total is draft["count"] or total.words & known.TOTALS
    # Serial numbers are all much the same size, and a table of counts has one row for each age.
    varied = total.numbers.max() > 1.2 * total.numbers.min() or readings.is_setting(total)
    by_age = len(failed.numbers) <= readings.SHORT_TABLE and (np.diff(ages(draft)) > 0).all()
    falls = readings.runs_down(failed, total, "survived_count", ages(draft)) == "exactly"
    return bool(sizes or falls or (varied and by_age)) and readings.in_order(failed, total)


def _is_other_total(draft: Draft, failed: Column, column: Column) -> bool:
    """Say whether a column, such as the number at risk, shows units that the counts do not."""
    survived = draft["survived_count"]
    settled = draft["count"] or "running" in draft.keywords
    if not survived or settled or column.words & known.FAILURES:
        return False
    units = np.nansum([failed.numbers, survived.numbers], axis=0)
    if readings.runs_down(failed, column, "count", ages(draft), least=3):
        return bool(column.numbers[0] != units.sum() and (column.numbers != units).any())
    return bool(column.words & known.TOTALS and (column.numbers > units).any())
