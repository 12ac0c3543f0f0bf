"""Every reading that an error or a warning offers gives the result that it describes.

Each case lists those results, worked by hand, in the order of the message. Where a reading leads to
a further question, its entry is a list of that question's results.
"""

import pytest

import reliability_utils as ru
from benchmarks.public_files import attempt, offered
from tests.files.shorthand import life, log, short

REFUSED = [
    (life, "Time,Censor / 5,0 / 7,1", ["5 7+", "5+ 7"]),
    (life, "Time,Censor / 5,1", ["5", "5+"]),
    (life, "time,status / 5,2 / 7,1", ["5+ 7", "5 7+"]),
    (life, "time,status / 5,seal / 6,F / 7,S", ["5 6 7+", "5+ 6 7+"]),
    (life, "Hours,Mode / 5,Seal / 6,Removed / 7,Running", ["5 6+ 7+", "5 6 7+"]),
    (life, "Hours,Mode / 5,Seal / 7,", ["5 7+", "5+ 7", "5 7"]),
    (life, "time,d / 50,1 / 70,0", ["50+ 70", "50 70+", "50 70"]),
    (life, "time,Cause / 5,a / 6,b / 7,d / 8,none", [["5 6 7 8+"], "5 6 7 8"]),
    (life, "Censoring time / 5 / 7", ["5 7"]),
    (life, "Hours,Miles / 5,50 / 7+,70+", ["5 7+", "50 70+"]),
    (life, "Tire age,Survival,State / 0.9,5.5,F / 0.2,7,S", ["5.5 7+", "0.9 0.2+"]),
    (life, "Torque,Twist,State / 5,2.5,F / 7,9.5,S", ["5 7+", "2.5 9.5+"]),
    (life, "time,weight / 50,2 / 70+,3", ["50x2 70+x3", "50 70+"]),
    (life, "start,end,State / 2,5,F / 3,7,F", ["2>5 3>7", "3 4", "2-5 3-7"]),
    (life, "start,time,State / 2,5,F / 3,7,F", ["2>5 3>7", "3 4", "2-5 3-7", "5 7"]),
    (life, "entry,exit,time,State / 20,25,5,F / 30,37,7,S", ["20>25 30>37+", "5 7+", "5 7+"]),
    (
        life,
        "Days,Units,Returns / 5,10,2 / 7,20,3",
        ["0-5x2 5+x8 0-7x3 7+x17", "5x2 5+x8 7x3 7+x17", "5x10 7x20"],
    ),
    (life, "Months,Status / 4,Died / 9,Left", ["4 0-9", "4 9", "4 9+"]),
    (life, "days,fail / 5,5 / 6,16 / 7,12 / 8,2", ["5x5 6x16 7x12 8x2", "5 6 7 8"]),
    (
        life,
        "Hours,Failures,Survivors / 1,2,8 / 2,3,5 / 3,1,4 / 4,0,4",
        ["1x2 2x3 3 4+x4", "0-1x2 1-2x3 2-3 4+x4", "1x2 1+x8 2x3 2+x5 3 3+x4 4+x4"],
    ),
    (
        life,
        "Days,At risk,Deaths / 1,10,2 / 2,7,3 / 3,4,1 / 4,3,0",
        [
            "1x2 1+ 2x3 3 4+x3",
            "0-1x2 1+ 1-2x3 2-3 4+x3",
            "0-1x2 1+x8 0-2x3 2+x4 0-3 3+x3 4+x3",
            "1x2 1+x8 2x3 2+x4 3 3+x3 4+x3",
            "1 2 3 4",
        ],
    ),
    (
        life,
        "Odd,Failures,Suspensions / 50,2,3 / 70,4,6",
        [["2x50 3+x50 4x70 6+x70", "2 3+ 4 6+"], "50x2 50+x3 70x4 70+x6"],
    ),
    (life, 'time,status / "1,234",F', ["1234", "1.234"]),
    (life, "Start date,End date / 01/02/2024,03/02/2024", ["2", "60"]),
    (life, "100,1 / 200,0", ["100.1 200", [["100+ 200", "100 200+", "100 200"], [None, None]]]),
    (life, "Hours,Good,Bad / 5,14,0 / 9,17,2", ["5+x14 0-9x2 9+x17", "5+x14 9x2 9+x17", "5 9"]),
    (
        life,
        "Cycles,Failed,Remaining / 10,1,19 / 20,5,14 / 30,2,12 / 40,0,12",
        [
            "10 20x5 30x2 40+x12",
            "0-10 10-20x5 20-30x2 40+x12",
            "0-10 10+x19 0-20x5 20+x14 0-30x2 30+x12 40+x12",
            "10 10+x19 20x5 20+x14 30x2 30+x12 40+x12",
            "10 20 30 40",
        ],
    ),
    (
        life,
        "Months,Units sold,Claims to date / 3,100,12 / 6,150,9",
        ["0-3x12 3+x88 0-6x9 6+x141", "3x12 3+x88 6x9 6+x141", "3 6"],
    ),
    (life, "Hours,Event / 5,2 / 7,0", ["0-5 7+", "5+ 7", "5 7+"]),
    (
        log,
        "Unit,Km,Was / A,2,an / A,3,Panne / A,5,aus / B,1,an / B,9,aus",
        ["A: 2 3 5 5+; B: 1 9 9+", "A: 2 3 5+; B: 1 9+", "A: from 2 3 5+; B: from 1 9+"],
    ),
    (log, "unit,age,censor / A,5,0 / A,9,1", ["A: 5 9+", None]),
    (log, "unit,age,event / A,2,PM / A,5,repair / A,9,end", [None, "A: 2 5 9+"]),
    (log, "unit,age,end,Paid / A,5,9,yes / A,9,9,no", ["A: 5 9+", None, "A: 5 9 9+"]),
    (log, "unit,age / A,5 / A,9", ["A: 5 9 9+"]),
    (log, "unit,age,Stand / A,5,12 / A,9,12", ["A: 5 9 9+", "A: 5 9 12+"]),
    (log, "unit,age,repairs / A,1,1 / A,4,2 / A,5+,", ["A: 1 4 4 5+", "A: 1 4 5+"]),
    (log, "unit,Time between failures / A,1 / A,5+", ["A: 1 5+"]),
    (log, "unit,Date,Meter,Event / A,2024-01-02,5,repair / A,2024-03-01,9,end", ["A: 5 9+"]),
]
WARNED = [
    (
        life,
        "Week,Number surviving / 1,10 / 2,8",
        "1 2",
        [None, None, "1 2"],
    ),
    (
        lambda text, **keywords: life(text, covariates=["Mode"], **keywords),
        "Hours,Mode / 5,Wear / 9,Suspended",
        "5 9",
        ["5 9+", "5 9"],
    ),
    (life, "Months,Passed,Failed / 6,9,2", "6x2 6+x9", ["0-6x2 6+x9", "6x2 6+x9"]),
    (
        life,
        "Days,n,Odd / 50,10,2.0 / 70,20,12",
        "50x10 70x20",
        ["0-50x2 50+x8 0-70x12 70+x8", "50x2 50+x8 70x12 70+x8", "50x10 70x20"],
    ),
    (life, "Hours,State,Multiplicity / 50,F,1 / 70,S,90", "50 70+", ["50 70+x90", "50 70+"]),
    (
        life,
        "Hours,State,Odd / 500,F,109 / 600,F,42 / 700,S,13",
        "500 600 700+",
        ["500x109 600x42 700+x13", "500 600 700+"],
    ),
    (life, "Hours,Failed,Type / 5,1,Left / 7,0,Right", "5 7+", ["0-5 7+", "5 7+"]),
    (life, "Hours,Odd / 500,1 / 700,14", "500 700", ["500 700x14", "500 700"]),
    (life, "T,E,W / 5,1,2.5 / 9,1,7.5", "5 9", ["2.5>5 7.5>9", "2.5 1.5", "2.5-5 7.5-9", "5 9"]),
    (
        life,
        "T,Odd / 5,6.5 / 9,12.5",
        "5 9",
        ["5>6.5 9>12.5", "1.5 3.5", "5-6.5 9-12.5", "5 6.5+ 9 12.5+", "6.5 5+ 12.5 9+", "5 9"],
    ),
    (life, "T,Odd / 5,12.5 / 9,6.5", "5 9", ["5 12.5+ 9 6.5+", "12.5 5+ 6.5 9+", "5 9"]),
    (life, "Age,Nf,State / 32,900.5,F / 68,20.5,S", "32 68+", ["900.5 20.5+", "32 68+"]),
    (life, "Days,State,Site meters / 50,F,1 / 70,S,90", "50 70+", ["50 70+x90", "50 70+"]),
    (
        life,
        "Time,At risk,Events,Censored / 10,20,2,2 / 20,16,5,0 / 30,11,1,1",
        "10x2 10+x2 20x5 30 30+",
        [
            "10x2 10+x2 20x5 30 30+x10",
            "0-10x2 10+x2 10-20x5 20-30 30+x10",
            "0-10x2 10+x18 0-20x5 20+x11 0-30 30+x10",
            "10x2 10+x18 20x5 20+x11 30 30+x10",
            "10x2 10+x2 20x5 30 30+",
        ],
    ),
    (life, "L,U,T / 5,8,2 / 9,inf,6", "2>5-8 6>9+", ["2>5-8 6>9+", "5-8 9+"]),
    (life, "Tire age,Odd,State / 9,5.5,F / 2,7.5,S", "9 2+", ["5.5 7.5+", "9 2+"]),
    (life, "Cycles,Charge time,State / 5,9.5,F / 7,0.5,S", "5 7+", ["9.5 0.5+", "5 7+"]),
    (life, "Inspection time,Failed / 5,1 / 7,0", "5 7+", ["0-5 7+", "5 7+"]),
    (life, "Hours / 1 / 2 / 4 / 7", "1 2 4 7", ["1 2 4", "1 2 4 7"]),
    (life, "Serial,Hours / A1,2 / A2,4 / Total,6", "2 4", ["2 4", "2 4 6"]),
    (life, "Serial,Hours / A1,2 / A2,4 / Mean,3", "2 4 3", ["2 4", "2 4 3"]),
    (
        life,
        "Hours,Failed,Survived / 1,2,8 / 2,3,5",
        "1x2 1+x8 2x3 2+x5",
        ["1x2 2x3 2+x5", "0-1x2 1-2x3 2+x5", "1x2 1+x8 2x3 2+x5"],
    ),
    (life, "Serial,Hours / 11,2 / 12,4 / Total,6", "2 4", ["2 4", "2 4 6"]),
    (log, "unit,age,end / a,2,9 / A,5,9", "a: 2 9+; A: 5 9+", ["a: 2 5 9+", "a: 2 9+; A: 5 9+"]),
    (
        log,
        "unit,age,end / P-1,2,9 / P 1,5,9",
        "P-1: 2 9+; P 1: 5 9+",
        ["P-1: 2 5 9+", "P-1: 2 9+; P 1: 5 9+"],
    ),
    (
        log,
        "id,age,end,e1,e2 / A,12,90,20,30 / B,15,80,,",
        "A: 12 90+; B: 15 80+",
        ["A: 20 30 90+; B: 80+", "A: 12 90+; B: 15 80+"],
    ),
    (log, "unit,age,event / A,5,Action / A,9,End", "A: 5 9+", ["A: 5 9+"]),
    (log, "unit,age,Qty / A,2,3 / A,9+,", "A: 2 9+", ["A: 2 2 2 9+", "A: 2 9+"]),
    (
        log,
        "unit,age,Seit / A,3,2 / A,9+,2 / B,8+,4",
        "A: 3 9+; B: 8+",
        ["A: from 2 3 9+; B: from 4 8+", "A: 3 9+; B: 8+"],
    ),
]


