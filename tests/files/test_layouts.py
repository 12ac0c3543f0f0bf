"""Each kind of layout, and the layout object. In the tables, " / " is a line end."""

import io
import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import reliability_utils as ru
from tests.files.shorthand import life, log, short

pytestmark = pytest.mark.filterwarnings("error::reliability_utils.ReliabilityWarning")
SAMPLES = Path(__file__).with_name("samples") / "layouts"
NEVADA = ["Returns Feb", "Returns Mar", "Returns Apr"]
#: The keywords that each sample needs, its units and failures, and any Weibull shape and scale.
#: The fits come from a likelihood that was written separately.
LIFE = {
    "left_code_bounds.csv": ({}, 70, 52, 0.8064, 40.94),
    "left_code_one_age.csv": ({}, 137, 12, 3.158, 14.407),
    "count_number_in_group.csv": ({}, 45, 5, 1.521, 1215),
    "doubled_tab_heading.txt": ({}, 33, 3, 1.321, 8830.3),
    "left_truncation.csv": ({}, 8, 5, 1.037, 15.687),
    "total_in_id_column.csv": (dict(skip_lines=[6]), 4, 4, 2.751, 1098.5),
    "warranty_returns.csv": (dict(failed_count="Returns", current_status=True), 5500, 148),
    "n_and_cracked.csv": (dict(failed_count="Cracked", current_status=True), 265, 29),
    "nevada.csv": (dict(returns=NEVADA), 3900, 121),
    "l_u_t.csv": (dict(entry="T"), 6, 4),
    "age_is_covariate.csv": (dict(time="Survival", failure=0), 5, 3),
    "running_survivors.csv": (dict(running=True), 50, 20),
    "failures_suspensions_columns.csv": ({}, 7, 3),
    "failure_suspension_times.csv": ({}, 6, 3),
    "inspected_failed.csv": ({}, 225, 18),
    "kilocycles.csv": ({}, 3, 2),
    "hh_mm.csv": ({}, 3, 2),
    "ragged_tabs.txt": ({}, 3, 2),
    "bounds_and_group.csv": ({}, 3, 3),
}
LOGS = {
    "total_in_log.csv": (dict(skip_lines=[5]), "A: 100 400 500+; B: 200 300+"),
    "unit_name_nbsp.csv": ({}, "Truck A: 100 400 500+; Truck B: 300+"),
    "tstart_tstop.csv": ({}, "1: 100 400 500+; 2: 300+"),
    "observation_windows.csv": ({}, "V1: from 700 900 1200+; V1: from 2400 2900+"),
    "retired_flag.csv": ({}, "1: 100 400 500+; 2: 300+"),
    "ends_at_last_repair.csv": (
        dict(ends_at_last_repair=True),
        "S1: 370 820 820+; S2: 150 900 900+",
    ),
    "serial_dates_log.csv": ({}, "A: 195 687+; B: 624+"),
}


@pytest.mark.parametrize("name", LIFE)
def test_life_samples(name):
    keywords, units, failures, *weibull = LIFE[name]
    data = ru.read_life_data(SAMPLES / name, **keywords)
    assert (data.units, data.failures) == (units, failures)
    if weibull:
        fit = ru.fit_life(data)
        assert [fit.shape, fit.scale] == pytest.approx(weibull, rel=5e-4)


@pytest.mark.parametrize("name", LOGS)
def test_log_samples(name):
    keywords, expected = LOGS[name]
    assert short(ru.read_repair_log(SAMPLES / name, **keywords)).replace("\xa0", " ") == expected


