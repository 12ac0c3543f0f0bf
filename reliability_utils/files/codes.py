"""Find the column that says what happened in each row, and work out what its codes mean."""

import re
from collections.abc import Callable, Set
from typing import Any

from ..errors import DataError
from . import vocabulary as known
from .layout import Draft
from .tables.column import Column
from .tables.words import BLANKS, Reading, code, listed, offer, quoted, words

FLAGS = known.YES | known.NO
STATUS_WORDS = known.FAILURE_CODES | known.SURVIVOR_CODES
#: The keywords for the codes that mean an event, for those that mean none, and for the third kind.
KEYWORDS = {
    "status": ("failure", "survivor", "left_code"),
    "event": ("repair", "end_code", "start_code"),
}
MOST_CODES = 20
_NONE: Set[str] = frozenset()
#: The numbers for a failure (exact, or between bounds), a survivor and a left-censored unit.
_CONVENTIONS = {
    "these are R's interval codes, so that ": ({"1", "3"}, {"0"}, {"2"}),
    "these are SurPyval's codes, so that ": ({"0", "2"}, {"1"}, {"-1"}),
}
#: A column of these may stand beside a plain status, to say how each row is censored.
_SIDES = known.LEFT_CODES | known.INTERVAL_CODES | {"right"}
_NAMES = {"failure": "a failure", "survivor": "a survivor", "left": "a failure by that age"}
_NAMES |= {"interval": "a failure between the bounds", "repair": "a repair", "end_code": "an end"}
_NAMES |= {"start": "a start"}
_THIRD = {
    "status": "A code for a failure at some time before the age given goes in left_code=.",
    "event": "A code for the start of observation goes in start_code=. Each code for a repair "
    "becomes a kind, which log.without can leave out.",
}


def find(
    draft: Draft, role: str, usual: Set[str], counts: Callable[[Column], bool]
) -> Column | None:
    """Take the column of codes: known by its heading, or else by holding nothing but usual ones.

    ``counts`` says whether a column counts events, and so holds no codes whatever its heading.
    """

    def holds(wanted: Set[str]) -> Callable[[Column], bool]:
        return lambda c: not counts(c) and c.mostly(lambda value: code(value) in wanted)

    def is_unmistakable(column: Column) -> bool:
        present = set(column.codes) if len(column.values) < MOST_CODES else set()
        # Suppliers C and S, or sites E and F, are no statuses.
        grouping = column.words & known.NO_STATUS and not column.words & known.STATUS_HINTS
        marks = present & (known.REPAIR_CODES | known.INTERVAL_CODES)
        return len(present) > 1 and present <= usual and bool(marks) and not grouping

    return (
        draft.take(role, "status", fits=holds((usual | FLAGS | {"2"}) - _SIDES))
        or draft.take(role, "status", fits=holds(usual))
        or draft.take(role, "status", fits=lambda column: not counts(column))
        or draft.take(role, fits=is_unmistakable, by="values")
    )


def given(draft: Draft, role: str) -> list[set[str]]:
    """Return the codes that the caller gave in each keyword, in the form of `Column.codes`."""
    sides = [{code(v) for v in listed(draft.keywords.get(name))} for name in KEYWORDS[role]]
    for same in ({"1", "true"}, {"0", "false"}):  # a sheet's TRUE is a caller's 1
        sides = [side | same if side & same else side for side in sides]
    if sum(map(len, sides)) > len(set().union(*sides)):
        raise DataError("{}=, {}= and {}= share a code. List it once.".format(*KEYWORDS[role]))
    if any(sides) and not draft[role]:
        raise DataError(f"Name the column of those codes in {role}=. {draft.table.listed()}")
    return sides


def spelt(column: Column, codes: Set[str]) -> list[str]:
    """Return some of a column's codes as the file spells them."""
    pairs = zip(column.labels, column.codes, strict=True)
    return list(
        {code: str(label) if code else "" for label, code in pairs if code in codes}.values()
    )