def follow(read, text, keywords, depth=3):
    """Return the result, or those of each reading offered. None if the rows contradict it."""
    result, messages = attempt(read, text, keywords)
    if not messages:
        return short(result)
    readings = offered("\n".join(messages)) if depth else []
    return [follow(read, text, keywords | more, depth - 1) for more in readings] or None


@pytest.mark.parametrize(("read", "text", "results"), REFUSED)
def test_each_reading_of_a_refusal(read, text, results):
    with pytest.raises(ru.DataError):
        read(text)
    assert follow(read, text, {}) == results


@pytest.mark.parametrize(("read", "text", "meanwhile", "results"), WARNED)
def test_each_reading_of_a_warning(read, text, meanwhile, results):
    with pytest.warns(ru.ReliabilityWarning):
        assert short(read(text)) == meanwhile
    assert follow(read, text, {}) == results


def test_both_conventions_for_a_censor_column_are_named():
    with pytest.raises(
        ru.DataError, match="JMP, pass failure=.0.*Minitab assumes, pass failure=.1"
    ):
        life("Time,Censor / 5,0 / 7,1")


def test_the_wrong_reading_of_running_counts_is_not_worded_so_as_to_be_true():
    _, (message,) = attempt(life, "Days,At risk,Deaths / 1,10,2 / 2,8,3 / 3,5,1 / 4,4,0", {})
    separate = [way for way in message.split(" If ") if "running=False" in way]
    assert len(separate) == 2 and all("units of its own" in way for way in separate)


