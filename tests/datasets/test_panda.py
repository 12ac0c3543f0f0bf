"""The Panda slides' tables are as printed, and give the answers worked by hand from them."""

import numpy as np
import pytest

import reliability_utils as ru


def repair_log(table):
    repairs, ends = table[~table.censored], table[table.censored]
    return ru.RepairLog.from_events(repairs.vehicle, repairs.miles, ends.set_index("vehicle").miles)


def test_each_of_25_histories_runs_in_order_and_ends_censored():
    vehicles = ru.datasets.panda_repairs().groupby("vehicle")
    assert list(vehicles.groups) == [f"{serial:04}" for serial in range(1, 26)]
    assert vehicles.miles.is_monotonic_increasing.all()
    assert vehicles.censored.last().all()


def test_the_flaw_is_kept_and_refused():
    table = ru.datasets.panda_repairs()
    marks = table.groupby("vehicle").censored.sum()
    assert marks[marks != 1].to_dict() == {"0006": 2}
    with pytest.raises(ru.DataError, match="'0006' has more than one end"):
        repair_log(table)


def test_the_mended_table_gives_the_hand_calculation():
    table = ru.datasets.panda_repairs()
    table.loc[table.miles == 16_963, "censored"] = False
    at_risk = np.array([25, 22, 20, 19, 18, 17, 14, 13, 12, 12, 12, 11, 8, 7, 7, 7, 7, 6])
    assert ru.mcf(repair_log(table)).worksheet().mcf.tolist() == pytest.approx(
        np.cumsum(1 / at_risk)
    )


def test_each_building_enters_has_its_replacements_and_leaves_whole():
    replaced = {}
    for name, rows in ru.datasets.panda_buildings().groupby("building"):
        replaced[name] = len(rows) - 2
        assert rows.event.tolist() == ["enters", *["replacement"] * replaced[name], "leaves"]
        assert rows.age.is_monotonic_increasing
        assert rows.units.tolist() == [rows.units.max(), *[1] * replaced[name], rows.units.max()]
    assert replaced == {"B": 10, "D": 7, "E": 5, "H": 3, "K": 3}


def test_the_buildings_give_the_hand_calculation():
    events = dict(list(ru.datasets.panda_buildings().set_index("building").groupby("event")))
    enters, replaced, leaves = events["enters"], events["replacement"], events["leaves"]
    log = ru.RepairLog.from_groups(
        replaced.index, replaced.age, enters.units, leaves.age, enters.age
    )
    by_five = 2 / 344 + 3 / 802 + 3 / 966 + 6 / 1127
    assert ru.mcf(log).at([5, 9.33]).value == pytest.approx([by_five, by_five + 9 / 978 + 5 / 164])


def test_the_engine_table_has_the_printed_totals_on_shared_ranges():
    table = ru.datasets.panda_engines()
    assert table.loc["Panda"].index.equals(table.loc["Grizzly"].index)
    assert table.loc["Panda"].sum().tolist() == [20, 6]
    assert table.loc["Grizzly"].sum().tolist() == [21, 13]
