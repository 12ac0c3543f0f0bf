"""The one table reader: from a path, an open file or a DataFrame to a `Table`."""

import os
import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np
import pandas as pd

from ... import _checks
from ...errors import DataError
from . import assembly, bulk, limits, separators, text, workbook
from .column import MARKS
from .headings import Finder, is_datum
from .table import Table
from .words import listed, offer, quoted

Source: TypeAlias = str | os.PathLike[str] | IO[Any] | pd.DataFrame

#: The characters in which the separator and the headings are sought. A longer text is read in bulk.
START = 2**18


def load(source: Source, expect: Callable[[str], str], options: Mapping[str, Any]) -> Table:
    """Read a table. ``expect`` is as for `Finder`, and ``options`` holds the caller's keywords."""
    line, decimal = options.get("header_line"), options.get("decimal")
    if line is not None:
        line = int(_checks.single("header_line", _checks.counts("header_line", line, least=1)))
    table = _table(source, Finder(line, expect), options)
    skipped = listed(options.get("skip_lines"))
    if absent := [line for line in skipped if line not in table.places]:
        raise DataError(f"skip_lines= names no row of data: {quoted(absent)}.")
    table.skip(table.places.isin(skipped))
    table.choose_marks(None if decimal is None else _checks.choice("decimal", decimal, MARKS))
    table.dayfirst = options.get("dayfirst")
    return table


def _table(source: Source, finder: Finder, options: Mapping[str, Any]) -> Table:
    if isinstance(source, pd.Series):
        source = source.to_frame("time" if source.name is None else source.name)
    if isinstance(source, pd.DataFrame):
        return assembly.from_frame(source, finder)
    raw = _contents(source)
    if isinstance(raw, bytes) and raw.startswith(workbook.SIGNATURES):
        with warnings.catch_warnings(action="ignore"):  # openpyxl's, about styles and extensions
            return _from_workbook(workbook.Workbook(raw), finder, options.get("sheet"))
    if "sheet" in options:
        raise DataError("This is a text file, which has no sheets. Drop sheet=.")
    name = "decoded"
    if isinstance(raw, bytes):
        raw, name = text.decode(raw, options.get("encoding"))
    return _from_text(text.tidy(raw), name, finder, options)


def _contents(source: Any) -> Any:
    if not isinstance(source, str | os.PathLike) and not hasattr(source, "read"):
        raise DataError(f"Give a path, an open file or a DataFrame, not a {type(source).__name__}.")
    try:
        if isinstance(source, str | os.PathLike):
            limits.check((path := Path(source).expanduser()).stat().st_size, "bytes")
            return path.read_bytes()
        raw = source.read(limits.LIMITS["bytes"] + 1)
    except DataError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        why = getattr(error, "strerror", None) or error
        raise DataError(f"Cannot read {str(source)[:200]!r}: {why}. Check the path.") from None
    limits.check(len(raw), "bytes")
    return raw


def _from_workbook(book: workbook.Workbook, finder: Finder, sheet: Any) -> Table:
    names = list(book.visible)
    if sheet is None:
        # Pass over the sheets that hold only notes.
        tops = {name: finder.find(book.rows(name)) for name in names if book.visible[name]}
        numeric = [n for n, top in tops.items() if any(is_datum(c) for r in top.body for c in r)]
        likely = [name for name in numeric if tops[name].known] or numeric
        if len(likely) > 1:
            readings = [(f"you mean {name!r}", {"sheet": name}) for name in likely]
            raise DataError(offer(f"Several sheets hold tables: {quoted(likely)}.", *readings))
        sheet = likely[0] if likely else 0
    by_position = isinstance(sheet, int | np.integer) and 0 <= sheet < len(names)
    name = names[sheet] if by_position else _checks.choice("sheet", sheet, names)
    top = finder.find(book.rows(name))
    cells = assembly.grid(book.rows(name), top.line)
    return assembly.from_grid(cells, top, finder, f"Read from sheet {name!r}", row_names=False)


def _from_text(content: str, encoding: str, finder: Finder, options: Mapping[str, Any]) -> Table:
    lines, separator = content.count("\n"), options.get("separator")
    limits.check(lines - 1, "rows")
    first = 1
    if declared := re.match(r'"?sep=(.)"?.*\n', content, re.IGNORECASE):
        content, first, separator = content[declared.end() :], 2, separator or declared[1]
    start = content[: content.find("\n", START) + 1 or None]
    # Before any splitting, which is slow on a file that is one enormous line.
    limits.check(max(map(start.partition("\n")[0].count, "\t;,|")) + 1, "columns")
    if separator is None:
        separator = separators.choose(start, finder, first)
    elif not isinstance(separator, str) or not re.fullmatch(r'[^"\r\n]?|  ', separator):
        raise DataError('separator must be one character, such as ";".')
    top = separators.top(start, separator, finder, first)
    body = content.split("\n", max(top.line - first + 1, 0))[-1]
    if encoding == "Windows-1252":
        text.check_code_page(body)

    cells, line = None, max(top.line + 1, first)
    if separator == "\t" and text.is_ragged(top):
        rows = text.closed_up([r for r in text.rows(content, "\t", first) if r[0] >= top.line])
        top, cells = replace(top, headings=rows[0][1]), assembly.grid(rows, top.line)
    elif (
        len(body) > START
        and separator in ("\t", ";", ",", "|")
        and not any("\n" in h for h in top.headings)
    ):
        limits.check_shape(lines - top.line, max(map(len, [top.headings, *top.body])))
        cells = bulk.split(body, separator, top, finder, points=options.get("decimal") != ",")
        if cells is not None:
            cells.index += line
    if cells is None:
        cells = assembly.grid(text.rows(content, separator, first), top.line)
    note = f"Read as {encoding} text, separated by {separators.NAMES.get(separator, separator)}"
    # Unless R's quotes or row numbers show otherwise, a cell too many may be half of a number.
    row_names = separator == " " or (top.numbered and (separator != "," or '\n"1",' in start))
    return replace(assembly.from_grid(cells, top, finder, note, row_names), separator=separator)
