"""Decode a text file and split it into rows."""

import codecs
import csv
import re
import unicodedata
from collections.abc import Iterator

from ...errors import DataError
from .headings import Row, Top, filled, is_datum, width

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
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\x00" in text:
        raise DataError("This is not a text table. Save it as CSV or xlsx, or set encoding=.")
    return unicodedata.normalize("NFC", text)


def check_code_page(body: str) -> None:
    """Refuse text that was read as Western European but cannot be."""
    if odd := re.search(r"\ufffd|[^\x00-\x7f\xa0]{3,}", body):
        raise DataError(
            f"The file is neither UTF-8 nor Western European text: it reads {odd[0][:12]!r}. Name "
            'its code page, as in encoding="cp1251" or "shift_jis", or save it as CSV UTF-8.'
        )


def rows(text: str, separator: str, line: int) -> Iterator[Row]:
    """Yield each row with the line on which it starts, counting from ``line``."""
    lines = (found[0] for found in re.finditer(r".*\n|.+", text))
    if separator in ("", "  "):
        split = (re.split(r"\s{2,}", row.strip()) if separator else [row.strip()] for row in lines)
        yield from enumerate(([cell.strip('"') for cell in cells] for cells in split), line)
        return
    if separator == " ":
        lines = (row.replace("\t", " ").strip() + "\n" for row in lines)
    reader, first = csv.reader(lines, delimiter=separator, skipinitialspace=True), line
    try:
        for cells in reader:
            if first + reader.line_num > line + 1:
                _check_quotes(cells, separator, line)
            yield line, cells
            line = first + reader.line_num
    except csv.Error as error:
        raise DataError(f"Line {line} cannot be split ({error}). Check its quotes.") from None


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


def is_ragged(top: Top) -> bool:
    """Say whether some rows fall short of the headings, or have cells under none."""
    headed = {i for i, heading in enumerate(top.headings) if heading.strip()}
    stray = any(cell.strip() and i not in headed for row in top.body for i, cell in enumerate(row))
    if 0 not in headed and all(row[0].strip() for row in top.body):
        return False  # an index, as pandas writes it
    if top.numbered and all(len(row) == len(top.headings) + 1 for row in top.body):
        return False  # and as R does
    return bool(headed) and (stray or any(len(row) < width(top.headings) for row in top.body))


def closed_up(table: list[Row]) -> list[Row]:
    """Ignore the tabs and spaces that only line up the columns, if every row then fits."""
    (_, headings), *body = table
    # A space may be part of "Time (h)" or "New York", and of any cell where the tabs are regular.
    counts = {len(cells) for _, cells in body if cells}
    spaced = [cell.strip() for _, cells in body for cell in cells if " " in cell.strip()]
    regular = len(counts) == 1 and counts != {1}
    worded = (spaced and regular) or any(re.fullmatch(r"\D+ \D+", c) for c in spaced or headings)
    for split in [filled] if worded else [filled, lambda cells: " ".join(cells).split()]:
        closed = [(line, split(cells)) for line, cells in table]
        if all(len(cells) in (0, len(closed[0][1])) for _, cells in closed):
            last = {is_datum(cells[-1]) for _, cells in closed[1:] if cells}
            if split is filled or len(last) == 1:  # else half of "Plant 1" has filled a gap
                return closed
    return table