def readings(
    column: Column, role: str, yes: Set[str] = _NONE, no: Set[str] = _NONE, third: Set[str] = _NONE
) -> list[Reading]:
    """Return ways to share out the codes that are not yet known to be of any of the three kinds."""
    present = set(column.codes) - known.START_CODES - third
    unknown = sorted(present - yes - no)
    causes = {c for c in unknown if c not in BLANKS and known.REMOVALS.isdisjoint(words(c))}
    # Their words may tell. If not, all may be on one side, or any one alone on its side.
    splits = [causes, set(unknown), set()]
    if causes == set(unknown) or len(present) == 2:
        splits += [split for c in unknown[:4] for split in ({c}, set(unknown) - {c})]
    found = _with_left(column, yes, no) if role == "status" and not third else {}
    for split in splits if len(present) < (5 if column.numeric else MOST_CODES) else []:
        events, others = yes | split, present - yes - split
        # A column is of no use if all its codes mean the same.
        if (events and others) or yes or no or third or len(present) == 1:
            names = " or ".join(map(repr, spelt(column, events)))
            when = f"a {KEYWORDS[role][0]} is {names or 'not listed'}"
            if role == "status" and len(events) > 1:
                when += " (and none means a failure at some earlier age)"
            if len(present) == 2 and events and not (yes or no or third or present & BLANKS):
                others = set()  # the other code goes without saying
            found[when] = _keywords(column, role, events, others, third)
    return list(found.items())


def _with_left(column: Column, yes: Set[str], no: Set[str]) -> dict[str, dict[str, Any]]:
    """Return the readings in which some code is a failure at some time before the age given."""
    present = set(column.codes)
    conventions: dict[str, tuple[Set[str], ...]] = {"": (yes, no, {"left", "l", "lc"} - yes - no)}
    if not present <= {"1", "2"} and present != {"-1", "1"}:  # those pairs are plain statuses
        conventions |= {tool: c for tool, c in _CONVENTIONS.items() if present <= set().union(*c)}
    found = {}
    for tool, sides in conventions.items():
        if left := spelt(column, sides[2]):
            when = f"{tool}{left[0]!r} is a failure at some time before that age"
            found[when] = _keywords(column, "status", *sides)
    return found


def _keywords(column: Column, role: str, *sides: Set[str]) -> dict[str, Any]:
    given = zip(KEYWORDS[role], (spelt(column, side) for side in sides), strict=True)
    return {name: side[0] if len(side) == 1 else side for name, side in given if side}


def as_codes(columns: list[Column], role: str) -> list[Reading]:
    """Return the ways to read any of some columns that were passed over as the column of codes."""
    found: list[Reading] = []
    # Many large numbers are no codes, whatever the heading.
    columns = [c for c in columns if len(c.values) < 4 or not (c.numeric and c.numbers.max() > 99)]
    for column in sorted(columns, key=lambda column: not column.words & known.STATUS_HINTS)[:8]:
        ways = readings(column, role) if len(column.values) < 4 and len(found) < 4 else []
        named = [(f"in {column.name!r} {when}", {role: column.name} | way) for when, way in ways]
        found += named or [(f"the codes are in {column.name!r}", {role: column.name})]
    return found


def is_flag(column: Column) -> bool:
    """Say whether a column holds both true and false, and nothing else."""
    return 1 < len(column.values) < 5 and set(column.codes) <= FLAGS | {"-1", ""}


def flags(column: Column, role: str, but: Set[str]) -> tuple[set[str], set[str]]:
    """Return the true/false codes that mean an event and those that do not, given the heading."""
    present = set(column.codes) - but
    # F is "false" beside a T, and may be on its own under a heading such as "Censored".
    lone_f = present == {"f"} and column.words & (known.FAILED | known.SURVIVED | known.CENSOR)
    used = present & (FLAGS if "t" in present or lone_f else FLAGS - {"f"})
    # R also writes 1 and 2, for a survivor and a failure. Beside 0 and 1, a 2 is a bad row.
    doubtful = lone_f or ("2" in present and not present >= {"0", "1"})
    meaning = None if doubtful else _true_means_event(column, used)
    if used and meaning is None:
        held = quoted(spelt(column, present))
        problem = f"Column {column.name!r} holds {held}, and tools disagree on what that means."
        ways = readings(column, role)
        if column.words & known.CENSOR and present == {"0", "1"}:
            tools = ("as is usual in JMP", "as Minitab assumes")  # the readings take 0 first
            ways = [(f"{when}, {tool}", way) for (when, way), tool in zip(ways, tools, strict=True)]
        raise DataError(offer(problem, *ways))
    yes, no = used & known.YES, used & known.NO
    return (yes, no) if meaning else (no, yes)


