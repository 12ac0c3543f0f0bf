"""Read the sheets of an xlsx, xls or ods workbook as rows. No formula is ever calculated.

The libraries return a blank for some cells that are not empty: errors, formulas with no stored
result, and the lower part of a merged cell. A blank has a meaning, so we find those cells
ourselves. calamine sets aside memory for a sheet's whole rectangle, so we measure that first.
"""

import io
import posixpath
import re
import struct
import unicodedata
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree

from ...errors import DataError
from . import limits
from .headings import Row

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
#: By (row, column) from 0: the text to show for a cell, or how many rows it is merged down.
Oddities = dict[tuple[int, int], str | int]

_NO_RESULT = "(an error, or a formula that was never calculated)"
_XLSX_FORMULA = rb'<c r="(\w+)"[^>]*><f[^>]*?(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
# The xls records that start a sheet; that hold a number, a text, a flag or a formula; and that
# hold an error, either typed in or as a formula's result. A cell's record starts with its place.
_XLS_SHEET = b"\x09\x08\x10\x00\x00\x06\x10\x00"
_XLS_CELL = rb"(?s)(?:\x03\x02\x0e|\x7e\x02\x0a|\xfd\x00\x0a|\x05\x02\x08)\x00(....)"
_XLS_ERROR = rb"(?s)(?:\x05\x02\x08\x00(?=.{7}\x01)|\x06\x00..(?=.{6}\x02\0.\0\0\0\xff\xff))(....)"


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except DataError:
        raise
    except Exception as error:  # the libraries raise whatever their parts do
        cure = "Open it in a spreadsheet and save it as xlsx or CSV, with no password."
        raise DataError(f"This is not a readable workbook ({error}). {cure}") from None


class Workbook:
    """The sheets of a workbook. ``visible`` says of each name whether its sheet is shown."""

    @_refusing()
    def __init__(self, raw: bytes) -> None:
        import openpyxl
        from python_calamine import CalamineWorkbook, SheetVisibleEnum

        self._zip = zipfile.ZipFile(io.BytesIO(raw)) if raw.startswith(b"PK") else None
        parts = self._zip.infolist() if self._zip else []
        limits.check(sum(part.file_size for part in parts), "bytes when unpacked")
        self._book: Any
        if self._zip and "content.xml" not in self._zip.namelist():
            self._book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            self.visible = {s.title: s.sheet_state == "visible" for s in self._book.worksheets}
            self._odd = []
            return
        self._odd = _ods(self._zip) if self._zip else list(map(_xls, raw.split(_XLS_SHEET)[1:]))
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        sheets = self._book.sheets_metadata
        self.visible = {s.name: s.visible == SheetVisibleEnum.Visible for s in sheets}

    def _sheet(self, name: str) -> tuple[Iterable[Iterable[Any]], Oddities]:
        if self._zip and not self._odd:
            sheet = self._book[name]
            sheet.reset_dimensions()  # some programs write wrong ones
            return (map(_with_zeros, row) for row in sheet.iter_rows()), _xlsx(self._zip, name)
        sheet = self._book.get_sheet_by_name(name)
        odd = dict(zip(self.visible, self._odd, strict=False)).get(name, {})
        odd |= {top: bottom[0] - top[0] + 1 for top, bottom in sheet.merged_cell_ranges or []}
        return sheet.to_python(skip_empty_area=False), odd

    def rows(self, name: str) -> Iterator[Row]:
        """Yield a sheet's rows. A cell merged down several rows is repeated in each."""
        with _refusing():
            rows, odd = self._sheet(name)
            carried: dict[int, tuple[Any, int]] = {}
            for row, values in enumerate(rows):
                limits.check(row, "rows")
                cells = [_value(value) for value in values]
                for column, cell in enumerate(cells if odd else []):
                    if isinstance(found := odd.get((row, column)), str):
                        cells[column] = cell or found
                    elif found:
                        carried[column] = cell, row + found
                for column, (value, below) in carried.items():
                    if row < below and any(cell != "" for cell in cells):
                        cells += [""] * (column + 1 - len(cells))
                        cells[column] = value
                yield row + 1, cells


def _with_zeros(cell: Any) -> Any:
    """Return an xlsx cell's value, with the leading zeros that its format shows."""
    padded = type(cell.value) is int and re.fullmatch("00+", cell.number_format or "")
    return str(cell.value).zfill(len(cell.number_format)) if padded else cell.value


def _value(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).upper()  # as shown, so that TRUE is distinct from the number 1
    if isinstance(value, str) or value is None:
        return unicodedata.normalize("NFC", value or "")
    return int(value) if isinstance(value, float) and value % 1 == 0 else value


def _xlsx(archive: zipfile.ZipFile, name: str) -> Oddities:
    from openpyxl.utils.cell import range_boundaries

    book = min(filter(re.compile(r".*\bworkbook\d*\.xml").fullmatch, archive.namelist()), key=len)
    folder, file = posixpath.split(book)
    sheets = ElementTree.fromstring(archive.read(book)).iterfind(".//{*}sheet")
    (link,) = (_attributes(sheet)["id"] for sheet in sheets if sheet.get("name") == name)
    links = ElementTree.fromstring(archive.read(posixpath.join(folder, "_rels", f"{file}.rels")))
    (target,) = (each.attrib["Target"] for each in links if each.get("Id") == link)
    xml = archive.read(posixpath.normpath(posixpath.join(folder, target)).lstrip("/"))
    odd: Oddities = {}
    for found in re.finditer(rb'<mergeCell ref="([\w:]+)"|' + _XLSX_FORMULA, xml):
        if b't="str"' not in found[0]:  # else the formula's result is the empty text
            left, top, _, bottom = range_boundaries((found[1] or found[2]).decode())
            odd[top - 1, left - 1] = bottom - top + 1 if found[1] else _NO_RESULT
    return odd


def _xls(records: bytes) -> Oddities:
    for place in re.finditer(_XLS_CELL, records):
        row, column = struct.unpack("<HH", place[1])
        if column > 255:  # beyond the format's last column, so the rectangle could be vast
            raise ValueError(f"it has a cell in row {row + 1}, column {column + 1}")
    return {struct.unpack("<HH", place): _NO_RESULT for place in re.findall(_XLS_ERROR, records)}


def _ods(archive: zipfile.ZipFile) -> list[Oddities]:
    sheets: list[Oddities] = [{}]
    row = column = reach = widest = cells = area = 0
    for _, element in ElementTree.iterparse(archive.open("content.xml")):
        tag, given = element.tag.rpartition("}")[2], _attributes(element)
        if tag.endswith("table-cell"):
            kind = given.get("value-type")
            if kind == "error" or ("formula" in given and not kind and not len(element)):
                sheets[-1][row, column] = _NO_RESULT
            elif "number-rows-spanned" in given:
                sheets[-1][row, column] = int(given["number-rows-spanned"])
            column += int(given.get("number-columns-repeated", 1))
            reach = column if kind or "formula" in given else reach
        elif tag == "table-row":
            row += int(given.get("number-rows-repeated", 1))
            if reach:  # empty rows and cells pad a sheet to its full size, and cost nothing
                widest = max(widest, reach)
                area = row * widest
                limits.check_shape(row, widest, cells)
                if row > 2**20:  # calamine would stop there without a word
                    raise ValueError(f"it has more than {2**20:,} rows")
            column = reach = 0
            element.clear()
        elif tag == "table":
            sheets.append({})
            row, widest, cells, area = 0, 0, cells + area, 0
    return sheets


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    """Return an element's attributes without their namespaces. The last of a name counts."""
    return {name.rpartition("}")[2]: value for name, value in element.items()}
