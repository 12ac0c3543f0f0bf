"""The one table reader: from a path, an open file or a DataFrame to a `Table`."""

import os
import re
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import IO, Any, TypeAlias

import pandas as pd

from .. import _checks
from ..errors import DataError
from . import assembly, limits, separators, text, vocabulary, workbook
from .headings import Finder, is_datum
from .table import Table

Source: TypeAlias = str | os.PathLike[str] | IO[Any] | pd.DataFrame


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
        return assembly.from_frame(source)
    if header_line is not None:
        header_line = int(
            _checks.single("header_line", _checks.counts("header_line", header_line, least=1))
        )
    mentioned = frozenset(vocabulary.words(name) for name in names if isinstance(name, str))
    finder = Finder(header_line, mentioned - {()})
    raw = _contents(source)
    if isinstance(raw, bytes) and raw.startswith(workbook.SIGNATURES):
        with warnings.catch_warnings(action="ignore"):  # openpyxl's, about styles and extensions
            return _from_workbook(workbook.Workbook(raw), finder, sheet)
    if sheet is not None:
        raise DataError("This is a text file, which has no sheets. Drop sheet=.")
    content, name = (raw, "decoded") if isinstance(raw, str) else text.decode(raw, encoding)
    del raw
    content = text.tidy(content)
    return _from_text(content, name, finder, separator)


def _contents(source: Any) -> bytes | str:
    try:
        if isinstance(source, str | os.PathLike):
            path = Path(source).expanduser()
            limits.check(path.stat().st_size, "bytes")
            return path.read_bytes()
        if hasattr(source, "read"):
            raw = source.read(limits.LIMITS["bytes"] + 1)
            limits.check(len(raw), "bytes")
            return raw
    except DataError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        why = getattr(error, "strerror", None) or error
        raise DataError(f"Cannot read {str(source)[:200]!r}: {why}. Check the path.") from None
    raise DataError(f"Give a path, an open file or a DataFrame, not a {type(source).__name__}.")


def _from_workbook(book: workbook.Workbook, finder: Finder, sheet: str | int | None) -> Table:
    if sheet is None:
        sheet = _only_table(book, finder)
    elif isinstance(sheet, int) and 0 <= sheet < len(book.names):
        sheet = book.names[sheet]
    name = _checks.choice("sheet", sheet, book.names)
    header = finder.find(book.rows(name)).header
    return assembly.from_blocks(book.blocks(name), header, f"Read from sheet {name!r}")


def _only_table(book: workbook.Workbook, finder: Finder) -> str:
    """Return the one sheet with data, passing over those that hold only notes."""
    tops = {name: finder.find(book.rows(name)) for name in book.visible}
    numeric = [n for n, top in tops.items() if any(is_datum(c) for row in top.body for c in row)]
    likely = [name for name in numeric if tops[name].known] or numeric
    if len(likely) > 1:
        raise DataError(
            f"Several sheets hold tables: {_checks.listing(map(repr, likely))}. Choose one, as "
            f"in sheet={likely[0]!r}."
        )
    if not likely:
        raise DataError(assembly.NO_ROWS)
    return likely[0]


def _from_text(content: str, encoding: str, finder: Finder, separator: str | None) -> Table:
    limits.check(content.count("\n") - 1, "rows")
    first = 1
    if declared := re.match(r'"?sep=(.)"?.*\n', content, re.IGNORECASE):
        content, first, separator = content[declared.end() :], 2, separator or declared[1]
    start = content[: content.find("\n", 2**18) + 1 or None]
    # Before any splitting, which is slow on a file that is one enormous line.
    limits.check(max(map(start.partition("\n")[0].count, "\t;,|")) + 1, "columns")
    if separator is None:
        separator = separators.choose(start, finder, first)
    elif not isinstance(separator, str) or not re.fullmatch(r'[^"\r\n]?|  ', separator):
        raise DataError('separator must be one character, such as ";".')
    if separator.strip(" "):  # known at once, long before that many cells could be split
        limits.check(content.count(separator), "cells")
    header = separators.top(start, separator, finder, first).header
    if encoding == "Windows-1252":
        text.check_code_page(content.split("\n", header[0] - first if header else 0)[-1])
    name = text.SEPARATORS.get(separator, repr(separator))
    return assembly.from_blocks(
        text.blocks(content, separator, first),
        header,
        f"Read as {encoding} text, separated by {name}",
        separator,
        # Unless R's quotes show otherwise, a comma too many may be a thousands separator.
        may_name_rows=separator != "," or '\n"1",' in start,
    )
