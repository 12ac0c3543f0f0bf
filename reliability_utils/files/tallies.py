"""Recognise life data that count the failures in each row, or list them apart from survivors."""

import numpy as np

from ..errors import DataError, warn
from . import codes, leftovers
from . import vocabulary as known
from .layout import Draft
from .tables.column import Column
from .tables.words import Reading, listed, offer, words

_MONTHS = known.terms("""january february march april may june july august september sept october
    november december jan feb mar apr jun jul aug sep oct nov dec""")
_PERIOD_WORDS = known.terms("in m q mis month week quarter year")
_SURVIVORS = known.SURVIVED | known.terms("withdrawn good ok")
_INSPECTED = {"inspected", "examined"}


def warranty_chart(draft: Draft) -> bool:
    """Recognise a row for each shipment, with a column of returns for each period."""
    table, named = draft.table, listed(draft.keywords.get("returns"))
    periods = [table.named(name, "returns") for name in named]
    if "returns" not in draft.keywords and not draft["time"]:
        periods = list(filter(_is_period, draft.spare()))
    # Beside an age or a status, "Q1" and "Q2" are covariates.
    others = set(draft.spare("status", "age", "maybe age", "lower")) - set(periods)
    others = {column for column in others if column.words.isdisjoint({"month", "months", "week"})}
    if not named and (len(periods) < 2 or others):
        return False
    returns = np.nansum([column.numbers for column in periods], axis=0)

    def fits(column: Column) -> bool:
        return (
            column not in periods
            and leftovers.is_suspect(column)
            and (column.numbers > returns).all()
        )

    if not (draft.take("count", "count", fits=fits) or draft.take("count", "", "start", fits=fits)):
        if named:
            raise DataError(f"Name the column of units shipped in count=. {table.listed()}")
        return False
    for column in periods:
        draft.give("returns", column, "keyword" if named else "heading")
    draft.keywords["returns"] = names = [column.name for column in periods]
    if not named:
        problem = "This was read as a warranty chart, with a row for each period's shipment."
        warn(offer(problem, ("so", {"returns": names}), ("not", {"returns": []})))
    return True


def _is_period(column: Column) -> bool:
    """Say whether a heading names a period, as "Returns Feb", "Month 3" and "2024-03" do."""
    own = words(column.heading)
    rest = [word for word in own if not word.isdigit() and word not in _MONTHS]
    named = len(rest) < len(own) and set(rest) <= known.FAILURES | _PERIOD_WORDS
    return named and (column.numeric or not column.sample.size)


def _pair(draft: Draft, survived: frozenset[str], filler: frozenset[str]) -> list[Column]:
    """Return a column of numbers headed as failures and one headed as survivors, or neither."""
    numeric = [column for column in draft.spare() if column.numeric or column.blank.all()]
    failed, others, survivors = (
        [column for column in numeric if known.made_of(column.words, side, filler)]
        for side in (known.FAILED, known.FAILURES, survived)
    )
    if not any(set(column.codes) <= codes.FLAGS for column in survivors if len(column.values) < 3):
        failed = failed or others  # beside a flag, "Claims" is a covariate
    return failed + survivors if len(failed) == len(survivors) == 1 else []


def two_lists(draft: Draft) -> bool:
    """Recognise a column of ages at failure beside a column of survivors' ages."""
    if draft["failed_at"] or draft["survived_to"]:
        return True
    pair = _pair(draft, known.SURVIVED | known.CENSOR, known.AGE | known.terms("at to of h units"))
    # "Failure time" beside a plain "Censored", or beside a flag, is an age and its status.
    if len({bool(c.words & known.AGE) for c in pair}) != 1 or any(map(codes.is_flag, pair)):
        return False
    ages = set(draft.spare("age", "maybe age", "lower", "upper", "start", "end")) - set(pair)
    if ages or draft["time"] or draft["lower"] or draft["start"]:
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
    keywords = draft.keywords
    if draft["failed_count"] or draft["survived_count"]:
        others = draft["survived_count"] or draft.take("count", "count")
        if not (draft["failed_count"] and others):
            raise DataError("Give failed_count= together with count= or survived_count=.")
    elif {"status", "failure", "survivor"} & set(keywords) or keywords.get("all_failed"):
        return False
    elif pair := _pair(draft, _SURVIVORS, known.COUNT_FILLER):
        # Beside a count of units, two columns of 0 and 1 are both statuses.
        if (draft["count"] or draft.spare("count")) and all(map(codes.is_flag, pair)):
            return False
        draft.give("failed_count", pair[0])
        draft.give("survived_count", pair[1])
    else:
        _out_of_some_total(draft)
    failed, others = draft["failed_count"], draft["survived_count"] or draft["count"]
    sure = failed and others and "running" not in keywords and _runs_down(draft, failed, others)
    if others and sure:
        own = ("each row has units of its own", {"running": False})
        message = offer(f"{others.name!r} runs down by the failures.", *_running({}), own)
        if sure == "exactly":
            raise DataError(message)
        warn(f"Each row was read as having units of its own. {message}")
    return bool(failed)