@pytest.mark.parametrize("name", [*LIFE, *LOGS])
def test_a_layout_passed_back_gives_the_same_data(name):
    read, keywords = (
        (ru.read_life_data, LIFE[name][0]) if name in LIFE else (ru.read_repair_log, LOGS[name][0])
    )
    first = read(SAMPLES / name, **keywords)
    layout = pickle.loads(pickle.dumps(first.layout))
    again = read(SAMPLES / name, layout=layout, skip_lines=keywords.get("skip_lines"))
    assert again.to_frame().equals(first.to_frame())
    assert again.layout.to_frame().role.equals(first.layout.to_frame().role)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Time,Censoring / 5,Left censored / 6,Exact / 7,right-censored", "0-5 6 7+"),
        ("Lower,Upper,Type / ,5,left / 5,8,interval / 8,,right", "0-5 5-8 8+"),
        ("Lower,Upper,Status / 5,,L / 5,8,I / 8,8,R", "0-5 5-8 8+"),
        ("Start,End,Event / 5,5,Left / 5,8,Interval / 8,8,Right", "0-5 5-8 8+"),
        ("HoursL,HoursU / 0,5 / 5,8", "0-5 5-8"),
        ("Hours,Q1,Q2,Lot / 500,0.2,0.3,12 / 700+,0.4,0.1,14", "500 700+"),
        ("L,R / 0,5 / 5,inf", "0-5 5+"),
        ("Hours,L,R / 50,2.5,0.5 / 70+,1.5,0.7", "50 70+"),
        ("Days,Failed,Examined / 5,0,4 / 9,1,3", "5+x4 0-9 9+x2"),
        ("Days,Inspected,Failed,Survived / 5,4,0,4 / 9,3,1,2", "5+x4 0-9 9+x2"),
        ("Days,Units,Failed,Survived / 5,14,0,14 / 9,23,2,21", "5+x14 9x2 9+x21"),
        ("Days,At risk,Events,Censored / 5,9,2,1 / 7,6,1,0 / 9,5,2,3", "5x2 5+ 7 9x2 9+x3"),
        ("Serial,Failed at (km),Still running at (km) / A1,5, / A2,,9", "5 9+"),
        ("Cycles to failure,Runout cycles / 5, / ,9", "5 9+"),
        ("Run time,State / 12h 6m,F / 48 hrs 15 mins,S / 1h 0m 36s,F", "12.1 48.25+ 1.01"),
        ("Hours,Minutes,State / 12,30,F / 48,15,S", "12.5 48.25+"),
        ("Miles to date,State / 45000,F / 52000,S", "45000 52000+"),
        ("lower,upper,Failed,Censored / 0,5,2,1 / 5,9,3,8", "0-5x2 5+ 5-9x3 9+x8"),
        ("asset age failed / ----- --- ------ / psu1 5 1 / psu2 9 0", "5 9+"),
        ("elapsed,failed / 5 days 13:30:00,True / 1 days 00:15:00,False", "133.5 24.25+"),
        ("failures,right_censored / 5,9 / 7,", "5 9+ 7"),
        ("Hours,Cens / 5,LC / 7,F / 9,RC", "0-5 7 9+"),
        ("Serial Days\tState / S1 5\tF / S2 9 S", "5 9+"),
        ("Part,TSN,State / A1,5,F / A2,9,S", "5 9+"),
        ("Failed (h),Survived (h) / 5,9 / ,9", "5 9+ 9+"),
        ("Serial,Failure time,Suspension time / A1,5, / A2,,9", "5 9+"),
        ("Failure time,Censored / 5,0 / 9,1", "5 9+"),
        ("Hours,Mode / 5,Surge / 6,Wear / 9,Suspended", "5 6 9+"),
        ("Test time,State / 12h 30m,F / 48 h 15 min,S", "12.5 48.25+"),
        ("Time (mm:ss) / 90:30 / 120:00+", "90.5 120+"),
        ("Time,Hours,State / 08:30,5,F / 14:00,9,S", "5 9+"),
        ("Hours\tState\t\tQty / 5\tF\t\t1 / 9\tRunning\t3", "5 9+x3"),
        ("Hours\tState\tQty / 5   F 1 /   9 S\t3", "5 9+x3"),
        ("lower\tupper\tSite / 5\t\tPlant A / 7\t9\tB", "5+ 7-9"),
        ("Age in,Age out,Failed / 2,5,1 / 0,9,0", "2>5 9+"),
        ("id,age,tstart,tstop,status / 1,40,2,5,1 / 2,55,0,9,0", "2>5 9+"),
        ("Years,Event,TruncTime,TruncType / 5,Left,2,Left / 9,Right,0,Left", "2>2-5 9+"),
        ("Installed,Entry date,Removed,State / 2024-01-01,2024-01-03,2024-01-06,F", "2>5"),
        ("Entry,Hours,State / 1,5,F / 2,6,F / 3,9,S", "5 6 9+"),
        *((f"{unit},State / 5,F / 9,S", "5 9+") for unit in ("Kilohours", "kcycles", "Megacycles")),
        *(
            (f"Age,Failed,{h} / 5,1,2 / 9,0,0", "2>5 9+")
            for h in ("Truncation", "Trunc", "tl", "t0")
        ),
        *(
            (f"{heading},State,Time / 2,F,5 / 3,F,6 / 40,S,9", "5x2 6x3 9+x40")
            for heading in ("Num", "Pcs", "Group size", "Occurrences", "Wt")
        ),
    ],
)
def test_life_layouts(text, expected):
    assert short(life(text)) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Month,Qty,Feb-24,Mar-24 / Jan,50,1,2 / Feb,60,,3", "1 2x2 2+x47 1x3 1+x57"),
        (
            "Shipped,Units,2024-02-01,2024-03-01 / 2024-01-01,50,1,2 / 2024-02-01,60,0,3",
            "1 2x2 2+x47 1x3 1+x57",
        ),
        (
            "Month,Sales,2024-02,2024-03,Total / 2024-01,50,1,2,3 / 2024-02,60,0,3,3",
            "1 2x2 2+x47 1x3 1+x57",
        ),
        ("Lot,Sold,1,2 / A,50,1,2 / B,60,3,", "1 2x2 2+x47 1x3 1+x57"),
        ("Lot,Sold,1,2 / A,50,1,2 / B,60,0,", "1 2x2 2+x47 1+x60"),
        ("Lot,Sold,Month 1,Month 2 / A,50,1,2 / B,60,3,4", "1 2x2 2+x47 1x3 2x4 2+x53"),
    ],
)
def test_warranty_charts(text, expected):
    with pytest.warns(ru.ReliabilityWarning, match="warranty chart"):
        data = life(text)
    assert short(data) == short(life(text, layout=data.layout)) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("id,start,stop,event / A,0,5,1 / A,20,30,0 / A,5,12,1", "A: 5 12 12+; A: from 20 30+"),
        ("id,time1,time2,status / A,2,5,1 / A,5,9,1 / B,2,7,0", "A: from 2 5 9 9+; B: from 2 7+"),
        ("rownames,Loco,Von,Bis,status / 1,A,0,5,1 / 2,A,5,9,0", "A: 5 9+"),
        ("Unit,Observed from,Observed to,Age / A,2,10,4 / A,2,10,6", "A: from 2 4 6 10+"),
        ("id,age,time0,time1,event / A,43,0,5,1 / A,43,5,9,0", "A: 5 9+"),
        (
            "Unit,Start,End,Age / A,0,10,4 / A,20,30,25 / B,0,15,",
            "A: 4 10+; A: from 20 25 30+; B: 15+",
        ),
        ("Unit,Age,Event / A,5,end / A,7,start / A,9,end", "A: 5+; A: from 7 9+"),
        ("Unit,Age,Event / A,5,start / A,5,end", "A: from 5 5+"),
        ("Unit,Age,Ended / A,5,no / A,9,yes", "A: 5 9+"),
        ("Unit,Age / A\u200b,5 / A,9+", "A: 5 9+"),
        (
            "Unit,Date,Event / A,2024-01-01,start / A,2024-01-06,end / A,2024-01-08,start"
            " / A,2024-01-09,repair / A,2024-01-10,end",
            "A: 5+; A: from 7 8 9+",
        ),
    ],
)
def test_log_layouts(text, expected):
    assert short(log(text)) == expected


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (life, "Hours,Right truncation / 5,100", "right truncation"),
        (life, "Hours,Trunc / 5,100 / 7,100", "right truncation"),
        (life, "Hours,Limit,TrunType / 5,100,Right", "right truncation"),
        (life, "Hours,Event / 5,Interval / 7,Right", "line 2.*needs two ages"),
        (life, "Lower,Upper,Event / 5,8,Left / 9,,Right", "line 2.*lower bound"),
        (life, "Time (mm:ss) / 45:30 / 1:02:00", "line 3.*not written as mm:ss"),
        (life, "Days to failure,Age at data cutoff / 5,30 / 9,12", "right truncation"),
        (life, "Hours,Entry / 5,5 / 7+,2", "line 2.*is not before"),
        (life, "Lot,Sold,1,2,3 / A,50,1,2,2 / B,60,3,1,0 / C,70,2,0,0", "not yet reached"),
        (log, "id,start,stop,event / A,0,10,1 / A,5,12,0", "line 3.*second start"),
        (log, "Unit,Age,Event / A,5,end / A,7,start", "line 3.*after the unit's last end"),
        (log, "Unit,Age,Event / A,2,end / A,3,repair / A,7,start / A,9,end", "'A'.*outside"),
    ],
)
def test_contradictions(read, text, message):
    with warnings.catch_warnings(action="ignore"), pytest.raises(ru.DataError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "time1,time2,event / 4,,0 / 5,,1 / 6,,2 / 7,9,3",
        "Lower,Upper,Event / 4,4,0 / 5,5,1 / 6,6,2 / 7,9,3",
    ],
)
def test_the_interval_codes_of_r(text):
    with pytest.raises(ru.DataError, match=r"failure=\['1', '3'\], survivor='0', left_code='2'"):
        life(text)
    data = life(text, failure=[1, 3], survivor=0, left_code=2)
    assert short(data) == short(life(text, layout=data.layout)) == "4+ 5 0-6 7-9"


