"""Work out which rows are failures, and refuse to where a file does not say."""

import re
from collections.abc import Set
from typing import Any

import numpy as np
from pandas.api.types import is_list_like

from .. import _checks
from ..errors import DataError
from . import vocabulary as known
from .dates import is_dated
from .numbers import is_numeric
from .table import Column, Mask, Table, several

_FLAGS = known.YES | known.NO
_WORDS = known.FAILURE_CODES | known.SURVIVOR_CODES


def codes(given: Any) -> set[str]:
    """Return a keyword's code, or its list of codes, in the form that cells are compared in."""
    listed = [] if given is None else given if is_list_like(given) else [given]
    found = {known.code(value) for value in listed}
    # A spreadsheet's TRUE and a caller's 1 are the same flag.
    for same in ({"1", "true"}, {"0", "false"}):
        found |= same if found & same else set()
    return found


def shown(column: Column, rows: Any) -> str:
    """List the values of some rows, for a note or a message."""
    present = np.flatnonzero(np.bincount(column.positions[rows]))
    values = dict.fromkeys(str(value) for value in column.values[present])
    return _checks.listing(map(repr, values)) or "nothing"


def find(table: Table, words: frozenset[str] = _WORDS, keyword: str = "status") -> Column | None:
    """Take the status column: known by its heading, or else by holding nothing but status words."""

    def is_coded(column: Column) -> bool:
        return column.mostly(lambda value: known.code(value) in words | _FLAGS | {"2"})

    if column := table.take(keyword, "status", fits=is_coded) or table.take(keyword, "status"):
        return column
    found = [
        column
        for column in table.spare
        if len(column.values) < 20
        and len(set(column.codes)) > 1
        and set(column.codes) <= words
        # Suppliers C and S, or sites E and F, are no statuses.
        and not column.words & known.COVARIATES
        and (set(column.codes) & known.REPAIR_CODES)
    ]
    if len(found) > 1:
        raise several(found, keyword)
    return table.use(found[0]) if found else None


def _true_means_event(column: Column, used: set[str]) -> bool | None:
    """Say whether the heading makes 1, true or yes an event; None if it leaves doubt."""
    own, heading = column.words, column.heading.lower()
    key = re.findall(r"\b([01])\s*[=:]\s*([a-z]+)", heading)
    key += [pair[::-1] for pair in re.findall(r"([a-z]+)\s*=\s*([01])\b", heading)]
    # A key in the heading, such as "(0 = failed)", overrules its words.
    told = {(bit == "1") == (word in known.FAILURE_CODES) for bit, word in key if word in _WORDS}
    if told:
        return told.pop() if len(told) == 1 else None
    unread = re.sub(r"1\s*=\s*yes|0\s*=\s*no|[01]\s*/\s*[01]", "", heading)
    if re.search(r"\b[01]\b", unread) or own & {"not", "no", "non"}:
        return None
    failed, survived = own & known.FAILED, own & (known.SURVIVED | known.CENSOR | {"pass"})
    if survived:
        disputed = own & known.CENSOR and used & {"0", "1"}
        return None if failed or disputed or "pass" in own else False
    return True if failed or own & known.STATE or own == {"e"} else None


def flags(column: Column, keyword: str) -> tuple[set[str], set[str]]:
    """Return the true/false codes that mean an event and those that do not, given the heading."""
    present = set(column.codes)
    # F is "false" beside a T, and may be on its own under a heading such as "Censored".
    lone_f = present == {"f"} and column.words & (known.FAILED | known.SURVIVED | known.CENSOR)
    used = present & (_FLAGS if "t" in present or lone_f else _FLAGS - {"f"})
    numbers = {code for code in present if code.isdigit()}
    if len(numbers) > 3 and keyword == "failure":
        raise DataError(
            f"Column {column.name!r} holds {shown(column, slice(None))}. If these count failures, "
            "add a column that counts the survivors or, if none survived, pass "
            f"count={column.name!r} and all_failed=True. If they are codes, list them in "
            "failure= and survivor=."
        )
    if not used:
        return set(), set()
    # R also writes 1 and 2, for a survivor and a failure. Beside 0 and 1, a 2 is a bad row.
    doubtful = lone_f or ("2" in present and not present >= {"0", "1"})
    meaning = None if doubtful else _true_means_event(column, used)
    if meaning is None:
        raise DataError(
            f"Column {column.name!r} holds {shown(column, slice(None))}, and tools disagree on "
            f"which of these means a {keyword}. Say which, as in {keyword}={min(used)!r}."
        )
    yes, no = used & known.YES, used & known.NO
    return (yes, no) if meaning else (no, yes)


