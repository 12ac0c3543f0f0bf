"""The one table reader: from a path, an open file or a DataFrame to a `Table`."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, zip_longest
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np
import pandas as pd

from .. import _checks
from ..errors import DataError
from . import limits, text, vocabulary, workbook
from .numbers import looks_numeric
from .table import Column, Table
from .text import Row

Source: TypeAlias = str | os.PathLike[str] | IO[Any] | pd.DataFrame

_LOOKED_AT = 200


def _filled(cells: list[Any]) -> list[Any]:
    return [cell for cell in cells if str(cell).strip()]


def _width(cells: list[Any]) -> int:
    return max((i + 1 for i, cell in enumerate(cells) if str(cell).strip()), default=0)


def _is_datum(cell: Any) -> bool:
    return (
        not isinstance(cell, str) or looks_numeric(cell) or bool(re.match(r"\s*\d+[-/.]\d", cell))
    )


@dataclass(frozen=True)
class _Header:
    """How to recognise the row of headings: by its line, or by the names in it."""

    line: int | None
    names: frozenset[tuple[str, ...]]

    def _known(self, cells: list[Any]) -> int:
        texts = [cell for cell in cells if isinstance(cell, str) and len(cell) < 300]
        return len({t for t in texts if vocabulary.words(t) in self.names or vocabulary.role(t)})

    def find(self, rows: Iterable[Row]) -> tuple[Row | None, tuple[float, ...]]:
        """Return the headings among a table's first rows, and how well the rest fit under them."""
        top = list(islice((row for row in rows if _filled(row[1])), _LOOKED_AT))
        if not top:
            return None, (-1,)
        usual = Counter(_width(cells) for _, cells in top[len(top) // 2 :]).most_common(1)[0][0]
        plain = [not any(map(_is_datum, _filled(cells))) for _, cells in top]
        # A title may hold a known word too, but seldom fills as many columns as the data do.
        scores = [
            (self._known(cells) - 1.5 * (not is_plain) + 0.75 * (_width(cells) >= usual))
            for (_, cells), is_plain in zip(top, plain, strict=True)
        ]
        best = int(np.argmax(scores))
        for later in range(best + 1, len(top)):
            if not plain[later]:
                break
            best = later if scores[later] == scores[best] else best
        if self.line is not None:
            best = next((i for i, row in enumerate(top) if row[0] == self.line), -1)
        elif not plain[best] and self._known(top[best][1]) <= (best > 0):
            best = -1
        if best < 0:
            return None, (0, usual == 1, 0)
        cells, body = top[best][1], [_width(cells) for _, cells in top[best + 1 :]]
        if len(cells) > 1 and max(body, default=2) < 2 and len(_filled(cells)) > 1:
            return top[best], (0, 0, 0)
        fitting = float(np.mean([width == _width(cells) for width in body] or [True]))
        return top[best], (self._known(cells) * (0.6 + fitting), fitting, usual)


def load(
    source: Source,
    names: Iterable[Any],
    sheet: str | int | None,
    encoding: str | None,
    separator: str | None,
    header_line: int | None,
) -> Table:
    """Read a table. ``names`` are headings that the caller has mentioned."""
    if isinstance(source, pd.Series):
        source = source.to_frame("time" if source.name is None else source.name)
    if isinstance(source, pd.DataFrame):
        return _from_frame(source)
    header = _Header(
        header_line, frozenset(vocabulary.words(n) for n in names if isinstance(n, str))
    )
    raw = _contents(source)
    if isinstance(raw, bytes) and raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _from_workbook(raw, header, sheet)
    if sheet is not None:
        raise DataError("This is a text file, which has no sheets. Drop sheet=.")
    content, name = (raw, "decoded") if isinstance(raw, str) else text.decode(raw, encoding)
    del raw
    return _from_text(text.tidy(content), name, header, separator)


def _contents(source: Any) -> bytes | str:
    if hasattr(source, "read"):
        raw = source.read(limits.LIMITS["bytes"] + 1)
        limits.check(len(raw), "bytes")
        return raw
    if not isinstance(source, str | os.PathLike):
        raise DataError(f"Give a path, an open file or a DataFrame, not a {type(source).__name__}.")
    try:
        path = Path(source).expanduser()
        limits.check(path.stat().st_size, "bytes")
        with path.open("rb") as file:
            return _contents(file)
    except OSError as error:
        raise DataError(
            f"Cannot read {str(source)[:200]!r}: {error.strerror}. Check the path."
        ) from None


def _from_frame(frame: pd.DataFrame) -> Table:
    limits.check(len(frame), "rows")
    limits.check(frame.size, "cells")
    series = [column for _, column in frame.items()]
    series += [
        frame.index.get_level_values(n).to_series()
        for n in frame.index.names
        if n and n not in frame
    ]
    keep = frame.replace("", None).notna().any(axis=1).to_numpy()
    columns = []
    for column in series:
        kept = column[keep].reset_index(drop=True)
        heading = "" if re.fullmatch(r"Unnamed: \d+", str(column.name)) else str(column.name)
        values = (
            kept.to_numpy()
            if isinstance(kept.dtype, np.dtype) and kept.dtype.kind in "iuf"
            else kept.to_numpy(object)
        )
        columns.append(_column(heading, values, kept))
    return _finish(Table(columns, frame.index[keep], "row", ["Read from a DataFrame"]))


def _from_workbook(raw: bytes, header: _Header, sheet: str | int | None) -> Table:
    sheets = workbook.sheets(raw)
    names = list(sheets)
    if sheet is None:
        scores = {
            name: header.find(read())[1][0] for name, (shown, read) in sheets.items() if shown
        }
        likely = [n for n, s in scores.items() if s > 0.7] or [
            n for n, s in scores.items() if s >= 0
        ]
        if len(likely) > 1:
            raise DataError(
                f"Several sheets hold tables: {_checks.listing(map(repr, likely))}. Choose one, as "
                f"in sheet={likely[0]!r}."
            )
        sheet = (likely or names)[0]
    elif isinstance(sheet, int) and 0 <= sheet < len(names):
        sheet = names[sheet]
    read = sheets[_checks.choice("sheet", sheet, names)][1]
    return _assemble(header.find(read())[0], read(), [f"Read from sheet {sheet!r}"], None)


def _from_text(content: str, encoding: str, header: _Header, separator: str | None) -> Table:
    limits.check(content.count("\n") - 1, "rows")
    first = 1
    if declared := re.match(r'"?sep=(.)"?.*\n', content, re.IGNORECASE):
        content, first, separator = content[declared.end() :], 2, separator or declared[1]
    if separator is not None and separator not in text.SEPARATORS and len(separator) != 1:
        raise DataError('separator must be one character, such as ";".')
    start = content[: content.find("\n", 2**20) + 1 or None]

    def attempt(candidate: str) -> tuple[Row | None, tuple[float, ...]]:
        def tolerant() -> Iterator[Row]:
            try:
                yield from text.rows(start, candidate, first)
            except DataError:
                return

        return header.find(tolerant())

    candidates = [s for s in text.SEPARATORS if s in start] if separator is None else [separator]
    attempts = {candidate: attempt(candidate) for candidate in candidates}
    separator = max(attempts, key=lambda candidate: attempts[candidate][1])
    found = attempts[separator][0]
    if encoding == "Windows-1252":
        text.check_code_page(content.split("\n", (found[0] if found else first) - first)[-1])
    note = (
        f"Read as {encoding} text, separated by {text.SEPARATORS.get(separator, repr(separator))}"
    )
    return _assemble(found, text.rows(content, separator, first), [note], separator)


def _body(rows: Iterator[Row], header: Row, notes: list[str]) -> Iterator[Row]:
    """Yield the rows of data: those after the headings that are not empty, comments or headings."""
    passed, first = [], True
    for number, cells in rows:
        if number <= header[0] or not any(cell != "" for cell in cells):
            continue
        lead = cells[0]
        comment = isinstance(lead, str) and lead.startswith("# ") and not lead[2:3].isdigit()
        if first and header[0]:
            units = vocabulary.UNITS | vocabulary.BLANKS | {"$", "€", "£", "pcs"}
            comment |= all(str(cell).strip("()[] ").lower() in units for cell in cells)
        first = False
        if comment or cells == header[1]:
            passed.append(number)
        else:
            yield number, cells
    if passed:
        notes.append(f"Line {_checks.listing(passed)}: a comment, units or headings, not data")


def _assemble(
    header: Row | None, rows: Iterator[Row], notes: list[str], separator: str | None
) -> Table:
    notes[0] += f"; headings on line {header[0]}" if header else "; no headings"
    body, lines = _body(rows, header or (0, []), notes), []
    chunks: list[list[Any]] = []
    count = widest = 0
    while chunk := list(islice(body, 2000)):
        count, widest = count + len(chunk), max(widest, *(len(cells) for _, cells in chunk))
        limits.check(widest, "columns")
        limits.check(count * widest, "cells")
        lines.append(np.array([number for number, _ in chunk]))
        # Repeated values share one object, which keeps a long file small in memory.
        columns = zip_longest(*(cells for _, cells in chunk), fillvalue="")
        pairs = (pd.factorize(np.array(cells, dtype=object)) for cells in columns)
        chunks.append([values[positions] for positions, values in pairs])
    if not count:
        raise DataError("The table has no rows of data. Check the file, sheet= and header_line=.")
    headings = [" ".join(str(cell).split()) for cell in header[1]] if header else []
    cells = [
        np.concatenate([c[i] if i < len(c) else np.full(len(c[0]), "", object) for c in chunks])
        for i in range(widest)
    ]
    if header and len(headings) == widest - 1 and headings[-1] and _counts_up(cells[0]):
        headings.insert(0, "")  # R writes no heading over its row names
    blank = np.full(count, "", object)
    columns_ = [
        _column(headings[i] if i < len(headings) else "", cells[i] if i < widest else blank)
        for i in range(max(widest, len(headings)))
    ]
    return _finish(Table(columns_, np.concatenate(lines), "line", notes, separator))


def _column(heading: str, cells: Any, original: pd.Series | None = None) -> Column:
    positions, values = pd.factorize(cells, use_na_sentinel=False)
    if values.dtype == object:
        stripped = [v.strip(" \t\n\xa0\u200b\u202f") if isinstance(v, str) else v for v in values]
        values = np.fromiter(stripped, object, len(values))
    return Column(heading, heading, values, positions, original)


def _counts_up(cells: Any) -> bool:
    return len(cells) > 1 and all(str(cell) == str(i) for i, cell in enumerate(cells, 1))


def _finish(table: Table) -> Table:
    """Drop empty rows and columns and a leading index, and give every column its own name."""
    filled = np.zeros(len(table), dtype=bool)
    kept, taken = [], Counter[str]()
    for number, column in enumerate(table.columns, 1):
        rows = (
            (column.values != "")
            if column.values.dtype == object and column.original is None
            else ~column.empty
        )
        if column.heading or rows.any():
            name = column.heading or f"column {number}"
            taken[name] += 1
            column.name = name if taken[name] == 1 else f"{name} (column {number})"
            kept.append(column)
            filled |= rows[column.positions]
    if not filled.any():
        raise DataError("The table has no rows of data. Check the file, sheet= and header_line=.")
    if len(kept) > 1 and kept[0].heading.lower() in ("", "index") and kept[1].heading:
        index = kept[0]
        if len(index.values) == len(table) and all(
            str(v).isdigit() and str(v)[:2] == str(int(v))[:2] for v in index.values
        ):
            table.notes.append(f"{kept.pop(0).name.capitalize()} is a row index")
    table.columns, table.places = kept, table.places[filled]
    for column in kept:
        column.positions = column.positions[filled]
        column.original = None if column.original is None else column.original[filled]
    return table
