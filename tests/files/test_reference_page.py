"""The reference page must be true."""

import inspect
import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import reliability_utils as ru
from benchmarks.public_files import offered
from reliability_utils.files import vocabulary
from reliability_utils.files.tables import limits

PAGE = (Path(__file__).parents[2] / "book/reference/file-formats.md").read_text("utf-8")
pytestmark = pytest.mark.filterwarnings("error::reliability_utils.ReliabilityWarning")
SECTIONS = dict(re.findall(r"^## (.*)\n((?:(?!## ).*\n)*)", PAGE, re.MULTILINE))


def examples(section):
    return re.findall(r"```text\n(.*?)```", SECTIONS[section], re.DOTALL)


def listed(section, row):
    return re.findall("`(.*?)`", re.search(rf"^\| {row} \|(.*?)\|", SECTIONS[section], re.M)[1])


@pytest.mark.parametrize("text", examples("Life data"))
def test_life_tables(text):
    data = ru.read_life_data(io.StringIO(text))
    lower, upper = (sorted(np.repeat(v, data.count.astype(int))) for v in (data.lower, data.upper))
    assert (lower, upper) == ([400, 900, 900] + [1500] * 3, [400, 900, 900] + [np.inf] * 3)


@pytest.mark.parametrize("text", examples("Repair logs"))
def test_repair_tables(text):
    log = ru.read_repair_log(io.StringIO(text))
    assert log.windows.to_numpy().tolist() == [["A", 0, 500], ["B", 0, 300]]
    assert log.to_frame()[["unit", "age"]].to_numpy().tolist() == [["A", 100], ["A", 400]]


def test_numbers_dates_and_blanks():
    for number in listed("Files", "Numbers"):
        assert ru.read_life_data(pd.Series([number])).lower == [1234.5]
    for date in listed("Files", "Dates"):
        for end, days in ((date, 30), (f"{date} 12:00", 30.5)):
            frame = pd.DataFrame({"start": ["2024-01-01"], "end": [end]})
            assert ru.read_life_data(frame).lower == [days]
    blanks = pd.DataFrame({"lower": 1, "upper": listed("Files", "Missing values")})
    assert ru.read_life_data(blanks).failures == 0


def test_headings():
    rows = re.findall(r"^\| [\w ]+ \| (`.*) \| `(\w+)=` \|$", PAGE, re.MULTILINE)
    assert len(rows) == 17
    for headings, keyword in rows:
        roles = {"time": "age", "event": "status", "entry": "start"}.get(keyword, keyword)
        for heading in re.findall("`(.*?)`", headings):
            suggested = vocabulary.suggests(heading).split()[-1]  # a weak heading will do
            assert suggested == roles or (suggested, roles) == ("date", "age")


def test_status_codes():
    down, up = listed("Life data", "Failure"), listed("Life data", "Survivor")
    data = ru.read_life_data(pd.DataFrame({"time": 1, "status": down + up}))
    assert np.isfinite(data.upper).tolist() == [True] * len(down) + [False] * len(up)


def test_event_codes():
    repairs = listed("Repair logs", "Repair")
    for end in listed("Repair logs", "End of observation"):
        for start in listed("Repair logs", "Start of observation"):
            ages = range(1, len(repairs) + 3)
            frame = pd.DataFrame({"unit": "A", "age": ages, "event": [start, *repairs, end]})
            assert ru.read_repair_log(frame).windows.to_numpy().tolist() == [["A", 1, ages[-1]]]


def test_the_page_names_every_keyword_and_no_other():
    real = {*inspect.signature(ru.read_life_data).parameters}
    real |= {*inspect.signature(ru.read_repair_log).parameters}
    assert set(re.findall(r"`(\w+)=", PAGE)) - {"sep"} == real - {"source"}


def test_limits():
    rows = re.findall(r"\| ([\d,]+) \| (.*) \|", SECTIONS["Limits"])
    assert {what: int(most.replace(",", "")) for most, what in rows} == limits.LIMITS


@pytest.mark.parametrize(("text", "keywords", "units", "failures"), re.findall(
    r"```text\n([^`]*)```\n\n(?:With `(.*?)`, that|That) is (\d+) units and (\d+) failures", PAGE
))  # fmt: skip
def test_counted_tables(text, keywords, units, failures):
    (keywords,) = offered(f", pass {keywords}.") or [{}]
    data = ru.read_life_data(io.StringIO(text), **keywords)
    assert (data.units, data.failures) == (int(units), int(failures))