def test_any_code_can_mark_a_left_censored_unit_or_a_start():
    text = "Hours,Status / 5,links / 6,Ausfall / 7,rechts"
    assert short(life(text, failure="Ausfall", left_code="links")) == "0-5 6 7+"
    text = "Unit,Age,Event / A,2,on / A,3,Panne / A,5,off"
    fleet = log(text, start_code="on", end_code="off")
    assert short(fleet) == short(log(text, layout=fleet.layout)) == "A: from 2 3 5+"
    with pytest.raises(ru.DataError, match="share a code"):
        log(text, start_code="on", end_code="on")


def test_returns_and_listed_failures_may_be_known_only_to_the_period():
    chart = life("Lot,Sold,1,2 / A,50,1,2 / B,60,3,", returns=["1", "2"], current_status=True)
    assert short(chart) == "0-1 1-2x2 2+x47 0-1x3 1+x57"
    assert short(life("Failures,Suspensions / 5,9 / 7,", current_status=True)) == "0-5 9+ 0-7"


def test_hours_and_minutes_are_passed_back():
    text = "Hours,Minutes,State / 12,30,F / 48,15,S"
    assert short(life(text, layout=life(text).layout)) == "12.5 48.25+"
    with pytest.raises(ru.DataError, match="minutes= adds to one column"):
        life("lower,upper,m / 1,2,30", minutes="m")


