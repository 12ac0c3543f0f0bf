"""Workbooks, DataFrames, encodings, paths and limits."""

import datetime as dt
import io
import re
import zipfile
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import reliability_utils as ru
from reliability_utils.files.tables import limits

TABLE = [["Hours", "State"], [5, "F"], [7, "S"]]
JANUARY = [dt.datetime(2024, 1, day) for day in (1, 6, 8)]


def check(data):
    assert (data.lower.tolist(), data.upper.tolist()) == ([5, 7], [5, np.inf])


@pytest.mark.parametrize(
    "sheets",
    [
        dict(A=[["Pump test"], ["Date", JANUARY[0]], [], *([None, *row] for row in TABLE)]),
        dict(Notes=[["Hours of testing"], ["See the next sheet"]], Empty=[], Data=TABLE),
        dict(A=[["Hours", "Failed"], ["5", True], [7.0, False]]),
        dict(A=[["Run time", "State"], [dt.timedelta(hours=5), "F"], [dt.timedelta(hours=7), "S"]]),
        dict(A=[["Start", "End", "State"], [*JANUARY[:2], "F"], [*JANUARY[::2], "S"]]),
        dict(A=[TABLE[0], [], *TABLE[1:]], merge=["A1:A2", "B1:B2"]),
        dict(A=[["Life test"], *TABLE], merge=["A1:B1"]),
    ],
)
def test_workbooks(xlsx, sheets):
    check(ru.read_life_data(xlsx(**sheets)))


@pytest.mark.parametrize("sheet", ["B", 1])
def test_several_sheets(xlsx, sheet):
    with pytest.raises(ru.DataError, match="'A', 'B'.*sheet="):
        ru.read_life_data(xlsx(A=TABLE[:2], B=TABLE))
    check(ru.read_life_data(xlsx(A=TABLE[:2], B=TABLE), sheet=sheet))


@pytest.mark.parametrize("sheet", ["C", 2, ["A"]])
def test_no_such_sheet(xlsx, sheet):
    with pytest.raises(ru.DataError, match="sheet"):
        ru.read_life_data(xlsx(A=TABLE, B=TABLE), sheet=sheet)


def test_a_workbook_whose_parts_have_other_names(xlsx):
    with zipfile.ZipFile(xlsx(A=TABLE)) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for name in old.namelist():
            content = old.read(name).replace(b"workbook.xml", b"workbook2.xml")
            new.writestr(name.replace("workbook.xml", "workbook2.xml"), content)
    check(ru.read_life_data(io.BytesIO(file.getvalue())))


def test_merged_unit_names(xlsx):
    rows = [["Unit", "Miles"], [7, 10], [None, "50+"], ["7a", "30+"]]
    log = ru.read_repair_log(xlsx(A=rows, merge=["A2:A3"]))
    assert log.windows.to_numpy().tolist() == [["7", 0, 50], ["7a", 0, 30]]


@pytest.mark.parametrize(
    ("cell", "message"),
    [("=A2*2", "never calculated"), ("#DIV/0!", "#DIV/0!"), (True, "TRUE"), (JANUARY[0], "2024")],
)
def test_cells_that_are_no_numbers(xlsx, cell, message):
    with pytest.raises(ru.DataError, match=f"line 3, column 'upper'.*{message}"):
        ru.read_life_data(xlsx(A=[["lower", "upper"], [1, 2], [1, cell]]))


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"T": [5, 7], "E": [True, False]}, index=[3, 3]),
        pd.DataFrame({"T": [5, None, 7], "E": [True, None, False]}).convert_dtypes(),
        pd.DataFrame({"T": [5, 7], "E": ["F", "S"]}, dtype="category"),
        pd.DataFrame({"T": [" 5 ", "7"], "E": ["1", "0"]}, dtype="string"),
        pd.DataFrame({"T": np.float16([5, 7]), "E": np.uint8([1, 0])}),
        pd.DataFrame({"T": [Decimal(5), Decimal(7)], "E": [1.0, 0.0], 3: [[1], {}]}),
        pd.DataFrame({"T": pd.to_timedelta([5, 7], "h"), "E": pd.arrays.SparseArray([1, 0])}),
        pd.DataFrame({"T": [5, 7], "E": [1, 0], "lot": [1, 1]}).set_index(["lot", "T"]),
        pd.DataFrame([[5, 1, "a", "b"], [7, 0, "c", "d"]], columns=["T", "E", "x", "x"]),
        pd.DataFrame({("Time", "h"): [5, 7], ("State", ""): ["F", "S"]}),
        pd.DataFrame({"start": JANUARY[0], "end": JANUARY[1:], "E": [1, 0]}),
        pd.DataFrame(
            {"start": "2024-01-01", "end": pd.to_datetime(JANUARY[1:], utc=True), "E": [1, 0]}
        ),
        pd.DataFrame({"lower": [5, 7], "upper": pd.array([5, None], "Int64")}),
        pd.DataFrame([5, "7+"]),
        pd.Series([5, "7+"]),
    ],
)
def test_frames_are_read_and_left_alone(frame):
    before = frame.copy(deep=True)
    check(ru.read_life_data(frame))
    assert frame.equals(before)


