import pandas as pd
import pytest

import reliability_utils as ru
from reliability_utils.ledger import records

LEDGER = """
[table]
where = "Table 1"
title = "one of each verdict"
[table.results]
"a, exact" = "1,234.50"
"a, bound" = "<1"
"a, near" = { printed = "743", verdict = "within", tolerance = "1", reason = "Rounding." }
"b, exact" = { printed = "0.21", verdict = "differs", ours = "0.534", reason = "<i>Data</i>." }
"b, bound" = { printed = "9", verdict = "uncheckable", reason = "No data." }
[table.results."b, near"]
printed = "100"
verdict = "within"
tolerance = "2%"
monte_carlo = true
reason = "Monte Carlo error."
"""
RIGHT = {
    "a, exact": 1234.504,
    "a, bound": 0.9,
    "a, near": 743.8,
    "b, exact": 0.5341,
    "b, near": 101,
}


@pytest.fixture
def ledger(tmp_path, monkeypatch):
    monkeypatch.setattr(records, "_FOLDER", tmp_path)
    path = tmp_path / "toy" / "chapter.toml"
    path.parent.mkdir()
    path.write_text(LEDGER)
    yield path
    records._groups.cache_clear()


def test_right_values_are_shown_beside_the_printed_ones(ledger):
    comparison = ru.ledger.check("toy/table", pd.Series(RIGHT))
    assert comparison.to_frame().loc["a, near"].tolist()[:3] == [743.8, "743", "within"]
    assert "&lt;i&gt;Data" in comparison._repr_html_()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"a, exact": 1234.506}, "no longer reproduces"),
        ({"a, exact": float("nan")}, "no longer reproduces"),
        ({"a, bound": 1.0}, "no longer reproduces"),
        ({"a, near": 744.1}, "has left the printed"),
        ({"a, near": 743.2}, "now reproduces"),
        ({"b, exact": 0.535}, "has left the pinned"),
        ({"b, exact": 0.21}, "now reproduces"),
        ({"b, near": 102.1}, "has left the printed"),
        ({"b, bound": 9}, "impossible to check"),
        ({"a, exact": None}, "no value"),
    ],
)
def test_a_verdict_that_changes_either_way_raises(ledger, change, message):
    with pytest.raises(ru.ledger.LedgerError, match=message):
        ru.ledger.check("toy/table", RIGHT | change)


def test_a_simulation_may_hit_the_printed_digits_by_luck(ledger):
    comparison = ru.ledger.check("toy/table", RIGHT | {"b, near": 100})
    assert comparison.to_frame().verdict["b, near"] == "within"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (', reason = "Rounding."', "", "needs reason"),
        ('"1,234.50"', "1234.5", "quoted"),
        ('ours = "0.534"', 'ours = "0.21"', "does not differ"),
        ("monte_carlo", "montecarlo", "montecarlo"),
    ],
)
def test_a_malformed_entry_is_named(ledger, old, new, message):
    ledger.write_text(LEDGER.replace(old, new))
    with pytest.raises(ru.DataError, match=message):
        ru.ledger.entries("toy")


def test_an_unknown_key_lists_the_known_ones(ledger):
    with pytest.raises(ru.DataError, match="toy/table"):
        ru.ledger.check("toy/tabel", RIGHT)
