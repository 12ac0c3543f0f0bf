import io

import openpyxl
import pytest


@pytest.fixture
def xlsx():
    """Make a workbook in memory from rows for each sheet, merging cells in the first."""

    def make(merge=(), **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        for cells in merge:
            book.worksheets[0].merge_cells(cells)
        book.save(file := io.BytesIO())
        return io.BytesIO(file.getvalue())

    return make