def test_a_frames_covariates_keep_their_types_and_are_copies():
    frame = pd.DataFrame({"T": [5, 7], "lot": pd.Categorical(["b", "a"], ["b", "a"]), "load": 2})
    data = ru.read_life_data(frame.set_axis([9, 4]))
    assert data.covariates.equals(frame[["lot", "load"]])
    covariates = ru.read_life_data(frame).covariates
    covariates.loc[0, "load"] = 3
    assert frame.load.tolist() == [2, 2]


def test_a_frames_units_keep_their_types():
    frame = pd.DataFrame({"age": [1, 5], "status": [1, 0]}, pd.Index([7, 7], name="id"))
    assert ru.read_repair_log(frame).names.tolist() == [7]


@pytest.mark.parametrize("cell", [None, "x", True, 1j, [1], 10**400, pd.NaT])
def test_a_frames_bad_rows_are_named_by_label(cell):
    frame = pd.DataFrame({"T": [5, cell], "E": 1}, index=["a", "b"], dtype=object)
    with pytest.raises(ru.DataError, match="row b, column 'T'"):
        ru.read_life_data(frame)


def test_a_code_page_is_never_guessed_beyond_western_european():
    raw = "time,site\n5,Москва\n7+,Тверь".encode("cp1251")
    with pytest.raises(ru.DataError, match="encoding="):
        ru.read_life_data(io.BytesIO(raw))
    assert ru.read_life_data(io.BytesIO(raw), encoding="cp1251").covariates.site[0] == "Москва"


def test_header_line():
    check(ru.read_life_data(io.StringIO("2024\nHours\n5\n7+"), header_line=2))


@pytest.mark.parametrize("read", [ru.read_life_data, ru.read_repair_log])
@pytest.mark.parametrize(
    "source",
    [
        *("no-such-file.csv", ".", "a\0b", None, [1, 2], pd.DataFrame()),
        *(b"PK\x03\x04 cut short", b"\xd0\xcf\x11\xe0", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"),
    ],
)
def test_unreadable_sources(read, source):
    with pytest.raises(ru.DataError):
        read(io.BytesIO(source) if isinstance(source, bytes) else source)


@pytest.mark.parametrize(
    ("limit", "kind"),
    [
        *(
            (what, kind)
            for what in ("rows", "columns", "cells")
            for kind in ("csv", "xlsx", "frame")
        ),
        ("bytes", "csv"),
        ("bytes", "xlsx"),
        ("bytes when unpacked", "xlsx"),
    ],
)
def test_limits(monkeypatch, tmp_path, xlsx, limit, kind):
    frame = pd.DataFrame(TABLE[1:], columns=TABLE[0])
    frame.to_csv(tmp_path / "a.csv", index=False)
    source = {"csv": tmp_path / "a.csv", "xlsx": xlsx(A=TABLE), "frame": frame}[kind]
    monkeypatch.setitem(limits.LIMITS, limit, 1)
    with pytest.raises(ru.DataError, match=f"more than 1 {limit},"):
        ru.read_life_data(source)


def test_lines_are_counted_across_blocks():
    text = 'time,note\n5,"two\nlines"\n\n' + "5,some padding text\n" * 5000 + "x,\n"
    with pytest.raises(ru.DataError, match="line 5005, column 'time'"):
        ru.read_life_data(io.StringIO(text), all_failed=True)


def test_the_table_reader_imports_nothing_that_knows_of_reliability():
    for path in Path(limits.__file__).parent.glob("*.py"):
        outside = re.findall(r"^\s*from (\.\.[\w.]*) import (\w+)", path.read_text("utf-8"), re.M)
        homes = {f"...{name}" if home == "..." else home for home, name in outside}
        assert homes <= {"...errors", "..._checks"}, path.name
