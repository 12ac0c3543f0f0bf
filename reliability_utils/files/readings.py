"""The readings that columns allow by their values, for when their headings settle nothing."""

import numpy as np

from .._checks import Floats
from . import vocabulary as known
from .layout import Draft
from .tables.column import Column
from .tables.words import Reading, words

#: A table of this many rows or fewer can show a pattern by chance.
_FEW_ROWS = 5
#: Grouped data seldom have more rows than this.
SHORT_TABLE = 50
#: Numbers that differ by more than this factor are taken to measure different things.
_SAME_SCALE = 10


def is_whole(values: Floats) -> bool:
    """Say whether all the values could be counts."""
    return bool((np.isfinite(values) & (values >= 0) & (values == values.round())).all())


def numbers_rows(values: Floats, least: int = 3) -> bool:
    """Say whether the values are consecutive numbers. In a few rows, they must also be in order."""
    ordered = np.sort(values) if len(values) > _FEW_ROWS else values
    return len(values) >= least and is_whole(values) and bool((np.diff(ordered) == 1).all())


def is_setting(column: Column) -> bool:
    """Say whether a column has only a few levels, each used several times."""
    return 3 * len(set(column.sample)) <= len(column.sample)


def is_suspect(column: Column) -> bool:
    """Say whether a column holds numbers that its heading does not explain away."""
    return column.amount and not known.explains_numbers(column.heading)


def in_order(first: Column, last: Column) -> bool:
    """Say whether one column never exceeds another, and is not simply its copy."""
    return bool((first.numbers < last.numbers).any() and not (first.numbers > last.numbers).any())


def overlap(first: Column, last: Column) -> bool:
    """Say whether the ranges of two columns meet, so that staying in order is no accident."""
    both = np.isfinite(first.numbers + last.numbers)
    low, high = first.numbers[both], last.numbers[both]
    if not both.any() or low.max() <= max(1, np.median(high) / _SAME_SCALE):
        return False
    return bool(low.min() == 0 or (low.min() > 0 and low.max() >= high.min()))


def of_span(draft: Draft, first: Column, last: Column) -> list[Reading]:
    """Read two columns as two ages of one unit."""
    spans = {
        "a unit's ages when watching began and ended": ("entry", "time"),
        "readings of a meter, the first when the unit was new": ("start", "end"),
        "the bounds of a failure": ("lower", "upper"),
    }
    closed = np.isfinite(last.numbers)
    survivor = draft.codes.get("survivor", known.SURVIVOR_CODES)
    between = closed & (first.numbers < last.numbers)
    if any((status.among(survivor) & between).any() for status in draft.either("status")):
        del spans["the bounds of a failure"]  # a survivor failed between no two ages
    return [
        (f"{first.name!r} and {last.name!r} are {what}", {a: first.name, b: last.name})
        for what, (a, b) in spans.items()
        if closed.all() or b == "upper"  # only a bound can be left open
    ]


def of_lists(draft: Draft, one: Column, other: Column) -> list[Reading]:
    """Read two columns on one scale as the ages of failures, and of survivors."""
    a, b = (column.numbers[~column.blank] for column in (one, other))
    counts = draft["count"] or (one.words | other.words) & known.TOTALS
    setting = len(a) == len(b) and (is_setting(one) or is_setting(other))
    if set(draft.either("status")) - {one, other} or one.plus.any() or counts or setting:
        return []
    if not (a.size and b.size and (a > 0).all() and (b > 0).all()):
        return []
    if not 1 / _SAME_SCALE < np.median(a) / np.median(b) < _SAME_SCALE:
        return []
    return [
        (
            f"{x.name!r} lists failures and {y.name!r} survivors",
            {"failed_at": x.name, "survived_to": y.name},
        )
        for x, y in ((one, other), (other, one))
        if not (x.words & known.SURVIVED or y.words & known.FAILED)
    ]


def of_counts(failed: Column, other: Column, ages: Floats) -> list[Reading]:
    """Read a count of failures beside one of all units, or of survivors."""
    roles = {
        "count": f"{failed.name!r} out of {other.name!r} failed",
        "survived_count": f"{other.name!r} survived and {failed.name!r} failed",
    }
    if other.words & known.SURVIVORS or (failed.numbers > other.numbers).any():
        del roles["count"]
    if set(words(other.heading)) & known.TOTALS and not other.words & known.SURVIVORS:
        del roles["survived_count"]
    falls = {role: runs_down(failed, other, role, ages, least=2) for role in roles}
    found: list[Reading] = []
    for role in [role for role in roles if falls[role] == "exactly"] or roles:
        how = roles[role]
        named: dict[str, object] = {"failed_count": failed.name, role: other.name}
        if falls[role]:
            found += running(f"the rows follow one set of units, and {how}", named)
            named["running"] = False
        own = f"each row has units of its own, and {how}"
        found.append((f"{own} at some time up to that age", named | {"current_status": True}))
        found.append((f"{own} at that very age", named | {"current_status": False}))
    return found


def running(how: str, named: dict[str, object]) -> list[Reading]:
    """Read counts as following one set of units from row to row."""
    same = named | {"running": True}
    return [
        (f"{how} at those ages", same),
        (f"{how} at some time since the row before", same | {"current_status": True}),
    ]


def runs_down(failed: Column, other: Column, role: str, ages: Floats, least: int = 4) -> str:
    """Say whether a count falls with age by the failures: "exactly", "or more", or not ("")."""
    failures, units = np.nan_to_num(failed.numbers), np.nan_to_num(other.numbers)
    if failed.words & known.CUMULATIVE and (np.diff(failures) >= 0).all():
        return "exactly"
    # Survivors are counted after a row's failures, and all units before them.
    lost = -np.diff(units) - (failures[:-1] if role == "count" else failures[1:])
    if units[0] <= max(units[-1], 1) or (lost < 0).any() or (np.diff(ages) <= 0).any():
        return ""
    if not lost.any():
        return "exactly" if len(units) > 3 else "or more"
    return "or more" if len(units) >= least else ""  # in a few rows, that may be chance