def test_counts_under_unknown_headings_are_offered_as_failures_out_of_a_total():
    text = "Months,Installed base,RMAs / 1,930,4 / 2,1430,9 / 3,1100,14"
    assert "0-1x4 1+x926 0-2x9 2+x1421 0-3x14 3+x1086" in follow(life, text, {})


def test_a_percentage_failed_is_no_status():
    text = "Years,No. tested,No. failed,% failed / 5,40,2,5.0 / 9,80,10,12.5"
    assert follow(life, text, {})[:2] == ["0-5x2 5+x38 0-9x10 9+x70", "5x2 5+x38 9x10 9+x70"]


@pytest.mark.parametrize(
    ("text", "keywords", "expected"),
    [
        ("id,From,To,Trip / A,0,5,1 / A,5,9,0", dict(age="To"), "A: 5 9+"),
        ("id,begin,end,outage / A,0,5,1 / A,5,9,0", dict(age="end"), "A: 5 9+"),
        ("id,obs_from,obs_to,Age / A,1,5,3 / A,7,9,8", {}, "A: from 1 3 5+; A: from 7 8 9+"),
    ],
)
def test_rows_that_contradict_a_layout_come_with_the_one_that_fits(text, keywords, expected):
    assert expected in follow(log, text, keywords)


def test_a_flag_is_never_taken_for_the_ages_of_a_log():
    with pytest.raises(ru.DataError, match="age='To'"):
        log("id,From,To,Trip / A,0,5,1 / A,5,9,0")


