"""Decode a text file and split it into rows."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from typing import Any

from ..errors import DataError

#: A line number in the file, and its cells.
Row = tuple[int, list[Any]]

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
    except (UnicodeDecodeError, LookupError) as error:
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


def rows(text: str, separator: str, first_line: int = 1) -> Iterator[Row]:
    """Yield each row with the line on which it starts."""
    if separator in ("", "  "):
        for number, line in enumerate(io.StringIO(text), first_line):
            cells = re.split(r"\s{2,}", line.strip()) if separator else [line.strip()]
            yield number, [cell.strip('"') for cell in cells]
        return
    lines = io.StringIO(text)
    source = (line.strip() + "\n" for line in lines) if separator == " " else lines
    reader, number = csv.reader(source, delimiter=separator, skipinitialspace=True), first_line
    try:
        for cells in reader:
            # A quote left open would swallow the rest of the file as one cell.
            if reader.line_num + first_line - number > 1 or (cells and cells[-1][-1:] == "\n"):
                _check_quotes(cells, separator, number)
            yield number, cells
            number = reader.line_num + first_line
    except csv.Error as error:
        raise DataError(f"Line {number} cannot be split ({error}). Check its quotes.") from None


def _check_quotes(cells: list[str], separator: str, number: int) -> None:
    for cell in cells:
        later = [line for line in cell.split("\n")[1:] if line.strip()]
        if later and all(line.count(separator) >= max(len(cells) - 1, 1) for line in later):
            raise DataError(
                f"Line {number} opens a quotation mark that swallows the rows after it. Close it, "
                "or remove it."
            )
