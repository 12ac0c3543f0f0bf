"""Covariates that look like some other part. They may draw a warning, but change nothing.

In the tables, " / " is a line end.
"""

import io

import pytest

import reliability_utils as ru
from tests.files.shorthand import life, log, short

pytestmark = pytest.mark.filterwarnings("ignore::reliability_utils.ReliabilityWarning")


def beside(table, headings, *cells):
    """Add columns to a table."""
    rows = zip(table.split(" / "), [headings, *cells], strict=True)
    return " / ".join(f"{row},{more}" for row, more in rows)


@pytest.mark.parametrize(
    "columns",
    [
        ("Sample", 1, 2, 3),
        ("Total cost", 250, 300, 0),
        ("Year tested", 2020, 2021, 2020),
        ("Group number", 1, 2, 3),
        ("wt", 2, 4, 2),
        ("Pieces", 12000, 25000, 41000),
        ("Occurrences", 3, 0, 2),
        ("Number of repairs", 1, 0, 4),
        ("Part count", 3, 8, 4),
        ("Withdrawn", 0, 0, 1),
        ("Examined", 1, 0, 0),
        ("TL,TH", "25,125", "0,100", "25,125"),
        ("T0", -40, 25, 25),
        ("Time in", "08:30", "14:15", "09:00"),
        ("Last inspection", "08:30", "14:15", "09:00"),
        ("Starting torque", 12, 14, 11),
        ("Min,Max", "20,55", "40,58", "30,50"),
        ("Kilocycles", 5, 7, 9),
        ("tr", "A", "B", "A"),
        ("Duty", "Light", "Heavy", "Above average"),
        ("Oil", "Shell", "Mobil", "Total"),
    ],
    ids=lambda columns: columns[0],
)
def test_life_data(columns):
    data = life(beside("Hours,Failed / 400,1 / 900,1 / 1300,0", *columns))
    assert short(data) == "400 900 1300+"
    assert list(data.covariates) == columns[0].split(",")


@pytest.mark.parametrize(
    "columns",
    [
        ("Next service due", 10000, 15000, 20000),
        ("Start time,End time", "08:30,09:00", "10:00,12:00", ","),
        ("Entered by", "Ann", "Bo", "Cy"),
        ("Date entered", "2024-01-01", "2024-02-01", "2024-03-01"),
        ("Starting torque", 12, 12, 12),
        ("Miles to date", 15000, 15000, 15000),
        ("Mechanism", "wear", "", ""),
    ],
    ids=lambda columns: columns[0],
)
def test_logs(columns):
    text = beside("Unit,Miles,Event / A,5000,repair / A,10000,repair / A,15000,end", *columns)
    assert short(log(text)) == short(log(text, age="Miles")) == "A: 5000 10000 15000+"


