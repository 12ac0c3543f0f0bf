"""Find the row of headings among a table's first rows, below any title or metadata."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice, takewhile
from typing import Any

from .numbers import looks_numeric

#: A line number in the file, and its cells.
Row = tuple[int, list[Any]]
LOOKED_AT = 200
_DATE = r"\d+[-/.]\d"


def filled(cells: list[Any]) -> list[Any]:
    """Return the cells that hold something."""
    return [cell for cell in cells if str(cell).strip()]


def width(cells: list[Any]) -> int:
    """Return the number of cells up to the last filled one."""
    return max((i for i, cell in enumerate(cells, 1) if str(cell).strip()), default=0)


def is_datum(cell: Any) -> bool:
    """Say whether a cell is a number or a date."""
    return not isinstance(cell, str) or looks_numeric(cell) or bool(re.match(_DATE, cell))


@dataclass(frozen=True)
class Top:
    """A table's first rows, split into its headings, if it has any, and what follows them."""

    #: The line of the headings, or 0.
    line: int
    headings: list[Any]
    body: list[list[Any]]
    #: How many of the headings are recognised.
    known: int

    @property
    def numbered(self) -> bool:
        """Whether the rows start 1, 2, 3, as R's row names do."""
        return [row[0] for row in self.body] == [str(i + 1) for i in range(len(self.body))]


@dataclass(frozen=True)
class Finder:
    """Recognises the headings: by their line, or by what the caller knows of them."""

    line: int | None
    #: What to expect under a heading: "names", "whole" numbers, "other", or "" if it is unknown.
    #: Dated columns may follow "shipped" or "sales", though the second heads other tables too.
    expect: Callable[[str], str]

    def find(self, rows: Iterable[Row]) -> Top:
        """Split the first rows at their headings."""
        wanted = (row for row in rows if row[0] >= (self.line or 0) and filled(row[1]))
        top = list(islice(wanted, LOOKED_AT))
        table = [cells for _, cells in top]
        best = (0 if self.line else self._best(table)) if top else None
        if best is None:
            return Top(0, [], table, 0)
        return Top(*top[best], table[best + 1 :], self._known(table[best]))

    def _known(self, cells: list[Any]) -> int:
        texts = (cell for cell in set(cells) if isinstance(cell, str) and len(cell) < 300)
        return sum(self.expect(text) not in ("", "sales") for text in texts)

    def _could_be_headings(self, cells: list[Any]) -> bool:
        """Allow no data, unless they number or date the columns, as in "Unit, 1, 2, 3"."""
        data = [str(cell) for cell in cells if is_datum(cell)]
        if not data:
            return True
        before = [str(cell) for cell in takewhile(lambda cell: not is_datum(cell), cells)]
        numbered = data in ([str(i + first) for i in range(len(data))] for first in (0, 1))
        if numbered and (cells[0] == "" or self.expect(str(cells[0])) == "names"):
            return True
        periods = numbered or all(re.match(r"\d+[-/]\d", datum) for datum in data)
        counts = len(before) > 1 and self.expect(before[-1]) in ("whole", "shipped", "sales")
        return periods and len(data) > 1 and counts

    def _best(self, rows: list[list[Any]]) -> int | None:
        usual = Counter(map(width, rows[len(rows) // 2 :])).most_common(1)[0][0]
        best, record, past_data = None, (0.0, False), False
        for position, cells in enumerate(rows):
            full = width(cells) >= usual
            if not self._could_be_headings(cells):
                if full and is_datum(filled(cells)[0]):
                    break  # certainly data, which no later row may turn into a title
                past_data |= full
                continue
            # A title may hold a known word too, but seldom fills as many columns as the data do.
            known = self._known(cells)
            score = (known + 0.75 * full, not re.search(r"\d", str(cells)))
            if past_data:
                # The rows above may be metadata, but only better headings can show that.
                better = known > 0 and score[0] > record[0] and position < len(rows) - 1
            else:
                better = best is None or score >= record
            if better:
                best, record, past_data = position, score, False
        return best