def _out_of_some_total(draft: Draft) -> None:
    """Look for a lone count of failures, in a table with no status. Usually, ask what it means."""
    statuses = draft.spare("status")
    filler = known.COUNT_FILLER | {"warranty", "field", "observed"}
    named = [c for c in draft.spare() if known.made_of(c.words, known.FAILURES, filler)]
    if len(named) != 1 or (statuses != named and (statuses or leftovers.is_marked(draft))):
        return
    (failed,), count = named, draft["count"]
    failures = np.nan_to_num(failed.numbers)
    if not failed.numeric or not leftovers.is_whole(failures):
        return
    totals = [count] if count else [c for c in draft.spare() if leftovers.is_suspect(c)]
    totals = [c for c in totals if c is not failed and leftovers.is_whole(c.numbers - failures)]
    totals = [c for c in totals if c.numbers.max() > 1]
    for total in totals:
        if total.words & _INSPECTED and not _runs_down(draft, failed, total):
            draft.give("failed_count", failed)
            draft.give("count", total)
            draft.keywords.setdefault("current_status", True)
            return
    # A 1 under "Failed" is a status. Under "Failures", it may be one of the row's many units.
    counts = [c for c in totals if c is count or c.words & known.COUNT_FILLER]
    among_many = "failures" in failed.words and any(failures @ (c.numbers > 1) for c in counts)
    if (totals or statuses) and (failures.max() > 1 or among_many):
        problem = f"Column {failed.name!r} may count failures. A fit needs the survivors too."
        raise DataError(offer(problem, *_readings(draft, failed, totals)))


def _readings(draft: Draft, failed: Column, totals: list[Column]) -> list[Reading]:
    """Return the ways to read a column that may count failures out of one of these totals."""
    found: list[Reading] = []
    for total in totals[:2]:
        apart = leftovers.out_of(failed, total)
        if _runs_down(draft, failed, total, least=2):
            found += _running({"failed_count": failed.name, "count": total.name})
            apart = [(when, way | {"running": False}) for when, way in apart]
        found += apart
    if not totals and not draft["count"]:
        every = {"count": failed.name, "all_failed": True}
        found.append(("it does, and no surviving unit is missing from the file", every))
    if failed not in draft.spare("status"):
        kept = {"all_failed": True} | leftovers.as_covariates(draft, [failed], but=totals)
        found.append(("it does not, and every unit in the file failed", kept))
    elif len(failed.values) <= 3:
        found += codes.readings(failed, "status")
    return found


def _running(named: dict[str, str]) -> list[Reading]:
    same = named | {"running": True}
    return [
        ("the rows follow one set of units, which failed at those ages", same),
        ("they failed at some time since the row before", same | {"current_status": True}),
    ]


def _runs_down(draft: Draft, failed: Column, others: Column, least: int = 4) -> str:
    """Say whether a count falls with age by the failures: "exactly", "or more", or not ("")."""
    failures, units = (np.nan_to_num(column.numbers) for column in (failed, others))
    if failed.words & known.CUMULATIVE:
        return "exactly"
    # Survivors are counted after a row's failures, and all units before them.
    lost = -np.diff(units) - (failures[1:] if others is draft["survived_count"] else failures[:-1])
    if units[0] <= units[-1] or (lost < 0).any() or (np.diff(leftovers.ages(draft)) <= 0).any():
        return ""
    if not lost.any():
        return "exactly" if len(units) > 2 else "or more"
    return "or more" if len(units) >= least else ""  # in a few rows, that may be chance
