"""Work out which rows are failures, and refuse to where a file does not say."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from ..errors import DataError
from . import vocabulary as known
from .numbers import is_numeric
from .table import Column, Table

_FLAGS = known.YES | known.NO
_WORDS = known.FAILURE_CODES | known.SURVIVOR_CODES


def codes(given: Any) -> set[str]:
    """Return a keyword's code, or its list of codes, in the form that cells are compared in."""
    listed = [] if given is None else given if isinstance(given, list | tuple | set) else [given]
    found = {known.code(value) for value in listed}
    # A spreadsheet's TRUE and a caller's 1 are the same flag.
    for same in ({"1", "true"}, {"0", "false"}):
        found |= same if found & same else set()
    return found


def shown(column: Column, rows: Any) -> str:
    """List the values of some rows, for a note or a message."""
    values = dict.fromkeys(str(column.values[i]) for i in np.unique(column.positions[rows]))
    return _checks.listing(map(repr, values)) or "nothing"


def is_coded(column: Column, words: frozenset[str] = _WORDS) -> bool:
    """Say whether a column holds mainly status codes."""
    return column.mostly(lambda value: known.code(value) in words | _FLAGS | {"2"})


def find(table: Table, words: frozenset[str] = _WORDS, keyword: str = "status") -> Column | None:
    """Take the status column: known by its heading, or else by holding nothing but status words."""
    coded = table.take(keyword, "status", fits=lambda column: is_coded(column, words))
    if column := coded or table.take(keyword, "status"):
        return column
    for column in table.spare:
        if len(column.values) < 20 and len(present := set(column.codes)) > 1 and present <= words:
            table.used.append(column)
            return column
    return None


def flags(column: Column, keyword: str) -> tuple[frozenset[str], frozenset[str]]:
    """Return the true/false codes that mean an event and those that do not, given the heading."""
    present, own = set(column.codes), known.core(column.heading)
    letters = present & {"t"} or (
        present == {"f"} and own & (known.FAILED | known.SURVIVED | known.CENSOR)
    )
    used = present & (_FLAGS if letters else _FLAGS - {"f"})
    if not used:
        return frozenset(), frozenset()
    yes, no = known.YES & used, known.NO & used
    sure = present != {"f"} and "2" not in present and not own & {"not", "no", "non"}
    # A key in the heading, such as "(0 = failed)", may overrule its words.
    sure &= not {"0", "1"} & set(known.words(column.heading)) or "=" not in column.heading
    if sure and (own & known.SURVIVED or (own & known.CENSOR and not used & {"0", "1"})):
        return no, yes
    if sure and not own & known.CENSOR and (own & (known.FAILED | known.STATE) or own == {"e"}):
        return yes, no
    if "2" in present and not column.among({"2"}).mean() > 0.1 and present >= {"0", "1"}:
        return frozenset(), frozenset()
    raise DataError(
        f"Column {column.name!r} holds {shown(column, slice(None))}, and tools disagree on which "
        f"of these means a {keyword}. Say which, as in {keyword}={min(used)!r}."
    )


def read(table: Table, column: Column, failure: Any, survivor: Any) -> NDArray[np.bool_]:
    """Return which rows failed, recording those whose code is not understood."""
    down, up, present = codes(failure), codes(survivor), set(column.codes)
    if down or up:
        if not (down | up) & present:
            raise DataError(
                f"Column {column.name!r} holds {shown(column, slice(None))}, and not the code that "
                "was given. Check failure= and survivor=."
            )
        # One other code must be the opposite. Among several, a slip would pass unseen.
        rest = present - down - up - known.BLANKS
        if not up:
            up = rest if len(rest) == 1 else rest & known.SURVIVOR_CODES
        elif not down:
            down = rest if len(rest) == 1 else rest & known.FAILURE_CODES
    else:
        yes, no = flags(column, "failure")
        down, up = set(yes | known.FAILURE_CODES - no), set(no | known.SURVIVOR_CODES)
    failed, survived = column.among(down), column.among(up)
    table.flag(
        ~failed & ~survived, column, "is not a known status: list it in failure= or survivor="
    )
    meanings = f"{shown(column, failed)} is a failure, {shown(column, survived)} a survivor"
    table.notes.append(f"Status from {column.name!r}: {meanings}")
    return failed


def refuse_if_hidden(table: Table, ages: list[Column]) -> None:
    """Raise if anything hints that not every row is a failure."""

    def suspect(column: Column) -> bool:
        few = len(column.values) <= 3
        if known.hints_at_status(column.heading):
            return True
        if known.core(column.heading) & known.COVARIATES:
            return few and set(column.codes) - {""} <= _WORDS - {"c"}
        if len(column.values) < 1000 and set(column.codes) & (_WORDS - {"c", "f", "s"}):
            return True
        if column.blank.all():
            return False
        coded = few and (not is_numeric(column) or set(column.codes) <= {"0", "1", "2", "-1", ""})
        return coded and (len(column.values) > 1 or is_coded(column))

    censored = [c for c in ages if known.core(c.heading) & (known.SURVIVED | known.CENSOR)]
    if found := censored or [column for column in table.spare if suspect(column)]:
        raise DataError(
            f"No status column was recognised, but {found[0].name!r} may say which units failed. "
            f"If so, pass status={found[0].name!r} and the code for a failure in failure=. If "
            "every row is a failure, pass all_failed=True."
        )
