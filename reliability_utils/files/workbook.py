"""Read the sheets of an xlsx workbook as rows. No formula is ever calculated."""

import io
import re
import unicodedata
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

import numpy as np

from ..errors import DataError
from . import limits
from .text import BLOCK_ROWS, Block, Row

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_CURE = "Open it in a spreadsheet and save it as xlsx or CSV, with no password."
_UNCALCULATED = re.compile(rb'<c r="(\w+)"[^>]*><f[^>]*?(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')


@contextmanager
def _refusing(problem: str) -> Iterator[None]:
    try:
        yield
    except DataError:
        raise
    except Exception as error:  # openpyxl raises whatever its parts do
        raise DataError(f"{problem} ({error}). {_CURE}") from None


class Workbook:
    """The sheets of a workbook, by name."""

    def __init__(self, raw: bytes) -> None:
        import openpyxl

        if not raw.startswith(b"PK"):
            raise DataError(f"This is an old or protected Excel file. {_CURE}")
        with _refusing("This is not a readable xlsx file"):
            self._archive = zipfile.ZipFile(io.BytesIO(raw))
            unpacked = sum(part.file_size for part in self._archive.infolist())
            limits.check(unpacked, "bytes when unpacked")
            self._book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        self.names = [sheet.title for sheet in self._book.worksheets]
        self.visible = [name for name in self.names if self._book[name].sheet_state == "visible"]

    def rows(self, name: str) -> Iterator[Row]:
        """Yield a sheet's rows. A cell merged down several rows is repeated in each."""
        with _refusing(f"Sheet {name!r} is damaged"):
            sheet = self._book[name]
            uncalculated, merged = _hidden_from_openpyxl(self._archive.read(sheet._worksheet_path))
            carried: dict[int, tuple[Any, int]] = {}
            sheet.reset_dimensions()  # some programs write wrong ones
            for line, row in enumerate(sheet.iter_rows(), 1):
                limits.check(line - 1, "rows")
                cells = [_value(cell) for cell in row]
                for column in uncalculated.get(line, []):
                    cells[column] = "(a formula that was never calculated)"
                for column, (value, bottom) in carried.items():
                    if line <= bottom and cells:
                        cells += [""] * (column + 1 - len(cells))
                        cells[column] = value
                carried |= {c: (cells[c], end) for c, end in merged.get(line, []) if c < len(cells)}
                yield line, cells

    def blocks(self, name: str) -> Iterator[Block]:
        """Yield a sheet's rows in blocks."""
        rows = self.rows(name)
        while block := list(islice(rows, BLOCK_ROWS)):
            yield np.array([line for line, _ in block]), [cells for _, cells in block]


def _value(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value)
    if isinstance(value, bool):
        return str(value).upper()  # as shown, and distinct from the numbers 1 and 0
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    return "" if value is None else value


def _hidden_from_openpyxl(xml: bytes) -> tuple[dict[int, list], dict[int, list]]:
    """Return, by row, the formulas with no stored result, and the merges that start there.

    Either would pass for a blank, which can mean "still running".
    """
    from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

    uncalculated, merged = defaultdict(list), defaultdict(list)
    for found in _UNCALCULATED.finditer(xml):
        if b't="str"' not in found[0]:  # else its result is the empty text
            row, column = coordinate_to_tuple(found[1].decode())
            uncalculated[row].append(column - 1)
    for name in re.findall(rb'<mergeCell ref="([\w:]+)"', xml):
        column, top, _, bottom = range_boundaries(name.decode())
        merged[top].append((column - 1, bottom))
    return uncalculated, merged