@pytest.mark.parametrize(
    "text",
    ["Hours,c / 5,0 / 6,-1 / 7,1", "Hours,Cens / 5,E / 6,L / 7,R", "Hours,Event / 5,1 / 6,2 / 7,0"],
)
def test_an_early_reading_of_three_codes_keeps_the_left_censored_unit(text):
    assert "5 0-6 7+" in follow(life, text, {})[:2]


def test_survivors_alone_give_the_failures_by_their_falls():
    results = follow(life, "Week,Number surviving / 0,10 / 2,8 / 4,8 / 6,5", {})
    assert results[:2] == ["2x2 6x3 6+x5", "0-2x2 4-6x3 6+x5"]


@pytest.mark.parametrize(
    ("text", "keywords", "expected"),
    [
        ("Miles in,Miles out,State / 30,50,F / 10,25,S", {}, "30>50 10>25+"),
        ("Miles in,Miles out,State / 30,50,F / 10,25,S", dict(time="Miles out"), "30>50 10>25+"),
        ("Von (h),Bis (h) / 0,5 / 5,9", {}, "0-5 5-9"),
        (
            "Years,Result,Rounds / 4,Left,8 / 4,Left,1 / 9,Right,3",
            dict(time="Years"),
            "0-4x8 0-4 9+x3",
        ),
    ],
)
def test_the_true_reading_is_among_those_offered(text, keywords, expected):
    assert expected in follow(life, text, keywords)


def test_a_row_that_may_be_the_headings_is_offered_as_such():
    text = "Period,Issued,2,3 / 1,2000,4,6 / 2,900,,1"
    assert follow(life, text, {})[0][0] == "1x4 2x6 2+x1990 1 1+x899"


def test_cumulative_failures():
    text = "Hours,Cumulative failures,Units / 1,2,10 / 2,5,10"
    assert follow(life, text, {})[:2] == ["1x2 2x3 2+x5", "0-1x2 1-2x3 2+x5"]


@pytest.mark.parametrize("headings", ["Unten,Oben", "Hundreds of hours low,Hundreds of hours high"])
def test_two_columns_that_never_cross_are_offered_as_bounds(headings):
    assert follow(life, f"{headings} / 4, / 0,10 / 6,14", {})[-1] == "4+ 0-10 6-14"


def test_counts_under_unknown_headings_are_never_all_failures_in_silence():
    text = "Heures,Vus,Morts / 500,30,2 / 1000,38,14"
    results = follow(life, text, {"time": "Heures", "count": "Vus"})
    assert results[0] == "0-500x2 500+x28 0-1000x14 1000+x24"


def test_a_limit_above_every_failure_is_named_as_right_truncation():
    for heading in ("Cutoff", "Only reported if failed by"):
        with pytest.warns(ru.ReliabilityWarning, match="right truncation"):
            life(f"Months,{heading},State / 21,25,F / 2,12,F / 30,45,F")


def test_a_warranty_chart_keeps_the_months_that_are_not_recognised():
    text = "Monat,Stück,Mär,Apr,Mai,Jun,Summe / Feb,100,1,2,3,4,10 / Mär,200,0,5,6,7,18"
    with pytest.warns(ru.ReliabilityWarning, match=r"returns=\['Mär', 'Apr', 'Mai', 'Jun'\]"):
        data = life(text, count="Stück")
    assert short(data) == "1 2x2 3x3 4x4 4+x90 1x5 2x6 3x7 3+x182"