@pytest.mark.parametrize("names", [("G-ABC", "GABC"), ("00012", "12"), ("P–1", "p1")])
def test_names_that_nearly_agree(names):
    text = "unit,age,end / {},2,9 / {},5,9".format(*names)
    with pytest.warns(ru.ReliabilityWarning, match="kept apart"):
        assert log(text).units == 2
    assert log(text, match_case=False).units == 1
    assert log("unit,age,end / 1-12,2,9 / 11-2,5,9").units == 2


def test_a_column_that_numbers_the_failures_holds_no_events():
    text = "Unit,Failure no.,Age / A,1,5 / A,2,7 / A,3,9 / B,1,4"
    assert short(log(text, ends_at_last_repair=True)) == "A: 5 7 9 9+; B: 4 4+"


def test_a_status_may_stand_beside_a_column_of_censoring():
    with pytest.warns(ru.ReliabilityWarning, match="status='Censoring'"):
        data = life("Lower,Upper,Result,Censoring / 5,,Pass,Right / ,7,Fail,Left")
    assert short(data) == "5+ 0-7"


def test_a_count_with_a_thousands_mark_is_still_suspected():
    with pytest.warns(ru.ReliabilityWarning, match="count='Odd'"):
        life('Hours,State,Odd / 5000,F,1 / 7000,S,"1,200"')