def opposite(given: set[str], rest: set[str], same: Set[str], usual: Set[str]) -> set[str]:
    """Return which of the other codes mean the opposite of those given.

    One other code must, unless it is a usual word for the same thing. Among several, only the
    usual opposites do, or a slip would pass unseen.
    """
    synonym = rest <= same and not given & (_FLAGS - {"f"}) and not given & usual
    return rest if len(rest) == 1 and not synonym else rest & usual


def _meanings(column: Column, failure: Any, survivor: Any) -> tuple[set[str], set[str]]:
    """Return the codes of failures and of survivors."""
    down, up, present = codes(failure), codes(survivor), set(column.codes)
    if not down and not up:
        yes, no = flags(column, "failure")
        return yes | (known.FAILURE_CODES - no), no | known.SURVIVOR_CODES
    if down & up:
        raise DataError("failure= and survivor= share a code. List it in only one.")
    if not (down | up) & present:
        raise DataError(
            f"Column {column.name!r} holds {shown(column, slice(None))}, and not the code that "
            "was given. Check failure= and survivor=."
        )
    rest = present - down - up - known.BLANKS
    return (
        down or opposite(up, rest, known.SURVIVOR_CODES, known.FAILURE_CODES),
        up or opposite(down, rest, known.FAILURE_CODES, known.SURVIVOR_CODES),
    )


def read(table: Table, column: Column, failure: Any, survivor: Any) -> Mask:
    """Return which rows failed, recording those whose code is not understood."""
    failed, survived = map(column.among, _meanings(column, failure, survivor))
    unknown = "is not a known status: list it in failure= or survivor="
    table.flag(~failed & ~survived, column, unknown)
    meanings = f"{shown(column, failed)} is a failure, {shown(column, survived)} a survivor"
    table.notes.append(f"Status from {column.name!r}: {meanings}")
    return failed


def could_be_status(column: Column) -> bool:
    """Say whether a column, in whatever language, may tell failures from survivors."""
    if column.blank.all():
        return False
    if known.hints_at_status(column.heading):
        return True
    seen = {known.code(value) for value in column.sample}
    if column.words & known.COVARIATES or column.role == "unit":
        return seen <= _WORDS and seen != {"c"}
    if column.blank.any():  # such as a mark, or a date, on the failures alone
        return True
    if is_dated(column):
        return False
    if is_numeric(column):
        return len(seen) <= 4 and all(re.fullmatch(r"-?\d|99", code) for code in seen)
    # Any text may be, except names: one to a row, each with a number in it.
    return (
        len(seen) < len(column.sample)
        or not all(re.search(r"\d", c) for c in seen)
        or any(set(known.words(code)) & (_WORDS - {"c", "f", "s"}) for code in seen)
    )


def refuse_if_hidden(ages: list[Column], others: list[Column]) -> None:
    """Raise if anything hints that not every row is a failure."""
    if censored := [c for c in ages if c.words & (known.SURVIVED | known.CENSOR)]:
        raise DataError(
            f"No status column was recognised, but {censored[0].name!r} may hold survivors. Add a "
            "column of F and S. If every row is a failure, pass all_failed=True."
        )
    if found := next(filter(could_be_status, others), None):
        raise DataError(
            f"No status column was recognised, but {found.name!r} may say which units failed. "
            f"If so, pass status={found.name!r} and the code for a failure in failure=. If "
            "every row is a failure, pass all_failed=True."
        )