def _true_means_event(column: Column, used: Set[str]) -> bool | None:
    """Say whether the heading makes 1, true or yes an event; None if it leaves doubt."""
    own, heading = column.words, column.heading.lower()
    key = re.findall(r"\b([01])\s*[=:]\s*([a-z]+)", heading)
    key += [pair[::-1] for pair in re.findall(r"([a-z]+)\s*=\s*([01])\b", heading)]
    # A key in the heading, such as "(0 = failed)", overrules its words.
    if told := {(bit == "1") == (w in known.FAILURE_CODES) for bit, w in key if w in STATUS_WORDS}:
        return told.pop() if len(told) == 1 else None
    unread = re.sub(r"1\s*=\s*yes|0\s*=\s*no|[01]\s*/\s*[01]", "", heading)
    if re.search(r"\b[01]\b", unread) or own & {"not", "no", "non"}:
        return None
    failed = own & known.FAILED
    if own & (known.SURVIVED | known.CENSOR | {"pass"}) or own <= known.END_CODES - {"e"}:
        disputed = own & known.CENSOR and used & {"0", "1"}
        return None if failed or disputed or "pass" in own or not own else False
    return True if failed or own & known.STATE or own == {"e"} else None


def opposite(given: Set[str], rest: Set[str], same: Set[str], usual: Set[str]) -> Set[str]:
    """Return which of the other codes mean the opposite of those given.

    One other code must, unless it is a usual word for the same thing. Among several, only the
    usual opposites do, or a slip would pass unseen.
    """
    synonym = rest <= same and not given & (FLAGS - {"f"}) and not given & usual
    return rest if len(rest) == 1 and not synonym else rest & usual


def settle(draft: Draft, role: str, column: Column, meanings: dict[str, Set[str]]) -> None:
    """Record what the codes mean, and how any that are not understood could be read."""
    present, (event, none, third) = set(column.codes), KEYWORDS[role]
    draft.codes = found = {meaning: codes & present for meaning, codes in meanings.items()}
    said = [f"{quoted(spelt(column, c))} is {_NAMES[meaning]}" for meaning, c in found.items() if c]
    briefly = [each.replace("' is a", "' a") for each in said[1:]]
    draft.explain(column, ", ".join(said[:1] + briefly))
    understood = set().union(*found.values())
    other = found["left" if role == "status" else "start"]
    yes, no = understood - found[none] - other, found[none]
    if present - understood:
        problem = f"List the codes of {column.name!r} in {event}= and {none}=. {_THIRD[role]}"
        draft.table.advice.append(offer(problem, *readings(column, role, yes, no, other)))
    if set(KEYWORDS[role]) & set(draft.keywords):  # all of them, for a file that lacks one
        sides = {event: yes, none: no, third: other}
        draft.keywords |= {name: spelt(column, side) for name, side in sides.items()}


def is_ordinary(column: Column) -> bool:
    """Say whether a heading names a usual covariate, or the units."""
    own = set(words(column.heading))
    named = own & known.COVARIATES or known.suggests(column.heading) == "unit"
    return bool(named) and not own & known.STATUS_HINTS


def could_be_status(column: Column) -> bool:
    """Say whether a column, in whatever language, may tell failures from survivors."""
    seen = {code(value) for value in column.sample}
    if not seen or set(words(column.heading)) & known.STATUS_HINTS:
        return bool(seen)
    if is_ordinary(column):
        return seen <= STATUS_WORDS and seen not in ({"c"}, {"right"})
    if column.blank.any() or column.dated:  # such as a mark, or a date, on the failures alone
        return bool(column.blank.any())
    if column.numeric:
        numbering = list(map(code, column.sample)) == [str(n + 1) for n in range(max(len(seen), 3))]
        return (
            not numbering
            and len(seen) <= 4
            and all(re.fullmatch(r"-?\d|99", code) for code in seen)
        )
    # Any text may be, except names: one to a row, each with a number in it.
    names = len(seen) == len(column.sample) and all(re.search(r"\d", code) for code in seen)
    return not names or any(set(words(c)) & (STATUS_WORDS - {"c", "f", "s"}) for c in seen)
