"""Read the sheets of an xlsx workbook as rows. No formula is ever calculated."""

import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from ..errors import DataError
from . import limits
from .text import Row

_UNREADABLE = "Open it in a spreadsheet and save it as xlsx or CSV, with no password."


def sheets(raw: bytes) -> dict[str, tuple[bool, Callable[[], Iterator[Row]]]]:
    """Return, for each sheet, whether it is visible and a way to read its rows."""
    import openpyxl

    if not raw.startswith(b"PK"):
        raise DataError(f"This is an old or protected Excel file. {_UNREADABLE}")
    try:
        archive = zipfile.ZipFile(io.BytesIO(raw))
        limits.check(sum(part.file_size for part in archive.infolist()), "bytes when unpacked")
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not used
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
    except DataError:
        raise
    except Exception as error:  # openpyxl raises whatever its parts do
        raise DataError(f"This is not a readable xlsx file ({error}). {_UNREADABLE}") from None
    return {
        s.title: (s.sheet_state == "visible", partial(_rows, s, archive)) for s in book.worksheets
    }


def _value(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value)
    if type(value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    return "" if value is None else value


def _rows(sheet: Any, archive: zipfile.ZipFile) -> Iterator[Row]:
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    try:
        xml = archive.read(sheet._worksheet_path)
        # A formula with no stored result would pass for a blank, which can mean "still running".
        pattern = rb'<c r="(\w+)"[^>]*><f[^>]*?(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
        unset: dict[int, list[int]] = {}
        for found in re.finditer(pattern, xml):
            if b't="str"' not in found[0]:
                row, column = coordinate_to_tuple(found[1].decode())
                unset.setdefault(row, []).append(column - 1)
        merged: dict[int, list[tuple[int, int]]] = {}
        for name in re.findall(rb'<mergeCell ref="([\w:]+)"', xml):
            column, top, _, bottom = range_boundaries(name.decode())
            merged.setdefault(top, []).append((column - 1, bottom))
        del xml
        carried: dict[int, tuple[Any, int]] = {}
        sheet.reset_dimensions()
        for number, row in enumerate(sheet.iter_rows(), 1):
            limits.check(number, "rows")
            cells = [_value(cell) for cell in row]
            for column in unset.get(number, []):
                cells[column] = "(a formula that was never calculated)"
            for column, (value, bottom) in carried.items():
                if number <= bottom and cells:
                    cells += [""] * (column + 1 - len(cells))
                    cells[column] = value
            carried |= {c: (cells[c], end) for c, end in merged.get(number, []) if c < len(cells)}
            yield number, cells
    except DataError:
        raise
    except Exception as error:
        raise DataError(f"Sheet {sheet.title!r} is damaged ({error}). {_UNREADABLE}") from None
