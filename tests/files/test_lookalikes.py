"""Covariates that look like some other part. They may draw a warning, but change nothing.

In the tables, " / " is a line end.
"""

import datetime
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
        ("\tTime (h)\tStatus / 0\t400\tS / 1\t900\tF", {}, "400+ 900"),
        ("\tAge\tStatus\tNotes / 0\t400\tS\t / 1\t900\tF\t", {}, "400+ 900"),
        ("Hours at removal,Status,Flights / 400,F,120 / 900,S,310", {}, "400 900+"),
        ("Hours at removal,Status,T0 / 400,F,25 / 900,S,40", {}, "400 900+"),
        ("Hours,Censor / 4,D / 9,L", dict(failure="D"), "4 9+"),
        ("Hours,Status / 4,L / 9,B / 15,R", dict(failure=["L", "B"], survivor="R"), "4 9 15+"),
        ("Duration,Status,Current / 04:30:00,F,12 / 20:00:00,S,10", {}, "4.5 20+"),
        ("Cycle,Status,Soak time / 400,F,24:00 / 900,S,48:00", {}, "400 900+"),
        ("Hours,Failed,Suspended / 4,1, / 9,0,", {}, "4 9+"),
        ("Hours,Temp unit / 4,F / 9,C / 15+,C", {}, "4 9 15+"),
        ("Days since test began,Status / 4,F / 9,S", {}, "4 9+"),
        ("Life L (h),Status / 4,F / 9,S", {}, "4 9+"),
        ("Hours,Failed,Censored / 1,0,1 / 2,0,1 / 3,0,1 / 4,1,0", {}, "1+ 2+ 3+ 4"),
        ("Miles,Status,Starting age / 400,F,2 / 900,S,5", dict(time="Miles"), "400 900+"),
        ("Miles,Cause / 4,Brakes / 9,Suspension", dict(covariates=["Cause"]), "4 9"),
        ("Hours\tNotes\tStatus / 1\t400\t\tF / 2\t900\t\tS", {}, "400 900+"),
        ("Date\tHours\tStatus\tNotes / 2020-01-05 10:30\t400\tF", {}, "400"),
        ("Hours,Status,Pieces / 40,F,1200 / 300,S,9000", {}, "40 300+"),
        ("Num,Hours,Status / 1,40,F / 2,90,F / 4,95,F / 7,99,S / 9,99,S", {}, "40 90 95 99+ 99+"),
        ("Last cycle,Status,Revs / 400,F,1500 / 900,S,3000", {}, "400 900+"),
        ("Days,Status,T0 / 40,F,25 / 90,F,60 / 150,S,25", {}, "40 90 150+"),
        ("Hours,Failed,Qty,Inspected / 4,1,1,2 / 9,0,3,7", {}, "4 9+x3"),
        ("Hours,Failed,Qty,Total / 4,1,2,2 / 9,0,3,5", {}, "4x2 9+x3"),
        ("Hours,Status,Truncated at / 400,F,1000 / 1000,S,1000", {}, "400 1000+"),
        ("Hours,Status,Quantity (kg) / 400,F,12.5 / 900,S,7.5", {}, "400 900+"),
        ("Oil,Hours,Failed / A,1,1 / B,2,0 / Total,3,1 / C,8,1 / D,9,0", {}, "1 2+ 3 8 9+"),
        ("Lower,Upper,Cutoff hours / 100,200,1000 / 1000,,1000", {}, "100-200 1000+"),
        (
            "Hours,Verdict,Cutoff hours / 100,F,900 / 200,F,900 / 900,S,900",
            dict(time="Hours"),
            "100 200 900+",
        ),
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
        ("Unit\tRepair ages / A\t1\t4+ / B\t2\t3+", {}, "A: 1 4+; B: 2 3+"),
        ("Unit,Reading,End,Operations / A,1,9,seal / A,4,9,pump", {}, "A: 1 4 9+"),
        (
            "Unit,Miles,Event,Start date,End date / A,1,repair,2020-01-05,2020-01-06"
            " / A,9,end,2020-06-01,2020-06-02",
            {},
            "A: 1 9+",
        ),
        ("Unit,Miles,Event,T0 / A,100,repair,20 / A,500,end,22", dict(age="Miles"), "A: 100 500+"),
        (
            "Unit,Date,Event,Before,Reading / A,2020-01-01,start,0,10"
            " / A,2020-01-03,repair,10,4000 / A,2020-01-09,end,4000,9000",
            {},
            "A: 2 8+",
        ),
        (
            "id,Time in,Time out,Event / A,10,14,repair / A,25,26,end",
            dict(age="Time out"),
            "A: 14 26+",
        ),
        (
            "id,Miles,End,Event / A,1,5,repair / A,2,5,repair",
            dict(age=False, end="End"),
            "A: 1 2 5+",
        ),
        ("id,Before,Miles,Event / A,0,1,repair / A,1,2,repair", dict(end={"A": 3}), "A: 1 2 3+"),
        ("rownames,Hours,End / 1,100,300 / 2,200,400", {}, "1: 100 300+; 2: 200 400+"),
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
    [
        ("wt", "2.620", 2.62),
        ("Sales", "2.620", 2.62),
        ("Lot", "12H05", "12H05"),
        ("Dwell", "1h 30m", "1h 30m"),
    ],
)
def test_a_covariate_keeps_its_value(heading, cell, expected):
    assert life(f"Hours,Status,{heading} / 400,F,{cell}").covariates[heading][0] == expected


def test_a_name_with_a_space_is_not_split_to_fill_a_short_row():
    data = life("Hours\tStatus\tSite\tNotes / 400\tF\tNew York / 900\tS\tBoston\tok")
    assert data.covariates.Site.tolist() == ["New York", "Boston"]
    data = life("Hours\tStatus\tSite\tNotes / 400\tF\tPlant 1 / 900\tS\tDepot\tok")
    assert data.covariates.Site.tolist() == ["Plant 1", "Depot"]


def test_a_sheets_times_of_day_stay_text_and_a_sheet_of_sales_is_passed_over(xlsx):
    table = [["Hours", "State", "Time"], [400, "F", datetime.time(14, 30)]]
    data = ru.read_life_data(xlsx(A=table, B=[["Quarter", "Sales"], [1, 50]]))
    assert (short(data), data.covariates.Time[0]) == ("400", "14:30:00")


@pytest.mark.parametrize(
    ("head", "row", "keywords"),
    [
        ("Hours,Status,Lot", "1.200,F,Plant A", dict(decimal=",")),
        ("Hours,Status,Load", '1.200,F,"2,5"', {}),
        ("Hours,Status,Cost center", "1200000,F,0123", {}),
        ("Hours,Status,Lot", '1200000,F,"001"', {}),
        ("Hours,Status,Lot", "1200000, F, 001", {}),
        ("Tag,Hours,Status", "1.10,1200000,F", {}),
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