@pytest.mark.parametrize(
    ("text", "keywords", "expected"),
    [
        (
            "Hours,Side / 4,Left / 9,Right / 15,OK",
            dict(status="Side", failure=["Left", "Right"]),
            "4 9 15+",
        ),
        ("Months,Status / 4,Died / 15,Left", dict(failure="Died"), "4 15+"),
        ("Hours,Status / 4,IC / 9,Fan / 15,OK", dict(failure=["IC", "Fan"]), "4 9 15+"),
        ("Hours,Status / 4,R / 15,I", dict(failure="R"), "4 15+"),
        ("Hours,Status / 4,R / 15,I", dict(survivor="I"), "4 15+"),
        ("Hours,Status,Rejects,Passed / 4,F,12,400 / 9,S,3,800", {}, "4 9+"),
        ("Hours,Class / 4,F / 9,S", {}, "4 9+"),
        ("Hours,Status / 4,F / 9,S", dict(status=False), "4 9+"),
        ("Hours,Mode / 4,Standby / 9+,Running / 5,Running", {}, "4 9+ 5"),
        ("Hours,Qty,Oven / 4,12,11 / 9,25,11 / 10,30,10", {}, "4x12 9x25 10x30"),
        ("Hours,Qty,Num / 4,2,1 / 9+,25,1", {}, "4x2 9+x25"),
        ("Hours,N / 4,3 / 5,1 / 6,2 / 7+,5 / 8+,4 / 9+,6", {}, "4x3 5 6x2 7+x5 8+x4 9+x6"),
        ("Hours,Failures,Suspensions / 1,1,3 / 2,1,2 / 3,1,1", {}, "1 1+x3 2 2+x2 3 3+"),
        ("Hours,Failures,Suspensions,Total failures / 1,1,0,1 / 2,2,3,3", {}, "1 2x2 2+x3"),
        ("Age,Flights,Status / 4,900,F / 9,2000,S", {}, "4 9+"),
        ("T,Status,L,R / 400,F,10,22 / 900,S,12,47", {}, "400 900+"),
        ("Installed,Removed,L,R / 2020-01-01,2020-01-05,10,22", dict(all_failed=True), "4"),
        ("valid_from_date,valid_to_date,status / 2020-01-01,2020-01-05,F", {}, "4"),
        ("a,b,Q1,Q2,Qty / 1,2,1,0,4 / 3,,0,1,5", dict(lower="a", upper="b"), "1-2x4 3+x5"),
        ("Months,Q1,Q2,Batch size / 12,10,20,400 / 20,20,10,500", {}, "12 20"),
        ("Entry,Exit,Count / 0,4,2 / 4,9,3 / 9,,4", {}, "0-4x2 4-9x3 9+x4"),
    ],
)
def test_whole_tables_of_life_data(text, keywords, expected):
    assert short(life(text, **keywords)) == expected


@pytest.mark.parametrize(
    ("text", "keywords", "expected"),
    [
        ("Unit,Start,Miles,End,Event / A,2,5,9,repair", dict(end="End"), "A: from 2 5 9+"),
        ("Unit,Age 1,Age 2,Retired / A,1,5+,Y / B,3+,,N", {}, "A: 1 5+; B: 3+"),
        ("Num,Age / 7,1 / 7,5+", {}, "7: 1 5+"),
        ("Unit,Odo,End,Opened / A,1,5,2024-01-01", {}, "A: 1 5+"),
        (
            "Unit,Date,In service,End date,Current mileage"
            " / A,2020-01-02,2020-01-01,2020-01-06,45000",
            {},
            "A: 1 5+",
        ),
    ],
)
def test_whole_logs(text, keywords, expected):
    assert short(log(text, **keywords)) == expected


@pytest.mark.parametrize(
    ("heading", "cell", "expected"),
    [("wt", "2.620", 2.62), ("Sales", "2.620", 2.62), ("Lot", "12H05", "12H05")],
)
def test_a_covariate_keeps_its_value(heading, cell, expected):
    assert life(f"Hours,Status,{heading} / 400,F,{cell}").covariates[heading][0] == expected


@pytest.mark.parametrize(
    ("head", "row", "keywords"),
    [
        ("Hours,Status,Lot", "1.200,F,Plant A", dict(decimal=",")),
        ("Hours,Status,Load", '1.200,F,"2,5"', {}),
        ("Hours,Status,Cost center", "1200000,F,0123", {}),
        ("Hours,Status,Lot", '1200000,F,"001"', {}),
        ("Hours,Status,Lot", "1200000, F, 001", {}),
        ("Hours,Status,Qty", "1200000,F,1.200", {}),
        ("Hours,Status,Site", "1200000,01,A", dict(failure="01")),
    ],
)
def test_a_long_file_keeps_its_cells_as_written(head, row, keywords):
    long, brief = (
        ru.read_life_data(io.StringIO("\n".join([head, *[row] * rows])), **keywords).to_frame()
        for rows in (30_000, 1)
    )
    assert long.head(1).equals(brief)
