"""Work out what separates the cells of a text table."""

from contextlib import suppress

from ..errors import DataError
from . import text, vocabulary
from .headings import LOOKED_AT, Finder, Top, is_datum, width
from .numbers import is_one_number


def choose(start: str, finder: Finder, first_line: int) -> str:
    """Return the separator of a text that starts like this; "" if it has one column."""
    for candidates, splits, merit in (
        (("\t", ";", "|", ","), _delimits, _recognised),
        (("  ", " "), _spaces_out, _fit),
    ):
        tops = {s: top(start, s, finder, first_line) for s in candidates if s in start}
        if tops := {s: found for s, found in tops.items() if splits(found)}:
            best = max(tops, key=lambda s: merit(tops[s]))
            return "" if _is_inside_numbers(best, tops[best], start) else best
    return ""


def top(start: str, separator: str, finder: Finder, first_line: int) -> Top:
    """Find the headings under one separator."""
    rows: list[text.Row] = []
    with suppress(DataError):  # a real fault is raised when the whole file is read
        for lines, cells in text.blocks(start, separator, first_line, 1):
            rows.append((int(lines[0]), cells[0]))
            if len(rows) > 5 * LOOKED_AT + (finder.line or 0):
                break
    return finder.find(rows)


def _share_split(found: Top) -> float:
    return sum(len(cells) > 1 for cells in found.body) / max(len(found.body), 1)


def _delimits(found: Top) -> bool:
    if found.header is None:
        return _share_split(found) == 1
    return len(found.header[1]) > 1 and (_share_split(found) > 0 or found.known > 1)


def _spaces_out(found: Top) -> bool:
    return _delimits(found) and _share_split(found) > 0.5


def _recognised(found: Top) -> tuple[float, ...]:
    return found.known, sum(is_datum(cell) for cells in found.body for cell in cells)


def _fit(found: Top) -> tuple[float, ...]:
    """Return the share of rows as wide as the headings, then how much is recognised."""
    wanted = width(found.header[1] if found.header else found.body[0])
    return sum(width(cells) == wanted for cells in found.body) / len(found.body), found.known


def _is_inside_numbers(separator: str, found: Top, start: str) -> bool:
    """Say whether the separator is really a decimal or thousands mark in a single column."""
    if not found.body or not all(is_one_number(separator.join(row)) for row in found.body):
        return False
    headings = found.header[1] if found.header else []
    if headings and separator == ",":
        # "Time, h" heads one column, and "time,d" two.
        return headings[-1].strip().lower() in vocabulary.UNITS and f", {headings[-1]}" in start
    if separator not in (",", " ") or not all(cells[-1] for cells in found.body):
        return False
    if not _fit(found)[0] or found.body[0][-1] in vocabulary.UNITS:
        return True
    if headings and found.known == len(headings):
        return False
    raise DataError(
        f"Nothing shows whether {separator.join(found.body[0])!r} is one number or several. Pass "
        f'separator="" for a single column, or separator="{separator}".'
    )
