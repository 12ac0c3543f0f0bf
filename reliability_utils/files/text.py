"""Decode a text file and split it into rows."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import DataError

#: A line number in the file, and its cells.
Row = tuple[int, list[Any]]
#: The line numbers of some rows, and their cells.
Block = tuple[NDArray[np.intp], list[list[Any]]]
BLOCK_ROWS = 2000

SEPARATORS = {
    "\t": "tabs",
    ";": "semicolons",
    ",": "commas",
    "|": "bars",
    "  ": "runs of spaces",
    " ": "spaces",
    "": "nothing (one column)",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(raw: bytes, encoding: str | None) -> tuple[str, str]:
    """Return the text and the name of its encoding."""
    name = encoding or next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8")
    if not encoding and name == "utf-8" and raw[:400].count(0) > len(raw[:400]) / 4:
        name = "utf-16-le" if raw[1:400:2].count(0) > raw[:400:2].count(0) else "utf-16-be"
    try:
        text = raw.decode(name)
    except (ValueError, LookupError, TypeError) as error:
        if name != "utf-8" or encoding:
            raise DataError(f"The file is not {name} text ({error}). Set encoding=.") from None
        name, text = "Windows-1252", raw.decode("cp1252", errors="replace")
    return text, name


def tidy(text: str) -> str:
    """Remove what editors leave round a text, and make its line ends and accents uniform."""
    text = text.replace("\ufeff", "").rstrip("\x00\x1a").replace("\r\r\n", "\n")
    if "\x00" in text:
        raise DataError("This is not a text table. Save it as CSV or xlsx, or set encoding=.")
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))


def check_code_page(body: str) -> None:
    """Refuse text that was read as Western European but cannot be."""
    if odd := re.search(r"\ufffd|[^\x00-\x7f\xa0]{3,}", body):
        raise DataError(
            f"The file is neither UTF-8 nor Western European text: it reads {odd[0][:12]!r}. Name "
            'its code page, as in encoding="cp1251" or "shift_jis", or save it as CSV UTF-8.'
        )


def _lines(text: str) -> Iterator[str]:
    # In pieces, because StringIO holds four bytes for each character.
    def pieces() -> Iterator[io.StringIO]:
        start = 0
        while start < len(text):
            end = text.find("\n", start + 2**16) + 1 or len(text)
            yield io.StringIO(text[start:end])
            start = end

    return chain.from_iterable(pieces())


def _split(text: str, separator: str) -> Iterator[list[str]]:
    lines = _lines(text)
    if separator == "":
        return ([line.strip().strip('"')] for line in lines)
    if separator == "  ":
        return ([c.strip('"') for c in re.split(r"\s{2,}", line.strip())] for line in lines)
    if separator == " ":
        lines = (line.strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def blocks(text: str, separator: str, line: int, size: int = BLOCK_ROWS) -> Iterator[Block]:
    """Yield the rows in blocks, with the line on which each starts, counting from ``line``."""
    reader, quoted = _split(text, separator), '"' in text
    while True:
        rows: list[list[str]] = []
        try:
            rows.extend(islice(reader, size))
        except csv.Error as error:
            where = line + len(rows)
            raise DataError(f"Line {where} cannot be split ({error}). Check its quotes.") from None
        if not rows:
            return
        heights = np.ones(len(rows), np.intp)
        if quoted:
            heights += ["".join(cells).count("\n") for cells in rows]
        starts = line + heights.cumsum() - heights
        for tall in np.flatnonzero(heights > 1):
            _check_quotes(rows[tall], separator, starts[tall])
        yield starts, rows
        line += int(heights.sum())


def _check_quotes(cells: list[str], separator: str, line: int) -> None:
    """Refuse a quotation mark left open, which would take the rows after it for one cell."""
    for cell in cells:
        later = [part for part in cell.split("\n")[1:] if part.strip()]
        like_rows = sum(part.count(separator) >= max(len(cells) - 1, 1) for part in later)
        if 2 * like_rows > len(later):
            raise DataError(
                f"Line {line} opens a quotation mark that swallows the rows after it. Close it, "
                "or remove it."
            )