def test_labelled_totals_are_left_out_and_reported():
    with pytest.warns(ru.ReliabilityWarning, match="left out: line 5"):
        fleet = ru.read_repair_log(SAMPLES / "total_in_log.csv")
    assert (fleet.units, fleet.repairs, fleet.to_frame().cost.sum()) == (2, 3, 250)
    assert "Left out: line 5" in fleet.notes
    assert life("Hours,Supplier / 5+,Total / 7,Acme / 2,Total").units == 3


def test_subtotals_and_a_total_with_a_row_number_are_left_out():
    text = "Unit,Age,End,Cost / Bus 1,2,9,30 / Bus 1,4,9,50 / Bus 1 Total,,,80 / Total,,,80"
    with pytest.warns(ru.ReliabilityWarning, match="left out: line 4, 5"):
        assert short(log(text)) == "Bus 1: 2 4 9+"
    with pytest.warns(ru.ReliabilityWarning, match="left out: line 5"):
        assert short(life("No.,Serial,Hours / 1,A1,20 / 2,A2,50 / 3,A3,9 / 4,Sum,79")) == "20 50 9"


def test_a_mean_below_a_total_goes_with_it_and_a_row_with_a_status_does_not():
    with pytest.warns(ru.ReliabilityWarning, match="left out: line 5, 6"):
        assert short(life("Id,Hours / B1,20 / B2,50 / B3,80 / Total,150 / MTTF,50")) == "20 50 80"
    text = "Unit,Age,Event,Cost,Note / A,1,repair,80,x / A,2,repair,0,free in total"
    with pytest.warns(ru.ReliabilityWarning, match="left out: line 6\\."):
        fleet = log(f"{text} / A,4,repair,120, / A,5,end,, / Total,,,200,")
    assert short(fleet) == "A: 1 2 4 5+"


def test_the_layout_of_start_and_stop_rows_is_passed_back():
    text = "id,start,stop,status,Miles / A,0,100,1,2490 / A,100,400,0,6830"
    layout = log(text, age="stop").layout
    assert short(log(text, layout=layout)) == "A: 100 400+"
    for headings in ("start,stop", "time1,time2"):
        with pytest.raises(ru.DataError, match="Drop end="):
            log(f"id,{headings},status / A,0,100,1 / A,100,400,0", end={"B": 900})


def test_failure_modes_stay_among_the_covariates():
    text = "Hours,Failure mode / 5,Surge / 6,Wear / 9,Suspended"
    for keywords in (
        {},
        dict(status="Failure mode", covariates=["Failure mode"]),
        dict(status="Failure mode", failure="Wear", survivor=["Surge", "Suspended"]),
    ):
        assert life(text, **keywords).covariates["Failure mode"].tolist() == [
            "Surge",
            "Wear",
            "Suspended",
        ]
    causes = life("Hours,Status / 5,seal / 6,gear / 9,OK", failure=["seal", "gear"])
    assert causes.covariates.Status.tolist() == ["seal", "gear", "OK"]


