"""The xls and ods formats, whose library gives blanks for errors and trusts a sheet's size."""

import io
import zipfile
from pathlib import Path

import pytest

import reliability_utils as ru
from reliability_utils.files.tables import limits
from tests.files.shorthand import short

#: Made-up data, written with xlwt, with a sheet for each case.
XLS = Path(__file__).with_name("samples") / "sheets.xls"
ERROR = 'table:formula="of:=1/0" office:value-type="string" office:string-value=""'
ERROR += ' calcext:value-type="error"'


def cell(value, more=""):
    if isinstance(value, tuple):
        return cell(*value)
    if value is None:
        return f"<table:table-cell {more}/>"
    if isinstance(value, str):
        text = f"<text:p>{value}</text:p>"
        return f'<table:table-cell office:value-type="string" {more}>{text}</table:table-cell>'
    return f'<table:table-cell office:value-type="float" office:value="{value}" {more}/>'


def ods(*rows, repeat=1):
    """Make a one-sheet file, whose last row is repeated, padded out as LibreOffice does."""
    times = [1] * (len(rows) - 1) + [repeat, 1_000_000 - min(repeat, 999_999)]
    padding = cell(None, 'table:number-columns-repeated="1000"')
    body = "".join(
        f'<table:table-row table:number-rows-repeated="{n}">'
        f"{''.join(map(cell, row))}{padding}</table:table-row>"
        for row, n in zip([*rows, []], times, strict=True)
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "calcext")
    )
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="A">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return io.BytesIO(file.getvalue())


def typed(kind, value):
    return None, f'office:value-type="{kind}" office:{kind}-value="{value}"'


@pytest.mark.parametrize("sheet", ["Plain", "Dates", "Durations"])
def test_xls(sheet):
    assert short(ru.read_life_data(XLS, sheet=sheet)) == "5 7+"


def test_ods():
    plain = ods(
        ["Title"],
        [],
        [None, "Hours", "Failed"],
        [None, 5, typed("boolean", "true")],
        [None, 7, typed("boolean", "false")],
    )
    assert short(ru.read_life_data(plain)) == "5 7+"
    times = ods(
        ["Run time", "State"],
        [typed("time", "PT05H30M00S"), "F"],
        [typed("time", "PT412H15M00S"), "S"],
    )
    assert short(ru.read_life_data(times)) == "5.5 412.25+"
    dates = ods(
        ["Start", "End"], [typed("date", "2024-01-01"), typed("date", "2024-01-06")], repeat=2
    )
    assert short(ru.read_life_data(dates)) == "5 5"


@pytest.mark.parametrize("suffix", [".xls", ".ods"])
def test_workbooks_that_libreoffice_saved(suffix):
    """Made-up data, whose formulas LibreOffice 7.4 calculated before saving them."""
    path = XLS.with_name("libreoffice").with_suffix(suffix)
    for sheet in ("Plain", "Formulas", "Dates"):
        assert short(ru.read_life_data(path, sheet=sheet)) == "5 7+"
    assert short(ru.read_life_data(path, sheet="Durations")) == "5.5 412.25+"
    assert short(ru.read_repair_log(path, sheet="Merged")) == "7: 10 50+; 7a: 30+"
    assert ru.read_repair_log(path, sheet="Money").to_frame().cost.tolist() == [1250.5]
    for sheet in ("Error", "NA"):
        with pytest.raises(ru.DataError, match="line 3, column 'upper'.*an error"):
            ru.read_life_data(path, sheet=sheet)


def test_an_error_is_no_open_end():
    sources = [
        (ods(["lower", "upper"], [1, 2], [1, (None, odd)]), "A")
        for odd in (ERROR, 'table:formula="of:=1"')
    ]
    for source, sheet in [*sources, (XLS, "Error")]:
        with pytest.raises(ru.DataError, match="line 3, column 'upper'.*an error"):
            ru.read_life_data(source, sheet=sheet)


def test_merged_cells():
    merged = ods(
        ["Unit", "Miles"], [(7, 'table:number-rows-spanned="2"'), 10], [None, "50+"], ["7a", "30+"]
    )
    for source, sheet in ((merged, "A"), (XLS, "Merged")):
        assert short(ru.read_repair_log(source, sheet=sheet)) == "7: 10 50+; 7a: 30+"


@pytest.mark.parametrize(
    ("columns", "rows", "message"),
    [
        (200, 1_000_000, "cells"),
        (20_000, 1, "columns"),
        (1, 20_000_000, "rows"),
        (1, 2_000_000, "rows"),
    ],
)
def test_a_small_ods_cannot_unfold_into_a_vast_sheet(columns, rows, message):
    with pytest.raises(ru.DataError, match=f"more than [0-9,]+ {message}"):
        ru.read_life_data(
            ods(["Hours"], [(5, f'table:number-columns-repeated="{columns}"')], repeat=rows)
        )


def test_an_xls_cell_beyond_the_last_column_is_refused():
    raw, number = bytearray(XLS.read_bytes()), b"\x7e\x02\x0a\x00"
    at = raw.index(number) + len(number)
    raw[at : at + 4] = b"\xff\xff\xff\xff"
    with pytest.raises(ru.DataError, match="column 65536"):
        ru.read_life_data(io.BytesIO(raw), sheet="Plain")


@pytest.mark.parametrize("limit", limits.LIMITS)
def test_limits(monkeypatch, limit):
    monkeypatch.setitem(limits.LIMITS, limit, 1)
    sources = [(ods(["Hours", "State"], [5, "F"], [7, "S"]), "A"), (XLS, "Plain")]
    for source, sheet in sources[:1] if "unpacked" in limit else sources:
        with pytest.raises(ru.DataError, match=f"more than 1 {limit},"):
            ru.read_life_data(source, sheet=sheet)