@pytest.mark.parametrize("seed", range(20))
def test_ordinary_covariates_draw_no_warning(seed):
    rng = np.random.default_rng(seed)
    size = rng.choice([12, 40, 300])
    frame = pd.DataFrame({"Hours": (1 + 1000 * rng.weibull(2, size)).round()})
    frame = frame.assign(State=rng.choice(["F", "S"], size), Site=rng.choice(["A", "B"], size))
    frame = frame.assign(Temp=rng.choice([85, 125], size), Volts=rng.choice([3, 5], size))
    frame = frame.assign(Serial=rng.permutation(size), Year=rng.integers(2015, 2024, size))
    frame = frame.assign(
        x1=rng.normal(size=size), Duty=rng.random(size), Ratio=rng.choice([40, 60], size)
    )
    assert ru.read_life_data(frame).covariates.shape == (size, 8)


def test_the_layout_gives_every_column_its_role_and_evidence():
    layout = life(",Hours,Result,Pumps,Site / 0,5,broke,1,A / 1,9,OK,4,B", count="Pumps").layout
    assert layout.to_frame().reset_index().to_numpy().tolist() == [
        ["column 1", "row index", "values", ""],
        ["Hours", "time", "heading", ""],
        ["Result", "status", "heading", "'broke' is a failure, 'OK' a survivor"],
        ["Pumps", "count", "keyword", ""],
        ["Site", "covariate", "left over", ""],
    ]
    html = life("time,<b>$x$</b> / 5+,a").layout._repr_html_()
    assert "&lt;b&gt;$x$" in html and "<b>" not in html


def test_a_layout_reads_the_next_file():
    layout = life("Hours,Miles,Censor / 5,50,0 / 9,90,1", time="Miles", failure=0).layout
    assert short(life("censor,Miles,Hours / 1,70,7", layout=layout)) == "70+"
    assert short(life("Hours,Miles,Censor / 5,50,0", layout=layout, time="Hours")) == "5"
    with pytest.raises(ru.DataError, match="time='Miles' must name one column"):
        life("Hours,Censor / 5,0", layout=layout)
    with pytest.raises(ru.DataError, match="layout of life data"):
        log("unit,age / A,5+", layout=layout)
    with pytest.raises(ru.DataError, match="layout"):
        life("time / 5", layout={})


def test_what_belongs_to_one_file_is_not_passed_on():
    text = "Installed,Failure date / 2024-01-01,2024-01-06 / 2024-01-03,"
    with pytest.raises(ru.DataError, match="as_of="):
        life(text, layout=life(text, as_of="2024-01-10").layout)
    with pytest.raises(ru.DataError, match="no end"):
        log("unit,age / A,5", layout=log("unit,age / A,5", end={"A": 9}).layout)


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ("5,F,1,x", None),
        ("5.5,F,007,x", None),
        ('5,F,1,"a\nb"', None),
        ("1500+,S,,x", None),
        ("x,F,1,x", "line 30002.*'x'"),
        ("5,F,1,x,9", "line 30002.*no heading"),
        (",F,1,x", "line 30002.*blank"),
    ],
)
def test_a_long_file_is_read_as_a_short_one_is(last, message):
    head, row = "Hours,State,Rig,Note\n", "1234.25,S,12,x\n"
    if message:
        with pytest.raises(ru.DataError, match=message):
            ru.read_life_data(io.StringIO(head + row * 30_000 + last))
        return
    long, brief = (ru.read_life_data(io.StringIO(head + row * n + last)) for n in (30_000, 1))
    assert long.to_frame().tail(2).reset_index(drop=True).equals(brief.to_frame())
